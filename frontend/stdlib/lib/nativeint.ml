(* A native integer has 64 bits on every engine. *)

type t = nativeint

external wide : t -> int64 = "%int64_of_nativeint"
external native : int64 -> t = "%int64_to_nativeint"
external equal : t -> t -> bool = "%equal"
external compare : t -> t -> int = "%compare"

let size = 64
let zero = 0n
let one = 1n
let minus_one = -1n
let max_int = 0x7FFF_FFFF_FFFF_FFFFn
let min_int = 0x8000_0000_0000_0000n
let neg n = native (Int64.neg (wide n))
let succ n = native (Int64.succ (wide n))
let pred n = native (Int64.pred (wide n))
let abs n = native (Int64.abs (wide n))
let lognot n = native (Int64.lognot (wide n))
let add a b = native (Int64.add (wide a) (wide b))
let sub a b = native (Int64.sub (wide a) (wide b))
let mul a b = native (Int64.mul (wide a) (wide b))
let div a b = native (Int64.div (wide a) (wide b))
let rem a b = native (Int64.rem (wide a) (wide b))
let unsigned_div a b = native (Int64.unsigned_div (wide a) (wide b))
let unsigned_rem a b = native (Int64.unsigned_rem (wide a) (wide b))
let logand a b = native (Int64.logand (wide a) (wide b))
let logor a b = native (Int64.logor (wide a) (wide b))
let logxor a b = native (Int64.logxor (wide a) (wide b))
let min a b = native (Int64.min (wide a) (wide b))
let max a b = native (Int64.max (wide a) (wide b))
let shift_left n count = native (Int64.shift_left (wide n) count)
let shift_right n count = native (Int64.shift_right (wide n) count)
let shift_right_logical n count = native (Int64.shift_right_logical (wide n) count)
let of_int x = native (Int64.of_int x)
let of_float x = native (Int64.of_float x)
let of_int32 x = native (Int64.of_int32 x)
let to_int n = Int64.to_int (wide n)
let unsigned_to_int n = Int64.unsigned_to_int (wide n)
let to_float n = Int64.to_float (wide n)
let to_int32 n = Int64.to_int32 (wide n)
let to_string n = Int64.to_string (wide n)
let unsigned_compare a b = Int64.unsigned_compare (wide a) (wide b)
let format spec n = Int64.format spec (wide n)
let of_string_opt text = Option.map native (Int64.of_string_opt text)
let of_string text = match of_string_opt text with Some n -> n | None -> failwith "Nativeint.of_string"

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x
