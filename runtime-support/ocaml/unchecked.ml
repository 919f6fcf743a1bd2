(* Mortise has checked the types that these stand for, which OCaml's cannot express. *)
type any

external cast : 'a -> 'b = "%identity"
