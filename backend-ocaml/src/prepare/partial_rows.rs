//! Hides the type of what is matched, where a partial match has tags that a value need not have.
//!
//! The last case of such a match raises `Match_failure` for any other value. OCaml would take that
//! case for a sign that other tags may come, and so require each tag that a pattern names.

use mortise_core::{Expr, ExprKind, Pattern, PatternKind, Tables, Type, TypeKind};

use crate::annotate::refines;

pub fn hide_subject(tables: &Tables, expr: &mut Expr) {
    let ExprKind::Match(subject, cases) = &mut expr.kind else { return };
    let catches_all =
        cases.last().is_some_and(|last| matches!(last.pattern.kind, PatternKind::Wild));
    let patterns = || cases.iter().map(|case| &case.pattern);
    if catches_all && patterns().any(has_optional_tag) && !patterns().any(|it| refines(tables, it))
    {
        let ty = subject.ty.clone();
        **subject = subject.take().cast_to(&Type::any()).cast_to(&ty);
    }
}

fn has_optional_tag(pattern: &Pattern) -> bool {
    let mut found = false;
    pattern.walk(&mut |part| {
        if let (PatternKind::Tag(name, _), TypeKind::Variant(row)) = (&part.kind, part.ty.kind()) {
            found |= !row.open && !row.tags.iter().any(|tag| tag.name == *name && tag.required);
        }
    });
    found
}
