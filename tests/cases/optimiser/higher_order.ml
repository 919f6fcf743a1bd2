(* Functions that are copied for their arguments keep their order of effects and their sharing. *)
let noisy label value = print_string label; value
let show xs = print_endline (String.concat " " (List.map string_of_int xs))

(* Swaps its functions on every call. *)
let rec alternate f g = function [] -> [] | x :: rest -> let y = f x in y :: alternate g f rest

(* Its continuation is new on every call. *)
let rec count n k = if n = 0 then k 0 else count (n - 1) (fun total -> k (total + n))

type tree = Node of int * tree list

let rec visit f (Node (x, children)) = f x; visit_all f children
and visit_all f = function [] -> () | first :: rest -> visit f first; visit_all f rest

let rec total (Node (x, children)) = List.fold_left (fun sum child -> sum + total child) x children
let rec until_done step = if step () then until_done step

type 'a nest = Flat of 'a | Deep of ('a * 'a) nest

let rec size : 'a. (int -> int) -> 'a nest -> int =
 fun grow -> function Flat _ -> 1 | Deep inner -> grow (size grow inner)

type _ witness = Int : int witness | Text : string witness

let apply : type a. a witness -> (a -> a) -> a = fun witness f ->
  match witness with Int -> f 1 | Text -> f "t"

let bump : type a. a witness -> a list -> a list = fun witness xs ->
  match witness with Int -> List.map (fun x -> x + 1) xs | Text -> List.map String.uppercase_ascii xs

type self = Self of (self -> int -> int)

let spin (Self f as self) n = if n = 0 then 0 else f self (n - 1)
let lengths lists = List.map (fun list -> List.fold_left (fun n _ -> n + 1) 0 list) lists
let make_counter () = let n = ref 0 in fun () -> incr n; !n
let next = make_counter ()
let staged x = print_string "stage "; fun y -> x + y
let sum = List.fold_left ( + ) 0

let () =
  show (List.map (noisy "f" (fun x -> noisy "x" (x * 2))) (noisy "l" [ 1; 2 ]));
  show (alternate succ (fun x -> x * 10) [ 1; 2; 3; 4; 5 ]);
  show [ count 10 (fun total -> total); size (fun n -> 2 * n) (Deep (Deep (Flat ((1, 2), (3, 4))))) ];
  let tree = Node (1, [ Node (2, [ Node (3, []) ]); Node (4, []) ]) in
  visit print_int tree;
  show [ total tree ];
  let left = ref 1_000_000 in
  until_done (fun () -> decr left; !left > 0);
  show (apply Int succ :: !left :: bump Int [ 1 ]);
  print_endline (String.concat "" (apply Text (fun s -> s ^ s) :: bump Text [ "u" ]));
  show [ spin (Self spin) 5 ];
  show (lengths [ [ "a" ]; [] ] @ lengths [ [ 1.; 2. ] ]);
  let other = make_counter () in
  show (List.map (fun _ -> next () * 10 + other ()) [ (); () ]);
  show (List.map (staged 1) [ 1; 2 ]);
  show [ staged (noisy "a" 1) (noisy "b" 2); sum [ 1; 2; 3 ] ];
  let exception Found of int in
  (try Array.iteri (fun i x -> if x = 'c' then raise (Found i)) [| 'a'; 'c' |] with Found i -> show [ i ]);
  let descending a b = compare b a in
  show (List.sort descending [ 2; 9; 4; 7; 1 ] @ List.sort_uniq descending [ 3; 3; 5 ])
