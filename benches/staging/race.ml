let rounds = 15

let timed best f =
  let start = Sys.time () in
  let result = Sys.opaque_identity f () in
  best := Float.min !best (Sys.time () -. start);
  result

let run name ~staged ~plain =
  let staged_time = ref infinity and plain_time = ref infinity in
  for _ = 1 to rounds do
    if not (Int.equal (timed staged_time staged) (timed plain_time plain)) then failwith (name ^ ": the results differ")
  done;
  Printf.printf "%-24s staged %7.2f ms   plain %7.2f ms   ratio %.2f\n%!" name (1000. *. !staged_time)
    (1000. *. !plain_time) (!staged_time /. !plain_time)
