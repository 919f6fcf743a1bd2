//! The ways in which evaluation ends without a value.

use std::fmt;

use mortise_core::{Diagnostic, Span, VarId};

use crate::{Value, describe_exception};

#[derive(Clone, Debug)]
pub enum Stop {
    /// An exception that nothing handled.
    Raised(Value),
    Exit(i32),
    Limit(Limit),
    /// Sandboxed code called the primitive of this name.
    Forbidden(&'static str),
    /// A `?` was evaluated.
    NoCode(Span),
    /// The code uses a variable that the machine has not been given.
    Unbound(VarId),
    /// The [`crate::Host`] refused a call.
    Host(Box<Diagnostic>),
    Interrupted,
    /// The code did what the front end's checks rule out, such as filling a destination twice.
    Broken(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Fuel,
    Depth,
    Memory,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Raised(exception) => write!(f, "exception {}", describe_exception(exception)),
            Stop::Exit(status) => write!(f, "the code called `exit {status}`"),
            Stop::Limit(Limit::Fuel) => f.write_str("the code took too many steps"),
            Stop::Limit(Limit::Depth) => f.write_str("the code recursed too deeply"),
            Stop::Limit(Limit::Memory) => f.write_str("the code used too much memory"),
            Stop::Forbidden(primitive) => write!(f, "the code called `{primitive}`"),
            Stop::NoCode(_) => f.write_str("the code reached a `?`"),
            Stop::Unbound(_) => f.write_str("the code uses a variable that has no value here"),
            Stop::Host(diagnostic) => f.write_str(&diagnostic.message),
            Stop::Interrupted => f.write_str("interrupted"),
            Stop::Broken(what) => f.write_str(what),
        }
    }
}
