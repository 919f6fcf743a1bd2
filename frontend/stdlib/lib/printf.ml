let flush_channel channel = flush channel

open CamlinternalFormatBasics

let rec to_channel channel = function
  | Start -> ()
  | Text (earlier, text) | Layout (earlier, text) ->
      to_channel channel earlier;
      output_string channel text
  | Call (earlier, f) ->
      to_channel channel earlier;
      f channel
  | Flush earlier ->
      to_channel channel earlier;
      flush_channel channel

let rec to_buffer buffer = function
  | Start -> ()
  | Text (earlier, text) | Layout (earlier, text) ->
      to_buffer buffer earlier;
      Buffer.add_string buffer text
  | Call (earlier, f) ->
      to_buffer buffer earlier;
      f buffer
  | Flush earlier -> to_buffer buffer earlier

let rec collect buffer = function
  | Start -> ()
  | Text (earlier, text) | Layout (earlier, text) ->
      collect buffer earlier;
      Buffer.add_string buffer text
  | Call (earlier, f) ->
      collect buffer earlier;
      Buffer.add_string buffer (f ())
  | Flush earlier -> collect buffer earlier

let kfprintf next channel format =
  print format (fun output ->
      to_channel channel output;
      next channel)

let kbprintf next buffer format =
  print format (fun output ->
      to_buffer buffer output;
      next buffer)

let to_string output =
  let buffer = Buffer.create 64 in
  collect buffer output;
  Buffer.contents buffer

let ksprintf next format = print format (fun output -> next (to_string output))
let kprintf next format = ksprintf next format
let sprintf format = print format to_string
let fprintf channel format = print format (fun output -> to_channel channel output)
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let bprintf buffer format = print format (fun output -> to_buffer buffer output)
let ikfprintf next target format = print format (fun _ -> next target)
let ikbprintf next buffer format = ikfprintf next buffer format
let ifprintf target format = ikfprintf ignore target format
let ibprintf buffer format = ikfprintf ignore buffer format
