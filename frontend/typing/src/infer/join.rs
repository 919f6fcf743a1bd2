//! The common type of branches, or of elements, some of which may be `-o` functions.
//!
//! Every branch is normally checked against one type. If that starts as an unknown and the first
//! branch makes it a `-o` function, a later `->` function would not fit, although the first would
//! fit its type. So the later ones get unknowns of their own, and the least linear type wins.

use mortise_source::Span;
use mortise_syntax::ast;

use crate::Result;
use crate::checker::Checker;
use crate::typed::Expr;
use crate::types::{Desc, Type};

pub(super) enum Join {
    Plain(Type),
    /// The unknown that is expected, and the different types of the branches so far.
    Open(Type, Vec<(Span, Type)>),
}

impl Checker {
    /// Runs `check`, which asks [`Checker::branch`] what each branch must be.
    pub(super) fn joining<T>(
        &mut self,
        expected: Type,
        check: impl FnOnce(&mut Checker, &mut Join) -> Result<T>,
    ) -> Result<T> {
        let is_open = self.has_linear_arrows && self.types.is_var(expected);
        let mut join =
            if is_open { Join::Open(expected, Vec::new()) } else { Join::Plain(expected) };
        let result = check(self, &mut join)?;
        if let Join::Open(_, branches) = join {
            // Only the last can be other than a `-o` function.
            let is_known = |&&(_, ty): &&(Span, Type)| !self.types.is_var(ty);
            let weakest = branches.iter().rfind(is_known);
            for &(span, ty) in weakest.into_iter().chain(&branches) {
                self.expect(span, ty, expected)?;
            }
        }
        Ok(result)
    }

    pub(super) fn branch(&mut self, join: &mut Join, span: Span) -> Type {
        let (expected, branches) = match join {
            Join::Plain(expected) => return *expected,
            Join::Open(expected, branches) => (*expected, branches),
        };
        match branches.last() {
            Some(&(_, last)) if !self.has_linear_parameter(last) => last,
            _ => {
                let unknown = self.types.add(Desc::Var(None), self.types.level(expected));
                branches.push((span, unknown));
                unknown
            }
        }
    }

    fn has_linear_parameter(&mut self, ty: Type) -> bool {
        self.arrow_of(ty)
            .is_some_and(|arrow| arrow.linear || self.has_linear_parameter(arrow.result))
    }

    /// Checks expressions that have one type.
    pub(super) fn check_alike<'a>(
        &mut self,
        all: impl IntoIterator<Item = &'a ast::Expr>,
        expected: Type,
        check: fn(&mut Checker, &ast::Expr, Type) -> Result<Expr>,
    ) -> Result<Vec<Expr>> {
        self.joining(expected, |checker, join| {
            let one = |expr: &ast::Expr| {
                let expected = checker.branch(join, expr.span);
                check(checker, expr, expected)
            };
            all.into_iter().map(one).collect()
        })
    }
}
