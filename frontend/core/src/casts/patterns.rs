//! Patterns that say `Any` where the value that they match does not, or the reverse.
//!
//! Such a part is bound to a variable, cast, and matched again:
//!
//! ```text
//! | Cons (x, [ y ]) -> e    ==>    | Cons (x, part) when (match cast part with [ y ] -> true | _ -> false) ->
//!                                    (match cast part with [ y ] -> e | _ -> raise ..)
//! ```

use crate::{
    Case, Expr, ExprKind, Literal, Pattern, PatternKind, Stmt, Tables, Type, TypeKind, builtin,
    substitution,
};

use super::{disagree, field_type};

/// The type that `pattern` wants of each child, where there is one.
fn part_types(tables: &Tables, pattern: &Pattern) -> Vec<Option<Type>> {
    let (ty, args) = (&pattern.ty, pattern.ty.as_data().map_or(&[][..], |(_, args)| args));
    match (&pattern.kind, ty.kind()) {
        (PatternKind::Construct { ctor, types, .. }, _) => {
            let info = &tables[*ctor];
            let own: Vec<Type> = types.iter().copied().map(Type::var).collect();
            let instance = match info.is_generalised(tables) {
                true => substitution(&info.own_vars, &own),
                false => substitution(&tables[info.owner].params, args),
            };
            info.args.iter().map(|arg| Some(arg.substitute(&instance))).collect()
        }
        (PatternKind::Record(fields), _) => {
            (0..fields.len()).map(|index| field_type(tables, ty, index)).collect()
        }
        (PatternKind::Tuple(_), TypeKind::Tuple(parts)) => {
            parts.iter().cloned().map(Some).collect()
        }
        (PatternKind::Tag(name, _), TypeKind::Variant(row)) => {
            row.tags.iter().filter(|tag| tag.name == *name).map(|tag| tag.payload.clone()).collect()
        }
        (PatternKind::Array(items), _) => vec![args.first().cloned(); items.len()],
        (PatternKind::Lazy(_), _) => vec![args.first().cloned()],
        (PatternKind::Alias(..), _) => vec![Some(ty.clone())],
        (PatternKind::Or(alternatives), _) => vec![Some(ty.clone()); alternatives.len()],
        _ => Vec::new(),
    }
}

/// Gives each pattern that binds a variable the type of that variable.
fn follow_variables(tables: &Tables, pattern: &mut Pattern) {
    if let PatternKind::Var(var) | PatternKind::Alias(_, var) = pattern.kind
        && disagree(&tables[var].scheme.ty, &pattern.ty)
    {
        pattern.ty = tables[var].scheme.ty.clone();
    }
    pattern.for_each_child_mut(|part| follow_variables(tables, part));
}

/// Replaces the outermost parts that disagree with what is wanted of them by variables, and lists
/// each with the value that it must match. Or-patterns are left whole.
fn detach(
    tables: &mut Tables,
    pattern: &mut Pattern,
    wanted: Option<Type>,
    detached: &mut Vec<(Pattern, Expr)>,
) {
    match wanted.filter(|it| disagree(it, &pattern.ty)) {
        Some(ty) if matches!(pattern.kind, PatternKind::Wild) => pattern.ty = ty,
        Some(ty) => {
            let var = tables.temporary("part", ty);
            let value = Expr::var(tables, var, pattern.span).cast_to(&pattern.ty);
            detached.push((std::mem::replace(pattern, Pattern::var(tables, var)), value));
        }
        None if matches!(pattern.kind, PatternKind::Or(_)) => {}
        None => {
            let mut wanted = part_types(tables, pattern).into_iter();
            pattern
                .for_each_child_mut(|part| detach(tables, part, wanted.next().flatten(), detached));
        }
    }
}

pub(super) fn bridge_lets(tables: &mut Tables, stmts: &mut Vec<Stmt>) {
    let mut at = 0;
    while at < stmts.len() {
        let mut detached = Vec::new();
        if let Stmt::Let(pattern, value) = &mut stmts[at] {
            follow_variables(tables, pattern);
            if first_choice(tables, pattern).is_some() {
                bind_by_match(tables, pattern, value);
            }
            detach(tables, pattern, None, &mut detached);
        }
        at += 1;
        stmts
            .splice(at..at, detached.into_iter().map(|(pattern, value)| Stmt::Let(pattern, value)));
    }
}

/// `let p = e` becomes `let (x, y) = match e with p -> (x, y)`, whose case can be split.
fn bind_by_match(tables: &mut Tables, pattern: &mut Pattern, value: &mut Expr) {
    let (vars, span) = (pattern.binders(), pattern.span);
    let parts = Expr::tuple(vars.iter().map(|&var| Expr::var(tables, var, span)).collect(), span);
    let plain = Pattern::tuple(vars.iter().map(|&var| Pattern::var(tables, var)).collect(), span);
    let case = Case::new(std::mem::replace(pattern, plain), parts);
    let mut cases = vec![case.refreshed(tables)];
    bridge_cases(tables, &mut cases, &value.ty, &pattern.ty);
    *value = Expr::new(ExprKind::Match(Box::new(value.take()), cases), pattern.ty.clone(), span);
}

pub(super) fn bridge_cases(
    tables: &mut Tables,
    cases: &mut Vec<Case>,
    subject: &Type,
    result: &Type,
) {
    let mut pending: Vec<Case> = std::mem::take(cases).into_iter().rev().collect();
    while let Some(mut case) = pending.pop() {
        follow_variables(tables, &mut case.pattern);
        match split_choice(tables, &case) {
            Some(each) => pending.extend(each.into_iter().rev()),
            None => cases.push(bridged_case(tables, case, subject, result)),
        }
    }
}

/// The first or-pattern that holds a disagreement: how many come before it, and its alternatives.
fn first_choice(tables: &Tables, pattern: &Pattern) -> Option<(usize, Vec<Pattern>)> {
    let (mut first, mut position) = (None, 0);
    pattern.walk(&mut |part| {
        if let PatternKind::Or(alternatives) = &part.kind {
            if first.is_none() && holds_disagreement(tables, part) {
                first = Some((position, alternatives.clone()));
            }
            position += 1;
        }
    });
    first
}

/// A case for each alternative of that or-pattern, if there is one.
fn split_choice(tables: &mut Tables, case: &Case) -> Option<Vec<Case>> {
    let (position, alternatives) = first_choice(tables, &case.pattern)?;
    let with = |alternative| {
        let mut copy = case.clone();
        choose(&mut copy.pattern, &mut Some(position), &alternative);
        copy.refreshed(tables)
    };
    Some(alternatives.into_iter().map(with).collect())
}

fn holds_disagreement(tables: &Tables, pattern: &Pattern) -> bool {
    let mut found = false;
    pattern.walk(&mut |whole| {
        let mut declared = part_types(tables, whole).into_iter();
        whole.for_each_child(|part| {
            found |= declared.next().flatten().is_some_and(|it| disagree(&it, &part.ty))
        });
    });
    found
}

/// Replaces an or-pattern by `alternative`, once `skipped` others have been passed.
fn choose(pattern: &mut Pattern, skipped: &mut Option<usize>, alternative: &Pattern) {
    if let (PatternKind::Or(_), Some(count)) = (&pattern.kind, *skipped) {
        *skipped = count.checked_sub(1);
        if count == 0 {
            *pattern = alternative.clone();
        }
    }
    pattern.for_each_child_mut(|part| choose(part, skipped, alternative));
}

fn bridged_case(tables: &mut Tables, mut case: Case, subject: &Type, result: &Type) -> Case {
    let mut detached = Vec::new();
    detach(tables, &mut case.pattern, Some(subject.clone()), &mut detached);
    if detached.is_empty() {
        return case;
    }
    let span = case.pattern.span;
    let (patterns, values): (Vec<Pattern>, Vec<Expr>) = detached.into_iter().unzip();
    let cannot_fail = patterns.iter().all(|pattern| pattern.as_var().is_some());
    let (inner, subject) = (Pattern::tuple(patterns, span), Expr::tuple(values, span));
    let truth = |value| Expr::literal(Literal::Bool(value), span);
    let mut matching = |case: Case, otherwise: Expr| {
        let (ty, rest) = (otherwise.ty.clone(), Pattern::wild(subject.ty.clone()));
        let mut cases = vec![case.refreshed(tables)];
        cases.extend((!cannot_fail).then(|| Case::new(rest, otherwise)));
        bridge_cases(tables, &mut cases, &subject.ty, &ty);
        Expr::new(ExprKind::Match(Box::new(subject.clone()), cases), ty, span)
    };
    let guard = case.guard.or_else(|| (!cannot_fail).then(|| truth(true)));
    let guard = guard.map(|guard| matching(Case::new(inner.clone(), guard), truth(false)));
    let impossible = Expr::raise(builtin::NOT_FOUND, Vec::new(), result.clone(), span);
    Case { pattern: case.pattern, guard, body: matching(Case::new(inner, case.body), impossible) }
}
