//! Removes write-once cells: the one linker behind recursive modules, mixins and MixML.
//!
//! Defining a function does nothing, so the definition can wait until some statement that runs
//! mentions it, directly or through other functions. If the cells that it mentions are defined by
//! then, they become plain variables, and functions that mention each other one `let rec`:
//!
//! ```text
//! declare odd;  let even n = .. odd ..;  define odd n = .. even ..;  even 4
//!          ==>  let rec even n = .. odd .. and odd n = .. even ..;  even 4
//! ```
//!
//! Only the reads that a statement may reach before the definition go through a checked `ref`.
//! The statements that run keep their order, and a list without cells is left as it is.

mod checked;
mod schedule;

use mortise_core::{ExprKind, Program, Stmt};

/// Removes every [`Stmt::Declare`] and [`Stmt::Define`] of `program`.
pub fn link_cells(program: &mut Program) {
    let Program { tables, body, .. } = program;
    for stmt in body.iter_mut() {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut |node| {
                if let ExprKind::Block(stmts, result) = &mut node.kind
                    && declares_cells(stmts)
                {
                    schedule::link(tables, stmts, Some(result));
                }
            });
        });
    }
    if declares_cells(body) {
        schedule::link(tables, body, None);
    }
}

fn declares_cells(stmts: &[Stmt]) -> bool {
    stmts.iter().any(|stmt| matches!(stmt, Stmt::Declare(..)))
}
