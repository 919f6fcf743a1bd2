(* Definitions that hide the library's, the predefined ones and each other keep their meaning. *)
let sum = List.fold_left ( + ) 0
let ( + ) a b = a * b
let ( ! ) n = n - 1
let ref = 3
let raise = "raise"
let ignore = 4
let not = 5
module List = struct include List let map _ _ = [] let total = sum end
module Array = struct let get _ _ = "mine" end
module Dest = struct let x = 1 end
module Stdlib = struct let y = 2 end
let cell = { contents = 1 }
let () = cell.contents <- Int.add cell.contents 1; assert (cell.contents = 2)
let () = Printf.printf "%d %d %d %s %s\n" (3 + 4) !ref (List.total [ ignore; not; Dest.x; Stdlib.y ]) raise [| 1 |].(0)

type t = A | B of int
let first = B 1
module M = struct
  type outer = t
  type t = A | C of outer
  let wrap x = C x
  let is_outer_a (x : outer) = match x with A -> true | B _ -> false
  let x = 1
  let old () = x
  let x = 2
end
type point = { x : int; y : int }
type pixel = { x : float; y : float; lit : bool }
let norm (p : point) = Int.add p.x p.y
let flip (p : point) : point = { p with x = p.y }
type a = T of b | End and b = T of a * int
let rec depth (v : a) = match v with T (T (inner, n)) -> Int.add n (depth inner) | End -> 0
type 'a option = None | Some of 'a * 'a
type int = Zero
let found = match List.assoc_opt 1 [ (1, "one") ] with Some s -> s | None -> "none"
exception Not_found of string
let missing = try List.assoc 2 [] with Not_found s -> s | _ -> "predefined"
let () =
  Printf.printf "%b %b %d %d %d %d %s %s\n" (M.is_outer_a first) (M.wrap A = M.A) (M.old ()) M.x
    (norm (flip { x = 1; y = 2 })) (depth (T (T (End, 7)))) found missing

module Own_list = struct
  type 'a t = [] | ( :: ) of 'a * 'a t
  let rec to_list : 'a t -> 'a list = function [] -> [] | x :: rest -> x :: to_list rest
  let () = print_int (sum (to_list [ 1; 2; 3 ]))
end

let macro = 1 and alloc = 2 and ( <| ) f x = f x and ( $ ) f x = f x and ( >> ) f g x = g (f x)
type reserved = { mixin : bool }
let labelled ~axiom = axiom
let () = print_endline <| (string_of_int $ (succ >> succ) (labelled ~axiom:(sum [ macro; alloc ])))
let () = print_endline (string_of_bool { mixin = true }.mixin)
