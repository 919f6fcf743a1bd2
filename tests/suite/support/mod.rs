//! What the tests share: a scratch folder in which commands run, and checks on what they did.

mod parallel;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

pub use parallel::check_all;
use tempfile::TempDir;

/// The command under test.
pub const MORTISE: &str = env!("CARGO_BIN_EXE_mortise");

/// A path in the checkout.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether every one of `tools` is installed. A test skips if not, except in CI.
pub fn have(tools: &[&str]) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let is_missing = |tool: &&&str| !env::split_paths(&path).any(|dir| dir.join(tool).is_file());
    let Some(missing) = tools.iter().find(is_missing) else { return true };
    assert!(env::var_os("CI").is_none(), "`{missing}` is not installed");
    eprintln!("skipped: `{missing}` is not installed");
    false
}

/// The ways to run a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Eval,
    /// Built by `rustc` without optimisation, warnings denied.
    Rust,
    /// Built by `ocamlopt`, warnings denied.
    OCaml,
    /// The output of `mortise expand`, on the evaluator.
    Expand,
}

impl Engine {
    /// The three engines proper, as far as they are installed.
    pub fn installed() -> Vec<Engine> {
        [Engine::Eval, Engine::Rust, Engine::OCaml]
            .into_iter()
            .filter(|e| e.is_installed())
            .collect()
    }

    pub fn is_installed(self) -> bool {
        self != Engine::OCaml || have(&["ocamlopt"])
    }
}

/// What a command did. Text that is not UTF-8 is replaced, except in `stdout_bytes`.
#[derive(Debug)]
pub struct Ran {
    pub command: String,
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stdout_bytes: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    /// Runs `command` with no input unless it was given some.
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let words = [command.get_program()].into_iter().chain(command.get_args());
        Ran {
            command: words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" "),
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stdout_bytes: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Ran {
        let Ran { command, stdout, stderr, .. } = &self;
        assert_eq!(
            self.status,
            Some(status),
            "status of `{command}`\n{stdout:.2000}\n{stderr:.4000}"
        );
        self
    }

    /// Standard output, after status 0.
    #[track_caller]
    pub fn output(self) -> String {
        self.exits(0).stdout
    }

    /// Standard error, after status 1 and no output.
    #[track_caller]
    pub fn errors(self) -> String {
        let ran = self.exits(1);
        assert_eq!(ran.stdout, "", "output of `{}`", ran.command);
        ran.stderr
    }
}

/// A temporary folder. Commands run inside it, with `mortise` on their path.
pub struct Project(TempDir);

impl Project {
    pub fn empty() -> Project {
        Project(tempfile::tempdir().expect("a temporary folder"))
    }

    /// With these files, each a relative path and its text.
    pub fn new(files: &[(&str, &str)]) -> Project {
        let project = Project::empty();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
        fs::write(path, content).expect("a writable file");
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        let bytes = fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Copies a folder of the checkout to the same place here, without what builds left in it.
    pub fn copy(&self, folder: &str) {
        for name in entries(&repository(folder)) {
            let path = format!("{folder}/{name}");
            if !repository(&path).is_dir() {
                self.write(&path, fs::read(repository(&path)).expect("a readable file"));
            } else if !matches!(name.as_str(), "target" | "_build") {
                self.copy(&path);
            }
        }
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let first = Path::new(MORTISE).parent().expect("a folder").to_owned();
        let rest = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([first].into_iter().chain(env::split_paths(&rest)));
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", path.expect("a path")).stdin(Stdio::null());
        command
    }

    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Ran {
        Ran::of(self.command(program).args(arguments))
    }

    pub fn mortise(&self, arguments: &[&str]) -> Ran {
        self.run(MORTISE, arguments)
    }

    pub fn shell(&self, script: &str) -> Ran {
        self.run("sh", &["-c", script])
    }

    /// Compiles a program, given by its root and any flags, and gives the command that runs it.
    #[track_caller]
    pub fn prepare(&self, engine: Engine, program: &[&str]) -> Command {
        let mortise = |words: &[&str]| self.mortise(&[words, program].concat()).output();
        let mut command = self.command(MORTISE);
        match engine {
            Engine::Eval => _ = command.arg("run").args(program),
            Engine::Expand => {
                self.write("out/residual.mor", mortise(&["expand"]));
                command.args(["run", "out/residual.mor"]);
            }
            Engine::Rust => {
                self.write("out/out.rs", mortise(&["emit", "--to", "rust"]));
                let flags = ["--edition=2021", "-Dwarnings", "-Cprefer-dynamic", "-Crpath"];
                self.run("rustc", &[&flags[..], &["out/out.rs", "-o", "out/rust"]].concat())
                    .exits(0);
                command = self.command(self.path("out/rust"));
            }
            Engine::OCaml => {
                self.write("out/out.ml", mortise(&["emit", "--to", "ocaml"]));
                self.run("ocamlopt", &["-warn-error", "+a", "out/out.ml", "-o", "out/ocaml"])
                    .exits(0);
                command = self.command(self.path("out/ocaml"));
            }
        }
        command
    }

    /// Checks the output and status of a program, given by its root and any flags, on each engine.
    #[track_caller]
    pub fn assert_runs(&self, program: &[&str], stdout: &str, status: i32) {
        for engine in Engine::installed() {
            let ran = Ran::of(&mut self.prepare(engine, program)).exits(status);
            assert_eq!(ran.stdout, stdout, "output of {program:?} on {engine:?}");
        }
    }
}

/// The names in a folder, in order.
pub fn entries(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap_or_else(|e| panic!("{}: {e}", folder.display()));
    let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let mut names: Vec<String> = entries.map(|entry| name(entry.expect("an entry"))).collect();
    names.sort();
    names
}

/// What `mortise check` says about a program of one file that it must reject.
#[track_caller]
pub fn rejection(name: &str, text: &str) -> String {
    Project::new(&[(name, text)]).mortise(&["check", name]).errors()
}
