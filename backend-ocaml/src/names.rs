//! Gives every definition its source name unless that would change what some use refers to.
//!
//! The caller declares and refers to names in the order of the printed text. When a use finds its
//! definition hidden, one of the two is marked, and [`Names::finish`] gives each marked name a
//! spelling that nothing else has. So a mark never causes another clash, and one pass is enough.

use mortise_core::{Map, Set, Symbol};

use crate::Dialect;
use crate::spelling::{identifier, is_operator};
use crate::syntax::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
    Constructor,
    Field,
    Module,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Bound in an expression; the first to give way.
    Local,
    /// A member of a structure, which a later one may hide.
    Member,
    /// A member that a structure may define only once: a type, a module or an exception.
    Unique,
    /// A name that others rely on, so that it never gives way.
    Pinned,
}

struct Entry {
    text: Symbol,
    space: Space,
    kind: Kind,
    home: Option<NameId>,
    renamed: bool,
    used: bool,
}

pub struct Names {
    dialect: Dialect,
    entries: Vec<Entry>,
    /// What each name may mean here, the innermost last.
    visible: Map<(Space, Symbol), Vec<NameId>>,
    /// The visible names in order of declaration.
    trail: Vec<NameId>,
    /// The unfinished modules, each with the length of the trail where it starts.
    open: Vec<(NameId, usize)>,
    /// What each name means from outside a finished module.
    members: Map<(NameId, Space, Symbol), NameId>,
    unique: Map<(Option<NameId>, Space, Symbol), NameId>,
    fixed: Map<Symbol, NameId>,
    /// The position of the first name of a library's interface.
    first_export: usize,
    /// The pinned modules that are mentioned where another of the same name hides them.
    hidden_modules: Set<NameId>,
}

/// The final text of each name.
pub struct Spellings(Vec<Symbol>);

impl Spellings {
    pub fn of(&self, name: NameId) -> &'static str {
        self.0[name.0 as usize].as_str()
    }
}

impl Names {
    pub fn new(dialect: Dialect) -> Names {
        Names {
            dialect,
            entries: Vec::new(),
            visible: Map::default(),
            trail: Vec::new(),
            open: Vec::new(),
            members: Map::default(),
            unique: Map::default(),
            fixed: Map::default(),
            first_export: 0,
            hidden_modules: Set::default(),
        }
    }

    /// A name that is printed as it is, and takes no part in scoping.
    pub fn fixed(&mut self, text: Symbol) -> NameId {
        if let Some(&known) = self.fixed.get(&text) {
            return known;
        }
        let name = self.add(Space::Value, text, Kind::Pinned);
        self.fixed.insert(text, name);
        name
    }

    /// A value's name that nothing else has, so that it needs no scope.
    pub fn fresh(&mut self, text: Symbol) -> NameId {
        let name = self.add_identifier(Space::Value, text, Kind::Member);
        self.entry_mut(name).renamed = true;
        name
    }

    /// Brings a new name into scope, respelt if the dialect does not allow its text.
    pub fn declare(&mut self, space: Space, text: Symbol, kind: Kind) -> NameId {
        let name = self.add_identifier(space, text, kind);
        self.reveal(name);
        name
    }

    /// Declares values that are bound together, and so need distinct names.
    pub fn declare_together(&mut self, texts: &[Symbol], kind: Kind) -> Vec<NameId> {
        let first = NameId(self.entries.len() as u32);
        let declare = |&text: &Symbol| {
            let name = self.add_identifier(Space::Value, text, kind);
            if self.meaning(Space::Value, self.entry(name).text).is_some_and(|last| last >= first) {
                self.entry_mut(name).renamed = true;
            }
            self.reveal(name);
            name
        };
        texts.iter().map(declare).collect()
    }

    /// The names from here on are spelt first, so that both files of a library agree on them.
    pub fn start_exports(&mut self) {
        self.first_export = self.entries.len();
    }

    /// The text by which `module` is reached where it is hidden, if it is anywhere, and its own.
    pub fn second_name(&self, module: NameId) -> Option<(Symbol, Symbol)> {
        let text = self.hidden_modules.contains(&module).then(|| self.entry(module).text)?;
        let depth =
            std::iter::successors(self.entry(module).home, |&home| self.entry(home).home).count();
        Some((Symbol::new(&format!("Outer_{text}{}", "'".repeat(depth))), text))
    }

    /// A point to which [`Names::leave`] can return.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Ends the scope of the names declared since `mark`.
    pub fn leave(&mut self, mark: usize) {
        for name in self.trail.drain(mark..).rev() {
            let entry = &self.entries[name.0 as usize];
            if let Some(meanings) = self.visible.get_mut(&(entry.space, entry.text)) {
                meanings.pop_if(|last| *last == name);
            }
        }
    }

    /// Starts a module, whose own name is not in scope until it ends.
    pub fn open_module(&mut self, text: Symbol, kind: Kind) {
        let module = self.add_identifier(Space::Module, text, kind);
        self.open.push((module, self.trail.len()));
    }

    pub fn close_module(&mut self) -> Option<NameId> {
        let (module, mark) = self.open.pop()?;
        for &name in &self.trail[mark..] {
            let entry = &self.entries[name.0 as usize];
            if !entry.renamed {
                self.members.insert((module, entry.space, entry.text), name);
            }
        }
        self.leave(mark);
        self.reveal(module);
        Some(module)
    }

    /// The shortest path that means `name` here.
    pub fn refer(&mut self, name: NameId) -> Path {
        let modules = self.route(name);
        self.expose(name, modules.last().copied());
        let Entry { space, kind, renamed, .. } = *self.entry(name);
        if (space, kind, renamed) == (Space::Module, Kind::Pinned, false)
            && self.lookup(name, modules.last().copied()).is_some_and(|other| other != name)
        {
            self.hidden_modules.insert(name);
            let name = self.second_name(name).map_or(name, |(second, _)| self.fixed(second));
            return Path { modules, name };
        }
        Path { modules, name }
    }

    /// The path of a constructor or field, and whether only its type tells it from another.
    pub fn refer_by_type(&mut self, name: NameId) -> (Path, bool) {
        let modules = self.route(name);
        let found = self.lookup(name, modules.last().copied());
        (Path { modules, name }, found != Some(name) && !self.entry(name).renamed)
    }

    /// The path of something in the standard library.
    pub fn host(&mut self, space: Space, modules: &[Symbol], name: Symbol) -> Path {
        let first = modules.first().map_or((space, name), |&module| (Space::Module, module));
        let root = self.meaning(first.0, first.1).map(|_| Symbol::new("Stdlib"));
        let modules = root.iter().chain(modules).map(|&module| self.fixed(module)).collect();
        Path { modules, name: self.fixed(name) }
    }

    /// Makes `text` mean what it means outside the program.
    pub fn clear(&mut self, space: Space, text: Symbol) {
        while let Some(name) = self.meaning(space, text) {
            if self.entry(name).kind == Kind::Pinned {
                return;
            }
            self.entry_mut(name).renamed = true;
        }
    }

    /// What `text` means here, if the program defines it.
    pub fn meaning(&mut self, space: Space, text: Symbol) -> Option<NameId> {
        let meanings = self.visible.get_mut(&(space, text))?;
        while meanings.pop_if(|last| self.entries[last.0 as usize].renamed).is_some() {}
        meanings.last().copied()
    }

    /// Counts the uses of `name` so far for nothing, as OCaml does those in its own definition.
    pub fn forget_uses(&mut self, name: NameId) {
        self.entry_mut(name).used = false;
    }

    /// Spells every name. In OCaml, an unused local variable gets a leading underscore.
    pub fn finish(&self) -> Spellings {
        let taken: Set<Symbol> = self.entries.iter().map(|entry| entry.text).collect();
        let mut counters: Map<Symbol, u32> = Map::default();
        let mut spell = |entry: &Entry| {
            let silenced = self.dialect == Dialect::OCaml
                && (entry.kind, entry.space, entry.used) == (Kind::Local, Space::Value, false)
                && !entry.text.starts_with('_');
            if !entry.renamed && !silenced {
                return entry.text;
            }
            let word = entry.text.starts_with(|first: char| first == '_' || first.is_alphabetic());
            let stem = if word && !is_operator(&entry.text) { entry.text.as_str() } else { "op" };
            let stem = Symbol::new(&format!("{}{stem}", if silenced { "_" } else { "" }));
            if !entry.renamed && !taken.contains(&stem) && stem != "_op" {
                return stem;
            }
            let counter = counters.entry(stem).or_default();
            loop {
                *counter += 1;
                let numbered = Symbol::new(&format!("{stem}_{counter}"));
                if !taken.contains(&numbered) {
                    return numbered;
                }
            }
        };
        let (own, exported) = self.entries.split_at(self.first_export);
        let exported: Vec<Symbol> = exported.iter().map(&mut spell).collect();
        Spellings(own.iter().map(&mut spell).chain(exported).collect())
    }

    /// The finished modules around `name`, outermost first.
    fn route(&mut self, name: NameId) -> Vec<NameId> {
        self.entry_mut(name).used = true;
        match self.entry(name).home {
            Some(home) if self.open.iter().all(|&(module, _)| module != home) => {
                let Path { mut modules, name } = self.refer(home);
                modules.push(name);
                modules
            }
            _ => Vec::new(),
        }
    }

    /// What the text of `name` means in the module `within`, or else here.
    fn lookup(&mut self, name: NameId, within: Option<NameId>) -> Option<NameId> {
        let Entry { space, text, .. } = *self.entry(name);
        match within {
            Some(module) => self.members.get(&(module, space, text)).copied(),
            None => self.meaning(space, text),
        }
    }

    fn expose(&mut self, name: NameId, within: Option<NameId>) {
        while !self.entry(name).renamed
            && let Some(other) = self.lookup(name, within).filter(|&other| other != name)
        {
            let loser = match (self.entry(name).kind, self.entry(other).kind) {
                (Kind::Pinned, Kind::Pinned) => return,
                _ if within.is_some() => name,
                (Kind::Pinned, _) | (_, Kind::Local) => other,
                _ => name,
            };
            self.entry_mut(loser).renamed = true;
        }
    }

    fn add_identifier(&mut self, space: Space, text: Symbol, kind: Kind) -> NameId {
        let respelt = identifier(space, text, self.dialect);
        let name = self.add(space, respelt, kind);
        self.entry_mut(name).renamed = space == Space::Module && respelt == "Stdlib";
        name
    }

    fn add(&mut self, space: Space, text: Symbol, kind: Kind) -> NameId {
        let home = self.open.last().map(|&(module, _)| module);
        self.entries.push(Entry { text, space, kind, home, renamed: false, used: false });
        NameId(self.entries.len() as u32 - 1)
    }

    fn reveal(&mut self, name: NameId) {
        let Entry { space, text, kind, home, .. } = *self.entry(name);
        if matches!(kind, Kind::Unique | Kind::Pinned) {
            let earlier = *self.unique.entry((home, space, text)).or_insert(name);
            let loser = if kind == Kind::Pinned { earlier } else { name };
            if earlier != name && self.entry(loser).kind != Kind::Pinned {
                self.entry_mut(loser).renamed = true;
            }
        }
        self.visible.entry((space, text)).or_default().push(name);
        self.trail.push(name);
    }

    fn entry(&self, name: NameId) -> &Entry {
        &self.entries[name.0 as usize]
    }

    fn entry_mut(&mut self, name: NameId) -> &mut Entry {
        &mut self.entries[name.0 as usize]
    }
}
