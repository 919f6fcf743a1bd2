//! Core: the one explicitly typed language that every front end produces and every engine runs.
//!
//! Every variable is bound once in a program, every node has a type and a span, and the order of
//! evaluation is part of each node's meaning. There are no modules: definitions only remember
//! the path that they came from. *Residual* Core holds no [`Staged`] form and no cell.

pub mod builtin;
pub mod casts;
pub mod check;
mod construct;
pub mod effects;
mod expr;
pub mod graph;
pub mod locals;
mod native;
mod primitive;
mod program;
pub mod reach;
mod refresh;
pub mod retype;
pub mod scope;
mod types;
mod visit;

pub use expr::*;
pub use mortise_source::{
    Diagnostic, ErrorKind, FileId, Label, Map, Set, SourceMap, Span, Symbol, tag_hash,
};
pub use native::Native;
pub use primitive::{Effect, Prim, PrimInfo};
pub use program::*;
pub use refresh::Refresher;
pub use types::*;
pub use visit::for_each_tail;
