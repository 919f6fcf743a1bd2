(** Writes values for [--display] and the REPL. Only generated code calls this. *)

(** The outermost layer of a value. *)
type node

(** A part of a value, which is looked at only if there is room for it. *)
type part

val part : ('a -> node) -> 'a -> part

(** Writes the text, whatever the value. *)
val text : string -> 'a -> node

val unit : unit -> node
val bool : bool -> node
val int : int -> node
val char : char -> node
val float : float -> node
val string : string -> node
val bytes : bytes -> node
val int32 : int32 -> node
val int64 : int64 -> node
val nativeint : nativeint -> node
val format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> node
val list : ('a -> node) -> 'a list -> node
val array : ('a -> node) -> 'a array -> node
val lazy_t : ('a -> node) -> 'a lazy_t -> node
val tuple : part list -> node
val record : (string * part) list -> node
val construct : string -> part list -> node

(** A constructor with an inline record. *)
val inline : string -> node -> node

(** Writes an exception as the newest of the known ones that has an answer for it. *)
val exn : exn -> node

(** The function gets the exception, and the older functions to fall back on. *)
val know_exceptions : (exn -> (exn -> node) -> node) -> unit

(** Makes an exception that ends the program appear on standard output. *)
val show_uncaught : unit -> unit

(** Prints a line of the prefix and the value. *)
val line : string -> node -> unit
