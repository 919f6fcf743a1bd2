//! Finds the types of generated code.
//!
//! A template is fully typed, but over the type variables of the macro that holds it. Each copy
//! gets an unknown for each of those, and the unknowns are solved where copies meet: at holes and
//! at variables. The checker has proved that a solution exists. The equations that compile-time
//! patterns gave are already part of the templates; those of patterns in the generated code hold
//! only in their cases, so the meetings inside such a case wait until those outside it are solved.

use std::rc::Rc;

use mortise_core::check::Equations;
use mortise_core::{Expr, Map, Set, Substitution, Tables, TyVar, Type, TypeKind};

use super::template::Template;
use crate::retype::retype;
use crate::types::variables_of;

/// An equation of a GADT pattern, and those of the patterns around it.
pub(super) struct Assumption {
    sides: (Type, Type),
    depth: usize,
    outer: Assumptions,
}

pub(super) type Assumptions = Option<Rc<Assumption>>;

pub(super) struct Solver {
    /// The variables in scope at the top-level splice, which mean themselves.
    rigid: Set<TyVar>,
    unknowns: Map<TyVar, Option<Type>>,
    assumptions: Assumptions,
    waiting: Vec<(Rc<Assumption>, Type, Type)>,
    /// The pairs that have been unified, kept so that their addresses stay theirs.
    unified: Map<(usize, usize), (Type, Type)>,
    equations: Equations,
}

impl Solver {
    pub fn new(in_scope: &[(TyVar, Type)]) -> Solver {
        let mut equations = Equations::default();
        in_scope.iter().for_each(|(var, ty)| equations.assume(&Type::var(*var), ty));
        Solver {
            rigid: in_scope.iter().map(|it| it.0).collect(),
            unknowns: Map::default(),
            assumptions: None,
            waiting: Vec::new(),
            unified: Map::default(),
            equations,
        }
    }

    /// What the type variables of `template` stand for in a new copy, given those in `types`.
    pub fn instantiate(
        &mut self,
        tables: &mut Tables,
        template: &Template,
        mut types: Substitution,
    ) -> Substitution {
        for &var in &template.own_types {
            types
                .insert(var, Type::var(tables.add_type_var(tables.type_var_names[var.0 as usize])));
        }
        for &var in template.free_types.iter().filter(|var| !self.rigid.contains(var)) {
            types.entry(var).or_insert_with(|| {
                let unknown = tables.add_type_var(None);
                self.unknowns.insert(unknown, None);
                Type::var(unknown)
            });
        }
        types
    }

    pub fn assumptions(&self) -> Assumptions {
        self.assumptions.clone()
    }

    pub fn restore(&mut self, assumptions: Assumptions) {
        self.assumptions = assumptions;
    }

    pub fn assume(&mut self, left: Type, right: Type) {
        let outer = self.assumptions.take();
        let depth = outer.as_ref().map_or(0, |outer| outer.depth + 1);
        self.assumptions = Some(Rc::new(Assumption { sides: (left, right), depth, outer }));
    }

    pub fn equate(&mut self, left: &Type, right: &Type) {
        match &self.assumptions {
            Some(assumption) => {
                self.waiting.push((assumption.clone(), left.clone(), right.clone()))
            }
            None => self.unify(left, right),
        }
    }

    /// Whether `ty` is known to mention no variable that the generated code binds.
    pub fn is_settled(&self, ty: &Type) -> bool {
        variables_of([&self.solved(ty, &mut Map::default())])
            .iter()
            .all(|var| self.rigid.contains(var))
    }

    /// Writes the solution into `expr`. An unknown that nothing constrains becomes `unit`.
    pub fn finish(mut self, tables: &mut Tables, expr: &mut Expr) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|(assumption, ..)| assumption.depth);
        for (assumption, left, right) in waiting {
            let mark = self.equations.mark();
            self.assume_all(&assumption);
            self.unify(&left, &right);
            self.equations.undo(mark);
        }
        if !self.unknowns.is_empty() {
            self.unknowns
                .values_mut()
                .for_each(|solution| _ = solution.get_or_insert_with(Type::unit));
            let mut solved = Map::default();
            retype(tables, expr, &mut |ty| self.solved(ty, &mut solved));
        }
    }

    fn assume_all(&mut self, assumption: &Assumption) {
        if let Some(outer) = &assumption.outer {
            self.assume_all(outer);
        }
        let (left, right) = &assumption.sides;
        let mut solved = Map::default();
        self.equations.assume(&self.solved(left, &mut solved), &self.solved(right, &mut solved));
    }

    /// `ty` with the solutions so far. `done` holds the results for the types already seen.
    fn solved(&self, ty: &Type, done: &mut Map<usize, (Type, Type)>) -> Type {
        if let Some((_, result)) = done.get(&ty.address()) {
            return result.clone();
        }
        let result = match self.solution(ty) {
            Some(solution) => self.solved(solution, done),
            None => ty.map_children(|child| self.solved(child, done)),
        };
        done.insert(ty.address(), (ty.clone(), result.clone()));
        result
    }

    fn solution(&self, ty: &Type) -> Option<&Type> {
        let TypeKind::Var(var) = ty.kind() else { return None };
        self.unknowns.get(var)?.as_ref()
    }

    fn head(&mut self, ty: &Type) -> Type {
        let Some(solution) = self.solution(ty).cloned() else { return ty.clone() };
        let head = self.head(&solution);
        if let TypeKind::Var(var) = ty.kind() {
            self.unknowns.insert(*var, Some(head.clone()));
        }
        head
    }

    fn unknown(&self, ty: &Type) -> Option<TyVar> {
        let TypeKind::Var(var) = ty.kind() else { return None };
        self.unknowns.contains_key(var).then_some(*var)
    }

    /// Parts that cannot be made equal are left alone: some equation in scope relates them.
    fn unify(&mut self, left: &Type, right: &Type) {
        let (left, right) = (self.head(left), self.head(right));
        match (self.unknown(&left), self.unknown(&right)) {
            _ if left.address() == right.address() => {}
            (Some(ours), Some(theirs)) if ours == theirs => {}
            (_, Some(unknown)) => self.solve(unknown, left),
            (Some(unknown), _) => self.solve(unknown, right),
            (None, None) => {
                let (left, right) =
                    (self.equations.head(&left).clone(), self.equations.head(&right).clone());
                let pairs = corresponding_parts(&left, &right);
                if !pairs.is_empty()
                    && self
                        .unified
                        .insert((left.address(), right.address()), (left, right))
                        .is_none()
                {
                    pairs.iter().for_each(|(ours, theirs)| self.unify(ours, theirs));
                }
            }
        }
    }

    fn solve(&mut self, unknown: TyVar, ty: Type) {
        // Only a recursive polymorphic variant can mention itself, and its unrolling is no news.
        if !self.occurs(unknown, &ty, &mut Set::default()) {
            self.unknowns.insert(unknown, Some(ty));
        }
    }

    fn occurs(&self, unknown: TyVar, ty: &Type, seen: &mut Set<usize>) -> bool {
        if let Some(solution) = self.solution(ty) {
            return self.occurs(unknown, solution, seen);
        }
        let mut found = *ty.kind() == TypeKind::Var(unknown);
        ty.for_each_child(|child| {
            found = found || seen.insert(child.address()) && self.occurs(unknown, child, seen)
        });
        found
    }
}

/// The pairs of parts that must agree if two types of one shape do.
fn corresponding_parts(left: &Type, right: &Type) -> Vec<(Type, Type)> {
    let zip =
        |ours: &[Type], theirs: &[Type]| ours.iter().cloned().zip(theirs.iter().cloned()).collect();
    match (left.kind(), right.kind()) {
        (TypeKind::Data(our_id, ours), TypeKind::Data(their_id, theirs)) if our_id == their_id => {
            zip(ours, theirs)
        }
        (TypeKind::Tuple(ours), TypeKind::Tuple(theirs)) => zip(ours, theirs),
        (TypeKind::Arrow(ours), TypeKind::Arrow(theirs)) => {
            vec![
                (ours.param.clone(), theirs.param.clone()),
                (ours.result.clone(), theirs.result.clone()),
            ]
        }
        (TypeKind::Variant(ours), TypeKind::Variant(theirs)) => {
            let payloads = |tag: &mortise_core::RowTag| {
                let other = theirs.tags.iter().find(|other| other.name == tag.name)?;
                tag.payload.clone().zip(other.payload.clone())
            };
            ours.tags.iter().filter_map(payloads).collect()
        }
        _ => Vec::new(),
    }
}
