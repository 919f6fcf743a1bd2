(* Packages whose types depend on a function's, on a functor's result, or on themselves. *)
let make_set (type a) compare =
  (module Set.Make (struct type t = a let compare = compare end) : Set.S with type elt = a)

let () =
  let module S = (val make_set String.compare) in
  S.iter print_string S.(union (singleton "b") (of_list [ "a"; "c" ]))

let local_recursion (type a) (x : a) =
  let module M = struct
    module rec A : sig type t = Leaf of a | Node of B.t val get : t -> a end = struct
      type t = Leaf of a | Node of B.t
      let get = function Leaf x -> x | Node b -> B.get b
    end
    and B : sig type t = { inner : A.t } val get : t -> a end = struct
      type t = { inner : A.t }
      let get b = A.get b.inner
    end
  end in
  M.A.get (Node { inner = Leaf x })

let () = Printf.printf " %d %s\n" (local_recursion 1) (local_recursion "a")

module type KEYED = sig module K : Set.OrderedType val keys : Set.Make(K).t val show : K.t -> string end

let () =
  let (module M : KEYED) =
    (module struct module K = Int module S = Set.Make (K) let keys = S.singleton 4 let show = string_of_int end)
  in
  let module S = Set.Make (M.K) in
  S.iter (fun key -> print_endline (M.show key)) M.keys

module rec Chain : sig module type S = sig val next : unit -> (module Chain.S) val n : int end end = Chain

let rec chain n : (module Chain.S) = (module struct let n = n let next () = chain (n + 1) end)
let () = let module A = (val chain 1) in let module B = (val A.next ()) in print_int B.n

module type EQ = sig
  type a
  type b
  module Cast (F : sig type 'x t end) : sig val cast : a F.t -> b F.t end
end

let refl (type x) () : (module EQ with type a = x and type b = x) =
  (module struct type a = x type b = x module Cast (_ : sig type 'x t end) = struct let cast x = x end end)

let cast_list (type a b) (module E : EQ with type a = a and type b = b) (items : a list) : b list =
  let module C = E.Cast (struct type 'x t = 'x list end) in
  C.cast items

let () = List.iter print_int (cast_list (refl ()) [ 3; 4 ])

(* Constructors of every sort cross a package. *)
type _ request = ..

module type SERVICE = sig
  type state
  type event = ..
  type event += Started of int
  type _ request += Pick : 'a list -> 'a request | Size : 'a * ('a -> int) -> int request | Get : state request
  exception Failed of { code : int; mutable last : state }
  val state : state
  val show : state -> string
end

let service (type s) (state : s) show : (module SERVICE) =
  (module struct
    type state = s
    type event = ..
    type event += Started of int
    type _ request += Pick : 'a list -> 'a request | Size : 'a * ('a -> int) -> int request | Get : state request
    exception Failed of { code : int; mutable last : state }
    let state = state
    let show = show
  end)

let serve (module S : SERVICE) =
  let answer : type a. a request -> a = function
    | S.Pick items -> List.hd items
    | S.Size (x, size) -> size x
    | S.Get -> S.state
    | _ -> assert false
  in
  let module More = struct type S.event += Stopped end in
  List.iter (function S.Started n -> print_int n | _ -> print_char '.') [ More.Stopped; S.Started 5 ];
  try raise (S.Failed { code = answer (S.Pick [ 1 ]) + answer (S.Size ("abc", String.length)); last = S.state })
  with S.Failed failure ->
    failure.last <- answer S.Get;
    Printf.printf " %d %s\n" failure.code (S.show failure.last)

let () = List.iter serve [ service 1.5 string_of_float; service "s" Fun.id ]

(* Declarations over a hidden type with a parameter, which the packed module knows and its users do not. *)
module type SEQUENCE = sig
  type 'a t
  type 'a view = Nil | Cons of 'a * 'a t
  type 'a cursor = { mutable rest : 'a t }
  exception Left of int t
  val view : 'a t -> 'a view
  val start : 'a list -> 'a cursor
  val describe : int view -> string
  val tag : [< `Short | `Long ] -> [> `Size of int ]
end

module Lists = struct
  type 'a t = 'a list
  type 'a view = Nil | Cons of 'a * 'a t
  type 'a cursor = { mutable rest : 'a t }
  exception Left of int t
  let view = function [] -> Nil | x :: rest -> Cons (x, rest)
  let start items = let cursor = { rest = [] } in cursor.rest <- items @ cursor.rest; cursor
  let describe = function
    | Nil | Cons (_, []) -> "short"
    | Cons (x, [ y ]) when x < y -> "rising"
    | Cons (_, rest) -> let { rest } = start rest in raise (Left rest)
  let tag = function `Short -> `Size 1 | `Long -> `Size 2
end

let walk (module S : SEQUENCE) items =
  let first = S.view (S.start items).rest in
  try S.describe first with S.Left rest -> S.describe (S.view rest)

let () = List.iter (fun items -> print_endline (walk (module Lists) items)) [ [ 1 ]; [ 1; 2 ]; [ 3; 1; 2 ] ]

(* A packed functor is still applicative. *)
module type WRAP = functor (X : Set.OrderedType) -> sig type t val wrap : X.t -> t val unwrap : t -> X.t end

module Wrap = (val (module functor (X : Set.OrderedType) -> struct type t = X.t list let wrap x = [ x ] let unwrap = List.hd end : WRAP))
module First = Wrap (Int)
module Second = Wrap (Int)

let wrapped : Wrap(Int).t = First.wrap 6
let () = print_int (Second.unwrap wrapped)

module type CARRIER = sig module type S val x : (module S) val use : (module S) -> int end

let (carrier : (module CARRIER)) =
  (module struct module type S = sig val n : int end let x = (module struct let n = 7 end : S) let use (module M : S) = M.n end)

let () = let (module C) = carrier in print_int (C.use C.x)
