//! Finds, parses and orders the units of a program, from the module names that its files use.
//!
//! Each unit comes after those it names, which are in order of first mention. A name that is no
//! file is left to the type checker, which knows the standard library.

mod locate;

use std::path::{Path, PathBuf};

pub(crate) use locate::UnitFiles;
use locate::unit_name;
use mortise_source::{Diagnostic, ErrorKind, FileId, Map, Set, Span, Symbol};
use mortise_syntax::ast::{Item, Name, Signature, Structure};
use mortise_syntax::{Dialect, Outline, parse_signature, parse_structure};
use mortise_syntax::{scan_signature, scan_structure};

use crate::files::{Files, folder_of, is_same_file};

/// Has an implementation, an interface, or both.
pub(crate) struct ParsedUnit {
    pub name: Symbol,
    pub implementation: Option<Parsed<Structure>>,
    pub interface: Option<Parsed<Signature>>,
    /// The units that it names.
    pub needs: Set<Symbol>,
    /// The other free modules that it names, though a unit in a folder out of its reach may be one.
    pub out_of_reach: Vec<Symbol>,
}

impl ParsedUnit {
    /// Its files and their dialects, the interface first.
    pub fn files(&self) -> impl Iterator<Item = (FileId, Dialect)> {
        let interface = self.interface.iter().map(|parsed| (parsed.file, parsed.dialect));
        interface.chain(self.implementation.iter().map(|parsed| (parsed.file, parsed.dialect)))
    }
}

pub(crate) struct Parsed<T> {
    pub tree: T,
    pub dialect: Dialect,
    pub file: FileId,
}

/// Remembers the units that it has given out, and gives each one once.
#[derive(Default)]
pub(crate) struct Units {
    known: Map<Symbol, Known>,
    /// What a name turned out to mean, seen from a folder.
    resolved: Map<(PathBuf, Symbol), Meaning>,
}

#[derive(Clone)]
struct Meaning {
    outline: Outline,
    is_file: bool,
}

struct Known {
    path: PathBuf,
    /// `None` while its own dependencies are being loaded.
    outline: Option<Outline>,
}

/// One search, from a root file or a phrase.
pub(crate) struct Loader<'a> {
    units: &'a mut Units,
    files: &'a mut Files,
    include: &'a [PathBuf],
    /// The units being loaded, outermost first, each with the place that names it.
    open: Vec<Name>,
    ordered: Vec<ParsedUnit>,
    errors: Vec<Diagnostic>,
}

impl Units {
    pub fn loader<'a>(&'a mut self, files: &'a mut Files, include: &'a [PathBuf]) -> Loader<'a> {
        let (open, ordered, errors) = Default::default();
        Loader { units: self, files, include, open, ordered, errors }
    }

    /// Lets a unit that turned out to be faulty be loaded again.
    pub fn forget(&mut self, name: Symbol) {
        self.known.remove(&name);
        self.resolved.clear();
    }
}

type Loaded = Result<Vec<ParsedUnit>, Vec<Diagnostic>>;

impl Loader<'_> {
    /// The units of the program whose root is `path`, the root last.
    pub fn program(mut self, path: &Path) -> Loaded {
        let name = Name { symbol: unit_name(path), span: Span::NONE };
        self.load(name, &UnitFiles::around(path.to_owned()));
        self.finish()
    }

    /// The units that `items` needs from `folder`, and that no earlier search gave.
    pub fn needed_by(mut self, items: &[Item], folder: &Path) -> Loaded {
        scan_structure(items, &mut |name| self.resolve(name, folder).outline);
        self.finish()
    }

    fn finish(self) -> Loaded {
        if self.errors.is_empty() {
            return Ok(self.ordered);
        }
        self.units.resolved.clear();
        self.units.known.retain(|_, known| known.outline.is_some());
        self.ordered.iter().for_each(|unit| self.units.forget(unit.name));
        Err(self.errors)
    }

    fn resolve(&mut self, name: Name, folder: &Path) -> Meaning {
        let key = (folder.to_owned(), name.symbol);
        if let Some(meaning) = self.units.resolved.get(&key) {
            return meaning.clone();
        }
        let folders = std::iter::once(folder).chain(self.include.iter().map(PathBuf::as_path));
        let found = UnitFiles::find(&name.symbol, folders);
        let is_file = found.is_some();
        if is_file
            && let Some(position) = self.open.iter().position(|open| open.symbol == name.symbol)
        {
            return Meaning { outline: self.resolve_open(name, position), is_file: false };
        }
        let outline = match (found, self.units.known.get(&name.symbol)) {
            (None, _) => library_outline(&name.symbol),
            (Some(found), None) => self.load(name, &found),
            (Some(found), Some(known)) => {
                if !is_same_file(found.principal(), &known.path) {
                    self.errors.push(two_files(name, found.principal(), &known.path));
                }
                known.outline.clone().unwrap_or_default()
            }
        };
        let meaning = Meaning { outline, is_file };
        self.units.resolved.insert(key, meaning.clone());
        meaning
    }

    /// A unit cannot see itself or those that wait for it, so the library's namesake is meant.
    fn resolve_open(&mut self, name: Name, position: usize) -> Outline {
        let is_itself = position + 1 == self.open.len();
        if !is_itself && mortise_stdlib::unit(&name.symbol).is_none() && self.errors.is_empty() {
            self.errors.push(cycle(&self.open[position..], name));
        }
        library_outline(&name.symbol)
    }

    fn load(&mut self, name: Name, files: &UnitFiles) -> Outline {
        let path = files.principal();
        self.units.known.insert(name.symbol, Known { path: path.to_owned(), outline: None });
        let Some(mut unit) = self.parse_unit(name, files) else { return Outline::default() };
        self.open.push(name);
        let mut resolve = |name: Name| {
            let Meaning { outline, is_file } = self.resolve(name, folder_of(path));
            if is_file {
                unit.needs.insert(name.symbol);
            } else if !unit.out_of_reach.contains(&name.symbol) {
                unit.out_of_reach.push(name.symbol);
            }
            outline
        };
        let declared = unit.interface.as_ref().map(|i| scan_signature(&i.tree, &mut resolve));
        let defined = unit.implementation.as_ref().map(|i| scan_structure(&i.tree, &mut resolve));
        let outline = declared.or(defined).unwrap_or_default();
        self.open.pop();
        let known = Known { path: path.to_owned(), outline: Some(outline.clone()) };
        self.units.known.insert(name.symbol, known);
        self.ordered.push(unit);
        outline
    }

    fn parse_unit(&mut self, name: Name, files: &UnitFiles) -> Option<ParsedUnit> {
        let known_errors = self.errors.len();
        let UnitFiles { interface, implementation } = files;
        let interface = interface.as_ref().and_then(|path| self.parse(path, name, parse_signature));
        let implementation =
            implementation.as_ref().and_then(|path| self.parse(path, name, parse_structure));
        let (needs, out_of_reach) = Default::default();
        let unit = ParsedUnit { name: name.symbol, implementation, interface, needs, out_of_reach };
        (self.errors.len() == known_errors).then_some(unit)
    }

    fn parse<T>(&mut self, path: &Path, name: Name, parser: Parser<T>) -> Option<Parsed<T>> {
        let wanted_at = Some(name.span).filter(|&span| span != Span::NONE);
        let file = self.files.load(path, wanted_at).map_err(|e| self.errors.push(e)).ok()?;
        let dialect = Dialect::of_path(path);
        let tree = parser(&self.files.sources.borrow().get(file)?.text, file, dialect);
        let tree = tree.map_err(|errors| self.errors.extend(errors)).ok()?;
        Some(Parsed { tree, dialect, file })
    }
}

type Parser<T> = fn(&[u8], FileId, Dialect) -> Result<T, Vec<Diagnostic>>;

/// After `open Random`, `State` is the library's, whatever files there are.
fn library_outline(name: &str) -> Outline {
    let interface = mortise_stdlib::unit(name).map(|unit| unit.interface.text);
    let Some(text) = interface.filter(|text| text.contains("\nmodule ")) else {
        return Outline::default();
    };
    let items = parse_signature(text.as_bytes(), Span::NONE.file, Dialect::OCaml);
    scan_signature(&items.unwrap_or_default(), &mut |_| Outline::default())
}

/// `open` runs from the unit that `closing` names again to the one that holds `closing`.
fn cycle(open: &[Name], closing: Name) -> Diagnostic {
    let names: Vec<&str> = open.iter().chain([&closing]).map(|name| name.symbol.as_str()).collect();
    let message = format!("these units depend on each other in a cycle: {}", names.join(" -> "));
    let mentions = open[1..].iter().chain([&closing]);
    let error = Diagnostic::error(ErrorKind::Name, closing.span, message);
    let error = open.iter().zip(mentions).fold(error, |error, (user, used)| {
        error.label(used.span, format!("`{}` uses `{}` here", user.symbol, used.symbol))
    });
    error.help("move what they share into a unit of its own, or write them as mixins and link them")
}

fn two_files(name: Name, found: &Path, earlier: &Path) -> Diagnostic {
    let (unit, found, earlier) = (name.symbol, found.display(), earlier.display());
    let message = format!("here `{unit}` is `{found}`, but elsewhere it is `{earlier}`");
    Diagnostic::error(ErrorKind::Name, name.span, message)
        .help("the units of a program need different names: rename one of the files")
}
