//! What every phase shares: source files, spans, interned names and diagnostics.
//!
//! Nothing here does I/O. A diagnostic is plain data; the `mortise` library draws it.

mod diagnostic;
mod files;
pub mod format;
pub mod saved_text;
mod symbol;

pub use diagnostic::{Diagnostic, ErrorKind, Severity, nearest_name};
pub use files::{FileId, Position, SourceFile, SourceMap, Span};
/// Maps whose order of iteration is the same on every run.
pub use rustc_hash::{FxHashMap as Map, FxHashSet as Set};
pub use symbol::{Symbol, tag_hash};

/// How a function's parameter is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    None,
    Named(Symbol),
    Optional(Symbol),
}
