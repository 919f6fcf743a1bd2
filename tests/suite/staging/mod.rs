//! Macros: what their expansions look like, what their errors say, and that staging a program does
//! not change what it does.

mod generate;

use generate::{Generator, erased};
use insta::assert_snapshot;

use crate::support::{Project, Ran, check_all, rejection};

/// `STAGED_PROGRAMS=1000` makes a longer run.
#[test]
fn a_staged_program_does_what_its_erasure_does() {
    let count =
        std::env::var("STAGED_PROGRAMS").map_or(12, |count| count.parse().expect("a number"));
    check_all(&(0..count).collect::<Vec<u64>>(), |&seed| {
        let staged = Generator::program(seed, 12);
        let project = Project::new(&[("staged.mor", &staged), ("erased.ml", &erased(&staged))]);
        // The Core checker then runs after each pass, and refuses a quote or a splice in the last.
        let verified = |arguments: &[&str]| {
            let mut command = project.command(env!("CARGO_BIN_EXE_mortise"));
            Ran::of(command.env("MORTISE_VERIFY", "1").args(arguments)).output()
        };
        let expected = verified(&["run", "erased.ml"]);
        assert_eq!(verified(&["run", "staged.mor"]), expected, "{staged}");
        let residue = verified(&["expand", "staged.mor"]);
        let left_over = ["<<", "$", "macro", "Expr.", " expr", "Both"]
            .into_iter()
            .find(|word| residue.contains(word));
        assert_eq!(left_over, None, "{residue}");
        project.write("residue.mor", &residue);
        assert_eq!(verified(&["run", "residue.mor"]), expected, "{residue}");
    });
}

#[test]
fn an_expansion_has_no_needless_binding() {
    let project = Project::new(&[(
        "main.mor",
        "macro share e k = << let v = $e in $(k <<v>>) >>
macro square e = share e (fun v -> << $v * $v >>)
macro rec each f = function [] -> << () >> | x :: rest -> << $(f x); $(each f rest) >>
macro order a b = << match $a, $b with 0, _ | _, 0 -> 0 | _ -> 1 >>
let area side = $(square <<side>>) + $(square << side + 1 >>)
let table = $(Expr.of_array Expr.of_int [| 1; 2; 3 |])
let () = $(each (fun n -> << print_int (area table.($(Expr.of_int n))) >>) [0; 2])
let () = print_int $(order << table.(0) >> <<2>>)
",
    )]);
    assert_snapshot!(project.mortise(&["expand", "main.mor"]).output());
}

#[test]
fn an_error_in_a_macro_shows_the_chain_of_calls() {
    let program = "macro digit c = if c >= '0' && c <= '9' then Char.code c - 48 else failwith \"not a digit\"
macro rec number text i = if i < 0 then 0 else digit text.[i] + 10 * number text (i - 1)
macro parse text = Expr.of_int (number text (String.length text - 1))
let n = $(parse \"1x3\")
";
    assert_snapshot!(rejection("main.mor", program));
}

#[test]
fn scope_extrusion_shows_the_binder_and_the_use() {
    let program = "macro leak () =
  let saved = ref <<0>> in
  ignore << fun x ->
    $(saved := << x + 1 >>; <<0>>) >>;
  !saved
let n = $(leak ())
";
    assert_snapshot!(rejection("main.mor", program));
}

#[test]
fn units_imported_at_compile_time_start_once_and_in_order() {
    let project = Project::new(&[
        ("registry.ml", "let names : string list ref = ref [] let () = print_string \"registry \""),
        ("plugin.ml", "let () = Registry.names := \"plugin\" :: !Registry.names"),
        (
            "main.mor",
            "module ~P = Plugin\nlet () = print_string $(Expr.of_string (List.hd !(~Registry.names)))",
        ),
    ]);
    let ran = project.mortise(&["run", "main.mor"]).exits(0);
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("plugin", "registry "));
}

#[test]
fn a_failing_import_is_blamed_on_the_splice() {
    let project = Project::new(&[
        ("table.ml", "let size : int = failwith \"no table\""),
        ("main.mor", "open ~Table\nlet n = $(Expr.of_int size)"),
    ]);
    let errors = project.mortise(&["check", "main.mor", "--message-format", "short"]).errors();
    assert_eq!(errors, "main.mor:2:9: error[splice]: this splice raised `Failure(\"no table\")`\n");
}

#[test]
fn functors_that_double_their_work_reach_a_limit() {
    let mut program = String::from("module F0 (X : sig end) = struct let () = print_int 1 end\n");
    for n in 1..40 {
        program += &format!(
            "module F{n} (X : sig end) = struct module _ = F{0} (X) module _ = F{0} (X) end\n",
            n - 1
        );
    }
    let errors = rejection("main.ml", &(program + "module _ = F39 (struct end)\n"));
    assert!(errors.contains("error[limit]: functor applications expand to more than"), "{errors}");
    assert!(errors.contains("main.ml:41:12"), "{errors}");
}
