(* AVL trees in which sibling heights differ by at most two. Polymorphic comparison and hashing
   can see a tree's shape, so the rebalancing and the order of a node's fields are fixed. *)

external unchanged : 'a -> 'a -> bool = "%unchanged"

module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

module type S = sig
  type key
  type +!'a t
  val empty : 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val add : key -> 'a -> 'a t -> 'a t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
end

module Make (Ord : OrderedType) = struct
  type key = Ord.t

  (* Left subtree, key, value, right subtree, height. *)
  type 'a t = Empty | Node of 'a t * key * 'a * 'a t * int

  let empty = Empty
  let is_empty = function Empty -> true | Node _ -> false
  let singleton key value = Node (Empty, key, value, Empty, 1)
  let height = function Empty -> 0 | Node (_, _, _, _, height) -> height

  (* Balancing *)

  let node left key value right =
    let left_height = height left and right_height = height right in
    let taller = if left_height >= right_height then left_height else right_height in
    Node (left, key, value, right, taller + 1)

  let rotate_right left key value right =
    match left with
    | Node (outer, k, v, Node (inner_left, inner_k, inner_v, inner_right, inner_height), _)
      when inner_height > height outer ->
        node (node outer k v inner_left) inner_k inner_v (node inner_right key value right)
    | Node (outer, k, v, inner, _) -> node outer k v (node inner key value right)
    | Empty -> node left key value right

  let rotate_left left key value right =
    match right with
    | Node (Node (inner_left, inner_k, inner_v, inner_right, inner_height), k, v, outer, _)
      when inner_height > height outer ->
        node (node left key value inner_left) inner_k inner_v (node inner_right k v outer)
    | Node (inner, k, v, outer, _) -> node (node left key value inner) k v outer
    | Empty -> node left key value right

  (* For subtrees whose heights differ by at most three. *)
  let balance left key value right =
    let left_height = height left and right_height = height right in
    if left_height > right_height + 2 then rotate_right left key value right
    else if right_height > left_height + 2 then rotate_left left key value right
    else
      let taller = if left_height >= right_height then left_height else right_height in
      Node (left, key, value, right, taller + 1)

  let rec add_least key value = function
    | Empty -> singleton key value
    | Node (left, k, v, right, _) -> balance (add_least key value left) k v right

  let rec add_greatest key value = function
    | Empty -> singleton key value
    | Node (left, k, v, right, _) -> balance left k v (add_greatest key value right)

  (* For subtrees of any heights. *)
  let rec join left key value right =
    match (left, right) with
    | Empty, _ -> add_least key value right
    | _, Empty -> add_greatest key value left
    | Node (outer, k, v, inner, tall), _ when tall > height right + 2 ->
        balance outer k v (join inner key value right)
    | _, Node (inner, k, v, outer, tall) when tall > height left + 2 ->
        balance (join left key value inner) k v outer
    | _ -> node left key value right

  (* Extremes *)

  let or_not_found = function Some found -> found | None -> raise Not_found

  let rec min_binding_opt = function
    | Empty -> None
    | Node (Empty, key, value, _, _) -> Some (key, value)
    | Node (left, _, _, _, _) -> min_binding_opt left

  let rec max_binding_opt = function
    | Empty -> None
    | Node (_, key, value, Empty, _) -> Some (key, value)
    | Node (_, _, _, right, _) -> max_binding_opt right

  let min_binding map = or_not_found (min_binding_opt map)
  let max_binding map = or_not_found (max_binding_opt map)
  let choose map = min_binding map
  let choose_opt map = min_binding_opt map

  let rec remove_least = function
    | Empty -> Empty
    | Node (Empty, _, _, right, _) -> right
    | Node (left, key, value, right, _) -> balance (remove_least left) key value right

  (* Two former siblings, without their parent. *)
  let glue left right =
    match (left, min_binding_opt right) with
    | Empty, _ -> right
    | _, None -> left
    | _, Some (key, value) -> balance left key value (remove_least right)

  let concat left right =
    match (left, min_binding_opt right) with
    | Empty, _ -> right
    | _, None -> left
    | _, Some (key, value) -> join left key value (remove_least right)

  let join_optional left key value right =
    match value with Some value -> join left key value right | None -> concat left right

  (* Searching *)

  let rec find key = function
    | Empty -> raise Not_found
    | Node (left, k, v, right, _) ->
        let order = Ord.compare key k in
        if order = 0 then v else if order < 0 then find key left else find key right

  let rec find_opt key = function
    | Empty -> None
    | Node (left, k, v, right, _) ->
        let order = Ord.compare key k in
        if order = 0 then Some v else if order < 0 then find_opt key left else find_opt key right

  let rec mem key = function
    | Empty -> false
    | Node (left, k, _, right, _) ->
        let order = Ord.compare key k in
        order = 0 || if order < 0 then mem key left else mem key right

  let rec first_or best test = function
    | Empty -> best
    | Node (left, key, value, right, _) ->
        if test key then first_or (Some (key, value)) test left else first_or best test right

  let rec last_or best test = function
    | Empty -> best
    | Node (left, key, value, right, _) ->
        if test key then last_or (Some (key, value)) test right else last_or best test left

  let find_first_opt test map = first_or None test map
  let find_last_opt test map = last_or None test map
  let find_first test map = or_not_found (first_or None test map)
  let find_last test map = or_not_found (last_or None test map)

  (* Changing one binding. A change that changes nothing returns the very same map. *)

  let rec add key value map =
    match map with
    | Empty -> singleton key value
    | Node (left, k, v, right, height) ->
        let order = Ord.compare key k in
        if order = 0 then if unchanged v value then map else Node (left, key, value, right, height)
        else if order < 0 then
          let changed = add key value left in
          if changed == left then map else balance changed k v right
        else
          let changed = add key value right in
          if changed == right then map else balance left k v changed

  let rec remove key map =
    match map with
    | Empty -> Empty
    | Node (left, k, v, right, _) ->
        let order = Ord.compare key k in
        if order = 0 then glue left right
        else if order < 0 then
          let changed = remove key left in
          if changed == left then map else balance changed k v right
        else
          let changed = remove key right in
          if changed == right then map else balance left k v changed

  let rec update key f map =
    match map with
    | Empty -> ( match f None with None -> Empty | Some value -> singleton key value)
    | Node (left, k, v, right, height) ->
        let order = Ord.compare key k in
        if order = 0 then
          match f (Some v) with
          | None -> glue left right
          | Some value -> if unchanged v value then map else Node (left, key, value, right, height)
        else if order < 0 then
          let changed = update key f left in
          if changed == left then map else balance changed k v right
        else
          let changed = update key f right in
          if changed == right then map else balance left k v changed

  let add_to_list key x map =
    update key (function None -> Some [ x ] | Some list -> Some (x :: list)) map

  (* Traversals *)

  let rec iter f = function
    | Empty -> ()
    | Node (left, key, value, right, _) ->
        iter f left;
        f key value;
        iter f right

  let rec fold f map acc =
    match map with
    | Empty -> acc
    | Node (left, key, value, right, _) -> fold f right (f key value (fold f left acc))

  let rec mapi f = function
    | Empty -> Empty
    | Node (left, key, value, right, height) ->
        let left = mapi f left in
        let value = f key value in
        Node (left, key, value, mapi f right, height)

  let map f map = mapi (fun _ value -> f value) map

  let rec for_all test = function
    | Empty -> true
    | Node (left, key, value, right, _) -> test key value && for_all test left && for_all test right

  let rec exists test = function
    | Empty -> false
    | Node (left, key, value, right, _) -> test key value || exists test left || exists test right

  let rec cardinal = function
    | Empty -> 0
    | Node (left, _, _, right, _) -> cardinal left + 1 + cardinal right

  let rec bindings_onto later = function
    | Empty -> later
    | Node (left, key, value, right, _) ->
        bindings_onto ((key, value) :: bindings_onto later right) left

  let bindings map = bindings_onto [] map
  let to_list map = bindings map
  let of_list pairs = List.fold_left (fun map (key, value) -> add key value map) Empty pairs

  let rec filter test map =
    match map with
    | Empty -> Empty
    | Node (left, key, value, right, _) ->
        let kept_left = filter test left in
        let keep = test key value in
        let kept_right = filter test right in
        if not keep then concat kept_left kept_right
        else if kept_left == left && kept_right == right then map
        else join kept_left key value kept_right

  let rec filter_map f = function
    | Empty -> Empty
    | Node (left, key, value, right, _) ->
        let left = filter_map f left in
        let value = f key value in
        join_optional left key value (filter_map f right)

  let rec partition test = function
    | Empty -> (Empty, Empty)
    | Node (left, key, value, right, _) ->
        let yes_left, no_left = partition test left in
        let yes = test key value in
        let yes_right, no_right = partition test right in
        if yes then (join yes_left key value yes_right, concat no_left no_right)
        else (concat yes_left yes_right, join no_left key value no_right)

  (* Two maps *)

  let rec split key = function
    | Empty -> (Empty, None, Empty)
    | Node (left, k, v, right, _) ->
        let order = Ord.compare key k in
        if order = 0 then (left, Some v, right)
        else if order < 0 then
          let below, found, above = split key left in
          (below, found, join above k v right)
        else
          let below, found, above = split key right in
          (join left k v below, found, above)

  (* [f] sees the keys in decreasing order. *)
  let rec merge f first second =
    match (first, second) with
    | Node (left, key, value, right, tall), _ when tall >= height second ->
        let below, other, above = split key second in
        let right = merge f right above in
        let value = f key (Some value) other in
        join_optional (merge f left below) key value right
    | _, Node (left, key, value, right, _) ->
        let below, other, above = split key first in
        let right = merge f above right in
        let value = f key other (Some value) in
        join_optional (merge f below left) key value right
    | _, Empty -> Empty

  let rec union f first second =
    match (first, second) with
    | Empty, map | map, Empty -> map
    | Node (left, key, value, right, tall), _ when tall >= height second -> (
        let below, other, above = split key second in
        let left = union f left below in
        let right = union f right above in
        match other with
        | None -> join left key value right
        | Some other -> join_optional left key (f key value other) right)
    | _, Node (left, key, value, right, _) -> (
        let below, other, above = split key first in
        let left = union f below left in
        let right = union f above right in
        match other with
        | None -> join left key value right
        | Some other -> join_optional left key (f key other value) right)

  (* A paused traversal: a binding, the subtree that follows it, and what follows that. *)
  type 'a cursor = Finished | At of key * 'a * 'a t * 'a cursor

  let rec leftmost map later =
    match map with
    | Empty -> later
    | Node (left, key, value, right, _) -> leftmost left (At (key, value, right, later))

  let rec rightmost map later =
    match map with
    | Empty -> later
    | Node (left, key, value, right, _) -> rightmost right (At (key, value, left, later))

  let rec compare_cursors compare_values first second =
    match (first, second) with
    | Finished, Finished -> 0
    | Finished, At _ -> -1
    | At _, Finished -> 1
    | At (key1, value1, next1, later1), At (key2, value2, next2, later2) ->
        let order = Ord.compare key1 key2 in
        let order = if order <> 0 then order else compare_values value1 value2 in
        if order <> 0 then order
        else compare_cursors compare_values (leftmost next1 later1) (leftmost next2 later2)

  let compare compare_values first second =
    compare_cursors compare_values (leftmost first Finished) (leftmost second Finished)

  let equal same first second = compare (fun a b -> if same a b then 0 else 1) first second = 0

  (* Sequences *)

  let rec ascend cursor () =
    match cursor with
    | Finished -> Seq.Nil
    | At (key, value, next, later) -> Seq.Cons ((key, value), ascend (leftmost next later))

  let rec descend cursor () =
    match cursor with
    | Finished -> Seq.Nil
    | At (key, value, next, later) -> Seq.Cons ((key, value), descend (rightmost next later))

  let rec seek low map later =
    match map with
    | Empty -> later
    | Node (left, key, value, right, _) ->
        let order = Ord.compare key low in
        if order = 0 then At (key, value, right, later)
        else if order < 0 then seek low right later
        else seek low left (At (key, value, right, later))

  let to_seq map = ascend (leftmost map Finished)
  let to_rev_seq map = descend (rightmost map Finished)
  let to_seq_from low map = ascend (seek low map Finished)
  let add_seq seq map = Seq.fold_left (fun map (key, value) -> add key value map) map seq
  let of_seq seq = add_seq seq Empty
end
