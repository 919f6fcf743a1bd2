//! A recursive-descent parser, with one function for each production.
//!
//! This file holds the cursor, the wording of errors and the bound on nesting. A production stops
//! at its first error; [`Parser::top_level`] then resumes at the next item that starts a line.

mod atoms;
mod attributes;
mod bindings;
mod declarations;
mod expr;
mod items;
mod modules;
mod names;
mod patterns;
mod types;

use mortise_source::{Diagnostic, ErrorKind, FileId, Span};

use crate::ast::Constant;
use crate::lexer::{Lexed, lex_from};
use crate::token::{Lexeme, Token};
use crate::{Dialect, NESTING_LIMIT};

/// Boxed, so that the frames of deeply nested input stay small.
type Parsed<T> = Result<T, Box<Diagnostic>>;

const MOST_ERRORS: usize = 20;

pub struct Parser<'a> {
    text: &'a [u8],
    file: FileId,
    mortise: bool,
    lexed: Lexed,
    at: usize,
    /// How many productions are open.
    depth: u32,
    /// The depth of the deepest leaf below the innermost open production.
    deepest: u32,
    in_axiom: bool,
    /// Doc comments that start before this offset belong to something already.
    docs_claimed: u32,
}

impl<'a> Parser<'a> {
    pub fn run<T>(
        text: &'a [u8],
        file: FileId,
        dialect: Dialect,
        rule: fn(&mut Parser) -> T,
    ) -> Result<T, Vec<Diagnostic>> {
        Parser::run_from(0, text, file, dialect, rule)
    }

    pub fn run_from<T>(
        first: usize,
        text: &'a [u8],
        file: FileId,
        dialect: Dialect,
        rule: fn(&mut Parser) -> T,
    ) -> Result<T, Vec<Diagnostic>> {
        let mut parser = Parser {
            text,
            file,
            mortise: dialect == Dialect::Mortise,
            lexed: lex_from(first, text, file, dialect),
            at: 0,
            depth: 0,
            deepest: 0,
            in_axiom: false,
            docs_claimed: 0,
        };
        let tree = rule(&mut parser);
        let mut errors = parser.lexed.errors;
        errors.sort_by_key(|error| error.span.start);
        errors.truncate(MOST_ERRORS);
        if errors.is_empty() { Ok(tree) } else { Err(errors) }
    }

    fn lexeme(&self, index: usize) -> Lexeme {
        let lexemes = &self.lexed.lexemes;
        lexemes[index.min(lexemes.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token {
        self.lexeme(self.at + distance).token
    }

    /// Whether nothing separates this token from the next.
    fn touches_next(&self) -> bool {
        self.lexeme(self.at).end == self.lexeme(self.at + 1).start
    }

    fn span(&self) -> Span {
        let Lexeme { start, end, .. } = self.lexeme(self.at);
        Span { file: self.file, start, end }
    }

    fn previous_end(&self) -> u32 {
        self.at.checked_sub(1).map_or(0, |index| self.lexeme(index).end)
    }

    /// From `start` to the last token consumed.
    fn since(&self, start: Span) -> Span {
        Span { end: self.previous_end().max(start.start), ..start }
    }

    fn source(&self, span: Span) -> std::borrow::Cow<'a, str> {
        String::from_utf8_lossy(&self.text[span.start as usize..span.end as usize])
    }

    fn bump(&mut self) -> Span {
        let span = self.span();
        self.at += usize::from(self.peek() != Token::EndOfFile);
        span
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    /// Whether the next token is the ordinary name `word`, which is special only here.
    fn at_word(&self, word: &str) -> bool {
        matches!(self.peek(), Token::Lowercase(name) if name == word)
    }

    fn peek_constant(&self) -> Option<&Constant> {
        match self.peek() {
            Token::Literal(index) => self.lexed.constants.get(index as usize),
            _ => None,
        }
    }

    fn constant(&mut self) -> Parsed<Constant> {
        let constant = self.peek_constant().cloned().ok_or_else(|| self.expected("a literal"))?;
        self.bump();
        Ok(constant)
    }

    /// Consumes a string literal, if one is next.
    fn string(&mut self) -> Option<String> {
        let Constant::String(bytes) = self.peek_constant()? else { return None };
        let text = String::from_utf8_lossy(bytes).into_owned();
        self.bump();
        Some(text)
    }

    fn expect(&mut self, token: Token) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", token.spelling())))
        }
    }

    /// Expects the token that ends the form which starts at `opener`.
    fn close(&mut self, token: Token, opener: Span) -> Parsed<()> {
        self.expect(token).map_err(|error| {
            let text = format!("this `{}` needs its `{}`", self.source(opener), token.spelling());
            Box::new(error.label(opener, text))
        })
    }

    /// One or more of `rule`, between `separator`s.
    fn separated<T>(
        &mut self,
        separator: Token,
        mut rule: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![rule(self)?];
        while self.eat(separator) {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// `rule`, then again for as long as `more` holds.
    fn one_or_more<T>(
        &mut self,
        more: impl Fn(&Self) -> bool,
        mut rule: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![rule(self)?];
        while more(self) {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// `rule`, if `token` introduces it.
    fn after<T>(
        &mut self,
        token: Token,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(token).then(|| rule(self)).transpose()
    }

    /// The opening token that is next, any number of `rule` between semicolons, and `closer`.
    fn bracketed<T>(
        &mut self,
        closer: Token,
        mut rule: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let opener = self.bump();
        let mut items = Vec::new();
        while self.peek() != closer {
            items.push(rule(self)?);
            if !self.eat(Token::Semi) {
                break;
            }
        }
        self.close(closer, opener)?;
        Ok(items)
    }

    /// Runs a production that may recurse.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let result = self.deepen().and_then(|()| rule(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(outer_deepest);
        result
    }

    /// Accounts for a loop that wraps what it has parsed so far in one more node.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
        let error = Diagnostic::error(ErrorKind::Limit, self.span(), message);
        Err(Box::new(error.help("give the inner parts names of their own")))
    }

    fn error(&self, span: Span, message: &str, help: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(ErrorKind::Syntax, span, message).help(help))
    }

    /// `features` is plural, such as "objects".
    fn unsupported(&self, features: &str) -> Box<Diagnostic> {
        let message = format!("{features} are not supported");
        Box::new(Diagnostic::error(ErrorKind::Unsupported, self.span(), message))
    }

    fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let token = self.peek();
        let (span, found) = match (token, self.peek_constant()) {
            (Token::OpenExtension, _) => return self.unsupported("ppx extensions"),
            (Token::EndOfFile, _) => {
                let end = self.previous_end();
                (Span { file: self.file, start: end, end }, "the end of the file".to_owned())
            }
            (_, Some(Constant::String(_))) => (self.span(), "a string".to_owned()),
            (_, Some(Constant::Char(_))) => (self.span(), "a character".to_owned()),
            _ => (self.span(), format!("`{}`", self.source(self.span()))),
        };
        let message = format!("expected {wanted}, found {found}");
        let mut error = Diagnostic::error(ErrorKind::Syntax, span, message);
        error.help = self.advice(token, wanted).map(Into::into);
        Box::new(error)
    }

    fn advice(&self, found: Token, wanted: &str) -> Option<String> {
        let word = found.spelling();
        let wants_name = wanted.ends_with("name") || wanted == "a pattern";
        let previous = self.lexeme(self.at.saturating_sub(1)).token;
        Some(match found {
            Token::Else if previous == Token::Semi || wanted.ends_with("definition") => {
                "a `;` ends the `then` branch: put several steps between `begin` and `end`".into()
            }
            _ if wants_name && Token::mortise_keyword(word).is_some() => {
                format!("`{word}` is reserved in `.mor` files: choose another name")
            }
            _ if wants_name && Token::keyword(word).is_some() && self.ahead(1) == Token::Equal => {
                format!("`{word}` is a keyword: choose another name")
            }
            Token::OpenQuote | Token::CloseQuote | Token::Dollar | Token::Fill
                if previous == Token::OpenParen =>
            {
                format!("`{word}` is not an ordinary operator in `.mor` files")
            }
            _ => return None,
        })
    }

    /// Items up to the end of the file. `item` learns whether a `;;` or nothing precedes it.
    fn top_level<T>(&mut self, item: fn(&mut Self, bool) -> Parsed<T>) -> Vec<T> {
        let mut items = Vec::new();
        let mut separated = true;
        let mut recovering = false;
        while self.peek() != Token::EndOfFile {
            if self.eat(Token::SemiSemi) {
                separated = true;
                continue;
            }
            let start = self.at;
            // Recovery can resume inside a `struct`, whose `end` is then no second mistake.
            let leftover = recovering && matches!(self.peek(), Token::End | Token::In);
            match item(self, separated || recovering) {
                Ok(parsed) => items.push(parsed),
                Err(error) => {
                    if !leftover && !self.lexer_has_complained() {
                        self.lexed.errors.push(*error);
                    }
                    self.skip_to_next_item(start);
                    recovering = true;
                }
            }
            separated = false;
        }
        items
    }

    fn lexer_has_complained(&self) -> bool {
        self.peek() == Token::Invalid || (self.peek() == Token::EndOfFile && self.lexed.truncated)
    }

    fn skip_to_next_item(&mut self, failed_item: usize) {
        self.in_axiom = false;
        self.at = self.at.max(failed_item + 1);
        while self.peek() != Token::EndOfFile {
            let starts_line = self.text[..self.span().start as usize].ends_with(b"\n");
            if starts_line && self.at_item_keyword() {
                return;
            }
            self.bump();
        }
    }
}
