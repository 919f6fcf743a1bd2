//! Which programs a list of files and folders stands for.

use std::fs;
use std::path::{Path, PathBuf};

use mortise::io_error;
use mortise_source::Diagnostic;

const EXTENSIONS: [&str; 3] = ["mor", "ml", "mixml"];

pub fn has_program_extension(path: &Path) -> bool {
    path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end == *known))
}

/// Adds `path`, or the programs under it in order of name. A folder with a `main` file is one
/// program.
pub fn collect(path: &Path, programs: &mut Vec<PathBuf>) -> Result<(), Diagnostic> {
    let unreadable = |error| io_error("read", path, &error);
    if !fs::metadata(path).map_err(unreadable)?.is_dir() {
        // A script has no extension.
        if has_program_extension(path) || path.extension().is_none() {
            programs.push(path.to_owned());
        }
        return Ok(());
    }
    let mains = EXTENSIONS.map(|extension| path.join("main").with_extension(extension));
    if let Some(main) = mains.into_iter().find(|main| main.is_file()) {
        programs.push(main);
        return Ok(());
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (name, path) = (entry.file_name(), entry.path());
        let is_generated = name == "_build" || name == "target";
        if is_generated || name.as_encoded_bytes().starts_with(b".") {
            continue;
        }
        // A link to a folder is not followed: it may lead back here.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect(&path, programs)?;
        } else if has_program_extension(&path) {
            programs.push(path);
        }
    }
    Ok(())
}
