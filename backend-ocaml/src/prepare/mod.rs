//! Rewrites residual Core into Core with the same behaviour that OCaml's type checker accepts,
//! that its compilers evaluate in the right order, and that they can compile at all.

mod boxes;
mod flatten;
mod impossible;
mod inline_records;
mod named_rows;
mod partial_rows;
mod polymorphic_fields;
mod sequence;
mod unused;

use mortise_core::{Expr, ExprKind, Program, reach};

use crate::{Dialect, arrange};

pub fn prepare(program: &mut Program, dialect: Dialect) {
    for stmt in &mut program.body {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut forget_format_body);
            impossible::remove_cases(&program.tables, expr);
            if dialect == Dialect::OCaml {
                unused::remove_definitions(&program.tables, expr);
            }
        });
    }
    reach::prune(program, |tables, var| dialect.provides_var(tables, var));
    arrange::gather_library(program);
    let Program { tables, body, .. } = program;
    for stmt in body {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut |node| {
                partial_rows::hide_subject(tables, node);
                polymorphic_fields::name_expansive(tables, node);
                sequence::fix_order(tables, node, dialect);
            });
        });
    }

    named_rows::restore_names(program);
    inline_records::detach(program, dialect);
    boxes::keep_needed(program);
    if dialect == Dialect::OCaml {
        flatten::flatten(program);
    }
}

/// A format is printed as its text, so its combinators are not needed.
fn forget_format_body(expr: &mut Expr) {
    if let ExprKind::Format(_, body) = &mut expr.kind {
        body.take();
    }
}
