//! What each engine made of a program, and whether they agree.

use std::path::PathBuf;
use std::process::ExitStatus;

use super::Engine;

#[derive(Clone, Debug)]
pub enum Outcome {
    Ran(Run),
    /// The program was refused, with this first error.
    Rejected(String),
    /// It ran past the time allowed, or flooded its output.
    TimedOut,
    /// The engine itself failed: a compiler crashed or hung, or refused emitted code.
    Broken(String),
    /// The engine is missing, for this reason.
    Skipped(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub stdout: Vec<u8>,
    pub status: ExitStatus,
    /// As printed after `Fatal error: exception`.
    pub exception: Option<String>,
}

impl Run {
    pub fn new(status: ExitStatus, stdout: Vec<u8>, stderr: &[u8]) -> Run {
        let stderr = String::from_utf8_lossy(stderr);
        let report = stderr.rsplit_once("Fatal error: exception ").filter(|_| !status.success());
        let exception = report.and_then(|(_, rest)| rest.lines().next()).map(str::to_owned);
        Run { stdout, status, exception }
    }
}

impl Outcome {
    /// Compilers word their errors differently, so any two refusals agree.
    fn agrees_with(&self, other: &Outcome) -> bool {
        match (self, other) {
            (Outcome::Ran(this), Outcome::Ran(other)) => this == other,
            (Outcome::Rejected(_), Outcome::Rejected(_)) => true,
            (Outcome::TimedOut, Outcome::TimedOut) => true,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Agree,
    Disagree,
    /// Fewer than two engines gave an answer.
    Inconclusive,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Agree => "agree",
            Verdict::Disagree => "disagree",
            Verdict::Inconclusive => "inconclusive",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub program: PathBuf,
    /// For each engine that applies to this program.
    pub outcomes: Vec<(Engine, Outcome)>,
}

/// Engines that agree, and what they agree on.
pub struct Camp<'a> {
    pub engines: Vec<Engine>,
    pub outcome: &'a Outcome,
}

impl Comparison {
    /// Skipped engines are in no camp, and a broken one is alone in its own.
    pub fn camps(&self) -> Vec<Camp<'_>> {
        let mut camps: Vec<Camp> = Vec::new();
        for (engine, outcome) in &self.outcomes {
            match camps.iter_mut().find(|camp| camp.outcome.agrees_with(outcome)) {
                Some(camp) => camp.engines.push(*engine),
                None if matches!(outcome, Outcome::Skipped(_)) => {}
                None => camps.push(Camp { engines: vec![*engine], outcome }),
            }
        }
        camps
    }

    pub fn verdict(&self) -> Verdict {
        match self.camps().as_slice() {
            [Camp { outcome: Outcome::Broken(_), .. }] | [_, _, ..] => Verdict::Disagree,
            [Camp { outcome: Outcome::TimedOut, .. }] | [] => Verdict::Inconclusive,
            [camp] if camp.engines.len() < 2 => Verdict::Inconclusive,
            [_] => Verdict::Agree,
        }
    }
}
