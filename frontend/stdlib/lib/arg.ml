type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)

type key = string
type doc = string
type usage_msg = string
type anon_fun = string -> unit

exception Help of string
exception Bad of string

(* Usage messages *)

let choices opening separator closing = function
  | [] -> "<none>"
  | symbols -> opening ^ String.concat separator symbols ^ closing

let find_spec key options = List.find_map (fun (name, spec, _) -> if name = key then Some spec else None) options

exception Help_wanted

let with_help options =
  let help key =
    if Option.is_some (find_spec key options) then []
    else [ (key, Unit (fun () -> raise Help_wanted), " Display this list of options") ]
  in
  options @ help "-help" @ help "--help"

let usage_string options heading =
  let line = function
    | _, _, "" -> ""
    | key, Symbol (symbols, _), doc -> "  " ^ key ^ " " ^ choices "{" "|" "}" symbols ^ doc ^ "\n"
    | key, _, doc -> "  " ^ key ^ " " ^ doc ^ "\n"
  in
  String.concat "" (heading :: "\n" :: List.map line (with_help options))

let usage options heading = prerr_string (usage_string options heading)
let from index text = String.sub text index (String.length text - index)

(* A description starts after the first tab, or else the first space. *)
let description_start doc =
  let rec after_spaces index = if index < String.length doc && doc.[index] = ' ' then after_spaces (index + 1) else index in
  match (String.index_opt doc '\t', String.index_opt doc ' ') with
  | Some index, _ | None, Some index -> after_spaces (index + 1)
  | None, None -> String.length doc

let without_first_tab doc =
  match String.index_opt doc '\t' with None -> doc | Some tab -> String.sub doc 0 tab ^ " " ^ from (tab + 1) doc

let align ?(limit = max_int) options =
  let options = with_help options in
  let width (key, spec, doc) = String.length key + match spec with Symbol _ -> 0 | _ -> description_start doc in
  let column = min limit (List.fold_left (fun widest option -> max widest (width option)) 0 options) in
  let blanks count = String.make (max count 0) ' ' in
  let pad ((key, spec, doc) as option) =
    let start = description_start doc and plain = without_first_tab doc in
    match spec with
    | _ when doc = "" -> option
    | Symbol _ -> (key, spec, "\n" ^ blanks (max 0 (column - start) + 3) ^ plain)
    | _ -> (key, spec, String.sub plain 0 start ^ blanks (column - width option) ^ from start plain)
  in
  List.map pad options

(* Parsing. Inside it, [Bad] carries just the complaint. *)

let current = ref 0

let wrong_argument option argument expected =
  raise (Bad ("wrong argument '" ^ argument ^ "'; option '" ^ option ^ "' expects " ^ expected))

(* Acts on [option]. [attached] is what followed an [=] in it. *)
let rec obey ~expands current argv option attached spec =
  let no_argument () = Option.iter (fun argument -> wrong_argument option argument "no argument") attached in
  let with_argument expected convert action =
    let argument =
      match attached with
      | Some argument -> argument
      | None when !current + 1 < Array.length !argv -> !argv.(!current + 1)
      | None -> raise (Bad ("option '" ^ option ^ "' needs an argument"))
    in
    (match convert argument with Some value -> action value | None -> wrong_argument option argument expected);
    if attached = None then incr current
  in
  let remaining () =
    no_argument ();
    let rest = Array.to_list (Array.sub !argv (!current + 1) (Array.length !argv - !current - 1)) in
    current := Array.length !argv - 1;
    rest
  in
  let again spec = obey ~expands current argv option attached spec in
  match spec with
  | Unit f ->
      no_argument ();
      f ()
  | Set flag -> again (Unit (fun () -> flag := true))
  | Clear flag -> again (Unit (fun () -> flag := false))
  | Tuple specs -> again (Unit (fun () -> List.iter again specs))
  | Bool f -> with_argument "a boolean" bool_of_string_opt f
  | String f -> with_argument "" Option.some f
  | Int f -> with_argument "an integer" int_of_string_opt f
  | Float f -> with_argument "a float" float_of_string_opt f
  | Set_string cell -> again (String (fun text -> cell := text))
  | Set_int cell -> again (Int (fun n -> cell := n))
  | Set_float cell -> again (Float (fun x -> cell := x))
  | Symbol (symbols, f) ->
      with_argument ("one of: " ^ choices "" " " "" symbols) (fun text -> List.find_opt (String.equal text) symbols) f
  | Rest f -> List.iter f (remaining ())
  | Rest_all f -> f (remaining ())
  | Expand f ->
      if not expands then invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic";
      let inserted = ref [||] in
      again (String (fun text -> inserted := f text));
      let next = !current + 1 in
      argv := Array.concat [ Array.sub !argv 0 next; !inserted; Array.sub !argv next (Array.length !argv - next) ]

let parse_all ~expands current argv options anonymous heading =
  let program = if !current < Array.length !argv then !argv.(!current) else "(?)" in
  let parse_option option =
    let key, attached =
      match (find_spec option !options, String.index_opt option '=') with
      | None, Some equals -> (String.sub option 0 equals, Some (from (equals + 1) option))
      | _ -> (option, None)
    in
    match (find_spec key !options, option) with
    | Some spec, _ -> obey ~expands current argv option attached spec
    | None, ("-help" | "--help") -> raise Help_wanted
    | None, _ -> raise (Bad ("unknown option '" ^ option ^ "'"))
  in
  incr current;
  while !current < Array.length !argv do
    let word = !argv.(!current) in
    (try if String.starts_with ~prefix:"-" word then parse_option word else anonymous word
     with
     | Help_wanted -> raise (Help (usage_string !options heading))
     | Bad complaint -> raise (Bad (program ^ ": " ^ complaint ^ ".\n" ^ usage_string !options heading)));
    incr current
  done

let parse_and_expand_argv_dynamic current argv options anonymous heading =
  parse_all ~expands:true current argv options anonymous heading

let parse_argv_dynamic ?(current = current) argv options anonymous heading =
  parse_all ~expands:false current (ref argv) options anonymous heading

let parse_argv ?current argv options anonymous heading = parse_argv_dynamic ?current argv (ref options) anonymous heading

let or_exit parse =
  try parse () with
  | Bad message ->
      prerr_string message;
      exit 2
  | Help message ->
      print_string message;
      exit 0

let parse_dynamic options anonymous heading = or_exit (fun () -> parse_argv_dynamic Sys.argv options anonymous heading)
let parse options anonymous heading = parse_dynamic (ref options) anonymous heading

let parse_expand options anonymous heading =
  or_exit (fun () -> parse_all ~expands:true (ref !current) (ref Sys.argv) (ref options) anonymous heading)

(* Files of arguments *)

let read_words terminator path =
  let words = String.split_on_char terminator (In_channel.with_open_bin path In_channel.input_all) in
  Array.of_list (match List.rev words with "" :: earlier -> List.rev earlier | _ -> words)

let write_words terminator path words =
  Out_channel.with_open_bin path (fun channel -> Array.iter (fun word -> output_string channel (word ^ terminator)) words)

let without_return line = if String.ends_with ~suffix:"\r" line then String.sub line 0 (String.length line - 1) else line
let read_arg path = Array.map without_return (read_words '\n' path)
let read_arg0 path = read_words '\000' path
let write_arg path words = write_words "\n" path words
let write_arg0 path words = write_words "\000" path words
