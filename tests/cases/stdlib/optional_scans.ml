let show = function Some n -> print_int n | None -> print_string "none"

let () =
  List.iter (fun text -> show (Scanf.sscanf_opt text "%d+%d" ( + )); print_newline ()) [ "1+2"; "1-2"; "" ];
  show (Scanf.scanf_opt " %d" succ);
  try show (Scanf.sscanf_opt "x" "%s" int_of_string) with Failure _ -> print_endline " and a receiver's failure goes on"
