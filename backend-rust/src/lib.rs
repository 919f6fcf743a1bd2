//! Prints residual Core as one file of typed, safe Rust.
//!
//! [`prepare`] rewrites what Rust has no form for, until only first-order generic functions and
//! monomorphic closures are left. [`analysis`] decides how values are held, which functions
//! return `Result`, and which parameters are borrowed. [`print`] writes the code, and [`runtime`]
//! adds the part of the runtime crate that it reaches.

mod analysis;
mod prepare;
mod print;
mod runtime;
mod unit;

use mortise_core::{Diagnostic, Program};

#[derive(Clone, Debug, Default)]
pub struct Options<'a> {
    /// Export the program's interface, and write no `main`.
    pub library: bool,
    /// Use the `mortise-runtime` crate instead of carrying a copy.
    pub shared_runtime: bool,
    /// The root file's name, for the opening comment.
    pub source_name: &'a str,
}

/// The Rust for `program`. The same program gives the same bytes.
pub fn emit(program: Program, options: &Options) -> Result<String, Diagnostic> {
    let mut unit = prepare::lower(program, options.library)?;
    let facts = analysis::analyse(&mut unit);
    print::file(&unit, &facts, options)
}
