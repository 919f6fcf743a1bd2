//! The run-time support for code that Mortise emits. The evaluator shares its strings, pointers
//! and natives.
//!
//! Emitted Rust carries the items of this crate that it reaches, copied into one module. So no
//! two items share a name, imports are `use std::...` or `use super::...`, and the code builds
//! under editions 2021 and 2024. No value here is `Send`.

// First, since the other modules use their macros.
#[macro_use]
mod string;
#[macro_use]
mod value;

mod any;
mod array;
mod block;
mod compare;
mod derive;
mod describe;
mod dest;
mod exception;
mod fault;
mod func;
mod global;
mod heap;
mod int;
mod knot;
mod lazy;
mod list;
mod mix;
mod natives;
pub mod ocaml;
mod process;
mod rc;
mod tail;
pub mod word;

pub use any::*;
pub use array::*;
pub use block::*;
pub use compare::*;
pub use describe::*;
pub use dest::*;
pub use exception::*;
pub use fault::*;
pub use func::*;
pub use global::*;
pub use heap::heap_bytes;
use heap::*;
pub use int::*;
pub use knot::*;
pub use lazy::*;
pub use list::*;
pub use mix::*;
pub use natives::*;
pub use process::*;
pub use rc::*;
pub use string::*;
pub use tail::*;
pub use value::*;
