//! Changes every type in a piece of code, in place.

use mortise_core::{CtorId, Expr, ExprKind, Pattern, Stmt, Tables, Type, VarId};

/// Also changes the types of the variables and exceptions that `expr` binds.
pub(crate) fn retype(tables: &mut Tables, expr: &mut Expr, change: &mut dyn FnMut(&Type) -> Type) {
    retype_node(tables, expr, change);
    expr.for_each_child_mut(|child| retype(tables, child, change));
}

/// Changes the types that `node` holds itself, but not those of its subexpressions.
pub(crate) fn retype_node(
    tables: &mut Tables,
    node: &mut Expr,
    change: &mut dyn FnMut(&Type) -> Type,
) {
    node.ty = change(&node.ty);
    if let ExprKind::Var(_, args) = &mut node.kind {
        args.iter_mut().for_each(|arg| *arg = change(arg));
    }
    node.for_each_pattern_mut(|pattern| retype_pattern(pattern, change));
    let mut binders: Vec<VarId> = Vec::new();
    node.for_each_binder(tables, &mut |var| binders.push(var));
    for var in binders {
        tables[var].scheme.ty = change(&tables[var].scheme.ty);
    }
    for ctor in local_extensions(node) {
        tables[ctor].args.iter_mut().for_each(|arg| *arg = change(arg));
    }
}

pub(crate) fn retype_pattern(pattern: &mut Pattern, change: &mut dyn FnMut(&Type) -> Type) {
    pattern.ty = change(&pattern.ty);
    pattern.for_each_child_mut(|child| retype_pattern(child, change));
}

fn local_extensions(node: &Expr) -> impl Iterator<Item = CtorId> {
    let stmts = if let ExprKind::Block(stmts, _) = &node.kind { &stmts[..] } else { &[] };
    stmts
        .iter()
        .filter_map(|stmt| if let Stmt::Extension(ctor) = stmt { Some(*ctor) } else { None })
}
