(** The syntax of formats. *)

type padding = Spaces_before | Spaces_after | Zeros

type conversion = {
  letter : char;
  width : int;
  padding : padding;
  precision : int option;
  plus : bool;  (** Whether a number that is not negative gets a sign. *)
}

type piece = Text of string | Conversion of conversion

(** Raises [Failure] if the format ends inside a conversion. *)
val parse : string -> piece list
