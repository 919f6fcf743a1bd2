(* Corners of the library's conversions that random calls seldom reach. *)
let attempt f x = print_endline (try f x with failure -> Printexc.to_string failure)

let () =
  List.iter
    (attempt (fun text -> string_of_float (float_of_string text)))
    [ "0x"; "0x."; "0x.p0"; "0x.8"; "0x1p"; "0x1p+"; "0x1p2147483648"; "0x1p-2147483649"; "0x_1._8p_1" ];
  attempt (Int32.format "0x%X") (-1l);
  attempt (Int64.format "n=%5d") 42L;
  Printf.printf "[%.*s] [%.*s] [%*d]\n" 5 "ab" (-5) "ab" (-4) 7;
  Format.printf "@[<hov>%a@]|@." Format.pp_print_text "one  two\nthree "

(* A constant, a variable or a function is not suspended, but what only reduces to one is. *)
let () =
  let one = 1 and identity x = x in
  let forced = [ lazy 1; lazy one; lazy (identity 1); Lazy.from_fun (fun () -> 1) ] in
  List.iter (fun suspension -> Printf.printf "%b " (Lazy.is_val suspension)) forced;
  Printf.printf "%b\n" (Lazy.is_val (lazy (fun x -> x + one)))
let () = Printf.printf "[%5n][%-5N][%05l][%5ld]\n" 1 2 3 4l
