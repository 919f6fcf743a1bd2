//! What each function may do: whether it needs to return a `Result`, and what its calls may be
//! reordered with. Also how its tail calls stay in bounded stack.

use std::ops::{BitOr, BitOrAssign};

use mortise_core::effects::{Purity, pattern_purity, prim_effect};
use mortise_core::{
    Effect, ExportKind, Expr, ExprKind, Map, PatternKind, Prim, Set, Tables, TyVar, Type, TypeDef,
    TypeId, TypeKind, VarId, builtin,
};

use super::layout::Layout;
use super::parameters::contents;
use crate::prepare::instances::for_each_instance;
use crate::unit::{Unit, for_each_tail, is_delayed, walk_immediate};
use mortise_core::graph::Graph;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    const READ: Effects = Effects(1);
    const WRITE: Effects = Effects(2);
    const RAISE: Effects = Effects(4);
    /// It may raise the one exception of an index out of bounds.
    const BOUNDS: Effects = Effects(8);
    /// Of a `ref` that is kept in a variable, which no call can reach.
    const READ_LOCAL: Effects = Effects(16);
    const WRITE_LOCAL: Effects = Effects(32);
    const FAIL: Effects = Effects(Self::RAISE.0 | Self::BOUNDS.0);
    const UNKNOWN: Effects = Effects(Self::READ.0 | Self::WRITE.0 | Self::RAISE.0);

    fn any(self, of: Effects) -> bool {
        self.0 & of.0 != 0
    }

    fn without(self, other: Effects) -> Effects {
        Effects(self.0 & !other.0)
    }

    pub fn raises(self) -> bool {
        self.any(Effects::FAIL)
    }

    /// Whether the order of the two can be observed.
    pub fn conflicts_with(self, other: Effects) -> bool {
        let one_way = |ours: Effects, theirs: Effects| {
            ours.any(Effects::WRITE) && theirs.any(Effects::UNKNOWN | Effects::BOUNDS)
                || ours.any(Effects::RAISE) && theirs.raises()
                || ours.any(Effects::WRITE_LOCAL)
                    && theirs.any(Effects::READ_LOCAL | Effects::WRITE_LOCAL | Effects::FAIL)
        };
        one_way(self, other) || one_way(other, self)
    }
}

impl BitOr for Effects {
    type Output = Effects;
    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Effects) {
        self.0 |= other.0;
    }
}

#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub effects: Effects,
    /// It calls itself in tail position, so its body is a loop.
    pub loops: bool,
    /// It may return with a tail call postponed, which its caller must settle.
    pub bounces: bool,
    /// It closes a cycle of tail calls between functions, so it postpones itself on a deep stack.
    pub checks_tail_room: bool,
    /// It is recursive, and the program handles `Stack_overflow`.
    pub checks_stack: bool,
}

/// The Rust type that a result of type `R` is given in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Returns {
    #[default]
    Plain,
    /// `Result<R>`
    Result,
    /// `Tail<R>`, which the caller must settle.
    Tail,
}

impl Returns {
    pub fn result_if(may_raise: bool) -> Returns {
        if may_raise { Returns::Result } else { Returns::Plain }
    }
}

impl Summary {
    pub fn returns(self) -> Returns {
        if self.bounces { Returns::Tail } else { Returns::result_if(self.effects.raises()) }
    }
}

pub struct Summaries {
    functions: Vec<Summary>,
    by_var: Map<VarId, usize>,
    /// Types and type variables whose values may hold a function, which comparison refuses.
    functional_types: Set<TypeId>,
    functional_vars: Set<TyVar>,
    pub handles_overflow: bool,
}

impl Summaries {
    pub fn find(unit: &Unit, layout: &Layout) -> Summaries {
        let mut found = Summaries {
            functions: vec![Summary::default(); unit.functions.len()],
            by_var: unit.function_index.clone(),
            functional_types: Set::default(),
            functional_vars: Set::default(),
            handles_overflow: unit
                .functions
                .iter()
                .any(|function| mentions_overflow(&function.body)),
        };
        found.find_functional(unit, layout);
        found.find_effects(unit);
        found.find_tail_calls(unit);
        found
    }

    pub fn of_function(&self, index: usize) -> Summary {
        self.functions[index]
    }

    /// What all of `expr` may do.
    pub fn of(&self, tables: &Tables, local_refs: &Set<VarId>, expr: &Expr) -> Effects {
        let mut effects = self.own(tables, local_refs, expr);
        let mut guarded = matches!(expr.kind, ExprKind::Try(_));
        if !is_delayed(expr) {
            expr.for_each_child(|child| {
                let caught =
                    if std::mem::take(&mut guarded) { Effects::FAIL } else { Effects::NONE };
                effects |= self.of(tables, local_refs, child).without(caught);
            });
        }
        effects
    }

    /// What the node does itself, once its subexpressions have values.
    pub fn own(&self, tables: &Tables, local_refs: &Set<VarId>, expr: &Expr) -> Effects {
        let is_local = |record: &Expr| record.as_var().is_some_and(|var| local_refs.contains(&var));
        match &expr.kind {
            ExprKind::Apply(callee, _) => {
                match callee.as_var().and_then(|var| self.by_var.get(&var)) {
                    Some(&index) => self.functions[index].effects,
                    None => Effects::UNKNOWN,
                }
            }
            ExprKind::Prim(prim, args) => self.prim(*prim, args),
            ExprKind::External(..) => Effects::UNKNOWN,
            ExprKind::Field(record, _) if is_local(record) => Effects::READ_LOCAL,
            ExprKind::SetField(record, ..) if is_local(record) => Effects::WRITE_LOCAL,
            ExprKind::Field(record, index) if tables.fields(&record.ty)[*index].mutable => {
                Effects::READ
            }
            ExprKind::SetField(..) => Effects::WRITE,
            _ => {
                let mut effects = Effects::NONE;
                expr.for_each_pattern(|pattern| {
                    effects |= match pattern_purity(tables, pattern) {
                        Purity::Pure => Effects::NONE,
                        Purity::Reads => Effects::READ,
                        Purity::Acts => Effects::UNKNOWN,
                    }
                });
                effects
            }
        }
    }

    pub fn prim(&self, prim: Prim, args: &[Expr]) -> Effects {
        match (prim, prim_effect(prim, args)) {
            (Prim::Exit, _) => Effects::WRITE,
            (Prim::Raise | Prim::IntDiv | Prim::IntMod, Effect::Raises) => Effects::RAISE,
            (Prim::ArrayGet | Prim::BytesGet | Prim::StringGet, _) => {
                Effects::READ | Effects::BOUNDS
            }
            (Prim::ArraySet | Prim::BytesSet, _) => Effects::WRITE | Effects::BOUNDS,
            // A `string` here may be `bytes`.
            (_, Effect::Pure) if prim.is_comparison() && args[0].ty.is(builtin::STRING) => {
                Effects::READ
            }
            (_, Effect::Pure) => Effects::NONE,
            _ if prim.is_comparison() && !args.iter().all(|arg| self.may_hold_function(arg)) => {
                Effects::READ
            }
            (_, Effect::Reads) => Effects::READ,
            (_, Effect::Writes) => Effects::READ | Effects::WRITE,
            (_, Effect::Raises) => Effects::READ | Effects::RAISE,
            (_, Effect::Any | Effect::World) => Effects::UNKNOWN,
        }
    }

    fn may_hold_function(&self, operand: &Expr) -> bool {
        !is_constant(operand) && self.is_functional(&operand.ty)
    }

    /// Whether a value of `ty` may hold a function, a lazy value or a destination.
    pub fn is_functional(&self, ty: &Type) -> bool {
        match ty.kind() {
            TypeKind::Var(var) => self.functional_vars.contains(var),
            TypeKind::Data(id, args) => {
                self.functional_types.contains(id) || args.iter().any(|arg| self.is_functional(arg))
            }
            TypeKind::Tuple(parts) => parts.iter().any(|part| self.is_functional(part)),
            _ => true,
        }
    }

    fn find_functional(&mut self, unit: &Unit, layout: &Layout) {
        let tables = &unit.tables;
        self.functional_types.extend([builtin::LAZY, builtin::DEST]);
        let mut open = layout.types.clone();
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, open.len()) > open.len() {
            open.retain(|&id| {
                let functional = match tables[id].def {
                    TypeDef::Opaque => !builtin::is_type(id),
                    TypeDef::Extensible => true,
                    _ => contents(tables, id).any(|ty| self.is_functional(ty)),
                };
                !(functional && self.functional_types.insert(id))
            });
        }
        let mut flows = Graph::with_nodes(tables.type_var_names.len());
        let mut starts: Vec<TyVar> = Vec::new();
        for export in &unit.exports {
            if let ExportKind::Value { var, .. } = export.kind {
                starts.extend(&tables[var].scheme.params);
            }
        }
        for function in &unit.functions {
            for_each_instance(tables, &function.body, &mut |param, ty| {
                starts.extend(self.is_functional(ty).then_some(param));
                layout
                    .parameters
                    .for_each_var(ty, &mut |var| flows.add_edge(var.0 as usize, param.0 as usize));
            });
        }
        let reached = flows.reachable(starts.iter().map(|var| var.0 as usize));
        self.functional_vars
            .extend((0..).zip(reached).filter(|(_, reached)| *reached).map(|(var, _)| TyVar(var)));
    }

    fn find_effects(&mut self, unit: &Unit) {
        let mut calls = Graph::with_nodes(unit.functions.len());
        for (index, function) in unit.functions.iter().enumerate() {
            walk_immediate(&function.body, &mut |expr| {
                unit.callee(expr).into_iter().for_each(|callee| calls.add_edge(index, callee));
            });
        }
        for group in calls.components().members {
            let is_recursive = group.len() > 1 || calls.successors(group[0]).contains(&group[0]);
            let checks_stack = is_recursive && self.handles_overflow;
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &index in group.iter().rev() {
                    let function = &unit.functions[index];
                    let effects = self.of(&unit.tables, &function.local_refs, &function.body);
                    let mut effects = effects.without(Effects::READ_LOCAL | Effects::WRITE_LOCAL);
                    effects |= if checks_stack { Effects::RAISE } else { Effects::NONE };
                    changed |= is_recursive && effects != self.functions[index].effects;
                    self.functions[index] = Summary { effects, checks_stack, ..Summary::default() };
                }
            }
        }
    }

    fn find_tail_calls(&mut self, unit: &Unit) {
        let mut callers = Graph::with_nodes(unit.functions.len());
        let mut bouncing = Vec::new();
        for (index, function) in unit.functions.iter().enumerate() {
            for_each_tail(&function.body, &mut |tail| {
                let ExprKind::Apply(callee, _) = &tail.kind else { return };
                match unit.callee(callee) {
                    Some(_) if unit.repeats(index, callee) => self.functions[index].loops = true,
                    Some(callee) => callers.add_edge(callee, index),
                    None => bouncing.push(index),
                }
            });
        }
        // Every cycle has a call from a function to one that is no later.
        let cycles = callers.components().of;
        for (callee, summary) in self.functions.iter_mut().enumerate() {
            let closes = |&caller: &usize| caller >= callee && cycles[caller] == cycles[callee];
            summary.checks_tail_room = callers.successors(callee).iter().any(closes);
            bouncing.extend(summary.checks_tail_room.then_some(callee));
        }
        for (summary, bounces) in self.functions.iter_mut().zip(callers.reachable(bouncing)) {
            summary.bounces = bounces;
        }
    }
}

/// `[]`, `None` or the like, against which comparison looks at nothing but a tag.
pub fn is_constant(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Construct(_, args) | ExprKind::List(args, None) if args.is_empty())
}

fn mentions_overflow(body: &Expr) -> bool {
    let mut found = false;
    body.walk(&mut |expr| {
        expr.for_each_pattern(|pattern| {
            pattern.walk(&mut |part| {
                found |= matches!(
                    part.kind,
                    PatternKind::Construct { ctor: builtin::STACK_OVERFLOW, .. }
                );
            });
        });
    });
    found
}
