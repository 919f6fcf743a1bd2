//! Compiles a Mortise library from a Cargo build script.

use std::path::{Path, PathBuf};
use std::{env, fmt};

use mortise_source::{Diagnostic, ErrorKind, Span};

use crate::output::{self, Output};
use crate::render::{self, Colour};
use crate::{Options, Rejected, Session, Style, Target, on_large_stack};

/// Turns a `.mor` or `.ml` file into a Rust module, from `build.rs`.
///
/// ```no_run
/// fn main() -> Result<(), mortise::BuildError> {
///     mortise::Build::new("src/pricing.mor").include("shared").compile()?;
///     Ok(())
/// }
/// ```
///
/// The crate then says `mod pricing { include!(concat!(env!("OUT_DIR"), "/pricing.rs")); }`.
#[derive(Clone, Debug)]
#[must_use = "nothing happens until `compile` is called"]
pub struct Build {
    root: PathBuf,
    output: Option<PathBuf>,
    options: Options,
    style: Style,
}

impl Build {
    /// A library that exports the interface of `root`, a path from the package's folder.
    pub fn new(root: impl Into<PathBuf>) -> Build {
        let style = Style { library: true, ..Style::default() };
        Build { root: root.into(), output: None, options: Options::default(), style }
    }

    /// Also looks for units in `folder`, like `-I`.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Build {
        self.options.include.push(folder.into());
        self
    }

    /// Writes to `path`. The default is the root's name with `.rs`, in `OUT_DIR`.
    pub fn output(mut self, path: impl Into<PathBuf>) -> Build {
        self.output = Some(path.into());
        self
    }

    /// Sets how many steps compile-time code may take, like `--fuel`.
    pub fn fuel(mut self, steps: u64) -> Build {
        self.options.fuel = Some(steps);
        self
    }

    /// Uses the `mortise-runtime` crate, which the package must then depend on, instead of
    /// carrying a copy. Generated modules that do so can pass values to each other.
    pub fn shared_runtime(mut self) -> Build {
        self.style.shared_runtime = true;
        self
    }

    /// Compiles, tells Cargo which files were read, and gives the path of the output.
    ///
    /// An output that would not change is left untouched, and so is any after an error.
    pub fn compile(self) -> Result<PathBuf, BuildError> {
        let (directives, result) = on_large_stack(|| {
            let mut session = Session::new(self.options.clone());
            let result = self.write(&mut session);
            let (diagnostics, sources) = (session.take_diagnostics(), session.sources());
            let mut directives: Vec<String> =
                session.files_read().iter().map(|f| rerun_for(f)).collect();
            let warnings = diagnostics.iter().filter(|_| result.is_ok());
            directives
                .extend(warnings.map(|w| format!("cargo::warning={}", render::short(w, &sources))));
            let shown = diagnostics.iter().map(|one| render::human(one, &sources, Colour::Off));
            (
                directives,
                result.map_err(|Rejected| BuildError(shown.collect::<Vec<_>>().join("\n\n"))),
            )
        });
        directives.iter().for_each(|directive| println!("{directive}"));
        result
    }

    fn write(&self, session: &mut Session) -> Result<PathBuf, Rejected> {
        let path = self.destination().map_err(|error| session.reject([error]))?;
        let emitted = session.emit(&self.root, Target::Rust, &self.style)?;
        let output = Output::text(&path, emitted.code);
        if !output.is_up_to_date() {
            output::write_all(&[output], &emitted.inputs)
                .map_err(|error| session.reject([error]))?;
        }
        Ok(path)
    }

    fn destination(&self) -> Result<PathBuf, Diagnostic> {
        let name = Path::new(self.root.file_name().unwrap_or_default()).with_extension("rs");
        let default = || Some(Path::new(&env::var_os("OUT_DIR")?).join(name));
        self.output.clone().or_else(default).ok_or_else(|| {
            let message =
                "`OUT_DIR` is not set: call this from a build script, or give an `output`";
            Diagnostic::error(ErrorKind::Io, Span::NONE, message)
        })
    }
}

/// Cargo reads a directive as one line of UTF-8, trimmed. For a name that this would change, it
/// watches the nearest folder that it can read.
fn rerun_for(file: &Path) -> String {
    let survives = |text: &&str| !text.contains(char::is_control) && text.trim() == *text;
    let watched = file.ancestors().find_map(|path| path.to_str().filter(survives));
    format!("cargo::rerun-if-changed={}", watched.filter(|text| !text.is_empty()).unwrap_or("."))
}

/// The errors of a build, with excerpts of the source.
///
/// `Debug` shows them as `Display` does, so `?` in `main` and `unwrap` both print them properly.
#[derive(Clone)]
pub struct BuildError(String);

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mortise rejected the program\n{self}")
    }
}

impl std::error::Error for BuildError {}
