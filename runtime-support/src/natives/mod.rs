//! The natives: first-order functions that the standard library reaches as `"%name"`.
//!
//! Each has a row in the table of `mortise-core`, which gives its OCaml type. None panics on any
//! argument, and those called `unsafe_` do nothing, or give zero, outside their bounds.

mod boxed_ints;
mod channels;
mod float_text;
mod formatting;
mod math;
mod md5;
mod parsing;
mod strings;
mod system;

pub use boxed_ints::*;
pub use channels::*;
pub use float_text::*;
pub use formatting::*;
pub use math::*;
pub use md5::*;
pub use parsing::*;
pub use strings::*;
pub use system::*;

use super::{Fault, Int, NativeInt, Str, int};
