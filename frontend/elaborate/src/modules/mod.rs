//! The module interpreter. A structure evaluates to a table of its members and emits their
//! definitions; a functor is a closure, whose body is read again at each application. A signature
//! has nothing left to do, since the checker has already kept hidden names from being written.

mod extension;
mod functor;
mod layout;
mod library;
mod loose;
mod merge;
mod mixin;
mod package;
mod realise;
mod recursive;
mod views;

use std::rc::Rc;

use mortise_core::{Span, Stmt};
use mortise_typing::Ident;
use mortise_typing::decl::{ModuleType, SignatureItem, Stage};
use mortise_typing::env::Namespace;
use mortise_typing::typed::Let;
use mortise_typing::typed_module::{Item, ItemKind, ModuleExpr, ModuleExprKind};

pub(crate) use functor::{Applications, Functor};
pub(crate) use layout::{Layouts, PackedFunctor};
pub(crate) use library::Library;
pub(crate) use merge::Merged;
pub(crate) use mixin::{Awaited, Mixin};
pub(crate) use realise::Supplier;
pub(crate) use recursive::Unfinished;
pub(crate) use views::Views;

use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, Module, SignatureClosure, StructureId, Value};

impl Elaborator<'_> {
    pub(crate) fn structure(&mut self, items: &[Item], into: StructureId) {
        items.iter().for_each(|item| self.item(item, Some(into)));
    }

    /// Binds what `item` defines, and makes it a member of `into`.
    pub(crate) fn item(&mut self, item: &Item, into: Option<StructureId>) {
        if !self.at.origin.is_library() {
            self.item_span = item.span;
        }
        self.applications.work += 1;
        self.staging.begin_item();
        match &item.kind {
            ItemKind::Types(group) => {
                for ((ident, _), entry) in group.iter().zip(self.declare_types(group)) {
                    self.define(*ident, Binding::Type(entry), into);
                }
            }
            ItemKind::ModuleType(ident, decl) => {
                let closure = SignatureClosure { ty: decl.ty.clone(), frame: self.at.frame };
                self.define(*ident, Binding::ModuleType(Rc::new(closure)), into);
            }
            ItemKind::Module(ident, stage, module) => {
                let module = self.module_binding(*ident, *stage, module);
                self.define(*ident, Binding::Module(module), into);
            }
            ItemKind::RecursiveModules(group) => {
                self.linking(|this| this.recursive_modules(group));
                group.iter().for_each(|(ident, ..)| self.export(*ident, into));
            }
            ItemKind::Include { module, bound, exported } => {
                let module = self.within(self.at.anonymous(), |this| this.module(module));
                self.include(&module, bound, into.filter(|_| *exported));
            }
            _ if self.at.types_only => {}
            ItemKind::Expr(expr) => {
                let value = self.scoped(|this| this.expr(expr));
                self.emit(Stmt::Do(value));
            }
            ItemKind::Let(group) => self.let_item(group, into),
            ItemKind::Macro(group) => self.at_compile_time(-1, |this| this.let_item(group, into)),
            ItemKind::Deferred(idents) => {
                for &ident in idents {
                    self.defer(ident);
                    self.define(ident, Binding::Value(Value::Deferred(ident)), into);
                }
            }
            ItemKind::External(ident, decl) => {
                let value = Value::Primitive(self.primitive(ident.name, decl));
                self.define(*ident, Binding::Value(value), into);
            }
            ItemKind::Extension(ident, decl, rebound) => {
                let ctor = match rebound {
                    Some(path) => self.extension_at(path, item.span),
                    None => self.new_extension(decl),
                };
                if self.options.display && rebound.is_none() {
                    self.display_declared_extension(ctor, &decl.constructor);
                }
                self.define(*ident, Binding::Extension(ctor), into);
            }
            ItemKind::Axioms(axioms) => self.structure_axioms(axioms),
            ItemKind::Import(_) => {}
        }
        self.staging.begin_item();
    }

    fn let_item(&mut self, group: &Let, into: Option<StructureId>) {
        self.definitions(group);
        for binding in &group.bindings {
            binding.pattern.binders().iter().for_each(|binder| self.export(binder.ident, into));
        }
    }

    pub(crate) fn define(&mut self, ident: Ident, binding: Binding, into: Option<StructureId>) {
        if let Some(structure) = into {
            self.env.add_member(structure, ident.name, binding.clone());
        }
        self.bind(ident, binding);
    }

    fn export(&mut self, ident: Ident, into: Option<StructureId>) {
        if let Some((structure, binding)) = into.zip(self.env.lookup(self.at.frame, ident).cloned())
        {
            self.env.add_member(structure, ident.name, binding);
        }
    }

    fn include(&mut self, module: &Module, bound: &[SignatureItem], into: Option<StructureId>) {
        for item in bound {
            if let Some((sort, ident)) = defined_by(item)
                && let Some(member) = self.member(module, sort, ident.name)
            {
                self.define(ident, member, into);
            }
        }
    }

    fn module_binding(&mut self, ident: Ident, stage: Stage, module: &ModuleExpr) -> Module {
        let elaborate = |this: &mut Self| match &unsealed(module).kind {
            // A weak type variable inside can come to mention the module by its name.
            ModuleExprKind::Structure(body) => {
                let structure = this.new_structure(unsealed(module).span);
                this.bind(ident, Binding::Module(Module::Structure(structure)));
                this.structure(&body.items, structure);
                if matches!(module.kind, ModuleExprKind::Constraint(_)) {
                    this.module_axioms(module, &Module::Structure(structure));
                }
                Module::Structure(structure)
            }
            _ => this.module(module),
        };
        let inside = self.at.member(ident.name);
        self.within(inside, |this| {
            this.name_module(ident);
            if stage == 0 { elaborate(this) } else { this.at_compile_time(stage, elaborate) }
        })
    }

    pub(crate) fn module(&mut self, expr: &ModuleExpr) -> Module {
        let module = self.evaluate_module(expr);
        self.module_axioms(expr, &module);
        module
    }

    fn evaluate_module(&mut self, module: &ModuleExpr) -> Module {
        let span = module.span;
        match &module.kind {
            ModuleExprKind::Path(path) => {
                self.module_at(self.at.frame, path).unwrap_or_else(|| {
                    self.undefined(path, span);
                    Module::Structure(self.new_structure(span))
                })
            }
            ModuleExprKind::Structure(body) => {
                let structure = self.new_structure(span);
                self.structure(&body.items, structure);
                Module::Structure(structure)
            }
            ModuleExprKind::Constraint(inner) => self.module(inner),
            ModuleExprKind::Functor(param, body) => {
                let functor = self.functor(param.as_ref().map(|it| it.0), body.clone());
                self.note_template(&functor, param.as_ref().map(|it| &it.1), body.span);
                functor
            }
            ModuleExprKind::Apply(functor, argument) => {
                self.application(functor, argument.as_deref(), &module.ty, span)
            }
            ModuleExprKind::Unpack(package) => self.unpack(package, span),
            ModuleExprKind::Mixin(body) => {
                let mixin = self.mixin(body.clone(), span);
                self.note_template(&mixin, None, span);
                mixin
            }
            ModuleExprKind::New(_) | ModuleExprKind::Link(_) | ModuleExprKind::Imports => {
                self.linked_module(module)
            }
            ModuleExprKind::Placeholder => self.unwritten(&module.ty, span),
        }
    }

    /// Reads the body of a functor or a mixin, with nothing written for what it takes.
    pub(crate) fn apply_to_unwritten(
        &mut self,
        template: &Module,
        parameter: Option<&ModuleType>,
        span: Span,
    ) {
        if let Module::Mixin(mixin) = template {
            return self.instantiate_alone(mixin, span);
        }
        let argument = match parameter {
            Some(ty) => self.unwritten(ty, span),
            None => Module::Structure(self.new_structure(span)),
        };
        self.apply_functor(template, argument, span);
    }

    /// An empty structure for the module expression at `span`.
    pub(crate) fn new_structure(&mut self, span: Span) -> StructureId {
        let identity = self.env.written_identity(span, self.at.frame);
        self.env.add_structure(identity)
    }

    pub(crate) fn reading_types_only<T>(
        &mut self,
        place: Place,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.within(Place { types_only: true, ..place }, read)
    }
}

fn unsealed(module: &ModuleExpr) -> &ModuleExpr {
    match &module.kind {
        ModuleExprKind::Constraint(inner) => unsealed(inner),
        _ => module,
    }
}

fn defined_by(item: &SignatureItem) -> Option<(Namespace, Ident)> {
    Some(match item {
        SignatureItem::Value(ident, _) => (Namespace::Value, *ident),
        SignatureItem::Type(ident, _) => (Namespace::Type, *ident),
        SignatureItem::Extension(ident, _) => (Namespace::Constructor, *ident),
        SignatureItem::Module(ident, _) => (Namespace::Module, *ident),
        SignatureItem::ModuleType(ident, _) => (Namespace::ModuleType, *ident),
        SignatureItem::Axiom(..) => return None,
    })
}
