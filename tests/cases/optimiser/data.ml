(* Data that is never built, built once, or built front to back. *)
let noisy label value = print_string label; value
let show xs = print_endline (String.concat " " (List.map string_of_int xs))

type point = { x : int; y : int; label : string }

let origin () = { x = noisy "x" 1; y = noisy "y" 2; label = noisy "l" "o" }
let norm p = p.x * p.x + p.y * p.y
let rec map f = function [] -> [] | x :: rest -> f x :: map f rest

let rec merge xs ys =
  match (xs, ys) with
  | [], rest | rest, [] -> rest
  | x :: more, y :: _ when x <= y -> x :: merge more ys
  | _, y :: more -> y :: merge xs more

let rec stutter = function [] -> [] | 0 :: _ -> raise Exit | x :: rest -> x :: x :: stutter rest
let steps n = if n < 0 then failwith "negative" else List.map (fun (a, b) -> a * n + b) [ (1, 0); (0, -1) ]
let cells () = [ ref 0; ref 0 ]

let () =
  let p = origin () in
  let moved = { p with x = p.x + 2 } in
  show [ norm moved; moved.y ];
  show (map (fun n -> n * 2) [ 1; 2; 3 ]);
  show (map (fun n -> noisy (string_of_int n) n) [ 1; 2; 3 ]);
  let seen = ref 0 in
  show (map (fun n -> incr seen; n + !seen) [ 1; 2; 3 ]);
  show (merge [ 1; 4; 5 ] [ 2; 3; 6 ]);
  show (stutter [ 1; 2 ] @ try stutter [ 3; 0 ] with Exit -> []);
  List.iter (fun n -> try show (steps n) with Failure message -> print_endline message) [ 2; -1; 3; -2 ];
  List.iter incr (cells ());
  show (List.map ( ! ) (cells ()))
