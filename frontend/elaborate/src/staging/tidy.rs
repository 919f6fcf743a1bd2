//! Makes expanded code look written: sequences and lists are flat, and no variable is only another
//! name for a variable.

use mortise_core::{
    Expr, ExprKind, Literal, Map, Origin, PatternKind, Set, Stmt, Tables, VarId, builtin,
};

/// The `late` variables keep their definitions, since code before those mentions them.
pub(super) fn tidy(tables: &Tables, late: &Set<VarId>, expr: &mut Expr) {
    Tidier { tables, late, same: Map::default() }.expr(expr);
}

pub(super) fn depth(expr: &Expr) -> usize {
    let mut deepest = 0;
    expr.for_each_child(|child| deepest = deepest.max(depth(child)));
    deepest + 1
}

struct Tidier<'a> {
    tables: &'a Tables,
    late: &'a Set<VarId>,
    /// What stands for each variable whose binding was dropped.
    same: Map<VarId, ExprKind>,
}

impl Tidier<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(var, _) => {
                if let Some(same) = self.same.get(var) {
                    expr.kind = same.clone();
                }
            }
            ExprKind::Block(..) => {
                let (ty, span, mut stmts) = (expr.ty.clone(), expr.span, Vec::new());
                let mut result = self.flatten(expr.take(), &mut stmts);
                while self.absorb_last(&mut stmts, &mut result) {}
                *expr = if stmts.is_empty() {
                    result
                } else {
                    Expr::new(ExprKind::Block(stmts, Box::new(result)), ty, span)
                };
            }
            ExprKind::Construct(builtin::CONS, args) if args.last().is_some_and(is_list) => {
                flatten_list(expr);
                expr.for_each_child_mut(|child| self.expr(child));
            }
            _ => {
                expr.for_each_child_mut(|child| self.expr(child));
                self.array_literal(expr);
            }
        }
    }

    /// Moves the statements of `expr` to `stmts`, and gives what is left.
    fn flatten(&mut self, mut expr: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        while let ExprKind::Block(inner, result) = expr.kind {
            inner.into_iter().for_each(|stmt| self.stmt(stmt, stmts));
            expr = *result;
        }
        self.expr(&mut expr);
        expr
    }

    fn stmt(&mut self, mut stmt: Stmt, stmts: &mut Vec<Stmt>) {
        if let Stmt::Do(value) = stmt {
            let mut value = if is_sequence(&value) { self.flatten(value, stmts) } else { value };
            self.expr(&mut value);
            if !is_unit(&value) {
                stmts.push(Stmt::Do(value));
            }
            return;
        }
        stmt.for_each_expr_mut(|value| self.expr(value));
        if let Stmt::Let(pattern, value) = &stmt
            && let PatternKind::Var(var) = pattern.kind
            && self.is_needless(var, value)
        {
            self.same.insert(var, value.kind.clone());
        } else {
            stmts.push(stmt);
        }
    }

    /// Moves the last statement into `result`, if the result only passes its value on.
    fn absorb_last(&self, stmts: &mut Vec<Stmt>, result: &mut Expr) -> bool {
        let moved = match stmts.last_mut() {
            Some(Stmt::Do(value)) if value.ty == result.ty && is_unit(result) => {
                Some((value, result))
            }
            Some(Stmt::Let(pattern, value)) => pattern
                .as_var()
                .filter(|var| !self.late.contains(var))
                .and_then(|var| self.sole_use(var, result))
                .map(|it| (value, it)),
            _ => None,
        };
        let Some((value, place)) = moved else { return false };
        *place = value.take();
        stmts.pop();
        true
    }

    /// The use of `var` that is all of `result`, or all that there is to evaluate in the tuple that
    /// `result` matches.
    fn sole_use<'e>(&self, var: VarId, result: &'e mut Expr) -> Option<&'e mut Expr> {
        let info = &self.tables[var];
        if result.as_var() == Some(var) {
            return info.scheme.params.is_empty().then_some(result);
        }
        let ExprKind::Match(subject, _) = &result.kind else { return None };
        let ExprKind::Tuple(parts) = &subject.kind else { return None };
        let is_plain = info.origin == Origin::Generated
            && info.scheme.params.is_empty()
            && parts.iter().all(Expr::is_atom);
        let position = parts.iter().position(|part| is_plain && part.as_var() == Some(var))?;
        let mut uses = 0;
        result.walk(&mut |node| uses += usize::from(node.as_var() == Some(var)));
        let ExprKind::Match(subject, _) = &mut result.kind else { return None };
        let ExprKind::Tuple(parts) = &mut subject.kind else { return None };
        parts.get_mut(position).filter(|_| uses == 1)
    }

    fn is_needless(&self, var: VarId, value: &Expr) -> bool {
        let info = &self.tables[var];
        let is_made_up = info.origin == Origin::Generated;
        match &value.kind {
            _ if !info.scheme.params.is_empty() || self.late.contains(&var) => false,
            ExprKind::Var(..) => true,
            ExprKind::Literal(literal) => is_made_up && !matches!(literal, Literal::String(_)),
            _ => false,
        }
    }

    /// `Array.of_list [a; b]` is how `Expr.of_array` says `[| a; b |]`.
    fn array_literal(&self, expr: &mut Expr) {
        let ExprKind::Apply(callee, args) = &mut expr.kind else { return };
        let Some(callee) = callee.as_var().map(|var| &self.tables[var]) else { return };
        if callee.origin.is_library()
            && callee.name == "of_list"
            && *callee.path == ["Array"]
            && let [Expr { kind: ExprKind::List(items, None), .. }] = &mut args[..]
        {
            expr.kind = ExprKind::Array(std::mem::take(items));
        }
    }
}

fn is_unit(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Literal(Literal::Unit))
}

fn is_list(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Construct(builtin::CONS | builtin::NIL, _) | ExprKind::List(..))
}

/// A block that binds nothing before its result.
fn is_sequence(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Block(stmts, _) if stmts.iter().all(|stmt| matches!(stmt, Stmt::Do(_))))
}

fn flatten_list(list: &mut Expr) {
    let (ty, span, mut items) = (list.ty.clone(), list.span, Vec::new());
    let mut rest = Some(list.take());
    while let Some(link) = rest.take_if(|rest| is_list(rest)) {
        match link.kind {
            ExprKind::Construct(_, mut parts) => {
                rest = parts.pop();
                items.extend(parts);
            }
            ExprKind::List(more, tail) => {
                items.extend(more);
                rest = tail.map(|tail| *tail);
            }
            _ => {}
        }
    }
    *list = Expr::new(ExprKind::List(items, rest.map(Box::new)), ty, span);
}
