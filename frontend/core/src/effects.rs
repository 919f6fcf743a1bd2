//! A local and cautious account of what evaluating an expression may do. Calls may do anything.

use crate::{
    Effect, Expr, ExprKind, Literal, Pattern, PatternKind, Prim, Stmt, Tables, Type, builtin,
};

/// Ordered from the most to the least freedom that an engine has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purity {
    /// It can be dropped, or evaluated earlier or later. It may allocate, so not twice.
    Pure,
    /// It can be dropped, or swapped with another that only reads.
    Reads,
    /// It may write, raise or loop.
    Acts,
}

/// Stops at the first part that acts, so that asking at every node of a deep nest stays cheap.
pub fn purity(tables: &Tables, expr: &Expr) -> Purity {
    let mut worst = own_purity(tables, expr);
    if !matches!(expr.kind, ExprKind::Lambda(..) | ExprKind::Lazy(_) | ExprKind::Format(..)) {
        expr.for_each_child(|child| {
            if worst < Purity::Acts {
                worst = worst.max(purity(tables, child));
            }
        });
    }
    worst
}

/// What the node does itself, once its subexpressions have values.
pub fn own_purity(tables: &Tables, expr: &Expr) -> Purity {
    match &expr.kind {
        ExprKind::Prim(prim, args) => match prim_effect(*prim, args) {
            Effect::Pure => Purity::Pure,
            Effect::Reads => Purity::Reads,
            _ => Purity::Acts,
        },
        ExprKind::Field(record, index)
            if tables.fields(&record.ty).get(*index).is_none_or(|field| field.mutable) =>
        {
            Purity::Reads
        }
        ExprKind::Block(stmts, _) if stmts.iter().any(|stmt| matches!(stmt, Stmt::Define(..))) => {
            Purity::Acts
        }
        ExprKind::Apply(..)
        | ExprKind::External(..)
        | ExprKind::While(..)
        | ExprKind::SetField(..)
        | ExprKind::Fill(..)
        | ExprKind::Staged(_) => Purity::Acts,
        _ => {
            let mut worst = Purity::Pure;
            expr.for_each_pattern(|pattern| worst = worst.max(pattern_purity(tables, pattern)));
            worst
        }
    }
}

/// What matching against `pattern` may do: read mutable fields, or force a lazy value.
pub fn pattern_purity(tables: &Tables, pattern: &Pattern) -> Purity {
    let mut worst = Purity::Pure;
    pattern.walk(&mut |part| {
        worst = worst.max(match &part.kind {
            PatternKind::Lazy(_) => Purity::Acts,
            PatternKind::Array(_) => Purity::Reads,
            PatternKind::Record(_) if tables.fields(&part.ty).iter().any(|field| field.mutable) => {
                Purity::Reads
            }
            _ => Purity::Pure,
        });
    });
    worst
}

/// The table's effect, sharpened by what the arguments show.
pub fn prim_effect(prim: Prim, args: &[Expr]) -> Effect {
    match (prim, args) {
        (
            Prim::IntDiv | Prim::IntMod,
            [_, Expr { kind: ExprKind::Literal(Literal::Int(by)), .. }],
        ) if *by != 0 => Effect::Pure,
        (_, [left, _]) if prim.is_comparison() && is_immutable_scalar(&left.ty) => Effect::Pure,
        _ => prim.info().effect,
    }
}

/// `unit`, `bool`, `char`, `string` or a number.
pub fn is_immutable_scalar(ty: &Type) -> bool {
    ty.as_data().is_some_and(|(id, _)| id <= builtin::NATIVEINT && id != builtin::BYTES)
}
