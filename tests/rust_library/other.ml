type 'a bag = { mutable items : 'a list }

exception Stop

let bag_of items = { items }
let first bag = match bag.items with [] -> raise Stop | item :: _ -> item
