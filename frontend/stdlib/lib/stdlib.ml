external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%not_equal"
external ( < ) : 'a -> 'a -> bool = "%less"
external ( > ) : 'a -> 'a -> bool = "%greater"
external ( <= ) : 'a -> 'a -> bool = "%less_equal"
external ( >= ) : 'a -> 'a -> bool = "%greater_equal"
external compare : 'a -> 'a -> int = "%compare"
external ( == ) : 'a -> 'a -> bool = "%same"
external ( != ) : 'a -> 'a -> bool = "%not_same"

external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%and"
external ( & ) : bool -> bool -> bool = "%and"
external ( || ) : bool -> bool -> bool = "%or"
external ( or ) : bool -> bool -> bool = "%or"

external __LOC__ : string = "%loc_LOC"
external __FILE__ : string = "%loc_FILE"
external __LINE__ : int = "%loc_LINE"
external __MODULE__ : string = "%loc_MODULE"
external __POS__ : string * int * int * int = "%loc_POS"
external __FUNCTION__ : string = "%loc_FUNCTION"
external __LOC_OF__ : 'a -> string * 'a = "%loc_LOC"
external __LINE_OF__ : 'a -> int * 'a = "%loc_LINE"
external __POS_OF__ : 'a -> (string * int * int * int) * 'a = "%loc_POS"

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ignore : 'a -> unit = "%ignore"
external fst : 'a * 'b -> 'a = "%fst"
external snd : 'a * 'b -> 'b = "%snd"

external ref : 'a -> 'a ref = "%ref"
external ( ! ) : 'a ref -> 'a = "%deref"
external ( := ) : 'a ref -> 'a -> unit = "%assign"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"

external ( ~- ) : int -> int = "%int_neg"
external ( ~+ ) : int -> int = "%identity"
external ( + ) : int -> int -> int = "%int_add"
external ( - ) : int -> int -> int = "%int_sub"
external ( * ) : int -> int -> int = "%int_mul"
external ( / ) : int -> int -> int = "%int_div"
external ( mod ) : int -> int -> int = "%int_mod"
external ( land ) : int -> int -> int = "%int_and"
external ( lor ) : int -> int -> int = "%int_or"
external ( lxor ) : int -> int -> int = "%int_xor"
external ( lsl ) : int -> int -> int = "%int_lsl"
external ( lsr ) : int -> int -> int = "%int_lsr"
external ( asr ) : int -> int -> int = "%int_asr"

external ( ~-. ) : float -> float = "%float_neg"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%float_add"
external ( -. ) : float -> float -> float = "%float_sub"
external ( *. ) : float -> float -> float = "%float_mul"
external ( /. ) : float -> float -> float = "%float_div"
external ( ** ) : float -> float -> float = "%pow"
external sqrt : float -> float = "%sqrt"
external exp : float -> float = "%exp"
external log : float -> float = "%log"
external log10 : float -> float = "%log10"
external expm1 : float -> float = "%expm1"
external log1p : float -> float = "%log1p"
external cos : float -> float = "%cos"
external sin : float -> float = "%sin"
external tan : float -> float = "%tan"
external acos : float -> float = "%acos"
external asin : float -> float = "%asin"
external atan : float -> float = "%atan"
external cosh : float -> float = "%cosh"
external sinh : float -> float = "%sinh"
external tanh : float -> float = "%tanh"
external acosh : float -> float = "%acosh"
external asinh : float -> float = "%asinh"
external atanh : float -> float = "%atanh"
external ceil : float -> float = "%ceil"
external floor : float -> float = "%floor"
external abs_float : float -> float = "%abs_float"
external atan2 : float -> float -> float = "%atan2"
external hypot : float -> float -> float = "%hypot"
external copysign : float -> float -> float = "%copysign"
external mod_float : float -> float -> float = "%mod_float"
external ldexp : float -> int -> float = "%ldexp"
external float : int -> float = "%float_of_int"
external float_of_int : int -> float = "%float_of_int"
external truncate : float -> int = "%int_of_float"
external int_of_float : float -> int = "%int_of_float"

external ( ^ ) : string -> string -> string = "%string_concat"
external int_of_char : char -> int = "%char_code"
external string_of_int : int -> string = "%string_of_int"
external int_of_string : string -> int = "%int_of_string"
external string_of_float : float -> string = "%string_of_float"
external float_of_string : string -> float = "%float_of_string"

exception Exit

type ('a, 'b) result = Ok of 'a | Error of 'b
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

type open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) CamlinternalFormatBasics.format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6
  = "%identity"

let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b
let[@tail_mod_cons] rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

(* Numbers *)

let succ n = n + 1
let pred n = n - 1
let abs n = if n >= 0 then n else -n
let lnot n = n lxor -1
let max_int = 4611686018427387903
let min_int = -4611686018427387904

external float_of_bits : int64 -> float = "%int64_float_of_bits"
external frexp_fraction : float -> float = "%frexp_fraction"
external frexp_exponent : float -> int = "%frexp_exponent"
external trunc : float -> float = "%trunc"

let infinity = float_of_bits 0x7FF0_0000_0000_0000L
let neg_infinity = float_of_bits 0xFFF0_0000_0000_0000L
let nan = float_of_bits 0x7FF0_0000_0000_0001L
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16
let frexp x = (frexp_fraction x, frexp_exponent x)

let modf x =
  let whole = trunc x in
  (copysign (if whole = x then 0. else x -. whole) x, whole)

let classify_float x =
  let size = abs_float x in
  if size = 0. then FP_zero
  else if size < min_float then FP_subnormal
  else if size <= max_float then FP_normal
  else if size > max_float then FP_infinite
  else FP_nan

(* Conversions *)

external char_of_code : int -> char = "%char_of_code"
external string_length : string -> int = "%string_length"
external bytes_length : bytes -> int = "%bytes_length"
external bytes_create : int -> bytes = "%bytes_create"
external bytes_to_string : bytes -> string = "%bytes_to_string"
external valid_float_lexem : string -> string = "%valid_float_lexem"

let char_of_int code = if code < 0 || code > 255 then invalid_arg "char_of_int" else char_of_code code
let string_of_bool b = if b then "true" else "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string = function "true" -> true | "false" -> false | _ -> invalid_arg "bool_of_string"
let int_of_string_opt text = try Some (int_of_string text) with Failure _ -> None
let float_of_string_opt text = try Some (float_of_string text) with Failure _ -> None
let string_of_format format = CamlinternalFormatBasics.source format
let ( ^^ ) first second = CamlinternalFormatBasics.concat first second

(* Channels are numbers in the runtime's table. *)

type in_channel = { source : int }
type out_channel = { sink : int }

module Channel = struct
  external open_in : string -> int -> int -> int = "%open_input"
  external open_out : string -> int -> int -> int = "%open_output"
  external close : int -> unit = "%close_channel"
  external seek : int -> int -> unit = "%seek_channel"
  external position : int -> int = "%channel_position"
  external length : int -> int = "%channel_length"
  external flush : int -> unit = "%flush"
  external output_char : int -> char -> unit = "%output_char"
  external output_string : int -> string -> unit = "%output_string"
  external output_substring : int -> string -> int -> int -> unit = "%output_substring"
  external input_char : int -> char = "%input_char"
  external input_line : int -> string = "%input_line"
  external input : int -> bytes -> int -> int -> int = "%input_bytes"
end

external flush_all : unit -> unit = "%flush_all"

let stdin = { source = 0 }
let stdout = { sink = 1 }
let stderr = { sink = 2 }
let is_range start count length = start >= 0 && count >= 0 && start <= length - count

(* The runtime's encoding of open flags. *)
let rec flag_bits = function
  | [] -> 0
  | Open_rdonly :: rest -> 1 lor flag_bits rest
  | Open_wronly :: rest -> 2 lor flag_bits rest
  | Open_append :: rest -> 4 lor flag_bits rest
  | Open_creat :: rest -> 8 lor flag_bits rest
  | Open_trunc :: rest -> 16 lor flag_bits rest
  | Open_excl :: rest -> 32 lor flag_bits rest
  | (Open_binary | Open_text | Open_nonblock) :: rest -> flag_bits rest

(* Output *)

let open_out_gen flags permissions path = { sink = Channel.open_out path (flag_bits flags) permissions }
let open_out path = open_out_gen [ Open_wronly; Open_creat; Open_trunc ] 0o666 path
let open_out_bin path = open_out path
let flush channel = Channel.flush channel.sink
let output_char channel c = Channel.output_char channel.sink c
let output_byte channel byte = output_char channel (char_of_code (byte land 255))
let output_string channel text = Channel.output_string channel.sink text
let output_bytes channel bytes = output_string channel (bytes_to_string bytes)

let output_range caller channel text start count =
  if is_range start count (string_length text) then Channel.output_substring channel.sink text start count
  else invalid_arg caller

let output channel bytes start count = output_range "output" channel (bytes_to_string bytes) start count
let output_substring channel text start count = output_range "output_substring" channel text start count

let output_binary_int channel n =
  for byte = 3 downto 0 do
    output_byte channel (n asr (8 * byte))
  done

let seek_out channel position = Channel.seek channel.sink position
let pos_out channel = Channel.position channel.sink
let out_channel_length channel = Channel.length channel.sink
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

let close_out channel =
  flush channel;
  Channel.close channel.sink

let close_out_noerr channel =
  (try flush channel with Sys_error _ -> ());
  Channel.close channel.sink

(* Input *)

let open_in_gen flags permissions path = { source = Channel.open_in path (flag_bits flags) permissions }
let open_in path = open_in_gen [ Open_rdonly ] 0 path
let open_in_bin path = open_in path
let input_char channel = Channel.input_char channel.source
let input_byte channel = int_of_char (input_char channel)
let input_line channel = Channel.input_line channel.source

let input channel bytes start count =
  if is_range start count (bytes_length bytes) then Channel.input channel.source bytes start count
  else invalid_arg "input"

let rec unsafe_really_input channel bytes start count =
  if count > 0 then
    match Channel.input channel.source bytes start count with
    | 0 -> raise End_of_file
    | got -> unsafe_really_input channel bytes (start + got) (count - got)

let really_input channel bytes start count =
  if is_range start count (bytes_length bytes) then unsafe_really_input channel bytes start count
  else invalid_arg "really_input"

let really_input_string channel count =
  let bytes = bytes_create count in
  really_input channel bytes 0 count;
  bytes_to_string bytes

let input_binary_int channel =
  let n = ref 0 in
  for _ = 1 to 4 do
    n := (!n lsl 8) lor input_byte channel
  done;
  (!n lsl 31) asr 31

let seek_in channel position = Channel.seek channel.source position
let pos_in channel = Channel.position channel.source
let in_channel_length channel = Channel.length channel.source
let close_in channel = Channel.close channel.source
let close_in_noerr channel = close_in channel
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()

module LargeFile = struct
  external widen : int -> int64 = "%int64_of_int"
  external narrow : int64 -> int = "%int64_to_int"

  let seek_out channel position = seek_out channel (narrow position)
  let pos_out channel = widen (pos_out channel)
  let out_channel_length channel = widen (out_channel_length channel)
  let seek_in channel position = seek_in channel (narrow position)
  let pos_in channel = widen (pos_in channel)
  let in_channel_length channel = widen (in_channel_length channel)
end

(* The standard channels *)

let print_char c = Channel.output_char 1 c
let print_string text = Channel.output_string 1 text
let print_bytes bytes = print_string (bytes_to_string bytes)
let print_int n = print_string (string_of_int n)
let print_float x = print_string (string_of_float x)

let print_newline () =
  print_char '\n';
  Channel.flush 1

let print_endline text =
  print_string text;
  print_newline ()

let prerr_char c = Channel.output_char 2 c
let prerr_string text = Channel.output_string 2 text
let prerr_bytes bytes = prerr_string (bytes_to_string bytes)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)

let prerr_newline () =
  prerr_char '\n';
  Channel.flush 2

let prerr_endline text =
  prerr_string text;
  prerr_newline ()

let read_line () =
  flush stdout;
  input_line stdin

let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())

(* Ending *)

external set_at_exit : (unit -> unit) -> unit = "%set_at_exit"
external terminate : int -> 'a = "%exit"

let exit_actions : (unit -> unit) list ref = ref []

(* An action leaves the list before it runs, so it runs once even if it raises or exits. *)
let rec do_at_exit () =
  match !exit_actions with
  | [] -> flush_all ()
  | action :: earlier ->
      exit_actions := earlier;
      action ();
      do_at_exit ()

let at_exit action =
  exit_actions := action :: !exit_actions;
  set_at_exit do_at_exit

let exit status =
  do_at_exit ();
  terminate status
