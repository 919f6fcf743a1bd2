(* Oppen's pretty-printer ("Prettyprinting", 1980). Tokens wait in a queue until their size is
   known, or until what is waiting cannot fit on the line anyway. The size of a box is the length
   of its contents; that of a break reaches to the next break of the same box. *)

type stag = ..
type tag = string
type stag += String_tag of tag
type geometry = { max_indent : int; margin : int }

type formatter_out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type box = Horizontal | Vertical | Consistent | Packing | Structural

type token =
  | Word of string
  | Break of { fits : string * int * string; breaks : string * int * string }
  | Open_box of box * int
  | Close_box
  | Newline
  | If_newline
  | Open_tabs
  | Close_tabs
  | Set_tab
  | Tab_break of int * int
  | Open_tag of stag
  | Close_tag

(* Until it is known, [size] is minus the total length queued before the token. *)
type pending = { token : token; length : int; mutable size : int }

type formatter = {
  queue : pending Queue.t;
  (* Boxes and breaks of unknown size, each with the total length queued up to it. *)
  mutable unsized : (int * pending) list;
  (* The boxes being printed, each with the room that its lines have. *)
  mutable boxes : (box * int) list;
  mutable tab_stops : int list list;
  mutable printed_tags : stag list;
  mutable marked_tags : stag list;
  mutable length_printed : int;
  mutable length_queued : int;
  mutable depth : int;
  mutable room : int;
  mutable indent : int;
  mutable at_line_start : bool;
  mutable right_margin : int;
  mutable indent_limit : int;
  mutable least_room : int;
  mutable max_boxes : int;
  mutable ellipsis : string;
  mutable write : string -> int -> int -> unit;
  mutable flush : unit -> unit;
  (* Without these, blanks and newlines go through [write]. *)
  mutable blanks : formatter_out_functions option;
  mutable prints_tags : bool;
  mutable marks_tags : bool;
  mutable tag_functions : formatter_stag_functions;
}

let unbounded = 1000000010
let pop = function [] -> [] | _ :: rest -> rest

(* Writing *)

let write ppf text = ppf.write text 0 (String.length text)
let write_blanks ppf count = if count > 0 then write ppf (String.make count ' ')
let write_newline ppf = match ppf.blanks with None -> write ppf "\n" | Some out -> out.out_newline ()

let write_word ppf size text =
  ppf.room <- ppf.room - size;
  write ppf text;
  ppf.at_line_start <- false

let write_affix ppf text = if text <> "" then write_word ppf (String.length text) text
let column ppf = ppf.right_margin - ppf.room

let break_line ppf (before, offset, after) width =
  write_affix ppf before;
  write_newline ppf;
  ppf.at_line_start <- true;
  ppf.indent <- Int.min ppf.indent_limit (ppf.right_margin - width + offset);
  ppf.room <- ppf.right_margin - ppf.indent;
  (match ppf.blanks with None -> write_blanks ppf ppf.indent | Some out -> out.out_indent ppf.indent);
  write_affix ppf after

let stay_on_line ppf (before, spaces, after) =
  write_affix ppf before;
  ppf.room <- ppf.room - spaces;
  (match ppf.blanks with None -> write_blanks ppf spaces | Some out -> out.out_spaces spaces);
  write_affix ppf after

let start_box ppf size box indent =
  (if column ppf > ppf.indent_limit then
   match ppf.boxes with
   | [] -> write_newline ppf
   | (Horizontal, _) :: _ -> ()
   | (_, width) :: _ -> if width > ppf.room then break_line ppf ("", 0, "") width);
  let box = match box with Vertical -> box | _ -> if size > ppf.room then box else Horizontal in
  ppf.boxes <- (box, ppf.room - indent) :: ppf.boxes

let must_break ppf size (before, offset, _) box width =
  let overflows = size + String.length before > ppf.room in
  match box with
  | Horizontal -> false
  | Vertical | Consistent -> true
  | Packing -> overflows
  | Structural -> (not ppf.at_line_start) && (overflows || ppf.indent > ppf.right_margin - width + offset)

let move_to_tab ppf stops spaces offset =
  let here = column ppf in
  let stop =
    match (List.find_opt (fun stop -> stop >= here) stops, stops) with
    | Some stop, _ | None, stop :: _ -> stop
    | None, [] -> here
  in
  if stop >= here then stay_on_line ppf ("", stop - here + spaces, "")
  else break_line ppf ("", stop + offset, "") ppf.right_margin

let skip_token ppf =
  match Queue.take_opt ppf.queue with
  | None -> ()
  | Some { length; size; _ } ->
      ppf.length_printed <- ppf.length_printed - length;
      ppf.room <- ppf.room + size

let write_token ppf size token =
  match (token, ppf.boxes, ppf.tab_stops) with
  | Word text, _, _ -> write_word ppf size text
  | Break { fits; breaks }, (box, width) :: _, _ ->
      if must_break ppf size breaks box width then break_line ppf breaks width else stay_on_line ppf fits
  | Open_box (box, indent), _, _ -> start_box ppf size box indent
  | Close_box, boxes, _ -> ppf.boxes <- pop boxes
  | Newline, [], _ -> write_newline ppf
  | Newline, (_, width) :: _, _ -> break_line ppf ("", 0, "") width
  | If_newline, _, _ -> if ppf.indent <> column ppf then skip_token ppf
  | Open_tabs, _, outer -> ppf.tab_stops <- [] :: outer
  | Close_tabs, _, all -> ppf.tab_stops <- pop all
  | Set_tab, _, stops :: outer -> ppf.tab_stops <- List.merge Int.compare stops [ column ppf ] :: outer
  | Tab_break (spaces, offset), _, stops :: _ -> move_to_tab ppf stops spaces offset
  | Open_tag tag, _, _ ->
      write ppf (ppf.tag_functions.mark_open_stag tag);
      ppf.marked_tags <- tag :: ppf.marked_tags
  | Close_tag, _, _ -> (
      match ppf.marked_tags with
      | [] -> ()
      | tag :: outer ->
          ppf.marked_tags <- outer;
          write ppf (ppf.tag_functions.mark_close_stag tag))
  | Break _, [], _ | (Set_tab | Tab_break _), _, [] -> ()

(* Queueing *)

let rec advance ppf =
  match Queue.peek_opt ppf.queue with
  | Some { token; length; size } when size >= 0 || ppf.length_queued - ppf.length_printed >= ppf.room ->
      Queue.drop ppf.queue;
      write_token ppf (if size >= 0 then size else unbounded) token;
      ppf.length_printed <- ppf.length_printed + length;
      advance ppf
  | _ -> ()

let enqueue ppf pending =
  ppf.length_queued <- ppf.length_queued + pending.length;
  Queue.add pending ppf.queue

let is_visible ppf = ppf.depth < ppf.max_boxes

let submit ppf length token =
  enqueue ppf { token; length; size = length };
  advance ppf

(* Fixes the size of the latest unsized token, if it is a box exactly when [box] says so. *)
let settle ppf ~box =
  match ppf.unsized with
  | [] -> ()
  | (queued, _) :: _ when queued < ppf.length_printed -> ppf.unsized <- []
  | (_, pending) :: earlier ->
      if box = (match pending.token with Open_box _ -> true | _ -> false) then begin
        pending.size <- pending.size + ppf.length_queued;
        ppf.unsized <- earlier
      end

let enqueue_unsized ppf length token =
  let pending = { token; length; size = -ppf.length_queued } in
  enqueue ppf pending;
  (match token with Open_box _ -> () | _ -> settle ppf ~box:false);
  ppf.unsized <- (ppf.length_queued, pending) :: ppf.unsized

let enqueue_mark ppf token = enqueue ppf { token; length = 0; size = 0 }

(* Boxes and tags *)

let enter_box ppf box indent =
  ppf.depth <- ppf.depth + 1;
  if is_visible ppf then enqueue_unsized ppf 0 (Open_box (box, indent))
  else if ppf.depth = ppf.max_boxes then submit ppf (String.length ppf.ellipsis) (Word ppf.ellipsis)

let pp_open_box ppf indent = enter_box ppf Structural indent
let pp_open_hbox ppf () = enter_box ppf Horizontal 0
let pp_open_vbox ppf indent = enter_box ppf Vertical indent
let pp_open_hvbox ppf indent = enter_box ppf Consistent indent
let pp_open_hovbox ppf indent = enter_box ppf Packing indent

let pp_close_box ppf () =
  if ppf.depth > 1 then begin
    if is_visible ppf then begin
      enqueue_mark ppf Close_box;
      settle ppf ~box:false;
      settle ppf ~box:true
    end;
    ppf.depth <- ppf.depth - 1
  end

let pp_open_tbox ppf () =
  ppf.depth <- ppf.depth + 1;
  if is_visible ppf then submit ppf 0 Open_tabs

let pp_close_tbox ppf () =
  if ppf.depth > 1 && is_visible ppf then begin
    submit ppf 0 Close_tabs;
    ppf.depth <- ppf.depth - 1
  end

let pp_open_stag ppf tag =
  if ppf.prints_tags then begin
    ppf.printed_tags <- tag :: ppf.printed_tags;
    ppf.tag_functions.print_open_stag tag
  end;
  if ppf.marks_tags then enqueue_mark ppf (Open_tag tag)

let pp_close_stag ppf () =
  if ppf.marks_tags then enqueue_mark ppf Close_tag;
  match ppf.printed_tags with
  | tag :: outer when ppf.prints_tags ->
      ppf.printed_tags <- outer;
      ppf.tag_functions.print_close_stag tag
  | _ -> ()

let pp_open_tag ppf name = pp_open_stag ppf (String_tag name)
let pp_close_tag ppf () = pp_close_stag ppf ()

(* Forgets everything pending, and opens the outermost box. *)
let restart ppf =
  Queue.clear ppf.queue;
  ppf.length_printed <- 1;
  ppf.length_queued <- 1;
  ppf.unsized <- [];
  ppf.boxes <- [];
  ppf.tab_stops <- [];
  ppf.printed_tags <- [];
  ppf.marked_tags <- [];
  ppf.indent <- 0;
  ppf.depth <- 0;
  ppf.room <- ppf.right_margin;
  pp_open_hovbox ppf 0

let drain ppf =
  List.iter (fun _ -> pp_close_stag ppf ()) ppf.printed_tags;
  while ppf.depth > 1 do
    pp_close_box ppf ()
  done;
  ppf.length_queued <- unbounded;
  advance ppf;
  restart ppf

(* Text and breaks *)

let pp_print_as ppf size text = if is_visible ppf then submit ppf size (Word text)
let pp_print_string ppf text = pp_print_as ppf (String.length text) text
let pp_print_bytes ppf bytes = pp_print_string ppf (Bytes.to_string bytes)
let pp_print_int ppf n = pp_print_string ppf (string_of_int n)
let pp_print_float ppf x = pp_print_string ppf (string_of_float x)
let pp_print_bool ppf b = pp_print_string ppf (string_of_bool b)
let pp_print_char ppf c = pp_print_string ppf (String.make 1 c)

let pp_print_custom_break ppf ~fits ~breaks =
  let before, spaces, after = fits in
  if is_visible ppf then
    enqueue_unsized ppf (String.length before + spaces + String.length after) (Break { fits; breaks })

let pp_print_break ppf spaces offset = pp_print_custom_break ppf ~fits:("", spaces, "") ~breaks:("", offset, "")
let pp_print_space ppf () = pp_print_break ppf 1 0
let pp_print_cut ppf () = pp_print_break ppf 0 0
let pp_force_newline ppf () = if is_visible ppf then submit ppf 0 Newline
let pp_print_if_newline ppf () = if is_visible ppf then submit ppf 0 If_newline
let pp_set_tab ppf () = if is_visible ppf then submit ppf 0 Set_tab
let pp_print_tbreak ppf spaces offset = if is_visible ppf then enqueue_unsized ppf spaces (Tab_break (spaces, offset))
let pp_print_tab ppf () = pp_print_tbreak ppf 0 0

let pp_print_flush ppf () =
  drain ppf;
  ppf.flush ()

let pp_print_newline ppf () =
  drain ppf;
  write_newline ppf;
  ppf.flush ()

(* Settings *)

let pp_get_margin ppf () = ppf.right_margin
let pp_get_max_indent ppf () = ppf.indent_limit

let pp_set_max_indent ppf limit =
  if limit > 1 && limit < ppf.right_margin then begin
    ppf.least_room <- ppf.right_margin - limit;
    ppf.indent_limit <- limit;
    restart ppf
  end

let pp_set_margin ppf margin =
  if margin >= 1 then begin
    let margin = Int.min margin (unbounded - 1) in
    ppf.right_margin <- margin;
    pp_set_max_indent ppf
      (if ppf.indent_limit <= margin then ppf.indent_limit else Int.max (margin - ppf.least_room) (margin / 2))
  end

let check_geometry { max_indent; margin } = max_indent >= 2 && margin > max_indent
let pp_get_geometry ppf () = { max_indent = ppf.indent_limit; margin = ppf.right_margin }

let pp_update_geometry ppf update =
  let { max_indent; margin } = update (pp_get_geometry ppf ()) in
  pp_set_margin ppf margin;
  pp_set_max_indent ppf max_indent

let pp_safe_set_geometry ppf ~max_indent ~margin =
  if check_geometry { max_indent; margin } then pp_update_geometry ppf (fun _ -> { max_indent; margin })

let pp_set_geometry ppf ~max_indent ~margin =
  if max_indent < 2 then invalid_arg "Format.pp_set_geometry: max_indent < 2"
  else if margin <= max_indent then invalid_arg "Format.pp_set_geometry: margin <= max_indent"
  else pp_safe_set_geometry ppf ~max_indent ~margin

let pp_set_max_boxes ppf count = if count > 1 then ppf.max_boxes <- count
let pp_get_max_boxes ppf () = ppf.max_boxes
let pp_over_max_boxes ppf () = ppf.depth = ppf.max_boxes
let pp_set_ellipsis_text ppf text = ppf.ellipsis <- text
let pp_get_ellipsis_text ppf () = ppf.ellipsis
let pp_set_print_tags ppf enabled = ppf.prints_tags <- enabled
let pp_set_mark_tags ppf enabled = ppf.marks_tags <- enabled
let pp_get_print_tags ppf () = ppf.prints_tags
let pp_get_mark_tags ppf () = ppf.marks_tags
let pp_set_formatter_stag_functions ppf functions = ppf.tag_functions <- functions
let pp_get_formatter_stag_functions ppf () = ppf.tag_functions
let pp_get_formatter_output_functions ppf () = (ppf.write, ppf.flush)

let pp_set_tags ppf enabled =
  ppf.prints_tags <- enabled;
  ppf.marks_tags <- enabled

let pp_set_formatter_output_functions ppf write flush =
  ppf.write <- write;
  ppf.flush <- flush

let pp_set_formatter_out_channel ppf channel =
  pp_set_formatter_output_functions ppf (output_substring channel) (fun () -> flush channel);
  ppf.blanks <- None

let pp_set_formatter_out_functions ppf out =
  pp_set_formatter_output_functions ppf out.out_string out.out_flush;
  ppf.blanks <- Some out

let pp_get_formatter_out_functions ppf () =
  match ppf.blanks with
  | Some out -> { out with out_string = ppf.write; out_flush = ppf.flush }
  | None ->
      let out_newline () = write ppf "\n" and out_spaces count = write_blanks ppf count in
      { out_string = ppf.write; out_flush = ppf.flush; out_newline; out_spaces; out_indent = out_spaces }

(* Formatters *)

let make_formatter write flush =
  let mark opening = function String_tag name -> opening ^ name ^ ">" | _ -> "" in
  let tag_functions =
    { mark_open_stag = mark "<"; mark_close_stag = mark "</"; print_open_stag = ignore; print_close_stag = ignore }
  in
  let ppf =
    {
      queue = Queue.create (); unsized = []; boxes = []; tab_stops = []; printed_tags = [];
      marked_tags = []; length_printed = 1; length_queued = 1; depth = 0; room = 78; indent = 0;
      at_line_start = true; right_margin = 78; indent_limit = 68; least_room = 10;
      max_boxes = max_int; ellipsis = "."; write; flush; blanks = None; prints_tags = false;
      marks_tags = false; tag_functions;
    }
  in
  pp_open_hovbox ppf 0;
  ppf

let formatter_of_out_functions out =
  let ppf = make_formatter out.out_string out.out_flush in
  ppf.blanks <- Some out;
  ppf

let formatter_of_out_channel channel = make_formatter (output_substring channel) (fun () -> flush channel)
let formatter_of_buffer buffer = make_formatter (Buffer.add_substring buffer) ignore

let flushed_at_exit channel =
  let ppf = formatter_of_out_channel channel in
  at_exit (pp_print_flush ppf);
  ppf

let err_formatter = flushed_at_exit stderr
let std_formatter = flushed_at_exit stdout
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf

let flush_str_formatter () =
  drain str_formatter;
  let text = Buffer.contents stdbuf in
  Buffer.reset stdbuf;
  text

let printed_by print =
  let buffer = Buffer.create 64 in
  let ppf = formatter_of_buffer buffer in
  print ppf;
  drain ppf;
  Buffer.contents buffer

type symbolic_output_item =
  | Output_flush
  | Output_newline
  | Output_string of string
  | Output_spaces of int
  | Output_indent of int

type symbolic_output_buffer = { mutable latest_first : symbolic_output_item list }

let make_symbolic_output_buffer () = { latest_first = [] }
let clear_symbolic_output_buffer buffer = buffer.latest_first <- []
let get_symbolic_output_buffer buffer = List.rev buffer.latest_first
let add_symbolic_output_item buffer item = buffer.latest_first <- item :: buffer.latest_first

let flush_symbolic_output_buffer buffer =
  let items = get_symbolic_output_buffer buffer in
  clear_symbolic_output_buffer buffer;
  items

let formatter_of_symbolic_output_buffer buffer =
  let add = add_symbolic_output_item buffer in
  formatter_of_out_functions
    {
      out_string = (fun text start count -> add (Output_string (String.sub text start count)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun count -> add (Output_spaces count));
      out_indent = (fun count -> add (Output_indent count));
    }

(* Printers of containers *)

let pp_print_iter ?(pp_sep = pp_print_cut) iter print ppf container =
  let is_first = ref true in
  let print_item x =
    if !is_first then is_first := false else pp_sep ppf ();
    print ppf x
  in
  iter print_item container

let pp_print_list ?pp_sep print ppf list = pp_print_iter ?pp_sep List.iter print ppf list
let pp_print_array ?pp_sep print ppf array = pp_print_iter ?pp_sep Array.iter print ppf array
let pp_print_seq ?pp_sep print ppf seq = pp_print_iter ?pp_sep Seq.iter print ppf seq
let pp_print_nothing (_ : formatter) () = ()
let pp_print_option ?(none = pp_print_nothing) print ppf = function None -> none ppf () | Some x -> print ppf x
let pp_print_result ~ok ~error ppf = function Ok x -> ok ppf x | Error e -> error ppf e
let pp_print_either ~left ~right ppf = function Either.Left x -> left ppf x | Either.Right x -> right ppf x

let pp_print_text ppf text =
  let start = ref 0 in
  let end_word stop =
    pp_print_string ppf (String.sub text !start (stop - !start));
    start := stop + 1
  in
  let scan index = function
    | ' ' -> end_word index; pp_print_space ppf ()
    | '\n' -> end_word index; pp_force_newline ppf ()
    | _ -> ()
  in
  String.iteri scan text;
  if !start < String.length text then end_word (String.length text)

(* Format strings *)

module Basics = CamlinternalFormatBasics

let open_described_box ppf description =
  let invalid () = failwith ("invalid box description \"" ^ String.escaped description ^ "\"") in
  let text = String.trim description in
  let rec name_length index =
    if index < String.length text && text.[index] >= 'a' && text.[index] <= 'z' then name_length (index + 1) else index
  in
  let split = name_length 0 in
  let indent =
    match String.trim (String.sub text split (String.length text - split)) with
    | "" -> 0
    | digits -> ( match int_of_string_opt digits with Some indent -> indent | None -> invalid ())
  in
  match String.sub text 0 split with
  | "" | "b" -> pp_open_box ppf indent
  | "h" -> enter_box ppf Horizontal indent
  | "v" -> pp_open_vbox ppf indent
  | "hv" -> pp_open_hvbox ppf indent
  | "hov" -> pp_open_hovbox ppf indent
  | _ -> invalid ()

(* The numbers in [@<size>] or [@;<spaces offset>]. *)
let numbers_in indication =
  let digits = String.map (function ('0' .. '9' | '-') as c -> c | _ -> ' ') indication in
  List.filter_map int_of_string_opt (String.split_on_char ' ' digits)

let obey ppf indication =
  match indication.[1] with
  | ' ' -> pp_print_space ppf ()
  | ',' -> pp_print_cut ppf ()
  | ';' -> (
      match numbers_in indication with
      | [] -> pp_print_space ppf ()
      | [ spaces ] -> pp_print_break ppf spaces 0
      | spaces :: offset :: _ -> pp_print_break ppf spaces offset)
  | '[' -> pp_open_box ppf 0
  | ']' -> pp_close_box ppf ()
  | '{' -> pp_open_tag ppf ""
  | '}' -> pp_close_tag ppf ()
  | '\n' -> pp_force_newline ppf ()
  | '.' -> pp_print_newline ppf ()
  | '?' -> pp_print_flush ppf ()
  | ('@' | '%') as c -> pp_print_char ppf c
  | _ -> if String.length indication = 2 then pp_print_string ppf indication

(* The pieces of a description, and what precedes them, from the output that ends with them. *)
let rec split_description output =
  match output with
  | Basics.Start | Layout (_, ("@[<" | "@{<")) -> (Basics.Start, output)
  | Text (earlier, text) | Layout (earlier, text) ->
      let inside, before = split_description earlier in
      (Text (inside, text), before)
  | Call (earlier, f) ->
      let inside, before = split_description earlier in
      (Call (inside, f), before)
  | Flush earlier -> split_description earlier

(* [call] runs the function of a [%a] or a [%t]. *)
let rec replay call ppf = function
  | Basics.Start -> ()
  | Text (Layout (earlier, size), text) when String.length size > 2 && size.[1] = '<' ->
      replay call ppf earlier;
      List.iter (fun size -> pp_print_as ppf size text) (numbers_in size)
  | Text (earlier, text) ->
      replay call ppf earlier;
      pp_print_string ppf text
  | Layout (described, ">") -> (
      let inside, before = split_description described in
      let describe () =
        match inside with Text (Start, text) -> text | _ -> printed_by (fun ppf -> replay call ppf inside)
      in
      match before with
      | Layout (earlier, opening) ->
          replay call ppf earlier;
          if opening = "@[<" then open_described_box ppf (describe ()) else pp_open_tag ppf (describe ())
      | _ -> ())
  | Layout (earlier, indication) ->
      replay call ppf earlier;
      obey ppf indication
  | Call (earlier, f) ->
      replay call ppf earlier;
      call ppf f
  | Flush earlier ->
      replay call ppf earlier;
      pp_print_flush ppf ()

let replay_printers output ppf = replay (fun ppf f -> f ppf) ppf output
let replay_strings output ppf = replay (fun ppf f -> pp_print_string ppf (f ())) ppf output

let kfprintf next ppf format =
  Basics.print format (fun output ->
      replay_printers output ppf;
      next ppf)

let kdprintf next format = Basics.print format (fun output -> next (fun ppf -> replay_printers output ppf))
let kasprintf next format = kdprintf (fun print -> next (printed_by print)) format
let ksprintf next format = Basics.print format (fun output -> next (printed_by (replay_strings output)))
let kprintf next format = ksprintf next format
let ikfprintf next ppf format = Basics.print format (fun _ -> next ppf)
let fprintf ppf format = Basics.print format (fun output -> replay_printers output ppf)
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let bprintf buffer format = kfprintf drain (formatter_of_buffer buffer) format
let ifprintf ppf format = ikfprintf ignore ppf format
let dprintf format = kdprintf (fun print -> print) format
let asprintf format = kasprintf (fun text -> text) format
let sprintf format = ksprintf (fun text -> text) format

(* The same on the standard formatter *)

let open_box x = pp_open_box std_formatter x
let close_box () = pp_close_box std_formatter ()
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox x = pp_open_vbox std_formatter x
let open_hvbox x = pp_open_hvbox std_formatter x
let open_hovbox x = pp_open_hovbox std_formatter x
let print_string x = pp_print_string std_formatter x
let print_bytes x = pp_print_bytes std_formatter x
let print_as x y = pp_print_as std_formatter x y
let print_int x = pp_print_int std_formatter x
let print_float x = pp_print_float std_formatter x
let print_char x = pp_print_char std_formatter x
let print_bool x = pp_print_bool std_formatter x
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let print_break x y = pp_print_break std_formatter x y
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let set_margin x = pp_set_margin std_formatter x
let get_margin () = pp_get_margin std_formatter ()
let set_max_indent x = pp_set_max_indent std_formatter x
let get_max_indent () = pp_get_max_indent std_formatter ()
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let update_geometry x = pp_update_geometry std_formatter x
let get_geometry () = pp_get_geometry std_formatter ()
let set_max_boxes x = pp_set_max_boxes std_formatter x
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tab () = pp_print_tab std_formatter ()
let print_tbreak x y = pp_print_tbreak std_formatter x y
let set_ellipsis_text x = pp_set_ellipsis_text std_formatter x
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let open_stag x = pp_open_stag std_formatter x
let close_stag () = pp_close_stag std_formatter ()
let set_tags x = pp_set_tags std_formatter x
let set_print_tags x = pp_set_print_tags std_formatter x
let set_mark_tags x = pp_set_mark_tags std_formatter x
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_out_channel x = pp_set_formatter_out_channel std_formatter x
let set_formatter_output_functions x y = pp_set_formatter_output_functions std_formatter x y
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_out_functions x = pp_set_formatter_out_functions std_formatter x
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_stag_functions x = pp_set_formatter_stag_functions std_formatter x
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
let open_tag x = pp_open_tag std_formatter x
let close_tag () = pp_close_tag std_formatter ()

(* Deprecated interfaces *)

type formatter_tag_functions = {
  mark_open_tag : tag -> string;
  mark_close_tag : tag -> string;
  print_open_tag : tag -> unit;
  print_close_tag : tag -> unit;
}

let pp_set_formatter_tag_functions ppf functions =
  let mark f = function String_tag name -> f name | _ -> "" and print f = function String_tag name -> f name | _ -> () in
  ppf.tag_functions <-
    {
      mark_open_stag = mark functions.mark_open_tag;
      mark_close_stag = mark functions.mark_close_tag;
      print_open_stag = print functions.print_open_tag;
      print_close_stag = print functions.print_close_tag;
    }

let pp_get_formatter_tag_functions ppf () =
  let functions = ppf.tag_functions in
  {
    mark_open_tag = (fun name -> functions.mark_open_stag (String_tag name));
    mark_close_tag = (fun name -> functions.mark_close_stag (String_tag name));
    print_open_tag = (fun name -> functions.print_open_stag (String_tag name));
    print_close_tag = (fun name -> functions.print_close_stag (String_tag name));
  }

let pp_set_all_formatter_output_functions ppf ~out ~flush ~newline ~spaces =
  pp_set_formatter_out_functions ppf
    { (pp_get_formatter_out_functions ppf ()) with out_string = out; out_flush = flush; out_newline = newline; out_spaces = spaces }

let pp_get_all_formatter_output_functions ppf () =
  let out = pp_get_formatter_out_functions ppf () in
  (out.out_string, out.out_flush, out.out_newline, out.out_spaces)

let set_formatter_tag_functions x = pp_set_formatter_tag_functions std_formatter x
let get_formatter_tag_functions () = pp_get_formatter_tag_functions std_formatter ()
let get_all_formatter_output_functions () = pp_get_all_formatter_output_functions std_formatter ()

let set_all_formatter_output_functions ~out ~flush ~newline ~spaces =
  pp_set_all_formatter_output_functions std_formatter ~out ~flush ~newline ~spaces
