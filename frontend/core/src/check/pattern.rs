//! Checks patterns and cases. A pattern's equations hold from its constructor rightwards.

use super::{Checked, Checker, require};
use crate::{Case, CtorId, Pattern, PatternKind, TyVar, Type, VarId, builtin, substitution};

impl Checker<'_> {
    pub(super) fn cases(&mut self, cases: &[Case], subject: &Type, result: &Type) -> Checked {
        cases.iter().try_for_each(|case| {
            self.scoped(|checker| {
                checker.same(&case.pattern.ty, subject, case.pattern.span)?;
                checker.bind_pattern(&case.pattern)?;
                case.guard.iter().try_for_each(|guard| checker.expect(guard, &Type::bool()))?;
                checker.expect(&case.body, result)
            })
        })
    }

    pub(super) fn bind_pattern(&mut self, pattern: &Pattern) -> Checked {
        self.pattern(pattern)?;
        pattern.binders().into_iter().try_for_each(|var| self.bind(var, pattern.span))
    }

    fn pattern_at(&mut self, pattern: &Pattern, wanted: &Type) -> Checked {
        self.same(&pattern.ty, wanted, pattern.span)?;
        self.pattern(pattern)
    }

    fn pattern(&mut self, pattern: &Pattern) -> Checked {
        let Pattern { kind, ty, span } = pattern;
        match kind {
            PatternKind::Wild => Ok(()),
            PatternKind::Var(var) => self.same(&self.tables[*var].scheme.ty, ty, *span),
            PatternKind::Alias(inner, var) => {
                self.pattern_at(inner, ty)?;
                self.same(&self.tables[*var].scheme.ty, ty, *span)
            }
            PatternKind::Literal(literal) => self.same(&literal.ty(), ty, *span),
            PatternKind::CharRange(..) => self.same(&Type::char(), ty, *span),
            PatternKind::Tuple(parts) => {
                let found = Type::tuple(parts.iter().map(|part| part.ty.clone()).collect());
                parts.iter().try_for_each(|part| self.pattern(part))?;
                self.same(&found, ty, *span)
            }
            PatternKind::Construct { ctor, types, args } => {
                self.constructor_pattern(pattern, *ctor, types, args)
            }
            PatternKind::Tag(_, payload) => {
                self.polymorphic_variant(ty, *span)?;
                payload.iter().try_for_each(|payload| self.pattern(payload))
            }
            PatternKind::Record(fields) => {
                self.field_count(ty, fields.len(), *span)?;
                fields.iter().enumerate().try_for_each(|(index, field)| {
                    self.field(ty, index, &field.ty, *span)?;
                    self.pattern(field)
                })
            }
            PatternKind::Array(items) => {
                let element = self.element(ty, builtin::ARRAY, *span)?;
                items.iter().try_for_each(|item| self.pattern_at(item, &element))
            }
            PatternKind::Lazy(inner) => {
                self.pattern_at(inner, &self.element(ty, builtin::LAZY, *span)?)
            }
            PatternKind::Or(alternatives) => {
                let bound = sorted_binders(pattern);
                alternatives.iter().try_for_each(|alternative| {
                    let same = sorted_binders(alternative) == bound;
                    require(same, *span, "alternatives bind different variables")?;
                    self.scoped(|checker| checker.pattern_at(alternative, ty))
                })
            }
        }
    }

    fn constructor_pattern(
        &mut self,
        pattern: &Pattern,
        ctor: CtorId,
        types: &[TyVar],
        args: &[Pattern],
    ) -> Checked {
        let (info, span) = (&self.tables[ctor], pattern.span);
        self.mention_ctor(ctor, span)?;
        require(args.len() == info.args.len(), span, "a pattern has the wrong arity")?;
        let all_named = types.len() == info.own_vars.len();
        require(all_named, span, "a pattern does not bind its constructor's type variables")?;
        let instance = match self.equations.head(&pattern.ty).as_data() {
            Some((id, _)) if id == info.owner && info.is_generalised(self.tables) => {
                let fresh: Vec<Type> = types.iter().copied().map(Type::var).collect();
                substitution(&info.own_vars, &fresh)
            }
            Some((id, params)) if id == info.owner => substitution(&self.tables[id].params, params),
            _ => return self.misshapen(&pattern.ty, &self.tables[info.owner].name, span),
        };
        self.equations.assume_head(self.tables, pattern);
        let mut pairs = args.iter().zip(&info.args);
        pairs.try_for_each(|(arg, declared)| self.pattern_at(arg, &declared.substitute(&instance)))
    }
}

fn sorted_binders(pattern: &Pattern) -> Vec<VarId> {
    let mut vars = pattern.binders();
    vars.sort_unstable();
    vars
}
