(* Where ocamlopt departs from right to left: matched tuples, gaps among labels, defaults. *)
[@@@warning "-a"]
let p text value = print_string text; value
let line f = f (); print_newline ()
let three ~a ~b ~c = a + b + c
let options ?(x = p "X" 1) y ?(z = p "Z" x) () = x + y + z
let () = line (fun () -> match p "a" 1, p "b" 2, p "c" 3 with 1, _, _ -> () | _ -> ())
let () = line (fun () -> match p "a" 1, p "b" 2 with _ -> () | exception Exit -> ())
let () = line (fun () -> let x, y = p "a" 1, p "b" 2 in ())
let () = line (fun () -> let x, () = p "a" 1, p "b" () in ())
let () = line (fun () -> let f = three ~b:(p "b" 1) ~c:(p "c" 2) in print_string "|"; ignore (f ~a:1))
let () = line (fun () -> ignore (three ~c:(p "c" 1) ~a:(p "a" 1) ~b:(p "b" 1)))
let () = line (fun () -> let f = options 1 in print_string "|"; ignore (f ()))
let () = line (fun () -> ignore ((print_string "f"; fun x y -> x + y) (p "x" 1)))
let () = line (fun () -> let r = ref 1 in let f { contents } y = contents + y in let g = f r in r := 5; print_int (g 0))
let place f = try f () with Match_failure (_, line, column) -> Printf.printf "%d:%d\n" line column
let () = place (fun () -> let Some x = None in x)
let () = place (fun () -> let 1 = 2 in ())
let () = place (fun () -> let Some x = None and y = 1 in x)
let () = place (fun () -> let f 1 2 = () in f 1 3)
let () = place (fun () -> let f 1 2 = () in ignore (f 2))
module Outer = struct
  exception Nested
  module Make (X : sig end) = struct exception Inner end
end
module Made = Outer.Make (struct end)
let () = let exception Local in List.iter (fun e -> print_endline (Printexc.to_string e)) [Outer.Nested; Made.Inner; Local; Exit; Queue.Empty]

(* Checked accesses to strings go from left to right, and so does a functor that gets its last argument. *)
let say text x = print_string text; x
module Three (_ : sig end) (_ : sig end) (_ : sig end) = struct let () = print_endline "." end
let () = Bytes.set (say "b" (Bytes.create 1)) (say "i" 0) (say "s" "abc").[say "j" 1]
module _ = Three (struct let () = print_int 1 end) (struct let () = print_int 2 end) (struct let () = print_int 3 end)

(* A default waits for later parameters, but not past a pattern that can fail or has an effect. *)
let forced ?(y = say "d" 1) (lazy x) z = x + y + z
let partial ?(y = say "d" 1) (Some x) z = x + y + z
let () =
  let rest = forced (lazy (say "l" 1)) in
  print_int (say "." rest 1);
  try ignore (partial None : int -> int) with Match_failure _ -> print_endline "failed"
