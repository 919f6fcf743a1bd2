//! `cargo install`, from a git URL and from the packaged crates. Each builds the whole compiler
//! again, so they run only when asked for: `cargo test --test suite install -- --ignored`.

use crate::support::{Project, entries, have};

/// Copies the checkout's files to `source`, as a repository with one commit.
fn project_with_source() -> Project {
    let project = Project::empty();
    let checkout = env!("CARGO_MANIFEST_DIR");
    let files = "git ls-files -z --cached --others --exclude-standard | tar -c --null -T -";
    project
        .shell(&format!("mkdir source && (cd '{checkout}' && {files}) | tar -x -C source"))
        .exits(0);
    let commit = "git -c user.name=test -c user.email=test@localhost commit -qm source";
    project.shell(&format!("cd source && git init -q && git add -A && {commit}")).exits(0);
    project
}

/// Installs, deletes everything that the command was built from, and uses it.
fn install_and_use(project: &Project, origin: &str) {
    // A cargo home of its own keeps the clone out of the user's; the registry's cache is shared.
    let home = r#"real="${CARGO_HOME:-$HOME/.cargo}"; mkdir -p home; ln -s "$real/registry" home; cp "$real"/config* home"#;
    let install =
        format!("'{}' install --debug --root installed --target-dir build", env!("CARGO"));
    project.shell(&format!("{home}\nCARGO_HOME=\"$PWD/home\" {install} {origin}")).exits(0);
    project.shell("rm -rf source crates build home").exits(0);
    project.copy("examples/streams");
    for target in ["rust", "ocaml"] {
        let run = format!("installed/bin/mortise run --via {target} examples/streams/test.mor");
        assert_eq!(project.shell(&run).output(), project.read("examples/streams/test.out"));
    }
}

#[test]
#[ignore = "builds the compiler again"]
fn from_a_git_url() {
    if have(&["git", "ocamlopt"]) {
        install_and_use(
            &project_with_source(),
            r#"--locked --git "file://$PWD/source" mortise-ml"#,
        );
    }
}

#[test]
#[ignore = "builds the compiler again"]
fn from_packaged_crates() {
    if !have(&["git", "ocamlopt"]) {
        return;
    }
    let project = project_with_source();
    let package =
        format!("'{}' package --workspace --no-verify --target-dir ../build", env!("CARGO"));
    let unpack = "for crate in build/package/*.crate; do tar -xzf $crate -C crates; done";
    project.shell(&format!("(cd source && {package}) && mkdir crates && {unpack}")).exits(0);
    let version = concat!("-", env!("CARGO_PKG_VERSION"));
    let mut origin = format!("--path crates/mortise-ml{version}");
    for folder in entries(&project.path("crates")) {
        let name = folder.trim_end_matches(version);
        origin += &format!(r#" --config 'patch.crates-io.{name}.path="crates/{folder}"'"#);
    }
    install_and_use(&project, &origin);
}
