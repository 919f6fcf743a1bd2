(* Code that is built at run time can never run, so it holds nothing. *)
type 'a t = Opaque

let lift (_ : 'a) : 'b t = Opaque
let genlet (code : 'a t) : 'a t = code
let to_string (_ : 'a t) : string = failwith "Expr.to_string"
let read_file (_ : string) : string = failwith "Expr.read_file"
