(* Where ocamlopt does not evaluate from right to left, and or-patterns with an unused field. *)
type colour = Red | Green
type shape = Box of { content : int; width : int } | Both of int * int

let note text value = print_string text; value
let order a b = ignore (compare (note "a" a) (note "b" b))

let () =
  ignore (compare (note "a" 1) (note "b" 2));
  ignore (compare (note "a" 1.) (note "b" 2.));
  ignore (compare (note "a" Red) (note "b" Green));
  ignore (compare (note "a" 1L) (note "b" 2L));
  print_char (note "a" " ").[note "b" 0];
  ignore (compare (note "a" "") (note "b" ""));
  ignore (compare (note "a" [ 1 ]) (note "b" [ 2 ]));
  ignore (Int.compare (note "a" 1) (note "b" 2));
  order 1 2

let () = match Both (1, 2) with Box { content = unused; _ } | Both (_, unused) -> print_newline ()
