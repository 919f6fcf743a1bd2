//! Parses declarations, all of which come down to `module x = m`.

use mortise_source::{Span, Symbol};

use super::ast::{Binder, Declaration, Link, Module, ModuleKind, Type, TypeKind};
use super::derived::Parameters;
use super::lexer::Token;
use super::parser::Parser;
use crate::Fallible;

/// What is known of a declaration once its dotted name is read.
struct Head {
    start: Span,
    /// Binds the first name inside the definition, if that is recursive.
    itself: Binder,
    labels: Vec<Symbol>,
}

impl Parser {
    pub fn at_declaration(&self) -> bool {
        matches!(self.peek_fixed(), "val" | "type" | "data" | "unit" | "module" | "do" | ",")
    }

    /// Parses declarations, and leaves their names in scope.
    pub fn declarations(&mut self) -> Fallible<Vec<Declaration>> {
        let mut declarations = Vec::new();
        while self.at_declaration() {
            if !self.eat(",") {
                let declaration = self.nested(Self::declaration)?;
                if declaration.is_field {
                    self.bind(declaration.binder);
                }
                declarations.push(declaration);
            }
        }
        Ok(declarations)
    }

    fn declaration(&mut self) -> Fallible<Declaration> {
        let (start, keyword) = (self.here(), self.peek_fixed());
        self.advance();
        if keyword == "do" {
            let effect = self.expr()?;
            return Ok(self.effect(start, effect));
        }
        let head = Head { start, itself: self.new_name()?, labels: self.selections()? };
        head.labels.iter().try_for_each(|_| self.deepen())?;
        let module = match keyword {
            "val" => self.value_declaration(&head)?,
            "type" | "data" => self.type_declaration(&head, keyword == "data")?,
            _ => {
                let specification = self.after(":", |parser| parser.specification(keyword))?;
                self.finish_declaration(&head, specification, |parser| parser.definition(keyword))?
            }
        };
        Ok(Declaration { binder: self.binder(head.itself.name), module, is_field: true })
    }

    fn value_declaration(&mut self, head: &Head) -> Fallible<Module> {
        let types = self.optional_type_parameters()?;
        let mut parameters = Parameters { types, values: Vec::new() };
        while self.eat("(") {
            self.deepen()?;
            let binder = self.new_name()?;
            self.expect(":")?;
            parameters.values.push((binder, self.ty()?));
            self.expect(")")?;
        }
        let specification = self.after(":", Self::ty)?.map(|result| {
            ModuleKind::ValueImport(Box::new(self.quantified(head.start, &parameters, result)))
        });
        self.finish_declaration(head, specification, |parser| {
            parameters.values.iter().for_each(|(binder, _)| parser.bind(*binder));
            let body = parser.expr()?;
            Ok(ModuleKind::Value(Box::new(parser.abstracted(head.start, parameters, body))))
        })
    }

    fn type_declaration(&mut self, head: &Head, is_data: bool) -> Fallible<Module> {
        let parameters = self.optional_type_parameters()?.unwrap_or_default();
        let has_kind =
            self.peek_fixed() == ":" && (!is_data || *self.look_ahead(1) == Token::Fixed("#"));
        let mut specification = None;
        if has_kind {
            self.advance();
            let arity = if parameters.is_empty() { self.kind()? } else { self.base_kind()? };
            specification = Some(ModuleKind::TypeImport(parameters.len() + arity));
        } else if !is_data && self.peek_fixed() != "=" {
            specification = Some(ModuleKind::TypeImport(parameters.len()));
        }
        let body = |parser: &mut Self| -> Fallible<Box<Type>> {
            let body = Box::new(parser.ty()?);
            if parameters.is_empty() {
                return Ok(body);
            }
            Ok(Box::new(parser.node(head.start, TypeKind::Function(parameters, body))))
        };
        if is_data && !matches!(self.peek_fixed(), "=" | ":") {
            return self.expected("`=` or `:`");
        }
        if is_data && self.eat(":") {
            let import = ModuleKind::DataImport(body(self)?);
            let module = self.annotated(head.start, import, specification);
            return Ok(self.under_labels(head.start, &head.labels, module));
        }
        let define = if is_data { ModuleKind::Data } else { ModuleKind::Type };
        self.finish_declaration(head, specification, |parser| body(parser).map(define))
    }

    fn optional_type_parameters(&mut self) -> Fallible<Option<Vec<Binder>>> {
        (self.peek_fixed() == "[").then(|| self.type_parameters()).transpose()
    }

    /// Parses the `= definition`, which a declaration that has a specification may leave out.
    ///
    /// With both, a name that means nothing else means the declaration itself.
    fn finish_declaration(
        &mut self,
        &Head { start, itself, ref labels }: &Head,
        specification: Option<ModuleKind>,
        definition: impl FnOnce(&mut Self) -> Fallible<ModuleKind>,
    ) -> Fallible<Module> {
        if specification.is_some() && !self.is_in_scope(itself.name) {
            self.bind(itself);
        }
        let module = match (self.after("=", definition)?, specification) {
            (None, None) => return self.expected("`=` or `:`"),
            (None, Some(specification)) => self.node(start, specification),
            (Some(definition), Some(specification)) if self.is_mentioned(itself) => {
                let [left, right] = [specification, definition].map(|kind| {
                    let module = self.node(start, kind);
                    self.under_labels(start, labels, module)
                });
                let link = Link { binder: itself, left, right, seals: false };
                return Ok(self.node(start, ModuleKind::Link(Box::new(link))));
            }
            (Some(definition), specification) => self.annotated(start, definition, specification),
        };
        Ok(self.under_labels(start, labels, module))
    }
}
