//! The syntax of format strings, as OCaml 4.13 reads them for `Printf`, `Format` and `Scanf`.
//!
//! The pieces keep their source text. Nothing here knows what a format is used for, so a piece
//! that only one of the three modules accepts is an error only when another one runs it.

/// One directive of a format, or a run of ordinary text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// With `%%` and `%@` decoded.
    Text(Vec<u8>),
    /// An indication for `Format`, which the other modules treat as text. The description of a box
    /// or a tag may hold conversions: it lies between `@[<` or `@{<`, and `>`.
    Layout(Vec<u8>),
    Value(Conversion),
    /// `%!`
    Flush,
    /// `%a`
    Custom,
    /// `%t`
    Thunk,
    /// `%r` or `%_r`
    Reader {
        skipped: bool,
    },
    /// `%{ ... %}`
    Shape(Vec<Piece>),
    /// `%( ... %)`
    Substitute(Vec<Piece>),
}

/// A directive that prints or reads one value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub kind: ValueKind,
    /// The text from `%` on, without a `_` flag. A string's includes any stop character (`%s@:`).
    pub spec: Vec<u8>,
    /// How many integer arguments come first, one for each `*`.
    pub stars: usize,
    /// Whether it has the flag `_`, and so takes no argument.
    pub skipped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Int,
    Int32,
    Int64,
    Nativeint,
    Float,
    String,
    Char,
    Bool,
    /// `%[ ... ]`
    CharSet,
}

/// Why a string is not a format, and at which byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatError {
    pub offset: usize,
    pub message: String,
}

const MAX_NESTING: usize = 64;

/// Splits a format into its pieces. No two `Text` pieces are adjacent.
pub fn parse(text: &[u8]) -> Result<Vec<Piece>, FormatError> {
    Parser { text, position: 0, depth: 0 }.pieces(None)
}

struct Parser<'a> {
    text: &'a [u8],
    position: usize,
    depth: usize,
}

fn push_text(pieces: &mut Vec<Piece>, byte: u8) {
    match pieces.last_mut() {
        Some(Piece::Text(text)) => text.push(byte),
        _ => pieces.push(Piece::Text(vec![byte])),
    }
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T, FormatError> {
        Err(FormatError { offset: self.position.saturating_sub(1), message: message.into() })
    }

    fn next(&mut self) -> Result<u8, FormatError> {
        let Some(&byte) = self.rest().first() else {
            return self.fail("the format ends in the middle of a conversion");
        };
        self.position += 1;
        Ok(byte)
    }

    fn eat(&mut self, choices: &[u8]) -> bool {
        let found = self.rest().first().is_some_and(|byte| choices.contains(byte));
        self.position += usize::from(found);
        found
    }

    fn eat_all(&mut self, choices: &[u8]) -> &'a [u8] {
        let start = self.position;
        while self.eat(choices) {}
        &self.text[start..self.position]
    }

    /// Reads to the end, or past `%` followed by `closer`.
    fn pieces(&mut self, closer: Option<u8>) -> Result<Vec<Piece>, FormatError> {
        let mut pieces = Vec::new();
        // Where the description of a box or a tag ends.
        let mut description_end = None;
        loop {
            match *self.rest() {
                [] => match closer.map(char::from) {
                    Some(closer) => return self.fail(format!("a `%{closer}` is missing")),
                    None => return Ok(pieces),
                },
                [b'%', byte, ..] if Some(byte) == closer => {
                    self.position += 2;
                    return Ok(pieces);
                }
                [b'%', ..] => self.directive(&mut pieces)?,
                [b'@', b'[' | b'{', b'<', ref after @ ..] if after.contains(&b'>') => {
                    pieces.push(self.layout(3));
                    let length = after.iter().position(|&byte| byte == b'>');
                    description_end = length.map(|length| self.position + length);
                }
                [b'>', ..] if description_end == Some(self.position) => pieces.push(self.layout(1)),
                [b'@', b'%', b'%', ..] => {
                    pieces.push(self.layout(2));
                    self.position += 1;
                }
                [b'@', indication, ..] if indication != b'%' => {
                    let length = self.indication_length(indication);
                    pieces.push(self.layout(length));
                }
                [byte, ..] => {
                    push_text(&mut pieces, byte);
                    self.position += 1;
                }
            }
        }
    }

    fn layout(&mut self, length: usize) -> Piece {
        let piece = Piece::Layout(self.rest()[..length].to_vec());
        self.position += length;
        piece
    }

    /// `@;<width offset>` and `@<size>` are longer than two bytes, if they are well formed.
    fn indication_length(&self, indication: u8) -> usize {
        let mut ahead = Parser { position: self.position + 2, ..*self };
        let most_numbers = match indication {
            b';' if ahead.eat(b"<") => 2,
            b'<' => 1,
            _ => return 2,
        };
        for _ in 0..most_numbers {
            ahead.eat_all(b" ");
            ahead.eat(b"-");
            if ahead.eat_all(b"0123456789").is_empty() {
                break;
            }
            ahead.eat_all(b" ");
            if ahead.eat(b">") {
                return ahead.position - self.position;
            }
        }
        2
    }

    /// Reads a width or a precision, and tells whether it is `*`.
    fn size(&mut self) -> Result<bool, FormatError> {
        match self.eat_all(b"0123456789").len() {
            0 => Ok(self.eat(b"*")),
            1..18 => Ok(false),
            _ => self.fail("this size is larger than any string"),
        }
    }

    fn directive(&mut self, pieces: &mut Vec<Piece>) -> Result<(), FormatError> {
        self.position += 1;
        let skipped = self.eat(b"_");
        let start = self.position;
        self.eat_all(b"0-+# ");
        let mut stars = usize::from(self.size()?);
        if self.eat(b".") {
            self.eat(b"+-");
            stars += usize::from(self.size()?);
        }
        let kind = match self.next()? {
            b'l' if self.eat(b"diuxXo") => ValueKind::Int32,
            b'L' if self.eat(b"diuxXo") => ValueKind::Int64,
            b'n' if self.eat(b"diuxXo") => ValueKind::Nativeint,
            b'd' | b'i' | b'u' | b'x' | b'X' | b'o' | b'l' | b'L' | b'n' | b'N' => ValueKind::Int,
            b'f' | b'e' | b'E' | b'g' | b'G' | b'F' | b'h' | b'H' => ValueKind::Float,
            b's' | b'S' => ValueKind::String,
            b'c' | b'C' => ValueKind::Char,
            b'b' | b'B' => ValueKind::Bool,
            b'[' => self.char_set()?,
            letter => return self.special(letter, skipped, pieces),
        };
        if stars > 0 && (skipped || matches!(kind, ValueKind::Char | ValueKind::CharSet)) {
            return self.fail("this conversion cannot take `*`");
        }
        let stop = match (self.text[self.position - 1], self.rest()) {
            (b's' | b']', [b'@', b'%', b'%', ..]) => 2,
            (b's' | b']', [b'@', stop, ..]) if *stop != b'%' => 2,
            _ => 0,
        };
        // A counter's size has no effect.
        let is_counter = kind == ValueKind::Int && b"lLnN".contains(&self.text[self.position - 1]);
        let start = if is_counter && stars == 0 { self.position - 1 } else { start };
        let spec = [b"%", &self.text[start..self.position + stop]].concat();
        pieces.push(Piece::Value(Conversion { kind, spec, stars, skipped }));
        Ok(())
    }

    /// A `]` that comes first belongs to the set.
    fn char_set(&mut self) -> Result<ValueKind, FormatError> {
        self.eat(b"^");
        self.next()?;
        while self.next()? != b']' {}
        Ok(ValueKind::CharSet)
    }

    /// A directive that converts no value of a base type.
    fn special(
        &mut self,
        letter: u8,
        skipped: bool,
        pieces: &mut Vec<Piece>,
    ) -> Result<(), FormatError> {
        match letter {
            b'r' => pieces.push(Piece::Reader { skipped }),
            b'%' | b'@' | b',' | b'!' | b'a' | b't' | b'{' | b'(' if skipped => {
                return self.fail(format!("`%{}` cannot take the flag `_`", char::from(letter)));
            }
            b'%' | b'@' => push_text(pieces, letter),
            b',' => {}
            b'!' => pieces.push(Piece::Flush),
            b'a' => pieces.push(Piece::Custom),
            b't' => pieces.push(Piece::Thunk),
            b'{' => pieces.push(Piece::Shape(self.nested(b'}')?)),
            b'(' => pieces.push(Piece::Substitute(self.nested(b')')?)),
            _ => return self.fail(format!("`%{}` is not a conversion", letter.escape_ascii())),
        }
        Ok(())
    }

    fn nested(&mut self, closer: u8) -> Result<Vec<Piece>, FormatError> {
        if self.depth == MAX_NESTING {
            return self.fail("formats are nested too deeply");
        }
        self.depth += 1;
        let pieces = self.pieces(Some(closer));
        self.depth -= 1;
        pieces
    }
}
