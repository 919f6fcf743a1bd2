//! `alloc`, fills, and the storing rule.
//!
//! A destination takes a linear value only if it visibly comes from an enclosing `alloc`, and every
//! linear variable in the value is bound outside that `alloc`. So a structure only ever holds
//! destinations that are older than itself, and those are still open when it is finished.

use mortise_core::{Expr, ExprKind, VarId};

use super::errors::{Fault, Sink};
use super::expr::parts;
use super::{Checker, Reason, Source, Value};

impl Checker<'_> {
    pub(super) fn alloc(&mut self, dest: VarId, body: &Expr) -> Value {
        let mark = self.mark();
        self.bind(dest, Reason::Alloc, Source::Alloc(mark.variables));
        let result = self.expr(body);
        self.close(mark, &result);
        Value { linear: self.outer_mentions(mark).next(), ..Value::default() }
    }

    pub(super) fn fill(&mut self, dest: &Expr, nest: &Expr) -> Value {
        let Value { linear, source, .. } = self.expr(dest);
        let mut gaps = Vec::new();
        self.store(nest, &source, &mut gaps);
        gaps.reverse();
        let source = if gaps.len() == 1 { gaps.remove(0) } else { Source::Tuple(gaps) };
        Value { linear, source, raises: false }
    }

    /// Checks that `nest` may go to a destination from `source`, and adds the source of each of its
    /// gaps, from right to left.
    fn store(&mut self, nest: &Expr, source: &Source, gaps: &mut Vec<Source>) {
        match nest.kind {
            ExprKind::Gap => gaps.push(source.clone()),
            ExprKind::Tuple(_)
            | ExprKind::Construct(..)
            | ExprKind::List(..)
            | ExprKind::Record(_) => {
                for (part, holder) in parts(self.tables, nest).into_iter().rev() {
                    self.store(part, holder.map(Source::Barred).as_ref().unwrap_or(source), gaps);
                }
            }
            _ => self.store_value(nest, source),
        }
    }

    fn store_value(&mut self, value: &Expr, source: &Source) {
        let alloc = match *source {
            Source::Alloc(alloc) => alloc,
            Source::Barred(holder) => return self.unrestricted(value, Sink::Holder(holder)),
            _ => return self.unrestricted(value, Sink::UnknownDestination),
        };
        let start = self.mark();
        if self.expr(value).linear.is_some()
            && let Some(youngest) = self.youngest_mention(start)
            && self.variables[youngest.variable].age >= alloc
        {
            let alloc = self.tables[self.variables[alloc].id].span;
            self.report(youngest, Fault::Reaches(value.span, Sink::OlderDestination(alloc)));
        }
    }
}
