(* A lagged Fibonacci generator, F(55, 24, +), of 30-bit words, seeded through MD5. *)

external random_seed : unit -> int = "%random_seed"
external md5 : string -> string = "%md5"

module State = struct
  type t = { words : int array; mutable index : int }

  let size = 55
  let mask = 0x3FFF_FFFF

  let make seed =
    let seed = if Array.length seed = 0 then [| 0 |] else seed in
    let words = Array.init size (fun index -> index) and digest = ref "x" in
    for round = 0 to size - 1 + max size (Array.length seed) do
      digest := md5 (!digest ^ string_of_int seed.(round mod Array.length seed));
      let noise = Int32.to_int (String.get_int32_le !digest 0) in
      words.(round mod size) <- words.(round mod size) lxor noise land mask
    done;
    { words; index = 0 }

  let make_self_init () = make (Array.init 4 (fun _ -> random_seed ()))
  let copy state = { words = Array.copy state.words; index = state.index }

  let bits state =
    let index = if state.index = size - 1 then 0 else state.index + 1 in
    let word = state.words.(index) in
    let lagged = state.words.(if index >= size - 24 then index + 24 - size else index + 24) in
    let next = (lagged + (word lxor ((word lsr 25) land 0x1F))) land mask in
    state.words.(index) <- next;
    state.index <- index;
    next

  (* Draws again whenever a number falls in the last, incomplete, multiple of [bound]. *)
  let rec below largest draw state bound =
    let n = draw state in
    let rest = n mod bound in
    if n - rest > largest - bound + 1 then below largest draw state bound else rest

  let int state bound =
    if bound > mask || bound <= 0 then invalid_arg "Random.int" else below mask bits state bound

  let bits31 state =
    let low = bits state in
    ((bits state land 0x3FFF_C000) lsl 1) lor (low lsr 15)

  let bits62 state =
    let low = bits state in
    let middle = bits state in
    ((((bits state land 0x3FFF_FE00) lsl 12) lor (middle lsr 9)) lsl 20) lor (low lsr 10)

  let full_int state bound =
    if bound <= 0 then invalid_arg "Random.full_int"
    else if bound <= mask then below mask bits state bound
    else if bound <= 0x7FFF_FFFF then below 0x7FFF_FFFF bits31 state bound
    else below max_int bits62 state bound

  let int32 state bound =
    let draw state =
      let low = bits state in
      low lor ((bits state land 1) lsl 30)
    in
    if bound <= 0l then invalid_arg "Random.int32"
    else Int32.of_int (below 0x7FFF_FFFF draw state (Int32.to_int bound))

  let rec int64 state bound =
    if bound <= 0L then invalid_arg "Random.int64";
    let low = bits state in
    let low = Int64.of_int (low lor (bits state lsl 30)) in
    let n = Int64.logor low (Int64.shift_left (Int64.of_int (bits state land 7)) 60) in
    let rest = Int64.rem n bound in
    if Int64.sub n rest > Int64.succ (Int64.sub Int64.max_int bound) then int64 state bound else rest

  let nativeint state bound = Int64.to_nativeint (int64 state (Int64.of_nativeint bound))

  let float state bound =
    let scale = 1073741824.0 in
    let low = float_of_int (bits state) in
    let high = float_of_int (bits state) in
    ((low /. scale) +. high) /. scale *. bound

  let bool state = bits state land 1 = 0
end

let default = State.make [| 27182818 |]
let bits () = State.bits default
let int bound = State.int default bound
let full_int bound = State.full_int default bound
let int32 bound = State.int32 default bound
let int64 bound = State.int64 default bound
let nativeint bound = State.nativeint default bound
let float bound = State.float default bound
let bool () = State.bool default
let get_state () = State.copy default

let set_state (state : State.t) =
  Array.blit state.words 0 default.words 0 State.size;
  default.index <- state.index

let full_init seed = set_state (State.make seed)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())

let rec int_in_range ~min ~max =
  if min > max then invalid_arg "Random.int_in_range"
  else if max - min + 1 > 0 then min + full_int (max - min + 1)
  else
    (* The range holds at least half of all integers. *)
    let n = (bits () lsl 60) lor (bits () lsl 30) lor bits () in
    if min <= n && n <= max then n else int_in_range ~min ~max
