//! The environment: which path each name stands for, and what each identifier was declared as.
//!
//! A [`Scope`] is a stack, which the checker cuts back on leaving a construct. [`Declarations`]
//! only grow, since identifiers are unique: a path can be looked up after its scope has ended.

use std::rc::Rc;

use mortise_source::{Map, Symbol};

use crate::decl::{ExtensionDecl, ModuleDecl, ModuleTypeDecl, Stage, TypeDecl, ValueDecl};
use crate::path::{Ident, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Type,
    Constructor,
    Field,
    Module,
    ModuleType,
}

/// What a name stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// For an ordinary constructor or a field, the path of its type.
    pub path: Path,
    /// For an ordinary constructor or a field, its position in its type.
    pub index: Option<u32>,
    /// What to add to the stage in the declaration of a value or module to get its level.
    pub shift: Stage,
}

/// A module whose members are in scope.
#[derive(Clone, Debug)]
pub struct Opened {
    pub path: Path,
    pub shift: Stage,
    /// It hides the bindings whose position is lower.
    pub position: usize,
}

/// A depth of a [`Scope`].
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize);

/// The part of a [`Scope`] above a mark, newest first.
#[must_use]
pub struct Suspended(Mark, Vec<Undone>);

enum Undone {
    Binding((Namespace, Symbol), Entry),
    Open(Opened),
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    bindings: Map<(Namespace, Symbol), Vec<(usize, Entry)>>,
    opened: Vec<Opened>,
    /// A name for each binding, and `None` for each `open`.
    history: Vec<Option<(Namespace, Symbol)>>,
}

impl Scope {
    pub fn bind(&mut self, namespace: Namespace, name: Symbol, entry: Entry) {
        self.bindings.entry((namespace, name)).or_default().push((self.history.len(), entry));
        self.history.push(Some((namespace, name)));
    }

    pub fn open(&mut self, path: Path, shift: Stage) {
        self.opened.push(Opened { path, shift, position: self.history.len() });
        self.history.push(None);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.history.len())
    }

    /// Forgets what was bound and opened since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        for key in self.history.drain(mark.0.min(self.history.len())..) {
            match key {
                Some(key) => drop(self.bindings.get_mut(&key).and_then(Vec::pop)),
                None => drop(self.opened.pop()),
            }
        }
    }

    /// Cuts the scope back to `mark`, until the result is passed to [`Scope::resume`].
    pub fn suspend(&mut self, mark: Mark) -> Suspended {
        let undo = |key: Option<(Namespace, Symbol)>| match key {
            Some(key) => self.bindings.get_mut(&key)?.pop().map(|(_, it)| Undone::Binding(key, it)),
            None => self.opened.pop().map(Undone::Open),
        };
        Suspended(mark, self.history.drain(mark.0..).rev().filter_map(undo).collect())
    }

    pub fn resume(&mut self, Suspended(mark, undone): Suspended) {
        self.restore(mark);
        for undone in undone.into_iter().rev() {
            match undone {
                Undone::Binding((namespace, name), entry) => self.bind(namespace, name, entry),
                Undone::Open(opened) => self.open(opened.path, opened.shift),
            }
        }
    }

    /// The direct bindings of a name with their positions, oldest first.
    pub fn bindings(&self, namespace: Namespace, name: Symbol) -> &[(usize, Entry)] {
        self.bindings.get(&(namespace, name)).map_or(&[], Vec::as_slice)
    }

    /// Oldest first.
    pub fn opened(&self) -> &[Opened] {
        &self.opened
    }

    /// The names that are bound directly.
    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = Symbol> {
        self.history.iter().flatten().filter(move |key| key.0 == namespace).map(|key| key.1)
    }
}

#[derive(Debug, Default)]
pub struct Declarations {
    pub values: Map<Ident, Rc<ValueDecl>>,
    pub types: Map<Ident, Rc<TypeDecl>>,
    pub extensions: Map<Ident, Rc<ExtensionDecl>>,
    pub modules: Map<Ident, Rc<ModuleDecl>>,
    pub module_types: Map<Ident, Rc<ModuleTypeDecl>>,
}
