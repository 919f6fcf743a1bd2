//! Expressions for their value, or for a look at it.

use mortise_core::{CtorId, Expr, ExprKind, For, Literal, Prim, Type, TypeKind, VarId, builtin};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, Level, Place, code, ident, tupled};
use super::function::{Position, Writer};
use super::literal::{literal, table};
use super::names::Item;
use super::scope::Mode;

use crate::prepare::outline::is_table;
use crate::unit::is_delayed;

impl<'a> Writer<'a> {
    /// A value of its own. Its type may have to come from where it is used.
    pub fn value(&mut self, expr: &'a Expr) -> Code {
        self.nested(|writer| writer.borrowing(|writer| writer.expr(expr)))
    }

    pub fn values(&mut self, exprs: &'a [Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// As `value`, where nothing around it gives its type.
    pub fn typed(&mut self, expr: &'a Expr) -> Code {
        let code = self.value(expr);
        if self.is_evident(expr) {
            return code;
        }
        let ty = self.site.ty(&expr.ty);
        code!(rt::typed::<#ty>(#code))
    }

    /// For code whose borrows all end with it.
    pub fn borrowing<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let pinned = self.scope.pinned.len();
        let result = print(self);
        self.scope.pinned.truncate(pinned);
        result
    }

    /// Where the value of `expr` is, which stays borrowed until the enclosing expression ends.
    pub fn place(&mut self, expr: &'a Expr) -> Place {
        match &expr.kind {
            ExprKind::Var(var, _) => {
                self.scope.spend(*var);
                self.scope.pinned.push(*var);
                self.variable(*var)
            }
            ExprKind::Field(record, _) if self.is_local_ref(record) => self.place(record),
            ExprKind::Field(record, index)
                if !self.cx.tables.fields(&record.ty)[*index].mutable =>
            {
                let record_place = self.place(record);
                Place::Value(self.field(record_place, &record.ty, *index))
            }
            ExprKind::Cast(boxed) if is_any(&boxed.ty) && !is_any(&expr.ty) => {
                let (boxed, ty) = (self.receiver(boxed), self.site.ty(&expr.ty));
                Place::Reference(code!(#boxed.view::<#ty>()))
            }
            _ => Place::Value(self.typed(expr)),
        }
    }

    pub fn borrowed(&mut self, expr: &'a Expr) -> Code {
        self.place(expr).reference()
    }

    pub fn receiver(&mut self, expr: &'a Expr) -> Code {
        self.place(expr).receiver()
    }

    pub fn variable(&self, var: VarId) -> Place {
        match self.scope.get(var) {
            _ if self.cx.tables[var].scheme.ty.is(builtin::UNIT) => Place::Value(code!(())),
            Some(local) => {
                let name = &local.name;
                if matches!(local.mode, Mode::Borrowed(_)) {
                    Place::Reference(code!(#name))
                } else {
                    Place::Value(code!(#name))
                }
            }
            None if self.cx.names.find(Item::Var(var)).is_none() => {
                debug_assert!(false, "`{}` is not in scope", self.cx.tables[var].name);
                Place::Value(code!(rt::impossible()))
            }
            None => {
                let path = self.site.path(Item::Var(var));
                if self.cx.constants.contains_key(&var) {
                    Place::Value(code!(#path))
                } else {
                    Place::Reference(code!(#path.value()))
                }
            }
        }
    }

    /// The field itself, which is a `Mut` if it is mutable.
    pub fn field(&self, record: Place, ty: &Type, index: usize) -> Code {
        match ty.as_data() {
            Some((id, _)) if id != builtin::REF => {
                let (record, name) = (record.holder(), self.cx.names.field(id, index));
                code!(#record.#name)
            }
            _ => record.receiver(),
        }
    }

    /// The `Mut` that `expr` reads, if it is a mutable field or an element of an array.
    pub fn mutable_place(&mut self, expr: &'a Expr) -> Option<Code> {
        match &expr.kind {
            ExprKind::Field(record, index)
                if !self.is_local_ref(record)
                    && self.cx.tables.fields(&record.ty)[*index].mutable =>
            {
                let record_place = self.place(record);
                Some(self.field(record_place, &record.ty, *index))
            }
            ExprKind::Prim(Prim::ArrayGet, args) => {
                let (array, index) = (self.receiver(&args[0]), self.value(&args[1]));
                Some(self.unwrapped(code!(#array.place(#index))))
            }
            _ => None,
        }
    }

    fn is_local_ref(&self, record: &Expr) -> bool {
        record.as_var().is_some_and(|var| self.scope.mode(var) == Some(Mode::Cell))
    }

    fn expr(&mut self, expr: &'a Expr) -> Code {
        let is_copy = self.cx.layout.is_copy(&expr.ty);
        match &expr.kind {
            ExprKind::Var(var, _) => {
                self.scope.spend(*var);
                let moves = self.scope.give_away(*var);
                self.variable(*var).copied(is_copy || moves)
            }
            ExprKind::Literal(value) => literal(value),
            ExprKind::Lambda(params, body) => self.closure(expr, params, body),
            ExprKind::Lazy(body) => self.closure(expr, &[], body),
            ExprKind::Apply(callee, args) => {
                let (call, is_result) = self.call(callee, args);
                let call = if is_result { self.unwrapped(call) } else { call };
                self.keep_frame(expr, callee, call)
            }
            ExprKind::Prim(prim, args) => self.prim(*prim, args),
            ExprKind::External(external, args) => self.external(external, args, expr),
            ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Match(..) | ExprKind::Try(_) => {
                self.body(expr, Position::Value).into_code()
            }
            ExprKind::While(condition, body) => self.while_loop(condition, body),
            ExprKind::For(range) => self.for_loop(range),
            ExprKind::Tuple(parts) => self.tuple(parts),
            ExprKind::Construct(ctor, args) => self.construct(*ctor, args),
            ExprKind::List(items, tail) => self.list(items, tail.as_deref()),
            ExprKind::Record(fields) => self.record(&expr.ty, fields),
            ExprKind::Array(items) if is_table(items) => {
                let items = table(items);
                code!(Array::from_vec(#items))
            }
            ExprKind::Array(items) => {
                let items = self.values(items);
                code!(Array::of([#(#items),*]))
            }
            ExprKind::Field(record, _) if self.is_local_ref(record) => {
                let unpinned = record.as_var().filter(|var| !self.scope.pinned.contains(var));
                let moves =
                    unpinned.is_some_and(|var| self.replaced == Some((var, self.scope.repeats)));
                self.place(record).copied(is_copy || moves)
            }
            ExprKind::Field(..) if let Some(place) = self.mutable_place(expr) => {
                code!(#place.get())
            }
            ExprKind::Field(..) => self.place(expr).copied(is_copy),
            ExprKind::SetField(record, index, value) => self.assign(record, *index, value),
            ExprKind::Cast(inner) => self.cast(inner, &expr.ty),
            ExprKind::Alloc(dest, body) => self.alloc(*dest, body),
            ExprKind::Fill(dest, value) => self.fill(dest, value),
            ExprKind::Tag(..)
            | ExprKind::Format(..)
            | ExprKind::Coerce(_)
            | ExprKind::Gap
            | ExprKind::Staged(_) => {
                debug_assert!(false, "a form was not lowered");
                code!(rt::impossible())
            }
        }
    }

    /// The value of a `Result`; an exception leaves the enclosing function.
    pub fn unwrapped(&mut self, outcome: Code) -> Code {
        self.escapes = true;
        code!(#outcome?)
    }

    fn tuple(&mut self, parts: &'a [Expr]) -> Code {
        self.cx.note_tuple(parts.len());
        let mut parts = self.values(parts);
        match parts.len() {
            1 => parts.remove(0),
            _ => code!((#(#parts),*)),
        }
    }

    fn construct(&mut self, ctor: CtorId, args: &'a [Expr]) -> Code {
        if self.cx.tables[ctor].identity().is_some() {
            let (constructor, payload) = (self.constructor(ctor), self.tuple(args));
            return if args.is_empty() {
                code!(#constructor.exn())
            } else {
                code!(#constructor.of(#payload))
            };
        }
        if let (builtin::CONS, [head, tail]) = (ctor, args) {
            return self.list(std::slice::from_ref(head), Some(tail));
        }
        let payload = self.tuple(args);
        let built = if args.is_empty() {
            self.site.ctor(ctor)
        } else {
            self.site.applied(ctor, &payload.tokens)
        };
        code!(#built)
    }

    /// The runtime's `Constructor` for an exception or an extension.
    pub fn constructor(&self, ctor: CtorId) -> TokenStream {
        let info = &self.cx.tables[ctor];
        let Some(local) = info.identity().and_then(|identity| self.scope.get(identity)) else {
            return self.site.constructor(ctor);
        };
        let (name, payload) = (&local.name, self.site.tuple(&info.args));
        quote!(#name.carrying::<#payload>())
    }

    fn list(&mut self, items: &'a [Expr], tail: Option<&'a Expr>) -> Code {
        let heads = match items {
            [head] => self.value(head),
            _ if is_table(items) => table(items),
            _ => {
                let items = self.values(items);
                code!([#(#items),*])
            }
        };
        let rest = tail.map_or_else(|| code!(List::Nil), |tail| self.value(tail));
        match items {
            [] => rest,
            [_] => code!(List::cons(#heads, #rest)),
            _ if tail.is_none() && !is_table(items) => code!(List::of(#heads)),
            _ => code!(List::prepend(#heads, #rest)),
        }
    }

    fn record(&mut self, ty: &Type, values: &'a [Expr]) -> Code {
        let values = self.values(values);
        let Some((id, _)) = ty.as_data().filter(|(id, _)| *id != builtin::REF) else {
            let contents = tupled(&values);
            return code!(Ref::new(#contents));
        };
        let fields = self.cx.tables[id].fields().iter().zip(values).enumerate().map(|(index, (field, value))| {
            let name = self.cx.names.field(id, index);
            let mut tokens = value.tokens.clone().into_iter();
            let is_namesake = matches!((tokens.next(), tokens.next()), (Some(proc_macro2::TokenTree::Ident(only)), None) if only == *name);
            match field.mutable {
                true => quote!(#name: Mut::new(#value)),
                false if is_namesake => quote!(#name),
                false => quote!(#name: #value),
            }
        });
        let path = self.site.path(Item::Type(id));
        let record = code!(@Loose #path { #(#fields),* });
        if self.cx.layout.is_unboxed_record(id) { record } else { code!(Rc::new(#record)) }
    }

    fn assign(&mut self, record: &'a Expr, index: usize, value: &'a Expr) -> Code {
        let Some(cell) = record.as_var().filter(|_| self.is_local_ref(record)) else {
            let record_place = self.place(record);
            let (cell, value) = (self.field(record_place, &record.ty, index), self.value(value));
            return code!(#cell.set(#value));
        };
        let mut mentions = 0;
        value.walk(&mut |part| mentions += usize::from(part.as_var() == Some(cell)));
        let takes_old = mentions == 1 && !self.lent.contains(&cell) && !is_delayed(value);
        let outer =
            std::mem::replace(&mut self.replaced, takes_old.then_some((cell, self.scope.repeats)));
        let value = self.value(value);
        self.replaced = outer;
        let target = self.place(record).value();
        code!(@Loose #target = #value)
    }

    fn cast(&mut self, inner: &'a Expr, ty: &Type) -> Code {
        if inner.ty == *ty {
            return self.typed(inner);
        }
        if let (Some((builtin::LIST, ours)), Some((builtin::ARRAY, theirs))) =
            (inner.ty.as_data(), ty.as_data())
            && ours == theirs
        {
            let list = self.receiver(inner);
            return code!(Array::from_vec(#list.iter().cloned().collect()));
        }
        let boxed = if is_any(&inner.ty) {
            self.receiver(inner)
        } else {
            let value = self.typed(inner);
            code!(Any::new(#value))
        };
        if is_any(ty) {
            return boxed;
        }
        let ty = self.site.ty(ty);
        match inner.kind {
            ExprKind::Apply(..) => code!(#boxed.into_unboxed::<#ty>()),
            _ => code!(#boxed.unbox::<#ty>()),
        }
    }

    fn while_loop(&mut self, condition: &'a Expr, body: &'a Expr) -> Code {
        self.repeated(|writer| {
            let (test, body) = (writer.value(condition).at(Level::Or), writer.loop_body(body));
            match condition.kind {
                ExprKind::Literal(Literal::Bool(true)) => code!(@Braced loop #body),
                _ => code!(@Braced while #test #body),
            }
        })
    }

    fn for_loop(&mut self, range: &'a For) -> Code {
        let (first, last) = (self.typed(&range.first).at(Level::Postfix), self.value(&range.last));
        let direction = ident(if range.downward { "down_to" } else { "up_to" });
        self.repeated(|writer| {
            let (index, body) = (writer.bind_if_used(range.index), writer.loop_body(&range.body));
            code!(@Braced for #index in #first.#direction(#last) #body)
        })
    }

    fn loop_body(&mut self, body: &'a Expr) -> Code {
        if body.ty.is(builtin::UNIT) {
            return self.body(body, Position::Value).braced();
        }
        let value = self.typed(body);
        code!(@Braced { _ = #value; })
    }
}

fn is_any(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Any)
}
