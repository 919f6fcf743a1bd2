//! Comparisons as text for a person, and as JSON.

use std::fmt::Write;

use mortise::render::one_line;
use serde_json::{Value, json};

use super::Engine;
use super::outcome::{Camp, Comparison, Outcome, Run, Verdict};

/// The width of each side of a difference, in characters.
const SIDE: usize = 44;
/// Equal lines shown before the first that differs.
const CONTEXT: usize = 2;

/// A line with the verdict, then what differs and which engines were skipped.
pub fn describe(comparison: &Comparison) -> String {
    let (verdict, camps) = (comparison.verdict(), comparison.camps());
    let word = if verdict == Verdict::Disagree { "DISAGREE" } else { verdict.name() };
    let mut text = format!("{word} {}", one_line(&comparison.program.to_string_lossy()));
    match camps.as_slice() {
        [] => text.push('\n'),
        [camp] if verdict == Verdict::Agree => {
            let how = if matches!(camp.outcome, Outcome::Ran(_)) { "" } else { "rejected by " };
            _ = writeln!(text, " ({how}{})", names(&camp.engines));
        }
        camps => {
            text.push('\n');
            for camp in camps {
                _ = writeln!(text, "  {}: {}", names(&camp.engines), summary(camp.outcome));
            }
            text.push_str(&first_difference(camps).unwrap_or_default());
        }
    }
    for (engine, outcome) in &comparison.outcomes {
        if let Outcome::Skipped(why) = outcome {
            _ = writeln!(text, "  {}: skipped: {why}", engine.name());
        }
    }
    text
}

fn names(engines: &[Engine]) -> String {
    engines.iter().map(|engine| engine.name()).collect::<Vec<_>>().join(", ")
}

fn summary(outcome: &Outcome) -> String {
    one_line(&match outcome {
        Outcome::Ran(Run { status, exception, .. }) => {
            let status = status.code().map_or(status.to_string(), |code| format!("status {code}"));
            exception.iter().fold(status, |status, name| format!("{status}, uncaught {name}"))
        }
        Outcome::Rejected(why) => format!("rejected: {why}"),
        Outcome::TimedOut => "did not finish".to_owned(),
        Outcome::Broken(why) => format!("failed: {why}"),
        Outcome::Skipped(why) => format!("skipped: {why}"),
    })
}

/// Two outputs side by side, up to the first line on which they differ.
fn first_difference(camps: &[Camp]) -> Option<String> {
    let mut outputs = camps.iter().filter_map(|camp| match camp.outcome {
        Outcome::Ran(run) => Some((names(&camp.engines), run.stdout.as_slice())),
        _ => None,
    });
    let (left_names, left) = outputs.next()?;
    let (right_names, right) = outputs.find(|(_, output)| *output != left)?;
    let shared = left.iter().zip(right).take_while(|(a, b)| a == b).count();
    let mut lines_before = left[..shared].rsplit(|&byte| byte == b'\n');
    let column = lines_before.next().map_or(0, <[u8]>::len);
    let line = lines_before.count();

    let mut table = String::new();
    let mut row = |label: &str, left: &str, bar: char, right: &str| {
        let row = format!("  {label:>6}  {left:SIDE$} {bar} {right}");
        _ = writeln!(table, "{}", row.trim_end());
    };
    row("line", &left_names, ' ', &right_names);
    for index in line.saturating_sub(CONTEXT)..=line {
        let from = if index == line && column > SIDE - 12 { column - SIDE / 2 } else { 0 };
        let bar = if index == line { '|' } else { ' ' };
        row(&(index + 1).to_string(), &cell(left, index, from), bar, &cell(right, index, from));
    }
    Some(table)
}

/// One line of an output from byte `from`, with what is invisible at its end made visible.
fn cell(output: &[u8], index: usize, from: usize) -> String {
    let Some(line) = output.split_inclusive(|&byte| byte == b'\n').nth(index) else {
        return "(end of output)".to_owned();
    };
    let (line, ending) = match line.strip_suffix(b"\n") {
        Some(line) => (line, if line.ends_with(b" ") { "\\n" } else { "" }),
        None => (line, "(end of output)"),
    };
    let window = &line[from.min(line.len())..line.len().min(from + 4 * SIDE)];
    let mut text = if from > 0 { "..." } else { "" }.to_owned();
    for chunk in window.utf8_chunks() {
        _ = write!(text, "{}{}", one_line(chunk.valid()), chunk.invalid().escape_ascii());
    }
    text.push_str(ending);
    if text.chars().count() <= SIDE {
        return text;
    }
    text.chars().take(SIDE - 3).chain("...".chars()).collect()
}

pub fn count(comparisons: &[Comparison], verdict: Verdict) -> usize {
    comparisons.iter().filter(|comparison| comparison.verdict() == verdict).count()
}

pub fn totals(comparisons: &[Comparison]) -> String {
    let totals = [Verdict::Agree, Verdict::Disagree, Verdict::Inconclusive]
        .map(|verdict| format!("{} {}", count(comparisons, verdict), verdict.name()));
    totals.join(", ") + "\n"
}

pub fn to_json(comparisons: &[Comparison]) -> Value {
    let programs = comparisons.iter().map(|comparison| {
        let engines = comparison.outcomes.iter();
        let engines = engines.map(|(engine, outcome)| (engine.name(), outcome_json(outcome)));
        json!({
            "program": comparison.program.to_string_lossy(),
            "verdict": comparison.verdict().name(),
            "engines": Value::Object(engines.collect()),
        })
    });
    json!({
        "programs": programs.collect::<Value>(),
        "agree": count(comparisons, Verdict::Agree),
        "disagree": count(comparisons, Verdict::Disagree),
        "inconclusive": count(comparisons, Verdict::Inconclusive),
    })
}

fn outcome_json(outcome: &Outcome) -> Value {
    match outcome {
        Outcome::Ran(run) => json!({
            "outcome": "ran",
            "status": run.status.code(),
            "stdout": String::from_utf8_lossy(&run.stdout),
            "exception": run.exception,
        }),
        Outcome::Rejected(why) => json!({ "outcome": "rejected", "message": why }),
        Outcome::TimedOut => json!({ "outcome": "timeout" }),
        Outcome::Broken(why) => json!({ "outcome": "failed", "message": why }),
        Outcome::Skipped(why) => json!({ "outcome": "skipped", "message": why }),
    }
}
