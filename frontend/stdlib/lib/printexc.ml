(* No engine records backtraces, so they are empty, as in a program built without debugging
   information. *)

type t = exn = ..
type raw_backtrace = No_frames

external to_string_default : exn -> string = "%exn_to_string"
external exn_slot_name : exn -> string = "%exn_name"
external set_handler : (exn -> unit) -> unit = "%set_uncaught_handler"

let printers : (exn -> string option) list ref = ref []

let rec first_answer exn = function
  | [] -> None
  | printer :: older -> (
      match printer exn with None | (exception _) -> first_answer exn older | answer -> answer)

let rec use_printers exn =
  match (first_answer exn !printers, exn) with
  | None, Fun.Finally_raised inner -> Some ("Fun.Finally_raised: " ^ to_string inner)
  | answer, _ -> answer

and to_string exn = match use_printers exn with Some text -> text | None -> to_string_default exn

let report prefix exn = prerr_endline (prefix ^ to_string exn)

let print f x =
  try f x
  with exn ->
    report "Uncaught exception: " exn;
    raise exn

let catch f x =
  try f x
  with exn ->
    flush stdout;
    report "Uncaught exception: " exn;
    exit 2

let default_uncaught_exception_handler exn No_frames = report "Fatal error: exception " exn
let handler = ref default_uncaught_exception_handler

let set_uncaught_exception_handler f =
  handler := f;
  set_handler (fun exn -> f exn No_frames)

(* The engine's own report knows no printers, so this installs the library's. *)
let register_printer printer =
  printers := printer :: !printers;
  set_uncaught_exception_handler !handler

let recording = ref false
let record_backtrace enabled = recording := enabled
let backtrace_status () = !recording
let get_backtrace () = ""
let print_backtrace (_ : out_channel) = ()
let get_raw_backtrace () = No_frames
let get_callstack (_ : int) = No_frames
let print_raw_backtrace (_ : out_channel) No_frames = ()
let raw_backtrace_to_string No_frames = ""
let raw_backtrace_length No_frames = 0
let raise_with_backtrace exn No_frames = raise exn

(* An empty backtrace has no entry and no slot, so these types have no value. *)
type raw_backtrace_entry = private int
type backtrace_slot = |
type raw_backtrace_slot = |
type location = { filename : string; line_number : int; start_char : int; end_char : int }

let raw_backtrace_entries No_frames : raw_backtrace_entry array = [||]
let backtrace_slots No_frames : backtrace_slot array option = None
let backtrace_slots_of_raw_entry (_ : raw_backtrace_entry) : backtrace_slot array option = None

let get_raw_backtrace_slot No_frames (_ : int) : raw_backtrace_slot =
  invalid_arg "Printexc.get_raw_backtrace_slot: index out of bounds"

let convert_raw_backtrace_slot : raw_backtrace_slot -> backtrace_slot = function _ -> .
let get_raw_backtrace_next_slot : raw_backtrace_slot -> raw_backtrace_slot option = function _ -> .

module Slot = struct
  type t = backtrace_slot

  let is_raise : t -> bool = function _ -> .
  let is_inline : t -> bool = function _ -> .
  let location : t -> location option = function _ -> .
  let name : t -> string option = function _ -> .
  let format (_ : int) : t -> string option = function _ -> .
end
