//! The text that the ML printer writes, and OCaml libraries as their hosts see them.

use crate::support::{Project, have};

const STAGED: &str = "\
type shape = Circle of float | Rect of { width : float; height : float }

macro rec power n x = if n = 0 then << 1. >> else << $x *. $(power (n - 1) x) >>

module Scaled (By : sig val factor : float end) = struct
  let area ?(digits = 2) shape =
    let exact = match shape with
      | Circle r -> 3.14 *. $(power 2 <<r>>)
      | Rect { width; height } -> width *. height in
    Printf.sprintf \"%.*f\" digits (By.factor *. exact)
end
module Double = Scaled (struct let factor = 2. end)

let larger (a : int) b = if a > b then a else b
let unused = List.take 1 [ 0 ]
let () =
  for i = 1 to larger 1 2 do
    print_endline (Double.area (Circle (float i)))
  done
";

fn printed(source: &str, command: &[&str]) -> String {
    Project::new(&[("main.mor", source)]).mortise(&[command, &["main.mor"]].concat()).output()
}

#[test]
fn emitted_ocaml() {
    insta::assert_snapshot!(printed(STAGED, &["emit", "--to", "ocaml"]));
}

#[test]
fn expansion() {
    insta::assert_snapshot!(printed(STAGED, &["expand"]));
}

#[test]
fn an_expansion_expands_to_itself() {
    let once = printed(STAGED, &["expand"]);
    assert_eq!(printed(&once, &["expand"]), once);
}

#[test]
fn typed_core_shows_schemes_and_instances() {
    let core =
        printed("let id x = x let () = print_int (id 1 + 2)", &["expand", "--stage", "link"]);
    let unnumbered: Vec<&str> =
        core.split('/').map(|part| part.trim_start_matches(char::is_numeric)).collect();
    let expected = "let id : 't. 't -> 't = fun (x : 't) -> x\n\nlet () = print_int (%int_add (id[int] 1) 2)\n";
    assert_eq!(unnumbered.concat(), expected);
}

const SHOP_INTERFACE: &str = r#"
(** Identifies an item. *)
type id

type price = int

(** What is on sale (even "free" things). *)
type item = { id : id; (** Never reused. *) mutable cost : price; kind : kind }
and kind = Plain | Bundle of item list (** Sold together. *) | Timed of { until : price }

type _ query = Count : int query | First : item option query

type receipt = private { paid : price }

exception Sold_out of id

module Stock : sig
  type +'a t

  (** Starts with nothing. *)
  val empty : 'a t
  val add : ?times:int -> 'a -> 'a t -> 'a t
  val to_list : 'a t -> 'a list
end

val make : cost:price -> kind -> item
val ask : 'a query -> item Stock.t -> 'a
val ( +$ ) : price -> price -> price
val sell : item -> unit
val index : item list -> (id, item) Hashtbl.t
val ledger : unit -> Ledger.t
val label : [< `Short | `Long of string ] -> string

type note = [ `Text of string | `Notes of note list ]

module Shelf : sig
  type nonrec item = item list
  module Names : Set.OrderedType
  val all : item -> id Seq.t
end

val open_ended : ([> note ] as 'a) -> 'a
val say : ('a, unit, string) format -> 'a
"#;

const SHOP: &str = r#"
type id = int
type price = int
type item = { id : id; mutable cost : price; kind : kind }
and kind = Plain | Bundle of item list | Timed of { until : price }
type _ query = Count : int query | First : item option query
type receipt = { paid : price }
exception Sold_out of id
external log : string -> unit = "ocaml:Host.log"
module Stock = struct
  type 'a t = 'a list
  let empty = []
  let rec add ?(times = 1) x stock = if times = 0 then stock else add ~times:(times - 1) x (x :: stock)
  let to_list stock = List.take 9 stock
end
let last = ref 0
let make ~cost kind = incr last; { id = !last; cost; kind }
let ask : type a. a query -> item Stock.t -> a = fun query stock ->
  match query with Count -> List.length stock | First -> List.nth_opt stock 0
let ( +$ ) a b = a + b
let sell item = let unused = log "selling" in raise (Sold_out item.id)
let index items = Hashtbl.of_seq (Seq.map (fun item -> (item.id, item)) (List.to_seq items))
let ledger () = Ledger.Closed
let label = function `Short -> "s" | `Long text -> text
type note = [ `Text of string | `Notes of note list ]
module Shelf = struct
  type nonrec item = item list
  module Names = String
  let all items = Seq.map (fun item -> item.id) (List.to_seq items)
end
let open_ended = function `Text "" -> `Notes [] | other -> other
let say format = Printf.sprintf format
"#;

const SHOP_USER: &str = r#"
let item = Shop.make ~cost:Shop.(1 +$ 2) (Shop.Timed { until = 4 })
let copy = { item with Shop.id = item.id }
let () =
  print_int (Shop.ask Shop.Count (Shop.Stock.add ~times:2 copy Shop.Stock.empty));
  print_int (Hashtbl.find (Shop.index [ item ]) item.id).cost;
  print_string (Shop.label `Short);
  try Shop.sell item with Shop.Sold_out id as e -> if id = item.id then print_string (Printexc.to_string e)
"#;

/// What dune passes to the compiler by default.
const DUNE_FLAGS: &str = "-w @1..3@5..28@30..39@43@46..47@49..57@61..62@67@69-40-41-42-44-45-48-58-59-60-66-70 -strict-sequence -strict-formats";

fn shop() -> Project {
    Project::new(&[
        ("src/shop.mli", SHOP_INTERFACE),
        ("src/shop.ml", SHOP),
        ("src/ledger.ml", "type t = Open | Closed"),
        ("host.ml", "let log = print_string"),
        ("user.ml", SHOP_USER),
    ])
}

#[test]
fn a_library_has_the_interface_that_was_written() {
    let project = shop();
    project.mortise(&["emit", "--to", "ocaml", "--lib", "src/shop.ml", "-o", "shop.ml"]).exits(0);
    insta::assert_snapshot!(project.read("shop.mli"));
    if have(&["ocamlopt"]) {
        let ran = project.shell(&format!(
            "ocamlopt {DUNE_FLAGS} host.ml shop.mli shop.ml user.ml -o user && ./user"
        ));
        assert_eq!(ran.stderr, "");
        assert_eq!(ran.output(), "23ssellingShop.Sold_out(1)");
    }
}

#[test]
fn an_interface_names_types_that_are_hidden_or_come_later() {
    let source = "\
type t = Top
module Inner = struct
  type t = Own
  let lift Top = Own
end
module rec Tree : sig type t = Node of Forest.t val size : t -> int end = struct
  type t = Node of Forest.t
  let size (Node (Forest.Trees trees)) = List.fold_left (fun n tree -> n + Tree.size tree) 1 trees
end
and Forest : sig type t = Trees of Tree.t list end = Forest
module Outer = struct
  module rec Even : sig type t = Zero | Next of Odd.t end = Even
  and Odd : sig type t = Next of Even.t end = Odd
  type fault = Torn
  exception Failed of fault
end
module rec Rose : sig type t val size : t -> int end = struct
  type t = int * Kids.t
  let size (n, _) = n
end
and Kids : sig type t val of_list : Rose.t list -> t end = struct
  type t = Rose.t list
  let of_list roses = roses
end
module Copy = struct include Outer end
module Again = struct module Inner = struct let own = Inner.Own end let other = Inner.own end
module Mode : sig type t = private [> `Read ] type +'a mark val read : t end = struct
  type t = [ `Read | `Write ]
  type +'a mark
  let read = `Read
end
type 'a option = Held of 'a Option.t [@@unboxed]
module Key : sig type 'a t end = struct type 'a t = int end
type 'a entry = { key : 'a Key.t }
type _ letter = A : [< `A | `E > `A ] letter
type _ cased = Up : 'a letter -> ([< `A | `E ] as 'a) cased
let widen : [ `A ] cased -> [ `A | `E ] cased = function Up A as a -> a
type plain = [ `Plain ]
type _ kind = Plain : plain kind
let rank = function `Read, Some 0 -> 0 | `Write, _ -> 1
";
    let user = "open Wood
let (Inner.Own : Inner.t) = Inner.lift (Top : t)
let ((Held _ : int option), Inner.Own) = (Held None, Again.other)
let _ = match Mode.read with `Read -> rank ((`Write : [ `Write ]), None) | _ -> 0
let () = print_int (Tree.size (Node (Trees [ Node (Trees []) ])))";
    let project = Project::new(&[("src/wood.ml", source), ("user.ml", user)]);
    project.mortise(&["emit", "--to", "ocaml", "--lib", "src/wood.ml", "-o", "wood.ml"]).exits(0);
    if have(&["ocamlopt"]) {
        let command = format!("ocamlopt {DUNE_FLAGS} wood.mli wood.ml user.ml -o user && ./user");
        assert_eq!(project.shell(&command).output(), "2");
    }
}

#[test]
fn a_line_directive_leads_to_the_source() {
    let source = "external log : int -> unit = \"ocaml:Host.log\"\n\n\nlet () = log 1\n";
    let project = Project::new(&[("a \"b\".ml", source), ("host.ml", "let log = print_string")]);
    project
        .mortise(&["emit", "--to", "ocaml", "--line-directives", "a \"b\".ml", "-o", "out.ml"])
        .exits(0);
    if have(&["ocamlopt"]) {
        let errors = project.shell("ocamlopt -c host.ml out.ml").exits(2).stderr;
        assert!(errors.starts_with("File \"a _b_.ml\", line 4,"), "{errors}");
    }
}

#[test]
fn an_external_must_name_an_ocaml_value() {
    for names in ["\"rust:host::log\"", "\"ocaml:exit 3; Host.log\""] {
        let project = Project::new(&[(
            "main.ml",
            &format!("external log : int -> unit = {names}\nlet () = log 1"),
        )]);
        let errors = project
            .mortise(&["emit", "--to", "ocaml", "--message-format", "short", "main.ml"])
            .errors();
        assert!(
            errors.starts_with("main.ml:") && errors.contains("error[unsupported]"),
            "{errors}"
        );
    }
}
