//! The text of identifiers and literals.

use std::fmt::Write;

use mortise_core::{Literal, Symbol};

use crate::Dialect;
use crate::names::Space;

/// OCaml's, up to version 5.3, without those that are operators.
const KEYWORDS: &str = "and as assert begin class constraint do done downto effect else end \
    exception external false for fun function functor if in include inherit initializer lazy let \
    match method module mutable new nonrec object of open private rec sig struct then to true try \
    type val virtual when while with _";
const MORTISE_KEYWORDS: [&str; 5] = ["macro", "axiom", "eqtype", "mixin", "alloc"];
const WORD_OPERATORS: [&str; 8] = ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"];

fn is_word_char(char: char) -> bool {
    char.is_ascii_alphanumeric() || matches!(char, '_' | '\'')
}

/// Whether a value of this name is written in parentheses when it stands alone.
pub fn is_operator(name: &str) -> bool {
    let symbolic = |char: char| "!$%&*+-./:<=>?@^|~#".contains(char);
    let rest = name.strip_prefix("let").or(name.strip_prefix("and")).unwrap_or(name);
    rest.starts_with(symbolic) || WORD_OPERATORS.contains(&name)
}

/// Whether a `.mor` file would read part of this operator as a quote, a splice or a fill.
fn is_mortise_token(operator: &str) -> bool {
    let closes = operator.strip_prefix(">>").is_some_and(|rest| !rest.starts_with(['=', '|']));
    closes || operator.contains('$') || operator.starts_with("<<") || operator == "<|"
}

/// `text` if the dialect allows it in `space`, and otherwise something like it.
pub fn identifier(space: Space, text: Symbol, dialect: Dialect) -> Symbol {
    let capital = matches!(space, Space::Constructor | Space::Module);
    match space {
        _ if dialect == Dialect::Core => return text,
        Space::Constructor if text == "[]" || text == "::" => return text,
        Space::Value if is_operator(&text) => {
            let reserved = dialect == Dialect::Mortise && is_mortise_token(&text);
            return if reserved { Symbol::new("op") } else { text };
        }
        _ => {}
    }
    let starts_well = |first: char| match capital {
        true => first.is_ascii_uppercase(),
        false => first.is_ascii_lowercase() || first == '_',
    };
    if text.starts_with(starts_well) && text.chars().all(is_word_char) {
        return unreserved(text, dialect);
    }
    let mut word: String =
        text.chars().map(|char| if is_word_char(char) { char } else { '_' }).collect();
    if !word.starts_with(|first: char| first.is_ascii_alphabetic()) {
        word.insert(0, 'x');
    }
    match capital {
        true => word[..1].make_ascii_uppercase(),
        false => word[..1].make_ascii_lowercase(),
    }
    unreserved(Symbol::new(&word), dialect)
}

/// `word`, with an underscore after it if the dialect reserves it.
pub fn unreserved(word: Symbol, dialect: Dialect) -> Symbol {
    thread_local! {
        static RESERVED: mortise_core::Set<Symbol> =
            KEYWORDS.split(' ').chain(WORD_OPERATORS).map(Symbol::new).collect();
    }
    let reserved = RESERVED.with(|words| words.contains(&word))
        || dialect == Dialect::Mortise && MORTISE_KEYWORDS.contains(&word.as_str());
    if reserved { Symbol::new(&format!("{word}_")) } else { word }
}

/// Assumes that a float is a number.
pub fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".to_owned(),
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Int32(value) => format!("{value}l"),
        Literal::Int64(value) => format!("{value}L"),
        Literal::NativeInt(value) => format!("{value}n"),
        Literal::Float(f64::INFINITY) => "1e999".to_owned(),
        Literal::Float(f64::NEG_INFINITY) => "-1e999".to_owned(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Char(byte) => character(*byte),
        Literal::String(bytes) => string(bytes),
    }
}

pub fn character(byte: u8) -> String {
    let mut text = String::from('\'');
    escape(byte, b'\'', &mut text);
    text + "'"
}

/// A string literal on one line. Letters outside ASCII stay legible.
pub fn string(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for char in chunk.valid().chars() {
            if char.is_alphanumeric() {
                text.push(char);
            } else {
                char.encode_utf8(&mut [0; 4])
                    .bytes()
                    .for_each(|byte| escape(byte, b'"', &mut text));
            }
        }
        chunk.invalid().iter().for_each(|&byte| escape(byte, b'"', &mut text));
    }
    text + "\""
}

fn escape(byte: u8, quote: u8, text: &mut String) {
    match byte {
        b'\n' => text.push_str("\\n"),
        b'\t' => text.push_str("\\t"),
        b'\r' => text.push_str("\\r"),
        _ if byte == b'\\' || byte == quote => text.extend(['\\', char::from(byte)]),
        b' '..=b'~' => text.push(char::from(byte)),
        _ => _ = write!(text, "\\{byte:03}"),
    }
}

/// `a`, `b`, ..., `z`, `a1`, ...
pub fn letter(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}
