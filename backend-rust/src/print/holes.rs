//! Data that is built before all its parts exist: destinations, and recursive values.

use mortise_core::{CtorId, Expr, ExprKind, TypeKind, VarId, builtin};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::{Body, Code, Level, code, tupled};
use super::function::{Position, Writer};
use super::names::Item;
use crate::prepare::recursive::first_cell;
use crate::unit::has_gap;

/// The statements of a fill so far, and the destinations that it leaves.
#[derive(Default)]
struct Filling {
    body: Body,
    gaps: Vec<Code>,
}

/// How a recursive value holds its first cell.
enum CellForm {
    Bare,
    Wrapped(TokenStream),
    Raised,
}

impl<'a> Writer<'a> {
    pub fn alloc(&mut self, dest: VarId, body: &'a Expr) -> Code {
        let raises = self.cx.effects.of(self.cx.tables, &self.function.local_refs, body).raises();
        let ty = self.site.ty(&self.cx.tables[dest].scheme.ty);
        let (closure, _) = self.immediately(raises, |writer| {
            let (name, body) =
                (writer.bind_owned(dest), writer.body(body, Position::Result).into_code());
            quote!(|#name: #ty| #body)
        });
        if raises {
            self.unwrapped(code!(rt::try_alloc(#closure)))
        } else {
            code!(rt::alloc(#closure))
        }
    }

    pub fn fill(&mut self, dest: &'a Expr, value: &'a Expr) -> Code {
        let dest = self.typed(dest).at(Level::Postfix);
        if !has_gap(value) {
            let value = self.value(value);
            return code!(#dest.fill(#value));
        }
        self.scoped(|writer| {
            let mut filling = Filling::default();
            writer.nest(dest, value, &mut filling);
            let gaps = tupled(&filling.gaps);
            Body { result: Some(code!(#gaps)), ..filling.body }.into_code()
        })
    }

    fn nest(&mut self, dest: Code, value: &'a Expr, filling: &mut Filling) {
        match &value.kind {
            ExprKind::Gap => filling.gaps.push(dest),
            _ if !has_gap(value) => {
                let value = self.value(value);
                filling.body.push(quote!(#dest.fill(#value);));
            }
            ExprKind::Tuple(parts) => self.open_tuple(dest, parts, filling),
            ExprKind::Construct(builtin::CONS, parts) => {
                self.open_list(dest, &parts[..1], Some(&parts[1]), filling)
            }
            ExprKind::List(items, tail) => self.open_list(dest, items, tail.as_deref(), filling),
            ExprKind::Construct(ctor, args) => {
                let payload = self.open_variant(dest, *ctor);
                self.open_tuple(payload, args, filling);
            }
            ExprKind::Record(fields) => match value.ty.as_data() {
                Some((id, _)) if id != builtin::REF => {
                    let field = |(index, field): (usize, &mortise_core::Field)| {
                        let (name, mark) = (
                            self.cx.names.field(id, index),
                            field.mutable.then(|| quote!(: mutable)),
                        );
                        quote!(#name #mark)
                    };
                    let names: Vec<TokenStream> =
                        self.cx.tables[id].fields().iter().enumerate().map(field).collect();
                    let (path, parts) =
                        (self.site.path(Item::Type(id)), self.name_parts(fields.len()));
                    self.open_parts(
                        code!(rt::open_record!(#dest, #path { #(#names),* })),
                        parts,
                        fields,
                        filling,
                    );
                }
                _ => self.nest(code!(#dest.contents()), &fields[0], filling),
            },
            ExprKind::Cast(inner) if matches!(inner.ty.kind(), TypeKind::Any) => {
                self.nest(code!(#dest.unboxing()), inner, filling)
            }
            ExprKind::Cast(inner) => {
                let ty = self.site.ty(&inner.ty);
                self.nest(code!(#dest.erased::<#ty>()), inner, filling);
            }
            _ => {}
        }
    }

    /// The destination of the constructor's arguments.
    fn open_variant(&self, dest: Code, ctor: CtorId) -> Code {
        if self.cx.tables[ctor].identity().is_some() {
            let constructor = self.constructor(ctor);
            return code!(#constructor.open(#dest));
        }
        let (path, boxed) =
            (self.site.ctor(ctor), self.cx.layout.is_wrapped(ctor).then(|| quote!(.boxed())));
        code!(rt::open_variant!(#dest, #path) #boxed)
    }

    fn open_list(
        &mut self,
        mut dest: Code,
        items: &'a [Expr],
        tail: Option<&'a Expr>,
        filling: &mut Filling,
    ) {
        for (at, item) in items.iter().enumerate() {
            if has_gap(item) {
                let (cell, parts) = (self.open_variant(dest, builtin::CONS), self.name_parts(2));
                let (head, rest) = (&parts[0], &parts[1]);
                filling.body.push(quote!(let (#head, #rest) = rt::open_tuple!(#cell, head, tail);));
                self.nest(code!(#head), item, filling);
                dest = code!(#rest);
            } else {
                let head = self.value(item);
                dest = code!(#dest.push(#head));
                // Operands stay in order, and none is printed inside a macro.
                if at + 1 < items.len()
                    || !filling.body.stmts.is_empty()
                    || !matches!(tail.map(|tail| &tail.kind), Some(ExprKind::Gap))
                {
                    let rest = self.scope.fresh("rest");
                    filling.body.push(quote!(let #rest = #dest;));
                    dest = code!(#rest);
                }
            }
        }
        match tail {
            Some(tail) => self.nest(dest, tail, filling),
            None => filling.body.push(quote!(#dest.fill(List::Nil);)),
        }
    }

    fn open_tuple(&mut self, dest: Code, values: &'a [Expr], filling: &mut Filling) {
        if let [only] = values {
            return self.nest(dest, only, filling);
        }
        self.cx.note_tuple(values.len());
        let parts = self.name_parts(values.len());
        self.open_parts(code!(rt::open_tuple!(#dest, #(#parts),*)), parts, values, filling);
    }

    fn name_parts(&mut self, count: usize) -> Vec<Ident> {
        (0..count).map(|_| self.scope.fresh("hole")).collect()
    }

    fn open_parts(
        &mut self,
        opened: Code,
        parts: Vec<Ident>,
        values: &'a [Expr],
        filling: &mut Filling,
    ) {
        let pattern = tupled(&parts);
        filling.body.push(quote!(let #pattern = #opened;));
        parts.iter().zip(values).for_each(|(part, value)| self.nest(code!(#part), value, filling));
    }

    /// Allocates each value's first cell, then computes the values and moves them into those cells.
    pub fn recursive_values(&mut self, bindings: &'a [(VarId, Expr)], body: &mut Body) {
        let mut knots = Vec::new();
        for (var, value) in bindings {
            let form = first_cell(value).map(|cell| match &cell.kind {
                ExprKind::Construct(ctor, _) if self.cx.tables[*ctor].identity().is_some() => {
                    CellForm::Raised
                }
                ExprKind::Construct(ctor, _) => CellForm::Wrapped(self.site.ctor(*ctor)),
                ExprKind::List(..) => CellForm::Wrapped(self.site.ctor(builtin::CONS)),
                _ if cell.ty.is(builtin::REF) => CellForm::Wrapped(quote!(Ref)),
                _ => CellForm::Bare,
            });
            knots.push(form.map(|form| {
                let knot = self.scope.fresh(&format!("{}_knot", self.cx.tables[*var].name));
                let (name, ty) = (self.bind_owned(*var), self.site.ty(&value.ty));
                let pointer = match &form {
                    CellForm::Bare => quote!(#knot.pointer()),
                    CellForm::Wrapped(wrapper) => quote!(#wrapper(#knot.pointer())),
                    CellForm::Raised => quote!(rt::Exn::of_raised(#knot.pointer())),
                };
                body.push(quote!(let #knot = rt::knot!(); let #name: #ty = #pointer;));
                (knot, form)
            }));
        }
        for ((var, value), knot) in bindings.iter().zip(knots) {
            let code = self.typed(value);
            body.push(match knot {
                Some((knot, CellForm::Bare)) => quote!(#knot.tie(#code);),
                Some((knot, CellForm::Raised)) => {
let cell = self.scope.fresh("cell");
quote!(let Some(#cell) = rt::Exn::into_raised(#code) else { rt::impossible() }; #knot.tie(#cell);) }
Some((knot, CellForm::Wrapped(wrapper))) => {
                    let (cell, code) = (self.scope.fresh("cell"), code.at(Level::Compare));
                    quote!(let #wrapper(#cell) = #code else { rt::impossible() }; #knot.tie(#cell);)
                }
                None => {
                    let name = self.bind_owned(*var);
                    quote!(let #name = #code;)
                }
            });
        }
    }
}
