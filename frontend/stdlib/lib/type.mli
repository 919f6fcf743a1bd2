(** Proofs that two types are equal. From OCaml 5.1. *)

type (_, _) eq = Equal : ('a, 'a) eq

module Id : sig
  (** Stands for one type, and is equal to no other identifier. *)
  type !'a t

  val make : unit -> 'a t
  val uid : 'a t -> int
  val provably_equal : 'a t -> 'b t -> ('a, 'b) eq option
end
