//! Decides which functions become Rust `fn`s, and makes every call of one direct and complete.
//!
//! A partial application, or a use as a value, becomes a closure around a complete call. Closures
//! and their calls are split so that none has more than [`MAX_CLOSURE_ARITY`] arguments.

use mortise_core::{Expr, ExprKind, Map, Prim, Set, Stmt, Tables, Type, VarId};

use super::{bind_operands, bind_temporary, replace_statements, statements};
use crate::unit::MAX_CLOSURE_ARITY;

struct Census {
    params: Vec<VarId>,
    ty: Type,
    /// Only a `fn` can be generic or recursive, or be shared without a capture.
    needs_fn: bool,
    /// Whether one closure can serve all its uses as a value.
    shares_closure: bool,
    called: bool,
    escapes: bool,
}

/// Gives the variables that are bound to `fn`s. If `keep_identity`, a top-level function that is
/// used as a value is one closure, for the sake of `==`.
pub fn run(tables: &mut Tables, root: &mut Expr, keep_identity: bool) -> Set<VarId> {
    let mut functions = Map::default();
    take_census(tables, root, Some(keep_identity), &mut functions);
    functions.retain(|_, function| function.needs_fn || function.called);
    for (&var, function) in &functions {
        // Under a GADT's equation, the declared type may hide some of the arrows.
        tables[var].scheme.ty = function.ty.clone();
    }
    let mut caller = Caller { tables, functions, closures: Map::default() };
    caller.expr(root);
    caller.functions.into_keys().collect()
}

/// `top_level` is set for the root, and says whether its functions keep their identity.
fn take_census(
    tables: &Tables,
    expr: &Expr,
    top_level: Option<bool>,
    found: &mut Map<VarId, Census>,
) {
    for stmt in statements(expr) {
        let mut add = |var: VarId, value: &Expr, recursive: bool| {
            if let ExprKind::Lambda(params, body) = &value.kind {
                let generic = !tables[var].scheme.params.is_empty();
                let needs_fn = generic || recursive || top_level.is_some();
                let shares_closure = !generic && top_level.unwrap_or(!recursive);
                let types = params.iter().map(|&param| tables[param].scheme.ty.clone());
                let (params, ty) = (params.clone(), Type::function(types, body.ty.clone()));
                found.insert(
                    var,
                    Census { params, ty, needs_fn, shares_closure, called: false, escapes: false },
                );
            }
        };
        match stmt {
            Stmt::Let(pattern, value) => {
                pattern.as_var().into_iter().for_each(|var| add(var, value, false))
            }
            Stmt::LetRec(bindings) => {
                bindings.iter().for_each(|(var, value)| add(*var, value, true))
            }
            _ => {}
        }
    }
    match &expr.kind {
        ExprKind::Var(var, _) => {
            _ = found.entry(*var).and_modify(|function| function.escapes = true)
        }
        ExprKind::Apply(callee, args) if let Some(var) = callee.as_var() => {
            found.entry(var).and_modify(|function| function.called = true);
            args.iter().for_each(|arg| take_census(tables, arg, None, found));
        }
        _ => expr.for_each_child(|child| take_census(tables, child, None, found)),
    }
}

struct Caller<'a> {
    tables: &'a mut Tables,
    functions: Map<VarId, Census>,
    /// The variable that holds a function's one closure.
    closures: Map<VarId, VarId>,
}

impl Caller<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        replace_statements(expr, |stmt, stmts| self.stmt(stmt, stmts));
        match &mut expr.kind {
            ExprKind::Block(_, result) => self.expr(result),
            ExprKind::Var(var, _) if let Some(&closure) = self.closures.get(var) => *var = closure,
            ExprKind::Var(var, _) if self.functions.contains_key(var) => {
                *expr = self.call_known(expr.take(), Vec::new(), &Type::any());
            }
            ExprKind::Apply(callee, args) => {
                args.iter_mut().for_each(|arg| self.expr(arg));
                let (mut callee, args) = (callee.take(), std::mem::take(args));
                let ty = expr.ty.clone();
                *expr = if callee.as_var().is_some_and(|var| self.functions.contains_key(&var)) {
                    self.call_known(callee, args, &ty)
                } else {
                    self.expr(&mut callee);
                    call_in_steps(self.tables, callee, args, MAX_CLOSURE_ARITY, &ty)
                };
            }
            ExprKind::Prim(Prim::SetAtExit | Prim::SetUncaughtHandler, args) => {
                // A closure of its own, whose representation nothing else can change.
                self.expr(&mut args[0]);
                let mut stmts = Vec::new();
                bind_temporary(self.tables, &mut args[0], "hook", &mut stmts);
                args[0] = self.expand(args[0].take(), Vec::new(), &[None]);
                *expr = Expr::block(stmts, expr.take());
            }
            _ => {
                expr.for_each_child_mut(|child| self.expr(child));
                split_closure(expr, MAX_CLOSURE_ARITY);
            }
        }
    }

    fn stmt(&mut self, mut stmt: Stmt, stmts: &mut Vec<Stmt>) {
        let values: Vec<(Option<VarId>, &mut Expr)> = match &mut stmt {
            Stmt::Let(pattern, value) => vec![(pattern.as_var(), value)],
            Stmt::LetRec(bindings) => {
                bindings.iter_mut().map(|(var, value)| (Some(*var), value)).collect()
            }
            Stmt::Do(value) | Stmt::Declare(_, value) | Stmt::Define(_, value) => {
                vec![(None, value)]
            }
            Stmt::Extension(_) => Vec::new(),
        };
        let closures: Vec<Stmt> =
            values.iter().filter_map(|(var, _)| self.shared_closure((*var)?)).collect();
        for (var, value) in values {
            match var.is_some_and(|var| self.functions.contains_key(&var)) {
                true => value.for_each_child_mut(|body| self.expr(body)),
                false => self.expr(value),
            }
        }
        stmts.push(stmt);
        stmts.extend(closures);
    }

    fn shared_closure(&mut self, var: VarId) -> Option<Stmt> {
        self.functions.get(&var).filter(|function| function.shares_closure && function.escapes)?;
        let mut info = self.tables[var].clone();
        info.name = mortise_core::Symbol::new(&format!("{}_value", info.name));
        let value =
            self.call_known(Expr::var(self.tables, var, info.span), Vec::new(), &Type::any());
        let closure = self.tables.add_var(info);
        self.closures.insert(var, closure);
        Some(Stmt::bind(self.tables, closure, value))
    }

    /// `result` matters only if no argument is missing.
    fn call_known(&mut self, mut callee: Expr, mut args: Vec<Expr>, result: &Type) -> Expr {
        let ExprKind::Var(var, types) = &callee.kind else { return callee };
        let params = &self.functions[var].params;
        if callee.ty.applied(params.len()).is_none() {
            callee.ty = self.tables[*var].scheme.instantiate(types);
        }
        if args.len() >= params.len() {
            return call_in_steps(self.tables, callee, args, params.len(), result);
        }
        let missing: Vec<Option<VarId>> = params[args.len()..].iter().copied().map(Some).collect();
        let mut stmts = Vec::new();
        for arg in args.iter_mut().rev().filter(|arg| !arg.is_atom()) {
            bind_temporary(self.tables, arg, "argument", &mut stmts);
        }
        let mut closure = self.expand(callee, args, &missing);
        split_closure(&mut closure, MAX_CLOSURE_ARITY);
        Expr::block(stmts, closure)
    }

    /// `fun missing -> callee args missing`, with the names of `missing`.
    fn expand(&mut self, callee: Expr, mut args: Vec<Expr>, missing: &[Option<VarId>]) -> Expr {
        let mut params = Vec::new();
        for model in missing {
            let arrow = callee.ty.applied(args.len()).and_then(Type::as_arrow);
            let ty = arrow.map_or_else(Type::any, |arrow| arrow.param.clone());
            let name = model.map_or("value", |model| self.tables[model].name.as_str());
            let param = self.tables.temporary(name, ty);
            params.push(param);
            args.push(Expr::var(self.tables, param, callee.span));
        }
        Expr::lambda(self.tables, params, Expr::apply(callee, args))
    }
}

/// Passes `first` arguments, and then the rest to the result, after evaluating them all.
pub fn call_in_steps(
    tables: &mut Tables,
    mut callee: Expr,
    mut args: Vec<Expr>,
    first: usize,
    result: &Type,
) -> Expr {
    let span = callee.span;
    if args.len() <= first {
        return Expr::new(ExprKind::Apply(Box::new(callee), args), result.clone(), span);
    }
    let mut stmts = Vec::new();
    if !callee.is_atom() {
        bind_temporary(tables, &mut callee, "callee", &mut stmts);
    }
    let mut rest = args.split_off(first);
    bind_operands(tables, &mut rest, &mut stmts);
    let ty = Type::function(rest.iter().map(|arg| arg.ty.clone()), result.clone());
    let partial = Expr::new(ExprKind::Apply(Box::new(callee), args), ty, span);
    Expr::block(stmts, call_in_steps(tables, partial, rest, MAX_CLOSURE_ARITY, result))
}

/// Makes a closure of more than `first` parameters take that many, and give another closure.
pub fn split_closure(closure: &mut Expr, first: usize) {
    if let ExprKind::Lambda(params, body) = &mut closure.kind
        && params.len() > first
    {
        let ty = closure.ty.applied(first).cloned().unwrap_or_else(Type::any);
        let rest = ExprKind::Lambda(params.split_off(first), Box::new(body.take()));
        **body = Expr::new(rest, ty, closure.span);
        split_closure(body, MAX_CLOSURE_ARITY);
    }
}
