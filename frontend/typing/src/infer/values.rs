//! The value restriction: which expressions create no mutable state that their type could hide.

use crate::checker::Checker;
use crate::typed::{Expr, ExprKind, FieldValue, Statement};

impl Checker {
    pub fn is_value(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Var { .. }
            | ExprKind::Constant(_)
            | ExprKind::Format { .. }
            | ExprKind::Function(_)
            | ExprKind::Unreachable
            | ExprKind::AssertFalse
            | ExprKind::Placeholder => true,
            ExprKind::Block(statements, result) => {
                statements.iter().all(|statement| match statement {
                    Statement::Let(group) => {
                        group.bindings.iter().all(|binding| self.is_value(&binding.expr))
                    }
                    Statement::Item(item) => self.item_is_value(item),
                    Statement::Expr(_) => true,
                }) && self.is_value(result)
            }
            // Nothing is called until the first argument arrives, and `raise` never returns.
            ExprKind::Apply { callee, args, .. } => {
                let is_delayed = args.first().is_some_and(|first| first.value.is_none());
                (is_delayed
                    || args.len() == 1
                        && self.primitive_of(callee).is_some_and(|name| name == "%raise"))
                    && self.is_value(callee)
                    && args.iter().flat_map(|arg| &arg.value).all(|arg| self.is_value(arg))
            }
            ExprKind::Match(matching) => {
                matching.handlers.is_empty()
                    && self.is_value(&matching.scrutinee)
                    && matching
                        .cases
                        .iter()
                        .flat_map(|case| case.guard.iter().chain([&case.body]))
                        .all(|it| self.is_value(it))
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Construct(_, parts) => {
                parts.iter().all(|part| self.is_value(part))
            }
            ExprKind::Array(parts) => parts.is_empty(),
            ExprKind::Variant(_, arg) => arg.as_ref().is_none_or(|arg| self.is_value(arg)),
            ExprKind::Record { fields, base } => {
                fields.iter().all(|(field, value)| match value {
                    FieldValue::Given(value) => {
                        !field.declaration().mutable && self.is_value(&value.expr)
                    }
                    FieldValue::Kept(_) => true,
                }) && base.as_ref().is_none_or(|base| self.is_value(base))
            }
            ExprKind::If(_, then, otherwise) => {
                self.is_value(then) && otherwise.as_ref().is_none_or(|it| self.is_value(it))
            }
            ExprKind::Field(inner, _)
            | ExprKind::Assert(inner)
            | ExprKind::Lazy(inner)
            | ExprKind::Coerce(inner)
            | ExprKind::Constraint(inner)
            | ExprKind::Quote(inner)
            | ExprKind::NewType { body: inner, .. } => self.is_value(inner),
            ExprKind::Pack(module) => self.module_is_value(module),
            _ => false,
        }
    }
}
