type t = float
type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external neg : float -> float = "%float_neg"
external add : float -> float -> float = "%float_add"
external sub : float -> float -> float = "%float_sub"
external mul : float -> float -> float = "%float_mul"
external div : float -> float -> float = "%float_div"
external rem : float -> float -> float = "%mod_float"
external pow : float -> float -> float = "%pow"
external atan2 : float -> float -> float = "%atan2"
external hypot : float -> float -> float = "%hypot"
external copy_sign : float -> float -> float = "%copysign"
external sqrt : float -> float = "%sqrt"
external cbrt : float -> float = "%cbrt"
external exp : float -> float = "%exp"
external exp2 : float -> float = "%exp2"
external log : float -> float = "%log"
external log10 : float -> float = "%log10"
external log2 : float -> float = "%log2"
external expm1 : float -> float = "%expm1"
external log1p : float -> float = "%log1p"
external cos : float -> float = "%cos"
external sin : float -> float = "%sin"
external tan : float -> float = "%tan"
external acos : float -> float = "%acos"
external asin : float -> float = "%asin"
external atan : float -> float = "%atan"
external cosh : float -> float = "%cosh"
external sinh : float -> float = "%sinh"
external tanh : float -> float = "%tanh"
external acosh : float -> float = "%acosh"
external asinh : float -> float = "%asinh"
external atanh : float -> float = "%atanh"
external erf : float -> float = "%erf"
external erfc : float -> float = "%erfc"
external trunc : float -> float = "%trunc"
external round : float -> float = "%round"
external ceil : float -> float = "%ceil"
external floor : float -> float = "%floor"
external abs : float -> float = "%abs_float"
external fma : float -> float -> float -> float = "%fma"
external ldexp : float -> int -> float = "%ldexp"
external of_int : int -> float = "%float_of_int"
external to_int : float -> int = "%int_of_float"
external of_string : string -> float = "%float_of_string"
external to_string : float -> string = "%string_of_float"
external compare : float -> float -> int = "%compare"

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.141592653589793
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float
let of_string_opt text = float_of_string_opt text
let classify_float x = classify_float x
let frexp x = frexp x
let modf x = modf x
let equal x y = compare x y = 0
let is_nan (x : float) = x <> x
let is_finite x = abs x <= max_float
let is_infinite x = abs x > max_float
let is_integer x = is_finite x && trunc x = x
let sign_bit x = Int64.bits_of_float x < 0L

let next_after x target =
  if is_nan x || is_nan target then x +. target
  else if x = target then target
  else if x = 0. then copy_sign (Int64.float_of_bits 1L) target
  else Int64.float_of_bits (Int64.add (Int64.bits_of_float x) (if x < target = (x > 0.) then 1L else -1L))

let succ x = next_after x infinity
let pred x = next_after x neg_infinity

(* For numbers only; minus zero is below zero. *)
let is_below x y = x < y || (x = y && sign_bit x && not (sign_bit y))
let min x y = if is_nan x || is_below x y then x else y
let max x y = if is_nan y || is_below x y then y else x
let min_max x y = if is_nan x || is_nan y then (nan, nan) else (min x y, max x y)
let min_num x y = if is_nan x then y else if is_nan y then x else min x y
let max_num x y = if is_nan x then y else if is_nan y then x else max x y
let min_max_num x y = (min_num x y, max_num x y)

external hash_with : int -> int -> int -> t -> int = "%hash"

let seeded_hash seed x = hash_with 10 100 seed x
let hash x = hash_with 10 100 0 x

module Array = struct
  type t = { items : float array } [@@unboxed]

  let length a = Array.length a.items

  let check caller a start count = if start < 0 || count < 0 || start > length a - count then invalid_arg caller

  let check_lengths caller a b =
    if length a <> length b then invalid_arg ("Float.Array." ^ caller ^ ": arrays must have the same length")

  let get a index = a.items.(index)
  let set a index x = a.items.(index) <- x
  let unsafe_get a index = get a index
  let unsafe_set a index x = set a index x
  let make count x = if count < 0 then invalid_arg "Float.Array.create" else { items = Array.make count x }
  let create count = make count 0.
  let init count f = if count < 0 then invalid_arg "Float.Array.init" else { items = Array.init count f }
  let append a b = { items = Array.append a.items b.items }
  let concat arrays = { items = Array.concat (List.map (fun a -> a.items) arrays) }
  let copy a = { items = Array.copy a.items }

  let sub a start count =
    check "Float.Array.sub" a start count;
    { items = Array.sub a.items start count }

  let fill a start count x =
    check "Float.Array.fill" a start count;
    Array.fill a.items start count x

  let blit source start target index count =
    check "Float.array.blit" source start count;
    check "Float.array.blit" target index count;
    Array.blit source.items start target.items index count

  let iter2 f a b =
    check_lengths "iter2" a b;
    Array.iter2 f a.items b.items

  let map2 f a b =
    check_lengths "map2" a b;
    { items = Array.map2 f a.items b.items }

  let of_list list = { items = Array.of_list list }
  let of_seq seq = { items = Array.of_seq seq }
  let map f a = { items = Array.map f a.items }
  let mapi f a = { items = Array.mapi f a.items }
  let map_to_array f a = Array.map f a.items
  let map_from_array f array = { items = Array.map f array }
  let fold_left f init a = Array.fold_left f init a.items
  let fold_right f a init = Array.fold_right f a.items init
  let mem x a = Array.mem x a.items
  let mem_ieee x a = Array.exists (fun y -> x = y) a.items
  let iter f a = Array.iter f a.items
  let iteri f a = Array.iteri f a.items
  let for_all f a = Array.for_all f a.items
  let exists f a = Array.exists f a.items
  let sort f a = Array.sort f a.items
  let stable_sort f a = Array.stable_sort f a.items
  let fast_sort f a = Array.fast_sort f a.items
  let to_list a = Array.to_list a.items
  let to_seq a = Array.to_seq a.items
  let to_seqi a = Array.to_seqi a.items
end

module ArrayLabels = struct
  include Array

  let init count ~f = init count f
  let sub a ~pos ~len = sub a pos len
  let fill a ~pos ~len x = fill a pos len x
  let blit ~src ~src_pos ~dst ~dst_pos ~len = blit src src_pos dst dst_pos len
  let iter ~f a = iter f a
  let iteri ~f a = iteri f a
  let map ~f a = map f a
  let mapi ~f a = mapi f a
  let for_all ~f a = for_all f a
  let exists ~f a = exists f a
  let map_to_array ~f a = map_to_array f a
  let map_from_array ~f a = map_from_array f a
  let iter2 ~f a b = iter2 f a b
  let map2 ~f a b = map2 f a b
  let fold_left ~f ~init a = fold_left f init a
  let fold_right ~f a ~init = fold_right f a init
  let mem x ~set = mem x set
  let mem_ieee x ~set = mem_ieee x set
  let sort ~cmp a = sort cmp a
  let stable_sort ~cmp a = stable_sort cmp a
  let fast_sort ~cmp a = fast_sort cmp a
end
