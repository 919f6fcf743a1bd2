type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int; }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int;
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array;
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }
let with_positions lexbuf = lexbuf.lex_curr_p.pos_cnum >= 0 || lexbuf.lex_curr_p <> dummy_pos

(* Buffers *)

let create with_positions refill_buff lex_buffer lex_buffer_len lex_eof_reached =
  let start = if with_positions then { dummy_pos with pos_lnum = 1; pos_cnum = 0 } else dummy_pos in
  {
    refill_buff; lex_buffer; lex_buffer_len; lex_eof_reached; lex_abs_pos = 0; lex_start_pos = 0;
    lex_curr_pos = 0; lex_last_pos = 0; lex_last_action = 0; lex_mem = [||]; lex_start_p = start;
    lex_curr_p = start;
  }

(* Drops what precedes the current lexeme, and grows the buffer if [extra] bytes still do not fit. *)
let make_room lexbuf extra =
  let spent = lexbuf.lex_start_pos and old = lexbuf.lex_buffer in
  let kept = lexbuf.lex_buffer_len - spent in
  if kept + extra > Bytes.length old then lexbuf.lex_buffer <- Bytes.create (2 * (kept + extra));
  Bytes.blit old spent lexbuf.lex_buffer 0 kept;
  lexbuf.lex_buffer_len <- kept;
  lexbuf.lex_abs_pos <- lexbuf.lex_abs_pos + spent;
  lexbuf.lex_start_pos <- 0;
  lexbuf.lex_curr_pos <- lexbuf.lex_curr_pos - spent;
  lexbuf.lex_last_pos <- lexbuf.lex_last_pos - spent;
  Array.map_inplace (fun index -> if index >= 0 then index - spent else index) lexbuf.lex_mem

let from_function ?(with_positions = true) read =
  let block = Bytes.create 512 in
  let refill lexbuf =
    let count = Int.max 0 (read block (Bytes.length block)) in
    if count = 0 then lexbuf.lex_eof_reached <- true;
    if lexbuf.lex_buffer_len + count > Bytes.length lexbuf.lex_buffer then make_room lexbuf count;
    Bytes.blit block 0 lexbuf.lex_buffer lexbuf.lex_buffer_len count;
    lexbuf.lex_buffer_len <- lexbuf.lex_buffer_len + count
  in
  create with_positions refill (Bytes.create 1024) 0 false

let from_channel ?with_positions channel = from_function ?with_positions (fun block count -> input channel block 0 count)

let from_string ?(with_positions = true) text =
  create with_positions (fun lexbuf -> lexbuf.lex_eof_reached <- true) (Bytes.of_string text) (String.length text) true

(* Positions and lexemes *)

let set_filename lexbuf pos_fname = lexbuf.lex_curr_p <- { lexbuf.lex_curr_p with pos_fname }

let set_position lexbuf position =
  lexbuf.lex_curr_p <- { position with pos_fname = lexbuf.lex_curr_p.pos_fname };
  lexbuf.lex_abs_pos <- position.pos_cnum

let new_line lexbuf =
  let here = lexbuf.lex_curr_p in
  if with_positions lexbuf then lexbuf.lex_curr_p <- { here with pos_lnum = here.pos_lnum + 1; pos_bol = here.pos_cnum }

let flush_input lexbuf =
  lexbuf.lex_curr_pos <- 0;
  lexbuf.lex_abs_pos <- 0;
  lexbuf.lex_buffer_len <- 0;
  if with_positions lexbuf then lexbuf.lex_curr_p <- { lexbuf.lex_curr_p with pos_lnum = 1; pos_bol = 0; pos_cnum = 0 }

let sub_lexeme lexbuf start stop = Bytes.sub_string lexbuf.lex_buffer start (stop - start)
let sub_lexeme_opt lexbuf start stop = if start >= 0 then Some (sub_lexeme lexbuf start stop) else None
let sub_lexeme_char lexbuf index = Bytes.get lexbuf.lex_buffer index
let sub_lexeme_char_opt lexbuf index = if index >= 0 then Some (sub_lexeme_char lexbuf index) else None
let lexeme lexbuf = sub_lexeme lexbuf lexbuf.lex_start_pos lexbuf.lex_curr_pos
let lexeme_char lexbuf index = sub_lexeme_char lexbuf (lexbuf.lex_start_pos + index)
let lexeme_start_p lexbuf = lexbuf.lex_start_p
let lexeme_end_p lexbuf = lexbuf.lex_curr_p
let lexeme_start lexbuf = lexbuf.lex_start_p.pos_cnum
let lexeme_end lexbuf = lexbuf.lex_curr_p.pos_cnum

(* The automata that ocamllex writes. Their tables hold 16-bit numbers, with the rows of
   transitions overlaid. If a rule binds parts of its lexeme, [lex_code] holds programs that move
   positions between the cells of [lex_mem]. *)

let entry table index = String.get_int16_le table (2 * index)
let end_of_input = 256

let rec move_cells code start cells fresh =
  let target = Char.code code.[start] in
  if target <> 0xFF then begin
    let source = Char.code code.[start + 1] in
    cells.(target) <- (if source = 0xFF then fresh else cells.(source));
    move_cells code (start + 2) cells fresh
  end

let set_tags tables programs state lexbuf =
  if tables.lex_code <> "" then move_cells tables.lex_code (entry programs state) lexbuf.lex_mem (-1)

let record_transition tables state symbol lexbuf =
  let slot = entry tables.lex_base_code state + symbol in
  let program =
    if entry tables.lex_check_code slot = state then entry tables.lex_trans_code slot
    else entry tables.lex_default_code state
  in
  if program > 0 then move_cells tables.lex_code program lexbuf.lex_mem lexbuf.lex_curr_pos

let rec next_symbol lexbuf =
  if lexbuf.lex_curr_pos < lexbuf.lex_buffer_len then begin
    lexbuf.lex_curr_pos <- lexbuf.lex_curr_pos + 1;
    Bytes.get_uint8 lexbuf.lex_buffer (lexbuf.lex_curr_pos - 1)
  end
  else if lexbuf.lex_eof_reached then end_of_input
  else begin
    lexbuf.refill_buff lexbuf;
    next_symbol lexbuf
  end

let rec run tables state lexbuf =
  let row = entry tables.lex_base state in
  if row < 0 then begin
    set_tags tables tables.lex_base_code state lexbuf;
    -row - 1
  end
  else begin
    let accepted = entry tables.lex_backtrk state in
    if accepted >= 0 then begin
      set_tags tables tables.lex_backtrk_code state lexbuf;
      lexbuf.lex_last_pos <- lexbuf.lex_curr_pos;
      lexbuf.lex_last_action <- accepted
    end;
    let symbol = next_symbol lexbuf in
    let next =
      if entry tables.lex_check (row + symbol) = state then entry tables.lex_trans (row + symbol)
      else entry tables.lex_default state
    in
    if next >= 0 then begin
      if tables.lex_code <> "" then record_transition tables state symbol lexbuf;
      if symbol = end_of_input then lexbuf.lex_eof_reached <- false;
      run tables next lexbuf
    end
    else begin
      lexbuf.lex_curr_pos <- lexbuf.lex_last_pos;
      if lexbuf.lex_last_action < 0 then failwith "lexing: empty token" else lexbuf.lex_last_action
    end
  end

let engine tables state lexbuf =
  lexbuf.lex_start_pos <- lexbuf.lex_curr_pos;
  lexbuf.lex_last_pos <- lexbuf.lex_curr_pos;
  lexbuf.lex_last_action <- -1;
  let action = run tables state lexbuf in
  if with_positions lexbuf then begin
    lexbuf.lex_start_p <- lexbuf.lex_curr_p;
    lexbuf.lex_curr_p <- { lexbuf.lex_curr_p with pos_cnum = lexbuf.lex_abs_pos + lexbuf.lex_curr_pos }
  end;
  action

let new_engine tables state lexbuf = engine tables state lexbuf
