(** The syntax of regular expressions over bytes. *)

(** Ranges of byte values, each with both of its ends. *)
type set = (int * int) list

type t = One_of of set | Sequence of t list | Choice of t * t | Star of t

val any_byte : t

(** Raises [Failure] with the position and the problem. *)
val parse : string -> t
