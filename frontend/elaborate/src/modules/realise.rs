//! Makes a module out of a signature, asking a [`Supplier`] for what the signature leaves open.

use std::rc::Rc;

use mortise_core::{CtorId, Expr, ExprKind, Span, Staged, Stmt, Symbol};
use mortise_typing::Ident;
use mortise_typing::decl::{
    ExtensionDecl, FunctorType, MixinType, ModuleType, SignatureItem, TypeDecl, ValueDecl,
};
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::{ModuleExpr, ModuleExprKind};

use crate::Elaborator;
use crate::context::Place;
use crate::env::{
    Binding, FrameId, Identity, Module, SignatureClosure, StructureId, TypeRef, Value,
};

/// Each method is called in the frame of the signature, with the names that lead to the member.
pub(crate) trait Supplier {
    /// `None` to have the type declared as the signature says.
    fn ty(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &TypeDecl,
    ) -> Option<TypeRef>;

    fn value(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ValueDecl,
    ) -> Option<Value>;

    fn extension(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ExtensionDecl,
    ) -> Option<CtorId>;

    fn functor(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        ty: &FunctorType,
    ) -> Option<Module>;

    /// Notes a module type that the signature leaves abstract.
    fn abstract_module_type(&mut self, _names: &[Symbol], _: &Rc<SignatureClosure>) {}

    /// What stands for the whole of a submodule of such a type.
    fn opaque_module(&mut self, _names: &[Symbol], _: &Rc<SignatureClosure>) -> Option<Value> {
        None
    }

    fn mixin(&mut self, _: &mut Elaborator, _names: &[Symbol], _: &MixinType) -> Option<Module> {
        None
    }

    /// The identity of a submodule, if it is a view of one that exists.
    fn identity(&mut self, _: &mut Elaborator, _names: &[Symbol]) -> Option<Identity> {
        None
    }
}

impl Elaborator<'_> {
    pub(crate) fn realise(
        &mut self,
        ty: &ModuleType,
        identity: Identity,
        supplier: &mut dyn Supplier,
    ) -> Module {
        self.realise_at(ty, identity, &mut Vec::new(), supplier)
    }

    fn realise_at(
        &mut self,
        ty: &ModuleType,
        identity: Identity,
        names: &mut Vec<Symbol>,
        supplier: &mut dyn Supplier,
    ) -> Module {
        let (ty, outer) = self.definition_of(ty, self.at.frame);
        let frame = self.env.add_frame(outer, identity);
        let module = self.within(Place { frame, ..self.at.clone() }, |this| match &ty {
            ModuleType::Signature(items) => {
                let structure = this.env.add_structure(identity);
                this.realise_items(items, structure, names, supplier);
                Some(Module::Structure(structure))
            }
            ModuleType::Functor(functor) => supplier.functor(this, names, functor),
            ModuleType::Mixin(mixin) => supplier.mixin(this, names, mixin),
            ModuleType::Alias(path) => this.module_at(outer, path),
            ModuleType::Named(path) => {
                let Binding::ModuleType(ty) = this.resolve(outer, Namespace::ModuleType, path)?
                else {
                    return None;
                };
                supplier
                    .opaque_module(names, &ty)
                    .map(|package| this.opaque_module(identity, package))
            }
        });
        module.unwrap_or_else(|| Module::Structure(self.env.add_structure(identity)))
    }

    /// Follows the names of module types as far as they are defined.
    pub(crate) fn definition_of(
        &mut self,
        ty: &ModuleType,
        frame: FrameId,
    ) -> (ModuleType, FrameId) {
        if let ModuleType::Named(path) = ty
            && let Some(Binding::ModuleType(closure)) =
                self.resolve(frame, Namespace::ModuleType, path)
            && let Some(definition) = &closure.ty
        {
            return self.definition_of(definition, closure.frame);
        }
        (ty.clone(), frame)
    }

    fn realise_items(
        &mut self,
        items: &[SignatureItem],
        into: StructureId,
        names: &mut Vec<Symbol>,
        supplier: &mut dyn Supplier,
    ) {
        let is_type = |item: &SignatureItem| matches!(item, SignatureItem::Type(..));
        for run in items.chunk_by(|left, right| is_type(left) && is_type(right)) {
            let mut to_declare: Vec<(Ident, Rc<TypeDecl>)> = Vec::new();
            for item in run {
                let Some((_, ident)) = super::defined_by(item) else { continue };
                names.push(ident.name);
                match (self.realise_item(item, into, names, supplier), item) {
                    (Some(binding), _) => self.define(ident, binding, Some(into)),
                    (None, SignatureItem::Type(_, decl)) => to_declare.push((ident, decl.clone())),
                    (None, _) => {}
                }
                names.pop();
            }
            for ((ident, _), entry) in to_declare.iter().zip(self.declare_types(&to_declare)) {
                self.env.add_member(into, ident.name, Binding::Type(entry));
            }
        }
    }

    fn realise_item(
        &mut self,
        item: &SignatureItem,
        into: StructureId,
        names: &mut Vec<Symbol>,
        supplier: &mut dyn Supplier,
    ) -> Option<Binding> {
        match item {
            SignatureItem::Type(_, decl) => supplier.ty(self, names, decl).map(Binding::Type),
            SignatureItem::ModuleType(_, decl) => {
                let closure =
                    Rc::new(SignatureClosure { ty: decl.ty.clone(), frame: self.at.frame });
                if decl.ty.is_none() {
                    supplier.abstract_module_type(names, &closure);
                }
                Some(Binding::ModuleType(closure))
            }
            SignatureItem::Module(ident, decl) => {
                let identity = supplier.identity(self, names);
                let identity = identity.unwrap_or_else(|| {
                    self.env.member_identity(self.env[into].identity, ident.name)
                });
                let realise =
                    |this: &mut Self| this.realise_at(&decl.ty, identity, names, supplier);
                Some(Binding::Module(self.within(self.at.member(ident.name), realise)))
            }
            _ if self.at.types_only => None,
            SignatureItem::Value(ident, decl)
                if decl.since.is_some() && self.checker.is_waived(ident.name) =>
            {
                None
            }
            SignatureItem::Value(_, decl) => supplier.value(self, names, decl).map(Binding::Value),
            SignatureItem::Extension(_, decl) => {
                supplier.extension(self, names, decl).map(Binding::Extension)
            }
            SignatureItem::Axiom(..) => None,
        }
    }

    /// The module `(? : ty)`.
    pub(super) fn unwritten(&mut self, ty: &ModuleType, span: Span) -> Module {
        let identity = self.env.written_identity(span, self.at.frame);
        self.realise(ty, identity, &mut Unwritten { span })
    }
}

/// Defines each value as `?`.
struct Unwritten {
    span: Span,
}

impl Supplier for Unwritten {
    fn ty(&mut self, _: &mut Elaborator, _: &[Symbol], _: &TypeDecl) -> Option<TypeRef> {
        None
    }

    fn value(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ValueDecl,
    ) -> Option<Value> {
        let name = *names.last()?;
        let define = |this: &mut Elaborator| {
            let scheme = this.declared_scheme(decl.ty);
            let hole = Expr::new(ExprKind::Staged(Staged::Hole), scheme.ty.clone(), self.span);
            let var = this.new_var(name, scheme, decl.span);
            this.emit(Stmt::bind(&this.tables, var, hole));
            Value::Var(var)
        };
        Some(if decl.stage == 0 {
            define(elaborator)
        } else {
            elaborator.at_compile_time(decl.stage, define)
        })
    }

    fn extension(
        &mut self,
        elaborator: &mut Elaborator,
        _: &[Symbol],
        decl: &ExtensionDecl,
    ) -> Option<CtorId> {
        Some(elaborator.specified_extension(decl))
    }

    fn functor(
        &mut self,
        elaborator: &mut Elaborator,
        _: &[Symbol],
        ty: &FunctorType,
    ) -> Option<Module> {
        let body = ModuleExpr {
            kind: ModuleExprKind::Placeholder,
            ty: ty.result.clone(),
            span: self.span,
        };
        Some(elaborator.functor(ty.param.as_ref().map(|param| param.0), Rc::new(body)))
    }
}
