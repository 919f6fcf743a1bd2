//! Quotes, splices and the levels of names, after Xie et al., *MacoCaml*.
//!
//! A quote raises the level by one and a splice lowers it. A name is usable only at the level of
//! its definition, unless it is the library's.

use mortise_source::{Diagnostic, ErrorKind, Span};
use mortise_syntax::ast;

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::{Stage, ValueDecl};
use crate::env::Entry;
use crate::path::Path;
use crate::typed::{Expr, ExprKind};
use crate::types::Type;

/// The nearest enclosing staging form.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Plain,
    Quote,
    Splice,
}

pub(super) fn stage_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(ErrorKind::Stage, span, message)
}

fn when(stage: Stage) -> String {
    match stage {
        0 => "level 0 (run time)".to_owned(),
        -1 => "level -1 (compile time)".to_owned(),
        _ => format!("level {stage}"),
    }
}

impl Checker {
    pub(super) fn check_stage(
        &mut self,
        name: &ast::Path,
        entry: &Entry,
        decl: &ValueDecl,
    ) -> Result<()> {
        let (own, here) = (entry.shift + decl.stage, self.stage);
        if own == here || entry.path.is_in_library() {
            return Ok(());
        }
        let head = self.builtin_head(decl.ty);
        let lift = match head {
            Some(Builtin::Bool) => "Expr.of_bool",
            Some(Builtin::Char) => "Expr.of_char",
            Some(Builtin::Float) => "Expr.of_float",
            Some(Builtin::String) => "Expr.of_string",
            Some(Builtin::List) => "Expr.of_list Expr.of_int",
            _ => "Expr.of_int",
        };
        let help = match self.inference.mode {
            _ if own > here && matches!(entry.path, Path::Dot(..)) => {
                format!(
                    "quote it, `<< {name} >>`, or import its unit for compile time by writing `~` before the unit's name"
                )
            }
            _ if own > here && decl.stage < 0 => {
                "a macro calls another directly, without `$`".to_owned()
            }
            _ if own > here => format!(
                "quote it, `<< {name} >>`; to compute with it at compile time, define it with `macro`"
            ),
            _ if decl.stage < 0 => format!("call the macro inside a splice: `$({name} ..)`"),
            _ if head == Some(Builtin::Expr) => format!("splice it: `${name}`"),
            Mode::Quote if self.types.is_var(decl.ty) => {
                format!(
                    "if it is code, splice it: `${name}`; if not, lift it, as in `$({lift} {name})`"
                )
            }
            Mode::Quote => format!("lift its value into the code, as in `$({lift} {name})`"),
            _ => format!(
                "use it inside a splice, and lift the result, as in `$({lift} ({name} ..))`"
            ),
        };
        let message = format!("`{name}` belongs to {}, but is used at {}", when(own), when(here));
        let error = stage_error(name.span, message).help(help);
        Err(if decl.span == Span::NONE { error } else { error.label(decl.span, "defined here") })
    }

    fn staged(
        &mut self,
        mode: Mode,
        step: Stage,
        syntax: &ast::Expr,
        expected: Type,
    ) -> Result<Box<Expr>> {
        let outer = std::mem::replace(&mut self.inference.mode, mode);
        self.stage += step;
        let expr = self.check(syntax, expected);
        self.stage -= step;
        self.inference.mode = outer;
        expr.map(Box::new)
    }

    pub(super) fn quote(&mut self, body: &ast::Expr, span: Span, expected: Type) -> Result<Expr> {
        if self.inference.mode == Mode::Quote {
            return Err(stage_error(span, "a quote cannot be directly inside another quote")
                .help("remove the inner `<< >>`, or put it in a splice"));
        }
        let (ty, content) = self.expect_container(Builtin::Expr, span, expected)?;
        Ok(Expr { kind: ExprKind::Quote(self.staged(Mode::Quote, 1, body, content)?), ty, span })
    }

    pub(super) fn splice(&mut self, code: &ast::Expr, span: Span, expected: Type) -> Result<Expr> {
        if self.inference.mode == Mode::Splice {
            return Err(stage_error(span, "a splice cannot be directly inside another splice")
                .help("remove the inner `$`: this code already runs at compile time"));
        }
        let ty = self.new_builtin(Builtin::Expr, &[expected]);
        // What computes the code is not part of an axiom.
        let axiom = self.inference.axiom.take();
        let code = self.staged(Mode::Splice, -1, code, ty);
        self.inference.axiom = axiom;
        Ok(Expr { kind: ExprKind::Splice(code?), ty: expected, span })
    }
}
