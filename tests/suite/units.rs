//! How the files of a program are found and ordered.

use insta::assert_snapshot;

use crate::support::Project;

fn run(files: &[(&str, &str)], flags: &[&str]) -> String {
    Project::new(files).mortise(&[&["run", files[0].0], flags].concat()).output()
}

fn errors(files: &[(&str, &str)], flags: &[&str]) -> String {
    Project::new(files).mortise(&[&["check", files[0].0], flags].concat()).errors()
}

#[test]
fn the_naming_folder_comes_first_and_then_each_include() {
    let files = [
        ("app/main.ml", "let () = print_string (A.x ^ B.x ^ C.x)"),
        ("app/a.ml", r#"let x = "app ""#),
        ("one/a.ml", r#"let x = "hidden""#),
        ("one/b.ml", r#"let x = "one ""#),
        ("two/b.ml", r#"let x = "hidden""#),
        ("two/C.mor", "let x = D.x"),
        ("two/d.ml", r#"let x = "two""#),
        ("one/d.ml", r#"let x = "hidden""#),
    ];
    assert_eq!(run(&files, &["-I", "one", "-Itwo"]), "app one two");
}

#[test]
fn a_local_module_hides_a_file() {
    let main = "module A = struct let x = 1 end open B open Random\n\
                let _ = State.make let () = print_int (A.x + C.x)";
    let noisy = r#"let () = print_string "loaded""#;
    let b = "module C = struct let x = 2 end";
    let files =
        [("main.ml", main), ("a.ml", noisy), ("b.ml", b), ("c.ml", noisy), ("state.ml", noisy)];
    assert_eq!(run(&files, &[]), "3");
}

#[test]
fn a_file_hides_a_library_unit_except_from_itself() {
    let files = [
        ("main.ml", "let () = print_int (List.size [1; 2])"),
        ("list.ml", "let size l = List.length l + Helper.extra"),
        ("helper.ml", "let extra = List.length [0]"),
    ];
    assert_eq!(run(&files, &[]), "3");
}

#[test]
fn a_unit_out_of_reach_hides_nothing() {
    let files = [
        ("main.ml", "let () = print_int (List.mine + Lib.size)"),
        ("list.ml", "let mine = 1"),
        ("lib/lib.ml", "let size = List.length [0; 0]"),
    ];
    assert_eq!(run(&files, &["-I", "lib"]), "3");
}

#[test]
fn emitted_files_beside_their_source_are_ignored() {
    let files = [
        ("main.ml", "let () = print_int A.x"),
        ("a.mor", "let x = 1"),
        ("a.ml", "let stale = 2"),
        ("a.mli", "val stale : int"),
    ];
    assert_eq!(run(&files, &[]), "1");
}

#[test]
fn an_interface_of_types_needs_no_implementation() {
    let main = "let () = match Shape.Square 2 with Square n -> print_int n";
    assert_eq!(run(&[("main.ml", main), ("shape.mli", "type t = Square of int")], &[]), "2");
}

#[test]
fn a_cycle_is_shown() {
    let files = [("main.ml", "let x = A.x"), ("a.ml", "let x = B.x"), ("b.ml", "\nlet x = A.x")];
    assert_snapshot!(errors(&files, &[]));
}

#[test]
fn two_files_cannot_be_one_unit() {
    let files = [
        ("main.ml", "let x = Util.x + Lib.x"),
        ("util.ml", "let x = 1"),
        ("lib/lib.ml", "let x = Util.x"),
        ("lib/util.ml", "let x = 2"),
    ];
    assert_snapshot!(errors(&files, &["-I", "lib"]));
}

#[test]
fn independent_units_report_their_errors_together() {
    let files =
        [("main.ml", "let x = A.x + B.x"), ("a.ml", "let x = 1 + true"), ("b.ml", "let x = y")];
    let errors = errors(&files, &["--message-format=short"]);
    let places: Vec<_> = errors.lines().filter_map(|line| line.split("]: ").next()).collect();
    assert_eq!(places, ["a.ml:1:13: error[type", "b.ml:1:9: error[name"]);
}

#[test]
fn a_macro_reads_only_inside_the_program_folders() {
    let project = Project::new(&[("app/inside.txt", "in"), ("data/outside.txt", "out")]);
    let reading = |path: &str, flags: &[&str]| {
        let text = format!("let () = print_string $(Expr.of_string (Expr.read_file {path:?}))");
        project.write("app/main.mor", text);
        project.mortise(&[&["run", "app/main.mor"], flags].concat())
    };
    assert_eq!(reading("inside.txt", &[]).output(), "in");
    assert_eq!(reading("../data/outside.txt", &["-I", "data"]).output(), "out");
    assert!(reading("absent.txt", &[]).errors().contains("cannot read `app/absent.txt`"));
    project.shell("ln -s ../data/outside.txt app/link.txt").exits(0);
    let absolute = project.path("data/outside.txt").display().to_string();
    for path in ["../data/outside.txt", "../data/absent.txt", "link.txt", &absolute] {
        let errors = reading(path, &[]).errors();
        assert!(errors.contains("error[splice]") && errors.contains("is outside"), "{errors}");
    }
}
