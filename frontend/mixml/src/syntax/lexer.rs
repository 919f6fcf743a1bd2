//! Bytes to tokens. The longest token wins, and a keyword or fixed symbol wins a tie.

use mortise_source::{Diagnostic, ErrorKind, FileId, Span, Symbol, saved_text};

use crate::Fallible;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Name(Symbol),
    /// `is_index` when written in plain decimal digits, as `#n` and `@n` need.
    Int {
        value: i64,
        is_index: bool,
    },
    String(Vec<u8>),
    /// A keyword or a fixed symbol.
    Fixed(&'static str),
    End,
}

const RESERVED: [&str; 48] = [
    "bool",
    "case",
    "data",
    "do",
    "else",
    "export",
    "false",
    "fn",
    "forall",
    "if",
    "import",
    "in",
    "int",
    "let",
    "link",
    "module",
    "new",
    "of",
    "out",
    "print",
    "seals",
    "string",
    "then",
    "true",
    "type",
    "unit",
    "val",
    "with",
    "end",
    "fun",
    "open",
    "rec",
    "signature",
    "where",
    "!",
    "@",
    "#",
    "+",
    "++",
    "-",
    "->",
    ":",
    ":>",
    "<",
    "=",
    "==",
    "=>",
    "|",
];
const PUNCTUATION: [&str; 10] = ["(", ")", "[", "]", "{", "}", ",", ".", ";", "_"];
const SYMBOLIC: &[u8] = b"!%&$#+-/:<=>?@\\~`|*^";
/// The escapes that are one letter, with the bytes they stand for.
pub const NAMED_ESCAPES: [(u8, u8); 9] = [
    (b'a', 7),
    (b'b', 8),
    (b't', 9),
    (b'n', 10),
    (b'v', 11),
    (b'f', 12),
    (b'r', 13),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

/// The tokens of `text`, the last of which is [`Token::End`].
pub fn tokenize(file: FileId, text: &[u8]) -> Fallible<Vec<(Token, Span)>> {
    saved_text::check_encoding(text, file)?;
    let position = text.len() - saved_text::without_preamble(text).len();
    let mut lexer = Lexer { file, text, position };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks_and_comments()?;
        let start = lexer.position;
        let Some(&first) = text.get(start) else {
            let last_end = tokens.last().map_or(0, |(_, span): &(Token, Span)| span.end);
            tokens.push((Token::End, Span { file, start: last_end, end: last_end }));
            return Ok(tokens);
        };
        tokens.push((lexer.token(first)?, lexer.span_from(start)));
    }
}

struct Lexer<'a> {
    file: FileId,
    text: &'a [u8],
    position: usize,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        self.text.get(self.position..).unwrap_or_default()
    }

    fn span_from(&self, start: usize) -> Span {
        let end = self.position.min(self.text.len());
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn error<T>(&self, start: usize, message: &str) -> Fallible<T> {
        Err(Diagnostic::error(ErrorKind::Syntax, self.span_from(start), message).into())
    }

    fn eat(&mut self, prefix: &[u8]) -> bool {
        let found = self.rest().starts_with(prefix);
        self.position += if found { prefix.len() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().take_while(|&&byte| wanted(byte)).count();
        self.position += length;
        &rest[..length]
    }

    fn skip_blanks_and_comments(&mut self) -> Fallible<()> {
        let mut open_comments = Vec::new();
        loop {
            self.take_while(is_blank);
            let start = self.position;
            if self.eat(b"(*)") {
                self.take_while(|byte| byte != b'\n');
            } else if self.eat(b"(*") {
                open_comments.push(start);
            } else if let Some(&outermost) = open_comments.first() {
                if self.rest().is_empty() {
                    self.position = outermost + 2;
                    return self.error(outermost, "this comment is never closed");
                } else if self.eat(b"*)") {
                    open_comments.pop();
                } else {
                    self.position += 1;
                }
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self, first: u8) -> Fallible<Token> {
        match self.rest() {
            [b'0'..=b'9', ..] | [b'~', b'0'..=b'9', ..] => self.integer(),
            [b'"', ..] => self.string(),
            [b'a'..=b'z' | b'A'..=b'Z' | b'\'', ..] => Ok(word(
                self.take_while(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte)),
            )),
            _ if !first.is_ascii() => {
                Err(saved_text::stray_character(self.text, self.file, self.position).1.into())
            }
            _ if SYMBOLIC.contains(&first) => {
                Ok(word(self.take_while(|byte| SYMBOLIC.contains(&byte))))
            }
            _ => {
                self.position += 1;
                match PUNCTUATION.into_iter().find(|mark| mark.as_bytes() == [first]) {
                    Some(mark) => Ok(Token::Fixed(mark)),
                    None => self.error(self.position - 1, "this character is not part of MixML"),
                }
            }
        }
    }

    fn integer(&mut self) -> Fallible<Token> {
        let start = self.position;
        let is_negative = self.eat(b"~");
        let is_hex = matches!(self.rest(), [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit());
        self.position += if is_hex { 2 } else { 0 };
        let radix = if is_hex { 16 } else { 10 };
        let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
        let is_real = matches!(
            self.rest(),
            [b'.' | b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'~', b'0'..=b'9', ..]
        );
        if is_real && !is_hex {
            return self.error(start, "MixML has no real numbers");
        }
        let value = number(digits, radix).map(|size| if is_negative { -size } else { size });
        match value.filter(|value| value.abs() < 1 << 62) {
            Some(value) => Ok(Token::Int { value, is_index: !is_negative && !is_hex }),
            None => self.error(start, "this integer does not fit in 63 bits"),
        }
    }

    fn string(&mut self) -> Fallible<Token> {
        let start = self.position;
        self.position += 1;
        let mut bytes = Vec::new();
        loop {
            let here = self.position;
            let Some(&byte) = self.rest().first().filter(|&&byte| byte != b'\n') else {
                return self.error(start, "this string is not closed on its line");
            };
            self.position += 1;
            match byte {
                b'"' => return Ok(Token::String(bytes)),
                b'\\' if self.skip_gap() => {}
                b'\\' => match self.escape() {
                    Some(escaped) => bytes.push(escaped),
                    None => return self.error(here, "this escape does not stand for a byte"),
                },
                _ if byte.is_ascii_control() => {
                    return self.error(here, "a control character in a string must be escaped");
                }
                _ => bytes.push(byte),
            }
        }
    }

    /// Skips blanks and the backslash that ends them, if that is what follows.
    fn skip_gap(&mut self) -> bool {
        let start = self.position;
        let blanks = self.take_while(|byte| is_blank(byte) && byte != b'\n');
        let is_gap = !blanks.is_empty() && self.eat(b"\\");
        if !is_gap {
            self.position = start;
        }
        is_gap
    }

    fn escape(&mut self) -> Option<u8> {
        let rest = self.rest();
        let (length, code) = match rest {
            [b'^', control @ b'@'..=b'_', ..] => (2, i64::from(control - b'@')),
            [b'0'..=b'9', ..] => (3, number(rest.get(..3)?, 10)?),
            [b'u', ..] => (5, number(rest.get(1..5)?, 16)?),
            [letter, ..] => (1, NAMED_ESCAPES.iter().find(|(name, _)| name == letter)?.1.into()),
            [] => return None,
        };
        self.position += length;
        u8::try_from(code).ok()
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | 9..=13)
}

fn word(bytes: &[u8]) -> Token {
    match RESERVED.into_iter().find(|reserved| reserved.as_bytes() == bytes) {
        Some(reserved) => Token::Fixed(reserved),
        None => Token::Name(Symbol::new(&String::from_utf8_lossy(bytes))),
    }
}

fn number(digits: &[u8], radix: u32) -> Option<i64> {
    digits.iter().try_fold(0_i64, |value, &digit| {
        value.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    })
}
