(** Writes values for [--display] and the REPL. Only generated code calls this. *)

(** The outermost layer of a value. *)
type node [@@since "6.0"]

(** A part of a value, which is looked at only if there is room for it. *)
type part [@@since "6.0"]

val part : ('a -> node) -> 'a -> part [@@since "6.0"]

(** Writes the text, whatever the value. *)
val text : string -> 'a -> node [@@since "6.0"]

val unit : unit -> node [@@since "6.0"]
val bool : bool -> node [@@since "6.0"]
val int : int -> node [@@since "6.0"]
val char : char -> node [@@since "6.0"]
val float : float -> node [@@since "6.0"]
val string : string -> node [@@since "6.0"]
val bytes : bytes -> node [@@since "6.0"]
val int32 : int32 -> node [@@since "6.0"]
val int64 : int64 -> node [@@since "6.0"]
val nativeint : nativeint -> node [@@since "6.0"]
val format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> node [@@since "6.0"]
val list : ('a -> node) -> 'a list -> node [@@since "6.0"]
val array : ('a -> node) -> 'a array -> node [@@since "6.0"]
val lazy_t : ('a -> node) -> 'a lazy_t -> node [@@since "6.0"]
val tuple : part list -> node [@@since "6.0"]
val record : (string * part) list -> node [@@since "6.0"]
val construct : string -> part list -> node [@@since "6.0"]

(** A constructor with an inline record. *)
val inline : string -> node -> node [@@since "6.0"]

(** Writes an exception as the newest of the known ones that has an answer for it. *)
val exn : exn -> node [@@since "6.0"]

(** The function gets the exception, and the older functions to fall back on. *)
val know_exceptions : (exn -> (exn -> node) -> node) -> unit [@@since "6.0"]

(** Makes an exception that ends the program appear on standard output. *)
val show_uncaught : unit -> unit [@@since "6.0"]

(** Prints a line of the prefix and the value. *)
val line : string -> node -> unit [@@since "6.0"]
