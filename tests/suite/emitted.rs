//! One small program as each back end writes it, so that a change in readability shows as a diff.

use insta::assert_snapshot;

use crate::support::Project;

const PROGRAM: &str = r#"
type shape = Circle of float | Rectangle of { width : float; height : float }

exception Empty

macro rec power n x = if n = 1 then x else << $x *. $(power (n - 1) x) >>

let area = function
  | Circle radius -> 3.14 *. $(power 2 <<radius>>)
  | Rectangle { width; height } -> width *. height

module Largest (Measure : sig type t val size : t -> float end) = struct
  let rec among = function
    | [] -> raise Empty
    | [ only ] -> only
    | a :: b :: rest -> among ((if Measure.size a >= Measure.size b then a else b) :: rest)
end

module By_area = Largest (struct type t = shape let size = area end)

let () =
  match By_area.among [ Circle 1.; Rectangle { width = 2.; height = 3. } ] with
  | shape -> Printf.printf "%.1f\n" (area shape)
  | exception Empty -> print_endline "nothing"
"#;

fn written_by(command: &[&str]) -> String {
    Project::new(&[("shapes.mor", PROGRAM)]).mortise(&[command, &["shapes.mor"]].concat()).output()
}

#[test]
fn expanded() {
    assert_snapshot!(written_by(&["expand"]));
}

#[test]
fn ocaml() {
    assert_snapshot!(written_by(&["emit", "--to", "ocaml"]));
}

#[test]
fn rust_without_its_runtime() {
    let code = written_by(&["emit", "--to", "rust"]);
    assert_snapshot!(code.split_once("mod rt {").expect("a runtime").0);
}
