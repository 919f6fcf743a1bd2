//! Gives each exported value a function that takes all the arguments that its type shows, or `()`.
//!
//! The interface can then call it whatever the value turns out to be, and whatever is erased.

use mortise_core::{
    ExportKind, Expr, ExprKind, Map, Origin, Program, Refresher, Stmt, Symbol, Type, VarId,
};

use super::thunk;

pub fn wrap(program: &mut Program) {
    let tables = &mut program.tables;
    let mut param_names: Map<VarId, Vec<Symbol>> = Map::default();
    for stmt in program.body.iter().filter(|_| !program.exports.is_empty()) {
        let (mut vars, mut values) = (Vec::new(), Vec::new());
        stmt.for_each_binder(tables, &mut |var| vars.push(var));
        stmt.for_each_expr(|value| values.push(value));
        for (var, value) in vars.into_iter().zip(values) {
            if let ExprKind::Lambda(params, _) = &value.kind {
                param_names.insert(var, params.iter().map(|&param| tables[param].name).collect());
            }
        }
    }
    for export in &mut program.exports {
        let ExportKind::Value { var, scheme } = &mut export.kind else { continue };
        let entry = Refresher::new(tables).binder(*var);
        let (own, span) = (tables[entry].scheme.clone(), tables[entry].span);
        let types = own.params.iter().copied().map(Type::var).collect();
        let value = Expr::instance(tables, *var, types, span);
        let arrows = (0..).take_while(|&count| scheme.ty.applied(count + 1).is_some());
        let shown = arrows.filter_map(|count| own.ty.applied(count)?.as_arrow());
        let mut names = param_names.get(var).into_iter().flatten().map(|name| name.as_str());
        let params: Vec<VarId> = shown
            .map(|arrow| tables.temporary(names.next().unwrap_or("argument"), arrow.param.clone()))
            .collect();
        let args = params.iter().map(|&param| Expr::var(tables, param, span)).collect();
        let function = match params.is_empty() {
            true => thunk(tables, value),
            false => Expr::lambda(tables, params, Expr::apply(value, args)),
        };
        let info = &mut tables[entry];
        info.name = Symbol::new(&format!("{}_entry", export.name));
        info.origin = Origin::Generated;
        info.scheme.ty = function.ty.clone();
        program.body.push(Stmt::bind(tables, entry, function));
        *var = entry;
    }
}
