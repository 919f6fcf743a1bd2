(* Separate chaining, newest binding first. The number of buckets is a power of two and doubles
   when it falls below half the number of bindings; programs see both through the order of
   iteration. *)

external seeded_hash_param : int -> int -> int -> 'a -> int = "%hash"
external random_seed : unit -> int = "%random_seed"

let hash x = seeded_hash_param 10 100 0 x
let seeded_hash seed x = seeded_hash_param 10 100 seed x
let hash_param meaningful total x = seeded_hash_param meaningful total 0 x
let randomized = ref false
let randomize () = randomized := true
let is_randomized () = !randomized

type statistics = {
  num_bindings : int;
  num_buckets : int;
  max_bucket_length : int;
  bucket_histogram : int array;
}

type ('k, 'v) chain = End | Binding of { mutable key : 'k; mutable value : 'v; mutable next : ('k, 'v) chain }

type ('k, 'v) table = {
  mutable size : int;
  mutable buckets : ('k, 'v) chain array;
  seed : int;
  initial_buckets : int;
}

(* What does not depend on the keys. *)
module Table = struct
  let rec bucket_count count wanted =
    if count >= wanted || count >= 1 lsl 53 then count else bucket_count (2 * count) wanted

  let create seed wanted =
    let initial_buckets = bucket_count 16 wanted in
    { size = 0; buckets = Array.make initial_buckets End; seed; initial_buckets }

  let length table = table.size

  let clear table =
    if table.size > 0 then Array.fill table.buckets 0 (Array.length table.buckets) End;
    table.size <- 0

  let reset table =
    table.size <- 0;
    table.buckets <- Array.make table.initial_buckets End

  let rec fold_chain f chain acc =
    match chain with End -> acc | Binding { key; value; next } -> fold_chain f next (f key value acc)

  let fold f table init = Array.fold_left (fun acc chain -> fold_chain f chain acc) init table.buckets

  let rec iter_chain f = function
    | End -> ()
    | Binding { key; value; next } ->
        f key value;
        iter_chain f next

  let iter f table = Array.iter (fun chain -> iter_chain f chain) table.buckets

  let[@tail_mod_cons] rec filter_map_chain f = function
    | End -> End
    | Binding { key; value; next } -> (
        match f key value with
        | None -> filter_map_chain f next
        | Some value -> Binding { key; value; next = filter_map_chain f next })

  let copy table =
    { table with buckets = Array.map (filter_map_chain (fun _ value -> Some value)) table.buckets }

  let filter_map_inplace f table =
    let counted key value =
      match f key value with
      | None ->
          table.size <- table.size - 1;
          None
      | kept -> kept
    in
    Array.iteri (fun index chain -> table.buckets.(index) <- filter_map_chain counted chain) table.buckets

  let stats table =
    let lengths = Array.map (fun chain -> fold_chain (fun _ _ n -> n + 1) chain 0) table.buckets in
    let max_bucket_length = Array.fold_left max 0 lengths in
    let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
    Array.iter (fun length -> bucket_histogram.(length) <- bucket_histogram.(length) + 1) lengths;
    { num_bindings = table.size; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

  let rec seq_from buckets index chain () =
    match chain with
    | Binding { key; value; next } -> Seq.Cons ((key, value), seq_from buckets index next)
    | End when index = Array.length buckets -> Seq.Nil
    | End -> seq_from buckets (index + 1) buckets.(index) ()

  let to_seq table = seq_from table.buckets 0 End
  let to_seq_keys table = Seq.map fst (to_seq table)
  let to_seq_values table = Seq.map snd (to_seq table)
end

(* What depends on the keys. [equal] takes the sought key first. *)
module Keyed (Key : sig
  type 'k t

  val equal : 'k t -> 'k t -> bool
  val hash : int -> 'k t -> int
end) =
struct
  let index table key = Key.hash table.seed key land (Array.length table.buckets - 1)

  (* Copies the cells, so that a traversal in progress keeps its old ones. The oldest go first,
     which keeps their order. *)
  let rec transfer table = function
    | End -> ()
    | Binding { key; value; next } ->
        transfer table next;
        let index = index table key in
        table.buckets.(index) <- Binding { key; value; next = table.buckets.(index) }

  let refill table count old =
    table.buckets <- Array.make count End;
    for bucket = 0 to Array.length old - 1 do
      transfer table old.(bucket)
    done

  let insert table index key value =
    table.buckets.(index) <- Binding { key; value; next = table.buckets.(index) };
    table.size <- table.size + 1;
    let count = Array.length table.buckets in
    if table.size > 2 * count then refill table (2 * count) table.buckets

  let add table key value = insert table (index table key) key value

  let rec find_in wanted = function
    | End -> raise Not_found
    | Binding { key; value; next } -> if Key.equal wanted key then value else find_in wanted next

  let rec find_opt_in wanted = function
    | End -> None
    | Binding { key; value; next } -> if Key.equal wanted key then Some value else find_opt_in wanted next

  let rec mem_in wanted = function
    | End -> false
    | Binding { key; next; _ } -> Key.equal key wanted || mem_in wanted next

  let[@tail_mod_cons] rec find_all_in wanted = function
    | End -> []
    | Binding { key; value; next } ->
        if Key.equal key wanted then value :: find_all_in wanted next else find_all_in wanted next

  let find table key = find_in key table.buckets.(index table key)
  let find_opt table key = find_opt_in key table.buckets.(index table key)
  let mem table key = mem_in key table.buckets.(index table key)
  let find_all table key = find_all_in key table.buckets.(index table key)

  let rec overwrite key value = function
    | End -> false
    | Binding binding ->
        if Key.equal binding.key key then begin
          binding.key <- key;
          binding.value <- value;
          true
        end
        else overwrite key value binding.next

  let replace table key value =
    let index = index table key in
    if not (overwrite key value table.buckets.(index)) then insert table index key value

  let rec unlink table index wanted previous chain =
    match chain with
    | End -> ()
    | Binding { key; next; _ } when Key.equal key wanted -> (
        table.size <- table.size - 1;
        match previous with End -> table.buckets.(index) <- next | Binding binding -> binding.next <- next)
    | Binding { next; _ } -> unlink table index wanted chain next

  let remove table key =
    let index = index table key in
    unlink table index key End table.buckets.(index)

  let add_seq table seq = Seq.iter (fun (key, value) -> add table key value) seq
  let replace_seq table seq = Seq.iter (fun (key, value) -> replace table key value) seq

  let filled table seq =
    replace_seq table seq;
    table
end

(* The generic interface. Its type is its own, because emitted OCaml uses the host's tables for it
   but the code above for the functors. *)

module Structural = Keyed (struct
  type 'k t = 'k

  let equal a b = compare a b = 0
  let hash seed key = seeded_hash_param 10 100 seed key
end)

type ('k, 'v) t = { table : ('k, 'v) table }

let create ?(random = !randomized) size = { table = Table.create (if random then random_seed () else 0) size }
let length t = t.table.size
let clear t = Table.clear t.table
let reset t = Table.reset t.table
let copy t = { table = Table.copy t.table }
let iter f t = Table.iter f t.table
let fold f t init = Table.fold f t.table init
let filter_map_inplace f t = Table.filter_map_inplace f t.table
let stats t = Table.stats t.table
let to_seq t = Table.to_seq t.table
let to_seq_keys t = Table.to_seq_keys t.table
let to_seq_values t = Table.to_seq_values t.table
let add t key value = Structural.add t.table key value
let replace t key value = Structural.replace t.table key value
let remove t key = Structural.remove t.table key
let find t key = Structural.find t.table key
let find_opt t key = Structural.find_opt t.table key
let find_all t key = Structural.find_all t.table key
let mem t key = Structural.mem t.table key
let add_seq t seq = Structural.add_seq t.table seq
let replace_seq t seq = Structural.replace_seq t.table seq
let of_seq seq = { table = Structural.filled (create 16).table seq }

let rebuild ?(random = !randomized) t =
  let table = { t.table with seed = (if random then random_seed () else t.table.seed) } in
  Structural.refill table (Array.length table.buckets) table.buckets;
  { table }

module type HashedType = sig
  type t
  val equal : t -> t -> bool
  val hash : t -> int
end

module type S = sig
  type key
  type !'a t
  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type SeededHashedType = sig
  type t
  val equal : t -> t -> bool
  val hash : int -> t -> int
end

module type SeededS = sig
  type key
  type !'a t
  val create : ?random:bool -> int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module MakeSeeded (H : SeededHashedType) = struct
  type key = H.t
  type 'a t = (key, 'a) table

  include Table

  include Keyed (struct
    type 'k t = key

    let equal a b = H.equal a b
    let hash seed key = H.hash seed key
  end)

  let create ?(random = is_randomized ()) size =
    Table.create (if random then Random.State.bits (Random.State.make_self_init ()) else 0) size

  let of_seq seq = filled (create 16) seq
end

module Make (H : HashedType) = struct
  include MakeSeeded (struct
    type t = H.t

    let equal a b = H.equal a b
    let hash _ key = H.hash key
  end)

  let create size = Table.create 0 size
  let of_seq seq = filled (create 16) seq
end
