//! Attributes and doc comments. A doc comment belongs to at most one declaration.

use std::ops::Range;

use mortise_source::Symbol;

use super::{Parsed, Parser};
use crate::ast::{Attribute, Attributes};
use crate::token::Token;

impl Parser<'_> {
    /// The attribute whose opening token is next.
    pub(super) fn attribute(&mut self) -> Parsed<Attribute> {
        let opener = self.bump();
        let name = self.separated(Token::Dot, Self::attribute_word)?.join(".");
        let name = Symbol::new(name.strip_prefix("ocaml.").unwrap_or(&name));
        let string = self.string().filter(|_| self.peek() == Token::CloseBracket).map(Into::into);
        let text = string.or_else(|| (self.peek() == Token::False).then(|| "false".into()));
        let mut depth: usize = 0;
        loop {
            match self.peek() {
                Token::CloseBracket | Token::CloseArray if depth > 0 => depth -= 1,
                Token::CloseBracket | Token::CloseArray | Token::EndOfFile => break,
                token => depth += usize::from(token.opens_square_bracket()),
            }
            self.bump();
        }
        self.close(Token::CloseBracket, opener)?;
        Ok(Attribute { name, text, span: self.since(opener) })
    }

    /// Keywords count as words here.
    fn attribute_word(&mut self) -> Parsed<&'static str> {
        if self.source(self.span()).starts_with(|first: char| first.is_alphabetic() || first == '_')
        {
            Ok(self.token_as_name().symbol.as_str())
        } else {
            Err(self.expected("an attribute name"))
        }
    }

    fn attributes_opened_by(&mut self, opener: Token) -> Parsed<Vec<Attribute>> {
        let mut list = Vec::new();
        while self.peek() == opener {
            list.push(self.attribute()?);
        }
        Ok(list)
    }

    /// Any number of `[@...]`.
    pub(super) fn attributes(&mut self) -> Parsed<Vec<Attribute>> {
        self.attributes_opened_by(Token::OpenAttribute)
    }

    /// Any number of `[@@...]`.
    pub(super) fn item_attributes(&mut self) -> Parsed<Vec<Attribute>> {
        self.attributes_opened_by(Token::OpenItemAttribute)
    }

    /// Consumes a keyword, and the attributes written directly after it.
    pub(super) fn keyword(&mut self) -> Parsed<Vec<Attribute>> {
        self.bump();
        if self.peek() == Token::Percent {
            return Err(self.unsupported("ppx extensions"));
        }
        self.attributes()
    }

    /// Consumes a declaration's keyword, with the doc comment before and the attributes after.
    pub(super) fn declaration_keyword(&mut self) -> Parsed<Attributes> {
        let doc = self.doc_before();
        Ok(Attributes { doc, list: self.keyword()? })
    }

    /// Adds what follows a declaration to what preceded it.
    pub(super) fn finish_declaration(&mut self, mut attributes: Attributes) -> Parsed<Attributes> {
        attributes.list.extend(self.item_attributes()?);
        attributes.doc = attributes.doc.or_else(|| self.doc_after());
        Ok(attributes)
    }

    /// The unclaimed doc comments between the last token and the next.
    fn docs_here(&self) -> &[Range<u32>] {
        let docs = &self.lexed.docs;
        let from = self.previous_end().max(self.docs_claimed);
        let later = &docs[docs.partition_point(|doc| doc.start < from)..];
        &later[..later.partition_point(|doc| doc.start < self.span().start)]
    }

    fn line_breaks(&self, gap: Range<u32>) -> usize {
        let bytes = &self.text[gap.start as usize..gap.end as usize];
        bytes.iter().filter(|&&byte| byte == b'\n').count()
    }

    fn claim(&mut self, doc: Range<u32>) -> Option<Box<str>> {
        self.docs_claimed = doc.end;
        let inside = self.text.get(doc.start as usize + 3..doc.end as usize - 2)?;
        Some(String::from_utf8_lossy(inside).trim().replace('\r', "").into())
    }

    pub(super) fn doc_before(&mut self) -> Option<Box<str>> {
        let doc = self.docs_here().last()?.clone();
        (self.line_breaks(doc.end..self.span().start) < 2).then(|| self.claim(doc))?
    }

    /// A doc comment on a line between two declarations goes with the second, unless that is a
    /// `val` or a constructor, whose comments follow them by custom.
    pub(super) fn doc_after(&mut self) -> Option<Box<str>> {
        let doc = self.docs_here().first()?.clone();
        let leads_next = self.line_breaks(doc.end..self.span().start) < 2
            && !matches!(
                self.peek(),
                Token::Val | Token::Bar | Token::CloseBrace | Token::End | Token::EndOfFile
            );
        match self.line_breaks(self.previous_end()..doc.start) {
            0 => self.claim(doc),
            1 if !leads_next => self.claim(doc),
            _ => None,
        }
    }
}
