//! The programs in `examples/` that are made of mixins, and what linking leaves behind.

use crate::support::Project;

fn assert_example_runs(name: &str) {
    let (project, folder) = (Project::empty(), format!("examples/{name}"));
    project.copy(&folder);
    let expected = project.read(&format!("{folder}/main.out"));
    project.assert_runs(&[&format!("{folder}/main.mor")], &expected, 0);
}

fn residue_of(program: &str) -> String {
    let project = Project::empty();
    project.write("main.mor", program);
    project.mortise(&["expand", "main.mor"]).output()
}

#[test]
fn an_interpreter_is_extended_by_linking() {
    assert_example_runs("interpreter");
}

#[test]
fn two_files_become_mutually_recursive() {
    assert_example_runs("file_system");
}

#[test]
fn a_link_leaves_what_one_module_would() {
    let (even, odd) = ("even n = n = 0 || odd (n - 1)", "odd n = n <> 0 && even (n - 1)");
    let main = "let () = assert (M.even 4)";
    let linked = residue_of(&format!(
        "module M = link struct val odd : int -> bool  let {even} end
                    with struct val even : int -> bool  let {odd} end\n{main}"
    ));
    let whole = residue_of(&format!("module M = struct let rec {even}\nand {odd} end\n{main}"));
    assert_eq!(linked, whole);
}

#[test]
fn a_link_error_shows_both_files() {
    let project = Project::empty();
    project.write("left.mor", "mixin Part = struct module A = struct val size : int end end");
    project.write("right.mor", "mixin Part = struct module A = struct let size = 1.5 end end");
    project.write("main.mor", "module M = link new Left.Part with new Right.Part");
    let errors = project.mortise(&["check", "main.mor"]).errors();
    for part in [
        "error[link]: the value `A.size`",
        "left.mor:1",
        "imported here",
        "right.mor:1",
        "defined here",
    ] {
        assert!(errors.contains(part), "no {part:?} in\n{errors}");
    }
}
