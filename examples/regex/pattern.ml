type set = (int * int) list
type t = One_of of set | Sequence of t list | Choice of t * t | Star of t
type reader = { text : string; mutable position : int }

let any_byte = One_of [ (0, 255) ]
let most_repetitions = 1000

(* Sets *)

let between low high = [ (Char.code low, Char.code high) ]
let only c = between c c

let complement set =
  let rec gaps start = function
    | [] -> if start > 255 then [] else [ (start, 255) ]
    | (low, high) :: rest -> (if start < low then [ (start, low - 1) ] else []) @ gaps (max start (high + 1)) rest
  in
  gaps 0 (List.sort compare set)

let digits = between '0' '9'
let word = digits @ between 'a' 'z' @ between 'A' 'Z' @ only '_'
let blanks = between '\t' '\r' @ only ' '

(* Reading *)

let fail reader problem = failwith (Printf.sprintf "%s, at offset %d of %s" problem reader.position reader.text)
let peek reader = if reader.position < String.length reader.text then Some reader.text.[reader.position] else None

let next reader =
  match peek reader with
  | None -> fail reader "the pattern ends too early"
  | Some c ->
      reader.position <- reader.position + 1;
      c

let skip reader c = peek reader = Some c && next reader = c
let expect reader c = if not (skip reader c) then fail reader (Printf.sprintf "%c is missing" c)

let escape reader =
  match next reader with
  | 'd' -> digits
  | 'w' -> word
  | 's' -> blanks
  | 'D' -> complement digits
  | 'W' -> complement word
  | 'S' -> complement blanks
  | 'n' -> only '\n'
  | 'r' -> only '\r'
  | 't' -> only '\t'
  | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' -> fail reader "this escape is unknown"
  | c -> only c

(* The inside of [[...]]. A first bracket and a last hyphen stand for themselves. *)
let rec members reader =
  let member () = match next reader with '\\' -> escape reader | c -> only c in
  let first = member () in
  let set =
    if not (skip reader '-') then first
    else if peek reader = Some ']' then first @ only '-'
    else
      match (first, member ()) with
      | [ (low, low') ], [ (high, high') ] when low = low' && high = high' && low <= high -> [ (low, high) ]
      | _ -> fail reader "this is not a range"
  in
  if skip reader ']' then set else set @ members reader

let number reader =
  let rec more total =
    if total > most_repetitions then fail reader "this count is too large";
    match peek reader with
    | Some '0' .. '9' -> more ((10 * total) + Char.code (next reader) - Char.code '0')
    | _ -> total
  in
  match peek reader with Some '0' .. '9' -> more 0 | _ -> fail reader "a count is missing"

let optional pattern = Choice (pattern, Sequence [])
let rec at_most count pattern = if count = 0 then Sequence [] else optional (Sequence [ pattern; at_most (count - 1) pattern ])

(* The inside of [{m}], [{m,}] or [{m,n}]. *)
let counted reader pattern =
  let least = number reader in
  let extra =
    if not (skip reader ',') then Sequence []
    else if peek reader = Some '}' then Star pattern
    else
      let most = number reader in
      if most < least then fail reader "the counts are out of order" else at_most (most - least) pattern
  in
  expect reader '}';
  Sequence (List.init least (fun _ -> pattern) @ [ extra ])

let rec repeated reader pattern =
  if skip reader '*' then repeated reader (Star pattern)
  else if skip reader '+' then repeated reader (Sequence [ pattern; Star pattern ])
  else if skip reader '?' then repeated reader (optional pattern)
  else if skip reader '{' then repeated reader (counted reader pattern)
  else pattern

let rec choice reader =
  let first = Sequence (sequence reader) in
  if skip reader '|' then Choice (first, choice reader) else first

and sequence reader =
  match peek reader with
  | None | Some ('|' | ')') -> []
  | Some ('*' | '+' | '?' | '{') -> fail reader "there is nothing to repeat"
  | Some ('^' | '$') -> fail reader "anchors are not supported"
  | Some _ ->
      let first = repeated reader (atom reader) in
      first :: sequence reader

and atom reader =
  match next reader with
  | '(' ->
      let inside = choice reader in
      expect reader ')';
      inside
  | '[' -> One_of (if skip reader '^' then complement (members reader) else members reader)
  | '.' -> One_of (complement (only '\n'))
  | '\\' -> One_of (escape reader)
  | c -> One_of (only c)

let parse text =
  let reader = { text; position = 0 } in
  let pattern = choice reader in
  if peek reader = None then pattern else fail reader "this parenthesis closes nothing"
