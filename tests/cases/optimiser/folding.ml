(* Constants, known constructors and unused values: what acts must still act, in its turn. *)
let noisy label value = print_string label; value
let attempt f = try string_of_int (f ()) with e -> Printexc.to_string e
let zero = 0
let flip f a b = f b a
let first a _ = a
let scale ?(by = noisy "default " 2) n = n * by
let is_equal a b = compare a b = 0

exception Original
exception Renamed = Original

let () =
  List.iter (Printf.printf "%d ")
    [ max_int + 1; min_int - 1; -min_int; max_int * 3; min_int / -1; -7 / 2; -7 mod 2; 1 lsl 62;
      -1 lsr 1; -1 lsr 0; -8 asr 1; 6 land 3 lor 8 lxor 1; compare 'a' 'b'; compare true false ];
  print_endline (attempt (fun () -> let _unused = 1 / zero in 0));
  print_endline (attempt (fun () -> first 0 [||].(0)));
  Printf.printf "%d\n" (flip ( - ) (noisy "a" 1) (noisy "b" 3));
  Printf.printf "%d %d\n" (scale 4) (scale ~by:3 4);
  (match Some (noisy "c" 1, noisy "d" 2) with None -> () | Some (_, n) -> print_int n);
  (match Original with Renamed -> print_string " renamed" | _ -> print_string " other");
  (match (1, 'x') with 1, c when c = 'y' -> print_string " guard" | _ -> print_endline " passed");
  Printf.printf "%b %b %b\n" (is_equal nan nan) (is_equal "a" "a") (min nan 1. = 1.);
  let cell = ref 1 in
  Printf.printf "%d\n" (flip (fun old () -> old + !cell) (cell := 10) !cell);
  let (lazy _) = lazy (print_endline "forced") in
  let text = "shared" in
  let same a b = a == b in
  Printf.printf "%b\n" (same text text)

(* The variable of the second case is polymorphic. *)
let succeed () = print_string "ok "; Ok ()
let unless_failed x = match succeed () with Ok () -> x | Error cell -> ignore !cell; x
let () = print_endline (unless_failed "done")
