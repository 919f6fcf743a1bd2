//! From text to the kernel language: derived forms are expanded and names resolved while parsing.

pub mod ast;
mod declarations;
mod derived;
mod expressions;
mod lexer;
mod modules;
mod parser;
mod print;
mod types;

pub use lexer::NAMED_ESCAPES;
pub use parser::parse;
pub use print::print;
