//! `mortise emit`.

use std::fs;
use std::path::PathBuf;

use clap::Args;
use mortise::output::{self, Output};
use mortise::{Emitted, Style, Target};
use mortise_source::{Diagnostic, ErrorKind, Span};

use super::flags::{ProgramFlags, TargetName};
use super::report::{self, MessageFormat};
use super::{Done, Status, in_session, misuse};

#[derive(Args)]
pub struct Emit {
    /// The language to write
    #[arg(long, value_name = "TARGET")]
    to: TargetName,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Export the root unit's interface; OCaml gets a .mli beside the output
    #[arg(long, conflicts_with = "display")]
    lib: bool,
    /// Rust: use the `mortise-runtime` crate and carry no copy of it
    #[arg(long)]
    shared_runtime: bool,
    /// OCaml: add directives that lead back to the source's lines
    #[arg(long)]
    line_directives: bool,
    /// Write nothing, and fail if the output is not what would be written
    #[arg(long, requires = "output", conflicts_with = "depfile")]
    check: bool,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    depfile: DepfileFlag,
}

#[derive(Args)]
pub struct DepfileFlag {
    /// List the files that were read, as a rule for make or ninja
    #[arg(long, value_name = "PATH", requires = "output")]
    depfile: Option<PathBuf>,
}

impl DepfileFlag {
    pub fn output(
        self,
        outputs: &[Output],
        inputs: &[PathBuf],
    ) -> Result<Option<Output>, Diagnostic> {
        let Some(path) = self.depfile else { return Ok(None) };
        let targets: Vec<PathBuf> = outputs.iter().map(|output| output.path.clone()).collect();
        Ok(Some(Output::text(path, output::depfile(&targets, inputs)?)))
    }
}

impl Emit {
    pub fn run(self, format: MessageFormat) -> Done {
        let target = Target::from(self.to);
        match target {
            Target::Rust if self.line_directives => {
                misuse("`--line-directives` needs `--to ocaml`")
            }
            Target::OCaml if self.shared_runtime => misuse("`--shared-runtime` needs `--to rust`"),
            _ => {}
        }
        let output = self.output.filter(|path| path.as_os_str() != "-");
        if output.is_none() && (self.check || self.depfile.depfile.is_some()) {
            misuse("`--check` and `--depfile` need a file as the output")
        }
        let Emit { lib: library, shared_runtime, line_directives, .. } = self;
        let style = Style { library, shared_runtime, line_directives };
        let Emitted { code, interface, inputs } =
            in_session(self.program.options(), format, |session| {
                session.emit(&self.program.file, target, &style)
            })?;
        let Some(path) = output else {
            report::print(code)?;
            return Ok(Status::SUCCESS);
        };
        let interface = interface.map(|text| Output::text(path.with_extension("mli"), text));
        let mut outputs: Vec<Output> =
            [Output::text(path, code)].into_iter().chain(interface).collect();
        if self.check {
            outputs.iter().try_for_each(check_up_to_date)?;
        } else {
            outputs.extend(self.depfile.output(&outputs, &inputs)?);
            output::write_all(&outputs, &inputs)?;
        }
        Ok(Status::SUCCESS)
    }
}

fn check_up_to_date(output: &Output) -> Result<(), Diagnostic> {
    // Git may have checked the file out with CRLF.
    let is_same_text = |old: Vec<u8>| old.iter().filter(|&&byte| byte != b'\r').eq(&output.content);
    if output.is_up_to_date()
        || output.path.is_file() && fs::read(&output.path).is_ok_and(is_same_text)
    {
        return Ok(());
    }
    let state = if output.path.exists() { "out of date" } else { "missing" };
    let message = format!("`{}` is {state}: emit it without `--check`", output.path.display());
    Err(Diagnostic::error(ErrorKind::Io, Span::NONE, message))
}
