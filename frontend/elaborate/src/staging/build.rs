//! Turns the code that a splice returned into Core.
//!
//! Each occurrence of a quote gets a copy of its template with new variables, so expansion is
//! hygienic and every variable is bound once. The walk follows the scopes of the binders, so a
//! variable that is not among the open [`Places`] has been carried out of its own.

use std::rc::Rc;

use mortise_core::{
    Case, CtorId, Expr, ExprKind, Map, Pattern, PatternKind, Refresher, Span, Stmt, Substitution,
    Tables, TyVar, Type, VarId,
};

use super::Staging;
use super::code::{Code, CodeKind, MAX_SIZE, Scope};
use super::places::{Brings, Places};
use super::solve::Solver;
use super::template::{Template, hole_number};
use crate::context::block_of;

pub(super) enum Fault {
    Extrusion { var: VarId, quote: Span },
    TooLarge,
}

pub(super) struct Built {
    pub expr: Expr,
    /// Of all expansions so far.
    pub size: usize,
    /// The variables that it mentions, and that a link defines further on.
    pub late: Vec<VarId>,
}

/// `target` is the top-level splice that the code replaces, with its type. Without one the code is
/// only to be shown, and may have free variables.
pub(super) fn build(
    tables: &mut Tables,
    staging: &Staging,
    code: &Code,
    target: Option<(usize, &Type)>,
) -> Result<Built, Fault> {
    let splice = target.map(|(at, _)| &staging.splices[at]);
    let mut builder = Builder {
        solver: Solver::new(splice.map_or(&[], |splice| &splice.type_vars)),
        tables,
        staging,
        splice: target.map(|target| target.0),
        span: splice.map_or(Span::NONE, |splice| splice.span),
        places: Places::default(),
        copies: Map::default(),
        late: Vec::new(),
        size: staging.produced,
        fault: None,
    };
    builder.charge(code);
    builder.places.open(Vec::new(), Brings::Nothing);
    let mut expr = builder.code(code, target.map_or(&Type::any(), |target| target.1));
    builder.close_around(&mut expr);
    let Builder { solver, tables, fault, size, late, .. } = builder;

    fault.map_or(Ok(()), Err)?;
    solver.finish(tables, &mut expr);
    Ok(Built { expr, size, late })
}

/// The variables, types and exceptions of one copy of a template, by those of the template.
struct Copy {
    vars: Map<VarId, VarId>,
    types: Substitution,
    ctors: Map<CtorId, CtorId>,
}

struct Builder<'a> {
    tables: &'a mut Tables,
    staging: &'a Staging,
    solver: Solver,
    splice: Option<usize>,
    span: Span,
    places: Places,
    /// The copy that is being filled for each run of a quote.
    copies: Map<u64, Copy>,
    late: Vec<VarId>,
    size: usize,
    fault: Option<Fault>,
}

impl Builder<'_> {
    fn charge(&mut self, code: &Code) {
        self.size = self.size.saturating_add(code.size);
        if self.size > MAX_SIZE {
            self.fault.get_or_insert(Fault::TooLarge);
        }
    }

    /// `wanted` is told to the solver first, so that a `genlet` inside knows its type.
    fn code(&mut self, code: &Code, wanted: &Type) -> Expr {
        match &code.kind {
            _ if self.fault.is_some() => Expr::unit(self.span),
            CodeKind::Literal(literal) => {
                self.solver.equate(wanted, &literal.ty());
                Expr::literal(literal.clone(), self.span)
            }
            CodeKind::Genlet(number, bound) => {
                let var = self
                    .places
                    .variable_of(*number)
                    .unwrap_or_else(|| self.genlet(*number, bound, wanted));
                self.places.mention(var);
                self.solver.equate(wanted, &self.tables[var].scheme.ty);
                Expr::var(self.tables, var, self.span)
            }
            CodeKind::Quote { template, scope, holes } => {
                let (mut expr, copy) = self.copy(template, scope);
                self.solver.equate(wanted, &expr.ty);
                if !holes.is_empty() {
                    self.copies.insert(scope.number, copy);
                    self.fill(&mut expr, holes);
                    self.copies.remove(&scope.number);
                }
                expr
            }
        }
    }

    fn genlet(&mut self, number: u64, bound: &Code, wanted: &Type) -> VarId {
        self.charge(bound);
        self.places.begin_genlet();
        let value = self.code(bound, wanted);
        if self.places.is_polymorphic() && !self.solver.is_settled(&value.ty) {
            self.places.mention_type_variables();
        }
        let var = self.tables.temporary("shared", value.ty.clone());
        self.places.end_genlet(number, var, Stmt::bind(self.tables, var, value));
        var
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
                    self.places.mention(renamed)
                }
                None if self.is_around_splice(var) => true,
                None => {
                    self.late.push(var);
                    self.splice.is_some_and(|at| self.staging.is_linked_with(at, var))
                }
            };
            if !is_in_scope && self.splice.is_some() {
                self.fault.get_or_insert(Fault::Extrusion { var, quote: template.body.span });
            }
        }
        // A quote may rely on an equation that a pattern of an enclosing one gives its types.
        let enclosing = || {
            let outer =
                std::iter::successors(scope.outer.as_deref(), |scope| scope.outer.as_deref());
            outer.filter_map(|scope| self.copies.get(&scope.number))
        };
        let inherited =
            |var: &TyVar| enclosing().find_map(|copy| Some((*var, copy.types.get(var)?.clone())));
        let inherited = template.free_types.iter().filter_map(inherited).collect();
        let types = self.solver.instantiate(self.tables, template, inherited);
        for (&original, &renamed) in &vars {
            self.solver.equate(
                &self.tables[original].scheme.ty.substitute(&types),
                &self.tables[renamed].scheme.ty,
            );
        }
        let mut refresher = Refresher { tables: self.tables, vars, types, ctors };
        let body = refresher.copy(&template.body);
        let Refresher { vars, types, ctors, .. } = refresher;
        (body, Copy { vars, types, ctors })
    }

    /// Whether a variable that no enclosing copy binds is in scope at the top-level splice.
    fn is_around_splice(&self, var: VarId) -> bool {
        let Some(at) = self.splice else { return true };
        let is_local = self.staging.ended.get(&var);
        let has_begun = (var.0 as usize) < self.staging.splices[at].older_vars;
        let exists = has_begun || self.tables[var].origin.is_library();
        exists && !self.staging.quoted.contains(&var) && is_local.is_none_or(|&end| at < end)
    }

    fn close_around(&mut self, body: &mut Expr) {
        let bindings = self.places.close();
        if !bindings.is_empty() {
            let (ty, span) = (body.ty.clone(), body.span);
            *body = Expr::new(ExprKind::Block(bindings, Box::new(body.take())), ty, span);
        }
    }

    fn fill_under(
        &mut self,
        vars: Vec<VarId>,
        brings: Brings,
        body: &mut Expr,
        holes: &[Rc<Code>],
    ) {
        self.places.open(vars, brings);
        self.fill(body, holes);
        self.close_around(body);
    }

    /// Puts the code of `holes` in a copy of a template.
    fn fill(&mut self, expr: &mut Expr, holes: &[Rc<Code>]) {
        if let Some(number) = hole_number(expr) {
            *expr = self.code(&holes[number], &expr.ty);
            return;
        }
        match &mut expr.kind {
            ExprKind::Lambda(..) => self.fill_function(expr, Vec::new(), Brings::Nothing, holes),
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
                self.fill_under(vec![range.index], Brings::Nothing, &mut range.body, holes);
            }
            ExprKind::Alloc(dest, body) => {
                self.fill_under(vec![*dest], Brings::Nothing, body, holes)
            }
            ExprKind::Record(values) => {
                for (index, value) in values.iter_mut().enumerate() {
                    self.fill_field(&expr.ty, index, value, holes);
                }
            }
            ExprKind::SetField(record, index, value) => {
                self.fill(record, holes);
                self.fill_field(&record.ty, *index, value, holes);
            }
            _ => expr.for_each_child_mut(|child| self.fill(child, holes)),
        }
    }

    fn fill_field(&mut self, record: &Type, index: usize, value: &mut Expr, holes: &[Rc<Code>]) {
        if self
            .tables
            .fields(record)
            .get(index)
            .is_some_and(|field| !field.scheme.params.is_empty())
        {
            self.fill_function(value, Vec::new(), Brings::TypeVariables, holes);
        } else {
            self.fill(value, holes);
        }
    }

    /// A binding that needs only the first parameters divides the function after them. What
    /// depends on the definition of the function, which `brings` `vars`, goes after the first.
    fn fill_function(
        &mut self,
        function: &mut Expr,
        mut vars: Vec<VarId>,
        mut brings: Brings,
        holes: &[Rc<Code>],
    ) {
        let ExprKind::Lambda(params, body) = &mut function.kind else {
            return self.fill_under(vars, brings, function, holes);
        };
        for &param in params.iter() {
            vars.push(param);
            self.places
                .open(std::mem::take(&mut vars), std::mem::replace(&mut brings, Brings::Nothing));
        }
        self.fill(body, holes);
        self.close_around(body);
        for kept in (1..params.len()).rev() {
            let bindings = self.places.close();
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
            let is_polymorphic = vars.iter().any(|&var| !self.tables[var].scheme.params.is_empty());
            let brings = if is_polymorphic { Brings::TypeVariables } else { Brings::Nothing };
            let recursive = if matches!(stmt, Stmt::LetRec(_)) { &vars[..] } else { &[] };
            stmt.for_each_expr_mut(|value| {
                self.fill_function(value, recursive.to_vec(), brings, holes)
            });
            let brings = if let Stmt::Let(pattern, _) = stmt {
                self.assume(pattern)
            } else {
                Brings::Nothing
            };
            self.places.open(vars, brings);
        }
        self.fill(result, holes);
        self.solver.restore(assumptions);
        let mut reversed = Vec::with_capacity(stmts.len());
        while let Some(stmt) = stmts.pop() {
            reversed.extend(self.places.close().into_iter().rev().chain([stmt]));
        }
        stmts.extend(reversed.into_iter().rev());
    }

    fn fill_case(&mut self, case: &mut Case, holes: &[Rc<Code>]) {
        let assumptions = self.solver.assumptions();
        let brings = self.assume(&case.pattern);
        for part in case.guard.iter_mut().chain([&mut case.body]) {
            self.fill_under(case.pattern.binders(), brings, part, holes);
        }
        self.solver.restore(assumptions);
    }

    fn assume(&mut self, pattern: &Pattern) -> Brings {
        let mut brings = Brings::Nothing;
        super::template::for_each_certain_part(pattern, &mut |part| {
            if let PatternKind::Construct { ctor, types, .. } = &part.kind
                && self.tables[*ctor].is_generalised(self.tables)
            {
                let info = &self.tables[*ctor];
                let types: Vec<Type> = types.iter().copied().map(Type::var).collect();
                let result =
                    info.result.substitute(&mortise_core::substitution(&info.own_vars, &types));
                self.solver.assume(result, part.ty.clone());
                brings = Brings::Equations;
            }
        });
        brings
    }
}
