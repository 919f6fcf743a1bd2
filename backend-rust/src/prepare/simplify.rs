//! Removes forms that mean nothing at run time.
//!
//! Afterwards no function's body is directly a function, and no `let` takes apart a tuple that
//! it has just built.

use mortise_core::{Expr, ExprKind, PatternKind, Stmt};

use super::replace_statements;

pub fn run(root: &mut Expr) {
    root.rewrite(&mut |expr| match &mut expr.kind {
        ExprKind::Coerce(inner) => *expr = inner.take(),
        ExprKind::Lambda(params, body) => {
            if let ExprKind::Lambda(more, inner) = &mut body.kind {
                params.append(more);
                **body = inner.take();
            }
        }
        ExprKind::Block(..) => replace_statements(expr, split_tuple),
        _ => {}
    });
}

fn split_tuple(stmt: Stmt, stmts: &mut Vec<Stmt>) {
    match stmt {
        Stmt::Let(mut pattern, mut value) => match (&mut pattern.kind, &mut value.kind) {
            (PatternKind::Tuple(patterns), ExprKind::Tuple(values))
                if patterns
                    .iter()
                    .all(|part| matches!(part.kind, PatternKind::Var(_) | PatternKind::Wild)) =>
            {
                for (pattern, value) in patterns.drain(..).zip(values.drain(..)).rev() {
                    split_tuple(Stmt::Let(pattern, value), stmts);
                }
            }
            (PatternKind::Wild | PatternKind::Literal(_), _) => stmts.push(Stmt::Do(value)),
            _ => stmts.push(Stmt::Let(pattern, value)),
        },
        other => stmts.push(other),
    }
}
