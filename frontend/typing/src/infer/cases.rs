//! The cases of `match`, `function` and `try`.
//!
//! The cases of a construct at level `n` are at level `n + 1`, the scope of their existential
//! types and equations. Their patterns are at `n + 2`, so that what they bind can be polymorphic.

use mortise_source::{Diagnostic, Span};
use mortise_syntax::ast;

use super::join::Join;
use super::pattern::{Checked, Site};
use super::unpacking::plain_cases;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::modules::type_error;
use crate::typed::{Case, Expr, ExprKind, Match, Pattern, PatternKind};
use crate::types::Type;

/// The alternatives of a pattern, each with whether it is under `exception`; none if none is.
fn alternatives(pattern: &ast::Pattern) -> Vec<(ast::Pattern, bool)> {
    let span = pattern.span;
    match &pattern.kind {
        ast::PatternKind::Exception(inner) => vec![((**inner).clone(), true)],
        ast::PatternKind::Or(all) => {
            let nested: Vec<_> = all.iter().map(alternatives).collect();
            if nested.iter().all(Vec::is_empty) {
                return Vec::new();
            }
            let own = |(side, found): (&ast::Pattern, Vec<_>)| {
                if found.is_empty() { vec![(side.clone(), false)] } else { found }
            };
            all.iter().zip(nested).flat_map(own).collect()
        }
        ast::PatternKind::Open(module, inner) => {
            let opened = |(side, raised)| {
                let kind = ast::PatternKind::Open(module.clone(), Box::new(side));
                (ast::Pattern { kind, span }, raised)
            };
            alternatives(inner).into_iter().map(opened).collect()
        }
        // The annotation is the type of the values, not of the exceptions.
        ast::PatternKind::Constraint(inner, ty) => {
            let annotated = |(side, raised)| match raised {
                true => (side, true),
                false => {
                    let kind = ast::PatternKind::Constraint(Box::new(side), ty.clone());
                    (ast::Pattern { kind, span }, false)
                }
            };
            alternatives(inner).into_iter().map(annotated).collect()
        }
        _ => Vec::new(),
    }
}

impl Checker {
    /// Runs `check` with what a pattern binds and assumes. Under new equations it gets its own
    /// copy of `expected`, which may become ambiguous.
    pub(super) fn under<T>(
        &mut self,
        checked: &Checked,
        expected: Type,
        check: impl FnOnce(&mut Checker, Type) -> Result<T>,
    ) -> Result<T> {
        let (mark, known, level) = (self.scope.mark(), self.inference.equations.len(), self.level);
        self.enter(checked)?;
        let expected =
            if checked.equations.is_empty() { expected } else { self.instance(expected) };
        let result = check(self, expected);
        self.scope.restore(mark);
        self.inference.equations.truncate(known);
        self.level = level;
        result
    }

    fn case(&mut self, syntax: &ast::Case, checked: Checked, join: &mut Join) -> Result<Case> {
        let expected = self.branch(join, syntax.body.span);
        let (guard, body) = self.under(&checked, expected, |checker, expected| {
            let guard = syntax
                .guard
                .as_ref()
                .map(|guard| checker.check_builtin(guard, Builtin::Bool))
                .transpose()?;
            let body = match syntax.body.kind {
                ast::ExprKind::Unreachable => {
                    Expr { kind: ExprKind::Unreachable, ty: expected, span: syntax.body.span }
                }
                _ => checker
                    .check(&syntax.body, expected)
                    .map_err(|error| with_nesting_advice(&syntax.body, error))?,
            };
            Ok((guard, body))
        })?;
        Ok(Case { pattern: checked.pattern, guard, body })
    }

    /// Cases that match values of type `matched` and give ones of type `expected`.
    pub(super) fn cases(
        &mut self,
        all: &[ast::Case],
        matched: Type,
        expected: Type,
    ) -> Result<Vec<Case>> {
        let all = &*plain_cases(all);
        self.joining(expected, |checker, join| {
            checker.deeper(|checker| {
                let patterns = checker.rival_patterns(
                    all.iter().map(|case| &case.pattern),
                    matched,
                    |checker, matched| {
                        all.iter()
                            .map(|case| {
                                checker.whole_pattern(&[(&case.pattern, matched)], Site::Case)
                            })
                            .collect()
                    },
                )?;
                all.iter()
                    .zip(patterns)
                    .map(|(case, checked)| checker.case(case, checked, join))
                    .collect()
            })
        })
    }

    /// Whether some value of type `matched` reaches none of `cases`.
    pub(super) fn coverage_of(
        &mut self,
        cases: &[Case],
        matched: Type,
        span: Span,
        must_be_total: bool,
    ) -> Result<bool> {
        let refutes = |case: &Case| matches!(case.body.kind, ExprKind::Unreachable);
        let clauses: Vec<_> =
            cases.iter().map(|case| (&case.pattern, case.guard.is_some(), refutes(case))).collect();
        self.check_cases(&clauses, matched, span, must_be_total)
    }

    /// Infers what is matched, at the level of patterns.
    pub(super) fn scrutinee(&mut self, syntax: &ast::Expr) -> Result<Expr> {
        let scrutinee = self.deeper(|checker| checker.infer(syntax))?;
        if !self.is_value(&scrutinee) {
            self.restrict_to_covariant(scrutinee.ty);
        }
        Ok(scrutinee)
    }

    pub(super) fn matching(
        &mut self,
        scrutinee: &ast::Expr,
        all: &[ast::Case],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let all = &*plain_cases(all);
        let mut matching = self.joining(expected, |checker, join| {
            checker.deeper(|checker| checker.match_cases(scrutinee, all, join))
        })?;
        if matching.cases.is_empty() {
            return Err(
                type_error(span, "this `match` has only `exception` cases").help("use `try`")
            );
        }
        matching.partial = self.coverage_of(&matching.cases, matching.scrutinee.ty, span, true)?;
        if let Some(first) = matching.handlers.first() {
            self.coverage_of(&matching.handlers, first.pattern.ty, span, false)?;
        }
        Ok(Expr { kind: ExprKind::Match(Box::new(matching)), ty: expected, span })
    }

    fn match_cases(
        &mut self,
        scrutinee: &ast::Expr,
        all: &[ast::Case],
        join: &mut Join,
    ) -> Result<Match> {
        let scrutinee = self.scrutinee(scrutinee)?;
        let patterns = self.rival_patterns(
            all.iter().map(|case| &case.pattern),
            scrutinee.ty,
            |checker, matched| {
                all.iter().map(|case| checker.match_pattern(case, matched)).collect()
            },
        )?;
        let generics = self.generics_under(scrutinee.ty);
        let mut matching =
            Match { scrutinee, generics, cases: Vec::new(), handlers: Vec::new(), partial: false };
        for (syntax, checked) in all.iter().zip(patterns) {
            let raised: Vec<bool> =
                alternatives(&syntax.pattern).into_iter().map(|(_, raised)| raised).collect();
            distribute(self.case(syntax, checked, join)?, &raised, &mut matching);
        }
        Ok(matching)
    }

    fn match_pattern(&mut self, case: &ast::Case, matched: Type) -> Result<Checked> {
        let found = alternatives(&case.pattern);
        if found.is_empty() {
            return self.whole_pattern(&[(&case.pattern, matched)], Site::Case);
        }
        if case.guard.is_some() && found.iter().any(|&(_, raised)| !raised) {
            return Err(type_error(
                case.pattern.span,
                "a case with `when` cannot match both values and exceptions",
            ));
        }
        let exn = self.new_builtin(Builtin::Exn, &[]);
        let typed: Vec<_> =
            found.iter().map(|(it, raised)| (it, if *raised { exn } else { matched })).collect();
        self.whole_pattern(&typed, Site::Case)
    }

    pub(super) fn try_with(
        &mut self,
        body: &ast::Expr,
        handlers: &[ast::Case],
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        let body = self.check(body, expected)?;
        let exn = self.new_builtin(Builtin::Exn, &[]);
        let handlers = self.cases(handlers, exn, expected)?;
        self.coverage_of(&handlers, exn, span, false)?;
        Ok(Expr { kind: ExprKind::Try(Box::new(body), handlers), ty: expected, span })
    }
}

/// A `match` that ends a case takes all the cases after it, which were often meant for the outer one.
fn with_nesting_advice(body: &ast::Expr, error: Diagnostic) -> Diagnostic {
    let (ast::ExprKind::Match(_, cases) | ast::ExprKind::Try(_, cases)) = &body.kind else {
        return error;
    };
    let is_bare = cases.last().is_some_and(|last| last.body.span.end == body.span.end);
    let is_at_later_case =
        cases.iter().skip(1).any(|case| case.pattern.span.start == error.span.start);
    if is_bare && is_at_later_case && error.help.is_none() {
        return error
            .help("if this case is meant for an outer `match`, put the inner one in parentheses");
    }
    error
}

/// Adds `case` to the cases for values, to those for exceptions, or in part to each.
fn distribute(case: Case, raised: &[bool], matching: &mut Match) {
    match &case.pattern.kind {
        _ if raised.is_empty() => matching.cases.push(case),
        PatternKind::Or(all) if raised.contains(&false) => {
            for (wanted, cases) in [(false, &mut matching.cases), (true, &mut matching.handlers)] {
                let own = all.iter().zip(raised).filter(|(_, raised)| **raised == wanted);
                let mut own: Vec<Pattern> = own.map(|(pattern, _)| pattern.clone()).collect();
                let (ty, span) = (own[0].ty, case.pattern.span);
                let pattern = if own.len() == 1 {
                    own.remove(0)
                } else {
                    Pattern { kind: PatternKind::Or(own), ty, span }
                };
                cases.push(Case { pattern, guard: case.guard.clone(), body: case.body.clone() });
            }
        }
        _ => matching.handlers.push(case),
    }
}
