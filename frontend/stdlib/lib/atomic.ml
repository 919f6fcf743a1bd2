type 'a t = { mutable value : 'a }

let make value = { value }
let get cell = cell.value
let set cell value = cell.value <- value

let exchange cell value =
  let old = cell.value in
  cell.value <- value;
  old

let compare_and_set cell expected value =
  let same = cell.value == expected in
  if same then cell.value <- value;
  same

let fetch_and_add cell n = exchange cell (cell.value + n)
let incr cell = cell.value <- cell.value + 1
let decr cell = cell.value <- cell.value - 1
