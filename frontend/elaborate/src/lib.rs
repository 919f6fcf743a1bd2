//! From the typed trees of a program's units to residual Core.
//!
//! Each unit is read once: modules are interpreted, types and expressions translated, and then its
//! top-level splices are run and replaced by their code. What is left is plain definitions, which
//! remember the paths that they came from.

pub mod axioms;
mod context;
mod display;
mod env;
mod exports;
mod expr;
pub mod holes;
mod linear;
mod link;
mod modules;
mod phrases;
pub mod ready_lazy;

mod staging;
pub mod tail_mod_cons;
mod types;
mod units;
pub mod views;

use std::cell::RefCell;
use std::rc::Rc;

use mortise_core::{Diagnostic, Expr, FileId, ModulePath, Origin, SourceMap, Span, Tables, retype};
use mortise_typing::Checker;

pub use link::link_cells;

use context::{Open, Place};
use env::Env;

/// A type of the checker's, as opposed to Core's.
type Inferred = mortise_typing::Type;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The steps that one top-level splice may take, if not the default.
    pub fuel: Option<u64>,
    /// Whether the program exports the interface of its root unit.
    pub library: bool,
    /// Whether to keep what each splice became, for [`Elaborator::expansions`].
    pub keep_expansions: bool,
    /// Whether the program writes the value of each top-level definition of its root unit.
    pub display: bool,
    /// Whether axioms become calls of the tester, for [`Elaborator::take_axioms`].
    pub axioms: bool,
}

/// All that compile-time code can reach outside its own heap, besides standard error.
pub trait World {
    /// The contents of the file at `path`, seen from the file `unit`; or why it cannot be read.
    fn read_file(&mut self, unit: FileId, path: &str) -> Result<Vec<u8>, String>;

    /// The source of `code`, which may have free variables.
    fn show(&mut self, tables: &Tables, code: &Expr) -> String;
}

/// Takes the units of one program, each after those that it names.
pub struct Elaborator<'a> {
    pub checker: &'a mut Checker,
    sources: Rc<RefCell<SourceMap>>,
    world: &'a mut dyn World,
    options: Options,
    tables: Tables,
    env: Env,
    at: Place,
    open: Open,
    /// The innermost item of the user's that is being read, for errors with no better place.
    item_span: Span,
    failure: Option<Diagnostic>,
    /// The path of every local variable.
    no_path: ModulePath,
    nominals: types::Nominals,
    cycles: types::Cycles,
    applications: modules::Applications,
    layouts: modules::Layouts,
    views: modules::Views,
    library: modules::Library,
    merged: modules::Merged,
    staging: staging::Staging,
    units: units::Units,
    printers: display::Printers,
    axioms: axioms::Axioms,
    phrases: phrases::Phrases,
    unapplied: linear::Unapplied,
}

impl<'a> Elaborator<'a> {
    pub fn new(
        checker: &'a mut Checker,
        sources: Rc<RefCell<SourceMap>>,
        world: &'a mut dyn World,
        options: Options,
    ) -> Elaborator<'a> {
        let mut elaborator = Elaborator {
            checker,
            sources,
            world,
            options,
            tables: Tables::default(),
            env: Env::new(),
            at: Place::top_level(ModulePath::default(), "", Origin::User),
            open: Open::default(),
            item_span: Span::NONE,
            failure: None,
            no_path: ModulePath::default(),
            nominals: Default::default(),
            cycles: Default::default(),
            applications: Default::default(),
            layouts: Default::default(),
            views: Default::default(),
            library: Default::default(),
            merged: Default::default(),
            staging: Default::default(),
            units: Default::default(),
            printers: Default::default(),
            axioms: Default::default(),
            phrases: Default::default(),
            unapplied: Default::default(),
        };
        elaborator.bind_builtin_types();
        elaborator.bind_builtin_exceptions();
        elaborator
    }
}
