//! Levels: lowering them when a type becomes known further out, and generalising what is left.

use std::convert::Infallible;

use super::{Mismatch, Outcome, types_of};
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::TypeDecl;
use crate::path::Path;
use crate::types::{Desc, GENERIC, Level, Package, Pass, Type, Types};

impl Checker {
    /// Makes `ty` visible at `level`. An abbreviation that is not in scope there is expanded.
    pub(crate) fn lower(&mut self, ty: Type, level: Level) -> Outcome {
        let ty = self.types.repr(ty);
        if self.types.level(ty) <= level {
            return Ok(());
        }
        if self.types.scope(ty) > level {
            return Err(Mismatch::Ambiguous(ty));
        }
        match self.types.desc(ty) {
            // Every cycle stops here.
            Desc::Variant(_) => self.types.set_level(ty, level),
            Desc::Constr(path, _) if path.scope() > level => {
                let path = path.clone();
                return self.lower_expansion(ty, level, Mismatch::Escape(path));
            }
            Desc::Constr(path, args) if !args.is_empty() && Builtin::of_path(path).is_none() => {
                // An argument that an abbreviation ignores stays as general as it is.
                let ignores =
                    |decl: &TypeDecl| decl.variance.iter().any(|it| !it.positive && !it.negative);
                let path = path.clone();
                if self
                    .type_decl(&path)
                    .is_some_and(|decl| decl.is_abbreviation() && ignores(&decl))
                {
                    return self.lower_expansion(ty, level, Mismatch::Escape(path));
                }
            }
            Desc::Package(package) if package.path.scope() > level => {
                let mut package = Package::clone(package);
                package.path = self.normalize_package_path(&package.path);
                if package.path.scope() > level {
                    return Err(Mismatch::Escape(package.path));
                }
                self.types.set_desc(ty, Desc::Package(package.into()));
            }
            _ => {}
        }
        match Types::try_parts(self, types_of, ty, |checker, part| checker.lower(part, level)) {
            Ok(()) => {
                self.types.set_level(ty, level);
                Ok(())
            }
            // The part at fault may be an argument that an abbreviation ignores.
            Err(mismatch) => self.lower_expansion(ty, level, mismatch),
        }
    }

    fn lower_expansion(&mut self, ty: Type, level: Level, otherwise: Mismatch) -> Outcome {
        let Some(expansion) = self.unfold_abbreviation(ty).or_else(|| self.without_aliases(ty))
        else {
            return Err(otherwise);
        };
        if self.types.same(ty, expansion) {
            return Err(otherwise);
        }
        self.tie_recursion(ty, expansion);
        self.types.link(ty, expansion);
        self.lower(expansion, level)
    }

    /// Makes the recursive uses of the abbreviation `ty` in its `expansion` into cycles, since
    /// they would otherwise have to be expanded for ever.
    fn tie_recursion(&mut self, ty: Type, expansion: Type) {
        let mut uses = Vec::new();
        self.types.walk(&[expansion], |part| {
            uses.extend((self.coincide(part, ty) && !self.types.same(part, ty)).then_some(part));
            true
        });
        uses.into_iter().for_each(|part| self.types.link(part, ty));
    }

    fn without_aliases(&mut self, ty: Type) -> Option<Type> {
        let Desc::Constr(path, args) = self.types.desc(ty).clone() else { return None };
        let normal: Path = self.normalize_type_path(&path);
        (normal != path).then(|| self.types.add(Desc::Constr(normal, args), self.types.level(ty)))
    }

    /// Quantifies the variables of `ty` that are deeper than the current level. A part that has
    /// none of them is not made generic, so instances share it.
    pub fn generalise(&mut self, ty: Type) {
        self.generalised_level(ty);
    }

    fn generalised_level(&mut self, ty: Type) -> Level {
        let ty = self.types.repr(ty);
        let level = self.types.level(ty);
        if level <= self.level || level == GENERIC {
            return level;
        }
        self.types.set_level(ty, GENERIC);
        let needed = self.needed_level(ty, Checker::generalised_level);
        if needed > self.level {
            return GENERIC;
        }
        self.types.set_level(ty, needed);
        needed
    }

    /// Lets instances share the generic node `ty`, if they can share its parts.
    pub(crate) fn share_if_ground(&mut self, ty: Type) {
        let needed = self.needed_level(ty, |checker, part| checker.types.level(part));
        self.types.set_level(ty, needed);
    }

    /// The lowest level that `ty` can have, given those of its parts.
    fn needed_level(&mut self, ty: Type, level_of: fn(&mut Checker, Type) -> Level) -> Level {
        let mut needed = self.types.scope(ty).max(match self.types.desc(ty) {
            Desc::Var(_) | Desc::Univar(_) => return GENERIC,
            Desc::Constr(path, _) => path.scope(),
            Desc::Package(package) => package.path.scope(),
            _ => 0,
        });
        let Ok(()) = Types::try_parts(self, types_of, ty, |checker, part| {
            needed = needed.max(level_of(checker, part));
            Ok::<(), Infallible>(())
        });
        needed
    }

    /// The relaxed value restriction: keeps from generalisation each variable of `ty` that is not
    /// only in covariant positions.
    pub(crate) fn restrict_to_covariant(&mut self, ty: Type) {
        let pass = self.types.new_pass();
        self.restrict(ty, pass);
    }

    fn restrict(&mut self, ty: Type, pass: Pass) {
        if self.types.level(ty) <= self.level || !self.types.visit(pass, ty) {
            return;
        }
        let parts = self.types.parts(ty);
        let weak: Vec<bool> = match self.types.desc(ty).clone() {
            Desc::Constr(_, args) if args.is_empty() => return,
            Desc::Constr(path, _) => {
                let decl = self.type_decl(&path);
                decl.iter().flat_map(|decl| &decl.variance).map(|variance| variance.weak).collect()
            }
            Desc::Arrow(_) => vec![true, false],
            Desc::Package(_) => vec![true; parts.len()],
            _ => vec![false; parts.len()],
        };
        for (at, part) in parts.into_iter().enumerate() {
            if weak.get(at).copied().unwrap_or(true) {
                self.weaken(part);
            } else {
                self.restrict(part, pass);
            }
        }
    }

    fn weaken(&mut self, ty: Type) {
        if self.types.level(ty) > self.level {
            self.types.set_level(ty, self.level);
            self.types.parts(ty).into_iter().for_each(|part| self.weaken(part));
        }
    }

    /// The quantified variables of a scheme, in order of first occurrence.
    pub fn generics(&self, scheme: Type) -> Vec<Type> {
        let mut found = Vec::new();
        if self.types.level(scheme) == GENERIC {
            self.types.walk(&[scheme], |ty| {
                let is_generic = self.types.level(ty) == GENERIC;
                found.extend((is_generic && self.types.is_var(ty)).then_some(ty));
                is_generic
            });
        }
        found
    }

    /// Whether `variables` are still distinct variables, all deeper than `level`.
    pub(crate) fn stayed_general(&mut self, variables: &[Type], level: Level) -> bool {
        let pass = self.types.new_pass();
        variables.iter().all(|&it| {
            self.types.is_var(it) && self.types.level(it) > level && self.types.visit(pass, it)
        })
    }
}
