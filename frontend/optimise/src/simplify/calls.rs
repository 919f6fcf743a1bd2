//! Calls: decides what becomes of each, and inlines.

use std::rc::Rc;

use mortise_core::{Expr, ExprKind, Origin, Refresher, Span, Type, substitution};

use super::functions::{Function, Template};
use super::{Fact, Simplifier};
use crate::shape::{as_lambda, plainly_equal, result_of};
use crate::{Pass, Target};

/// The size up to which a body is no larger than a call, more or less.
const TINY: usize = 12;
/// The size up to which the evaluator spends more on a call than on the body.
const SMALL: usize = 32;
/// The size up to which a function is inlined when that removes a closure.
pub(super) const MODERATE: usize = 64;
/// Copies nest this deep at most, which stops a function that is applied to itself.
const MAX_DEPTH: usize = 24;

/// A simplified call of a variable, with at least the arguments that its function names.
pub(super) struct Call {
    pub callee: Expr,
    pub args: Vec<Expr>,
    pub ty: Type,
    pub span: Span,
}

impl Call {
    pub fn into_expr(self) -> Expr {
        Expr::new(ExprKind::Apply(Box::new(self.callee), self.args), self.ty, self.span)
    }
}

impl Simplifier<'_> {
    pub(super) fn application(&mut self, expr: &mut Expr) {
        let ExprKind::Apply(callee, args) = &mut expr.kind else { return };
        let (mut callee, mut args) = (callee.take(), std::mem::take(args));
        let lambda = self.take_lambda(&mut callee, args.len());
        if lambda.is_none() {
            self.expr(&mut callee);
        }
        args.iter_mut().for_each(|arg| self.expr(arg));
        *expr = match lambda {
            Some(lambda) => self.enter(lambda, args, expr.ty.clone(), expr.span),
            None => self.call(callee, args, expr.ty.clone(), expr.span),
        };
    }

    /// The function that `callee` is or waits for, if this call is its only use.
    fn take_lambda(&mut self, callee: &mut Expr, arguments: usize) -> Option<Expr> {
        if self.runs(Pass::Inline)
            && as_lambda(callee).is_some_and(|(params, _)| params.len() <= arguments)
        {
            return Some(callee.take());
        }
        match self.facts.get_mut(&callee.as_var()?)? {
            Fact::Postponed(lambda) => Some(lambda.take()),
            _ => None,
        }
    }

    /// Applies the simplified `callee` to the simplified `args`.
    pub(super) fn call(&mut self, mut callee: Expr, args: Vec<Expr>, ty: Type, span: Span) -> Expr {
        if args.is_empty() {
            return callee;
        }
        if !callee.is_atom() && self.runs(Pass::Inline) && self.yields_known_function(&callee) {
            let mut before = Vec::new();
            self.name(&mut callee, "f", &mut before);
            self.has_expanded = true;
            return Expr::block(before, self.call(callee, args, ty, span));
        }
        let function = self.known_function(&callee).cloned();
        let call = Call { callee, args, ty, span };
        let Some(function) = function else { return call.into_expr() };
        let arity = self.format_arity(&function, &call).unwrap_or(function.arity);
        match arity.saturating_sub(call.args.len()) {
            0 => self.saturated_call(&function, call),
            missing if call.ty.applied(missing).is_some() && self.runs(Pass::Arity) => {
                self.complete_call(call.callee, call.args, missing, call.ty, span)
            }
            _ => call.into_expr(),
        }
    }

    fn saturated_call(&mut self, function: &Rc<Function>, call: Call) -> Expr {
        if let Some(printer) = function.printer {
            return self.print_directly(printer, call);
        }
        let Some(template) = &function.template else { return call.into_expr() };
        let ExprKind::Var(var, types) = &call.callee.kind else { return call.into_expr() };
        if self.depth == MAX_DEPTH
            || !plainly_equal(&self.tables[*var].scheme.instantiate(types), &call.callee.ty)
        {
            return call.into_expr();
        }
        let is_known =
            |arg: &Expr| self.yields_known_function(arg) || self.format_text(arg).is_some();
        if function.wanted.iter().zip(&call.args).any(|(&wanted, arg)| wanted && is_known(arg)) {
            return self.call_with_known_arguments(function, template, call);
        }
        let limit = self.inlining_limit(template, self.tables[*var].origin);
        if self.can_inline(template, limit) {
            self.inline(template, call)
        } else {
            call.into_expr()
        }
    }

    fn inlining_limit(&self, template: &Template, origin: Origin) -> usize {
        let Some((_, body)) = as_lambda(&template.lambda) else { return 0 };
        let is_primitive = match &body.kind {
            ExprKind::Prim(_, args) => args.iter().all(Expr::is_atom),
            _ => body.is_atom(),
        };
        match (self.target, origin) {
            _ if result_of(body).is_lambda() => MODERATE,
            (Target::Evaluator, _) => SMALL,
            (Target::Rust, Origin::User) => 0,
            (Target::Rust, Origin::Generated) => TINY,
            (Target::Rust, _) if is_primitive || template.compares_any_type => TINY,
            (Target::Rust, _) => 0,
        }
    }

    /// Pays for the copy, if there is to be one.
    pub(super) fn can_inline(&mut self, template: &Template, limit: usize) -> bool {
        self.runs(Pass::Inline)
            && !template.is_recursive
            && template.size <= limit
            && self.budget.spend(template.size)
    }

    pub(super) fn inline(&mut self, template: &Template, call: Call) -> Expr {
        let lambda = self.copy(template, &call.callee);
        self.depth += 1;
        let inlined = self.enter(lambda, call.args, call.ty, call.span);
        self.depth -= 1;
        inlined
    }

    /// A fresh copy of the function that `callee` names, at the types of that use.
    pub(super) fn copy(&mut self, template: &Template, callee: &Expr) -> Expr {
        let types = match &callee.kind {
            ExprKind::Var(var, types) => substitution(&self.tables[*var].scheme.params, types),
            _ => Default::default(),
        };
        Refresher { types, ..Refresher::new(self.tables) }.copy(&template.lambda)
    }

    /// Runs the body of `lambda`, which is yet to be simplified, on enough simplified `args`.
    fn enter(&mut self, lambda: Expr, mut args: Vec<Expr>, ty: Type, span: Span) -> Expr {
        let ExprKind::Lambda(params, mut body) = lambda.kind else {
            return self.call(lambda, args, ty, span);
        };
        let mut before = Vec::new();
        let mut further = args.split_off(params.len());
        self.name_all(&mut further, &mut before);
        for (param, arg) in params.into_iter().zip(args).rev() {
            self.has_expanded |= arg.ty.as_arrow().is_some()
                || matches!(
                    result_of(&arg).kind,
                    ExprKind::Record(_) | ExprKind::Tuple(_) | ExprKind::Construct(..)
                );
            self.bind_argument(param, arg, &mut before);
        }
        self.expr(&mut body);
        Expr::block(before, self.call(*body, further, ty, span))
    }
}
