//! The macro libraries in `examples/`: each one's own test program, and what it leaves at run time.

use crate::support::Project;

fn project_with(library: &str) -> (Project, String) {
    let (project, folder) = (Project::empty(), format!("examples/{library}"));
    project.copy(&folder);
    (project, folder)
}

fn assert_passes_its_test(library: &str) {
    let (project, folder) = project_with(library);
    project.assert_runs(
        &[&format!("{folder}/test.mor")],
        &project.read(&format!("{folder}/test.out")),
        0,
    );
}

#[test]
fn streams() {
    assert_passes_its_test("streams");
}

#[test]
fn printf() {
    assert_passes_its_test("printf");
}

#[test]
fn regex() {
    assert_passes_its_test("regex");
}

#[test]
fn derive() {
    assert_passes_its_test("derive");
}

#[test]
fn a_pipeline_leaves_only_loops() {
    let (project, folder) = project_with("streams");
    let program = "open Fused
        let nest a = $(zip (fun x y -> << $x * $y >>)
            (of_array <<a>> |> flat_map (fun n -> range <<0>> n) |> take <<9>>)
            (of_array <<a>> |> filter (fun x -> << $x > 0 >>)) |> sum)
        let () = print_int (nest [| 3; 0; 2 |])";
    project.write("main.mor", program);
    let residue = project.mortise(&["expand", "main.mor", "-I", &folder]).output();
    let words: Vec<_> = residue.split(|c: char| !c.is_alphanumeric()).collect();
    assert_eq!(words.iter().filter(|word| **word == "while").count(), 3, "{residue}");
    assert!(
        !words.iter().any(|word| matches!(*word, "fun" | "function" | "rec" | "Some")),
        "{residue}"
    );
}

#[test]
fn bad_formats_and_patterns_stop_the_compilation() {
    let cases = [
        (
            "printf",
            r#"Print.sprintf "%d %d" [ Print.Int <<1>> ]"#,
            "more conversions than arguments",
        ),
        ("printf", r#"Print.sprintf "" [ Print.Int <<1>> ]"#, "fewer conversions than arguments"),
        ("printf", r#"Print.sprintf "%q" [ Print.Int <<1>> ]"#, "%q is not a conversion"),
        ("printf", r#"Print.sprintf "%5" []"#, "ends inside a conversion"),
        ("regex", r#"Regex.matches "a(b" <<"">>"#, ") is missing, at offset 3"),
        ("regex", r#"Regex.matches "[ab]*a[ab]{10}" <<"">>"#, "too many states"),
    ];
    for (library, call, problem) in cases {
        let (project, folder) = project_with(library);
        project.write("main.mor", format!("let x = $({call})"));
        let errors = project.mortise(&["check", "main.mor", "-I", &folder]).errors();
        assert!(errors.contains("error[splice]") && errors.contains(problem), "{errors}");
    }
}
