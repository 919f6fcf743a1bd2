//! One compilation: its options, the files that it read and what it has to say about them.

use std::cell::Ref;
use std::path::{Path, PathBuf};

use mortise_core::Program;
use mortise_source::{Diagnostic, ErrorKind, Severity, SourceMap, Span};

use crate::files::{Files, is_same_file};
use crate::front_end::{Goal, Typed};
use crate::pipeline::{Consumer, DERIVED_FORMS, Watch};
use crate::units::{ParsedUnit, UnitFiles, Units};

/// What decides the meaning of a program, and how it is optimised.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where to look for units, after the folder of the file that names them.
    pub include: Vec<PathBuf>,
    /// How many steps compile-time code may take, if not the default.
    pub fuel: Option<u64>,
    /// Whether the program prints the value of each top-level definition of its root file.
    pub display: bool,
    /// Those of the [`optional_passes`](crate::optional_passes) that are left out.
    pub skipped_passes: Vec<String>,
}

/// A language that Mortise writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// For `rustc`, edition 2021 or later.
    Rust,
    /// For `ocamlopt` 4.13 or later.
    OCaml,
}

/// The form of emitted code. The default is a self-contained program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Export the root unit's interface.
    pub library: bool,
    /// In Rust, use the `mortise-runtime` crate and carry no copy of it.
    pub shared_runtime: bool,
    /// In OCaml, add directives that lead back to the source's lines.
    pub line_directives: bool,
}

/// The result of [`Session::emit`].
#[derive(Clone, Debug)]
pub struct Emitted {
    /// The `.rs` or `.ml` file.
    pub code: String,
    /// The `.mli` file of an OCaml library.
    pub interface: Option<String>,
    /// Every file that was read, the root's first.
    pub inputs: Vec<PathBuf>,
}

/// The program has errors, which are among the session's diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rejected;

/// Compiles a program, given by its root file. It writes no file and prints no diagnostic.
///
/// Use it inside [`on_large_stack`](crate::on_large_stack).
pub struct Session {
    pub(crate) options: Options,
    pub(crate) files: Files,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) watch: Watch,
    /// What the last check built, so that a process that is about to end need not free it.
    pub(crate) checked: Option<Typed>,
}

impl Session {
    /// A session that has read nothing yet.
    pub fn new(options: Options) -> Session {
        let (files, diagnostics, watch) = Default::default();
        Session { options, files, diagnostics, watch, checked: None }
    }

    /// Checks the program and runs its splices. Each `?` gets a note.
    pub fn check(&mut self, root: &Path) -> Result<(), Rejected> {
        self.check_program(root)
    }

    /// The program as optimised Core, for the evaluator.
    pub fn compile(&mut self, root: &Path) -> Result<Program, Rejected> {
        self.prepare(root, Goal::default(), Consumer::Evaluator)
    }

    /// Translates the program.
    pub fn emit(
        &mut self,
        root: &Path,
        target: Target,
        style: &Style,
    ) -> Result<Emitted, Rejected> {
        let goal = Goal { library: style.library, ..Goal::default() };
        let program = self.prepare(root, goal, Consumer::Compiler(target))?;
        let source_name = &root.file_name().unwrap_or_default().to_string_lossy();
        let texts = match target {
            Target::Rust => {
                let options = mortise_backend_rust::Options {
                    source_name,
                    library: style.library,
                    shared_runtime: style.shared_runtime,
                };
                mortise_backend_rust::emit(program, &options).map(|code| (code, None))
            }
            Target::OCaml => {
                let sources = self.sources();
                let line_directives = style.line_directives.then_some(&*sources);
                let options = mortise_backend_ocaml::Options {
                    source_name,
                    library: style.library,
                    line_directives,
                };
                mortise_backend_ocaml::emit(program, &options)
                    .map(|ml| (ml.implementation, ml.interface))
            }
        };
        let (code, interface) = texts.map_err(|error| self.reject([error]))?;
        Ok(Emitted { code, interface, inputs: self.files_read().to_vec() })
    }

    /// The residual program as Mortise source.
    pub fn expand(&mut self, root: &Path) -> Result<String, Rejected> {
        let program = self.residual(root, Goal::default())?.program;
        mortise_backend_ocaml::expand(program).map_err(|error| self.reject([error]))
    }

    /// What the top-level splices on one line of one of the program's files became.
    pub fn expand_at(&mut self, root: &Path, file: &Path, line: u32) -> Result<String, Rejected> {
        let residual = self.residual(root, Goal { expansions: true, ..Goal::default() })?;
        let mut texts = Vec::new();
        let mut other_lines = Vec::new();
        for (span, text) in residual.expansions {
            let sources = self.sources();
            let Some(source) = sources.get(span.file) else { continue };
            if is_same_file(&source.path, file) || source.path.ends_with(file) {
                let [first, last] = [span.start, span.end].map(|at| source.position(at).line);
                match (first..=last).contains(&line) {
                    true => texts.push(text.trim_end().to_owned() + "\n"),
                    false => other_lines.push(first),
                }
            }
        }
        if texts.is_empty() {
            return Err(self.reject([no_splice(file, line, &other_lines)]));
        }
        Ok(texts.join("\n"))
    }

    /// The program after one of the [`stages`](crate::stages): typed Core, except for the first.
    pub fn expand_stage(&mut self, root: &Path, stage: &str) -> Result<String, Rejected> {
        let text = match stage {
            DERIVED_FORMS => self.without_derived_forms(root)?,
            _ => self.core_after(root, stage)?,
        };
        text.ok_or_else(|| {
            let message = format!("`{}` does not go through a stage `{stage}`", root.display());
            self.reject([Diagnostic::error(ErrorKind::Name, Span::NONE, message)])
        })
    }

    /// The program's source files, each after those it needs. If they do not parse, the root's.
    pub fn source_files(&mut self, root: &Path) -> Vec<PathBuf> {
        let units = Units::default().loader(&mut self.files, &self.options.include).program(root);
        let Ok(units) = units else {
            let UnitFiles { interface, implementation } = UnitFiles::around(root.to_owned());
            return interface.into_iter().chain(implementation).collect();
        };
        let sources = self.sources();
        let files = units.iter().flat_map(ParsedUnit::files);
        files.filter_map(|(file, _)| Some(sources.get(file)?.path.clone())).collect()
    }

    /// The errors, warnings and notes since the last call, in the order they were found.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }

    /// The text that diagnostics point into.
    pub fn sources(&self) -> Ref<'_, SourceMap> {
        self.files.sources.borrow()
    }

    /// Every file read so far, those that macros read included.
    pub fn files_read(&self) -> &[PathBuf] {
        self.files.read_so_far()
    }

    pub(crate) fn reject(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Rejected {
        self.diagnostics.extend(errors);
        Rejected
    }

    /// Only `check` lists the `?`s that are left.
    pub(crate) fn drop_notes(&mut self) {
        self.diagnostics.retain(|diagnostic| diagnostic.severity != Severity::Note);
    }
}

fn no_splice(file: &Path, line: u32, other_lines: &[u32]) -> Diagnostic {
    let message = format!("no top-level splice runs on line {line} of `{}`", file.display());
    let error = Diagnostic::error(ErrorKind::Name, Span::NONE, message);
    match other_lines.iter().min_by_key(|other| other.abs_diff(line)) {
        Some(nearest) => error.help(format!("the nearest is on line {nearest}")),
        None => error,
    }
}
