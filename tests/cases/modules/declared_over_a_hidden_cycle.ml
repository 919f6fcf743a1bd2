(* Declarations over an abstract type whose definition contains itself. *)

module rec A : sig
  type t
  type pair = Pair of t * B.t
  exception Holds of t
  val first : unit -> t
  val show : t -> string
end = struct
  type t = int * B.t
  type pair = Pair of t * B.t
  exception Holds of t
  let first () = (1, B.none ())
  let show (n, rest) = string_of_int n ^ B.show rest
end

and B : sig type t  val none : unit -> t  val some : A.t -> t  val show : t -> string end = struct
  type t = A.t option
  let none () = None
  let some a = Some a
  let show = function None -> "." | Some a -> A.show a
end

let () =
  let (A.Pair (a, b)) = A.Pair (A.first (), B.some (A.first ())) in
  print_endline (A.show a ^ B.show b);
  try raise (A.Holds a) with A.Holds a -> print_endline (A.show a)
