//! Where to break very long chains of calls, for `rustc`'s sake.
//!
//! It follows calls by recursion, and overflows its stack some thousands deep. Its inliners take
//! time that grows with the square of a chain's length. So some functions are *anchors*: they are
//! called through pointers and never inlined, and the program names them first, callees before callers.

use mortise_core::graph::Graph;
use mortise_core::{Expr, ExprKind, Map, Substitution, Type, substitution};

use crate::unit::{Unit, is_delayed};

const LONGEST_CHAIN: usize = 128;

pub struct Anchor {
    pub function: usize,
    /// Its type arguments in one of the instances that the program uses.
    pub instance: Vec<Type>,
}

/// The anchors, each after those that it calls.
pub fn anchors(unit: &Unit) -> Vec<Anchor> {
    let mut calls = Graph::with_nodes(unit.functions.len());
    for (index, function) in unit.functions.iter().enumerate() {
        function.body.walk(&mut |expr| {
            unit.callee(expr).into_iter().for_each(|callee| calls.add_edge(index, callee));
        });
    }
    let order = calls.components().members.concat();
    let (mut lengths, mut anchors) = (vec![0; unit.functions.len()], Vec::new());
    for &index in &order {
        let below = calls.successors(index).iter().map(|&callee| lengths[callee]).max();
        match 1 + nested_closures(&unit.functions[index].body) + below.unwrap_or(0) {
            length @ ..=LONGEST_CHAIN => lengths[index] = length,
            _ => anchors.push(index),
        }
    }
    let instances = if anchors.is_empty() { Map::default() } else { first_instances(unit, &order) };
    let anchor = |function: usize| {
        let generics = unit.functions[function].generics.iter();
        let instance = generics.map(|var| instances.get(&function)?.get(var).cloned());
        Some(Anchor { function, instance: instance.collect::<Option<_>>()? })
    };
    anchors.into_iter().filter_map(anchor).collect()
}

/// What the type variables of each function stand for in some call of it.
fn first_instances(unit: &Unit, callees_first: &[usize]) -> Map<usize, Substitution> {
    let mut instances: Map<usize, Substitution> = Map::default();
    for &caller in callees_first.iter().rev() {
        let outer = instances.get(&caller).cloned().unwrap_or_default();
        unit.functions[caller].body.walk(&mut |expr| {
            let (Some(callee), ExprKind::Var(var, args)) = (unit.callee(expr), &expr.kind) else {
                return;
            };
            instances.entry(callee).or_insert_with(|| {
                let own = substitution(&unit.tables[*var].scheme.params, args);
                let solved = |&var| (var, Type::var(var).substitute(&own).substitute(&outer));
                unit.functions[callee].generics.iter().map(solved).collect()
            });
        });
    }
    instances
}

fn nested_closures(expr: &Expr) -> usize {
    let mut deepest = 0;
    expr.for_each_child(|child| deepest = deepest.max(nested_closures(child)));
    deepest + usize::from(is_delayed(expr) || matches!(expr.kind, ExprKind::Try(_)))
}
