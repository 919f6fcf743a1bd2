//! A machine holds one heap of top-level definitions, and grows by a statement at a time.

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

/// The native stack that a thread needs to run code within the default [`Limits`].
pub const STACK_BYTES: usize = 512 << 20;

const SLOTS: usize = 12 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Steps. A call or a turn of a loop takes one, and more if its body is long.
    pub fuel: u64,
    /// Calls under way, in a sandbox.
    pub depth: usize,
    /// Bytes of values.
    pub memory: usize,
    /// Bytes of native stack.
    pub stack: usize,
}

impl Limits {
    pub const RUN_TIME: Limits = Limits {
        fuel: u64::MAX,
        depth: usize::MAX,
        memory: usize::MAX,
        stack: STACK_BYTES / 4 * 3,
    };

    pub const COMPILE_TIME: Limits =
        Limits { fuel: 100_000_000, depth: 250_000, memory: 512 << 20, ..Limits::RUN_TIME };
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
    }

    pub fn value_of(&self, var: VarId) -> Option<&Value> {
        self.definitions.globals.get(&var)
    }

    /// Defines a global for the code that is given from now on.
    pub fn bind(&mut self, var: VarId, value: Value) {
        self.definitions.globals.insert(var, value);
    }

    /// Runs a top-level statement. Its variables are defined only if it finishes.
    pub fn define(&mut self, stmt: &Stmt, host: &mut dyn Host) -> Result<(), Stop> {
        let mut vars = Vec::new();
        stmt.for_each_binder(host.tables(), &mut |var| vars.push(var));
        let entry = self.lowerer(host.tables()).top_level(stmt, &vars)?;
        let values = self.run(host, |frame, context| call::invoke(&entry, frame, context))?;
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
        self.state.stack_floor = native_stack_top().saturating_sub(self.state.limits.stack);
        self.state.trace.take();
        let frame = self.stack.get_or_insert_with(|| WordStack::new(SLOTS)).words();
        let functions = &self.definitions.functions;
        let outcome = Context::run(functions, &self.state, host, |context| code(frame, context));
        sweep(frame);
        outcome
    }
}
