//! Unification at a place in the source, and what the error says when it fails.

use mortise_source::{Diagnostic, ErrorKind, Label, Span};

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::modules::type_error;
use crate::solve::Mismatch;
use crate::types::{Desc, Type};

/// What has the type that was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Expression,
    Pattern,
    Type,
    Coercion,
}

impl Checker {
    /// An expression of type `found` is used at `expected`.
    pub(super) fn expect(&mut self, span: Span, found: Type, expected: Type) -> Result<()> {
        (self.unify_unambiguously(found, expected))
            .map_err(|why| self.mismatch(Subject::Expression, span, found, expected, &why))?;
        self.expect_linearity(span, found, expected)
    }

    pub(super) fn expect_linearity(
        &mut self,
        span: Span,
        found: Type,
        expected: Type,
    ) -> Result<()> {
        if self.keeps_linearity(found, expected) {
            return Ok(());
        }
        let [found, expected] = self.show_all([found, expected]);
        let message = format!("this has type `{found}`, which cannot stand for `{expected}`");
        Err(Diagnostic::error(ErrorKind::Linear, span, message)
            .note("a `->` function may drop or copy its argument, and a `-o` function must not")
            .help("annotate the function's own definition with `-o`"))
    }

    /// A pattern of type `found` matches values of type `expected`.
    pub(super) fn expect_pattern(&mut self, span: Span, found: Type, expected: Type) -> Result<()> {
        self.unify(found, expected)
            .map_err(|why| self.mismatch(Subject::Pattern, span, found, expected, &why))?;
        self.expect_linearity(span, expected, found)
    }

    pub fn unify_at(&mut self, span: Span, found: Type, expected: Type) -> Result<()> {
        self.unify(found, expected)
            .map_err(|why| self.mismatch(Subject::Type, span, found, expected, &why))
    }

    pub(super) fn mismatch(
        &mut self,
        subject: Subject,
        span: Span,
        found: Type,
        expected: Type,
        why: &Mismatch,
    ) -> Diagnostic {
        let (first, second) = match *why {
            Mismatch::Clash(first, second) | Mismatch::Cyclic(first, second) => (first, second),
            Mismatch::Ambiguous(ty) => (ty, ty),
            _ => (found, expected),
        };
        let [own, wanted, first, second] = self.show_all([found, expected, first, second]);
        let mut message = match subject {
            Subject::Expression => {
                format!("this expression has type `{own}`, but `{wanted}` is expected")
            }
            Subject::Pattern => {
                format!("this pattern has type `{own}`, but the value has type `{wanted}`")
            }
            Subject::Type => format!("the type `{own}` does not agree with `{wanted}`"),
            Subject::Coercion => format!("`{own}` cannot be coerced to `{wanted}`"),
        };
        let mut help = None;
        let note = match why {
            Mismatch::Clash(..) if first == second => {
                Some(format!("two different types are called `{first}`"))
            }
            Mismatch::Clash(..) if (&first, &second) == (&own, &wanted) => None,
            Mismatch::Clash(..) => Some(format!("`{first}` is not `{second}`")),
            Mismatch::Cyclic(..) => {
                Some(format!("`{first}` occurs in `{second}`, so the type would be infinite"))
            }
            Mismatch::Escape(path) => {
                message = format!("the type `{path}` would escape its scope, in `{own}`");
                Some(format!(
                    "`{wanted}` is expected here, and belongs to a place where `{path}` does not exist"
                ))
            }
            Mismatch::Ambiguous(_) => {
                message = format!(
                    "the type `{first}` is ambiguous here: it relies on a GADT equation that ends with its case"
                );
                help = Some(
                    "annotate the result of the match, or the variables that it uses".to_owned(),
                );
                None
            }
            Mismatch::ForbiddenTag(name) => {
                Some(format!("one of the two does not allow the tag `` `{name} ``"))
            }
            &Mismatch::SameHash(first, second) => {
                return crate::type_expr::same_hash(first, second, span);
            }
            Mismatch::TagArity(name) => {
                Some(format!("only one of the two gives `` `{name} `` an argument"))
            }
        };
        if subject == Subject::Expression && matches!(why, Mismatch::Clash(..)) {
            help = self.advice(found, expected).map(str::to_owned);
        }
        let mut error = Diagnostic {
            notes: note.into_iter().collect(),
            help: help.map(Into::into),
            ..type_error(span, message)
        };
        if let (&Mismatch::Clash(own, wanted), true) = (why, first == second) {
            for (ty, text) in [(own, "the one that it has"), (wanted, "the one that is expected")] {
                let Desc::Constr(path, _) = self.types.desc(ty).clone() else { continue };
                let place = self.type_decl(&path).map(|decl| decl.span);
                if let Some(place) = place.filter(|place| place.file == span.file) {
                    error = error.label(place, text);
                }
            }
        }
        error
    }

    pub(super) fn builtin_head(&mut self, ty: Type) -> Option<Builtin> {
        let ty = self.expand_head(ty);
        match self.types.desc(ty) {
            Desc::Constr(path, _) => Builtin::of_path(path),
            _ => None,
        }
    }

    /// How the usual slips are mended.
    fn advice(&mut self, found: Type, expected: Type) -> Option<&'static str> {
        let (found, expected) = (self.expand_head(found), self.expand_head(expected));
        if let (&Desc::Arrow(arrow), Desc::Constr(..) | Desc::Tuple(_)) =
            (self.types.desc(found), self.types.desc(expected))
        {
            let takes_unit =
                arrow.label == Label::None && self.builtin_head(arrow.param) == Some(Builtin::Unit);
            return Some(if takes_unit {
                "apply it to `()`"
            } else if self.builtin_head(expected) == Some(Builtin::Int)
                && self.builtin_head(arrow.param) == Some(Builtin::Int)
            {
                "an argument may be missing; a negative one needs parentheses, as in `f (-1)`"
            } else if self.builtin_head(expected) == Some(Builtin::Expr) {
                "an argument may be missing; `$` takes only one word, so a call is spliced as `$(f x)`"
            } else {
                "an argument may be missing"
            });
        }
        Some(match (self.builtin_head(found), self.builtin_head(expected)) {
            (own, wanted) if own == wanted => return None,
            (Some(Builtin::Expr), _) => {
                "this is code: splice it with `$`, inside a quote or a run-time definition"
            }
            (_, Some(Builtin::Expr)) => {
                "code is needed: quote it with `<< >>`, or lift the value with `Expr.of_int` or its kin"
            }
            (Some(Builtin::Int), Some(Builtin::Float)) => {
                "write a literal as `1.`, and convert with `float_of_int`"
            }
            (Some(Builtin::Float), Some(Builtin::Int)) => {
                "the operators on floats are `+.`, `-.`, `*.` and `/.`; `int_of_float` converts"
            }
            (Some(Builtin::Dest), Some(Builtin::Unit)) => {
                "a fill with `_` gives the new hole's destination: bind it with `let`, and fill it too"
            }
            (Some(Builtin::Ref), _) => "read the reference with `!`",
            (_, Some(Builtin::Ref)) => "a reference is made with `ref`, and assigned with `:=`",
            (Some(Builtin::Option), _) => {
                "match on the option, or give it a default with `Option.value`"
            }
            (Some(Builtin::String), Some(Builtin::Int)) => {
                "strings are joined with `^`, and `int_of_string` converts"
            }
            (Some(Builtin::Int), Some(Builtin::String)) => "`string_of_int` converts",
            (Some(Builtin::Char), Some(Builtin::String)) => {
                "a string is written between double quotes"
            }
            _ => return None,
        })
    }
}
