(* ocamlopt evaluates an array literal of more than 256 items from the left. *)
let count = ref 0
let n k = incr count; k * !count

let long = [|
  n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1;
  n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3;
  n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5;
  n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0;
  n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2;
  n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4;
  n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6;
  n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1;
  n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3;
  n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5;
  n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0;
  n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2;
  n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4;
  n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6;
  n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1;
  n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3; n 4; n 5; n 6; n 0; n 1; n 2; n 3;
  n 9
|]

let () = Printf.printf "%d %d %d %d\n" long.(1) long.(128) long.(256) (Array.fold_left ( + ) 0 long)
