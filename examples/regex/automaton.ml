type state = { accepts : bool; moves : (int * int option) list }
type t = state array

let most_states = 1000

(* Thompson's construction. Nodes are known by number. *)

type node = Accept | Read of Pattern.set * int | Fork of int * int

let add nodes node =
  let number = Hashtbl.length nodes in
  Hashtbl.replace nodes number node;
  number

(* The node that reads [pattern] and then goes on to [next]. *)
let rec entry nodes (pattern : Pattern.t) next =
  match pattern with
  | One_of set -> add nodes (Read (set, next))
  | Sequence parts -> List.fold_right (entry nodes) parts next
  | Choice (first, second) -> add nodes (Fork (entry nodes first next, entry nodes second next))
  | Star body ->
      let loop = add nodes Accept in
      Hashtbl.replace nodes loop (Fork (entry nodes body loop, next));
      loop

(* The subset construction *)

module Numbers = Set.Make (Int)

(* The nodes other than forks that are reached without reading, in order. *)
let closure nodes starts =
  let rec visit seen number =
    if Numbers.mem number seen then seen
    else
      let seen = Numbers.add number seen in
      match Hashtbl.find nodes number with Fork (first, second) -> visit (visit seen first) second | _ -> seen
  in
  let is_kept number = match Hashtbl.find nodes number with Fork _ -> false | _ -> true in
  List.filter is_kept (Numbers.elements (List.fold_left visit Numbers.empty starts))

let rec merge_ranges = function
  | (low, target) :: (_, same) :: rest when target = same -> merge_ranges ((low, target) :: rest)
  | range :: rest -> range :: merge_ranges rest
  | [] -> []

(* [state_of] numbers a set of nodes. *)
let state nodes state_of members =
  let members = List.map (Hashtbl.find nodes) members in
  let reads = List.filter_map (function Read (set, next) -> Some (set, next) | _ -> None) members in
  let edges (set, _) = List.concat_map (fun (low, high) -> [ low; high + 1 ]) set in
  let lows = List.filter (fun byte -> byte < 256) (List.sort_uniq Int.compare (0 :: List.concat_map edges reads)) in
  let move byte =
    let follow (set, next) = if List.exists (fun (low, high) -> low <= byte && byte <= high) set then Some next else None in
    match closure nodes (List.filter_map follow reads) with [] -> (byte, None) | reached -> (byte, Some (state_of reached))
  in
  { accepts = List.mem Accept members; moves = merge_ranges (List.map move lows) }

let of_pattern pattern =
  let nodes = Hashtbl.create 64 and numbers = Hashtbl.create 64 and waiting = Queue.create () in
  let state_of members =
    if not (Hashtbl.mem numbers members) then begin
      if Hashtbl.length numbers = most_states then failwith "the pattern needs too many states";
      Hashtbl.add numbers members (Hashtbl.length numbers);
      Queue.add members waiting
    end;
    Hashtbl.find numbers members
  in
  let rec states earlier =
    match Queue.take_opt waiting with
    | None -> Array.of_list (List.rev earlier)
    | Some members -> states (state nodes state_of members :: earlier)
  in
  ignore (state_of (closure nodes [ entry nodes pattern (add nodes Accept) ]));
  states []

(* Running *)

let rec target (byte : int) found = function
  | (low, state) :: higher when low <= byte -> target byte state higher
  | _ -> found

let matches automaton text =
  let rec run state index =
    let { accepts; moves } = automaton.(state) in
    if index = String.length text then accepts
    else match target (Char.code text.[index]) None moves with None -> false | Some next -> run next (index + 1)
  in
  run 0 0
