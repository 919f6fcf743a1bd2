//! The lexer, parser and syntax tree of `.ml`, `.mli`, `.mor` and `.mori` files.

pub mod ast;
