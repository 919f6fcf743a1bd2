//! The MixML front end, after Rossberg and Dreyer, "Mixin' Up the ML Module System" (2013).
//!
//! `syntax` expands the derived forms, `check` takes each unit once with its imports abstract,
//! and `lower` interprets the modules away. The resulting Core may hold cells, for the linker.

mod check;
mod lower;
mod signature;
mod syntax;
mod types;

use mortise_core::Program;
use mortise_source::{Diagnostic, FileId, SourceMap};

/// Every phase stops at its first error.
type Fallible<T> = Result<T, Box<Diagnostic>>;

/// Checks a `.mixml` file and translates it to Core, in which cells are left to be linked.
pub fn compile(sources: &SourceMap, file: FileId) -> Result<Program, Vec<Diagnostic>> {
    with_parsed(sources, file, |program| lower::lower(sources, program, check::check(program)?))
}

/// Checks a `.mixml` file without instantiating its units.
pub fn check(sources: &SourceMap, file: FileId) -> Result<(), Vec<Diagnostic>> {
    with_parsed(sources, file, |program| check::check(program).map(drop))
}

/// The text of a `.mixml` file with its derived forms expanded.
pub fn expand_derived_forms(sources: &SourceMap, file: FileId) -> Result<String, Vec<Diagnostic>> {
    with_parsed(sources, file, |program| Ok(syntax::print(program)))
}

fn with_parsed<T>(
    sources: &SourceMap,
    file: FileId,
    phases: impl FnOnce(&syntax::ast::Program) -> Fallible<T>,
) -> Result<T, Vec<Diagnostic>> {
    let text = sources.get(file).map_or(&[][..], |source| &source.text);
    syntax::parse(file, text).and_then(|program| phases(&program)).map_err(|error| vec![*error])
}
