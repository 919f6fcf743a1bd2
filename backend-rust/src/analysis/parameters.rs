//! Which parameters of each declared type are the type of something in its values.
//!
//! Rust rejects a parameter that is not, so such a phantom is left out everywhere.

use mortise_core::{Tables, TyVar, Type, TypeDef, TypeId, TypeKind, builtin};

pub struct Parameters {
    used: Vec<Vec<bool>>,
}

/// The types of the fields, or of all the constructors' arguments.
pub fn contents(tables: &Tables, id: TypeId) -> impl Iterator<Item = &Type> {
    let fields = tables[id].fields().iter().map(|field| &field.scheme.ty);
    let alias = match &tables[id].def {
        TypeDef::Alias(ty) => Some(ty),
        _ => None,
    };
    fields.chain(tables[id].ctors().iter().flat_map(|&ctor| &tables[ctor].args)).chain(alias)
}

impl Parameters {
    pub fn find(tables: &Tables) -> Parameters {
        let ids = || (0..tables.types.len() as u32).map(TypeId);
        let start = |id| vec![builtin::is_type(id) && id != builtin::EXPR; tables[id].params.len()];
        let mut found = Parameters { used: ids().map(start).collect() };
        let mut open: Vec<TypeId> = ids().filter(|&id| found.used(id).contains(&false)).collect();
        let mut grew = true;
        while std::mem::take(&mut grew) {
            open.retain(|&id| {
                let mut used = found.used(id).to_vec();
                let mut mark = |var| {
                    let at = tables[id].params.iter().position(|param| *param == var);
                    at.into_iter().for_each(|at| grew |= !std::mem::replace(&mut used[at], true));
                };
                contents(tables, id).for_each(|ty| found.for_each_var(ty, &mut mark));
                found.used[id.0 as usize] = used;
                found.used(id).contains(&false)
            });
        }
        found
    }

    pub fn used(&self, id: TypeId) -> &[bool] {
        &self.used[id.0 as usize]
    }

    /// Those of `items`, one for each parameter of `id`, that are not for a phantom.
    pub fn kept<'a, T>(&'a self, id: TypeId, items: &'a [T]) -> impl Iterator<Item = &'a T> {
        items.iter().zip(self.used(id)).filter(|(_, used)| **used).map(|(item, _)| item)
    }

    /// The parts of `ty` that show in its Rust type.
    pub fn for_each_part(&self, ty: &Type, visit: impl FnMut(&Type)) {
        match ty.kind() {
            TypeKind::Data(id, args) => self.kept(*id, args).for_each(visit),
            _ => ty.for_each_child(visit),
        }
    }

    pub fn for_each_var(&self, ty: &Type, visit: &mut dyn FnMut(TyVar)) {
        match ty.kind() {
            TypeKind::Var(var) => visit(*var),
            _ => self.for_each_part(ty, |part| self.for_each_var(part, visit)),
        }
    }
}
