//! Parses types and kinds.

use mortise_source::Span;

use super::ast::{Arity, Binder, Type, TypeKind};
use super::lexer::Token;
use super::parser::Parser;
use crate::Fallible;

impl Parser {
    pub fn kind(&mut self) -> Fallible<Arity> {
        self.expect("#")?;
        let arity = match self.peek() {
            Token::Int { .. } => self.index()?,
            Token::Fixed("->") => 1,
            _ => return Ok(0),
        };
        self.expect("->")?;
        self.expect("#")?;
        Ok(arity)
    }

    /// The kind `#`, which is the only one that can follow parameters.
    pub fn base_kind(&mut self) -> Fallible<Arity> {
        self.expect("#").map(|()| 0)
    }

    /// Parses `[a, b]`, and leaves the names in scope.
    pub fn type_parameters(&mut self) -> Fallible<Vec<Binder>> {
        let binders = self.list(("[", "]"), Self::new_name)?;
        binders.iter().for_each(|binder| self.bind(*binder));
        Ok(binders)
    }

    pub fn type_arguments(&mut self) -> Fallible<Vec<Type>> {
        self.list(("[", "]"), Self::ty)
    }

    pub fn ty(&mut self) -> Fallible<Type> {
        let start = self.here();
        let quantify = match self.peek_fixed() {
            "forall" => TypeKind::Forall,
            "fn" => TypeKind::Function,
            _ => return self.arrow_type(),
        };
        self.advance();
        self.nested(|parser| {
            let binders = parser.type_parameters()?;
            parser.expect("->")?;
            let body = parser.ty()?;
            Ok(parser.node(start, quantify(binders, Box::new(body))))
        })
    }

    fn arrow_type(&mut self) -> Fallible<Type> {
        let start = self.here();
        self.nested(|parser| {
            let domain = parser.applied_type()?;
            let Some(range) = parser.after("->", Self::arrow_type)? else { return Ok(domain) };
            Ok(parser.node(start, TypeKind::Arrow(Box::new(domain), Box::new(range))))
        })
    }

    pub fn applied_type(&mut self) -> Fallible<Type> {
        let start = self.here();
        let mut applied = self.type_atom()?;
        while self.peek_fixed() == "[" {
            self.deepen()?;
            let arguments = self.type_arguments()?;
            applied = self.node(start, TypeKind::Apply(Box::new(applied), arguments));
        }
        Ok(applied)
    }

    fn type_atom(&mut self) -> Fallible<Type> {
        let start = self.here();
        let kind = if self.at_name() || self.eat("!") {
            TypeKind::Of(Box::new(self.module_atom()?))
        } else if self.eat("int") {
            TypeKind::Int
        } else if self.eat("string") {
            TypeKind::String
        } else if self.eat("bool") {
            return Ok(self.bool_type(start));
        } else if self.eat("(") {
            return self.parenthesised_type(start);
        } else if matches!(self.peek_fixed(), "forall" | "fn") {
            return Err(self.unexpected("a simple type").help("put it in parentheses").into());
        } else {
            return self.expected("a type");
        };
        Ok(self.node(start, kind))
    }

    fn parenthesised_type(&mut self, start: Span) -> Fallible<Type> {
        if self.eat(")") {
            return Ok(self.node(start, TypeKind::Tuple(Vec::new())));
        }
        let first = self.ty()?;
        if self.eat(")") {
            return Ok(first);
        }
        let is_variant = self.peek_fixed() == "|";
        let mut parts = vec![first];
        while self.eat(if is_variant { "|" } else { "," }) {
            parts.push(self.ty()?);
        }
        self.expect(")")?;
        Ok(self.node(
            start,
            if is_variant { TypeKind::Variant(parts) } else { TypeKind::Tuple(parts) },
        ))
    }
}
