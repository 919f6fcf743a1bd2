(* Right to left, also where a tuple is matched or a local reference is assigned on the way. *)
let say text value = print_string text; value
let () =
  let a, b = (say "a" 1, say "b" 2) in
  ignore (say "c" a + say "d" b);
  ignore [ say "e" 1; say "f" 2 ];
  (match (say "g" 1, say "h" 2) with 1, _ -> () | _ -> ());
  (say "i" [| 0 |]).(say "j" 0) <- say "k" 1;
  let f ~x ~y = x - y in
  ignore (f ~y:(say "l" 1) ~x:(say "m" 2));
  let g ?(p = say "n" 1) ?(q = say "o" (p + 1)) (r, s) () = p + q + r + s in
  let partial = g (1, 2) in
  print_string "|";
  print_int (partial ());
  print_newline ()
