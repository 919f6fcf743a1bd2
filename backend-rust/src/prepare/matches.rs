//! Puts every `match`, `try` and `let` with a pattern into the form that [`crate::unit`] states.
//!
//! A case whose or-pattern binds variables is also split in two, if its body is small, so that
//! each half can take its cells apart in place.

use mortise_core::{
    Case, Expr, ExprKind, Map, Pattern, PatternKind, Prim, Refresher, Set, Stmt, Tables, Try, Type,
    VarId,
};

use super::{bind_temporary, replace_statements};

/// The most nodes that splitting one case may add.
const COPY_LIMIT: usize = 400;

pub fn run(tables: &mut Tables, root: &mut Expr, known: &mut Set<VarId>) {
    Normaliser { tables, known, renamed: Map::default() }.expr(root);
}

struct Normaliser<'a> {
    tables: &'a mut Tables,
    known: &'a mut Set<VarId>,
    /// Variables that name a whole subject, and the subject's own variable.
    renamed: Map<VarId, VarId>,
}

impl Normaliser<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        let mut before = Vec::new();
        match &mut expr.kind {
            ExprKind::Var(var, _) => *var = self.renamed.get(var).copied().unwrap_or(*var),
            ExprKind::Match(subject, cases) => {
                self.expr(subject);
                self.subject(subject, cases, &mut before);
                for case in cases {
                    case.guard.iter_mut().for_each(|guard| self.expr(guard));
                    self.expr(&mut case.body);
                }
                return *expr = Expr::block(before, expr.take());
            }
            ExprKind::Try(guarded) => self.guarded(guarded, &expr.ty),
            _ => replace_statements(expr, |stmt, stmts| self.stmt(stmt, stmts)),
        }
        expr.for_each_child_mut(|child| self.expr(child));
    }

    fn stmt(&mut self, mut stmt: Stmt, stmts: &mut Vec<Stmt>) {
        if let Stmt::Let(pattern, value) = &mut stmt
            && value.as_var().is_none()
            && !is_plain(pattern)
        {
            bind_temporary(self.tables, value, "value", stmts);
        }
        stmts.push(stmt);
    }

    fn subject(&mut self, subject: &mut Expr, cases: &mut Vec<Case>, before: &mut Vec<Stmt>) {
        let by_columns = matches!(subject.kind, ExprKind::Tuple(_));
        *cases = std::mem::take(cases)
            .into_iter()
            .flat_map(|case| self.split(case, by_columns))
            .collect();
        let is_row =
            |case: &Case| matches!(case.pattern.kind, PatternKind::Tuple(_) | PatternKind::Wild);
        match &mut subject.kind {
            ExprKind::Tuple(parts) if cases.iter().all(is_row) => {
                for part in parts.iter_mut().rev().filter(|part| part.as_var().is_none()) {
                    bind_temporary(self.tables, part, "value", before);
                }
                for case in cases {
                    if let PatternKind::Tuple(patterns) = &mut case.pattern.kind {
                        patterns
                            .iter_mut()
                            .zip(&*parts)
                            .for_each(|(pattern, part)| self.rename(pattern, part));
                    }
                }
            }
            _ => {
                if subject.as_var().is_none() {
                    let named = cases.iter().find_map(|case| case.pattern.as_var());
                    let hint = named.map_or("value", |var| self.tables[var].name.as_str());
                    bind_temporary(self.tables, subject, hint, before);
                }
                cases.iter_mut().for_each(|case| self.rename(&mut case.pattern, subject));
            }
        }
    }

    /// Removes the variables that stand for all of `subject`.
    fn rename(&mut self, pattern: &mut Pattern, subject: &Expr) {
        let Some(whole) = subject.as_var() else { return };
        let (var, rest) = match &mut pattern.kind {
            PatternKind::Var(var) => (*var, PatternKind::Wild),
            PatternKind::Alias(inner, var) => {
                (*var, std::mem::replace(&mut inner.kind, PatternKind::Wild))
            }
            _ => return,
        };
        self.renamed.insert(var, whole);
        pattern.kind = rest;
        self.rename(pattern, subject);
    }

    /// A guard that fails does not try another alternative, so a guarded case stays whole.
    fn split(&mut self, case: Case, by_columns: bool) -> Vec<Case> {
        let outermost = by_columns && matches!(case.pattern.kind, PatternKind::Or(_));
        let count = count_alternatives(&case.pattern, outermost);
        if count == 1 || case.guard.is_some() || count.saturating_mul(size(&case.body)) > COPY_LIMIT
        {
            return vec![case];
        }
        let copy = |mut pattern: Pattern| {
            let mut refresher = Refresher::new(self.tables);
            refresher.pattern(&mut pattern);
            let body = refresher.copy(&case.body);
            for (old, new) in refresher.vars {
                if self.known.contains(&old) {
                    self.known.insert(new);
                }
            }
            Case::new(pattern, body)
        };
        alternatives(&case.pattern, outermost).into_iter().map(copy).collect()
    }

    fn guarded(&mut self, guarded: &mut Try, ty: &Type) {
        let span = guarded.body.span;
        let mut cases = std::mem::take(&mut guarded.cases);
        if cases.is_empty() {
            let value = self.tables.temporary("value", ty.clone());
            cases.push(Case::new(
                Pattern::var(self.tables, value),
                Expr::var(self.tables, value, span),
            ));
        }
        guarded.cases = vec![self.one_case(cases, &guarded.body.ty, "value", ty)];
        let mut handlers = std::mem::take(&mut guarded.handlers);
        if !handlers.iter().any(catches_all) {
            let other = self.tables.temporary("exn", Type::exn());
            let raise = Expr::prim(
                Prim::Raise,
                vec![Expr::var(self.tables, other, span)],
                ty.clone(),
                span,
            );
            handlers.push(Case::new(Pattern::var(self.tables, other), raise));
        }
        guarded.handlers = vec![self.one_case(handlers, &Type::exn(), "exn", ty)];
    }

    fn one_case(&mut self, mut cases: Vec<Case>, subject: &Type, hint: &str, ty: &Type) -> Case {
        if cases.first().is_some_and(catches_all) {
            return cases.swap_remove(0);
        }
        let var = self.tables.temporary(hint, subject.clone());
        let span = cases[0].body.span;
        let inner = ExprKind::Match(Box::new(Expr::var(self.tables, var, span)), cases);
        Case::new(Pattern::var(self.tables, var), Expr::new(inner, ty.clone(), span))
    }
}

fn catches_all(case: &Case) -> bool {
    case.guard.is_none() && matches!(case.pattern.kind, PatternKind::Var(_) | PatternKind::Wild)
}

/// Whether `pattern` is a nest of tuples around variables, which Rust's `let` takes as it is.
pub fn is_plain(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Var(_)
        | PatternKind::Wild
        | PatternKind::Literal(mortise_core::Literal::Unit) => true,
        PatternKind::Tuple(parts) => parts.iter().all(is_plain),
        _ => false,
    }
}

fn size(expr: &Expr) -> usize {
    fn add(expr: &Expr, total: &mut usize) {
        *total += 1;
        if *total <= COPY_LIMIT {
            expr.for_each_child(|child| add(child, total));
        }
    }
    let mut total = 0;
    add(expr, &mut total);
    total
}

fn splits(pattern: &Pattern, forced: bool) -> Option<&[Pattern]> {
    match &pattern.kind {
        PatternKind::Or(all) if forced || !pattern.binders().is_empty() => Some(all),
        _ => None,
    }
}

fn count_alternatives(pattern: &Pattern, forced: bool) -> usize {
    if let Some(all) = splits(pattern, forced) {
        return all.iter().fold(0, |sum, one| sum.saturating_add(count_alternatives(one, forced)));
    }
    let mut product: usize = 1;
    pattern
        .for_each_child(|child| product = product.saturating_mul(count_alternatives(child, false)));
    product
}

/// Patterns without binding or-patterns that, tried in order, match as `pattern` does.
fn alternatives(pattern: &Pattern, forced: bool) -> Vec<Pattern> {
    if let Some(all) = splits(pattern, forced) {
        return all.iter().flat_map(|one| alternatives(one, forced)).collect();
    }
    let mut found = vec![pattern.clone()];
    let mut index = 0;
    pattern.for_each_child(|child| {
        if count_alternatives(child, false) > 1 {
            let choices = alternatives(child, false);
            let with = |whole: &Pattern, choice: &Pattern| {
                let (mut whole, mut at) = (whole.clone(), 0);
                whole.for_each_child_mut(|part| {
                    if at == index {
                        *part = choice.clone();
                    }
                    at += 1;
                });
                whole
            };
            found = found
                .iter()
                .flat_map(|whole| choices.iter().map(|choice| with(whole, choice)))
                .collect();
        }
        index += 1;
    });
    found
}
