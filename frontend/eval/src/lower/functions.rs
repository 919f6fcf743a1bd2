//! Functions and calls.
//!
//! The functions of one `let rec` capture the same variables, and none captures another: each
//! passes its own closure when it calls a sibling. So recursion makes no cycle in the heap.

use mortise_core::{Expr, ExprKind, Span, VarId};

use super::expr::bare;
use super::{Environment, Lowerer, Position, Scope};
use crate::call::function_number;
use crate::context::{Access, Function, Node};
use crate::ir::{Application, Callee, Ir, Op, Place, Step};
use crate::value::tag;
use crate::{Call, Value};

/// A function's parameters and body. Without parameters, it ignores one argument.
pub struct Source<'a> {
    params: Vec<VarId>,
    body: &'a Expr,
}

impl<'a> Source<'a> {
    fn new(params: &[VarId], mut body: &'a Expr) -> Source<'a> {
        let mut params = params.to_vec();
        while let (false, ExprKind::Lambda(more, inner)) = (params.is_empty(), &bare(body).kind) {
            params.extend(more);
            body = inner;
        }
        Source { params, body }
    }

    pub fn of(value: &'a Expr) -> Option<Source<'a>> {
        let ExprKind::Lambda(params, body) = &bare(value).kind else { return None };
        Some(Source::new(params, body))
    }
}

fn empty_closure(function: usize) -> Value {
    Value::block(tag::CLOSURE + function as u32, [])
}

impl Lowerer<'_> {
    /// Numbers a function, so that calls of it can be lowered before its body is.
    fn declare(&mut self, source: &Source, reads_closure: bool) -> usize {
        let arity = source.params.len().max(1);
        let body: Node = Box::new(|_, _| Ok(Value::ZERO));
        self.definitions.functions.push(Function { arity, reads_closure, slots: 0, cost: 0, body });
        self.definitions.functions.len() - 1
    }

    fn define(&mut self, function: usize, source: &Source, closure: Environment) -> Environment {
        let Function { arity, reads_closure, .. } = self.definitions.functions[function];
        let places = source.params.iter().copied().zip((0..).map(Place::Local)).collect();
        let (top, slots) = (arity + 1, arity + 1);
        let inner = Scope { arity, places, top, slots, reads_closure, closure, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, inner);
        let body = self.expr(source.body, Position::Tail);
        self.definitions.functions[function] = self.finish_function(body);
        std::mem::replace(&mut self.scope, outer).closure
    }

    fn new_closure(&mut self, function: usize, captures: &[VarId]) -> Ir {
        if captures.is_empty() {
            return Ir::Const(empty_closure(function));
        }
        let values = captures.iter().map(|&var| self.variable(var)).collect();
        Ir::Op(Op::Build(tag::CLOSURE + function as u32), values)
    }

    /// The function's number, and what makes a closure of it.
    pub(super) fn closure(&mut self, params: &[VarId], body: &Expr) -> (usize, Ir) {
        let source = Source::new(params, body);
        let function = self.declare(&source, false);
        let captures = self.define(function, &source, Environment::default()).captures;
        (function, self.new_closure(function, &captures))
    }

    /// Functions that can only capture globals, and so are constants to each other.
    pub(super) fn global_functions(&mut self, bindings: &[(VarId, Expr)]) {
        let mut group = Vec::new();
        for (var, source) in
            bindings.iter().filter_map(|(var, value)| Some((*var, Source::of(value)?)))
        {
            let function = self.declare(&source, false);
            self.constants.insert(var, empty_closure(function));
            group.push((function, source));
        }
        for (function, source) in group {
            let unbound = self.define(function, &source, Environment::default()).captures;
            self.scope.closure.captures.extend(unbound);
        }
    }

    pub(super) fn local_functions(&mut self, group: &[(VarId, Source)], steps: &mut Vec<Step>) {
        let first = self.definitions.functions.len();
        let mut shared = Environment::default();
        for (var, source) in group {
            let function = self.declare(source, true);
            shared.siblings.insert(*var, function);
            self.known_functions.insert(*var, function);
        }
        for (function, (_, source)) in (first..).zip(group) {
            shared = self.define(function, source, shared);
        }
        for (function, (var, _)) in (first..).zip(group) {
            let closure = self.new_closure(function, &shared.captures);
            self.bind(*var, closure, steps);
        }
    }

    /// The function that `var` is known to be, if it takes exactly `count` arguments.
    fn known_function(&self, var: VarId, count: usize) -> Option<usize> {
        let function = match self.constant(var) {
            Some(closure) => function_number(closure),
            None => *self.known_functions.get(&var)?,
        };
        (self.definitions.functions.get(function)?.arity == count).then_some(function)
    }

    pub(super) fn application(
        &mut self,
        callee: &Expr,
        args: &[Expr],
        span: Span,
        position: Position,
    ) -> Ir {
        let is_traced = self.access == Access::Sandboxed;
        let named = bare(callee).as_var();
        let known = named.and_then(|var| Some((var, self.known_function(var, args.len())?)));
        let (callee, closure) = match known {
            Some((var, function)) if self.definitions.functions[function].reads_closure => {
                let is_sibling = self.scope.closure.siblings.contains_key(&var);
                let closure = if is_sibling { self.own_closure() } else { self.variable(var) };
                (Callee::Known(function), Some(closure))
            }
            Some((_, function)) => (Callee::Known(function), None),
            None => (Callee::Unknown(self.value(callee)), None),
        };
        let base = self.scope.top;
        let mut args: Vec<Ir> = self.scoped(|this| {
            this.reserve(args.len() + 1);
            args.iter().map(|arg| this.value(arg)).chain(closure).collect()
        });
        if let Some(callee) =
            named.filter(|&var| is_traced && !self.tables[var].origin.is_library())
        {
            let last_evaluated = std::mem::replace(&mut args[0], Ir::UNIT);
            args[0] = Ir::Op(Op::Enter(Call { callee, span }), vec![last_evaluated]);
        }
        let (count, tail) = (args.len(), position == Position::Tail);
        let is_in_place = |(slot, arg): &(usize, Ir)| {
            tail && *slot <= self.scope.arity
                && matches!(arg, Ir::Read(from) if *from == Place::Local(*slot))
        };
        let args = args.into_iter().enumerate().filter(|arg| !is_in_place(arg)).collect();
        let call = Ir::Call(Box::new(Application { callee, args, count, base, tail }));
        if is_traced && !tail { Ir::Op(Op::Nested, vec![call]) } else { call }
    }
}
