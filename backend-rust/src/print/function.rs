//! Functions and closures: their signatures, and the expressions that give their results.

use mortise_core::{Expr, ExprKind, Prim, Set, Type, VarId, builtin, scope};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Context;
use super::code::{Body, Code, angled, code, ident, tupled};
use super::names::Item;
use super::scope::{Mode, Scope};
use super::types::Site;
use crate::analysis::effects::Returns;
use crate::unit::Function;

/// Prints the code of one function.
pub struct Writer<'a> {
    pub cx: &'a Context<'a>,
    pub site: Site<'a>,
    pub index: usize,
    pub function: &'a Function,
    pub scope: Scope<'a>,
    pub exit: Exit,
    /// Whether a `?` or a `return` has been printed.
    pub escapes: bool,
    /// The local `ref` that is being assigned, if its one read may take the old value.
    pub replaced: Option<(VarId, u32)>,
    /// The local `ref`s bound outside the innermost `attempt`, which only borrows them.
    pub lent: Vec<VarId>,
    pub cells: Vec<VarId>,
    reassigned: Set<VarId>,
}

/// How the innermost Rust function or closure gives its result.
#[derive(Clone, Copy, Default)]
pub struct Exit {
    pub returns: Returns,
    /// The code is in a `loop`, whose next iteration is a call of the function itself.
    pub loops: bool,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Value,
    /// It is the result, as [`Writer::exit`] wants it.
    Result,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// It has type `unit`.
    Omitted,
    ByValue,
    ByReference,
}

impl Context<'_> {
    pub fn passing(&self, function: usize, param: usize) -> Passing {
        let ty = &self.tables[self.unit.functions[function].params[param]].scheme.ty;
        if ty.is(builtin::UNIT) {
            Passing::Omitted
        } else if self.layout.is_copy(ty) || self.ownership.is_owned(function, param) {
            Passing::ByValue
        } else {
            Passing::ByReference
        }
    }
}

pub fn definition<'a>(cx: &'a Context<'a>, index: usize) -> TokenStream {
    let function = &cx.unit.functions[index];
    let site = Site::new(
        cx,
        cx.names.module_of(Item::Var(function.var)),
        function.generics.iter().copied(),
    );
    let summary = cx.effects.of_function(index);
    let exit = Exit { returns: summary.returns(), loops: summary.loops };
    let (scope, escapes, replaced, lent, cells, reassigned) = Default::default();
    Writer { cx, site, index, function, scope, exit, escapes, replaced, lent, cells, reassigned }
        .definition()
}

impl<'a> Writer<'a> {
    fn definition(&mut self) -> TokenStream {
        let (cx, function) = (self.cx, self.function);
        let name = cx.names.name(Item::Var(function.var));
        self.scope.called.insert(name.to_string());
        function.body.walk(&mut |expr| {
            let callee =
                cx.unit.callee(expr).map(|callee| Item::Var(cx.unit.functions[callee].var));
            self.scope.called.extend(callee.map(|item| cx.names.name(item).to_string()));
        });
        self.scope.count(&function.body, 1);
        let mut params: Vec<(VarId, Ident, Passing)> = Vec::new();
        for (at, &param) in function.params.iter().enumerate() {
            match cx.passing(self.index, at) {
                Passing::Omitted => {}
                Passing::ByValue => params.push((param, self.bind_owned(param), Passing::ByValue)),
                Passing::ByReference => params.push((
                    param,
                    self.bind(param, Mode::Borrowed(None)),
                    Passing::ByReference,
                )),
            }
        }
        let mut body = self.entry_checks(&params);
        if self.exit.loops {
            let iteration = self.body(&function.body, Position::Result).braced();
            body.result = Some(code!(@Braced loop #iteration));
        } else {
            self.block(&function.body, Position::Result, &mut body);
            if cx.interface.is_none() && cx.unit.top_level.last() == Some(&self.index) {
                body.push(quote!(rt::stop_freeing();));
            }
        }
        let borrowed = params.iter().filter(|(_, _, passing)| *passing == Passing::ByReference);
        // A loop may pass one borrowed parameter in the place of another.
        let lifetime = (self.exit.loops && borrowed.count() > 1).then(|| quote!('a));
        let params = params.iter().map(|(param, name, passing)| {
            let mutable = self.reassigned.contains(param).then(|| quote!(mut));
            let reference = (*passing == Passing::ByReference).then(|| quote!(&#lifetime));
            let ty = self.site.ty(&cx.tables[*param].scheme.ty);
            quote!(#mutable #name: #reference #ty)
        });
        let generics =
            angled(&lifetime.iter().cloned().chain(self.site.bounds()).collect::<Vec<_>>());
        let (result, body) =
            (self.result_type(&function.body.ty, self.exit.returns), body.braced());
        let attribute = cx.is_anchor(self.index).then(|| quote!(#[inline(never)]));
        quote!(#attribute pub fn #name #generics(#(#params),*) #result #body)
    }

    fn result_type(&self, ty: &Type, returns: Returns) -> TokenStream {
        let tokens = self.site.ty(ty);
        match returns {
            Returns::Tail => quote!(-> Tail<#tokens>),
            Returns::Result => quote!(-> Result<#tokens>),
            Returns::Plain if ty.is(builtin::UNIT) => TokenStream::new(),
            Returns::Plain => quote!(-> #tokens),
        }
    }

    fn entry_checks(&self, params: &[(VarId, Ident, Passing)]) -> Body {
        let mut body = Body::default();
        let summary = self.cx.effects.of_function(self.index);
        if summary.checks_stack {
            body.push(quote!(rt::check_stack()?;));
        }
        if summary.checks_tail_room {
            let is_borrowed = |passing: &Passing| *passing == Passing::ByReference;
            let kept =
                params.iter().filter(|(.., passing)| is_borrowed(passing)).map(|(_, name, _)| name);
            let args = params.iter().map(|(_, name, passing)| {
                if is_borrowed(passing) { quote!(&#name) } else { quote!(#name) }
            });
            let name = self.cx.names.name(Item::Var(self.function.var));
            let types: Vec<&Ident> = self.site.generics.iter().map(|(_, name)| name).collect();
            let types = (!types.is_empty()).then(|| quote!(::<#(#types),*>));
            body.push(quote! {
                if rt::must_postpone() {
                    #(let #kept = #kept.clone();)*
                    return rt::postponed(move || #name #types(#(#args),*));
                }
            });
        }
        body
    }

    pub fn bind(&mut self, var: VarId, mode: Mode) -> Ident {
        self.scope.bind(var, super::hints::for_variable(self.cx.tables, var), mode)
    }

    pub fn is_copy(&self, var: VarId) -> bool {
        self.cx.layout.is_copy(&self.cx.tables[var].scheme.ty)
    }

    pub fn bind_owned(&mut self, var: VarId) -> Ident {
        self.bind(var, if self.is_copy(var) { Mode::Copied } else { Mode::Owned })
    }

    /// As `bind_owned`, but `_` if nothing will name the variable.
    pub fn bind_if_used(&mut self, var: VarId) -> TokenStream {
        if !self.scope.is_used(var) || self.cx.tables[var].scheme.ty.is(builtin::UNIT) {
            return quote!(_);
        }
        let name = self.bind_owned(var);
        quote!(#name)
    }

    pub fn scoped<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = print(self);
        self.scope.restore(mark);
        result
    }

    /// For code after which the enclosing expression has work left.
    pub fn nested<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.depth += 1;
        let result = print(self);
        self.scope.depth -= 1;
        result
    }

    /// For code that may run more than once.
    pub fn repeated<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.repeats += 1;
        let result = self.nested(|writer| writer.scoped(print));
        self.scope.repeats -= 1;
        result
    }

    /// For the inside of a Rust closure. Also tells whether it has a `?` or a `return`.
    pub fn with_exit<T>(&mut self, exit: Exit, print: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let outer = (
            std::mem::replace(&mut self.exit, exit),
            std::mem::take(&mut self.escapes),
            self.replaced.take(),
        );
        let result = self.nested(print);
        let escapes = self.escapes;
        (self.exit, self.escapes, self.replaced) = outer;
        (result, escapes)
    }

    /// For a closure that is called at once. It captures on entry all that it moves, so it may
    /// not move what it also sees through a view.
    pub fn immediately<T>(
        &mut self,
        is_result: bool,
        print: impl FnOnce(&mut Self) -> T,
    ) -> (T, bool) {
        let pinned = self.scope.pinned.len();
        let viewed = (0..self.scope.views.len()).filter(|&view| self.scope.is_live_view(view));
        let subjects: Vec<VarId> = viewed.map(|view| self.scope.views[view].subject).collect();
        self.scope.pinned.extend(subjects);
        let lent = std::mem::replace(&mut self.lent, self.cells.clone());
        let result = self
            .with_exit(Exit { returns: Returns::result_if(is_result), loops: false }, |writer| {
                writer.scoped(print)
            });
        self.lent = lent;
        self.scope.pinned.truncate(pinned);
        result
    }

    /// For one of several branches. What it moves is added to `moved`, and hidden from the others.
    pub fn alternative<T>(
        &mut self,
        moved: &mut Vec<VarId>,
        print: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = self.scope.moved.len();
        let result = self.scoped(print);
        moved.extend(self.scope.moved.drain(before..));
        result
    }

    /// `Func::new(move |params| body)`, `Func::once(...)` or `Lazy::new(move || body)`.
    pub fn closure(&mut self, whole: &'a Expr, params: &[VarId], body: &'a Expr) -> Code {
        self.scope.count(body, -1);
        let mut captured = scope::free_vars(self.cx.tables, whole);
        captured.retain(|&var| self.scope.mode(var).is_some_and(|mode| mode != Mode::Copied));
        let mut outer = Body::default();
        for &var in &captured {
            if !self.scope.give_away(var) {
                let name = self.scope.get(var).map(|local| &local.name);
                outer.push(quote!(let #name = #name.clone();));
            }
        }
        let is_once = params.is_empty() || self.cx.ownership.runs_once(whole);
        let outside = self.scope.enter_closure(&captured);
        self.scope.count(body, 1);
        let exit = Exit { returns: Returns::Tail, loops: false };
        let (closure, _) = self.with_exit(exit, |writer| {
            writer.repeated(|writer| {
                captured.iter().for_each(|&var| _ = writer.bind(var, Mode::Owned));
                if is_once {
                    writer.lambda(params, body)
                } else {
                    writer.repeated(|writer| writer.lambda(params, body))
                }
            })
        });
        self.scope.leave_closure(outside);
        let maker = numbered(if is_once { "once" } else { "new" }, params.len().max(1));
        outer.result = Some(if params.is_empty() {
            code!(Lazy::new(#closure))
        } else {
            code!(Func::#maker(#closure))
        });
        outer.into_code()
    }

    fn lambda(&mut self, params: &[VarId], expr: &'a Expr) -> TokenStream {
        let param = |&var: &VarId| {
            let (name, ty) = (self.bind_if_used(var), self.site.ty(&self.cx.tables[var].scheme.ty));
            quote!(#name: #ty)
        };
        let params: Vec<TokenStream> = params.iter().map(param).collect();
        let mut body = Body::default();
        body.stmts.extend(self.cx.effects.handles_overflow.then(|| quote!(rt::check_stack()?;)));
        self.block(expr, Position::Result, &mut body);
        if self.is_evident(expr) {
            let body = body.into_code();
            return quote!(move |#(#params),*| #body);
        }
        let (result, body) = (self.result_type(&expr.ty, Returns::Tail), body.braced());
        quote!(move |#(#params),*| #result #body)
    }

    /// Ends `body` with an expression that has no branches, as the result.
    pub fn give_result(&mut self, expr: &'a Expr, body: &mut Body) {
        let wanted = self.exit.returns;
        let (code, given) = match &expr.kind {
            ExprKind::Apply(callee, args)
                if self.exit.loops && self.cx.unit.repeats(self.index, callee) =>
            {
                return self.next_iteration(args, body);
            }
            ExprKind::Apply(callee, args) if wanted == Returns::Tail && self.bounces(callee) => {
                (self.nested(|writer| writer.tail_call(callee, args, body)), wanted)
            }
            ExprKind::Apply(callee, args) => {
                let (call, is_result) = self.nested(|writer| writer.call(callee, args));
                (call, Returns::result_if(is_result))
            }
            ExprKind::Prim(Prim::Raise, args) => {
                let exn = self.value(&args[0]);
                (code!(Err(#exn)), wanted)
            }
            _ => (self.value(expr), Returns::Plain),
        };
        let give = if wanted == Returns::Tail { quote!(done) } else { quote!(Ok) };
        let result = match given {
            Returns::Result if wanted == Returns::Tail => Some(code!(done(#code?))),
            Returns::Result | Returns::Tail => Some(code),
            Returns::Plain if expr.ty.is(builtin::UNIT) => {
                if !expr.is_atom() {
                    body.run(code);
                }
                (wanted != Returns::Plain).then(|| code!(#give(())))
            }
            Returns::Plain if wanted == Returns::Plain => Some(code),
            Returns::Plain => Some(code!(#give(#code))),
        };
        body.result = if self.exit.loops { Some(code!(@Loose return #result)) } else { result };
    }

    fn next_iteration(&mut self, args: &'a [Expr], body: &mut Body) {
        let (mut targets, mut values) = (Vec::new(), Vec::new());
        let pinned = self.scope.pinned.len();
        let params = &self.function.params;
        // These keep their values, so nothing else may move them.
        let kept = params.iter().zip(args).filter(|(param, arg)| arg.as_var() == Some(**param));
        self.scope.pinned.extend(kept.map(|(param, _)| *param));
        for (at, (&param, arg)) in params.iter().zip(args).enumerate() {
            let target = self.scope.get(param).map(|local| local.name.clone());
            match self.cx.passing(self.index, at) {
                Passing::ByValue if arg.as_var() != Some(param) => values.push(self.value(arg)),
                Passing::ByReference if arg.as_var() != Some(param) => {
                    values.push(self.borrowed(arg))
                }
                _ => {
                    self.scope.count(arg, -1);
                    continue;
                }
            }
            self.reassigned.insert(param);
            targets.extend(target);
        }
        self.scope.pinned.truncate(pinned);
        if !targets.is_empty() {
            let (targets, values) = (tupled(&targets), tupled(&values));
            body.push(quote!(#targets = #values;));
        }
    }
}

/// `call`, `call2`, `call3` and so on.
pub fn numbered(name: &str, arity: usize) -> Ident {
    if arity == 1 { ident(name) } else { ident(&format!("{name}{arity}")) }
}
