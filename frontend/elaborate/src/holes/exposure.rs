//! Finds the `let`s that `NoCode` may reach, so that the finished parts of a program stay as
//! they are. A function that is only ever called by name is followed exactly; once an unfinished
//! one is used in any other way, every unknown call is suspect.

use mortise_core::effects::{Purity, pattern_purity};
use mortise_core::{
    Expr, ExprKind, Map, Pattern, Prim, Set, SourceMap, Stmt, Tables, VarId, scope,
};

use super::{absorbing_variables, is_hole};
use crate::linear::linear_variables;

#[derive(Default)]
pub struct Exposure {
    incomplete: Set<VarId>,
    /// The number of parameters of each function that a `let` names.
    arities: Map<VarId, usize>,
    /// Those of them whose call may raise `NoCode`.
    unfinished_functions: Set<VarId>,
    unfinished_closures: bool,
}

impl Exposure {
    pub fn may_be_incomplete(&self, var: VarId) -> bool {
        self.incomplete.contains(&var)
    }

    pub fn expect_unfinished_closures(&mut self) {
        self.unfinished_closures = true;
    }

    pub fn analyse(&mut self, tables: &Tables, sources: &SourceMap, stmts: &[Stmt]) {
        let linear = linear_variables(tables, stmts);
        let size = |known: &Exposure| {
            (known.incomplete.len(), known.unfinished_functions.len(), known.unfinished_closures)
        };
        loop {
            let before = size(self);
            let mut walk = Walk { known: self, tables, sources, linear: &linear };
            stmts.iter().for_each(|stmt| _ = walk.statement(stmt));
            if size(self) == before {
                return;
            }
        }
    }
}

/// Each method tells whether `NoCode` may come out of what it is given.
struct Walk<'a> {
    known: &'a mut Exposure,
    tables: &'a Tables,
    sources: &'a SourceMap,
    linear: &'a Set<VarId>,
}

impl Walk<'_> {
    fn statement(&mut self, stmt: &Stmt) -> bool {
        let mut raises = false;
        match stmt {
            Stmt::Let(pattern, value) if let Some(var) = pattern.as_var() => {
                raises = self.bindings([(var, value)])
            }
            Stmt::Let(pattern, value) => raises = self.expr(value) | self.pattern(pattern),
            Stmt::LetRec(bindings) => {
                raises = self.bindings(bindings.iter().map(|(var, value)| (*var, value)))
            }
            _ => stmt.for_each_expr(|expr| raises |= self.expr(expr)),
        }
        if !raises {
            return false;
        }
        let vars = absorbing_variables(stmt, self.tables, self.sources);
        let passes = vars.is_empty() || self.uses_linear_variable(stmt);
        if !passes {
            self.known.incomplete.extend(vars);
        }
        passes
    }

    fn bindings<'e>(
        &mut self,
        bindings: impl IntoIterator<Item = (VarId, &'e Expr)> + Clone,
    ) -> bool {
        for (var, value) in bindings.clone() {
            if let ExprKind::Lambda(params, _) = &value.kind {
                self.known.arities.insert(var, params.len());
            }
        }
        bindings.into_iter().fold(false, |raises, (var, value)| {
            let ExprKind::Lambda(_, body) = &value.kind else { return self.expr(value) || raises };
            if self.expr(body) {
                self.known.unfinished_functions.insert(var);
            }
            raises
        })
    }

    fn uses_linear_variable(&self, stmt: &Stmt) -> bool {
        let mut uses = false;
        if !self.linear.is_empty() {
            stmt.for_each_expr(|expr| {
                uses |=
                    scope::free_vars(self.tables, expr).iter().any(|var| self.linear.contains(var));
            });
        }
        uses
    }

    fn pattern(&self, pattern: &Pattern) -> bool {
        self.known.unfinished_closures && pattern_purity(self.tables, pattern) == Purity::Acts
    }

    fn expr(&mut self, expr: &Expr) -> bool {
        let mut raises = is_hole(expr);
        match &expr.kind {
            ExprKind::Var(var, _) => {
                self.known.unfinished_closures |= self.known.unfinished_functions.contains(var);
                return self.known.incomplete.contains(var);
            }
            ExprKind::Lambda(_, body) | ExprKind::Lazy(body) => {
                let unfinished = self.expr(body);
                self.known.unfinished_closures |= unfinished;
                return false;
            }
            ExprKind::Apply(callee, args)
                if let Some(var) = callee.as_var()
                    && self.known.arities.get(&var) == Some(&args.len()) =>
            {
                raises = self.known.unfinished_functions.contains(&var)
                    || self.known.incomplete.contains(&var);
                return args.iter().fold(raises, |raises, arg| self.expr(arg) || raises);
            }
            ExprKind::Block(stmts, result) => {
                for stmt in stmts {
                    raises |= self.statement(stmt);
                }
                return self.expr(result) || raises;
            }
            ExprKind::Apply(..) | ExprKind::External(..) | ExprKind::Prim(Prim::LazyForce, _) => {
                raises = self.known.unfinished_closures;
            }
            _ => expr.for_each_pattern(|pattern| raises |= self.pattern(pattern)),
        }
        expr.for_each_child(|child| raises |= self.expr(child));
        raises
    }
}
