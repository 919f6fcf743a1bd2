//! Bytes that cannot start a token. Editors and web pages put most of them there, so the message
//! names the cause.

use super::{Lexer, is_name_byte};
use crate::token::Token;

impl Lexer<'_> {
    /// Gives up on a file in UTF-16 or UTF-32, with or without a byte-order mark.
    pub(super) fn reject_wide_encoding(&mut self) {
        let encoding = match self.text {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32",
            [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
            | [1..=127, 0, 1..=127, 0, ..]
            | [0, 1..=127, 0, 1..=127, ..] => "UTF-16",
            _ => return,
        };
        let error = self.error_at(0..0, format!("this file is saved as {encoding}"));
        self.reject(error.help("save it as UTF-8"));
        self.at = self.text.len();
    }

    pub(super) fn stray_character(&mut self) -> Token {
        let start = self.at;
        let window = &self.rest()[..self.rest().len().min(4)];
        let decoded = window.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        // A byte that is not UTF-8 most likely comes from Latin-1 or its Windows variant.
        let character = decoded.unwrap_or(match self.peek(0) {
            0x91 | 0x92 => '’',
            0x93 | 0x94 => '”',
            byte => char::from(byte),
        });
        self.at += decoded.map_or(1, char::len_utf8);
        let (cause, help) = describe(character);
        let error = self.error_at(start..self.at, cause).help(help);
        if character.is_alphabetic() || matches!(character, '“' | '‘' | '„') {
            self.skip_while(|byte| is_name_byte(byte) || !byte.is_ascii());
        }
        self.reject(error)
    }
}

fn describe(character: char) -> (String, &'static str) {
    let code = format!("U+{:04X}", u32::from(character));
    let (what, help) = match character {
        '“' | '”' | '„' | '«' | '»' => ("a typographic quote", "write a straight `\"`"),
        '‘' | '’' | '´' | '′' => ("a typographic quote", "write a straight `'`"),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a no-break space", "write an ordinary space"),
        '–' | '—' | '−' | '‐' => ("a typographic dash", "write `-`"),
        '\u{feff}' => ("a byte-order mark", "delete it"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => ("an invisible character", "delete it"),
        _ if character.is_whitespace() => ("a special space", "write an ordinary space"),
        _ if character.is_control() => ("a control character", "delete it"),
        _ => {
            let cause = format!("`{character}` ({code}) can stand only in a string or a comment");
            return (cause, "names are made of ASCII letters, digits, `_` and `'`");
        }
    };
    (format!("{what} ({code}) can stand only in a string or a comment"), help)
}
