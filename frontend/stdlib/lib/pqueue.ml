(* Binary heaps: the children of the slot [i] are [2i + 1] and [2i + 2], and neither is less than it. *)

module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

module type Min = sig
  type t
  type elt
  val create : unit -> t
  val length : t -> int
  val is_empty : t -> bool
  val add : t -> elt -> unit
  val add_iter : t -> ((elt -> unit) -> 'x -> unit) -> 'x -> unit
  val min_elt : t -> elt option
  val get_min_elt : t -> elt
  val pop_min : t -> elt option
  val remove_min : t -> unit
  val clear : t -> unit
  val copy : t -> t
  val of_array : elt array -> t
  val of_list : elt list -> t
  val of_iter : ((elt -> unit) -> 'x -> unit) -> 'x -> t
  val iter_unordered : (elt -> unit) -> t -> unit
  val fold_unordered : ('acc -> elt -> 'acc) -> 'acc -> t -> 'acc
end

module type Max = sig
  type t
  type elt
  val create : unit -> t
  val length : t -> int
  val is_empty : t -> bool
  val add : t -> elt -> unit
  val add_iter : t -> ((elt -> unit) -> 'x -> unit) -> 'x -> unit
  val max_elt : t -> elt option
  val get_max_elt : t -> elt
  val pop_max : t -> elt option
  val remove_max : t -> unit
  val clear : t -> unit
  val copy : t -> t
  val of_array : elt array -> t
  val of_list : elt list -> t
  val of_iter : ((elt -> unit) -> 'x -> unit) -> 'x -> t
  val iter_unordered : (elt -> unit) -> t -> unit
  val fold_unordered : ('acc -> elt -> 'acc) -> 'acc -> t -> 'acc
end

module MakeMin (E : OrderedType) = struct
  type t = E.t Dynarray.t

  let create () : t = Dynarray.create ()
  let length (heap : t) = Dynarray.length heap
  let is_empty (heap : t) = Dynarray.is_empty heap
  let clear (heap : t) = Dynarray.clear heap
  let copy (heap : t) = Dynarray.copy heap

  (* [rise] and [sink] move a hole from [slot] to where [x] can fill it. *)
  let rec rise (heap : t) slot x =
    let parent = (slot - 1) / 2 in
    if slot > 0 && E.compare x (Dynarray.get heap parent) < 0 then begin
      Dynarray.set heap slot (Dynarray.get heap parent);
      rise heap parent x
    end
    else Dynarray.set heap slot x

  let rec sink (heap : t) slot x =
    let left = (2 * slot) + 1 in
    let right_is_less = left + 1 < length heap && E.compare (Dynarray.get heap (left + 1)) (Dynarray.get heap left) < 0 in
    let child = if right_is_less then left + 1 else left in
    if child < length heap && E.compare (Dynarray.get heap child) x < 0 then begin
      Dynarray.set heap slot (Dynarray.get heap child);
      sink heap child x
    end
    else Dynarray.set heap slot x

  let add heap x =
    Dynarray.add_last heap x;
    rise heap (length heap - 1) x

  let add_iter heap (iter : (E.t -> unit) -> 'x -> unit) source = iter (add heap) source
  let min_elt heap = if is_empty heap then None else Some (Dynarray.get heap 0)
  let get_min_elt heap = if is_empty heap then invalid_arg "empty priority queue" else Dynarray.get heap 0

  let remove_min heap =
    match Dynarray.pop_last_opt heap with Some last when not (is_empty heap) -> sink heap 0 last | _ -> ()

  let pop_min heap =
    let least = min_elt heap in
    remove_min heap;
    least

  let ordered (heap : t) =
    for slot = (length heap / 2) - 1 downto 0 do
      sink heap slot (Dynarray.get heap slot)
    done;
    heap

  let of_array items = ordered (Dynarray.of_array items)
  let of_list items = ordered (Dynarray.of_list items)

  let of_iter iter source =
    let heap = create () in
    Dynarray.append_iter heap iter source;
    ordered heap

  let iter_unordered f (heap : t) = Dynarray.iter f heap
  let fold_unordered f init (heap : t) = Dynarray.fold_left f init heap
end

module MakeMax (E : OrderedType) = struct
  include MakeMin (struct
    type t = E.t

    let compare a b = E.compare b a
  end)

  let max_elt = min_elt
  let get_max_elt = get_min_elt
  let pop_max = pop_min
  let remove_max = remove_min
end
