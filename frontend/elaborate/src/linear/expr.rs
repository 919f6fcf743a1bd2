//! How each form of expression treats the linear values in it.

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Prim, Span, Staged, Stmt, Tables, Type, VarId, builtin,
};

use super::errors::{Fault, Place, Sink};
use super::patterns::Dropped;
use super::{Barrier, Checker, Mark, Reason, Source, Use, Value};

/// One of several paths, with the outer variables that it uses.
struct Branch {
    span: Span,
    uses: Vec<Use>,
    value: Value,
}

impl Checker<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        let mut value = self.form(expr);
        if value.linear.is_some() && self.plain.holds_of(&expr.ty) {
            value.linear = None;
        }
        value
    }

    fn form(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Var(var, _) => return self.use_variable(*var, expr.span),
            ExprKind::Lambda(params, body) => return self.function(expr, params, body),
            ExprKind::Apply(callee, args) => return self.call(callee, args),
            ExprKind::Block(stmts, result) => return self.block(stmts, result),
            ExprKind::If(condition, yes, no) => {
                self.expr(condition);
                let branches = [yes, no].map(|arm| self.branch(arm.span, |this| this.expr(arm)));
                return self.join(expr.span, branches.into());
            }
            ExprKind::Match(subject, cases) => return self.matching(expr.span, subject, cases),
            ExprKind::Alloc(dest, body) => return self.alloc(*dest, body),
            ExprKind::Fill(dest, value) => return self.fill(dest, value),
            ExprKind::Tuple(_)
            | ExprKind::Construct(..)
            | ExprKind::List(..)
            | ExprKind::Tag(..)
            | ExprKind::Record(_) => return self.data(expr),
            ExprKind::Coerce(inner) => return self.expr(inner),
            ExprKind::Cast(inner) if !self.plain.holds_of(&expr.ty) => return self.expr(inner),
            ExprKind::Cast(inner) => self.unrestricted(inner, Sink::Function(expr.span)),
            ExprKind::Prim(_, args) | ExprKind::External(_, args) => {
                args.iter().rev().for_each(|arg| self.unrestricted(arg, Sink::Library(expr.span)));
            }
            ExprKind::Array(items) => {
                items
                    .iter()
                    .rev()
                    .for_each(|item| self.unrestricted(item, Sink::Holder("an array")));
            }
            ExprKind::Field(record, _) => self.unrestricted(record, Sink::Projection),
            ExprKind::SetField(record, _, value) => {
                self.unrestricted(value, Sink::Holder("a mutable field"));
                self.unrestricted(record, Sink::Projection);
            }
            ExprKind::While(condition, body) => self.barred(expr.span, Place::Loop, |this| {
                this.expr(condition);
                this.expr(body);
            }),
            ExprKind::For(range) => {
                self.expr(&range.first);
                self.expr(&range.last);
                self.barred(expr.span, Place::Loop, |this| _ = this.expr(&range.body));
            }
            ExprKind::Lazy(body) => self.barred(expr.span, Place::Lazy, |this| _ = this.expr(body)),
            ExprKind::Try(_) => self.barred(expr.span, Place::Try, |this| {
                expr.for_each_child(|part| _ = this.expr(part));
            }),
            ExprKind::Literal(_) | ExprKind::Format(..) | ExprKind::Gap | ExprKind::Staged(_) => {}
        }
        let raises =
            matches!(expr.kind, ExprKind::Prim(Prim::Raise, _) | ExprKind::Staged(Staged::Hole));
        Value { raises, ..Value::default() }
    }

    /// Checks an expression whose value goes where it may be dropped or copied.
    pub(super) fn unrestricted(&mut self, expr: &Expr, sink: Sink) {
        if let Some(cause) = self.expr(expr).linear {
            self.report(cause, Fault::Reaches(expr.span, sink));
        }
    }

    fn barred(&mut self, span: Span, place: Place, inside: impl FnOnce(&mut Self)) {
        let outer = self.barrier.replace(Barrier { first: self.variables.len(), span, place });
        inside(self);
        self.barrier = outer;
    }

    pub(super) fn stmt(&mut self, stmt: &Stmt, dropped: &mut Vec<Dropped>) {
        match stmt {
            Stmt::Let(pattern, value) => {
                let start = self.mark();
                let value = self.expr(value);
                self.bind_pattern(pattern, &value, start, dropped);
            }
            Stmt::Do(value) => self.unrestricted(value, Sink::Discarded),
            Stmt::Define(_, value) => self.unrestricted(value, Sink::Holder("a linked module")),
            Stmt::LetRec(_) | Stmt::Declare(..) => stmt.for_each_expr(|value| {
                self.barred(value.span, Place::Recursion, |this| _ = this.expr(value));
            }),
            Stmt::Extension(_) => {}
        }
    }

    fn block(&mut self, stmts: &[Stmt], result: &Expr) -> Value {
        let (mark, mut dropped) = (self.mark(), Vec::new());
        stmts.iter().for_each(|stmt| self.stmt(stmt, &mut dropped));
        let value = self.expr(result);
        self.close_pattern(mark, dropped, &value);
        value
    }

    fn function(&mut self, lambda: &Expr, params: &[VarId], body: &Expr) -> Value {
        let mark = self.mark();
        for (&param, _) in
            params.iter().zip(linear_arrows(&lambda.ty)).filter(|&(_, linear)| linear)
        {
            self.bind(param, Reason::Parameter, Source::Unknown);
        }
        let result = self.expr(body);
        self.close(mark, &result);
        let captured: Vec<Use> = self.outer_mentions(mark).collect();
        for &capture in &captured {
            if self.variables[capture.variable].used_at.is_none() && !result.raises {
                self.report(capture, Fault::Forgotten { branch: body.span, whole: lambda.span });
            }
            self.consume(capture);
        }
        Value { linear: captured.first().copied(), ..Value::default() }
    }

    fn call(&mut self, callee: &Expr, args: &[Expr]) -> Value {
        let mut linear = self.expr(callee).linear;
        let arrows: Vec<bool> = linear_arrows(&callee.ty).take(args.len()).collect();
        let from_library =
            callee.as_var().map(|var| &self.tables[var]).filter(|info| info.origin.is_library());
        let sink = if from_library.is_some() { Sink::Library } else { Sink::Function };
        for (arg, takes_linear) in args.iter().zip(arrows).rev() {
            match takes_linear {
                true => linear = self.expr(arg).linear.or(linear),
                false => self.unrestricted(arg, sink(callee.span)),
            }
        }
        let raises = from_library
            .is_some_and(|info| ["failwith", "invalid_arg"].contains(&info.name.as_str()));
        Value { linear, source: Source::Unknown, raises }
    }

    fn data(&mut self, expr: &Expr) -> Value {
        let mut value = Value::default();
        let mut sources = Vec::new();
        for (part, holder) in parts(self.tables, expr).into_iter().rev() {
            match holder {
                Some(holder) => self.unrestricted(part, Sink::Holder(holder)),
                None => {
                    let Value { linear, source, .. } = self.expr(part);
                    value.linear = linear.or(value.linear);
                    sources.push(if linear.is_some() { source } else { Source::Unrestricted });
                }
            }
        }
        if value.linear.is_some() && matches!(expr.kind, ExprKind::Tuple(_)) {
            sources.reverse();
            value.source = Source::Tuple(sources);
        }
        value
    }

    fn matching(&mut self, span: Span, subject: &Expr, cases: &[Case]) -> Value {
        let start = self.mark();
        let subject = self.expr(subject);
        let branches = cases
            .iter()
            .map(|case| self.branch(case.body.span, |this| this.case(case, &subject, start)));
        let branches = branches.collect();
        self.join(span, branches)
    }

    fn case(&mut self, case: &Case, subject: &Value, start: Mark) -> Value {
        let (mark, mut dropped) = (self.mark(), Vec::new());
        self.bind_pattern(&case.pattern, subject, start, &mut dropped);
        if let Some(guard) = &case.guard {
            self.barred(guard.span, Place::Guard, |this| _ = this.expr(guard));
        }
        let value = self.expr(&case.body);
        self.close_pattern(mark, dropped, &value);
        value
    }

    /// Checks one path, and takes back its uses.
    fn branch(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> Value) -> Branch {
        let (first_inner, start) = (self.variables.len(), self.path.len());
        let value = inside(self);
        let mut uses = self.path.split_off(start);
        uses.retain(|used| used.variable < first_inner);
        uses.iter().for_each(|used| self.variables[used.variable].used_at = None);
        Branch { span, uses, value }
    }

    /// Every path that goes on must have used the same variables.
    fn join(&mut self, whole: Span, mut branches: Vec<Branch>) -> Value {
        let raises = branches.iter().all(|branch| branch.value.raises);
        branches.retain(|branch| raises || !branch.value.raises);
        let start = self.path.len();
        for &used in branches.iter().flat_map(|branch| &branch.uses) {
            self.consume(used);
        }
        let all = self.path[start..].to_vec();
        for branch in branches.iter().filter(|branch| !raises && branch.uses.len() < all.len()) {
            for &used in &all {
                if branch.uses.iter().all(|own| own.variable != used.variable) {
                    self.report(used, Fault::Forgotten { branch: branch.span, whole });
                }
            }
        }
        let linear = branches.iter().find_map(|branch| branch.value.linear);
        let source = match &mut branches[..] {
            [only] => std::mem::take(&mut only.value.source),
            _ => Source::Unknown,
        };
        Value { linear, source, raises }
    }
}

/// Whether each arrow of `ty` is `-o`, and then `false` for ever.
fn linear_arrows(ty: &Type) -> impl Iterator<Item = bool> {
    let arrows = std::iter::successors(ty.as_arrow(), |arrow| arrow.result.as_arrow());
    arrows.map(|arrow| arrow.linear).chain(std::iter::repeat(false))
}

/// The parts of a constructor, tuple or record, each with what forbids it to be linear.
pub fn parts<'e>(tables: &Tables, data: &'e Expr) -> Vec<(&'e Expr, Option<&'static str>)> {
    let holder = |index: usize| match data.kind {
        ExprKind::Construct(ctor, _) => constructor_holder(tables, ctor),
        ExprKind::Record(_) if tables.fields(&data.ty)[index].mutable => Some("a mutable field"),
        _ => None,
    };
    let mut parts = Vec::new();
    data.for_each_child(|part| parts.push((part, holder(parts.len()))));
    parts
}

fn constructor_holder(tables: &Tables, ctor: CtorId) -> Option<&'static str> {
    match ctor {
        builtin::UR_CTOR => Some("`Ur`"),
        _ if tables[ctor].owner == builtin::EXN => Some("an exception"),
        _ => None,
    }
}
