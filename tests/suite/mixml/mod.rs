//! `.mixml` programs: the grammar, the rules, and what is left after linking.

mod grammar;
mod rules;

use crate::support::Project;

#[track_caller]
fn mortise(arguments: &[&str], program: &str) -> String {
    Project::new(&[("main.mixml", program)]).mortise(&[arguments, &["main.mixml"]].concat()).output()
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
    let residue = mortise(&["expand"], &format!("{PARITY} module P = new Even with new Odd, do print (P.even 4)"));
    assert!(residue.contains("let rec") && !residue.contains("Undefined_recursive_module"), "{residue}");
}

#[test]
fn only_a_read_that_may_come_early_is_checked() {
    let program = format!("{PARITY} module P = link X = new Even with {{do print (X.even 0)}} with new Odd, do print (P.odd 3)");
    assert_eq!(mortise(&["expand"], &program).matches("Undefined_recursive_module").count(), 1);
    assert_eq!(output(&program), "truetrue");
}

#[test]
fn exponentially_many_instances_meet_a_limit() {
    let doubling = |level: usize| format!("unit U{level} = {{module A = new U{0}, module B = new U{0}}}\n", level - 1);
    let program = format!("unit U0 = {{val a = 1}}\n{}module M = new U40", (1..=40).map(doubling).collect::<String>());
    assert!(crate::support::rejection("main.mixml", &program).contains("error[limit]"));
}

#[test]
fn nesting_past_the_limit_is_an_error() {
    let program = format!("val a = {}1{}", "(".repeat(50_000), ")".repeat(50_000));
    assert!(crate::support::rejection("main.mixml", &program).contains("error[limit]"));
}
