//! Erasure in expressions. A cast is pushed into branches, and never wraps a tail call that may
//! be part of a cycle.

use mortise_core::{Expr, ExprKind, Prim, Stmt, Substitution, TyVar, Type, VarId, builtin};

use super::Eraser;
use super::rep::{Head, Rep};
use crate::prepare::calls::{call_in_steps, split_closure};

impl Eraser<'_> {
    /// Makes `expr` give a value in the form `wanted`.
    pub(super) fn check(&mut self, expr: &mut Expr, wanted: &Rep, tail: bool) {
        match &mut expr.kind {
            ExprKind::Block(stmts, result) => {
                stmts.iter_mut().for_each(|stmt| self.stmt(stmt));
                self.check(result, wanted, tail);
            }
            ExprKind::If(condition, yes, no) => {
                self.check_type(condition, &Type::bool());
                self.check(yes, wanted, tail);
                self.check(no, wanted, tail);
            }
            ExprKind::Match(subject, cases) => {
                let subject = self.infer(subject);
                self.cases(cases, &subject, wanted, tail);
            }
            ExprKind::Try(guarded) => {
                let body = if guarded.cases.is_empty() {
                    wanted.clone()
                } else {
                    self.reps.fresh(&guarded.body.ty)
                };
                self.check(&mut guarded.body, &body, false);
                self.cases(&mut guarded.cases, &body, wanted, tail);
                let exn = self.reps.fresh(&Type::exn());
                self.fixed.push((exn.clone(), expr.span));
                self.cases(&mut guarded.handlers, &exn, wanted, tail);
            }
            ExprKind::Prim(Prim::Raise, args) => self.check_type(&mut args[0], &Type::exn()),
            ExprKind::Cast(inner) => {
                // The type that is cast to may say less, or more, than `wanted` and `inner` do.
                self.check(inner, wanted, tail);
                if self.reps.is_solved() {
                    *expr = inner.take();
                }
            }
            ExprKind::Gap => {}
            kind => {
                let may_cycle = matches!(kind, ExprKind::Apply(callee, _) if tail && self.note_tail_call(callee));
                let found = self.infer(expr);
                match may_cycle {
                    true => self.reps.unify(&found, wanted),
                    false => self.reps.flow(&found, wanted),
                }
                return self.cast(expr, wanted);
            }
        }
        self.record(expr, wanted);
    }

    pub(super) fn check_type(&mut self, expr: &mut Expr, ty: &Type) {
        let wanted = self.reps.fresh(ty);
        self.check(expr, &wanted, false);
    }

    fn check_all(&mut self, exprs: &mut [Expr], wanted: &[Rep]) {
        exprs.iter_mut().zip(wanted).for_each(|(expr, wanted)| self.check(expr, wanted, false));
    }

    fn record(&self, expr: &mut Expr, rep: &Rep) {
        if self.reps.is_solved() {
            expr.ty = self.reps.ty(rep);
        }
    }

    /// Whether a tail call of `callee` may be part of a cycle.
    fn note_tail_call(&mut self, callee: &Expr) -> bool {
        let callee = callee.as_var();
        let may_cycle = !callee.is_some_and(|var| self.closed.contains(&var));
        self.current.1 |= may_cycle && (callee.is_none() || callee != self.current.0);
        may_cycle
    }

    /// The form in which `expr` gives its value.
    pub(super) fn infer(&mut self, expr: &mut Expr) -> Rep {
        let span = expr.span;
        let rep = match &mut expr.kind {
            ExprKind::Var(var, types) => self.instance(*var, types),
            ExprKind::Literal(literal) => self.reps.fresh(&literal.ty()),
            ExprKind::Lambda(params, body) => {
                let params = params.iter().map(|&param| self.tables[param].scheme.ty.clone());
                let rep = self.reps.fresh(&Type::function(params, body.ty.clone()));
                self.function(None, expr, &rep);
                rep
            }
            ExprKind::Apply(..) => return self.apply(expr),
            ExprKind::Prim(prim, args) if *prim != Prim::Raise => self.prim(*prim, args, &expr.ty),
            ExprKind::External(_, args) => {
                let wanted: Vec<Rep> =
                    args.iter().map(|arg| self.fixed_rep(&arg.ty, span)).collect();
                self.check_all(args, &wanted);
                self.fixed_rep(&expr.ty, span)
            }
            ExprKind::While(condition, body) => {
                self.check_type(condition, &Type::bool());
                self.infer(body);
                self.reps.tuple(Vec::new())
            }
            ExprKind::For(range) => {
                self.check_type(&mut range.first, &Type::int());
                self.check_type(&mut range.last, &Type::int());
                self.infer(&mut range.body);
                self.reps.tuple(Vec::new())
            }
            ExprKind::Field(record, index) => self.field(record, *index, &expr.ty),
            ExprKind::SetField(record, index, value) => {
                let field = self.field(record, *index, &value.ty);
                self.check(value, &field, false);
                self.reps.tuple(Vec::new())
            }
            ExprKind::Lazy(body) => {
                let value = self.reps.fresh(&body.ty);
                self.check(body, &value, false);
                self.reps.data(builtin::LAZY, vec![value])
            }
            ExprKind::Alloc(dest, body) => {
                let value = self.reps.fresh(&expr.ty);
                let rep = self.reps.data(builtin::DEST, vec![value.clone()]);
                self.fixed.push((rep.clone(), span));
                self.bind(*dest, &rep);
                self.check_type(body, &Type::unit());
                value
            }
            ExprKind::Fill(dest, value) => {
                let rep = self.reps.fresh(&Type::dest(value.ty.clone()));
                self.check(dest, &rep, false);
                let mut gaps = Vec::new();
                self.nest(value, &rep.parts()[0], &mut gaps);
                if gaps.len() > 1 {
                    self.fixed.extend(gaps.iter().map(|gap| (gap.clone(), span)));
                }
                self.reps.tuple(gaps)
            }
            _ => {
                if let Some((rep, parts)) = self.data(expr) {
                    let mut parts = parts.iter();
                    expr.for_each_child_mut(|child| {
                        parts.next().into_iter().for_each(|part| self.check(child, part, false))
                    });
                    rep
                } else {
                    let rep = self.reps.fresh(&expr.ty);
                    self.check(expr, &rep, false);
                    rep
                }
            }
        };
        self.record(expr, &rep);
        rep
    }

    /// If `expr` builds data: the form of the whole, and of each part.
    fn data(&mut self, expr: &Expr) -> Option<(Rep, Vec<Rep>)> {
        let element = |container, items: &[Expr]| match expr.ty.as_data() {
            Some((id, [element])) if id == container => element.clone(),
            _ => items.first().map_or_else(Type::any, |item| item.ty.clone()),
        };
        Some(match &expr.kind {
            ExprKind::Tuple(parts) => {
                let parts: Vec<Rep> = parts.iter().map(|part| self.reps.fresh(&part.ty)).collect();
                (self.reps.tuple(parts.clone()), parts)
            }
            ExprKind::Construct(ctor, _) => {
                let whole = self.built_by(*ctor, &expr.ty);
                let args = self.args(*ctor, &whole, expr.span);
                (whole, args)
            }
            ExprKind::Record(_) => {
                let whole = self.reps.fresh(&expr.ty);
                let fields = self.fields(&whole);
                (whole, fields)
            }
            ExprKind::List(items, _) => {
                let whole = self.reps.fresh(&Type::list(element(builtin::LIST, items)));
                let mut parts = vec![whole.parts()[0].clone(); items.len()];
                parts.extend(self.args(builtin::CONS, &whole, expr.span).pop());
                (whole, parts)
            }
            ExprKind::Array(items) => {
                let whole = self.reps.fresh(&Type::array(element(builtin::ARRAY, items)));
                let parts = vec![whole.parts()[0].clone(); items.len()];
                (whole, parts)
            }
            _ => return None,
        })
    }

    /// Checks the value of a fill, and collects the destinations that it yields.
    fn nest(&mut self, value: &mut Expr, wanted: &Rep, gaps: &mut Vec<Rep>) {
        if matches!(value.kind, ExprKind::Gap) {
            // The destination may have to be of another form than its cell.
            let own = self.reps.fresh(&value.ty);
            gaps.push(self.reps.data(builtin::DEST, vec![own.clone()]));
            self.reps.flow(&own, wanted);
            self.record(value, &own);
            return self.cast(value, wanted);
        }
        let Some((whole, parts)) = self.data(value) else {
            return self.check(value, wanted, false);
        };
        let mut parts = parts.iter();
        value.for_each_child_mut(|child| {
            parts.next().into_iter().for_each(|part| self.nest(child, part, gaps))
        });
        self.reps.flow(&whole, wanted);
        self.record(value, &whole);
        self.cast(value, wanted);
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::Let(pattern, value) => match pattern.as_var() {
                Some(var) => {
                    self.define(var, value);
                    pattern.ty =
                        if self.reps.is_solved() { value.ty.clone() } else { pattern.ty.clone() };
                }
                None => {
                    let rep = self.infer(value);
                    self.pattern(pattern, &rep);
                }
            },
            Stmt::LetRec(bindings) => {
                bindings.iter_mut().for_each(|(var, value)| self.define(*var, value))
            }
            _ => stmt.for_each_expr_mut(|value| _ = self.infer(value)),
        }
    }

    fn define(&mut self, var: VarId, value: &mut Expr) {
        let rep = self.var(var);
        if !self.known.contains(&var) {
            return self.check(value, &rep, false);
        }
        self.function(Some(var), value, &rep);
        self.record(value, &rep);
    }

    fn function(&mut self, var: Option<VarId>, lambda: &mut Expr, rep: &Rep) {
        let ExprKind::Lambda(params, body) = &mut lambda.kind else { return };
        let steps = arrows(rep, params.len());
        params.iter().zip(&steps).for_each(|(param, arrow)| self.bind(*param, &arrow.parts()[0]));
        let outer = std::mem::replace(&mut self.current, (var, false));
        if let Some(last) = steps.last() {
            self.check(body, &last.parts()[1], true);
        }
        let (_, may_cycle) = std::mem::replace(&mut self.current, outer);
        self.closed.extend(var.filter(|_| !may_cycle));
        // A boxed arrow in the middle is a closure of its own.
        for (at, arrow) in
            steps.iter().enumerate().skip(1).rev().filter(|(_, arrow)| self.reps.is_boxed(arrow))
        {
            split_closure(lambda, at);
            if let ExprKind::Lambda(_, inner) = &mut lambda.kind {
                inner.ty = self.reps.unboxed(arrow);
                self.cast(inner, arrow);
            }
        }
    }

    fn apply(&mut self, expr: &mut Expr) -> Rep {
        let ExprKind::Apply(callee, args) = &mut expr.kind else { return self.infer(expr) };
        let rep = if callee.as_var().is_some_and(|var| self.known.contains(&var)) {
            self.infer(callee)
        } else {
            let rep = self
                .reps
                .fresh(&Type::function(args.iter().map(|arg| arg.ty.clone()), expr.ty.clone()));
            self.check(callee, &rep, false);
            rep
        };
        let steps = arrows(&rep, args.len());
        args.iter_mut()
            .zip(&steps)
            .for_each(|(arg, arrow)| self.check(arg, &arrow.parts()[0], false));
        let result = steps.last().map_or(&rep, |last| &last.parts()[1]).clone();
        if steps.iter().skip(1).any(|arrow| self.reps.is_boxed(arrow)) {
            *expr = self.apply_through_boxes(callee.take(), std::mem::take(args), &steps);
        }
        self.record(expr, &result);
        result
    }

    /// Passes one argument at a time, and opens the boxed closures in between.
    fn apply_through_boxes(
        &mut self,
        mut callee: Expr,
        mut args: Vec<Expr>,
        steps: &[Rep],
    ) -> Expr {
        let mut stmts = Vec::new();
        if !callee.is_atom() {
            crate::prepare::bind_temporary(self.tables, &mut callee, "callee", &mut stmts);
        }
        crate::prepare::bind_operands(self.tables, &mut args, &mut stmts);
        for (arg, arrow) in args.into_iter().zip(steps) {
            if callee.ty.as_arrow().is_none() {
                callee =
                    Expr::new(ExprKind::Cast(Box::new(callee)), self.reps.unboxed(arrow), arg.span);
            }
            callee =
                call_in_steps(self.tables, callee, vec![arg], 1, &self.reps.ty(&arrow.parts()[1]));
        }
        Expr::block(stmts, callee)
    }

    fn instance(&mut self, var: VarId, types: &mut Vec<Type>) -> Rep {
        let rep = self.var(var);
        if !self.known.contains(&var) {
            types.clear();
            return rep;
        }
        let args: Vec<Rep> = types.iter().map(|ty| self.reps.fresh(ty)).collect();
        let params = &self.tables[var].scheme.params;
        params.iter().zip(&args).for_each(|(param, arg)| self.reps.pass(*param, arg));
        if self.reps.is_solved() {
            *types = args.iter().map(|arg| self.reps.ty(arg)).collect();
        }
        rep.instantiate(params, &args)
    }

    fn field(&mut self, record: &mut Expr, index: usize, ty: &Type) -> Rep {
        // `!` and `:=` take their operand at its own type, which a GADT may equate with a `ref`.
        let whole = match record.ty.as_data() {
            Some(_) => self.reps.fresh(&record.ty),
            None => self.reps.fresh(&Type::reference(ty.clone())),
        };
        self.check(record, &whole, false);
        self.fields(&whole).get(index).cloned().unwrap_or_else(|| self.reps.fresh(&Type::any()))
    }

    fn prim(&mut self, prim: Prim, args: &mut [Expr], result: &Type) -> Rep {
        let found = Type::function(args.iter().map(|arg| arg.ty.clone()), result.clone());
        let declared = prim.ty().unwrap_or_else(|| found.clone());
        let (mut types, mut vars) = (Substitution::default(), Vec::new());
        declared.match_instance(&found, &mut types);
        declared.collect_vars(&mut vars);
        let instance =
            |var: TyVar| (var, self.reps.fresh(&types.remove(&var).unwrap_or_else(Type::any)));
        let given: Vec<(TyVar, Rep)> = vars.into_iter().map(instance).collect();
        let mut rep = self.reps.fresh_with(&declared, &given);
        for arg in args {
            self.check(arg, &rep.parts()[0].clone(), false);
            rep = rep.parts()[1].clone();
        }
        rep
    }
}

/// The first `count` arrows of a curried function.
fn arrows(rep: &Rep, count: usize) -> Vec<Rep> {
    let all = std::iter::successors(Some(rep), |arrow| arrow.parts().get(1));
    all.take(count).take_while(|arrow| arrow.head() == Head::Arrow).cloned().collect()
}
