(* Hashing and printing see through an unboxed type. *)
type id = Id of int [@@unboxed]
type name = { name : string } [@@unboxed]
type 'a wrap = Wrap of { inner : 'a } [@@unboxed]
type t = T of t list [@@unboxed]
exception Bad of id * name * Uchar.t
let arguments text = List.nth (String.split_on_char '(' text) 1
let () = List.iter (Printf.printf "%d\n") Hashtbl.[ hash (Id 3); hash { name = "a" }; hash [ Wrap { inner = Id 1, 2. } ]; hash (T [ T [] ]); hash (Uchar.of_int 955); hash (Float.Array.make 2 1. : floatarray) ]
let () = print_endline (arguments (Printexc.to_string (Bad (Id 1, { name = "n" }, Uchar.min))))

(* The case that this partial match lacks does not make its tags required. *)
type ('a, 'b) shape = One of 'a | Two of 'b * 'a | Neither
let rank = function One (`A | `C) -> 0 | Two (`B, `D) -> 1 | Neither -> 2
let () = print_int (rank (One (`A : [ `A ])))

(* Only patterns that cannot fail mention these. *)
exception Early
exception Late
let (Early | _) = Exit
let () = List.iter (fun (Late | _) -> print_newline ()) [ Exit ]
