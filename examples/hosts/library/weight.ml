(* Every started kilo is charged. *)
let billable_kilos (grams : int) : int = (grams + 999) / 1000
