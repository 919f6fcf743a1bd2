exception Failure
exception Error of string

(* [ahead] holds the elements produced but not yet consumed. *)
type 'a t = { produce : int -> 'a option; mutable ahead : 'a list; mutable ended : bool; mutable count : int }

let from produce = { produce; ahead = []; ended = false; count = 0 }
let of_list list = { produce = (fun _ -> None); ahead = list; ended = true; count = 0 }
let of_string text = from (fun index -> if index < String.length text then Some text.[index] else None)
let of_bytes bytes = from (fun index -> if index < Bytes.length bytes then Some (Bytes.get bytes index) else None)
let of_channel channel = from (fun _ -> In_channel.input_char channel)
let count stream = stream.count

let rec look_ahead wanted stream =
  if (not stream.ended) && List.compare_length_with stream.ahead wanted < 0 then begin
    (match stream.produce (stream.count + List.length stream.ahead) with
    | None -> stream.ended <- true
    | Some x -> stream.ahead <- stream.ahead @ [ x ]);
    look_ahead wanted stream
  end

let npeek wanted stream =
  look_ahead wanted stream;
  List.take (Int.max wanted 0) stream.ahead

let peek stream =
  look_ahead 1 stream;
  match stream.ahead with [] -> None | x :: _ -> Some x

let junk stream =
  look_ahead 1 stream;
  match stream.ahead with
  | [] -> ()
  | _ :: rest ->
      stream.ahead <- rest;
      stream.count <- stream.count + 1

let next stream =
  match peek stream with
  | None -> raise Failure
  | Some x ->
      junk stream;
      x

let empty stream = if Option.is_some (peek stream) then raise Failure

let iter f stream =
  while Option.is_some (peek stream) do
    f (next stream)
  done
