//! Chooses where the printed program needs a type annotation.
//!
//! Without any, OCaml infers types at least as general as Core's. That is not enough for GADTs
//! and polymorphic recursion, for weak variables at the top level, for linear arrows, or for
//! `ocamlopt` to pick the fast form of a comparison or an array access.

mod equations;
mod generalise;
mod specialise;

use mortise_core::{CtorId, Expr, Program, Set, TyVar, Type, VarId};

pub use equations::{hidden_types, opens_types, refines};
pub use generalise::{
    field_parameters, has_declared_variance, is_exact, is_value, needs_declared_variance,
};

use crate::Dialect;

#[derive(Default)]
pub struct Annotations {
    /// The variables whose binder shows its type.
    pub binders: Set<VarId>,
    /// The addresses of the expressions that show their type.
    pub terms: Set<*const Expr>,
    /// The type variables that must be locally abstract types.
    pub rigid: Set<TyVar>,
    /// The type variables that patterns bind without naming them.
    pub existential: Set<TyVar>,
    /// Those that patterns name with `C (type a)`, and the constructors of those patterns.
    pub named: Set<TyVar>,
    pub naming: Vec<CtorId>,
    /// Polymorphic variables whose values OCaml would not generalise without a cast.
    pub ungeneralised: Set<VarId>,
    /// Whether a weak row would remain in the unit's signature.
    pub has_weak_row: bool,
}

pub fn annotations(program: &Program, dialect: Dialect) -> Annotations {
    let mut found = Annotations::default();
    if dialect != Dialect::Core {
        equations::annotate(program, &mut found);
        generalise::annotate(program, &mut found);
    }
    if dialect == Dialect::OCaml {
        specialise::annotate(program, &mut found);
    }
    found
}

/// Whether `test` holds of `ty` or of a type in it.
pub fn mentions(ty: &Type, test: &dyn Fn(&Type) -> bool) -> bool {
    let mut found = false;
    for_each_part(ty, &mut |part| found = found || test(part));
    found
}

/// Visits `ty` and every type in it at least once, in time linear in its shared form.
pub fn for_each_part(ty: &Type, visit: &mut dyn FnMut(&Type)) {
    fn search(ty: &Type, visit: &mut dyn FnMut(&Type), depth: u32, seen: &mut Set<usize>) {
        // Only deep types can be much larger than their shared form.
        if depth <= 6 || seen.insert(ty.address()) {
            visit(ty);
            ty.for_each_child(|child| search(child, visit, depth + 1, seen));
        }
    }
    search(ty, visit, 0, &mut Set::default());
}
