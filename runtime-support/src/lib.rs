//! The run-time support for code that Mortise emits. The evaluator shares its strings, pointers
//! and natives.
//!
//! Emitted Rust carries the items of this crate that it reaches, copied into one module. So no
//! two items share a name, imports are `use std::...` or `use super::...`, and the code builds
//! under every edition. No value here is `Send`.

// First, since the other modules use their macros.
#[macro_use]
mod string;
#[macro_use]
mod value;

mod answer;
mod any;
pub mod arena;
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
mod held;
mod host;
mod int;
mod knot;
mod lazy;
mod list;
mod mix;
mod natives;
pub mod ocaml;
mod part;
mod process;
mod rc;
mod shorthand;
mod tail;
mod widened;
pub mod word;

pub use answer::*;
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
use heap::*;
pub use heap::{heap_bytes, stop_freeing};
pub use host::*;
pub use int::*;
pub use knot::*;
pub use lazy::*;
pub use list::*;
pub use mix::*;
pub use natives::*;
pub use part::*;
pub use process::*;
pub use rc::*;
pub use shorthand::*;
pub use string::*;
pub use tail::*;
pub use value::*;
pub use widened::*;

/// The source that emitted Rust is given a part of. A macro comes before its uses.
#[doc(hidden)]
pub const SOURCES: &[&str] = &[
    include_str!("string.rs"),
    include_str!("value.rs"),
    include_str!("rc.rs"),
    include_str!("heap.rs"),
    include_str!("block.rs"),
    include_str!("int.rs"),
    include_str!("list.rs"),
    include_str!("array.rs"),
    include_str!("held.rs"),
    include_str!("func.rs"),
    include_str!("tail.rs"),
    include_str!("answer.rs"),
    include_str!("exception.rs"),
    include_str!("any.rs"),
    include_str!("lazy.rs"),
    include_str!("global.rs"),
    include_str!("dest.rs"),
    include_str!("knot.rs"),
    include_str!("widened.rs"),
    include_str!("part.rs"),
    include_str!("derive.rs"),
    include_str!("shorthand.rs"),
    include_str!("compare.rs"),
    include_str!("mix.rs"),
    include_str!("fault.rs"),
    include_str!("describe.rs"),
    include_str!("process.rs"),
    include_str!("host.rs"),
    include_str!("natives/boxed_ints.rs"),
    include_str!("natives/channels.rs"),
    include_str!("natives/float_text.rs"),
    include_str!("natives/formatting.rs"),
    include_str!("natives/math.rs"),
    include_str!("natives/md5.rs"),
    include_str!("natives/parsing.rs"),
    include_str!("natives/strings.rs"),
    include_str!("natives/system.rs"),
];
