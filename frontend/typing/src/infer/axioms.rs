//! Axioms: propositions of first order, without effects written in them.

use mortise_source::{Diagnostic, ErrorKind, Span};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use super::pattern::Site;
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::path::Path;
use crate::typed::{Expr, ExprKind, Pattern};
use crate::typed_module::Axiom;
use crate::types::{Desc, Type};

fn forbidden(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(ErrorKind::Axiom, span, format!("{what} cannot be written in an axiom"))
        .help("define a function outside the axiom, and call it")
}

impl Checker {
    pub fn axiom(&mut self, syntax: &ast::Axiom) -> Result<Axiom> {
        let body = self.definition(|checker| {
            let outer = checker.inference.axiom.replace(Vec::new());
            let body = checker.deeper(|checker| checker.check_builtin(&syntax.body, Builtin::Bool));
            let quantified = std::mem::replace(&mut checker.inference.axiom, outer);
            let body = body?;
            quantified
                .into_iter()
                .flatten()
                .try_for_each(|(span, ty)| checker.settle_quantified(span, ty))?;
            Ok(body)
        })?;
        Ok(Axiom { name: syntax.name.map(|name| name.symbol), body, span: syntax.span })
    }

    /// Rejects a function type, and makes each variable that is left into `int`.
    fn settle_quantified(&mut self, span: Span, ty: Type) -> Result<()> {
        if self.is_or_pairs_function(ty) {
            let message =
                format!("an axiom cannot quantify over functions, as in `{}`", self.show(ty));
            return Err(Diagnostic::error(ErrorKind::Axiom, span, message));
        }
        let (mut unknowns, mut rows) = (Vec::new(), Vec::new());
        self.types.walk(&[ty], |part| {
            rows.extend(self.types.row_of(part).map(|row| row.more));
            unknowns.extend(
                (self.types.is_var(part) && self.types.level(part) > self.level).then_some(part),
            );
            true
        });
        for unknown in unknowns.into_iter().filter(|it| !rows.contains(it)) {
            let int = self.new_builtin(Builtin::Int, &[]);
            self.types.link(unknown, int);
        }
        Ok(())
    }

    fn is_or_pairs_function(&mut self, ty: Type) -> bool {
        let ty = self.expand_head(ty);
        match self.types.desc(ty).clone() {
            Desc::Tuple(parts) => parts.iter().any(|&part| self.is_or_pairs_function(part)),
            other => matches!(other, Desc::Arrow(_)),
        }
    }

    pub(super) fn check_allowed_in_axiom(&self, expr: &ast::Expr) -> Result<()> {
        let what = match &expr.kind {
            Syntax::Fun(..) | Syntax::Function(_) => "a function",
            Syntax::Try(..) => "`try`",
            Syntax::SetField(..) => "`<-`",
            // `a.(i) <- x` is a call whose name does not stand before its arguments.
            Syntax::Apply(callee, args) => match &callee.kind {
                Syntax::Var(name) if name.ident.last().ends_with("<-") => "`<-`",
                Syntax::Var(name)
                    if name.ident.last() == "set" && args[0].1.span.start < callee.span.end =>
                {
                    "`<-`"
                }
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
        Err(forbidden(what, expr.span))
    }

    pub(super) fn check_variable_in_axiom(&self, path: &Path, span: Span) -> Result<()> {
        let name = path.name();
        if path.is_in_library() && matches!(name.as_str(), "raise" | "raise_notrace" | "ref" | ":=")
        {
            return Err(forbidden(&format!("`{name}`"), span));
        }
        Ok(())
    }

    pub(super) fn quantified(
        &mut self,
        quantifier: ast::Quantifier,
        syntax: &[ast::Pattern],
        body: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let types: Vec<Type> = syntax.iter().map(|_| self.new_var()).collect();
        let Some(quantified) = &mut self.inference.axiom else {
            return Err(Diagnostic::error(
                ErrorKind::Axiom,
                span,
                "a quantifier can only be used in an axiom",
            ));
        };
        quantified.extend(syntax.iter().map(|pattern| pattern.span).zip(types.iter().copied()));
        let (patterns, body) = self.in_scope(|checker| {
            let bind = |(pattern, ty)| {
                let checked = checker.single_pattern(pattern, ty, Site::Definition)?;
                checker.enter(&checked).map(|()| checked.pattern)
            };
            let patterns: Vec<Pattern> =
                syntax.iter().zip(types).map(bind).collect::<Result<_>>()?;
            Ok((patterns, Box::new(checker.check_builtin(body, Builtin::Bool)?)))
        })?;
        let universal = quantifier == ast::Quantifier::Forall;
        Ok(self.of_builtin(ExprKind::Quantifier { universal, patterns, body }, Builtin::Bool, span))
    }

    pub(super) fn implication(
        &mut self,
        premise: &ast::Expr,
        conclusion: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let premise = Box::new(self.check_builtin(premise, Builtin::Bool)?);
        let conclusion = Box::new(self.check_builtin(conclusion, Builtin::Bool)?);
        Ok(self.of_builtin(ExprKind::Implies(premise, conclusion), Builtin::Bool, span))
    }
}
