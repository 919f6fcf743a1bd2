//! The definitions of a structure. Each has its own type variables, and is where checking
//! resumes after an error.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Severity, Span};
use mortise_syntax::ast::{self, ExprKind as Syntax};

use super::staging::{Mode, stage_error};
use super::written::{bound_names, unpacks};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{Stage, ValueDecl};
use crate::modules::type_error;
use crate::typed::{Expr, ExprKind, Let};
use crate::types::{Desc, Package, Type};

/// The most nodes that the type of a variable may have, written out in full.
const MAX_TYPE_SIZE: usize = 250_000;

fn is_function(expr: &ast::Expr) -> bool {
    match &expr.kind {
        Syntax::Fun(parameters, body) => {
            parameters.iter().any(|it| matches!(it, ast::Parameter::Value { .. }))
                || is_function(body)
        }
        Syntax::Constraint(inner, _) | Syntax::Attributed(inner, _) => is_function(inner),
        other => matches!(other, Syntax::Function(_)),
    }
}

impl Checker {
    /// Runs `check` on one definition. If it fails, the state is as it was before.
    pub(super) fn definition<T>(
        &mut self,
        check: impl FnOnce(&mut Checker) -> Result<T>,
    ) -> Result<T> {
        let (mark, level, stage) = (self.scope.mark(), self.level, self.stage);
        let inference = &self.inference;
        let (equations, defining, tail_calls) =
            (inference.equations.len(), inference.defining.len(), inference.tail_calls.len());
        let tags = inference.matched_tags.len();
        self.expr_depth += 1;
        // Named type variables are one level down, so this definition can generalise them.
        self.level += 1;
        let result = self.with_type_variables(|checker| {
            checker.level = level;
            let checked = check(checker)?;
            if checker.expr_depth == 1 {
                checker.reject_excluded_tags(tags)?;
            }
            Ok(checked)
        });
        if result.is_err() {
            self.inference.matched_tags.truncate(tags);
            self.scope.restore(mark);
            (self.level, self.stage) = (level, stage);
            self.inference.equations.truncate(equations);
            self.inference.defining.truncate(defining);
            self.inference.tail_calls.truncate(tail_calls);
            self.inference.placeholders.clear();
        }
        self.report_tail_calls(tail_calls);
        if self.expr_depth == 1 {
            self.report_placeholders();
        }
        self.expr_depth -= 1;
        result
    }

    pub fn toplevel_expr(&mut self, syntax: &ast::Expr) -> Result<Expr> {
        self.definition(|checker| checker.deeper(|checker| checker.infer(syntax)))
    }

    /// The expression in `(val e)`, which shares the type variables of what encloses it.
    pub fn package_expr(&mut self, syntax: &ast::Expr) -> Result<(Expr, Rc<Package>)> {
        let expr = match self.expr_depth {
            0 => self.toplevel_expr(syntax)?,
            _ => self.infer(syntax)?,
        };
        self.package_of(expr.ty, expr.span).map(|package| (expr, package))
    }

    pub fn toplevel_let(&mut self, group: &ast::LetGroup) -> Result<Let> {
        self.members_of(group, 0, |checker| checker.let_group(group))
    }

    pub fn toplevel_macro(&mut self, group: &ast::LetGroup) -> Result<Let> {
        self.members_of(group, -1, |checker| {
            if checker.inference.mode != Mode::Plain {
                return Err(stage_error(
                    group.span,
                    "a macro cannot be defined inside a quote or a splice",
                ));
            }
            if let Some(binding) =
                group.bindings.iter().find(|binding| !is_function(&binding.value))
            {
                return Err(stage_error(binding.span, "a macro must be a function")
                    .help("give it a parameter, such as `()`"));
            }
            checker.stage -= 1;
            let checked = checker.in_scope(|checker| checker.let_group(group));
            checker.stage += 1;
            checked
        })
    }

    /// Checks a `let` or a `macro` of a structure, and declares its variables at `stage`. After an
    /// error they have any type, so that their uses cause no more errors.
    fn members_of(
        &mut self,
        group: &ast::LetGroup,
        stage: Stage,
        check: impl FnOnce(&mut Checker) -> Result<Let>,
    ) -> Result<Let> {
        let checked = match group.bindings.iter().find(|binding| unpacks(&binding.pattern)) {
            Some(binding) => Err(type_error(
                binding.pattern.span,
                "a `let` of a structure cannot unpack a module",
            )
            .help("write `module M = (val e)`")),
            None => self.definition(|checker| checker.in_scope(check)),
        };
        if let Ok(group) = &checked {
            for binding in &group.bindings {
                for binder in binding.pattern.binders() {
                    let decl = ValueDecl {
                        stage,
                        doc: binding.doc.clone(),
                        ..ValueDecl::plain(binder.ty, binder.span)
                    };
                    self.bind_value(binder.ident, Rc::new(decl));
                    self.note_member_type(binder.ty);
                }
            }
            return checked;
        }
        self.inference.faulty.clear();
        for name in group.bindings.iter().flat_map(|binding| bound_names(&binding.pattern)) {
            let (ident, any) = (self.fresh_ident(name), self.generic_type(Desc::Var(None)));
            self.inference.faulty.push(ident);
            self.bind_value(
                ident,
                Rc::new(ValueDecl { stage, ..ValueDecl::plain(any, group.span) }),
            );
        }
        checked
    }

    /// `?`
    pub(super) fn placeholder(&mut self, span: Span, ty: Type) -> Expr {
        self.has_placeholders = true;
        self.inference.placeholders.push((span, ty));
        Expr { kind: ExprKind::Placeholder, ty, span }
    }

    fn report_placeholders(&mut self) {
        for (span, ty) in std::mem::take(&mut self.inference.placeholders) {
            let message = format!("this `?` needs the type `{}`", self.show(ty));
            self.warn(Diagnostic::new(Severity::Note, span, message));
        }
    }

    /// A few lines can define a type of astronomical size, which no later phase could handle.
    pub(super) fn check_type_size(&mut self, ty: Type, span: Span) -> Result<()> {
        let (mut pending, pass) = (vec![ty], self.types.new_pass());
        for _ in 0..MAX_TYPE_SIZE {
            let Some(ty) = pending.pop() else { return Ok(()) };
            if !matches!(self.types.desc(ty), Desc::Variant(_)) || self.types.visit(pass, ty) {
                self.types.push_parts(ty, &mut pending);
            }
        }
        let message = format!("the type of this variable has more than {MAX_TYPE_SIZE} parts");
        Err(Diagnostic::error(ErrorKind::Limit, span, message))
    }
}
