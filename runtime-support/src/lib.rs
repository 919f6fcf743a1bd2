//! The run-time support for code that Mortise emits. The evaluator shares its strings, pointers
//! and natives.
//!
//! Emitted Rust carries the items of this crate that it reaches, copied into one module. So no
//! two items share a name, imports are `use std::...` or `use super::...`, and the code builds
//! under editions 2021 and 2024. No value here is `Send`.

mod block;
mod fault;
mod heap;
mod int;
mod mix;
mod process;
mod rc;
mod string;

pub use block::*;
pub use fault::*;
pub use heap::heap_bytes;
use heap::*;
pub use int::*;
pub use mix::*;
pub use process::*;
pub use rc::*;
pub use string::*;
