(* An alias can have a more general type than its pattern, and a match can bind polymorphic variables. *)
type ('a, 'b) shape = Left of 'a | Right of 'b | Both of int * ('a, 'b) shape | Neither
let map f = function Ok x -> Ok (f x) | Error _ as failure -> failure
let rec lengths = function [] as none -> none | s :: rest -> String.length s :: lengths rest
let retag = function
  | (Left _ | Neither | Both (_, (Neither | Left _))) as same when same <> Both (0, Neither) -> same
  | _ -> Right 1.5
let show = function Left n -> string_of_int n | Right x -> string_of_float x | Both (n, _) -> "both" ^ string_of_int n | Neither -> "-"
let () =
  (match map String.length (Error 3) with Ok _ -> () | Error n -> print_int n);
  List.iter print_int (lengths ["ab"; "c"]);
  List.iter (fun s -> print_string (" " ^ show (retag s))) [Left 1; Right "r"; Both (2, Left 3); Both (0, Neither); Neither];
  print_newline ();
  (match (fun x -> x), Some [] with
   | id, Some empty when id true -> Printf.printf "%d %s %d\n" (id 1) (id "a") (List.length (1 :: empty) + List.length ("" :: empty))
   | _ -> ());
  let (Some nothing) = Some [] [@@warning "-8"] in
  Printf.printf "%d\n" (List.length (1 :: nothing) + List.length ("a" :: nothing))
