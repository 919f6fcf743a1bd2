//! Variables that generated code mentions before their definitions.
//!
//! A link can give a splice a macro from further on, whose code names the values beside it. Such a
//! value is then read like an import, through a write-once cell that [`crate::link`] removes.

use std::ops::Range;

use mortise_core::{Expr, ExprKind, Map, Refresher, Set, Stmt, Type, VarId, builtin, scope};

use super::Staging;
use crate::Elaborator;

/// A link or a group of recursive modules that holds splices.
pub(super) struct Linked {
    splices: Range<usize>,
    defined: Set<VarId>,
}

impl Staging {
    /// Whether `var` is defined by a link that the splice `at` is part of.
    pub(super) fn is_linked_with(&self, at: usize, var: VarId) -> bool {
        self.linked.iter().any(|it| it.splices.contains(&at) && it.defined.contains(&var))
    }
}

impl Elaborator<'_> {
    /// Reads modules that may use each other's members in any order.
    pub(crate) fn linking<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let (first_stmt, first_splice) = (self.open.stmts.len(), self.staging.splices.len());
        let result = read(self);
        let splices = first_splice..self.staging.splices.len();
        if !splices.is_empty() {
            let mut defined = Set::default();
            for stmt in &self.open.stmts[first_stmt..] {
                stmt.for_each_binder(&self.tables, &mut |var| _ = defined.insert(var));
            }
            self.staging.linked.push(Linked { splices, defined });
        }
        self.postpone_axioms(first_stmt);
        result
    }

    /// Notes that code mentions `var`, which a link defines further on.
    pub(crate) fn use_before_definition(&mut self, var: VarId) {
        self.staging.late.insert(var);
    }

    /// Gives a cell to each late variable of `stmts`, at any depth.
    pub(super) fn declare_late_variables(&mut self, stmts: &mut Vec<Stmt>) {
        let late = std::mem::take(&mut self.staging.late);
        if late.is_empty() {
            return;
        }
        for stmt in stmts.iter_mut() {
            stmt.for_each_expr_mut(|expr| {
                expr.rewrite(&mut |node| {
                    if let ExprKind::Block(inner, _) = &mut node.kind {
                        self.declare_in_list(inner, &late);
                    }
                });
            });
        }
        self.declare_in_list(stmts, &late);
    }

    fn declare_in_list(&mut self, stmts: &mut Vec<Stmt>, late: &Set<VarId>) {
        let mut undefined: Set<VarId> = Set::default();
        for stmt in stmts.iter() {
            stmt.for_each_binder(&self.tables, &mut |var| undefined.extend(late.get(&var)));
        }
        if undefined.is_empty() {
            return;
        }
        let mut cells: Map<VarId, VarId> = Map::default();
        for mut stmt in std::mem::take(stmts) {
            let mut defined = Vec::new();
            stmt.for_each_binder(&self.tables, &mut |var| defined.extend(undefined.take(&var)));
            let mut early = Vec::new();
            stmt.for_each_expr(|expr| {
                scope::for_each_use(&self.tables, expr, &mut |var| {
                    early.extend(undefined.get(&var))
                });
            });
            for var in early {
                cells.entry(var).or_insert_with(|| self.declare_early(var, stmts));
            }
            stmt.for_each_expr_mut(|expr| {
                expr.rewrite(&mut |node| match &mut node.kind {
                    ExprKind::Var(var, _) if undefined.contains(var) => *var = cells[var],
                    _ => {}
                });
            });
            defined.retain(|var| cells.contains_key(var));
            if matches!(stmt, Stmt::Extension(_)) && !defined.is_empty() {
                continue;
            }
            stmts.push(stmt);
            stmts.extend(defined.into_iter().map(|var| {
                let cell = &self.tables[cells[&var]];
                let params = cell.scheme.params.iter().copied().map(Type::var).collect();
                Stmt::Define(cells[&var], Expr::instance(&self.tables, var, params, cell.span))
            }));
        }
    }

    /// Adds the declaration of a cell for `var`. An exception needs none, and is itself declared.
    fn declare_early(&mut self, var: VarId, stmts: &mut Vec<Stmt>) -> VarId {
        if let Some(&ctor) = self.staging.extensions.get(&var) {
            stmts.push(Stmt::Extension(ctor));
            return var;
        }
        let cell = Refresher::new(&mut self.tables).binder(var);
        let (ty, span) = (self.tables[cell].scheme.ty.clone(), self.tables[cell].span);
        let failure = self.located_failure(builtin::UNDEFINED_RECURSIVE_MODULE, ty, span);
        stmts.push(Stmt::Declare(cell, failure));
        cell
    }
}
