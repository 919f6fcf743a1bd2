//! Calls of functions and of closures.

use mortise_core::{Expr, ExprKind, Type, builtin, substitution};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::code::{Body, Code, code, tupled};
use super::function::{Passing, Writer, numbered};
use super::names::Item;
use crate::unit::{for_each_tail, walk_immediate};

/// A call, in parts.
struct Call {
    callee: TokenStream,
    args: Vec<Code>,
}

impl Call {
    fn code(&self) -> Code {
        let Call { callee, args } = self;
        code!(#callee(#(#args),*))
    }
}

impl<'a> Writer<'a> {
    /// A call with work left after it, and whether it gives a `Result`.
    pub fn call(&mut self, callee: &'a Expr, args: &'a [Expr]) -> (Code, bool) {
        let call = self.borrowing(|writer| writer.call_parts(callee, args, "call")).code();
        let Some(summary) =
            self.cx.unit.callee(callee).map(|index| self.cx.effects.of_function(index))
        else {
            return (call, true);
        };
        match (summary.bounces, summary.effects.raises()) {
            (false, raises) => (call, raises),
            (true, true) => (code!(settle(#call)), true),
            (true, false) => (code!(rt::settled(#call)), false),
        }
    }

    /// Whether a call of `callee` gives a `Tail`.
    pub fn bounces(&self, callee: &Expr) -> bool {
        self.cx.unit.callee(callee).is_none_or(|index| self.cx.effects.of_function(index).bounces)
    }

    /// A call in tail position that may be one of a long chain. What is dead is dropped first, so
    /// that the optimiser can make it a jump.
    pub fn tail_call(&mut self, callee: &'a Expr, args: &'a [Expr], body: &mut Body) -> Code {
        let index = self.cx.unit.callee(callee);
        let is_simple = |(at, arg): (usize, &Expr)| {
            index.is_none_or(|index| self.cx.passing(index, at) != Passing::ByReference)
                || arg.is_atom()
        };
        let can_wait = callee.is_atom() && args.iter().enumerate().all(is_simple);
        self.borrowing(|writer| {
            let mut call = writer.call_parts(callee, args, "tail");
            let dead = writer.scope.held();
            if can_wait && !dead.is_empty() && !dead.iter().any(|&var| writer.scope.is_live(var)) {
                for arg in call.args.iter_mut().filter(|arg| !arg.is_one_word()) {
                    let name = writer.scope.fresh("argument");
                    body.push(quote!(let #name = #arg;));
                    *arg = code!(#name);
                }
                let names: Vec<_> = dead
                    .iter()
                    .filter_map(|&var| writer.scope.get(var))
                    .map(|local| &local.name)
                    .collect();
                let names = tupled(&names);
                body.push(quote!(drop(#names);));
            }
            call.code()
        })
    }

    fn call_parts(&mut self, callee: &'a Expr, args: &'a [Expr], method: &str) -> Call {
        if let Some(index) = self.cx.unit.callee(callee) {
            return self.direct_call(index, callee, args);
        }
        let is_last_use = match callee.as_var() {
            Some(var) => {
                self.scope.spend(var);
                let moves = self.scope.give_away(var);
                self.scope.count(callee, 1);
                moves
            }
            None => matches!(callee.kind, ExprKind::Apply(..)),
        };
        let method = format_ident!(
            "{}{}",
            numbered(method, args.len()),
            if is_last_use { "_once" } else { "" }
        );
        let closure = self.receiver(callee);
        Call { callee: quote!(#closure.#method), args: self.values(args) }
    }

    /// Whether a settled call of `callee` gives a `Result`.
    pub fn call_is_result(&self, callee: &Expr) -> bool {
        self.cx
            .unit
            .callee(callee)
            .is_none_or(|index| self.cx.effects.of_function(index).effects.raises())
    }

    fn direct_call(&mut self, index: usize, callee: &Expr, args: &'a [Expr]) -> Call {
        let mut values = Vec::new();
        for (at, arg) in args.iter().enumerate() {
            match self.cx.passing(index, at) {
                Passing::Omitted => self.scope.count(arg, -1),
                Passing::ByValue => values.push(self.value(arg)),
                Passing::ByReference => values.push(self.borrowed(arg)),
            }
        }
        let path = self.site.path(Item::Var(self.cx.unit.functions[index].var));
        let is_anchor = self.cx.is_anchor(index);
        let types = self.type_arguments(index, callee, if is_anchor { &[] } else { args });
        if is_anchor {
            let params = values.iter().map(|_| quote!(_));
            return Call { callee: quote!((#path #types as fn(#(#params),*) -> _)), args: values };
        }
        Call { callee: quote!(#path #types), args: values }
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
