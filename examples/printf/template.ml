type padding = Spaces_before | Spaces_after | Zeros
type conversion = { letter : char; width : int; padding : padding; precision : int option; plus : bool }
type piece = Text of string | Conversion of conversion

(* The longest run of [allowed] characters from [start], and the index after it. *)
let span allowed format start =
  let rec stop index = if index < String.length format && allowed format.[index] then stop (index + 1) else index in
  (String.sub format start (stop start - start), stop start)

let number format start =
  let digits, next = span (fun c -> c >= '0' && c <= '9') format start in
  ((if digits = "" then 0 else int_of_string digits), next)

let conversion format start =
  let flags, next = span (String.contains "-0+") format start in
  let width, next = number format next in
  let precision, next =
    if next < String.length format && format.[next] = '.' then
      let digits, next = number format (next + 1) in
      (Some digits, next)
    else (None, next)
  in
  if next = String.length format then failwith "the format ends inside a conversion";
  let has = String.contains flags in
  let padding = if has '-' then Spaces_after else if has '0' then Zeros else Spaces_before in
  ({ letter = format.[next]; width; padding; precision; plus = has '+' }, next + 1)

let add_text text = function
  | Text more :: pieces -> Text (text ^ more) :: pieces
  | pieces -> Text text :: pieces

let parse format =
  let rec from start =
    if start = String.length format then []
    else if format.[start] <> '%' then
      let text, next = span (fun c -> c <> '%') format start in
      add_text text (from next)
    else
      match conversion format (start + 1) with
      | { letter = '%'; _ }, next -> add_text "%" (from next)
      | conversion, next -> Conversion conversion :: from next
  in
  from 0
