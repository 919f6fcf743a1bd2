//! Errors, warnings and notes as plain data. Their wording lives beside the phase that finds them.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    Name,
    Type,
    Stage,
    Splice,
    Linear,
    Link,
    Axiom,
    Limit,
    Unsupported,
    Io,
}

impl ErrorKind {
    /// The word between the brackets of `error[...]`.
    pub fn name(self) -> &'static str {
        match self {
            ErrorKind::Syntax => "syntax",
            ErrorKind::Name => "name",
            ErrorKind::Type => "type",
            ErrorKind::Stage => "stage",
            ErrorKind::Splice => "splice",
            ErrorKind::Linear => "linear",
            ErrorKind::Link => "link",
            ErrorKind::Axiom => "axiom",
            ErrorKind::Limit => "limit",
            ErrorKind::Unsupported => "unsupported",
            ErrorKind::Io => "io",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error(ErrorKind),
    /// With the warning's name, such as `partial-match`.
    Warning(&'static str),
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// One line that makes sense alone, since the short format shows nothing else.
    pub message: String,
    pub span: Span,
    /// Text under the source. A label at `span` itself is the primary one.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// What the user can do about it.
    pub help: Option<Box<str>>,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity,
            message: message.into(),
            span,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn error(kind: ErrorKind, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error(kind), span, message)
    }

    pub fn warning(name: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning(name), span, message)
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help = Some(text.into().into());
        self
    }

    /// Adds "did you mean" when one of `candidates` is close to `wanted`.
    pub fn suggest<'a>(
        self,
        wanted: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        match nearest_name(wanted, candidates) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        matches!(self.severity, Severity::Error(_))
    }
}

/// The candidate that `wanted` is most likely a misspelling of.
pub fn nearest_name<'a>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let tolerance: usize = (wanted.len() / 3).min(3);
    candidates
        .into_iter()
        .filter(|name| name.len().abs_diff(wanted.len()) <= tolerance && *name != wanted)
        .map(|name| (strsim::osa_distance(wanted, name), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, name)| name)
}
