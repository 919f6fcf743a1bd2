//! Inference for expressions and patterns.
//!
//! Everything is checked against an expected type, which may be an unknown. What is known of it
//! chooses among constructors and fields, and makes a string into a format, so the order in which
//! parts are checked is observable: it is OCaml's. After an error nothing is restored here except
//! by the top-level definition that catches it.

mod apply;
mod axioms;
mod bindings;
mod block;
mod cases;
mod construct;
mod destinations;
mod disambiguate;
mod expr;
mod function;
mod guesses;
mod join;
mod mismatch;
mod pattern;
mod pattern_alias;
mod pattern_constructor;
mod records;
mod staging;
mod tail_calls;
mod toplevel;
mod unpacking;
mod values;
mod written;

use mortise_source::{Span, Symbol};

use crate::checker::Checker;
use crate::solve::Equation;
use crate::type_expr::TypeVariables;
use crate::types::Type;

/// What is known about the place being checked, besides the names in scope.
#[derive(Default)]
pub(crate) struct Inference {
    /// The variables of the last faulty definition of a structure, which have any type.
    pub faulty: Vec<crate::path::Ident>,
    pub tag_hashes: crate::solve::TagHashes,
    /// Those of the enclosing GADT patterns, oldest first.
    pub equations: Vec<Equation>,
    /// The number of the next type that such a pattern has to name.
    pub next_unknown: u32,
    pub variables: TypeVariables,
    pub guesses: Option<guesses::Guesses>,
    /// The tags in the patterns of the current definition, with the types that they were matched at.
    matched_tags: Vec<(Type, Symbol, Span)>,
    /// The names that the enclosing `let`s without `rec` are defining.
    pub defining: Vec<Symbol>,
    mode: staging::Mode,
    /// In an axiom, the types that it quantifies over.
    axiom: Option<Vec<(Span, Type)>>,
    /// The `_`s of the enclosing fills, with the types that they stand for.
    holes: mortise_source::Map<Span, Type>,
    /// The `?`s of the current definition, with the types that they need.
    placeholders: Vec<(Span, Type)>,
    /// The calls in the current definition that are marked `[@tailcall]`.
    tail_calls: Vec<Span>,
}

impl Checker {
    /// Runs `check` as if no expression were being checked.
    pub fn isolated<T>(&mut self, check: impl FnOnce(&mut Checker) -> T) -> T {
        let outer = (std::mem::take(&mut self.inference), std::mem::take(&mut self.expr_depth));
        let result = check(self);
        (self.inference, self.expr_depth) = outer;
        result
    }
}
