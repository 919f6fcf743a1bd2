//! `mortise fuzz`: generates programs, compares engines on them, and shrinks what they disagree on.

mod forms;
mod generate;
mod mutate;
mod term;
mod trial;
mod ty;

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::ProgressBar;
use mortise::output::{self, Output};
use mortise_source::Diagnostic;
use term::{Spelling, Term, with_prelude};
use trial::{Trials, acceptance, file_name};

use super::diff::{self, Comparison, Engine, Plan, Settings, Verdict};
use super::{Done, Status, report};

#[derive(clap::Args)]
pub struct Fuzz {
    /// The seed of the first program; each later one has the next [default: a random one]
    #[arg(long)]
    seed: Option<u64>,
    /// How many programs to try
    #[arg(long, value_name = "N", default_value_t = 200)]
    count: usize,
    /// How many programs share one native build
    #[arg(long, value_name = "N", default_value = "50")]
    batch: NonZero<usize>,
    /// The engines to compare
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "eval,rust,rust-debug,ocaml,ocamlopt"
    )]
    engines: Vec<Engine>,
    /// Generate plain OCaml, without macros, destinations or mixins
    #[arg(long)]
    plain: bool,
    /// Change a token of each plain program, and compare whether Mortise and ocamlopt accept it
    #[arg(long, conflicts_with = "engines")]
    mutate: bool,
    /// Print the programs in place of trying them
    #[arg(long)]
    print: bool,
    /// Stop after this many disagreements
    #[arg(long, value_name = "N", default_value = "3")]
    findings: NonZero<usize>,
    /// Where the shrunk programs go
    #[arg(short, long, value_name = "FOLDER", default_value = ".")]
    output: PathBuf,
    /// How long one run may take
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = diff::seconds)]
    timeout: Duration,
    /// How many builds and runs go on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

/// A shrunk program on which engines disagree.
struct Finding {
    name: String,
    source: String,
    comparison: Comparison,
}

impl Fuzz {
    pub fn run(self) -> Done {
        let first = self.seed.unwrap_or_else(|| u64::from(fastrand::u32(..)));
        let mut seeds = (0..self.count as u64).map(|offset| first.wrapping_add(offset));
        if self.print {
            seeds.try_for_each(|seed| {
                report::print(format!("(* seed {seed} *)\n{}", self.source(seed)))
            })?;
            return Ok(Status::SUCCESS);
        }
        let (trials, progress) = (self.trials(), diff::progress_bar(self.count));
        let (mut tried, mut found, mut inconclusive) = (0, 0, 0);
        while tried < self.count && found < self.findings.get() {
            let batch: Vec<u64> = seeds.by_ref().take(self.batch.get()).collect();
            let try_batch = if self.mutate { Fuzz::try_mutants } else { Fuzz::try_programs };
            let (findings, unsettled) =
                try_batch(&self, &trials, &batch, self.findings.get() - found)?;
            (tried, found, inconclusive) =
                (tried + batch.len(), found + findings.len(), inconclusive + unsettled);
            findings.into_iter().try_for_each(|finding| self.save(finding, &progress))?;
            progress.inc(batch.len() as u64);
        }
        progress.finish_and_clear();
        report::print(format!(
            "{tried} programs from seed {first}: {found} disagree, {inconclusive} inconclusive\n"
        ))?;
        Ok(Status::failure_if(found > 0))
    }

    fn trials(&self) -> Trials {
        let engines =
            if self.mutate { vec![Engine::Eval, Engine::Ocamlopt] } else { self.engines.clone() };
        // A mutant may loop, and what it does is not compared.
        let timeout = if self.mutate { Duration::from_millis(100) } else { self.timeout };
        let settings = Settings {
            source: Default::default(),
            display: false,
            stdin: None,
            arguments: Vec::new(),
            timeout,
        };
        Trials { plan: Plan { engines, settings, jobs: self.jobs, keep: None } }
    }

    fn program(&self, seed: u64) -> Term {
        generate::program(
            seed,
            if self.plain || self.mutate { Spelling::Plain } else { Spelling::Mortise },
        )
    }

    fn source(&self, seed: u64) -> String {
        let source = with_prelude(&self.program(seed).source(Spelling::Mortise));
        if self.mutate { mutate::mutant(&source, seed) } else { source }
    }

    /// At most `most` findings, and the number of inconclusive programs.
    fn try_programs(
        &self,
        trials: &Trials,
        seeds: &[u64],
        most: usize,
    ) -> Result<(Vec<Finding>, usize), Diagnostic> {
        let programs: Vec<Term> = seeds.iter().map(|&seed| self.program(seed)).collect();
        let findings = trials.findings(&programs, most)?;
        let shrink = |&at: &usize| {
            let small = trials.shrink(programs[at].clone())?;
            Ok(Finding {
                name: file_name(&format!("fuzz_{}", seeds[at]), small.is_plain()),
                source: with_prelude(&small.source(Spelling::Mortise)),
                comparison: trials.compare(&[small])?,
            })
        };
        Ok((
            findings.disagreeing.iter().map(shrink).collect::<Result<_, Diagnostic>>()?,
            findings.inconclusive,
        ))
    }

    fn try_mutants(
        &self,
        trials: &Trials,
        seeds: &[u64],
        most: usize,
    ) -> Result<(Vec<Finding>, usize), Diagnostic> {
        let mutants: Vec<String> = seeds.iter().map(|&seed| self.source(seed)).collect();
        let verdicts: Vec<Verdict> =
            trials.compare_mutants(&mutants)?.iter().map(acceptance).collect();
        let mut findings = Vec::new();
        for at in (0..seeds.len()).filter(|&at| verdicts[at] == Verdict::Disagree).take(most) {
            let source = trials.shrink_mutant(mutants[at].clone())?;
            let comparison = trials.compare_mutants(std::slice::from_ref(&source))?.remove(0);
            findings.push(Finding {
                name: file_name(&format!("mutant_{}", seeds[at]), true),
                source,
                comparison,
            });
        }
        Ok((findings, verdicts.iter().filter(|verdict| **verdict == Verdict::Inconclusive).count()))
    }

    fn save(
        &self,
        Finding { name, source, comparison }: Finding,
        progress: &ProgressBar,
    ) -> Result<(), Diagnostic> {
        let program = self.output.join(name);
        std::fs::create_dir_all(&self.output)
            .map_err(|error| mortise::io_error("create", &self.output, &error))?;
        output::write_all(&[Output::text(&program, source)], &[])?;
        progress.suspend(|| report::print(diff::describe(&Comparison { program, ..comparison })))
    }
}
