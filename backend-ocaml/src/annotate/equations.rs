//! What GADTs and polymorphic recursion need.
//!
//! A type variable that a match refines must be locally abstract. A variable that is bound
//! outside a refining case and used inside shows its type, or OCaml would infer one for it under
//! the case's equations, and then refuse to let that type out. A pattern names the types that it
//! binds if an annotation needs them.

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Map, Pattern, PatternKind, Program, Set, Stmt, Substitution,
    Tables, TyVar, Type, TypeKind, VarId,
};

use super::Annotations;

pub fn annotate(program: &Program, found: &mut Annotations) {
    let tables = &program.tables;
    let (depths, recursing) = (Map::default(), Map::default());
    let (written, openings) = (Vec::new(), Vec::new());
    let indices = Map::default();
    let mut search =
        Search { tables, found, depths, recursing, depth: 0, written, openings, indices };
    program.body.iter().for_each(|stmt| search.stmt(stmt));
    let Search { mut written, openings, .. } = search;
    written.extend(found.binders.iter().map(|&var| &tables[var].scheme.ty));
    let mut wanted: Set<TyVar> = Set::default();
    for ty in written {
        let mut vars = Vec::new();
        ty.collect_vars(&mut vars);
        wanted.extend(vars.into_iter().filter(|var| found.rigid.contains(var)));
    }
    for (ctor, hidden) in openings {
        if hidden.iter().any(|var| wanted.contains(var)) {
            hidden.iter().for_each(|var| _ = found.existential.remove(var));
            found.named.extend(hidden);
            found.naming.push(ctor);
        }
    }
}

/// Those of a pattern's `types` that its constructor's result does not mention.
pub fn hidden_types(tables: &Tables, ctor: CtorId, types: &[TyVar]) -> Vec<TyVar> {
    let mut visible = Vec::new();
    tables[ctor].result.collect_vars(&mut visible);
    let pairs = tables[ctor].own_vars.iter().zip(types);
    pairs.filter(|(own, _)| !visible.contains(own)).map(|(_, &var)| var).collect()
}

/// Whether a constructor in `pattern` is declared with a result type.
pub fn opens_types(tables: &Tables, pattern: &Pattern) -> bool {
    let mut opens = false;
    pattern.walk(&mut |part| {
        opens |= matches!(part.kind, PatternKind::Construct { ctor, .. } if tables[ctor].is_generalised(tables));
    });
    opens
}

/// Whether a match of `pattern` proves an equation between types.
pub fn refines(tables: &Tables, pattern: &Pattern) -> bool {
    let mut found = false;
    pattern.walk(&mut |part| found |= head_refines(tables, part));
    found
}

fn head_refines(tables: &Tables, pattern: &Pattern) -> bool {
    let PatternKind::Construct { ctor, .. } = pattern.kind else { return false };
    let info = &tables[ctor];
    let indices = info.result.as_data().map_or(&[][..], |(_, indices)| indices);
    let is_own =
        |index: &Type| matches!(index.kind(), TypeKind::Var(var) if info.own_vars.contains(var));
    info.is_generalised(tables)
        && indices
            .iter()
            .enumerate()
            .any(|(position, index)| !is_own(index) || indices[..position].contains(index))
}

struct Search<'a, 'f> {
    tables: &'a Tables,
    found: &'f mut Annotations,
    /// The number of refining cases around each local or recursive binder.
    depths: Map<VarId, u32>,
    /// The recursive definitions that are being searched, and whether each is used at other types.
    recursing: Map<VarId, bool>,
    depth: u32,
    /// The types that will be written in full, if their variables have names.
    written: Vec<&'a Type>,
    /// Each constructor pattern that could name the types that it hides.
    openings: Vec<(CtorId, Vec<TyVar>)>,
    /// For a variable that a pattern binds to an index of the matched type, that index.
    indices: Map<TyVar, Type>,
}

impl<'a> Search<'a, '_> {
    fn stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::LetRec(bindings) => self.recursive(bindings),
            Stmt::Extension(ctor) => {
                let info = &self.tables[*ctor];
                let params = &self.tables[info.owner].params;
                let mut vars = Vec::new();
                info.args.iter().chain([&info.result]).for_each(|ty| ty.collect_vars(&mut vars));
                vars.retain(|var| !info.own_vars.contains(var) && !params.contains(var));
                self.found.rigid.extend(vars);
                self.written.extend(info.args.iter().chain([&info.result]));
            }
            Stmt::Let(pattern, value) => {
                self.pattern(pattern);
                self.expr(value);
            }
            _ => stmt.for_each_expr(|expr| self.expr(expr)),
        }
    }

    fn recursive(&mut self, bindings: &'a [(VarId, Expr)]) {
        let vars = || bindings.iter().map(|&(var, _)| var);
        let local = vars().any(|var| self.depths.contains_key(&var));
        self.depths.extend(vars().map(|var| (var, self.depth)));
        self.recursing.extend(vars().map(|var| (var, false)));
        bindings.iter().for_each(|(_, value)| self.expr(value));
        let tables = self.tables;
        let params = || vars().flat_map(|var| tables[var].scheme.params.iter().copied());
        let polymorphic = vars().filter(|var| self.recursing.remove(var) == Some(true)).count() > 0;
        if polymorphic || params().any(|param| self.found.rigid.contains(&param)) {
            self.found.rigid.extend(params());
        }
        if !local {
            vars().for_each(|var| _ = self.depths.remove(&var));
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Var(var, args) => self.mention(*var, args),
            ExprKind::Match(subject, cases) => {
                self.expr(subject);
                self.cases(cases, &expr.ty);
            }
            ExprKind::Try(guarded) => {
                self.expr(&guarded.body);
                self.cases(&guarded.cases, &expr.ty);
                self.cases(&guarded.handlers, &expr.ty);
            }
            kind => {
                expr.for_each_binder(self.tables, &mut |var| {
                    _ = self.depths.insert(var, self.depth)
                });
                if let ExprKind::Block(stmts, result) = kind {
                    stmts.iter().for_each(|stmt| self.stmt(stmt));
                    return self.expr(result);
                }
                expr.for_each_child(|child| self.expr(child));
            }
        }
    }

    fn mention(&mut self, var: VarId, args: &[Type]) {
        if self.depths.get(&var).is_some_and(|&depth| depth < self.depth) {
            self.found.binders.insert(var);
        }
        if let Some(polymorphic) = self.recursing.get_mut(&var) {
            let mut pairs = self.tables[var].scheme.params.iter().zip(args);
            *polymorphic |= pairs.any(|(&param, arg)| *arg.kind() != TypeKind::Var(param));
        }
    }

    fn cases(&mut self, cases: &'a [Case], result: &'a Type) {
        for case in cases {
            let refining = u32::from(self.pattern(&case.pattern));
            self.written.extend((refining > 0).then_some(result));
            self.depth += refining;
            case.pattern.for_each_binder(&mut |var| _ = self.depths.insert(var, self.depth));
            case.guard.iter().chain([&case.body]).for_each(|part| self.expr(part));
            self.depth -= refining;
        }
    }

    /// A match refines `ty`, and so the types that its variables stand for.
    fn make_rigid(&mut self, ty: &Type) {
        let mut vars = Vec::new();
        ty.collect_vars(&mut vars);
        for var in vars {
            if self.found.rigid.insert(var)
                && let Some(index) = self.indices.get(&var).cloned()
            {
                self.make_rigid(&index);
            }
        }
    }

    /// Notes the pattern's type variables, and tells whether it refines any.
    fn pattern(&mut self, pattern: &Pattern) -> bool {
        let (mut refining, mut alternatives) = (false, false);
        pattern.walk(&mut |part| {
            alternatives |= matches!(part.kind, PatternKind::Or(_));
            if let PatternKind::Construct { ctor, types, .. } = &part.kind
                && !types.is_empty()
            {
                self.found.existential.extend(types);
                let (info, mut instance) = (&self.tables[*ctor], Substitution::default());
                let matched = part.ty.as_data().map_or(&[][..], |(_, args)| args);
                let declared = info.result.as_data().map_or(&[][..], |(_, args)| args);
                for (declared, matched) in declared.iter().zip(matched) {
                    let mut own = Vec::new();
                    declared.collect_vars(&mut own);
                    instance.extend(own.into_iter().map(|var| (var, matched.clone())));
                }
                let pairs = info.own_vars.iter().zip(types);
                self.indices
                    .extend(pairs.filter_map(|(own, &var)| Some((var, instance.remove(own)?))));
                self.openings.extend(
                    (!alternatives).then(|| (*ctor, hidden_types(self.tables, *ctor, types))),
                );
            }
            if head_refines(self.tables, part) {
                self.make_rigid(&part.ty);
                refining = true;
            }
        });
        if refining && alternatives {
            pattern.walk(&mut |part| {
                if matches!(part.kind, PatternKind::Or(_)) && refines(self.tables, part) {
                    self.found.binders.extend(part.binders());
                }
            });
        }
        refining
    }
}
