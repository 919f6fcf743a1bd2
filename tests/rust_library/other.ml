type 'a bag = { mutable items : 'a list }

type 'a stream = Nil | Cons of 'a * 'a stream Lazy.t

let rec from n = Cons (n, lazy (from (n + 1)))
let rec take n = function Cons (x, (lazy rest)) when n > 0 -> x :: take (n - 1) rest | _ -> []

exception Stop

let bag_of items = { items }
let first bag = match bag.items with [] -> raise Stop | item :: _ -> item
