//! The variants and records that the signatures of loose packages declare.
//!
//! A loose package is unpacked at other signatures than it was packed at, with no code between
//! them, so the types that those signatures declare alike must be one type.

use std::rc::Rc;

use mortise_core::{Substitution, Symbol, Type, TypeId, TypeKind, builtin, substitution};

use super::layout::Layout;
use crate::Elaborator;

/// Whether two components may be the same, once their declared types have been merged too.
fn are_alike(left: &Type, right: &Type) -> bool {
    let parts = |ty: &Type| {
        let mut parts = Vec::new();
        ty.for_each_child(|part| parts.push(part.clone()));
        parts
    };
    let same_head = match (left.kind(), right.kind()) {
        (TypeKind::Any | TypeKind::Var(_), _) | (_, TypeKind::Any | TypeKind::Var(_)) => {
            return true;
        }
        (TypeKind::Data(ours, _), TypeKind::Data(theirs, _)) if ours != theirs => {
            return !builtin::is_type(*ours) && !builtin::is_type(*theirs);
        }
        (ours, theirs) => std::mem::discriminant(ours) == std::mem::discriminant(theirs),
    };
    let (ours, theirs) = (parts(left), parts(right));
    same_head
        && ours.len() == theirs.len()
        && ours.iter().zip(&theirs).all(|(a, b)| are_alike(a, b))
}

impl Elaborator<'_> {
    /// Merges what `layout` declares with what the earlier loose layouts of its record do.
    pub(super) fn share_loose_types(&mut self, layout: &Rc<Layout>) {
        for earlier in self.layouts.loose.clone().iter().filter(|it| it.id == layout.id) {
            for (names, arity) in layout.declared.iter().filter(|it| earlier.declared.contains(it))
            {
                let args: Vec<Type> =
                    (0..*arity).map(|_| Type::var(self.tables.add_type_var(None))).collect();
                let mut declared_by = |layout: &Layout| {
                    let entry = self.type_member(&layout.prototype, names)?;
                    Some(self.apply_type(entry, &args))
                };
                if let Some((own, other)) = declared_by(layout).zip(declared_by(earlier)) {
                    self.merge_alike(&own, &other);
                }
            }
        }
        self.layouts.loose.push(layout.clone());
    }

    /// The type with fewer parameters becomes an instance of the other.
    fn merge_alike(&mut self, left: &Type, right: &Type) {
        let mut types = [left, right].map(|ty| self.merged.ty(ty));
        types.sort_by_key(|ty| ty.as_data().map(|(_, args)| args.len()));
        let [particular, general] = types;
        let Some(((own, _), (other, _))) = particular.as_data().zip(general.as_data()) else {
            return;
        };
        [own, other].into_iter().for_each(|id| self.define_type(id));
        let (ours, theirs) = (self.components_of(&particular), self.components_of(&general));
        let pairs = || theirs.iter().zip(&ours);
        if self.labels_of(own) != self.labels_of(other)
            || ours.len() != theirs.len()
            || !pairs().all(|(a, b)| are_alike(a, b))
        {
            return;
        }
        let mut found = Substitution::default();
        pairs().for_each(|(theirs, ours)| theirs.match_instance(ours, &mut found));
        self.merge_types(&particular, &general.substitute(&found));
    }

    /// The types of the fields, or of the arguments of each constructor.
    fn components_of(&self, ty: &Type) -> Vec<Type> {
        let Some((id, args)) = ty.as_data() else { return Vec::new() };
        let info = &self.tables[id];
        let fields = info.fields().iter().map(|field| &field.scheme.ty);
        let arguments = info.ctors().iter().flat_map(|&ctor| &self.tables[ctor].args);
        let types = substitution(&info.params, args);
        fields.chain(arguments).map(|part| part.substitute(&types)).collect()
    }

    fn labels_of(&self, id: TypeId) -> Vec<Symbol> {
        let ctors = self.tables[id].ctors().iter().map(|&ctor| self.tables[ctor].name);
        ctors.chain(self.tables[id].fields().iter().map(|field| field.name)).collect()
    }
}
