//! `[@tailcall]`: each call so marked must be the last thing that its function does.

use mortise_source::Diagnostic;

use crate::checker::Checker;
use crate::typed::{Expr, ExprKind, FieldValue};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tail {
    Plain,
    ModuloCons,
}

impl Checker {
    /// Takes note of the marked calls that end the function body `expr`.
    pub(super) fn accept_tail_calls(&mut self, expr: &Expr) {
        self.accept_calls(expr, Tail::Plain);
    }

    /// The same for a `[@tail_mod_cons]` function, in which the mark may stand under constructors.
    pub(super) fn accept_calls_modulo_cons(&mut self, function: &Expr) {
        self.accept_calls(function, Tail::ModuloCons);
    }

    fn accept_calls(&mut self, expr: &Expr, tail: Tail) {
        if self.inference.tail_calls.is_empty() {
            return;
        }
        match &expr.kind {
            ExprKind::Apply { tailcall: true, .. } => {
                self.inference.tail_calls.retain(|span| *span != expr.span)
            }
            ExprKind::Apply { callee, args, .. } => {
                if let ([_, right], Some(name)) = (&args[..], self.primitive_of(callee))
                    && (name == "%and" || name == "%or")
                {
                    right.value.iter().for_each(|right| self.accept_calls(right, tail));
                }
            }
            ExprKind::Block(_, last)
            | ExprKind::Constraint(last)
            | ExprKind::Coerce(last)
            | ExprKind::NewType { body: last, .. } => {
                self.accept_calls(last, tail);
            }
            ExprKind::If(_, then, otherwise) => {
                otherwise.iter().chain([then]).for_each(|it| self.accept_calls(it, tail))
            }
            ExprKind::Match(matching) => {
                matching
                    .cases
                    .iter()
                    .chain(&matching.handlers)
                    .for_each(|case| self.accept_calls(&case.body, tail));
            }
            ExprKind::Try(_, handlers) => {
                handlers.iter().for_each(|case| self.accept_calls(&case.body, tail))
            }
            _ if tail == Tail::Plain => {}
            ExprKind::Function(function) => {
                function.cases.iter().for_each(|case| self.accept_calls(&case.body, tail))
            }
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().for_each(|part| self.accept_calls(part, tail))
            }
            ExprKind::Record { fields, .. } => {
                for (_, value) in fields {
                    if let FieldValue::Given(given) = value {
                        self.accept_calls(&given.expr, tail);
                    }
                }
            }
            _ => {}
        }
    }

    /// Warns of the marked calls, from the `first` on, that end no function.
    pub(super) fn report_tail_calls(&mut self, first: usize) {
        let first = first.min(self.inference.tail_calls.len());
        for span in self.inference.tail_calls.split_off(first) {
            let message = "this call is marked `[@tailcall]`, but is not in tail position";
            self.warn(Diagnostic::warning("tailcall", span, message));
        }
    }
}
