//! The end-to-end tests, as one binary so that they link once. `tests/README.md` describes them.

mod axioms;
mod cases;
mod command;
mod destinations;
mod diff;
mod emitted;
mod extended_ml;
mod fuzz;
mod hosts;
mod install;
mod library;
mod macro_libraries;
mod manual;
mod mixins;
mod mixml;
mod ocaml;
mod odd_files;
mod optimiser;
mod repl;
mod rust_library;
mod size;
mod staging;
mod support;
mod syntax_errors;
mod type_errors;
mod units;
