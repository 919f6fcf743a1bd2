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
use mortise_source::{Diagnostic, ErrorKind, FileId, SourceMap, Span};

/// Every phase stops at its first error.
type Fallible<T> = Result<T, Box<Diagnostic>>;

/// Aliases and instances can double the number of components with each line.
const MAX_COMPONENTS: usize = 2_000_000;

fn within_limit(components: usize, span: Span) -> Fallible<()> {
    if components <= MAX_COMPONENTS {
        return Ok(());
    }
    let message =
        format!("the program's modules have more than {MAX_COMPONENTS} components in all");
    Err(Diagnostic::error(ErrorKind::Limit, span, message).into())
}

/// Checks a `.mixml` file and translates it to Core, in which cells are left to be linked.
pub fn compile(sources: &SourceMap, file: FileId) -> Result<Program, Vec<Diagnostic>> {
    with_parsed(sources, file, |program| lower::lower(sources, program, check::check(program)?))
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
