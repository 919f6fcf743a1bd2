//! The end-to-end tests, as one binary so that they link once. `tests/README.md` describes them.

mod cases;
mod command;
mod diff;
mod fuzz;
mod hosts;
mod install;
mod library;
mod macro_libraries;
mod manual;
mod mixml;
mod odd_files;
mod optimiser;
mod size;
mod staging;
mod support;
mod type_errors;
mod units;
