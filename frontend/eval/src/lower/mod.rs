//! From Core to [`Ir`]. Assumes well-typed Core without quotes.
//!
//! Slots are given out like a stack, so that everything above the variables in scope is free for
//! a callee. A variable that only names a constant or an immutable field takes no slot.

mod decide;
mod expr;
mod functions;
mod patterns;
mod statements;

use mortise_core::{Expr, Map, Set, Span, Stmt, Tables, VarId, locals};

use crate::context::{Access, Function};
use crate::ir::{Ir, Label, Op, Place, Slot};
use crate::{Stop, Value, link, moves};

/// What the statements so far have defined.
#[derive(Default)]
pub struct Definitions {
    pub functions: Vec<Function>,
    pub globals: Map<VarId, Value>,
    /// The globals that have no value, each because of a `?`.
    pub incomplete: Map<VarId, Span>,
    /// The variables that hold a write-once cell, and not its contents.
    cells: Set<VarId>,
}

/// Whether the function has nothing left to do after an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Tail,
    Inner,
}

/// The function whose body is being lowered.
#[derive(Default)]
struct Scope {
    /// Also the slot of its closure.
    arity: usize,
    places: Map<VarId, Place>,
    /// The first free slot.
    top: Slot,
    /// The most slots in use so far.
    slots: usize,
    /// How often each label is jumped to.
    jumps: Vec<u32>,
    nodes: usize,
    reads_closure: bool,
    closure: Environment,
}

/// What the closures of one group of functions hold.
#[derive(Default)]
struct Environment {
    captures: Vec<VarId>,
    indices: Map<VarId, usize>,
    /// The group's own names, if it is recursive.
    siblings: Map<VarId, usize>,
}

pub struct Lowerer<'a> {
    tables: &'a Tables,
    definitions: &'a mut Definitions,
    access: Access,
    scope: Scope,
    /// Local variables whose value is known already.
    constants: Map<VarId, Value>,
    /// Local variables that are known to hold a closure of this function.
    known_functions: Map<VarId, usize>,
    unboxed_refs: Set<VarId>,
}

/// The steps that running so many nodes is charged.
fn cost_of(nodes: usize) -> i64 {
    1 + nodes as i64 / 16
}

impl<'a> Lowerer<'a> {
    pub fn new(tables: &'a Tables, definitions: &'a mut Definitions, access: Access) -> Self {
        Lowerer {
            tables,
            definitions,
            access,
            scope: Scope { top: 1, slots: 1, ..Scope::default() },
            constants: Map::default(),
            known_functions: Map::default(),
            unboxed_refs: Set::default(),
        }
    }

    /// A function of no arguments that evaluates `expr`.
    pub fn entry(mut self, expr: &Expr) -> Result<Function, Stop> {
        self.unboxed_refs = locals::unboxed_refs(self.tables, expr);
        let body = self.expr(expr, Position::Tail);
        self.finish_entry(body)
    }

    /// A function of no arguments that runs `stmt`, and gives a block of the values of `vars`.
    pub fn top_level(mut self, stmt: &Stmt, vars: &[VarId]) -> Result<Function, Stop> {
        stmt.for_each_expr(|expr| {
            self.unboxed_refs.extend(locals::unboxed_refs(self.tables, expr))
        });
        let mut steps = Vec::new();
        match stmt {
            Stmt::LetRec(bindings) if bindings.iter().all(|(_, value)| value.is_lambda()) => {
                self.global_functions(bindings)
            }
            _ => self.statement(stmt, &mut steps),
        }
        let values = vars.iter().map(|&var| self.variable(var)).collect();
        self.finish_entry(Ir::sequence(steps, Ir::Op(Op::Build(0), values)))
    }

    fn finish_entry(mut self, body: Ir) -> Result<Function, Stop> {
        match self.scope.closure.captures.first() {
            Some(&unbound) => Err(Stop::Unbound(unbound)),
            None => Ok(self.finish_function(body)),
        }
    }

    fn finish_function(&mut self, mut body: Ir) -> Function {
        let Scope { arity, reads_closure, slots, nodes, ref jumps, .. } = self.scope;
        moves::mark(&mut body, jumps.len());
        let body = link::function_body(body, jumps, self.access);
        Function { arity, reads_closure, slots, cost: cost_of(nodes), body }
    }

    /// The first of `count` new slots.
    fn reserve(&mut self, count: usize) -> Slot {
        self.scope.top += count;
        self.scope.slots = self.scope.slots.max(self.scope.top);
        self.scope.top - count
    }

    /// Frees the slots that `lower` reserves.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.scope.top;
        let result = lower(self);
        self.scope.top = top;
        result
    }

    fn bind_slot(&mut self, var: VarId) -> Slot {
        let slot = self.reserve(1);
        self.scope.places.insert(var, Place::Local(slot));
        slot
    }

    fn new_label(&mut self) -> Label {
        self.scope.jumps.push(0);
        self.scope.jumps.len() - 1
    }

    fn jump(&mut self, label: Label) -> Ir {
        self.scope.jumps[label] += 1;
        Ir::Jump(label)
    }

    fn constant(&self, var: VarId) -> Option<&Value> {
        self.constants.get(&var).or_else(|| self.definitions.globals.get(&var))
    }

    /// What `var` holds. One that this function does not bind becomes a capture.
    fn variable(&mut self, var: VarId) -> Ir {
        if let Some(&place) = self.scope.places.get(&var) {
            return Ir::Read(place);
        }
        if let Some(value) = self.constant(var) {
            return Ir::Const(value.clone());
        }
        if let Some(&hole) = self.definitions.incomplete.get(&var) {
            return Ir::stop(Stop::NoCode(hole));
        }
        let own_closure = self.own_closure();
        let Environment { captures, indices, siblings } = &mut self.scope.closure;
        if let Some(&function) = siblings.get(&var) {
            return Ir::Op(Op::Sibling(function), vec![own_closure]);
        }
        own_closure.field(*indices.entry(var).or_insert_with(|| {
            captures.push(var);
            captures.len() - 1
        }))
    }

    fn own_closure(&mut self) -> Ir {
        self.scope.reads_closure = true;
        Ir::local(self.scope.arity)
    }
}
