(* Values are written as OCaml's toplevel writes them, and cut where it cuts them. *)
let text = ("é\t\001\127'\"", '\200', '\'', Bytes.of_string "a", ("%d" : (_, unit, unit) format))
let floats = [ 1e100; nan; infinity; -0.; 0.1; 1. /. 3.; 1e-7 ]
let signs = (Some (-1.), Some (-3l), Some 4L, Some (-5n), Some neg_infinity, [ -1 ], Some (ref (Some 1)))
let suspended = (lazy 1, lazy (print_string "never"), Lazy.from_val (-1))
type rose = [ `Leaf | `Node of rose list ]
let tags = (`A, `C (1, 2), Some (`E (-1)), (`Node [ `Leaf; `Node [] ] : rose))
type r = R of { a : int; b : r option } | S of (int * int)
let inline = R { a = -1; b = Some (S (1, 2)) }
module M = struct
  type t = A | B of int
  type 'a r = { x : 'a; y : int }
  exception E of int * t
end
let qualified = (M.B 1, { M.x = M.A; y = 2 }, M.E (1, M.A), Either.Left 2, Ok ())
open M
let opened = { x = A; y = 0 }
let exceptions = (Not_found, Failure "a, b", Exit, Arg.Bad "a, b", Match_failure ("a", 1, 2), let exception Local of int * string in Local (1, "a"))
type open_type = ..
type open_type += Case of int
let extension = Case 1
type _ term = Int : int -> int term | Pair : 'a term * 'b term -> ('a * 'b) term | Any : 'a -> 'a term
type 'a nested = Flat of 'a | Deeper of ('a * 'a) nested
type poly = { id : 'a. 'a -> 'a }
let typed = (Pair (Int 1, Int 2), Any "s", Deeper (Deeper (Flat ((1, 2), (3, 4)))), { id = Fun.id })
module Hidden : sig type t type p = private int val both : t * p end = struct type t = int type p = int let both = (1, 2) end
let hidden = (Hidden.both, stdin, (module Int : Set.OrderedType))
let ( +++ ) = [] and _ = 0
let rec cycle = 1 :: 2 :: cycle
type chain = Link of chain
let rec chain = Link chain
let long = (String.make 400 'a', Array.init 200 (fun i -> (i, Some i)))
