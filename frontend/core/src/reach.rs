//! What a program reaches: removes unused top-level definitions, and lists the types in use.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::effects::{Purity, pattern_purity, purity};
use crate::{
    CtorId, Export, ExportKind, Expr, ExprKind, Pattern, PatternKind, Program, Set, Stmt, Tables,
    Type, TypeDef, TypeId, TypeKind, VarId, scope,
};

/// Keeps the top-level statements that act, and those that they or the exports need. A library
/// definition never acts for its own sake. Variables that are `provided` need no definition.
pub fn prune(program: &mut Program, provided: impl Fn(&Tables, VarId) -> bool) {
    let tables = &program.tables;
    let mut needed: Set<VarId> = Set::default();
    for export in &program.exports {
        needed.extend(match export.kind {
            ExportKind::Value { var, .. } => Some(var),
            ExportKind::Extension(ctor) => tables[ctor].identity(),
            ExportKind::Type { .. } => None,
        });
    }
    let need = |needed: &mut Set<VarId>, expr: &Expr| {
        scope::for_each_use(tables, expr, &mut |var| {
            if !provided(tables, var) {
                needed.insert(var);
            }
        });
    };
    let mut kept = Vec::new();
    for mut stmt in std::mem::take(&mut program.body).into_iter().rev() {
        if let Stmt::LetRec(bindings) = &mut stmt {
            let mut done: Set<VarId> = Set::default();
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for (var, value) in bindings.iter() {
                    if !done.contains(var) && (needed.contains(var) || acts(tables, &[*var], value))
                    {
                        need(&mut needed, value);
                        grew = done.insert(*var);
                    }
                }
            }
            bindings.retain(|(var, _)| done.contains(var));
            if !bindings.is_empty() {
                kept.push(stmt);
            }
        } else if is_wanted(tables, &stmt, &needed) {
            stmt.for_each_expr(|expr| need(&mut needed, expr));
            if let Stmt::Let(pattern, _) = &stmt {
                scope::for_each_pattern_use(tables, pattern, &mut |var| _ = needed.insert(var));
            }
            kept.push(stmt);
        }
    }
    kept.reverse();
    program.body = kept;
}

/// A statement that binds nothing always stays: even a bare variable may be incomplete.
fn is_wanted(tables: &Tables, stmt: &Stmt, needed: &Set<VarId>) -> bool {
    match stmt {
        Stmt::Let(pattern, value) => {
            let vars = pattern.binders();
            vars.is_empty()
                || vars.iter().any(|var| needed.contains(var))
                || acts(tables, &vars, value)
                || pattern_purity(tables, pattern) == Purity::Acts
        }
        Stmt::Extension(ctor) => tables[*ctor].identity().is_some_and(|var| needed.contains(&var)),
        Stmt::Do(_) | Stmt::LetRec(_) | Stmt::Declare(..) | Stmt::Define(..) => true,
    }
}

fn acts(tables: &Tables, vars: &[VarId], value: &Expr) -> bool {
    !vars.first().is_some_and(|&var| tables[var].origin.is_library())
        && purity(tables, value) == Purity::Acts
}

/// The declared types that the program's code, exports or other types mention, in order of
/// declaration. The definition of a type that is `provided` is not followed.
pub fn used_types(program: &Program, provided: impl Fn(&Tables, TypeId) -> bool) -> Vec<TypeId> {
    first_uses(program, provided).into_keys().collect()
}

/// The [`used_types`], each with the index of the first statement that needs it. Exports come
/// after the last statement.
pub fn first_uses(
    program: &Program,
    provided: impl Fn(&Tables, TypeId) -> bool,
) -> BTreeMap<TypeId, usize> {
    let mut search = TypeSearch::new(&program.tables);
    for stmt in &program.body {
        search.stmt(stmt);
        stmt.for_each_expr(|expr| search.expr(expr));
        search.follow_definitions(&provided);
        search.position += 1;
    }
    program.exports.iter().for_each(|export| search.export(export));
    search.follow_definitions(&provided);
    search.found
}

/// Collects the declared types that some code mentions.
pub struct TypeSearch<'a> {
    tables: &'a Tables,
    /// Addresses of types, which are much shared.
    visited: Set<usize>,
    found: BTreeMap<TypeId, usize>,
    pending: Vec<TypeId>,
    position: usize,
}

impl<'a> TypeSearch<'a> {
    pub fn new(tables: &'a Tables) -> TypeSearch<'a> {
        let (visited, found, pending) = Default::default();
        TypeSearch { tables, visited, found, pending, position: 0 }
    }

    pub fn expr(&mut self, expr: &'a Expr) {
        expr.walk(&mut |node| self.node(node));
    }

    pub fn export(&mut self, export: &'a Export) {
        match &export.kind {
            ExportKind::Value { scheme, .. } => self.ty(&scheme.ty),
            ExportKind::Type { id, .. } => self.declared(*id),
            ExportKind::Extension(ctor) => self.ctor(*ctor),
        }
    }

    /// Those found and those that their definitions mention, in order of declaration.
    pub fn finish(mut self) -> Vec<TypeId> {
        self.follow_definitions(|_, _| false);
        self.found.into_keys().collect()
    }

    fn follow_definitions(&mut self, provided: impl Fn(&Tables, TypeId) -> bool) {
        let tables = self.tables;
        while let Some(id) = self.pending.pop() {
            if !provided(tables, id) {
                tables.for_each_part(id, |ty| self.ty(ty));
                if let TypeDef::InlineRecord(ctor, _) = tables[id].def {
                    self.ctor(ctor);
                }
            }
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Extension(ctor) => self.ctor(*ctor),
            Stmt::Let(pattern, _) => self.pattern(pattern),
            _ => {}
        }
    }

    fn node(&mut self, node: &Expr) {
        self.ty(&node.ty);
        match &node.kind {
            ExprKind::Var(_, args) => args.iter().for_each(|arg| self.ty(arg)),
            ExprKind::Block(stmts, _) => stmts.iter().for_each(|stmt| self.stmt(stmt)),
            _ => node.for_each_pattern(|pattern| self.pattern(pattern)),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        pattern.walk(&mut |part| {
            self.ty(&part.ty);
            if let PatternKind::Construct { ctor, .. } = part.kind {
                self.declared(self.tables[ctor].owner);
            }
        });
    }

    pub fn ctor(&mut self, ctor: CtorId) {
        let info = &self.tables[ctor];
        info.args.iter().chain([&info.result]).for_each(|ty| self.ty(ty));
    }

    pub fn ty(&mut self, ty: &Type) {
        if self.visited.insert(ty.address()) {
            if let TypeKind::Data(id, _) = ty.kind() {
                self.declared(*id);
            }
            ty.for_each_child(|child| self.ty(child));
        }
    }

    fn declared(&mut self, id: TypeId) {
        if let Entry::Vacant(entry) = self.found.entry(id) {
            entry.insert(self.position);
            self.pending.push(id);
        }
    }
}
