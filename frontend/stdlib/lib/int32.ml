type t = int32

external neg : t -> t = "%int32_neg"
external add : t -> t -> t = "%int32_add"
external sub : t -> t -> t = "%int32_sub"
external mul : t -> t -> t = "%int32_mul"
external div : t -> t -> t = "%int32_div"
external rem : t -> t -> t = "%int32_rem"
external logand : t -> t -> t = "%int32_logand"
external logor : t -> t -> t = "%int32_logor"
external logxor : t -> t -> t = "%int32_logxor"
external shift_left : t -> int -> t = "%int32_shift_left"
external shift_right : t -> int -> t = "%int32_shift_right"
external shift_right_logical : t -> int -> t = "%int32_shift_right_logical"
external of_int : int -> t = "%int32_of_int"
external to_int : t -> int = "%int32_to_int"
external of_float : float -> t = "%int32_of_float"
external to_float : t -> float = "%int32_to_float"
external bits_of_float : float -> t = "%int32_bits_of_float"
external float_of_bits : t -> float = "%int32_float_of_bits"
external of_string : string -> t = "%int32_of_string"
external format : string -> t -> string = "%format_int32"
external unsigned_div : t -> t -> t = "%int32_unsigned_div"
external equal : t -> t -> bool = "%equal"
external compare : t -> t -> int = "%compare"

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = 0x7FFF_FFFFl
let min_int = 0x8000_0000l
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = logxor n (-1l)
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_rem n divisor = sub n (mul (unsigned_div n divisor) divisor)
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_to_int n = Some (to_int n land 0xFFFF_FFFF)
let to_string n = format "%d" n
let of_string_opt text = try Some (of_string text) with Failure _ -> None

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x
