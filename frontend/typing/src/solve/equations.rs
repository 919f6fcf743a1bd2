//! What a GADT pattern teaches: equations on abstract types, valid for one case.
//!
//! The design is Garrigue and Rémy's, *Ambivalent types for principal type inference with GADTs*.
//! Matching `Pair : ('a * 'b) t` against `x t` names the unknowns, and assumes `x = $0 * $1`. Two
//! types that cannot be given an equation are accepted unless they are certainly different.

use mortise_source::{Span, Symbol};

use super::rows::{common_tags, tags_only_in};
use super::unify::Unifier;
use super::{Mismatch, Outcome, Pairs};
use crate::checker::Checker;
use crate::decl::{ConstructorArgs, FieldDecl, TypeDecl, TypeKind};
use crate::path::{Ident, Path};
use crate::types::{Desc, Level, Row, Tag, Type};

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    path: Path,
    ty: Type,
    /// The level of the case in which it holds.
    scope: Level,
}

#[derive(Clone, Copy)]
pub(super) struct Refinement {
    scope: Level,
    /// False under a parameter that is not injective, where equal types teach nothing.
    learns: bool,
}

impl Checker {
    /// Unifies two types, assuming what that takes for as long as level `scope` lasts.
    pub(crate) fn unify_assuming(&mut self, left: Type, right: Type, scope: Level) -> Outcome {
        let mut unifier = Unifier::new(self);
        unifier.refinement = Some(Refinement { scope, learns: true });
        unifier.unify(left, right)
    }

    /// Assumes that two types are equal, unless they cannot be. For use in [`Checker::tentatively`].
    pub fn assume_equal(&mut self, left: Type, right: Type) -> bool {
        !matches!(
            self.unify_assuming(left, right, 0),
            Err(Mismatch::Clash(..) | Mismatch::ForbiddenTag(_) | Mismatch::TagArity(_))
        )
    }

    /// Runs `explore`, then undoes its unifications and equations.
    pub fn tentatively<T>(&mut self, explore: impl FnOnce(&mut Checker) -> T) -> T {
        let (snapshot, known) = (self.types.snapshot(), self.inference.equations.len());
        let result = explore(self);
        self.inference.equations.truncate(known);
        self.types.backtrack(snapshot);
        result
    }

    /// What an equation says `ty` is, and the scope of the equation.
    pub(super) fn apply_equation(&mut self, ty: Type) -> Option<(Type, Level)> {
        let path = match self.types.desc(ty) {
            Desc::Constr(path, args) if args.is_empty() && !self.inference.equations.is_empty() => {
                path.clone()
            }
            _ => return None,
        };
        let path = self.normalize_type_path(&path);
        let &Equation { ty, scope, .. } =
            self.inference.equations.iter().find(|it| it.path == path)?;
        Some((self.instantiation_at(self.level.max(scope)).copy(ty), scope))
    }

    /// A new abstract type, on which a pattern can put an equation.
    pub(crate) fn local_type(&mut self, name: Symbol, scope: Level, span: Span) -> Ident {
        let ident = self.ident_with_scope(name, scope);
        let decl = TypeDecl { is_local: true, ..TypeDecl::abstract_type(Vec::new(), span) };
        self.declarations.types.insert(ident, decl.into());
        ident
    }

    /// Replaces each unknown in `ty` by a new abstract type.
    fn name_unknowns(&mut self, ty: Type, scope: Level) -> Outcome {
        for variable in self.types.variables(&[ty]) {
            let name = Symbol::new(&format!("${}", self.inference.next_unknown));
            self.inference.next_unknown += 1;
            let path = Path::Ident(self.local_type(name, scope, Span::NONE));
            if self.types.level(variable) < scope {
                return Err(Mismatch::Escape(path));
            }
            self.types.set_desc(variable, Desc::Constr(path, [].into()));
        }
        Ok(())
    }

    /// The declaration of an abstract type that may turn out to be any other.
    fn unknown_declaration(&mut self, path: &Path) -> Option<std::rc::Rc<TypeDecl>> {
        let decl = self.type_decl(path).filter(|decl| matches!(decl.kind, TypeKind::Abstract))?;
        (decl.is_local || !matches!(path, Path::Ident(_))).then_some(decl)
    }

    /// The path of `ty`, if an equation can define it.
    fn definable(&mut self, ty: Type) -> Option<Path> {
        let Desc::Constr(path, _) = self.types.desc(ty).clone() else { return None };
        let decl = self.unknown_declaration(&path)?;
        (decl.params.is_empty() && decl.manifest.is_none()).then(|| self.normalize_type_path(&path))
    }

    fn depends_on(&mut self, ty: Type, path: &Path, pairs: &mut Pairs) -> bool {
        let ty = pairs.expanded(self, ty, Checker::expand_head_private);
        match self.types.desc(ty).clone() {
            Desc::Constr(own, _) if self.same_path(&own, path) => true,
            _ => {
                pairs.is_new(ty, ty)
                    && self
                        .types
                        .parts(ty)
                        .into_iter()
                        .any(|part| self.depends_on(part, path, pairs))
            }
        }
    }

    /// False only if the types differ whatever the abstract types in them stand for.
    fn compatible(&mut self, left: Type, right: Type, pairs: &mut Pairs) -> bool {
        if self.coincide(left, right) {
            return true;
        }
        let left = pairs.expanded(self, left, Checker::expand_head_private);
        let right = pairs.expanded(self, right, Checker::expand_head_private);
        if !pairs.is_new(left, right) {
            return true;
        }
        let (desc, other) = (self.types.desc(left).clone(), self.types.desc(right).clone());
        match (&desc, &other) {
            (Desc::Var(_) | Desc::Univar(_), _) | (_, Desc::Var(_) | Desc::Univar(_)) => true,
            (Desc::Package(_), Desc::Package(_)) | (Desc::Poly(..), Desc::Poly(..)) => true,
            (Desc::Constr(path, args), Desc::Constr(_, others))
                if self.same_head(&desc, &other) =>
            {
                let injective = self.injective_parameters(path);
                (args.iter().zip(others.iter()).zip(injective))
                    .all(|((&a, &b), injective)| !injective || self.compatible(a, b, pairs))
            }
            (Desc::Constr(path, _), _) if self.unknown_declaration(path).is_some() => true,
            (_, Desc::Constr(path, _)) if self.unknown_declaration(path).is_some() => true,
            (Desc::Constr(path, args), Desc::Constr(other, others)) => {
                let (Some(decl), Some(other_decl)) = (self.type_decl(path), self.type_decl(other))
                else {
                    return true;
                };
                let is_own = |path: &Path| matches!(path, Path::Ident(_));
                !(is_own(path) && is_own(other))
                    && self.all_compatible(args, others, pairs)
                    && self.compatible_definitions(&decl.kind, &other_decl.kind, pairs)
            }
            (Desc::Variant(row), Desc::Variant(other)) => {
                self.compatible_rows(&self.types.row(row), &self.types.row(other), pairs)
            }
            _ => {
                self.same_head(&desc, &other)
                    && self.paired_parts(left, right).all(|(a, b)| self.compatible(a, b, pairs))
            }
        }
    }

    fn all_compatible(&mut self, left: &[Type], right: &[Type], pairs: &mut Pairs) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|(&a, &b)| self.compatible(a, b, pairs))
    }

    /// Two types with the same definition may be one, which a signature has kept quiet about.
    fn compatible_definitions(
        &mut self,
        left: &TypeKind,
        right: &TypeKind,
        pairs: &mut Pairs,
    ) -> bool {
        match (left, right) {
            (TypeKind::Open, TypeKind::Open) => true,
            (TypeKind::Record(left), TypeKind::Record(right)) => {
                self.compatible_fields(left, right, pairs)
            }
            (TypeKind::Variant(left), TypeKind::Variant(right)) => {
                left.len() == right.len()
                    && left.iter().zip(right).all(|(a, b)| {
                        a.name == b.name
                            && self.all_compatible(a.result.as_slice(), b.result.as_slice(), pairs)
                            && match (&a.args, &b.args) {
                                (ConstructorArgs::Tuple(a), ConstructorArgs::Tuple(b)) => {
                                    self.all_compatible(a, b, pairs)
                                }
                                (ConstructorArgs::Record(a), ConstructorArgs::Record(b)) => {
                                    self.compatible_fields(a, b, pairs)
                                }
                                _ => false,
                            }
                    })
            }
            _ => false,
        }
    }

    fn compatible_fields(
        &mut self,
        left: &[FieldDecl],
        right: &[FieldDecl],
        pairs: &mut Pairs,
    ) -> bool {
        left.len() == right.len()
            && (left.iter().zip(right)).all(|(a, b)| {
                (a.name, a.mutable) == (b.name, b.mutable) && self.compatible(a.ty, b.ty, pairs)
            })
    }

    fn compatible_rows(&mut self, left: &Row, right: &Row, pairs: &mut Pairs) -> bool {
        let excludes = |row: &Row, other: &Row| {
            other.closed
                && tags_only_in(row, other).iter().any(|(_, tag)| matches!(tag, Tag::Present(_)))
        };
        !excludes(left, right)
            && !excludes(right, left)
            && common_tags(left, right).all(|(_, left, right)| match (left, right) {
                (Tag::Present(a), Tag::Present(b)) => {
                    self.all_compatible(a.as_slice(), b.as_slice(), pairs)
                }
                (Tag::Present(_), Tag::Absent) | (Tag::Absent, Tag::Present(_)) => false,
                (Tag::Present(arg), Tag::Possible(possible))
                | (Tag::Possible(possible), Tag::Present(arg)) => match arg {
                    None => possible.args.is_empty(),
                    Some(arg) => {
                        !possible.constant
                            && possible.args.iter().all(|&own| self.compatible(own, *arg, pairs))
                    }
                },
                _ => true,
            })
    }

    fn injective_parameters(&mut self, path: &Path) -> Vec<bool> {
        let Some(decl) = self.type_decl(path) else { return Vec::new() };
        let is_new = !matches!(decl.kind, TypeKind::Abstract) || matches!(path, Path::Ident(_));
        decl.variance.iter().map(|variance| is_new || variance.injective).collect()
    }
}

impl Unifier<'_> {
    pub(super) fn refine_arguments(
        &mut self,
        path: &Path,
        left: &[Type],
        right: &[Type],
    ) -> Outcome {
        let Some(Refinement { scope, learns: true }) = self.refinement else {
            return self.unify_all(left, right);
        };
        let injective = self.checker.injective_parameters(path);
        for ((&left, &right), injective) in left.iter().zip(right).zip(injective) {
            if injective {
                self.unify(left, right)?;
                continue;
            }
            let unified = self.attempt(|this| {
                this.refinement = Some(Refinement { scope, learns: false });
                this.unify(left, right)
            });
            if unified.is_err() {
                self.checker.name_unknowns(left, scope)?;
                self.checker.name_unknowns(right, scope)?;
            }
        }
        Ok(())
    }

    /// Assumes that two types with different heads are equal.
    pub(super) fn assume(&mut self, left: Type, right: Type) -> Outcome {
        let Some(Refinement { scope, learns }) = self.refinement else {
            return Err(Mismatch::Clash(left, right));
        };
        let checker = &mut *self.checker;
        checker.name_unknowns(left, scope)?;
        checker.name_unknowns(right, scope)?;
        let (path, ty) = match (checker.definable(left), checker.definable(right)) {
            _ if !learns => return Ok(()),
            (Some(inner), Some(outer)) if inner.scope() > outer.scope() => (inner, right),
            (_, Some(path)) => (path, left),
            (Some(path), None) => (path, right),
            (None, None) if checker.compatible(left, right, &mut Pairs::default()) => return Ok(()),
            (None, None) => return Err(Mismatch::Clash(left, right)),
        };
        if !checker.depends_on(ty, &path, &mut Pairs::default()) {
            checker.inference.equations.push(Equation { path, ty, scope });
        }
        Ok(())
    }
}
