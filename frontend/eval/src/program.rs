//! Runs a whole program as its executable would run.

use std::io::Write;

use mortise_core::Program;
use mortise_runtime::flush_all_channels;

use crate::describe::as_uncaught;
use crate::{Host, Limits, Machine, PlainHost, Stop, Value};

/// Runs a residual program to its end, and gives its exit status.
pub fn run_program(program: &Program) -> i32 {
    let mut machine = Machine::new(Limits::RUN_TIME);
    let host = &mut PlainHost(&program.tables);
    let outcome = program.body.iter().try_for_each(|stmt| machine.define(stmt, host));
    let status = machine.finish(outcome, host);
    // The process is about to end, and freeing a large heap takes time.
    std::mem::forget(machine);
    status
}

impl Machine {
    /// Ends a program whose top level had this `outcome`: runs its exit hook, reports what went
    /// wrong, flushes its channels, and gives its exit status.
    pub fn finish(&mut self, outcome: Result<(), Stop>, host: &mut dyn Host) -> i32 {
        let outcome = outcome.and_then(|()| self.run_at_exit(host));
        let complaint = match outcome {
            Ok(()) => Err(0),
            Err(Stop::Exit(status)) => Err(status),
            Err(Stop::Raised(exception)) => self.uncaught(exception, host),
            Err(stop) => Ok(stop.to_string().into_bytes()),
        };
        flush_all_channels();
        complaint.map_or_else(std::convert::identity, |text| {
            // There is nowhere left to report a failure of this write.
            drop(std::io::stderr().write_all(&[b"Fatal error: ", &text[..], b"\n"].concat()));
            2
        })
    }

    fn run_at_exit(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let Some(hook) = self.state.at_exit.get_mut().clone() else { return Ok(()) };
        self.apply(&hook, vec![Value::ZERO], host).map(drop)
    }

    /// What to report, or the status if the program's own hooks have had the last word.
    fn uncaught(&mut self, exception: Value, host: &mut dyn Host) -> Result<Vec<u8>, i32> {
        if let Err(Stop::Exit(status)) = self.run_at_exit(host) {
            return Err(status);
        }
        match self.handle_uncaught(&exception, host) {
            Some(Ok(())) => Err(2),
            Some(Err(Stop::Exit(status))) => Err(status),
            _ => Ok([b"exception ", &as_uncaught(&exception)[..]].concat()),
        }
    }

    /// Calls the program's own handler of uncaught exceptions, if it has set one.
    pub fn handle_uncaught(
        &mut self,
        exception: &Value,
        host: &mut dyn Host,
    ) -> Option<Result<(), Stop>> {
        let handler = self.state.on_uncaught.get_mut().clone()?;
        Some(self.apply(&handler, vec![exception.clone()], host).map(drop))
    }
}
