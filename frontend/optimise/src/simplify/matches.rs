//! Data that is taken apart where it is built: the branch is chosen now, and nothing is allocated.

use mortise_core::{Case, Expr, ExprKind, Literal, Pattern, PatternKind, Stmt, VarId};

use super::bindings::open_block;
use super::{Fact, Simplifier};
use crate::Pass;
use crate::shape::{is_immediate, is_polymorphic, only_names_parts, plainly_equal, result_of};

/// Ordered so that the verdict on several parts is the least of theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Fails,
    Unknown,
    Matches,
}

impl Simplifier<'_> {
    pub(super) fn conditional(&mut self, expr: &mut Expr) {
        let ExprKind::If(condition, yes, no) = &mut expr.kind else { return };
        self.expr(condition);
        match self.constant(condition) {
            Some(&Literal::Bool(truth)) if self.runs(Pass::Fold) => {
                let chosen = if truth { yes.take() } else { no.take() };
                *expr = self.finish(Vec::new(), chosen);
            }
            _ => [yes, no].into_iter().for_each(|branch| self.expr(branch)),
        }
    }

    pub(super) fn selection(&mut self, expr: &mut Expr) {
        let ExprKind::Match(subject, cases) = &mut expr.kind else { return };
        self.expr(subject);
        let first_possible =
            cases.iter().position(|case| self.verdict(&case.pattern, subject) != Verdict::Fails);
        let is_certain = |&index: &usize| {
            cases[index].guard.is_none() && self.surely_matches(&cases[index].pattern, subject)
        };
        // A polymorphic variable of any case binds type variables that the subject mentions.
        if let Some(index) = first_possible.filter(is_certain)
            && !cases.iter().any(|case| is_polymorphic(self.tables, &case.pattern))
        {
            let Case { pattern, body, .. } = cases.swap_remove(index);
            let mut before = Vec::new();
            self.bind(pattern, subject.take(), &mut before);
            *expr = self.finish(before, body);
            return;
        }
        for case in cases {
            case.guard.iter_mut().chain([&mut case.body]).for_each(|part| self.expr(part));
        }
    }

    /// Whether [`Self::take_apart`] applies.
    pub(super) fn surely_matches(&self, pattern: &Pattern, value: &Expr) -> bool {
        self.runs(Pass::Fold)
            && self.verdict(pattern, value) == Verdict::Matches
            && only_names_parts(self.tables, pattern)
    }

    fn verdict(&self, pattern: &Pattern, value: &Expr) -> Verdict {
        let all = |patterns: &[Pattern], values: &[Expr]| {
            let verdicts =
                patterns.iter().zip(values).map(|(pattern, value)| self.verdict(pattern, value));
            verdicts.min().unwrap_or(Verdict::Matches)
        };
        match (&pattern.kind, &value.kind) {
            (PatternKind::Wild | PatternKind::Literal(Literal::Unit), _) => Verdict::Matches,
            (PatternKind::Var(_), _) if plainly_equal(&pattern.ty, &value.ty) => Verdict::Matches,
            (PatternKind::Tuple(patterns), ExprKind::Tuple(values)) => all(patterns, values),
            (PatternKind::Construct { ctor, args, .. }, ExprKind::Construct(built, values))
                if ctor == built =>
            {
                all(args, values)
            }
            // Two extension constructors may be names for one.
            (PatternKind::Construct { ctor, .. }, ExprKind::Construct(..))
                if self.tables[*ctor].identity().is_none() =>
            {
                Verdict::Fails
            }
            (PatternKind::Literal(wanted), ExprKind::Literal(found)) if is_immediate(wanted) => {
                if wanted == found {
                    Verdict::Matches
                } else {
                    Verdict::Fails
                }
            }
            _ => Verdict::Unknown,
        }
    }

    /// Whether `var` is an immutable record that is built here, and of which only fields are read.
    pub(super) fn can_scatter(&self, var: VarId, value: &Expr) -> bool {
        let scheme = &self.tables[var].scheme;
        matches!(result_of(value).kind, ExprKind::Record(_))
            && self.runs(Pass::Fold)
            && self.census.is_only_projected(var)
            && scheme.params.is_empty()
            && self
                .tables
                .fields(&value.ty)
                .iter()
                .all(|field| !field.mutable && field.scheme.params.is_empty())
            && plainly_equal(&scheme.ty, &result_of(value).ty)
            && self.can_open(value)
    }

    /// Gives each field of the record a variable of its own.
    pub(super) fn scatter(&mut self, var: VarId, mut value: Expr, out: &mut Vec<Stmt>) {
        open_block(&mut value, out);
        let ExprKind::Record(mut fields) = value.kind else { return };
        for (index, field) in fields.iter_mut().enumerate().rev() {
            self.name(field, self.tables.fields(&value.ty)[index].name.as_str(), out);
        }
        self.facts.insert(var, Fact::Fields(fields));
    }

    /// Binds the parts of `pattern` to the parts of `value`, which is then never built.
    pub(super) fn take_apart(&mut self, pattern: Pattern, value: Expr, out: &mut Vec<Stmt>) {
        if let PatternKind::Tuple(patterns) | PatternKind::Construct { args: patterns, .. } =
            pattern.kind
            && let ExprKind::Tuple(values) | ExprKind::Construct(_, values) = value.kind
        {
            patterns
                .into_iter()
                .zip(values)
                .rev()
                .for_each(|(pattern, value)| self.bind(pattern, value, out));
        }
    }
}
