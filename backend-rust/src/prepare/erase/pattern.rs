//! Erasure in patterns. Where a pattern looks into a boxed value, it is wrapped in a `Tag`.

use mortise_core::{Case, Pattern, PatternKind, Symbol, Type, VarId, builtin};

use super::Eraser;
use super::rep::{Head, Rep};

impl Eraser<'_> {
    pub(super) fn cases(&mut self, cases: &mut [Case], subject: &Rep, result: &Rep, tail: bool) {
        for case in cases {
            self.pattern(&mut case.pattern, subject);
            case.guard.iter_mut().for_each(|guard| self.check_type(guard, &Type::bool()));
            self.check(&mut case.body, result, tail);
        }
    }

    pub(super) fn pattern(&mut self, pattern: &mut Pattern, subject: &Rep) {
        match &mut pattern.kind {
            PatternKind::Wild => {}
            PatternKind::Var(var) => self.bind(*var, subject),
            PatternKind::Alias(inner, var) => {
                self.bind(*var, subject);
                self.pattern(inner, subject);
            }
            PatternKind::Or(alternatives) => {
                alternatives.iter_mut().for_each(|one| self.pattern(one, subject))
            }
            _ => return self.structure(pattern, subject),
        }
        if self.reps.is_solved() {
            pattern.ty = self.reps.ty(subject);
        }
    }

    pub(super) fn bind(&mut self, var: VarId, rep: &Rep) {
        match self.vars.get(&var) {
            Some(earlier) => self.reps.unify(earlier, rep),
            None => _ = self.vars.insert(var, rep.clone()),
        }
    }

    fn structure(&mut self, pattern: &mut Pattern, subject: &Rep) {
        let shown = |pattern: &Pattern, container| match pattern.ty.is(container) {
            true => pattern.ty.clone(),
            false => Type::data(container, vec![Type::any()]),
        };
        let mut own = match &pattern.kind {
            PatternKind::Construct { ctor, .. } => self.built_by(*ctor, &pattern.ty),
            PatternKind::Literal(literal) => self.reps.fresh(&literal.ty()),
            PatternKind::CharRange(..) => self.reps.fresh(&Type::char()),
            PatternKind::Tuple(parts) => {
                self.reps.fresh(&Type::tuple(parts.iter().map(|part| part.ty.clone()).collect()))
            }
            PatternKind::Array(_) => self.reps.fresh(&shown(pattern, builtin::ARRAY)),
            PatternKind::Lazy(_) => self.reps.fresh(&shown(pattern, builtin::LAZY)),
            _ => self.reps.fresh(&pattern.ty),
        };
        let is_alike = own.head() == subject.head();
        if is_alike || matches!(own.head(), Head::Var(_) | Head::Any) {
            own = subject.clone();
        } else {
            self.reps.flow(subject, &own);
            let any = self.reps.fresh(&Type::any());
            self.reps.unify(subject, &any);
        }
        let parts = match &pattern.kind {
            PatternKind::Construct { ctor, .. } => self.args(*ctor, &own, pattern.span),
            PatternKind::Record(_) => self.fields(&own),
            PatternKind::Array(items) => vec![own.parts()[0].clone(); items.len()],
            _ => own.parts().to_vec(),
        };
        let mut parts = parts.iter();
        pattern.for_each_child_mut(|child| {
            parts.next().into_iter().for_each(|part| self.pattern(child, part))
        });
        if self.reps.is_solved() {
            pattern.ty = self.reps.unboxed(&own);
        }
        if self.reps.is_boxed(subject) {
            let inner = std::mem::replace(pattern, Pattern::wild(Type::any()));
            pattern.kind = PatternKind::Tag(Symbol::new("boxed"), Some(Box::new(inner)));
        }
    }
}
