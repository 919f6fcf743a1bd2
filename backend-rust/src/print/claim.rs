//! Takes a matched value apart, once nothing needs the whole and something needs to own a part.
//!
//! A unique cell is freed and its parts are moved out, so the next allocation of its size reuses
//! it, as in Koka's Perceus. A shared cell has its parts cloned. The claim is made as late as the
//! branch in which the whole dies, and the references into it are then bound again.

use mortise_core::{Pattern, PatternKind, VarId, builtin};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::{Body, Place, code, tupled};
use super::function::Writer;
use super::names::Item;
use super::pattern::{Purpose, Reading, Step, take_steps};
use super::scope::View;
use super::types::taker;
use crate::unit::for_each_viewed;

/// A part that has been moved out, and is still to be looked into.
enum Moved<'a> {
    Named(VarId, Option<&'a Pattern>),
    Unnamed(Ident, &'a Pattern),
}

impl<'a> Writer<'a> {
    /// Starts a view of `subject`, and gives what to read `pattern` with.
    pub fn add_view(&mut self, subject: VarId, pattern: &'a Pattern, purpose: Purpose) -> Reading {
        let mut vars = Vec::new();
        for_each_viewed(self.cx.tables, pattern, &mut |var| vars.push(var));
        self.scope.views.push(View { subject, pattern, vars, depth: self.scope.depth });
        Reading { purpose, view: Some(self.scope.views.len() - 1) }
    }

    /// Whether `subject` can be taken apart by `pattern` before any of its variables is bound.
    pub fn can_claim_at_once(&self, subject: VarId, pattern: &Pattern) -> bool {
        let (mut viewed, mut all) = (0, 0);
        for_each_viewed(self.cx.tables, pattern, &mut |var| {
            viewed += usize::from(self.scope.is_used(var))
        });
        pattern.for_each_binder(&mut |var| all += usize::from(self.scope.is_used(var)));
        viewed == all
            && self.scope.owns(subject)
            && !self.scope.is_live(subject)
            && self.is_worth_claiming(pattern)
    }

    pub fn claim_dead_subjects(&mut self, body: &mut Body) {
        for view in 0..self.scope.views.len() {
            let View { subject, pattern, depth, .. } = self.scope.views[view];
            if depth == self.scope.depth
                && self.scope.owns(subject)
                && !self.scope.is_used(subject)
                && self.scope.live_views(subject).eq([view])
                && self.is_worth_claiming(pattern)
            {
                self.claim(subject, pattern, Purpose::Rebind, body);
            }
        }
    }

    fn is_worth_claiming(&self, pattern: &Pattern) -> bool {
        let mut needed = false;
        for_each_viewed(self.cx.tables, pattern, &mut |var| {
            needed |= self.cx.ownership.is_consumed(var) && self.scope.is_live(var);
        });
        needed && self.can_take_apart(pattern)
    }

    fn can_take_apart(&self, pattern: &Pattern) -> bool {
        let tables = self.cx.tables;
        match &pattern.kind {
            PatternKind::Tuple(_) => true,
            PatternKind::Construct { ctor, .. } => tables[*ctor].identity().is_none(),
            PatternKind::Record(_) => !tables.fields(&pattern.ty).iter().any(|field| field.mutable),
            _ => false,
        }
    }

    pub fn claim(
        &mut self,
        subject: VarId,
        pattern: &'a Pattern,
        purpose: Purpose,
        body: &mut Body,
    ) {
        self.scope.moved.push(subject);
        if let Some(name) = self.scope.get(subject).map(|local| local.name.clone()) {
            self.take_apart(name, pattern, purpose, body);
        }
    }

    fn take_apart(
        &mut self,
        whole: Ident,
        pattern: &'a Pattern,
        purpose: Purpose,
        body: &mut Body,
    ) {
        let mut moved = Vec::new();
        let mut part = |writer: &mut Self, pattern| writer.owned_part(pattern, purpose, &mut moved);
        let (tokens, value, can_fail) = match &pattern.kind {
            _ if !self.can_take_apart(pattern) => {
                return self.look_into(
                    Place::Value(code!(#whole)),
                    pattern,
                    Reading { purpose, view: None },
                    body,
                );
            }
            PatternKind::Construct { ctor, args, .. } => {
                let parts = tupled(&args.iter().map(|arg| part(self, arg)).collect::<Vec<_>>());
                if self.cx.layout.is_wrapped(*ctor)
                    || self.cx.layout.has_parts(self.cx.tables[*ctor].owner)
                {
                    self.cx.note_taken(*ctor);
                    let method = taker(self.cx, *ctor);
                    (parts, code!(#whole.#method()), false)
                } else {
                    let path = self.site.ctor(*ctor);
                    (quote!(#path(#parts)), code!(#whole), !self.cx.tables.is_sole_ctor(*ctor))
                }
            }
            PatternKind::Record(fields) => {
                let id = pattern.ty.as_data().map_or(builtin::REF, |(id, _)| id);
                let mut parts = Vec::new();
                for (index, field) in fields.iter().enumerate() {
                    let (name, tokens) = (self.cx.names.field(id, index), part(self, field));
                    parts.push(if *name == tokens.to_string() {
                        tokens
                    } else {
                        quote!(#name: #tokens)
                    });
                }
                let path = self.site.path(Item::Type(id));
                let value = if self.cx.layout.is_unboxed_record(id) {
                    code!(#whole)
                } else {
                    code!(#whole.take())
                };
                (quote!(#path { #(#parts),* }), value, false)
            }
            _ => (part(self, pattern), code!(#whole), false),
        };
        take_steps([Step::Bind { pattern: tokens, value, can_fail }], body);
        for part in moved {
            match part {
                Moved::Named(var, inner) => self.refresh(var, inner, purpose, body),
                Moved::Unnamed(name, inner) => self.take_apart(name, inner, purpose, body),
            }
        }
    }

    fn owned_part(
        &mut self,
        pattern: &'a Pattern,
        purpose: Purpose,
        moved: &mut Vec<Moved<'a>>,
    ) -> TokenStream {
        let name = match &pattern.kind {
            _ if self.is_idle(pattern, purpose) => return quote!(_),
            PatternKind::Tuple(parts) => {
                return tupled(
                    &parts
                        .iter()
                        .map(|part| self.owned_part(part, purpose, moved))
                        .collect::<Vec<_>>(),
                );
            }
            PatternKind::Alias(inner, var) if !self.wants(*var, purpose) => {
                return self.owned_part(inner, purpose, moved);
            }
            PatternKind::Alias(inner, var) => {
                moved.push(Moved::Named(
                    *var,
                    Some(&**inner).filter(|inner| !self.is_idle(inner, purpose)),
                ));
                self.bind_owned(*var)
            }
            PatternKind::Var(var) => {
                moved.push(Moved::Named(*var, None));
                self.bind_owned(*var)
            }
            _ => {
                let name = self.scope.fresh("inner");
                moved.push(Moved::Unnamed(name.clone(), pattern));
                name
            }
        };
        quote!(#name)
    }

    /// After `var` is bound anew: binds what its own pattern, and the views of it, refer to.
    fn refresh(&mut self, var: VarId, own: Option<&'a Pattern>, purpose: Purpose, body: &mut Body) {
        let stale = self
            .scope
            .live_views(var)
            .map(|view| (self.scope.views[view].pattern, Purpose::Rebind));
        let patterns: Vec<(&Pattern, Purpose)> =
            own.map(|own| (own, purpose)).into_iter().chain(stale).collect();
        match patterns[..] {
            [(pattern, purpose)]
                if self.scope.owns(var)
                    && !self.scope.is_used(var)
                    && self.is_worth_claiming(pattern) =>
            {
                self.claim(var, pattern, purpose, body);
            }
            _ => {
                for (pattern, purpose) in patterns {
                    let reading = self.add_view(var, pattern, purpose);
                    self.look_into(self.variable(var), pattern, reading, body);
                }
            }
        }
    }

    fn look_into(&mut self, place: Place, pattern: &'a Pattern, reading: Reading, body: &mut Body) {
        let mut rebound = Vec::new();
        for_each_viewed(self.cx.tables, pattern, &mut |var| {
            rebound.extend(self.wants(var, reading.purpose).then_some(var))
        });
        let mut steps = Vec::new();
        self.read(std::slice::from_ref(pattern), place, reading, &mut steps);
        take_steps(steps, body);
        rebound.into_iter().for_each(|var| self.refresh(var, None, reading.purpose, body));
    }
}
