(* [Bytes] reuses these functions on a shared view of its bytes, which is why several messages
   name both modules. *)

type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_get"
external unsafe_get : string -> int -> char = "%string_unsafe_get"
external sub : string -> int -> int -> string = "%string_sub"
external cat : string -> string -> string = "%string_concat"
external escaped : string -> string = "%string_escaped"
external equal : string -> string -> bool = "%equal"
external compare : string -> string -> int = "%compare"
external create : int -> bytes = "%bytes_create"
external set : bytes -> int -> char -> unit = "%bytes_set"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external unsafe_blit : string -> int -> bytes -> int -> int -> unit = "%string_unsafe_blit"
external unsafe_fill : bytes -> int -> int -> char -> unit = "%bytes_unsafe_fill"
external freeze : bytes -> string = "%bytes_to_string"
external thaw : string -> bytes = "%bytes_of_string"

let is_range start count length = start >= 0 && count >= 0 && start <= length - count

(* Building *)

let empty = ""
let copy s = sub s 0 (length s)
let of_bytes bytes = copy (freeze bytes)
let to_bytes s = thaw (copy s)

let make count c =
  let bytes = create count in
  unsafe_fill bytes 0 count c;
  freeze bytes

let init count f =
  let bytes = create count in
  for index = 0 to count - 1 do
    unsafe_set bytes index (f index)
  done;
  freeze bytes

let blit source start target index count =
  if is_range start count (length source) && is_range index count (length (freeze target)) then
    unsafe_blit source start target index count
  else invalid_arg "String.blit / Bytes.blit_string"

let fill bytes start count c =
  if is_range start count (length (freeze bytes)) then unsafe_fill bytes start count c
  else invalid_arg "String.fill / Bytes.fill"

let rec total_length sum gap = function
  | [] -> sum
  | s :: rest -> total_length (sum + gap + length s) gap rest

let rec blit_separated target index separator = function
  | [] -> freeze target
  | s :: rest ->
      unsafe_blit separator 0 target index (length separator);
      unsafe_blit s 0 target (index + length separator) (length s);
      blit_separated target (index + length separator + length s) separator rest

let concat separator = function
  | [] -> ""
  | first :: rest ->
      let target = create (total_length (length first) (length separator) rest) in
      unsafe_blit first 0 target 0 (length first);
      blit_separated target (length first) separator rest

(* Traversals *)

let iter f s =
  for index = 0 to length s - 1 do
    f (unsafe_get s index)
  done

let iteri f s =
  for index = 0 to length s - 1 do
    f index (unsafe_get s index)
  done

let map f s = init (length s) (fun index -> f (unsafe_get s index))
let mapi f s = init (length s) (fun index -> f index (unsafe_get s index))

let rec fold_from index f acc s =
  if index = length s then acc else fold_from (index + 1) f (f acc (unsafe_get s index)) s

let rec fold_before index f s acc =
  if index = 0 then acc else fold_before (index - 1) f s (f (unsafe_get s (index - 1)) acc)

let fold_left f init s = fold_from 0 f init s
let fold_right f s init = fold_before (length s) f s init

let rec skip_while test s index =
  if index < length s && test (unsafe_get s index) then skip_while test s (index + 1) else index

let for_all test s = skip_while test s 0 = length s
let exists test s = not (for_all (fun c -> not (test c)) s)

(* Case and blanks *)

let map_first f s = mapi (fun index c -> if index = 0 then f c else c) s
let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let capitalize_ascii s = map_first Char.uppercase_ascii s
let uncapitalize_ascii s = map_first Char.lowercase_ascii s
let uppercase s = map Char.uppercase s
let lowercase s = map Char.lowercase s
let capitalize s = map_first Char.uppercase s
let uncapitalize s = map_first Char.lowercase s
let is_blank = function ' ' | '\012' | '\n' | '\r' | '\t' -> true | _ -> false

let trim s =
  let start = skip_while is_blank s 0 in
  let stop = ref (length s) in
  while !stop > start && is_blank (unsafe_get s (!stop - 1)) do
    decr stop
  done;
  if !stop - start = length s then s else sub s start (!stop - start)

(* Searching. The helpers give -1 for a character that is absent. *)

let rec forward s index (c : char) =
  if index >= length s then -1 else if unsafe_get s index = c then index else forward s (index + 1) c

let rec backward s index (c : char) =
  if index < 0 || unsafe_get s index = c then index else backward s (index - 1) c

let forward_from caller s index c =
  if index < 0 || index > length s then invalid_arg caller else forward s index c

let backward_from caller s index c =
  if index < -1 || index >= length s then invalid_arg caller else backward s index c

let found index = if index < 0 then raise Not_found else index
let found_opt index = if index < 0 then None else Some index
let index s c = found (forward s 0 c)
let index_opt s c = found_opt (forward s 0 c)
let rindex s c = found (backward s (length s - 1) c)
let rindex_opt s c = found_opt (backward s (length s - 1) c)
let contains s c = forward s 0 c >= 0
let index_from s start c = found (forward_from "String.index_from / Bytes.index_from" s start c)

let index_from_opt s start c =
  found_opt (forward_from "String.index_from_opt / Bytes.index_from_opt" s start c)

let rindex_from s start c = found (backward_from "String.rindex_from / Bytes.rindex_from" s start c)

let rindex_from_opt s start c =
  found_opt (backward_from "String.rindex_from_opt / Bytes.rindex_from_opt" s start c)

let contains_from s start c = forward_from "String.contains_from / Bytes.contains_from" s start c >= 0

let rcontains_from s start c =
  if start < 0 || start >= length s then invalid_arg "String.rcontains_from / Bytes.rcontains_from"
  else backward s start c >= 0

let rec occurs_at s start part index =
  index = length part
  || (unsafe_get s (start + index) = unsafe_get part index && occurs_at s start part (index + 1))

let starts_with ~prefix s = length prefix <= length s && occurs_at s 0 prefix 0
let ends_with ~suffix s = length suffix <= length s && occurs_at s (length s - length suffix) suffix 0

let rec split_before stop separator s later =
  let cut = backward s (stop - 1) separator in
  let pieces = sub s (cut + 1) (stop - cut - 1) :: later in
  if cut < 0 then pieces else split_before cut separator s pieces

let split_on_char separator s = split_before (length s) separator s []

(* Sequences *)

let to_seqi s =
  let rec from index () =
    if index < length s then Seq.Cons ((index, unsafe_get s index), from (index + 1)) else Seq.Nil
  in
  from 0

let to_seq s =
  let rec from index () = if index < length s then Seq.Cons (unsafe_get s index, from (index + 1)) else Seq.Nil in
  from 0

let of_seq seq =
  let rec gather bytes count seq =
    match seq () with
    | Seq.Nil -> sub (freeze bytes) 0 count
    | Seq.Cons (c, rest) ->
        let bytes = if count < length (freeze bytes) then bytes else thaw (freeze bytes ^ freeze bytes) in
        unsafe_set bytes count c;
        gather bytes (count + 1) rest
  in
  gather (create 32) 0 seq

(* Binary integers *)

external read_le : string -> int -> int -> int64 = "%string_read_le"
external read_be : string -> int -> int -> int64 = "%string_read_be"
external to_int : int64 -> int = "%int64_to_int"
external to_int32 : int64 -> int32 = "%int64_to_int32"

let signed bits n = (n lsl (63 - bits)) asr (63 - bits)
let get_uint8 s index = int_of_char (get s index)
let get_int8 s index = signed 8 (get_uint8 s index)
let get_uint16_le s index = to_int (read_le s index 2)
let get_uint16_be s index = to_int (read_be s index 2)
let get_int16_le s index = signed 16 (get_uint16_le s index)
let get_int16_be s index = signed 16 (get_uint16_be s index)
let get_int32_le s index = to_int32 (read_le s index 4)
let get_int32_be s index = to_int32 (read_be s index 4)
let get_int64_le s index = read_le s index 8
let get_int64_be s index = read_be s index 8
let get_uint16_ne s index = get_uint16_le s index
let get_int16_ne s index = get_int16_le s index
let get_int32_ne s index = get_int32_le s index
let get_int64_ne s index = get_int64_le s index

(* UTF-8 *)

let get_utf_8_uchar s index =
  let first = get_uint8 s index in
  (* [low] and [high] bound the next byte, which rules out overlong forms and surrogates. *)
  let rec continue size read code low high =
    if read = size then Uchar.utf_decode size (Uchar.unsafe_of_int code)
    else
      let byte = if index + read < length s then get_uint8 s (index + read) else -1 in
      if byte < low || byte > high then Uchar.utf_decode_invalid read
      else continue size (read + 1) ((code lsl 6) lor (byte land 0x3F)) 0x80 0xBF
  in
  if first < 0x80 then continue 1 1 first 0 0
  else if first < 0xC2 || first > 0xF4 then Uchar.utf_decode_invalid 1
  else if first < 0xE0 then continue 2 1 (first land 0x1F) 0x80 0xBF
  else if first < 0xF0 then
    continue 3 1 (first land 0x0F) (if first = 0xE0 then 0xA0 else 0x80) (if first = 0xED then 0x9F else 0xBF)
  else continue 4 1 (first land 0x07) (if first = 0xF0 then 0x90 else 0x80) (if first = 0xF4 then 0x8F else 0xBF)

let is_valid_utf_8 s =
  let rec valid_from index =
    index >= length s
    ||
    let decoded = get_utf_8_uchar s index in
    Uchar.utf_decode_is_valid decoded && valid_from (index + Uchar.utf_decode_length decoded)
  in
  valid_from 0

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x
