//! The stock compilers that turn emitted code into an executable.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use mortise::{Target, io_error};
use mortise_source::{Diagnostic, ErrorKind, Span};
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compiler {
    Rustc { optimise: bool },
    Ocamlopt,
    Ocamlc,
}

impl Compiler {
    pub fn optimising(target: Target) -> Compiler {
        match target {
            Target::Rust => Compiler::Rustc { optimise: true },
            Target::OCaml => Compiler::Ocamlopt,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Compiler::Rustc { .. } => "rustc",
            Compiler::Ocamlopt => "ocamlopt",
            Compiler::Ocamlc => "ocamlc",
        }
    }

    /// The name that the code emitted for `root` gets in a build folder. OCaml names exceptions
    /// after the file, so there it keeps its own if it can.
    pub fn source_name(self, root: &Path) -> String {
        if matches!(self, Compiler::Rustc { .. }) {
            return "program.rs".to_owned();
        }
        let is_usable = |stem: &&str| {
            let unit = stem.to_ascii_lowercase();
            let is_linked_in = ["stdlib", "std_exit", "camlinternal"].map(|p| unit.starts_with(p));
            stem.starts_with(char::is_alphanumeric) && !is_linked_in.contains(&true)
        };
        let stem = root.file_stem().and_then(|stem| stem.to_str()).filter(is_usable);
        format!("{}.ml", stem.unwrap_or("program"))
    }

    /// `RUSTC`, `OCAMLOPT` or `OCAMLC` can name another program.
    fn program(self) -> OsString {
        let chosen = env::var_os(self.name().to_uppercase()).filter(|name| !name.is_empty());
        match chosen.map(PathBuf::from) {
            // The compiler runs in another folder.
            Some(path) if path.components().count() > 1 => {
                std::path::absolute(&path).unwrap_or(path).into()
            }
            Some(name) => name.into(),
            None => self.name().into(),
        }
    }

    /// The command that builds [`executable_in`] `folder` from `sources`, which are there.
    pub fn command(self, folder: &Path, sources: &[impl AsRef<Path>]) -> Command {
        let flags: &[&str] = match self {
            Compiler::Rustc { optimise: true } => &[
                "--edition=2021",
                "-Copt-level=3",
                "-Ccodegen-units=1",
                "-Cpanic=abort",
                "-Cstrip=debuginfo",
                // For this processor, LLVM copies small values by words. A wider load of what was
                // just stored by words stalls every later one.
                #[cfg(target_arch = "x86_64")]
                "-Ctarget-cpu=core2",
            ],
            Compiler::Rustc { optimise: false } => &["--edition=2021", "-Cstrip=debuginfo"],
            Compiler::Ocamlopt => &["-O3", "-w", "-a"],
            Compiler::Ocamlc => &["-w", "-a"],
        };
        let mut command = Command::new(self.program());
        command.current_dir(folder).stdin(Stdio::null()).args(flags);
        // `rustc` recurses round a cycle of functions, however long.
        command.env(
            "RUST_MIN_STACK",
            env::var_os("RUST_MIN_STACK").unwrap_or((256 << 20).to_string().into()),
        );
        command.args(sources.iter().map(AsRef::as_ref)).arg("-o").arg(executable_in(Path::new("")));
        command
    }

    pub fn cannot_start(self, error: &io::Error) -> Diagnostic {
        let program = PathBuf::from(self.program());
        if error.kind() != io::ErrorKind::NotFound {
            return io_error("run", &program, error);
        }
        let language = if matches!(self, Compiler::Rustc { .. }) { "Rust" } else { "OCaml" };
        let (program, variable) = (program.display(), self.name().to_uppercase());
        let message =
            format!("cannot find `{program}`: install {language}, or set `{variable}` to it");
        Diagnostic::error(ErrorKind::Io, Span::NONE, message)
    }

    /// Builds the `code` emitted for `root`. The folder holds the executable until it is dropped.
    pub fn build(self, root: &Path, code: &str) -> Result<TempDir, Diagnostic> {
        let (folder, name) = (scratch_folder()?, self.source_name(root));
        let source = folder.path().join(&name);
        fs::write(&source, code).map_err(|error| io_error("write", &source, &error))?;
        let mut command = self.command(folder.path(), &[name]);
        let output = command.output().map_err(|error| self.cannot_start(&error))?;
        if output.status.success() {
            return Ok(folder);
        }
        let message =
            format!("`{}` could not build the emitted code ({})", self.name(), output.status);
        let complaint = String::from_utf8_lossy(&output.stderr);
        let complaint: Vec<&str> = complaint.lines().take(40).collect();
        Err(Diagnostic::error(ErrorKind::Io, Span::NONE, message).note(complaint.join("\n")))
    }
}

pub fn executable_in(folder: &Path) -> PathBuf {
    folder.join(format!("program{}", env::consts::EXE_SUFFIX))
}

pub fn scratch_folder() -> Result<TempDir, Diagnostic> {
    let folder = tempfile::Builder::new().prefix("mortise").tempdir();
    folder.map_err(|error| io_error("create a folder in", &env::temp_dir(), &error.kind().into()))
}
