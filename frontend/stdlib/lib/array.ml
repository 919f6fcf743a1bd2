type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_get"
external set : 'a array -> int -> 'a -> unit = "%array_set"
external unsafe_get : 'a array -> int -> 'a = "%array_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_set"
external make : int -> 'a -> 'a array = "%array_make"
external create : int -> 'a -> 'a array = "%array_make"
external sub : 'a array -> int -> int -> 'a array = "%array_sub"
external blit : 'a array -> int -> 'a array -> int -> int -> unit = "%array_blit"

(* Building *)

let create_float count = if count < 0 then invalid_arg "Array.create_float" else make count 0.
let make_float count = create_float count

let init count f =
  if count = 0 then [||]
  else if count < 0 then invalid_arg "Array.init"
  else begin
    let array = make count (f 0) in
    for index = 1 to count - 1 do
      set array index (f index)
    done;
    array
  end

let make_matrix rows columns x =
  let matrix = make rows [||] in
  for row = 0 to rows - 1 do
    set matrix row (make columns x)
  done;
  matrix

let create_matrix rows columns x = make_matrix rows columns x

let init_matrix rows columns f =
  if rows < 0 || columns < 0 then invalid_arg "Array.init_matrix"
  else init rows (fun row -> init columns (fun column -> f row column))

let copy array = sub array 0 (length array)

let rec total_length sum = function [] -> sum | array :: rest -> total_length (sum + length array) rest

let rec blit_all target start = function
  | [] -> target
  | array :: rest ->
      blit array 0 target start (length array);
      blit_all target (start + length array) rest

let rec concat = function
  | [] -> [||]
  | first :: rest as arrays ->
      if length first = 0 then concat rest
      else blit_all (make (total_length 0 arrays) (get first 0)) 0 arrays

let append first second = concat [ first; second ]

let fill array start count x =
  if start < 0 || count < 0 || start > length array - count then invalid_arg "Array.fill"
  else
    for index = start to start + count - 1 do
      set array index x
    done

let rec list_before index array later =
  if index = 0 then later else list_before (index - 1) array (get array (index - 1) :: later)

let to_list array = list_before (length array) array []
let rec list_length count = function [] -> count | _ :: rest -> list_length (count + 1) rest

let rec store_list array index step = function
  | [] -> array
  | x :: rest ->
      set array index x;
      store_list array (index + step) step rest

let of_list = function [] -> [||] | x :: _ as list -> store_list (make (list_length 0 list) x) 0 1 list

(* Traversals *)

let iter f array =
  for index = 0 to length array - 1 do
    f (get array index)
  done

let iteri f array =
  for index = 0 to length array - 1 do
    f index (get array index)
  done

let map f array = init (length array) (fun index -> f (get array index))
let mapi f array = init (length array) (fun index -> f index (get array index))
let map_inplace f array = iteri (fun index x -> set array index (f x)) array
let mapi_inplace f array = iteri (fun index x -> set array index (f index x)) array

let rec fold_from index f acc array =
  if index = length array then acc else fold_from (index + 1) f (f acc (get array index)) array

let fold_left f init array = fold_from 0 f init array

let rec fold_before index f array acc =
  if index = 0 then acc else fold_before (index - 1) f array (f (get array (index - 1)) acc)

let fold_right f array init = fold_before (length array) f array init

let fold_left_map f first array =
  let acc = ref first in
  let step x =
    let next, y = f !acc x in
    acc := next;
    y
  in
  let mapped = map step array in
  (!acc, mapped)

let iter2 f xs ys =
  if length xs <> length ys then invalid_arg "Array.iter2: arrays must have the same length"
  else iteri (fun index x -> f x (get ys index)) xs

let map2 f xs ys =
  if length xs <> length ys then invalid_arg "Array.map2: arrays must have the same length"
  else mapi (fun index x -> f x (get ys index)) xs

let split pairs = (map (fun (x, _) -> x) pairs, map (fun (_, y) -> y) pairs)
let combine xs ys = if length xs <> length ys then invalid_arg "Array.combine" else map2 (fun x y -> (x, y)) xs ys

(* Searching *)

(* The first index from [index] that passes [test], or else [limit]. *)
let rec search index limit test = if index = limit || test index then index else search (index + 1) limit test
let any limit test = search 0 limit test < limit
let exists test array = any (length array) (fun index -> test (get array index))
let for_all test array = not (any (length array) (fun index -> not (test (get array index))))
let mem wanted array = exists (fun x -> compare x wanted = 0) array
let memq wanted array = exists (fun x -> x == wanted) array

let exists2 test xs ys =
  if length xs <> length ys then invalid_arg "Array.exists2"
  else any (length xs) (fun index -> test (get xs index) (get ys index))

let for_all2 test xs ys =
  if length xs <> length ys then invalid_arg "Array.for_all2"
  else not (any (length xs) (fun index -> not (test (get xs index) (get ys index))))

let find_mapi f array =
  let rec loop index =
    if index = length array then None
    else match f index (get array index) with None -> loop (index + 1) | found -> found
  in
  loop 0

let find_map f array = find_mapi (fun _ x -> f x) array
let find_opt test array = find_mapi (fun _ x -> if test x then Some x else None) array
let find_index test array = find_mapi (fun index x -> if test x then Some index else None) array
let equal same xs ys = length xs = length ys && for_all2 same xs ys

let shuffle ~rand array =
  for index = length array - 1 downto 1 do
    let other = rand (index + 1) in
    let x = get array index in
    set array index (get array other);
    set array other x
  done

(* [sort] is a bottom-up heap sort on a ternary heap. It is not stable, and programs see where
   equal elements end up, so the algorithm is fixed. *)

(* The greatest child of [parent] in a heap of [size] elements, or -1 at a leaf. *)
let greatest_child order heap size parent =
  let first = (3 * parent) + 1 in
  if first >= size then -1
  else
    let best =
      if first + 1 < size && order (get heap first) (get heap (first + 1)) < 0 then first + 1 else first
    in
    if first + 2 < size && order (get heap best) (get heap (first + 2)) < 0 then first + 2 else best

let rec sift_down order heap size hole x =
  let child = greatest_child order heap size hole in
  if child >= 0 && order (get heap child) x > 0 then begin
    set heap hole (get heap child);
    sift_down order heap size child x
  end
  else set heap hole x

let rec sink_hole order heap size hole =
  let child = greatest_child order heap size hole in
  if child < 0 then hole
  else begin
    set heap hole (get heap child);
    sink_hole order heap size child
  end

let rec sift_up order heap hole x =
  let parent = (hole - 1) / 3 in
  if hole > 0 && order (get heap parent) x < 0 then begin
    set heap hole (get heap parent);
    sift_up order heap parent x
  end
  else set heap hole x

let sort order array =
  let count = length array in
  for parent = ((count + 1) / 3) - 1 downto 0 do
    sift_down order array count parent (get array parent)
  done;
  for size = count - 1 downto 1 do
    let x = get array size in
    set array size (get array 0);
    if size = 1 then set array 0 x else sift_up order array (sink_hole order array size 0) x
  done

(* [stable_sort] is a merge sort with half an array of scratch space. *)

(* Merges the runs [xs.(x .. x_end - 1)] and [ys.(y .. y_end - 1)] to [target], from [index]. *)
let rec merge order xs x x_end ys y y_end target index =
  if x = x_end then blit ys y target index (y_end - y)
  else if y = y_end then blit xs x target index (x_end - x)
  else if order (get xs x) (get ys y) <= 0 then begin
    set target index (get xs x);
    merge order xs (x + 1) x_end ys y y_end target (index + 1)
  end
  else begin
    set target index (get ys y);
    merge order xs x x_end ys (y + 1) y_end target (index + 1)
  end

let rec insert order target low hole x =
  if hole > low && order (get target (hole - 1)) x > 0 then begin
    set target hole (get target (hole - 1));
    insert order target low (hole - 1) x
  end
  else set target hole x

let longest_insertion_sort = 5

(* Sorts [count] elements of [array] from [start], into [target] from [index]. *)
let rec sort_into order array start count target index =
  if count <= longest_insertion_sort then
    for offset = 0 to count - 1 do
      insert order target index (index + offset) (get array (start + offset))
    done
  else begin
    let front = count / 2 in
    let back = count - front in
    sort_into order array (start + front) back target (index + front);
    sort_into order array start front array (start + back);
    merge order array (start + back) (start + count) target (index + front) (index + count) target index
  end

let stable_sort order array =
  let count = length array in
  if count <= longest_insertion_sort then sort_into order array 0 count array 0
  else begin
    let front = count / 2 in
    let back = count - front in
    let scratch = make back (get array 0) in
    sort_into order array front back scratch 0;
    sort_into order array 0 front array back;
    merge order array back count scratch 0 back array 0
  end

let fast_sort order array = stable_sort order array

(* Sequences *)

let to_seq array =
  let rec from index () = if index < length array then Seq.Cons (get array index, from (index + 1)) else Seq.Nil in
  from 0

let to_seqi array =
  let rec from index () =
    if index < length array then Seq.Cons ((index, get array index), from (index + 1)) else Seq.Nil
  in
  from 0

let of_seq seq =
  match Seq.fold_left (fun earlier x -> x :: earlier) [] seq with
  | [] -> [||]
  | last :: _ as reversed ->
      let count = list_length 0 reversed in
      store_list (make count last) (count - 1) (-1) reversed

let compare order xs ys =
  let rec from index =
    if index = length xs then 0
    else match order (get xs index) (get ys index) with 0 -> from (index + 1) | unequal -> unequal
  in
  if length xs = length ys then from 0 else if length xs < length ys then -1 else 1
