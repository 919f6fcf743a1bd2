(* A coercion between first-class modules works inside lists, options, tuples and functions. *)
module type SHOWN = sig type t val it : t val show : t -> string end
type number = (module SHOWN with type t = int)
let number n : number = (module struct type t = int let it = n let show = string_of_int end)
let print (module S : SHOWN) = print_string (S.show S.it)
let () =
  List.iter print ([number 1; number 2] : number list :> (module SHOWN) list);
  Option.iter print (Some (number 3) : number option :> (module SHOWN) option);
  print (fst ((number 4, 0) : number * int :> (module SHOWN) * int));
  print ((number : int -> number :> int -> (module SHOWN)) 5);
  (print : (module SHOWN) -> unit :> number -> unit) (number 6);
  print_newline ()
