type t = string

external string : string -> t = "%md5"

let size = 16
let compare a b = String.compare a b
let equal a b = String.equal a b
let bytes b = string (Bytes.unsafe_to_string b)

let substring text start count =
  if start < 0 || count < 0 || start > String.length text - count then invalid_arg "Digest.substring"
  else string (String.sub text start count)

let subbytes b start count = substring (Bytes.unsafe_to_string b) start count
let channel source count = string (if count < 0 then In_channel.input_all source else really_input_string source count)
let file path = In_channel.with_open_bin path (fun source -> channel source (-1))
let output sink digest = output_string sink digest
let input source = really_input_string source size

let to_hex digest =
  if String.length digest <> size then invalid_arg "Digest.to_hex";
  String.init (2 * size) (fun index ->
      let byte = Char.code digest.[index / 2] in
      "0123456789abcdef".[(if index mod 2 = 0 then byte lsr 4 else byte land 15)])

let from_hex text =
  if String.length text <> 2 * size then invalid_arg "Digest.from_hex";
  let digit index =
    match String.index_opt "0123456789abcdef" (Char.lowercase_ascii text.[index]) with
    | Some value -> value
    | None -> invalid_arg "Digest.from_hex"
  in
  String.init size (fun index -> Char.chr ((16 * digit (2 * index)) + digit ((2 * index) + 1)))
