//! `mortise run` and `mortise build`.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};

use clap::{Args, ValueEnum};
use mortise::output::{self, Output};
use mortise::{Style, Target, io_error};
use tempfile::TempDir;

use super::emit::DepfileFlag;
use super::flags::{ProgramFlags, TargetName};
use super::report::MessageFormat;
use super::toolchain::{Compiler, executable_in};
use super::{Done, Failure, Status, in_session};

#[derive(Args)]
pub struct Run {
    /// The engine; only `eval` needs no other compiler
    #[arg(long, value_name = "ENGINE", value_enum, default_value_t = Via::Eval)]
    via: Via,
    #[command(flatten)]
    program: ProgramFlags,
    /// Arguments for the program; put `--` first if one starts with `-`
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Via {
    Eval,
    Rust,
    Ocaml,
}

impl Run {
    pub fn run(self, format: MessageFormat) -> Done {
        match self.via {
            Via::Eval => self.evaluate(format),
            Via::Rust => self.run_native(Target::Rust, format),
            Via::Ocaml => self.run_native(Target::OCaml, format),
        }
    }

    fn evaluate(self, format: MessageFormat) -> Done {
        let root = &self.program.file;
        let program = in_session(self.program.options(), format, |session| session.compile(root))?;
        let arguments = [root.into()].into_iter().chain(self.arguments);
        mortise_runtime::set_arguments(arguments.map(OsString::into_encoded_bytes).collect());
        Ok(Status(mortise_eval::run_program(&program)))
    }

    fn run_native(self, target: Target, format: MessageFormat) -> Done {
        let (folder, _) = build(&self.program, target, format)?;
        let executable = executable_in(folder.path());
        let mut command = Command::new(&executable);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, &self.program.file);
        let failed = |error| io_error("run", &executable, &error);
        let mut child = command.args(&self.arguments).spawn().map_err(failed)?;
        // Unix lets a running program's file go, so Ctrl-C leaves nothing behind.
        if cfg!(unix) {
            drop(folder);
        }
        Ok(status_of(child.wait().map_err(failed)?))
    }
}

/// As a shell reports it.
fn status_of(status: ExitStatus) -> Status {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Status(128 + signal);
    }
    status.code().map_or(Status::FAILURE, Status)
}

#[derive(Args)]
pub struct Build {
    /// The language to go through
    #[arg(long, value_name = "TARGET")]
    to: TargetName,
    /// The executable to write
    #[arg(short, long, value_name = "EXE")]
    output: PathBuf,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    depfile: DepfileFlag,
}

impl Build {
    pub fn run(self, format: MessageFormat) -> Done {
        let (folder, inputs) = build(&self.program, self.to.into(), format)?;
        let built = executable_in(folder.path());
        let content = fs::read(&built).map_err(|error| io_error("read", &built, &error))?;
        let mut outputs = vec![Output { path: self.output, content, executable: true }];
        outputs.extend(self.depfile.output(&outputs, &inputs)?);
        output::write_all(&outputs, &inputs)?;
        Ok(Status::SUCCESS)
    }
}

/// The folder that holds the executable, and the files that were read.
fn build(
    program: &ProgramFlags,
    target: Target,
    format: MessageFormat,
) -> Result<(TempDir, Vec<PathBuf>), Failure> {
    let emitted = in_session(program.options(), format, |session| {
        session.emit(&program.file, target, &Style::default())
    })?;
    Ok((Compiler::optimising(target).build(&program.file, &emitted.code)?, emitted.inputs))
}
