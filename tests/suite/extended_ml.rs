//! The rules of Sannella and da Silva's report on Extended ML, by their numbers there.

use crate::support::{Project, rejection};

/// What the program prints on the evaluator, and its status.
fn run(text: &str) -> (String, Option<i32>) {
    let ran = Project::new(&[("main.mor", text)]).mortise(&["run", "main.mor"]);
    (ran.stdout, ran.status)
}

#[track_caller]
fn accepted(text: &str) {
    Project::new(&[("main.mor", text)]).mortise(&["check", "main.mor"]).exits(0);
}

#[track_caller]
fn rejected(kind: &str, text: &str) {
    let message = rejection("main.mor", text);
    assert!(message.contains(&format!("error[{kind}]")), "{message}");
}

#[track_caller]
fn stops_after(output: &str, text: &str) {
    assert_eq!(run(text), (output.to_owned(), Some(2)));
}

const STORE: &str = "module type STORE = sig type t exception Full val empty : t
    module Inner : sig val size : t -> int end end\n";

#[test]
fn rule_01_an_undefined_value_has_any_type() {
    let project = Project::new(&[("main.mor", "let pair : int * (string -> bool) = (?, ?)")]);
    let notes =
        project.mortise(&["check", "main.mor", "--message-format", "short"]).exits(0).stderr;
    assert!(notes.contains("1:38: note: this `?` needs the type `int`"), "{notes}");
    assert!(notes.contains("1:41: note: this `?` needs the type `string -> bool`"), "{notes}");
}

#[test]
fn rule_02_exists_is_first_order_and_boolean() {
    accepted("axiom exists n -> n + 1 = 2");
    rejected("type", "axiom exists n -> n + 1");
    rejected("axiom", "axiom exists f -> f 0 = 0");
}

#[test]
fn rule_03_forall_is_first_order_and_boolean() {
    accepted("axiom forall (a, b) c -> a + b + c = c + b + a");
    rejected("type", "axiom forall (s : string) -> s");
    rejected("axiom", "axiom forall f -> f 0 = 0");
}

#[test]
fn rule_04_a_logical_conditional_has_one_type() {
    accepted("axiom forall n -> if n > 0 then exists m -> m < n else true");
    rejected("type", "axiom forall n -> if n > 0 then true else 0");
    rejected("type", "axiom forall n -> if n + 1 then true else false");
}

#[test]
fn rule_05_an_axiom_binds_nothing_and_does_not_run() {
    assert_eq!(run("axiom loud : (print_string \"ran\"; false)"), (String::new(), Some(0)));
    rejected("name", "axiom holds : true\nlet copy = holds");
}

#[test]
fn rule_06_an_eqtype_admits_equality() {
    accepted("eqtype t = A of int | B of t list");
    rejected("type", "eqtype t = A of (int -> int)");
    rejected("type", "module M : sig type t end = struct type t = int end\neqtype u = M.t list");
}

#[test]
fn rule_07_an_axiom_compares_anything_and_has_no_references() {
    accepted("axiom succ = succ and not = not");
    rejected("axiom", "axiom forall n -> !(ref n) = 0");
    rejected("axiom", "let cell = ref 0\naxiom (cell := 1; true)");
    rejected("type", "axiom true and 1");
}

#[test]
fn rule_08_an_undefined_type_is_new() {
    accepted("type a = ?\nlet same (x : a) : a = x");
    rejected("type", "type a = ?\ntype b = ?\nlet cast (x : a) : b = x");
}

#[test]
fn rule_09_a_structure_has_exactly_its_signature() {
    let sealed = "module M : sig type t val zero : t end = struct type t = int let zero = 0 end\n";
    accepted(&format!("{sealed}let z : M.t = M.zero"));
    rejected("type", &format!("{sealed}let z : int = M.zero"));
}

#[test]
fn rule_10_an_undefined_structure_has_its_signature_with_new_types() {
    let both = format!("{STORE}module A : STORE = ?\nmodule B : STORE = ?\n");
    accepted(&format!("{both}let size () = A.Inner.size A.empty"));
    rejected("type", &format!("{both}let size () = A.Inner.size B.empty"));
}

#[test]
fn rule_11_a_functor_has_exactly_its_result_signature() {
    let copied = format!(
        "{STORE}module Copy (S : STORE) : STORE = S\nmodule A : STORE = ?\nmodule B = Copy (A)\n"
    );
    accepted(&format!("{copied}let size () = B.Inner.size B.empty"));
    rejected("type", &format!("{copied}let size () = A.Inner.size B.empty"));
}

#[test]
fn rule_12_an_undefined_functor_has_its_result_signature() {
    let functor =
        format!("{STORE}module Make (X : sig type t end) : STORE with type t = X.t = ?\n");
    accepted(&format!("{functor}module M = Make (Int)\nlet size () = M.Inner.size 0"));
    rejected("type", &format!("{functor}module M = Make (struct end)"));
}

#[test]
fn rule_13_a_signature_checks_its_axioms_and_asks_nothing_of_a_structure() {
    accepted("module M : sig val n : int axiom n > 0 end = struct let n = 0 end");
    rejected("type", "module type S = sig val n : int axiom n end");
}

#[test]
fn rule_14_an_undefined_value_raises_what_no_handler_catches() {
    stops_after(
        "before",
        "let () = print_string \"before\"; (try ? with _ -> ()); print_string \"after\"",
    );
}

#[test]
fn rule_15_an_incomplete_variable_raises_it_too() {
    stops_after(
        "bound",
        "let x : int = ?\nlet () = print_string \"bound\"\nlet _ = x\nlet () = print_int 1",
    );
}

#[test]
fn rule_16_a_binding_absorbs_it() {
    stops_after("2", "let a, b = (1, ?) and c = 2\nlet () = print_int c; print_int a");
}

#[test]
fn rule_17_an_undefined_structure_has_exceptions_and_incomplete_values() {
    let uses =
        "let () = try raise M.Full with M.Full -> print_string \"full\"\nlet _ = M.Inner.size";
    stops_after("full", &format!("{STORE}module M : STORE = ?\n{uses}"));
}

#[test]
fn rule_18_an_undefined_functor_gives_an_undefined_structure() {
    let text = format!(
        "{STORE}module Make (X : sig end) : STORE = ?
        module A = Make (struct let () = print_string \"argument \" end)
        module B = Make (Int)
        let () = try raise A.Full with B.Full -> () | A.Full -> print_string \"own\"
        let _ = B.empty"
    );
    stops_after("argument own", &text);
}
