//! Every form of `let`, and the parameters of functions.

use mortise_source::{Label, Span, Symbol};

use super::expr::{variable, with_attributes};
use super::patterns::{constrain_pattern, pattern_variable};
use super::{Parsed, Parser};
use crate::ast::{
    Annotation, Attributes, Binding, Expr, ExprKind, LetGroup, Name, OperatorBinding, Parameter,
    Pattern, PatternKind, Type,
};
use crate::token::Token;

/// The two optional parts of `: t :> u`.
pub(super) type TypeConstraint = (Option<Type>, Option<Type>);

pub(super) fn constrain(expr: Expr, constraint: TypeConstraint) -> Expr {
    let span = expr.span;
    let kind = match constraint {
        (None, None) => return expr,
        (Some(ty), None) => ExprKind::Constraint(Box::new(expr), Box::new(ty)),
        (from, Some(to)) => ExprKind::Coerce(Box::new(expr), from.map(Box::new), Box::new(to)),
    };
    Expr { kind, span }
}

impl Parser<'_> {
    pub(super) fn type_constraint(&mut self) -> Parsed<TypeConstraint> {
        Ok((self.after(Token::Colon, Self::ty)?, self.after(Token::Coerce, Self::ty)?))
    }

    /// Whether a `let` of values is next, as opposed to `let open` and its kin.
    pub(super) fn at_let_group(&self) -> bool {
        self.peek() == Token::Let
            && !matches!(self.ahead(1), Token::Open | Token::Module | Token::Exception)
    }

    pub(super) fn let_expr(&mut self) -> Parsed<Expr> {
        if !self.at_let_group() {
            return self.local_declaration();
        }
        let keyword = self.span();
        let first = self.let_group()?;
        self.let_chain(keyword, first)
    }

    /// Continues from the `in` after `first`, whose `let` is at `keyword`.
    pub(super) fn let_chain(&mut self, keyword: Span, first: LetGroup) -> Parsed<Expr> {
        self.close(Token::In, keyword)?;
        let mut groups = vec![first];
        while self.at_let_group() {
            let keyword = self.span();
            groups.push(self.let_group()?);
            self.close(Token::In, keyword)?;
        }
        let kind = ExprKind::Let(groups, self.boxed_sequence()?);
        Ok(self.expr_since(keyword, kind))
    }

    fn local_declaration(&mut self) -> Parsed<Expr> {
        let start = self.bump();
        let body = |parser: &mut Self| {
            parser.close(Token::In, start)?;
            parser.boxed_sequence()
        };
        let (kind, attributes) = match self.peek() {
            Token::Open => (ExprKind::LetOpen(Box::new(self.open()?), body(self)?), Vec::new()),
            Token::Module => {
                let attributes = self.keyword()?;
                let binding = self.module_binding(start, Attributes::default())?;
                (ExprKind::LetModule(Box::new(binding), body(self)?), attributes)
            }
            _ => (ExprKind::LetException(Box::new(self.exception()?), body(self)?), Vec::new()),
        };
        Ok(with_attributes(self.expr_since(start, kind), attributes))
    }

    /// From the `let` or `macro` that is next to the end of its last binding.
    pub(super) fn let_group(&mut self) -> Parsed<LetGroup> {
        let start = self.span();
        let attributes = self.declaration_keyword()?;
        let recursive = self.eat(Token::Rec);
        let bindings = self.joined_by_and(start, attributes, Self::binding)?;
        Ok(LetGroup { recursive, bindings, span: self.since(start) })
    }

    /// Declarations between `and`s. `rule` gets the place and attributes of each one's keyword.
    pub(super) fn joined_by_and<T>(
        &mut self,
        start: Span,
        attributes: Attributes,
        rule: impl Fn(&mut Self, Span, Attributes) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut declarations = vec![rule(self, start, attributes)?];
        while self.peek() == Token::And {
            let (start, attributes) = (self.span(), self.declaration_keyword()?);
            declarations.push(rule(self, start, attributes)?);
        }
        Ok(declarations)
    }

    fn binding(&mut self, start: Span, attributes: Attributes) -> Parsed<Binding> {
        let (pattern, is_name) = self.binding_pattern()?;
        let mut annotation = None;
        let value = if is_name && self.peek() == Token::Colon {
            let stated = self.annotation()?;
            let coercion = self.after(Token::Coerce, Self::ty)?;
            let value = self.bound_value()?;
            if coercion.is_some() {
                constrain(value, (Some(stated.ty), coercion))
            } else {
                annotation = Some(Box::new(stated));
                value
            }
        } else if is_name {
            self.function_body()?
        } else {
            self.bound_value()?
        };
        let span = self.since(start);
        let attributes = self.finish_declaration(attributes)?;
        Ok(Binding { pattern, annotation, value, attributes, span })
    }

    /// Also says whether the pattern is a bare name, which parameters may follow.
    fn binding_pattern(&mut self) -> Parsed<(Pattern, bool)> {
        let (start, named) = (self.at, self.at_lowercase() || self.at_operator_name());
        let pattern = self.pattern()?;
        if named && matches!(pattern.kind, PatternKind::Var(_)) {
            return Ok((pattern, true));
        }
        if self.peek() != Token::Colon {
            return Ok((pattern, false));
        }
        // Only a simple pattern can take a type without parentheses.
        self.at = start;
        let pattern = self.simple_pattern()?;
        Ok((constrain_pattern(pattern, self.after(Token::Colon, Self::ty)?), false))
    }

    fn bound_value(&mut self) -> Parsed<Expr> {
        self.expect(Token::Equal)?;
        self.sequence()
    }

    /// What follows the name in `let f x y : t = e`. There may be no parameters.
    fn function_body(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let parameters = self.parameters()?;
        let constraint = self.type_constraint()?;
        let body = constrain(self.bound_value()?, constraint);
        if parameters.is_empty() {
            return Ok(body);
        }
        Ok(self.expr_since(start, ExprKind::Fun(parameters, Box::new(body))))
    }

    fn annotation(&mut self) -> Parsed<Annotation> {
        self.expect(Token::Colon)?;
        if self.peek() != Token::Type {
            return Ok(Annotation { locally_abstract: Vec::new(), ty: self.polymorphic_type()? });
        }
        let locally_abstract = self.abstract_type_names()?;
        self.expect(Token::Dot)?;
        Ok(Annotation { locally_abstract, ty: self.ty()? })
    }

    /// `type a b`
    fn abstract_type_names(&mut self) -> Parsed<Vec<Name>> {
        self.expect(Token::Type)?;
        self.one_or_more(Self::at_lowercase, |parser| parser.lowercase("a type name"))
    }

    /// The names of a `(type a b)`, or none if that is not next.
    pub(super) fn abstract_type_binder(&mut self) -> Parsed<Vec<Name>> {
        if (self.peek(), self.ahead(1)) != (Token::OpenParen, Token::Type) {
            return Ok(Vec::new());
        }
        let opener = self.bump();
        let names = self.abstract_type_names()?;
        self.close(Token::CloseParen, opener)?;
        Ok(names)
    }

    pub(super) fn let_operator(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let bindings =
            self.one_or_more(|parser| parser.peek() == Token::AndOperator, Self::operator_binding)?;
        self.close(Token::In, start)?;
        let kind = ExprKind::LetOperator(bindings, self.boxed_sequence()?);
        Ok(self.expr_since(start, kind))
    }

    fn operator_binding(&mut self) -> Parsed<OperatorBinding> {
        let operator = self.token_as_name();
        let (mut pattern, is_name) = self.binding_pattern()?;
        let value = match (self.peek(), &pattern.kind) {
            (Token::In | Token::AndOperator, &PatternKind::Var(symbol)) => {
                variable(Name { symbol, span: pattern.span }.into())
            }
            (Token::Colon, _) => {
                pattern = constrain_pattern(pattern, self.after(Token::Colon, Self::ty)?);
                self.bound_value()?
            }
            _ if is_name => self.function_body()?,
            _ => self.bound_value()?,
        };
        Ok(OperatorBinding { operator, pattern, value })
    }

    pub(super) fn at_parameter(&self) -> bool {
        self.at_simple_pattern()
            || matches!(
                self.peek(),
                Token::Tilde | Token::Question | Token::Label(_) | Token::OptionalLabel(_)
            )
    }

    pub(super) fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while self.at_parameter() {
            let types = self.abstract_type_binder()?;
            if types.is_empty() {
                parameters.push(self.nested(Self::parameter)?);
            }
            parameters.extend(types.into_iter().map(Parameter::Type));
        }
        Ok(parameters)
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        let label = match self.peek() {
            Token::Tilde => return self.punned_parameter(Label::Named),
            Token::Question => return self.punned_parameter(Label::Optional),
            Token::Label(name) => Label::Named(name),
            Token::OptionalLabel(name) => Label::Optional(name),
            _ => Label::None,
        };
        if label != Label::None {
            self.bump();
        }
        if matches!(label, Label::Optional(_)) && self.peek() == Token::OpenParen {
            let opener = self.bump();
            let pattern = self.pattern()?;
            return self.finish_parameter(opener, label, pattern);
        }
        Ok(Parameter::Value { label, default: None, pattern: self.simple_pattern()? })
    }

    /// `~x`, `~(x : t)`, `?x` or `?(x : t = default)`.
    fn punned_parameter(&mut self, label: fn(Symbol) -> Label) -> Parsed<Parameter> {
        self.bump();
        let (opener, parenthesised) = (self.span(), self.eat(Token::OpenParen));
        let name = self.lowercase("a label name")?;
        let (label, pattern) = (label(name.symbol), pattern_variable(name));
        if parenthesised {
            return self.finish_parameter(opener, label, pattern);
        }
        Ok(Parameter::Value { label, default: None, pattern })
    }

    fn finish_parameter(
        &mut self,
        opener: Span,
        label: Label,
        pattern: Pattern,
    ) -> Parsed<Parameter> {
        let pattern = constrain_pattern(pattern, self.after(Token::Colon, Self::ty)?);
        let default = match label {
            Label::Optional(_) => self.after(Token::Equal, Self::boxed_sequence)?,
            _ => None,
        };
        self.close(Token::CloseParen, opener)?;
        Ok(Parameter::Value { label, default, pattern })
    }
}
