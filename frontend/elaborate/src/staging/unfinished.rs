//! `?` in compile-time code, where the evaluator itself stops at one, and no handler sees that.
//!
//! The evaluator absorbs the stop at a top-level `let`. A local one asks the host to:
//!
//! ```text
//! let x = e in f x    =>    let cell = attempt(fun () -> let x = e in x) in f (open(cell))
//! ```

use std::rc::Rc;

use mortise_core::{
    Expr, ExprKind, External, Map, Pattern, Set, SourceMap, Span, Stmt, Symbol, Tables, Type,
    VarId, scope,
};
use mortise_eval::{Caller, Host, Stop, Value};

use crate::holes::absorbing_variables;
use crate::linear::linear_variables;

pub(super) const ATTEMPT: &str = "%attempt";
pub(super) const OPEN: &str = "%open_attempt";

/// What a cell holds if its code reached the `?` here.
struct Incomplete(Span);

pub(super) fn attempt(
    code: &Value,
    caller: &mut Caller,
    host: &mut dyn Host,
) -> Result<Value, Stop> {
    match caller.apply(code, vec![Value::ZERO], host) {
        Err(Stop::NoCode(hole)) => Ok(Value::opaque(Rc::new(Incomplete(hole)))),
        outcome => outcome,
    }
}

pub(super) fn open(cell: &Value) -> Result<Value, Stop> {
    cell.as_opaque::<Incomplete>().map_or(Ok(cell.clone()), |it| Err(Stop::NoCode(it.0)))
}

/// Rewrites the local `let`s of `stmts`, which hold no quote.
pub(super) fn absorb_locally(tables: &mut Tables, sources: &SourceMap, stmts: &mut [Stmt]) {
    let linear = linear_variables(tables, stmts);
    let mut rewriter = Rewriter { tables, sources, linear, cells: Map::default() };
    stmts.iter_mut().for_each(|stmt| stmt.for_each_expr_mut(|expr| rewriter.expr(expr)));
}

struct Rewriter<'a> {
    tables: &'a mut Tables,
    sources: &'a SourceMap,
    linear: Set<VarId>,
    /// The cell of each variable, and all the variables that it holds.
    cells: Map<VarId, (VarId, Rc<[VarId]>)>,
}

fn call(name: &str, arg: Expr, ty: Type) -> Expr {
    let (external, span) =
        (External { name: Symbol::new(name), rust: None, ocaml: None }, arg.span);
    Expr::new(ExprKind::External(Rc::new(external), vec![arg]), ty, span)
}

impl Rewriter<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(var, _) => {
                if let Some((cell, held)) = self.cells.get(var).cloned() {
                    *expr = self.read(*var, cell, &held, expr);
                }
            }
            ExprKind::Block(stmts, result) => {
                stmts.iter_mut().for_each(|stmt| self.stmt(stmt));
                self.expr(result);
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        let absorbs = matches!(stmt, Stmt::Let(_, value) if !value.is_lambda()
            && !scope::free_vars(self.tables, value).iter().any(|var| self.linear.contains(var)));
        stmt.for_each_expr_mut(|value| self.expr(value));
        let held: Rc<[VarId]> = absorbing_variables(stmt, self.tables, self.sources).into();
        if !absorbs || held.is_empty() {
            return;
        }
        let span = self.tables[held[0]].span;
        let values =
            Expr::tuple(held.iter().map(|&var| Expr::var(self.tables, var, span)).collect(), span);
        let ty = values.ty.clone();
        let (cell, unit) = (
            self.tables.temporary("cell", ty.clone()),
            self.tables.temporary("unit", Type::unit()),
        );
        let body = Expr::block(vec![std::mem::replace(stmt, Stmt::Do(Expr::unit(span)))], values);
        *stmt = Stmt::bind(
            self.tables,
            cell,
            call(ATTEMPT, Expr::lambda(self.tables, vec![unit], body), ty),
        );
        self.cells.extend(held.iter().map(|&var| (var, (cell, held.clone()))));
    }

    /// Takes `var` from its cell, in place of `expr`.
    fn read(&mut self, var: VarId, cell: VarId, held: &[VarId], expr: &Expr) -> Expr {
        let value = self.tables.temporary("value", expr.ty.clone());
        let part = |&other: &VarId| match other == var {
            true => Pattern::var(self.tables, value),
            false => Pattern::wild(self.tables[other].scheme.ty.clone()),
        };
        let pattern = Pattern::tuple(held.iter().map(part).collect(), expr.span);
        let contents = call(OPEN, Expr::var(self.tables, cell, expr.span), pattern.ty.clone());
        Expr::block(vec![Stmt::Let(pattern, contents)], Expr::var(self.tables, value, expr.span))
    }
}
