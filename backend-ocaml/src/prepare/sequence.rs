//! Names operands where OCaml's compilers would not evaluate them in Core's order.
//!
//! `ocamlc` and `ocamlopt` both go from right to left, as Core does, except that:
//! - a callee can come after its arguments;
//! - the tuple of a `match` goes from left to right, as do some primitives in native code;
//! - native code can read a local `ref` after an operand to its left has assigned it.

use mortise_core::effects::{Purity, purity};
use mortise_core::{Expr, ExprKind, Native, Origin, Prim, Stmt, Tables, builtin, scope};

use crate::Dialect;

pub fn fix_order(tables: &mut Tables, expr: &mut Expr, dialect: Dialect) {
    let native = dialect == Dialect::OCaml;
    let early = match &mut expr.kind {
        ExprKind::Apply(callee, args) if !callee.is_atom() => name_first(tables, callee, args),
        ExprKind::Fill(dest, value) if native => {
            name_first(tables, dest, std::slice::from_ref(value))
        }
        ExprKind::Match(subject, _) => match &mut subject.kind {
            ExprKind::Tuple(parts) => name_operands(tables, parts),
            _ => return,
        },
        ExprKind::Block(..) => return restore_tuple(tables, expr),
        ExprKind::Prim(prim, args) if !goes_right_to_left(*prim) => name_operands(tables, args),
        ExprKind::External(_, args) => name_operands(tables, args),
        ExprKind::Apply(_, operands)
        | ExprKind::Prim(_, operands)
        | ExprKind::Tuple(operands)
        | ExprKind::Construct(_, operands)
        | ExprKind::List(operands, _)
        | ExprKind::Record(operands)
        | ExprKind::Array(operands)
            if native && reads_before_assignment(tables, operands) =>
        {
            name_operands(tables, operands)
        }
        _ => return,
    };
    *expr = Expr::block(early, expr.take());
}

/// Puts back into a matched tuple the components that the front end named to evaluate them from
/// left to right. A match of one case is printed as a `let`, where that order does not hold.
fn restore_tuple(tables: &Tables, block: &mut Expr) {
    let ExprKind::Block(stmts, result) = &mut block.kind else { return };
    while let Some(Stmt::Let(pattern, value)) = stmts.last_mut()
        && let Some(var) = pattern.as_var().filter(|&var| tables[var].origin == Origin::Generated)
        && let ExprKind::Match(subject, cases) = &mut result.kind
        && let (ExprKind::Tuple(parts), [_, _, ..]) = (&mut subject.kind, &cases[..])
        && let Some(index) = parts
            .iter()
            .take_while(|part| part.is_atom())
            .position(|part| part.as_var() == Some(var))
        && parts[index + 1..]
            .iter()
            .chain(cases.iter().flat_map(|case| case.guard.iter().chain([&case.body])))
            .all(|other| !scope::free_vars(tables, other).contains(&var))
    {
        parts[index] = value.take();
        stmts.pop();
    }
    if stmts.is_empty() {
        *block = result.take();
    }
}

fn goes_right_to_left(prim: Prim) -> bool {
    use Prim::*;
    let arithmetic = matches!(
        prim,
        IntAdd | IntSub | IntMul | IntDiv | IntMod | IntAnd | IntOr | IntXor | IntLsl | IntLsr
    ) || matches!(prim, IntAsr | FloatAdd | FloatSub | FloatMul | FloatDiv);
    let calls =
        matches!(prim, ArrayMake | ArraySub | ArrayBlit | Native(self::Native::StringConcat));
    arithmetic
        || calls
        || matches!(prim, ArrayGet | ArraySet)
        || prim.is_comparison() && prim != Compare
}

fn conflict(first: Purity, second: Purity) -> bool {
    first.max(second) == Purity::Acts && first.min(second) > Purity::Pure
}

fn reads_before_assignment(tables: &Tables, operands: &[Expr]) -> bool {
    // Decided on the left where that is small, so that a deep nest is not read at each level.
    if operands.iter().rev().skip(1).all(|operand| plainly_assigns_nothing(operand, 8)) {
        return false;
    }
    let reads = |operand: &Expr| purity(tables, operand) == Purity::Reads;
    let Some(last) = operands.iter().skip(1).rposition(reads) else { return false };
    let (mut assigns, mut has_gap) = (false, false);
    for operand in &operands[..=last] {
        operand.walk(&mut |node| {
            assigns |=
                matches!(&node.kind, ExprKind::SetField(cell, ..) if cell.ty.is(builtin::REF));
        });
    }
    if assigns {
        // A block cannot stand inside the nest of a fill.
        let mut find = |node: &Expr| has_gap |= matches!(node.kind, ExprKind::Gap);
        operands.iter().for_each(|operand| operand.walk(&mut find));
    }
    assigns && !has_gap
}

/// Looks no further down than `depth`.
fn plainly_assigns_nothing(expr: &Expr, depth: usize) -> bool {
    let mut plain = depth > 0 && !matches!(expr.kind, ExprKind::SetField(..));
    expr.for_each_child(|child| plain = plain && plainly_assigns_nothing(child, depth - 1));
    plain
}

/// Binds `first` beforehand, if it matters that it comes before `others`.
fn name_first(tables: &mut Tables, first: &mut Expr, others: &[Expr]) -> Vec<Stmt> {
    let own = purity(tables, first);
    if own > Purity::Pure && others.iter().any(|other| conflict(own, purity(tables, other))) {
        return vec![name(tables, first)];
    }
    Vec::new()
}

/// Binds operands from right to left, until the order of those that remain does not matter.
fn name_operands(tables: &mut Tables, operands: &mut [Expr]) -> Vec<Stmt> {
    if operands.iter().filter(|operand| !operand.is_atom()).count() < 2 {
        return Vec::new();
    }
    let mut worst_to_the_left = Purity::Pure;
    let mut early = Vec::new();
    for operand in operands {
        let own = purity(tables, operand);
        if conflict(own, worst_to_the_left) {
            early.push(name(tables, operand));
        }
        worst_to_the_left = worst_to_the_left.max(own);
    }
    early.reverse();
    early
}

/// Replaces `operand` by a new variable, and gives the statement that binds it.
pub fn name(tables: &mut Tables, operand: &mut Expr) -> Stmt {
    let hint = if operand.ty.as_arrow().is_some() { "f" } else { "value" };
    let var = tables.temporary(hint, operand.ty.clone());
    let value = std::mem::replace(operand, Expr::var(tables, var, operand.span));
    Stmt::bind(tables, var, value)
}
