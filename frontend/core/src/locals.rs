//! Finds the `ref`s that an engine can keep in a variable: those that are bound by a `let` in
//! some expression, and then only read and written, outside any closure.

use crate::{Expr, ExprKind, Map, Set, Stmt, Tables, VarId, builtin};

/// The variables in `expr` that are bound to such a `ref`.
pub fn unboxed_refs(tables: &Tables, expr: &Expr) -> Set<VarId> {
    let mut depths: Map<VarId, u32> = Map::default();
    scan(tables, expr, 0, &mut depths);
    depths.into_keys().collect()
}

/// The initial contents, if `value` is written `ref e`.
pub fn new_ref(value: &Expr) -> Option<&Expr> {
    match &value.kind {
        ExprKind::Record(fields) if value.ty.is(builtin::REF) => fields.first(),
        _ => None,
    }
}

/// `candidates` holds the number of closures around each binding that has not yet escaped.
fn scan(tables: &Tables, expr: &Expr, depth: u32, candidates: &mut Map<VarId, u32>) {
    match &expr.kind {
        ExprKind::Var(var, _) => {
            candidates.remove(var);
        }
        ExprKind::Field(cell, _) | ExprKind::SetField(cell, ..)
            if cell.as_var().is_some_and(|var| candidates.get(&var) == Some(&depth)) =>
        {
            if let ExprKind::SetField(_, _, value) = &expr.kind {
                scan(tables, value, depth, candidates);
            }
        }
        ExprKind::Lambda(_, body) | ExprKind::Lazy(body) => {
            scan(tables, body, depth + 1, candidates)
        }
        kind => {
            if let ExprKind::Block(stmts, _) = kind {
                for stmt in stmts {
                    if let Stmt::Let(pattern, value) = stmt
                        && let (Some(var), Some(_)) = (pattern.as_var(), new_ref(value))
                        && tables[var].scheme.params.is_empty()
                    {
                        candidates.insert(var, depth);
                    }
                }
            }
            expr.for_each_child(|child| scan(tables, child, depth, candidates));
        }
    }
}
