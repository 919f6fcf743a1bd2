//! Copies a higher-order function for the functions that a call gives it.
//!
//! ```text
//! List.map (fun x -> x + n) xs
//!     ==>  let f x = x + n in  let rec map = function .. f x .. map rest in  map xs
//! ```
//!
//! A copy is defined at a *site*: just before the call, or as far out as the functions and types
//! that it is made for allow. Calls for the same functions and types share one copy there, the
//! copy's own recursive calls among them.

use std::rc::Rc;

use mortise_core::{Expr, ExprKind, Map, ModulePath, Stmt, TyVar, Type, VarId};

use super::calls::{Call, MODERATE};
use super::functions::{Function, Template};
use super::{Fact, Simplifier};
use crate::Pass;
use crate::shape::{as_lambda, plainly_equal};

/// A variable at some types.
type Instance = (VarId, Vec<Type>);

/// What a copy is made for: a function, and for each parameter the function in it, if known.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Purpose {
    function: Instance,
    arguments: Vec<Option<Instance>>,
}

#[derive(Default)]
pub(super) struct Site {
    /// The functions born by this time are in scope here, and so are these type variables.
    pub opened: u32,
    type_vars: Vec<TyVar>,
    pub definitions: Vec<Stmt>,
    copies: Map<Purpose, VarId>,
    /// As in Tarjan's search: the copies whose `let rec` is not complete, and the first of them
    /// that the copy in progress has mentioned.
    unfinished: Vec<(VarId, Option<Expr>)>,
    first_mentioned: Option<usize>,
}

fn instance(expr: &Expr) -> Option<Instance> {
    match &expr.kind {
        ExprKind::Var(var, types) => Some((*var, types.clone())),
        _ => None,
    }
}

impl Simplifier<'_> {
    /// Inlines or specialises `call`, which passes a known function or format where it matters.
    pub(super) fn call_with_known_arguments(
        &mut self,
        function: &Rc<Function>,
        template: &Template,
        mut call: Call,
    ) -> Expr {
        let mut before = Vec::new();
        self.name_after_parameters(template, &mut call.args, &mut before);
        let Some(purpose) = self.purpose(function, &call) else {
            return Expr::block(before, call.into_expr());
        };
        let mut type_vars = Vec::new();
        let instances = || purpose.arguments.iter().flatten().chain([&purpose.function]);
        instances().flat_map(|(_, types)| types).for_each(|ty| ty.collect_vars(&mut type_vars));
        let youngest = instances().map(|(var, _)| self.birth(*var)).max().unwrap_or(0);
        let has_all = |site: &Site| {
            youngest <= site.opened && type_vars.iter().all(|var| site.type_vars.contains(var))
        };
        let outer = self.sites.iter().position(has_all);
        self.sites.push(Site { opened: self.clock, type_vars, ..Site::default() });
        let result = if self.can_inline(template, MODERATE) {
            self.inline(template, call)
        } else {
            self.specialise(outer.unwrap_or(self.sites.len() - 1), purpose, template, call)
        };
        before.extend(self.sites.pop().into_iter().flat_map(|site| site.definitions));
        self.has_expanded = true;
        Expr::block(before, result)
    }

    fn name_after_parameters(
        &mut self,
        template: &Template,
        args: &mut [Expr],
        out: &mut Vec<Stmt>,
    ) {
        let params = as_lambda(&template.lambda).map_or(&[][..], |(params, _)| params);
        for (index, arg) in args.iter_mut().enumerate().rev() {
            let hint = params.get(index).map_or("value", |&param| self.tables[param].name.as_str());
            self.name(arg, hint, out);
        }
    }

    fn birth(&self, var: VarId) -> u32 {
        match self.facts.get(&var) {
            Some(Fact::Function(function)) => function.born,
            _ => u32::MAX,
        }
    }

    /// An argument that has its parameter's type only by a GADT's equation counts as unknown.
    fn purpose(&self, function: &Function, call: &Call) -> Option<Purpose> {
        let arrows =
            std::iter::successors(call.callee.ty.as_arrow(), |arrow| arrow.result.as_arrow());
        let arguments =
            function.wanted.iter().zip(&call.args).zip(arrows).map(|((&wanted, arg), arrow)| {
                let (var, types) =
                    instance(arg).filter(|_| wanted && self.known_function(arg).is_some())?;
                plainly_equal(&self.tables[var].scheme.instantiate(&types), &arrow.param)
                    .then_some((var, types))
            });
        Some(Purpose { function: instance(&call.callee)?, arguments: arguments.collect() })
    }

    fn specialise(
        &mut self,
        site: usize,
        purpose: Purpose,
        template: &Template,
        mut call: Call,
    ) -> Expr {
        if !self.runs(Pass::Specialise) || purpose.arguments.iter().all(Option::is_none) {
            return call.into_expr();
        }
        let copy = match self.sites[site].copies.get(&purpose) {
            Some(&known) => known,
            None if self.budget.spend(template.size) => {
                self.define_copy(site, &purpose, template, &call)
            }
            None => return call.into_expr(),
        };
        self.sites[site].note_mention(copy);
        let mut known = purpose.arguments.iter();
        call.args.retain(|_| known.next().is_none_or(Option::is_none));
        if purpose.arguments.iter().all(Option::is_some) {
            call.args.insert(0, Expr::unit(call.span));
        }
        Call { callee: Expr::var(self.tables, copy, call.span), ..call }.into_expr()
    }

    fn define_copy(
        &mut self,
        site: usize,
        purpose: &Purpose,
        template: &Template,
        call: &Call,
    ) -> VarId {
        let mut lambda = self.copy(template, &call.callee);
        if let ExprKind::Lambda(params, body) = &mut lambda.kind {
            let mut remaining = Vec::new();
            for ((&param, known), arg) in params.iter().zip(&purpose.arguments).zip(&call.args) {
                match known {
                    Some(_) => _ = self.facts.insert(param, Fact::Alias(arg.clone())),
                    None => remaining.push(param),
                }
            }
            if remaining.is_empty() {
                remaining.push(self.tables.temporary("unit", Type::unit()));
            }
            lambda = Expr::lambda(self.tables, remaining, body.take());
        }
        let copy = self.variable_for_copy(site, purpose, lambda.ty.clone());
        self.sites[site].copies.insert(purpose.clone(), copy);

        let inner_sites = self.sites.split_off(site + 1);
        let (place, mentioned_before) = self.sites[site].start(copy);
        self.depth += 1;
        self.expr(&mut lambda);
        self.depth -= 1;
        self.learn_arity(copy, &lambda);
        let group = self.sites[site].finish(place, lambda, mentioned_before);
        self.sites[site].definitions.extend(group.map(|(mut group, is_recursive)| {
            match group.pop_if(|_| !is_recursive) {
                Some((var, lambda)) => Stmt::bind(self.tables, var, lambda),
                None => Stmt::LetRec(group),
            }
        }));
        self.sites.extend(inner_sites);
        copy
    }

    /// A local copy has the function's name. One at the top level also names its arguments.
    fn variable_for_copy(&mut self, site: usize, purpose: &Purpose, ty: Type) -> VarId {
        let original = self.tables[purpose.function.0].clone();
        let known = purpose.arguments.iter().flatten().filter(|_| site == 0);
        let names = [original.name].into_iter().chain(known.map(|(var, _)| self.tables[*var].name));
        let words = names.filter(|name| name.starts_with(|letter: char| letter.is_alphabetic()));
        let name = words.map(|name| name.as_str()).collect::<Vec<_>>().join("_");
        let copy = self.tables.temporary(if name.is_empty() { "operator" } else { &name }, ty);
        let info = &mut self.tables[copy];
        (info.span, info.tail_mod_cons) = (original.span, original.tail_mod_cons);
        info.path = if site == 0 { original.path } else { ModulePath::default() };
        copy
    }
}

impl Site {
    fn start(&mut self, copy: VarId) -> (usize, Option<usize>) {
        self.unfinished.push((copy, None));
        (self.unfinished.len() - 1, self.first_mentioned.take())
    }

    fn note_mention(&mut self, copy: VarId) {
        let place = self.unfinished.iter().position(|(var, _)| *var == copy);
        self.first_mentioned = self.first_mentioned.into_iter().chain(place).min();
    }

    /// The functions that are complete with the one at `place`, and whether they are recursive.
    fn finish(
        &mut self,
        place: usize,
        lambda: Expr,
        mentioned_before: Option<usize>,
    ) -> Option<(Vec<(VarId, Expr)>, bool)> {
        self.unfinished[place].1 = Some(lambda);
        let mentioned = std::mem::replace(&mut self.first_mentioned, mentioned_before);
        if mentioned.is_some_and(|first| first < place) {
            self.first_mentioned = mentioned.into_iter().chain(mentioned_before).min();
            return None;
        }
        let group = self.unfinished.drain(place..).filter_map(|(var, lambda)| Some((var, lambda?)));
        Some((group.collect(), mentioned.is_some()))
    }
}
