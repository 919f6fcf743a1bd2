//! The type equations that enclosing GADT patterns provide, and equality under them.
//!
//! Labels and linearity are ignored, and all polymorphic variants are one type.

use crate::{Map, Pattern, PatternKind, Tables, TyVar, Type, TypeKind, substitution};

/// A stack of assumptions. Once they contradict each other, all types are equal.
#[derive(Debug, Default)]
pub struct Equations {
    solved: Map<TyVar, Type>,
    /// The solved variables in order; `None` records a contradiction.
    trail: Vec<Option<TyVar>>,
    contradictions: usize,
}

impl Equations {
    /// A point to which [`Equations::undo`] can return.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets what was assumed since `mark`.
    pub fn undo(&mut self, mark: usize) {
        for entry in self.trail.drain(mark..) {
            match entry {
                Some(var) => _ = self.solved.remove(&var),
                None => self.contradictions -= 1,
            }
        }
    }

    /// Whether the code under these assumptions can never run.
    pub fn is_absurd(&self) -> bool {
        self.contradictions > 0
    }

    /// Assumes what a match of `pattern`'s outermost constructor proves.
    pub fn assume_head(&mut self, tables: &Tables, pattern: &Pattern) {
        if let PatternKind::Construct { ctor, types, .. } = &pattern.kind {
            let info = &tables[*ctor];
            let fresh: Vec<Type> = types.iter().copied().map(Type::var).collect();
            if info.is_generalised(tables) {
                let result = info.result.substitute(&substitution(&info.own_vars, &fresh));
                self.assume(&result, &pattern.ty);
            }
        }
    }

    /// Assumes that two types are equal. Variables on the left are solved first.
    pub fn assume(&mut self, left: &Type, right: &Type) {
        let (left, right) = (self.head(left).clone(), self.head(right).clone());
        match (left.kind(), right.kind()) {
            _ if left.address() == right.address() => {}
            (TypeKind::Var(ours), TypeKind::Var(theirs)) if ours == theirs => {}
            (TypeKind::Var(var), _) => self.solve(*var, &right),
            (_, TypeKind::Var(var)) => self.solve(*var, &left),
            (TypeKind::Any, _) | (_, TypeKind::Any) => {}
            _ => {
                let alike = same_shape(&left, &right, &mut |left, right| {
                    self.assume(left, right);
                    true
                });
                if !alike {
                    self.contradictions += 1;
                    self.trail.push(None);
                }
            }
        }
    }

    pub fn equal(&self, left: &Type, right: &Type) -> bool {
        let (left, right) = (self.head(left), self.head(right));
        left.address() == right.address()
            || self.is_absurd()
            || same_shape(left, right, &mut |left, right| self.equal(left, right))
    }

    /// `ty`, or what it equals if it is a solved variable.
    pub fn head<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let TypeKind::Var(var) = ty.kind()
            && let Some(solution) = self.solved.get(var)
        {
            ty = solution;
        }
        ty
    }

    /// `ty` without any solved variable.
    pub fn resolve(&self, ty: &Type) -> Type {
        if self.solved.is_empty() {
            return ty.clone();
        }
        self.head(ty).map_children(|child| self.resolve(child))
    }

    /// A recursive equation is dropped, which keeps the solutions finite.
    fn solve(&mut self, var: TyVar, ty: &Type) {
        let mut mentioned = Vec::new();
        self.resolve(ty).collect_vars(&mut mentioned);
        if !mentioned.contains(&var) {
            self.solved.insert(var, ty.clone());
            self.trail.push(Some(var));
        }
    }
}

/// Whether the outermost forms agree, and `parts` accepts each pair of children.
fn same_shape(left: &Type, right: &Type, parts: &mut dyn FnMut(&Type, &Type) -> bool) -> bool {
    use TypeKind::{Any, Arrow, Data, Tuple, Var, Variant, VariantAlias};
    let mut all = |ours: &[Type], theirs: &[Type]| {
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(our, their)| parts(our, their))
    };
    match (left.kind(), right.kind()) {
        (Var(ours), Var(theirs)) => ours == theirs,
        (Data(our_id, ours), Data(their_id, theirs)) => our_id == their_id && all(ours, theirs),
        (Tuple(ours), Tuple(theirs)) => all(ours, theirs),
        (Arrow(ours), Arrow(theirs)) => {
            parts(&ours.param, &theirs.param) && parts(&ours.result, &theirs.result)
        }
        (Variant(_) | VariantAlias(_), Variant(_) | VariantAlias(_)) | (Any, Any) => true,
        _ => false,
    }
}

impl crate::CtorInfo {
    /// Whether it is declared with a result type: a GADT constructor, or one with existentials.
    pub fn is_generalised(&self, tables: &Tables) -> bool {
        let params = tables[self.owner].params.iter().copied().map(Type::var);
        let plain = |(_, args): (_, &[Type])| params.eq(args.iter().cloned());
        !self.own_vars.is_empty() || !self.result.as_data().is_some_and(plain)
    }
}
