(* An exception prints under its name in the source, wherever its definition ends up. *)
exception Plain of int * string
module Make (X : sig end) = struct exception Made end
module A = Make (struct end)
module Outer = struct
  exception Twice
  let first = Twice
  module Inner = struct exception Twice let both = [ first; Twice ] end
end
let local () = let exception Local in Local
let () =
  List.iter (fun e -> print_endline (Printexc.to_string e)) ([ Plain (1, "a"); A.Made; local (); Exit ] @ Outer.Inner.both);
  print_endline (Printexc.exn_slot_name (Plain (0, "")));
  Printexc.register_printer (function Plain (n, _) -> Some (string_of_int n) | _ -> None);
  print_endline (Printexc.to_string (Plain (2, "")) ^ Printexc.to_string_default (Plain (3, "")))
