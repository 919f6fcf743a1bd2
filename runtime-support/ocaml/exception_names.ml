(* An exception is named after the place of its definition. These are the names in the source. *)
let known : (string * (exn -> bool)) list ref = ref []
let add (name : string) (is : exn -> bool) : unit = known := (name, is) :: !known
let find (exn : exn) : string option = Option.map fst (List.find_opt (fun (_, is) -> is exn) !known)
let name (exn : exn) : string = Option.value (find exn) ~default:(Printexc.exn_slot_name exn)

let to_string (exn : exn) : string =
  let text = Printexc.to_string_default exn in
  match find exn with
  | None -> text
  | Some name ->
    let start = String.length (Printexc.exn_slot_name exn) in
    name ^ String.sub text start (String.length text - start)

let () = Printexc.register_printer (fun exn -> Option.map (fun _ -> to_string exn) (find exn))
