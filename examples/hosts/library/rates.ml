(* Reads the table of rates. Only macros use this unit, so none of it is emitted. *)

type row = { country : string; base : int; per_kilo : int }

let parse_row (line : string) : row =
  match String.split_on_char ',' (String.trim line) with
  | [ country; base; per_kilo ] -> { country; base = int_of_string base; per_kilo = int_of_string per_kilo }
  | _ -> failwith ("expected a country, a base price and a price per kilo: " ^ line)

let parse (text : string) : row list = List.map parse_row (String.split_on_char '\n' (String.trim text))
