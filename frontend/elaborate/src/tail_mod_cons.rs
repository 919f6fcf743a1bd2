//! Compiles `let[@tail_mod_cons] rec` through destinations.
//!
//! Each marked function `f` gains a twin, `f_into`, that writes its result to a destination. A call
//! in tail position under constructors, `x :: f xs`, becomes the tail call `f_into xs (d <| x :: _)`.
//! As in OCaml, the constructor's other arguments are then evaluated before the call. If several
//! arguments hold such a call, the one marked `[@tailcall]` gets the tail call, or else the last.

use mortise_core::{
    Arrow, Case, Expr, ExprKind, Label, Map, Origin, Pattern, Prim, Program, Refresher, Stmt,
    Symbol, Tables, Type, TypeKind, VarId,
};

pub fn lower(program: &mut Program) {
    if program.tables.vars.iter().any(|info| info.tail_mod_cons) {
        let mut lowering = Lowering { tables: &mut program.tables, twins: Map::default() };
        program.body.iter_mut().for_each(|stmt| lowering.stmt(stmt));
    }
}

#[derive(Clone, Copy)]
struct Twin {
    var: VarId,
    /// The number of the original's parameters.
    arity: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Calls {
    Marked,
    Any,
}

struct Lowering<'a> {
    tables: &'a mut Tables,
    twins: Map<VarId, Twin>,
}

impl Lowering<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if let Stmt::LetRec(bindings) = stmt {
            self.group(bindings);
        }
        stmt.for_each_expr_mut(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Block(stmts, result) => {
                stmts.iter_mut().for_each(|stmt| self.stmt(stmt));
                self.expr(result);
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }

    fn group(&mut self, bindings: &mut Vec<(VarId, Expr)>) {
        let mut twins: Vec<(VarId, Expr)> =
            bindings.iter().filter_map(|(var, value)| self.copy(*var, value)).collect();
        for (var, value) in bindings.iter_mut() {
            if let (true, ExprKind::Lambda(_, body)) =
                (self.twins.contains_key(var), &mut value.kind)
            {
                self.direct(body);
            }
        }
        for (_, value) in &mut twins {
            if let ExprKind::Lambda(params, body) = &mut value.kind
                && let Some(&dest) = params.last()
            {
                self.write_to(dest, body);
            }
        }
        bindings.append(&mut twins);
    }

    /// A copy of a marked function with one more parameter, and a body that does not yet use it.
    fn copy(&mut self, original: VarId, value: &Expr) -> Option<(VarId, Expr)> {
        if !value.is_lambda() || !std::mem::take(&mut self.tables[original].tail_mod_cons) {
            return None;
        }
        let mut refresher = Refresher::new(self.tables);
        let var = refresher.binder(original);
        refresher.vars.clear();
        let mut copy = refresher.copy(value);
        let ExprKind::Lambda(params, body) = &mut copy.kind else { return None };
        let arity = params.len();
        params.push(self.tables.temporary("dest", Type::dest(body.ty.clone())));
        copy.ty = with_destination(&copy.ty, arity);
        let info = &mut self.tables[var];
        info.scheme.ty = copy.ty.clone();
        let word = info.name.starts_with(|first: char| first == '_' || first.is_alphabetic());
        info.name = Symbol::new(&format!("{}_into", if word { &info.name } else { "append" }));
        if info.origin.is_library() {
            info.origin = Origin::LibraryPrivate;
        }
        self.twins.insert(original, Twin { var, arity });
        Some((var, copy))
    }

    /// Starts an `alloc` at each constructor in tail position that has a call under it.
    fn direct(&mut self, expr: &mut Expr) {
        if !is_nest(expr) {
            return tails_mut(expr).into_iter().for_each(|tail| self.direct(tail));
        }
        if self.ends_in_call(expr, Calls::Any) {
            let dest = self.tables.temporary("dest", Type::dest(expr.ty.clone()));
            let (ty, span) = (expr.ty.clone(), expr.span);
            self.write_to(dest, expr);
            *expr = Expr::new(ExprKind::Alloc(dest, Box::new(expr.take())), ty, span);
        }
    }

    /// Makes `expr` write its value to `dest`, and give `()`.
    fn write_to(&mut self, dest: VarId, expr: &mut Expr) {
        let target = Expr::var(self.tables, dest, expr.span);
        if is_nest(expr)
            && let Some(mut call) =
                self.cut(expr, Calls::Marked).or_else(|| self.cut(expr, Calls::Any))
        {
            let hole = Type::dest(call.ty.clone());
            let rest = self.tables.temporary("rest", hole.clone());
            let opened = fill(target, expr.take(), hole);
            self.write_to(rest, &mut call);
            *expr = Expr::block(vec![Stmt::bind(self.tables, rest, opened)], call);
        } else if let Some(twin) = self.twin_called(expr)
            && let ExprKind::Apply(callee, args) = &mut expr.kind
            && let ExprKind::Var(var, _) = &mut callee.kind
        {
            *var = twin.var;
            callee.ty = with_destination(&callee.ty, twin.arity);
            args.push(target);
        } else if !is_nest(expr) && self.ends_in_call(expr, Calls::Any) {
            self.give_cases(expr);
            tails_mut(expr).into_iter().for_each(|tail| self.write_to(dest, tail));
        } else if !matches!(expr.kind, ExprKind::Prim(Prim::Raise, _)) {
            *expr = fill(target, expr.take(), Type::unit());
        }
        expr.ty = Type::unit();
    }

    /// Makes the normal outcome of a plain `try` a case, so that it is in tail position too.
    fn give_cases(&mut self, expr: &mut Expr) {
        if let ExprKind::Try(guarded) = &mut expr.kind
            && guarded.cases.is_empty()
        {
            let result = self.tables.temporary("result", expr.ty.clone());
            let body = Expr::var(self.tables, result, expr.span);
            guarded.cases.push(Case::new(Pattern::var(self.tables, result), body));
        }
    }

    /// Takes out of `nest` its last leaf that ends in a call, and leaves a gap.
    fn cut(&mut self, nest: &mut Expr, calls: Calls) -> Option<Expr> {
        if !is_nest(nest) {
            let gap = Expr::new(ExprKind::Gap, nest.ty.clone(), nest.span);
            return self.ends_in_call(nest, calls).then(|| std::mem::replace(nest, gap));
        }
        tails_mut(nest).into_iter().rev().find_map(|part| self.cut(part, calls))
    }

    fn ends_in_call(&self, expr: &mut Expr, calls: Calls) -> bool {
        self.twin_called(expr).is_some()
            && (calls == Calls::Any || self.tables.tail_calls.contains(&expr.span))
            || tails_mut(expr).into_iter().any(|tail| self.ends_in_call(tail, calls))
    }

    fn twin_called(&self, expr: &Expr) -> Option<Twin> {
        let ExprKind::Apply(callee, args) = &expr.kind else { return None };
        self.twins.get(&callee.as_var()?).copied().filter(|twin| twin.arity == args.len())
    }
}

fn fill(dest: Expr, value: Expr, ty: Type) -> Expr {
    let span = value.span;
    Expr::new(ExprKind::Fill(Box::new(dest), Box::new(value)), ty, span)
}

fn is_nest(expr: &Expr) -> bool {
    use ExprKind::{Construct, List, Record, Tuple};
    matches!(expr.kind, Tuple(_) | Construct(..) | List(..) | Record(_))
}

/// The subexpressions in tail position, or the parts of a nest.
fn tails_mut(expr: &mut Expr) -> Vec<&mut Expr> {
    match &mut expr.kind {
        ExprKind::Block(_, result) => vec![result],
        ExprKind::If(_, yes, no) => vec![yes, no],
        ExprKind::Match(_, cases) => cases.iter_mut().map(|case| &mut case.body).collect(),
        ExprKind::Try(guarded) => guarded
            .cases
            .iter_mut()
            .chain(&mut guarded.handlers)
            .map(|case| &mut case.body)
            .collect(),
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::Record(parts) => {
            parts.iter_mut().collect()
        }
        ExprKind::List(items, tail) => items.iter_mut().chain(tail.as_deref_mut()).collect(),
        _ => Vec::new(),
    }
}

/// `a -> ... -> r dest -o unit`, from `a -> ... -> r` with `arity` parameters.
fn with_destination(ty: &Type, arity: usize) -> Type {
    let arrow = match ty.as_arrow() {
        Some(arrow) if arity > 0 => {
            Arrow { result: with_destination(&arrow.result, arity - 1), ..arrow.clone() }
        }
        _ => Arrow {
            label: Label::None,
            linear: true,
            param: Type::dest(ty.clone()),
            result: Type::unit(),
        },
    };
    Type::new(TypeKind::Arrow(arrow))
}
