//! Finds the functions that build a list by recursion, and can as well build it front to back.
//!
//! `x :: f rest` makes its call first, so `x` must be pure. The call must take the tail of a list:
//! a recursion that never ends has to overflow the stack, and not fill the memory.

use mortise_core::effects::{Purity, purity};
use mortise_core::{
    Expr, ExprKind, PatternKind, Program, Set, Stmt, Tables, VarId, builtin, for_each_tail, scope,
};

use crate::shape::{as_lambda, size_within};

/// Lowering copies the function, so a larger one is left.
const MAX_SIZE: usize = 300;

/// Marks them as if by `[@tail_mod_cons]`.
pub fn mark(program: &mut Program) {
    let mut found = Vec::new();
    let mut consider = |stmt: &Stmt| {
        if let Stmt::LetRec(bindings) = stmt
            && let [(var, lambda)] = &bindings[..]
            && is_list_loop(&program.tables, *var, lambda)
        {
            found.push(*var);
        }
    };
    for stmt in &program.body {
        consider(stmt);
        stmt.for_each_expr(|expr| {
            expr.walk(&mut |node| {
                if let ExprKind::Block(stmts, _) = &node.kind {
                    stmts.iter().for_each(&mut consider);
                }
            });
        });
    }
    found.into_iter().for_each(|var| program.tables[var].tail_mod_cons = true);
}

fn is_list_loop(tables: &Tables, function: VarId, lambda: &Expr) -> bool {
    let Some((params, body)) = as_lambda(lambda) else { return false };
    if !body.ty.is(builtin::LIST) || size_within(body, MAX_SIZE).is_none() {
        return false;
    }
    let tails = list_tails(body);
    let shrinks = |call: &Expr| match &call.kind {
        ExprKind::Apply(callee, args)
            if callee.as_var() == Some(function) && args.len() == params.len() =>
        {
            args.iter().filter_map(Expr::as_var).any(|arg| tails.contains(&arg))
        }
        _ => false,
    };
    let mut verdicts = Vec::new();
    for_each_tail(body, &mut |result| {
        let (items, rest) = match &result.kind {
            ExprKind::List(items, rest) => (&items[..], rest.as_deref()),
            ExprKind::Construct(builtin::CONS, parts) => (&parts[..1], parts.last()),
            _ => return,
        };
        let mut recurs = false;
        scope::for_each_use(tables, result, &mut |var| recurs |= var == function);
        if recurs {
            verdicts.push(
                rest.is_some_and(shrinks)
                    && items.iter().all(|item| purity(tables, item) == Purity::Pure),
            );
        }
    });
    !verdicts.is_empty() && !verdicts.contains(&false)
}

/// The variables that `body` binds by the pattern `_ :: rest`.
fn list_tails(body: &Expr) -> Set<VarId> {
    let mut tails = Set::default();
    body.walk(&mut |node| {
        node.for_each_pattern(|pattern| {
            pattern.walk(&mut |part| {
                if let PatternKind::Construct { ctor: builtin::CONS, args, .. } = &part.kind
                    && let [_, rest] = &args[..]
                    && let PatternKind::Var(var) | PatternKind::Alias(_, var) = rest.kind
                {
                    tails.insert(var);
                }
            });
        });
    });
    tails
}
