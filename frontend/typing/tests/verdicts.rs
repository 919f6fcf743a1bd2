//! What the checker makes of expressions, declarations, modules, matches and mixins.
//!
//! A file in `programs/` holds small programs, separated by blank lines. One with a comment
//! `(*! KIND: TEXT *)` must get that error or warning first, on that line; any other must get none.
//! `ocamlc` judges the plain ones too.

use std::cell::RefCell;
use std::process::Command;
use std::rc::Rc;

use mortise_source::{Diagnostic, Severity, SourceMap, Span};
use mortise_syntax::{Dialect, parse_structure};
use mortise_typing::{Checker, UnitSource};

const PLAIN: [&str; 5] = [
    include_str!("programs/expressions.ml"),
    include_str!("programs/gadts.ml"),
    include_str!("programs/declarations.ml"),
    include_str!("programs/matches.ml"),
    include_str!("programs/modules.ml"),
];

fn programs(file: &str) -> impl Iterator<Item = &str> {
    file.split("\n\n")
}

/// The line, kind and text of the program's mark.
fn mark(program: &str) -> Option<(u32, &str, &str)> {
    (1..).zip(program.lines()).find_map(|(number, line)| {
        let (kind, text) = line.split_once("(*! ")?.1.strip_suffix(" *)")?.split_once(": ")?;
        Some((number, kind, text))
    })
}

fn kind_of(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.severity {
        Severity::Error(kind) => kind.name(),
        Severity::Warning(_) => "warning",
        Severity::Note => "note",
    }
}

/// The line, kind and message of the first error or warning.
fn first_complaint(program: &str, dialect: Dialect) -> Option<(u32, &'static str, String)> {
    let sources: Rc<RefCell<SourceMap>> = Rc::default();
    let file = sources.borrow_mut().add("main", program.as_bytes().to_vec());
    let items = parse_structure(program.as_bytes(), file, dialect).expect(program);
    let mut checker = Checker::with_library(sources.clone());
    let (name, implementation) = ("Main".into(), Some(&items));
    let unit = UnitSource {
        name,
        dialect,
        interface: None,
        implementation,
        out_of_reach: &[],
        span: Span::NONE,
    };
    let last = checker.check_unit(&unit).err();
    let first =
        checker.diagnostics.into_iter().chain(last).find(|it| it.severity != Severity::Note)?;
    let line = sources.borrow().locate(first.span).map_or(0, |(_, position)| position.line);
    Some((line, kind_of(&first), first.message))
}

fn check_marks(file: &str, dialect: Dialect) {
    let fault = |program| match (first_complaint(program, dialect), mark(program)) {
        (None, None) => None,
        (Some((line, kind, message)), Some(mark))
            if (line, kind) == (mark.0, mark.1) && message.contains(mark.2) =>
        {
            None
        }
        (found, _) => Some(format!("{program}\n==> {found:?}\n")),
    };
    let faults: Vec<String> = programs(file).filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn plain_programs_get_their_marks() {
    check_marks(&PLAIN.join("\n"), Dialect::OCaml);
}

#[test]
fn mortise_programs_get_their_marks() {
    check_marks(include_str!("programs/extensions.mor"), Dialect::Mortise);
    check_marks(include_str!("programs/holes.mor"), Dialect::Mortise);
}

#[test]
fn ocaml_agrees_with_the_marks() {
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("main.ml");
    for program in PLAIN.into_iter().flat_map(programs) {
        std::fs::write(&path, program).expect("a written file");
        let Ok(ran) =
            Command::new("ocamlc").args(["-c", "-w", "-a+5+8+10+11+51"]).arg(&path).output()
        else {
            assert!(std::env::var_os("CI").is_none(), "`ocamlc` is not installed");
            return eprintln!("skipped: `ocamlc` is not installed");
        };
        let (kind, errors) =
            (mark(program).map(|mark| mark.1), String::from_utf8_lossy(&ran.stderr));
        assert_eq!(
            ran.status.success(),
            matches!(kind, None | Some("warning")),
            "{program}\n{errors}"
        );
        assert_eq!(errors.is_empty(), kind.is_none(), "{program}\n{errors}");
    }
}

#[test]
fn the_library_matches_its_interfaces() {
    let mut checker = Checker::default();
    for unit in mortise_stdlib::UNITS {
        assert_eq!(checker.verify_library_unit(unit.name.into()), Ok(()), "{}", unit.name);
    }
    assert_eq!(checker.diagnostics, []);
}
