(* One tag at several types that share a shape. *)

let rec sum key = function `Leaf -> 0 | `Node (k, left, right) -> key k + sum key left + sum key right
let wrap x = `Items ([ x ], fun y -> y = x)
let holds probe (`Items (items, test)) = List.for_all test items && test probe

let () =
  let tree a b = `Node (a, `Node (b, `Leaf, `Leaf), `Leaf) in
  Printf.printf "%d %d\n" (sum Fun.id (tree 1 2)) (sum String.length (tree "abc" "de"));
  Printf.printf "%b %b\n" (tree 1 2 < tree 1 3) (Hashtbl.hash (tree 1.5 2.) = Hashtbl.hash (tree 1.5 2.));
  Printf.printf "%b %b\n" (holds (1, 'a') (wrap (1, 'a'))) (holds "x" (`Items ([ "y" ], String.equal "y")))
