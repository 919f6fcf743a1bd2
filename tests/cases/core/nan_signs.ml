(* The sign of a NaN is the processor's, also where a compiler could work it out. *)
let zero = 0.
let at_run_time = Sys.opaque_identity 0. /. Sys.opaque_identity 0.
let () =
  [ 0. /. 0.; zero /. zero; infinity -. infinity; 0. *. infinity ]
  |> List.iter (fun nan -> Printf.printf "%b\n" (Float.sign_bit nan = Float.sign_bit at_run_time))
