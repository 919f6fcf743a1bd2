(* The token readers that a format calls. Each looks one character ahead, and gets the text of its
   conversion, such as ["%5d"], ["%[a-z]"] or ["%s@:"]. *)

exception Scan_failure of string

module Scanning = struct
  type file_name = string

  type in_channel = {
    name : string;
    (* Raises [End_of_file] at the end. *)
    next : unit -> char;
    close : unit -> unit;
    (* The code of the character looked at, or -1. *)
    mutable ahead : int;
    mutable chars : int;
    mutable lines : int;
    mutable tokens : int;
  }

  type scanbuf = in_channel

  let make name next close = { name; next; close; ahead = -1; chars = 0; lines = 0; tokens = 0 }
  let from_function next = make "unnamed function" next ignore

  let from_string text =
    let index = ref 0 in
    let next () =
      if !index = String.length text then raise End_of_file;
      incr index;
      text.[!index - 1]
    in
    make "unnamed character string" next ignore

  (* Reads ahead by the block, as OCaml does; a program that also reads the channel can tell. *)
  let buffered name channel =
    let block = Bytes.create 1024 and index = ref 0 and size = ref 0 and ended = ref false in
    let next () =
      if !index = !size && not !ended then begin
        size := input channel block 0 (Bytes.length block);
        index := 0;
        ended := !size = 0
      end;
      if !ended then raise End_of_file;
      incr index;
      Bytes.get block (!index - 1)
    in
    make name next (fun () -> close_in channel)

  let from_channel channel = buffered "unnamed Stdlib input channel" channel
  let stdin = buffered "-" stdin
  let stdib = stdin
  let open_in path = if path = "-" then stdin else buffered path (open_in path)
  let open_in_bin path = open_in path
  let from_file path = open_in path
  let from_file_bin path = open_in path
  let close_in source = source.close ()
  let name_of_input source = source.name
  let beginning_of_input source = source.chars = 0

  let end_of_input source =
    source.ahead < 0
    &&
    match source.next () with
    | exception End_of_file -> true
    | c ->
        source.ahead <- Char.code c;
        source.chars <- source.chars + 1;
        if c = '\n' then source.lines <- source.lines + 1;
        false
end

open Scanning

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c

(* Characters *)

let fail message = raise (Scan_failure message)
let shown c = "'" ^ Char.escaped c ^ "'"
let peek source = if end_of_input source then raise End_of_file else Char.unsafe_chr source.ahead
let looking_at test source = (not (end_of_input source)) && test (peek source)
let advance source = source.ahead <- -1
let chars_read source = if source.ahead < 0 then source.chars else source.chars - 1
let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false
let is_decimal c = c >= '0' && c <= '9'
let is_hexadecimal = function '0' .. '9' | 'a' .. 'f' | 'A' .. 'F' -> true | _ -> false

let require source wanted =
  let found = peek source in
  if found = wanted then advance source else fail ("looking for " ^ shown wanted ^ ", found " ^ shown found)

let expect_char source = function
  | ' ' ->
      while looking_at is_blank source do
        advance source
      done
  | '\n' ->
      if peek source = '\r' then advance source;
      require source '\n'
  | c -> require source c

(* Conversions *)

(* A token being read, and how many more characters it may take. *)
type token = { source : in_channel; text : Buffer.t; mutable width : int }

let rec skip_while test text index =
  if index < String.length text && test text.[index] then skip_while test text (index + 1) else index

let number_at spec start default =
  let stop = skip_while is_decimal spec start in
  if stop = start then default else int_of_string (String.sub spec start (stop - start))

let flags_end spec = skip_while (fun c -> String.contains "-+# " c) spec 1
let width spec = number_at spec (flags_end spec) max_int
let precision spec = match String.index_opt spec '.' with Some dot -> number_at spec (dot + 1) 0 | None -> max_int
let letter_index spec = skip_while (fun c -> is_decimal c || c = '.') spec (flags_end spec)
let last_letter spec = spec.[String.length spec - 1]

(* Runs [scan] on a new token, and gives its text. *)
let read_token source spec scan =
  let token = { source; text = Buffer.create 16; width = width spec } in
  scan token;
  source.tokens <- source.tokens + 1;
  Buffer.contents token.text

let too_short what = fail ("scanning of " ^ what ^ " failed: the specified length was too short for token")

let drop token =
  advance token.source;
  token.width <- token.width - 1

let keep token =
  Buffer.add_char token.text (peek token.source);
  drop token

let sees test token = token.width > 0 && looking_at test token.source

let accept test token =
  let found = sees test token in
  if found then keep token;
  found

let accept_one_of choices token = accept (fun c -> String.contains choices c) token
let rec accept_all test token = if accept test token then accept_all test token

(* Numbers *)

let rec more_digits is_digit token =
  accept_all is_digit token;
  if sees (fun c -> c = '_') token then begin
    drop token;
    more_digits is_digit token
  end

let digits base token =
  let name, is_digit =
    match base with
    | 'x' | 'X' -> ("valid hexadecimal", is_hexadecimal)
    | 'o' -> ("valid octal", fun c -> c >= '0' && c <= '7')
    | 'b' -> ("valid binary", fun c -> c = '0' || c = '1')
    | _ -> ("decimal", is_decimal)
  in
  if token.width = 0 then too_short (if name = "decimal" then "decimal digits" else "digits");
  let first = peek token.source in
  if is_digit first then more_digits is_digit token
  else fail ("character " ^ shown first ^ " is not a " ^ name ^ " digit")

let sign token = match peek token.source with '+' | '-' -> keep token | _ -> ()

let integer letter token =
  match letter with
  | 'd' ->
      sign token;
      digits 'd' token
  | 'i' ->
      sign token;
      if not (accept_one_of "0" token) then digits 'd' token
      else if accept_one_of "xX" token then digits 'x' token
      else if accept_one_of "o" token then digits 'o' token
      else if accept_one_of "b" token then digits 'b' token
      else more_digits is_decimal token
  | base ->
      Buffer.add_char token.text '0';
      Buffer.add_char token.text base;
      digits base token

let read_int source spec =
  match last_letter spec with
  | 'n' -> chars_read source
  | 'l' -> source.lines
  | 'N' | 'L' -> source.tokens
  | letter -> int_of_string (read_token source spec (integer letter))

let read_int64 source spec =
  let text = read_token source spec (integer (last_letter spec)) in
  match spec.[letter_index spec] with
  | 'l' -> Int64.of_int32 (Int32.of_string text)
  | 'n' -> Int64.of_nativeint (Nativeint.of_string text)
  | _ -> Int64.of_string text

(* Runs [scan] on at most [precision] characters. *)
let within precision scan token =
  let spare = token.width - Int.min token.width precision in
  token.width <- token.width - spare;
  scan token;
  token.width <- token.width + spare

let has_more token = sees (fun _ -> true) token
let sees_one_of choices token = sees (fun c -> String.contains choices c) token

let decimal_tail precision token =
  if accept_one_of "." token then within precision (fun token -> if sees is_decimal token then more_digits is_decimal token) token;
  if accept_one_of "eE" token then integer 'd' token

let bad_hexadecimal () = fail "not a valid float in hexadecimal notation"

let hexadecimal_tail precision token =
  if accept_one_of "." token && has_more token && not (sees_one_of "pP" token) then within precision (digits 'x') token;
  if accept_one_of "pP" token then if has_more token then integer 'd' token else bad_hexadecimal ()

(* [%F]: a literal of OCaml, which has a dot or an exponent. *)
let float_literal precision token =
  let insist holds = if not holds then fail "no dot or exponent part found in float token" in
  insist (has_more token);
  sign token;
  insist (sees is_decimal token);
  if accept_one_of "0" token && accept_one_of "xX" token then begin
    insist (has_more token);
    digits 'x' token;
    insist (sees_one_of ".pP" token);
    hexadecimal_tail precision token
  end
  else begin
    more_digits is_decimal token;
    insist (sees_one_of ".eE" token);
    decimal_tail precision token
  end

let hexadecimal_float precision token =
  let spell = String.iter (fun c -> if not (accept (fun found -> Char.lowercase_ascii found = c) token) then bad_hexadecimal ()) in
  if has_more token then sign token;
  if sees_one_of "nN" token then spell "nan"
  else if sees_one_of "iI" token then spell "infinity"
  else begin
    spell "0x";
    if has_more token && not (sees_one_of ".pP" token) then digits 'x' token;
    hexadecimal_tail precision token
  end

let decimal_float precision token =
  sign token;
  more_digits is_decimal token;
  decimal_tail precision token

let read_float source spec =
  let scan = match last_letter spec with 'F' -> float_literal | 'h' | 'H' -> hexadecimal_float | _ -> decimal_float in
  float_of_string (read_token source spec (scan (precision spec)))

(* Strings and characters *)

let next_in what token =
  if token.width = 0 then too_short what
  else if end_of_input token.source then
    fail ("scanning of " ^ what ^ " failed: premature end of file occurred before end of token")
  else peek token.source

let take_in what token =
  let c = next_in what token in
  drop token;
  c

(* What follows a backslash. *)
let escape token =
  let illegal c = fail ("illegal escape character " ^ shown c) in
  let digit is_digit =
    let c = next_in "a Char" token in
    if not (is_digit c) then illegal c;
    drop token;
    String.make 1 c
  in
  let code prefix is_digit =
    let first = digit is_digit in
    let text = prefix ^ first ^ digit is_digit in
    let code = int_of_string text in
    if code > 255 then fail ("bad character decimal encoding \\" ^ text) else Char.chr code
  in
  let c = next_in "a Char" token in
  if not (is_decimal c || String.contains "\\'\"ntbrx" c) then illegal c;
  drop token;
  match c with
  | 'n' -> '\n'
  | 't' -> '\t'
  | 'b' -> '\b'
  | 'r' -> '\r'
  | 'x' -> code "0x" is_hexadecimal
  | '0' .. '9' -> code (String.make 1 c) is_decimal
  | c -> c

let delimiter quote token =
  require token.source quote;
  token.width <- token.width - 1

let string_literal token =
  let rec contents () =
    match take_in "a String" token with
    | '"' -> ()
    | '\\' when String.contains "\r\n" (next_in "a String" token) ->
        expect_char token.source '\n';
        while sees (fun c -> c = ' ') token do
          drop token
        done;
        contents ()
    | c ->
        Buffer.add_char token.text (if c = '\\' then escape token else c);
        contents ()
  in
  delimiter '"' token;
  contents ()

let char_literal token =
  delimiter '\'' token;
  let c = take_in "a Char" token in
  Buffer.add_char token.text (if c = '\\' then escape token else c);
  ignore (next_in "a Char" token);
  delimiter '\'' token

let read_char source spec =
  if last_letter spec = 'C' then (read_token source "%C" char_literal).[0]
  else if width spec = 0 then peek source
  else (read_token source spec keep).[0]

(* Whether [c] is in the set that [spec] describes between [index] and [stop]. *)
let rec is_listed spec index stop c =
  if index >= stop then false
  else if spec.[index] = '%' && index + 1 < stop && String.contains "%@" spec.[index + 1] then
    c = spec.[index + 1] || is_listed spec (index + 2) stop c
  else if index + 2 < stop && spec.[index + 1] = '-' then
    (spec.[index] <= c && c <= spec.[index + 2]) || is_listed spec (index + 3) stop c
  else c = spec.[index] || is_listed spec (index + 1) stop c

let stop_char spec =
  let length = String.length spec in
  if length >= 4 && spec.[length - 2] = '@' && (spec.[length - 3] = 's' || spec.[length - 3] = ']') then
    Some spec.[length - 1]
  else None

let char_set spec token =
  let opening = letter_index spec and stop = stop_char spec in
  let negated = spec.[opening + 1] = '^' in
  let first = if negated then opening + 2 else opening + 1 in
  let closing = String.index_from spec (first + 1) ']' in
  accept_all (fun c -> is_listed spec first closing c <> negated && stop <> Some c) token;
  match stop with Some c when not (end_of_input token.source) -> require token.source c | _ -> ()

let word spec token =
  match stop_char spec with
  | None -> accept_all (fun c -> not (is_blank c)) token
  | Some stop ->
      accept_all (fun c -> c <> stop) token;
      if has_more token then drop token

let boolean token =
  (token.width <-
    (match peek token.source with
    | 't' -> 4
    | 'f' -> 5
    | c -> fail ("the character " ^ shown c ^ " cannot start a boolean")));
  word "%s" token;
  match Buffer.contents token.text with "true" | "false" -> () | text -> fail ("invalid boolean '" ^ text ^ "'")

let read_string source spec =
  match spec.[letter_index spec] with
  | '!' -> if end_of_input source then "" else fail "end of input not found"
  | 'S' -> read_token source spec string_literal
  | 'b' | 'B' -> read_token source spec boolean
  | '[' -> read_token source spec (char_set spec)
  | _ -> read_token source spec (word spec)

(* Scanning by a format *)

let readers source : in_channel CamlinternalFormatBasics.input =
  (* A stop character also starts the text that follows its conversion, but is already read. *)
  let already_read = ref 0 in
  let expect text =
    String.iteri (fun index c -> if index >= !already_read then expect_char source c) text;
    already_read := 0
  in
  let read_string spec =
    already_read := if stop_char spec = None then 0 else 2;
    read_string source spec
  in
  {
    channel = source;
    expect;
    read_int = read_int source;
    read_int64 = read_int64 source;
    read_float = read_float source;
    read_string;
    read_char = read_char source;
  }

let kscanf source on_failure format =
  CamlinternalFormatBasics.scan format (fun read receiver ->
      match read (readers source) with
      | deliver -> deliver receiver
      | exception ((Scan_failure _ | Failure _ | End_of_file) as failure) -> on_failure source failure
      | exception Invalid_argument message ->
          invalid_arg (message ^ " in format \"" ^ String.escaped (string_of_format format) ^ "\""))

let report source = function
  | Scan_failure message | Failure message ->
      fail ("scanf: bad input at char number " ^ string_of_int (chars_read source) ^ ": " ^ message)
  | failure -> raise failure

let bscanf source format = kscanf source report format
let ksscanf text on_failure format = kscanf (from_string text) on_failure format
let sscanf text format = bscanf (from_string text) format
let scanf format = bscanf Scanning.stdin format

let bscanf_opt source format receiver =
  let exception Mismatch in
  try Some (kscanf source (fun _ _ -> raise Mismatch) format receiver) with Mismatch -> None

let sscanf_opt text format receiver = bscanf_opt (Scanning.from_string text) format receiver
let scanf_opt format receiver = bscanf_opt Scanning.stdin format receiver

let format_from_string text model = try CamlinternalFormatText.read text model with Failure message -> fail message
let bscanf_format source model receiver = receiver (format_from_string (read_string source "%S") model)
let sscanf_format text model receiver = bscanf_format (from_string text) model receiver

let unescaped text =
  let source = from_string ("\"" ^ text ^ "\"") in
  try
    let contents = read_string source "%S" in
    contents ^ read_string source "%!"
  with failure -> report source failure

(* Each channel keeps one buffer, so that no call loses what the last one read ahead. *)
let known_channels : (Stdlib.in_channel * in_channel) list ref = ref []

let source_of channel =
  match List.assoc_opt channel !known_channels with
  | Some source -> source
  | None ->
      let source = from_channel channel in
      known_channels := (channel, source) :: !known_channels;
      source

let kfscanf channel on_failure format = kscanf (source_of channel) on_failure format
let fscanf channel format = bscanf (source_of channel) format
