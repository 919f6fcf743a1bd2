(* Formats that are read at run time. *)
let attempt f = try f () with Scanf.Scan_failure m | Failure m -> print_endline m
let () = Printf.printf (Scanf.format_from_string "[%5d|%-4s|%.2f|%*x|%a|%t|%Ld%%]\n%!" "%d%s%f%d%d%a%t%Ld") 1 "a" 2. 4 255 output_string "b" (fun c -> output_char c 'c') 9L
let () = Format.printf (Scanf.format_from_string "@[<v 2>%s@;<1 2>%B@]@." "%s%b") "x" true
let () = Scanf.sscanf "12:ab,7" (Scanf.format_from_string "%d:%s@,%_d" "%d%s") (Printf.printf "%d %s\n")
let () = print_endline (Scanf.sscanf_format "\"<%c>\" rest" "%c" (fun f -> Printf.sprintf f 'z'))
let () = List.iter (fun s -> attempt (fun () -> ignore (Scanf.format_from_string s "%d"))) [ "%s"; "%d%"; "%y"; "%{%d"; "\"%i" ]
let () = attempt (fun () -> Scanf.sscanf_format "x" "" ignore)
