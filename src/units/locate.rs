//! Which files make up a unit. Nothing here reads them.

use std::path::{Path, PathBuf};

use mortise_source::Symbol;

/// The files of one unit: at least one of the two.
#[derive(Clone, Debug)]
pub(crate) struct UnitFiles {
    pub implementation: Option<PathBuf>,
    pub interface: Option<PathBuf>,
}

impl UnitFiles {
    /// The unit whose implementation is `path`.
    pub fn around(path: PathBuf) -> UnitFiles {
        let existing = |extension| Some(path.with_extension(extension)).filter(|p| p.is_file());
        let interface = match path.extension().and_then(|extension| extension.to_str()) {
            // Beside a `.mor` file, a `.ml` and its `.mli` are most likely what it was compiled to.
            Some("mor") => {
                existing("mori").or(existing("mli").filter(|_| existing("ml").is_none()))
            }
            Some("ml") => {
                existing("mli").or(existing("mori").filter(|_| existing("mor").is_none()))
            }
            _ => None,
        };
        UnitFiles { implementation: Some(path), interface }
    }

    /// The unit `name` in the first of `folders` that has one.
    pub fn find<'a>(name: &str, mut folders: impl Iterator<Item = &'a Path>) -> Option<UnitFiles> {
        let mut lowercase = name.to_owned();
        lowercase.get_mut(..1)?.make_ascii_lowercase();
        folders.find_map(|folder| {
            let first = |extensions: [&str; 2]| {
                let names = extensions.map(|end| [&lowercase, name].map(|s| format!("{s}.{end}")));
                names.as_flattened().iter().map(|file| folder.join(file)).find(|p| p.is_file())
            };
            first(["mor", "ml"]).map(UnitFiles::around).or_else(|| {
                Some(UnitFiles { implementation: None, interface: Some(first(["mori", "mli"])?) })
            })
        })
    }

    /// The file that stands for the unit in messages.
    pub fn principal(&self) -> &Path {
        self.implementation.as_deref().or(self.interface.as_deref()).unwrap_or(Path::new(""))
    }
}

/// The name that OCaml gives a file's unit: up to the first dot, capitalised.
pub(crate) fn unit_name(path: &Path) -> Symbol {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let mut name = file.split('.').next().unwrap_or_default().to_owned();
    if let Some(initial) = name.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    Symbol::new(&name)
}
