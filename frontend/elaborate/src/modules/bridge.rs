//! Casts between a declaration and its uses, where only one of them says `Any`.
//!
//! A package's hidden type is `Any` if it takes parameters. A variant, record or exception that
//! mentions it is shared with the module that was packed, whose code knows the real type. So what
//! that code builds is cast, and what it matches is bound to a variable, cast, and matched again:
//!
//! ```text
//! | Cons (x, [ y ]) -> e    ==>    | Cons (x, part) when (match cast part with [ y ] -> true | _ -> false) ->
//!                                    (match cast part with [ y ] -> e | _ -> raise ..)
//! ```

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Literal, Pattern, PatternKind, Program, Refresher, Stmt, Tables,
    Type, TypeKind, builtin, substitution,
};

pub(crate) fn insert_casts(Program { tables, body, .. }: &mut Program) {
    bridge_lets(tables, body);
    for stmt in body {
        stmt.for_each_expr_mut(|expr| expr.rewrite(&mut |node| bridge(tables, node)));
    }
}

/// Whether one type says `Any` where the other does not.
fn disagree(left: &Type, right: &Type) -> bool {
    if [left, right].iter().any(|ty| *ty.kind() == TypeKind::Any) {
        return left != right;
    }
    let mut parts = Vec::new();
    left.for_each_child(|part| parts.push(part.clone()));
    let (mut parts, mut found) = (parts.iter(), false);
    right.for_each_child(|other| found |= parts.next().is_some_and(|part| disagree(part, other)));
    found
}

fn argument_types(tables: &Tables, ctor: CtorId, whole: &Type) -> Vec<Type> {
    let info = &tables[ctor];
    let args = whole.as_data().map_or(&[][..], |(_, args)| args);
    let types = substitution(&tables[info.owner].params, args);
    let is_plain = info.own_vars.is_empty();
    info.args.iter().filter(|_| is_plain).map(|arg| arg.substitute(&types)).collect()
}

/// `None` for a polymorphic field, whose variables stand for anything.
fn field_type(tables: &Tables, record: &Type, index: usize) -> Option<Type> {
    tables.fields(record).get(index).filter(|field| field.scheme.params.is_empty())?;
    tables.field_type(record, index)
}

fn cast_if_needed(value: &mut Expr, wanted: Option<Type>) {
    if let Some(wanted) = wanted.filter(|wanted| disagree(wanted, &value.ty)) {
        *value = value.take().cast_to(&wanted);
    }
}

fn bridge(tables: &mut Tables, node: &mut Expr) {
    let ty = node.ty.clone();
    match &mut node.kind {
        ExprKind::Construct(ctor, args) => {
            let declared = argument_types(tables, *ctor, &ty);
            args.iter_mut()
                .zip(declared)
                .for_each(|(arg, wanted)| cast_if_needed(arg, Some(wanted)));
        }
        ExprKind::Record(fields) => {
            for (index, value) in fields.iter_mut().enumerate() {
                cast_if_needed(value, field_type(tables, &ty, index));
            }
        }
        ExprKind::SetField(record, index, value) => {
            cast_if_needed(value, field_type(tables, &record.ty, *index))
        }
        ExprKind::Field(record, index) => {
            if let Some(declared) =
                field_type(tables, &record.ty, *index).filter(|it| disagree(it, &ty))
            {
                node.ty = declared;
                cast_if_needed(node, Some(ty));
            }
        }
        ExprKind::Block(stmts, _) => bridge_lets(tables, stmts),
        ExprKind::Match(_, cases) => bridge_cases(tables, cases, &ty),
        ExprKind::Try(guarded) => {
            bridge_cases(tables, &mut guarded.cases, &ty);
            bridge_cases(tables, &mut guarded.handlers, &ty);
        }
        _ => {}
    }
}

/// The declared type of each child of `pattern`, where there is one.
fn part_types(tables: &Tables, pattern: &Pattern) -> Vec<Option<Type>> {
    match &pattern.kind {
        PatternKind::Construct { ctor, .. } => {
            argument_types(tables, *ctor, &pattern.ty).into_iter().map(Some).collect()
        }
        PatternKind::Record(fields) => {
            (0..fields.len()).map(|index| field_type(tables, &pattern.ty, index)).collect()
        }
        _ => Vec::new(),
    }
}

/// Replaces the outermost parts that disagree with their declarations by variables, and lists each
/// with the value that it must match. Or-patterns are left whole.
fn detach(tables: &mut Tables, pattern: &mut Pattern, detached: &mut Vec<(Pattern, Expr)>) {
    let mut declared = part_types(tables, pattern).into_iter();
    let is_choice = matches!(pattern.kind, PatternKind::Or(_));
    pattern.for_each_child_mut(|part| {
        match declared.next().flatten().filter(|it| disagree(it, &part.ty)) {
            Some(ty) if matches!(part.kind, PatternKind::Wild) => part.ty = ty,
            Some(ty) => {
                let var = tables.temporary("part", ty);
                let value = Expr::var(tables, var, part.span).cast_to(&part.ty);
                detached.push((std::mem::replace(part, Pattern::var(tables, var)), value));
            }
            None if is_choice => {}
            None => detach(tables, part, detached),
        }
    });
}

fn bridge_lets(tables: &mut Tables, stmts: &mut Vec<Stmt>) {
    let mut at = 0;
    while at < stmts.len() {
        let mut detached = Vec::new();
        if let Stmt::Let(pattern, _) = &mut stmts[at] {
            detach(tables, pattern, &mut detached);
        }
        at += 1;
        stmts
            .splice(at..at, detached.into_iter().map(|(pattern, value)| Stmt::Let(pattern, value)));
    }
}

fn bridge_cases(tables: &mut Tables, cases: &mut Vec<Case>, result: &Type) {
    let mut pending: Vec<Case> = std::mem::take(cases).into_iter().rev().collect();
    while let Some(case) = pending.pop() {
        match split_choice(tables, &case) {
            Some(each) => pending.extend(each.into_iter().rev()),
            None => cases.push(bridged_case(tables, case, result)),
        }
    }
}

/// A case for each alternative of the first or-pattern that holds a disagreement, if there is one.
fn split_choice(tables: &mut Tables, case: &Case) -> Option<Vec<Case>> {
    let mut first = None;
    let mut position = 0;
    case.pattern.walk(&mut |part| {
        if let PatternKind::Or(alternatives) = &part.kind {
            if first.is_none() && holds_disagreement(tables, part) {
                first = Some((position, alternatives.clone()));
            }
            position += 1;
        }
    });
    let (position, alternatives) = first?;
    let with = |alternative| {
        let mut copy = case.clone();
        choose(&mut copy.pattern, &mut Some(position), &alternative);
        refreshed(tables, copy)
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

fn bridged_case(tables: &mut Tables, mut case: Case, result: &Type) -> Case {
    let mut detached = Vec::new();
    detach(tables, &mut case.pattern, &mut detached);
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
        let mut cases = vec![refreshed(tables, case)];
        cases.extend((!cannot_fail).then(|| Case::new(rest, otherwise)));
        bridge_cases(tables, &mut cases, &ty);
        Expr::new(ExprKind::Match(Box::new(subject.clone()), cases), ty, span)
    };
    let guard = case.guard.or_else(|| (!cannot_fail).then(|| truth(true)));
    let guard = guard.map(|guard| matching(Case::new(inner.clone(), guard), truth(false)));
    let impossible = Expr::raise(builtin::NOT_FOUND, Vec::new(), result.clone(), span);
    Case { pattern: case.pattern, guard, body: matching(Case::new(inner, case.body), impossible) }
}

pub(super) fn refreshed(tables: &mut Tables, mut case: Case) -> Case {
    let mut refresher = Refresher::new(tables);
    refresher.pattern(&mut case.pattern);
    case.guard.iter_mut().chain([&mut case.body]).for_each(|expr| refresher.expr(expr));
    case
}
