(** The combinators that a format literal stands for. Programs do not name them. *)

(** What a format prints, last piece first. A [Layout] is an indication that starts with [@]. *)
type ('b, 'c) output =
  | Start
  | Text of ('b, 'c) output * string
  | Layout of ('b, 'c) output * string
  | Call of ('b, 'c) output * ('b -> 'c)
  | Flush of ('b, 'c) output

(** How a format reads. Each string is the source text of the directive. *)
type 'b input = {
  channel : 'b;
  expect : string -> unit;
  read_int : string -> int;
  read_int64 : string -> int64;
  read_float : string -> float;
  read_string : string -> string;
  read_char : string -> char;
}

type (!'a, !'b, !'c, !'d, !'e, !'f) format6
type ('a, 'b, 'c, 'd, 'e, 'f) steps
type ('x, 'b) conversion

val format : string -> ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('a, 'b, 'c, 'd, 'e, 'f) format6
val finish : unit -> ('f, 'b, 'c, 'e, 'e, 'f) steps
val text : string -> ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('a, 'b, 'c, 'd, 'e, 'f) steps
val layout : string -> ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('a, 'b, 'c, 'd, 'e, 'f) steps
val flush : ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('a, 'b, 'c, 'd, 'e, 'f) steps

val convert :
  ('x, 'b) conversion -> ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('x -> 'a, 'b, 'c, 'd, 'e, 'f) steps
val skip : ('x, 'b) conversion -> ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('a, 'b, 'c, 'd, 'e, 'f) steps
val star :
  string -> (string -> ('a, 'b, 'c, 'd, 'e, 'f) steps) -> (int -> 'a, 'b, 'c, 'd, 'e, 'f) steps
val custom :
  ('a, 'b, 'c, 'd, 'e, 'f) steps -> (('b -> 'x -> 'c) -> 'x -> 'a, 'b, 'c, 'd, 'e, 'f) steps
val thunk : ('a, 'b, 'c, 'd, 'e, 'f) steps -> (('b -> 'c) -> 'a, 'b, 'c, 'd, 'e, 'f) steps
val reader : ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('x -> 'a, 'b, 'c, ('b -> 'x) -> 'd, 'e, 'f) steps
val skip_reader : ('a, 'b, 'c, 'd, 'e, 'f) steps -> ('a, 'b, 'c, ('b -> 'x) -> 'd, 'e, 'f) steps
val substitute :
  ('g, 'b, 'c, 'd, 'j, 'a) steps -> ('a, 'b, 'c, 'j, 'e, 'f) steps ->
  (('g, 'b, 'c, 'd, 'j, 'a) format6 -> 'g, 'b, 'c, 'd, 'e, 'f) steps

val int : string -> (int, 'b) conversion
val int32 : string -> (int32, 'b) conversion
val int64 : string -> (int64, 'b) conversion
val nativeint : string -> (nativeint, 'b) conversion
val float : string -> (float, 'b) conversion
val string : string -> (string, 'b) conversion
val char : string -> (char, 'b) conversion
val bool : string -> (bool, 'b) conversion
val char_set : string -> (string, 'b) conversion
val shape :
  string -> ('g, 'h, 'i, 'j, 'k, 'l) steps -> (('g, 'h, 'i, 'j, 'k, 'l) format6, 'b) conversion

val source : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string
val concat :
  ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('f, 'b, 'c, 'e, 'g, 'h) format6 ->
  ('a, 'b, 'c, 'd, 'g, 'h) format6

(** Collects the arguments, then passes the output on. *)
val print : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> (('b, 'c) output -> 'f) -> 'a

(** Collects the readers, then passes on the action that reads every token. *)
val scan : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> (('b input -> 'a -> 'f) -> 'e) -> 'd
