//! Moves the value of a made-up variable to its only use, which undoes the naming of arguments.
//!
//! The use must be in the next statement that runs, outside any branch, loop or function, with
//! nothing before it that the value could disturb. So no other variable lives longer than it did.

use mortise_core::effects::{Purity, own_purity, purity};
use mortise_core::{Expr, ExprKind, Origin, Program, Stmt, Tables, VarId};

use crate::census::Census;
use crate::shape::{defines_functions, is_polymorphic, plainly_equal, set_statements, size_within};

/// How many nodes a search may pass. It also bounds how much deeper an expression can become.
const MAX_DISTANCE: usize = 48;

pub fn forward_temporaries(program: &mut Program) {
    let census = Census::of(program);
    let Program { tables, body, .. } = program;
    for stmt in body {
        stmt.for_each_expr_mut(|expr| {
            expr.rewrite(&mut |node| forward_in_block(tables, &census, node))
        });
    }
}

fn forward_in_block(tables: &Tables, census: &Census, block: &mut Expr) {
    let ExprKind::Block(stmts, result) = &mut block.kind else { return };
    let is_temporary = |&var: &VarId| {
        tables[var].origin == Origin::Generated
            && tables[var].scheme.params.is_empty()
            && census.is_used_once(var)
    };
    let mut later: Vec<Stmt> = Vec::with_capacity(stmts.len());
    let mut next_to_run = None;
    while let Some(mut stmt) = stmts.pop() {
        if let Stmt::Let(pattern, value) = &mut stmt
            && let Some(var) = pattern.as_var().filter(is_temporary)
            && let Some(next) = next_to_run
                .map_or(Some(&mut **result), |index| running_part(tables, &mut later[index]))
            && (Search { tables, var, value, distance: 0 }).visit(next) == Outcome::Moved
        {
            continue;
        }
        if !defines_functions(&stmt) {
            next_to_run = Some(later.len());
        }
        later.push(stmt);
    }
    later.reverse();
    set_statements(block, later);
}

/// A generalised value must stay a value.
fn running_part<'a>(tables: &Tables, stmt: &'a mut Stmt) -> Option<&'a mut Expr> {
    match stmt {
        Stmt::Let(pattern, value) if !is_polymorphic(tables, pattern) => Some(value),
        Stmt::Do(value) => Some(value),
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Moved,
    /// The use is not here, and the value may as well be computed after this.
    Passed,
    Blocked,
}

struct Search<'a> {
    tables: &'a Tables,
    var: VarId,
    value: &'a mut Expr,
    distance: usize,
}

impl Search<'_> {
    /// Follows the order of evaluation.
    fn visit(&mut self, expr: &mut Expr) -> Outcome {
        self.distance += 1;
        if self.distance > MAX_DISTANCE {
            return Outcome::Blocked;
        }
        let inside = match &mut expr.kind {
            ExprKind::Var(var, _) if *var == self.var => return self.move_to(expr),
            ExprKind::Var(..) | ExprKind::Literal(_) | ExprKind::Lambda(..) => {
                return Outcome::Passed;
            }
            ExprKind::Prim(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Construct(_, parts)
            | ExprKind::Record(parts)
            | ExprKind::Array(parts) => self.visit_all(parts.iter_mut().rev()),
            ExprKind::Apply(callee, args) => {
                self.visit_all([&mut **callee].into_iter().chain(args.iter_mut().rev()))
            }
            ExprKind::List(items, tail) => {
                self.visit_all(tail.as_deref_mut().into_iter().chain(items.iter_mut().rev()))
            }
            ExprKind::Field(record, _) => self.visit(record),
            ExprKind::SetField(record, _, value) => self.visit_all([&mut **value, &mut **record]),
            ExprKind::If(first, ..) | ExprKind::Match(first, _) => {
                return self.visit_only([&mut **first]);
            }
            ExprKind::For(range) => return self.visit_only([&mut range.first, &mut range.last]),
            _ => Outcome::Blocked,
        };
        match inside {
            Outcome::Passed if !self.commutes_with(own_purity(self.tables, expr)) => {
                Outcome::Blocked
            }
            outcome => outcome,
        }
    }

    fn visit_all<'e>(&mut self, parts: impl IntoIterator<Item = &'e mut Expr>) -> Outcome {
        let mut outcomes = parts.into_iter().map(|part| self.visit(part));
        outcomes.find(|&outcome| outcome != Outcome::Passed).unwrap_or(Outcome::Passed)
    }

    /// For the parts of a node that run before it branches.
    fn visit_only<'e>(&mut self, parts: impl IntoIterator<Item = &'e mut Expr>) -> Outcome {
        if self.visit_all(parts) == Outcome::Moved { Outcome::Moved } else { Outcome::Blocked }
    }

    fn commutes_with(&self, other: Purity) -> bool {
        match other {
            Purity::Pure => true,
            Purity::Reads => {
                size_within(self.value, MAX_DISTANCE).is_some()
                    && purity(self.tables, self.value) < Purity::Acts
            }
            Purity::Acts => self.value.is_lambda() || self.value.is_atom(),
        }
    }

    /// A block reads better where it is, unless it is all that is left to compute.
    fn move_to(&mut self, place: &mut Expr) -> Outcome {
        let is_buried_block = matches!(self.value.kind, ExprKind::Block(..)) && self.distance > 1;
        if is_buried_block || !plainly_equal(&place.ty, &self.value.ty) {
            return Outcome::Blocked;
        }
        *place = self.value.take();
        Outcome::Moved
    }
}
