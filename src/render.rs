//! Draws diagnostics. Sources are bytes: what is not UTF-8 is shown as Latin-1.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use mortise_source::saved_text::BYTE_ORDER_MARK;
use mortise_source::{Diagnostic, FileId, Severity, SourceFile, SourceMap, Span};

/// Whether text may carry a terminal's colour codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// Plain text.
    Off,
    /// ANSI colours.
    On,
}

/// A place as an editor counts it: lines and characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The line.
    pub line: u32,
    /// The character on that line.
    pub column: usize,
}

impl Place {
    /// The place of a byte in a file.
    pub fn of(file: &SourceFile, offset: u32) -> Place {
        let offset = offset.min(file.text.len() as u32);
        let before = decode(&file.text[line_start(file, offset)..offset as usize]);
        Place { line: file.position(offset).line, column: before.chars().count() + 1 }
    }
}

/// The severity's word, and what goes in the brackets after it.
pub fn heading(severity: Severity) -> (&'static str, Option<&'static str>) {
    match severity {
        Severity::Error(kind) => ("error", Some(kind.name())),
        Severity::Warning(name) => ("warning", Some(name)),
        Severity::Note => ("note", None),
    }
}

/// One line: `FILE:LINE:COLUMN: error[KIND]: message`.
pub fn short(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let origin = match sources.get(diagnostic.span.file) {
        Some(file) => {
            let Place { line, column } = Place::of(file, diagnostic.span.start);
            format!("{}:{line}:{column}", file.path.display())
        }
        None => "mortise".to_owned(),
    };
    let message = &diagnostic.message;
    one_line(&match heading(diagnostic.severity) {
        (word, Some(name)) => format!("{origin}: {word}[{name}]: {message}"),
        (word, None) => format!("{origin}: {word}: {message}"),
    })
}

/// The message with excerpts of the source, its notes and its help, without a final newline.
pub fn human(diagnostic: &Diagnostic, sources: &SourceMap, colour: Colour) -> String {
    let level = match diagnostic.severity {
        Severity::Error(_) => Level::ERROR,
        Severity::Warning(_) => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut title = level.primary_title(&diagnostic.message);
    if let (_, Some(name)) = heading(diagnostic.severity) {
        title = title.id(name);
    }
    let excerpts = marks_by_file(diagnostic).into_iter().filter_map(|(file, marks)| {
        Some(excerpt(sources.get(file).filter(|file| !file.text.is_empty())?, &marks))
    });
    let group = Group::with_title(title)
        .elements(excerpts)
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(harmless(note))))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(harmless(help))));
    let renderer = if colour == Colour::On { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}

struct Mark<'a> {
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
}

/// The primary mark's file comes first.
fn marks_by_file(diagnostic: &Diagnostic) -> Vec<(FileId, Vec<Mark<'_>>)> {
    let labels = &diagnostic.labels;
    let own = labels.iter().position(|(span, _)| *span == diagnostic.span);
    let label = own.map(|index| labels[index].1.as_str());
    let primary = Mark { span: diagnostic.span, kind: AnnotationKind::Primary, label };
    let mut files = vec![(primary.span.file, vec![primary])];
    for (_, (span, text)) in labels.iter().enumerate().filter(|&(index, _)| Some(index) != own) {
        let mark = Mark { span: *span, kind: AnnotationKind::Context, label: Some(text) };
        match files.iter_mut().find(|(file, _)| *file == span.file) {
            Some((_, marks)) => marks.push(mark),
            None => files.push((span.file, vec![mark])),
        }
    }
    files
}

fn excerpt<'a>(
    file: &SourceFile,
    marks: &[Mark<'a>],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let lines = lines_around(file, marks);
    let shown = |offset: u32| {
        decode(&file.text[lines.start..(offset as usize).clamp(lines.start, lines.end)]).len()
    };
    let text = decode(&file.text[lines.clone()]);
    let annotations: Vec<_> = (marks.iter())
        .map(|mark| {
            let [start, end] = [mark.span.start, mark.span.end.max(mark.span.start)]
                .map(|offset| text.floor_char_boundary(shown(offset)));
            mark.kind.span(start..end).label(mark.label)
        })
        .collect();
    Snippet::source(text)
        .path(one_line(&file.path.to_string_lossy()))
        .line_start(file.position(lines.start as u32).line as usize)
        .annotations(annotations)
}

/// The bytes of the whole lines from the first mark to the last.
fn lines_around(file: &SourceFile, marks: &[Mark]) -> Range<usize> {
    let length = file.text.len();
    let offsets = marks.iter().flat_map(|mark| [mark.span.start, mark.span.end]);
    let offsets = offsets.map(|offset| (offset as usize).min(length));
    let first = offsets.clone().min().unwrap_or(0);
    let last = offsets.max().unwrap_or(0);
    let rest = file.text[last..].iter().position(|&byte| byte == b'\n');
    line_start(file, first as u32)..rest.map_or(length, |rest| last + rest + 1)
}

fn line_start(file: &SourceFile, offset: u32) -> usize {
    match (offset - file.position(offset).byte_column) as usize {
        0 if file.text.starts_with(BYTE_ORDER_MARK) => BYTE_ORDER_MARK.len().min(offset as usize),
        start => start,
    }
}

fn decode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}

/// Text in which nothing of the user's can steer a terminal.
fn harmless(text: &str) -> String {
    text.split('\n').map(one_line).collect::<Vec<_>>().join("\n")
}

/// Spells out control characters, line breaks among them.
pub fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        match character.is_control() {
            true => line.extend(character.escape_default()),
            false => line.push(character),
        }
    }
    line
}
