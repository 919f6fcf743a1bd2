//! Operations on the graph of types: instantiation, generalisation, unification and comparison.
//!
//! Only variables and open variant types are ever linked to other nodes. So a node keeps the
//! abbreviation and the `-o` that it was written with, and a type without variables can be shared
//! by all its uses. A failed operation leaves what it had done, unless the caller took a snapshot.

mod compare;
mod copy;
mod equations;
mod expand;
mod levels;
mod linear;
mod rows;
mod subtype;
mod unify;

use std::rc::Rc;

use mortise_source::{Map, Set, Symbol};

pub(crate) use equations::Equation;
pub(crate) use rows::TagHashes;

use crate::checker::Checker;
use crate::path::Path;
use crate::types::{Desc, Type, Types};

/// Why two types cannot be made equal.
#[derive(Clone, Debug)]
pub enum Mismatch {
    /// These parts, of the first type and of the second, differ.
    Clash(Type, Type),
    /// The variable would have to contain itself.
    Cyclic(Type, Type),
    /// The type would be known outside its scope.
    Escape(Path),
    /// The type depends on a GADT equation, and would be known where that does not hold.
    Ambiguous(Type),
    /// One type has the tag, and the other cannot.
    ForbiddenTag(Symbol),
    /// One type gives the tag an argument, and the other does not.
    TagArity(Symbol),
    /// The type would have two tags that are the same at run time.
    SameHash(Symbol, Symbol),
}

pub type Outcome = Result<(), Mismatch>;

fn types_of(checker: &mut Checker) -> &mut Types {
    &mut checker.types
}

/// The pairs of nodes that one traversal of two types has met.
///
/// Most traversals are short, so nothing is recorded at first. After that, each abbreviation has
/// one expansion and each pair is met once, which bounds the work on shared and recursive types.
#[derive(Default)]
struct Pairs {
    steps: u32,
    met: Set<(Type, Type)>,
    expansions: Map<(Path, Rc<[Type]>), Type>,
}

impl Pairs {
    const UNRECORDED_STEPS: u32 = 64;

    fn is_new(&mut self, left: Type, right: Type) -> bool {
        self.steps += 1;
        self.steps <= Pairs::UNRECORDED_STEPS || self.met.insert((left, right))
    }

    /// `expand(ty)`, or what it gave earlier for the same constructor and arguments.
    fn expanded(
        &mut self,
        checker: &mut Checker,
        ty: Type,
        expand: fn(&mut Checker, Type) -> Type,
    ) -> Type {
        match checker.types.desc(ty) {
            Desc::Constr(path, args) if self.steps > Pairs::UNRECORDED_STEPS => {
                let key = (path.clone(), args.iter().map(|&arg| checker.types.repr(arg)).collect());
                if let Some(&known) = self.expansions.get(&key) {
                    return checker.types.repr(known);
                }
                let expansion = expand(checker, ty);
                if !checker.types.same(expansion, ty) {
                    self.expansions.insert(key, expansion);
                }
                expansion
            }
            _ => expand(checker, ty),
        }
    }
}

impl Checker {
    /// Keeps what `attempt` does to types only if it succeeds.
    pub(crate) fn atomically(&mut self, attempt: impl FnOnce(&mut Checker) -> Outcome) -> Outcome {
        let snapshot = self.types.snapshot();
        let outcome = attempt(self);
        match outcome {
            Ok(()) => self.types.commit(snapshot),
            Err(_) => self.types.backtrack(snapshot),
        }
        outcome
    }

    /// Whether two types have the same outermost form, so that their parts correspond. Variants
    /// and variables never do.
    fn same_head(&mut self, left: &Desc, right: &Desc) -> bool {
        match (left, right) {
            (Desc::Nil, Desc::Nil) => true,
            (Desc::Arrow(left), Desc::Arrow(right)) => left.label == right.label,
            (Desc::Tuple(left), Desc::Tuple(right)) => left.len() == right.len(),
            (Desc::Constr(left, _), Desc::Constr(right, _)) => self.same_path(left, right),
            (Desc::Package(left), Desc::Package(right)) => {
                let names = left.constraints.iter().map(|(name, _)| name);
                names.eq(right.constraints.iter().map(|(name, _)| name))
                    && self.normalize_package_path(&left.path)
                        == self.normalize_package_path(&right.path)
            }
            _ => false,
        }
    }

    pub(crate) fn same_path(&mut self, left: &Path, right: &Path) -> bool {
        left == right
            || left.name() == right.name()
                && self.normalize_type_path(left) == self.normalize_type_path(right)
    }

    /// Whether two types are plainly the same: one node, or one constructor on the same nodes.
    fn coincide(&self, left: Type, right: Type) -> bool {
        self.types.same(left, right)
            || match (self.types.desc(left), self.types.desc(right)) {
                (Desc::Constr(path, args), Desc::Constr(other, others)) => {
                    path == other
                        && args.iter().zip(others.iter()).all(|(&a, &b)| self.types.same(a, b))
                }
                _ => false,
            }
    }

    /// The corresponding parts of two types with the same head.
    fn paired_parts(&self, left: Type, right: Type) -> impl Iterator<Item = (Type, Type)> + use<> {
        self.types.parts(left).into_iter().zip(self.types.parts(right))
    }
}
