(* Types that the printed program must name, quantify or annotate for OCaml to accept it. *)
type expr = [ `Num of int | `Block of stmt list * expr ]
and stmt = [ `Do of expr | `While of expr * stmt list ]
type 'a chain = [ `Nil | `Cons of 'a * 'a chain ]
type 'a rope = [ `Nil | `Cons of 'a * 'a rope | `Join of 'a rope * 'a rope ]
type 'e layer = [ `Leaf | `Wrap of 'e ]
type knot = knot layer
type program = { main : expr; mutable last : stmt option; knot : knot }

let widen chain = (chain : 'a chain :> 'a rope)
let rec length : 'a rope -> int = function `Nil -> 0 | `Cons (_, r) -> 1 + length r | `Join (a, b) -> length a + length b
let program = { main = `Block ([ `Do (`Num 1) ], `Num 2); last = None; knot = `Wrap `Leaf }
let () = Printf.printf "%d %b\n" (length (`Join (widen (`Cons ("a", `Nil)), `Nil))) (program.knot = `Leaf)

type tagger = { tag : 'a. ([< `A | `B ] as 'a) -> 'a * int }

let tagger = { tag = (fun x -> (x, match x with `A -> 1 | `B -> 2)) }
let () = let `A, n = tagger.tag `A in print_int n

type +_ task = Pure : 'a -> 'a task | Map : 'b task * ('b -> 'a) -> 'a task

let rec run : type a. a task -> a = function Pure x -> x | Map (task, f) -> f (run task)
let only_a : [ `A ] task = Map (Pure 1, fun _ -> `A)
let nothing = (fun () -> Map (Pure 1, fun _ -> [])) ()
let () = List.iter (fun task -> print_char (match run task with `A -> 'a' | `B -> 'b')) [ (only_a :> [ `A | `B ] task); Pure `B ]
let () = print_int (List.length (1 :: run nothing) + List.length ("" :: run nothing))

type _ ty = Int : int ty | Bool : bool ty | Pair : 'a ty * 'b ty -> ('a * 'b) ty

let special (type a) (ty : a ty) (x : a) =
  match (ty, x) with Int, ((3 : a) as x) | Bool, ((true : a) as x) -> Some x | _ -> None

module Show (X : sig type t val ty : t ty end) = struct
  let show (x : X.t) : string = match X.ty with Int -> string_of_int x | Pair (Int, _) -> string_of_int (fst x) | _ -> "?"
end

module Ints = Show (struct type t = int let ty = Int end)
module Pairs = Show (struct type t = int * bool let ty = Pair (Int, Bool) end)

let rec unit = (unit; ())
let () = Sys.opaque_identity unit; print_endline (Ints.show (Option.get (special Int 3)) ^ Pairs.show (4, true))

(* The index is refined only through a constructor that passes it on. *)
type _ wrapped = Wrapped : _ ty * 'a ty -> 'a wrapped

let unwrap : type a. a wrapped -> a = function Wrapped (_, Int) -> 1 | Wrapped (_, Bool) -> true | _ -> raise Exit
let () = Printf.printf "%d %b\n" (unwrap (Wrapped (Bool, Int))) (unwrap (Wrapped (Int, Bool)))

(* Only an equation says that these are records, or take labels. *)
type person = { name : string; mutable age : int }
type _ sort = Person : person sort | Counter : int ref sort | Labelled : (by:int -> ?times:int -> unit -> int) sort

let touch : type a. a sort -> a -> a * int = fun sort x ->
  match sort with
  | Person -> x.age <- x.age + 1; ({ x with name = "b" }, x.age)
  | Counter -> incr x; x := !x * 2; (ref 0, !x)
  | Labelled -> (x, x ~times:2 () ~by:3)

let () =
  Printf.printf "%d %d %d\n" (snd (touch Person { name = "a"; age = 1 })) (snd (touch Counter (ref 1)))
    (snd (touch Labelled (fun ~by ?(times = 1) () -> by * times)))
