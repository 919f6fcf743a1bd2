(* Recursive modules: sealed types that hold each other, lazy and polymorphic members, local groups. *)
module rec Rose : sig type t val make : int -> Kids.t -> t val sum : t -> int end = struct
  type t = int * Kids.t
  let make n kids = (n, kids)
  let sum (n, kids) = n + Kids.sum kids
end
and Kids : sig type t val of_list : Rose.t list -> t val sum : t -> int end = struct
  type t = Rose.t list
  let of_list l = l
  let sum l = List.fold_left (fun n r -> n + Rose.sum r) 0 l
end
let () = let leaf n = Rose.make n (Kids.of_list []) in print_int (Rose.sum (Rose.make 1 (Kids.of_list [leaf 2; leaf 3])))
module type HEAP = sig type t val empty : t val add : int -> t -> t val size : t -> int end
module rec Boot : sig type t = E | H of int * Inner.t val compare : t -> t -> int end = struct
  type t = E | H of int * Inner.t
  let compare a b = match a, b with H (x, _), H (y, _) -> compare x y | E, E -> 0 | E, _ -> -1 | _ -> 1
end
and Inner : (Set.S with type elt = Boot.t) = Set.Make (Boot)
let () = print_int (Inner.cardinal (Inner.of_list [E; H (1, Inner.empty); H (1, Inner.singleton E)]))
module rec Poly : sig val depth : int -> 'a -> int val answer : int Lazy.t module Sub : sig val twice : int -> int end end = struct
  module Sub = struct let twice n = 2 * Poly.depth n () end
  let depth n x = if n = 0 then 0 else 1 + Poly.depth (n - 1) (x, x)
  let answer = lazy (Poly.Sub.twice 21)
end
let () = Printf.printf " %d" (Lazy.force Poly.answer)
let parity (type a) (yes : a) (no : a) n =
  let module M = struct
    module rec E : sig type t = Z | S of O.t val run : t -> a val make : int -> t end = struct
      type t = Z | S of O.t
      let run = function Z -> yes | S o -> O.run o
      let make n = if n = 0 then Z else S (O.make (n - 1))
    end
    and O : sig type t = Z of a | S of E.t val run : t -> a val make : int -> t end = struct
      type t = Z of a | S of E.t
      let run = function Z x -> x | S e -> E.run e
      let make n = if n = 0 then Z no else S (E.make (n - 1))
    end
  end in
  M.E.run (M.E.make n)
let () = Printf.printf " %s %d\n" (parity "even" "odd" 5) (parity 0 1 4)
