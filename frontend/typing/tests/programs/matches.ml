let f = function (None, _) -> 0 | (_, 0) -> 1 (*! warning: `(Some _, 1)` is not matched *)

let f = function [] -> 0 | [_] -> 1 (*! warning: `_ :: _ :: _` is not matched *)

type r = { a : bool; b : int }
let f = function { a = true; _ } -> 0 (*! warning: `{ a = false; _ }` *)

let f = function '\000' .. 'y' -> 0 (*! warning: `'z'` *)

let f = function '\000' .. 'y' -> 0 | 'z' .. '\255' -> 1
let g = function `A, _ -> 0 | _, `B -> 1 | `C, _ -> 2 | _ -> 3
let h = function `A (Some _) | `B -> 0 | `A None -> 1
let i (lazy (x, ())) = x
let[@warning "-8"] j (Some x) = x
let k x = (match x with 0 -> 1) [@warning "-partial-match"]

let f = function "" -> 0 | "a" -> 1 (*! warning: not matched *)

let f = function [||] -> 0 | [|_|] -> 1 (*! warning: `[|_; _|]` *)

let f = function Some n when n > 0 -> 0 | None -> 1 (*! warning: `Some _` *)

let f = function Not_found -> 0 (*! warning: not matched *)

let f = function
  | (None, _) | (_, 0) -> 0
  | (None, 1) -> 1 (*! warning: unused *)
  | _ -> 2

let f g = try g () with _ -> 0
  | Not_found -> 1 (*! warning: unused *)

module A = struct exception E end
module B = struct exception E end
let f = function A.E -> 0 | B.E -> 1 | _ -> 2

type _ t = Int : int t | Bool : bool t
type empty = |
let f : int t -> int = function Int -> 0
let g : type a. a t * a t -> int = function Int, Int -> 0 | Bool, Bool -> 1
let h : char t option -> int = function None -> 0
let i : (int, empty) result -> int = function Ok n -> n | Error _ -> .
let j : int * empty -> int = function _ -> .

type _ t = Int : int t | Bool : bool t
let g : type a b. a t * b t -> int = function Int, Int -> 0 | Bool, _ -> 1 (*! warning: `(Int, Bool)` *)

module M : sig type u end = struct type u = int end
type _ t = Int : int t | Other : M.u t
let f : int t -> int = function Int -> 0 (*! warning: `Other` *)

let f = function Some _ -> 0 | _ -> . (*! type: `None` reaches it *)
