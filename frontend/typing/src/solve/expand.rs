//! Replacing an abbreviation by its definition, or a type by what a GADT pattern says it is.

use std::rc::Rc;

use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::{TypeDecl, TypeKind};
use crate::path::Path;
use crate::types::{Desc, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Private {
    Opaque,
    Transparent,
}

impl Checker {
    fn unfold(&mut self, ty: Type, private: Private) -> Option<Type> {
        let Desc::Constr(path, args) = self.types.desc(ty) else { return None };
        if Builtin::of_path(path).is_some() {
            return None;
        }
        let (path, args) = (path.clone(), args.clone());
        let decl = self.type_decl(&path)?;
        let body =
            decl.manifest.filter(|_| decl.is_abbreviation() || private == Private::Transparent)?;
        self.apply_params_at(self.types.level(ty), &decl.params, body, &args)
    }

    /// One step of expansion that relies on no GADT equation.
    pub(super) fn unfold_abbreviation(&mut self, ty: Type) -> Option<Type> {
        self.unfold(ty, Private::Opaque)
    }

    /// One step, also if the abbreviation is private.
    pub(super) fn unfold_private(&mut self, ty: Type) -> Option<Type> {
        self.unfold(ty, Private::Transparent)
    }

    pub fn expand_once(&mut self, ty: Type) -> Option<Type> {
        self.unfold_abbreviation(ty).or_else(|| self.apply_equation(ty).map(|(ty, _)| ty))
    }

    fn repeat(&mut self, mut ty: Type, step: fn(&mut Checker, Type) -> Option<Type>) -> Type {
        while let Some(next) = step(self, ty) {
            ty = next;
        }
        self.types.repr(ty)
    }

    /// An equal type that is not an abbreviation.
    pub fn expand_head(&mut self, ty: Type) -> Type {
        self.repeat(ty, Checker::expand_once)
    }

    /// The same without GADT equations.
    pub(crate) fn expand_abbreviations(&mut self, ty: Type) -> Type {
        self.repeat(ty, Checker::unfold_abbreviation)
    }

    /// The same through private abbreviations too: a supertype with the same representation.
    pub fn expand_head_private(&mut self, ty: Type) -> Type {
        self.repeat(ty, |checker, ty| {
            checker.expand_once(ty).or_else(|| checker.unfold_private(ty))
        })
    }

    /// The arguments of `ty`, if it is the given built-in type.
    pub(crate) fn builtin_arguments(&mut self, builtin: Builtin, ty: Type) -> Option<Rc<[Type]>> {
        let ty = self.expand_head(ty);
        match self.types.desc(ty) {
            Desc::Constr(path, args) if Builtin::of_path(path) == Some(builtin) => {
                Some(args.clone())
            }
            _ => None,
        }
    }

    /// The first record, variant or extensible type among the expansions of `ty`.
    pub(crate) fn concrete_declaration(&mut self, mut ty: Type) -> Option<(Path, Rc<TypeDecl>)> {
        loop {
            let Desc::Constr(path, _) = self.types.desc(ty) else { return None };
            let path = path.clone();
            let decl = self.type_decl(&path)?;
            if !matches!(decl.kind, TypeKind::Abstract) {
                return Some((path, decl));
            }
            ty = self.expand_once(ty)?;
        }
    }
}
