(* Every place where a missing pair of parentheses would change the program. *)
let show n = print_int n; print_char ' '
let ( ** ) a b = (10 * a) + b
let ( @@@ ) a b = a - b
let ( #+ ) a b = a - b
let ( !! ) r = !(!r)
let ( .%() ) a i = a.(i)
let ( let* ) x f = f x
type r = { mutable f : int -> int; mutable n : int }

let () =
  let x = Sys.opaque_identity 5 in
  List.iter show [ x - (2 - 1); x - 2 - 1; -x * -2; -(x + 1); - (-x); x - -1; (1 ** 2) ** 3; 1 ** 2 ** 3 ];
  List.iter show [ (9 @@@ 3) @@@ 1; 9 @@@ 3 @@@ 1; 9#+(3#+1); !!(ref (ref 4)); [| 7 |].%(0); abs (-3); (x lsl 1) lsl 2 ];
  let* y = x * (x + 1) / (2 * 3) in
  show y;
  let r = { f = (fun n -> n + 1); n = (if x > 0 then 1 else 2) } in
  r.f <- (fun n -> n * 2);
  r.n <- (show 0; r.f r.n);
  show !(ref r).n;
  show (!(ref (ref r))).contents.n;
  if x > 0 then (if x > 9 then show 1) else show 2;
  if x > 0 then (let z = 3 in show z) else show 4;
  (if x < 0 then let z = 5 in show z);
  (match x with 5 -> (match y with 0 -> show 6 | _ -> show 7) | _ -> show 8);
  (match x with 0 -> if y > 0 then (try show 9 with Exit -> ()) | _ -> show 10);
  (match x with 0 -> fun () -> (match y with 0 -> () | _ -> ()) | _ -> fun () -> show 11) ();
  (match Some (-1), 'c' with Some (-1 | 1), ('a' .. 'f' as c) -> show (Char.code c) | _ -> ());
  (match [ [ 1 ]; [] ] with ((a :: _) as l) :: _ -> show (a + List.length l) | _ -> ());
  (match lazy (Some 12) with lazy (Some n) -> show n | _ -> ());
  let a, b = (if x > 0 then 13 else 0), 14 in
  List.iter (fun f -> show (f ())) [ (fun () -> a); (fun () -> b) ];
  show (compare ((x > 1) = (y > 1)) ((false || true) && false));
  print_newline ();
  Printf.printf "%h %h %h %d %Ld %S %C\n" (-0.0) 1e300 (-.Float.of_int x) (-4611686018427387904) (-1L) "(*\"\\\n\255é" '\''
