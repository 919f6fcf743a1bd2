//! The library against OCaml's own: the same random calls must log the same under `ocamlopt` and
//! the evaluator, with the same callbacks in the same order and the same exceptions.
//!
//! The calls are generated from the library's interfaces, so a new function is tested without
//! further work. `MORTISE_SEED`, `MORTISE_ROUNDS` and `MORTISE_VIA` vary the run.

use std::fmt::Write;

use mortise_source::Label;
use mortise_syntax::ast::{Type, TypeKind, ValueDeclaration};

use super::{Value, our_values};
use crate::support::{Project, have};

const PRELUDE: &str = include_str!("prelude.ml");
const SUBJECTS: &str = include_str!("subjects.ml");

/// Parts of names of functions that touch the world, or whose result is unspecified. The last bit
/// of `cbrt` depends on the C library.
const UNREPEATABLE: &[&str] = &[
    "unsafe",
    "extend",
    "_float_array",
    "create_float",
    "make_float",
    "self_init",
    "random",
    "temp_",
    "read_",
    "prerr_",
    "exit",
    "flush_all",
    "flush_str",
    "__",
    "format",
    "file",
    "rebuild",
    "cbrt",
];

/// Types that the prelude does not describe.
const UNDESCRIBED: &[&str] = &[
    "channel",
    "exn",
    "format4",
    "State.t",
    "Buffer.t",
    "stag",
    "functions",
    "symbolic",
    "open_flag",
];

/// The prelude's description of a type. Every type variable stands for a small integer.
fn describe(ty: &Type) -> Option<String> {
    let apply = |name: &str, parts: &[&Type]| {
        let parts = parts.iter().map(|part| describe(part)).collect::<Option<Vec<_>>>()?;
        Some(format!("({name} {})", parts.join(" ")))
    };
    match &ty.kind {
        TypeKind::Var(_) => Some("item".into()),
        TypeKind::Tuple(parts) => {
            apply(if parts.len() == 2 { "pair" } else { "triple" }, &Vec::from_iter(parts))
        }
        TypeKind::Constructor(path, arguments) => {
            let name = path.to_string();
            if name == "format"
                || name == "format6"
                || UNDESCRIBED.iter().any(|part| name.contains(part))
            {
                return None;
            }
            apply(&(name.to_lowercase().replace('.', "_") + "'"), &Vec::from_iter(arguments))
        }
        TypeKind::Arrow { parameter, result, .. } => {
            let callback = apply("callback", &[parameter, result])?;
            let compared = describe(parameter)?;
            let is_order =
                callback == format!("(callback {compared} (callback {compared} (int' )))");
            Some(if is_order { format!("(order {compared})") } else { callback })
        }
        _ => None,
    }
}

fn is_repeatable(subject: &str, value: &Value) -> bool {
    let name = value.name();
    let is_uninitialised =
        name == "create" && !matches!(subject, "Array" | "Queue" | "Stack" | "Buffer");
    let prints = name.starts_with("print_") || subject == "Format" && !name.starts_with("pp_");
    !value.is_addition()
        && !is_uninitialised
        && !prints
        && !UNREPEATABLE.iter().any(|part| name.contains(part))
}

/// Registers a call of `M.value` on random arguments.
fn call(value: &ValueDeclaration) -> Option<String> {
    let (mut ty, mut draws, mut parameters, mut arguments) =
        (&value.ty, String::new(), String::new(), String::new());
    while let TypeKind::Arrow { label, parameter, result, .. } = &ty.kind {
        let (name, description) = (format!("x{}", parameters.len()), describe(parameter)?);
        let (prefix, description) = match label {
            Label::None => (String::new(), description),
            Label::Named(label) => (format!("~{label}:"), description),
            Label::Optional(label) => (format!("?{label}:"), format!("(option' {description})")),
        };
        write!(draws, "arg {description} @@ ").ok()?;
        write!(parameters, "fun {name} -> ").ok()?;
        write!(arguments, " {prefix}{name}").ok()?;
        ty = result;
    }
    let name = value.name.symbol;
    Some(format!(
        "call {:?} ({draws}result {}) ({parameters}M.( ( {name} ) ){arguments})",
        name.as_str(),
        describe(ty)?
    ))
}

/// Registers calls of the values of a unit, or of a module or module type in it, such as `Map.S`.
fn calls_of(subject: &str) -> String {
    let path: Vec<_> = subject.split('.').collect();
    let values = our_values(path[0]);
    let testable =
        values.iter().filter(|value| value.path == path && is_repeatable(subject, value));
    let calls: Vec<_> = testable.filter_map(|value| call(&value.declaration)).collect();
    assert!(calls.len() > 3, "{subject} has too few testable values");
    let calls: String = calls.iter().map(|call| format!("  let () = {call}\n")).collect();
    format!("module _ = struct\n  open For_{}\n{calls}end\n", subject.replace('.', "_"))
}

fn assert_same_log(calls: &str) {
    if !have(&["ocamlopt"]) {
        return;
    }
    let setting = |name, default: &str| std::env::var(name).unwrap_or(default.into());
    let (seed, rounds) = (setting("MORTISE_SEED", "1"), setting("MORTISE_ROUNDS", "25"));
    let project =
        Project::new(&[("calls.ml", &format!("{PRELUDE}{SUBJECTS}{calls}let () = run ()\n"))]);
    project.run("ocamlopt", &["-w", "-a", "calls.ml", "-o", "calls"]).exits(0);
    let expected = project.run(project.path("calls"), &[&seed, &rounds]).output();
    let engine = setting("MORTISE_VIA", "eval");
    let actual =
        project.mortise(&["run", "calls.ml", "--via", &engine, "--", &seed, &rounds]).output();
    let differences: Vec<_> = (expected.lines().zip(actual.lines()))
        .filter(|(expected, actual)| expected != actual)
        .map(|(expected, actual)| format!("ocamlopt: {expected}\nmortise:  {actual}\n"))
        .take(5)
        .collect();
    assert!(differences.is_empty(), "with seed {seed}:\n{}", differences.concat());
    assert_eq!(expected.len(), actual.len());
}

fn assert_like_ocaml(subjects: &[&str]) {
    assert_same_log(&subjects.iter().map(|subject| calls_of(subject)).collect::<String>());
}

#[test]
fn numbers() {
    assert_like_ocaml(&[
        "Stdlib",
        "Bool",
        "Int",
        "Int32",
        "Int64",
        "Nativeint",
        "Float",
        "Complex",
        "Random",
    ]);
}

#[test]
fn text() {
    assert_like_ocaml(&["Char", "Uchar", "String", "Bytes", "Buffer", "Filename", "Digest"]);
}

#[test]
fn sequences() {
    assert_like_ocaml(&[
        "List",
        "Array",
        "Float.Array",
        "Seq",
        "Stream",
        "Option",
        "Result",
        "Either",
    ]);
}

#[test]
fn containers() {
    assert_like_ocaml(&["Map.S", "Set.S", "Hashtbl", "Queue", "Stack"]);
}

#[test]
fn labelled_modules() {
    assert_like_ocaml(&[
        "ListLabels",
        "ArrayLabels",
        "StringLabels",
        "BytesLabels",
        "Float.ArrayLabels",
    ]);
}

#[test]
fn pretty_printing() {
    assert_like_ocaml(&["Format"]);
}

#[test]
fn printing_conversions() {
    let kinds = [
        ("wide", "d i u x X o"),
        ("int32'", "ld lx"),
        ("int64'", "Lu"),
        ("float'", "f e E g G F h H"),
        ("string'", "s S"),
        ("bool'", "B"),
    ];
    let modifiers = ["", "9", "-9", "012", "+", " ", "#", ".0", ".3", "+014.4", "#022.17", "-#8.1"];
    let mut calls = String::new();
    for (ty, letters) in kinds {
        for spec in letters
            .split(' ')
            .flat_map(|letter| modifiers.map(|modifier| format!("\"%{modifier}{letter}\"")))
        {
            calls += &format!(
                "let () = call {spec} (arg {ty} (result string')) (Printf.sprintf {spec})\n"
            );
        }
    }
    assert_same_log(&calls);
}

#[test]
fn scanning_conversions() {
    let numbers = "numeral";
    let floats = r#"(made_of [| "0x"; "0x1"; "1"; "."; "p"; "e"; "-"; "nan"; "inf" |])"#;
    let words = r#"(made_of [| "a"; "b"; " "; ":"; "\n"; "true"; "]"; "%" |])"#;
    let literals = r#"(made_of [| "\""; "\""; "'"; "'"; "\\"; "n"; "x4"; "1"; "06"; " " |])"#;
    let kinds = [
        (numbers, "wide", "%d|%3d|%i|%2i|%u|%x|%o|%_d.%d"),
        (numbers, "int32'", "%ld|%lx"),
        (numbers, "float'", "%f|%4f|%.1f|%g"),
        (floats, "float'", "%F|%3F|%h|%.1h"),
        (words, "string'", r"%s| %2s|%s@:|%[a-b]|%[^]:]@:|a %[ab%%]|%s\n|%s%!"),
        (words, "bool'", "%B"),
        (words, "char'", "%c| %0c"),
        (literals, "string'", "%S"),
        (literals, "char'", "%C"),
    ];
    let mut calls = String::new();
    for (input, ty, specs) in kinds {
        for spec in specs.split('|') {
            let scan = format!("fun s -> Scanf.sscanf s \"{spec}%n\" (fun x n -> (x, n))");
            calls += &format!(
                "let () = call \"{spec}\" (arg {input} (result (pair {ty} int'))) ({scan})\n"
            );
        }
    }
    assert_same_log(&calls);
}
