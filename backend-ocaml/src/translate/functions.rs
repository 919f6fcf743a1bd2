//! Functions and calls, with their labels.
//!
//! Core's parameters are variables. Where the front end made one up only to match it or to give
//! it a default, the pattern or the default goes back into the parameter list.

use mortise_core::effects::{Purity, pattern_purity};
use mortise_core::{
    Case, Expr, ExprKind, Label, Pattern, PatternKind, Stmt, Type, VarId, builtin,
};

use super::Translator;
use crate::annotate::{opens_types, refines};
use crate::names::Kind;
use crate::syntax::{Argument, Term};
use crate::{Dialect, spelling};

/// What is left of a function's body.
#[derive(Clone, Copy)]
struct Body<'e> {
    stmts: &'e [Stmt],
    result: &'e Expr,
}

impl<'e> Body<'e> {
    fn of(expr: &'e Expr) -> Body<'e> {
        match &expr.kind {
            ExprKind::Block(stmts, result) => Body { stmts, result },
            _ => Body { stmts: &[], result: expr },
        }
    }

    /// The pattern and value of the `let`, or the match of one case, that the body starts with.
    fn first_binding(self) -> Option<(&'e Pattern, &'e Expr, Body<'e>)> {
        match (self.stmts, &self.result.kind) {
            ([Stmt::Let(pattern, value)], _) => Some((pattern, value, Body::of(self.result))),
            ([Stmt::Let(pattern, value), stmts @ ..], _) => Some((pattern, value, Body { stmts, ..self })),
            ([], ExprKind::Match(subject, cases)) => match &cases[..] {
                [Case { pattern, guard: None, body }] => Some((pattern, subject, Body::of(body))),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The labels of a function type, and then no label for ever.
fn labels(ty: &Type) -> impl Iterator<Item = Label> {
    let arrows = std::iter::successors(ty.as_arrow(), |arrow| arrow.result.as_arrow());
    arrows.map(|arrow| arrow.label).chain(std::iter::repeat(Label::None))
}

/// The default, if `value` is `match option with Some x -> x | None -> default`.
fn default_of(value: &Expr, option: VarId) -> Option<&Expr> {
    let ExprKind::Match(subject, cases) = &value.kind else { return None };
    let is_given = |case: &Case| match &case.pattern.kind {
        PatternKind::Construct { ctor: builtin::SOME, args, .. } => {
            args[0].as_var().is_some_and(|var| case.body.as_var() == Some(var))
        }
        _ => false,
    };
    match &cases[..] {
        _ if subject.as_var() != Some(option) || cases.iter().any(|case| case.guard.is_some()) => None,
        [given, absent] if is_given(given) && absent.pattern.binders().is_empty() => Some(&absent.body),
        [absent, given] if is_given(given) && matches!(absent.pattern.kind, PatternKind::Construct { ctor: builtin::NONE, .. }) => Some(&absent.body),
        _ => None,
    }
}

impl Translator<'_> {
    /// If the function is `signed`, its type is written around it.
    pub(super) fn function(&mut self, ty: &Type, params: &[VarId], body: &Expr, signed: bool) -> Term {
        if signed && self.dialect != Dialect::Core {
            self.signed.extend(params);
        }
        self.scoped(|this| {
            let mut body = Body::of(body);
            let mut printed = Vec::new();
            for (index, (&param, label)) in params.iter().zip(labels(ty)).enumerate() {
                let last = index + 1 == params.len();
                if last && label == Label::None && let Some(cases) = this.own_cases(param, body, signed) {
                    this.expect(signed, cases.iter().map(|case| &case.body));
                    let function = Term::Function(this.cases(cases));
                    return if index == 0 { function } else { Term::Binder("fun", printed, Box::new(function)) };
                }
                printed.push(Argument { label, value: this.parameter(param, label, last, &mut body) });
            }
            this.expect(signed, [body.result]);
            Term::Binder("fun", printed, Box::new(this.block(body.stmts, body.result)))
        })
    }

    /// The cases of a body that is all a match on `param`, if they can follow `function`.
    fn own_cases<'e>(&self, param: VarId, body: Body<'e>, signed: bool) -> Option<&'e [Case]> {
        let ExprKind::Match(subject, cases) = &body.result.kind else { return None };
        let needs_types = || {
            self.shows_type(param) || cases.iter().any(|case| refines(self.tables, &case.pattern))
        };
        let suits = body.stmts.is_empty()
            && subject.as_var() == Some(param)
            && self.is_temporary(param, 1)
            && cases.len() > 1
            && (signed || !needs_types());
        suits.then_some(cases)
    }

    fn parameter(&mut self, param: VarId, label: Label, last: bool, body: &mut Body) -> Term {
        let ty = &self.tables[param].scheme.ty;
        let signed = self.signed.contains(&param);
        let typed = |this: &mut Self, term: Term| match this.shows_type(param) && !signed {
            true => term.typed(this.annotation(ty)),
            false => term,
        };
        if self.is_temporary(param, 0) {
            return typed(self, Term::text(if ty.is(builtin::UNIT) { "()" } else { "_" }));
        }
        if self.is_temporary(param, 1)
            && let Some((pattern, value, rest)) = body.first_binding()
            && (last || pattern_purity(self.tables, pattern) == Purity::Pure)
            && (signed || !refines(self.tables, pattern))
            && pattern.binders().iter().all(|&var| self.is_monomorphic(var, pattern))
        {
            if value.as_var() == Some(param) {
                *body = rest;
                let pattern = self.bind(pattern, Kind::Local);
                return typed(self, pattern);
            }
            if let (Label::Optional(_), Some(default)) = (label, default_of(value, param))
                && !opens_types(self.tables, pattern)
            {
                *body = rest;
                let default = self.term(default);
                return Term::Default(Box::new([self.bind(pattern, Kind::Local), default]));
            }
        }
        self.declare_vars(&[param], Kind::Local);
        typed(self, Term::Name(self.vars[&param].into()))
    }

    /// Whether `var` keeps its scheme if `pattern` becomes a parameter, as a polymorphic field does.
    fn is_monomorphic(&self, var: VarId, pattern: &Pattern) -> bool {
        self.tables[var].scheme.params.is_empty() || matches!(pattern.kind, PatternKind::Record(_))
    }

    pub(super) fn note_arity(&mut self, var: VarId, value: &Expr) {
        if let ExprKind::Lambda(params, _) = &value.kind {
            self.arities.insert(var, params.len());
        }
    }

    pub(super) fn call(&mut self, callee: &Expr, args: &[Expr]) -> Term {
        let function = self.term(callee);
        let declared = self.declared_parameters(callee);
        let labels: Vec<Label> = labels(&callee.ty).take(args.len()).collect();
        let known = callee.as_var().and_then(|var| self.arities.get(&var)).map_or(declared.len(), |&arity| arity);
        let last_positional = labels.iter().take(known).rposition(|&label| label == Label::None);
        let mut printed = Vec::new();
        for (index, (arg, &label)) in args.iter().zip(&labels).enumerate() {
            let plain = index < known && self.dialect != Dialect::Core;
            printed.push(match (label, &arg.kind) {
                (Label::Optional(_), ExprKind::Construct(builtin::NONE, _))
                    if plain && Some(index) < last_positional => continue,
                (Label::Optional(name), ExprKind::Construct(builtin::SOME, given)) if plain => {
                    Argument { label: Label::Named(name), value: self.term(&given[0]) }
                }
                (_, ExprKind::Format(text, _)) if declared.get(index).is_some_and(|ty| ty.as_data().is_some()) => {
                    Argument { label, value: Term::Text(spelling::string(text)) }
                }
                _ => Argument { label, value: self.term(arg) },
            });
        }
        Term::Apply(Box::new(function), printed)
    }

    /// The parameter types that the standard library declares for `callee`, if it is its function.
    fn declared_parameters(&self, callee: &Expr) -> Vec<Type> {
        let provided = callee.as_var().filter(|&var| self.dialect.provides_var(self.tables, var));
        let first = provided.and_then(|var| self.tables[var].scheme.ty.as_arrow());
        let arrows = std::iter::successors(first, |arrow| arrow.result.as_arrow());
        arrows.map(|arrow| arrow.param.clone()).collect()
    }
}
