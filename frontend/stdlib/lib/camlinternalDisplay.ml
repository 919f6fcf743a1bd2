(* The layout is that of OCaml's toplevel, on one line, and so are the bounds on size and depth. *)

type node =
  | Atom of string
  | Spaced of string  (** It needs parentheses as an argument. *)
  | Construct of string * part list
  | Inline of string * node
  | Record of (string * part) list
  | Tuple of part list
  | Items of string * part Seq.t * string

and part = unit -> node

let most_nodes : int = 300
let most_depth : int = 100

let part show value () = show value
let text written _ = Atom written
let signed (digits : string) : node = if digits.[0] = '-' then Spaced digits else Atom digits
let unit () = Atom "()"
let bool truth = Atom (string_of_bool truth)
let int number = signed (string_of_int number)
let int32 number = signed (Int32.to_string number ^ "l")
let int64 number = signed (Int64.to_string number ^ "L")
let nativeint number = signed (Nativeint.to_string number ^ "n")
let char letter = Atom ("'" ^ Char.escaped letter ^ "'")

let float number =
  let exact (digits : string) : bool = float_of_string digits = number in
  if number <> number then Atom "nan"
  else if number = infinity then Atom "infinity"
  else if number = neg_infinity then Spaced "neg_infinity"
  else
    let short = Printf.sprintf "%.12g" number and longer = Printf.sprintf "%.15g" number in
    let digits =
      if exact short then short else if exact longer then longer else Printf.sprintf "%.18g" number
    in
    signed (if String.contains digits '.' || String.contains digits 'e' then digits else digits ^ ".")

(* A string keeps its bytes above 127, which may be UTF-8. *)
let quoted ~(raw_above : char) (content : string) : string =
  let length = String.length content in
  let out = Buffer.create 16 in
  Buffer.add_char out '"';
  for index = 0 to min length most_nodes - 1 do
    let byte = content.[index] in
    if byte > raw_above then Buffer.add_char out byte
    else Buffer.add_string out (String.escaped (String.make 1 byte))
  done;
  Buffer.add_char out '"';
  if length > most_nodes then
    Buffer.add_string out ("... (* string length " ^ string_of_int length ^ "; truncated *)");
  Buffer.contents out

let string content = Atom (quoted ~raw_above:'\127' content)
let bytes content = Spaced ("Bytes.of_string " ^ quoted ~raw_above:'\255' (Bytes.to_string content))
let format content = string (string_of_format content)
let list show items = Items ("[", Seq.map (part show) (List.to_seq items), "]")
let array show items = Items ("[|", Seq.map (part show) (Array.to_seq items), "|]")

let lazy_t show suspension =
  if Lazy.is_val suspension then Construct ("lazy", [ part show (Lazy.force suspension) ])
  else Atom "<lazy>"

let tuple parts = Tuple parts
let record fields = Record fields
let construct name args = Construct (name, args)
let inline name fields = Inline (name, fields)

(* Whether a comma follows [index], outside string literals. *)
let rec has_separator (args : string) (index : int) (in_string : bool) : bool =
  index < String.length args
  &&
  match args.[index] with
  | ',' when not in_string -> true
  | '\\' -> has_separator args (index + 2) in_string
  | letter -> has_separator args (index + 1) (in_string <> (letter = '"'))

(* The exceptions of the library, and those that are local to a function, have no printer. *)
let unknown_exn (exn : exn) : node =
  let written = Printexc.to_string_default exn in
  match String.index_opt written '(' with
  | Some at when written.[String.length written - 1] = ')' ->
      let args = String.sub written at (String.length written - at) in
      let is_simple = args.[1] <> '-' && not (has_separator args 0 false) in
      let args = if is_simple then String.sub args 1 (String.length args - 2) else args in
      Spaced (String.sub written 0 at ^ " " ^ args)
  | _ -> Atom written

let known_exn : (exn -> node) ref = ref unknown_exn
let exn value = !known_exn value

let know_exceptions show =
  let older = !known_exn in
  known_exn := fun value -> show value older

let to_string (root : node) : string =
  let out = Buffer.create 64 and room = ref (most_nodes - 1) in
  let add : string -> unit = Buffer.add_string out in
  (* False if the part was cut, which ends the sequence that it is in. *)
  let rec write_part (depth : int) (as_argument : bool) (part : part) : bool =
    decr room;
    let fits = !room >= 0 && depth <= most_depth in
    if fits then write depth as_argument (part ()) else add "...";
    fits
  and sequence (depth : int) (between : string) (parts : (string * part) Seq.t) : unit =
    let rec from (before : string) (parts : (string * part) Seq.t) : unit =
      match parts () with
      | Seq.Nil -> ()
      | Seq.Cons ((label, part), rest) ->
          add before;
          add label;
          if write_part (depth + 1) false part then from between rest
    in
    from "" parts
  and write (depth : int) (as_argument : bool) (node : node) : unit =
    let unlabelled : part Seq.t -> (string * part) Seq.t = Seq.map (fun part -> ("", part)) in
    match node with
    | Atom written | Construct (written, []) -> add written
    | (Spaced _ | Construct _ | Inline _) when as_argument ->
        add "(";
        write depth false node;
        add ")"
    | Spaced written -> add written
    | Construct (name, [ arg ]) ->
        add (name ^ " ");
        ignore (write_part (depth + 1) true arg)
    | Construct (name, args) -> write depth false (Inline (name, Tuple args))
    | Inline (name, args) ->
        add (name ^ " ");
        write depth true args
    | Tuple parts -> write depth false (Items ("(", List.to_seq parts, ")"))
    | Record fields ->
        add "{";
        sequence depth "; " (Seq.map (fun (name, part) -> (name ^ " = ", part)) (List.to_seq fields));
        add "}"
    | Items (opening, parts, closing) ->
        add opening;
        sequence depth (if opening = "(" then ", " else "; ") (unlabelled parts);
        add closing
  in
  write 0 false root;
  Buffer.contents out

let line prefix node = print_string (prefix ^ to_string node ^ "\n")

let show_uncaught () =
  Printexc.set_uncaught_exception_handler (fun uncaught _ ->
      let written = Printexc.to_string_default uncaught in
      if String.starts_with ~prefix:"NoCode(\"reached " written then
        prerr_endline ("Fatal error: exception " ^ written)
      else line "Uncaught exception: " (exn uncaught);
      flush stdout)
