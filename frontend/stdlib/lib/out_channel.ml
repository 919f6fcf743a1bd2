type t = out_channel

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

let stdout = stdout
let stderr = stderr
let open_bin path = open_out_bin path
let open_text path = open_out path
let open_gen flags permissions path = open_out_gen flags permissions path
let close channel = close_out channel
let close_noerr channel = close_out_noerr channel
let using channel f = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)
let with_open_bin path f = using (open_bin path) f
let with_open_text path f = using (open_text path) f
let with_open_gen flags permissions path f = using (open_gen flags permissions path) f
let seek channel position = LargeFile.seek_out channel position
let pos channel = LargeFile.pos_out channel
let length channel = LargeFile.out_channel_length channel
let set_binary_mode channel binary = set_binary_mode_out channel binary
let flush channel = flush channel
let flush_all () = flush_all ()
let output_char channel c = output_char channel c
let output_byte channel byte = output_byte channel byte
let output_string channel text = output_string channel text
let output_bytes channel bytes = output_bytes channel bytes
let output channel bytes start count = output channel bytes start count
let output_substring channel text start count = output_substring channel text start count
