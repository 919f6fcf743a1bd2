//! Strings, characters and comments. Any byte may stand in them, in any encoding.

use super::{Lexer, is_name_byte, starts_lowercase_name};
use crate::ast::Constant;
use crate::token::Token;

impl<'a> Lexer<'a> {
    pub(super) fn string(&mut self) -> Token {
        let start = self.at;
        self.at += 1;
        let mut bytes: Vec<u8> = Vec::new();
        while let Some(&byte) = self.rest().first() {
            self.at += 1;
            match byte {
                b'"' => return self.literal(Constant::String(bytes.into())),
                b'\\' => self.string_escape(&mut bytes),
                _ => bytes.push(byte),
            }
        }
        self.reject(self.error_at(start..start + 1, "this string is never closed"))
    }

    /// Reads what follows a backslash. An unknown escape stands for itself, as in OCaml.
    fn string_escape(&mut self, bytes: &mut Vec<u8>) {
        let returns = self.rest().iter().take_while(|&&byte| byte == b'\r').count();
        if self.peek(returns) == b'\n' {
            self.at += returns + 1;
            self.skip_while(|byte| byte == b' ' || byte == b'\t');
        } else if let Some(character) = self.unicode_escape() {
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
        } else {
            bytes.push(self.byte_escape().unwrap_or(b'\\'));
        }
    }

    fn unicode_escape(&mut self) -> Option<char> {
        let after = self.rest().strip_prefix(b"u{")?;
        let length = after.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        if length == 0 || after.get(length) != Some(&b'}') {
            return None;
        }
        let start = self.at - 1;
        self.at += length + 3;
        let character = digits_value(&after[..length], 16).and_then(char::from_u32);
        if character.is_none() || length > 6 {
            let message = format!("`{}` is not a Unicode scalar value", self.since(start));
            self.reject(self.error_at(start..self.at, message));
        }
        Some(character.unwrap_or_default())
    }

    fn byte_escape(&mut self) -> Option<u8> {
        let numeric = |digits, radix| digits_value(self.rest().get(digits)?, radix);
        let (length, value) = match self.peek(0) {
            byte @ (b'\\' | b'"' | b'\'' | b' ') => (1, u32::from(byte)),
            b'n' => (1, 10),
            b't' => (1, 9),
            b'b' => (1, 8),
            b'r' => (1, 13),
            b'x' => (3, numeric(1..3, 16)?),
            b'o' => (4, numeric(1..4, 8)?),
            _ => (3, numeric(0..3, 10)?),
        };
        let start = self.at - 1;
        self.at += length;
        if value > 255 {
            let message = format!("`{}` is above 255, the largest byte", self.since(start));
            self.reject(self.error_at(start..self.at, message));
        }
        Some(value as u8)
    }

    /// A character, or the `'` of a type variable.
    pub(super) fn character_or_quote(&mut self) -> Token {
        let start = self.at;
        let (length, byte) = match *self.rest() {
            [_, b'\\', ..] => return self.escaped_character(),
            [_, b'\r', b'\n', b'\'', ..] => (4, b'\n'),
            [_, byte, b'\'', ..] if byte != b'\'' => (3, byte),
            [_, 0x80..=0xff, ..] => {
                self.at += 1;
                self.skip_while(|byte| !byte.is_ascii());
                self.at += usize::from(self.peek(0) == b'\'');
                let error = self.error_at(start..self.at, "a `char` holds only one byte");
                return self.reject(error.help("write this character in a string"));
            }
            _ => {
                self.at += 1;
                return Token::Quote;
            }
        };
        self.at += length;
        self.literal(Constant::Char(byte))
    }

    fn escaped_character(&mut self) -> Token {
        let start = self.at;
        self.at += 2;
        match self.byte_escape() {
            Some(byte) if self.peek(0) == b'\'' => {
                self.at += 1;
                self.literal(Constant::Char(byte))
            }
            _ => {
                self.skip_while(is_name_byte);
                let error = self.error_at(start..self.at, "this is not a valid character escape");
                self.reject(
                    error.note(r#"the escapes are \\ \" \' \n \t \b \r \123 \xFF and \o377"#),
                )
            }
        }
    }

    /// The `id` of a `{id|` that starts here.
    fn quoted_string_delimiter(&self) -> Option<&'a [u8]> {
        let after = self.rest().strip_prefix(b"{")?;
        let length = after.iter().take_while(|&&byte| starts_lowercase_name(byte)).count();
        (after.get(length) == Some(&b'|')).then_some(&after[..length])
    }

    pub(super) fn at_quoted_string(&self) -> bool {
        self.quoted_string_delimiter().is_some()
    }

    /// Moves past `{id|...|id}`, or to the end of the file if it is not closed.
    fn quoted_contents(&mut self) -> Option<&'a [u8]> {
        let delimiter = self.quoted_string_delimiter()?;
        let closer = [b"|", delimiter, b"}"].concat();
        self.at += closer.len();
        let rest = self.rest();
        let length = rest.windows(closer.len()).position(|window| window == closer);
        self.at += length.map_or(rest.len(), |length| length + closer.len());
        Some(&rest[..length?])
    }

    pub(super) fn quoted_string(&mut self) -> Token {
        let start = self.at;
        match self.quoted_contents() {
            Some(contents) => self.literal(Constant::String(contents.into())),
            None => self.reject(self.error_at(start..start + 1, "this string is never closed")),
        }
    }

    pub(super) fn comment(&mut self) {
        let start = self.at;
        let is_doc = self.peek(2) == b'*' && !matches!(self.peek(3), b'*' | b')');
        let mut depth: usize = 0;
        while self.at < self.text.len() {
            match *self.rest() {
                [b'(', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'*', b')', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                [b'"', ..] => {
                    let quote = self.at;
                    if !self.skip_commented_string() {
                        return self.reject_string_in_comment(start, quote);
                    }
                }
                [b'{', ..] if self.at_quoted_string() => drop(self.quoted_contents()),
                [b'\'', b'\'', ..] => self.at += 2,
                [b'\'', b'\\', _, b'\'', ..] => self.at += 4,
                [b'\'', byte, b'\'', ..] if byte != b'\\' => self.at += 3,
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.skip_while(is_name_byte),
                _ => self.at += 1,
            }
            if depth == 0 {
                self.out.docs.extend(is_doc.then_some(start as u32..self.at as u32));
                return;
            }
        }
        self.reject(self.error_at(start..start + 2, "this comment is never closed"));
        self.out.truncated = true;
    }

    /// Says whether the string was closed.
    fn skip_commented_string(&mut self) -> bool {
        self.at += 1;
        while let Some(&byte) = self.rest().first() {
            self.at = self.text.len().min(self.at + if byte == b'\\' { 2 } else { 1 });
            if byte == b'"' {
                return true;
            }
        }
        false
    }

    fn reject_string_in_comment(&mut self, comment: usize, quote: usize) {
        let string = self.error_at(quote..quote + 1, "the string starts here");
        let error = self
            .error_at(comment..comment + 2, "this comment holds a string that is never closed")
            .label(string.span, string.message)
            .note("double quotes come in pairs even inside a comment");
        self.reject(error);
        self.out.truncated = true;
    }
}

fn digits_value(digits: &[u8], radix: u32) -> Option<u32> {
    digits.iter().try_fold(0_u32, |value, &digit| {
        value.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
    })
}
