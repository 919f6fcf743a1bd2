(* Programs that OCaml accepts only with their annotations, which Core does not keep. *)
type _ ty = Int : int ty | Text : string ty | Pair : 'a ty * 'b ty -> ('a * 'b) ty | List : 'a ty -> 'a list ty
type (_, _) eq = Refl : ('a, 'a) eq
type dynamic = Dyn : 'a ty * 'a -> dynamic

let rec same : type a b. a ty -> b ty -> (a, b) eq option = fun a b ->
  match a, b with
  | Int, Int -> Some Refl
  | Text, Text -> Some Refl
  | List a, List b -> (match same a b with Some Refl -> Some Refl | None -> None)
  | Pair (a, b), Pair (c, d) -> (match same a c, same b d with Some Refl, Some Refl -> Some Refl | _ -> None)
  | _ -> None

let collect (type a) (ty : a ty) (all : dynamic list) : a list =
  let found : a list ref = ref [] in
  let keep (x : a) = found := x :: !found in
  List.iter (fun (Dyn (other, x)) -> match same ty other with Some Refl -> keep x | None -> ()) all;
  !found

let rec zero : type a. a ty -> a = function Int -> 0 | Text -> "" | Pair (a, b) -> (zero a, zero b) | List _ -> []
let is_zero (Dyn (ty, x)) = x = zero ty
let all = [ Dyn (Int, 1); Dyn (Text, ""); Dyn (List Int, [ 2 ]); Dyn (Int, 3) ]
let () = List.iter print_int (collect Int all @ List.concat (collect (List Int) all))
let () = print_int (List.length (List.filter is_zero all))

(* Once the functor is applied, all cases but one are impossible. *)
module Describe (X : sig type t val ty : t ty end) = struct
  let describe (x : X.t) : string = match X.ty with Int -> string_of_int x | Text -> x | Pair _ | List _ -> "many"
end
module Of_int = Describe (struct type t = int let ty = Int end)
let () = print_string (Of_int.describe 4)

(* The type that a package hides is refined where the package is open. *)
module type TYPED = sig type t val ty : t ty val show : t -> string end
let sample (module T : TYPED) =
  let value : T.t = match T.ty with Int -> 5 | Text -> "five" | other -> zero other in
  let exception Found of T.t in
  try raise (Found value) with Found x -> T.show x
let () = print_string (sample (module struct type t = int let ty = Int let show = string_of_int end))

let opened (Dyn (type a) ((ty, x) : a ty * a)) =
  let doubled : a = match ty with Int -> x + x | Text -> x ^ x | _ -> x in
  Dyn (ty, doubled)
let () = List.iter print_int (collect Int (List.map opened all))

type 'a nested = Flat of 'a | Nest of ('a * 'a) nested
let rec depth : 'a. 'a nested -> int = function Flat _ -> 0 | Nest inner -> 1 + other inner
and other : 'a. 'a nested -> int = fun n -> depth n
let () = print_int (depth (Nest (Nest (Flat ((1, 2), (3, 4))))))

(* Nothing that is left of the program fixes these weak variables. *)
let table : (string, int) Hashtbl.t = print_string "t"; Hashtbl.create 1
let unused () = Hashtbl.add table "a" 1
module Hidden : sig val count : unit -> int end = struct
  let tags = ref [ `A ]
  let count () = List.length !tags
end
let pattern : (int -> 'a, 'b, 'a) format = "%d"
let () = Printf.printf pattern (Hidden.count ()); print_endline (Printf.sprintf pattern 2)

type tree = [ `Leaf | `Node of tree * tree ]
type forest = { trees : tree list }
let widen (t : tree) = (t :> [ tree | `Gap ])
let () = match widen (List.hd { trees = [ `Node (`Leaf, `Leaf) ] }.trees) with `Node _ -> print_endline "node" | _ -> ()

(* The subject is polymorphic, so the front end takes the inline record out of its pattern. *)
type 'a shape = Dot | Box of { width : int; inside : 'a list }
let () = print_int (match Box { width = 6; inside = [] } with Box b -> b.width + List.length b.inside | Dot -> 0)
