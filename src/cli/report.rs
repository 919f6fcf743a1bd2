//! Diagnostics on standard error, in the format that the user chose, and results on standard
//! output.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::ValueEnum;
use mortise::io_error;
use mortise::render::{self, Colour, Place};
use mortise_source::{Diagnostic, SourceMap, Span};
use serde_json::{Value, json};

/// More than this many errors, or of anything else, help nobody.
const MOST_SHOWN: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// With excerpts of the source
    #[default]
    Human,
    /// FILE:LINE:COLUMN: error[KIND]: message
    Short,
    /// One JSON object a line
    Json,
}

impl MessageFormat {
    pub fn print(self, diagnostics: &[Diagnostic], sources: &SourceMap) {
        let mut counts = [0; 2];
        let shown = diagnostics.iter().filter(|diagnostic| {
            let count = &mut counts[usize::from(diagnostic.is_error())];
            *count += 1;
            *count <= MOST_SHOWN
        });
        let mut texts: Vec<String> = shown.map(|one| self.render(one, sources)).collect();
        if texts.len() < diagnostics.len() {
            let message =
                format!("{} more messages are not shown", diagnostics.len() - texts.len());
            let note = Diagnostic::new(mortise_source::Severity::Note, Span::NONE, message);
            texts.push(self.render(&note, sources));
        }
        if !texts.is_empty() {
            let between = if self == MessageFormat::Human { "\n\n" } else { "\n" };
            // With standard error gone, nowhere is left to complain.
            drop(io::stderr().write_all((texts.join(between) + "\n").as_bytes()));
        }
    }

    fn render(self, diagnostic: &Diagnostic, sources: &SourceMap) -> String {
        match self {
            MessageFormat::Human => render::human(diagnostic, sources, colour_for(&io::stderr())),
            MessageFormat::Short => render::short(diagnostic, sources),
            MessageFormat::Json => to_json(diagnostic, sources).to_string(),
        }
    }
}

pub fn colour_for(stream: &impl IsTerminal) -> Colour {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if stream.is_terminal() && !refused { Colour::On } else { Colour::Off }
}

/// Writes to standard output. A closed pipe or a full disk is an error like any other.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|error| io_error("write to", Path::new("stdout"), &error))
}

fn to_json(diagnostic: &Diagnostic, sources: &SourceMap) -> Value {
    let (severity, kind) = render::heading(diagnostic.severity);
    let labels = diagnostic.labels.iter().map(|(span, text)| located(*span, text, sources));
    let mut object = located(diagnostic.span, &diagnostic.message, sources);
    object["severity"] = json!(severity);
    object["kind"] = json!(kind);
    object["labels"] = labels.collect();
    object["notes"] = json!(diagnostic.notes);
    object["help"] = json!(diagnostic.help);
    object
}

fn located(span: Span, message: &str, sources: &SourceMap) -> Value {
    let file = sources.get(span.file);
    let [start, end] =
        [span.start, span.end].map(|offset| file.map(|file| Place::of(file, offset)));
    json!({
        "message": message,
        "file": file.map(|file| file.path.to_string_lossy()),
        "line": start.map(|place| place.line),
        "column": start.map(|place| place.column),
        "end_line": end.map(|place| place.line),
        "end_column": end.map(|place| place.column),
    })
}
