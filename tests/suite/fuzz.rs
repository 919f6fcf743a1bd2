//! `mortise fuzz`: a seeded sample, and faults that a wrapper around `ocamlopt` plants.

use crate::support::{Project, entries, have};

/// A project in which `./faulty` edits the source with `sed`, and then compiles it.
fn with_faulty_compiler(edit: &str) -> Project {
    let script = format!(
        "#!/bin/sh\nfor a; do case $a in *.ml) sed '{edit}' $a > edited; mv edited $a;; esac; done\nexec ocamlopt \"$@\"\n"
    );
    let project = Project::new(&[("faulty", &script)]);
    project.shell("chmod +x faulty").exits(0);
    project
}

#[test]
fn the_engines_agree_on_a_sample() {
    if !have(&["ocamlopt", "rustc"]) {
        return;
    }
    let project = Project::empty();
    let printed = project.shell("mortise fuzz --seed 1 --count 40 --engines eval,ocaml,ocamlopt");
    assert_eq!(printed.output(), "40 programs from seed 1: 0 disagree, 0 inconclusive\n");
    let printed = project.shell("mortise fuzz --seed 100 --count 6 --engines rust,ocamlopt");
    assert_eq!(printed.output(), "6 programs from seed 100: 0 disagree, 0 inconclusive\n");
}

#[test]
fn mortise_and_ocamlopt_accept_the_same_mutants() {
    if have(&["ocamlopt"]) {
        let printed = Project::empty().shell("mortise fuzz --mutate --seed 1 --count 12");
        assert_eq!(printed.output(), "12 programs from seed 1: 0 disagree, 0 inconclusive\n");
    }
}

#[test]
fn a_seed_gives_one_program_wherever_it_falls() {
    let project = Project::empty();
    let three = project.shell("mortise fuzz --print --seed 5 --count 3").output();
    let last = project.shell("mortise fuzz --print --seed 7 --count 1").output();
    assert!(three.ends_with(&last) && three.len() > last.len(), "{three}");
}

#[test]
fn a_wrong_result_is_found_and_shrunk() {
    if !have(&["ocamlopt"]) {
        return;
    }
    let project = with_faulty_compiler("s/4294967297/1/g");
    let command = "OCAMLOPT=./faulty mortise fuzz --seed 1 --count 60 --batch 15 --engines eval,ocamlopt --findings 1 -o found";
    let printed = project.shell(command).exits(1).stdout;
    assert!(
        printed.starts_with("DISAGREE found/fuzz_") && printed.contains("1 disagree"),
        "{printed}"
    );
    let found = entries(&project.path("found"));
    let program = project.read(&format!("found/{}", found[0]));
    let generated: Vec<&str> = program.lines().filter(|line| line.contains("report e")).collect();
    assert!(
        matches!(generated[..], [only] if only.contains("4294967297") && only.len() < 250),
        "{program}"
    );
}

#[test]
fn a_difference_in_what_is_accepted_is_found_and_shrunk() {
    if !have(&["ocamlopt"]) {
        return;
    }
    let project = with_faulty_compiler("d");
    project
        .shell("OCAMLOPT=./faulty mortise fuzz --mutate --seed 1 --count 3 --findings 1 -o found")
        .exits(1);
    let found = entries(&project.path("found"));
    assert_eq!(project.read(&format!("found/{}", found[0])).lines().count(), 1);
}

#[test]
fn a_missing_engine_settles_nothing() {
    let printed = Project::empty()
        .shell("OCAMLOPT=./absent mortise fuzz --seed 1 --count 2 --engines eval,ocamlopt");
    assert_eq!(printed.output(), "2 programs from seed 1: 0 disagree, 2 inconclusive\n");
}
