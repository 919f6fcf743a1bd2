type 'a f = [ `A of 'a ]
type t = t f
type 'a u = [ `B of 'a v ] and 'a v = 'a u list
type nonrec 'a list = 'a list * int

type t = u list and u = t * int (*! type: contains itself *)

type 'a id = 'a
type t = t id (*! type: `t` contains itself *)

type 'a t = [ `A of 'a list t ] (*! type: recurs as *)

type t = A of 'a (*! type: `'a` is not a parameter *)

type t = [> `A ] (*! type: leaves a type open *)

exception E of 'a list (*! type: `'a` is not a parameter *)

type t = A | B
  | A (*! type: two constructors called `A` *)

type t = { x : int; x : int } (*! type: two fields called `x` *)

type ('a, 'a) t = int (*! type: two parameters called `a` *)

type t = int
type t = bool (*! type: the type `t` is defined twice *)

type _ t = A : int list (*! type: must build a `t` *)

type 'a t = 'b list constraint 'a = 'b * int
let first : (char * int) t = ['a']

type 'a t = 'a constraint 'a = int
and u = bool t (*! type: breaks the constraints *)

type (+'a, -'b, !'c) t = A of 'a list * ('b -> unit) * 'c ref
type +'a u = ('a -> unit) -> unit
type +'a v = Nil | Cons of 'a * 'a w and +'a w = 'a v Lazy.t
type +_ g = G : 'a -> 'a g

type +'a t = 'a -> unit (*! type: declared covariant, but it is contravariant *)

type +'a t = A of 'a u (*! type: it is invariant *)
and 'a u = { mutable x : 'a }

type !'a t = int (*! type: declared injective *)

type +_ t = Int : int t (*! type: constrains a parameter *)

type 'a hidden
type _ t = A : 'a -> 'a hidden t (*! type: cannot be deduced *)

module M : sig type +'a t  val make : unit -> 'a t end = struct type 'a t = 'a list  let make () = [] end
let general = M.make ()

module M : sig type 'a t  val make : unit -> 'a t end = struct type 'a t = 'a list  let make () = [] end
let weak = M.make () (*! type: cannot be generalised *)

module M = struct type 'a t = A | B of { x : 'a }  type r = { mutable y : int } end
type 'b t = 'b M.t = A | B of { x : 'b }
type r = M.r = private { mutable y : int }
let same : int M.t = B { x = 1 }

type t = bool = True | False (*! type: has the constructor `false` where `True` is required *)

type 'a t = int option = None | Some of int (*! type: has other parameters *)

module M = struct type t = private A end
type t = M.t = A (*! type: which is private *)

type t = A of int [@@unboxed]
type u = { x : float } [@@unboxed]

type t = A of int * int [@@unboxed] (*! type: cannot be unboxed *)

type 'a t = ..
type 'a t += A of 'a | B : int t
module M = struct type 'b t += C = A  exception E = Not_found end
let x : int t list = [M.C 1; B]

type t = A
type t += B (*! type: is not extensible *)

module M : sig type t = private ..  type t += A end = struct type t = ..  type t += A end
type M.t += B (*! type: is private *)

type t = ..
type t += A = Not_found (*! type: does not extend the type `t` *)

type +'a t = ..
type 'a t += A of ('a -> unit) (*! type: is contravariant here *)

module M : sig type t = private [> `A of int ] end = struct type t = [ `A of int | `B ] end
let f (x : M.t) = match x with `A n -> n | _ -> 0
module type S = sig type t = private [< `A | `B ] end
module type T = S with type t = [ `A ]

module M : sig type t = private [> `A ] end = struct type t = [ `B ] end (*! type: the type `t` is *)

let rec ones = 1 :: ones
let rec f = let calls = ref 0 in fun n -> incr calls; if n > 0 then f (n - 1)
let rec later = lazy (Lazy.force later + 1)
let rec pair = let inner = `A pair in (inner, 1)

let rec x = x + 1 (*! type: may need `x` before it is defined *)

let rec x = if true then 1 :: x else [] (*! type: may need `x` *)

let rec x = let y = x in let _ = List.length y in 1 :: y (*! type: may need `x` *)

let rec f = Fun.id (fun () -> f ()) (*! type: may need `f` *)

type t = Any : 'a -> t [@@unboxed] (*! type: cannot be unboxed *)

type 'a t = .. constraint 'a = _ list
type 'a t += A of 'a
let x = A 1 (*! type: list *)

module M : sig type 'a t = .. end = struct type +'a t = .. end (*! type: must be invariant *)

type 'a succ = Succ
type _ nat = Next : 'a nat -> 'a succ nat
type +'a t = [> `Foo of 'a -> unit ] as 'a

type 'a t = A : 'a -> [< `X of 'a ] t (*! type: cannot be deduced *)

type 'a t = [ `A of 'a t t ] as 'a (*! type: t *)

type 'a letter
type _ cased = Up : 'a letter -> ([< `A | `B ] as 'a) cased

type 'a t = 'b constraint 'a = ('b * 'b) t (*! type: contains itself *)

type colour = Red | Green [@@immediate]
type code = Code of char [@@unboxed] [@@immediate]
module M : sig type t [@@immediate64] end = struct type t = [ `On | `Off ] end
type size = Size of int [@@immediate] (*! type: not immediate *)

module M : sig type t [@@immediate] end = struct type t = float end (*! type: is not immediate *)

type 'a same = Same of 'a [@@unboxed]
type fine = Fine : 'a list same -> fine [@@unboxed]
type mixed = Mixed : 'a same -> mixed [@@unboxed] (*! type: cannot be unboxed *)

type mixed = Mixed : ('a * int) Queue.t -> mixed [@@unboxed] (*! type: cannot be unboxed *)

module M : sig type t type r = { x : t } end = struct type t = float type r = { x : t } end (*! type: only floats *)

type 'a box
type _ whole = Whole : 'a box -> 'a box whole
type 'a again = 'b box list constraint 'a = 'b box
type 'a content = 'b constraint 'a = 'b box (*! type: cannot be deduced *)

type '_a t = '_a list (*! type: not a name *)

type t = private [< `On | `Off > `On `Off ] (*! type: no tag left *)

module M : sig type t = private [> `On ] end = struct type t = private [ `On ] end (*! type: the type `t` *)

let f x = (match x with `On -> 1 | `Off -> 0 (*! type: which the type *)
  ) + List.length [ x; (`On : [ `On ]) ]
