//! A machine holds one heap of top-level definitions, and grows by a statement at a time.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use mortise_core::{CtorId, CtorKind, Expr, Stmt, Tables, VarId, builtin};
use mortise_runtime::heap_bytes;
use mortise_runtime::word::{WordStack, native_stack_top};

use crate::context::{Access, Context, Frame, Outcome, State, sweep};
use crate::describe::builtin_number;
use crate::lower::{Definitions, Lowerer};
use crate::value::new_identity;
use crate::{Call, Host, Stop, Value, call};

/// The most native stack that running code uses: several times what `ocamlopt`'s code may.
const MOST_STACK: usize = 384 << 20;
/// What it uses on a thread whose stack has not been declared.
const LEAST_STACK: usize = 1 << 20;
const SLOTS: usize = 12 << 20;

thread_local! {
    static STACK_FLOOR: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Says that this thread has so many bytes of stack left. Code then recurses in most of them.
pub fn declare_stack(bytes: usize) {
    STACK_FLOOR.set(Some(native_stack_top().saturating_sub(bytes / 4 * 3)));
}

fn stack_floor() -> usize {
    let below = |bytes| native_stack_top().saturating_sub(bytes);
    STACK_FLOOR.get().map_or(below(LEAST_STACK), |floor| floor.max(below(MOST_STACK)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Steps. A call or a turn of a loop takes one, and more if its body is long.
    pub fuel: u64,
    /// Calls under way, in a sandbox.
    pub depth: usize,
    /// Bytes of values.
    pub memory: usize,
}

impl Limits {
    pub const RUN_TIME: Limits = Limits { fuel: u64::MAX, depth: usize::MAX, memory: usize::MAX };

    pub const COMPILE_TIME: Limits =
        Limits { fuel: 100_000_000, depth: 250_000, memory: 512 << 20 };
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::RUN_TIME
    }
}

pub struct Machine {
    definitions: Definitions,
    pub(crate) state: State,
    /// Made on first use, since most units run no compile-time code.
    stack: Option<WordStack>,
}

impl Machine {
    /// A machine whose code may do what a compiled program may.
    pub fn new(limits: Limits) -> Machine {
        let state = State {
            limits,
            heap_before: heap_bytes(),
            fuel: limits.fuel.into(),
            ..State::default()
        };
        Machine { definitions: Definitions::default(), state, stack: None }
    }

    /// A machine for compile-time code, which can print but not otherwise touch the world.
    pub fn sandboxed(limits: Limits) -> Machine {
        let mut machine = Machine::new(limits);
        machine.state.access = Access::Sandboxed;
        machine
    }

    /// Sends the standard output of the code that is given from now on to [`Host::print`].
    pub fn capture_output(&mut self) {
        self.state.access = Access::Captured;
    }

    /// Makes running code clear `flag` and stop, soon after it is set.
    pub fn interrupt_on(&mut self, flag: Arc<AtomicBool>) {
        self.state.interrupt = Some(flag);
    }

    /// Gives back all the steps that have been used.
    pub fn refuel(&mut self) {
        self.state.fuel.set(self.state.limits.fuel);
    }

    pub fn is_defined(&self, var: VarId) -> bool {
        self.definitions.globals.contains_key(&var)
            || self.definitions.incomplete.contains_key(&var)
    }

    /// Defines a global for the code that is given from now on.
    pub fn bind(&mut self, var: VarId, value: Value) {
        self.definitions.globals.insert(var, value);
    }

    /// Runs a top-level statement. Its variables are defined only if it finishes, or reaches a `?`
    /// that was not lowered: they are then incomplete.
    pub fn define(&mut self, stmt: &Stmt, host: &mut dyn Host) -> Result<(), Stop> {
        let mut vars = Vec::new();
        stmt.for_each_binder(host.tables(), &mut |var| vars.push(var));
        let entry = self.lowerer(host.tables()).top_level(stmt, &vars)?;
        let values = match self.run(host, |frame, context| call::invoke(&entry, frame, context)) {
            Err(Stop::NoCode(hole)) if !vars.is_empty() => {
                self.definitions.incomplete.extend(vars.into_iter().map(|var| (var, hole)));
                return Ok(());
            }
            values => values?,
        };
        for (index, var) in vars.into_iter().enumerate() {
            self.bind(var, values.field(index));
        }
        Ok(())
    }

    /// The free variables of `expr` must be defined.
    pub fn evaluate(&mut self, expr: &Expr, host: &mut dyn Host) -> Result<Value, Stop> {
        let entry = self.lowerer(host.tables()).entry(expr)?;
        self.run(host, |frame, context| call::invoke(&entry, frame, context))
    }

    /// Calls a function that this machine made, on one or more arguments.
    pub fn apply(
        &mut self,
        function: &Value,
        args: Vec<Value>,
        host: &mut dyn Host,
    ) -> Result<Value, Stop> {
        self.run(host, |frame, context| call::apply_to(function.clone(), args, frame, context))
    }

    /// The calls that were under way when sandboxed code last stopped, outermost first.
    pub fn calls(&self) -> Vec<Call> {
        self.state.trace.borrow().calls.clone()
    }

    fn lowerer<'a>(&'a mut self, tables: &'a Tables) -> Lowerer<'a> {
        if self.state.exceptions.is_empty() {
            for ctor in (builtin::OUT_OF_MEMORY.0..=builtin::LAZY_UNDEFINED.0).map(CtorId) {
                if let CtorKind::Extension { identity, printed_name } = tables[ctor].kind {
                    let value = new_identity(&printed_name, builtin_number(ctor));
                    self.state.exceptions.push(value.clone());
                    self.bind(identity, value);
                }
            }
        }
        Lowerer::new(tables, &mut self.definitions, self.state.access)
    }

    fn run(
        &mut self,
        host: &mut dyn Host,
        code: impl FnOnce(&mut Frame, &Context) -> Outcome,
    ) -> Result<Value, Stop> {
        self.state.stack_floor = stack_floor();
        self.state.trace.take();
        let frame = self.stack.get_or_insert_with(|| WordStack::new(SLOTS)).words();
        let functions = &self.definitions.functions;
        let outcome = Context::run(functions, &self.state, host, |context| code(frame, context));
        sweep(frame);
        outcome
    }
}
