type t = int

external neg : int -> int = "%int_neg"
external add : int -> int -> int = "%int_add"
external sub : int -> int -> int = "%int_sub"
external mul : int -> int -> int = "%int_mul"
external div : int -> int -> int = "%int_div"
external rem : int -> int -> int = "%int_mod"
external logand : int -> int -> int = "%int_and"
external logor : int -> int -> int = "%int_or"
external logxor : int -> int -> int = "%int_xor"
external shift_left : int -> int -> int = "%int_lsl"
external shift_right : int -> int -> int = "%int_asr"
external shift_right_logical : int -> int -> int = "%int_lsr"
external to_float : int -> float = "%float_of_int"
external of_float : float -> int = "%int_of_float"
external to_string : int -> string = "%string_of_int"
external equal : int -> int -> bool = "%equal"
external compare : int -> int -> int = "%compare"

let zero = 0
let one = 1
let minus_one = -1
let max_int = max_int
let min_int = min_int
let succ n = n + 1
let pred n = n - 1
let abs n = abs n
let lognot n = lnot n
let min (a : int) b = if a <= b then a else b
let max (a : int) b = if a >= b then a else b

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x
