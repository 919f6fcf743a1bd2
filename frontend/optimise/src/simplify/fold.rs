//! Primitives on constants, and three-way comparisons that are only tested against zero.

use std::cmp::Ordering;

use mortise_core::effects::is_immutable_scalar;
use mortise_core::{Expr, ExprKind, Literal, Prim, builtin};

use super::Simplifier;
use crate::Pass;

impl Simplifier<'_> {
    /// Folds `expr`, whose parts are simplified.
    pub(super) fn fold(&self, expr: &mut Expr) {
        let ExprKind::Prim(prim, args) = &mut expr.kind else { return };
        if !self.runs(Pass::Fold) {
            return;
        }
        let constant = |index: usize| args.get(index).and_then(|arg| self.constant(arg));
        if let Some(value) = constant(0).and_then(|first| evaluate(*prim, first, constant(1))) {
            *expr = Expr::literal(value, expr.span);
            return;
        }
        match (*prim, constant(1).cloned()) {
            // A divisor that is seen not to be zero cannot raise.
            (Prim::IntDiv | Prim::IntMod, Some(divisor)) => {
                args[1] = Expr::literal(divisor, args[1].span)
            }
            (test, Some(Literal::Int(0))) if test.is_comparison() => {
                if let ExprKind::Prim(Prim::Compare, operands) = &mut args[0].kind
                    && operands.iter().all(is_totally_ordered)
                {
                    *args = std::mem::take(operands);
                }
            }
            _ => {}
        }
    }
}

/// Whether `compare` and `<` agree on it, which they do not on `nan`.
fn is_totally_ordered(operand: &Expr) -> bool {
    is_immutable_scalar(&operand.ty) && !operand.ty.is(builtin::FLOAT)
}

fn evaluate(prim: Prim, first: &Literal, second: Option<&Literal>) -> Option<Literal> {
    use Literal::{Bool, Char, Int};
    match (prim, first, second) {
        (Prim::Not, Bool(truth), _) => Some(Bool(!truth)),
        (Prim::IntNeg, Int(value), _) => Some(wrapped(-value)),
        (Prim::CharCode, Char(code), _) => Some(Int((*code).into())),
        (_, Int(left), Some(Int(right))) => arithmetic(prim, *left, *right)
            .map(wrapped)
            .or_else(|| comparison(prim, left.cmp(right))),
        (_, Char(left), Some(Char(right))) => comparison(prim, left.cmp(right)),
        (_, Bool(left), Some(Bool(right))) => comparison(prim, left.cmp(right)),
        _ => None,
    }
}

fn wrapped(value: i64) -> Literal {
    Literal::Int(value << 1 >> 1)
}

fn arithmetic(prim: Prim, left: i64, right: i64) -> Option<i64> {
    let shift = u32::try_from(right).ok().filter(|&count| count < 63);
    match prim {
        Prim::IntAdd => Some(left + right),
        Prim::IntSub => Some(left - right),
        Prim::IntMul => Some(left.wrapping_mul(right)),
        Prim::IntDiv => left.checked_div(right),
        Prim::IntMod => left.checked_rem(right),
        Prim::IntAnd => Some(left & right),
        Prim::IntOr => Some(left | right),
        Prim::IntXor => Some(left ^ right),
        Prim::IntLsl => Some(left << shift?),
        Prim::IntLsr => Some((left & i64::MAX) >> shift?),
        Prim::IntAsr => Some(left >> shift?),
        _ => None,
    }
}

fn comparison(prim: Prim, order: Ordering) -> Option<Literal> {
    Some(Literal::Bool(match prim {
        Prim::Compare => return Some(Literal::Int(order as i64)),
        Prim::Equal | Prim::Same => order.is_eq(),
        Prim::NotEqual | Prim::NotSame => order.is_ne(),
        Prim::Less => order.is_lt(),
        Prim::LessEqual => order.is_le(),
        Prim::Greater => order.is_gt(),
        Prim::GreaterEqual => order.is_ge(),
        _ => return None,
    }))
}
