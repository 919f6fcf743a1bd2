//! The syntax tree: OCaml 4.13 without objects, and the forms that `.mor` files add.
//!
//! Parentheses and `begin ... end` leave no node, though they widen the span. Operators are
//! applications of their names (`a + b` applies `+`, `-x` applies `~-`, `!r` applies `!`), and
//! puns are spelled out (`{ x }` is `{ x = x }`, `~x` is `~x:x`). The parser bounds the depth.

mod expr;
mod modules;
mod types;

use std::fmt;

pub use expr::*;
pub use modules::*;
pub use mortise_source::Label;
use mortise_source::{Span, Symbol};
pub use types::*;

/// An unqualified name and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A name that may be qualified.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LongIdent {
    Name(Symbol),
    /// `~M`: the module `M` at compile time. Only ever the leftmost part.
    Shifted(Symbol),
    Dot(Box<LongIdent>, Symbol),
    /// `F(X)`, in the paths of types and module types.
    Apply(Box<LongIdent>, Box<LongIdent>),
}

impl LongIdent {
    /// The rightmost name; for `F(X)`, that of `F`.
    pub fn last(&self) -> Symbol {
        match self {
            LongIdent::Name(name) | LongIdent::Shifted(name) | LongIdent::Dot(_, name) => *name,
            LongIdent::Apply(functor, _) => functor.last(),
        }
    }

    pub fn dot(self, name: Symbol) -> LongIdent {
        LongIdent::Dot(Box::new(self), name)
    }
}

impl fmt::Display for LongIdent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LongIdent::Name(name) => write!(f, "{name}"),
            LongIdent::Shifted(name) => write!(f, "~{name}"),
            LongIdent::Dot(module, name) => write!(f, "{module}.{name}"),
            LongIdent::Apply(functor, argument) => write!(f, "{functor}({argument})"),
        }
    }
}

/// A [`LongIdent`] and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub ident: LongIdent,
    pub span: Span,
}

impl From<Name> for Path {
    fn from(name: Name) -> Path {
        Path { ident: LongIdent::Name(name.symbol), span: name.span }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ident.fmt(f)
    }
}

/// A literal. A sign written directly on a number is part of it, and integers are in range.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// Already wrapped to 63 bits.
    Int(i64),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Float(f64),
    Char(u8),
    String(Box<[u8]>),
}

/// `[@name payload]`, with one, two or three `@`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Without any `ocaml.` prefix.
    pub name: Symbol,
    /// The payload, if it is a single string literal or `false`. Other payloads are dropped.
    pub text: Option<Box<str>>,
    pub span: Span,
}

/// The attributes and the doc comment of a declaration.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub list: Vec<Attribute>,
    /// The text between `(**` and `*)`, trimmed.
    pub doc: Option<Box<str>>,
}

impl Attributes {
    pub fn find(&self, name: &str) -> Option<&Attribute> {
        self.list.iter().find(|attribute| attribute.name == name)
    }
}
