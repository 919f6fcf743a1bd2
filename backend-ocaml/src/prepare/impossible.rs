//! Removes the cases that their types rule out.
//!
//! A functor or a macro can match on an `a t` that is an `int t` once instantiated. OCaml rejects
//! the cases for other indices there. It also opens a GADT only in a `match`, not in a `let`.

use mortise_core::check::Equations;
use mortise_core::{Case, Expr, ExprKind, Pattern, PatternKind, Stmt, Tables};

use crate::annotate::opens_types;

pub fn remove_cases(tables: &Tables, expr: &mut Expr) {
    Remover { tables, equations: Equations::default() }.expr(expr);
}

struct Remover<'a> {
    tables: &'a Tables,
    equations: Equations,
}

impl Remover<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        self.open_by_matching(expr);
        match &mut expr.kind {
            ExprKind::Match(subject, cases) => {
                self.expr(subject);
                self.cases(cases);
            }
            ExprKind::Try(guarded) => {
                self.expr(&mut guarded.body);
                let matches = !guarded.cases.is_empty();
                self.cases(&mut guarded.cases);
                if matches && guarded.cases.is_empty() {
                    let kind = ExprKind::Match(Box::new(guarded.body.take()), Vec::new());
                    guarded.body = Expr::new(kind, expr.ty.clone(), expr.span);
                }
                self.cases(&mut guarded.handlers);
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }

    /// Turns the first `let` of a block that opens types into a match around the rest.
    fn open_by_matching(&self, expr: &mut Expr) {
        let ExprKind::Block(stmts, result) = &mut expr.kind else { return };
        let opens = |stmt: &Stmt| matches!(stmt, Stmt::Let(pattern, _) if opens_types(self.tables, pattern));
        let Some(index) = stmts.iter().position(opens) else { return };
        let rest = Expr::block(stmts.split_off(index + 1), result.take());
        if let Some(Stmt::Let(pattern, value)) = stmts.pop() {
            let kind = ExprKind::Match(Box::new(value), vec![Case::new(pattern, rest)]);
            *expr = Expr::block(std::mem::take(stmts), Expr::new(kind, expr.ty.clone(), expr.span));
        }
    }

    fn cases(&mut self, cases: &mut Vec<Case>) {
        cases.retain_mut(|case| {
            let mark = self.equations.mark();
            let possible = self.is_possible(&mut case.pattern);
            if possible {
                case.guard.iter_mut().chain([&mut case.body]).for_each(|part| self.expr(part));
            }
            self.equations.undo(mark);
            possible
        });
    }

    /// Assumes the pattern's equations, and drops its impossible alternatives.
    fn is_possible(&mut self, pattern: &mut Pattern) -> bool {
        if let PatternKind::Or(alternatives) = &mut pattern.kind {
            alternatives.retain_mut(|alternative| {
                let mark = self.equations.mark();
                let possible = self.is_possible(alternative);
                self.equations.undo(mark);
                possible
            });
            return !alternatives.is_empty();
        }
        self.equations.assume_head(self.tables, pattern);
        let mut possible = !self.equations.is_absurd();
        pattern.for_each_child_mut(|part| possible = possible && self.is_possible(part));
        possible
    }
}
