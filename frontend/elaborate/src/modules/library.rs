//! The standard library, of which only what a program reaches is checked and elaborated.

use mortise_core::{Map, ModulePath, Origin, Symbol, VarId};
use mortise_typing::decl::{ModuleType, SignatureItem};
use mortise_typing::{Ident, UnitName};

use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, Env, Module, StructureId, Value};
use crate::types::TypeEntry;

#[derive(Default)]
pub(crate) struct Library {
    /// Where each definition stands that has not been elaborated, and the origin that it will have.
    deferred: Map<Ident, (Place, Origin)>,
}

impl Elaborator<'_> {
    pub(crate) fn unit_module(&mut self, name: UnitName) -> Option<Module> {
        match self.units.structures.get(&name) {
            Some(&structure) => Some(structure),
            None if name.in_library => self.load_library_unit(name),
            None => None,
        }
        .map(Module::Structure)
    }

    fn load_library_unit(&mut self, name: UnitName) -> Option<StructureId> {
        let unit = self.checker.library_unit(name.name).map_err(|error| self.fail(error)).ok()?;
        let printed = if name.name == "Stdlib" {
            name.name.to_string()
        } else {
            format!("Stdlib.{}", name.name)
        };
        let path = ModulePath::from([name.name]);
        let structure = self.unit_structure(name);
        self.elsewhere(Place::top_level(path.clone(), &printed, Origin::LibraryPrivate), |this| {
            this.structure(&unit.structure.items, structure);
        });
        self.mark_exported(&unit.signature, structure, &path);
        Some(structure)
    }

    pub(super) fn defer(&mut self, ident: Ident) {
        self.library.deferred.insert(ident, (self.at.clone(), Origin::LibraryPrivate));
    }

    /// The variable of a deferred definition, which is elaborated now if it has not been.
    pub(crate) fn force_deferred(&mut self, ident: Ident) -> Option<VarId> {
        if let Some((place, _)) = self.library.deferred.get(&ident).cloned() {
            let group = self.checker.deferred_let(ident).map_err(|error| self.fail(error)).ok()?;
            let binders = group.bindings.iter().flat_map(|binding| binding.pattern.binders());
            let origins: Vec<(Ident, Origin)> = binders
                .filter_map(|it| Some((it.ident, self.library.deferred.remove(&it.ident)?.1)))
                .collect();
            self.elsewhere(place, |this| this.definitions(&group));
            for (ident, origin) in origins {
                let var = self.forced(ident)?;
                self.tables[var].origin = origin;
            }
        }
        self.forced(ident)
    }

    fn forced(&self, ident: Ident) -> Option<VarId> {
        match self.env.lookup(Env::ROOT, ident)? {
            Binding::Value(Value::Var(var)) => Some(*var),
            _ => None,
        }
    }

    /// Records which definitions of the module at `path` its interface offers.
    fn mark_exported(
        &mut self,
        interface: &[SignatureItem],
        structure: StructureId,
        path: &ModulePath,
    ) {
        for item in interface {
            let Some((sort, Ident { name, .. })) = super::defined_by(item) else { continue };
            let is_newer = mortise_stdlib::is_newer(path[0].as_str(), name.as_str());
            let host = if is_newer { Origin::LibraryNewer } else { Origin::Host };
            match (item, self.env[structure].members.get(&(sort, name)).cloned()) {
                (SignatureItem::Value(_, decl), Some(Binding::Value(value))) => {
                    let origin = if decl.since.is_some() { Origin::LibraryNewer } else { host };
                    self.mark_value(&value, path, name, origin);
                }
                (_, Some(Binding::Extension(ctor))) => {
                    let identity = self.tables[ctor].identity().map(Value::Var);
                    identity.inspect(|identity| self.mark_value(identity, path, name, host));
                }
                (_, Some(Binding::Type(entry))) => {
                    if let Some(id) =
                        self.existing_nominal(entry).filter(|&id| self.tables[id].path == *path)
                    {
                        self.tables[id].origin = host;
                    }
                    if let TypeEntry::Declared(declared) = &mut self.env[entry]
                        && declared.path == *path
                    {
                        declared.origin = host;
                    }
                }
                (
                    SignatureItem::Module(_, decl),
                    Some(Binding::Module(Module::Structure(inner))),
                ) if !matches!(decl.ty, ModuleType::Alias(_)) => {
                    let interface = self.checker.signature_of(&decl.ty).unwrap_or_default();
                    self.mark_exported(
                        &interface,
                        inner,
                        &path.iter().copied().chain([name]).collect(),
                    );
                }
                _ => {}
            }
        }
    }

    /// A member that was included from elsewhere keeps the origin that it has there.
    fn mark_value(&mut self, value: &Value, path: &ModulePath, name: Symbol, origin: Origin) {
        let var = match *value {
            Value::Var(var) => Some(var),
            Value::Deferred(ident) => {
                if let Some((place, pending)) = self.library.deferred.get_mut(&ident)
                    && place.path == *path
                {
                    *pending = origin;
                }
                self.forced(ident)
            }
            _ => None,
        };
        if let Some(var) =
            var.filter(|&var| self.tables[var].path == *path && self.tables[var].name == name)
        {
            self.tables[var].origin = origin;
        }
    }
}
