//! The evaluator of Core, which serves `run`, splices, `test` and the REPL.
//!
//! Each top-level statement is translated and run before the next is looked at, so every global
//! is a constant to the code that uses it. Translation has three steps: [`lower`] resolves
//! variables to slots and compiles patterns, [`moves`] finds last uses, and [`link`] builds a
//! tree of Rust closures. Running that tree recurses on the native stack, and checks it.

mod call;
mod compare;
mod context;
mod describe;
mod hash;
mod host;
mod ir;
mod link;
mod lower;
mod machine;
mod moves;
mod natives;
mod program;
mod stop;
pub mod value;

pub use describe::describe_exception;
pub use host::{Call, Caller, Host, PlainHost};
pub use machine::{Limits, Machine, declare_stack};
pub use mortise_runtime::word::Boxed;
pub use mortise_runtime::{Int, Str, flush_all_channels, int, set_arguments};
pub use program::run_program;
pub use stop::{Limit, Stop};
pub use value::{Value, to_literal};
