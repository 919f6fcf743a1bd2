//! `mortise diff`. A real disagreement comes from `ocamlc`, or from a compiler that the test fakes.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{Project, entries, have};

const HELLO: (&str, &str) = ("hello.ml", r#"let () = print_endline "hello""#);

/// A project in which `./fake` stands in for `ocamlopt`, and builds a shell script.
fn faking(files: &[(&str, &str)], script: &str) -> Project {
    let project = Project::new(files);
    project.write(
        "fake",
        format!("#!/bin/sh\ncat > program <<'END'\n#!/bin/sh\n{script}\nEND\nchmod +x program"),
    );
    project.shell("chmod +x fake").exits(0);
    project
}

#[test]
fn every_engine_agrees_and_the_files_can_be_kept() {
    if !have(&["ocamlopt"]) {
        return;
    }
    let project = Project::new(&[
        (
            "app/main.ml",
            "exception Stop of string let () = print_int A.x; raise (Stop (read_line ()))",
        ),
        ("lib/a.ml", "let x = int_of_string Sys.argv.(1)"),
        ("input", "now\n"),
    ]);
    let printed = project.shell("mortise diff app -I lib --stdin input --keep kept --json r -- 4");
    assert_snapshot!(printed.output());
    let report: Value = serde_json::from_str(&project.read("r")).expect("JSON");
    let expected =
        json!({ "outcome": "ran", "status": 2, "stdout": "4", "exception": "Main.Stop(\"now\")" });
    assert_eq!(report["programs"][0]["engines"]["rust"], expected);
    assert_eq!(entries(&project.path("kept/main.ml")), ["ocaml", "ocamlopt", "rust", "rust-debug"]);
    assert!(project.path("kept/main.ml/rust/program.rs").is_file());
}

#[test]
fn a_folder_is_searched_and_acceptance_is_compared() {
    if !have(&["ocamlopt", "ocamlc"]) {
        return;
    }
    let project = Project::new(&[
        ("all/echo.ml", "\u{feff}let () = print_string (read_line ())"),
        ("all/echo.in", "text\n"),
        ("all/deeper/macro.mor", "let () = print_int $(Expr.of_int 1)"),
        ("all/ill_typed.ml", "let x = 1 + true"),
        ("all/objects.ml", "let o = object end"),
        ("all/order.ml", "let () = (print_string \"f\"; ignore) (print_string \"x\")"),
        ("all/_build/copy.ml", ""),
    ]);
    let ran = project.mortise(&["diff", "all", "--engines=eval,expand,ocamlopt,ocamlc", "-j3"]);
    assert_snapshot!(ran.exits(1).stdout);
}

#[test]
fn the_first_difference_is_shown_side_by_side() {
    let counting = ("a.ml", r#"let () = for i = 1 to 5 do Printf.printf "line %d\n" i done"#);
    let long = ("a.ml", r#"let () = print_string (String.make 99 '-' ^ "left")"#);
    let raising = ("a.ml", r#"let () = failwith "this""#);
    let differences = [
        (counting, r"printf 'line 1\nline 2\nline 3\nline 4 \n'"),
        (counting, r"printf 'line 1\n'; exit 3"),
        (long, r"printf '%099d\377right' 0 | tr 0 -"),
        (raising, r#"echo 'Fatal error: exception Failure("that")' >&2; exit 2"#),
        (("a.ml", ""), "kill -KILL $$"),
    ];
    let shown = differences.map(|(file, script)| {
        let command = "OCAMLOPT=./fake mortise diff a.ml --engines eval,ocamlopt";
        faking(&[file], script).shell(command).exits(1).stdout
    });
    assert_snapshot!(shown.join("\n"));
}

#[test]
fn a_missing_engine_is_skipped_and_never_agrees() {
    let project = Project::new(&[HELLO]);
    let text = project.shell("OCAMLOPT=absent mortise diff hello.ml --engines eval,ocaml").output();
    assert_snapshot!(text);
    let json =
        project.shell("OCAMLOPT=absent mortise diff hello.ml --engines eval,expand,ocaml --json");
    let report: Value = serde_json::from_str(&json.output()).expect("JSON");
    assert_eq!(report["programs"][0]["engines"]["ocaml"]["outcome"], "skipped");
    assert_eq!(report["agree"], 1);
}

#[test]
fn refused_output_is_a_disagreement() {
    let project = Project::new(&[HELLO]);
    let ran = project.shell("RUSTC=false mortise diff hello.ml --engines rust").exits(1);
    assert!(ran.stdout.contains("rust: failed: rustc refused the emitted code"), "{}", ran.stdout);
}

#[test]
fn a_program_that_never_ends_is_stopped() {
    let project = Project::new(&[("loop.ml", "let () = while true do () done")]);
    let ran = project.mortise(&["diff", "loop.ml", "--engines=eval,expand", "--timeout=0.2"]);
    assert!(ran.output().starts_with("inconclusive loop.ml\n  eval, expand: did not finish\n"));
}

#[test]
fn the_children_of_a_stopped_program_are_stopped() {
    // The reader of the pipe finishes only once the child, which holds it open, is gone.
    let text = "let _ = Sys.command \"exec 3> held; sleep 1000; true\"";
    let project = Project::new(&[("parent.ml", text)]);
    let script = "mkfifo held; mortise diff parent.ml --engines eval > report &
        exec 3< held; kill $!; timeout 60 cat <&3 && echo gone";
    assert_eq!(project.shell(script).output(), "gone\n");
}

#[test]
fn a_program_after_a_flag_is_not_its_value() {
    let project = Project::new(&[("a.ml", "let () = ()"), ("b.ml", "let () = ()"), ("b.mli", "")]);
    let report = project.shell("mortise diff --json a.ml b.ml --engines eval,expand").output();
    assert!(report.contains("\"agree\": 2"), "{report}");
    assert_eq!(project.read("a.ml"), "let () = ()");
    project.shell("mortise diff --keep a.ml --engines eval,expand").exits(0);
    assert!(project.path("mortise-diff/a.ml/expand/expanded.mor").is_file());
    project.shell("mortise diff --json").exits(2);
    assert!(project.shell("mortise diff b.mli").errors().contains("is not a `.ml`"));
}

#[test]
fn a_signal_leaves_no_folder_behind() {
    let text = "let () = close_out (open_out \"started\"); while true do () done";
    let project = Project::new(&[("spin.ml", text)]);
    let script = "mkdir tmp; TMPDIR=tmp mortise diff spin.ml --engines eval &
        until [ -e started ]; do sleep 0.05; done; kill $!; wait $!";
    assert_eq!(project.shell(script).errors(), "error[io]: interrupted\n");
    assert!(entries(&project.path("tmp")).is_empty());
}
