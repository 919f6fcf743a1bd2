external argument_count : unit -> int = "%argument_count"
external argument : int -> string = "%argument"
external current_executable : unit -> string = "%current_executable"
external list_directory : string -> string = "%list_directory"
external file_exists : string -> bool = "%file_exists"
external is_directory : string -> bool = "%is_directory"
external remove : string -> unit = "%remove_file"
external rename : string -> string -> unit = "%rename_file"
external getenv : string -> string = "%getenv"
external command : string -> int = "%run_command"
external time : unit -> float = "%processor_time"
external chdir : string -> unit = "%change_directory"
external mkdir : string -> int -> unit = "%make_directory"
external rmdir : string -> unit = "%remove_directory"
external getcwd : unit -> string = "%current_directory"
external opaque_identity : 'a -> 'a = "%opaque"

exception Break

type backend_type = Native | Bytecode | Other of string

let argv = Array.init (argument_count ()) argument
let executable_name = current_executable ()
let getenv_opt name = try Some (getenv name) with Not_found -> None

let readdir path =
  match list_directory path with "" -> [||] | names -> Array.of_list (String.split_on_char '/' names)

let interactive = ref false
let os_type = "Unix"
let backend_type = Native
let unix = true
let win32 = false
let cygwin = false
let word_size = 64
let int_size = 63
let big_endian = false
let max_array_length = 0x3F_FFFF_FFFF_FFFF
let max_floatarray_length = max_array_length
let max_string_length = 0x1FF_FFFF_FFFF_FFF7
let ocaml_version = "4.13.1"
let runtime_variant () = ""
let warnings_enabled = ref false
let enable_runtime_warnings enabled = warnings_enabled := enabled
let runtime_warnings_enabled () = !warnings_enabled

let sigabrt = -1
let sigalrm = -2
let sigfpe = -3
let sighup = -4
let sigill = -5
let sigint = -6
let sigkill = -7
let sigpipe = -8
let sigquit = -9
let sigsegv = -10
let sigterm = -11
let sigusr1 = -12
let sigusr2 = -13
let sigchld = -14
let sigcont = -15
let sigstop = -16
let sigtstp = -17
let sigttin = -18
let sigttou = -19
let sigvtalrm = -20
let sigprof = -21
let sigbus = -22
let sigpoll = -23
let sigsys = -24
let sigtrap = -25
let sigurg = -26
let sigxcpu = -27
let sigxfsz = -28

module Immediate64 = struct
  module type Non_immediate = sig type t end
  module type Immediate = sig type t [@@immediate] end

  (* Every target has 64 bits. *)
  module Make (Immediate : Immediate) (Non_immediate : Non_immediate) = struct
    type t = Immediate.t
    type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr
    let repr : t repr = Immediate
  end
end
