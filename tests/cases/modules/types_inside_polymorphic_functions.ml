(* Types declared under a locally abstract or unpacked type depend on it. *)
module type ITEM = sig type t val items : t list val show : t -> string end
let distinct (type a) (items : a list) =
  let module S = Set.Make (struct type t = a let compare = compare end) in
  S.elements (S.of_list items)
let depth (type a) (leaf : a) =
  let module T = struct
    type tree = Leaf of a | Node of { left : tree; mutable seen : int }
    type _ tagged = One : a -> int tagged | Two : a * a -> bool tagged
    exception Found of a
  end in
  let rec go = function T.Leaf x -> raise (T.Found x) | Node n -> n.seen <- n.seen + 1; go n.left in
  match T.One leaf with T.One x -> (try go (Node { left = Leaf x; seen = 0 }) with T.Found y -> y)
module Chosen = (val if Array.length Sys.argv > 5
  then (module struct type t = int let items = [2; 1] let show = string_of_int end)
  else (module struct type t = string let items = ["b"; "a"; "b"] let show s = s end) : ITEM)
module Counts = Map.Make (struct type t = Chosen.t let compare = compare end)
type unrelated = Plain of int
let () =
  List.iter print_int (distinct [3; 1; 3]);
  List.iter print_string (distinct ["y"; "x"]);
  Printf.printf " %d %s\n" (depth 1) (depth "s");
  let add counts item = Counts.update item (fun n -> Some (1 + Option.value n ~default:0)) counts in
  Counts.iter (fun item n -> Printf.printf "%s%d" (Chosen.show item) n) (List.fold_left add Counts.empty Chosen.items);
  match Plain 0 with Plain n -> Printf.printf " %d\n" n
