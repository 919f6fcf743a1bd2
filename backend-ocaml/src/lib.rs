//! Prints Core in ML syntax: as OCaml, as Mortise source, and with its types.

use mortise_core::{Diagnostic, ErrorKind, Expr, Program, SourceMap, Span, Tables};

/// How [`emit`] writes a program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The root file's name without its folder, for the opening comment.
    pub source_name: &'a str,
    /// Whether to export [`Program::exports`] through an interface.
    pub library: bool,
    /// The sources that line directives lead back to, if they are wanted.
    pub line_directives: Option<&'a SourceMap>,
}

/// The text of an OCaml compilation unit.
#[derive(Clone, Debug)]
pub struct Emitted {
    /// The `.ml` file.
    pub implementation: String,
    /// The `.mli` file of a library.
    pub interface: Option<String>,
}

fn unwritten() -> Diagnostic {
    Diagnostic::error(ErrorKind::Unsupported, Span::NONE, "the ML printer is not written yet")
}

/// Writes residual Core as OCaml that needs only the host's standard library.
pub fn emit(_program: Program, _options: &Options) -> Result<Emitted, Diagnostic> {
    Err(unwritten())
}

/// Writes residual Core as a `.mor` program with the same behaviour.
pub fn expand(_program: Program) -> Result<String, Diagnostic> {
    Err(unwritten())
}

/// Shows Core of any stage, with the type of every variable.
pub fn typed_core(_program: &Program) -> String {
    unwritten().message
}

/// Shows one expression, which may have free variables, as Mortise source.
pub fn expression(_tables: &Tables, _expr: &Expr) -> String {
    unwritten().message
}
