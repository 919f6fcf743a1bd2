type t = { code : int } [@@unboxed]

external format_int : string -> int -> string = "%format_int"

let unsafe_of_int code = { code }
let to_int u = u.code
let min = { code = 0 }
let max = { code = 0x10FFFF }
let bom = { code = 0xFEFF }
let rep = { code = 0xFFFD }
let is_valid code = (0 <= code && code <= 0xD7FF) || (0xE000 <= code && code <= 0x10FFFF)

let of_int code =
  if is_valid code then { code }
  else invalid_arg (format_int "%X" code ^ " is not an Unicode scalar value")

let succ u =
  match u.code with
  | 0xD7FF -> { code = 0xE000 }
  | 0x10FFFF -> invalid_arg "U+10FFFF has no successor"
  | code -> { code = code + 1 }

let pred u =
  match u.code with
  | 0xE000 -> { code = 0xD7FF }
  | 0 -> invalid_arg "U+0000 has no predecessor"
  | code -> { code = code - 1 }

let is_char u = u.code < 256
let of_char c = { code = Char.code c }
let unsafe_to_char u = Char.unsafe_chr u.code

let to_char u =
  if is_char u then unsafe_to_char u
  else invalid_arg ("U+" ^ format_int "%04X" u.code ^ " is not a latin1 character")

let equal a b = a.code = b.code
let compare a b = compare a.code b.code
let hash u = u.code

type utf_decode = { valid : bool; size : int; decoded : t }

let utf_decode size decoded = { valid = true; size; decoded }
let utf_decode_invalid size = { valid = false; size; decoded = rep }
let utf_decode_is_valid decode = decode.valid
let utf_decode_length decode = decode.size
let utf_decode_uchar decode = decode.decoded

let utf_8_byte_length u =
  let code = to_int u in
  if code < 0x80 then 1 else if code < 0x800 then 2 else if code < 0x10000 then 3 else 4

let utf_16_byte_length u = if to_int u < 0x10000 then 2 else 4
