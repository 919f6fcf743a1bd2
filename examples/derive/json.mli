(** JSON values and their text. Strings hold UTF-8. *)

type t =
  | Null
  | Bool of bool
  | Int of int
  | Float of float
  | String of string
  | Array of t list
  | Object of (string * t) list

exception Error of string

(** Raises [Error] for a float that is not finite. *)
val to_string : t -> string

(** Raises [Error] with the offset of the first fault. *)
val of_string : string -> t

(** {1 Taking values apart} These raise [Error] for a value of another kind. *)

val expected : string -> t -> 'a
val to_bool : t -> bool
val to_int : t -> int
val to_float : t -> float
val to_text : t -> string
val to_list : t -> t list

(** [member name decode json] decodes a member, or [Null] if there is none. Errors gain its name. *)
val member : string -> (t -> 'a) -> t -> 'a
