//! Mixins and links, which leave only plain definitions.
//!
//! A link makes a slot for each import of its operands, and hands the slots down to both. An
//! operand fills those of the paths that it defines, as soon as it defines them. A value that is
//! imported after that is the definition itself; one that is imported before is a write-once cell,
//! which [`crate::link`] removes. A link that imports types is first read for its types alone, so
//! that each is known wherever code mentions it.

mod awaited;
mod operand;
mod wires;

use std::rc::Rc;

use mortise_core::Span;
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::{Link, ModuleExpr, ModuleExprKind, Operand, Outline};

use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, FrameId, Identity, Module};
pub(crate) use awaited::Awaited;
use wires::Wires;

pub(crate) struct Mixin {
    pub identity: Identity,
    body: Rc<Operand>,
    frame: FrameId,
    in_quote: bool,
}

impl Elaborator<'_> {
    pub(super) fn mixin(&mut self, body: Rc<Operand>, span: Span) -> Module {
        let Place { frame, in_quote, .. } = self.at;
        let identity = self.env.written_identity(span, frame);
        Module::Mixin(Rc::new(Mixin { identity, body, frame, in_quote }))
    }

    /// A `new` or a `link` that leaves nothing to import.
    pub(super) fn linked_module(&mut self, module: &ModuleExpr) -> Module {
        let identity = self.env.written_identity(module.span, self.at.frame);
        self.linking(|this| this.wired(module, &Wires::none(identity)))
    }

    /// An instance of a mixin that imports nothing.
    pub(super) fn complete_instance(
        &mut self,
        mixin: &Mixin,
        instance: Identity,
        span: Span,
    ) -> Module {
        self.linking(|this| this.expand_mixin(mixin, instance, &Wires::none(instance), span))
    }

    /// Reads a mixin's body, whose imports nothing will supply.
    pub(super) fn instantiate_alone(&mut self, mixin: &Mixin, span: Span) {
        let instance = self.env.written_identity(span, self.at.frame);
        let mut wires = Wires::none(instance);
        for import in mixin.body.imports.iter().filter(|it| it.namespace != Namespace::Type) {
            wires.connect(&mut self.env, import.namespace, &import.names);
        }
        self.expand_mixin(mixin, instance, &wires, span);
    }

    fn expand_mixin(
        &mut self,
        mixin: &Mixin,
        instance: Identity,
        wires: &Wires,
        span: Span,
    ) -> Module {
        self.unapplied.applied.extend((!self.at.types_only).then_some(mixin.identity));
        let frame = self.env.add_frame(mixin.frame, instance);
        let inside = Place { frame, in_quote: mixin.in_quote, ..self.at.clone() };
        self.expanding(inside, span, |this| this.operand(&mixin.body, wires))
    }

    fn wired(&mut self, module: &ModuleExpr, wires: &Wires) -> Module {
        match &module.kind {
            ModuleExprKind::Structure(body) => self.wired_structure(body, wires),
            ModuleExprKind::New(mixin) => self.instantiate(mixin, wires, module.span),
            ModuleExprKind::Link(link) => self.link(link, wires),
            ModuleExprKind::Imports => self.imported_module(&module.ty, wires),
            _ => {
                let complete = self.module(module);
                self.supply_members(&complete, wires, module.span);
                self.with_identity(&complete, wires)
            }
        }
    }

    fn operand(&mut self, operand: &Operand, wires: &Wires) -> Module {
        self.wired(&operand.module, &wires.of_operand(operand))
    }

    fn instantiate(&mut self, mixin: &ModuleExpr, wires: &Wires, span: Span) -> Module {
        let instance = self.env.written_identity(span, self.at.frame);
        let mixin = match self.module(mixin) {
            Module::Awaited(awaited) => self.arrived(&awaited, span),
            known => known,
        };
        match mixin {
            Module::Packed(_) => {
                let nothing = Module::Structure(self.env.add_structure(instance));
                let complete = self.apply_functor(&mixin, nothing, span);
                self.supply_members(&complete, wires, span);
                self.with_identity(&complete, wires)
            }
            Module::Structure(_) if self.at.types_only => mixin,
            Module::Mixin(mixin) if self.may_expand(span) => {
                self.expand_mixin(&mixin, instance, wires, span)
            }
            _ => {
                self.unsupported(span, "an instance of a mixin that is not known at compile time");
                Module::Structure(self.env.add_structure(instance))
            }
        }
    }

    fn link(&mut self, link: &Link, outer: &Wires) -> Module {
        let is_shown =
            |namespace, names: &_| !link.seals || link.left.outline.has(namespace, names);
        let mut wires = outer.filtered(is_shown);
        let mut has_type_imports = false;
        for import in link.left.imports.iter().chain(&link.right.imports) {
            let is_new = wires.connect(&mut self.env, import.namespace, &import.names);
            has_type_imports |= is_new && import.namespace == Namespace::Type;
        }
        self.cycles.are_possible |= has_type_imports;
        if has_type_imports && !self.at.types_only {
            self.reading_types_only(self.at.clone(), |this| {
                this.both_operands(link, &wires.for_types())
            });
        }
        self.both_operands(link, &wires)
    }

    fn both_operands(&mut self, link: &Link, wires: &Wires) -> Module {
        let left = self.operand(&link.left, wires);
        self.bind(link.name, Binding::Module(left.clone()));
        let right = self.operand(&link.right, wires);
        self.merged([(left, &link.left.outline), (right, &link.right.outline)], wires)
    }

    /// The members that the two sides show. A definition wins over an import.
    fn merged(&mut self, sides: [(Module, &Outline); 2], wires: &Wires) -> Module {
        let merged = self.env.add_structure(wires.identity);
        for (module, outline) in &sides {
            for &(namespace, name) in outline.members.keys() {
                let defined =
                    wires.get(namespace, &[name]).and_then(|it| it.slot.borrow().binding.clone());
                if let Some(binding) = defined.or_else(|| self.member(module, namespace, name)) {
                    self.env.add_member(merged, name, binding);
                }
            }
        }
        for &(_, name) in sides[0].1.members.keys().filter(|key| key.0 == Namespace::Module) {
            let [left, right] = sides.each_ref().map(|(module, outline)| {
                self.module_member(module, &[name]).zip(outline.submodule(name))
            });
            if let (Some(left), Some(right)) = (left, right) {
                let wires = wires.member(&mut self.env, name);
                let inner = self.merged([left, right], &wires);
                self.env.add_member(merged, name, Binding::Module(inner));
            }
        }
        Module::Structure(merged)
    }

    /// A copy of a complete module that has the identity of the place where it is merged.
    fn with_identity(&mut self, module: &Module, wires: &Wires) -> Module {
        let Module::Structure(original) = *module else { return module.clone() };
        let copy = self.env.add_structure(wires.identity);
        self.copy_members(module, copy);
        let is_wired = |name| wires.iter().any(|(_, names, _)| names.len() > 1 && names[0] == name);
        let submodules = self.env[original].members.keys().filter(|key| key.0 == Namespace::Module);
        for name in submodules.map(|key| key.1).filter(|&name| is_wired(name)).collect::<Vec<_>>() {
            if let Some(inner) = self.module_member(module, &[name]) {
                let wires = wires.member(&mut self.env, name);
                let inner = self.with_identity(&inner, &wires);
                self.env.add_member(copy, name, Binding::Module(inner));
            }
        }
        Module::Structure(copy)
    }
}
