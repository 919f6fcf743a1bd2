module type S = sig type t  module M : sig type u  val x : t * u end  module type T end
module type A = S with type t = int and type M.u := bool
module type B = S with module type T = sig end
module N = struct type u = char  let x = (1, 'c') end
module type C = S with type t := int and module M = N
module F (X : A) (Y : C) = struct let b : bool = snd X.M.x  let c : char = snd Y.M.x end

module type S = sig type t = int end with type t = bool (*! type: contradicts the signature *)

module type S = sig type t end with type u = int (*! name: no member `u` *)

module type S = sig type 'a t end with type t = int (*! type: parameters *)

module type S = sig type t = A | B end with type t = bool (*! type: cannot re-export *)

module type S = sig type u := int list  module L := List  val x : u  val y : int L.t end
module M : S = struct let x = [1]  let y = [2] end

module M : sig val length : int end = struct let lenght = 1 end (*! type: is missing (there is `lenght`) *)

module M : sig module A : sig val f : 'a -> 'a end end =
  struct module A = struct let f x = x + 1 end end (*! type: the value `A.f` has type `int -> int` *)

module M : sig val r : 'a list ref end = struct let r = ref [] end (*! type: the value `r` has type *)

module M : sig type t = A of int end = struct type t = A of bool end (*! type: takes `bool`, but must take `int` *)

module M : sig type t = { x : int } end = struct type t = { mutable x : int } end (*! type: mutable on one side *)

module M : sig type t = int end = struct type t = private int end (*! type: is private *)

module M : sig exception E of int end = struct exception E end (*! type: the exception `E` takes no argument *)

module M : sig module type S = sig end end = struct module type S = sig type t end end (*! type: differs *)

module F (X : sig end) = struct type t = T end
module A = struct end
module Alias = A
module B = F (A)
let same : F(Alias).t = B.T

module F (X : sig end) = struct type t = T end
module A = F (struct end)
module B = F (struct end)
let x : A.t = (B.T : B.t) (*! type: B.t *)

module F () = struct end
module A = F (List) (*! type: generative *)

module G () = struct type t end
module F (X : sig end) = G () (*! type: creates new types *)

module type F = functor (X : sig val x : int end) -> sig end
module Less : F = functor (X : sig end) -> struct let y = 1 end
module More : F = functor (X : sig val z : int end) -> struct end (*! type: asks too much of its argument *)

module F (X : sig type t end) = struct type u = X.t list  let nil : u = [] end
module A = F (struct type t = int end)
let ints : int list = A.nil

module F (X : sig type t  val x : t end) = struct let x = X.x end
module A = F (struct type t = T  let x = T end) (*! type: has no name *)

module F (X : sig end) = struct end
let x = F.x (*! type: is a functor *)

module F (X : sig end) : sig module Y = X end = struct module Y = X end (*! type: cannot be aliased *)

module A = struct type t = T  let x = 1 end
include A
type t = int
open struct let hidden = 2 end
let y = x + hidden

open struct type t = T end
let x = T (*! type: depends on `t`, which is hidden *)

module M = struct type t = T end
module N : module type of M = struct type t = T end
module L : module type of struct include M end = M
let same : M.t = L.T

module rec Tree : sig type t = Leaf | Node of Forest.t  val compare : t -> t -> int end = struct
  type t = Leaf | Node of Forest.t
  let compare a b = match a, b with Node a, Node b -> Forest.compare a b | _ -> compare a b
end
and Forest : Set.S with type elt = Tree.t = Set.Make (Tree)
module rec Types : sig type t = A of Types.t | B end = Types

module rec A : sig type t = B.t end = A (*! type: contains itself *)
and B : sig type t = A.t end = B

module rec A : sig val x : int end = struct let x = B.x end (*! type: no order of evaluation is safe *)
and B : sig val x : int end = struct let x = A.x end

module type S = sig type t  val x : t end
let pack (type a) (x : a) = (module struct type t = a  let x = x end : S with type t = a)
let unpack (type a) (module M : S with type t = a) = M.x
let forget m = (m : (module S with type t = int) :> (module S))

module type S = sig type t end
type p = (module S with type u = int) (*! name: has no type `u` *)

let r = ref None
type t = T
let () = r := Some T (*! type: t *)

module Make (X : sig end) : sig type t  val zero : t end = struct type t = int  let zero = 0 end
let ints () = let module S = Set.Make (Int) in S.empty
let escapes () = let module M = Make (struct end) in M.zero (*! type: M.t *)

module Id : sig module Make (X : sig end) : sig type t = private int  val zero : t end end = struct
  module Make (X : sig end) = struct type t = int  let zero = 0 end
end
module A = Id.Make (struct end)
let n = (A.zero :> int)

module Outer = struct module M = struct type t end end
module Alias = Outer
module M : module type of Alias.M = Outer.M
let same (x : M.t) : Outer.M.t = x

module F (M : sig type 'a t  type 'a u = string  val make : unit -> _ u t end) = struct let made = M.make () end

module type T = sig type t end
module Fix (F : T -> T) = struct module rec Fixed : T with type t = F(Fixed).t = F (Fixed) end
module Bad = Fix (functor (X : T) -> struct type t = X.t option end) (*! type: contains itself *)

module type S = sig type t  val x : t end
let f (module M : S with type t = 'a) = M.x (*! type: contains variables *)

type 'a base = [ `Not of 'a ]
type 'a more = [ 'a base | `Box of 'a ]
module Base (X : sig type term = private [> 'a base ] as 'a end) = struct end
module More (X : sig type term = private [> 'a more ] as 'a end) = Base (X)

module rec Node : sig type t = { next : Nodes.t }  include Set.OrderedType with type t := t end = struct
  type t = { next : Nodes.t }
  let compare a b = Nodes.compare a.next b.next
end
and Nodes : Set.S with type elt = Node.t = Set.Make (Node)

module type Swapped = sig module type S = sig type t external id : t -> t = "%identity" val a : t end end
module Fine : Swapped = struct module type S = sig type t val a : t external id : t -> t = "%identity" end end
module M : sig module type S = sig val a : int val b : int end end = struct module type S = sig val b : int val a : int end end (*! type: another order *)

type early = Early
module M = struct type t = Late let older = ref [] let own = ref [] end
let () = M.older := [ Early ]
let () = M.own := [ M.Late ] (*! type: escape *)

module type S = sig type 'a t := [< `On ] as 'a end (*! type: constrained *)

module type S = sig module M : sig type t end val x : Set.Make(String).t * M.t end with type M.t := int
module F (X : sig type t end) = struct type u end
module type T = sig module M : sig type t end val x : F(M).u end with type M.t := int (*! type: is not an argument *)

module type S = sig module X : sig end end
module rec A : S with module X = B = A and B : sig end = B (*! type: recursively *)

module Holder = struct module Inner = Int end
module Other : module type of Holder [@remove_aliases] = struct module Inner = struct include Int end end

module type Open = sig type t = private [> `On ] end
module Wrap (X : Open) = struct let on () = if true then `On else (`On : X.t) end
module Wider (X : sig type t = private [> `On | `Off ] end) = struct module W = Wrap (X) let both = [ W.on (); `Off ] end

module type S = sig type t = int end
type again = (module S with type t = int) (*! type: already says *)
