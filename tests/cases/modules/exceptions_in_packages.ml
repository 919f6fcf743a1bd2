(* A first-class module carries its exceptions and extension constructors, with their identity. *)
module type CHECK = sig
  type t
  exception Bad of t * string
  exception Empty
  val make : int -> t
  val check : t -> unit
  val show : t -> string
end
let up_to limit : (module CHECK) =
  (module struct
    type t = int
    exception Bad of t * string
    exception Empty = Not_found
    let make n = n
    let check n = if n = 0 then raise Not_found else if n > limit then raise (Bad (n, "big"))
    let show = string_of_int
  end)
let run (module C : CHECK) n =
  match C.check (C.make n) with
  | () -> "ok"
  | exception C.Bad (value, "big") when C.show value <> "9" -> "bad " ^ C.show value
  | exception (C.Empty | C.Bad _) -> "other"
let () = List.iter (fun n -> print_endline (run (up_to 3) n)) [0; 2; 5; 9]
let () =
  let module A = (val up_to 1) in
  let module B = (val up_to 1) in
  let (module Again : CHECK) = (module A) in
  let which = function B.Bad _, _ -> "B" | Again.Bad _, Some B.Empty -> "A" | _ -> "neither" in
  print_endline (which (A.Bad (A.make 2, ""), Some Not_found));
  try raise B.Empty with Not_found -> print_endline "rebound"

type _ witness = ..
type (_, _) equal = Equal : ('a, 'a) equal
module type KEY = sig type t  type _ witness += Witness : t witness end
type 'a key = (module KEY with type t = 'a)
let key (type a) () : a key = (module struct type t = a  type _ witness += Witness : t witness end)
let same : type a b. a key -> b key -> (a, b) equal option =
 fun (module A) (module B) -> match A.Witness with B.Witness -> Some Equal | _ -> None
type entry = Entry : 'a key * 'a -> entry
let rec find : type a. a key -> entry list -> a = fun wanted -> function
  | [] -> raise Not_found
  | Entry (key, value) :: rest -> (match same wanted key with Some Equal -> value | None -> find wanted rest)
let () =
  let number = key () and word = key () in
  let entries = [Entry (number, 7); Entry (word, "seven")] in
  Printf.printf "%d %s\n" (find number entries) (find word entries)

(* A pattern that cannot fail may still name one. *)
module type CODED = sig exception Code of int end

let code (module M : CODED) ((M.Code n, _) | (_, n)) = let (M.Code _ | _) = Exit in n
module Coded = struct exception Code of int end
let () = Printf.printf "%d %d\n" (code (module Coded) (Coded.Code 1, 2)) (code (module Coded) (Exit, 2))
