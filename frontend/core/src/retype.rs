//! Changes every type in a piece of code, in place.

use crate::{CtorId, Expr, ExprKind, Pattern, Program, Stmt, Tables, Type, TypeDef, VarId};

/// Changes the types of all code, variables, constructors and fields, but not those of the exports.
pub fn retype_program(
    Program { tables, body, .. }: &mut Program,
    change: &mut dyn FnMut(&Type) -> Type,
) {
    for stmt in body {
        if let Stmt::Let(pattern, _) = stmt {
            retype_pattern(pattern, change);
        }
        stmt.for_each_expr_mut(|expr| expr.rewrite(&mut |node| retype_own(node, change)));
    }
    tables.vars.iter_mut().for_each(|var| var.scheme.ty = change(&var.scheme.ty));
    for ctor in &mut tables.ctors {
        ctor.args.iter_mut().chain([&mut ctor.result]).for_each(|ty| *ty = change(ty));
    }
    for info in &mut tables.types {
        if let TypeDef::Record(fields) | TypeDef::InlineRecord(_, fields) = &mut info.def {
            fields.iter_mut().for_each(|field| field.scheme.ty = change(&field.scheme.ty));
        }
    }
}

/// Also changes the types of the variables and exceptions that `expr` binds.
pub fn retype(tables: &mut Tables, expr: &mut Expr, change: &mut dyn FnMut(&Type) -> Type) {
    retype_node(tables, expr, change);
    expr.for_each_child_mut(|child| retype(tables, child, change));
}

/// Changes the types that `node` holds itself, but not those of its subexpressions.
pub fn retype_node(tables: &mut Tables, node: &mut Expr, change: &mut dyn FnMut(&Type) -> Type) {
    retype_own(node, change);
    let mut binders: Vec<VarId> = Vec::new();
    node.for_each_binder(tables, &mut |var| binders.push(var));
    for var in binders {
        tables[var].scheme.ty = change(&tables[var].scheme.ty);
    }
    for ctor in local_extensions(node) {
        tables[ctor].args.iter_mut().for_each(|arg| *arg = change(arg));
    }
}

fn retype_own(node: &mut Expr, change: &mut dyn FnMut(&Type) -> Type) {
    node.ty = change(&node.ty);
    if let ExprKind::Var(_, args) = &mut node.kind {
        args.iter_mut().for_each(|arg| *arg = change(arg));
    }
    node.for_each_pattern_mut(|pattern| retype_pattern(pattern, change));
}

pub fn retype_pattern(pattern: &mut Pattern, change: &mut dyn FnMut(&Type) -> Type) {
    pattern.ty = change(&pattern.ty);
    pattern.for_each_child_mut(|child| retype_pattern(child, change));
}

fn local_extensions(node: &Expr) -> impl Iterator<Item = CtorId> {
    let stmts = if let ExprKind::Block(stmts, _) = &node.kind { &stmts[..] } else { &[] };
    stmts
        .iter()
        .filter_map(|stmt| if let Stmt::Extension(ctor) = stmt { Some(*ctor) } else { None })
}
