//! `mortise test`: runs a program on the evaluator, and tries each axiom where it stands.

mod build;
mod generate;
mod sample;
mod shrink;
mod trial;
mod witness;

use std::cell::Ref;
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use mortise::Session;
use mortise::render::Place;
use mortise_core::{Diagnostic, External, SourceMap, Tables};
use mortise_elaborate::axioms::{Axiom, Hook};
use mortise_elaborate::holes::reached_hole;
use mortise_eval::{Caller, Host, Limits, Machine, Stop, Value};
use trial::{Verdict, try_axiom};

use super::flags::SourceFlags;
use super::report::{self, MessageFormat};
use super::{Done, Failure, Status};

/// An axiom that asks for a huge array fails, and does not take the machine down.
const MEMORY: usize = 2 << 30;

#[derive(Args)]
pub struct Test {
    /// The root file
    file: PathBuf,
    /// Try only the axioms whose name contains this
    filter: Option<String>,
    #[command(flatten)]
    source: SourceFlags,
    /// How many cases must pass for each axiom
    #[arg(long, value_name = "COUNT", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    cases: u32,
    /// Chooses the values; the same seed gives the same ones
    #[arg(long, value_name = "NUMBER", default_value_t = 0)]
    seed: u64,
}

impl Test {
    pub fn run(self, format: MessageFormat) -> Done {
        let mut session = Session::new(self.source.options());
        let compiled = session.compile_with_axioms(&self.file);
        format.print(&session.take_diagnostics(), &session.sources());
        let (program, axioms) = compiled.map_err(|_| Failure::Reported)?;
        let is_wanted =
            |axiom: &Axiom| self.filter.as_ref().is_none_or(|text| axiom.name.contains(text));
        let pending: Vec<bool> = axioms.iter().map(is_wanted).collect();
        let progress = ProgressBar::new(pending.iter().filter(|&&wanted| wanted).count() as u64);
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} axioms, trying {msg}");
        progress.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let mut runner = Runner {
            flags: &self,
            tables: &program.tables,
            sources: session.sources(),
            axioms: &axioms,
            pending,
            counts: [0; 4],
            at_line_start: true,
            progress,
            write_error: None,
        };
        mortise_eval::set_arguments(vec![self.file.clone().into_os_string().into_encoded_bytes()]);
        let mut machine = Machine::new(Limits { memory: MEMORY, ..Limits::RUN_TIME });
        machine.capture_output();
        let outcome = program.body.iter().try_for_each(|stmt| machine.define(stmt, &mut runner));
        let unfinished = outcome.as_ref().err().and_then(reached_hole);
        let reason = match (&unfinished, &outcome) {
            (Some(place), _) => format!("the program {place} before this axiom"),
            (None, Err(_)) => "the program ended before this axiom".to_owned(),
            (None, Ok(())) => "the program never came to this axiom".to_owned(),
        };
        runner.progress.finish_and_clear();
        let status =
            machine.finish(if unfinished.is_some() { Ok(()) } else { outcome }, &mut runner);
        for index in 0..axioms.len() {
            if runner.pending[index] {
                runner.record(index, Verdict::Skipped(reason.clone()));
            }
        }
        runner.conclude(status)
    }
}

struct Runner<'a> {
    flags: &'a Test,
    tables: &'a Tables,
    sources: Ref<'a, SourceMap>,
    axioms: &'a [Axiom],
    pending: Vec<bool>,
    /// Of the verdicts, in the order of their declaration.
    counts: [usize; 4],
    at_line_start: bool,
    progress: ProgressBar,
    write_error: Option<Diagnostic>,
}

impl Host for Runner<'_> {
    fn tables(&self) -> &Tables {
        self.tables
    }

    fn external(
        &mut self,
        external: &External,
        args: &[Value],
        caller: &mut Caller,
    ) -> Result<Value, Stop> {
        let Some(Hook::Axiom(index)) = Hook::of(external) else {
            return Err(caller.cannot_call(external));
        };
        if std::mem::take(&mut self.pending[index]) {
            let Test { cases, seed, .. } = *self.flags;
            self.progress.set_message(self.axioms[index].name.clone());
            let verdict =
                try_axiom(self.tables, &self.axioms[index], args, cases as usize, seed, caller);
            self.record(index, verdict);
        }
        Ok(Value::ZERO)
    }

    fn print(&mut self, bytes: &[u8]) {
        self.at_line_start = bytes.last().map_or(self.at_line_start, |&last| last == b'\n');
        if let Err(error) = self.progress.suspend(|| report::print(bytes)) {
            self.write_error.get_or_insert(error);
        }
    }
}

impl Runner<'_> {
    fn line(&mut self, text: &str) {
        let fresh = if self.at_line_start { "" } else { "\n" };
        self.print(format!("{fresh}{text}\n").as_bytes());
    }

    fn record(&mut self, index: usize, verdict: Verdict) {
        let Axiom { name, span, .. } = &self.axioms[index];
        let place = self.sources.get(span.file).map_or_else(String::new, |file| {
            format!("{}:{}", file.path.display(), Place::of(file, span.start).line)
        });
        let replay = format!("at {place}, with --seed {}", self.flags.seed);
        let (sort, word, details) = match verdict {
            Verdict::Ok => (0, "ok", Vec::new()),
            Verdict::Failed(lines) => (1, "FAILED", lines.into_iter().chain([replay]).collect()),
            Verdict::Undecided(reason) => (2, "undecided", vec![reason, replay]),
            Verdict::Skipped(reason) => (3, "skipped", vec![reason]),
        };
        self.counts[sort] += 1;
        self.progress.inc(1);
        self.line(
            &[format!("{word} {name}")].into_iter().chain(details).collect::<Vec<_>>().join("\n  "),
        );
    }

    /// `status` is the program's own.
    fn conclude(mut self, status: i32) -> Done {
        let [ok, failed, undecided, skipped] = self.counts;
        let total = ok + failed + undecided + skipped;
        let noun = if total == 1 { "axiom" } else { "axioms" };
        self.line(&format!(
            "{total} {noun}: {ok} ok, {failed} failed, {undecided} undecided, {skipped} skipped"
        ));
        match (self.write_error, &self.flags.filter) {
            (Some(error), _) => Err(error.into()),
            (None, Some(text)) if total == 0 => {
                let error = format!("no axiom has `{text}` in its name");
                Err(Diagnostic::error(mortise::ErrorKind::Name, mortise_core::Span::NONE, error)
                    .into())
            }
            _ => Ok(if failed + undecided > 0 { Status::FAILURE } else { Status(status) }),
        }
    }
}
