//! Tries generated programs, many to a build, and shrinks the ones on which engines disagree.

use std::fs;
use std::path::PathBuf;

use mortise::io_error;
use mortise_source::Diagnostic;

use super::mutate;
use super::term::{Spelling, Term, with_prelude};
use crate::cli::diff::{Camp, Comparison, Engine, Outcome, Plan, Verdict};
use crate::cli::toolchain::scratch_folder;

/// The line that starts the output of each program of a batch. No program prints a tab.
const SEPARATOR: &str = "\t\n";
/// How many smaller programs share a build.
const SHRINK_BATCH: usize = 24;
const MAX_SHRINK_BATCHES: usize = 150;

type Tried<T> = Result<T, Diagnostic>;

pub struct Trials {
    pub plan: Plan,
}

/// What became of a batch.
#[derive(Default)]
pub struct Findings {
    /// The positions of the programs on which engines disagree.
    pub disagreeing: Vec<usize>,
    /// How many had fewer than two engines finish.
    pub inconclusive: usize,
}

pub fn file_name(stem: &str, is_plain: bool) -> String {
    format!("{stem}.{}", if is_plain { "ml" } else { "mor" })
}

fn batch_source(programs: &[Term], spelling: Spelling) -> String {
    let member = |(number, program): (usize, &Term)| {
        format!(
            "let () = print_string {SEPARATOR:?}\nmodule Program{number} = struct\n{}end\n",
            program.source(spelling)
        )
    };
    with_prelude(&match programs {
        [only] => only.source(spelling),
        _ => programs.iter().enumerate().map(member).collect(),
    })
}

/// Generated programs are valid, so it is a fault even if every engine rejects one.
fn is_fault(comparison: &Comparison) -> bool {
    comparison.verdict() == Verdict::Disagree
        || comparison.outcomes.iter().any(|(_, it)| matches!(it, Outcome::Rejected(_)))
}

/// The programs whose outputs differ, if every engine ran them all.
fn differing_outputs(comparison: &Comparison, count: usize) -> Option<Vec<usize>> {
    let mut outputs: Vec<Vec<String>> = Vec::new();
    for camp in comparison.camps() {
        let Outcome::Ran(run) = camp.outcome else { return None };
        let text: String = run.stdout.iter().copied().map(char::from).collect();
        outputs.push(text.split(SEPARATOR).skip(1).map(str::to_owned).collect());
        if !run.status.success() || outputs.last()?.len() != count {
            return None;
        }
    }
    Some(
        (0..count)
            .filter(|&at| outputs.iter().any(|output| output[at] != outputs[0][at]))
            .collect(),
    )
}

impl Trials {
    fn on(&self, engines: Vec<Engine>) -> Trials {
        Trials {
            plan: Plan {
                engines,
                settings: self.plan.settings.clone(),
                jobs: self.plan.jobs,
                keep: None,
            },
        }
    }

    fn compare_sources(&self, sources: &[(String, String)]) -> Tried<Vec<Comparison>> {
        let folder = scratch_folder()?;
        let write = |(name, source): &(String, String)| {
            let path = folder.path().join(name);
            fs::write(&path, source)
                .map_err(|error| io_error("write", &path, &error))
                .map(|()| path)
        };
        self.plan.compare(&sources.iter().map(write).collect::<Tried<Vec<PathBuf>>>()?, |_| Ok(()))
    }

    /// Runs programs as one. OCaml's own compilers get the plain spelling.
    pub fn compare(&self, programs: &[Term]) -> Tried<Comparison> {
        let is_plain = programs.iter().all(Term::is_plain);
        let is_reference =
            |engine: &Engine| !is_plain && matches!(engine, Engine::Ocamlopt | Engine::Ocamlc);
        let (references, own) = self.plan.engines.iter().copied().partition(is_reference);
        let mut whole = Comparison { program: PathBuf::new(), outcomes: Vec::new() };
        for (engines, spelling) in [(own, Spelling::Mortise), (references, Spelling::Plain)] {
            let source = (
                file_name("batch", is_plain || spelling == Spelling::Plain),
                batch_source(programs, spelling),
            );
            whole.outcomes.extend(
                self.on(engines).compare_sources(&[source])?.into_iter().flat_map(|it| it.outcomes),
            );
        }
        Ok(whole)
    }

    /// Stops looking once it has `most` disagreements.
    pub fn findings(&self, programs: &[Term], most: usize) -> Tried<Findings> {
        let comparison = self.compare(programs)?;
        let timed_out =
            comparison.outcomes.iter().any(|(_, outcome)| matches!(outcome, Outcome::TimedOut));
        let must_split = programs.len() > 1 && timed_out;
        if !is_fault(&comparison) && !must_split {
            let is_inconclusive = comparison.verdict() == Verdict::Inconclusive;
            return Ok(Findings {
                disagreeing: Vec::new(),
                inconclusive: if is_inconclusive { programs.len() } else { 0 },
            });
        }
        let disagreeing = if programs.len() == 1 {
            Some(vec![0])
        } else {
            differing_outputs(&comparison, programs.len())
        };
        if let Some(mut disagreeing) = disagreeing {
            disagreeing.truncate(most);
            return Ok(Findings { disagreeing, inconclusive: 0 });
        }
        let (witnesses, (first, second)) =
            (self.witnesses(&comparison), programs.split_at(programs.len() / 2));
        let mut found = witnesses.findings(first, most)?;
        if found.disagreeing.len() < most {
            // If the fault was in the first half, the other engines have yet to judge the second.
            let later = self.findings(second, most - found.disagreeing.len())?;
            found.disagreeing.extend(later.disagreeing.iter().map(|at| at + first.len()));
            found.inconclusive += later.inconclusive;
        }
        Ok(found)
    }

    /// One engine of each camp, which is enough to see the same disagreement again.
    fn witnesses(&self, comparison: &Comparison) -> Trials {
        let camps = comparison.camps();
        let cheapest = |camp: &Camp| {
            let slow = |engine: &&Engine| matches!(engine, Engine::Rust | Engine::RustDebug);
            camp.engines.iter().find(|engine| !slow(engine)).or(camp.engines.last()).copied()
        };
        self.on(if camps.len() < 2 {
            self.plan.engines.clone()
        } else {
            camps.iter().filter_map(cheapest).collect()
        })
    }

    /// A program that is as small as a bounded search finds, and still shows a fault.
    pub fn shrink(&self, mut program: Term) -> Tried<Term> {
        let witnesses = self.witnesses(&self.compare(std::slice::from_ref(&program))?);
        let size = |term: &Term| term.source(Spelling::Mortise).len();
        let mut batches = 0..MAX_SHRINK_BATCHES;
        'smaller: loop {
            let mut candidates = program.simplifications();
            let limit = size(&program);
            candidates.retain(|candidate| size(candidate) < limit);
            candidates.sort_by_cached_key(size);
            for (batch, _) in candidates.chunks(SHRINK_BATCH).zip(&mut batches) {
                if let Some(&at) = witnesses.findings(batch, 1)?.disagreeing.first() {
                    program = batch[at].clone();
                    continue 'smaller;
                }
            }
            return Ok(program);
        }
    }

    /// How each of some plain programs fares, which may be ill-typed.
    pub fn compare_mutants(&self, mutants: &[String]) -> Tried<Vec<Comparison>> {
        let named =
            |(number, source): (usize, &String)| (format!("mutant{number}.ml"), source.clone());
        self.compare_sources(&mutants.iter().enumerate().map(named).collect::<Vec<_>>())
    }

    pub fn shrink_mutant(&self, mut source: String) -> Tried<String> {
        loop {
            let mut shorter = mutate::shorter(&source);
            match self
                .compare_mutants(&shorter)?
                .iter()
                .position(|it| acceptance(it) == Verdict::Disagree)
            {
                Some(at) => source = shorter.swap_remove(at),
                None => return Ok(source),
            }
        }
    }
}

/// Whether the engines agree on accepting a mutant, whatever it then does.
pub fn acceptance(comparison: &Comparison) -> Verdict {
    let mut accepted = Vec::new();
    for (_, outcome) in &comparison.outcomes {
        match outcome {
            Outcome::Broken(_) => return Verdict::Disagree,
            Outcome::Rejected(why) if why.contains("error[unsupported]") => {}
            Outcome::Skipped(_) => {}
            other => accepted.push(!matches!(other, Outcome::Rejected(_))),
        }
    }
    match accepted[..] {
        [] | [_] => Verdict::Inconclusive,
        [first, ..] if accepted.contains(&!first) => Verdict::Disagree,
        _ => Verdict::Agree,
    }
}
