//! Writes results so that a reader sees the old file or the whole new one, and never a part.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use mortise_source::{Diagnostic, ErrorKind, Span};
use tempfile::NamedTempFile;

use crate::files::{folder_of, io_error, is_same_file, or_here};

/// A file to be written.
#[derive(Clone, Debug)]
pub struct Output {
    /// Where it goes.
    pub path: PathBuf,
    /// All of its bytes.
    pub content: Vec<u8>,
    /// Whether it is a program to run.
    pub executable: bool,
}

impl Output {
    /// A file that is not executable.
    pub fn text(path: impl Into<PathBuf>, content: impl Into<Vec<u8>>) -> Output {
        Output { path: path.into(), content: content.into(), executable: false }
    }

    /// Whether the file already has this content.
    pub fn is_up_to_date(&self) -> bool {
        self.path.is_file() && fs::read(&self.path).is_ok_and(|old| old == self.content)
    }

    /// Writes the content beside its destination. A device or a pipe cannot be replaced.
    fn stage(&self) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
        let existing = fs::metadata(&self.path).ok();
        match &existing {
            Some(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
            Some(old) if !old.is_file() => return Ok(None),
            _ => {}
        }
        // Through a symbolic link, it is the target that changes.
        let destination = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let mut staged = tempfile::Builder::new()
            .prefix(".mortise")
            .make_in(or_here(folder_of(&destination)), |path| self.create(path))?;
        if let Some(old) = existing.filter(|_| !self.executable) {
            staged.as_file().set_permissions(old.permissions())?;
        }
        staged.as_file_mut().write_all(&self.content)?;
        Ok(Some((staged, destination)))
    }

    fn create(&self, path: &Path) -> io::Result<fs::File> {
        let mut options = fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if self.executable { 0o777 } else { 0o666 },
        );
        options.write(true).create_new(true).open(path)
    }
}

/// Writes all of `outputs`, or as far as the system allows none. It never replaces an input.
pub fn write_all(outputs: &[Output], inputs: &[PathBuf]) -> Result<(), Diagnostic> {
    let mut staged = Vec::new();
    for (index, output) in outputs.iter().enumerate() {
        let is_it = |other: &PathBuf| is_same_file(other, &output.path);
        if inputs.iter().any(is_it) {
            return Err(refusal(&output.path, "it is one of the program's own files"));
        }
        if outputs[..index].iter().any(|earlier| is_it(&earlier.path)) {
            return Err(refusal(&output.path, "two outputs have that name"));
        }
        staged.push(output.stage().map_err(|error| io_error("write", &output.path, &error))?);
    }
    for (output, staged) in outputs.iter().zip(staged) {
        let written = match staged {
            Some((file, destination)) => file.persist(destination).map(drop).map_err(|e| e.error),
            None => fs::write(&output.path, &output.content),
        };
        written.map_err(|error| io_error("write", &output.path, &error))?;
    }
    Ok(())
}

fn refusal(path: &Path, reason: &str) -> Diagnostic {
    let message = format!("will not write `{}`: {reason}", path.display());
    Diagnostic::error(ErrorKind::Io, Span::NONE, message)
}

/// A rule for make or ninja that says `targets` depend on `inputs`.
///
/// Each input also gets an empty rule, so that deleting it does not stop the next build.
pub fn depfile(targets: &[PathBuf], inputs: &[PathBuf]) -> Result<Vec<u8>, Diagnostic> {
    let words =
        |paths: &[PathBuf]| paths.iter().map(|p| make_word(p)).collect::<Result<Vec<_>, _>>();
    let (targets, inputs) = (words(targets)?, words(inputs)?);
    let mut rules = [targets.join(&b' '), inputs.join(&b' ')].join(&b": "[..]);
    rules.push(b'\n');
    for input in &inputs {
        rules.extend([input, &b":\n"[..]].concat());
    }
    Ok(rules)
}

fn make_word(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut word = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b' ' | b'#' | b':' => word.extend([b'\\', byte]),
            b'$' => word.extend(b"$$"),
            b'\\' if cfg!(windows) => word.push(b'/'),
            // Make has no way to quote these, or none that ninja shares.
            0..=0x1f | b'\\' | b';' | b'=' | b'|' | b'%' | b'*' | b'?' | b'[' => {
                let (path, character) = (path.display(), char::from(byte));
                let message =
                    format!("a dependency file cannot name `{path}`, for its {character:?}");
                return Err(Diagnostic::error(ErrorKind::Io, Span::NONE, message));
            }
            _ => word.push(byte),
        }
    }
    Ok(word)
}
