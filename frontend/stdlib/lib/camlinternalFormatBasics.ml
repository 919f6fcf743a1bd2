(* A format is a pair of functions in continuation-passing style, after Danvy's "Functional
   unparsing" (1998), so its type needs no GADT. [Stdlib] depends on this unit, which therefore
   names its own primitives. *)

external raise : exn -> 'a = "%raise"
external ( ^ ) : string -> string -> string = "%string_concat"
external ( = ) : 'a -> 'a -> bool = "%equal"
external format_int : string -> int -> string = "%format_int"
external format_int32 : string -> int32 -> string = "%format_int32"
external format_int64 : string -> int64 -> string = "%format_int64"
external format_float : string -> float -> string = "%format_float"
external format_string : string -> string -> string = "%format_string"
external format_char : string -> char -> string = "%format_char"
external format_star : string -> int -> string = "%format_star"
external int32_of_int64 : int64 -> int32 = "%int64_to_int32"
external nativeint_of_int64 : int64 -> nativeint = "%int64_to_nativeint"
external int64_of_nativeint : nativeint -> int64 = "%int64_of_nativeint"

type ('b, 'c) output =
  | Start
  | Text of ('b, 'c) output * string
  | Layout of ('b, 'c) output * string
  | Call of ('b, 'c) output * ('b -> 'c)
  | Flush of ('b, 'c) output

type 'b input = {
  channel : 'b;
  expect : string -> unit;
  read_int : string -> int;
  read_int64 : string -> int64;
  read_float : string -> float;
  read_string : string -> string;
  read_char : string -> char;
}

type ('a, 'b, 'c, 'd, 'e, 'f) steps = {
  print : (('b, 'c) output -> 'f) -> ('b, 'c) output -> 'a;
  scan : (('b input -> 'a -> 'f) -> 'e) -> 'd;
}

type ('a, 'b, 'c, 'd, 'e, 'f) format6 = { source : string; steps : ('a, 'b, 'c, 'd, 'e, 'f) steps }
type ('x, 'b) conversion = { show : 'x -> string; read : 'b input -> 'x }

let cannot_print directive = raise (Invalid_argument ("Printf: bad conversion " ^ directive))
let cannot_scan directive = raise (Invalid_argument ("scanf: bad conversion \"" ^ directive ^ "\""))

(* The scanning half of a step that reads a token and drops it. *)
let passing read rest next =
  rest.scan (fun read_rest ->
      next (fun input ->
          let _ = read input in
          read_rest input))

(* The scanning half of a step that reads a token for the receiver. *)
let yielding read rest next =
  rest.scan (fun read_rest ->
      next (fun input ->
          let token = read input in
          let deliver = read_rest input in
          fun receiver -> deliver (receiver token)))

let refusing directive rest next = rest.scan (fun _ -> next (fun _ -> cannot_scan directive))

(* Steps *)

let format source steps = { source; steps }

let finish () =
  { print = (fun next output -> next output); scan = (fun next -> next (fun _ result -> result)) }

let text literal rest =
  {
    print = (fun next output -> rest.print next (Text (output, literal)));
    scan = (fun next -> passing (fun input -> input.expect literal) rest next);
  }

let layout literal rest =
  {
    print = (fun next output -> rest.print next (Layout (output, literal)));
    scan = (fun next -> passing (fun input -> input.expect literal) rest next);
  }

let flush rest =
  {
    print = (fun next output -> rest.print next (Flush output));
    scan = (fun next -> passing (fun input -> input.read_string "%!") rest next);
  }

let convert conversion rest =
  {
    print = (fun next output x -> rest.print next (Text (output, conversion.show x)));
    scan = (fun next -> yielding conversion.read rest next);
  }

let skip conversion rest =
  { print = (fun _ _ -> cannot_print "%_"); scan = (fun next -> passing conversion.read rest next) }

let star spec steps_for =
  {
    print = (fun next output size -> (steps_for (format_star spec size)).print next output);
    scan = (fun next -> refusing "%*" (steps_for spec) next);
  }

let custom rest =
  {
    print = (fun next output f x -> rest.print next (Call (output, fun channel -> f channel x)));
    scan = (fun next -> refusing "%a" rest next);
  }

let thunk rest =
  {
    print = (fun next output f -> rest.print next (Call (output, f)));
    scan = (fun next -> refusing "%t" rest next);
  }

let reader rest =
  {
    print = (fun _ _ -> cannot_print "%r");
    scan = (fun next read -> yielding (fun input -> read input.channel) rest next);
  }

let skip_reader rest =
  {
    print = (fun _ _ -> cannot_print "%_r");
    scan = (fun next read -> passing (fun input -> read input.channel) rest next);
  }

let sequence first second =
  {
    print = (fun next output -> first.print (fun output -> second.print next output) output);
    scan =
      (fun next ->
        first.scan (fun read_first ->
            second.scan (fun read_second ->
                next (fun input ->
                    let deliver_first = read_first input in
                    let deliver_second = read_second input in
                    fun receiver -> deliver_second (deliver_first receiver)))));
  }

let substitute (template : ('g, 'b, 'c, 'd, 'j, 'a) steps) rest =
  {
    print =
      (fun next output (given : ('g, 'b, 'c, 'd, 'j, 'a) format6) ->
        (sequence given.steps rest).print next output);
    scan = (fun next -> refusing "%(" (sequence template rest) next);
  }

(* Conversions *)

let int spec = { show = (fun n -> format_int spec n); read = (fun input -> input.read_int spec) }

let int32 spec =
  {
    show = (fun n -> format_int32 spec n);
    read = (fun input -> int32_of_int64 (input.read_int64 spec));
  }

let int64 spec =
  { show = (fun n -> format_int64 spec n); read = (fun input -> input.read_int64 spec) }

let nativeint spec =
  {
    show = (fun n -> format_int64 spec (int64_of_nativeint n));
    read = (fun input -> nativeint_of_int64 (input.read_int64 spec));
  }

let float spec =
  { show = (fun x -> format_float spec x); read = (fun input -> input.read_float spec) }

let string spec =
  { show = (fun s -> format_string spec s); read = (fun input -> input.read_string spec) }

let char spec = { show = (fun c -> format_char spec c); read = (fun input -> input.read_char spec) }

let bool spec =
  {
    show = (fun b -> format_string spec (if b then "true" else "false"));
    read = (fun input -> input.read_string spec = "true");
  }

let char_set spec = { show = (fun _ -> cannot_print "%["); read = (fun input -> input.read_string spec) }

let shape digest (_ : ('g, 'h, 'i, 'j, 'k, 'l) steps) =
  {
    show = (fun (_ : ('g, 'h, 'i, 'j, 'k, 'l) format6) -> digest);
    read = (fun _ -> cannot_scan "%{");
  }

(* Whole formats *)

let source format = format.source
let concat first second = format (first.source ^ "%," ^ second.source) (sequence first.steps second.steps)
let print format next = format.steps.print next Start
let scan format next = format.steps.scan next
