//! The type checker: from the syntax tree of a unit to its typed tree.
//!
//! It accepts what OCaml 4.13 accepts, and adds levels, destinations, mixins and axioms.
//! Inference is by unification on a graph of types, with levels for generalisation (Rémy).
//! Types and values are named by [`Path`]s, which mean the same wherever they occur, so a later
//! phase resolves one by evaluating it. One [`Checker`] serves all the units of a program.

pub mod builtin;
mod checker;
mod constructors;
mod coverage;
pub mod decl;
mod declare;
mod display;
pub mod env;
mod format_literal;
mod infer;
mod let_rec;
mod lookup;
mod modules;
pub mod path;
mod solve;
mod type_expr;
pub mod typed;
pub mod typed_module;
pub mod types;
mod warnings;

pub use checker::Checker;
pub use declare::is_row_name;
pub use modules::UnitSource;
pub use path::{Ident, Path, UnitName};
pub use types::{Desc, Type, Types};

/// Checking stops at the first error in a definition, and resumes at the next definition.
pub type Result<T> = std::result::Result<T, mortise_source::Diagnostic>;
