//! Takes the quotes out of code, so that an engine can run it.
//!
//! At compile time `<< fun x -> $a + $b >>` becomes three steps, and its body is kept as a template:
//!
//! ```text
//! let scope = enter(outer scope) in let a' = a in let b' = b in quote(template, scope, a', b')
//! ```
//!
//! The scope tells this run's `x` from that of any other run, for the quotes inside `a` and `b`.

use std::rc::Rc;

use mortise_core::check::Equations;
use mortise_core::{
    Case, Expr, ExprKind, External, Literal, Pattern, PatternKind, Prim, Set, Span, Staged, Stmt,
    Substitution, Symbol, Tables, TyVar, Type, VarId, scope,
};

use super::Staging;
use crate::retype::retype;
use crate::types::variables_of;

pub(super) const ENTER: &str = "%enter_quote";
pub(super) const QUOTE: &str = "%quote";

pub(super) struct Template {
    /// Each hole is a splice of its number.
    pub body: Expr,
    pub size: usize,
    pub free_vars: Vec<VarId>,
    /// The type variables that the quote binds, and those that it only mentions.
    pub own_types: Vec<TyVar>,
    pub free_types: Vec<TyVar>,
}

/// The number of the hole that `expr` is, if it is one.
pub(super) fn hole_number(expr: &Expr) -> Option<usize> {
    match &expr.kind {
        ExprKind::Staged(Staged::Splice(number)) => match number.kind {
            ExprKind::Literal(Literal::Int(number)) => usize::try_from(number).ok(),
            _ => None,
        },
        _ => None,
    }
}

/// Replaces each quote by the splices inside it, followed by an opaque value.
pub(crate) fn erase_quotes(tables: &mut Tables, expr: &mut Expr) {
    if let ExprKind::Staged(Staged::Quote(body)) = &mut expr.kind {
        let mut holes = take_holes(body);
        let unconstrained =
            own_types(tables, body).into_iter().map(|var| (var, Type::unit())).collect();
        holes
            .iter_mut()
            .for_each(|hole| retype(tables, hole, &mut |ty| ty.substitute(&unconstrained)));
        let opaque = Expr::prim(
            Prim::Lift,
            vec![Expr::unit(expr.span)],
            Type::code(Type::unit()),
            expr.span,
        );
        let opaque = Expr::new(ExprKind::Cast(Box::new(opaque)), expr.ty.clone(), expr.span);
        *expr = Expr::block(holes.into_iter().map(Stmt::Do).collect(), opaque);
    }
    expr.for_each_child_mut(|child| erase_quotes(tables, child));
}

/// Replaces each quote by calls that [`super::code`] answers.
pub(super) fn lower_quotes(tables: &mut Tables, staging: &mut Staging, expr: &mut Expr) {
    let external = |name| Rc::new(External { name: Symbol::new(name), rust: None, ocaml: None });
    let (enter, quote) = (external(ENTER), external(QUOTE));
    Lowerer { tables, staging, equations: Equations::default(), scope: None, enter, quote }
        .expr(expr);
}

struct Lowerer<'a> {
    tables: &'a mut Tables,
    staging: &'a mut Staging,
    /// What the patterns of compile-time code have proved. No residual pattern will, so each
    /// template is rewritten by them.
    equations: Equations,
    /// The scope of the innermost enclosing quote that binds a variable.
    scope: Option<VarId>,
    enter: Rc<External>,
    quote: Rc<External>,
}

impl Lowerer<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        let mark = self.equations.mark();
        match &mut expr.kind {
            ExprKind::Staged(Staged::Quote(body)) => {
                *expr = self.quote(body.take(), expr.ty.clone(), expr.span)
            }
            ExprKind::Match(subject, cases) => {
                self.expr(subject);
                cases.iter_mut().for_each(|case| self.case(case));
            }
            ExprKind::Try(guarded) => {
                self.expr(&mut guarded.body);
                guarded
                    .cases
                    .iter_mut()
                    .chain(&mut guarded.handlers)
                    .for_each(|case| self.case(case));
            }
            ExprKind::Block(stmts, result) => {
                for stmt in stmts {
                    stmt.for_each_expr_mut(|value| self.expr(value));
                    if let Stmt::Let(pattern, _) = stmt {
                        self.assume(pattern);
                    }
                }
                self.expr(result);
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
        self.equations.undo(mark);
    }

    fn case(&mut self, case: &mut Case) {
        let mark = self.equations.mark();
        self.assume(&case.pattern);
        case.guard.iter_mut().chain([&mut case.body]).for_each(|expr| self.expr(expr));
        self.equations.undo(mark);
    }

    fn assume(&mut self, pattern: &Pattern) {
        for_each_certain_part(pattern, &mut |part| self.equations.assume_head(self.tables, part));
    }

    fn quote(&mut self, mut body: Expr, ty: Type, span: Span) -> Expr {
        let holes = take_holes(&mut body);
        let (number, binds) = self.add_template(body);
        let number = Expr::literal(Literal::Int(number as i64), span);
        let outer = self.scope;
        let scope_of = |this: &Self| {
            this.scope.map_or(Expr::unit(span), |scope| Expr::var(this.tables, scope, span))
        };
        let call = |external: &Rc<External>, args, ty| {
            Expr::new(ExprKind::External(external.clone(), args), ty, span)
        };
        let mut stmts = Vec::new();
        let is_entered = binds && !holes.is_empty();
        if is_entered {
            let scope = self.tables.temporary("scope", Type::any());
            stmts.push(Stmt::bind(
                self.tables,
                scope,
                call(&self.enter, vec![scope_of(self)], Type::any()),
            ));
            self.scope = Some(scope);
        }
        let mut args = vec![number, scope_of(self), Expr::literal(Literal::Bool(is_entered), span)];
        for mut hole in holes {
            self.expr(&mut hole);
            let var = self.tables.temporary("hole", hole.ty.clone());
            stmts.push(Stmt::bind(self.tables, var, hole));
            args.push(Expr::var(self.tables, var, span));
        }
        self.scope = outer;
        Expr::block(stmts, call(&self.quote, args, ty))
    }

    /// Gives the template's number, and whether it binds any variable.
    fn add_template(&mut self, mut body: Expr) -> (usize, bool) {
        // A quote at run time can reach a template in the body of a functor.
        erase_quotes(self.tables, &mut body);
        let mut mentioned: Vec<TyVar> = Vec::new();
        let mut resolved: mortise_core::Map<usize, (Type, Type)> = Default::default();
        retype(self.tables, &mut body, &mut |ty| {
            let (_, resolved) = resolved.entry(ty.address()).or_insert_with(|| {
                let resolved = self.equations.resolve(ty);
                resolved.collect_vars(&mut mentioned);
                (ty.clone(), resolved)
            });
            resolved.clone()
        });
        let own_types = own_types(self.tables, &body);
        mentioned.retain(|var| !own_types.contains(var));
        let (mut size, mut binds) = (0, false);
        body.walk(&mut |node| {
            size += 1;
            node.for_each_binder(self.tables, &mut |var| {
                self.staging.quoted.insert(var);
                binds = true;
            });
        });
        let free_vars = scope::free_vars(self.tables, &body);
        self.staging.templates.push(Rc::new(Template {
            body,
            size,
            free_vars,
            own_types,
            free_types: mentioned,
        }));
        (self.staging.templates.len() - 1, binds)
    }
}

/// Visits the parts of `pattern` that every value which matches it has matched.
pub(super) fn for_each_certain_part(pattern: &Pattern, visit: &mut dyn FnMut(&Pattern)) {
    if !matches!(pattern.kind, PatternKind::Or(_)) {
        visit(pattern);
        pattern.for_each_child(|child| for_each_certain_part(child, visit));
    }
}

/// Takes the code out of the splices of a quote, in the order of the source, and numbers them.
fn take_holes(body: &mut Expr) -> Vec<Expr> {
    fn find(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr, Span)) {
        match &mut expr.kind {
            ExprKind::Staged(Staged::Splice(code)) => visit(code, expr.span),
            ExprKind::Staged(Staged::Quote(_)) => {}
            _ => expr.for_each_child_mut(|child| find(child, visit)),
        }
    }
    let mut places: Vec<(u32, usize)> = Vec::new();
    find(body, &mut |_, span| places.push((span.start, places.len())));
    places.sort_unstable();
    let mut numbers = vec![0; places.len()];
    places.iter().enumerate().for_each(|(number, &(_, position))| numbers[position] = number);
    let mut holes = vec![Expr::unit(Span::NONE); places.len()];
    let mut numbers = numbers.into_iter();
    find(body, &mut |code, span| {
        let number = numbers.next().unwrap_or_default();
        holes[number] = std::mem::replace(code, Expr::literal(Literal::Int(number as i64), span));
    });
    holes
}

/// The type variables that `body` binds: by `let`, by patterns, and as polymorphic fields.
fn own_types(tables: &Tables, body: &Expr) -> Vec<TyVar> {
    let mut own: Vec<TyVar> = Vec::new();
    let mut of_field = |record: &Type, index: usize, value: &Expr| {
        let Some(field) =
            tables.fields(record).get(index).filter(|it| !it.scheme.params.is_empty())
        else {
            return;
        };
        let mut found = Substitution::default();
        field.scheme.ty.match_instance(&value.ty, &mut found);
        own.extend(variables_of(field.scheme.params.iter().filter_map(|param| found.get(param))));
    };
    body.walk(&mut |node| match &node.kind {
        ExprKind::Record(fields) => {
            fields.iter().enumerate().for_each(|(index, value)| of_field(&node.ty, index, value))
        }
        ExprKind::SetField(record, index, value) => of_field(&record.ty, *index, value),
        _ => {}
    });
    body.walk(&mut |node| {
        node.for_each_binder(tables, &mut |var| own.extend(&tables[var].scheme.params));
        node.for_each_pattern(|pattern| {
            pattern.walk(&mut |part| {
                if let PatternKind::Construct { types, .. } = &part.kind {
                    own.extend(types);
                }
            });
        });
    });
    let mut seen = Set::default();
    own.retain(|&var| seen.insert(var));
    own
}
