//! Copies code so that it can stand in a program a second time: everything that it binds
//! (variables, type variables, local exceptions) is replaced by a fresh one.

use crate::{
    Case, CtorId, CtorKind, Expr, ExprKind, Map, Pattern, PatternKind, Stmt, Substitution, Tables,
    TyVar, Type, TypeKind, VarId,
};

/// Entries put in `vars` and `types` beforehand rename free variables and substitute types.
pub struct Refresher<'a> {
    pub tables: &'a mut Tables,
    pub vars: Map<VarId, VarId>,
    pub types: Substitution,
    pub ctors: Map<CtorId, CtorId>,
}

impl<'a> Refresher<'a> {
    pub fn new(tables: &'a mut Tables) -> Refresher<'a> {
        Refresher { tables, vars: Map::default(), types: Map::default(), ctors: Map::default() }
    }

    pub fn copy(&mut self, expr: &Expr) -> Expr {
        let mut copy = expr.clone();
        self.expr(&mut copy);
        copy
    }

    /// Refreshes `expr` in place.
    pub fn expr(&mut self, expr: &mut Expr) {
        self.node(expr);
        expr.for_each_child_mut(|child| self.expr(child));
    }

    /// Refreshes what `expr` itself holds, but not its subexpressions.
    pub fn node(&mut self, expr: &mut Expr) {
        expr.ty = expr.ty.substitute(&self.types);
        match &mut expr.kind {
            ExprKind::Var(var, args) => {
                self.rename(var);
                args.iter_mut().for_each(|arg| *arg = arg.substitute(&self.types));
            }
            ExprKind::Lambda(params, _) => {
                params.iter_mut().for_each(|param| *param = self.binder(*param))
            }
            ExprKind::For(range) => range.index = self.binder(range.index),
            ExprKind::Alloc(dest, _) => *dest = self.binder(*dest),
            ExprKind::Construct(ctor, _) => *ctor = self.ctor(*ctor),
            ExprKind::Block(stmts, _) => stmts.iter_mut().for_each(|stmt| self.stmt_head(stmt)),
            _ => {
                // The variables of one case can be polymorphic in a type that all cases mention.
                expr.for_each_pattern(|pattern| {
                    pattern.for_each_binder(&mut |var| {
                        for param in self.tables[var].scheme.params.clone() {
                            self.type_binder(param);
                        }
                    });
                });
                expr.for_each_pattern_mut(|pattern| self.pattern(pattern));
            }
        }
    }

    /// Refreshes what `stmt` binds, but not its expressions.
    pub fn stmt_head(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::Let(pattern, _) => self.pattern(pattern),
            Stmt::LetRec(bindings) => {
                bindings.iter_mut().for_each(|(var, _)| *var = self.binder(*var))
            }
            Stmt::Declare(var, _) => *var = self.binder(*var),
            Stmt::Define(var, _) => self.rename(var),
            Stmt::Extension(ctor) => {
                let mut info = self.tables[*ctor].clone();
                info.args
                    .iter_mut()
                    .chain([&mut info.result])
                    .for_each(|ty| *ty = ty.substitute(&self.types));
                if let CtorKind::Extension { identity, .. } = &mut info.kind {
                    *identity = self.binder(*identity);
                }
                let fresh = self.tables.add_ctor(info);
                self.ctors.insert(std::mem::replace(ctor, fresh), fresh);
            }
            Stmt::Do(_) => {}
        }
    }

    /// A fresh copy of `var`. A parameter of its scheme that `types` maps to something other than
    /// a variable is no longer one.
    pub fn binder(&mut self, var: VarId) -> VarId {
        let mut info = self.tables[var].clone();
        info.scheme.params =
            info.scheme.params.iter().filter_map(|&param| self.type_binder(param)).collect();
        info.scheme.ty = info.scheme.ty.substitute(&self.types);
        let fresh = self.tables.add_var(info);
        self.vars.insert(var, fresh);
        fresh
    }

    fn type_binder(&mut self, var: TyVar) -> Option<TyVar> {
        let tables = &mut *self.tables;
        let fresh = || Type::var(tables.add_type_var(tables.type_var_names[var.0 as usize]));
        match self.types.entry(var).or_insert_with(fresh).kind() {
            TypeKind::Var(fresh) => Some(*fresh),
            _ => None,
        }
    }

    pub fn pattern(&mut self, pattern: &mut Pattern) {
        pattern.walk(&mut |part| {
            if let PatternKind::Construct { types, .. } = &part.kind {
                types.iter().for_each(|&var| _ = self.type_binder(var));
            }
        });
        pattern.for_each_binder(&mut |var| _ = self.binder(var));
        self.rename_pattern(pattern);
    }

    fn rename_pattern(&mut self, pattern: &mut Pattern) {
        pattern.ty = pattern.ty.substitute(&self.types);
        match &mut pattern.kind {
            PatternKind::Var(var) | PatternKind::Alias(_, var) => self.rename(var),
            PatternKind::Construct { ctor, types, .. } => {
                *ctor = self.ctor(*ctor);
                types.iter_mut().for_each(|var| *var = self.type_binder(*var).unwrap_or(*var));
            }
            _ => {}
        }
        pattern.for_each_child_mut(|child| self.rename_pattern(child));
    }

    fn rename(&self, var: &mut VarId) {
        *var = self.vars.get(var).copied().unwrap_or(*var);
    }

    fn ctor(&self, ctor: CtorId) -> CtorId {
        self.ctors.get(&ctor).copied().unwrap_or(ctor)
    }
}

impl Case {
    /// A copy that binds new variables.
    pub fn refreshed(mut self, tables: &mut Tables) -> Case {
        let mut refresher = Refresher::new(tables);
        refresher.pattern(&mut self.pattern);
        self.guard.iter_mut().chain([&mut self.body]).for_each(|expr| refresher.expr(expr));
        self
    }
}
