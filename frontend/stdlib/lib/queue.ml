(* A chain of cells from the oldest to the newest, so that a traversal sees later additions. *)

type 'a chain = End | Cell of { item : 'a; mutable next : 'a chain }
type 'a t = { mutable length : int; mutable oldest : 'a chain; mutable newest : 'a chain }

exception Empty

let create () = { length = 0; oldest = End; newest = End }
let length queue = queue.length
let is_empty queue = queue.length = 0

let clear queue =
  queue.length <- 0;
  queue.oldest <- End;
  queue.newest <- End

let attach queue chain =
  match queue.newest with End -> queue.oldest <- chain | Cell cell -> cell.next <- chain

let add item queue =
  let cell = Cell { item; next = End } in
  attach queue cell;
  queue.newest <- cell;
  queue.length <- queue.length + 1

let push item queue = add item queue

let take queue =
  match queue.oldest with
  | End -> raise Empty
  | Cell { item; next } ->
      queue.oldest <- next;
      queue.length <- queue.length - 1;
      if queue.length = 0 then queue.newest <- End;
      item

let pop queue = take queue
let take_opt queue = if is_empty queue then None else Some (take queue)
let drop queue = ignore (take queue)
let peek queue = match queue.oldest with End -> raise Empty | Cell { item; _ } -> item
let top queue = peek queue
let peek_opt queue = match queue.oldest with End -> None | Cell { item; _ } -> Some item

let rec fold_chain f acc = function
  | End -> acc
  | Cell { item; next } -> fold_chain f (f acc item) next

let fold f init queue = fold_chain f init queue.oldest
let iter f queue = fold_chain (fun () item -> f item) () queue.oldest

let copy queue =
  let fresh = create () in
  iter (fun item -> add item fresh) queue;
  fresh

let transfer source target =
  if source.length > 0 then begin
    attach target source.oldest;
    target.newest <- source.newest;
    target.length <- target.length + source.length;
    clear source
  end

let rec chain_to_seq chain () =
  match chain with End -> Seq.Nil | Cell { item; next } -> Seq.Cons (item, chain_to_seq next)

let to_seq queue = chain_to_seq queue.oldest
let add_seq queue seq = Seq.iter (fun item -> add item queue) seq

let of_seq seq =
  let queue = create () in
  add_seq queue seq;
  queue
