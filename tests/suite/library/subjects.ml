(* One module for each module under test. [M] is that module,
   and the rest describes the types that its signature names. *)

module For_Stdlib = struct
  module M = Stdlib
  let int' = wide
  let string' = numeral
  let fpclass' = one_of (fun c -> string_of_int (Hashtbl.hash c)) [| FP_nan |]
end

module For_List = struct module M = List end
module For_ListLabels = struct module M = ListLabels end
module For_Array = struct module M = Array end
module For_ArrayLabels = struct module M = ArrayLabels end
module For_String = struct module M = String let t' = string' end
module For_StringLabels = struct module M = StringLabels let t' = string' end
module For_Bytes = struct module M = Bytes let t' = bytes' end
module For_BytesLabels = struct module M = BytesLabels let t' = bytes' end
module For_Char = struct module M = Char let t' = char' end
module For_Bool = struct module M = Bool let t' = bool' end
module For_Option = struct module M = Option end
module For_Result = struct module M = Result end
module For_Either = struct module M = Either let t' = either_t' end
module For_Seq = struct module M = Seq let t' = seq_t' end
module For_Int = struct module M = Int let int' = wide let t' = wide end
module For_Int32 = struct module M = Int32 let int' = wide let t' = int32' let string' = numeral end
module For_Int64 = struct module M = Int64 let int' = wide let t' = int64' let string' = numeral end
module For_Nativeint = struct module M = Nativeint let t' = nativeint' let string' = numeral end
module For_Filename = struct module M = Filename let string' = made_of [| "/"; "/"; "."; "a"; "b'" |] end

module For_Uchar = struct
  module M = Uchar
  let t' = uchar_t'
  let int' = one_of string_of_int [| -1; 0; 0xD7FF; 0xD800; 0xE000; 0x110000 |]
end

module For_Float = struct
  include For_Stdlib
  module M = Float
  let int' = one_of string_of_int [| -1080; -3; 0; 7; 1030 |]
  let t' = float'
end

module For_Float_Array = struct
  module M = Float.Array
  let t' = mapped M.of_list M.to_list (list' float')
end

module For_Float_ArrayLabels = struct include For_Float_Array module M = Float.ArrayLabels end

module For_Complex = struct
  module M = Complex
  let t' = mapped (fun (re, im) -> { M.re; im }) (fun z -> (z.M.re, z.im)) (pair float' float')
end

module For_Digest = struct
  module M = Digest
  let string' = made_of [| "0123456789abcdef"; "F"; String.make 55 'x' |]
  let t' = { string' with draw = (fun () -> M.string (string'.draw ())) }
end

module For_Buffer = struct
  module M = Buffer
  let t' = mapped (fun s -> M.of_seq (String.to_seq s)) M.contents string'
  let string' = made_of [| "$"; "\\"; "a"; "("; ")"; "{"; "}"; " " |]
end

module For_Queue = struct
  module M = Queue
  let t' ty = mapped (fun l -> M.of_seq (List.to_seq l)) (fun q -> List.of_seq (M.to_seq q)) (list' ty)
end

module For_Stack = struct
  module M = Stack
  let t' ty = mapped (fun l -> M.of_seq (List.to_seq l)) (fun s -> List.of_seq (M.to_seq s)) (list' ty)
end

module For_Stream = struct
  module M = Stream
  let t' ty = mapped M.of_list (M.npeek 3) (list' ty)
end

module For_Hashtbl = struct
  module M = Hashtbl

  let t' key value =
    let of_list pairs =
      let table = M.create 1 in
      List.iter (fun pairs -> M.add_seq table (List.to_seq pairs)) pairs;
      table
    in
    mapped of_list (fun table -> [ List.of_seq (M.to_seq table) ]) (list' (list' (pair key value)))

  let statistics' =
    { draw = (fun () -> M.stats (M.create 1)); show = (fun s -> (array' int').show s.M.bucket_histogram) }
end

module Key = struct
  type t = int
  let compare a b = (a / 2) - (b / 2)
end

module For_Map_S = struct
  module M = Map.Make (Key)
  let key' = { item with draw = (fun () -> below 100) }
  let t' ty = with_shape (mapped (fun l -> M.of_seq (List.to_seq l)) M.bindings (list' (pair key' ty)))
end

module For_Set_S = struct
  module M = Set.Make (Key)
  let elt' = For_Map_S.key'
  let t' = with_shape (mapped (fun l -> M.of_seq (List.to_seq l)) M.elements (list' elt'))
end

module For_Random = struct
  module M = Random
  let int32_t' = int32'
  let int64_t' = int64'
  let nativeint_t' = nativeint'
  let int' = { wide with draw = (fun () -> pick [| wide.draw (); bits () lsr below 31 |]) }
end

module For_Format = struct
  module M = Format
  let shared = M.make_formatter (fun text start count -> log ("|" ^ String.sub text start count)) ignore
  let formatter' = one_of (fun _ -> "ppf") [| shared |]
  let int' = { int' with draw = (fun () -> below (pick [| 3; 6; 40 |])) }
  let string' = made_of [| "ab"; "cde"; " "; "\n" |]
  let tag' = string'
  let geometry' = mapped (fun (max_indent, margin) -> { M.max_indent; margin }) (fun g -> (g.M.max_indent, g.margin)) (pair int' int')

  (* Flushing and most settings restart the printer, so the calls that fill it need more weight. *)
  let step () =
    match below 14 with
    | 0 | 1 -> (pick [| M.pp_open_box; M.pp_open_hovbox; M.pp_open_hvbox; M.pp_open_vbox |]) shared (below 4)
    | 2 | 3 -> M.pp_close_box shared ()
    | 4 -> M.fprintf shared "@[<hov %d>%s@ @{<t%d>@<1>%s@}@;<2 1>%a@]@,@@" (below 3) "abc" 1 "wide" M.pp_print_int 42
    | 5 | 6 | 7 | 8 -> let spaces = below 3 in M.pp_print_break shared spaces (below 3)
    | _ -> M.pp_print_string shared (String.make (below 9) 'x')

  let formatter' = { formatter' with draw = (fun () -> for _ = 1 to below 12 do step () done; shared) }
end
