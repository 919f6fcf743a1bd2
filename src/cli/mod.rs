//! The `mortise` command. Each subcommand is a struct of flags with a `run` method.

mod compile;
mod diff;
mod emit;
mod flags;
mod fuzz;
mod inspect;
mod repl;
mod report;
mod test;
mod toolchain;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use mortise::{Options, Rejected, Session};
use mortise_source::{Diagnostic, SourceMap};
use report::MessageFormat;

#[derive(Parser)]
#[command(name = "mortise", version, about, propagate_version = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How errors and warnings are written
    #[arg(long, global = true, value_name = "FORMAT", value_enum, default_value_t)]
    #[arg(display_order = 100)]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(compile::Run),
    /// Check a program and run its macros
    Check(inspect::Check),
    /// Print a program with its macros, functors and mixins expanded away
    Expand(inspect::Expand),
    /// Translate a program to one self-contained Rust or OCaml file
    Emit(emit::Emit),
    /// Build an optimised executable
    Build(compile::Build),
    /// Run programs on every engine and compare what they do
    Diff(diff::Diff),
    /// Generate programs, compare the engines on them, and shrink what they disagree on
    Fuzz(fuzz::Fuzz),
    /// Run a program and try its axioms on generated values
    Test(test::Test),
    /// Start an interactive top level
    Repl(repl::Repl),
    /// Print a script that completes this command in a shell
    Completions { shell: Shell },
}

/// The exit status of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status(pub i32);

impl Status {
    const SUCCESS: Status = Status(0);
    const FAILURE: Status = Status(1);

    fn failure_if(failed: bool) -> Status {
        if failed { Status::FAILURE } else { Status::SUCCESS }
    }
}

/// Why a command stopped early.
enum Failure {
    /// Its errors have been printed.
    Reported,
    /// An error that points into no source file.
    Unreported(Diagnostic),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Unreported(error)
    }
}

type Done = Result<Status, Failure>;

/// Runs the command that the process's arguments give.
pub fn main() -> Status {
    let Cli { command, message_format: format } = Cli::parse();
    #[cfg(unix)]
    survive_file_size_limit();
    let done = match command {
        Command::Run(run) => run.run(format),
        Command::Check(check) => check.run(format),
        Command::Expand(expand) => expand.run(format),
        Command::Emit(emit) => emit.run(format),
        Command::Build(build) => build.run(format),
        Command::Diff(diff) => diff.run(),
        Command::Fuzz(fuzz) => fuzz.run(),
        Command::Test(test) => test.run(format),
        Command::Repl(repl) => repl.run(format),
        Command::Completions { shell } => completions(shell),
    };
    done.unwrap_or_else(|failure| {
        if let Failure::Unreported(error) = failure {
            format.print(&[error], &SourceMap::default());
        }
        Status::FAILURE
    })
}

/// A write past `ulimit -f` then fails as on a full disk, and leaves no part of a file behind.
#[cfg(unix)]
fn survive_file_size_limit() {
    let unread = std::sync::Arc::new(false.into());
    drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, unread));
}

/// Does some `work` in a new session, and prints what that has to say.
fn in_session<T>(
    options: Options,
    format: MessageFormat,
    work: impl FnOnce(&mut Session) -> Result<T, Rejected>,
) -> Result<T, Failure> {
    let mut session = Session::new(options);
    let result = work(&mut session);
    format.print(&session.take_diagnostics(), &session.sources());
    // A command has one session, and freeing it would only take time.
    std::mem::forget(session);
    result.map_err(|Rejected| Failure::Reported)
}

fn completions(shell: Shell) -> Done {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mortise", &mut script);
    report::print(script)?;
    Ok(Status::SUCCESS)
}

/// Ends the process as for any other wrong use of the flags.
fn misuse(message: &str) -> ! {
    Cli::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit()
}
