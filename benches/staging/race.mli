(** [run name ~staged ~plain] prints the least processor time of each over several alternating
    rounds, and their ratio. It fails if they give different results. *)
val run : string -> staged:(unit -> int) -> plain:(unit -> int) -> unit
