//! Unification, with abbreviations and with the equations of the enclosing GADT patterns.

use super::equations::Refinement;
use super::{Mismatch, Outcome, Pairs, types_of};
use crate::checker::Checker;
use crate::types::{Arrow, Desc, Level, Pass, Type, Types};

pub(super) struct Unifier<'a> {
    pub checker: &'a mut Checker,
    pairs: Pairs,
    /// Set in a GADT pattern, where types that differ can be assumed equal.
    pub refinement: Option<Refinement>,
    /// Whether types that are equal only by an equation are kept inside its scope.
    marks_ambiguity: bool,
    /// Set under a polymorphic variant. Rows that are unified become one, so a difference between
    /// `-o` and `->` in them could not be judged afterwards.
    in_row: bool,
}

impl Checker {
    pub fn unify(&mut self, left: Type, right: Type) -> Outcome {
        Unifier::new(self).unify(left, right)
    }

    /// Unifies the type of an expression with the one expected. If that takes a GADT equation,
    /// neither type is the right one outside the case, so neither may leave it.
    pub(crate) fn unify_unambiguously(&mut self, found: Type, expected: Type) -> Outcome {
        Unifier { marks_ambiguity: true, ..Unifier::new(self) }.unify(found, expected)
    }

    fn bind(&mut self, variable: Type, ty: Type) -> Outcome {
        let pass = self.types.new_pass();
        if self.occurs(variable, ty, pass).is_err() {
            // An abbreviation such as `'a id` can be the variable itself.
            let is_same = self.types.same(variable, ty);
            return if is_same { Ok(()) } else { Err(Mismatch::Cyclic(variable, ty)) };
        }
        self.lower(ty, self.types.level(variable))?;
        self.types.link(variable, ty);
        Ok(())
    }

    /// Fails if `variable` is in `ty` other than under a polymorphic variant, once the
    /// abbreviations around it have been replaced by their definitions.
    fn occurs(&mut self, variable: Type, ty: Type, pass: Pass) -> Result<(), ()> {
        let ty = self.types.repr(ty);
        if ty == variable {
            return Err(());
        }
        let is_too_shallow = self.types.level(ty) < self.types.level(variable);
        if is_too_shallow
            || matches!(self.types.desc(ty), Desc::Variant(_))
            || self.types.image(pass, ty).is_some()
        {
            return Ok(());
        }
        if Types::try_parts(self, types_of, ty, |checker, part| {
            checker.occurs(variable, part, pass)
        })
        .is_err()
        {
            let expansion = self.unfold_abbreviation(ty).ok_or(())?;
            self.types.link(ty, expansion);
            return self.occurs(variable, expansion, pass);
        }
        self.types.visit(pass, ty);
        Ok(())
    }

    fn mark_ambiguous(&mut self, ty: Type, scope: Level) -> Outcome {
        if self.types.level(ty) < scope {
            return Err(Mismatch::Ambiguous(ty));
        }
        self.types.set_scope(ty, scope.max(self.types.scope(ty)));
        Ok(())
    }
}

impl Unifier<'_> {
    pub fn new(checker: &mut Checker) -> Unifier<'_> {
        Unifier {
            checker,
            pairs: Pairs::default(),
            refinement: None,
            marks_ambiguity: false,
            in_row: false,
        }
    }

    pub fn unify(&mut self, left: Type, right: Type) -> Outcome {
        let types = &self.checker.types;
        let (left, right) = (types.repr(left), types.repr(right));
        if self.checker.coincide(left, right) {
            return Ok(());
        }
        match (types.is_var(left), types.is_var(right)) {
            // The newer variable points to the older, which keeps chains of links short.
            (true, true) => return self.checker.bind(left.max(right), left.min(right)),
            (true, false) => return self.checker.bind(left, right),
            (false, true) => return self.checker.bind(right, left),
            (false, false) => {}
        }
        let head = self.pairs.expanded(self.checker, left, Checker::expand_abbreviations);
        let other = self.pairs.expanded(self.checker, right, Checker::expand_abbreviations);
        let types = &self.checker.types;
        if types.is_var(head) || types.is_var(other) || self.checker.coincide(head, other) {
            return self.unify(head, other);
        }
        if let Some((head, other, scope)) = self.by_equation(head, other) {
            let known = self.checker.inference.equations.len();
            self.unify(head, other)?;
            let inference = &mut self.checker.inference;
            if let Some(guesses) =
                inference.guesses.as_mut().filter(|_| inference.equations.len() == known)
            {
                guesses.equated.extend([(left, scope), (right, scope)]);
            }
            if self.marks_ambiguity {
                self.checker.mark_ambiguous(left, scope)?;
                self.checker.mark_ambiguous(right, scope)?;
            }
            return Ok(());
        }
        if self.pairs.is_new(head, other) { self.unify_heads(head, other) } else { Ok(()) }
    }

    /// Rewrites one side, by the older equation if both have one.
    fn by_equation(&mut self, left: Type, right: Type) -> Option<(Type, Type, Level)> {
        match (self.checker.apply_equation(left), self.checker.apply_equation(right)) {
            (Some((_, newer)), Some((right, scope))) if scope < newer => Some((left, right, scope)),
            (Some((left, scope)), _) => Some((left, right, scope)),
            (None, Some((right, scope))) => Some((left, right, scope)),
            (None, None) => None,
        }
    }

    pub fn unify_all(&mut self, left: &[Type], right: &[Type]) -> Outcome {
        left.iter().zip(right).try_for_each(|(&left, &right)| self.unify(left, right))
    }

    fn unify_heads(&mut self, left: Type, right: Type) -> Outcome {
        let (desc, other) =
            (self.checker.types.desc(left).clone(), self.checker.types.desc(right).clone());
        let same_head = self.checker.same_head(&desc, &other);
        match (&desc, &other) {
            (Desc::Arrow(arrow), Desc::Arrow(other))
                if self.in_row && arrow.linear != other.linear =>
            {
                Err(Mismatch::Clash(left, right))
            }
            (&Desc::Arrow(arrow), &Desc::Arrow(other)) if same_head => {
                for (ty, arrow, is_guessed) in
                    [(left, arrow, other.guessed), (right, other, arrow.guessed)]
                {
                    if arrow.guessed && !is_guessed {
                        self.checker
                            .types
                            .set_desc(ty, Desc::Arrow(Arrow { guessed: false, ..arrow }));
                    }
                }
                self.unify_all(&[arrow.param, arrow.result], &[other.param, other.result])
            }
            (Desc::Constr(path, args), Desc::Constr(_, others))
                if same_head && self.refinement.is_some() =>
            {
                self.refine_arguments(path, args, others)
            }
            (Desc::Tuple(parts), Desc::Tuple(others))
            | (Desc::Constr(_, parts), Desc::Constr(_, others))
                if same_head =>
            {
                self.unify_all(parts, others)
            }
            _ if same_head => {
                self.checker.paired_parts(left, right).try_for_each(|(a, b)| self.unify(a, b))
            }
            (Desc::Constr(..), _) | (_, Desc::Constr(..)) if self.refinement.is_some() => {
                self.assume(left, right)
            }
            (Desc::Variant(_), Desc::Variant(_)) if self.refinement.is_some() => self
                .attempt(|this| this.unify_rows(left, right))
                .or_else(|_| self.assume(left, right)),
            (Desc::Variant(_), Desc::Variant(_)) => {
                let outer = std::mem::replace(&mut self.in_row, true);
                let outcome = self.unify_rows(left, right);
                self.in_row = outer;
                outcome
            }
            (Desc::Package(package), Desc::Package(other))
                if self.checker.unify_packages(package, other) =>
            {
                Ok(())
            }
            (Desc::Package(_), Desc::Package(_)) if self.refinement.is_some() => {
                self.assume(left, right)
            }
            _ => Err(Mismatch::Clash(left, right)),
        }
    }

    /// Undoes the effects of `unify` if it fails.
    pub fn attempt(&mut self, unify: impl FnOnce(&mut Unifier) -> Outcome) -> Outcome {
        let refinement = self.refinement;
        self.checker
            .atomically(|checker| unify(&mut Unifier { refinement, ..Unifier::new(checker) }))
    }
}
