(* Values that are newer than 4.13 hide none of a 4.13 program's, and no signature insists on them. *)
let take n = n + 1
let is_empty = "mine"
let () = Printf.printf "%d %d\n" List.(take (hd [ 1 ])) Seq.(compare 1 2)

open List

module Extended = struct
  let drop = 10
  include List
  let both = drop + take 1
end

let () = Printf.printf "%s %d %d\n" is_empty Extended.both Extended.drop

module Ints = struct
  include Map.Make (Int)
  let to_list map = List.map fst (bindings map)
end

module Count (M : Map.S) = struct let count = M.cardinal end
module Counted = Count (Ints)

let size (module M : Map.S) = M.cardinal M.empty
let one = Ints.singleton 7 "seven"
let () = Printf.printf "%d %d %d\n" (Counted.count one) (hd (Ints.to_list one)) (size (module Ints))

(* A generated file says where its code came from. *)
# 10 "lexer.mll"
let () = try assert false with Assert_failure (file, line, _) -> Printf.printf "%s %d %d\n" file line __LINE__
