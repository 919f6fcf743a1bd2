//! Where to break very long chains of calls, for `rustc`'s sake.
//!
//! It follows calls by recursion, and overflows its stack some thousands deep. Its inliners take
//! time that grows with the square of a chain's length. So some functions are *anchors*: they are
//! called through pointers and never inlined, and the program names them first, callees before callers.

use mortise_core::graph::Graph;
use mortise_core::{Expr, ExprKind};

use crate::unit::{Unit, is_delayed};

const LONGEST_CHAIN: usize = 128;

/// The anchors, each after those that it calls.
pub fn anchors(unit: &Unit) -> Vec<usize> {
    let mut calls = Graph::with_nodes(unit.functions.len());
    for (index, function) in unit.functions.iter().enumerate() {
        function.body.walk(&mut |expr| {
            unit.callee(expr).into_iter().for_each(|callee| calls.add_edge(index, callee));
        });
    }
    let (mut lengths, mut anchors) = (vec![0; unit.functions.len()], Vec::new());
    for index in calls.components().members.into_iter().flatten() {
        let function = &unit.functions[index];
        let below = calls.successors(index).iter().map(|&callee| lengths[callee]).max();
        let length = 1 + nested_closures(&function.body) + below.unwrap_or(0);
        if length > LONGEST_CHAIN && function.generics.is_empty() {
            anchors.push(index);
        } else {
            lengths[index] = length;
        }
    }
    anchors
}

fn nested_closures(expr: &Expr) -> usize {
    let mut deepest = 0;
    expr.for_each_child(|child| deepest = deepest.max(nested_closures(child)));
    deepest + usize::from(is_delayed(expr) || matches!(expr.kind, ExprKind::Try(_)))
}
