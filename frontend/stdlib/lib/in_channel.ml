type t = in_channel

type nonrec open_flag = open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

let stdin = stdin
let open_bin path = open_in_bin path
let open_text path = open_in path
let open_gen flags permissions path = open_in_gen flags permissions path
let close channel = close_in channel
let close_noerr channel = close_in_noerr channel
let using channel f = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)
let with_open_bin path f = using (open_bin path) f
let with_open_text path f = using (open_text path) f
let with_open_gen flags permissions path f = using (open_gen flags permissions path) f
let seek channel position = LargeFile.seek_in channel position
let pos channel = LargeFile.pos_in channel
let length channel = LargeFile.in_channel_length channel
let set_binary_mode channel binary = set_binary_mode_in channel binary
let input channel bytes start count = input channel bytes start count
let input_char channel = try Some (input_char channel) with End_of_file -> None
let input_byte channel = try Some (input_byte channel) with End_of_file -> None
let input_line channel = try Some (input_line channel) with End_of_file -> None
let really_input channel bytes start count = try Some (really_input channel bytes start count) with End_of_file -> None
let really_input_string channel count = try Some (really_input_string channel count) with End_of_file -> None

let input_all channel =
  let block = Bytes.create 65536 in
  let rec blocks earlier =
    match input channel block 0 (Bytes.length block) with
    | 0 -> String.concat "" (List.rev earlier)
    | count -> blocks (Bytes.sub_string block 0 count :: earlier)
  in
  blocks []

let rec fold_lines f acc channel =
  match input_line channel with None -> acc | Some line -> fold_lines f (f acc line) channel

let input_lines channel = List.rev (fold_lines (fun earlier line -> line :: earlier) [] channel)
