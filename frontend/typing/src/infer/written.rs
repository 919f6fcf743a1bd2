//! Questions about a pattern or a type as it is written, before it is checked.

use mortise_source::Symbol;
use mortise_syntax::ast::{Pattern, PatternKind, RowField, Type, TypeKind};

/// Whether `test` holds of `pattern` or of any pattern in it.
fn any(pattern: &Pattern, test: &mut impl FnMut(&PatternKind) -> bool) -> bool {
    use PatternKind as Kind;
    test(&pattern.kind)
        || match &pattern.kind {
            Kind::Tuple(parts) | Kind::List(parts) | Kind::Array(parts) | Kind::Or(parts) => {
                parts.iter().any(|part| any(part, test))
            }
            Kind::Record { fields, .. } => fields.iter().any(|(_, part)| any(part, test)),
            Kind::Alias(inner, _)
            | Kind::Construct(_, _, Some(inner))
            | Kind::Variant(_, Some(inner))
            | Kind::Constraint(inner, _)
            | Kind::Lazy(inner)
            | Kind::Exception(inner)
            | Kind::Open(_, inner) => any(inner, test),
            _ => false,
        }
}

pub(super) fn has_constructor(pattern: &Pattern) -> bool {
    any(pattern, &mut |kind| matches!(kind, PatternKind::Construct(..) | PatternKind::List(_)))
}

pub(super) fn has_tag(pattern: &Pattern) -> bool {
    any(pattern, &mut |kind| matches!(kind, PatternKind::Variant(..) | PatternKind::VariantType(_)))
}

pub(super) fn unpacks(pattern: &Pattern) -> bool {
    any(pattern, &mut |kind| matches!(kind, PatternKind::Unpack(Some(_))))
}

pub(super) fn bound_names(pattern: &Pattern) -> Vec<Symbol> {
    let mut names = Vec::new();
    any(pattern, &mut |kind| {
        match kind {
            PatternKind::Var(name) => names.push(*name),
            PatternKind::Alias(_, name) => names.push(name.symbol),
            _ => {}
        }
        false
    });
    names
}

pub(super) fn has_annotation(pattern: &Pattern) -> bool {
    any(pattern, &mut |kind| matches!(kind, PatternKind::Constraint(..)))
}

pub(super) fn unpacks_in_a_choice(pattern: &Pattern) -> bool {
    any(
        pattern,
        &mut |kind| matches!(kind, PatternKind::Or(sides) if sides.first().is_some_and(unpacks)),
    )
}

/// Whether `ty` mentions `'name`.
pub(super) fn has_variable(ty: &Type, name: Symbol) -> bool {
    let inside = |part: &Type| has_variable(part, name);
    match &ty.kind {
        TypeKind::Any => false,
        TypeKind::Var(own) => *own == name,
        TypeKind::Arrow { parameter, result, .. } => inside(parameter) || inside(result),
        TypeKind::Tuple(parts) | TypeKind::Constructor(_, parts) => parts.iter().any(inside),
        TypeKind::Alias(inner, alias) => alias.symbol == name || inside(inner),
        TypeKind::Poly(_, body) => inside(body),
        TypeKind::Package(_, constraints) => constraints.iter().any(|(_, part)| inside(part)),
        TypeKind::Variant(fields, _) => fields.iter().any(|field| match field {
            RowField::Tag { arguments, .. } => arguments.iter().any(inside),
            RowField::Inherit(part) => inside(part),
        }),
    }
}
