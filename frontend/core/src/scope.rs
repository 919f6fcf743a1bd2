//! Which variables code mentions. A use of an extension constructor mentions its identity.

use crate::{CtorId, Expr, ExprKind, Pattern, PatternKind, Set, Stmt, Tables, VarId, builtin};

/// Every use of a variable in `expr`, bound there or not, with repeats.
pub fn for_each_use(tables: &Tables, expr: &Expr, visit: &mut dyn FnMut(VarId)) {
    expr.walk(&mut |node| for_each_own_use(tables, node, visit));
}

/// The uses that `node` makes itself, in its patterns too, but not in its subexpressions.
pub fn for_each_own_use(tables: &Tables, node: &Expr, visit: &mut dyn FnMut(VarId)) {
    match &node.kind {
        ExprKind::Var(var, _) => visit(*var),
        ExprKind::Construct(ctor, _) => identity_use(tables, *ctor, visit),
        ExprKind::Block(stmts, _) => {
            for stmt in stmts {
                match stmt {
                    Stmt::Define(cell, _) => visit(*cell),
                    Stmt::Let(pattern, _) => for_each_pattern_use(tables, pattern, visit),
                    _ => {}
                }
            }
        }
        _ => node.for_each_pattern(|pattern| for_each_pattern_use(tables, pattern, visit)),
    }
}

pub fn for_each_pattern_use(tables: &Tables, pattern: &Pattern, visit: &mut dyn FnMut(VarId)) {
    pattern.walk(&mut |part| {
        if let PatternKind::Construct { ctor, .. } = part.kind {
            identity_use(tables, ctor, visit);
        }
    });
}

fn identity_use(tables: &Tables, ctor: CtorId, visit: &mut dyn FnMut(VarId)) {
    if !builtin::is_ctor(ctor) {
        tables[ctor].identity().into_iter().for_each(visit);
    }
}

/// The variables that `expr` uses and does not bind, each once, in order of first use.
pub fn free_vars(tables: &Tables, expr: &Expr) -> Vec<VarId> {
    let mut seen: Set<VarId> = Set::default();
    let mut free = Vec::new();
    expr.walk(&mut |node| {
        node.for_each_binder(tables, &mut |var| {
            seen.insert(var);
        });
        for_each_own_use(tables, node, &mut |var| {
            if seen.insert(var) {
                free.push(var);
            }
        });
    });
    free
}

/// How often `body` uses each variable, indexed by its number.
pub fn count_uses(tables: &Tables, body: &[Stmt]) -> Vec<u32> {
    let mut counts = vec![0; tables.vars.len()];
    for stmt in body {
        stmt.for_each_expr(|expr| {
            for_each_use(tables, expr, &mut |var| counts[var.0 as usize] += 1)
        });
    }
    counts
}
