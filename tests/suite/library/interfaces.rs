//! The library's values and their types against OCaml's, and the manual's lists against both.

use std::path::Path;

use mortise_stdlib::{UNITS, Unit};

use super::{Value, our_values, values};
use crate::support::{Project, have};

const MANUAL: &str = include_str!("../../../docs/library.md");

const WORD_OPERATORS: &[&str] = &["or", "mod", "land", "lor", "lxor", "lsl", "lsr", "asr"];

/// Each unit that programs name, with its values in OCaml if OCaml has it.
fn units() -> Vec<(&'static str, Option<Vec<Value>>)> {
    let folder = Project::empty().run("ocamlopt", &["-where"]).output();
    let host_values = |unit: &Unit| {
        let path = Path::new(folder.trim()).join(Path::new(unit.interface.path).file_name()?);
        Some(values(unit.name, &std::fs::read_to_string(path).ok()?))
    };
    let public = UNITS.iter().filter(|unit| !unit.name.starts_with("Camlinternal"));
    public.map(|unit| (unit.name, host_values(unit))).collect()
}

fn contains(values: &[Value], wanted: &Value) -> bool {
    values.iter().any(|value| value.path == wanted.path && value.name() == wanted.name())
}

/// An item that is well typed if the value has at least the declared type.
fn ascription(value: &Value) -> String {
    let opens: String = (1..=value.path.len())
        .map(|depth| format!("open {} ", value.path[..depth].join(".")))
        .collect();
    let name = value.name();
    let is_word = name.starts_with(char::is_alphabetic) && !WORD_OPERATORS.contains(&name);
    let name = if is_word { name.into() } else { format!("( {name} )") };
    format!(
        "module _ : sig {opens}val {name} : {} end = {}\n",
        value.type_text,
        value.path.join(".")
    )
}

/// Claims the types of `values` for those that `other` has too.
fn ascriptions(values: &[Value], other: &[Value]) -> String {
    let is_checkable = |value: &&Value| {
        !value.in_module_type && !value.name().starts_with("__") && contains(other, value)
    };
    values.iter().filter(is_checkable).map(ascription).collect()
}

#[test]
fn types_are_those_of_ocaml() {
    if !have(&["ocamlopt"]) {
        return;
    }
    let (mut theirs_for_mortise, mut ours_for_ocaml) = (String::new(), String::new());
    for (unit, theirs) in units() {
        let Some(theirs) = theirs else { continue };
        let ours = our_values(unit);
        theirs_for_mortise += &ascriptions(&theirs, &ours);
        ours_for_ocaml += &ascriptions(&ours, &theirs);
        for value in &ours {
            let is_marked = value.is_addition() != contains(&theirs, value);
            assert!(
                is_marked,
                "{unit}.{} must have `since` exactly if 4.13 lacks it",
                value.name()
            );
        }
    }
    let project = Project::new(&[("theirs.ml", &theirs_for_mortise), ("ours.ml", &ours_for_ocaml)]);
    project.mortise(&["check", "theirs.ml"]).exits(0);
    project.run("ocamlopt", &["-w", "-a", "-i", "ours.ml"]).exits(0);
}

fn listed(names: impl IntoIterator<Item = String>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// The values that `other` lacks. A module that it lacks altogether is named once.
fn lacking(values: &[Value], other: &[Value]) -> String {
    let name = |value: &Value| {
        let has_module = other.iter().any(|known| known.path == value.path);
        if has_module {
            [&value.path[1..], &[value.name().into()]].concat().join(".")
        } else {
            value.path[1].clone()
        }
    };
    let mut names: Vec<_> =
        values.iter().filter(|value| !contains(other, value)).map(name).collect();
    names.dedup();
    listed(names)
}

#[test]
fn the_manual_lists_what_is_there() {
    if !have(&["ocamlopt"]) {
        return;
    }
    let (mut same, mut new) = (Vec::new(), Vec::new());
    let mut table = String::from("| Module | Added | Left out |\n|---|---|---|\n");
    for (unit, theirs) in units() {
        let Some(theirs) = theirs else {
            new.push(unit.to_string());
            continue;
        };
        let ours = our_values(unit);
        match (lacking(&ours, &theirs), lacking(&theirs, &ours)) {
            (added, left_out) if added.is_empty() && left_out.is_empty() => {
                same.push(unit.to_string())
            }
            (added, left_out) => table += &format!("| `{unit}` | {added} | {left_out} |\n"),
        }
    }
    let paragraphs = [listed(same) + ".\n", table, listed(new) + ".\n"];
    for paragraph in &paragraphs {
        assert!(
            MANUAL.contains(&format!("\n\n{paragraph}\n")),
            "docs/library.md should say:\n{}",
            paragraphs.join("\n")
        );
    }
}
