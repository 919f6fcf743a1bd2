//! Mortise compiles OCaml with typed macros, mixins, axioms and destinations to Rust or OCaml.
//!
//! A build script needs only [`Build`]. For anything else, a [`Session`] does what the `mortise`
//! command does:
//!
//! ```no_run
//! use mortise::{Options, Session, Style, Target, on_large_stack, render};
//!
//! let code = on_large_stack(|| {
//!     let mut session = Session::new(Options::default());
//!     let emitted = session.emit("main.mor".as_ref(), Target::OCaml, &Style::default());
//!     for diagnostic in session.take_diagnostics() {
//!         eprintln!("{}", render::short(&diagnostic, &session.sources()));
//!     }
//!     emitted.map(|emitted| emitted.code)
//! });
//! ```
//!
//! With `default-features = false` the crate brings none of the command's dependencies.

#![warn(missing_docs)]

mod builder;

mod files;
mod front_end;
mod long_arrays;
pub mod output;
mod pipeline;
pub mod render;
mod session;
mod stack;
pub mod top_level;
mod units;

pub use builder::{Build, BuildError};
pub use files::io_error;
pub use mortise_source::{Diagnostic, ErrorKind, Severity};
pub use pipeline::{optional_passes, stages};
pub use session::{Emitted, Options, Rejected, Session, Style, Target};
pub use stack::on_large_stack;
