//! The lexer, parser and syntax tree of `.ml`, `.mli`, `.mor` and `.mori` files.
//!
//! Input is any bytes. The answer is a tree no deeper than [`NESTING_LIMIT`] allows, or at least
//! one located error. Parsing recurses, so deep input needs the compiler's large stack.

pub mod ast;
mod dependencies;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;
use std::path::Path;

pub use dependencies::{Outline, scan_signature, scan_structure};
use mortise_source::{Diagnostic, FileId, Span};
use parser::Parser;
use token::Token;

/// How deep expressions, patterns, types and modules may nest, parentheses included.
pub const NESTING_LIMIT: u32 = 24_000;

/// What to tell the author of a plain OCaml file that uses Mortise's syntax.
pub const RENAME_HINT: &str = "this file uses Mortise syntax, but `.ml` and `.mli` files are plain \
                               OCaml: rename it to end in `.mor` or `.mori`";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    OCaml,
    Mortise,
}

impl Dialect {
    /// The dialect that a file's extension selects.
    pub fn of_path(path: &Path) -> Dialect {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("mor" | "mori") => Dialect::Mortise,
            _ => Dialect::OCaml,
        }
    }
}

/// Parses an implementation. After an error it resumes at the next top-level item.
pub fn parse_structure(
    text: &[u8],
    file: FileId,
    dialect: Dialect,
) -> Result<ast::Structure, Vec<Diagnostic>> {
    parse_with_hint(text, file, dialect, |parser| parser.implementation())
}

/// Parses an interface. After an error it resumes at the next top-level item.
pub fn parse_signature(
    text: &[u8],
    file: FileId,
    dialect: Dialect,
) -> Result<ast::Signature, Vec<Diagnostic>> {
    parse_with_hint(text, file, dialect, |parser| parser.interface())
}

/// Parses the whole items that lie in `range` of an interface.
pub fn parse_signature_part(
    text: &[u8],
    range: Range<usize>,
    file: FileId,
    dialect: Dialect,
) -> Result<ast::Signature, Vec<Diagnostic>> {
    Parser::run_from(range.start, &text[..range.end], file, dialect, |parser| parser.interface())
}

/// Parses what was typed at the REPL, with or without its `;;`.
pub fn parse_phrase(
    text: &[u8],
    file: FileId,
    dialect: Dialect,
) -> Result<ast::Phrase, Vec<Diagnostic>> {
    Parser::run(text, file, dialect, |parser| parser.phrase())
}

/// The offset just past the first `;;` that is outside comments, strings and `struct`s.
pub fn end_of_phrase(text: &[u8], dialect: Dialect) -> Option<usize> {
    let mut depth: usize = 0;
    for lexeme in lexer::lex(text, Span::NONE.file, dialect).lexemes {
        match lexeme.token {
            Token::Struct | Token::Sig | Token::Begin => depth += 1,
            Token::End => depth = depth.saturating_sub(1),
            Token::SemiSemi if depth == 0 => return Some(lexeme.end as usize),
            _ => {}
        }
    }
    None
}

/// Whether an implementation reads as Mortise with macros, axioms or the like in it. Such text
/// can also parse as OCaml (`macro` is then a variable), and fail only in the type checker.
pub fn uses_mortise_syntax(text: &[u8]) -> bool {
    let file = Span::NONE.file;
    let lexemes = lexer::lex(text, file, Dialect::Mortise).lexemes;
    lexemes.iter().any(|lexeme| lexeme.token.is_mortise_only())
        && parse_structure(text, file, Dialect::Mortise).is_ok()
}

fn parse_with_hint<T>(
    text: &[u8],
    file: FileId,
    dialect: Dialect,
    rule: fn(&mut Parser) -> T,
) -> Result<T, Vec<Diagnostic>> {
    Parser::run(text, file, dialect, rule).map_err(|mut errors| {
        if dialect == Dialect::OCaml
            && let Some(first) = errors.first_mut()
            && Parser::run(text, file, Dialect::Mortise, rule).is_ok()
        {
            first.help = Some(RENAME_HINT.into());
            errors.truncate(1);
        }
        errors
    })
}
