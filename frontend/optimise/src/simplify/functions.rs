//! What is known of a function once it is simplified: its arity, its code if that may be copied,
//! and which of its arguments are worth knowing.

use std::rc::Rc;

use mortise_core::{Expr, ExprKind, Map, Type, TypeKind, VarId};

use super::calls::MODERATE;
use super::formats::Printer;
use super::{Fact, Simplifier};
use crate::shape::{as_lambda, refines_types, size_within};

/// The functions of a larger `let rec` are never copied.
const MAX_GROUP_SIZE: usize = 800;

#[derive(Default)]
pub(super) struct Function {
    pub arity: usize,
    /// The simplifier's clock once it was defined.
    pub born: u32,
    /// For each parameter, whether a copy would gain from knowing the function or format in it.
    pub wanted: Vec<bool>,
    pub template: Option<Template>,
    pub printer: Option<Printer>,
}

pub(super) struct Template {
    pub lambda: Expr,
    pub size: usize,
    pub is_recursive: bool,
    /// It compares at a type variable, which is slower than at a known type, and may raise.
    pub compares_any_type: bool,
}

/// How the functions of one definition use their parameters and each other.
#[derive(Default)]
struct Survey<'a> {
    params: Map<VarId, &'a [VarId]>,
    uses: Map<VarId, ParameterUse>,
    /// A parameter, and the one that a recursive call passes it to.
    handovers: Vec<(VarId, VarId)>,
    is_recursive: bool,
    compares_any_type: bool,
    /// Its types could not all be written out: by polymorphic recursion, a GADT or a cast.
    needs_type_variables: bool,
}

#[derive(Clone, Copy, Default)]
struct ParameterUse {
    is_called: bool,
    /// A recursive call passes something new, as with a continuation, so copying would not end.
    varies: bool,
}

impl Simplifier<'_> {
    pub(super) fn learn_arity(&mut self, var: VarId, value: &Expr) {
        if let Some((params, _)) = as_lambda(value) {
            self.record(var, Function { arity: params.len(), ..Function::default() });
        }
    }

    pub(super) fn record(&mut self, var: VarId, function: Function) {
        self.clock += 1;
        self.facts.insert(var, Fact::Function(Rc::new(Function { born: self.clock, ..function })));
    }

    /// `group` is one function, or those of a `let rec`.
    pub(super) fn learn_functions(&mut self, group: &[(VarId, &Expr)]) {
        let mut room = MAX_GROUP_SIZE;
        let measure =
            |(_, lambda): &(VarId, &Expr)| size_within(lambda, room).inspect(|size| room -= size);
        let Some(sizes) = group.iter().map(measure).collect::<Option<Vec<usize>>>() else {
            return group.iter().for_each(|(var, lambda)| self.learn_arity(*var, lambda));
        };
        let survey = self.survey(group);
        for (&(var, lambda), size) in group.iter().zip(sizes) {
            let is_wanted =
                |param: &VarId| survey.uses[param].is_called && !survey.uses[param].varies;
            let wanted: Vec<bool> = survey.params[&var].iter().map(is_wanted).collect();
            let can_copy =
                !survey.needs_type_variables || self.tables[var].scheme.params.is_empty();
            let is_useful = wanted.contains(&true) || (!survey.is_recursive && size <= MODERATE);
            let Survey { is_recursive, compares_any_type, .. } = survey;
            let template = (can_copy && is_useful).then(|| Template {
                lambda: lambda.clone(),
                size,
                is_recursive,
                compares_any_type,
            });
            self.record(
                var,
                Function { arity: wanted.len(), wanted, template, ..Function::default() },
            );
        }
    }

    fn survey<'e>(&self, group: &[(VarId, &'e Expr)]) -> Survey<'e> {
        let mut survey = Survey::default();
        for &(var, lambda) in group {
            let params = as_lambda(lambda).map_or(&[][..], |(params, _)| params);
            survey.params.insert(var, params);
            survey.uses.extend(params.iter().map(|&param| (param, ParameterUse::default())));
        }
        group
            .iter()
            .for_each(|(_, lambda)| lambda.walk(&mut |node| self.survey_node(node, &mut survey)));
        while let Some(index) =
            survey.handovers.iter().position(|(_, to)| survey.uses[to].is_called)
        {
            let (from, _) = survey.handovers.swap_remove(index);
            survey.note_call(from);
        }
        survey
    }

    fn survey_node(&self, node: &Expr, survey: &mut Survey) {
        let is_variable = |ty: &Type| matches!(ty.kind(), TypeKind::Var(_));
        match &node.kind {
            ExprKind::Var(var, types) if survey.params.contains_key(var) => {
                survey.is_recursive = true;
                survey.needs_type_variables |= !types.iter().all(is_variable);
            }
            ExprKind::Apply(callee, args) => {
                let Some(var) = callee.as_var() else { return };
                survey.note_call(var);
                if let Some(&params) = survey.params.get(&var) {
                    survey.note_recursive_call(params, args);
                } else if let Some(function) = self.known_function(callee) {
                    let wanted = function.wanted.iter().zip(args).filter(|(wanted, _)| **wanted);
                    wanted
                        .filter_map(|(_, arg)| arg.as_var())
                        .for_each(|arg| survey.note_call(arg));
                }
            }
            ExprKind::Prim(prim, args) if prim.is_comparison() => {
                survey.compares_any_type |= args.iter().any(|arg| is_variable(&arg.ty));
            }
            ExprKind::Cast(_) => survey.needs_type_variables = true,
            _ => node.for_each_pattern(|pattern| {
                survey.needs_type_variables |= refines_types(self.tables, pattern)
            }),
        }
    }
}

impl Survey<'_> {
    fn note_call(&mut self, var: VarId) {
        self.uses.entry(var).and_modify(|usage| usage.is_called = true);
    }

    fn note_recursive_call(&mut self, params: &[VarId], args: &[Expr]) {
        for (&param, arg) in params.iter().zip(args) {
            match arg.as_var().filter(|var| self.uses.contains_key(var)) {
                Some(from) => self.handovers.push((from, param)),
                None => _ = self.uses.entry(param).and_modify(|usage| usage.varies = true),
            }
        }
    }
}
