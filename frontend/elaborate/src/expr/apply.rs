//! Uses of values, and calls.

use mortise_core::{Arrow, Expr, ExprKind, Label, Prim, Span, Substitution, Type, TypeKind, VarId};
use mortise_typing::Path;
use mortise_typing::env::Namespace;
use mortise_typing::typed::{self, Argument};

use crate::Elaborator;
use crate::context::failed;
use crate::env::{Binding, Value};

/// An argument for one parameter of the callee.
struct Operand {
    label: Label,
    value: Option<Expr>,
}

impl Elaborator<'_> {
    pub(crate) fn value_at(&mut self, path: &Path, span: Span) -> Option<Value> {
        let value =
            self.resolve(self.at.frame, Namespace::Value, path).and_then(Binding::into_value);
        if value.is_none() {
            self.undefined(path, span);
        }
        value
    }

    /// `value` as an expression of type `ty`.
    pub(crate) fn use_value(&mut self, value: &Value, ty: Type, span: Span) -> Expr {
        match value {
            Value::Var(var) => self.instance(*var, ty, span),
            Value::Deferred(ident) => match self.force_deferred(*ident) {
                Some(var) => self.instance(var, ty, span),
                None => failed(ty, span),
            },
            Value::Primitive(primitive) => {
                self.eta_expanded(ty, primitive.arity(), span, |this, args, ty| {
                    this.primitive_call(primitive, args, ty, span)
                })
            }
            Value::Forward(cell) => {
                let read = self.instance(*cell, ty.clone(), span);
                match ty.as_data() {
                    Some((_, [forced])) => {
                        let forced = Expr::prim(Prim::LazyForce, vec![read], forced.clone(), span);
                        Expr::new(ExprKind::Lazy(Box::new(forced)), ty, span)
                    }
                    _ => self.eta_expanded(ty, 1, span, |_, args, _| Expr::apply(read, args)),
                }
            }
            Value::Field(_) => failed(ty, span),
        }
    }

    fn instance(&mut self, var: VarId, ty: Type, span: Span) -> Expr {
        let scheme = &self.tables[var].scheme;
        let mut found = Substitution::default();
        if !scheme.params.is_empty() {
            scheme.ty.match_instance(&ty, &mut found);
        }
        if scheme.params.iter().any(|param| !found.contains_key(param)) {
            scheme.ty.match_instance(&self.open.equations.resolve(&ty), &mut found);
        }
        let args = scheme.params.iter().map(|param| found.remove(param).unwrap_or_else(Type::unit));
        let used = Expr::new(ExprKind::Var(var, args.collect()), ty, span);
        if self.layouts.is_empty() { used } else { self.reconciled(used) }
    }

    /// A function of type `ty` whose `body` is made from its first `arity` parameters.
    fn eta_expanded(
        &mut self,
        ty: Type,
        arity: usize,
        span: Span,
        body: impl FnOnce(&mut Self, Vec<Expr>, Type) -> Expr,
    ) -> Expr {
        let (arrows, result) = self.arrows(&ty, arity);
        let hints = ["x", "y", "z"].into_iter().cycle();
        let params: Vec<VarId> = arrows
            .into_iter()
            .zip(hints)
            .map(|(arrow, hint)| self.tables.temporary(hint, arrow.param))
            .collect();
        let args = params.iter().map(|&param| Expr::var(&self.tables, param, span)).collect();
        let body = body(self, args, result);
        if params.is_empty() {
            body
        } else {
            Expr::new(ExprKind::Lambda(params, Box::new(body)), ty, span)
        }
    }

    /// `ty` with the arrows that the equations in scope give it, since their labels are printed.
    fn with_arrows_shown(&self, ty: Type) -> Type {
        let head = self.open.equations.head(&ty);
        let Some(arrow) = head.as_arrow() else { return ty };
        let result = self.with_arrows_shown(arrow.result.clone());
        if result.address() == arrow.result.address() {
            return head.clone();
        }
        Type::new(TypeKind::Arrow(Arrow { result, ..arrow.clone() }))
    }

    /// The first `count` arrows of `ty`, and what is left.
    pub(super) fn arrows(&self, ty: &Type, count: usize) -> (Vec<Arrow>, Type) {
        let unknown =
            || Arrow { label: Label::None, linear: false, param: Type::any(), result: Type::any() };
        let mut rest = ty.clone();
        let mut arrows = Vec::with_capacity(count);
        for _ in 0..count {
            let arrow = self.open.equations.head(&rest).as_arrow().cloned().unwrap_or_else(unknown);
            rest = arrow.result.clone();
            arrows.push(arrow);
        }
        (arrows, rest)
    }

    pub(super) fn call(
        &mut self,
        callee: &typed::Expr,
        args: &[Argument],
        ty: Type,
        span: Span,
    ) -> Expr {
        let callee = self.unwrapped(callee);
        let known = match &callee.kind {
            typed::ExprKind::Var { path, .. } => self.value_at(path, callee.span),
            _ => None,
        };
        let callee_type = self.ty(callee.ty);
        let callee_type = self.with_arrows_shown(callee_type);
        let given = args.iter().take_while(|arg| arg.value.is_some()).count();
        let (callee, args) = match known {
            Some(Value::Primitive(primitive)) if primitive.arity() <= given => {
                let (own, further) = args.split_at(primitive.arity());
                let own = own.iter().flat_map(|arg| &arg.value).map(|arg| self.expr(arg)).collect();
                let result = if further.is_empty() {
                    ty.clone()
                } else {
                    self.arrows(&callee_type, primitive.arity()).1
                };
                (self.primitive_call(&primitive, own, result, span), further)
            }
            Some(Value::Forward(cell)) if given > 0 => {
                (self.instance(cell, callee_type, callee.span), args)
            }
            Some(value) => (self.use_value(&value, callee_type, callee.span), args),
            None => {
                let callee = self.expr(callee);
                (Expr { ty: self.with_arrows_shown(callee.ty.clone()), ..callee }, args)
            }
        };
        let operand = |arg: &Argument| Operand {
            label: arg.label,
            value: arg.value.as_ref().map(|it| self.expr(it)),
        };
        let operands: Vec<Operand> = args.iter().map(operand).collect();
        if operands.iter().all(|operand| operand.value.is_some()) {
            let mut args: Vec<Expr> =
                operands.into_iter().flat_map(|operand| operand.value).collect();
            let mut stmts = Vec::new();
            if is_known_and_unsaturated(&callee, args.len()) {
                args.iter_mut()
                    .rev()
                    .for_each(|arg| *arg = self.atom("argument", arg.take(), &mut stmts));
            }
            return Expr::block(stmts, apply(callee, args, ty, span));
        }
        self.call_with_gaps(callee, Vec::new(), operands, span)
    }

    /// A call that leaves out some parameter is a function of it. The arguments before the gap are
    /// passed at once, unless all are optional; those after it are evaluated at once, from the first.
    fn call_with_gaps(
        &mut self,
        callee: Expr,
        mut passed: Vec<Operand>,
        mut rest: Vec<Operand>,
        span: Span,
    ) -> Expr {
        let gap = rest.iter().position(|operand| operand.value.is_none());
        passed.extend(rest.drain(..gap.unwrap_or(rest.len())));
        let waits = gap.is_some()
            && passed.iter().all(|operand| matches!(operand.label, Label::Optional(_)));
        let now: Vec<Expr> =
            passed.drain(..if waits { 0 } else { passed.len() }).flat_map(|it| it.value).collect();
        let ty = self.arrows(&callee.ty, now.len()).1;
        let callee = apply(callee, now, ty, span);
        if gap.is_none() {
            return callee;
        }
        let mut stmts = Vec::new();
        let callee = self.atom("partial", callee, &mut stmts);
        for value in rest.iter_mut().flat_map(|operand| &mut operand.value) {
            *value = self.atom("argument", value.take(), &mut stmts);
        }
        let (mut arrows, _) = self.arrows(&callee.ty, passed.len() + 1);
        let arrow = arrows.swap_remove(passed.len());
        let hint = if let Label::Named(name) | Label::Optional(name) = arrow.label {
            name.as_str()
        } else {
            "x"
        };
        let param = self.tables.temporary(hint, arrow.param.clone());
        rest[0].value = Some(Expr::var(&self.tables, param, span));
        let body = self.call_with_gaps(callee, passed, rest, span);
        let ty = Type::new(TypeKind::Arrow(Arrow { result: body.ty.clone(), ..arrow }));
        Expr::block(stmts, Expr::new(ExprKind::Lambda(vec![param], Box::new(body)), ty, span))
    }
}

/// Whether `callee` has effects and ends in a function that does not take `count` arguments.
/// `ocamlopt` evaluates such a callee last.
fn is_known_and_unsaturated(callee: &Expr, count: usize) -> bool {
    let ExprKind::Block(_, result) = &callee.kind else { return false };
    matches!(&result.kind, ExprKind::Lambda(params, _) if count > 0 && params.len() != count)
}

/// OCaml makes one call of `(f a) b`, and so evaluates `b` first.
pub(super) fn apply(callee: Expr, args: Vec<Expr>, ty: Type, span: Span) -> Expr {
    let kind = match callee.kind {
        _ if args.is_empty() => return callee,
        ExprKind::Apply(inner, mut earlier) => {
            earlier.extend(args);
            ExprKind::Apply(inner, earlier)
        }
        _ => ExprKind::Apply(Box::new(callee), args),
    };
    Expr::new(kind, ty, span)
}
