(* The slots past [length] repeat some element. [wanted] is the capacity asked for, which cannot be
   allocated before there is an element to fill it with. *)
type 'a t = { mutable slots : 'a array; mutable length : int; mutable wanted : int }

let fail caller problem = invalid_arg ("Dynarray." ^ caller ^ ": " ^ problem)
let check_count caller count = if count < 0 then fail caller ("negative length " ^ string_of_int count)
let owning slots = { slots; length = Array.length slots; wanted = 0 }
let create () = owning [||]

let make count x =
  check_count "make" count;
  owning (Array.make count x)

let init count f =
  check_count "init" count;
  owning (Array.init count f)

let of_array array = owning (Array.copy array)
let of_list list = owning (Array.of_list list)
let of_seq seq = owning (Array.of_seq seq)
let to_array a = Array.sub a.slots 0 a.length
let to_list a = Array.to_list (to_array a)
let copy a = owning (to_array a)
let length a = a.length
let is_empty a = a.length = 0

(* Single elements *)

let out_of_bounds caller a index =
  if a.length = 0 then fail caller ("index " ^ string_of_int index ^ " out of bounds (empty dynarray)")
  else fail caller ("index " ^ string_of_int index ^ " out of bounds (0.." ^ string_of_int (a.length - 1) ^ ")")

let get a index = if index < 0 || index >= a.length then out_of_bounds "get" a index else a.slots.(index)
let set a index x = if index < 0 || index >= a.length then out_of_bounds "set" a index else a.slots.(index) <- x
let get_last a = if is_empty a then fail "get_last" "empty array" else a.slots.(a.length - 1)
let find_last a = if is_empty a then None else Some a.slots.(a.length - 1)

(* Growing and shrinking *)

let ensure_capacity a count =
  if count < 0 then fail "ensure_capacity" ("negative capacity " ^ string_of_int count) else a.wanted <- count

let add_last a x =
  if a.length = Array.length a.slots then begin
    let larger = Array.make (Int.max a.wanted ((2 * a.length) + 8)) x in
    Array.blit a.slots 0 larger 0 a.length;
    a.slots <- larger
  end;
  a.slots.(a.length) <- x;
  a.length <- a.length + 1

let append_iter a iter container = iter (fun x -> add_last a x) container
let append_array a array = append_iter a Array.iter array
let append_list a list = append_iter a List.iter list
let append_seq a seq = append_iter a Seq.iter seq

let truncate a count =
  check_count "truncate" count;
  if count < a.length then begin
    Array.fill a.slots count (a.length - count) a.slots.(0);
    a.length <- count
  end

let remove_last a = if a.length > 0 then truncate a (a.length - 1)
let clear a = truncate a 0

let reset a =
  a.slots <- [||];
  a.length <- 0;
  a.wanted <- 0

let pop_last_opt a =
  let last = find_last a in
  remove_last a;
  last

let pop_last a = match pop_last_opt a with Some x -> x | None -> raise Not_found

(* Traversals *)

let check_length a length =
  if a.length <> length then invalid_arg "Dynarray: the length changed during a traversal"

(* What [f] gives for one element of an array that must keep its [length]. *)
let visit a length f index =
  let result = f index a.slots.(index) in
  check_length a length;
  result

let iteri f a =
  let length = a.length in
  for index = 0 to length - 1 do
    visit a length f index
  done

let iter f a = iteri (fun _ x -> f x) a
let append a other = append_iter a iter other
let mapi f a = owning (Array.init a.length (visit a a.length f))
let map f a = mapi (fun _ x -> f x) a

let fold_left f init a =
  let acc = ref init in
  iter (fun x -> acc := f !acc x) a;
  !acc

let fold_right f a init =
  let length = a.length in
  let rec before index acc = if index = 0 then acc else before (index - 1) (visit a length (fun _ x -> f x acc) (index - 1)) in
  before length init

let filter_map f a =
  let kept = create () in
  iter (fun x -> match f x with Some y -> add_last kept y | None -> ()) a;
  kept

let filter test a = filter_map (fun x -> if test x then Some x else None) a

let find_mapi f a =
  let length = a.length in
  let rec from index =
    if index = length then None else match visit a length f index with None -> from (index + 1) | found -> found
  in
  from 0

let find_map f a = find_mapi (fun _ x -> f x) a
let find_opt test a = find_mapi (fun _ x -> if test x then Some x else None) a
let find_index test a = find_mapi (fun index x -> if test x then Some index else None) a
let exists test a = Option.is_some (find_index test a)
let for_all test a = not (exists (fun x -> not (test x)) a)
let mem wanted a = exists (fun x -> compare x wanted = 0) a

let rec stepping a length index step () =
  check_length a length;
  if index < 0 || index >= length then Seq.Nil else Seq.Cons (a.slots.(index), stepping a length (index + step) step)

let to_seq a = stepping a a.length 0 1
let to_seq_rev a = stepping a a.length (a.length - 1) (-1)
