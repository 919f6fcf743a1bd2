//! Plain data: types whose values cannot hold a destination, and so are never linear.

use mortise_core::{Map, Origin, Set, Tables, TyVar, Type, TypeDef, TypeId, TypeKind, builtin};

pub struct PlainData<'a> {
    tables: &'a Tables,
    /// Whether each declared type is plain when its arguments are.
    declared: Map<TypeId, bool>,
}

impl<'a> PlainData<'a> {
    pub fn new(tables: &'a Tables) -> PlainData<'a> {
        PlainData { tables, declared: Map::default() }
    }

    pub fn holds_of(&mut self, ty: &Type) -> bool {
        let mut named = Vec::new();
        is_plain_outside(ty, &[], &mut named)
            && named.into_iter().all(|id| self.is_declared_plain(id))
    }

    /// Searches every definition that `root`'s leads to.
    fn is_declared_plain(&mut self, root: TypeId) -> bool {
        if let Some(&known) = self.declared.get(&root) {
            return known;
        }
        let (mut pending, mut seen) = (vec![root], Set::default());
        let mut plain = true;
        while let Some(id) = pending.pop().filter(|_| plain) {
            plain = !seen.insert(id) || self.is_definition_plain(id, &mut pending);
        }
        self.declared.insert(root, plain);
        plain
    }

    fn is_definition_plain(&self, id: TypeId, named: &mut Vec<TypeId>) -> bool {
        let info = &self.tables[id];
        match &info.def {
            TypeDef::Extensible => false,
            // The type of a first-class module.
            _ if info.origin == Origin::Generated => false,
            TypeDef::Opaque => id != builtin::DEST,
            TypeDef::Alias(ty) => is_plain_outside(ty, &info.params, named),
            TypeDef::Record(fields) | TypeDef::InlineRecord(_, fields) => {
                fields.iter().all(|field| is_plain_outside(&field.scheme.ty, &info.params, named))
            }
            TypeDef::Variant(ctors) => ctors.iter().all(|&ctor| {
                let mut visible = Vec::new();
                self.tables[ctor].result.collect_vars(&mut visible);
                self.tables[ctor].args.iter().all(|arg| is_plain_outside(arg, &visible, named))
            }),
        }
    }
}

/// Whether `ty` is plain if `params` and the declared types that it adds to `named` are.
fn is_plain_outside(ty: &Type, params: &[TyVar], named: &mut Vec<TypeId>) -> bool {
    fn search(ty: &Type, params: &[TyVar], rows: &mut Vec<u32>, named: &mut Vec<TypeId>) -> bool {
        let mut plain = match ty.kind() {
            TypeKind::Arrow(_) | TypeKind::Any => false,
            TypeKind::Var(var) => params.contains(var),
            TypeKind::VariantAlias(alias) => rows.contains(alias),
            TypeKind::Tuple(_) => true,
            TypeKind::Variant(row) => {
                rows.extend(row.alias);
                !row.open
            }
            TypeKind::Data(id, _) => {
                named.push(*id);
                true
            }
        };
        ty.for_each_child(|part| plain = plain && search(part, params, rows, named));
        plain
    }
    search(ty, params, &mut Vec::new(), named)
}
