(* Functions that build a list front to back name each element before the recursive call, so that
   callbacks run in list order and the call stays in tail position modulo the constructor. *)

type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

let rec add_length count = function [] -> count | _ :: rest -> add_length (count + 1) rest
let length list = add_length 0 list

let rec compare_lengths xs ys =
  match (xs, ys) with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: xs, _ :: ys -> compare_lengths xs ys

let rec compare_length_with list count =
  match list with
  | [] -> if count = 0 then 0 else if count > 0 then -1 else 1
  | _ :: rest -> if count <= 0 then 1 else compare_length_with rest (count - 1)

let is_empty = function [] -> true | _ :: _ -> false
let cons x rest = x :: rest
let singleton x = [ x ]
let hd = function [] -> failwith "hd" | x :: _ -> x
let tl = function [] -> failwith "tl" | _ :: rest -> rest

let rec item index = function
  | [] -> None
  | x :: rest -> if index = 0 then Some x else item (index - 1) rest

let nth_opt list index = if index < 0 then invalid_arg "List.nth" else item index list

let rec existing_item index = function
  | [] -> failwith "nth"
  | x :: rest -> if index = 0 then x else existing_item (index - 1) rest

let nth list index = if index < 0 then invalid_arg "List.nth" else existing_item index list

let rec rev_append xs ys = match xs with [] -> ys | x :: rest -> rev_append rest (x :: ys)
let rev list = rev_append list []
let append xs ys = xs @ ys

let[@tail_mod_cons] rec init_from index count f =
  if index >= count then []
  else
    let x = f index in
    x :: init_from (index + 1) count f

let init count f = if count < 0 then invalid_arg "List.init" else init_from 0 count f

let[@tail_mod_cons] rec concat_after first lists =
  match (first, lists) with
  | _, [] -> first
  | x :: rest, _ -> x :: concat_after rest lists
  | [], next :: lists -> concat_after next lists

let concat lists = concat_after [] lists
let flatten lists = concat_after [] lists

let rec equal same xs ys =
  match (xs, ys) with
  | [], [] -> true
  | x :: xs, y :: ys -> same x y && equal same xs ys
  | _ -> false

(* Iteration *)

let rec iter f = function
  | [] -> ()
  | x :: rest ->
      f x;
      iter f rest

let rec iter_from index f = function
  | [] -> ()
  | x :: rest ->
      f index x;
      iter_from (index + 1) f rest

let iteri f list = iter_from 0 f list

let[@tail_mod_cons] rec map f = function
  | [] -> []
  | x :: rest ->
      let y = f x in
      y :: map f rest

let[@tail_mod_cons] rec map_from index f = function
  | [] -> []
  | x :: rest ->
      let y = f index x in
      y :: map_from (index + 1) f rest

let mapi f list = map_from 0 f list
let rec rev_map_onto f acc = function [] -> acc | x :: rest -> rev_map_onto f (f x :: acc) rest
let rev_map f list = rev_map_onto f [] list

let[@tail_mod_cons] rec filter_map f = function
  | [] -> []
  | x :: rest -> ( match f x with None -> filter_map f rest | Some y -> y :: filter_map f rest)

let[@tail_mod_cons] rec concat_map_after first f list =
  match first with
  | y :: ys -> y :: concat_map_after ys f list
  | [] -> ( match list with [] -> [] | x :: rest -> concat_map_after (f x) f rest)

let concat_map f list = concat_map_after [] f list

let fold_left_map f init list =
  let rec loop acc mapped = function
    | [] -> (acc, rev mapped)
    | x :: rest ->
        let acc, y = f acc x in
        loop acc (y :: mapped) rest
  in
  loop init [] list

let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f list acc = match list with [] -> acc | x :: rest -> f x (fold_right f rest acc)

(* Two lists in step *)

let rec iter2 f xs ys =
  match (xs, ys) with
  | [], [] -> ()
  | x :: xs, y :: ys ->
      f x y;
      iter2 f xs ys
  | _ -> invalid_arg "List.iter2"

let[@tail_mod_cons] rec map2 f xs ys =
  match (xs, ys) with
  | [], [] -> []
  | x :: xs, y :: ys ->
      let z = f x y in
      z :: map2 f xs ys
  | _ -> raise (Invalid_argument "List.map2")

let rev_map2 f xs ys =
  let rec loop acc xs ys =
    match (xs, ys) with
    | [], [] -> acc
    | x :: xs, y :: ys -> loop (f x y :: acc) xs ys
    | _ -> invalid_arg "List.rev_map2"
  in
  loop [] xs ys

let rec fold_left2 f acc xs ys =
  match (xs, ys) with
  | [], [] -> acc
  | x :: xs, y :: ys -> fold_left2 f (f acc x y) xs ys
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f xs ys acc =
  match (xs, ys) with
  | [], [] -> acc
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys acc)
  | _ -> invalid_arg "List.fold_right2"

let rec for_all2 test xs ys =
  match (xs, ys) with
  | [], [] -> true
  | x :: xs, y :: ys -> test x y && for_all2 test xs ys
  | _ -> invalid_arg "List.for_all2"

let rec exists2 test xs ys =
  match (xs, ys) with
  | [], [] -> false
  | x :: xs, y :: ys -> test x y || exists2 test xs ys
  | _ -> invalid_arg "List.exists2"

let[@tail_mod_cons] rec combine xs ys =
  match (xs, ys) with
  | [], [] -> []
  | x :: xs, y :: ys -> (x, y) :: combine xs ys
  | _ -> raise (Invalid_argument "List.combine")

let split pairs = (map (fun (x, _) -> x) pairs, map (fun (_, y) -> y) pairs)

(* Searching *)

let rec for_all test = function [] -> true | x :: rest -> test x && for_all test rest
let rec exists test = function [] -> false | x :: rest -> test x || exists test rest
let rec mem wanted = function [] -> false | x :: rest -> compare x wanted = 0 || mem wanted rest
let rec memq wanted = function [] -> false | x :: rest -> x == wanted || memq wanted rest
let rec find test = function [] -> raise Not_found | x :: rest -> if test x then x else find test rest

let rec find_opt test = function
  | [] -> None
  | x :: rest -> if test x then Some x else find_opt test rest

let rec find_map f = function
  | [] -> None
  | x :: rest -> ( match f x with None -> find_map f rest | found -> found)

let find_mapi f list =
  let rec loop index = function
    | [] -> None
    | x :: rest -> ( match f index x with None -> loop (index + 1) rest | found -> found)
  in
  loop 0 list

let find_index test list = find_mapi (fun index x -> if test x then Some index else None) list

let[@tail_mod_cons] rec filter test = function
  | [] -> []
  | x :: rest -> if test x then x :: filter test rest else filter test rest

let find_all test list = filter test list

let[@tail_mod_cons] rec filter_from index test = function
  | [] -> []
  | x :: rest ->
      if test index x then x :: filter_from (index + 1) test rest
      else filter_from (index + 1) test rest

let filteri test list = filter_from 0 test list

let partition test list =
  let rec loop yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if test x then loop (x :: yes) no rest else loop yes (x :: no) rest
  in
  loop [] [] list

let partition_map f list =
  let rec loop lefts rights = function
    | [] -> (rev lefts, rev rights)
    | x :: rest -> (
        match f x with
        | Either.Left y -> loop (y :: lefts) rights rest
        | Either.Right y -> loop lefts (y :: rights) rest)
  in
  loop [] [] list

(* Prefixes and suffixes. These two accumulate, since hosts that lack them also lack
   [tail_mod_cons]. *)

let take count list =
  let rec loop count taken = function
    | x :: rest when count > 0 -> loop (count - 1) (x :: taken) rest
    | _ -> rev taken
  in
  if count < 0 then invalid_arg "List.take" else loop count [] list

let take_while test list =
  let rec loop taken = function x :: rest when test x -> loop (x :: taken) rest | _ -> rev taken in
  loop [] list

let rec skip count list =
  match list with _ :: rest when count > 0 -> skip (count - 1) rest | _ -> list

let drop count list = if count < 0 then invalid_arg "List.drop" else skip count list
let rec drop_while test = function x :: rest when test x -> drop_while test rest | list -> list

(* Association lists *)

let rec assoc wanted = function
  | [] -> raise Not_found
  | (key, value) :: rest -> if compare key wanted = 0 then value else assoc wanted rest

let rec assoc_opt wanted = function
  | [] -> None
  | (key, value) :: rest -> if compare key wanted = 0 then Some value else assoc_opt wanted rest

let rec assq wanted = function
  | [] -> raise Not_found
  | (key, value) :: rest -> if key == wanted then value else assq wanted rest

let rec assq_opt wanted = function
  | [] -> None
  | (key, value) :: rest -> if key == wanted then Some value else assq_opt wanted rest

let rec mem_assoc wanted = function
  | [] -> false
  | (key, _) :: rest -> compare key wanted = 0 || mem_assoc wanted rest

let rec mem_assq wanted = function
  | [] -> false
  | (key, _) :: rest -> key == wanted || mem_assq wanted rest

let[@tail_mod_cons] rec remove_assoc wanted = function
  | [] -> []
  | ((key, _) as pair) :: rest ->
      if compare key wanted = 0 then rest else pair :: remove_assoc wanted rest

let[@tail_mod_cons] rec remove_assq wanted = function
  | [] -> []
  | ((key, _) as pair) :: rest -> if key == wanted then rest else pair :: remove_assq wanted rest

(* Sorting: a top-down merge sort. Each merge reverses, so successive levels sort in opposite
   directions; [up] tells which. *)

let[@tail_mod_cons] rec merge order xs ys =
  match (xs, ys) with
  | [], rest | rest, [] -> rest
  | x :: more_xs, y :: more_ys ->
      if order x y <= 0 then x :: merge order more_xs ys else y :: merge order xs more_ys

let precedes (up : bool) comparison = comparison <= 0 = up

let rec merge_reversing order up xs ys acc =
  match (xs, ys) with
  | [], rest | rest, [] -> rev_append rest acc
  | x :: more_xs, y :: more_ys ->
      if precedes up (order x y) then merge_reversing order up more_xs ys (x :: acc)
      else merge_reversing order up xs more_ys (y :: acc)

let sort_three order up x y z =
  if precedes up (order x y) then
    if precedes up (order y z) then [ x; y; z ]
    else if precedes up (order x z) then [ x; z; y ]
    else [ z; x; y ]
  else if precedes up (order x z) then [ y; x; z ]
  else if precedes up (order y z) then [ y; z; x ]
  else [ z; y; x ]

(* The first [count] elements, sorted, and the elements after them. *)
let rec sort_prefix order up count list =
  match (count, list) with
  | 2, x :: y :: rest -> ((if precedes up (order x y) then [ x; y ] else [ y; x ]), rest)
  | 3, x :: y :: z :: rest -> (sort_three order up x y z, rest)
  | _ ->
      let half = count / 2 in
      let front, rest = sort_prefix order (not up) half list in
      let back, rest = sort_prefix order (not up) (count - half) rest in
      (merge_reversing order (not up) front back [], rest)

let stable_sort order list =
  match list with [] | [ _ ] -> list | _ -> fst (sort_prefix order true (length list) list)

let sort order list = stable_sort order list
let fast_sort order list = stable_sort order list

let rec merge_distinct order up xs ys acc =
  match (xs, ys) with
  | [], rest | rest, [] -> rev_append rest acc
  | x :: more_xs, y :: more_ys ->
      let comparison = order x y in
      if comparison = 0 then merge_distinct order up more_xs more_ys (x :: acc)
      else if precedes up comparison then merge_distinct order up more_xs ys (x :: acc)
      else merge_distinct order up xs more_ys (y :: acc)

let two_distinct order up x y =
  let comparison = order x y in
  if comparison = 0 then [ x ] else if precedes up comparison then [ x; y ] else [ y; x ]

(* Places [z] in [[low; high]], comparing it with [high] first. *)
let insert_distinct order up low high z =
  let with_high = order high z in
  if with_high = 0 then [ low; high ]
  else if precedes up with_high then [ low; high; z ]
  else
    let with_low = order low z in
    if with_low = 0 then [ low; high ]
    else if precedes up with_low then [ low; z; high ]
    else [ z; low; high ]

let three_distinct order up x y z =
  let comparison = order x y in
  if comparison = 0 then two_distinct order up y z
  else if precedes up comparison then insert_distinct order up x y z
  else insert_distinct order up y x z

let rec sort_distinct order up count list =
  match (count, list) with
  | 2, x :: y :: rest -> (two_distinct order up x y, rest)
  | 3, x :: y :: z :: rest -> (three_distinct order up x y z, rest)
  | _ ->
      let half = count / 2 in
      let front, rest = sort_distinct order (not up) half list in
      let back, rest = sort_distinct order (not up) (count - half) rest in
      (merge_distinct order (not up) front back [], rest)

let sort_uniq order list =
  match list with [] | [ _ ] -> list | _ -> fst (sort_distinct order true (length list) list)

(* Sequences *)

let rec to_seq list () = match list with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)

let[@tail_mod_cons] rec of_seq seq =
  match seq () with Seq.Nil -> [] | Seq.Cons (x, rest) -> x :: of_seq rest

(* Last, because it hides the polymorphic [compare] used above. *)
let rec compare order xs ys =
  match (xs, ys) with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: xs, y :: ys ->
      let comparison = order x y in
      if comparison <> 0 then comparison else compare order xs ys
