//! Statements: `let`, `let rec`, and the signatures that some of them need.

use mortise_core::{Expr, ExprKind, Pattern, Stmt, TyVar, Type, TypeKind, VarId, builtin};

use super::Translator;

use super::types::TypeScope;
use crate::Dialect;
use crate::annotate::mentions;
use crate::names::Kind;
use crate::syntax::{Binding, Definition, Term, Ty};

impl Translator<'_> {
    pub(super) fn block(&mut self, stmts: &[Stmt], result: &Expr) -> Term {
        self.scoped(|this| {
            let definitions = stmts.iter().map(|stmt| this.definition(stmt, Kind::Local)).collect();
            Term::block(definitions, this.term(result))
        })
    }

    /// Brings what `stmt` binds into scope, as a local or as a member of the current module.
    pub(super) fn definition(&mut self, stmt: &Stmt, kind: Kind) -> Definition {
        match stmt {
            Stmt::Do(value) if value.ty.is(builtin::UNIT) => Definition::Do(self.term(value)),
            Stmt::Do(value) if kind == Kind::Local => Definition::Do(self.unit_term(value)),
            Stmt::Do(value) => Definition::bind(Term::text("_"), self.term(value)),
            Stmt::Let(pattern, value) => {
                Definition::Let("let", vec![self.binding(pattern, value, kind)])
            }
            Stmt::LetRec(bindings) => self.recursive(bindings, kind),
            Stmt::Extension(ctor) => self.extension(*ctor, kind),
            Stmt::Declare(cell, failure) => {
                Definition::Let("let%declare", vec![self.variable(*cell, failure, kind)])
            }
            Stmt::Define(cell, value) => {
                let (pattern, value) = (Term::Name(self.var_path(*cell)), self.term(value));
                Definition::Let("let%define", vec![Binding { pattern, ty: None, value }])
            }
        }
    }

    /// Evaluates `expr` and discards its value.
    pub(super) fn unit_term(&mut self, expr: &Expr) -> Term {
        let term = self.term(expr);
        if expr.ty.is(builtin::UNIT) { term } else { self.host("ignore").call([term]) }
    }

    pub(super) fn binding(&mut self, pattern: &Pattern, value: &Expr, kind: Kind) -> Binding {
        if let Some(var) = pattern.as_var() {
            return self.variable(var, value, kind);
        }
        let mut params = Vec::new();
        pattern.for_each_binder(&mut |var| params.extend(&self.tables[var].scheme.params));
        let value = self.polymorphic(&params, value);
        Binding { pattern: self.bind(pattern, kind), ty: None, value }
    }

    fn variable(&mut self, var: VarId, value: &Expr, kind: Kind) -> Binding {
        let (ty, term) = self.signed_value(var, value, kind);
        self.declare_vars(&[var], kind);
        self.note_arity(var, value);
        Binding { pattern: Term::Name(self.vars[&var].into()), ty, value: term }
    }

    fn recursive(&mut self, bindings: &[(VarId, Expr)], kind: Kind) -> Definition {
        let vars: Vec<VarId> = bindings.iter().map(|&(var, _)| var).collect();
        self.declare_vars(&vars, kind);
        bindings.iter().for_each(|(var, value)| self.note_arity(*var, value));
        let mut binding = |(var, value): &(VarId, Expr)| {
            let (ty, value) = self.signed_value(*var, value, kind);
            Binding { pattern: Term::Name(self.vars[var].into()), ty, value }
        };
        let printed = bindings.iter().map(&mut binding).collect();
        for (var, _) in bindings.iter().filter(|(_, value)| !value.is_lambda()) {
            self.names.forget_uses(self.vars[var]);
        }
        let marked = vars.iter().any(|&var| self.tables[var].tail_mod_cons);
        let keyword = if marked && self.dialect != Dialect::OCaml {
            "let[@tail_mod_cons] rec"
        } else {
            "let rec"
        };
        Definition::Let(keyword, printed)
    }

    /// The value of a `let`-bound variable, and its type if that must be written.
    fn signed_value(&mut self, var: VarId, value: &Expr, kind: Kind) -> (Option<Ty>, Term) {
        let scheme = &self.tables[var].scheme;
        if self.dialect == Dialect::Core {
            return (Some(self.scheme(scheme, &mut TypeScope::named())), self.term(value));
        }
        if self.annotations.ungeneralised.contains(&var) {
            let term = self.polymorphic(&scheme.params, value);
            let is_cast = matches!(&value.kind, ExprKind::Cast(inner) if inner.ty != value.ty);
            return (None, if is_cast { term } else { self.cast(term) });
        }
        if self.any_rigid(&scheme.params) {
            return self.with_abstract_types(&scheme.params, |this, names| {
                let ty = Ty::Abstract(names, Box::new(this.annotation(&scheme.ty)));
                (Some(ty), this.expected_term(value))
            });
        }
        if !self.shows_type(var) {
            return (None, self.term(value));
        }
        // A named variable belongs to the whole top-level item, so a local one cannot use it.
        let mut vars = Vec::new();
        scheme.ty.collect_vars(&mut vars);
        let nameable = kind != Kind::Local
            && value.is_lambda()
            && vars.iter().all(|var| scheme.params.contains(var));
        let mut scope = if nameable { TypeScope::named() } else { TypeScope::inferred() };
        (Some(self.ty(&scheme.ty, &mut scope)), self.expected_term(value))
    }

    /// A value that is polymorphic in `params`, where no signature can be written.
    pub(super) fn polymorphic(&mut self, params: &[TyVar], value: &Expr) -> Term {
        let mut rigid: Vec<TyVar> =
            params.iter().copied().filter(|&param| self.any_rigid(&[param])).collect();
        rigid.sort_unstable();
        rigid.dedup();
        if rigid.is_empty() {
            return self.term(value);
        }
        self.with_abstract_types(&rigid, |this, names| {
            let body = this.expected_term(value).typed(this.annotation(&value.ty));
            Term::Binder("fun", vec![Term::NewTypes(names).into()], Box::new(body))
        })
    }

    fn any_rigid(&self, params: &[TyVar]) -> bool {
        params.iter().any(|param| self.annotations.rigid.contains(param))
    }

    /// Translates `expr`, whose type is written around it.
    pub(super) fn expected_term(&mut self, expr: &Expr) -> Term {
        self.expected.insert(expr);
        self.term(expr)
    }

    pub(super) fn shows_type(&self, var: VarId) -> bool {
        self.dialect == Dialect::Core
            || self.annotations.binders.contains(&var)
            || self.is_linear_function(&self.tables[var].scheme.ty)
    }

    /// Whether `ty` has a `-o`, which is never inferred.
    pub(super) fn is_linear_function(&self, ty: &Type) -> bool {
        let linear = |part: &Type| matches!(part.kind(), TypeKind::Arrow(arrow) if arrow.linear);
        self.dialect == Dialect::Mortise && mentions(ty, &linear)
    }
}
