//! Calls of functions and of closures.

use mortise_core::{Expr, ExprKind, Type, builtin, substitution};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, code};
use super::function::{Passing, Writer, numbered};
use super::names::Item;
use crate::unit::{for_each_tail, walk_immediate};

impl<'a> Writer<'a> {
    /// The call, and whether it gives a `Result`. If it `may_bounce`, it is left unsettled.
    pub fn call(&mut self, callee: &'a Expr, args: &'a [Expr], may_bounce: bool) -> (Code, bool) {
        self.borrowing(|writer| {
            let Some(index) = writer.cx.unit.callee(callee) else {
                let (closure, values) = (writer.receiver(callee), writer.values(args));
                let method = numbered(if may_bounce { "tail" } else { "call" }, args.len());
                return (code!(#closure.#method(#(#values),*)), true);
            };
            let (call, summary) =
                (writer.direct_call(index, callee, args), writer.cx.effects.of_function(index));
            match (summary.bounces && !may_bounce, summary.effects.raises()) {
                (false, _) => (call, summary.returns_result()),
                (true, true) => (code!(settle(#call)), true),
                (true, false) => (code!(rt::settled(#call)), false),
            }
        })
    }

    /// Whether a settled call of `callee` gives a `Result`.
    pub fn call_is_result(&self, callee: &Expr) -> bool {
        self.cx
            .unit
            .callee(callee)
            .is_none_or(|index| self.cx.effects.of_function(index).effects.raises())
    }

    fn direct_call(&mut self, index: usize, callee: &Expr, args: &'a [Expr]) -> Code {
        let mut values = Vec::new();
        for (at, arg) in args.iter().enumerate() {
            match self.cx.passing(index, at) {
                Passing::Omitted => self.scope.count(arg, -1),
                Passing::ByValue => values.push(self.value(arg)),
                Passing::ByReference => values.push(self.borrowed(arg)),
            }
        }
        let path = self.site.path(Item::Var(self.cx.unit.functions[index].var));
        let types = self.type_arguments(index, callee, args);
        code!(#path #types(#(#values),*))
    }

    /// Written only if the arguments do not show them.
    fn type_arguments(&self, index: usize, callee: &Expr, args: &[Expr]) -> Option<TokenStream> {
        let (tables, function) = (self.cx.tables, &self.cx.unit.functions[index]);
        let ExprKind::Var(var, types) = &callee.kind else { return None };
        let declared = function.params.iter().map(|&param| &tables[param].scheme.ty);
        if self.determine(&function.generics, declared.zip(args)) {
            return None;
        }
        let types = substitution(&tables[*var].scheme.params, types);
        let types = function
            .generics
            .iter()
            .map(|&param| self.site.ty(&Type::var(param).substitute(&types)));
        Some(quote!(::<#(#types),*>))
    }

    /// LLVM makes a loop of `1 + f(n)`, and a runaway recursion would then never overflow.
    pub fn keep_frame(&self, whole: &Expr, callee: &Expr, call: Code) -> Code {
        let is_own = |callee: &Expr| self.cx.unit.callee(callee) == Some(self.index);
        let is_scalar = whole
            .ty
            .as_data()
            .is_some_and(|(id, _)| id <= builtin::NATIVEINT && id != builtin::STRING);
        if !is_own(callee) || !is_scalar {
            return call;
        }
        let mut calls = 0;
        walk_immediate(&self.function.body, &mut |expr| calls += usize::from(is_own(expr)));
        for_each_tail(&self.function.body, &mut |tail| {
            calls -=
                usize::from(matches!(&tail.kind, ExprKind::Apply(callee, _) if is_own(callee)));
        });
        // With two calls, one stays a call.
        if calls == 1 { code!(rt::deeper(#call)) } else { call }
    }
}
