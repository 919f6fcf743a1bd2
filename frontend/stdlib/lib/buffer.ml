type t = { mutable bytes : bytes; mutable length : int; initial_size : int }

external unsafe_blit : string -> int -> bytes -> int -> int -> unit = "%string_unsafe_blit"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external string_sub : string -> int -> int -> string = "%string_sub"
external string_length : string -> int = "%string_length"
external bytes_length : bytes -> int = "%bytes_length"
external bytes_create : int -> bytes = "%bytes_create"
external view : bytes -> string = "%bytes_to_string"

let is_range start count length = start >= 0 && count >= 0 && start <= length - count

let create size =
  let initial_size = if size < 1 then 1 else if size > 1 lsl 24 then 1 lsl 24 else size in
  { bytes = bytes_create initial_size; length = 0; initial_size }

let length buffer = buffer.length
let contents buffer = string_sub (view buffer.bytes) 0 buffer.length
let to_bytes buffer = Bytes.sub buffer.bytes 0 buffer.length
let clear buffer = buffer.length <- 0

let reset buffer =
  buffer.length <- 0;
  buffer.bytes <- bytes_create buffer.initial_size

let truncate buffer length =
  if length < 0 || length > buffer.length then invalid_arg "Buffer.truncate" else buffer.length <- length

let sub buffer start count =
  if is_range start count buffer.length then string_sub (view buffer.bytes) start count
  else invalid_arg "Buffer.sub"

let blit buffer start target index count =
  if is_range start count buffer.length && is_range index count (bytes_length target) then
    unsafe_blit (view buffer.bytes) start target index count
  else invalid_arg "Buffer.blit"

let nth buffer index =
  if index < 0 || index >= buffer.length then invalid_arg "Buffer.nth" else Bytes.get buffer.bytes index

let output_buffer channel buffer = output channel buffer.bytes 0 buffer.length

(* Adding *)

let grow buffer extra =
  let larger = bytes_create ((2 * buffer.length) + extra + 16) in
  unsafe_blit (view buffer.bytes) 0 larger 0 buffer.length;
  buffer.bytes <- larger

(* Lengthens the buffer by [count] bytes, and gives the index of the first. *)
let claim buffer count =
  let start = buffer.length in
  if start + count > bytes_length buffer.bytes then grow buffer count;
  buffer.length <- start + count;
  start

let add_char buffer c =
  let index = claim buffer 1 in
  unsafe_set buffer.bytes index c

let add_range buffer text start count =
  let index = claim buffer count in
  unsafe_blit text start buffer.bytes index count

let add_string buffer text = add_range buffer text 0 (string_length text)
let add_bytes buffer bytes = add_string buffer (view bytes)
let add_buffer buffer other = add_range buffer (view other.bytes) 0 other.length

let add_substring buffer text start count =
  if is_range start count (string_length text) then add_range buffer text start count
  else invalid_arg "Buffer.add_substring/add_subbytes"

let add_subbytes buffer bytes start count = add_substring buffer (view bytes) start count

let rec add_channel buffer channel count =
  if count < 0 then invalid_arg "Buffer.add_channel"
  else if count > 0 then begin
    if buffer.length + count > bytes_length buffer.bytes then grow buffer count;
    let got = input channel buffer.bytes buffer.length count in
    if got = 0 then raise End_of_file;
    buffer.length <- buffer.length + got;
    add_channel buffer channel (count - got)
  end

(* Binary integers and Unicode *)

let add_binary size store buffer n =
  let index = claim buffer size in
  store buffer.bytes index n

let add_uint8 buffer n = add_binary 1 Bytes.set_uint8 buffer n
let add_int8 buffer n = add_uint8 buffer n
let add_uint16_le buffer n = add_binary 2 Bytes.set_uint16_le buffer n
let add_uint16_be buffer n = add_binary 2 Bytes.set_uint16_be buffer n
let add_uint16_ne buffer n = add_binary 2 Bytes.set_uint16_ne buffer n
let add_int16_le buffer n = add_binary 2 Bytes.set_int16_le buffer n
let add_int16_be buffer n = add_binary 2 Bytes.set_int16_be buffer n
let add_int16_ne buffer n = add_binary 2 Bytes.set_int16_ne buffer n
let add_int32_le buffer n = add_binary 4 Bytes.set_int32_le buffer n
let add_int32_be buffer n = add_binary 4 Bytes.set_int32_be buffer n
let add_int32_ne buffer n = add_binary 4 Bytes.set_int32_ne buffer n
let add_int64_le buffer n = add_binary 8 Bytes.set_int64_le buffer n
let add_int64_be buffer n = add_binary 8 Bytes.set_int64_be buffer n
let add_int64_ne buffer n = add_binary 8 Bytes.set_int64_ne buffer n

let add_utf_8_uchar buffer u =
  let code = Uchar.to_int u and trailing = Uchar.utf_8_byte_length u - 1 in
  let marker = if trailing = 0 then 0 else 0xFF80 lsr trailing in
  add_uint8 buffer (marker lor (code lsr (6 * trailing)));
  for group = trailing - 1 downto 0 do
    add_uint8 buffer (0x80 lor ((code lsr (6 * group)) land 0x3F))
  done

let add_utf_16 add_unit buffer u =
  let code = Uchar.to_int u in
  if code < 0x10000 then add_unit buffer code
  else begin
    add_unit buffer (0xD800 lor ((code - 0x10000) lsr 10));
    add_unit buffer (0xDC00 lor (code land 0x3FF))
  end

let add_utf_16le_uchar buffer u = add_utf_16 add_uint16_le buffer u
let add_utf_16be_uchar buffer u = add_utf_16 add_uint16_be buffer u

(* Substitution *)

let rec closing_index text opening closing depth index =
  if index >= string_length text then raise Not_found
  else if text.[index] = opening then closing_index text opening closing (depth + 1) (index + 1)
  else if text.[index] <> closing then closing_index text opening closing depth (index + 1)
  else if depth = 0 then index
  else closing_index text opening closing (depth - 1) (index + 1)

let rec word_end text index =
  if index >= string_length text then index
  else
    match text.[index] with
    | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> word_end text (index + 1)
    | _ -> index

(* The variable that is named at [start], and the index after it. *)
let variable text start =
  let bracketed opening closing =
    let stop = closing_index text opening closing 0 (start + 1) in
    (string_sub text (start + 1) (stop - start - 1), stop + 1)
  in
  if start >= string_length text then raise Not_found
  else
    match text.[start] with
    | '(' -> bracketed '(' ')'
    | '{' -> bracketed '{' '}'
    | _ ->
        let stop = word_end text (start + 1) in
        (string_sub text start (stop - start), stop)

let add_substitute buffer value_of text =
  let rec from index =
    if index < string_length text then
      match text.[index] with
      | '$' ->
          let name, next = variable text (index + 1) in
          add_string buffer (value_of name);
          from next
      | '\\' when index + 1 < string_length text ->
          if text.[index + 1] <> '$' then add_char buffer '\\';
          add_char buffer text.[index + 1];
          from (index + 2)
      | c ->
          add_char buffer c;
          from (index + 1)
  in
  from 0

(* Sequences *)

let to_seqi buffer =
  let rec from index () =
    if index < buffer.length then Seq.Cons ((index, nth buffer index), from (index + 1)) else Seq.Nil
  in
  from 0

let to_seq buffer = Seq.map snd (to_seqi buffer)
let add_seq buffer seq = Seq.iter (fun c -> add_char buffer c) seq

let of_seq seq =
  let buffer = create 32 in
  add_seq buffer seq;
  buffer
