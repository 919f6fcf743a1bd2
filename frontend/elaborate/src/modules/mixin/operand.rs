//! The members of an operand: each import takes from its slot, and each definition fills one.

use std::rc::Rc;

use mortise_core::{CtorId, Expr, Set, Span, Stmt, Symbol, builtin};
use mortise_typing::Ident;
use mortise_typing::decl::{
    ExtensionDecl, FunctorType, MixinType, ModuleType, SignatureItem, TypeDecl, ValueDecl,
};
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::{Item, ItemKind, Structure};

use super::awaited::as_functor;
use super::wires::{Wire, Wires};
use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, Module, StructureId, TypeRef, Value};
use crate::modules::Supplier;
use crate::types::TypeEntry;

impl Elaborator<'_> {
    pub(super) fn wired_structure(&mut self, body: &Structure, outer: &Wires) -> Module {
        let into = self.env.add_structure(outer.identity);
        let mut wires = outer.clone();
        for item in &body.items {
            // A later definition in this very structure can supply it.
            if let ItemKind::Import(SignatureItem::Value(ident, _)) = &item.kind {
                wires.connect(&mut self.env, Namespace::Value, &[ident.name]);
            }
        }
        let exported: Set<Ident> = body.signature.iter().map(SignatureItem::ident).collect();
        for item in &body.items {
            self.wired_item(item, into, &wires, &exported);
            if matches!(item.kind, ItemKind::Import(_) | ItemKind::Include { .. }) {
                continue;
            }
            for member in self.checker.declared_by(&item.kind) {
                if let Some(namespace) =
                    member.namespace().filter(|_| exported.contains(&member.ident()))
                    && let Some(wire) =
                        wires.get(namespace, &[member.ident().name]).filter(|it| !it.is_import)
                    && let Some(binding) =
                        self.member(&Module::Structure(into), namespace, member.ident().name)
                {
                    self.supply(wire, binding, item.span);
                }
            }
        }
        Module::Structure(into)
    }

    fn wired_item(&mut self, item: &Item, into: StructureId, wires: &Wires, exported: &Set<Ident>) {
        match &item.kind {
            ItemKind::Import(import) => self.import(import, into, wires),
            ItemKind::Types(group) => {
                let imported =
                    |ident: Ident| Importer(wires).existing(Namespace::Type, &[ident.name]);
                for (ident, _) in group {
                    imported(*ident).into_iter().for_each(|it| self.define(*ident, it, Some(into)));
                }
                let own: Vec<_> =
                    group.iter().filter(|it| imported(it.0).is_none()).cloned().collect();
                self.item(&Item { kind: ItemKind::Types(own), span: item.span }, Some(into));
            }
            ItemKind::Module(ident, 0, module) if exported.contains(ident) => {
                let wires = wires.member(&mut self.env, ident.name);
                let module =
                    self.within(self.at.member(ident.name), |this| this.wired(module, &wires));
                self.define(*ident, Binding::Module(module), Some(into));
            }
            ItemKind::Include { module, bound, exported: true } => {
                let is_included = |names: &[Symbol]| {
                    bound
                        .iter()
                        .any(|it| it.ident().name == names[0] && exported.contains(&it.ident()))
                };
                let module = self.wired(module, &wires.filtered(|_, names| is_included(names)));
                self.include(&module, bound, Some(into));
            }
            // An earlier import has made the constructor already.
            ItemKind::Extension(ident, _, None)
                if let Some(wire) = wires.get(Namespace::Constructor, &[ident.name])
                    && let Some(ctor) = wire.slot.borrow().binding.clone() =>
            {
                self.define(*ident, ctor, Some(into));
            }
            ItemKind::RecursiveModules(group) => {
                self.item(item, Some(into));
                for (ident, _, body) in group {
                    let wires = wires.member(&mut self.env, ident.name);
                    let module = self.module_member(&Module::Structure(into), &[ident.name]);
                    module.inspect(|module| self.supply_members(module, &wires, body.span));
                }
            }
            _ => self.item(item, Some(into)),
        }
    }

    fn import(&mut self, import: &SignatureItem, into: StructureId, wires: &Wires) {
        let ident = import.ident();
        let binding = match (import, wires.get(Namespace::Module, &[ident.name])) {
            (SignatureItem::Value(_, decl), _) if !self.at.types_only => {
                Importer(wires).value(self, &[ident.name], decl).map(Binding::Value)
            }
            (SignatureItem::Module(_, decl), Some(wire)) => {
                wire.slot.borrow_mut().waiting.push((self.at.frame, ident, into));
                let (ty, frame) = self.definition_of(&decl.ty, self.at.frame);
                let imported = |this: &mut Self| match &ty {
                    ModuleType::Functor(ty) => Some(this.imported_functor(
                        &wire.slot,
                        ident.name,
                        Some(FunctorType::clone(ty)),
                    )),
                    _ => wire.slot.borrow().binding.clone()?.into_module(),
                };
                self.within(Place { frame, ..self.at.clone() }, imported).map(Binding::Module)
            }
            (SignatureItem::Module(_, decl), None) => {
                let wires = wires.member(&mut self.env, ident.name);
                let imported = |this: &mut Self| this.imported_module(&decl.ty, &wires);
                Some(Binding::Module(self.within(self.at.member(ident.name), imported)))
            }
            _ => None,
        };
        binding.into_iter().for_each(|binding| self.define(ident, binding, Some(into)));
    }

    pub(super) fn imported_module(&mut self, ty: &ModuleType, wires: &Wires) -> Module {
        let module = self.realise(ty, wires.identity, &mut Importer(wires));
        self.declared_axioms(ty, &module);
        module
    }

    /// Fills the slots of the members of a complete module.
    pub(super) fn supply_members(&mut self, module: &Module, wires: &Wires, span: Span) {
        for (namespace, names, wire) in wires.iter() {
            if let Some(binding) = self.nested_member(module, namespace, names) {
                self.supply(wire, binding, span);
            }
        }
    }

    fn supply(&mut self, wire: &Wire, definition: Binding, span: Span) {
        let mut slot = wire.slot.borrow_mut();
        match (&slot.binding, &definition) {
            (Some(Binding::Type(import)), Binding::Type(defined)) => {
                self.env[*import] = TypeEntry::Substituted(*defined, Rc::default());
                return;
            }
            (Some(Binding::Extension(imported)), Binding::Extension(defined)) => {
                self.merge_extensions(*imported, *defined, span)
            }
            (_, Binding::Module(functor)) => {
                for cell in std::mem::take(&mut slot.functor_cells) {
                    drop(slot);
                    self.define_functor_cell(cell, functor, span);
                    slot = wire.slot.borrow_mut();
                }
            }
            (_, Binding::Value(value)) => {
                for (cell, stage) in std::mem::take(&mut slot.cells) {
                    self.define_forward(cell, stage, value, span);
                }
            }
            _ => {}
        }
        for (frame, ident, structure) in std::mem::take(&mut slot.waiting) {
            self.env.bind(frame, ident, definition.clone());
            self.env.add_member(structure, ident.name, definition.clone());
        }
        slot.binding = Some(definition);
    }
}

/// Takes the members of a signature from their slots.
struct Importer<'a>(&'a Wires);

impl Importer<'_> {
    fn existing(&self, namespace: Namespace, names: &[Symbol]) -> Option<Binding> {
        self.0.get(namespace, names).filter(|wire| wire.is_import)?.slot.borrow().binding.clone()
    }
}

impl Supplier for Importer<'_> {
    fn ty(&mut self, _: &mut Elaborator, names: &[Symbol], _: &TypeDecl) -> Option<TypeRef> {
        self.existing(Namespace::Type, names)?.into_type()
    }

    fn value(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ValueDecl,
    ) -> Option<Value> {
        let (name, mut slot) =
            (*names.last()?, self.0.get(Namespace::Value, names)?.slot.borrow_mut());
        if let Some(defined) = slot.binding.clone() {
            return defined.into_value();
        }
        let scheme = elaborator.declared_scheme(decl.ty);
        let place = vec![elaborator.place_literal(decl.span)];
        let undefined =
            Expr::raise(builtin::UNDEFINED_RECURSIVE_MODULE, place, scheme.ty.clone(), decl.span);
        let cell = elaborator.new_var(name, scheme, decl.span);
        if decl.stage == 0 {
            elaborator.emit(Stmt::Declare(cell, undefined));
        }
        slot.cells.push((cell, decl.stage));
        Some(Value::Var(cell))
    }

    fn extension(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ExtensionDecl,
    ) -> Option<CtorId> {
        let mut slot = self.0.get(Namespace::Constructor, names)?.slot.borrow_mut();
        match slot
            .binding
            .get_or_insert_with(|| Binding::Extension(elaborator.specified_extension(decl)))
        {
            Binding::Extension(ctor) => Some(*ctor),
            _ => None,
        }
    }

    fn functor(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        ty: &FunctorType,
    ) -> Option<Module> {
        let slot = &self.0.get(Namespace::Module, names)?.slot;
        Some(elaborator.imported_functor(slot, *names.last()?, Some(ty.clone())))
    }

    fn mixin(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        ty: &MixinType,
    ) -> Option<Module> {
        let slot = &self.0.get(Namespace::Module, names)?.slot;
        Some(elaborator.imported_functor(slot, *names.last()?, as_functor(ty)))
    }
}
