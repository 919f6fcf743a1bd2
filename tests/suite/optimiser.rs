//! What each pass removes. The programs of `tests/cases/optimiser` check that behaviour stays.

use std::fs;

use crate::support::{Project, check_all, entries, repository};

/// The root file's part of the optimised Core, which starts at its first variable, `start`.
#[track_caller]
fn optimised(flags: &[&str], program: &str) -> String {
    let project = Project::new(&[("main.ml", &format!("let start = read_int ()\n{program}"))]);
    let core =
        project.mortise(&[&["expand", "--stage", "optimise", "main.ml"], flags].concat()).output();
    core[core.rfind("let start").expect("the first definition")..].to_owned()
}

/// Checks that `text` is in the program without `pass`, and gone with it.
#[track_caller]
fn assert_removes(pass: &str, text: &str, program: &str) {
    let (without, with) = (optimised(&["--no-pass", pass], program), optimised(&[], program));
    assert!(without.contains(text), "no `{text}` without {pass}:\n{without}");
    assert!(!with.contains(text), "`{text}` is left:\n{with}");
}

#[test]
fn dead_code_goes_in_chains() {
    assert_removes(
        "dead-code",
        "12345",
        "let () = let a = start + 12345 in let _b = (a, a) in print_int start",
    );
}

#[test]
fn a_long_run_of_statements_becomes_a_loop() {
    let program: String = (0..600).map(|n| format!("let () = print_int (start * {n})\n")).collect();
    assert!(optimised(&["--no-pass", "tables"], &program).matches("print_int").count() >= 600);
    assert!(optimised(&[], &program).matches("print_int").count() < 5);
}

#[test]
fn formats_are_interpreted() {
    assert_removes("formats", "%d apples", r#"let () = Printf.printf "%d apples" start"#);
    let wrapped = r#"let fail fmt = Printf.ksprintf failwith fmt let () = fail "%d apples" start"#;
    assert_removes("formats", "%d apples", wrapped);
}

#[test]
fn constants_and_known_constructors_fold() {
    assert_removes("fold", "12345", "let () = print_int (if 1 + 1 = 2 then start else 12345)");
    assert_removes(
        "fold",
        "Some",
        "let () = print_int (match Some start with Some n -> n | None -> 0)",
    );
}

#[test]
fn a_partial_application_becomes_a_known_function() {
    let program = "let rec add a b = if a = 0 then b else add (a - 1) (b + 1)
        let () = List.iter print_int (List.map (add start) [ 1; 2 ])";
    assert_removes("arity", "List.map", program);
}

#[test]
fn a_loop_over_an_array_is_inlined() {
    assert_removes(
        "inline",
        "fun ",
        "let () = Array.iter (fun n -> print_int (n + start)) [| 1; 2 |]",
    );
}

#[test]
fn a_sort_is_copied_for_its_order() {
    let program =
        "let () = print_int (List.hd (List.sort (fun a b -> a mod start - b mod start) [ 1; 2 ]))";
    assert_removes("specialise", "List.sort_prefix", program);
}

#[test]
fn named_arguments_go_back_to_their_uses() {
    assert_removes("forward", "let value", r#"let () = Printf.printf "%d" (read_int ())"#);
}

#[test]
fn constants_leave_their_functions() {
    let program = r#"let check n = if List.mem n [ 12345; 2 ] then failwith "taken"
        let () = try check start with Failure _ -> ()"#;
    let core = optimised(&[], program);
    let function = core.find("let check/").expect("the function");
    assert!(["12345", "taken"].iter().all(|text| core[..function].contains(text)), "{core}");
}

#[test]
fn a_record_that_is_only_read_is_not_built() {
    let program = "type pair = { left : int; right : int }
        let () = let p = { left = start + 1; right = start * 2 } in print_int (p.left * p.right)";
    assert_removes("fold", "right =", program);
}

#[test]
fn a_list_is_built_in_a_loop_only_if_nothing_can_tell() {
    let is_loop = |case: &str| {
        let program = format!("let rec f = function [] -> [] | {case} let _ = f [ start ]");
        optimised(&[], &program).contains("f_into")
    };
    assert!(is_loop("x :: rest -> x + 1 :: f rest"));
    assert!(!is_loop("x :: rest -> 1 / x :: f rest"));
    assert!(!is_loop("x :: rest -> x :: f (x :: rest)"));
}

#[test]
fn copying_is_bounded() {
    let twice = |level: usize| {
        format!("let f{level} g x = f{0} (fun y -> f{0} g y) (f{0} g x)\n", level - 1)
    };
    let tower: String = (1..=30).map(twice).collect();
    let core = optimised(
        &[],
        &format!("let f0 g x = g (g x)\n{tower}let () = print_int (f30 succ start)"),
    );
    assert!(core.len() < 1_000_000, "{} bytes", core.len());
}

#[test]
fn any_one_pass_can_be_left_out() {
    let folder = repository("tests/cases/optimiser");
    let cases: Vec<String> =
        entries(&folder).into_iter().filter(|name| name.ends_with(".ml")).collect();
    check_all(&cases, |case| {
        let source = folder.join(case);
        let expected =
            fs::read_to_string(source.with_extension("out")).expect("the expected output");
        for pass in mortise::optional_passes() {
            let arguments = ["run", "--no-pass", pass, source.to_str().expect("a path in UTF-8")];
            assert_eq!(Project::empty().mortise(&arguments).output(), expected, "without {pass}");
        }
    });
}
