//! Runs every program under `tests/cases` on every engine. `tests/README.md` gives the format.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, fmt};

use crate::support::{Engine, Project, Ran, check_all, entries, repository};

const EXTENSIONS: [&str; 3] = ["ml", "mor", "mixml"];

#[test]
fn on_the_evaluator() {
    run_all(Engine::Eval);
}

#[test]
fn through_rust() {
    run_all(Engine::Rust);
}

#[test]
fn through_ocaml() {
    run_all(Engine::OCaml);
}

#[test]
fn after_expansion() {
    run_all(Engine::Expand);
}

#[test]
fn without_optimisation() {
    check_cases(|case| case.has("out"), |case| case.run(Engine::Eval, &["-O0"]));
}

#[test]
fn rejected_at_the_marked_line() {
    check_cases(
        |case| !case.has("out"),
        |case| {
            let (file, line, kind) = case.mark();
            let errors = case.mortise(&["check", "--message-format=short"]).errors();
            let first = errors.lines().find(|line| line.contains(": error[")).unwrap_or_default();
            let is_there = first.starts_with(&format!("{}:{line}:", file.display()));
            let is_of_kind = first.contains(&format!(": error[{kind}]: "));
            assert!(is_there && is_of_kind, "expected error[{kind}] on line {line}:\n{errors}");
        },
    );
}

#[test]
fn axioms_get_their_verdicts() {
    fn verdicts(text: &str) -> Vec<Vec<&str>> {
        let lines = text.lines().map(|line| line.split([' ', ':']).take(2).collect::<Vec<_>>());
        let is_verdict =
            |words: &Vec<&str>| matches!(words[0], "ok" | "FAILED" | "undecided" | "skipped");
        let mut verdicts: Vec<_> = lines.filter(is_verdict).collect();
        verdicts.sort();
        verdicts
    }
    check_cases(
        |case| case.has("verdicts"),
        |case| {
            let printed = case.mortise(&["test"]).stdout;
            assert_eq!(verdicts(&printed), verdicts(&case.text("verdicts")));
        },
    );
}

fn run_all(engine: Engine) {
    // Expansion keeps no display, and MixML's types do not all have a `.mor` form.
    let expands = |case: &Case| !case.has("flags") && !case.root.ends_with(".mixml");
    if engine.is_installed() {
        let applies = |case: &Case| case.has("out") && (engine != Engine::Expand || expands(case));
        check_cases(applies, |case| case.run(engine, &[]));
    }
}

/// The environment variable `CASES` keeps only the cases whose path contains it.
fn check_cases(applies: impl Fn(&Case) -> bool, check: impl Fn(&Case) + Sync) {
    let filter = env::var("CASES").ok();
    let mut cases = cases_under(&repository("tests/cases"));
    cases.retain(|case| applies(case) && filter.iter().all(|part| case.root.contains(part)));
    if filter.is_none() || !cases.is_empty() {
        check_all(&cases, check);
    }
}

/// A source file, or a folder with a `main` file.
struct Case {
    path: PathBuf,
    root: String,
}

fn cases_under(path: &Path) -> Vec<Case> {
    let mains = EXTENSIONS.map(|extension| path.join("main").with_extension(extension));
    let is_source =
        path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end == *known));
    match mains
        .iter()
        .map(PathBuf::as_path)
        .find(|main| main.is_file())
        .or(is_source.then_some(path))
    {
        Some(root) => vec![Case { path: path.to_owned(), root: root.display().to_string() }],
        None if path.is_dir() => {
            entries(path).iter().flat_map(|n| cases_under(&path.join(n))).collect()
        }
        None => Vec::new(),
    }
}

impl Case {
    fn has(&self, extension: &str) -> bool {
        self.path.with_extension(extension).is_file()
    }

    fn text(&self, extension: &str) -> String {
        fs::read_to_string(self.path.with_extension(extension)).unwrap_or_default()
    }

    fn mortise(&self, words: &[&str]) -> Ran {
        Project::empty().mortise(&[words, &[&self.root]].concat())
    }

    fn run(&self, engine: Engine, extra_flags: &[&str]) {
        let (project, flags) = (Project::empty(), self.text("flags"));
        let mut program: Vec<&str> = flags.split_whitespace().collect();
        program.extend(extra_flags.iter().chain([&self.root.as_str()]));
        let mut command = project.prepare(engine, &program);
        if let Ok(input) = File::open(self.path.with_extension("in")) {
            command.stdin(input);
        }
        let status = if self.has("exit") { self.text("exit").trim().parse() } else { Ok(0) };
        let ran = Ran::of(&mut command).exits(status.expect("a status"));
        let expected = fs::read(self.path.with_extension("out")).expect("an expected output");
        assert_eq!(ran.stdout, String::from_utf8_lossy(&expected));
        assert_eq!(ran.stdout_bytes, expected);
    }

    /// The file, line and kind of the one `(* ERROR kind *)` comment.
    fn mark(&self) -> (PathBuf, usize, String) {
        let files = match self.path.is_dir() {
            true => entries(&self.path).iter().map(|name| self.path.join(name)).collect(),
            false => vec![self.path.clone()],
        };
        let mut marks = Vec::new();
        for file in files {
            let text = fs::read(&file).unwrap_or_default();
            for (number, line) in (1..).zip(String::from_utf8_lossy(&text).lines()) {
                let kind =
                    line.split_once("(* ERROR ").and_then(|(_, rest)| rest.split_once(" *)"));
                marks.extend(kind.map(|(kind, _)| (file.clone(), number, kind.to_owned())));
            }
        }
        assert_eq!(marks.len(), 1, "a case needs a `.out` file or exactly one ERROR comment");
        marks.remove(0)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.strip_prefix(repository("tests/cases")).unwrap_or(&self.path).display().fmt(f)
    }
}
