(* Values that Rust holds in an erased form, or whose calls change type. *)
type _ ty =
  | Int : int ty | Bool : bool ty | Char : char ty | Unit : unit ty | Float : float ty
  | Ref : 'a ty -> 'a ref ty
  | List : 'a ty -> 'a list ty
type packed = Pack : 'a ty * 'a -> packed

let rec bump : type a. a ty -> a -> unit = fun t v ->
  match t with
  | Ref Int -> incr v
  | Ref Bool -> v := not !v
  | List t -> List.iter (bump t) v
  | _ -> ()

let rec show : type a. a ty -> a -> string = fun t v ->
  match t with
  | Int -> string_of_int v | Bool -> string_of_bool v | Char -> Char.escaped v | Unit -> "()"
  | Float -> string_of_float v
  | Ref t -> "ref " ^ show t !v
  | List t -> String.concat ";" (List.map (show t) v)

let all =
  let shared = ref max_int in
  [ Pack (Int, -1); Pack (Int, min_int); Pack (Bool, true); Pack (Char, '\255'); Pack (Unit, ());
    Pack (Float, 0.5); Pack (List (Ref Int), [ shared; shared ]); Pack (Ref Bool, ref false) ]

let () =
  all |> List.iter (fun (Pack (t, v) as packed) ->
    bump t v;
    Printf.printf "%s %d %b %d\n" (show t v) (Hashtbl.hash v) (v == v) (compare packed (Pack (Int, 0))))

let rec count : 'a. int -> 'a -> int = fun n x -> if n = 0 then Hashtbl.hash x else count (n - 1) n
let () = Printf.printf "%d %d\n" (count 0 "") (count 3_000_000 "")

exception Two of { code : int; mutable log : string }
exception One of { only : string }
let () =
  List.iter (fun e -> print_endline (Printexc.to_string e)) [ Two { code = 1; log = "a" }; One { only = "b" } ]
