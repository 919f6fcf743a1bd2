type (_, _) eq = Equal : ('a, 'a) eq

module Id = struct
  (* The field that is never set makes the type invariant. *)
  type 'a t = { number : int; mutable example : 'a option }

  external assume : ('a, 'a) eq -> ('a, 'b) eq = "%identity"

  let made = ref 0

  let make () =
    incr made;
    { number = !made; example = None }

  let uid id = id.number

  (* One call of [make] gives an identifier of one type. *)
  let provably_equal (a : 'a t) (b : 'b t) : ('a, 'b) eq option =
    if a.number = b.number then Some (assume Equal) else None
end
