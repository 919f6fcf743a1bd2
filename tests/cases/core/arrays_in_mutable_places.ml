(* An index or a value that replaces the array which it is for. *)

type table = { mutable cells : int array; mutable name : bytes; mutable next : table array }

let show a = Array.iter (Printf.printf "%d ") a; print_newline ()

let () =
  let t = { cells = [| 1; 2 |]; name = Bytes.of_string "ab"; next = [||] } in
  let old = t.cells in
  print_int t.cells.(t.cells <- [| 3; 4; 5 |]; 2);
  t.cells.(0) <- (t.cells <- [| 6 |]; 7);
  show old; show t.cells;
  Bytes.set t.name (t.name <- Bytes.of_string "xyz"; 1) (Bytes.get t.name 0);
  Printf.printf "%s %d\n" (Bytes.to_string t.name) (Bytes.length t.name);
  t.next <- [| { t with cells = [||] } |];
  t.next.(0) <- { t with next = [||] };
  show t.next.(0).cells;
  let grid = [| [| 1; 2 |]; [| 3 |] |] and row = ref [| 8 |] in
  grid.(0).(grid.(0) <- [| 9; 10; 11 |]; 2) <- !row.(row := [| 12; 13 |]; 1);
  Array.iter show grid;
  let attempt f = try print_int (f ()) with Invalid_argument _ -> print_char '!' in
  List.iter attempt
    [ (fun () -> grid.(2).(print_char 'a'; 0)); (fun () -> grid.(1).(1)); (fun () -> Array.length grid.(-1));
      (fun () -> !row.(2) <- 0; 0); (fun () -> Array.length !row) ]
