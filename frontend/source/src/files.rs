//! Source files and places in them. Files are bytes, since OCaml's strings and comments are.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of code that no file holds.
    pub const NONE: Span = Span { file: FileId(u32::MAX), start: 0, end: 0 };

    /// The place of something that concerns a whole file.
    pub fn start_of(file: FileId) -> Span {
        Span { file, start: 0, end: 0 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

/// A line counted from 1, and the bytes before a place on that line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub byte_column: u32,
}

#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user would write it.
    pub path: PathBuf,
    pub text: Cow<'static, [u8]>,
    line_starts: OnceCell<Vec<u32>>,
    directives: OnceCell<Vec<Directive>>,
}

/// `# 12 "name"` on the line `at`: the next line is line 12 of that file.
#[derive(Debug)]
struct Directive {
    at: u32,
    line: u32,
    name: String,
}

impl Directive {
    fn parse((at, text): (u32, &[u8])) -> Option<Directive> {
        let (line, rest) = str::from_utf8(text.strip_prefix(b"#")?).ok()?.split_once('"')?;
        Some(Directive {
            at,
            line: line.trim().parse().ok()?,
            name: rest.split_once('"')?.0.to_owned(),
        })
    }
}

impl SourceFile {
    /// The name without its folder: all that output may depend on.
    pub fn name(&self) -> Cow<'_, str> {
        self.path.file_name().unwrap_or_default().to_string_lossy()
    }

    pub fn position(&self, offset: u32) -> Position {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = (1..).zip(self.text.iter()).filter(|&(_, &byte)| byte == b'\n');
            std::iter::once(0).chain(breaks.map(|(after, _)| after)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        Position { line: line as u32, byte_column: offset - starts[line - 1] }
    }
}

#[derive(Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    pub fn add(&mut self, path: impl Into<PathBuf>, text: impl Into<Cow<'static, [u8]>>) -> FileId {
        self.files.push(SourceFile {
            path: path.into(),
            text: text.into(),
            line_starts: OnceCell::new(),
            directives: OnceCell::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// `None` for the file of [`Span::NONE`].
    pub fn get(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(file.0 as usize)
    }

    /// As [`SourceMap::locate`], but where the line directives of a generated file say.
    pub fn locate_as_directed(&self, span: Span) -> Option<(Cow<'_, str>, Position)> {
        let (file, (name, position)) = (self.get(span.file)?, self.locate(span)?);
        let directives = file.directives.get_or_init(|| {
            (1..).zip(file.text.split(|&byte| byte == b'\n')).filter_map(Directive::parse).collect()
        });
        Some(match directives[..directives.partition_point(|it| it.at < position.line)].last() {
            Some(Directive { at, line, name }) => {
                let line = line.saturating_add(position.line - at - 1);
                (name.into(), Position { line, ..position })
            }
            None => (name, position),
        })
    }

    /// The file's name and the position where `span` starts.
    pub fn locate(&self, span: Span) -> Option<(Cow<'_, str>, Position)> {
        let file = self.get(span.file)?;
        Some((file.name(), file.position(span.start)))
    }
}
