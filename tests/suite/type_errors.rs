//! The whole text of the type checker's messages. Which programs it accepts is tested in its crate.

use insta::assert_snapshot;

use crate::support::{Project, rejection};

#[test]
fn independent_errors_are_reported_together_with_advice() {
    let program = "\
type point = { left : int; top : int }
let area r = 3.14 *. r * r
let width (p : point) = p.letf
let total = List.lenght [ area 1.; width 2 ]
let count n = if n = 0 then 0 else count (n - 1)
let nested : int list option = Some (List.map string_of_int [ 1 ])
let greet () = print_endline (read_line)
";
    assert_snapshot!(rejection("slips.ml", program));
}

#[test]
fn checking_goes_on_after_a_module_with_a_faulty_value() {
    let program = "\
module Sealed : sig val half : int -> int end = struct let half n = n /. 2 end
module Greet (Who : sig val name : string end) = struct
  module Inner = struct let text = \"hello \" + Who.name end
end
module World = Greet (struct let name = 'w' ^ \"\" end)
let describe = function
  | Some n -> match Sealed.half n with 0 -> World.Inner.text | _ -> \"more\"
  | None -> \"none\"
type t = Old
let old = Old
module Again = struct type t = New let fresh : t = old end
";
    assert_snapshot!(rejection("modules.ml", program));
}

#[test]
fn a_level_mistake_says_how_to_mend_it() {
    let program = "\
let limit = 10
macro bound () = Expr.of_int limit
macro twice n = << n + n >>
macro double e = << e + $e >>
macro shift (e : int expr) = << e + 1 >>
macro one () = << 1 >>
let code = one ()
let value = $(1)
";
    assert_snapshot!(rejection("levels.mor", program));
}

#[test]
fn each_placeholder_is_listed_with_the_type_it_needs() {
    let project =
        Project::new(&[("draft.mor", "let sort (l : 'a list) = List.sort ? l\nlet n = 1 + ?\n")]);
    let listed = project.shell("mortise check draft.mor --message-format short 2>&1").output();
    assert_eq!(
        listed,
        "draft.mor:1:36: note: this `?` needs the type `'a -> 'a -> int`\n\
         draft.mor:2:13: note: this `?` needs the type `int`\n"
    );
}
