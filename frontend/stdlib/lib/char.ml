type t = char

external code : char -> int = "%char_code"
external unsafe_chr : int -> char = "%char_of_code"
external escaped : char -> string = "%char_escaped"

let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else unsafe_chr n
let shift c offset = unsafe_chr (code c + offset)
let lowercase_ascii c = match c with 'A' .. 'Z' -> shift c 32 | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> shift c (-32) | _ -> c
let lowercase c = match c with '\192' .. '\214' | '\216' .. '\222' -> shift c 32 | _ -> lowercase_ascii c
let uppercase c = match c with '\224' .. '\246' | '\248' .. '\254' -> shift c (-32) | _ -> uppercase_ascii c
let compare a b = code a - code b
let equal (a : char) b = a = b

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x
