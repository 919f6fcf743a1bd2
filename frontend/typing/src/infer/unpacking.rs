//! `(module M)` under `|`, where each side has a package of its own. The pattern binds the package
//! to a variable called `M`, which no program can name, and the guard and the body unpack that.

use mortise_syntax::ast::{self, Case, Expr, ExprKind, Name, Pattern, PatternKind};

use super::written::unpacks_in_a_choice;

/// An equivalent case without such patterns, if `case` has any.
fn unpacked_later(case: &Case) -> Option<Case> {
    if !unpacks_in_a_choice(&case.pattern) {
        return None;
    }
    let (mut pattern, mut modules) = (case.pattern.clone(), Vec::new());
    bind_packages(&mut pattern, &mut modules);
    let inside = |expr: &Expr| match expr.kind {
        ExprKind::Unreachable => expr.clone(),
        _ => modules.iter().rfold(expr.clone(), |body, &name| unpacking(name, body)),
    };
    Some(Case {
        pattern,
        guard: case.guard.as_deref().map(inside).map(Box::new),
        body: inside(&case.body),
    })
}

/// `let module M = (val M) in body`
fn unpacking(name: Name, body: Expr) -> Expr {
    let span = name.span;
    let package = Box::new(Expr { kind: ExprKind::Var(name.into()), span });
    let value = ast::ModuleExpr { kind: ast::ModuleExprKind::Unpack(package), span };
    let binding = ast::ModuleBinding {
        name: Some(name),
        shifted: false,
        value,
        attributes: ast::Attributes::default(),
        span,
    };
    Expr { span: body.span, kind: ExprKind::LetModule(Box::new(binding), Box::new(body)) }
}

fn bind_packages(pattern: &mut Pattern, modules: &mut Vec<Name>) {
    use PatternKind as Kind;
    match &mut pattern.kind {
        &mut Kind::Unpack(Some(name)) => {
            pattern.kind = Kind::Var(name.symbol);
            modules.extend(modules.iter().all(|it| it.symbol != name.symbol).then_some(name));
        }
        Kind::Tuple(parts) | Kind::List(parts) | Kind::Array(parts) | Kind::Or(parts) => {
            parts.iter_mut().for_each(|part| bind_packages(part, modules));
        }
        Kind::Record { fields, .. } => {
            fields.iter_mut().for_each(|(_, part)| bind_packages(part, modules))
        }
        Kind::Alias(inner, _)
        | Kind::Construct(_, _, Some(inner))
        | Kind::Variant(_, Some(inner))
        | Kind::Constraint(inner, _)
        | Kind::Lazy(inner)
        | Kind::Exception(inner)
        | Kind::Open(_, inner) => bind_packages(inner, modules),
        _ => {}
    }
}

/// `all`, with [`unpacked_later`] applied to each.
pub(super) fn plain_cases(all: &[Case]) -> std::borrow::Cow<'_, [Case]> {
    if !all.iter().any(|case| unpacks_in_a_choice(&case.pattern)) {
        return all.into();
    }
    all.iter().map(|case| unpacked_later(case).unwrap_or_else(|| case.clone())).collect()
}
