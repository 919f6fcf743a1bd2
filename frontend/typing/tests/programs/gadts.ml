type _ t =
  | Int : int -> int t
  | Pair : 'a t * 'b t -> ('a * 'b) t
  | First : ('a * 'b) t -> 'a t
  | Succ : (int -> int) t
let rec eval : type a. a t -> a = function
  | Int n -> n
  | Pair (a, b) -> (eval a, eval b)
  | First p -> fst (eval p)
  | Succ -> succ
let call (type a) (t : a t) (f : a) = match t with Succ -> f 1 + 1 | _ -> 0
let sum (type a) (t : a t) (l : a list) = match t with Int _ -> List.fold_left ( + ) 0 l | _ -> 0
let larger (type a) (t : a t) (x : a) : a = match t with Int n -> if x > n then x else n | _ -> x
let show (type a) (t : a t) (x : a) = match (t, x) with Pair (Int _, _), (n, _) -> string_of_int n | _ -> ""

type _ t = Int : int t | Bool : bool t
let f (type a) (t : a t) (x : a) = match t with Int -> if true then x else 0 | Bool -> x (*! type: is ambiguous *)

type _ t = Int : int t | Bool : bool t
let f = function Int -> 1 | Bool -> 0 (*! type: `bool t`, but the value has type `int t` *)

type _ t = Int : int t | Bool : bool t
let f : type a. a t -> a = function Int -> true | Bool -> true (*! type: `bool`, but `a` *)

type _ t = Int : int t | Bool : bool t
let f : type a. a t -> a -> int = fun t x -> match t with Int | Bool -> x (*! type: `a`, but `int` *)

type (_, _) eq = Refl : ('a, 'a) eq
let cast : type a b. (a, b) eq -> a -> b = fun Refl x -> x
let cast_all (type a b) (proof : (a, b) eq) (l : a list) : b list = let Refl = proof in l
let injective : type a b. (a list, b list) eq -> (a, b) eq = fun Refl -> Refl
module M : sig type t val proof : (t, int) eq end = struct type t = int let proof = Refl end
let reveal (x : M.t) : int = match M.proof with Refl -> x

type (_, _) eq = Refl : ('a, 'a) eq
module M : sig type 'a t end = struct type 'a t = int end
let f : type a b. (a M.t, b M.t) eq -> (a, b) eq = fun Refl -> Refl (*! type: `(a, a) eq`, but `(a, b) eq` *)

type (_, _) eq = Refl : ('a, 'a) eq
let f (proof : (int, string) eq) = match proof with Refl -> () (*! type: this pattern has type *)

type shown = Shown : 'a * ('a -> string) -> shown
let a (Shown (x, show)) = show x
let b s = let (Shown (x, show)) = s in show x
let c = function Shown (type a) ((x, show) : a * (a -> string)) -> show (x : a)

type any = Any : 'a -> any
let f (Any x) = x (*! type: `$Any_'a` would escape its scope *)

type any = Any : 'a -> any
let same (Any x) (Any y) = x = y (*! type: has type `$Any_'a` *)

type any = Any : 'a -> any
let (Any x) = Any 1 (*! type: this kind of `let` cannot bind *)

type _ row = [] : unit row | ( :: ) : 'a * 'b row -> ('a * 'b) row
let mixed = [ 1; "a" ]
let first : (int * (string * unit)) row -> int = fun [ n; _ ] -> n
let plain : int list = [ 1; 2 ]

type _ t = Int : int t
let known (type a) (w : a t) (y : a) = match w, y with Int, (3 : a) -> () | _ -> ()
let annotated (type a) = function ((Int, 3) : a t * a) -> () | _ -> ()
let guessed (type a) (w : a t) y = match w, y with _, (_ : a) when false -> () | Int, 3 -> () | _ -> () (*! type: is ambiguous here *)

type any = Any : 'a -> any
let () = let[@inline] (Any _) = Any 1 in () (*! type: this kind of `let` cannot bind *)

type (_, _) eq = Refl : ('a, 'a) eq
module Id : sig type raw type t = private raw val proof : (t, raw) eq end = struct type raw type t = raw let proof = Refl end
let forge x = match Id.proof with Refl -> (x : Id.raw :> Id.t) (*! type: Id.raw *)

type void = |
let f : void Lazy.t option -> unit = function None -> () | Some (lazy _) -> . (*! type: reaches it *)
