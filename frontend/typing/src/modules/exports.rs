//! Gathers the signature of a structure or of a `sig .. end`, item by item.
//!
//! A value hides an earlier one of its name. Any other name is defined once, unless the first
//! came from an `include`. What is hidden leaves the signature, which must not depend on it.

use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};

use super::{Subst, type_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{Signature, SignatureItem};
use crate::env::Namespace;

/// How an item came into a structure or signature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Defined,
    Included,
    /// By `open struct .. end` or `type t := ..`.
    Local,
}

/// What becomes of a type or module that is defined a second time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Redefinition {
    #[default]
    IsAnError,
    /// At the top level, where everything that was defined stays valid.
    Hides,
}

#[derive(Default)]
pub(super) struct Exports {
    redefinition: Redefinition,
    items: Vec<Option<SignatureItem>>,
    latest: Map<(Namespace, Symbol), (usize, Origin)>,
    hidden: Subst,
}

impl Exports {
    pub fn new(redefinition: Redefinition) -> Exports {
        Exports { redefinition, ..Exports::default() }
    }

    pub fn add(&mut self, item: SignatureItem, origin: Origin, span: Span) -> Result<()> {
        let Some(namespace) =
            item.namespace().filter(|_| self.redefinition == Redefinition::IsAnError)
        else {
            self.items.push(Some(item));
            return Ok(());
        };
        if origin == Origin::Local {
            self.hide(&item);
            return Ok(());
        }
        let key = (namespace, item.ident().name);
        if self.outranks(&item) {
            return Ok(());
        }
        if let Some((at, earlier_origin)) = self.latest.insert(key, (self.items.len(), origin))
            && let Some(earlier) = self.items[at].take()
        {
            if earlier_origin == Origin::Defined && key.0 != Namespace::Value {
                let message = format!("the {} `{}` is defined twice here", item.sort(), key.1);
                return Err(Diagnostic::error(ErrorKind::Type, span, message)
                    .label(earlier.span(), "first defined here")
                    .note("only a value can hide an earlier one in a structure or signature"));
            }
            self.hide(&earlier);
        }
        self.items.push(Some(item));
        Ok(())
    }

    /// Whether `item` is one of the library's additions, and would hide a value that is not.
    pub fn outranks(&self, item: &SignatureItem) -> bool {
        let earlier =
            || self.items[self.latest.get(&(Namespace::Value, item.ident().name))?.0].as_ref();
        item.is_addition() && earlier().is_some_and(|earlier| !earlier.is_addition())
    }

    pub fn has_namesake(&self, item: &SignatureItem) -> bool {
        item.namespace().is_some_and(|sort| self.latest.contains_key(&(sort, item.ident().name)))
    }

    fn hide(&mut self, item: &SignatureItem) {
        if !matches!(item, SignatureItem::Value(..) | SignatureItem::Extension(..)) {
            self.hidden.eliminated.insert(item.ident());
        }
    }
}

impl Checker {
    pub(super) fn finish_exports(&mut self, exports: Exports) -> Result<Signature> {
        let items = exports.items.into_iter().flatten();
        if exports.hidden.eliminated.is_empty() {
            return Ok(items.collect());
        }
        self.copy_with(&exports.hidden, |copier| {
            let copy = |item: SignatureItem| {
                let copy = copier.item(&item);
                let Some(hidden) = copier.stuck.take() else { return Ok(copy) };
                let (sort, name) = (item.sort(), item.ident().name);
                let message = format!("the {sort} `{name}` depends on `{hidden}`, which is hidden");
                Err(type_error(item.span(), message).note(
                    "what a later definition hides, or `open struct .. end` defines, is not exported",
                ))
            };
            items.map(copy).collect()
        })
    }
}
