//! `[@tailcall]`: each call so marked must be the last thing that its function does.

use mortise_source::Diagnostic;

use crate::checker::Checker;
use crate::typed::{Expr, ExprKind};

impl Checker {
    /// Takes note of the marked calls that end the function body `expr`.
    pub(super) fn accept_tail_calls(&mut self, expr: &Expr) {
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
                    right.value.iter().for_each(|right| self.accept_tail_calls(right));
                }
            }
            ExprKind::Block(_, last)
            | ExprKind::Constraint(last)
            | ExprKind::Coerce(last)
            | ExprKind::NewType { body: last, .. } => {
                self.accept_tail_calls(last);
            }
            ExprKind::If(_, then, otherwise) => {
                otherwise.iter().chain([then]).for_each(|it| self.accept_tail_calls(it))
            }
            ExprKind::Match(matching) => {
                matching
                    .cases
                    .iter()
                    .chain(&matching.handlers)
                    .for_each(|case| self.accept_tail_calls(&case.body));
            }
            ExprKind::Try(_, handlers) => {
                handlers.iter().for_each(|case| self.accept_tail_calls(&case.body))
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
