(* AVL trees in which sibling heights differ by at most two. Polymorphic comparison and hashing
   can see a tree's shape, so the rebalancing and the order of a node's fields are fixed. *)

external unchanged : 'a -> 'a -> bool = "%unchanged"

module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t
  val empty : t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val subset : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val map : (elt -> elt) -> t -> t
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val split : elt -> t -> t * bool * t
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
  val to_list : t -> elt list
end

module Make (Ord : OrderedType) = struct
  type elt = Ord.t

  (* Left subtree, element, right subtree, height. *)
  type t = Empty | Node of t * elt * t * int

  let empty = Empty
  let is_empty = function Empty -> true | Node _ -> false
  let singleton x = Node (Empty, x, Empty, 1)
  let height = function Empty -> 0 | Node (_, _, _, height) -> height

  (* Balancing *)

  let node left x right =
    let left_height = height left and right_height = height right in
    Node (left, x, right, (if left_height >= right_height then left_height else right_height) + 1)

  let rotate_right left x right =
    match left with
    | Node (outer, y, Node (inner_left, z, inner_right, inner_height), _)
      when inner_height > height outer ->
        node (node outer y inner_left) z (node inner_right x right)
    | Node (outer, y, inner, _) -> node outer y (node inner x right)
    | Empty -> node left x right

  let rotate_left left x right =
    match right with
    | Node (Node (inner_left, z, inner_right, inner_height), y, outer, _)
      when inner_height > height outer ->
        node (node left x inner_left) z (node inner_right y outer)
    | Node (inner, y, outer, _) -> node (node left x inner) y outer
    | Empty -> node left x right

  (* For subtrees whose heights differ by at most three. *)
  let balance left x right =
    let left_height = height left and right_height = height right in
    if left_height > right_height + 2 then rotate_right left x right
    else if right_height > left_height + 2 then rotate_left left x right
    else Node (left, x, right, (if left_height >= right_height then left_height else right_height) + 1)

  let rec add_least x = function
    | Empty -> singleton x
    | Node (left, y, right, _) -> balance (add_least x left) y right

  let rec add_greatest x = function
    | Empty -> singleton x
    | Node (left, y, right, _) -> balance left y (add_greatest x right)

  (* For subtrees of any heights. *)
  let rec join left x right =
    match (left, right) with
    | Empty, _ -> add_least x right
    | _, Empty -> add_greatest x left
    | Node (outer, y, inner, tall), _ when tall > height right + 2 ->
        balance outer y (join inner x right)
    | _, Node (inner, y, outer, tall) when tall > height left + 2 ->
        balance (join left x inner) y outer
    | _ -> node left x right

  (* Extremes *)

  let rec least_or best = function Empty -> best | Node (left, x, _, _) -> least_or x left
  let rec greatest_or best = function Empty -> best | Node (_, x, right, _) -> greatest_or x right
  let min_elt = function Empty -> raise Not_found | Node (left, x, _, _) -> least_or x left
  let max_elt = function Empty -> raise Not_found | Node (_, x, right, _) -> greatest_or x right
  let min_elt_opt = function Empty -> None | Node (left, x, _, _) -> Some (least_or x left)
  let max_elt_opt = function Empty -> None | Node (_, x, right, _) -> Some (greatest_or x right)
  let choose set = min_elt set
  let choose_opt set = min_elt_opt set

  let rec remove_least = function
    | Empty -> Empty
    | Node (Empty, _, right, _) -> right
    | Node (left, x, right, _) -> balance (remove_least left) x right

  (* Two former siblings, without their parent. *)
  let glue left right =
    match (left, right) with
    | Empty, set | set, Empty -> set
    | _, Node (smaller, x, _, _) -> balance left (least_or x smaller) (remove_least right)

  let concat left right =
    match (left, right) with
    | Empty, set | set, Empty -> set
    | _, Node (smaller, x, _, _) -> join left (least_or x smaller) (remove_least right)

  (* Searching *)

  let rec mem x = function
    | Empty -> false
    | Node (left, y, right, _) ->
        let order = Ord.compare x y in
        order = 0 || if order < 0 then mem x left else mem x right

  let rec find_opt x = function
    | Empty -> None
    | Node (left, y, right, _) ->
        let order = Ord.compare x y in
        if order = 0 then Some y else if order < 0 then find_opt x left else find_opt x right

  let rec first_or best test = function
    | Empty -> best
    | Node (left, x, right, _) ->
        if test x then first_or (Some x) test left else first_or best test right

  let rec last_or best test = function
    | Empty -> best
    | Node (left, x, right, _) ->
        if test x then last_or (Some x) test right else last_or best test left

  let or_not_found = function Some found -> found | None -> raise Not_found
  let find x set = or_not_found (find_opt x set)
  let find_first_opt test set = first_or None test set
  let find_last_opt test set = last_or None test set
  let find_first test set = or_not_found (first_or None test set)
  let find_last test set = or_not_found (last_or None test set)

  (* Changing one element. A change that changes nothing returns the very same set. *)

  let rec add x set =
    match set with
    | Empty -> singleton x
    | Node (left, y, right, _) ->
        let order = Ord.compare x y in
        if order = 0 then set
        else if order < 0 then
          let changed = add x left in
          if changed == left then set else balance changed y right
        else
          let changed = add x right in
          if changed == right then set else balance left y changed

  let rec remove x set =
    match set with
    | Empty -> Empty
    | Node (left, y, right, _) ->
        let order = Ord.compare x y in
        if order = 0 then glue left right
        else if order < 0 then
          let changed = remove x left in
          if changed == left then set else balance changed y right
        else
          let changed = remove x right in
          if changed == right then set else balance left y changed

  (* Two sets *)

  let rec split x = function
    | Empty -> (Empty, false, Empty)
    | Node (left, y, right, _) ->
        let order = Ord.compare x y in
        if order = 0 then (left, true, right)
        else if order < 0 then
          let below, found, above = split x left in
          (below, found, join above y right)
        else
          let below, found, above = split x right in
          (join left y below, found, above)

  let rec union first second =
    match (first, second) with
    | Empty, set | set, Empty -> set
    | Node (left1, x1, right1, height1), Node (left2, x2, right2, height2) ->
        if height1 >= height2 then
          if height2 = 1 then add x2 first
          else
            let below, _, above = split x1 second in
            join (union left1 below) x1 (union right1 above)
        else if height1 = 1 then add x1 second
        else
          let below, _, above = split x2 first in
          join (union below left2) x2 (union above right2)

  let rec inter first second =
    match (first, second) with
    | Empty, _ | _, Empty -> Empty
    | Node (left, x, right, _), _ ->
        let below, found, above = split x second in
        if found then join (inter left below) x (inter right above)
        else concat (inter left below) (inter right above)

  let rec diff first second =
    match (first, second) with
    | Empty, _ | _, Empty -> first
    | Node (left, x, right, _), _ ->
        let below, found, above = split x second in
        if found then concat (diff left below) (diff right above)
        else join (diff left below) x (diff right above)

  let rec disjoint first second =
    match (first, second) with
    | Empty, _ | _, Empty -> true
    | Node (left, x, right, _), _ ->
        let below, found, above = split x second in
        (not found) && disjoint left below && disjoint right above

  let rec subset first second =
    match (first, second) with
    | Empty, _ -> true
    | _, Empty -> false
    | Node (left1, x1, right1, _), Node (left2, x2, right2, _) ->
        let order = Ord.compare x1 x2 in
        if order = 0 then subset left1 left2 && subset right1 right2
        else if order < 0 then subset (node left1 x1 Empty) left2 && subset right1 second
        else subset (node Empty x1 right1) right2 && subset left1 second

  (* A paused traversal: an element, the subtree that follows it, and what follows that. *)
  type cursor = Finished | At of elt * t * cursor

  let rec leftmost set later =
    match set with Empty -> later | Node (left, x, right, _) -> leftmost left (At (x, right, later))

  let rec rightmost set later =
    match set with Empty -> later | Node (left, x, right, _) -> rightmost right (At (x, left, later))

  let rec compare_cursors first second =
    match (first, second) with
    | Finished, Finished -> 0
    | Finished, At _ -> -1
    | At _, Finished -> 1
    | At (x1, next1, later1), At (x2, next2, later2) ->
        let order = Ord.compare x1 x2 in
        if order <> 0 then order else compare_cursors (leftmost next1 later1) (leftmost next2 later2)

  let compare first second = compare_cursors (leftmost first Finished) (leftmost second Finished)
  let equal first second = compare first second = 0

  (* Traversals *)

  let rec iter f = function
    | Empty -> ()
    | Node (left, x, right, _) ->
        iter f left;
        f x;
        iter f right

  let rec fold f set acc =
    match set with Empty -> acc | Node (left, x, right, _) -> fold f right (f x (fold f left acc))

  let rec for_all test = function
    | Empty -> true
    | Node (left, x, right, _) -> test x && for_all test left && for_all test right

  let rec exists test = function
    | Empty -> false
    | Node (left, x, right, _) -> test x || exists test left || exists test right

  let rec cardinal = function
    | Empty -> 0
    | Node (left, _, right, _) -> cardinal left + 1 + cardinal right

  let rec elements_onto later = function
    | Empty -> later
    | Node (left, x, right, _) -> elements_onto (x :: elements_onto later right) left

  let elements set = elements_onto [] set
  let to_list set = elements set

  let rec filter test set =
    match set with
    | Empty -> Empty
    | Node (left, x, right, _) ->
        let kept_left = filter test left in
        let keep = test x in
        let kept_right = filter test right in
        if not keep then concat kept_left kept_right
        else if kept_left == left && kept_right == right then set
        else join kept_left x kept_right

  let rec partition test = function
    | Empty -> (Empty, Empty)
    | Node (left, x, right, _) ->
        let yes_left, no_left = partition test left in
        let yes = test x in
        let yes_right, no_right = partition test right in
        if yes then (join yes_left x yes_right, concat no_left no_right)
        else (concat yes_left yes_right, join no_left x no_right)

  (* For parts that a mapping may have put out of order. *)
  let rejoin left x right =
    let after_left =
      match left with Empty -> true | Node (_, y, more, _) -> Ord.compare (greatest_or y more) x < 0
    in
    let before_right () =
      match right with Empty -> true | Node (less, y, _, _) -> Ord.compare x (least_or y less) < 0
    in
    if after_left && before_right () then join left x right else union left (add x right)

  let rec filter_map f set =
    match set with
    | Empty -> Empty
    | Node (left, x, right, _) -> (
        let new_left = filter_map f left in
        let image = f x in
        let new_right = filter_map f right in
        match (image, new_left, new_right) with
        | Some y, _, _ ->
            if new_left == left && unchanged y x && new_right == right then set
            else rejoin new_left y new_right
        | None, Empty, rest | None, rest, Empty -> rest
        | None, _, Node (less, y, _, _) ->
            rejoin new_left (least_or y less) (remove_least new_right))

  let map f set = filter_map (fun x -> Some (f x)) set

  (* A tree of the first [count] elements of a sorted list, and the elements after them. *)
  let rec of_sorted count list =
    match (count, list) with
    | 0, _ | _, [] -> (Empty, list)
    | _ -> (
        let left, rest = of_sorted (count / 2) list in
        match rest with
        | [] -> (left, [])
        | x :: rest ->
            let right, rest = of_sorted (count - (count / 2) - 1) rest in
            (node left x right, rest))

  let of_list list =
    if List.compare_length_with list 5 <= 0 then List.fold_left (fun set x -> add x set) Empty list
    else
      let sorted = List.sort_uniq Ord.compare list in
      fst (of_sorted (List.length sorted) sorted)

  (* Sequences *)

  let rec ascend cursor () =
    match cursor with
    | Finished -> Seq.Nil
    | At (x, next, later) -> Seq.Cons (x, ascend (leftmost next later))

  let rec descend cursor () =
    match cursor with
    | Finished -> Seq.Nil
    | At (x, next, later) -> Seq.Cons (x, descend (rightmost next later))

  let rec seek low set later =
    match set with
    | Empty -> later
    | Node (left, x, right, _) ->
        let order = Ord.compare x low in
        if order = 0 then At (x, right, later)
        else if order < 0 then seek low right later
        else seek low left (At (x, right, later))

  let to_seq set = ascend (leftmost set Finished)
  let to_rev_seq set = descend (rightmost set Finished)
  let to_seq_from low set = ascend (seek low set Finished)
  let add_seq seq set = Seq.fold_left (fun set x -> add x set) set seq
  let of_seq seq = add_seq seq Empty
end
