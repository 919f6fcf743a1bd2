//! Patterns over a linear value, which must name each of its linear parts once.

use mortise_core::{Origin, Pattern, PatternKind, Span, builtin};

use super::errors::{Fault, Sink};
use super::{Checker, Mark, Reason, Source, Use, Value};

/// A wildcard over a linear part. It is a fault unless its branch raises.
pub struct Dropped {
    cause: Use,
    span: Span,
}

impl Checker<'_> {
    /// Binds the variables of `pattern` to parts of `value`, whose expression began at `start`.
    pub(super) fn bind_pattern(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        start: Mark,
        dropped: &mut Vec<Dropped>,
    ) {
        let Some(cause) = value.linear else { return };
        let age = self.youngest_mention(start).map(|mention| self.variables[mention.variable].age);
        let first = self.variables.len();
        self.linear_pattern(pattern, cause, &value.source, dropped);
        for variable in &mut self.variables[first..] {
            if self.tables[variable.id].origin == Origin::Generated {
                variable.age = age.unwrap_or(variable.age);
            }
        }
    }

    pub(super) fn close_pattern(&mut self, mark: Mark, dropped: Vec<Dropped>, result: &Value) {
        for Dropped { cause, span } in dropped.into_iter().filter(|_| !result.raises) {
            self.report(cause, Fault::Reaches(span, Sink::Wildcard));
        }
        self.close(mark, result);
    }

    fn linear_pattern(
        &mut self,
        pattern: &Pattern,
        cause: Use,
        source: &Source,
        dropped: &mut Vec<Dropped>,
    ) {
        if self.plain.holds_of(&pattern.ty) {
            return;
        }
        match (&pattern.kind, source) {
            (PatternKind::Construct { ctor: builtin::UR_CTOR, .. }, _) => {}
            (PatternKind::Wild, _) => dropped.push(Dropped { cause, span: pattern.span }),
            // An earlier alternative of an or-pattern may have bound it.
            (PatternKind::Var(var), _) if self.numbers.contains_key(var) => {}
            (PatternKind::Var(var), _) => {
                _ = self.bind(*var, Reason::ComputedFrom(cause), source.clone())
            }
            (PatternKind::Alias(inner, var), _) if matches!(inner.kind, PatternKind::Wild) => {
                self.linear_pattern(&Pattern::var(self.tables, *var), cause, source, dropped);
            }
            (PatternKind::Alias(..), _) => {
                self.report(cause, Fault::Reaches(pattern.span, Sink::Alias))
            }
            (PatternKind::Tuple(parts), Source::Tuple(sources)) => {
                for (part, source) in parts.iter().zip(sources) {
                    if !matches!(source, Source::Unrestricted) {
                        self.linear_pattern(part, cause, source, dropped);
                    }
                }
            }
            _ => pattern
                .for_each_child(|part| self.linear_pattern(part, cause, &Source::Unknown, dropped)),
        }
    }
}
