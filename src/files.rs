//! Every read of a user's file goes through here, so the list of what was read is exact.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, FileId, Set, SourceMap, Span};

/// The largest file that is read, which keeps offsets within 32 bits and stops at endless input.
const FILE_LIMIT: u64 = 256 << 20;

#[derive(Default)]
pub(crate) struct Files {
    pub sources: Rc<RefCell<SourceMap>>,
    read: Vec<PathBuf>,
    seen: Set<PathBuf>,
}

impl Files {
    /// The files read so far, in order.
    pub fn read_so_far(&self) -> &[PathBuf] {
        &self.read
    }

    /// Adds a source file. `wanted_at` is where the program names it, unless it is the root.
    pub fn load(&mut self, path: &Path, wanted_at: Option<Span>) -> Result<FileId, Diagnostic> {
        match self.read(path) {
            Ok(text) => Ok(self.sources.borrow_mut().add(path, text)),
            Err(error) => {
                let span = wanted_at.unwrap_or_else(|| self.name_only(path));
                Err(Diagnostic { span, ..io_error("read", path, &error) })
            }
        }
    }

    /// A place for an error about a file whose text is not at hand.
    pub fn name_only(&mut self, path: &Path) -> Span {
        Span::start_of(self.sources.borrow_mut().add(path, Vec::new()))
    }

    /// `Expr.read_file`: reads `name` from the folder of `unit`, if it is inside one of `allowed`,
    /// both as it is spelled and once its links are followed.
    pub fn read_inside(
        &mut self,
        unit: FileId,
        name: &Path,
        allowed: &[PathBuf],
    ) -> Result<Vec<u8>, String> {
        let unit =
            self.sources.borrow().get(unit).map(|file| file.path.clone()).unwrap_or_default();
        let path = folder_of(&unit).join(name);
        let failed = |error: io::Error| io_error("read", &path, &error).message;
        let outside = || {
            format!("`{}` is outside the root file's folder and the `-I` folders", name.display())
        };
        let folders = || allowed.iter().map(|folder| or_here(folder));
        let real_folders = || folders().filter_map(|folder| folder.canonicalize().ok());

        // Whether a file exists elsewhere is none of a macro's business, so spelling comes first.
        let spelled = without_dots(&path).map_err(failed)?;
        let mut spelled_folders =
            folders().filter_map(|folder| without_dots(folder).ok()).chain(real_folders());
        if !spelled_folders.any(|folder| spelled.starts_with(folder)) {
            return Err(outside());
        }
        // A build system's sandbox is a folder of links, which lead to where the unit's own does.
        let home = unit.canonicalize().ok().map(|unit| folder_of(&unit).to_owned());
        let real = path.canonicalize().map_err(failed)?;
        if !real_folders().chain(home).any(|folder| real.starts_with(folder)) {
            return Err(outside());
        }
        if !real.is_file() {
            return Err(failed(io::Error::other("it is not an ordinary file")));
        }
        self.read(&path).map_err(failed)
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let expected = file.metadata().map_or(0, |metadata| metadata.len().min(FILE_LIMIT));
        let mut bytes = Vec::with_capacity(expected as usize + 1);
        if file.take(FILE_LIMIT + 1).read_to_end(&mut bytes)? as u64 > FILE_LIMIT {
            let reason = format!("it is larger than {} MB", FILE_LIMIT >> 20);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, reason));
        }
        if self.seen.insert(path.to_owned()) {
            self.read.push(path.to_owned());
        }
        Ok(bytes)
    }
}

/// "cannot `verb` `path`: why", with no place.
pub fn io_error(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let kind = match error.kind() {
        io::ErrorKind::FileTooLarge if verb == "read" => ErrorKind::Limit,
        _ => ErrorKind::Io,
    };
    let message = format!("cannot {verb} `{}`: {}", path.display(), reason(error));
    Diagnostic::error(kind, Span::NONE, message)
}

/// The system's words for an error, without its number.
pub(crate) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// The folder of a file; empty for a bare name, so that joining to it gives a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(crate) fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// An absolute path with `..` resolved by spelling alone.
fn without_dots(path: &Path) -> io::Result<PathBuf> {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path)?.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    Ok(plain)
}
