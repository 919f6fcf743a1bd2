//! `mortise diff`: runs programs on several engines and compares what they do.

mod engine;
mod outcome;
mod process;
mod programs;
mod show;

use std::ffi::OsString;
use std::fs::{self, File};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use engine::Subject;
pub use engine::{Engine, Settings};
use indicatif::{ProgressBar, ProgressStyle};
use mortise::io_error;
use mortise::output::{self, Output};
use mortise_source::{Diagnostic, ErrorKind, Span};
pub use outcome::{Camp, Comparison, Outcome, Verdict};
pub use show::describe;

use super::flags::SourceFlags;
use super::toolchain::scratch_folder;
use super::{Done, Status, misuse, report};

const KEPT_IN: &str = "mortise-diff";

#[derive(clap::Args)]
pub struct Diff {
    /// Programs, or folders of them; a folder with a `main` file is one program
    #[arg(required_unless_present_any = ["json", "keep"], value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The engines to compare
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "eval,rust,rust-debug,ocaml,ocamlopt")]
    engines: Vec<Engine>,
    /// What every run reads; `-` for this command's input [default: NAME.in beside the program]
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// How long one run may take
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// How many builds and runs go on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Write a JSON report to FILE; without one, print it in place of the text
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    /// Keep the generated files, under FOLDER
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, default_missing_value = KEPT_IN)]
    keep: Option<PathBuf>,
    /// Print the value of each top-level definition of the root file
    #[arg(long)]
    display: bool,
    #[command(flatten)]
    source: SourceFlags,
    /// Arguments for the programs
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

impl Diff {
    pub fn run(mut self) -> Done {
        self.reclaim_paths();
        let programs = self.programs()?;
        let scratch = scratch_folder()?;
        let stdin = self.stdin.as_deref().map(|path| saved_input(path, scratch.path()));
        let settings = Settings {
            source: self.source.clone(),
            display: self.display,
            stdin: stdin.transpose()?,
            arguments: self.arguments.clone(),
            timeout: self.timeout,
        };
        let mut engines = Vec::new();
        self.engines.iter().for_each(|e| engines.extend(Some(*e).filter(|e| !engines.contains(e))));
        let plan = Plan { engines, settings, jobs: self.jobs, keep: self.keep.clone() };

        process::stop_on_signals();
        let prints_json = self.json.as_deref() == Some(Path::new("-"));
        let progress = progress_bar(programs.len());
        let comparisons = plan.compare(&programs, |comparison| {
            progress.inc(1);
            let text = if prints_json { String::new() } else { show::describe(comparison) };
            progress.suspend(|| report::print(text))
        });
        progress.finish_and_clear();
        let comparisons = comparisons?;

        let json = || format!("{:#}\n", show::to_json(&comparisons));
        report::print(if prints_json { json() } else { show::totals(&comparisons) })?;
        if let Some(path) = self.json.filter(|_| !prints_json) {
            output::write_all(&[Output::text(path, json())], &programs)?;
        }
        Ok(Status::failure_if(show::count(&comparisons, Verdict::Disagree) > 0))
    }

    /// In `--json a.ml b.ml` the flag has no value, and `a.ml` must not be overwritten.
    fn reclaim_paths(&mut self) {
        let is_program = |path: &mut PathBuf| programs::has_program_extension(path);
        if let Some(path) = self.json.take_if(|path| is_program(path) || path.is_dir()) {
            self.paths.insert(0, path);
            self.json = Some("-".into());
        }
        let is_alone = |path: &Path| self.paths.is_empty() && path != Path::new(KEPT_IN);
        if let Some(path) = self.keep.take_if(|path| is_program(path) || is_alone(path)) {
            self.paths.insert(0, path);
            self.keep = Some(KEPT_IN.into());
        }
        if self.paths.is_empty() {
            misuse("`diff` needs a program, or a folder of them");
        }
    }

    fn programs(&self) -> Result<Vec<PathBuf>, Diagnostic> {
        let mut programs = Vec::new();
        for path in &self.paths {
            let before = programs.len();
            programs::collect(path, &mut programs)?;
            if programs.len() == before {
                let lacks = if path.is_dir() { "holds no" } else { "is not a" };
                let message =
                    format!("`{}` {lacks} `.ml`, `.mor` or `.mixml` file", path.display());
                return Err(Diagnostic::error(ErrorKind::Io, Span::NONE, message));
            }
        }
        Ok(programs)
    }
}

/// A copy that every run can read from the start, even if `path` is a pipe.
fn saved_input(path: &Path, folder: &Path) -> Result<PathBuf, Diagnostic> {
    let saved = folder.join("stdin");
    let mut copy = File::create(&saved).map_err(|error| io_error("write", &saved, &error))?;
    let copied = match path == Path::new("-") {
        true => io::copy(&mut io::stdin(), &mut copy),
        false => File::open(path).and_then(|mut input| io::copy(&mut input, &mut copy)),
    };
    copied.map(|_| saved).map_err(|error| io_error("read", path, &error))
}

/// Drawn only on a terminal.
pub fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} programs, {elapsed}");
    let bar = ProgressBar::new(length as u64);
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}

/// What to do with each program.
pub struct Plan {
    pub engines: Vec<Engine>,
    pub settings: Settings,
    pub jobs: Option<NonZero<usize>>,
    /// Where generated files stay.
    pub keep: Option<PathBuf>,
}

impl Plan {
    /// Tries every program on every engine. `finished` sees the comparisons in order, as they come.
    pub fn compare(
        &self,
        programs: &[PathBuf],
        mut finished: impl FnMut(&Comparison) -> Result<(), Diagnostic>,
    ) -> Result<Vec<Comparison>, Diagnostic> {
        let subjects: Vec<_> = programs.iter().map(|p| Subject::new(p, &self.settings)).collect();
        let (width, next) = (self.engines.len(), AtomicUsize::new(0));
        let tasks = programs.len() * width;
        let jobs = self.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
        thread::scope(|scope| {
            // Once the receiver is gone, each worker stops after its current task.
            let (sender, receiver) = mpsc::channel();
            for _ in 0..jobs.min(tasks) {
                let (sender, subjects, next) = (sender.clone(), &subjects, &next);
                scope.spawn(move || {
                    let claim =
                        || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&n| n < tasks);
                    std::iter::from_fn(claim).try_for_each(|task| {
                        let engine = self.engines[task % width];
                        sender.send((task, self.attempt(subjects, task / width, engine))).ok()
                    })
                });
            }
            drop(sender);
            let mut results = vec![None; tasks];
            let mut comparisons = Vec::new();
            for (task, result) in receiver {
                if process::is_interrupted() {
                    return Err(Diagnostic::error(ErrorKind::Io, Span::NONE, "interrupted"));
                }
                results[task] = Some(result?);
                while let Some(row) = results.chunks_mut(width).nth(comparisons.len())
                    && row.iter().all(Option::is_some)
                {
                    let outcomes = self.engines.iter().zip(row);
                    let outcomes = outcomes.filter_map(|(e, slot)| Some((*e, slot.take()??)));
                    let program = programs[comparisons.len()].clone();
                    let comparison = Comparison { program, outcomes: outcomes.collect() };
                    finished(&comparison)?;
                    comparisons.push(comparison);
                }
            }
            Ok(comparisons)
        })
    }

    fn attempt(
        &self,
        subjects: &[Subject],
        index: usize,
        engine: Engine,
    ) -> Result<Option<Outcome>, Diagnostic> {
        let subject = &subjects[index];
        let Some(keep) = &self.keep else {
            return Ok(subject.try_on(engine, scratch_folder()?.path()));
        };
        let mut name = subject.root.file_name().unwrap_or_default().to_owned();
        if subjects[..index].iter().any(|earlier| earlier.root.file_name() == Some(&name)) {
            name.push(format!("-{}", index + 1));
        }
        let folder = keep.join(name).join(engine.name());
        fs::create_dir_all(&folder).map_err(|error| io_error("create", &folder, &error))?;
        let outcome = subject.try_on(engine, &folder);
        // This removes only a folder that is empty.
        drop(fs::remove_dir(&folder));
        Ok(outcome)
    }
}
