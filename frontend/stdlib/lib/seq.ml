type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

exception Forced_twice

(* Building *)

let empty () = Nil
let return x () = Cons (x, empty)
let singleton x = return x
let cons x rest () = Cons (x, rest)
let rec unfold step state () = match step state with None -> Nil | Some (x, next) -> Cons (x, unfold step next)
let rec ints first () = Cons (first, ints (first + 1))
let rec repeat x () = Cons (x, repeat x)
let rec forever f () = Cons (f (), forever f)

let init count f =
  let rec from index () = if index < count then Cons (f index, from (index + 1)) else Nil in
  if count < 0 then invalid_arg "Seq.init" else from 0

let iterate f first =
  let rec after x () =
    let next = f x in
    Cons (next, after next)
  in
  cons first (after first)

let rec append xs ys () = match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, append rest ys)

let cycle seq () =
  let rec again () = append seq again () in
  match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let rec of_dispenser next () = match next () with None -> Nil | Some x -> Cons (x, of_dispenser next)

(* Consuming *)

let is_empty seq = match seq () with Nil -> true | Cons _ -> false
let uncons seq = match seq () with Nil -> None | Cons (x, rest) -> Some (x, rest)

let rec fold_left f acc seq =
  match seq () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest

let fold_lefti f init seq =
  let rec loop acc index seq =
    match seq () with Nil -> acc | Cons (x, rest) -> loop (f acc index x) (index + 1) rest
  in
  loop init 0 seq

let rec iter f seq =
  match seq () with
  | Nil -> ()
  | Cons (x, rest) ->
      f x;
      iter f rest

let iteri f seq = fold_lefti (fun () index x -> f index x) () seq
let length seq = fold_left (fun count _ -> count + 1) 0 seq
let rec for_all test seq = match seq () with Nil -> true | Cons (x, rest) -> test x && for_all test rest
let rec exists test seq = match seq () with Nil -> false | Cons (x, rest) -> test x || exists test rest

let find_mapi f seq =
  let rec loop index seq =
    match seq () with
    | Nil -> None
    | Cons (x, rest) -> ( match f index x with None -> loop (index + 1) rest | found -> found)
  in
  loop 0 seq

let find_map f seq = find_mapi (fun _ x -> f x) seq
let find test seq = find_mapi (fun _ x -> if test x then Some x else None) seq
let find_index test seq = find_mapi (fun index x -> if test x then Some index else None) seq

let to_dispenser seq =
  let remaining = ref seq in
  fun () ->
    match !remaining () with
    | Nil -> None
    | Cons (x, rest) ->
        remaining := rest;
        Some x

(* Transforming *)

let rec map f seq () = match seq () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

let rec map_from index f seq () =
  match seq () with Nil -> Nil | Cons (x, rest) -> Cons (f index x, map_from (index + 1) f rest)

let mapi f seq = map_from 0 f seq

let rec filter test seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) -> if test x then Cons (x, filter test rest) else filter test rest ()

let rec filter_map f seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) -> (
      match f x with None -> filter_map f rest () | Some y -> Cons (y, filter_map f rest))

let filteri test seq = filter_map (fun kept -> kept) (mapi (fun index x -> if test index x then Some x else None) seq)

let rec flat_map f seq () =
  match seq () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()

let concat_map f seq = flat_map f seq
let concat seqs = flat_map (fun seq -> seq) seqs

let scan f init seq =
  let rec after acc seq () =
    match seq () with
    | Nil -> Nil
    | Cons (x, rest) ->
        let acc = f acc x in
        Cons (acc, after acc rest)
  in
  cons init (after init seq)

let rec prefix count seq () =
  if count = 0 then Nil
  else match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, prefix (count - 1) rest)

let take count seq = if count < 0 then invalid_arg "Seq.take" else prefix count seq

let rec suffix count seq () =
  match seq () with Cons (_, rest) when count > 0 -> suffix (count - 1) rest () | node -> node

let drop count seq =
  if count < 0 then invalid_arg "Seq.drop" else if count = 0 then seq else suffix count seq

let rec take_while test seq () =
  match seq () with Cons (x, rest) when test x -> Cons (x, take_while test rest) | _ -> Nil

let rec drop_while test seq () =
  match seq () with Cons (x, rest) when test x -> drop_while test rest () | node -> node

let rec group same seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) ->
      Cons (cons x (take_while (same x) rest), group same (drop_while (same x) rest))

let rec memoize seq =
  let node = lazy (match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest)) in
  fun () -> match node with (lazy node) -> node

let rec once seq =
  let forced = ref false in
  fun () ->
    if !forced then raise Forced_twice;
    forced := true;
    match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

let unzip pairs = (map (fun (x, _) -> x) pairs, map (fun (_, y) -> y) pairs)
let split pairs = unzip pairs
let partition test seq = (filter test seq, filter (fun x -> not (test x)) seq)

let partition_map f seq =
  ( filter_map (fun x -> Either.find_left (f x)) seq,
    filter_map (fun x -> Either.find_right (f x)) seq )

let rec transpose rows () =
  let heads, tails = unzip (filter_map uncons rows) in
  if is_empty heads then Nil else Cons (heads, transpose tails)

(* Two sequences. The second is not asked for an element once the first has ended. *)

let rec map2 f xs ys () =
  match xs () with
  | Nil -> Nil
  | Cons (x, xs) -> ( match ys () with Nil -> Nil | Cons (y, ys) -> Cons (f x y, map2 f xs ys))

let zip xs ys = map2 (fun x y -> (x, y)) xs ys
let iter2 f xs ys = iter (fun (x, y) -> f x y) (zip xs ys)
let fold_left2 f init xs ys = fold_left (fun acc (x, y) -> f acc x y) init (zip xs ys)
let for_all2 test xs ys = for_all (fun (x, y) -> test x y) (zip xs ys)
let exists2 test xs ys = exists (fun (x, y) -> test x y) (zip xs ys)

let rec compare order xs ys =
  let first = xs () in
  match (first, ys ()) with
  | Nil, Nil -> 0
  | Nil, Cons _ -> -1
  | Cons _, Nil -> 1
  | Cons (x, xs), Cons (y, ys) ->
      let comparison = order x y in
      if comparison <> 0 then comparison else compare order xs ys

let equal same xs ys = compare (fun x y -> if same x y then 0 else 1) xs ys = 0

let rec interleave xs ys () =
  match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, interleave ys rest)

let sorted_merge order xs ys () =
  let rec merge left right =
    match (left, right) with
    | Nil, node | node, Nil -> node
    | Cons (x, xs), Cons (y, ys) ->
        if order x y <= 0 then Cons (x, fun () -> merge (xs ()) right)
        else Cons (y, fun () -> merge left (ys ()))
  in
  let left = xs () in
  merge left (ys ())

(* The antidiagonals of a possibly infinite matrix; [started] holds what is left of earlier rows. *)
let rec diagonals started rows () =
  let heads, tails = unzip (filter_map uncons started) in
  match rows () with
  | Nil -> transpose started ()
  | Cons (row, rows) -> (
      match row () with
      | Nil -> Cons (heads, diagonals tails rows)
      | Cons (x, row) -> Cons (cons x heads, diagonals (cons row tails) rows))

let map_product f xs ys = concat (diagonals empty (map (fun x -> map (f x) ys) xs))
let product xs ys = map_product (fun x y -> (x, y)) xs ys
