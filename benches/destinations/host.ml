(* Runs the map that the argument names. The caller limits the stack. *)
let map : int -> float =
  if Sys.argv.(1) = "destinations" then Maps.through_destinations else Maps.then_reverse

let () = print_float (map 10_000_000)
