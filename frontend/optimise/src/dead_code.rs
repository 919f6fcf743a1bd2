//! Removes what nothing uses. Blocks are read backwards, so a chain of dead bindings goes at once.

use mortise_core::effects::{Purity, pattern_purity, purity};
use mortise_core::{Expr, ExprKind, Pattern, Program, Stmt, Tables, VarId, reach};

use crate::shape::refines_types;

pub fn remove(program: &mut Program) {
    let prune = |program: &mut Program| reach::prune(program, |_, _| false);
    prune(program);
    let tables = &program.tables;
    let mut sweep = Sweep { tables, is_used: vec![false; tables.vars.len()], has_removed: false };
    program.body.iter_mut().for_each(|stmt| stmt.for_each_expr_mut(|expr| sweep.expr(expr)));
    if sweep.has_removed {
        prune(program);
    }
}

struct Sweep<'a> {
    tables: &'a Tables,
    /// Indexed by variable: whether the code after this point mentions it.
    is_used: Vec<bool>,
    has_removed: bool,
}

impl Sweep<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(var, _) => self.is_used[var.0 as usize] = true,
            ExprKind::Block(stmts, result) => {
                self.expr(result);
                stmts.reverse();
                stmts.retain_mut(|stmt| self.keep(stmt));
                stmts.reverse();
                if stmts.is_empty() {
                    *expr = result.take();
                }
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }

    fn keep(&mut self, stmt: &mut Stmt) -> bool {
        let is_needed = match stmt {
            Stmt::Let(pattern, value) => self.is_pattern_needed(pattern) || self.acts(value),
            Stmt::LetRec(bindings) => {
                bindings.iter().any(|(var, value)| self.is_used(*var) || self.acts(value))
            }
            Stmt::Do(value) => self.acts(value),
            Stmt::Extension(_) | Stmt::Declare(..) | Stmt::Define(..) => true,
        };
        if is_needed {
            stmt.for_each_expr_mut(|expr| self.expr(expr));
        }
        self.has_removed |= !is_needed;
        is_needed
    }

    fn is_pattern_needed(&self, pattern: &Pattern) -> bool {
        let mut binds_used = false;
        pattern.for_each_binder(&mut |var| binds_used |= self.is_used(var));
        binds_used
            || refines_types(self.tables, pattern)
            || pattern_purity(self.tables, pattern) == Purity::Acts
    }

    fn is_used(&self, var: VarId) -> bool {
        self.is_used[var.0 as usize]
    }

    fn acts(&self, value: &Expr) -> bool {
        purity(self.tables, value) == Purity::Acts
    }
}
