//! The end-to-end tests, as one binary so that they link once. `tests/README.md` describes them.

mod cases;
mod command;
mod diff;
mod hosts;
mod install;
mod library;
mod macro_libraries;
mod manual;
mod mixml;
mod optimiser;
mod odd_files;
mod size;
mod support;
mod units;
