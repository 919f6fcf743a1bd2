(* A type that holds itself through Set.Make and Map.Make. *)
module rec T : sig
  type t = Leaf of int | Node of S.t | Table of t M.t
  val compare : t -> t -> int
end = struct
  type t = Leaf of int | Node of S.t | Table of t M.t
  let rank = function Leaf _ -> 0 | Node _ -> 1 | Table _ -> 2
  let rec compare a b =
    match (a, b) with
    | Leaf a, Leaf b -> Int.compare a b
    | Node a, Node b -> S.compare a b
    | Table a, Table b -> M.compare compare a b
    | _ -> rank a - rank b
end
and S : (Set.S with type elt = T.t) = Set.Make (T)
and M : (Map.S with type key = T.t) = Map.Make (T)

let rec size : T.t -> int = function
  | Leaf _ -> 1
  | Node s -> S.fold (fun x n -> n + size x) s 0
  | Table m -> M.fold (fun k v n -> n + size k + size v) m 0

let () =
  let s = T.Node (S.of_list [ Leaf 1; Leaf 2; Node S.empty; Leaf 1 ]) in
  print_int (size (Table (M.singleton s s)))
