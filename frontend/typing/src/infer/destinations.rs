//! The types of `alloc` and of fills. Linearity is checked later, once macros are expanded.

use mortise_source::{Diagnostic, ErrorKind, Span};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use super::pattern::Site;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::typed::{Expr, ExprKind};
use crate::types::{Desc, Type};

/// The places of the `_`s in a nest of constructors, tuples and records, from left to right.
fn find_holes(expr: &ast::Expr, holes: &mut Vec<Span>) {
    match &expr.kind {
        Syntax::Hole => holes.push(expr.span),
        Syntax::Tuple(parts) | Syntax::List(parts) => {
            parts.iter().for_each(|part| find_holes(part, holes))
        }
        Syntax::Record(fields, None) => fields.iter().for_each(|(_, part)| find_holes(part, holes)),
        Syntax::Construct(_, Some(inner)) | Syntax::Constraint(inner, _) => {
            find_holes(inner, holes)
        }
        _ => {}
    }
}

impl Checker {
    /// Whether any code so far can have a linear variable.
    pub fn has_linear_forms(&self) -> bool {
        self.has_linear_arrows || self.has_allocs
    }

    pub(super) fn alloc(
        &mut self,
        pattern: &ast::Pattern,
        body: &ast::Expr,
        span: Span,
        expected: Type,
    ) -> Result<Expr> {
        self.has_allocs = true;
        let (destination, unit) =
            (self.new_builtin(Builtin::Dest, &[expected]), self.new_builtin(Builtin::Unit, &[]));
        self.deeper(|checker| {
            let checked = checker.single_pattern(pattern, destination, Site::Definition)?;
            let body = checker.under(&checked, unit, |checker, unit| checker.check(body, unit))?;
            Ok(Expr {
                kind: ExprKind::Alloc(Box::new(checked.pattern), Box::new(body)),
                ty: expected,
                span,
            })
        })
    }

    pub(super) fn fill(
        &mut self,
        destination: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let content = self.new_var();
        let ty = self.new_builtin(Builtin::Dest, &[content]);
        let destination = self.check(destination, ty)?;
        // A nest that is only a hole leaves the destination as it is.
        if matches!(value.kind, Syntax::Hole) {
            return Ok(destination);
        }
        let mut holes = Vec::new();
        find_holes(value, &mut holes);
        let open = |hole: Span| {
            let missing = self.new_var();
            self.inference.holes.insert(hole, missing);
            self.new_builtin(Builtin::Dest, &[missing])
        };
        let results: Vec<Type> = holes.into_iter().map(open).collect();
        let value = self.check(value, content)?;
        let ty = match results[..] {
            [] => self.new_builtin(Builtin::Unit, &[]),
            [only] => only,
            _ => self.new_type(Desc::Tuple(results.into())),
        };
        Ok(Expr { kind: ExprKind::Fill(Box::new(destination), Box::new(value)), ty, span })
    }

    pub(super) fn hole(&mut self, span: Span) -> Result<Expr> {
        let ty = self.inference.holes.remove(&span).ok_or_else(|| {
            Diagnostic::error(ErrorKind::Syntax, span, "`_` is not an expression here")
                .note("a hole stands only on the right of `<|`, under constructors, tuples and records")
                .note("an array, a polymorphic variant and `{ e with .. }` take none")
                .help("for code that is not written yet, use `?`")
        })?;
        Ok(Expr { kind: ExprKind::Hole, ty, span })
    }
}
