//! Instantiation: copying the generic part of a type scheme.

use std::rc::Rc;

use crate::checker::Checker;
use crate::types::{Desc, GENERIC, Level, Pass, Tag, Type, Types};

/// One instantiation, in which each variable has one copy.
pub(crate) struct Instantiation<'a> {
    types: &'a mut Types,
    pass: Pass,
    level: Level,
    /// Share nothing but unknowns. A use that relies on a GADT equation marks the nodes of its
    /// type as ambiguous, which must not affect other uses.
    unshared: bool,
    /// An open variant type accepts no change if its variable was copied before it.
    rigid: bool,
    /// Copy each open variant type as `[> the tags that are present]`.
    forgets_bounds: bool,
}

impl Instantiation<'_> {
    pub fn rigid(self) -> Self {
        Instantiation { rigid: true, ..self }
    }

    pub fn unshared(self) -> Self {
        Instantiation { unshared: true, ..self }
    }

    /// Decides the copy of a node in advance.
    pub fn replace(&mut self, original: Type, copy: Type) {
        self.types.set_image(self.pass, original, copy);
    }

    pub fn copy_all(&mut self, all: &[Type]) -> Vec<Type> {
        all.iter().map(|&ty| self.copy(ty)).collect()
    }

    /// The body of a `Poly`, and the new variable for each that it binds. Any other type is copied.
    pub fn open(&mut self, ty: Type) -> (Type, Vec<Type>) {
        let Desc::Poly(body, univars) = self.types.desc(ty).clone() else {
            return (self.copy(ty), Vec::new());
        };
        let instantiate = |&univar: &Type| {
            let variable = self.types.add(Desc::Var(None), self.level);
            self.replace(univar, variable);
            variable
        };
        let variables = univars.iter().map(instantiate).collect();
        (self.copy(body), variables)
    }

    pub fn copy(&mut self, ty: Type) -> Type {
        let ty = self.types.repr(ty);
        if let Some(copy) = self.types.image(self.pass, ty) {
            return copy;
        }
        let is_generic = self.types.level(ty) == GENERIC;
        if !is_generic && !self.unshared {
            return ty;
        }
        let desc = match self.types.desc(ty) {
            Desc::Var(_) | Desc::Univar(_) if !is_generic => return ty,
            Desc::Var(_) => Desc::Var(None),
            Desc::Variant(_) => return self.copy_variant(ty),
            Desc::Constr(_, args) if args.is_empty() => {
                let desc = self.types.desc(ty).clone();
                return self.add_like(ty, desc);
            }
            other => {
                let desc = other.clone();
                self.copy_parts(&desc)
            }
        };
        let copy = self.add_like(ty, desc);
        self.replace(ty, copy);
        copy
    }

    fn copy_parts(&mut self, desc: &Desc) -> Desc {
        Types::map_parts(self, |this| this.types, desc, Instantiation::copy)
    }

    fn add_like(&mut self, original: Type, desc: Desc) -> Type {
        let copy = self.types.add(desc, self.level);
        let scope = self.types.scope(original);
        if scope > 0 {
            self.types.set_scope(copy, scope);
        }
        copy
    }

    fn copy_variant(&mut self, ty: Type) -> Type {
        let Some(mut row) = self.types.row_of(ty) else { return ty };
        if self.types.is_unknown(ty) {
            if !self.forgets_bounds || row.fixed {
                return ty;
            }
            row.tags.retain(|(_, tag)| matches!(tag, Tag::Present(_)));
            (row.more, row.closed) = (self.types.add(Desc::Var(None), self.level), false);
        }
        let fixed =
            self.rigid && !row.is_static() && self.types.image(self.pass, row.more).is_some();
        // The copy exists before its parts, which may lead back to it.
        let copy = self.add_like(ty, Desc::Var(None));
        self.replace(ty, copy);
        if let Desc::Variant(mut row) = self.copy_parts(&Desc::Variant(Rc::new(row))) {
            Rc::make_mut(&mut row).fixed = fixed;
            self.types.set_desc(copy, Desc::Variant(row));
        }
        copy
    }
}

impl Checker {
    pub(crate) fn instantiation(&mut self) -> Instantiation<'_> {
        self.instantiation_at(self.level)
    }

    pub(crate) fn instantiation_at(&mut self, level: Level) -> Instantiation<'_> {
        let (pass, unshared) = (self.types.new_pass(), !self.inference.equations.is_empty());
        Instantiation {
            types: &mut self.types,
            pass,
            level,
            unshared,
            rigid: false,
            forgets_bounds: false,
        }
    }

    pub fn instance(&mut self, scheme: Type) -> Type {
        self.instantiation().copy(scheme)
    }

    /// `ty` without what is known only as an upper bound, `[< ..]`; `None` if there is none.
    pub(crate) fn without_upper_bounds(&mut self, ty: Type) -> Option<Type> {
        let mut is_bounded = false;
        self.types.walk(&[ty], |part| {
            is_bounded |= self.types.row_of(part).is_some_and(|row| row.closed && !row.is_static());
            !is_bounded
        });
        is_bounded.then(|| {
            Instantiation { unshared: true, forgets_bounds: true, ..self.instantiation() }.copy(ty)
        })
    }

    /// Instances that share their variables.
    pub fn instances(&mut self, schemes: &[Type]) -> Vec<Type> {
        self.instantiation().copy_all(schemes)
    }

    /// `body` with `args` for `params`; `None` if they break its constraints.
    pub fn apply_params(&mut self, params: &[Type], body: Type, args: &[Type]) -> Option<Type> {
        self.apply_params_at(self.level, params, body, args)
    }

    pub(super) fn apply_params_at(
        &mut self,
        level: Level,
        params: &[Type],
        body: Type,
        args: &[Type],
    ) -> Option<Type> {
        let mut instantiation = self.instantiation_at(level);
        let mut constrained: Vec<(Type, Type)> = Vec::new();
        for (&param, &arg) in params.iter().zip(args) {
            let types = &instantiation.types;
            if types.is_var(param) && types.image(instantiation.pass, param).is_none() {
                instantiation.replace(param, arg);
            } else {
                constrained.push((param, arg));
            }
        }
        let body = instantiation.copy(body);
        constrained.iter_mut().for_each(|(param, _)| *param = instantiation.copy(*param));
        constrained.into_iter().all(|(param, arg)| self.unify(param, arg).is_ok()).then_some(body)
    }
}
