(* Reads a text as the compiler reads a format literal, and calls the same combinators. Two formats
   have the same type if they have the same digest. *)

module Basics = CamlinternalFormatBasics

type kind = Int | Int32 | Int64 | Nativeint | Float | String | Char | Bool | Char_set
type conversion = { kind : kind; spec : string; stars : int; skipped : bool }

type piece =
  | Text of string
  | Layout of string
  | Value of conversion
  | Flush
  | Custom
  | Thunk
  | Reader
  | Skipped_reader
  | Shape of piece list
  | Substitute of piece list

(* Parsing *)

type cursor = { text : string; mutable at : int }

let quoted (text : string) : string = "\"" ^ String.escaped text ^ "\""

let invalid (cursor : cursor) (at : int) (problem : string) : 'a =
  failwith ("invalid format " ^ quoted cursor.text ^ ": at character number " ^ string_of_int at ^ ", " ^ problem)

let ahead (cursor : cursor) (offset : int) : char option =
  if cursor.at + offset < String.length cursor.text then Some cursor.text.[cursor.at + offset] else None

let take (cursor : cursor) (count : int) : string =
  cursor.at <- cursor.at + count;
  String.sub cursor.text (cursor.at - count) count

let next (cursor : cursor) : char =
  if ahead cursor 0 = None then invalid cursor cursor.at "unexpected end of format" else (take cursor 1).[0]

let eat (cursor : cursor) (choices : string) : bool =
  let found = match ahead cursor 0 with Some c -> String.contains choices c | None -> false in
  if found then cursor.at <- cursor.at + 1;
  found

let rec eat_all (cursor : cursor) (choices : string) : bool = eat cursor choices && (eat_all cursor choices || true)
let digits : string = "0123456789"

(* Reads a width or a precision, and counts its stars. *)
let size (cursor : cursor) : int = if (not (eat_all cursor digits)) && eat cursor "*" then 1 else 0

(* The length of the indication at the cursor: more than two for [@;<width offset>] and [@<size>]. *)
let indication_length (cursor : cursor) (indication : char) : int =
  let probe = { cursor with at = cursor.at + 2 } in
  let rec numbers most =
    ignore (eat_all probe " ");
    ignore (eat probe "-");
    if most = 0 || not (eat_all probe digits) then 2
    else begin
      ignore (eat_all probe " ");
      if eat probe ">" then probe.at - cursor.at else numbers (most - 1)
    end
  in
  if indication = '<' then numbers 1 else if indication = ';' && eat probe "<" then numbers 2 else 2

let kind_of (cursor : cursor) (letter : char) : kind option =
  match letter with
  | 'l' when eat cursor "diuxXo" -> Some Int32
  | 'L' when eat cursor "diuxXo" -> Some Int64
  | 'n' when eat cursor "diuxXo" -> Some Nativeint
  | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' | 'l' | 'L' | 'n' | 'N' -> Some Int
  | 'f' | 'e' | 'E' | 'g' | 'G' | 'F' | 'h' | 'H' -> Some Float
  | 's' | 'S' -> Some String
  | 'c' | 'C' -> Some Char
  | 'b' | 'B' -> Some Bool
  | '[' ->
      ignore (eat cursor "^");
      ignore (next cursor);
      while next cursor <> ']' do () done;
      Some Char_set
  | _ -> None

(* A string's conversion includes the stop character that follows it. *)
let stop_length (cursor : cursor) : int =
  match (cursor.text.[cursor.at - 1], ahead cursor 0, ahead cursor 1) with
  | ('s' | ']'), Some '@', Some stop when stop <> '%' || ahead cursor 2 = Some '%' -> 2
  | _ -> 0

let add_text (text : string) : piece list -> piece list = function
  | Text earlier :: pieces -> Text (earlier ^ text) :: pieces
  | pieces -> Text text :: pieces

(* Reads to the end, or past [%] and [closer]. [found] is reversed, and the description of a box or
   a tag ends at [description_end]. *)
let rec pieces (cursor : cursor) (closer : char option) (description_end : int) (found : piece list) : piece list =
  let continue = pieces cursor closer description_end in
  match (ahead cursor 0, ahead cursor 1, ahead cursor 2) with
  | None, _, _ -> (
      match closer with
      | None -> List.rev found
      | Some c ->
          let closer = String.make 1 c and at = string_of_int cursor.at in
          failwith ("invalid format " ^ quoted cursor.text ^ ": unclosed sub-format, expected \"%" ^ closer ^ "\" at character number " ^ at))
  | Some '%', (Some _ as second), _ when second = closer ->
      cursor.at <- cursor.at + 2;
      List.rev found
  | Some '%', _, _ -> continue (directive cursor found)
  | Some '@', Some ('[' | '{'), Some '<' when String.contains_from cursor.text (cursor.at + 3) '>' ->
      let opening = Layout (take cursor 3) in
      pieces cursor closer (String.index_from cursor.text cursor.at '>') (opening :: found)
  | Some '>', _, _ when cursor.at = description_end -> continue (Layout (take cursor 1) :: found)
  | Some '@', Some '%', Some '%' -> continue (Layout (String.sub (take cursor 3) 0 2) :: found)
  | Some '@', Some c, _ when c <> '%' -> continue (Layout (take cursor (indication_length cursor c)) :: found)
  | _ -> continue (add_text (take cursor 1) found)

and directive (cursor : cursor) (found : piece list) : piece list =
  cursor.at <- cursor.at + 1;
  let skipped = eat cursor "_" in
  let start = cursor.at in
  ignore (eat_all cursor "0-+# ");
  let width = size cursor in
  let stars = if eat cursor "." then (ignore (eat cursor "+-"); width + size cursor) else width in
  let letter = next cursor in
  match (kind_of cursor letter, letter) with
  | Some kind, _ ->
      let spec = "%" ^ String.sub cursor.text start (cursor.at + stop_length cursor - start) in
      Value { kind; spec; stars; skipped } :: found
  | None, 'r' -> (if skipped then Skipped_reader else Reader) :: found
  | None, ('%' | '@') -> add_text (String.make 1 letter) found
  | None, ',' -> found
  | None, '!' -> Flush :: found
  | None, 'a' -> Custom :: found
  | None, 't' -> Thunk :: found
  | None, '{' -> Shape (pieces cursor (Some '}') (-1) []) :: found
  | None, '(' -> Substitute (pieces cursor (Some ')') (-1) []) :: found
  | None, _ -> invalid cursor (cursor.at - 1) ("invalid conversion \"%" ^ String.make 1 letter ^ "\"")

let parse (text : string) : piece list = pieces { text; at = 0 } None (-1) []

(* Types *)

let letters : kind -> string = function
  | Int -> "%i"
  | Int32 -> "%li"
  | Int64 -> "%Li"
  | Nativeint -> "%ni"
  | Float -> "%f"
  | String | Char_set -> "%s"
  | Char -> "%c"
  | Bool -> "%B"

let rec digest (pieces : piece list) : string = String.concat "" (List.map piece_digest pieces)

and piece_digest : piece -> string = function
  | Value { kind; stars; skipped = false; _ } -> String.concat "" (List.init stars (fun _ -> "%i")) ^ letters kind
  | Text _ | Layout _ | Flush | Value _ -> ""
  | Custom -> "%a"
  | Thunk -> "%t"
  | Reader -> "%r"
  | Skipped_reader -> "%_r"
  | Shape inner -> "%{" ^ digest inner ^ "%}"
  | Substitute inner -> "%(" ^ digest inner ^ "%)"

(* Building. A step's type depends on the text, so steps are kept at one type that stands for all. *)

type unknown
type steps = (unknown, unknown, unknown, unknown, unknown, unknown) Basics.steps

external forget : ('a, 'b, 'c, 'd, 'e, 'f) Basics.steps -> steps = "%identity"
external assume : steps -> ('a, 'b, 'c, 'd, 'e, 'f) Basics.steps = "%identity"

let rec value (conversion : conversion) (stars : int) (spec : string) (rest : steps) : steps =
  let step of_spec = if conversion.skipped then Basics.skip (of_spec spec) rest else forget (Basics.convert (of_spec spec) rest) in
  match conversion.kind with
  | _ when stars > 0 -> forget (Basics.star spec (fun spec -> value conversion (stars - 1) spec rest))
  | Int -> step Basics.int
  | Int32 -> step Basics.int32
  | Int64 -> step Basics.int64
  | Nativeint -> step Basics.nativeint
  | Float -> step Basics.float
  | String -> step Basics.string
  | Char -> step Basics.char
  | Bool -> step Basics.bool
  | Char_set -> step Basics.char_set

let rec build (pieces : piece list) : steps = List.fold_right step pieces (Basics.finish ())

and step (piece : piece) (rest : steps) : steps =
  match piece with
  | Text text -> Basics.text text rest
  | Layout text -> Basics.layout text rest
  | Value conversion -> value conversion conversion.stars conversion.spec rest
  | Flush -> Basics.flush rest
  | Custom -> forget (Basics.custom rest : (_ -> unknown -> _, _, _, _, _, _) Basics.steps)
  | Thunk -> forget (Basics.thunk rest)
  | Reader -> forget (Basics.reader rest : (unknown -> _, _, _, _, _, _) Basics.steps)
  | Skipped_reader -> forget (Basics.skip_reader rest : (_, _, _, (_ -> unknown) -> _, _, _) Basics.steps)
  | Shape inner -> forget (Basics.convert (Basics.shape (digest inner) (build inner)) rest)
  | Substitute inner -> forget (Basics.substitute (build inner) rest)

let read (text : string) (model : ('a, 'b, 'c, 'd, 'e, 'f) format6) : ('a, 'b, 'c, 'd, 'e, 'f) format6 =
  let pieces = parse text and source = Basics.source model in
  if digest pieces = digest (parse source) then Basics.format text (assume (build pieces))
  else failwith ("bad input: format type mismatch between " ^ quoted text ^ " and " ^ quoted source)
