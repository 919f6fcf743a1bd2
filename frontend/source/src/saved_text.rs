//! What editors, shells and web pages put in a file besides the program. Both lexers skip what is
//! harmless, and name the cause of what is not.

use crate::{Diagnostic, ErrorKind, FileId, Span};

pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The text after a byte-order mark and a `#!` line. The line break stays.
pub fn without_preamble(text: &[u8]) -> &[u8] {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    if !text.starts_with(b"#!") {
        return text;
    }
    &text[text.iter().position(|&byte| byte == b'\n').unwrap_or(text.len())..]
}

/// Refuses UTF-16 and UTF-32, with or without a byte-order mark.
pub fn check_encoding(text: &[u8], file: FileId) -> Result<(), Diagnostic> {
    let encoding = match text {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32",
        [0xff, 0xfe, ..]
        | [0xfe, 0xff, ..]
        | [1..=127, 0, 1..=127, 0, ..]
        | [0, 1..=127, 0, 1..=127, ..] => "UTF-16",
        _ => return Ok(()),
    };
    let message = format!("this file is saved as {encoding}");
    Err(Diagnostic::error(ErrorKind::Syntax, Span::start_of(file), message)
        .help("save it as UTF-8"))
}

/// The character at `start`, which begins no token, and an error that spans it.
pub fn stray_character(text: &[u8], file: FileId, start: usize) -> (char, Diagnostic) {
    let window = &text[start..text.len().min(start + 4)];
    let decoded = window.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    // A byte that is not UTF-8 most likely comes from Latin-1 or its Windows variant.
    let character = decoded.unwrap_or(match window.first().copied().unwrap_or(0) {
        0x91 | 0x92 => '’',
        0x93 | 0x94 => '”',
        byte => char::from(byte),
    });
    let end = start + decoded.map_or(1, char::len_utf8);
    let span = Span { file, start: start as u32, end: end as u32 };
    let (cause, help) = describe(character);
    (character, Diagnostic::error(ErrorKind::Syntax, span, cause).help(help))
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
