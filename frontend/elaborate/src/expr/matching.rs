//! `match`.
//!
//! OCaml generalises the type of what is matched, as for a `let`. In Core only a `let` binds
//! polymorphic variables. Nearly always one instance serves the whole `match`; otherwise the
//! subject is named by a `let`, and each polymorphic variable is taken from it by another.

use mortise_core::effects::{Purity, purity};
use mortise_core::{
    Case, Expr, ExprKind, Map, Pattern, PatternKind, Scheme, Span, Stmt, Substitution, Try, TyVar,
    Type, VarId, builtin, substitution,
};
use mortise_typing::typed;

use crate::Elaborator;
use crate::retype::{retype, retype_node};
use crate::types::variables_of;

impl Elaborator<'_> {
    pub(super) fn matching(&mut self, matching: &typed::Match, ty: Type, span: Span) -> Expr {
        let mark = self.open.type_vars.len();
        self.generalising(&matching.generics, |this| this.ty(matching.scrutinee.ty));
        let generics = self.open.type_vars[mark..].to_vec();
        let subject = self.expr(&matching.scrutinee);
        self.open.type_vars.truncate(mark);
        let mut cases = self.cases(&matching.cases, &subject.ty, &ty);
        if matching.partial {
            cases.push(self.failing_case(subject.ty.clone(), ty.clone(), span));
        }
        let mut stmts = Vec::new();
        let kind = if matching.handlers.is_empty() {
            ExprKind::Match(Box::new(self.left_to_right(subject, &mut stmts)), cases)
        } else {
            let handlers = self.cases(&matching.handlers, &Type::exn(), &ty);
            ExprKind::Try(Box::new(Try { body: subject, cases, handlers }))
        };
        let mut whole = Expr::new(kind, ty, span);
        if !generics.is_empty() {
            match self.sole_instance(&whole, &generics) {
                Some(types) => self.specialise(&mut stmts, &mut whole, &generics, &types),
                None => self.name_subject(&mut stmts, &mut whole, generics),
            }
        }
        Expr::block(stmts, whole)
    }

    /// OCaml evaluates a tuple that is matched at once from its first component to its last.
    pub(super) fn left_to_right(&mut self, mut subject: Expr, stmts: &mut Vec<Stmt>) -> Expr {
        if let ExprKind::Tuple(parts) = &mut subject.kind {
            self.first_to_last("subject", parts, stmts);
        }
        subject
    }

    /// Names in `stmts` those of `parts` that Core would otherwise evaluate too late.
    pub(super) fn first_to_last(&mut self, hint: &str, parts: &mut [Expr], stmts: &mut Vec<Stmt>) {
        let purities: Vec<Purity> = parts.iter().map(|part| purity(&self.tables, part)).collect();
        let last = purities.iter().rposition(|&purity| purity != Purity::Pure).unwrap_or(0);
        if purities.contains(&Purity::Acts) {
            let earlier = parts.iter_mut().zip(purities).take(last);
            for (part, _) in earlier.filter(|it| it.1 != Purity::Pure) {
                *part = self.atom(hint, part.take(), stmts);
            }
        }
    }

    pub(super) fn failing_case(&mut self, subject: Type, result: Type, span: Span) -> Case {
        Case::new(
            Pattern::wild(subject),
            self.located_failure(builtin::MATCH_FAILURE, result, span),
        )
    }

    /// The one type at which the cases use each of `generics`, if there is one that is in scope.
    fn sole_instance(&self, whole: &Expr, generics: &[TyVar]) -> Option<Substitution> {
        let mut polymorphic: Vec<VarId> = Vec::new();
        whole.for_each_binder(&self.tables, &mut |var| polymorphic.push(var));
        polymorphic.retain(|&var| !self.tables[var].scheme.params.is_empty());
        let (mut found, mut agree) = (Substitution::default(), true);
        if !polymorphic.is_empty() {
            whole.walk(&mut |node| match &node.kind {
                ExprKind::Var(var, args) if polymorphic.contains(var) => {
                    for (param, arg) in self.tables[*var].scheme.params.iter().zip(args) {
                        agree &= !generics.contains(param)
                            || found.entry(*param).or_insert_with(|| arg.clone()) == arg;
                    }
                }
                _ => {}
            });
            for code in self.staging.spliced_code(whole) {
                code.walk(&mut |node| {
                    agree &= !node.as_var().is_some_and(|var| polymorphic.contains(&var))
                });
            }
        }
        agree &= variables_of(found.values()).iter().all(|var| self.open.type_vars.contains(var));
        generics.iter().for_each(|&var| _ = found.entry(var).or_insert_with(Type::unit));
        agree.then_some(found)
    }

    fn specialise(
        &mut self,
        stmts: &mut Vec<Stmt>,
        whole: &mut Expr,
        generics: &[TyVar],
        types: &Substitution,
    ) {
        let mut dropped: Map<VarId, Vec<TyVar>> = Map::default();
        whole.for_each_binder(&self.tables, &mut |var| {
            let params = &self.tables[var].scheme.params;
            if params.iter().any(|param| generics.contains(param)) {
                dropped.insert(var, params.clone());
            }
        });
        dropped.keys().for_each(|&var| {
            self.tables[var].scheme.params.retain(|param| !generics.contains(param))
        });
        if !dropped.is_empty() {
            whole.rewrite(&mut |node| {
                if let ExprKind::Var(var, args) = &mut node.kind
                    && let Some(params) = dropped.get(var)
                {
                    let mut params = params.iter();
                    args.retain(|_| params.next().is_some_and(|param| !generics.contains(param)));
                }
            });
        }
        // The generalised variables occur only in the subject and the patterns.
        let change = &mut |ty: &Type| ty.substitute(types);
        let mut before = Expr::block(std::mem::take(stmts), Expr::unit(whole.span));
        retype(&mut self.tables, &mut before, change);
        self.staging.instantiate_splices(&mut self.tables, &before, types);
        if let ExprKind::Block(retyped, _) = before.kind {
            *stmts = retyped;
        }
        retype_node(&mut self.tables, whole, change);
        if let Some((subject, _)) = subject_and_cases(whole) {
            retype(&mut self.tables, subject, change);
            self.staging.instantiate_splices(&mut self.tables, subject, types);
        }
    }

    fn name_subject(&mut self, stmts: &mut Vec<Stmt>, whole: &mut Expr, generics: Vec<TyVar>) {
        let (ty, span, is_guarded) =
            (whole.ty.clone(), whole.span, matches!(whole.kind, ExprKind::Try(_)));
        let Some((subject, cases)) = subject_and_cases(whole) else { return };
        let named = self.tables.temporary("subject", subject.ty.clone());
        self.tables[named].scheme.params.clone_from(&generics);
        let units = vec![Type::unit(); generics.len()];
        let ground = substitution(&generics, &units);
        let mut cases = std::mem::take(cases);
        cases.iter_mut().for_each(|case| self.take_from_subject(case, named, &ground));
        let instance = Expr::instance(&self.tables, named, units, span);
        let inner = Expr::new(ExprKind::Match(Box::new(instance), cases), ty, span);
        let subject = Expr::block(std::mem::take(stmts), subject.take());
        match subject_and_cases(whole).filter(|_| is_guarded) {
            Some((body, cases)) => {
                (*body, *cases) =
                    (subject, vec![Case::new(Pattern::var(&self.tables, named), inner)])
            }
            None => (*stmts, *whole) = (vec![Stmt::bind(&self.tables, named, subject)], inner),
        }
    }

    /// Moves the polymorphic variables of `case` out of its pattern, into `let`s of their own.
    fn take_from_subject(&mut self, case: &mut Case, subject: VarId, ground: &Substitution) {
        let is_polymorphic =
            |scheme: &Scheme| scheme.params.iter().any(|param| ground.contains_key(param));
        let (taken, kept): (Vec<VarId>, Vec<VarId>) = case
            .pattern
            .binders()
            .into_iter()
            .partition(|&var| is_polymorphic(&self.tables[var].scheme));
        let take = |&var: &VarId| {
            let (Scheme { params, ty }, span) =
                (self.tables[var].scheme.clone(), case.pattern.span);
            let mut others = ground.clone();
            others.retain(|generic, _| !params.contains(generic));
            let part = self.tables.temporary("part", ty.clone());
            let mut pattern = case.pattern.clone();
            keep_binders(&mut pattern, &|bound| (bound == var).then_some(part), &others);
            let args = self.tables[subject]
                .scheme
                .params
                .iter()
                .map(|&it| Type::var(it).substitute(&others));
            let subject = Expr::instance(&self.tables, subject, args.collect(), span);
            let part = Expr::var(&self.tables, part, span);
            let value = self.binding_around(pattern, subject, true, part, ty, span);
            Stmt::bind(&self.tables, var, value)
        };
        let stmts: Vec<Stmt> = taken.iter().map(take).collect();
        keep_binders(&mut case.pattern, &|bound| kept.contains(&bound).then_some(bound), ground);
        case.guard = case.guard.take().map(|guard| self.after_copy_of(&stmts, guard));
        case.body = Expr::block(stmts, case.body.take());
    }
}

fn subject_and_cases(whole: &mut Expr) -> Option<(&mut Expr, &mut Vec<Case>)> {
    match &mut whole.kind {
        ExprKind::Match(subject, cases) => Some((subject, cases)),
        ExprKind::Try(guarded) => Some((&mut guarded.body, &mut guarded.cases)),
        _ => None,
    }
}

/// Renames or drops each variable of `pattern`, and substitutes `types`.
pub(super) fn keep_binders(
    pattern: &mut Pattern,
    kept: &dyn Fn(VarId) -> Option<VarId>,
    types: &Substitution,
) {
    pattern.ty = pattern.ty.substitute(types);
    pattern.for_each_child_mut(|child| keep_binders(child, kept, types));
    pattern.kind = match std::mem::replace(&mut pattern.kind, PatternKind::Wild) {
        PatternKind::Var(var) => kept(var).map_or(PatternKind::Wild, PatternKind::Var),
        PatternKind::Alias(inner, var) => match kept(var) {
            Some(var) => PatternKind::Alias(inner, var),
            None => inner.kind,
        },
        other => other,
    };
}
