(* Packages that are used at another package type without being packed again. *)
module type S = sig
  type t
  exception Odd of t
  val x : t
  val show : t -> string
  val twice : ('a -> 'a) -> 'a -> 'a
end

module type Of_int = S with type t = int

let seven =
  (module struct
    type t = int
    exception Odd of t
    let x = 7
    let show = string_of_int
    let twice f x = f (f x)
  end : S with type t = int)

let next (module M : Of_int) = try raise (M.Odd (M.twice succ M.x)) with M.Odd n -> M.show (n + 1)
let own (type a) (module M : S with type t = a) = M.twice (fun s -> s ^ M.show M.x) ""
let () = List.iter (fun m -> print_endline (next m ^ " " ^ own m)) [ (seven : (module Of_int)); seven ]

module type Named = sig type t val name : t val print : t -> unit end
type +'a tree = Leaf | Node of 'a tree * 'a

let named = (module struct type t = float let name = 1.5 let print = print_float end : Named with type t = float)
let print (module N : Named) = N.print N.name; print_newline ()
let rec walk = function Leaf -> () | Node (rest, n) -> walk rest; print n
let () = walk (Node (Leaf, named) :> (module Named) tree)
let () = Seq.iter print (Seq.return named :> (module Named) Seq.t)
let () = match (`One named : [ `One of (module Named with type t = float) ] :> [ `One of (module Named) | `None ]) with `One n -> print n | `None -> ()

module type Row = sig type t = private [> `A of int ] val first : t val other : t val size : t -> int end

let row = (module struct type t = [ `A of int | `B ] let first = `A 1 let other = `B let size = function `A _ -> 2 | `B -> 3 end : Row)
let () =
  let module R = (val row) in
  List.iter (fun v -> print_int (R.size v + match v with `A n -> 10 * n | _ -> 0)) [ R.first; R.other; `A 5 ];
  print_newline ()

module type Flag = sig val on : bool end
let either = function ((module F : Flag), _, 1 | _, (module F : Flag), 2) when F.on -> "on" | _ -> "off"
let on = (module struct let on = true end : Flag) and off = (module struct let on = false end : Flag)
let () = print_endline (either (on, off, 1) ^ either (on, off, 2))

module type Holder = sig module type S module M : S val use : (module S) -> unit val others : (module S) list end
module type Count = sig val n : int end
let holder =
  (module struct
    module type S = Count
    module M = struct let extra = () let n = 1 end
    let use (module C : Count) = print_int C.n
    let others = [ (module struct let n = 2 end : Count) ]
  end : Holder)
let again (module H : Holder) = (module H : Holder)
let () =
  let module H = (val again holder) in
  H.use (module H.M);
  List.iter (fun (module O : H.S) -> let module P = (val (module O : H.S)) in H.use (module P)) H.others;
  print_newline ()

(* Signatures that declare the same types, in another order or at another instance. *)
module type First = sig type a type b type v = Left of a | Right of b val all : v list val show : a -> string end
module type Second = sig type b type a type v = Left of a | Right of b val all : v list val show : a -> string end
module Both = struct type a = int type b = unit type v = Left of a | Right of b let all = [ Left 4; Right () ] let show = string_of_int end
let second (module M : Second) = List.iter (function M.Left a -> print_endline (M.show a) | Right _ -> ()) M.all
let () = second (module Both : First)
