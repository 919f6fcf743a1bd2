//! Makes Rust's order of evaluation, from left to right, safe to use.
//!
//! Core evaluates operands from right to left. An operand is moved into a `let` only if its effects
//! conflict with those of one on its left. Blocks are also moved out of operands, for the reader.

use mortise_core::{Expr, ExprKind, Set, Stmt, Tables, VarId, builtin};

use super::effects::{Effects, Summaries};
use crate::prepare::bind_temporary;
use crate::unit::{Unit, has_gap, is_delayed};

pub fn run(unit: &mut Unit, summaries: &Summaries) {
    for function in &mut unit.functions {
        let local_refs = &function.local_refs;
        Sequencer { tables: &mut unit.tables, summaries, local_refs }.expr(&mut function.body);
    }
}

struct Sequencer<'a> {
    tables: &'a mut Tables,
    summaries: &'a Summaries,
    local_refs: &'a Set<VarId>,
}

impl Sequencer<'_> {
    fn expr(&mut self, expr: &mut Expr) -> Effects {
        let mut effects = self.summaries.own(self.tables, self.local_refs, expr);
        let mut before = Vec::new();
        let delayed = is_delayed(expr);
        match &mut expr.kind {
            ExprKind::Apply(callee, args) => {
                effects |= self.after(callee, args.iter_mut().collect(), &mut before)
            }
            ExprKind::Fill(dest, value) => {
                let mut leaves = Vec::new();
                collect_leaves(value, &mut leaves);
                effects |= self.after(dest, leaves, &mut before);
            }
            ExprKind::Prim(_, args)
            | ExprKind::External(_, args)
            | ExprKind::Tuple(args)
            | ExprKind::Construct(_, args)
            | ExprKind::Record(args)
            | ExprKind::Array(args) => {
                effects |= self.operands(args.iter_mut().collect(), &mut before)
            }
            ExprKind::List(items, tail) => {
                effects |= self
                    .operands(items.iter_mut().chain(tail.as_deref_mut()).collect(), &mut before);
            }
            ExprKind::SetField(record, _, value) => {
                effects |= self.operands(vec![record, value], &mut before)
            }
            ExprKind::Field(operand, _) | ExprKind::Cast(operand) => {
                effects |= self.operands(vec![operand], &mut before)
            }
            ExprKind::If(condition, yes, no) => {
                effects |= self.expr(condition) | self.expr(yes) | self.expr(no);
                open_block(condition, &mut before);
            }
            ExprKind::Block(stmts, result) => {
                for mut stmt in std::mem::take(stmts) {
                    stmt.for_each_expr_mut(|value| effects |= self.expr(value));
                    if let Stmt::Let(_, value) | Stmt::Do(value) | Stmt::Define(_, value) =
                        &mut stmt
                    {
                        open_block(value, &mut before);
                    }
                    before.push(stmt);
                }
                effects |= self.expr(result);
                *expr = result.take();
            }
            _ => expr.for_each_child_mut(|child| {
                let inner = self.expr(child);
                effects |= if delayed { Effects::NONE } else { inner };
            }),
        }
        if !before.is_empty() {
            *expr = Expr::block(before, expr.take());
        }
        effects
    }

    /// For operands that Core evaluates after `first`, as Rust does unless some are moved out.
    fn after(
        &mut self,
        first: &mut Expr,
        operands: Vec<&mut Expr>,
        before: &mut Vec<Stmt>,
    ) -> Effects {
        let own = self.expr(first);
        open_block(first, before);
        let mut moved = Vec::new();
        let theirs = self.operands(operands, &mut moved);
        if !moved.is_empty() && own.conflicts_with(theirs) {
            bind_temporary(self.tables, first, "callee", before);
        }
        before.append(&mut moved);
        own | theirs
    }

    fn operands(&mut self, operands: Vec<&mut Expr>, before: &mut Vec<Stmt>) -> Effects {
        let mut on_the_left = Effects::NONE;
        let mut found = Vec::new();
        for operand in operands {
            let effects = self.expr(operand);
            // A function takes no parameter of type `unit`, so such an argument is a statement.
            let is_statement = operand.ty.is(builtin::UNIT);
            found.push((operand, is_statement || effects.conflicts_with(on_the_left)));
            on_the_left |= effects;
        }
        for (operand, moves) in found.into_iter().rev() {
            open_block(operand, before);
            if moves && !operand.is_atom() {
                bind_temporary(self.tables, operand, hint(self.tables, operand), before);
            }
        }
        on_the_left
    }
}

/// Moves the statements of a block out, and leaves its result.
fn open_block(expr: &mut Expr, before: &mut Vec<Stmt>) {
    if let ExprKind::Block(stmts, result) = &mut expr.kind {
        before.append(stmts);
        *expr = result.take();
    }
}

fn hint(tables: &Tables, operand: &Expr) -> &'static str {
    match &operand.kind {
        ExprKind::Field(record, index) => match record.as_var() {
            Some(cell) if record.ty.is(builtin::REF) => tables[cell].name.as_str(),
            _ => tables.fields(&record.ty)[*index].name.as_str(),
        },
        _ => "value",
    }
}

/// The parts of a fill that are written whole.
fn collect_leaves<'a>(value: &'a mut Expr, leaves: &mut Vec<&'a mut Expr>) {
    if !has_gap(value) {
        return leaves.push(value);
    }
    match &mut value.kind {
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::Record(parts) => {
            parts.iter_mut().for_each(|part| collect_leaves(part, leaves));
        }
        ExprKind::List(items, tail) => {
            items
                .iter_mut()
                .chain(tail.as_deref_mut())
                .for_each(|part| collect_leaves(part, leaves));
        }
        ExprKind::Cast(inner) => collect_leaves(inner, leaves),
        _ => {}
    }
}
