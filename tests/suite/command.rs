//! The flags of the command, its messages, and what it does to files.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{Engine, MORTISE, Project, Ran, entries, have, repository};

const HELLO: (&str, &str) = ("hello.ml", r#"let () = print_endline "hello""#);
const BAD: (&str, &str) = ("bad.ml", "let total = 1\nlet x = totl\nlet y = 1 + \"two\"\n");
const CUBE: (&str, &str) = (
    "cube.mor",
    "macro rec power n x = if n = 0 then << 1 >> else << $x * $(power (n - 1) x) >>\n\
     let cube x = $(power 3 <<x>>)\n\
     let () = print_int (cube 3)\n",
);

#[test]
fn help_and_version() {
    let project = Project::empty();
    let version = project.mortise(&["--version"]).output();
    assert_eq!(version, format!("mortise {}\n", env!("CARGO_PKG_VERSION")));
    let help = project.mortise(&["--help"]).output();
    let manual = fs::read_to_string(repository("docs/command.md")).expect("a page");
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = commands.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"run"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert!(project.mortise(&[command, "--help"]).output().contains("Usage:"));
        assert!(manual.contains(&format!("| `{command}")), "the manual leaves out `{command}`");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(project.mortise(&["completions", shell]).output().contains("line-directives"));
    }
}

#[test]
fn arguments_input_and_status_reach_every_engine() {
    let text = "let () = Array.iter print_endline Sys.argv; print_endline (read_line ()); exit 7";
    let project = Project::new(&[("echo.ml", text)]);
    for engine in Engine::installed() {
        let via = format!("{engine:?}").to_lowercase();
        let ran = project.shell(&format!("echo in | mortise run echo.ml --via {via} -- 'a b' --c"));
        assert_eq!(ran.exits(7).stdout, "echo.ml\na b\n--c\nin\n", "on {via}");
    }
}

#[test]
fn build_writes_an_executable() {
    let project = Project::new(&[CUBE]);
    for target in ["rust", "ocaml"].into_iter().filter(|&to| to == "rust" || have(&["ocamlopt"])) {
        project.mortise(&["build", "--to", target, "cube.mor", "-o", target]).exits(0);
        assert_eq!(project.run(project.path(target), &[]).output(), "27");
    }
}

#[test]
fn messages_come_in_three_formats() {
    let project = Project::new(&[BAD]);
    let errors =
        |format| project.mortise(&["check", "bad.ml", "--message-format", format]).errors();
    assert_snapshot!("human_format", errors("human"));
    assert_snapshot!("short_format", errors("short"));
    let parse = |line: &str| serde_json::from_str(line).expect("JSON");
    let objects: Vec<Value> = errors("json").lines().map(parse).collect();
    let fields = ["severity", "kind", "file", "line", "column", "end_column", "help"];
    let first: Value = fields.iter().map(|field| objects[0][field].clone()).collect();
    assert_eq!(first, json!(["error", "name", "bad.ml", 2, 9, 13, "did you mean `total`?"]));
    assert_eq!(objects.len(), 2);
}

#[test]
fn warnings_do_not_reject_and_a_flood_is_cut() {
    let project = Project::new(&[("many.ml", &"let f (Some x) = x\n".repeat(130))]);
    let warnings = project.mortise(&["check", "many.ml", "--message-format=short"]).exits(0).stderr;
    assert_eq!(warnings.lines().filter(|line| line.contains(": warning[")).count(), 100);
    assert_eq!(warnings.lines().last(), Some("mortise: note: 30 more messages are not shown"));
}

#[test]
fn what_is_missing_gets_one_line() {
    let project = Project::new(&[HELLO, ("notes.txt", ""), ("hello.mli", ""), ("folder.ml/x", "")]);
    let without_tools = |arguments: &str| {
        Ran::of(
            project.command(MORTISE).args(arguments.split(' ')).env("PATH", "").env_remove("RUSTC"),
        )
        .errors()
    };
    let commands = [
        "run absent.ml",
        "check absent.mixml --message-format=short",
        "check folder.ml",
        "check notes.txt",
        "check hello.mli",
        "run hello.ml --via rust",
        "build hello.ml --to ocaml -o hello",
        "emit hello.ml --to ocaml -o absent/out.ml",
        "emit hello.ml --to ocaml -o folder.ml",
        "emit hello.ml --to ocaml -o ./hello.ml",
        "diff absent",
    ];
    assert_snapshot!(commands.map(without_tools).concat());
    assert_eq!(project.read(HELLO.0), HELLO.1);
}

#[test]
fn a_rejected_program_leaves_outputs_as_they_were() {
    let project = Project::new(&[BAD, ("old.rs", "old")]);
    project.mortise(&["emit", "--to", "rust", "bad.ml", "-o", "old.rs", "--depfile", "d"]).errors();
    project.mortise(&["emit", "--to", "ocaml", "--lib", "bad.ml", "-o", "new.ml"]).errors();
    project.mortise(&["build", "--to", "rust", "bad.ml", "-o", "old.rs"]).errors();
    assert_eq!(entries(&project.path("")), ["bad.ml", "old.rs"]);
    assert_eq!(project.read("old.rs"), "old");
}

#[test]
fn a_failed_write_leaves_no_part_behind() {
    let project = Project::new(&[HELLO, ("old.rs", "old")]);
    // A limit on the size of files fails a write as a full disk does.
    let cramped = "ulimit -f 1; mortise emit --to rust hello.ml -o old.rs";
    assert_eq!(
        project.shell(cramped).errors(),
        "error[io]: cannot write `old.rs`: File too large\n"
    );
    project.shell("mortise emit --to rust hello.ml -o old.rs --depfile absent/d").errors();
    assert_eq!(entries(&project.path("")), ["hello.ml", "old.rs"]);
    assert_eq!(project.read("old.rs"), "old");
}

#[test]
fn a_closed_pipe_or_a_full_device_is_a_clean_error() {
    let project = Project::new(&[HELLO]);
    let (reader, writer) = std::io::pipe().expect("a pipe");
    drop(reader);
    let closed = Ran::of(project.command(MORTISE).args(["expand", "hello.ml"]).stdout(writer));
    assert_eq!(closed.errors(), "error[io]: cannot write to `stdout`: Broken pipe\n");
    if cfg!(target_os = "linux") {
        let full = project.shell("mortise emit --to ocaml hello.ml > /dev/full").errors();
        assert_eq!(full, "error[io]: cannot write to `stdout`: No space left on device\n");
    }
}

#[test]
fn an_output_keeps_its_link_and_its_permissions() {
    let project = Project::new(&[HELLO, ("real.ml", "old")]);
    project.shell("chmod 640 real.ml && ln -s real.ml link.ml").exits(0);
    project.mortise(&["emit", "--to", "ocaml", "hello.ml", "-o", "link.ml"]).exits(0);
    assert!(project.path("link.ml").is_symlink() && project.read("real.ml").contains("hello"));
    let metadata = fs::metadata(project.path("real.ml")).expect("a file");
    assert_eq!(metadata.permissions().mode() & 0o777, 0o640);
}

#[test]
fn emit_check_finds_a_stale_output_and_writes_nothing() {
    let project = Project::new(&[("a.ml", "let x = 1")]);
    let emit = |flags: &[&str]| {
        project
            .mortise(&[&["emit", "--to", "ocaml", "--lib", "a.ml", "-o", "b.ml"], flags].concat())
    };
    assert!(emit(&["--check"]).errors().contains("`b.ml` is missing"));
    project.shell("mortise emit --to ocaml a.ml -o - --check").exits(2);
    emit(&[]).exits(0);
    project.write("b.ml", project.read("b.ml").replace('\n', "\r\n"));
    emit(&["--check"]).exits(0);
    emit(&[]).exits(0);
    emit(&["--check"]).exits(0);
    project.write("b.mli", "edited");
    assert!(emit(&["--check"]).errors().contains("`b.mli` is out of date"));
    assert_eq!(project.read("b.mli"), "edited");
}

#[test]
fn a_depfile_lists_exactly_what_was_read() {
    let main = r#"let () = print_string (A.x ^ $(Expr.of_string (Expr.read_file "a $#.txt")))"#;
    let project = Project::new(&[
        ("main.mor", main),
        ("a $#.txt", ""),
        ("unused.ml", ""),
        ("my lib/a.ml", r#"let x = "a""#),
        ("my lib/a.mli", "val x : string"),
    ]);
    project
        .shell("mortise emit --to ocaml -I 'my lib' main.mor -o out.ml --depfile out.d")
        .exits(0);
    let rule = r"out.ml: main.mor my\ lib/a.mli my\ lib/a.ml a\ $$\#.txt";
    assert_eq!(project.read("out.d").lines().next(), Some(rule));
    project.shell("cp -r 'my lib' 'a;b'").exits(0);
    let errors =
        project.shell("mortise emit --to ocaml -I 'a;b' main.mor -o o.ml --depfile d").errors();
    assert_eq!(errors, "error[io]: a dependency file cannot name `a;b/a.mli`, for its ';'\n");
}

#[test]
fn output_does_not_depend_on_the_folder() {
    let text = "let f = function 0 -> __FILE__ let () = print_string (f 0); assert (f 0 = \"\")";
    let project = Project::new(&[("here.ml", text), ("far/away/here.ml", text)]);
    for target in ["rust", "ocaml"] {
        let absolute = project.path("far/away/here.ml").display().to_string();
        let [near, far] = ["here.ml", &absolute]
            .map(|root| project.mortise(&["emit", "--to", target, root]).output());
        assert!(near == far, "the {target} differs");
    }
}

#[test]
fn expand_shows_one_splice_or_one_stage() {
    let project = Project::new(&[CUBE]);
    let expand = |flags: &[&str]| project.mortise(&[&["expand", "cube.mor"], flags].concat());
    assert_eq!(expand(&["--at", "cube.mor:2"]).output(), "x * (x * (x * 1))\n");
    assert!(expand(&["--at", "3"]).errors().contains("the nearest is on line 2"));
    for stage in mortise::stages().skip(1) {
        assert!(expand(&["--stage", stage]).output().contains(": "), "no types after {stage}");
    }
    assert!(expand(&["--stage", "derived"]).errors().contains("does not go through"));
}

#[test]
fn each_pass_can_be_left_out() {
    let project = Project::new(&[CUBE]);
    for pass in mortise::optional_passes() {
        assert_eq!(project.mortise(&["run", "cube.mor", "--no-pass", pass]).output(), "27");
    }
    project.write("sum.ml", "let () = print_int (20 + 22)");
    let is_folded = |flag| {
        project.mortise(&["expand", "sum.ml", "--stage=optimise", flag]).output().contains("42")
    };
    assert_eq!(["-O1", "--no-pass=fold", "-O0"].map(is_folded), [true, false, false]);
}

#[test]
fn fuel_bounds_compile_time_code() {
    let text =
        "macro rec count n = if n = 0 then << 0 >> else count (n - 1)\nlet x = $(count 100_000)";
    let project = Project::new(&[("count.mor", text)]);
    assert!(
        project
            .mortise(&["check", "count.mor", "--fuel", "1000"])
            .errors()
            .contains("error[limit]")
    );
    project.mortise(&["check", "count.mor"]).exits(0);
}
