//! `emit --to rust --lib`: the hosts in `tests/rust_library` check what crosses, in both directions.

use crate::support::{Project, have, repository};

const FOLDER: &str = "tests/rust_library";

fn project() -> Project {
    let project = Project::empty();
    project.copy(FOLDER);
    project
}

fn shell(project: &Project, script: &str) -> String {
    project.shell(&format!("set -e; cd {FOLDER}; {script}")).output()
}

const BOTH_COPIES: &str = "mortise emit --to rust --lib kit.mor -o kit.rs; cp kit.rs twin.rs";

#[test]
fn a_host_calls_it_under_both_editions() {
    let project = project();
    shell(&project, BOTH_COPIES);
    let built = shell(&project, "rustc --edition 2021 -Dwarnings host.rs; ./host");
    assert_eq!(built, "before\nWITHIN\nafter\n");
    if have(&["clippy-driver"]) {
        shell(&project, "clippy-driver --edition 2024 -Dwarnings --emit=metadata host.rs");
    }
}

#[test]
fn modules_with_a_shared_runtime_share_values_and_hold_no_unsafe_code() {
    let runtime = repository("runtime-support/src/lib.rs");
    let script = format!(
        "rustc --edition 2024 --crate-type lib --crate-name mortise_runtime '{}'
         mortise emit --to rust --lib --shared-runtime kit.mor -o kit.rs
         mortise emit --to rust --lib --shared-runtime other.ml -o other.rs
         rustc --edition 2024 -Dwarnings --extern mortise_runtime -L . sharing.rs; ./sharing",
        runtime.display()
    );
    assert_eq!(shell(&project(), &script), "[Point { x: 1, y: 2 }] Some(5) Err(Stop)\n");
}

#[test]
fn doc_comments_cross() {
    let code = shell(&project(), "mortise emit --to rust --lib kit.mor");
    let words = code.split_whitespace().collect::<Vec<_>>().join(" ");
    for item in
        ["/// It has no area. Dot,", "/// The area, in square units. pub fn area(shape: Shape)"]
    {
        assert!(words.contains(item), "no `{item}`");
    }
}

#[test]
fn what_cannot_cross_is_a_located_error() {
    for (text, message) in [
        ("let wide = (1, 2, 3, 4, 5, 6, 7)", "more than six components"),
        ("type _ t = N : int t\nlet get : type a. a t -> a = fun N -> 1", "type is erased"),
        ("external f : int -> int = \"ocaml:succ\" let two = f 1", "names no Rust path"),
    ] {
        let project = Project::new(&[("lib.ml", text)]);
        let flags = ["emit", "--to", "rust", "--lib", "lib.ml", "--message-format", "short"];
        let errors = project.mortise(&flags).errors();
        let place = format!("lib.ml:{}:", text.lines().count());
        assert!(errors.starts_with(&place) && errors.contains(message), "{errors}");
    }
}
