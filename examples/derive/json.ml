type t =
  | Null
  | Bool of bool
  | Int of int
  | Float of float
  | String of string
  | Array of t list
  | Object of (string * t) list

exception Error of string

(* Writing *)

let add_quoted out text =
  let add = function
    | ('"' | '\\') as c -> Printf.bprintf out "\\%c" c
    | '\n' -> Buffer.add_string out "\\n"
    | c when c < ' ' -> Printf.bprintf out "\\u%04x" (Char.code c)
    | c -> Buffer.add_char out c
  in
  Buffer.add_char out '"';
  String.iter add text;
  Buffer.add_char out '"'

let float_text x =
  if not (Float.is_finite x) then raise (Error "JSON has only finite numbers");
  let short = Printf.sprintf "%.15g" x in
  let text = if float_of_string short = x then short else Printf.sprintf "%.17g" x in
  if String.contains text '.' || String.contains text 'e' then text else text ^ ".0"

let add_items out opening closing add_item items =
  Buffer.add_char out opening;
  List.iteri (fun index item -> if index > 0 then Buffer.add_char out ','; add_item out item) items;
  Buffer.add_char out closing

let rec add out = function
  | Null -> Buffer.add_string out "null"
  | Bool b -> Buffer.add_string out (string_of_bool b)
  | Int n -> Buffer.add_string out (string_of_int n)
  | Float x -> Buffer.add_string out (float_text x)
  | String text -> add_quoted out text
  | Array items -> add_items out '[' ']' add items
  | Object members -> add_items out '{' '}' add_member members

and add_member out (name, value) =
  add_quoted out name;
  Buffer.add_char out ':';
  add out value

let to_string json =
  let out = Buffer.create 64 in
  add out json;
  Buffer.contents out

(* Reading *)

type reader = { text : string; mutable position : int }

let fail reader wanted = raise (Error (Printf.sprintf "expected %s at offset %d" wanted reader.position))
let sees reader test = reader.position < String.length reader.text && test reader.text.[reader.position]
let advance reader = reader.position <- reader.position + 1
let accept reader choices = sees reader (String.contains choices) && (advance reader; true)
let rec accept_all reader choices = if accept reader choices then accept_all reader choices
let skip_blanks reader = accept_all reader " \t\r\n"
let token reader choices = skip_blanks reader; accept reader choices
let require reader mark = if not (token reader mark) then fail reader mark
let since reader start = String.sub reader.text start (reader.position - start)

let number reader =
  let start = reader.position in
  let digits () = if accept reader "0123456789" then accept_all reader "0123456789" else fail reader "a digit" in
  ignore (accept reader "-");
  if not (accept reader "0") then digits ();
  if accept reader "." then digits ();
  if accept reader "eE" then (ignore (accept reader "+-"); digits ());
  let text = since reader start in
  match int_of_string_opt text with Some n -> Int n | None -> Float (float_of_string text)

let code_unit reader =
  let start = reader.position in
  for _ = 1 to 4 do
    if not (accept reader "0123456789abcdefABCDEF") then fail reader "a hexadecimal digit"
  done;
  int_of_string ("0x" ^ since reader start)

let code_point reader =
  let first = code_unit reader in
  if Uchar.is_valid first then Uchar.of_int first
  else
    let second = if first < 0xDC00 && accept reader "\\" && accept reader "u" then code_unit reader else 0 in
    if second land 0xFC00 <> 0xDC00 then fail reader "a surrogate pair"
    else Uchar.of_int (0x10000 + ((first land 0x3FF) lsl 10) + (second land 0x3FF))

let add_escape reader out =
  let letters = "\"\\/bfnrt" and meanings = "\"\\/\b\012\n\r\t" in
  if accept reader "u" then Buffer.add_utf_8_uchar out (code_point reader)
  else if accept reader letters then Buffer.add_char out meanings.[String.index letters reader.text.[reader.position - 1]]
  else fail reader "an escape"

let quoted reader =
  let out = Buffer.create 16 in
  require reader "\"";
  while not (accept reader "\"") do
    if accept reader "\\" then add_escape reader out
    else if sees reader (fun c -> c >= ' ') then (Buffer.add_char out reader.text.[reader.position]; advance reader)
    else fail reader "\""
  done;
  Buffer.contents out

let items reader closing item =
  let rec more earlier =
    let read = item reader :: earlier in
    if token reader "," then more read else (require reader closing; List.rev read)
  in
  if token reader closing then [] else more []

let keyword reader =
  let start = reader.position in
  accept_all reader "aeflnrstu";
  match since reader start with
  | "null" -> Null
  | "true" -> Bool true
  | "false" -> Bool false
  | _ -> fail { reader with position = start } "a value"

let rec value reader =
  if token reader "[" then Array (items reader "]" value)
  else if token reader "{" then Object (items reader "}" named_value)
  else if sees reader (Char.equal '"') then String (quoted reader)
  else if sees reader (String.contains "-0123456789") then number reader
  else keyword reader

and named_value reader =
  let name = quoted reader in
  require reader ":";
  (name, value reader)

let of_string text =
  let reader = { text; position = 0 } in
  let json = value reader in
  skip_blanks reader;
  if reader.position = String.length text then json else fail reader "the end"

(* Taking values apart *)

let expected what json = raise (Error (Printf.sprintf "expected %s, found %s" what (to_string json)))
let to_bool = function Bool b -> b | json -> expected "a boolean" json
let to_int = function Int n -> n | json -> expected "an integer" json
let to_float = function Float x -> x | Int n -> float_of_int n | json -> expected "a number" json
let to_text = function String text -> text | json -> expected "a string" json
let to_list = function Array items -> items | json -> expected "an array" json

let member name decode = function
  | Object members -> (
      try decode (Option.value (List.assoc_opt name members) ~default:Null)
      with Error problem -> raise (Error (name ^ ": " ^ problem)))
  | json -> expected "an object" json
