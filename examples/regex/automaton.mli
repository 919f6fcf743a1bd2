(** Deterministic automata. This is plain OCaml, which serves at compile time and at run time. *)

type state = {
  accepts : bool;
  moves : (int * int option) list;
      (** In order, the lowest byte of each range and the state that it leads to. The first range
          starts at 0. *)
}

(** The start is state 0. *)
type t = state array

(** Raises [Failure] if the pattern needs more than a thousand states. *)
val of_pattern : Pattern.t -> t

(** Whether the whole text is accepted: [Regex.matches] without the staging. *)
val matches : t -> string -> bool
