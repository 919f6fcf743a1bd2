(* Corners of an evaluator that keeps variables in slots, moves last uses and shares match arms. *)
let show = Printf.printf "%s: %d\n"

(* Tail calls that permute, keep and repeat their arguments, with few of them and with many. *)
let rec rotate n a b c = if n = 0 then List.length a * 100 + List.length b * 10 + List.length c else rotate (n - 1) b a (a @ c)
let rec wide n a b c d e f = if n = 0 then a @ b @ c @ d @ e @ f else wide (n - 1) a c b (a @ d) f e
let () = show "rotate" (rotate 3 [ 1 ] [ 1; 2 ] []); show "wide" (List.fold_left (fun s x -> s * 3 + x) 0 (wide 3 [ 1 ] [ 2 ] [] [ 0 ] [ 1; 1 ] [ 2 ]))

(* A variable that a handler, a later turn or a failed guard still needs. *)
let handler l = try (if List.length l > 1 then raise Exit else 0) with Exit -> List.length l
let turns l = let sum = ref 0 in for _ = 1 to 3 do sum := !sum + List.length l done; !sum
let guards l = match l with _ when List.length l > 5 -> 0 | x :: _ when List.mem 9 l -> x | _ -> List.length l
let () = show "live" (handler [ 1; 2 ] * 100 + turns [ 1; 2 ] * 10 + guards [ 1; 2; 3 ])

(* Bindings do not follow later assignments. *)
type cell = { mutable now : int list; fixed : int }
let snapshots c a =
  let r = ref [ 1 ] in
  let old = !r and { now; _ } = c and field = c.now in
  r := []; c.now <- [];
  match a with [| x |] -> a.(0) <- 0; List.length (old @ now @ field) + x + c.fixed | _ -> 0
let floats () = let r = ref 1.5 in let kept = !r in r := !r +. 1.; let a = [| !r |] in r := !r *. 2.; int_of_float (kept +. a.(0) +. !r)
let () = show "snapshots" (snapshots { now = [ 1; 2 ]; fixed = 100 } [| 10 |]); show "floats" (floats ())

(* Or-patterns run a guard once, and several of them do not multiply. *)
let tries = ref 0
let once = function (Some x, _ | _, Some x) when (incr tries; x > 5) -> x | _ -> 0
let many = function (0 | 1), (0 | 1), ('a' .. 'z' | '_'), (`A n | `B (n, _)) -> n | _, 2, _, _ -> -2 | (1 | 5), _, _, `C -> -5 | _ -> -1
let () = let r = once (Some 1, Some 9) in show "once" (r * 10 + !tries)
let () = List.iter (fun v -> show "many" (many v)) [ (1, 0, 'q', `B (7, ())); (1, 2, '_', `A 3); (1, 1, '_', `C); (0, 0, 'Q', `A 1) ]

(* Functions of one group share their captures; each is still a value of its own. *)
let group k =
  let rec even n = if n = 0 then [ k ] else List.concat_map odd [ n - 1 ]
  and odd n = if n = 0 then [] else (fun () -> even (n - 1)) () in
  (even, odd)
let () = let even, odd = group 4 in show "group" (List.hd (even 6) + List.length (odd 6))

(* Too few arguments, then too many. *)
let staged a b = print_string "(ab)"; fun c -> print_string "(c)"; fun d e -> a + b + c + d + e
let () = let part = Sys.opaque_identity (staged 1) in show "staged" (part 2 3 4 5 + (part 0 0 0) 0)

(* Values that are defined in terms of themselves. *)
type knot = Knot of { label : int; next : unit -> knot }
let rec first = Knot { label = 1; next = to_second } and to_second () = second and second = Knot { label = 2; next = (fun () -> first) }
let rec counted = let calls = ref 0 in fun n -> incr calls; if n = 0 then !calls else counted (n - 1)
let () = let Knot { next; _ } = first in let Knot { label; _ } = next () in show "knots" (label * 10 + counted 3)

exception Moved of { mutable by : int; why : string }
let () = try raise (Moved { by = 1; why = "" }) with Moved r as e -> r.by <- 5; show "inline" (match e with Moved { by; why } -> by + String.length why | _ -> 0)
