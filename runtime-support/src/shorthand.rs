//! Small functions that keep emitted code short.

use super::{Fault, Int, Str, Value, int};

/// Gives an expression the type that Rust could not infer.
#[inline(always)]
pub fn typed<T>(value: T) -> T {
    value
}

/// OCaml's `==`.
#[inline(always)]
pub fn same<T: Value>(left: &T, right: &T) -> bool {
    left.same(right)
}

/// The elements of a long literal.
pub fn table<T: Copy>(items: &[T]) -> Vec<T> {
    items.to_vec()
}

pub fn int_table(items: &[i64]) -> Vec<Int> {
    items.iter().copied().map(int).collect()
}

pub fn string_table(items: &[&[u8]]) -> Vec<Str> {
    items.iter().copied().map(Str::new).collect()
}

/// A function of `Expr` that has no meaning at run time.
pub fn compile_time_only<T>(name: &'static str, _argument: T) -> std::result::Result<Str, Fault> {
    Err(Fault::Failure(name.into()))
}

/// Has `rustc` meet a function before its callers, and so keeps its own recursion shallow.
#[inline(never)]
pub fn compile_first(function: *const ()) {
    std::hint::black_box(function);
}
