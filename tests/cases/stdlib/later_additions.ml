(* Values newer than 4.13, which emitted OCaml defines for itself. The results follow OCaml 5's manual. *)
let ints list = print_endline (String.concat " " (List.map string_of_int list))
let seq s = ints (List.of_seq s)
let attempt f = try f () with Invalid_argument _ -> print_endline "invalid" | Not_found -> print_endline "not found"

let () =
  let l = [ 1; 2; 3; 4 ] in
  ints (List.take 2 l @ List.drop 3 l @ List.take 9 [ 7 ] @ List.take_while (fun x -> x < 3) l @ List.drop_while (fun x -> x < 4) l);
  ints (List.filter_map Fun.id [ List.find_index (( = ) 3) l; ListLabels.find_index ~f:(( = ) 9) l; Array.find_index (( = ) 1) [| 1 |] ]);
  attempt (fun () -> ints (List.take (-1) l));
  let grid = Array.init_matrix 2 3 (fun row column -> (10 * row) + column) in
  Array.mapi_inplace (fun index x -> x * index) grid.(1);
  ints (List.concat_map Array.to_list (Array.to_list grid))

let () =
  let from = Seq.ints in
  seq (Seq.take 4 (Seq.drop 2 (from 0)));
  seq (Seq.take 5 (Seq.cycle (List.to_seq [ 1; 2 ])));
  seq (Seq.scan ( + ) 0 (Seq.init 4 succ));
  seq (Seq.take 6 (Seq.interleave (from 0) (Seq.iterate (( * ) 2) 10)));
  seq (Seq.sorted_merge compare (List.to_seq [ 1; 4 ]) (List.to_seq [ 2; 3; 5 ]));
  seq (Seq.map Seq.length (Seq.group ( = ) (List.to_seq [ 1; 1; 2; 3; 3; 3 ])));
  seq (Seq.concat (Seq.transpose (List.to_seq [ List.to_seq [ 1; 2; 3 ]; List.to_seq [ 4; 5 ] ])));
  ints (List.sort compare (List.of_seq (Seq.map_product ( * ) (Seq.init 2 succ) (List.to_seq [ 10; 100 ]))));
  let calls = ref 0 in
  let memo = Seq.memoize (Seq.init 3 (fun i -> incr calls; i)) and once = Seq.once (Seq.return 1) in
  seq (Seq.append memo memo);
  seq once;
  try seq once with Seq.Forced_twice -> ints [ !calls ]

let () =
  let a = Dynarray.create () in
  Dynarray.append_seq a (Seq.init 20 Fun.id);
  Dynarray.truncate a 5;
  Dynarray.set a 0 (Dynarray.pop_last a);
  Dynarray.append a (Dynarray.filter (fun x -> x > 2) a);
  ints (Dynarray.to_list a);
  seq (Dynarray.to_seq_rev (Dynarray.mapi ( + ) a));
  ints (Dynarray.fold_right List.cons a [ Dynarray.fold_left ( + ) 0 a ]);
  attempt (fun () -> ints [ Dynarray.get a 6 ]);
  attempt (fun () -> Dynarray.iter (Dynarray.add_last a) a);
  Dynarray.clear a;
  attempt (fun () -> ints [ Dynarray.pop_last a ])

let () =
  let decoded = String.get_utf_8_uchar "a\xC3\xA9" 1 in
  ints [ Uchar.to_int (Uchar.utf_decode_uchar decoded); Uchar.utf_decode_length decoded ];
  ints (List.map (fun s -> Bool.to_int (String.is_valid_utf_8 s)) [ "\xF0\x9F\x90\xAB"; "\xC0\x80"; "\xED\xA0\x80"; "\xE2\x82" ]);
  ints [ Bool.to_int (Random.int_in_range ~min:(-1) ~max:max_int >= -1); Random.int_in_range ~min:5 ~max:5 ];
  let path = Filename.temp_file "lines" "" in
  Out_channel.with_open_text path (fun out -> Out_channel.output_string out "1\n22\n333");
  ints (List.map String.length (In_channel.with_open_text path In_channel.input_lines));
  ints [ String.length (In_channel.with_open_bin path In_channel.input_all) ];
  Sys.remove path

let () =
  let module Max = Pqueue.MakeMax (Int) in
  let queue = Max.of_list [ 3; 9; 1; 9; 4; 7 ] in
  Max.add_iter queue List.iter [ 0; 8 ];
  seq (Seq.of_dispenser (fun () -> Max.pop_max queue));
  attempt (fun () -> ints [ Max.get_max_elt queue ]);
  let bytes = Bytes.make 4 '.' in
  let set index code = Bytes.set_utf_8_uchar bytes index (Uchar.of_int code) in
  let euro = set 0 0x20AC in
  ints [ euro; set 3 0xE9; Bool.to_int (Bytes.to_string bytes = "\xE2\x82\xAC.") ];
  ints [ Array.compare compare [| 9 |] [| 1; 2 |]; Array.compare compare [| 1; 3 |] [| 1; 2 |] ];
  ints [ Pair.fold ( - ) (Pair.swap (Pair.map succ pred (1, 9))); Pair.compare compare compare (1, 2) (1, 3) ]

type binding = Binding : 'a Type.Id.t * 'a -> binding
let rec find : type a. a Type.Id.t -> binding list -> a option = fun key -> function
  | [] -> None
  | Binding (other, value) :: rest -> (match Type.Id.provably_equal key other with Some Type.Equal -> Some value | None -> find key rest)
let sizes : int list Type.Id.t = Type.Id.make () and name = Type.Id.make ()
let all = [ Binding (sizes, [ 1; 2 ]); Binding (name, "n") ]
let () = Printf.printf "%s %d %b\n" (Option.get (find name all)) (List.length (Option.get (find sizes all))) (find (Type.Id.make ()) all = None)
module I = Sys.Immediate64.Make (Int) (Int64)
let zero : I.t = match I.repr with I.Immediate -> 0 | I.Non_immediate -> 0L
let () = print_endline (match I.repr with I.Immediate -> string_of_int zero | I.Non_immediate -> "boxed")
