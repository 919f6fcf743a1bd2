//! Moves every `fn` to the top (Johnsson's lambda lifting), and sorts the top level's variables
//! into constants, globals and locals.
//!
//! A lifted function takes what it captured after its own parameters, under the same variables,
//! and is generic in the enclosing type variables that it mentions. So recursion makes no cycle.

use mortise_core::{
    CtorId, Expr, ExprKind, Literal, Map, Set, Span, Stmt, Symbol, Tables, TyVar, Type, TypeId,
    TypeKind, VarId, locals, scope,
};

use super::outline::MAX_LENGTH;
use super::replace_statements;
use crate::unit::{Function, is_delayed};

#[derive(Default)]
pub struct Lifted {
    pub functions: Vec<Function>,
    pub top_level: Vec<usize>,
    pub constants: Vec<(VarId, Literal)>,
    pub globals: Vec<VarId>,
    pub extensions: Vec<CtorId>,
}

pub fn run(tables: &mut Tables, root: Expr, known: &Set<VarId>, identity_type: TypeId) -> Lifted {
    let ExprKind::Block(body, _) = root.kind else { return Lifted::default() };
    let mut top_level_vars = Set::default();
    body.iter()
        .for_each(|stmt| stmt.for_each_binder(tables, &mut |var| _ = top_level_vars.insert(var)));
    let mut lifter = Lifter {
        tables,
        known,
        top_level_vars,
        identity_type,
        needs: Map::default(),
        type_scope: Vec::new(),
        owner: None,
        lifted: Lifted::default(),
    };
    let mut running = Vec::new();
    for stmt in body {
        match stmt {
            Stmt::Extension(ctor) => lifter.lifted.extensions.push(ctor),
            Stmt::Let(pattern, Expr { kind: ExprKind::Literal(literal), .. })
                if let Some(var) = pattern.as_var()
                    && !matches!(literal, Literal::String(_) | Literal::Unit) =>
            {
                lifter.lifted.constants.push((var, literal));
            }
            other => lifter.stmt(other, &mut running),
        }
    }
    lifter.top_level(running);
    lifter.lifted
}

/// What a local function takes from around its definition.
#[derive(Clone, Default)]
struct Needs {
    vars: Vec<VarId>,
    types: Vec<TyVar>,
}

struct Lifter<'a> {
    tables: &'a mut Tables,
    known: &'a Set<VarId>,
    top_level_vars: Set<VarId>,
    identity_type: TypeId,
    needs: Map<VarId, Needs>,
    type_scope: Vec<TyVar>,
    /// The top-level function that is being lifted from.
    owner: Option<VarId>,
    lifted: Lifted,
}

fn strike_vars(ty: &Type, missing: &mut Set<TyVar>) {
    match ty.kind() {
        TypeKind::Var(var) => _ = missing.remove(var),
        _ => ty.for_each_child(|part| strike_vars(part, missing)),
    }
}

impl Lifter<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        replace_statements(expr, |stmt, stmts| self.stmt(stmt, stmts));
        if let ExprKind::Block(stmts, result) = &mut expr.kind {
            self.expr(result);
            return *expr = Expr::block(std::mem::take(stmts), result.take());
        }
        expr.for_each_child_mut(|child| self.expr(child));
        if let ExprKind::Apply(callee, args) = &mut expr.kind
            && let Some(needs) = callee.as_var().and_then(|var| self.needs.get(&var))
        {
            args.extend(needs.vars.iter().map(|&var| Expr::var(self.tables, var, expr.span)));
        }
    }

    fn stmt(&mut self, stmt: Stmt, stmts: &mut Vec<Stmt>) {
        match stmt {
            Stmt::Let(pattern, value)
                if let Some(var) = pattern.as_var().filter(|var| self.known.contains(var)) =>
            {
                self.group(vec![(var, value)]);
            }
            Stmt::LetRec(bindings) if bindings.iter().all(|(var, _)| self.known.contains(var)) => {
                self.group(bindings)
            }
            mut other => {
                if let Stmt::Extension(ctor) = other
                    && let Some(identity) = self.tables[ctor].identity()
                {
                    self.tables[identity].scheme.ty = Type::data(self.identity_type, Vec::new());
                }
                other.for_each_expr_mut(|value| self.expr(value));
                stmts.push(other);
            }
        }
    }

    fn group(&mut self, bindings: Vec<(VarId, Expr)>) {
        let is_local = bindings.iter().any(|(var, _)| !self.top_level_vars.contains(var));
        let needs = if is_local { self.needs_of(&bindings) } else { Needs::default() };
        self.needs.extend(bindings.iter().map(|(var, _)| (*var, needs.clone())));
        for (var, lambda) in bindings {
            let mut generics = needs.types.clone();
            let own =
                self.tables[var].scheme.params.iter().filter(|param| !generics.contains(param));
            let own: Vec<TyVar> = own.copied().collect();
            generics.extend(self.mentioned(&own, std::slice::from_ref(&lambda).iter(), &[]));
            let ExprKind::Lambda(mut params, mut body) = lambda.kind else { continue };
            params.extend(&needs.vars);
            let outer_scope = std::mem::replace(&mut self.type_scope, generics);
            let outer_owner = self.owner;
            let owner = *self.owner.get_or_insert(var);
            self.expr(&mut body);
            self.owner = outer_owner;
            let generics = std::mem::replace(&mut self.type_scope, outer_scope);
            if owner != var {
                let (path, name) = (self.tables[owner].path.clone(), self.tables[owner].name);
                let info = &mut self.tables[var];
                (info.path, info.name) = (path, Symbol::new(&format!("{name}_{}", info.name)));
            }
            self.add_function(var, generics, params, *body);
        }
    }

    fn add_function(&mut self, var: VarId, generics: Vec<TyVar>, params: Vec<VarId>, body: Expr) {
        let local_refs = locals::unboxed_refs(self.tables, &body);
        self.lifted.functions.push(Function { var, generics, params, body, local_refs });
    }

    fn needs_of(&self, bindings: &[(VarId, Expr)]) -> Needs {
        let mut vars = Vec::new();
        let mut called_types = Vec::new();
        for var in bindings.iter().flat_map(|(_, value)| scope::free_vars(self.tables, value)) {
            match self.needs.get(&var) {
                Some(needs) => {
                    vars.extend(&needs.vars);
                    called_types.extend(needs.types.iter().copied().map(Type::var));
                }
                None if self.known.contains(&var) || self.top_level_vars.contains(&var) => {}
                None => vars.push(var),
            }
        }
        vars.sort_unstable();
        vars.dedup();
        called_types.extend(vars.iter().map(|&var| self.tables[var].scheme.ty.clone()));
        let types = self.mentioned(
            &self.type_scope,
            bindings.iter().map(|(_, value)| value),
            &called_types,
        );
        Needs { vars, types }
    }

    /// Those of `candidates` that occur in `values` or in `types`.
    fn mentioned<'e>(
        &self,
        candidates: &[TyVar],
        values: impl Iterator<Item = &'e Expr>,
        types: &[Type],
    ) -> Vec<TyVar> {
        let mut missing: Set<TyVar> = candidates.iter().copied().collect();
        types.iter().for_each(|ty| strike_vars(ty, &mut missing));
        for value in values {
            strike_vars(&value.ty, &mut missing);
            if missing.is_empty() {
                break;
            }
            value.walk(&mut |expr| {
                strike_vars(&expr.ty, &mut missing);
                if let ExprKind::Var(_, args) = &expr.kind {
                    args.iter().for_each(|arg| strike_vars(arg, &mut missing));
                }
                expr.for_each_pattern(|pattern| {
                    pattern.walk(&mut |part| strike_vars(&part.ty, &mut missing))
                });
            });
        }
        candidates.iter().copied().filter(|var| !missing.contains(var)).collect()
    }

    fn top_level(&mut self, running: Vec<Stmt>) {
        let parts: Vec<&[Stmt]> = running.chunks(MAX_LENGTH).collect();
        let mut shared = Set::default();
        for function in &self.lifted.functions {
            scope::for_each_use(self.tables, &function.body, &mut |var| _ = shared.insert(var));
        }
        for part in &parts {
            let mut defined = Set::default();
            for stmt in *part {
                stmt.for_each_binder(self.tables, &mut |var| _ = defined.insert(var));
                stmt.for_each_expr(|value| self.find_shared(value, &defined, &mut shared));
            }
        }
        let count = parts.len().max(1);
        let mut running = running.into_iter();
        for _ in 0..count {
            let mut stmts = Vec::new();
            running
                .by_ref()
                .take(MAX_LENGTH)
                .for_each(|stmt| self.publish(stmt, &shared, &mut stmts));
            let var = self.tables.temporary("top_level", Type::arrow(Type::unit(), Type::unit()));
            self.lifted.top_level.push(self.lifted.functions.len());
            self.add_function(
                var,
                Vec::new(),
                Vec::new(),
                Expr::block(stmts, Expr::unit(Span::NONE)),
            );
        }
    }

    /// Adds the variables that `expr` needs as globals: all but those `defined` beside it.
    fn find_shared(&self, expr: &Expr, defined: &Set<VarId>, shared: &mut Set<VarId>) {
        if is_delayed(expr) {
            return scope::for_each_use(self.tables, expr, &mut |var| _ = shared.insert(var));
        }
        shared.extend(expr.as_var().filter(|var| !defined.contains(var)));
        expr.for_each_child(|child| self.find_shared(child, defined, shared));
    }

    fn publish(&mut self, stmt: Stmt, shared: &Set<VarId>, stmts: &mut Vec<Stmt>) {
        let mut globals = Vec::new();
        stmt.for_each_binder(self.tables, &mut |var| {
            globals.extend(shared.contains(&var).then_some(var))
        });
        self.lifted.globals.extend(&globals);
        match stmt {
            Stmt::Let(pattern, value) if pattern.as_var().is_some() && !globals.is_empty() => {
                stmts.push(Stmt::Define(globals[0], value));
            }
            other => {
                stmts.push(other);
                let define =
                    |var: VarId| Stmt::Define(var, Expr::var(self.tables, var, Span::NONE));
                stmts.extend(globals.into_iter().map(define));
            }
        }
    }
}
