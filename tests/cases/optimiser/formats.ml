(* Literal formats: the order of effects, partial application, wrappers and every sink. *)
let noisy label value = print_string label; value
let fail fmt = Printf.ksprintf failwith fmt
let say = Printf.printf
let shared : (int -> string -> unit, out_channel, unit) format = "%d/%s\n"
let pair channel (a, b) = Printf.fprintf channel "(%d, %d)" a b

let () =
  Printf.printf "[%d %s]\n" (noisy "a" 1) (noisy "b" "two");
  let rest = Printf.printf "[%d %d]\n" (noisy "c" 3) in
  print_string "d";
  rest 4;
  rest 5;
  List.iter (Printf.printf "%3d|") [ 1; 22 ];
  say "%-4s|%S|%c|%C|%b|%5B|%%|@@|@[\n" "x" "q\n" 'c' '\t' true false;
  say "%i %+d %05d %x %#X %o %u\n" 1 2 (-3) 255 255 8 (-1);
  say "%ld %Lx %nd %.2f %e %g %F\n" 1l (-1L) 3n 1.005 2. 1e20 3.;
  say "%*d|%-*.*f|%!\n" 4 7 8 2 3.14159;
  Printf.printf shared 6 "six";
  Printf.printf shared 7 "seven";
  Printf.printf "%a%t\n" pair (1, 2) (fun channel -> output_string channel "!");
  Printf.printf "%(%d%)\n" "<%d>" 8;
  (try fail "bad %s %d" "thing" 9 with Failure message -> print_endline message);
  Printf.kfprintf (fun _ suffix -> print_endline suffix) stdout "%d" 10 (noisy "e" "th")

let () =
  let buffer = Buffer.create 1 in
  let twice buffer n = Printf.bprintf buffer "%d%d" n n in
  Printf.bprintf buffer "%s-%a%!" "b" twice 4;
  Printf.kbprintf (fun buffer -> print_endline (Buffer.contents buffer)) buffer "-%c" 'z';
  print_endline (Printf.sprintf "%a %t" (fun () s -> noisy "1" s) "x" (fun () -> noisy "2" "y"));
  let text = "same" in
  Printf.printf "%b %S\n" (Printf.sprintf "%s" text == text) (Printf.sprintf "")
