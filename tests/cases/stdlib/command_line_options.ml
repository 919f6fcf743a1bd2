(* An aligned list has its own [-help], which must still stop the parse. *)
let options =
  Arg.
    [ ("-n", Int (Printf.printf "n=%d "), "N\tcount");
      ("-mode", Tuple [ Symbol ([ "fast"; "slow" ], print_string); Bool (Printf.printf " %b ") ], " how");
      ("--", Rest (Printf.printf "<%s>"), "") ]

let parse options words =
  let argv = Array.of_list ("tool" :: String.split_on_char ' ' words) in
  try Arg.parse_argv ~current:(ref 0) argv options (Printf.printf "file=%s ") "usage:"; print_newline () with
  | Arg.Help text -> print_string ("help " ^ text)
  | Arg.Bad text -> print_endline (List.hd (String.split_on_char '\n' text))

let () =
  List.iter (parse options) [ "-n=3 a -mode slow true -- -n b"; "-n x"; "-mode idle"; "-q"; "-n"; "-help" ];
  List.iter (parse (Arg.align options)) [ "--help a"; "-help=1" ]
