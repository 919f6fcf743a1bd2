//! Functions and calls, with their labels.
//!
//! Core's parameters are variables. Where the front end made one up only to match it or to give
//! it a default, the pattern or the default goes back into the parameter list.

use mortise_core::effects::{Purity, pattern_purity};
use mortise_core::{
    Case, Expr, ExprKind, Label, Map, Pattern, PatternKind, Stmt, Type, VarId, builtin, scope,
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
            ([Stmt::Let(pattern, value), stmts @ ..], _) => {
                Some((pattern, value, Body { stmts, ..self }))
            }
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

/// What stands in the place of a parameter.
struct Form<'e> {
    pattern: &'e Pattern,
    default: Option<&'e Expr>,
}

/// The option and the default, if `value` is `match option with Some x -> x | None -> default`.
fn with_default(value: &Expr) -> Option<(&Expr, &Expr)> {
    let ExprKind::Match(option, cases) = &value.kind else { return None };
    let [given @ Case { guard: None, .. }, absent @ Case { guard: None, .. }] = &cases[..] else {
        return None;
    };
    let PatternKind::Construct { ctor: builtin::SOME, args, .. } = &given.pattern.kind else {
        return None;
    };
    let passes_on = args[0].as_var().is_some_and(|var| given.body.as_var() == Some(var));
    (passes_on && absent.pattern.binders().is_empty()).then_some((option, &absent.body))
}

impl Translator<'_> {
    /// If the function is `signed`, its type is written around it.
    pub(super) fn function(
        &mut self,
        ty: &Type,
        params: &[VarId],
        body: &Expr,
        signed: bool,
    ) -> Term {
        if signed && self.dialect != Dialect::Core {
            self.signed.extend(params);
        }
        let mut body = Body::of(body);
        let mut forms = self.parameter_forms(ty, params, &mut body, signed);
        self.scoped(|this| {
            let mut printed = Vec::new();
            for (index, (&param, label)) in params.iter().zip(labels(ty)).enumerate() {
                if index + 1 == params.len()
                    && label == Label::None
                    && let Some(cases) = this.own_cases(param, body, signed)
                {
                    this.expect(signed, cases.iter().map(|case| &case.body));
                    let function = Term::Function(this.cases(cases));
                    return if index == 0 {
                        function
                    } else {
                        Term::Binder("fun", printed, Box::new(function))
                    };
                }
                printed
                    .push(Argument { label, value: this.parameter(param, forms.remove(&param)) });
            }
            this.expect(signed, [body.result]);
            Term::Binder("fun", printed, Box::new(this.block(body.stmts, body.result)))
        })
    }

    /// Takes from the start of `body` the bindings that can be written as parameters.
    fn parameter_forms<'e>(
        &self,
        ty: &Type,
        params: &[VarId],
        body: &mut Body<'e>,
        signed: bool,
    ) -> Map<VarId, Form<'e>> {
        let mut forms = Map::default();
        let mut first_free_default = 0;
        while let Some((pattern, value, rest)) = body.first_binding() {
            let (subject, default) = with_default(value)
                .map_or((value, None), |(option, default)| (option, Some(default)));
            let Some(index) = params.iter().position(|&param| subject.as_var() == Some(param))
            else {
                break;
            };
            let suits = match default {
                // A default sees only the parameters before it, and defaults run in their order.
                Some(default) => {
                    matches!(labels(ty).nth(index), Some(Label::Optional(_)))
                        && index >= std::mem::replace(&mut first_free_default, index + 1)
                        && self.sees_only_earlier(default, &params[index..], &forms)
                        && !opens_types(self.tables, pattern)
                }
                None => {
                    let timeless = pattern_purity(self.tables, pattern) == Purity::Pure;
                    (timeless || index + 1 == params.len() && first_free_default == 0)
                        && (signed || !refines(self.tables, pattern))
                }
            };
            let keeps_schemes =
                pattern.binders().iter().all(|&var| self.is_monomorphic(var, pattern));
            if !(suits && keeps_schemes && self.is_temporary(params[index], 1)) {
                break;
            }
            forms.insert(params[index], Form { pattern, default });
            *body = rest;
        }
        forms
    }

    fn sees_only_earlier(&self, default: &Expr, later: &[VarId], forms: &Map<VarId, Form>) -> bool {
        let bound =
            |param: &VarId| forms.get(param).map_or(vec![*param], |form| form.pattern.binders());
        let later: Vec<VarId> = later.iter().flat_map(bound).collect();
        scope::free_vars(self.tables, default).iter().all(|var| !later.contains(var))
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

    fn parameter(&mut self, param: VarId, form: Option<Form>) -> Term {
        let ty = &self.tables[param].scheme.ty;
        let pattern = match form {
            Some(Form { pattern, default: Some(default) }) => {
                let default = self.term(default);
                return Term::Default(Box::new([self.bind(pattern, Kind::Local), default]));
            }
            Some(Form { pattern, .. }) => self.bind(pattern, Kind::Local),
            None if self.is_temporary(param, 0) => {
                Term::text(if ty.is(builtin::UNIT) { "()" } else { "_" })
            }
            None => {
                self.declare_vars(&[param], Kind::Local);
                Term::Name(self.vars[&param].into())
            }
        };
        if self.shows_type(param) && !self.signed.contains(&param) {
            pattern.typed(self.annotation(ty))
        } else {
            pattern
        }
    }

    /// Whether `var` keeps its scheme if `pattern` becomes a parameter, as a polymorphic field does.
    fn is_monomorphic(&self, var: VarId, pattern: &Pattern) -> bool {
        self.tables[var].scheme.params.is_empty() || matches!(pattern.kind, PatternKind::Record(_))
    }

    /// Whether a function of type `ty` was made up just to pass its parameters on as `args`.
    pub(super) fn only_passes_on(&self, ty: &Type, params: &[VarId], args: &[Expr]) -> bool {
        params.iter().map(|&param| Some(param)).eq(args.iter().map(Expr::as_var))
            && params.iter().all(|&param| self.is_temporary(param, 1) && !self.shows_type(param))
            && labels(ty).take(params.len()).all(|label| label == Label::None)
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
        let known = callee
            .as_var()
            .and_then(|var| self.arities.get(&var))
            .map_or(declared.len(), |&arity| arity);
        let last_positional = labels.iter().take(known).rposition(|&label| label == Label::None);
        let mut printed = Vec::new();
        for (index, (arg, &label)) in args.iter().zip(&labels).enumerate() {
            let plain = index < known && self.dialect != Dialect::Core;
            printed.push(match (label, &arg.kind) {
                (Label::Optional(_), ExprKind::Construct(builtin::NONE, _))
                    if plain && Some(index) < last_positional =>
                {
                    continue;
                }
                (Label::Optional(name), ExprKind::Construct(builtin::SOME, given)) if plain => {
                    Argument { label: Label::Named(name), value: self.term(&given[0]) }
                }
                (_, ExprKind::Format(text, _))
                    if declared.get(index).is_some_and(|ty| ty.as_data().is_some()) =>
                {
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
