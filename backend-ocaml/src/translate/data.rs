//! Constructors, lists and records, in expressions and in patterns.
//!
//! A constructor or field keeps its name when another hides it; the name of its type then says
//! which one is meant.

use mortise_core::{
    CtorId, Expr, ExprKind, Literal, Prim, Symbol, Type, TypeDef, TypeId, VarId, builtin,
};

use super::Translator;
use crate::annotate::field_parameters;
use crate::names::{Kind, Space};
use crate::syntax::{Path, Record, Term};
use crate::{Dialect, spelling};

impl Translator<'_> {
    /// The path of a constructor, and whether only its type tells it from another.
    pub(super) fn constructor_path(&mut self, ctor: CtorId) -> (Path, bool) {
        let info = &self.tables[ctor];
        match (self.ctors.get(&ctor), info.identity()) {
            (Some(&name), Some(_)) => (self.names.refer(name), false),
            (Some(&name), None) => self.names.refer_by_type(name),
            (None, Some(identity))
                if !builtin::is_ctor(ctor) || ctor == builtin::LAZY_UNDEFINED =>
            {
                (self.outside(Space::Constructor, &self.tables[identity].path, info.name), false)
            }
            // The predefined constructors are not all members of `Stdlib`.
            _ if builtin::is_ctor(ctor) => {
                let hidden = self.names.meaning(Space::Constructor, info.name).is_some();
                if hidden && info.identity().is_some() {
                    self.names.clear(Space::Constructor, info.name);
                }
                (self.names.fixed(info.name).into(), hidden && info.identity().is_none())
            }
            _ => {
                (self.outside(Space::Constructor, &self.tables[info.owner].path, info.name), false)
            }
        }
    }

    /// `term`, with the name of its type if a constructor or field in it is `hidden`.
    pub(super) fn disambiguated(&mut self, term: Term, owner: TypeId, hidden: bool) -> Term {
        if !hidden {
            return term;
        }
        let path = self.type_path(owner);
        term.typed(Self::with_any_arguments(path, self.tables[owner].params.len()))
    }

    pub(super) fn constructed(&mut self, ctor: CtorId, args: Vec<Term>) -> Term {
        let (path, hidden) = self.constructor_path(ctor);
        let term = if args.is_empty() {
            Term::Name(path)
        } else {
            Term::Name(path).call([Term::tuple(args)])
        };
        self.disambiguated(term, self.tables[ctor].owner, hidden)
    }

    pub(super) fn construct(&mut self, ctor: CtorId, args: &[Expr]) -> Term {
        match args {
            [head, tail] if ctor == builtin::CONS => {
                self.list(std::slice::from_ref(head), Some(tail))
            }
            // An inline record must stand directly under its constructor.
            [Expr { kind: ExprKind::Block(stmts, record), ty, .. }]
                if self.is_inline_record(ty) =>
            {
                self.scoped(|this| {
                    let definitions =
                        stmts.iter().map(|stmt| this.definition(stmt, Kind::Local)).collect();
                    Term::block(definitions, this.construct(ctor, std::slice::from_ref(record)))
                })
            }
            _ => {
                let args = self.terms(args);
                self.constructed(ctor, args)
            }
        }
    }

    pub(super) fn list(&mut self, items: &[Expr], mut tail: Option<&Expr>) -> Term {
        let mut items = self.terms(items);
        while let Some(rest) = tail {
            tail = match &rest.kind {
                ExprKind::Construct(builtin::NIL, _) => None,
                ExprKind::Construct(builtin::CONS, args) => {
                    items.push(self.term(&args[0]));
                    Some(&args[1])
                }
                ExprKind::List(more, end) => {
                    items.extend(self.terms(more));
                    end.as_deref()
                }
                _ => break,
            };
        }
        let tail = tail.map(|tail| self.term(tail));
        self.list_term(items, tail)
    }

    pub(super) fn list_term(&mut self, items: Vec<Term>, tail: Option<Term>) -> Term {
        let hidden = [builtin::CONS, builtin::NIL].map(|ctor| self.constructor_path(ctor).1);
        self.disambiguated(
            Term::List(items, tail.map(Box::new)),
            builtin::LIST,
            hidden.contains(&true),
        )
    }

    pub(super) fn tag(&self, name: Symbol, payload: Option<Term>) -> Term {
        let tag = Term::Text(format!("`{}", spelling::unreserved(name, self.dialect)));
        if payload.is_some() { tag.call(payload) } else { tag }
    }

    pub(super) fn is_inline_record(&self, ty: &Type) -> bool {
        ty.as_data().is_some_and(|(id, _)| matches!(self.tables[id].def, TypeDef::InlineRecord(..)))
    }

    fn is_ref(&self, ty: &Type) -> bool {
        ty.is(builtin::REF) && self.dialect != Dialect::Core
    }

    fn field_path(&mut self, owner: TypeId, index: usize) -> (Path, bool) {
        let info = &self.tables[owner];
        let text = info.fields().get(index).map_or(Symbol::new("_"), |field| field.name);
        match self.fields.get(&(owner, index)) {
            Some(&name) => self.names.refer_by_type(name),
            None if matches!(info.def, TypeDef::InlineRecord(..)) => {
                (self.inline_field(text).into(), false)
            }
            None => (self.outside(Space::Field, &info.path, text), false),
        }
    }

    pub(super) fn record(&mut self, ty: &Type, fields: &[Expr]) -> Term {
        if self.is_ref(ty) && !matches!(fields[0].kind, ExprKind::Gap) {
            return self.host("ref").call(self.terms(fields));
        }
        let base = self.updated_record(ty, fields);
        let mut written = Vec::new();
        for (index, value) in fields.iter().enumerate() {
            if base.is_none() || copied_from(index, value).and_then(Expr::as_var) != base {
                written.push((index, self.field_value(ty, index, value)));
            }
        }
        let base = base.map(|base| Term::Name(self.var_path(base)));
        self.record_term(ty, base, written, false)
    }

    /// The variable from which some fields are copied, if `{ base with ... }` can say so.
    fn updated_record(&self, ty: &Type, fields: &[Expr]) -> Option<VarId> {
        let sources =
            || fields.iter().enumerate().filter_map(|(index, value)| copied_from(index, value));
        let base = sources().find(|base| base.ty == *ty)?.as_var()?;
        let copied = sources().filter(|source| source.as_var() == Some(base)).count();
        let plain = self.dialect != Dialect::Core;
        (plain && copied < fields.len()).then_some(base)
    }

    /// The value of a field, which may have to be polymorphic.
    fn field_value(&mut self, record: &Type, index: usize, value: &Expr) -> Term {
        if let Some(hole) = self.float_gap(record, value) {
            return hole;
        }
        let field = self.tables.fields(record).get(index);
        let params = field.map_or(Vec::new(), |field| field_parameters(field, &value.ty));
        self.polymorphic(&params, value)
    }

    pub(super) fn record_term(
        &mut self,
        ty: &Type,
        base: Option<Term>,
        values: Vec<(usize, Term)>,
        partial: bool,
    ) -> Term {
        let owner = ty.as_data().map_or(builtin::REF, |(id, _)| id);
        let (mut fields, mut any_hidden) = (Vec::new(), false);
        for (index, value) in values {
            let (mut path, hidden) = self.field_path(owner, index);
            // The module of the first field is that of them all.
            if !fields.is_empty() && self.fields.contains_key(&(owner, index)) {
                path.modules.clear();
            }
            fields.push((path, value));
            any_hidden |= hidden;
        }
        self.disambiguated(
            Term::Record(Box::new(Record { base, fields, partial })),
            owner,
            any_hidden,
        )
    }

    pub(super) fn field_access(&mut self, record: &Expr, index: usize) -> Term {
        let term = self.term(record);
        if self.is_ref(&record.ty) {
            return self.host("!").call([term]);
        }
        let owner = record.ty.as_data().map_or(builtin::REF, |(id, _)| id);
        let (path, hidden) = self.field_path(owner, index);
        Term::Field(Box::new(self.disambiguated(term, owner, hidden)), path)
    }

    pub(super) fn assignment(&mut self, record: &Expr, index: usize, value: &Expr) -> Term {
        if !self.is_ref(&record.ty) {
            return self
                .field_access(record, index)
                .infix("<-", self.field_value(&record.ty, index, value));
        }
        let cell = self.term(record);
        if let ExprKind::Prim(step @ (Prim::IntAdd | Prim::IntSub), operands) = &value.kind
            && matches!(operands[1].kind, ExprKind::Literal(Literal::Int(1)))
            && copied_from(0, &operands[0])
                .and_then(Expr::as_var)
                .is_some_and(|var| record.as_var() == Some(var))
        {
            return self.host(if *step == Prim::IntAdd { "incr" } else { "decr" }).call([cell]);
        }
        self.host(":=").call([cell, self.term(value)])
    }
}

/// The record of which `value` is the field at `index`.
fn copied_from(index: usize, value: &Expr) -> Option<&Expr> {
    match &value.kind {
        ExprKind::Field(record, from) if *from == index => Some(record),
        _ => None,
    }
}
