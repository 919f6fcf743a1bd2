type 'a t = 'a lazy_t

exception Undefined

external force : 'a t -> 'a = "%lazy_force"
external from_val : 'a -> 'a t = "%lazy_from_val"
external is_val : 'a t -> bool = "%lazy_is_val"

let force_val suspension = force suspension
let from_fun f = lazy (f ())
let map f suspension = lazy (f (force suspension))
let map_val f suspension = if is_val suspension then from_val (f (force suspension)) else map f suspension
let lazy_from_fun f = from_fun f
let lazy_from_val x = from_val x
let lazy_is_val suspension = is_val suspension
