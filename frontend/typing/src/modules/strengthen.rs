//! Strengthening: a module's type, with the knowledge of which module it is.
//!
//! `M : sig type t end` also has the type `sig type t = M.t end`.

use std::rc::Rc;

use crate::checker::Checker;
use crate::decl::{
    FunctorType, ModuleDecl, ModuleType, ModuleTypeDecl, Signature, SignatureItem, TypeDecl,
    TypeKind,
};
use crate::path::Path;
use crate::types::Desc;

/// What strengthening makes of submodules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Submodules {
    Aliased,
    Strengthened,
}

impl Checker {
    pub(super) fn is_aliasable(&self, path: &Path) -> bool {
        match path {
            Path::Ident(ident) => !self.modules.unaliasable.contains(ident),
            Path::Dot(module, _) => self.is_aliasable(module),
            other => matches!(other, Path::Unit(_)),
        }
    }

    /// The most precise type of the module at `path` that is not an alias.
    pub(super) fn strengthened_at(&mut self, path: &Path, submodules: Submodules) -> ModuleType {
        let path = self.normalize_module_path(path);
        match self.module_decl(&path) {
            Some(decl) => self.strengthen(&decl.ty, &path, submodules),
            None => ModuleType::Signature(Signature::default()),
        }
    }

    /// `ty`, or if it is an alias the type of its target.
    pub(super) fn unaliased(&mut self, ty: &ModuleType) -> ModuleType {
        match ty {
            ModuleType::Alias(path) if self.is_aliasable(path) => {
                self.strengthened_at(path, Submodules::Aliased)
            }
            ModuleType::Alias(path) => self.strengthened_at(path, Submodules::Strengthened),
            _ => ty.clone(),
        }
    }

    /// `ty` with the type of its target in place of each alias among its members.
    pub(super) fn without_module_aliases(&mut self, ty: &ModuleType) -> ModuleType {
        let Some(signature) = self.signature_of(ty) else { return self.unaliased(ty) };
        let mut items = self.declare_copy_if_nested(&signature).to_vec();
        // A type such as `F(M).t` depends on which module `M` is.
        let arguments: Vec<Path> = self
            .applications_in(&items)
            .iter()
            .map(|(_, argument)| self.normalize_module_path(argument))
            .collect();
        for item in &mut items {
            if let SignatureItem::Module(_, decl) = item
                && !matches!(&decl.ty, ModuleType::Alias(target) if arguments.contains(&self.normalize_module_path(target)))
            {
                Rc::make_mut(decl).ty = self.without_module_aliases(&decl.ty);
            }
        }
        ModuleType::Signature(items.into())
    }

    /// The members that a module of this type has, if it is a structure.
    pub fn signature_of(&mut self, ty: &ModuleType) -> Option<Signature> {
        let ty = self.unaliased(ty);
        match self.expand_module_type(&ty) {
            ModuleType::Signature(signature) => Some(signature),
            _ => None,
        }
    }

    pub(super) fn strengthen(
        &mut self,
        ty: &ModuleType,
        path: &Path,
        submodules: Submodules,
    ) -> ModuleType {
        match self.expand_module_type(ty) {
            ModuleType::Signature(signature) => {
                let signature = self.declare_copy_if_nested(&signature);
                let items =
                    signature.iter().map(|item| self.strengthen_item(item, path, submodules));
                ModuleType::Signature(items.collect())
            }
            ModuleType::Functor(functor) => {
                let Some((param, param_type)) = &functor.param else { return ty.clone() };
                let fresh = self.declare_module(param.name, param_type.clone());
                let subst = super::Subst::single(*param, Path::Ident(fresh));
                let result = self.substitute(&subst, &functor.result);
                let applied = Path::Apply(Rc::new(path.clone()), Rc::new(Path::Ident(fresh)));
                let result = self.strengthen(&result, &applied, Submodules::Strengthened);
                let param = Some((fresh, param_type.clone()));
                ModuleType::Functor(Rc::new(FunctorType { param, result }))
            }
            _ => ty.clone(),
        }
    }

    /// A submodule's type can be named by a sibling, which must be declared to be expanded.
    pub(super) fn declare_copy_if_nested(&mut self, signature: &Signature) -> Signature {
        if signature.iter().any(|item| matches!(item, SignatureItem::Module(..))) {
            self.declare_copy(signature)
        } else {
            signature.clone()
        }
    }

    pub(super) fn strengthen_item(
        &mut self,
        item: &SignatureItem,
        module: &Path,
        submodules: Submodules,
    ) -> SignatureItem {
        let path = || module.dot(item.ident().name);
        match item {
            SignatureItem::Type(ident, decl) if decl.is_generative() => {
                SignatureItem::Type(*ident, self.equated(decl, path()))
            }
            SignatureItem::Module(ident, decl) if !matches!(decl.ty, ModuleType::Alias(_)) => {
                let ty = match submodules {
                    Submodules::Aliased => ModuleType::Alias(path()),
                    Submodules::Strengthened => self.strengthen(&decl.ty, &path(), submodules),
                };
                SignatureItem::Module(*ident, Rc::new(ModuleDecl { ty, ..ModuleDecl::clone(decl) }))
            }
            SignatureItem::ModuleType(ident, decl) => {
                let ty = Some(ModuleType::Named(path()));
                SignatureItem::ModuleType(*ident, Rc::new(ModuleTypeDecl { ty, span: decl.span }))
            }
            _ => item.clone(),
        }
    }

    /// `decl` as a re-export of the type at `path`.
    pub(super) fn equated(&mut self, decl: &TypeDecl, path: Path) -> Rc<TypeDecl> {
        let manifest = Some(self.generic_type(Desc::Constr(path, decl.params.as_slice().into())));
        let private = decl.private && !matches!(decl.kind, TypeKind::Abstract);
        Rc::new(TypeDecl { manifest, private, ..decl.clone() })
    }
}
