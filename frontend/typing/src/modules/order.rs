//! Two definitions of one module type must list their run-time members in one order, since OCaml
//! converts nothing where it passes a module of that type.

use mortise_source::Symbol;

use super::{Inclusion, Shortfall};
use crate::checker::Checker;
use crate::decl::{ModuleType, SignatureItem};
use crate::path::Path;

fn exists_at_run_time(item: &SignatureItem) -> bool {
    match item {
        SignatureItem::Value(_, decl) => {
            decl.external.is_none() && decl.stage == 0 && decl.since.is_none()
        }
        SignatureItem::Module(_, decl) => {
            !matches!(decl.ty, ModuleType::Alias(_) | ModuleType::Mixin(_))
        }
        other => matches!(other, SignatureItem::Extension(..)),
    }
}

impl Checker {
    /// Assumes that each of the two includes the other.
    pub(super) fn same_order(&mut self, own: &ModuleType, wanted: &ModuleType) -> Inclusion {
        if let (ModuleType::Named(own), ModuleType::Named(wanted)) = (own, wanted)
            && self.normalize_package_path(own) == self.normalize_package_path(wanted)
        {
            return Ok(());
        }
        let (own, wanted) = (self.anonymous(own), self.anonymous(wanted));
        self.same_order_at(&own, &wanted)
    }

    fn same_order_at(&mut self, own: &Path, wanted: &Path) -> Inclusion {
        if let Some((ours, theirs)) = self.functor_at(own).zip(self.functor_at(wanted)) {
            let Some(((_, param), (_, other))) = ours.param.as_ref().zip(theirs.param.as_ref())
            else {
                return self.same_order(&ours.result, &theirs.result);
            };
            self.same_order(param, other)?;
            let argument = self.anonymous(param);
            let applied =
                |functor: &Path| Path::Apply(functor.clone().into(), argument.clone().into());
            return self.same_order_at(&applied(own), &applied(wanted));
        }
        let (mut ours, mut theirs) = (self.member_signature(own), self.member_signature(wanted));
        ours.retain(exists_at_run_time);
        theirs.retain(exists_at_run_time);
        // They differ in number only where one has as its own what the other has as an addition.
        if ours.len() != theirs.len() {
            return Ok(());
        }
        for (item, other) in ours.iter().zip(&theirs) {
            let (name, required): (Symbol, Symbol) = (item.ident().name, other.ident().name);
            if name != required {
                return Err(Shortfall::new(format!(
                    "has its members in another order: `{name}` stands where `{required}` is required"
                )));
            }
            if let (SignatureItem::Module(_, decl), SignatureItem::Module(_, other)) = (item, other)
            {
                self.same_order(&decl.ty, &other.ty)?;
            }
        }
        Ok(())
    }
}
