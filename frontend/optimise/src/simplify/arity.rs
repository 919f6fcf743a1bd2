//! Gives functions all their parameters at once, so that their calls build no closure on the way.
//!
//! No work moves under a `fun`: a function that computes before it returns another stays so.

use mortise_core::{Expr, ExprKind, Span, Stmt, Type, VarId};

use super::Simplifier;
use crate::Pass;
use crate::shape::{defines_functions, only_names_parts};

impl Simplifier<'_> {
    /// `fun x -> fun y -> e` becomes `fun x y -> e`.
    pub(super) fn merge_lambdas(&mut self, lambda: &mut Expr) {
        let ExprKind::Lambda(params, body) = &mut lambda.kind else { return };
        if !self.runs(Pass::Arity) {
            return;
        }
        self.sink_into_lambda(body);
        if let ExprKind::Lambda(more, inner) = &mut body.kind
            && lambda.ty.applied(params.len() + more.len()).is_some()
        {
            params.append(more);
            **body = inner.take();
        }
    }

    /// `let g = .. in fun x -> e` becomes `fun x -> let g = .. in e`, if the `let`s do no work.
    pub(super) fn sink_into_lambda(&self, block: &mut Expr) {
        let is_free = |stmt: &Stmt| match stmt {
            Stmt::Let(pattern, value) if value.is_atom() => only_names_parts(self.tables, pattern),
            _ => defines_functions(stmt),
        };
        if let ExprKind::Block(stmts, result) = &mut block.kind
            && let ExprKind::Lambda(_, body) = &mut result.kind
            && stmts.iter().all(is_free)
        {
            **body = Expr::block(std::mem::take(stmts), body.take());
            *block = result.take();
        }
    }

    /// The function of type `ty` that takes `missing` more arguments, and then calls `callee`.
    pub(super) fn complete_call(
        &mut self,
        callee: Expr,
        mut args: Vec<Expr>,
        missing: usize,
        ty: Type,
        span: Span,
    ) -> Expr {
        let mut before = Vec::new();
        self.name_all(&mut args, &mut before);
        let types =
            std::iter::successors(ty.as_arrow(), |arrow| arrow.result.as_arrow()).take(missing);
        let params: Vec<VarId> =
            types.map(|arrow| self.tables.temporary("x", arrow.param.clone())).collect();
        args.extend(params.iter().map(|&param| Expr::var(self.tables, param, span)));
        let result = ty.applied(missing).cloned().unwrap_or_else(Type::any);
        let body = self.call(callee, args, result, span);
        let mut lambda = Expr::new(ExprKind::Lambda(params, Box::new(body)), ty, span);
        self.merge_lambdas(&mut lambda);
        Expr::block(before, lambda)
    }
}
