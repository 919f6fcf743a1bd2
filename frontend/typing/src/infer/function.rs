//! Functions, one parameter at a time, and locally abstract types.

use mortise_source::{Label, Span};
use mortise_syntax::ast::{self, Parameter};

use super::apply::describe;
use super::pattern::Site;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::env::Namespace;
use crate::modules::type_error;
use crate::path::{Ident, Path};
use crate::typed::{Case, Expr, ExprKind, Function};
use crate::types::{Arrow, Desc, Type};

impl Checker {
    /// The arrow that a function with this label has at the type `expected`.
    fn expect_arrow(&mut self, label: Label, span: Span, expected: Type) -> Result<(Type, Arrow)> {
        let head = self.expand_head(expected);
        if self.types.is_var(head) {
            let (param, result) = (self.parameter_type(label), self.new_var());
            let arrow = self.new_arrow(label, param, result);
            self.expect(span, arrow, head)?;
        }
        let message = match *self.types.desc(head) {
            Desc::Arrow(arrow) if arrow.label == label => return Ok((head, arrow)),
            Desc::Arrow(arrow) => {
                let (own, wanted, ty) =
                    (describe(label), describe(arrow.label), self.show(expected));
                format!(
                    "this function's parameter has {own}, but `{ty}` is expected, with {wanted}"
                )
            }
            _ => format!("this is a function, but `{}` is expected", self.show(expected)),
        };
        Err(type_error(span, message))
    }

    pub(super) fn function(
        &mut self,
        parameters: &[Parameter],
        body: &ast::Expr,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let Some((parameter, rest)) = parameters.split_first() else {
            return self.check(body, expected);
        };
        let rest_span = match rest.first() {
            Some(Parameter::Value { pattern, .. }) => pattern.span.to(span),
            _ => span,
        };
        let (label, default, pattern) = match parameter {
            Parameter::Value { label, default, pattern } => (*label, default, pattern),
            Parameter::Type(name) => {
                let inner = self.abstracting(*name, span, |checker| {
                    let unknown = checker.new_var();
                    checker.function(rest, body, rest_span, unknown)
                })?;
                return self.used_at(inner, expected);
            }
        };
        let (ty, arrow) = self.expect_arrow(label, span, expected)?;
        let matched = match default {
            Some(_) => self.expect_container(Builtin::Option, span, arrow.param)?.1,
            None => arrow.param,
        };
        let (default, case, partial) = self.deeper(|checker| {
            let checked = checker.single_pattern(pattern, matched, Site::Case)?;
            let default =
                default.as_ref().map(|default| checker.check(default, matched)).transpose()?;
            let partial = checker.check_cases(
                &[(&checked.pattern, false, false)],
                matched,
                pattern.span,
                true,
            )?;
            let body = checker.under(&checked, arrow.result, |checker, result| {
                checker.function(rest, body, rest_span, result)
            })?;
            Ok((default, Case { pattern: checked.pattern, guard: None, body }, partial))
        })?;
        Ok(self.closure(Function { label, default, cases: vec![case], partial }, ty, span))
    }

    pub(super) fn function_by_cases(
        &mut self,
        cases: &[ast::Case],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let (ty, arrow) = self.expect_arrow(Label::None, span, expected)?;
        let cases = self.cases(cases, arrow.param, arrow.result)?;
        let partial = self.coverage_of(&cases, arrow.param, span, true)?;
        Ok(self.closure(Function { label: Label::None, default: None, cases, partial }, ty, span))
    }

    fn closure(&mut self, function: Function, ty: Type, span: Span) -> Expr {
        function.cases.iter().for_each(|case| self.accept_tail_calls(&case.body));
        Expr { kind: ExprKind::Function(Box::new(function)), ty, span }
    }

    /// `fun (type name) -> body`: abstract inside, and an unknown outside.
    pub(super) fn abstracting(
        &mut self,
        name: ast::Name,
        span: Span,
        body: impl FnOnce(&mut Checker) -> Result<Expr>,
    ) -> Result<Expr> {
        let (ident, body) = self.deeper(|checker| {
            checker.in_scope(|checker| {
                let ident = checker.local_type(name.symbol, checker.level, name.span);
                checker.bind_name(Namespace::Type, ident);
                body(checker).map(|body| (ident, body))
            })
        })?;
        let outside = self.new_type(Desc::Var(Some(name.symbol)));
        self.replace_local_type(body.ty, ident, outside);
        Ok(Expr {
            ty: body.ty,
            kind: ExprKind::NewType { ident, outside, body: Box::new(body) },
            span,
        })
    }

    /// Makes each occurrence of the type `ident` in `ty` stand for `replacement`.
    pub(super) fn replace_local_type(&mut self, ty: Type, ident: Ident, replacement: Type) {
        let mut uses = Vec::new();
        self.types.walk(&[ty], |part| {
            let is_use =
                matches!(self.types.desc(part), Desc::Constr(Path::Ident(own), _) if *own == ident);
            uses.extend(is_use.then_some(part));
            self.types.level(part) >= ident.scope
        });
        uses.into_iter().for_each(|part| self.types.link(part, replacement));
    }
}
