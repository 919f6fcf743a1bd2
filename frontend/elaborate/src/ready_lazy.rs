//! Builds `lazy e` as already forced where OCaml does: when `e` is a constant, a variable or a
//! function. `Lazy.is_val` can tell, so this must run before any pass makes more such bodies.

use mortise_core::{Expr, ExprKind, Prim, Program, Stmt};

pub fn lower(program: &mut Program) {
    lower_stmts(&mut program.body);
}

fn lower_stmts(stmts: &mut [Stmt]) {
    for stmt in stmts.iter_mut().filter(|stmt| !ties_values(stmt)) {
        stmt.for_each_expr_mut(lower_expr);
    }
}

/// In a `let rec` of values, a suspension is what delays reading the names being defined.
fn ties_values(stmt: &Stmt) -> bool {
    matches!(stmt, Stmt::LetRec(bindings) if !bindings.iter().all(|(_, value)| value.is_lambda()))
}

fn lower_expr(expr: &mut Expr) {
    match &mut expr.kind {
        ExprKind::Block(stmts, result) => {
            lower_stmts(stmts);
            lower_expr(result);
        }
        ExprKind::Lazy(body) if is_ready(body) => {
            lower_expr(body);
            expr.kind = ExprKind::Prim(Prim::LazyFromVal, vec![body.take()]);
        }
        _ => expr.for_each_child_mut(lower_expr),
    }
}

fn is_ready(body: &Expr) -> bool {
    match &body.kind {
        ExprKind::Construct(_, parts) | ExprKind::List(parts, None) => parts.is_empty(),
        ExprKind::Coerce(inner) | ExprKind::Cast(inner) => is_ready(inner),
        kind => matches!(
            kind,
            ExprKind::Var(..)
                | ExprKind::Literal(_)
                | ExprKind::Lambda(..)
                | ExprKind::Tag(_, None)
        ),
    }
}
