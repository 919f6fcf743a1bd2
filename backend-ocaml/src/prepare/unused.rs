//! Removes local definitions that nothing reaches, such as most of a local functor instance.

use mortise_core::effects::{Purity, purity};
use mortise_core::{Expr, ExprKind, Set, Stmt, Tables, VarId};

pub fn remove_definitions(tables: &Tables, expr: &mut Expr) {
    Sweep { tables, needed: Set::default() }.expr(expr);
}

/// Goes through each block backwards, so that it sees a variable's uses before its definition.
struct Sweep<'a> {
    tables: &'a Tables,
    needed: Set<VarId>,
}

impl Sweep<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(var, _) => _ = self.needed.insert(*var),
            ExprKind::Block(stmts, result) => {
                self.expr(result);
                stmts.reverse();
                stmts.retain_mut(|stmt| self.keeps(stmt));
                stmts.reverse();
                if stmts.is_empty() {
                    *expr = result.take();
                }
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }

    fn keeps(&mut self, stmt: &mut Stmt) -> bool {
        match stmt {
            Stmt::Let(pattern, value)
                if pattern.as_var().is_some_and(|var| !self.is_wanted(var, value)) =>
            {
                false
            }
            Stmt::LetRec(bindings) => {
                let mut kept: Set<VarId> = Set::default();
                let mut grew = true;
                while std::mem::take(&mut grew) {
                    for (var, value) in bindings.iter_mut() {
                        if !kept.contains(var) && self.is_wanted(*var, value) {
                            self.expr(value);
                            grew = kept.insert(*var);
                        }
                    }
                }
                bindings.retain(|(var, _)| kept.contains(var));
                !bindings.is_empty()
            }
            _ => {
                stmt.for_each_expr_mut(|value| self.expr(value));
                true
            }
        }
    }

    fn is_wanted(&self, var: VarId, value: &Expr) -> bool {
        self.needed.contains(&var) || purity(self.tables, value) == Purity::Acts
    }
}
