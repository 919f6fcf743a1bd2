//! What patterns leave for last: the type of `p as x`, the rows of polymorphic variants, and the
//! polymorphism of what they bind.

use mortise_source::Symbol;
use mortise_syntax::ast;

use super::pattern::{Checked, PatternChecker};
use super::written::{has_annotation, has_constructor, has_tag};
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::modules::type_error;
use crate::typed::{Pattern, PatternKind};
use crate::types::{Desc, GENERIC, Row, Tag, Type};

impl PatternChecker<'_> {
    /// The most general type of a value that `pattern` matches: `None as x` is any option.
    pub(super) fn alias_type(&mut self, pattern: &Pattern) -> Result<Type> {
        let ty = self.unannotated_alias_type(pattern)?;
        let Some(&(span, written)) =
            self.annotated.iter().flatten().rfind(|(span, _)| *span == pattern.span)
        else {
            return Ok(ty);
        };
        self.checker.expect_pattern(span, written, ty).map(|()| written)
    }

    fn unannotated_alias_type(&mut self, pattern: &Pattern) -> Result<Type> {
        let span = pattern.span;
        Ok(match &pattern.kind {
            PatternKind::Alias(inner, _) => self.alias_type(inner)?,
            PatternKind::Tuple(parts) => {
                let parts =
                    parts.iter().map(|part| self.alias_type(part)).collect::<Result<_>>()?;
                self.checker.new_type(Desc::Tuple(parts))
            }
            PatternKind::List(parts) => {
                let element = self.common_type(parts)?;
                self.checker.new_builtin(Builtin::List, &[element])
            }
            PatternKind::Or(sides) => self.common_type(sides)?,
            PatternKind::Construct { constructor, args, existentials }
                if !constructor.private && existentials.is_empty() =>
            {
                let mut instantiation = self.checker.instantiation();
                let (ty, types) = (
                    instantiation.copy(constructor.result),
                    instantiation.copy_all(&constructor.args),
                );
                args.iter().zip(types).try_for_each(|(arg, ty)| self.alias_as(arg, ty))?;
                ty
            }
            PatternKind::Variant(name, arg) => {
                let arg = arg.as_ref().map(|arg| self.alias_type(arg)).transpose()?;
                self.checker.new_variant(vec![(*name, Tag::Present(arg))])
            }
            PatternKind::Record(fields) if !fields[0].0.decl.private => {
                let rebuilt = self.checker.new_var();
                for sibling in fields[0].0.all() {
                    let (record, content) = self.checker.field_instance(&sibling);
                    self.checker.expect_pattern(span, record, rebuilt)?;
                    let declared = sibling.declaration();
                    let can_change = !declared.mutable
                        && !matches!(self.checker.types.desc(declared.ty), Desc::Poly(..));
                    if let Some((_, part)) =
                        fields.iter().find(|(field, _)| can_change && field.index == sibling.index)
                    {
                        self.alias_as(part, content)?;
                    } else {
                        let (original, same) = self.checker.field_instance(&sibling);
                        self.checker.expect_pattern(span, original, pattern.ty)?;
                        self.checker.expect_pattern(span, same, content)?;
                    }
                }
                rebuilt
            }
            _ => pattern.ty,
        })
    }

    fn alias_as(&mut self, pattern: &Pattern, expected: Type) -> Result<()> {
        let ty = self.alias_type(pattern)?;
        self.checker.expect_pattern(pattern.span, ty, expected)
    }

    fn common_type(&mut self, all: &[Pattern]) -> Result<Type> {
        let ty = self.checker.new_var();
        all.iter().try_for_each(|pattern| self.alias_as(pattern, ty)).map(|()| ty)
    }
}

impl Checker {
    /// Runs `check` on the patterns of one match and finishes them, from the level of the code
    /// that they guard. They first decide their own tags, whatever others a value might have.
    pub(super) fn rival_patterns<'a>(
        &mut self,
        mut written: impl Iterator<Item = &'a ast::Pattern> + Clone,
        matched: Type,
        check: impl FnOnce(&mut Checker, Type) -> Result<Vec<Checked>>,
    ) -> Result<Vec<Checked>> {
        let may_guess = written.clone().any(has_annotation) && written.clone().any(has_constructor);
        let tagged = written.find(|pattern| has_tag(pattern));
        let mut all = self.deeper(|checker| {
            let unbounded = tagged.and_then(|_| checker.without_upper_bounds(matched));
            if may_guess {
                checker.watch_guesses(matched);
            }
            let all = check(checker, unbounded.unwrap_or(matched));
            checker.inference.guesses = None;
            let all = all?;
            checker.settle_tags(&all);
            if let Some((pattern, unbounded)) = tagged.zip(unbounded) {
                checker.expect_pattern(pattern.span, unbounded, matched)?;
            }
            Ok(all)
        })?;
        all.iter_mut().for_each(|checked| self.generalise_pattern(checked));
        Ok(all)
    }

    /// A row that no wildcard catches becomes `[< ..]`; in any other, the tags are present.
    pub(super) fn settle_tags(&mut self, all: &[Checked]) {
        if all.iter().all(|checked| checked.tags.is_empty()) {
            return;
        }
        let is_exception = |checker: &mut Checker, it: &Pattern| {
            checker.builtin_arguments(Builtin::Exn, it.ty).is_some()
        };
        let (raised, values): (Vec<&Pattern>, Vec<&Pattern>) =
            all.iter().map(|it| &it.pattern).partition(|it| is_exception(self, it));
        self.close_variant_rows(&values);
        self.close_variant_rows(&raised);
        for &(ty, name) in all.iter().flat_map(|checked| &checked.tags) {
            self.settle_tag(ty, name);
        }
    }

    /// Fails if the rest of a definition has ruled out a tag that one of its patterns matches.
    pub(super) fn reject_excluded_tags(&mut self, since: usize) -> Result<()> {
        for (ty, name, span) in self.inference.matched_tags.split_off(since) {
            let row = self.types.row_of(ty).filter(Row::is_static);
            if row.is_some_and(|row| matches!(row.tag(name), None | Some(Tag::Absent))) {
                let message = format!(
                    "this pattern has the tag `` `{name} ``, which the type `{}` lacks",
                    self.show(ty)
                );
                return Err(type_error(span, message));
            }
        }
        Ok(())
    }

    fn settle_tag(&mut self, ty: Type, name: Symbol) {
        let Some(row) = self.types.row_of(ty).filter(|row| !self.types.is_rigid(row)) else {
            return;
        };
        let Some(Tag::Possible(possible)) = row.tag(name) else { return };
        let settled = match row.closed {
            true => self.types.possible(possible.constant, possible.args.clone(), false),
            false => Tag::Present(possible.args.first().copied()),
        };
        self.types.set_tag(possible.cell, settled);
    }

    /// Generalises the types of the variables, and tells each binder its generics.
    pub(super) fn generalise_pattern(&mut self, checked: &mut Checked) {
        checked.variables.iter().for_each(|binder| self.generalise(binder.ty));
        if checked.variables.iter().any(|binder| self.types.level(binder.ty) == GENERIC) {
            self.record_generics(&mut checked.pattern);
        }
    }

    fn record_generics(&self, pattern: &mut Pattern) {
        if let PatternKind::Var(binder) | PatternKind::Alias(_, binder) = &mut pattern.kind {
            binder.generics = self.generics_under(binder.ty);
        }
        pattern.parts_mut().into_iter().for_each(|part| self.record_generics(part));
    }

    /// The variables of `ty` that have been generalised, whether or not `ty` itself has.
    pub(super) fn generics_under(&self, ty: Type) -> Vec<Type> {
        let mut found = Vec::new();
        if self.types.level(ty) > self.level {
            self.types.walk(&[ty], |part| {
                let level = self.types.level(part);
                found.extend((level == GENERIC && self.types.is_var(part)).then_some(part));
                level > self.level
            });
        }
        found
    }
}
