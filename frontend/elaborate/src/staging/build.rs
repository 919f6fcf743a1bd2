//! Turns the code that a splice returned into Core.
//!
//! Each occurrence of a quote gets a copy of its template with new variables, so expansion is
//! hygienic and every variable is bound once. The walk keeps a stack of the places where a binder
//! has just come into scope. A `genlet` goes to the innermost place that its code depends on, and a
//! variable with no place on the stack has been carried out of its scope.

use std::rc::Rc;

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Map, Pattern, PatternKind, Refresher, Span, Stmt, Substitution,
    Tables, Type, VarId,
};

use super::Staging;
use super::code::{Code, CodeKind, MAX_SIZE, Scope};
use super::solve::Solver;
use super::template::{Template, hole_number};
use crate::context::block_of;

pub(super) enum Fault {
    Extrusion { var: VarId, quote: Span },
    TooLarge,
}

/// `target` is the top-level splice that the code replaces, with its type. Without one the code is
/// only to be shown, and may have free variables.
pub(super) fn build(
    tables: &mut Tables,
    staging: &Staging,
    code: &Code,
    target: Option<(usize, &Type)>,
) -> Result<Expr, Fault> {
    let splice = target.map(|(at, _)| &staging.splices[at]);
    let mut builder = Builder {
        solver: Solver::new(splice.map_or(&[], |splice| &splice.type_vars)),
        tables,
        staging,
        splice: target.map(|target| target.0),
        span: splice.map_or(Span::NONE, |splice| splice.span),
        places: Vec::new(),
        depths: Map::default(),
        copies: Map::default(),
        shared: Map::default(),
        unplaced: Vec::new(),
        size: 0,
        fault: None,
    };
    builder.charge(code);
    builder.open(Vec::new());
    let mut expr = builder.code(code);
    builder.close_around(&mut expr);
    let Builder { mut solver, tables, fault, .. } = builder;
    target.inspect(|(_, ty)| solver.equate(ty, &expr.ty));
    fault.map_or(Ok(()), Err)?;
    solver.finish(tables, &mut expr);
    Ok(expr)
}

/// A place where `genlet` can put a binding.
struct Place {
    vars: Vec<VarId>,
    /// With the number of each one's `genlet`.
    bindings: Vec<(u64, Stmt)>,
}

/// The variables and exceptions of one copy of a template, by those of the template.
struct Copy {
    vars: Map<VarId, VarId>,
    ctors: Map<CtorId, CtorId>,
}

/// A `genlet` whose code is being built.
struct Unplaced {
    /// The number of places that were open when it began, and those of them that it depends on.
    outside: usize,
    needs: Vec<usize>,
}

struct Builder<'a> {
    tables: &'a mut Tables,
    staging: &'a Staging,
    solver: Solver,
    splice: Option<usize>,
    span: Span,
    places: Vec<Place>,
    /// The place of each variable in scope.
    depths: Map<VarId, usize>,
    /// The copy that is being filled for each run of a quote.
    copies: Map<u64, Copy>,
    /// The variable of each `genlet` in scope.
    shared: Map<u64, VarId>,
    unplaced: Vec<Unplaced>,
    size: usize,
    fault: Option<Fault>,
}

impl Builder<'_> {
    fn charge(&mut self, code: &Code) {
        self.size = self.size.saturating_add(code.size());
        if self.size > MAX_SIZE {
            self.fault.get_or_insert(Fault::TooLarge);
        }
    }

    fn code(&mut self, code: &Code) -> Expr {
        match &code.kind {
            _ if self.fault.is_some() => Expr::unit(self.span),
            CodeKind::Literal(literal) => Expr::literal(literal.clone(), self.span),
            CodeKind::Genlet(number, bound) => {
                let var =
                    self.shared.get(number).copied().unwrap_or_else(|| self.genlet(*number, bound));
                self.depend_on(var);
                Expr::var(self.tables, var, self.span)
            }
            CodeKind::Quote { template, scope, holes } => {
                let (mut expr, copy) = self.copy(template, scope);
                if !holes.is_empty() {
                    self.copies.insert(scope.number, copy);
                    self.fill(&mut expr, holes);
                    self.copies.remove(&scope.number);
                }
                expr
            }
        }
    }

    fn genlet(&mut self, number: u64, bound: &Code) -> VarId {
        self.charge(bound);
        self.unplaced.push(Unplaced { outside: self.places.len(), needs: Vec::new() });
        let value = self.code(bound);
        let needs = self.unplaced.pop().map(|unplaced| unplaced.needs).unwrap_or_default();
        let depth = needs.iter().copied().max().unwrap_or(0);
        needs.into_iter().for_each(|need| self.depend_on_place(need));
        let var = self.tables.temporary("shared", value.ty.clone());
        self.places[depth].bindings.push((number, Stmt::bind(self.tables, var, value)));
        self.places[depth].vars.push(var);
        self.depths.insert(var, depth);
        self.shared.insert(number, var);
        var
    }

    /// False if `var` is not in scope.
    fn depend_on(&mut self, var: VarId) -> bool {
        self.depths.get(&var).copied().inspect(|&depth| self.depend_on_place(depth)).is_some()
    }

    fn depend_on_place(&mut self, depth: usize) {
        if let Some(Unplaced { outside, needs }) = self.unplaced.last_mut()
            && depth < *outside
            && !needs.contains(&depth)
        {
            needs.push(depth);
        }
    }

    /// A copy of the template, whose free variables are those of the enclosing copies.
    fn copy(&mut self, template: &Template, scope: &Scope) -> (Expr, Copy) {
        let (mut vars, mut ctors) = (Map::default(), Map::default());
        for &var in &template.free_vars {
            let outer =
                std::iter::successors(scope.outer.as_deref(), |scope| scope.outer.as_deref());
            let mut enclosing = outer.filter_map(|scope| self.copies.get(&scope.number));
            let is_in_scope = match enclosing.find_map(|copy| Some((*copy.vars.get(&var)?, copy))) {
                Some((renamed, copy)) => {
                    vars.insert(var, renamed);
                    ctors.extend(
                        self.staging
                            .extensions
                            .get(&var)
                            .and_then(|ctor| Some((*ctor, *copy.ctors.get(ctor)?))),
                    );
                    self.depend_on(renamed)
                }
                None => self.is_around_splice(var),
            };
            if !is_in_scope && self.splice.is_some() {
                self.fault.get_or_insert(Fault::Extrusion { var, quote: template.body.span });
            }
        }
        let types: Substitution = self.solver.instantiate(self.tables, template);
        for (&original, &renamed) in &vars {
            self.solver.equate(
                &self.tables[original].scheme.ty.substitute(&types),
                &self.tables[renamed].scheme.ty,
            );
        }
        let mut refresher = Refresher { tables: self.tables, vars, types, ctors };
        (refresher.copy(&template.body), Copy { vars: refresher.vars, ctors: refresher.ctors })
    }

    /// Whether a variable that no enclosing copy binds is in scope at the top-level splice.
    fn is_around_splice(&self, var: VarId) -> bool {
        let Some(at) = self.splice else { return true };
        let is_local = self.staging.ended.get(&var);
        let has_begun = (var.0 as usize) < self.staging.splices[at].older_vars;
        !self.staging.quoted.contains(&var) && is_local.is_none_or(|&end| has_begun && at < end)
    }

    fn open(&mut self, vars: Vec<VarId>) {
        self.depths.extend(vars.iter().map(|&var| (var, self.places.len())));
        self.places.push(Place { vars, bindings: Vec::new() });
    }

    /// Ends the innermost place, and gives the bindings that were put there, oldest first.
    fn close(&mut self) -> Vec<Stmt> {
        let Some(Place { vars, mut bindings }) = self.places.pop() else { return Vec::new() };
        vars.iter().for_each(|var| _ = self.depths.remove(var));
        bindings.iter().for_each(|(number, _)| _ = self.shared.remove(number));
        bindings.sort_by_key(|binding| binding.0);
        bindings.into_iter().map(|binding| binding.1).collect()
    }

    fn close_around(&mut self, body: &mut Expr) {
        let bindings = self.close();
        if !bindings.is_empty() {
            let (ty, span) = (body.ty.clone(), body.span);
            *body = Expr::new(ExprKind::Block(bindings, Box::new(body.take())), ty, span);
        }
    }

    fn fill_under(&mut self, vars: Vec<VarId>, body: &mut Expr, holes: &[Rc<Code>]) {
        self.open(vars);
        self.fill(body, holes);
        self.close_around(body);
    }

    /// Puts the code of `holes` in a copy of a template.
    fn fill(&mut self, expr: &mut Expr, holes: &[Rc<Code>]) {
        if let Some(number) = hole_number(expr) {
            let code = self.code(&holes[number]);
            self.solver.equate(&expr.ty, &code.ty);
            *expr = code;
            return;
        }
        match &mut expr.kind {
            ExprKind::Lambda(..) => self.fill_function(expr, Vec::new(), holes),
            ExprKind::Block(stmts, result) => self.fill_block(stmts, result, holes),
            ExprKind::Match(subject, cases) => {
                self.fill(subject, holes);
                cases.iter_mut().for_each(|case| self.fill_case(case, holes));
            }
            ExprKind::Try(guarded) => {
                self.fill(&mut guarded.body, holes);
                guarded
                    .cases
                    .iter_mut()
                    .chain(&mut guarded.handlers)
                    .for_each(|case| self.fill_case(case, holes));
            }
            ExprKind::For(range) => {
                self.fill(&mut range.first, holes);
                self.fill(&mut range.last, holes);
                self.fill_under(vec![range.index], &mut range.body, holes);
            }
            ExprKind::Alloc(dest, body) => self.fill_under(vec![*dest], body, holes),
            _ => expr.for_each_child_mut(|child| self.fill(child, holes)),
        }
    }

    /// A binding that needs only the first parameters divides the function after them. What
    /// depends on the variables of an enclosing `let rec`, `recursive`, goes after the first.
    fn fill_function(
        &mut self,
        function: &mut Expr,
        mut recursive: Vec<VarId>,
        holes: &[Rc<Code>],
    ) {
        let ExprKind::Lambda(params, body) = &mut function.kind else {
            return self.fill_under(recursive, function, holes);
        };
        for &param in params.iter() {
            recursive.push(param);
            self.open(std::mem::take(&mut recursive));
        }
        self.fill(body, holes);
        self.close_around(body);
        for kept in (1..params.len()).rev() {
            let bindings = self.close();
            if !bindings.is_empty() {
                let ty = function.ty.applied(kept).cloned().unwrap_or_else(Type::any);
                let rest = ExprKind::Lambda(params.split_off(kept), Box::new(body.take()));
                **body = block_of(bindings, Expr::new(rest, ty.clone(), function.span), ty);
            }
        }
    }

    fn fill_block(&mut self, stmts: &mut Vec<Stmt>, result: &mut Expr, holes: &[Rc<Code>]) {
        let assumptions = self.solver.assumptions();
        for stmt in stmts.iter_mut() {
            let mut vars = Vec::new();
            stmt.for_each_binder(self.tables, &mut |var| vars.push(var));
            match stmt {
                Stmt::LetRec(group) => group
                    .iter_mut()
                    .for_each(|(_, value)| self.fill_function(value, vars.clone(), holes)),
                _ => stmt.for_each_expr_mut(|value| self.fill(value, holes)),
            }
            if let Stmt::Let(pattern, _) = stmt {
                self.assume(pattern);
            }
            self.open(vars);
        }
        self.fill(result, holes);
        self.solver.restore(assumptions);
        let mut reversed = Vec::with_capacity(stmts.len());
        while let Some(stmt) = stmts.pop() {
            reversed.extend(self.close().into_iter().rev().chain([stmt]));
        }
        stmts.extend(reversed.into_iter().rev());
    }

    fn fill_case(&mut self, case: &mut Case, holes: &[Rc<Code>]) {
        let assumptions = self.solver.assumptions();
        self.assume(&case.pattern);
        for part in case.guard.iter_mut().chain([&mut case.body]) {
            self.fill_under(case.pattern.binders(), part, holes);
        }
        self.solver.restore(assumptions);
    }

    fn assume(&mut self, pattern: &Pattern) {
        super::template::for_each_certain_part(pattern, &mut |part| {
            if let PatternKind::Construct { ctor, types, .. } = &part.kind
                && self.tables[*ctor].is_generalised(self.tables)
            {
                let info = &self.tables[*ctor];
                let types: Vec<Type> = types.iter().copied().map(Type::var).collect();
                let result =
                    info.result.substitute(&mortise_core::substitution(&info.own_vars, &types));
                self.solver.assume(result, part.ty.clone());
            }
        });
    }
}
