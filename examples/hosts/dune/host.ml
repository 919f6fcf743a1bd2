(* The library calls this. *)
let fuel_percent () : int = 10
