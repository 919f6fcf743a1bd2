//! What running code can ask of whoever runs it, and what they can ask back.

use std::io::Write;

use mortise_core::{Diagnostic, ErrorKind, External, Prim, Span, Tables, Type, VarId, builtin};

use crate::context::{Context, Frame, Function, State};
use crate::{Stop, Value, call, value};

pub trait Host {
    /// The tables of the code that is given to the machine.
    fn tables(&self) -> &Tables;

    /// Answers an [`mortise_core::ExprKind::External`].
    fn external(
        &mut self,
        external: &External,
        _args: &[Value],
        caller: &mut Caller,
    ) -> Result<Value, Stop> {
        Err(caller.cannot_call(external))
    }

    /// Answers `Lift`, `Genlet`, `CodeToString` or `ReadFile`. The default is their meaning at
    /// run time, where code is opaque.
    fn staging(&mut self, prim: Prim, _args: &[Value], caller: &mut Caller) -> Result<Value, Stop> {
        match prim {
            Prim::CodeToString => Err(caller.failure("Expr.to_string")),
            Prim::ReadFile => Err(caller.failure("Expr.read_file")),
            _ => Ok(Value::ZERO),
        }
    }

    /// Takes what sandboxed code writes to either standard channel, and captured output.
    fn print(&mut self, bytes: &[u8]) {
        // A closed standard error is no reason to stop compiling.
        drop(std::io::stderr().write_all(bytes));
    }
}

/// A host with the default answers.
pub struct PlainHost<'a>(pub &'a Tables);

impl Host for PlainHost<'_> {
    fn tables(&self) -> &Tables {
        self.0
    }
}

/// A call, in a sandbox, of a variable that is not the library's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    pub callee: VarId,
    pub span: Span,
}

/// The running code that has called the [`Host`].
pub struct Caller<'a> {
    pub(crate) functions: &'a [Function],
    pub(crate) state: &'a State,
    /// The slots that the code is not using.
    pub(crate) free: &'a mut Frame,
    pub(crate) types: &'a [Type],
    pub(crate) span: Span,
}

impl Caller<'_> {
    /// Calls a function of the running code on one or more arguments.
    pub fn apply(
        &mut self,
        function: &Value,
        args: Vec<Value>,
        host: &mut dyn Host,
    ) -> Result<Value, Stop> {
        Context::run(self.functions, self.state, host, |context| {
            call::apply_to(function.clone(), args, self.free, context)
        })
    }

    /// The calls under way, outermost first.
    pub fn calls(&self) -> Vec<Call> {
        self.state.trace.borrow().under_way().to_vec()
    }

    /// The static types of the arguments that the host was given.
    pub fn types(&self) -> &[Type] {
        self.types
    }

    /// The place of the call of the host.
    pub fn span(&self) -> Span {
        self.span
    }

    /// Charges for the host's own work.
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        self.state.spend(steps)
    }

    /// Sets the steps that are left, and returns how many were.
    pub fn replace_fuel(&self, fuel: u64) -> u64 {
        self.state.fuel.replace(fuel)
    }

    /// The error for an `external` that only a compiled program can call.
    pub fn cannot_call(&self, external: &External) -> Stop {
        let message = format!("the evaluator cannot call the external `{}`", external.name);
        let error = Diagnostic::error(ErrorKind::Unsupported, self.span, message);
        Stop::Host(Box::new(error.help("run the program with `--via rust` or `--via ocaml`")))
    }

    /// Raises `Failure message`, if it is returned to the code.
    pub fn failure(&self, message: &str) -> Stop {
        let message = value::string(message.as_bytes());
        Stop::Raised(self.state.exception(builtin::FAILURE, Some(message)))
    }
}
