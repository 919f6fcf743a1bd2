(** Formats that are read at run time. Programs do not name this unit. *)

(** The format that a text spells. Raises [Failure] unless it has the type of the given one. *)
val read : string -> ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6
