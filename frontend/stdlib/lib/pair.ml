type ('a, 'b) t = 'a * 'b

let make a b = (a, b)
let fst (a, _) = a
let snd (_, b) = b
let swap (a, b) = (b, a)
let fold f (a, b) = f a b

let map f g (a, b) =
  let a = f a in
  (a, g b)

let iter (f : 'a -> unit) (g : 'b -> unit) (a, b) =
  f a;
  g b

let map_fst f (a, b) = (f a, b)
let map_snd f (a, b) = (a, f b)
let equal same_first same_second (a, b) (c, d) = same_first a c && same_second b d
let compare first second (a, b) (c, d) = match first a c with 0 -> second b d | order -> order
