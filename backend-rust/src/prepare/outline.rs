//! Cuts huge expressions into local functions, because `rustc` is slow on a long function and
//! overflows its stack on a deep one.
//!
//! A long array is built from a list; the conversion is written as a `Cast`.

use mortise_core::{Expr, ExprKind, Set, Stmt, Tables, Type, VarId};

use super::{statements, thunk};

const MAX_HEIGHT: usize = 48;
/// The most statements or items that one function keeps.
pub const MAX_LENGTH: usize = 200;

pub fn run(tables: &mut Tables, root: &mut Expr, known: &mut Set<VarId>) {
    let mut outliner = Outliner { tables, known };
    outliner.parts(root, false);
}

/// Whether `items` are literals of one sort, which are printed as a table however many they are.
pub fn is_table(items: &[Expr]) -> bool {
    items.len() > MAX_LENGTH && items.iter().all(|item| matches!(item.kind, ExprKind::Literal(_)))
}

struct Outliner<'a> {
    tables: &'a mut Tables,
    known: &'a mut Set<VarId>,
}

impl Outliner<'_> {
    /// Gives the height that is left. The outermost nodes of a fill or a recursive value are
    /// printed by their shape, so they are not `movable`.
    fn expr(&mut self, expr: &mut Expr, movable: bool) -> usize {
        if matches!(expr.kind, ExprKind::Fill(..)) {
            return 1;
        }
        let is_recursive = statements(expr).iter().any(|stmt| matches!(stmt, Stmt::LetRec(_)));
        let height = self.parts(expr, !is_recursive);
        match &mut expr.kind {
            ExprKind::Block(stmts, result) => {
                while stmts.len() > MAX_LENGTH + MAX_LENGTH / 2 {
                    let last = stmts.split_off(stmts.len() - MAX_LENGTH);
                    **result = self.outlined(Expr::block(last, result.take()));
                }
            }
            ExprKind::List(items, tail) if items.len() > MAX_LENGTH && !is_table(items) => {
                *expr = self.long_list(std::mem::take(items), tail.take(), &expr.ty);
            }
            ExprKind::Array(items) if items.len() > MAX_LENGTH && !is_table(items) => {
                let ty = Type::list(items[0].ty.clone());
                expr.kind =
                    ExprKind::Cast(Box::new(self.long_list(std::mem::take(items), None, &ty)));
            }
            _ => {}
        }
        if height < MAX_HEIGHT || !movable || expr.is_lambda() {
            return height + 1;
        }
        *expr = self.outlined(expr.take());
        1
    }

    /// Gives the height of the highest part.
    fn parts(&mut self, expr: &mut Expr, movable: bool) -> usize {
        let mut height = 0;
        let ExprKind::Block(stmts, result) = &mut expr.kind else {
            expr.for_each_child_mut(|child| height = height.max(self.expr(child, movable)));
            return height;
        };
        for stmt in stmts {
            let is_recursive = matches!(stmt, Stmt::LetRec(_));
            stmt.for_each_expr_mut(|value| {
                let own =
                    if is_recursive { self.recursive(value) } else { self.expr(value, movable) };
                height = height.max(own);
            });
        }
        height.max(self.expr(result, movable))
    }

    /// Only what a recursive value delays is cut: a function that ran sooner would read the value
    /// as a global, before it is defined.
    fn recursive(&mut self, expr: &mut Expr) -> usize {
        if matches!(expr.kind, ExprKind::Lambda(..) | ExprKind::Lazy(_)) {
            return self.expr(expr, false);
        }
        let mut height = 0;
        expr.for_each_child_mut(|child| height = height.max(self.recursive(child)));
        height + 1
    }

    fn outlined(&mut self, expr: Expr) -> Expr {
        let unit = Expr::unit(expr.span);
        let function = thunk(self.tables, expr);
        let mut stmts = Vec::new();
        let call = Expr::apply(self.define(function, &mut stmts), vec![unit]);
        Expr::block(stmts, call)
    }

    fn define(&mut self, function: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        let (var, span) = (self.tables.temporary("part", function.ty.clone()), function.span);
        self.known.insert(var);
        stmts.push(Stmt::bind(self.tables, var, function));
        Expr::var(self.tables, var, span)
    }

    fn long_list(&mut self, mut items: Vec<Expr>, tail: Option<Box<Expr>>, ty: &Type) -> Expr {
        let span = items[0].span;
        let list = |items, tail| Expr::new(ExprKind::List(items, tail), ty.clone(), span);
        let mut rest = tail.map_or_else(|| list(Vec::new(), None), |tail| *tail);
        let mut stmts = Vec::new();
        while !items.is_empty() {
            let last = items.split_off(items.len().saturating_sub(MAX_LENGTH));
            let param = self.tables.temporary("rest", ty.clone());
            let body = list(last, Some(Box::new(Expr::var(self.tables, param, span))));
            let part = self.define(Expr::lambda(self.tables, vec![param], body), &mut stmts);
            rest = Expr::apply(part, vec![rest]);
            super::bind_temporary(self.tables, &mut rest, "rest", &mut stmts);
        }
        Expr::block(stmts, rest)
    }
}
