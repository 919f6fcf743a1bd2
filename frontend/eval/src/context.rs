//! What translated code runs on: its frame of slots, and the machine's state.
//!
//! A frame is the rest of one stack of slots; a callee's starts above its caller's variables.
//! Returning does not clear it. What is left there is dropped when the slot is next written, or
//! by [`sweep`], which runs every few thousand steps.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mortise_core::{CtorId, builtin};
use mortise_runtime::{Fault, heap_bytes};

use crate::{Call, Host, Limit, Limits, Stop, Value, value};

pub type Frame = [Value];
pub type Outcome<T = Value> = Result<T, Unwind>;
pub type Node<T = Value> = Box<dyn Fn(&mut Frame, &Context) -> Outcome<T>>;

const STEPS_BETWEEN_POLLS: u64 = 1 << 13;

pub struct Function {
    /// The arguments are in the first slots, and the closure is in the next.
    pub arity: usize,
    pub reads_closure: bool,
    /// Every slot that the body writes, its callees' arguments included.
    pub slots: usize,
    /// The steps that one call is charged.
    pub cost: i64,
    pub body: Node,
}

/// Why a node gave no value, in one word: an exception; the number of a function to call next,
/// whose arguments are in place; or a negative number, if [`State::stop`] has the reason.
pub struct Unwind(Value);

impl Unwind {
    #[inline(always)]
    pub fn raise(exception: Value) -> Unwind {
        Unwind(exception)
    }

    #[inline(always)]
    pub fn tail_call(function: usize) -> Unwind {
        Unwind(value::integer(function as i64))
    }

    /// Out of every table's range, unless this is a tail call.
    #[inline(always)]
    pub fn next_function(&self) -> usize {
        if self.0.is_int() { self.0.to_int().as_index() } else { usize::MAX }
    }

    #[inline(always)]
    pub fn into_exception(self) -> Result<Value, Unwind> {
        if self.0.is_int() { Err(self) } else { Ok(self.0) }
    }
}

/// The chain of calls in a sandbox.
#[derive(Default)]
pub struct Trace {
    /// Past `height` are the calls that an error has left.
    pub calls: Vec<Call>,
    pub height: usize,
    /// Where the tail calls of the innermost ordinary call start.
    pub floor: usize,
    pub depth: usize,
}

impl Trace {
    const TAIL_CALLS_KEPT: usize = 8;

    pub fn under_way(&self) -> &[Call] {
        &self.calls[..self.height]
    }

    pub fn push(&mut self, call: Call) {
        self.calls.truncate(self.height);
        if self.height - self.floor < Trace::TAIL_CALLS_KEPT {
            self.height += 1;
        } else {
            self.calls.pop();
        }
        self.calls.push(call);
    }
}

/// How much of the world code can touch.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Access {
    #[default]
    Full,
    /// Its standard output goes to the host.
    Captured,
    Sandboxed,
}

/// What lasts from one top-level statement to the next.
#[derive(Default)]
pub struct State {
    pub access: Access,
    pub limits: Limits,
    pub interrupt: Option<Arc<AtomicBool>>,
    pub fuel: Cell<u64>,
    /// What the thread's heap held before the machine was made.
    pub heap_before: usize,
    pub stack_floor: usize,
    pub stop: Cell<Option<Stop>>,
    pub trace: RefCell<Trace>,
    /// The identities of the built-in exceptions, from [`builtin::OUT_OF_MEMORY`] on.
    pub exceptions: Vec<Value>,
    pub extensions_made: Cell<i64>,
    pub at_exit: Cell<Option<Value>>,
    pub on_uncaught: Cell<Option<Value>>,
}

impl State {
    /// A built-in exception.
    pub fn exception(&self, ctor: CtorId, argument: Option<Value>) -> Value {
        let identity = self.exceptions[(ctor.0 - builtin::OUT_OF_MEMORY.0) as usize].clone();
        match argument {
            Some(argument) => Value::block(0, [identity, argument]),
            None => identity,
        }
    }

    /// Takes fuel, and checks every bound but the depth.
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        let left = self.fuel.get().checked_sub(steps);
        self.fuel.set(left.unwrap_or(0));
        if self.interrupt.as_ref().is_some_and(|flag| flag.swap(false, Ordering::Relaxed)) {
            return Err(Stop::Interrupted);
        }
        left.map_or(Err(Stop::Limit(Limit::Fuel)), |_| self.reserve(0))
    }

    /// Checks that so many more bytes are allowed.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        let used = heap_bytes().saturating_sub(self.heap_before).saturating_add(bytes);
        if used > self.limits.memory { Err(Stop::Limit(Limit::Memory)) } else { Ok(()) }
    }
}

pub struct Context<'a> {
    pub functions: &'a [Function],
    pub state: &'a State,
    pub host: RefCell<&'a mut dyn Host>,
    pub stack_floor: usize,
    /// Steps until the next poll.
    ticks: Cell<i64>,
}

impl Context<'_> {
    pub fn run(
        functions: &[Function],
        state: &State,
        host: &mut dyn Host,
        code: impl FnOnce(&Context) -> Outcome,
    ) -> Result<Value, Stop> {
        let context = Context {
            functions,
            state,
            host: RefCell::new(host),
            stack_floor: state.stack_floor,
            ticks: Cell::new(STEPS_BETWEEN_POLLS as i64),
        };
        let outcome = code(&context).map_err(|unwind| match unwind.into_exception() {
            Ok(exception) => Stop::Raised(exception),
            Err(_) => state.stop.take().unwrap_or(Stop::Broken("a tail call was lost")),
        });
        outcome.and_then(|value| state.spend(context.take_steps()).map(|()| value))
    }

    fn take_steps(&self) -> u64 {
        (STEPS_BETWEEN_POLLS as i64 - self.ticks.replace(STEPS_BETWEEN_POLLS as i64)) as u64
    }

    /// Counts steps, and tells whether it is time to [`Context::poll`].
    #[inline(always)]
    pub fn tick(&self, steps: i64) -> bool {
        self.ticks.set(self.ticks.get().wrapping_sub(steps));
        self.ticks.get() < 0
    }

    /// `free` are slots that nothing will read before it writes them.
    #[cold]
    #[inline(never)]
    pub fn poll(&self, free: &mut Frame) -> Outcome<()> {
        sweep(free);
        self.state.spend(self.take_steps()).map_err(|stop| self.stop(stop))
    }

    /// Charges for work on so many words of data.
    #[inline]
    pub fn charge(&self, words: usize) -> Outcome<()> {
        if self.tick((words / 8) as i64) { self.poll(&mut []) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    pub fn stop(&self, stop: Stop) -> Unwind {
        if let Stop::Raised(exception) = stop {
            return Unwind(exception);
        }
        self.state.stop.set(Some(stop));
        Unwind(value::integer(-1))
    }

    #[cold]
    #[inline(never)]
    pub fn overflow(&self) -> Unwind {
        if self.state.access == Access::Sandboxed {
            self.stop(Stop::Limit(Limit::Depth))
        } else {
            Unwind(self.state.exception(builtin::STACK_OVERFLOW, None))
        }
    }

    #[cold]
    #[inline(never)]
    pub fn out_of_bounds(&self) -> Unwind {
        self.fault(Fault::OUT_OF_BOUNDS)
    }

    #[cold]
    #[inline(never)]
    pub fn fault(&self, fault: Fault) -> Unwind {
        let (ctor, message) = match &fault {
            Fault::Failure(message) => (builtin::FAILURE, Some(message.as_bytes())),
            Fault::InvalidArgument(message) => {
                (builtin::INVALID_ARGUMENT, Some(message.as_bytes()))
            }
            Fault::SysError(message) => (builtin::SYS_ERROR, Some(&message[..])),
            Fault::EndOfFile => (builtin::END_OF_FILE, None),
            Fault::DivisionByZero => (builtin::DIVISION_BY_ZERO, None),
            Fault::NotFound => (builtin::NOT_FOUND, None),
            Fault::OutOfMemory => (builtin::OUT_OF_MEMORY, None),
        };
        Unwind(self.state.exception(ctor, message.map(value::string)))
    }
}

/// Drops what finished calls have left, up to the first stretch of slots that is all zero.
pub fn sweep(free: &mut Frame) {
    for stretch in free.chunks_mut(64) {
        if stretch.iter().all(|slot| slot.is(&Value::ZERO)) {
            break;
        }
        stretch.fill(Value::ZERO);
    }
}
