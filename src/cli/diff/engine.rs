//! Builds and runs one program on one engine.
//!
//! Mortise itself runs as a child process, so that a crash or a hang of the compiler is a finding
//! like any other.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::ValueEnum;
use mortise::{Session, on_large_stack};
use mortise_source::saved_text::without_preamble;
use mortise_syntax::Dialect;

use super::outcome::{Outcome, Run};
use super::process::{self, Finished};
use crate::cli::flags::SourceFlags;
use crate::cli::toolchain::{Compiler, executable_in};

/// A compiler gets this long, or as long as the program if that is more.
const BUILD_TIMEOUT: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The evaluator
    Eval,
    /// Emitted Rust, optimised
    Rust,
    /// Emitted Rust, with no optimisation by Mortise or by rustc
    RustDebug,
    /// Emitted OCaml
    Ocaml,
    /// The output of `mortise expand`, on the evaluator
    Expand,
    /// The source itself under ocamlopt, if it is plain OCaml
    Ocamlopt,
    /// The source itself under ocamlc, if it is plain OCaml
    Ocamlc,
}

impl Engine {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// How every program is compiled and run.
#[derive(Clone, Debug)]
pub struct Settings {
    pub source: SourceFlags,
    pub display: bool,
    /// By default a program reads the `.in` file beside it, or nothing.
    pub stdin: Option<PathBuf>,
    pub arguments: Vec<OsString>,
    pub timeout: Duration,
}

/// A program under comparison.
pub struct Subject<'a> {
    pub root: &'a Path,
    pub settings: &'a Settings,
    /// Held while it runs, since it may write files.
    running: Mutex<()>,
}

/// A step either goes on or settles the outcome.
type Step<T> = Result<T, Outcome>;

impl<'a> Subject<'a> {
    pub fn new(root: &'a Path, settings: &'a Settings) -> Subject<'a> {
        Subject { root, settings, running: Mutex::new(()) }
    }

    /// Generated files go in `folder`. `None` if the engine does not apply to this program.
    pub fn try_on(&self, engine: Engine, folder: &Path) -> Option<Outcome> {
        let is_mixml = self.root.extension().is_some_and(|extension| extension == "mixml");
        let command = match engine {
            Engine::Eval => self.evaluated(),
            Engine::Rust => self.emitted(&["rust"], Compiler::Rustc { optimise: true }, folder),
            Engine::RustDebug => {
                self.emitted(&["rust", "-O0"], Compiler::Rustc { optimise: false }, folder)
            }
            Engine::Ocaml => self.emitted(&["ocaml"], Compiler::Ocamlopt, folder),
            _ if is_mixml || self.settings.display => return None,
            Engine::Expand => self.expanded(folder),
            Engine::Ocamlopt => self.direct(&self.plain_files()?, Compiler::Ocamlopt, folder),
            Engine::Ocamlc => self.direct(&self.plain_files()?, Compiler::Ocamlc, folder),
        };
        let (Ok(outcome) | Err(outcome)) = command.and_then(|command| self.run(command));
        Some(outcome)
    }

    fn evaluated(&self) -> Step<Command> {
        self.front_end(self.mortise("check", self.root)?)?;
        let mut command = self.mortise("run", self.root)?;
        command.args(self.settings.display.then_some("--display")).arg("--");
        Ok(command)
    }

    fn expanded(&self, folder: &Path) -> Step<Command> {
        let residual = folder.join("expanded.mor");
        let text = self.front_end(self.mortise("expand", self.root)?)?;
        fs::write(&residual, text).map_err(broken)?;
        let mut command = self.mortise("run", &residual)?;
        command.arg("--");
        Ok(command)
    }

    fn emitted(&self, target: &[&str], compiler: Compiler, folder: &Path) -> Step<Command> {
        let mut emit = self.mortise("emit", self.root)?;
        emit.arg("--to").args(target).args(self.settings.display.then_some("--display"));
        let name = compiler.source_name(self.root);
        emit.arg("-o").arg(folder.join(&name));
        self.front_end(emit)?;
        self.native(compiler, folder, &[name]).map_err(|outcome| match outcome {
            Outcome::Rejected(why) => {
                Outcome::Broken(format!("{} refused the emitted code: {why}", compiler.name()))
            }
            other => other,
        })
    }

    fn direct(&self, files: &[PathBuf], compiler: Compiler, folder: &Path) -> Step<Command> {
        let mut copies = Vec::new();
        for file in files {
            let name = Path::new(".").join(file.file_name().unwrap_or_default());
            let name = if name.extension().is_some() { name } else { name.with_extension("ml") };
            let text = fs::read(file).map_err(broken)?;
            // OCaml's compilers take no byte-order mark.
            fs::write(folder.join(&name), without_preamble(&text)).map_err(broken)?;
            // Locations in exceptions quote the name as it is given.
            let is_flag = file.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"-"));
            copies.push(if is_flag { name } else { name.components().skip(1).collect() });
        }
        self.native(compiler, folder, &copies)
    }

    /// The program's files in the order that OCaml compiles them, if all are plain OCaml.
    fn plain_files(&self) -> Option<Vec<PathBuf>> {
        let options = self.settings.source.options();
        let files = on_large_stack(|| Session::new(options).source_files(self.root));
        files.iter().all(|file| Dialect::of_path(file) == Dialect::OCaml).then_some(files)
    }

    fn mortise(&self, action: &str, file: &Path) -> Step<Command> {
        let mut command = Command::new(std::env::current_exe().map_err(broken)?);
        command.args([action, "--message-format=short"]).args(self.settings.source.arguments());
        let is_flag = file.as_os_str().as_encoded_bytes().starts_with(b"-");
        command.arg(Path::new(if is_flag { "." } else { "" }).join(file)).stdin(Stdio::null());
        Ok(command)
    }

    /// Runs Mortise as a compiler, and gives what it prints.
    fn front_end(&self, command: Command) -> Step<Vec<u8>> {
        let finished = self.compile("mortise", command).map_err(broken)??;
        match finished.status.code() {
            Some(0) => Ok(finished.stdout),
            Some(1) => Err(Outcome::Rejected(first_error(&finished.stderr))),
            _ => Err(crashed("mortise", &finished)),
        }
    }

    fn native(
        &self,
        compiler: Compiler,
        folder: &Path,
        files: &[impl AsRef<Path>],
    ) -> Step<Command> {
        let finished = self.compile(compiler.name(), compiler.command(folder, files));
        let finished =
            finished.map_err(|e| Outcome::Skipped(compiler.cannot_start(&e).message))??;
        match finished.status.code() {
            Some(0) => Ok(Command::new(executable_in(folder))),
            Some(1 | 2) => Err(Outcome::Rejected(first_error(&finished.stderr))),
            _ => Err(crashed(compiler.name(), &finished)),
        }
    }

    fn compile(&self, name: &str, command: Command) -> io::Result<Step<Finished>> {
        let finished = process::run(command, self.settings.timeout.max(BUILD_TIMEOUT))?;
        Ok(finished.ok_or_else(|| Outcome::Broken(format!("{name} did not finish"))))
    }

    fn run(&self, mut command: Command) -> Step<Outcome> {
        let stdin = match self.settings.stdin.clone().or_else(|| input_beside(self.root)) {
            Some(path) => File::open(path).map_err(broken)?.into(),
            None => Stdio::null(),
        };
        command.args(&self.settings.arguments).stdin(stdin).env_remove("OCAMLRUNPARAM");
        let _alone = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let finished = process::run(command, self.settings.timeout).map_err(broken)?;
        let Finished { status, stdout, stderr } = finished.ok_or(Outcome::TimedOut)?;
        Ok(Outcome::Ran(Run::new(status, stdout, &stderr)))
    }
}

/// `NAME.in`, for `NAME.ml` and for `NAME/main.ml`.
fn input_beside(root: &Path) -> Option<PathBuf> {
    let folder = root.parent().filter(|_| root.file_stem().is_some_and(|stem| stem == "main"));
    [root].into_iter().chain(folder).map(|path| path.with_extension("in")).find(|p| p.is_file())
}

/// The line that states the first error, in the style of Mortise, rustc or OCaml.
fn first_error(stderr: &[u8]) -> String {
    let text = String::from_utf8_lossy(stderr);
    let states_error = |line: &&str| {
        line.contains(": error[") || line.starts_with("error") || line.starts_with("Error")
    };
    let mut lines = text.lines().skip_while(|line| !states_error(line));
    let Some(first) = lines.next() else {
        return text.lines().find(|line| !line.is_empty()).unwrap_or_default().to_owned();
    };
    // OCaml wraps a long message.
    let rest = lines.take_while(|line| first.starts_with("Error") && line.starts_with(' '));
    [first].into_iter().chain(rest.take(5).map(str::trim)).collect::<Vec<_>>().join(" ")
}

fn crashed(name: &str, finished: &Finished) -> Outcome {
    let (status, error) = (finished.status, first_error(&finished.stderr));
    Outcome::Broken(format!("{name} crashed ({status}): {error}"))
}

fn broken(error: io::Error) -> Outcome {
    Outcome::Broken(error.to_string())
}
