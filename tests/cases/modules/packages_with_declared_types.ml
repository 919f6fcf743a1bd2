(* A first-class module's signature can declare variants and records, and hide type constructors. *)
module type SHAPES = sig
  type size
  type shape = Dot | Square of size
  type counter = { mutable count : int }
  val unit : size
  val area : shape -> int
  val all : shape list
  val counter : counter
end
module Ints = struct
  type size = int
  type shape = Dot | Square of size
  type counter = { mutable count : int }
  let unit = 3
  let counter = { count = 0 }
  let area = function Dot -> 0 | Square n -> counter.count <- counter.count + 1; n * n
  let all = [Dot; Square 2]
end
module Words = struct
  type size = string
  type shape = Dot | Square of size
  type counter = { mutable count : int }
  let unit = "ab"
  let counter = { count = 10 }
  let area = function Dot -> 1 | Square s -> String.length s
  let all = []
end
let total (module S : SHAPES) =
  S.counter.count <- S.counter.count + 100;
  List.fold_left (fun sum shape -> sum + S.area shape) 0 (S.Square S.unit :: S.Dot :: S.all)
module type MONAD = sig
  type 'a t
  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
  val run : 'a t -> 'a list
end
module Many = struct
  type 'a t = 'a list
  let return x = [x; x]
  let bind m f = List.concat_map f m
  let run m = m
end
let lengths (module M : MONAD) = M.run (M.bind (M.return "abc") (fun s -> M.return (String.length s)))
module type NAMED = sig type t val it : t val name : t -> string end
let () =
  Printf.printf "%d %d" (total (module Ints)) (total (module Words));
  Printf.printf " %d %d\n" Ints.counter.count Words.counter.count;
  List.iter print_int (lengths (module Many));
  let number = (module struct type t = int let it = 1 let name = string_of_int end : NAMED with type t = int) in
  let (module N) = (number :> (module NAMED)) in
  print_endline (N.name N.it)
