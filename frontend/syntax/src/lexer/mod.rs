//! Bytes to tokens. The lexer always reaches the end of its input: what it cannot read becomes
//! an error and a [`Token::Invalid`]. The last token is always [`Token::EndOfFile`].

mod numbers;
mod text;

use std::ops::Range;

use mortise_source::{Diagnostic, ErrorKind, FileId, Span, Symbol, saved_text};

use crate::Dialect;
use crate::ast::Constant;
use crate::token::{Level, Lexeme, Token};

#[derive(Default)]
pub struct Lexed {
    pub lexemes: Vec<Lexeme>,
    pub constants: Vec<Constant>,
    /// Doc comments, in order, with their delimiters.
    pub docs: Vec<Range<u32>>,
    pub errors: Vec<Diagnostic>,
    /// Whether an unclosed comment swallowed the end of the file.
    pub truncated: bool,
}

pub fn lex(text: &[u8], file: FileId, dialect: Dialect) -> Lexed {
    lex_from(0, text, file, dialect)
}

/// `first` is the offset at which to begin.
pub fn lex_from(first: usize, text: &[u8], file: FileId, dialect: Dialect) -> Lexed {
    let mortise = dialect == Dialect::Mortise;
    let checked = std::str::from_utf8(text).unwrap_or_default();
    let mut lexer =
        Lexer { text, checked, file, mortise, at: first, open_quotes: 0, out: Lexed::default() };
    lexer.out.lexemes.reserve((text.len() - first).min(1 << 16) / 3);
    if first == 0 {
        lexer.skip_preamble();
    }
    loop {
        lexer.skip_blanks();
        let start = lexer.at as u32;
        let token = lexer.token();
        lexer.out.lexemes.push(Lexeme { token, start, end: lexer.at as u32 });
        if token == Token::EndOfFile {
            return lexer.out;
        }
    }
}

struct Lexer<'a> {
    text: &'a [u8],
    /// The same text, if it is UTF-8, which spares checking each word.
    checked: &'a str,
    file: FileId,
    mortise: bool,
    at: usize,
    open_quotes: usize,
    out: Lexed,
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn starts_lowercase_name(byte: u8) -> bool {
    byte.is_ascii_lowercase() || byte == b'_'
}

fn is_operator_byte(byte: u8) -> bool {
    follows_dot_in_operator(byte) || matches!(byte, b'.' | b'<' | b'~')
}

fn follows_dot_in_operator(byte: u8) -> bool {
    matches!(
        byte,
        b'!' | b'$'
            | b'%'
            | b'&'
            | b'*'
            | b'+'
            | b'-'
            | b'/'
            | b':'
            | b'='
            | b'>'
            | b'?'
            | b'@'
            | b'^'
            | b'|'
    )
}

impl<'a> Lexer<'a> {
    /// Zero past the end.
    fn peek(&self, ahead: usize) -> u8 {
        self.text.get(self.at + ahead).copied().unwrap_or(0)
    }

    fn rest(&self) -> &'a [u8] {
        self.text.get(self.at..).unwrap_or_default()
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn utf8(&self, bytes: Range<usize>) -> Option<&'a str> {
        self.checked.get(bytes.clone()).or_else(|| std::str::from_utf8(self.text.get(bytes)?).ok())
    }

    /// The text from `start` to here, which the caller knows to be ASCII.
    fn since(&self, start: usize) -> &'a str {
        self.utf8(start..self.at).unwrap_or_default()
    }

    fn error_at(&self, bytes: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let span = Span { file: self.file, start: bytes.start as u32, end: bytes.end as u32 };
        Diagnostic::error(ErrorKind::Syntax, span, message)
    }

    fn reject(&mut self, error: Diagnostic) -> Token {
        self.out.errors.push(error);
        Token::Invalid
    }

    fn literal(&mut self, constant: Constant) -> Token {
        self.out.constants.push(constant);
        Token::Literal(self.out.constants.len() as u32 - 1)
    }

    fn skip_preamble(&mut self) {
        self.at = self.text.len();
        match saved_text::check_encoding(self.text, self.file) {
            Ok(()) => self.at -= saved_text::without_preamble(self.text).len(),
            Err(error) => self.out.errors.push(error),
        }
    }

    fn stray_character(&mut self) -> Token {
        let (character, error) = saved_text::stray_character(self.text, self.file, self.at);
        self.at = error.span.end as usize;
        // The rest of the word is part of the same mistake.
        if character.is_alphabetic() || matches!(character, '“' | '‘' | '„') {
            self.skip_while(|byte| is_name_byte(byte) || !byte.is_ascii());
        }
        self.reject(error)
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.peek(0) {
                b' ' | b'\t' | b'\n' | b'\r' | b'\x0c' => self.at += 1,
                b'(' if self.peek(1) == b'*' => self.comment(),
                b'#' if self.at_line_directive() => self.skip_while(|byte| byte != b'\n'),
                _ => return,
            }
        }
    }

    /// `# 12 "file"`, as generators leave behind.
    fn at_line_directive(&self) -> bool {
        let mut after = self.rest()[1..].iter().skip_while(|&&byte| byte == b' ' || byte == b'\t');
        (self.at == 0 || self.text[self.at - 1] == b'\n')
            && after.next().is_some_and(u8::is_ascii_digit)
    }

    fn token(&mut self) -> Token {
        if self.at >= self.text.len() {
            return Token::EndOfFile;
        }
        match self.peek(0) {
            b'a'..=b'z' | b'_' => self.lowercase_word(),
            b'A'..=b'Z' => Token::Capitalised(Symbol::new(self.word())),
            b'0'..=b'9' => self.number(),
            b'"' => self.string(),
            b'\'' => self.character_or_quote(),
            b'{' if self.at_quoted_string() => self.quoted_string(),
            b'~' | b'?' => self.label().unwrap_or_else(|| self.operator()),
            b'[' if self.mortise && self.rest().starts_with(b"[<<") => {
                self.at += 1;
                Token::OpenBracket
            }
            _ => self.punctuation().unwrap_or_else(|| self.operator()),
        }
    }

    fn word(&mut self) -> &'a str {
        let start = self.at;
        self.skip_while(is_name_byte);
        self.since(start)
    }

    fn lowercase_word(&mut self) -> Token {
        let word = self.word();
        match word {
            "let" | "and" if self.at_binding_operator() => {
                self.at += 1;
                self.skip_operator_tail(follows_dot_in_operator);
                if word == "let" { Token::LetOperator } else { Token::AndOperator }
            }
            "mod" | "land" | "lor" | "lxor" => Token::Infix(Level::Product),
            "lsl" | "lsr" | "asr" => Token::Infix(Level::Power),
            "or" => Token::Infix(Level::Disjunction),
            _ => Token::keyword(word)
                .or_else(|| self.mortise_keyword(word))
                .unwrap_or_else(|| Token::Lowercase(Symbol::new(word))),
        }
    }

    fn at_binding_operator(&self) -> bool {
        b"$&*+-/<=>@^|".contains(&self.peek(0)) && !self.at_staging_mark()
    }

    fn mortise_keyword(&self, word: &str) -> Option<Token> {
        let after_dot = self.out.lexemes.last().is_some_and(|last| last.token == Token::Dot);
        Token::mortise_keyword(word).filter(|_| self.mortise && !after_dot)
    }

    /// `~name:`, `?name:` or `~Module`.
    fn label(&mut self) -> Option<Token> {
        let (start, sigil, first) = (self.at, self.peek(0), self.peek(1));
        self.at += 1;
        let word = self.word();
        if self.mortise && sigil == b'~' && first.is_ascii_uppercase() {
            return Some(Token::Shifted(Symbol::new(word)));
        }
        if starts_lowercase_name(first) && self.peek(0) == b':' && Token::keyword(word).is_none() {
            self.at += 1;
            let name = Symbol::new(word);
            return Some(if sigil == b'~' {
                Token::Label(name)
            } else {
                Token::OptionalLabel(name)
            });
        }
        self.at = start;
        None
    }

    fn punctuation(&mut self) -> Option<Token> {
        let longest = match self.peek(0) {
            b'[' => 4,
            b'{' | b';' | b':' | b'.' | b'|' => 2,
            _ => 1,
        };
        let (length, token) = (1..=longest).rev().find_map(|length| {
            let text = self.utf8(self.at..self.at + length)?;
            Some((length, Token::punctuation(text)?))
        })?;
        self.at += length;
        Some(token)
    }

    fn at_quote_end(&self) -> bool {
        // `>>|]` can only be the end of a quote and of an array.
        let continues = self.peek(2) == b'=' || (self.peek(2) == b'|' && self.peek(3) != b']');
        self.rest().starts_with(b">>") && !continues
    }

    /// Whether `$`, `<<` or the `>>` of an open quote is here: no operator runs over those.
    fn at_staging_mark(&self) -> bool {
        self.mortise
            && (self.peek(0) == b'$'
                || self.rest().starts_with(b"<<")
                || (self.open_quotes > 0 && self.at_quote_end()))
    }

    fn skip_operator_tail(&mut self, wanted: impl Fn(u8) -> bool) {
        while wanted(self.peek(0)) && !self.at_staging_mark() {
            self.at += 1;
        }
    }

    fn operator(&mut self) -> Token {
        let (start, first) = (self.at, self.peek(0));
        if !is_operator_byte(first) && first != b'#' {
            return self.stray_character();
        }
        if self.at_staging_mark() || (self.mortise && self.at_quote_end()) {
            self.at += if first == b'$' { 1 } else { 2 };
        } else {
            self.at += 1;
            let takes_hash = matches!(first, b'!' | b'~' | b'?' | b'#');
            if first != b'.' || follows_dot_in_operator(self.peek(0)) {
                self.skip_operator_tail(|byte| {
                    is_operator_byte(byte) || (takes_hash && byte == b'#')
                });
            }
        }
        let text = self.since(start);
        let special = Token::mortise_symbol(text).filter(|_| self.mortise);
        match special {
            Some(Token::OpenQuote) => self.open_quotes += 1,
            Some(Token::CloseQuote) => self.open_quotes = self.open_quotes.saturating_sub(1),
            _ => {}
        }
        special.or_else(|| Token::symbol(text)).unwrap_or_else(|| classify_operator(text))
    }
}

fn classify_operator(text: &str) -> Token {
    Token::Infix(match text.as_bytes() {
        b"||" => Level::Disjunction,
        b"&" | b"&&" => Level::Conjunction,
        b"!=" => Level::Comparison,
        [b'!' | b'~' | b'?', ..] => return Token::PrefixOperator,
        [b'#', ..] => return Token::HashOperator,
        [b'.', ..] => return Token::DotOperator,
        [b'@' | b'^', ..] => Level::Concatenation,
        [b'+' | b'-', ..] => Level::Sum,
        [b'*', b'*', ..] => Level::Power,
        [b'*' | b'/' | b'%', ..] => Level::Product,
        _ => Level::Comparison,
    })
}
