type t = int64

external neg : t -> t = "%int64_neg"
external add : t -> t -> t = "%int64_add"
external sub : t -> t -> t = "%int64_sub"
external mul : t -> t -> t = "%int64_mul"
external div : t -> t -> t = "%int64_div"
external rem : t -> t -> t = "%int64_rem"
external logand : t -> t -> t = "%int64_logand"
external logor : t -> t -> t = "%int64_logor"
external logxor : t -> t -> t = "%int64_logxor"
external shift_left : t -> int -> t = "%int64_shift_left"
external shift_right : t -> int -> t = "%int64_shift_right"
external shift_right_logical : t -> int -> t = "%int64_shift_right_logical"
external of_int : int -> t = "%int64_of_int"
external to_int : t -> int = "%int64_to_int"
external of_float : float -> t = "%int64_of_float"
external to_float : t -> float = "%int64_to_float"
external of_int32 : int32 -> t = "%int64_of_int32"
external to_int32 : t -> int32 = "%int64_to_int32"
external of_nativeint : nativeint -> t = "%int64_of_nativeint"
external to_nativeint : t -> nativeint = "%int64_to_nativeint"
external bits_of_float : float -> t = "%int64_bits_of_float"
external float_of_bits : t -> float = "%int64_float_of_bits"
external of_string : string -> t = "%int64_of_string"
external format : string -> t -> string = "%format_int64"
external unsigned_div : t -> t -> t = "%int64_unsigned_div"
external equal : t -> t -> bool = "%equal"
external compare : t -> t -> int = "%compare"

let zero = 0L
let one = 1L
let minus_one = -1L
let max_int = 0x7FFF_FFFF_FFFF_FFFFL
let min_int = 0x8000_0000_0000_0000L
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = logxor n (-1L)
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_rem n divisor = sub n (mul (unsigned_div n divisor) divisor)
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_to_int n = if shift_right_logical n 62 = 0L then Some (to_int n) else None
let to_string n = format "%d" n
let of_string_opt text = try Some (of_string text) with Failure _ -> None

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x
