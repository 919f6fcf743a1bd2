//! One walk over the program, in the order of the text, that applies most of the passes.
//!
//! It records a [`Fact`] about each variable as its binding goes by. Variables are unique, so a
//! fact holds wherever its variable is mentioned, and needs no scope. Code is simplified once;
//! only the copies of a function are simplified again, and a [`Budget`] bounds their total size.

mod arity;
mod bindings;
mod calls;
mod fold;
mod formats;
mod functions;
mod matches;
mod specialise;

use std::rc::Rc;

use mortise_core::{Expr, ExprKind, Literal, Map, Program, Stmt, Tables, VarId, substitution};

use crate::census::Census;
use crate::shape::{set_statements, size_within};
use crate::{Pass, Target};
use functions::Function;
use specialise::Site;

/// How many more nodes may be copied.
pub struct Budget(usize);

impl Budget {
    const FOR_ANY_PROGRAM: usize = 10_000;
    const FOR_EACH_NODE: usize = 3;

    pub fn for_program(program: &Program) -> Budget {
        let mut size = 0;
        for stmt in &program.body {
            stmt.for_each_expr(|expr| size += size_within(expr, usize::MAX).unwrap_or(0));
        }
        Budget(Budget::FOR_ANY_PROGRAM + Budget::FOR_EACH_NODE * size)
    }

    fn spend(&mut self, size: usize) -> bool {
        self.0.checked_sub(size).map(|left| self.0 = left).is_some()
    }
}

enum Fact {
    /// Every use becomes this variable or constant.
    Alias(Expr),
    /// A constant that keeps its name, except where its value helps.
    Constant(Literal),
    Format(Rc<[u8]>),
    /// A record that is never built: the variable or constant in each field.
    Fields(Vec<Expr>),
    Function(Rc<Function>),
    /// A function, not yet simplified, that waits for its only call.
    Postponed(Expr),
}

struct Simplifier<'a> {
    tables: &'a mut Tables,
    target: Target,
    passes: &'a [Pass],
    budget: &'a mut Budget,
    census: Census,
    facts: Map<VarId, Fact>,
    library: formats::Library,
    /// Where copies of functions can be defined, outermost first. The first is the top level.
    sites: Vec<Site>,
    /// Counts the functions that have been defined, to tell which are in scope at a site.
    clock: u32,
    /// How many copies are being simplified, one inside another.
    depth: usize,
    has_expanded: bool,
}

/// Simplifies `program`, and tells whether another round may find more to do.
pub fn round(program: &mut Program, target: Target, passes: &[Pass], budget: &mut Budget) -> bool {
    let mut simplifier = Simplifier {
        census: Census::of(program),
        tables: &mut program.tables,
        target,
        passes,
        budget,
        facts: Map::default(),
        library: formats::Library::default(),
        sites: vec![Site::default()],
        clock: 0,
        depth: 0,
        has_expanded: false,
    };
    let mut defined = Vec::new();
    for stmt in std::mem::take(&mut program.body) {
        simplifier.sites[0].opened = simplifier.clock;
        simplifier.top_level(stmt, &mut defined);
        program.body.append(&mut simplifier.sites[0].definitions);
        program.body.append(&mut defined);
    }
    simplifier.has_expanded
}

impl Simplifier<'_> {
    fn runs(&self, pass: Pass) -> bool {
        self.passes.contains(&pass)
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(..) => self.resolve_alias(expr),
            // Its combinators are only a fallback, and mention nothing but the library.
            ExprKind::Format(..) => {}
            ExprKind::Block(stmts, result) => {
                let mut out = Vec::with_capacity(stmts.len());
                stmts.drain(..).for_each(|stmt| self.stmt(stmt, &mut out));
                self.expr(result);
                set_statements(expr, out);
            }
            ExprKind::Lambda(_, body) => {
                self.expr(body);
                self.merge_lambdas(expr);
            }
            ExprKind::Apply(..) => self.application(expr),
            ExprKind::Field(record, index)
                if let Some(Fact::Fields(fields)) = self.fact(record) =>
            {
                expr.kind = fields[*index].kind.clone();
            }
            ExprKind::If(..) => self.conditional(expr),
            ExprKind::Match(..) => self.selection(expr),
            _ => {
                expr.for_each_child_mut(|child| self.expr(child));
                self.fold(expr);
            }
        }
    }

    /// Runs `stmts`, and then the simplified `result`.
    fn finish(&mut self, stmts: Vec<Stmt>, mut result: Expr) -> Expr {
        self.expr(&mut result);
        Expr::block(stmts, result)
    }

    fn resolve_alias(&self, expr: &mut Expr) {
        let ExprKind::Var(var, given) = &expr.kind else { return };
        let Some(Fact::Alias(meaning)) = self.facts.get(var) else { return };
        let types = substitution(&self.tables[*var].scheme.params, given);
        expr.kind = meaning.kind.clone();
        if let ExprKind::Var(_, args) = &mut expr.kind {
            args.iter_mut().for_each(|arg| *arg = arg.substitute(&types));
        }
    }

    fn fact(&self, expr: &Expr) -> Option<&Fact> {
        self.facts.get(&expr.as_var()?)
    }

    fn known_function(&self, expr: &Expr) -> Option<&Rc<Function>> {
        match self.fact(expr)? {
            Fact::Function(function) => Some(function),
            _ => None,
        }
    }

    fn constant<'e>(&'e self, expr: &'e Expr) -> Option<&'e Literal> {
        match (&expr.kind, self.fact(expr)) {
            (ExprKind::Literal(literal), _) | (_, Some(Fact::Constant(literal))) => Some(literal),
            _ => None,
        }
    }
}
