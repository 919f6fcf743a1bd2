(* A module can do without a value that is newer than 4.13 only if the program does. *)
module Listed (M : Map.S) = struct let size map = List.length (M.to_list map) end
module Own = struct include Map.Make (Int) let to_list _ = () end
module Applied = Listed (Own) (* ERROR type *)
