(* Paths follow Unix's conventions. *)

external random_seed : unit -> int = "%random_seed"
external format_int : string -> int -> string = "%format_int"

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"
let concat dir name = if dir = "" || String.ends_with ~suffix:"/" dir then dir ^ name else dir ^ "/" ^ name
let is_relative path = not (String.starts_with ~prefix:"/" path)

let is_implicit path =
  is_relative path && not (String.starts_with ~prefix:"./" path || String.starts_with ~prefix:"../" path)

let check_suffix path suffix = String.ends_with ~suffix path
let drop_last count path = String.sub path 0 (String.length path - count)

let chop_suffix path suffix =
  if String.length suffix > String.length path then invalid_arg "Filename.chop_suffix"
  else drop_last (String.length suffix) path

let chop_suffix_opt ~suffix path = if check_suffix path suffix then Some (chop_suffix path suffix) else None

(* Where the run of characters that pass [test] and end at [stop] starts. *)
let rec run_start test path stop = if stop > 0 && test path.[stop - 1] then run_start test path (stop - 1) else stop
let before_slashes path stop = run_start (fun c -> c = '/') path stop
let before_name path stop = run_start (fun c -> c <> '/') path stop

let basename path =
  let stop = before_slashes path (String.length path) in
  let start = before_name path stop in
  if path = "" then "." else if stop = 0 then "/" else String.sub path start (stop - start)

let dirname path =
  match before_slashes path (before_name path (before_slashes path (String.length path))) with
  | 0 -> if is_relative path then "." else "/"
  | stop -> String.sub path 0 stop

(* Dots that start a name do not start an extension. *)
let extension path =
  let length = String.length path in
  let dot = run_start (fun c -> c <> '.' && c <> '/') path length - 1 in
  if dot >= 0 && path.[dot] = '.' && run_start (fun c -> c = '.') path dot > before_name path length then
    String.sub path dot (length - dot)
  else ""

let remove_extension path = drop_last (String.length (extension path)) path
let chop_extension path = if extension path = "" then invalid_arg "Filename.chop_extension" else remove_extension path
let quote text = "'" ^ String.concat "'\\''" (String.split_on_char '\'' text) ^ "'"

let quote_command command ?stdin ?stdout ?stderr arguments =
  let redirect operator = function None -> "" | Some path -> operator ^ quote path in
  String.concat " " (List.map quote (command :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

let temp_dir_name = try Sys.getenv "TMPDIR" with Not_found -> "/tmp"
let current_temp_dir = ref temp_dir_name
let get_temp_dir_name () = !current_temp_dir
let set_temp_dir_name dir = current_temp_dir := dir

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !current_temp_dir) prefix suffix =
  let rec attempt remaining =
    let path = concat temp_dir (prefix ^ format_int "%06x" (random_seed () land 0xFFFFFF) ^ suffix) in
    try (path, open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms path)
    with Sys_error _ when remaining > 0 -> attempt (remaining - 1)
  in
  attempt 1000

let temp_file ?temp_dir prefix suffix =
  let path, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  path
