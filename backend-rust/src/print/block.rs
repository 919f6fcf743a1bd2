//! Statements, conditionals and `try`: everything that passes its position on to its parts.

use mortise_core::{
    CtorId, Expr, ExprKind, Literal, Pattern, PatternKind, Prim, Stmt, Try, TypeKind, VarId,
    builtin, locals,
};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Body, Code, Level, code};
use super::function::{Position, Writer};
use super::names::Item;
use super::scope::Mode;
use crate::prepare::matches::is_plain;
use crate::unit::{for_each_tail, projected_var, walk_immediate};

impl<'a> Writer<'a> {
    pub fn body(&mut self, expr: &'a Expr, position: Position) -> Body {
        let mut body = Body::default();
        self.scoped(|writer| writer.block(expr, position, &mut body));
        body
    }

    /// Adds `expr` to the end of `body`.
    pub fn block(&mut self, expr: &'a Expr, position: Position, body: &mut Body) {
        self.claim_dead_subjects(body);
        match &expr.kind {
            ExprKind::Block(stmts, result) => {
                let last_call = match has_call(result) {
                    true => Some(stmts.len()),
                    false => stmts.iter().rposition(|stmt| any_expr(stmt, has_call)),
                };
                for (at, stmt) in stmts.iter().enumerate() {
                    self.stmt(stmt, body);
                    self.claim_dead_subjects(body);
                    if Some(at) < last_call {
                        self.drop_dead(stmt, body);
                    }
                }
                self.block(result, position, body);
            }
            ExprKind::If(condition, yes, no)
                if position == Position::Value || !is_plain_condition(expr) =>
            {
                body.result = Some(self.conditional(condition, yes, no, position));
            }
            ExprKind::Match(subject, cases) => self.matching(subject, cases, position, body),
            ExprKind::Try(guarded) => body.result = Some(self.guarded(guarded, position)),
            _ if position == Position::Result => self.give_result(expr, body),
            _ if expr.ty.is(builtin::UNIT) && expr.is_atom() => self.scope.count(expr, -1),
            _ if expr.ty.is(builtin::UNIT)
                && !matches!(expr.kind, ExprKind::Prim(Prim::Raise, _)) =>
            {
                body.run(self.value(expr))
            }
            _ => body.result = Some(self.value(expr)),
        }
    }

    /// One of several branches, whose uses have all been taken away.
    fn branch(&mut self, expr: &'a Expr, position: Position, moved: &mut Vec<VarId>) -> Body {
        self.scope.count(expr, 1);
        self.alternative(moved, |writer| writer.body(expr, position))
    }

    fn conditional(
        &mut self,
        condition: &'a Expr,
        yes: &'a Expr,
        no: &'a Expr,
        position: Position,
    ) -> Code {
        let test = self.value(condition);
        self.scope.count(yes, -1);
        self.scope.count(no, -1);
        let mut moved = Vec::new();
        let (then, otherwise) =
            (self.branch(yes, position, &mut moved), self.branch(no, position, &mut moved));
        self.scope.moved.append(&mut moved);
        let is_literal = |expr: &Expr, value| {
            position == Position::Value
                && matches!(expr.kind, ExprKind::Literal(Literal::Bool(found)) if found == value)
        };
        if is_literal(no, false) {
            return test.binary(quote!(&&), Level::And, then.into_code());
        }
        if is_literal(yes, true) {
            return test.binary(quote!(||), Level::Or, otherwise.into_code());
        }
        let (test, then) = (test.at(Level::Or), then.braced());
        let is_chained = matches!(no.kind, ExprKind::If(..)) && otherwise.stmts.is_empty();
        match otherwise.result {
            None if otherwise.stmts.is_empty() => code!(@Braced if #test #then),
            Some(chained) if is_chained && chained.level == Level::Braced => {
                code!(@Braced if #test #then else #chained)
            }
            _ => {
                let otherwise = otherwise.braced();
                code!(@Braced if #test #then else #otherwise)
            }
        }
    }

    fn guarded(&mut self, guarded: &'a Try, position: Position) -> Code {
        let (inner, escapes) =
            self.immediately(true, |writer| writer.body(&guarded.body, Position::Result));
        let inner = inner.into_code();
        let is_call =
            matches!(&guarded.body.kind, ExprKind::Apply(callee, _) if self.call_is_result(callee));
        let outcome = if is_call && !escapes && inner.level == Level::Postfix {
            inner
        } else if self.is_evident(&guarded.body) {
            code!(attempt(|| #inner))
        } else {
            let ty = self.site.ty(&guarded.body.ty);
            code!(attempt::<#ty>(|| #inner))
        };
        let cases = || guarded.cases.iter().chain(&guarded.handlers);
        cases().for_each(|case| self.scope.count(&case.body, -1));
        let mut moved = Vec::new();
        let arms = cases().zip([quote!(Ok), quote!(Err)]).map(|(case, ctor)| {
            self.alternative(&mut moved, |writer| {
                writer.scope.count(&case.body, 1);
                let name = writer.plain_pattern(&case.pattern);
                let body = writer.body(&case.body, position).into_code();
                quote!(#ctor(#name) => #body)
            })
        });
        let code = code!(@Braced match #outcome { #(#arms),* });
        self.scope.moved.append(&mut moved);
        code
    }

    fn stmt(&mut self, stmt: &'a Stmt, body: &mut Body) {
        match stmt {
            Stmt::Let(pattern, value) if pattern.ty.is(builtin::UNIT) => self.discard(value, body),
            Stmt::Let(pattern, value) => self.binding(pattern, value, body),
            Stmt::Do(value) | Stmt::Declare(_, value) => self.discard(value, body),
            Stmt::Define(_, value) if value.ty.is(builtin::UNIT) => self.discard(value, body),
            Stmt::Define(var, value) => {
                let (global, value) = (self.site.path(Item::Var(*var)), self.value(value));
                body.push(quote!(#global.define(#value);));
            }
            Stmt::LetRec(bindings) => self.recursive_values(bindings, body),
            Stmt::Extension(ctor) => self.local_extension(*ctor, body),
        }
    }

    fn discard(&mut self, value: &'a Expr, body: &mut Body) {
        if value.is_atom() {
            self.scope.count(value, -1);
        } else if value.ty.is(builtin::UNIT) || matches!(value.kind, ExprKind::Prim(Prim::Raise, _))
        {
            body.run(self.value(value));
        } else {
            let value = self.typed(value);
            body.push(quote!(_ = #value;));
        }
    }

    fn binding(&mut self, pattern: &'a Pattern, value: &'a Expr, body: &mut Body) {
        let var = pattern.as_var();
        if let (None, Some(subject)) = (var, value.as_var()) {
            self.scope.spend(subject);
            return self.destructure(subject, pattern, body);
        }
        if let Some(var) = var.filter(|var| self.function.local_refs.contains(var))
            && let Some(contents) = locals::new_ref(value)
        {
            let (code, ty) = (self.value(contents), self.annotation(contents));
            let name = self.bind(var, Mode::Cell);
            self.cells.push(var);
            return body.push(quote!(let mut #name #ty = #code;));
        }
        let source = projected_var(self.cx.tables, value).map(|source| self.scope.holder(source));
        if let Some(var) = var.filter(|&var| {
            !self.is_copy(var) && source.is_some_and(|source| !self.scope.owns(source))
        }) {
            // What is not ours to move stays where it is, so a reference will do.
            let code = self.borrowing(|writer| writer.borrowed(value));
            let name = self.bind(var, Mode::Borrowed(None));
            return body.push(quote!(let #name = #code;));
        }
        let (code, ty) = (self.value(value), self.annotation(value));
        let pattern = self.plain_pattern(pattern);
        body.push(quote!(let #pattern #ty = #code;));
    }

    pub fn annotation(&self, value: &Expr) -> Option<TokenStream> {
        (!self.is_evident(value)).then(|| self.site.ty(&value.ty)).map(|ty| quote!(: #ty))
    }

    /// For a nest of tuples around variables.
    fn plain_pattern(&mut self, pattern: &Pattern) -> TokenStream {
        debug_assert!(is_plain(pattern));
        match &pattern.kind {
            PatternKind::Var(var) => self.bind_if_used(*var),
            PatternKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.plain_pattern(part));
                quote!((#(#parts),*))
            }
            _ => quote!(_),
        }
    }

    fn local_extension(&mut self, ctor: CtorId, body: &mut Body) {
        if let Some(identity) = self.cx.tables[ctor].identity() {
            let (name, declared) =
                (self.bind(identity, Mode::Copied), super::items::declared(self.cx, ctor, 0));
            body.push(quote!(let #name = rt::Identity::fresh(&const { #declared });));
        }
    }

    /// Frees the structures that `stmt` looked at for the last time, rather than holding them
    /// through the calls that follow.
    fn drop_dead(&mut self, stmt: &Stmt, body: &mut Body) {
        let mut seen: Vec<VarId> = Vec::new();
        stmt.for_each_expr(|value| value.walk(&mut |expr| seen.extend(expr.as_var())));
        for var in seen {
            let var = self.scope.holder(var);
            let ty = &self.cx.tables[var].scheme.ty;
            let may_be_large = !ty.is(builtin::STRING) && !matches!(ty.kind(), TypeKind::Var(_));
            if may_be_large && !self.scope.moved.contains(&var) && self.scope.give_away(var) {
                let name = self.scope.get(var).map(|local| &local.name);
                body.push(quote!(drop(#name);));
            }
        }
    }
}

fn any_expr(stmt: &Stmt, test: fn(&Expr) -> bool) -> bool {
    let mut found = false;
    stmt.for_each_expr(|value| found = found || test(value));
    found
}

fn has_call(expr: &Expr) -> bool {
    let mut found = false;
    walk_immediate(expr, &mut |part| found |= matches!(part.kind, ExprKind::Apply(..)));
    found
}

/// Whether `expr` is written with `&&` or `||`, and ends in no call.
fn is_plain_condition(expr: &Expr) -> bool {
    let ExprKind::If(_, yes, no) = &expr.kind else { return false };
    let mut plain = matches!(yes.kind, ExprKind::Literal(Literal::Bool(true)))
        || matches!(no.kind, ExprKind::Literal(Literal::Bool(false)));
    if plain {
        for_each_tail(expr, &mut |tail| plain &= !matches!(tail.kind, ExprKind::Apply(..)));
    }
    plain
}
