//! From a root file to residual Core: loading, typing and elaboration, for both syntaxes.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use mortise_core::{Expr, Program, Tables};
use mortise_elaborate::axioms::Axiom;
use mortise_elaborate::{Elaborator, World};
use mortise_source::{Diagnostic, ErrorKind, FileId, Set, Span};
use mortise_syntax::{Dialect, RENAME_HINT, uses_mortise_syntax};
use mortise_typing::typed_module::Unit;
use mortise_typing::{Checker, UnitSource};

use crate::files::{Files, folder_of};
use crate::units::{ParsedUnit, Units};
use crate::{Rejected, Session};

/// What is wanted besides the program.
#[derive(Clone, Copy, Default)]
pub(crate) struct Goal {
    pub library: bool,
    pub expansions: bool,
    /// The program itself is not wanted.
    pub faults_only: bool,
    pub axioms: bool,
}

#[derive(Default)]
pub(crate) struct Residual {
    pub program: Program,
    /// Each top-level splice, and the source of what it became.
    pub expansions: Vec<(Span, String)>,
    pub axioms: Vec<Axiom>,
}

#[derive(PartialEq, Eq)]
enum Syntax {
    Ml,
    MixMl,
}

pub(crate) struct Typed {
    syntax: Vec<ParsedUnit>,
    checker: Checker,
    /// In the order of initialisation, the root last.
    units: Vec<Rc<Unit>>,
}

impl Session {
    pub(crate) fn check_program(&mut self, root: &Path) -> Result<(), Rejected> {
        self.read_and_expand(root, Goal { faults_only: true, ..Goal::default() }).map(drop)
    }

    pub(crate) fn residual(&mut self, root: &Path, goal: Goal) -> Result<Residual, Rejected> {
        let residual = self.read_and_expand(root, goal);
        self.drop_notes();
        residual
    }

    /// `None` if the program is not MixML.
    pub(crate) fn without_derived_forms(
        &mut self,
        root: &Path,
    ) -> Result<Option<String>, Rejected> {
        match self.syntax_of(root)? {
            Syntax::MixMl => self.with_mixml(root, mortise_mixml::expand_derived_forms).map(Some),
            Syntax::Ml => Ok(None),
        }
    }

    fn read_and_expand(&mut self, root: &Path, goal: Goal) -> Result<Residual, Rejected> {
        let residual = match self.syntax_of(root)? {
            Syntax::MixMl => self.link_mixml(root, goal)?,
            Syntax::Ml => {
                let typed = self.load_and_type(root)?;
                if goal.faults_only && !typed.checker.needs_expansion() {
                    self.checked = Some(typed);
                    return Ok(Residual::default());
                }
                self.elaborate(root, typed, goal)?
            }
        };
        self.watch.verdict().map_err(|fault| self.reject([fault]))?;
        Ok(residual)
    }

    /// A file with no extension is a script in plain OCaml.
    fn syntax_of(&mut self, root: &Path) -> Result<Syntax, Rejected> {
        let problem = match root.extension().map(|extension| extension.to_str()) {
            Some(Some("mixml")) => return Ok(Syntax::MixMl),
            None | Some(Some("ml" | "mor")) => return Ok(Syntax::Ml),
            Some(Some("mli" | "mori")) => "is an interface: name the implementation beside it",
            Some(_) => "is not a `.ml`, `.mor` or `.mixml` file",
        };
        let message = format!("`{}` {problem}", root.display());
        let error = Diagnostic::error(ErrorKind::Io, self.files.name_only(root), message);
        Err(self.reject([error]))
    }

    fn with_mixml<T>(
        &mut self,
        root: &Path,
        phase: fn(&mortise_source::SourceMap, FileId) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Rejected> {
        let file = self.files.load(root, None).map_err(|error| self.reject([error]))?;
        let result = phase(&self.sources(), file);
        result.map_err(|errors| self.reject(errors))
    }

    fn link_mixml(&mut self, root: &Path, goal: Goal) -> Result<Residual, Rejected> {
        if goal.library {
            let message = "a `.mixml` program has no interface to export as a library";
            let span = self.files.name_only(root);
            return Err(self.reject([Diagnostic::error(ErrorKind::Unsupported, span, message)]));
        }
        let mut program = self.with_mixml(root, mortise_mixml::compile)?;
        self.watch.after("elaborate", &program);
        mortise_elaborate::link_cells(&mut program);
        self.watch.after("link", &program);
        Ok(Residual { program, expansions: Vec::new(), axioms: Vec::new() })
    }

    fn load_and_type(&mut self, root: &Path) -> Result<Typed, Rejected> {
        let parsed = Units::default().loader(&mut self.files, &self.options.include).program(root);
        let parsed = parsed.map_err(|errors| self.reject(errors))?;
        let mut checker = Checker::with_library(self.files.sources.clone());
        let units = self.type_units(&mut checker, &parsed)?;
        Ok(Typed { syntax: parsed, checker, units })
    }

    /// After an error, it goes on with the units that do not need the faulty one.
    fn type_units(
        &mut self,
        checker: &mut Checker,
        parsed: &[ParsedUnit],
    ) -> Result<Vec<Rc<Unit>>, Rejected> {
        let (mut units, mut faulty) = (Vec::new(), Set::default());
        for (unit, after) in parsed.iter().zip((0..parsed.len()).rev()) {
            checker.allows_weak_exports = self.options.display && after == 0;
            let needs_faulty = unit.needs.iter().any(|name| faulty.contains(name));
            match if needs_faulty { Err(Rejected) } else { self.type_unit(checker, unit) } {
                Ok(typed) => units.push(typed),
                Err(Rejected) => _ = faulty.insert(unit.name),
            }
        }
        if faulty.is_empty() { Ok(units) } else { Err(Rejected) }
    }

    pub(crate) fn type_unit(
        &mut self,
        checker: &mut Checker,
        unit: &ParsedUnit,
    ) -> Result<Rc<Unit>, Rejected> {
        let (file, dialect) = unit.files().last().ok_or(Rejected)?;
        let checked = checker.check_unit(&UnitSource {
            name: unit.name,
            dialect,
            interface: unit.interface.as_ref().map(|parsed| (&parsed.tree, parsed.dialect)),
            implementation: unit.implementation.as_ref().map(|parsed| &parsed.tree),
            out_of_reach: &unit.out_of_reach,
            span: Span::start_of(file),
        });
        let mut found = std::mem::take(&mut checker.diagnostics);
        let typed = checked.map_err(|error| found.push(error)).ok();
        let first_error = found.iter_mut().find(|diagnostic| diagnostic.is_error());
        let typed = typed.filter(|_| first_error.is_none());
        if let Some(error) = first_error
            && dialect == Dialect::OCaml
            && self.sources().get(file).is_some_and(|source| uses_mortise_syntax(&source.text))
        {
            error.help = Some(RENAME_HINT.into());
        }
        self.diagnostics.append(&mut found);
        typed.ok_or(Rejected)
    }

    fn elaborate(&mut self, root: &Path, typed: Typed, goal: Goal) -> Result<Residual, Rejected> {
        let Typed { syntax, mut checker, units } = typed;
        drop(syntax);
        let sources = self.files.sources.clone();
        let allowed = [folder_of(root).to_owned()].into_iter().chain(self.options.include.clone());
        let mut world = Sandbox { files: &mut self.files, allowed: allowed.collect() };
        let options = mortise_elaborate::Options {
            fuel: self.options.fuel,
            library: goal.library,
            keep_expansions: goal.expansions,
            display: self.options.display,
            axioms: goal.axioms,
        };
        let mut elaborator = Elaborator::new(&mut checker, sources, &mut world, options);
        let mut units = units.iter().zip((0..units.len()).rev());
        let done = units.try_for_each(|(unit, after)| elaborator.unit(unit, after == 0));
        let (expansions, axioms) = (elaborator.expansions().to_vec(), elaborator.take_axioms());
        let watch = &mut self.watch;
        let program =
            done.and_then(|()| elaborator.finish(&mut |pass, core| watch.after(pass, core)));
        self.diagnostics.append(&mut checker.diagnostics);
        let program = program.map_err(|error| self.reject([error]))?;
        let show = |code| mortise_backend_ocaml::expression(&program.tables, code);
        let expansions = expansions.iter().map(|(span, code)| (*span, show(code))).collect();
        Ok(Residual { program, expansions, axioms })
    }
}

/// All that compile-time code can reach.
pub(crate) struct Sandbox<'a> {
    pub files: &'a mut Files,
    pub allowed: Vec<PathBuf>,
}

impl World for Sandbox<'_> {
    fn read_file(&mut self, unit: FileId, path: &str) -> Result<Vec<u8>, String> {
        self.files.read_inside(unit, path.as_ref(), &self.allowed)
    }

    fn show(&mut self, tables: &Tables, code: &Expr) -> String {
        mortise_backend_ocaml::expression(tables, code)
    }
}
