let id x = x
let pair = (id 1, id "one")
let empty = List.rev []
let both = (1 :: empty, "one" :: empty)
let sequenced = print_string ""; fun x -> x
let twice = (sequenced 1, sequenced true)
let matched = match [] with l -> (1 :: l, "a" :: l)
let widen = function Error _ as e -> e | Ok n -> Ok (string_of_int n)

let cell = ref []
let () = cell := [ 1 ]
let () = cell := [ "a" ] (*! type: has type `string`, but `int` is expected *)

let f = Fun.id Fun.id
let pair = (f 1, f true) (*! type: `bool`, but `int` *)

let f l = match ref [] with r -> (1 :: !r, "a" :: !r) (*! type: `int list`, but `string list` *)

let f x = x x (*! type: `'a -> 'b`, but `'a` is expected *)

type 'a id = 'a and 'a phantom = int
let f (x : 'a id) : 'a = x
let g (x : 'a phantom as 'a) = x + 1

let f () = let id (x : 'a) = x in (id 1, id true) (*! type: `bool`, but `int` *)

let rec depth : 'a. 'a -> int -> int = fun x n -> if n = 0 then 0 else depth (x, x) (n - 1)
let tag : 'a. 'a -> [> `A of 'a ] = fun x -> `A x
let tags = (tag 1, tag "")

let f : 'a. 'a -> 'a = fun x -> x + 1 (*! type: less general than `'a -> 'a` *)

let rec f : 'a. 'a -> 'b = fun x -> x (*! type: less general *)

let f y = let g : 'a. 'a -> 'a = fun x -> if true then x else y in g (*! type: less general *)

let f (type a) (x : a) = let exception E of a in try raise (E x) with E y -> y
let g () = let module M = struct type t = int let v : t = 1 end in M.v
let n = f 1 + g ()

let f r = let module M = struct type t = A end in r := M.A (*! type: `M.t` would escape its scope *)

let f (type a) (x : a) = x + 1 (*! type: `a`, but `int` *)

let f (x, x) = x (*! type: `x` is bound twice *)

let x = 1 and x = 2 (*! type: `x` is bound twice *)

let f = function (x, 0) | (0, _) -> x | _ -> 0 (*! type: `x` must be bound on every side *)

let f = function (x, "") | (0, x) -> 1 | _ -> 0 (*! type: has type `string` *)

let rec (a, b) = (1, 2) (*! type: can only define variables *)

let f g = match g () with exception Exit -> 0 (*! type: only `exception` cases *)

let f g = match g () with 0 | (exception Exit) when true -> 0 | _ -> 1 (*! type: both values and exceptions *)

let f = function exception Exit -> 0 | _ -> 1 (*! type: can only start a case of a `match` *)

type t = Two of int * int | One of (int * int)
let f = function Two _ -> One (1, 2) | One p -> One p

type t = Two of int * int
let f p = Two p (*! type: takes 2 arguments, but is given 1 *)

let x = if true then 1 (*! type: `int`, but `unit` *)

let x = 1 2 (*! type: not a function *)

let x = succ 1 2 (*! type: too many arguments *)

let x : int list list = [ [ 1 ]; [ 2. ] ] (*! type: `float`, but `int` *)

let x : (int, int) list = [] (*! type: takes 1 argument, but is given 2 *)

let add ?(by = 1) n = n + by
let sub ~a ~b = a - b
let all = [ 3 |> add; add @@ 3; add ?by:None 3; sub 1 2; sub ~b:1 ~a:2; (sub ~b:1) ~a:2 ]
let mapped = List.map add all
let rec count ?(n = 0) = function [] -> n | _ :: rest -> count rest ~n:(n + 1)
let commuted (f : a:int -> b:int -> int) = f ~b:1 ~a:2

let f g = g ~a:1 ~b:2 + g ~b:2 ~a:1 (*! type: takes no argument with the label `~b` *)

let f ~width = width + 1
let n = f ~widht:1 (*! type: takes no argument with the label `~widht` *)

let f : ?x:int -> unit -> int = fun () -> 1 (*! type: has no label, but *)

let ( let* ) = Option.bind
let ( and* ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None
let x : (int * string * float) option =
  let* a = Some 1 and* b = Some "" and* c = Some 1. in Some (a, b, c)

let x = let+ a = 1 in a (*! name: unbound value `let+` *)

let a = Printf.sprintf (if true then "%d" else "n=%i") 1
let b : int -> float -> int32 -> string = Printf.sprintf "%5.*f %ld %%"
let c = Printf.sprintf ("%s" ^^ "%a") "" (fun () -> string_of_int) 1

let a = Printf.sprintf "%d" "one" (*! type: `string`, but `int` *)

let a = Printf.sprintf "%z" (*! type: invalid format *)

let text = "%d"
let a = Printf.sprintf text 1 (*! type: has type `string` *)

type a = { x : int; y : int } and b = { x : float }
type c = { y : string }
let first_of_a_group r = r.x + 1
let by_all_fields { x; y } = x + y
let by_annotation (r : a) = r.y + { r with y = 1 }.y
module M = struct type t = A | B type r = { f : t; g : t } end
let by_expected_type : M.t list = [ A; B ]
let by_one_qualifier = { M.f = A; g = B }

type a = { x : int } type b = { x : float }
let f (l : a list) = List.map (fun r -> r.x) l (*! type: `a list`, but `b list` *)

type r = { x : int; y : int }
let r = { x = 1 } (*! type: lacks `y` *)

type r = { x : int }
let r = { x = 1; x = 2 } (*! type: written twice *)

type r = { x : int } type s = { y : int }
let r = { x = 1; y = 2 } (*! type: `y` belongs to `s`, but `x` belongs to `r` *)

type 'a r = { x : 'a; n : int }
let retype (r : int r) : string r = { r with x = "" }

type 'a r = { x : 'a; y : 'a }
let retype (r : int r) : string r = { r with x = "" } (*! type: `int`, but `string` *)

type p = { id : 'a. 'a -> 'a; mutable none : 'a. 'a list }
let use { id; _ } = (id 1, id true)
let set p = p.none <- List.rev []
type 'v folder = { fold : 'r. ('v list -> 'r) -> 'r }
let ints (f : int folder) = f.fold List.hd + 1
let strings (f : string folder) = f.fold List.hd ^ ""

type p = { id : 'a. 'a -> 'a }
let p = { id = Fun.id Fun.id } (*! type: less general than `'a. 'a -> 'a` *)

type t = I of { mutable x : int; y : int }
let f (I r) = r.x <- 1; I { r with y = 2 }
let g (I ({ x; _ } as r)) = I r

type t = I of { x : int }
let f (I r) = r (*! type: is an inline record *)

type t = I of { x : int; y : int }
let f (I r) = Fun.id { r with y = 1 } (*! type: is an inline record *)

let f (x : [ `A ] as 'a) (y : [> 'a ]) = () (*! type: is a variable *)

let rec length = function `Nil -> 0 | `Cons (_, rest) -> 1 + length rest
let n = length (`Cons (1, `Cons (2, `Nil)))
type ab = [ `A | `B ]
let narrow = function #ab as x -> Some x | _ -> None
let widen (l : ab list) = (l :> [ ab | `C ] list)
let contravariant (f : ab -> int) = (f :> [ `A ] -> int)
let conjunction x = (match x with `A -> 0 | `B n -> n) + int_of_string (match x with `A -> "" | `B s -> s)
let m = conjunction `A

let f = function `A -> 1 | `B -> 2
let n = f `C (*! type: [> `C ] *)

let f (x : [ `A | `B ]) = match x with `A -> 1 | `C -> 2 (*! type: this pattern has type *)

let f (x : [ `A of int ]) = x = `A (*! type: [> `A ] *)

let f (r : [ `A ] ref) = (r :> [ `A | `B ] ref) (*! type: cannot be coerced *)

let f (x : [ `A | `B ]) = (x :> [ `A ]) (*! type: cannot be coerced *)

module M : sig type t = private int val one : t end = struct type t = int let one = 1 end
let l = ([ M.one ] :> int list)

module type S = sig type t val x : t end
let get (type a) (module M : S with type t = a) = M.x
let pack (type a) (x : a) = (module struct type t = a let x = x end : S with type t = a)
let n = get (pack 1) + 1

module type S = sig type t val x : t end
let get (module M : S) = M.x (*! type: would escape its scope *)

let get (module M) = 1 (*! type: signature of this first-class module is not known *)

let rec loop n = n = 0 || (loop [@tailcall]) (n - 1)

let rec count n = if n = 0 then 0 else 1 + (count [@tailcall]) (n - 1) (*! warning: not in tail position *)

let () = succ 1; () (*! warning: `int` is dropped *)

let () = Printf.printf "%d %d" 1; () (*! warning: `int -> unit` is dropped *)

let tags = [ `azdwbie; `c7diagq ] (*! type: have the same hash *)

let one = `azdwbie and other = `c7diagq

let f x = match x () with Arg.(Set _ | exception Bad _) -> 0 | (exception Exit : Arg.spec) -> 1 | _ -> 2

let same : type a. a -> 'a = fun x -> x (*! type: is reserved here *)
