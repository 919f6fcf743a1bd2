(* The start of each program that behaviour.rs generates: descriptions of types, from
   which calls with random arguments are made and logged. The description of a type [M.t] is
   called [m_t']. *)

type 'a ty = { draw : unit -> 'a; show : 'a -> string }

let state = ref (int_of_string Sys.argv.(1))

let bits () : int =
  state := (!state * 2862933555777941757) + 3037000493;
  !state lsr 31

let below (bound : int) : int = bits () mod bound
let pick (choices : 'a array) : 'a = choices.(below (Array.length choices))
let log (text : string) : unit = print_string text; print_char ' '
let one_of (show : 'a -> string) (choices : 'a array) : 'a ty = { draw = (fun () -> pick choices); show }

let mapped (into : 'a -> 'b) (back : 'b -> 'a) (ty : 'a ty) : 'b ty =
  { draw = (fun () -> into (ty.draw ())); show = (fun x -> ty.show (back x)) }

(* Base types *)

let unit' = one_of (fun () -> "()") [| () |]
let bool' = one_of string_of_bool [| true; false |]
let item = { draw = (fun () -> below 24); show = string_of_int }
let int' = { draw = (fun () -> below (pick [| 4; 8; 16 |]) - 1); show = string_of_int }

let int64' =
  let draw () =
    let noise = Int64.logxor (Int64.shift_left (Int64.of_int (bits ())) 32) (Int64.of_int (bits ())) in
    pick [| noise; Int64.shift_right noise (below 64); Int64.of_int (int'.draw ()); Int64.min_int; Int64.max_int |]
  in
  { draw; show = Int64.to_string }

let wide = { draw = (fun () -> pick [| Int64.to_int (int64'.draw ()); int'.draw (); max_int; min_int |]); show = string_of_int }
let int32' = { draw = (fun () -> pick [| Int64.to_int32 (int64'.draw ()); Int32.min_int |]); show = Int32.to_string }
let nativeint' = mapped Int64.to_nativeint Int64.of_nativeint int64'

let float' =
  let special = [| 0.; -0.; 1.; 0.5; -2.5; 1e100; 5e-324; max_float; infinity; neg_infinity; 0.1; 1e15 |] in
  let draw () =
    let scaled = ldexp (float (bits () - 0x7FFF_FFFF)) (below 60 - 50) in
    pick [| pick special; scaled; scaled; float (below 2000 - 1000) /. 8. |]
  in
  { draw; show = (fun x -> if x <> x then "nan" else Printf.sprintf "%h" x) }

let char' =
  let draw () = pick [| pick [| 'a'; 'b'; 'Z'; ' '; '/'; '.' |]; pick [| 'a'; '\n'; '"'; '\''; '\\' |]; Char.chr (below 256) |] in
  { draw; show = (fun c -> "'" ^ Char.escaped c ^ "'") }

let text_of (draw_part : unit -> string) : string ty =
  let draw () = String.concat "" (List.init (below (pick [| 4; 12 |])) (fun _ -> draw_part ())) in
  { draw; show = (fun s -> "\"" ^ String.escaped s ^ "\"") }

let made_of (parts : string array) : string ty = text_of (fun () -> pick parts)
let string' = text_of (fun () -> String.make 1 (char'.draw ()))
let bytes' = mapped Bytes.of_string Bytes.to_string string'
let numeral = made_of [| "0"; "1"; "7"; "9"; "25"; "4611686018427387904"; "-"; "_"; "0x"; "0b"; "0u"; "."; "e"; "f"; "p"; "0x1p" |]
let uchar_t' = mapped Uchar.of_int Uchar.to_int (one_of string_of_int [| 0; 65; 233; 0x7FF; 0xD7FF; 0xE000; 0x1F42B; 0x10FFFF |])

(* Containers *)

let list' (ty : 'a ty) : 'a list ty =
  {
    draw = (fun () -> List.init (below (pick [| 2; 5; 30 |])) (fun _ -> ty.draw ()));
    show = (fun list -> "[" ^ String.concat ";" (List.map ty.show list) ^ "]");
  }

let array' (ty : 'a ty) : 'a array ty = mapped Array.of_list Array.to_list (list' ty)
let ref' (ty : 'a ty) : 'a ref ty = mapped ref ( ! ) ty

let seq_t' (ty : 'a ty) : 'a Seq.t ty =
  let noisy list = Seq.map (fun x -> log "next"; x) (List.to_seq list) in
  mapped noisy List.of_seq (list' ty)

let pair (a : 'a ty) (b : 'b ty) : ('a * 'b) ty =
  {
    draw = (fun () -> let x = a.draw () in (x, b.draw ()));
    show = (fun (x, y) -> let first = a.show x in "(" ^ first ^ "," ^ b.show y ^ ")");
  }

let triple (a : 'a ty) (b : 'b ty) (c : 'c ty) : ('a * 'b * 'c) ty =
  mapped (fun (x, (y, z)) -> (x, y, z)) (fun (x, y, z) -> (x, (y, z))) (pair a (pair b c))

let result' (a : 'a ty) (b : 'b ty) : ('a, 'b) result ty =
  {
    draw = (fun () -> if below 3 > 0 then Ok (a.draw ()) else Error (b.draw ()));
    show = (function Ok x -> "+" ^ a.show x | Error y -> "!" ^ b.show y);
  }

let option' (ty : 'a ty) : 'a option ty = mapped Result.to_option (Option.to_result ~none:()) (result' ty unit')

let either_t' (a : 'a ty) (b : 'b ty) : ('a, 'b) Either.t ty =
  mapped (Result.fold ~ok:Either.left ~error:Either.right) (Either.fold ~left:Result.ok ~right:Result.error) (result' a b)

(* A callback logs its argument, and answers at random. *)
let callback (argument : 'a ty) (answer : 'b ty) : ('a -> 'b) ty =
  { draw = (fun () x -> log ("<" ^ argument.show x); answer.draw ()); show = (fun _ -> "fn") }

(* Distinct items may be equal in this order, which shows whether a sort is stable. *)
let order (ty : 'a ty) : ('a -> 'a -> int) ty =
  let rank x = Hashtbl.hash x mod 11 in
  { draw = (fun () x y -> log (ty.show x ^ "?" ^ ty.show y); rank x - rank y); show = (fun _ -> "order") }

(* The layout of a value, which differs between two trees of the same elements. *)
let with_shape (ty : 'a ty) : 'a ty =
  { ty with show = (fun x -> ty.show x ^ "#" ^ string_of_int (Hashtbl.hash_param 256 256 x)) }

(* Calls *)

let result (ty : 'a ty) (value : 'a) : unit = log ("= " ^ ty.show value)

(* An argument is shown again after the call, which may have changed it. *)
let arg (ty : 'a ty) (rest : 'b -> unit) (f : 'a -> 'b) : unit =
  let x = ty.draw () in
  log (ty.show x);
  (try rest (f x) with failure -> log ("raises " ^ Printexc.to_string failure));
  log (ty.show x)

let calls : (unit -> unit) list ref = ref []

let call (name : string) (make : 'f -> unit) (f : 'f) : unit =
  calls := (fun () -> log name; make f; print_char '\n') :: !calls

(* Makes the calls in a random order, so that modules with a state go through many. *)
let run () : unit =
  let calls = Array.of_list !calls in
  for _ = 1 to int_of_string Sys.argv.(2) * Array.length calls do
    pick calls ()
  done
