//! Removes polymorphic values that are not functions, since Rust has none.
//!
//! An alias or a constant constructor is copied to its uses. A type parameter that every use
//! fixes alike is replaced by that type. A small value with no effect and no mutable part becomes
//! a generic function of `()`. What is left is computed once, and erasure boxes its parameters.

use mortise_core::{
    Expr, ExprKind, Map, Set, Stmt, Substitution, Tables, TyVar, Type, TypeKind, VarId,
    substitution,
};

use super::{replace_statements, statements, thunk};

/// A value with more nodes than this, outside its closures, is not built again at each use.
const REBUILD_LIMIT: usize = 32;

/// Gives the type parameters that are to be replaced.
pub fn run(tables: &mut Tables, root: &mut Expr) -> Substitution {
    Copier { tables, copied: Map::default(), functions: Set::default() }.expr(root);
    let solved = sole_instances(tables, root);
    let mut thunks = Set::default();
    root.rewrite(&mut |expr| {
        replace_statements(expr, |mut stmt, stmts| {
            if let Stmt::Let(pattern, value) = &mut stmt
                && let Some(var) = pattern.as_var()
                && tables[var].scheme.params.iter().any(|param| !solved.contains_key(param))
                && !value.is_lambda()
                && can_rebuild(tables, value)
            {
                make_thunk(tables, var, value);
                pattern.ty = value.ty.clone();
                thunks.insert(var);
            }
            stmts.push(stmt);
        });
    });
    root.rewrite(&mut |expr| match &mut expr.kind {
        ExprKind::Format(_, body) => *expr = body.take(),
        _ => call_thunk(expr, &thunks),
    });
    solved
}

/// Makes `var` a function of `()` that gives `value`.
pub fn make_thunk(tables: &mut Tables, var: VarId, value: &mut Expr) {
    *value = thunk(tables, value.take());
    tables[var].scheme.ty = Type::arrow(Type::unit(), tables[var].scheme.ty.clone());
}

pub fn call_thunk(expr: &mut Expr, thunks: &Set<VarId>) {
    if expr.as_var().is_some_and(|var| thunks.contains(&var)) {
        expr.ty = Type::arrow(Type::unit(), expr.ty.clone());
        *expr = Expr::apply(expr.take(), vec![Expr::unit(expr.span)]);
    }
}

/// Whether evaluating `value` again is cheap, and differs only to `==`.
pub fn can_rebuild(tables: &Tables, value: &Expr) -> bool {
    fn check(tables: &Tables, value: &Expr, fuel: &mut usize) -> bool {
        let mut fine = match &value.kind {
            ExprKind::Lambda(..) | ExprKind::Format(..) => return true,
            ExprKind::Record(_) => !tables.fields(&value.ty).iter().any(|field| field.mutable),
            ExprKind::Field(record, index) => {
                tables.fields(&record.ty).get(*index).is_some_and(|field| !field.mutable)
            }
            ExprKind::Array(items) => items.is_empty(),
            ExprKind::Block(stmts, _) => stmts.iter().all(|stmt| match stmt {
                Stmt::Let(pattern, _) => pattern.as_var().is_some(),
                _ => matches!(stmt, Stmt::LetRec(_)),
            }),
            ExprKind::Var(..)
            | ExprKind::Literal(_)
            | ExprKind::Tuple(_)
            | ExprKind::Construct(..)
            | ExprKind::List(..)
            | ExprKind::Tag(..)
            | ExprKind::If(..)
            | ExprKind::Cast(_) => true,
            _ => false,
        };
        fine &= *fuel > 0;
        *fuel = fuel.saturating_sub(1);
        value.for_each_child(|child| fine = fine && check(tables, child, fuel));
        fine
    }
    check(tables, value, &mut { REBUILD_LIMIT })
}

struct Copier<'a> {
    tables: &'a Tables,
    copied: Map<VarId, Expr>,
    functions: Set<VarId>,
}

impl Copier<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Var(var, args) = &expr.kind
            && let Some(value) = self.copied.get(var)
        {
            let types = substitution(&self.tables[*var].scheme.params, args);
            expr.kind = value.kind.clone();
            if let ExprKind::Var(_, args) = &mut expr.kind {
                args.iter_mut().for_each(|arg| *arg = arg.substitute(&types));
            }
        }
        replace_statements(expr, |stmt, stmts| stmts.extend(self.stmt(stmt)));
        match &mut expr.kind {
            ExprKind::Block(_, result) => self.expr(result),
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }

    fn stmt(&mut self, mut stmt: Stmt) -> Option<Stmt> {
        if let Stmt::LetRec(bindings) = &stmt {
            let functions = bindings.iter().filter(|(_, value)| value.is_lambda());
            self.functions.extend(functions.map(|(var, _)| var));
        }
        stmt.for_each_expr_mut(|value| self.expr(value));
        let Stmt::Let(pattern, value) = &mut stmt else { return Some(stmt) };
        let Some(var) = pattern.as_var() else { return Some(stmt) };
        let polymorphic = !self.tables[var].scheme.params.is_empty();
        let copy = match &value.kind {
            ExprKind::Var(other, _) => polymorphic || self.functions.contains(other),
            ExprKind::Construct(_, args) | ExprKind::List(args, None) => {
                polymorphic && args.is_empty()
            }
            ExprKind::Tag(_, None) => polymorphic,
            ExprKind::Lambda(..) => !self.functions.insert(var),
            _ => false,
        };
        if !copy {
            return Some(stmt);
        }
        self.copied.insert(var, value.take());
        None
    }
}

/// The parameters of polymorphic values that all their uses give one closed type.
fn sole_instances(tables: &Tables, root: &Expr) -> Substitution {
    let mut candidates: Vec<TyVar> = Vec::new();
    root.walk(&mut |expr| {
        for stmt in statements(expr) {
            let mut add = |var: VarId| candidates.extend(&tables[var].scheme.params);
            match stmt {
                Stmt::Let(pattern, value) if !value.is_lambda() => {
                    pattern.for_each_binder(&mut add)
                }
                Stmt::LetRec(bindings) => {
                    let values = bindings.iter().filter(|(_, value)| !value.is_lambda());
                    values.for_each(|(var, _)| add(*var));
                }
                _ => {}
            }
        }
    });
    let mut solved = Substitution::default();
    if candidates.is_empty() {
        return solved;
    }
    let mut instances: Map<TyVar, Vec<&Type>> =
        candidates.iter().map(|&param| (param, Vec::new())).collect();
    root.walk(&mut |expr| {
        if let ExprKind::Var(var, args) = &expr.kind {
            for (param, arg) in tables[*var].scheme.params.iter().zip(args) {
                if *arg.kind() != TypeKind::Var(*param) {
                    instances.entry(*param).and_modify(|found| found.push(arg));
                }
            }
        }
    });
    // A use follows its definition, so a later value's parameters are solved first.
    for param in candidates.into_iter().rev() {
        let mut found = instances[&param].iter().map(|ty| ty.substitute(&solved));
        let first = found.next().unwrap_or_else(Type::unit);
        let mut vars = Vec::new();
        first.collect_vars(&mut vars);
        if vars.is_empty() && found.all(|other| other == first) {
            solved.insert(param, first);
        }
    }
    solved
}
