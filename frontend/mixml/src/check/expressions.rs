//! The main pass over expressions: System F, in which nothing is inferred or coerced.
//!
//! Where an expression is taken apart, the type recorded for it shows its outermost former.

use mortise_source::{Diagnostic, ErrorKind, Span};

use super::describe::{count, explain_namesakes};
use super::types::require_arguments;
use super::{Checker, type_error};
use crate::Fallible;
use crate::signature::{COERCIONS_LABEL, Component, Polarity, Signature, ValueType};
use crate::syntax::ast::{
    self, Binder, Coercion, Declaration, Direction, Expr, ExprKind, Operator,
};
use crate::types::{Former, Parts, Type};

impl<'a> Checker<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Fallible<Type> {
        let span = expr.span;
        let ty = match &expr.kind {
            ExprKind::Of(module) => self.value_in(module)?,
            ExprKind::Int(_) => self.found.types.make(Former::Int, &[]),
            ExprKind::String(_) => self.found.types.make(Former::String, &[]),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            ExprKind::Tuple(parts) => {
                let parts: Vec<Type> =
                    parts.iter().map(|part| self.expr(part)).collect::<Fallible<_>>()?;
                self.found.types.make(Former::Tuple, &parts)
            }
            ExprKind::Select(tuple, index) => {
                let parts = self.parts_of(tuple, Former::Tuple, "a tuple")?;
                numbered(&parts, *index, "component", span)?
            }
            ExprKind::Inject(content, tag, variant) => self.inject(content, *tag, variant, span)?,
            ExprKind::Case(subject, arms) => self.case(subject, arms, span)?,
            ExprKind::Function(binder, annotation, body) => {
                let domain = self.annotation(annotation)?;
                self.bind_value(*binder, domain, span);
                let range = self.expr(body)?;
                self.found.types.make(Former::Arrow, &[domain, range])
            }
            ExprKind::Apply(function, argument) => {
                let arrow = self.parts_of(function, Former::Arrow, "a function")?;
                self.expect(argument, arrow[0])?;
                arrow[1]
            }
            ExprKind::TypeFunction(binders, body) => self.type_function(binders, body)?,
            ExprKind::Instantiate(function, arguments) => {
                self.instantiation(function, arguments, span)?
            }
            ExprKind::Coerce(coercion) => self.coercion(coercion, span)?,
            ExprKind::Let(bindings, body) => self.let_in(bindings, body, span)?,
            ExprKind::Print(value) => self.expr(value).map(|_| self.found.types.unit())?,
        };
        self.record(expr.id, ty);
        Ok(ty)
    }

    fn expect(&mut self, expr: &'a Expr, expected: Type) -> Fallible<()> {
        let found = self.expr(expr)?;
        if self.found.types.are_equal(found, expected) {
            return Ok(());
        }
        let (found, expected) = (self.describe(found), self.describe(expected));
        let message = format!("this expression has type `{found}`, but `{expected}` is expected");
        Err(explain_namesakes(
            Diagnostic::error(ErrorKind::Type, expr.span, message),
            &found,
            &expected,
        )
        .into())
    }

    fn exposed(&mut self, expr: &'a Expr) -> Fallible<Type> {
        let ty = self.expr(expr)?;
        let ty = self.found.types.expose(ty);
        self.record(expr.id, ty);
        Ok(ty)
    }

    fn parts_of(&mut self, expr: &'a Expr, wanted: Former, noun: &str) -> Fallible<Parts> {
        let ty = self.exposed(expr)?;
        match self.found.types.view(ty) {
            (former, parts) if former == wanted => Ok(parts),
            _ => Err(self.wrong_shape(expr.span, ty, noun).into()),
        }
    }

    fn wrong_shape(&mut self, span: Span, ty: Type, noun: &str) -> Diagnostic {
        let message = format!("expected {noun}, but this has type `{}`", self.describe(ty));
        let error = Diagnostic::error(ErrorKind::Type, span, message);
        match self.found.types.view(ty).0 {
            Former::Forall(_) => error.help("give it its type arguments first, as in `f[int]`"),
            _ => error,
        }
    }

    fn bind_value(&mut self, binder: Binder, ty: Type, span: Span) {
        self.record(binder.id, ty);
        let value = Component::Value(ValueType::Of(binder.id));
        self.bindings.insert(binder.id, Signature::leaf(Polarity::Export, value, span));
    }

    fn value_in(&mut self, module: &'a ast::Module) -> Fallible<Type> {
        let scope = self.open_scope();
        let signature = self.all_passes(|checker| checker.complete_module(module))?;
        let Some(Component::Value(ty)) = signature.component() else {
            return type_error(
                module.span,
                format!("expected a value, found {}", signature.noun()),
            );
        };
        let ty = self.value_type(ty);
        self.close_scope(scope, ty, module.span)
    }

    fn binary(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr) -> Fallible<Type> {
        let former = if operator == Operator::Concatenate { Former::String } else { Former::Int };
        let operand = self.found.types.make(former, &[]);
        self.expect(left, operand)?;
        self.expect(right, operand)?;
        Ok(if matches!(operator, Operator::Equal | Operator::Less) {
            self.found.types.bool()
        } else {
            operand
        })
    }

    fn inject(
        &mut self,
        content: &'a Expr,
        tag: usize,
        written: &'a ast::Type,
        span: Span,
    ) -> Fallible<Type> {
        let variant = self.annotation(written)?;
        let variant = self.found.types.expose(variant);
        let (Former::Variant, alternatives) = self.found.types.view(variant) else {
            return type_error(
                written.span,
                format!("expected a variant type, found `{}`", self.describe(variant)),
            );
        };
        self.expect(content, numbered(&alternatives, tag, "alternative", span)?)?;
        Ok(variant)
    }

    fn case(
        &mut self,
        subject: &'a Expr,
        arms: &'a [(Binder, Expr)],
        span: Span,
    ) -> Fallible<Type> {
        let alternatives = self.parts_of(subject, Former::Variant, "a variant, such as `bool`")?;
        if alternatives.len() != arms.len() {
            let (alternatives, arms) =
                (count(alternatives.len(), "alternative"), count(arms.len(), "arm"));
            return type_error(
                span,
                format!("the variant has {alternatives}, but the `case` has {arms}"),
            );
        }
        // In the order of the text, which `if` reverses, so that a mismatch is placed in the later arm.
        let mut arms: Vec<_> = arms.iter().zip(alternatives.iter()).collect();
        arms.sort_by_key(|((_, body), _)| body.span.start);
        let mut result = None;
        for ((binder, body), &content) in arms {
            self.bind_value(*binder, content, span);
            match result {
                Some(expected) => self.expect(body, expected)?,
                None => result = Some(self.expr(body)?),
            }
        }
        Ok(result.unwrap_or_else(|| self.found.types.unit()))
    }

    fn type_function(&mut self, binders: &[Binder], body: &'a Expr) -> Fallible<Type> {
        let variables = self.bind_type_variables(binders, body.span);
        for (binder, &variable) in binders.iter().zip(&variables) {
            let ty = self.found.types.variable(variable);
            self.record(binder.id, ty);
        }
        let body = self.expr(body)?;
        Ok(self.found.types.close(Former::Forall(binders.len()), &variables, body))
    }

    fn type_arguments(&mut self, written: &'a [ast::Type]) -> Fallible<Vec<Type>> {
        written
            .iter()
            .map(|argument| self.annotation(argument).inspect(|&ty| self.record(argument.id, ty)))
            .collect()
    }

    fn instantiation(
        &mut self,
        function: &'a Expr,
        arguments: &'a [ast::Type],
        span: Span,
    ) -> Fallible<Type> {
        let ty = self.exposed(function)?;
        let (Former::Forall(wanted), _) = self.found.types.view(ty) else {
            return Err(self.wrong_shape(function.span, ty, "a polymorphic value").into());
        };
        require_arguments(wanted, arguments.len(), span)?;
        let arguments = self.type_arguments(arguments)?;
        Ok(self.found.types.instantiate(ty, &arguments))
    }

    /// Records the data type, at its arguments, for the module that names it.
    fn coercion(&mut self, coercion: &'a Coercion, span: Span) -> Fallible<Type> {
        let scope = self.open_scope();
        let signature = self.all_passes(|checker| checker.complete_module(&coercion.data))?;
        let coercions = signature.field(COERCIONS_LABEL.into()).and_then(Signature::component);
        let Some(&Component::Coercions { data, content }) = coercions else {
            let message = format!("expected a data type, found {}", signature.noun());
            let note = "`module u = t` keeps the coercions of `t`; `type u = t` and sealing by `type t` lose them";
            return Err(Diagnostic::error(ErrorKind::Type, coercion.data.span, message)
                .note(note)
                .into());
        };
        require_arguments(self.found.types.arity(data), coercion.arguments.len(), span)?;
        let arguments = self.type_arguments(&coercion.arguments)?;
        let [data, content] =
            [data, content].map(|function| self.found.types.apply(function, &arguments));
        self.close_scope(scope, data, coercion.data.span)?;
        self.record(coercion.data.id, data);
        let (from, to) =
            if coercion.direction == Direction::In { (content, data) } else { (data, content) };
        self.expect(&coercion.operand, from)?;
        Ok(to)
    }

    fn let_in(
        &mut self,
        bindings: &'a [Declaration],
        body: &'a Expr,
        span: Span,
    ) -> Fallible<Type> {
        let scope = self.open_scope();
        for binding in bindings {
            let signature = self.all_passes(|checker| {
                checker.labelled(binding, |checker| checker.module(&binding.module))
            })?;
            super::merge::require_complete(
                &signature,
                "each declaration of a `let` in an expression stands alone",
            )?;
            self.bindings.insert(binding.binder.id, signature);
        }
        let ty = self.expr(body)?;
        self.close_scope(scope, ty, span)
    }
}

/// The part that `#n` or `@n` means.
fn numbered(parts: &[Type], number: usize, noun: &str, span: Span) -> Fallible<Type> {
    match number.checked_sub(1).and_then(|index| parts.get(index)) {
        Some(&part) => Ok(part),
        None => {
            let available = count(parts.len(), noun);
            type_error(
                span,
                format!("there is no {noun} {number}: the type has {available}, counted from 1"),
            )
        }
    }
}
