//! `.mixml` programs: the grammar, the rules, and what is left after linking.

mod grammar;
mod rules;

use crate::support::{Project, rejection};

#[track_caller]
fn mortise(arguments: &[&str], program: &str) -> String {
    Project::new(&[("main.mixml", program)])
        .mortise(&[arguments, &["main.mixml"]].concat())
        .output()
}

#[track_caller]
fn output(program: &str) -> String {
    mortise(&["run"], program)
}

/// What the program prints once its derived forms have been expanded and written out.
#[track_caller]
fn output_after_expansion(program: &str) -> String {
    output(&mortise(&["expand", "--stage", "derived"], program))
}

const PARITY: &str = "
    unit Even = {val odd : int -> bool, val even (n : int) = if n == 0 then true else odd (n - 1)}
    unit Odd = {val even : int -> bool, val odd (n : int) = if n == 0 then false else even (n - 1)}";

#[test]
fn calls_across_a_link_need_no_cell() {
    let residue = mortise(
        &["expand"],
        &format!("{PARITY} module P = new Even with new Odd, do print (P.even 4)"),
    );
    assert!(
        residue.contains("let rec") && !residue.contains("Undefined_recursive_module"),
        "{residue}"
    );
}

#[test]
fn only_a_read_that_may_come_early_is_checked() {
    let program = format!(
        "{PARITY} module P = link X = new Even with {{do print (X.even 0)}} with new Odd, do print (P.odd 3)"
    );
    assert_eq!(mortise(&["expand"], &program).matches("Undefined_recursive_module").count(), 1);
    assert_eq!(output(&program), "truetrue");
}

#[test]
fn doubling_meets_a_limit() {
    let programs = [
        ("module M0 = {val a = 1}", "module M% = {module A = M#, module B = M#}", ""),
        ("type t0 = int", "type t% = (t#, t#)", "val show (x : t60) = print x"),
    ];
    for (first, step, last) in programs {
        let line = |level: usize| {
            step.replace('%', &level.to_string()).replace('#', &(level - 1).to_string()) + "\n"
        };
        let program = format!("{first}\n{}{last}", (1..=60).map(line).collect::<String>());
        assert!(rejection("main.mixml", &program).contains("error[limit]"), "{step}");
    }
}

#[test]
fn nesting_past_the_limit_is_an_error() {
    let program = format!("val a = {}1{}", "(".repeat(50_000), ")".repeat(50_000));
    assert!(rejection("main.mixml", &program).contains("error[limit]"));
}
