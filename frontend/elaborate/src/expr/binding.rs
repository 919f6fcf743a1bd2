//! `let`, in expressions and in structures.

use mortise_core::{
    Expr, ExprKind, Map, Pattern, PatternKind, Refresher, Set, Span, Stmt, TyVar, Type, VarId,
};
use mortise_typing::typed::{self, Binding, Let, Statement};

use super::matching::keep_binders;
use crate::context::{Place, block_of};
use crate::{Elaborator, Inferred};

/// A `let` whose pattern can fail. What follows it goes inside a `match`.
struct Refutable {
    before: Vec<Stmt>,
    pattern: Pattern,
    value: Expr,
    failure: Span,
}

impl Elaborator<'_> {
    pub(super) fn statements(
        &mut self,
        statements: &[Statement],
        result: &typed::Expr,
        ty: Type,
    ) -> Expr {
        let mut refutable = Vec::new();
        let (stmts, result) = self.scoped(|this| {
            this.collecting(|this| {
                statements.iter().for_each(|statement| this.statement(statement, &mut refutable));
                this.expr(result)
            })
        });
        refutable.into_iter().rfold(block_of(stmts, result, ty.clone()), |rest, binding| {
            let Refutable { before, pattern, value, failure } = binding;
            block_of(
                before,
                self.binding_around(pattern, value, true, rest, ty.clone(), failure),
                ty.clone(),
            )
        })
    }

    fn statement(&mut self, statement: &Statement, refutable: &mut Vec<Refutable>) {
        match statement {
            Statement::Expr(expr) => {
                let value = self.expr(expr);
                self.emit(Stmt::Do(value));
            }
            Statement::Item(item) => self.within(self.at.anonymous(), |this| this.item(item, None)),
            Statement::Let(group) if group.recursive => self.recursive_definitions(&group.bindings),
            Statement::Let(group) => {
                for binding in &group.bindings {
                    let (pattern, aliases, mut value) = self.binding(binding);
                    let mut failure = binding.pattern.span;
                    // OCaml reads such a `let` as a `match`.
                    if group.bindings.len() == 1 && has_constructor(&binding.pattern) {
                        let mut stmts = Vec::new();
                        value = self.left_to_right(value, &mut stmts);
                        self.open.stmts.extend(stmts);
                        failure = binding.span;
                    }
                    if !binding.partial && !self.views.has_stand_in(&pattern) {
                        self.emit(Stmt::Let(pattern, value));
                    } else if self.can_become_match(&pattern) {
                        let before = std::mem::take(&mut self.open.stmts);
                        refutable.push(Refutable { before, pattern, value, failure });
                    } else {
                        self.bind_or_fail(pattern, value, failure);
                    }
                    self.open.stmts.extend(aliases);
                }
            }
        }
    }

    /// Only a `let` makes its variables polymorphic, or absorbs NoCode; only a `match` learns from
    /// a GADT.
    fn can_become_match(&self, pattern: &Pattern) -> bool {
        let mut learns = false;
        pattern.walk(&mut |part| {
            learns |= matches!(part.kind, PatternKind::Construct { ctor, .. } if !self.tables[ctor].own_vars.is_empty());
        });
        (learns || !self.checker.has_placeholders)
            && pattern.binders().iter().all(|&var| self.tables[var].scheme.params.is_empty())
    }

    /// A `let` of a structure.
    pub(crate) fn definitions(&mut self, group: &Let) {
        if group.recursive {
            return self.recursive_definitions(&group.bindings);
        }
        for binding in &group.bindings {
            let (pattern, aliases, value) = self.binding(binding);
            if binding.partial || self.views.has_stand_in(&pattern) {
                self.bind_or_fail(pattern, value, binding.pattern.span);
            } else {
                self.emit(Stmt::Let(pattern, value));
            }
            aliases.into_iter().for_each(|stmt| self.emit(stmt));
        }
    }

    fn binding(&mut self, binding: &Binding) -> (Pattern, Vec<Stmt>, Expr) {
        let mark = self.open.type_vars.len();
        let (pattern, aliases) = self.pattern(&binding.pattern, None);
        let value = self.bound_value(binding, pattern.as_var());
        self.end_generalisation(mark, &pattern.binders());
        (pattern, aliases, value)
    }

    fn bound_value(&mut self, binding: &Binding, var: Option<VarId>) -> Expr {
        let Some(var) = var else { return self.scoped(|this| this.expr(&binding.expr)) };
        self.tables[var].tail_mod_cons = binding.tail_mod_cons;
        let definition = self.at.definition.or(Some(self.tables[var].name));
        self.within(Place { definition, ..self.at.clone() }, |this| {
            this.scoped(|this| this.expr(&binding.expr))
        })
    }

    /// The parameters of `vars` leave the scope; existential types stay.
    fn end_generalisation(&mut self, mark: usize, vars: &[VarId]) {
        if self.open.type_vars.len() > mark {
            let params: Set<TyVar> =
                vars.iter().flat_map(|&var| &self.tables[var].scheme.params).copied().collect();
            let mut newer = self.open.type_vars.split_off(mark);
            newer.retain(|var| !params.contains(var));
            self.open.type_vars.extend(newer);
        }
    }

    /// Emits `let (x, y) = match value with pattern -> (x, y) | _ -> raise ..`.
    fn bind_or_fail(&mut self, mut pattern: Pattern, value: Expr, failure: Span) {
        let (outer, span) = (pattern.binders(), pattern.span);
        let copy = |&var: &VarId| {
            (
                var,
                self.tables
                    .temporary(&{ self.tables[var].name }, self.tables[var].scheme.ty.clone()),
            )
        };
        let inner: Map<VarId, VarId> = outer.iter().map(copy).collect();
        keep_binders(&mut pattern, &|var| inner.get(&var).copied(), &Map::default());
        let found = Expr::tuple(
            outer.iter().map(|var| Expr::var(&self.tables, inner[var], span)).collect(),
            span,
        );
        let ty = found.ty.clone();
        let bound = Pattern::tuple(
            outer.iter().map(|&var| Pattern::var(&self.tables, var)).collect(),
            span,
        );
        let value = self.binding_around(pattern, value, true, found, ty, failure);
        self.emit(Stmt::Let(bound, value));
    }

    fn recursive_definitions(&mut self, bindings: &[Binding]) {
        let mark = self.open.type_vars.len();
        let declare = |binding: &Binding| {
            let (pattern, _) = self.pattern(&binding.pattern, None);
            pattern.as_var().unwrap_or_else(|| self.tables.temporary("unused", pattern.ty))
        };
        let vars: Vec<VarId> = bindings.iter().map(declare).collect();
        let define = |(binding, &var)| (var, self.bound_value(binding, Some(var)));
        let mut defined: Vec<(VarId, Expr)> = bindings.iter().zip(&vars).map(define).collect();
        self.end_generalisation(mark, &vars);
        if defined.len() > 1 {
            self.ground_foreign_parameters(&mut defined);
        }
        self.emit(Stmt::LetRec(defined));
    }

    /// One function of a group can call another at a variable that only the other's type has.
    /// Nothing constrains that variable in the caller.
    fn ground_foreign_parameters(&mut self, group: &mut [(VarId, Expr)]) {
        let shared: Set<TyVar> =
            group.iter().flat_map(|it| &self.tables[it.0].scheme.params).copied().collect();
        if shared.is_empty() {
            return;
        }
        for (var, value) in group {
            let mut mentioned = Vec::new();
            value.walk(&mut |node| {
                if let ExprKind::Var(_, args) = &node.kind {
                    args.iter().for_each(|arg| arg.collect_vars(&mut mentioned));
                }
            });
            mentioned
                .retain(|it| shared.contains(it) && !self.tables[*var].scheme.params.contains(it));
            if !mentioned.is_empty() {
                let types = mentioned.into_iter().map(|var| (var, Type::unit())).collect();
                crate::retype::retype(&mut self.tables, value, &mut |ty| ty.substitute(&types));
            }
        }
    }

    /// Runs `translate`, in which those of `generics` that it meets become Core variables.
    pub(super) fn generalising<T>(
        &mut self,
        generics: &[Inferred],
        translate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let generics = generics.iter().map(|&var| self.checker.types.repr(var));
        let new: Vec<Inferred> =
            generics.filter(|&var| self.env.type_var(self.at.frame, var).is_none()).collect();
        self.open.generics.extend(&new);
        let result = translate(self);
        new.iter().for_each(|var| _ = self.open.generics.remove(var));
        result
    }

    /// `guard` after a copy of `stmts`, which the body of its case starts with too.
    pub(super) fn after_copy_of(&mut self, stmts: &[Stmt], guard: Expr) -> Expr {
        if stmts.is_empty() {
            return guard;
        }
        let mut block = Expr::block(stmts.to_vec(), guard);
        // The code of a splice knows the variables by these names, so expansion renames them.
        if self.staging.spliced_code(&block).is_empty() {
            Refresher::new(&mut self.tables).expr(&mut block);
        }
        block
    }
}

fn has_constructor(pattern: &typed::Pattern) -> bool {
    matches!(pattern.kind, typed::PatternKind::Construct { .. } | typed::PatternKind::List(_))
        || pattern.parts().into_iter().any(has_constructor)
}
