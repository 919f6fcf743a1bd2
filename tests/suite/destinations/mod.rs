//! Destinations: the checker against the evaluator, its messages, the examples, and memory safety.

mod programs;

use std::collections::BTreeSet;
use std::ops::Range;

use crate::support::{Project, check_all, entries, have, rejection, repository};
use programs::{PRELUDE, Program, program};

/// A file with one program on each line after the first.
fn file_of<'a>(programs: impl IntoIterator<Item = &'a Program>) -> String {
    let line = |program: &Program| format!("let () = attempt (fun () -> {})\n", program.text);
    format!("{PRELUDE}\n{}", programs.into_iter().map(line).collect::<String>())
}

/// The evaluator ends with a message if a result still has a hole, or a hole is filled twice.
/// `DESTINATION_BATCHES` sets how many hundreds of programs are tried.
#[test]
fn no_accepted_program_reads_a_hole_or_fills_one_twice() {
    let count =
        std::env::var("DESTINATION_BATCHES").map_or(6, |text| text.parse().expect("a number"));
    check_all(&(0..count).collect::<Vec<u64>>(), |batch| judge(100 * batch..100 * (batch + 1)));
}

fn judge(seeds: Range<u64>) {
    let programs: Vec<Program> = seeds.map(program).collect();
    let project = Project::new(&[("all.mor", &file_of(&programs))]);
    let errors = project.mortise(&["check", "--message-format", "short", "all.mor"]).errors();
    let mut rejected = BTreeSet::new();
    for error in errors.lines().filter(|line| line.contains(": error")) {
        let line: usize =
            error.split(':').nth(1).and_then(|line| line.parse().ok()).expect("a line");
        let Program { text, is_near_miss } = &programs[line - 2];
        assert!(*is_near_miss && error.contains("error[linear]"), "{error}\n{text}");
        rejected.insert(line - 2);
    }
    let accepted: Vec<&Program> = programs
        .iter()
        .enumerate()
        .filter(|(index, _)| !rejected.contains(index))
        .map(|(_, program)| program)
        .collect();
    assert!(rejected.len() > programs.len() / 5, "too few near misses");
    project.write("accepted.mor", file_of(accepted) + "let () = print_string \"sound\"");
    assert_eq!(project.mortise(&["run", "accepted.mor"]).output(), "sound");
}

#[test]
fn an_error_shows_both_uses_or_the_path_that_forgets() {
    let program = "\
let twice = alloc d -> d <| 1; d <| 2
let forgets c = alloc d ->
  match c with
  | Some n -> d <| n
  | None -> print_string \"none\"
let unfilled : int * int = alloc d -> let left, right = d <| (_, _) in left <| 1
let put d n = d <| n
let ordinary = alloc d -> put d 1
let handled text = alloc d -> try d <| int_of_string text with Failure _ -> ()
let escapes () = alloc outer -> print_int (alloc inner -> outer <| inner)
";
    insta::assert_snapshot!(rejection("faults.mor", program));
}

#[test]
fn a_call_under_a_constructor_may_be_marked_as_the_tail_call() {
    let program = "type t = Leaf | Fork of t * t
        let[@tail_mod_cons] rec comb n = if n = 0 then Leaf else Fork ((comb [@tailcall]) (n - 1), comb 0)";
    let ran = Project::new(&[("main.ml", program)]).mortise(&["check", "main.ml"]);
    assert_eq!(ran.exits(0).stderr, "");
}

#[test]
fn the_examples_pass_their_test() {
    let project = Project::empty();
    project.copy("examples/destinations");
    let expected = project.read("examples/destinations/test.out");
    project.assert_runs(&["examples/destinations/test.mor"], &expected, 0);
}

/// Builds a case on the system allocator, where valgrind sees every block.
fn assert_clean_under_valgrind(case: &str) {
    let project = Project::empty();
    let source = repository(&format!("tests/cases/destinations/{case}.mor"));
    project.write(
        "main.rs",
        project.mortise(&["emit", "--to", "rust", &source.to_string_lossy()]).output(),
    );
    let ran = project.shell(
        "rustc --edition 2021 --cfg mortise_system_allocator main.rs && \
         valgrind -q --error-exitcode=9 --leak-check=full ./main",
    );
    let expected =
        std::fs::read_to_string(source.with_extension("out")).expect("an expected output");
    assert_eq!(ran.output(), expected);
}

#[test]
fn some_cases_are_clean_under_valgrind() {
    if have(&["valgrind"]) {
        check_all(&["every_fill", "outer_into_inner", "raising_branches"], |case| {
            assert_clean_under_valgrind(case)
        });
    }
}

#[test]
#[ignore = "takes minutes"]
fn every_case_is_clean_under_valgrind() {
    let files = entries(&repository("tests/cases/destinations"));
    let cases: Vec<&str> = files.iter().filter_map(|file| file.strip_suffix(".out")).collect();
    check_all(&cases, |case| assert_clean_under_valgrind(case));
}
