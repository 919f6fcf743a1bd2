(* Most functions look at the bytes as a string for the length of one call. *)

type t = bytes

external length : bytes -> int = "%bytes_length"
external get : bytes -> int -> char = "%bytes_get"
external set : bytes -> int -> char -> unit = "%bytes_set"
external create : int -> bytes = "%bytes_create"
external unsafe_get : bytes -> int -> char = "%bytes_unsafe_get"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external unsafe_fill : bytes -> int -> int -> char -> unit = "%bytes_unsafe_fill"
external unsafe_blit_string : string -> int -> bytes -> int -> int -> unit = "%string_unsafe_blit"
external unsafe_to_string : bytes -> string = "%bytes_to_string"
external unsafe_of_string : string -> bytes = "%bytes_of_string"
external view : bytes -> string = "%bytes_to_string"
external own : string -> bytes = "%bytes_of_string"
external equal : bytes -> bytes -> bool = "%equal"
external compare : bytes -> bytes -> int = "%compare"

let empty = create 0
let make count c = own (String.make count c)
let init count f = own (String.init count f)
let of_string s = String.to_bytes s
let to_string b = String.of_bytes b
let copy b = of_string (view b)
let sub_string b start count = String.sub (view b) start count
let sub b start count = own (sub_string b start count)
let cat a b = own (view a ^ view b)
let concat separator list = own (String.concat (view separator) (List.map view list))
let fill b start count c = String.fill b start count c
let blit_string source start target index count = String.blit source start target index count
let unsafe_blit source start target index count = unsafe_blit_string (view source) start target index count

let blit source start target index count =
  if count < 0 || start < 0 || start > length source - count || index < 0 || index > length target - count
  then invalid_arg "Bytes.blit"
  else unsafe_blit source start target index count

let checked_add a b =
  let sum = a + b in
  if a < 0 = (b < 0) && sum < 0 <> (a < 0) then invalid_arg "Bytes.extend" else sum

let extend b left right =
  let extended = create (checked_add (checked_add (length b) left) right) in
  let start = max 0 (-left) and index = max 0 left in
  let count = min (length b - start) (length extended - index) in
  if count > 0 then unsafe_blit b start extended index count;
  extended

let iter f b = String.iter f (view b)
let iteri f b = String.iteri f (view b)
let map f b = own (String.map f (view b))
let mapi f b = own (String.mapi f (view b))
let fold_left f init b = String.fold_left f init (view b)
let fold_right f b init = String.fold_right f (view b) init
let for_all test b = String.for_all test (view b)
let exists test b = String.exists test (view b)
let trim b = of_string (String.trim (view b))
let escaped b = of_string (String.escaped (view b))
let uppercase_ascii b = own (String.uppercase_ascii (view b))
let lowercase_ascii b = own (String.lowercase_ascii (view b))
let capitalize_ascii b = own (String.capitalize_ascii (view b))
let uncapitalize_ascii b = own (String.uncapitalize_ascii (view b))
let uppercase b = own (String.uppercase (view b))
let lowercase b = own (String.lowercase (view b))
let capitalize b = own (String.capitalize (view b))
let uncapitalize b = own (String.uncapitalize (view b))

let index b c = String.index (view b) c
let index_opt b c = String.index_opt (view b) c
let rindex b c = String.rindex (view b) c
let rindex_opt b c = String.rindex_opt (view b) c
let contains b c = String.contains (view b) c
let index_from b start c = String.index_from (view b) start c
let index_from_opt b start c = String.index_from_opt (view b) start c
let rindex_from b start c = String.rindex_from (view b) start c
let rindex_from_opt b start c = String.rindex_from_opt (view b) start c
let contains_from b start c = String.contains_from (view b) start c
let rcontains_from b start c = String.rcontains_from (view b) start c
let starts_with ~prefix b = String.starts_with ~prefix:(view prefix) (view b)
let ends_with ~suffix b = String.ends_with ~suffix:(view suffix) (view b)
let split_on_char separator b = List.map own (String.split_on_char separator (view b))
let to_seq b = String.to_seq (view b)
let to_seqi b = String.to_seqi (view b)
let of_seq seq = own (String.of_seq seq)
let is_valid_utf_8 b = String.is_valid_utf_8 (view b)
let get_utf_8_uchar b index = String.get_utf_8_uchar (view b) index

(* Binary integers *)

external write_le : bytes -> int -> int -> int64 -> unit = "%bytes_write_le"
external write_be : bytes -> int -> int -> int64 -> unit = "%bytes_write_be"
external of_int : int -> int64 = "%int64_of_int"
external of_int32 : int32 -> int64 = "%int64_of_int32"

let get_uint8 b index = String.get_uint8 (view b) index
let get_int8 b index = String.get_int8 (view b) index
let get_uint16_le b index = String.get_uint16_le (view b) index
let get_uint16_be b index = String.get_uint16_be (view b) index
let get_uint16_ne b index = String.get_uint16_ne (view b) index
let get_int16_le b index = String.get_int16_le (view b) index
let get_int16_be b index = String.get_int16_be (view b) index
let get_int16_ne b index = String.get_int16_ne (view b) index
let get_int32_le b index = String.get_int32_le (view b) index
let get_int32_be b index = String.get_int32_be (view b) index
let get_int32_ne b index = String.get_int32_ne (view b) index
let get_int64_le b index = String.get_int64_le (view b) index
let get_int64_be b index = String.get_int64_be (view b) index
let get_int64_ne b index = String.get_int64_ne (view b) index
let set_uint8 b index n = write_le b index 1 (of_int n)
let set_int8 b index n = set_uint8 b index n
let set_uint16_le b index n = write_le b index 2 (of_int n)
let set_int16_le b index n = write_le b index 2 (of_int n)
let set_int32_le b index n = write_le b index 4 (of_int32 n)
let set_int64_le b index n = write_le b index 8 n
let set_uint16_be b index n = write_be b index 2 (of_int n)
let set_int16_be b index n = write_be b index 2 (of_int n)
let set_int32_be b index n = write_be b index 4 (of_int32 n)
let set_int64_be b index n = write_be b index 8 n
let set_uint16_ne b index n = write_le b index 2 (of_int n)
let set_int16_ne b index n = write_le b index 2 (of_int n)
let set_int32_ne b index n = write_le b index 4 (of_int32 n)
let set_int64_ne b index n = write_le b index 8 n

let set_utf_8_uchar b index u =
  if index < 0 || index >= length b then invalid_arg "index out of bounds";
  let code = Uchar.to_int u and trailing = Uchar.utf_8_byte_length u - 1 in
  if index + trailing >= length b then 0
  else begin
    let lead = if trailing = 0 then 0 else (0xFF80 lsr trailing) land 0xFF in
    set_uint8 b index (lead lor (code lsr (6 * trailing)));
    for place = 1 to trailing do
      set_uint8 b (index + place) (0x80 lor ((code lsr (6 * (trailing - place))) land 0x3F))
    done;
    trailing + 1
  end
