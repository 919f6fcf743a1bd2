//! Takes apart each `let rec` that defines something other than functions.
//!
//! Afterwards a `let rec` holds only functions, or only values that are stored in each other
//! directly. Such a value is read early only if it starts with a cell, which is allocated first.
//! A closure reaches a local recursive value by building it again, which makes no cycle, or else
//! through a `ref`; it reaches a top-level one as a global.

use mortise_core::{
    Case, Diagnostic, ErrorKind, Expr, ExprKind, Map, Pattern, Set, Stmt, Tables, Type, TypeId,
    VarId, builtin,
};

use super::polymorphic::{call_thunk, can_rebuild, make_thunk};
use super::{replace_statements, statements};
use crate::unit::{is_delayed, walk_immediate};
use mortise_core::graph::Graph;

type Bindings = Vec<(VarId, Expr)>;

pub fn run(
    tables: &mut Tables,
    root: &mut Expr,
    with_identity: &mut Set<TypeId>,
) -> Result<(), Diagnostic> {
    let mut splitter = Splitter { tables, with_identity, thunks: Set::default(), error: None };
    root.for_each_child_mut(|child| child.rewrite(&mut |expr| splitter.block(expr, true)));
    splitter.block(root, false);
    if !splitter.thunks.is_empty() {
        root.rewrite(&mut |expr| call_thunk(expr, &splitter.thunks));
    }
    splitter.error.map_or(Ok(()), Err)
}

/// What a recursive value starts with, if that is a cell.
pub fn first_cell(value: &Expr) -> Option<&Expr> {
    match &value.kind {
        ExprKind::Block(_, result) => first_cell(result),
        ExprKind::Record(_) => Some(value),
        ExprKind::List(items, _) if !items.is_empty() => Some(value),
        ExprKind::Construct(ctor, args) if !args.is_empty() && *ctor != builtin::SOME => {
            Some(value)
        }
        _ => None,
    }
}

struct Splitter<'a> {
    tables: &'a mut Tables,
    with_identity: &'a mut Set<TypeId>,
    thunks: Set<VarId>,
    error: Option<Diagnostic>,
}

impl Splitter<'_> {
    fn block(&mut self, expr: &mut Expr, local: bool) {
        let has_value = |stmt: &Stmt| matches!(stmt, Stmt::LetRec(bindings) if bindings.iter().any(|(_, value)| !value.is_lambda()));
        if statements(expr).iter().any(has_value) {
            replace_statements(expr, |stmt, stmts| match (has_value(&stmt), stmt) {
                (true, Stmt::LetRec(bindings)) => self.group(bindings, local, stmts),
                (_, other) => stmts.push(other),
            });
        }
    }

    fn group(&mut self, mut bindings: Bindings, local: bool, stmts: &mut Vec<Stmt>) {
        let values = bindings.iter().filter(|(_, value)| !value.is_lambda());
        let vars: Vec<VarId> = values.map(|(var, _)| *var).collect();
        let rebuilds = |(_, value): &(VarId, Expr)| {
            let seen = value.ty.as_data().is_some_and(|(id, _)| self.with_identity.contains(&id));
            !seen && can_rebuild(self.tables, value) && stored_in(value, &vars).is_empty()
        };
        if local && bindings.iter().all(rebuilds) {
            for (var, value) in bindings.iter_mut().filter(|(var, _)| vars.contains(var)) {
                make_thunk(self.tables, *var, value);
                self.thunks.insert(*var);
            }
            return stmts.push(Stmt::LetRec(bindings));
        }
        let mut cells: Map<VarId, VarId> = Map::default();
        if local {
            bindings
                .iter_mut()
                .for_each(|(_, value)| self.read_cells(value, &vars, false, &mut cells));
        }
        let cells: Vec<(VarId, VarId)> =
            vars.iter().filter_map(|var| Some((*var, *cells.get(var)?))).collect();
        for &(var, cell) in &cells {
            let empty = Expr::new(
                ExprKind::Record(vec![self.option(var, None)]),
                self.tables[cell].scheme.ty.clone(),
                self.tables[var].span,
            );
            stmts.push(Stmt::bind(self.tables, cell, empty));
        }
        let (functions, values): (Bindings, Bindings) =
            bindings.into_iter().partition(|(_, value)| value.is_lambda());
        stmts.extend((!functions.is_empty()).then_some(Stmt::LetRec(functions)));
        self.values(values, stmts);
        for (var, cell) in cells {
            let span = self.tables[var].span;
            let full = self.option(var, Some(Expr::var(self.tables, var, span)));
            let set =
                ExprKind::SetField(Box::new(Expr::var(self.tables, cell, span)), 0, Box::new(full));
            stmts.push(Stmt::Do(Expr::new(set, Type::unit(), span)));
        }
    }

    fn option(&self, var: VarId, value: Option<Expr>) -> Expr {
        let ctor = if value.is_some() { builtin::SOME } else { builtin::NONE };
        let ty = Type::option(self.tables[var].scheme.ty.clone());
        Expr::new(ExprKind::Construct(ctor, Vec::from_iter(value)), ty, self.tables[var].span)
    }

    /// Makes the closures in `expr` read each of `vars` from its cell.
    fn read_cells(
        &mut self,
        expr: &mut Expr,
        vars: &[VarId],
        delayed: bool,
        cells: &mut Map<VarId, VarId>,
    ) {
        let Some(var) = expr.as_var().filter(|var| delayed && vars.contains(var)) else {
            let delayed = delayed || is_delayed(expr);
            return expr.for_each_child_mut(|child| self.read_cells(child, vars, delayed, cells));
        };
        let (tables, span) = (&mut *self.tables, expr.span);
        let (name, ty) = (tables[var].name, tables[var].scheme.ty.clone());
        let option = Type::option(ty.clone());
        let new_cell =
            || tables.temporary(&format!("{name}_cell"), Type::reference(option.clone()));
        let cell = *cells.entry(var).or_insert_with(new_cell);
        let value = tables.temporary(&name, ty);
        let read = ExprKind::Field(Box::new(Expr::var(tables, cell, span)), 0);
        let full =
            Pattern::construct(builtin::SOME, vec![Pattern::var(tables, value)], option.clone());
        let case = Case::new(full, Expr::var(tables, value, span));
        expr.kind = ExprKind::Match(Box::new(Expr::new(read, option, span)), vec![case]);
    }

    fn values(&mut self, mut values: Bindings, stmts: &mut Vec<Stmt>) {
        let vars: Vec<VarId> = values.iter().map(|(var, _)| *var).collect();
        if (0..).zip(&values).all(|(at, (_, value))| stored_in(value, &vars[at..]).is_empty()) {
            return stmts.extend(
                values.into_iter().map(|(var, value)| Stmt::bind(self.tables, var, value)),
            );
        }
        let mut named = Vec::new();
        values.iter_mut().for_each(|(_, value)| self.name_inner_cells(value, &vars, &mut named));
        values.append(&mut named);
        let vars: Vec<VarId> = values.iter().map(|(var, _)| *var).collect();
        let mut needs = Graph::with_nodes(values.len());
        for (at, (_, value)) in values.iter().enumerate() {
            if let Some((id, _)) = first_cell(value).and_then(|cell| cell.ty.as_data()) {
                self.with_identity.insert(id);
            }
            let stored = stored_in(value, &vars).into_iter();
            let early = stored.filter(|&other| first_cell(&values[other].1).is_none());
            early.for_each(|other| needs.add_edge(at, other));
        }
        let order = needs.components().members;
        if let Some(cycle) =
            order.iter().find(|all| all.len() > 1 || needs.successors(all[0]).contains(&all[0]))
        {
            let message = "Rust output cannot hold a recursive value whose cycle passes through no record, list or variant";
            self.error.get_or_insert(Diagnostic::error(
                ErrorKind::Unsupported,
                values[cycle[0]].1.span,
                message,
            ));
        }
        let take = |at: usize| (values[at].0, values[at].1.take());
        stmts.push(Stmt::LetRec(order.into_iter().flatten().map(take).collect()));
    }

    /// Gives a binding of its own to each outermost cell in a value that starts with none.
    fn name_inner_cells(&mut self, value: &mut Expr, vars: &[VarId], named: &mut Bindings) {
        let is_data =
            matches!(value.kind, ExprKind::Tuple(_) | ExprKind::Array(_) | ExprKind::Construct(..));
        if !is_data || first_cell(value).is_some() {
            return;
        }
        value.for_each_child_mut(|part| {
            if first_cell(part).is_some() && !stored_in(part, vars).is_empty() {
                let var = self.tables.temporary("part", part.ty.clone());
                named.push((var, std::mem::replace(part, Expr::var(self.tables, var, part.span))));
            } else {
                self.name_inner_cells(part, vars, named);
            }
        });
    }
}

/// The places in `vars` of those that `value` mentions outside its closures.
fn stored_in(value: &Expr, vars: &[VarId]) -> Vec<usize> {
    let mut found = Vec::new();
    walk_immediate(value, &mut |expr| {
        found.extend(expr.as_var().and_then(|var| vars.iter().position(|other| *other == var)));
    });
    found
}
