//! The projects in `examples/hosts`: each builds, then does nothing, then follows an edit.

use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::support::{Project, Ran, have, repository};

const LIBRARY: &str = "examples/hosts/library";

/// `build` is a shell command, in `folder`, that makes the executable `built`.
fn check_host(project: &Project, folder: &str, build: &str, built: PathBuf) {
    let build = || project.shell(&format!("cd examples/hosts/{folder} && {build}"));
    let built_at = || fs::metadata(&built).and_then(|file| file.modified()).expect("an executable");
    let assert_quotes = |cents: u32| -> SystemTime {
        let log = build().exits(0);
        assert!(!log.stderr.to_lowercase().contains("warning"), "{}", log.stderr);
        let printed = project.run(&built, &[]).output();
        assert_eq!(printed, format!("FR: {cents} cents\nAQ: no service\n"));
        built_at()
    };
    let edit = |name: &str, old: &str, new: &str| {
        let name = format!("{LIBRARY}/{name}");
        project.write(&name, project.read(&name).replace(old, new));
    };
    assert_eq!(assert_quotes(671), assert_quotes(671), "a second build did something");
    edit("weight.ml", "+ 999", "+ 0");
    assert_quotes(583);
    edit("rates.csv", "FR,450", "FR,20");
    assert_quotes(110);
    edit("weight.ml", "grams + 0", "grms + 0");
    let Ran { status, stderr, .. } = build();
    assert!(
        status != Some(0) && stderr.contains("^^^^") && stderr.contains("`grams`?"),
        "{stderr}"
    );
}

fn hosts() -> Project {
    let project = Project::empty();
    project.copy("examples/hosts");
    project
}

#[test]
fn with_cargo() {
    let project = hosts();
    let manifest = "examples/hosts/cargo/Cargo.toml";
    let checkout = format!("{:?}", env!("CARGO_MANIFEST_DIR"));
    project.write(manifest, project.read(manifest).replace("\"../../..\"", &checkout));
    // The checkout's own versions of the dependencies are the ones at hand offline.
    fs::copy(repository("Cargo.lock"), project.path("examples/hosts/cargo/Cargo.lock"))
        .expect("a lock file");
    let target = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("host");
    let build = format!("'{}' build --offline --target-dir '{}'", env!("CARGO"), target.display());
    check_host(&project, "cargo", &build, target.join("debug/quotes"));

    let locked = project.read("examples/hosts/cargo/Cargo.lock");
    for name in ["clap", "indicatif", "rustyline", "serde_json"] {
        assert!(!locked.contains(&format!("name = \"{name}\"")), "a build script needs {name}");
    }
}

#[test]
fn with_dune() {
    if have(&["dune", "ocamlopt"]) {
        let project = hosts();
        let built = project.path("examples/hosts/_build/default/dune/main.exe");
        check_host(&project, "", "dune build dune/main.exe", built);
    }
}

#[test]
fn with_make() {
    if have(&["make", "ocamlopt"]) {
        let project = hosts();
        check_host(&project, "make", "make", project.path("examples/hosts/make/build/quotes"));
    }
}
