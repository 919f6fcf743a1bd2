(* A destination is a field of a block, set in place. Until then the field holds a placeholder
   that the garbage collector can scan, and that the optimiser cannot take for a constant. *)
type 'a t = { block : Obj.t; index : int }

let[@inline] hole () : 'a = Obj.magic (Sys.opaque_identity 0)

(* A record of floats holds them unboxed, so its placeholder has to be one. *)
let[@inline] float_hole () : float = Sys.opaque_identity 0.

let[@inline] fill (dest : 'a t) (value : 'a) : unit =
  Obj.set_field dest.block dest.index (Obj.repr value)

(* Fills [dest] with a block that still has holes, and gives that block. *)
let[@inline] start (dest : 'a t) (value : 'a) : Obj.t =
  fill dest value;
  Sys.opaque_identity (Obj.repr value)

let[@inline] inner (block : Obj.t) (index : int) : Obj.t = Obj.field block index
let[@inline] field (block : Obj.t) (index : int) : 'a t = { block; index }

let[@inline] alloc (body : 'a t -> unit) : 'a =
  let root = Sys.opaque_identity (ref (hole ())) in
  body (field (Obj.repr root) 0);
  !root
