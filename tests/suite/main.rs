//! The end-to-end tests, as one binary so that they link once. `tests/README.md` describes them.

mod axioms;
mod cases;
mod command;
mod destinations;
mod diff;
mod fuzz;
mod extended_ml;
mod hosts;
mod install;
mod library;
mod macro_libraries;
mod manual;
mod mixins;
mod mixml;
mod odd_files;
mod optimiser;
mod repl;
mod size;
mod staging;
mod support;
mod type_errors;
mod units;
