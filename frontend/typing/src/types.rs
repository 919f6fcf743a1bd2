//! Types, as a mutable graph in one arena.
//!
//! Unification turns nodes into links, and every accessor follows them. A node's level is the
//! depth of the outermost `let` that can see it, and is never below that of its parts; nodes at
//! [`GENERIC`] belong to a type scheme, and are copied by instantiation. Every cycle passes
//! through a polymorphic variant.

use std::rc::Rc;

use mortise_source::{Label, Set, Symbol};

use crate::path::Path;

pub type Level = u32;

/// The level of the quantified part of a type scheme.
pub const GENERIC: Level = u32::MAX / 2;

/// A node of the graph. Compare two only after [`Types::repr`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);

impl Type {
    /// How many nodes are older.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node is. Cheap to clone.
#[derive(Clone, Debug)]
pub enum Desc {
    /// An unknown, or at [`GENERIC`] a quantified variable; with its name in the source.
    Var(Option<Symbol>),
    Arrow(Arrow),
    Tuple(Rc<[Type]>),
    Constr(Path, Rc<[Type]>),
    /// A polymorphic variant. Read it with [`Types::row`].
    Variant(Rc<Row>),
    /// The end of a row that has no row variable.
    Nil,
    /// A variable bound by `Poly`.
    Univar(Option<Symbol>),
    /// A body and its `Univar`s, never none: the type of a field, or an annotation on `let`.
    Poly(Type, Rc<[Type]>),
    Package(Rc<Package>),
}

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub label: Label,
    /// For an optional parameter, this is `t option`.
    pub param: Type,
    pub result: Type,
    /// Written `-o`. Unification ignores it.
    pub linear: bool,
    /// Guessed from an application of an unknown function, so its labels do not commute.
    pub guessed: bool,
}

/// `(module S with type M.t = ..)`, the constraints sorted by name.
#[derive(Clone, Debug)]
pub struct Package {
    pub path: Path,
    pub constraints: Vec<(Rc<[Symbol]>, Type)>,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// Sorted by name.
    pub tags: Vec<(Symbol, Tag)>,
    /// A variable, `Nil`, or for a rigid row a `Univar` or the `Constr` of a private row type.
    /// Before [`Types::row`] it can also be a `Variant` with further tags.
    pub more: Type,
    /// No tag can be added.
    pub closed: bool,
    /// Rigid although `more` is a variable.
    pub fixed: bool,
}

impl Row {
    pub fn tag(&self, name: Symbol) -> Option<&Tag> {
        let index = self.tags.binary_search_by_key(&name, |(tag, _)| *tag).ok()?;
        Some(&self.tags[index].1)
    }

    /// Whether unification can no longer change the row.
    pub fn is_static(&self) -> bool {
        self.closed && !self.tags.iter().any(|(_, tag)| matches!(tag, Tag::Possible(_)))
    }
}

#[derive(Clone, Debug)]
pub enum Tag {
    Present(Option<Type>),
    /// In the upper bound only.
    Possible(Possible),
    Absent,
}

#[derive(Clone, Debug)]
pub struct Possible {
    /// Whether the tag was used without an argument.
    pub constant: bool,
    /// The types that its argument must all have, if the tag turns out to be present.
    pub args: Rc<[Type]>,
    /// Whether it comes from a pattern of a match whose rows are not settled yet.
    pub matched: bool,
    pub cell: TagCell,
}

/// Where unification records what became of a possible tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TagCell(u32);

#[derive(Clone, Debug)]
struct Node {
    desc: Desc,
    /// The node itself, unless it is a link.
    link: Type,
    level: Level,
    /// The level below which the node is ambiguous, as it relies on a GADT equation.
    scope: Level,
    /// The last pass that met the node, and what that pass made of it.
    pass: Pass,
    image: Type,
}

/// One traversal of the graph. A pass that starts inside another erases some of its marks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pass(u32);

#[derive(Debug)]
enum Change {
    Node(Type, Node),
    Tag(TagCell),
}

/// A state of the graph, to be passed to [`Types::backtrack`] or [`Types::commit`].
#[must_use]
#[derive(Debug)]
pub struct Snapshot(usize);

#[must_use]
#[derive(Debug)]
pub struct PausedTrail(Vec<Change>, u32);

#[derive(Debug, Default)]
pub struct Types {
    nodes: Vec<Node>,
    tag_cells: Vec<Option<Tag>>,
    trail: Vec<Change>,
    open_snapshots: u32,
    last_pass: Pass,
}

impl Types {
    pub fn add(&mut self, desc: Desc, level: Level) -> Type {
        let ty = Type(self.nodes.len() as u32);
        self.nodes.push(Node { desc, link: ty, level, scope: 0, pass: Pass::default(), image: ty });
        ty
    }

    /// How many nodes there are.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The node at the end of the links from `ty`.
    pub fn repr(&self, mut ty: Type) -> Type {
        loop {
            let link = self.nodes[ty.0 as usize].link;
            if link == ty {
                return ty;
            }
            ty = link;
        }
    }

    fn node(&self, ty: Type) -> &Node {
        &self.nodes[self.repr(ty).0 as usize]
    }

    fn node_mut(&mut self, ty: Type) -> &mut Node {
        let ty = self.repr(ty);
        let node = &mut self.nodes[ty.0 as usize];
        if self.open_snapshots > 0 {
            self.trail.push(Change::Node(ty, node.clone()));
        }
        node
    }

    pub fn desc(&self, ty: Type) -> &Desc {
        &self.node(ty).desc
    }

    pub fn level(&self, ty: Type) -> Level {
        self.node(ty).level
    }

    pub fn scope(&self, ty: Type) -> Level {
        self.node(ty).scope
    }

    pub fn same(&self, left: Type, right: Type) -> bool {
        self.repr(left) == self.repr(right)
    }

    pub fn is_var(&self, ty: Type) -> bool {
        matches!(self.desc(ty), Desc::Var(_))
    }

    /// Whether `ty` is a variable or an open variant type that no scheme quantifies.
    pub fn is_unknown(&self, ty: Type) -> bool {
        let variable = self.row_of(ty).filter(|row| !row.is_static()).map_or(ty, |row| row.more);
        self.is_var(variable) && self.level(variable) != GENERIC
    }

    pub fn set_desc(&mut self, ty: Type, desc: Desc) {
        self.node_mut(ty).desc = desc;
    }

    pub fn set_level(&mut self, ty: Type, level: Level) {
        self.node_mut(ty).level = level;
    }

    pub fn set_scope(&mut self, ty: Type, scope: Level) {
        self.node_mut(ty).scope = scope;
    }

    pub fn new_pass(&mut self) -> Pass {
        self.last_pass.0 += 1;
        self.last_pass
    }

    pub fn image(&self, pass: Pass, ty: Type) -> Option<Type> {
        let node = self.node(ty);
        (node.pass == pass).then_some(node.image)
    }

    pub fn set_image(&mut self, pass: Pass, ty: Type, image: Type) {
        let ty = self.repr(ty);
        let node = &mut self.nodes[ty.0 as usize];
        (node.pass, node.image) = (pass, image);
    }

    /// Whether `pass` meets `ty` for the first time.
    pub fn visit(&mut self, pass: Pass, ty: Type) -> bool {
        let is_new = self.image(pass, ty).is_none();
        self.set_image(pass, ty, ty);
        is_new
    }

    /// Makes `from` stand for `to`, without any check.
    pub fn link(&mut self, from: Type, to: Type) {
        let to = self.repr(to);
        if let (Desc::Var(Some(name)), Desc::Var(None)) = (self.desc(from), self.desc(to)) {
            self.set_desc(to, Desc::Var(Some(*name)));
        }
        self.node_mut(from).link = to;
    }

    /// Makes the node `ty` itself into `desc` again, whatever it was linked to.
    pub fn unlink(&mut self, ty: Type, desc: Desc) {
        let node = &mut self.nodes[ty.0 as usize];
        if self.open_snapshots > 0 {
            self.trail.push(Change::Node(ty, node.clone()));
        }
        (node.link, node.desc) = (ty, desc);
    }

    pub fn possible(&mut self, constant: bool, args: Rc<[Type]>, matched: bool) -> Tag {
        self.tag_cells.push(None);
        let cell = TagCell(self.tag_cells.len() as u32 - 1);
        Tag::Possible(Possible { constant, args, matched, cell })
    }

    pub fn set_tag(&mut self, cell: TagCell, tag: Tag) {
        if self.open_snapshots > 0 {
            self.trail.push(Change::Tag(cell));
        }
        self.tag_cells[cell.0 as usize] = Some(tag);
    }

    /// What `tag` has become.
    pub fn tag<'a>(&'a self, mut tag: &'a Tag) -> &'a Tag {
        while let Tag::Possible(possible) = tag
            && let Some(next) = &self.tag_cells[possible.cell.0 as usize]
        {
            tag = next;
        }
        tag
    }

    /// The whole of a row, with all that unification has added and decided.
    pub fn row<'a>(&'a self, mut row: &'a Row) -> Row {
        let mut tags = Vec::with_capacity(row.tags.len());
        loop {
            tags.extend(row.tags.iter().map(|(name, tag)| (*name, self.tag(tag).clone())));
            match self.desc(row.more) {
                Desc::Variant(rest) => row = rest,
                _ => break,
            }
        }
        tags.sort_by_key(|(name, _)| *name);
        Row { tags, more: self.repr(row.more), closed: row.closed, fixed: row.fixed }
    }

    /// Whether unification must leave a row from [`Types::row`] as it is.
    pub fn is_rigid(&self, row: &Row) -> bool {
        row.fixed || matches!(self.desc(row.more), Desc::Univar(_) | Desc::Constr(..))
    }

    /// The whole row of `ty`, if it is a polymorphic variant as it stands.
    pub fn row_of(&self, ty: Type) -> Option<Row> {
        match self.desc(ty) {
            Desc::Variant(row) => Some(self.row(row)),
            _ => None,
        }
    }

    /// Appends the direct parts of `ty` to `parts`, from left to right.
    pub fn push_parts(&self, ty: Type, parts: &mut Vec<Type>) {
        match self.desc(ty) {
            Desc::Var(_) | Desc::Univar(_) | Desc::Nil => {}
            Desc::Arrow(arrow) => parts.extend([arrow.param, arrow.result]),
            Desc::Tuple(types) | Desc::Constr(_, types) => parts.extend_from_slice(types),
            Desc::Poly(body, univars) => parts.extend(univars.iter().chain([body])),
            Desc::Package(package) => parts.extend(package.constraints.iter().map(|(_, ty)| ty)),
            Desc::Variant(row) => {
                let mut row = row;
                loop {
                    for (_, tag) in &row.tags {
                        match self.tag(tag) {
                            Tag::Present(arg) => parts.extend(arg),
                            Tag::Possible(possible) => parts.extend_from_slice(&possible.args),
                            Tag::Absent => {}
                        }
                    }
                    match self.desc(row.more) {
                        Desc::Variant(rest) => row = rest,
                        _ => break parts.push(row.more),
                    }
                }
            }
        }
    }

    pub fn parts(&self, ty: Type) -> Vec<Type> {
        let mut parts = Vec::new();
        self.push_parts(ty, &mut parts);
        parts
    }

    /// Applies `visit` to each direct part until it fails, and allocates only for rare forms.
    pub fn try_parts<C, E>(
        context: &mut C,
        types: fn(&mut C) -> &mut Types,
        ty: Type,
        mut visit: impl FnMut(&mut C, Type) -> Result<(), E>,
    ) -> Result<(), E> {
        let parts: Rc<[Type]> = match types(context).desc(ty) {
            Desc::Var(_) | Desc::Univar(_) | Desc::Nil => return Ok(()),
            &Desc::Arrow(Arrow { param, result, .. }) => {
                return visit(context, param).and_then(|()| visit(context, result));
            }
            Desc::Tuple(parts) | Desc::Constr(_, parts) => parts.clone(),
            _ => types(context).parts(ty).into(),
        };
        parts.iter().try_for_each(|&part| visit(context, part))
    }

    /// Shows each node under `roots` to `enter` once, from left to right, and goes below those
    /// for which it answers true.
    pub fn walk(&self, roots: &[Type], mut enter: impl FnMut(Type) -> bool) {
        let mut seen = Set::default();
        let mut pending: Vec<Type> = roots.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            let ty = self.repr(ty);
            if seen.insert(ty) && enter(ty) {
                let first = pending.len();
                self.push_parts(ty, &mut pending);
                pending[first..].reverse();
            }
        }
    }

    /// The variables in `roots`, row variables included, in order of first occurrence.
    pub fn variables(&self, roots: &[Type]) -> Vec<Type> {
        let mut found = Vec::new();
        self.walk(roots, |ty| {
            if self.is_var(ty) {
                found.push(ty);
            }
            true
        });
        found
    }

    /// `desc` with `map` applied to each direct part. A row is made whole, and its possible
    /// tags become independent of the original's.
    pub fn map_parts<C>(
        context: &mut C,
        types: fn(&mut C) -> &mut Types,
        desc: &Desc,
        mut map: impl FnMut(&mut C, Type) -> Type,
    ) -> Desc {
        let mut map_all = |context: &mut C, all: &[Type]| -> Rc<[Type]> {
            all.iter().map(|&ty| map(context, ty)).collect()
        };
        match desc {
            Desc::Var(_) | Desc::Univar(_) | Desc::Nil => desc.clone(),
            Desc::Tuple(parts) => Desc::Tuple(map_all(context, parts)),
            Desc::Constr(_, args) if args.is_empty() => desc.clone(),
            Desc::Constr(path, args) => Desc::Constr(path.clone(), map_all(context, args)),
            Desc::Poly(body, univars) => {
                let univars = map_all(context, univars);
                Desc::Poly(map(context, *body), univars)
            }
            Desc::Arrow(arrow) => {
                let param = map(context, arrow.param);
                Desc::Arrow(Arrow { param, result: map(context, arrow.result), ..*arrow })
            }
            Desc::Package(package) => {
                let mut package = Package::clone(package);
                package.constraints.iter_mut().for_each(|(_, ty)| *ty = map(context, *ty));
                Desc::Package(Rc::new(package))
            }
            Desc::Variant(row) => {
                let mut row = types(context).row(row);
                for (_, tag) in &mut row.tags {
                    match tag {
                        Tag::Present(Some(arg)) => *arg = map(context, *arg),
                        Tag::Possible(old) => {
                            let args = old.args.iter().map(|&ty| map(context, ty)).collect();
                            *tag = types(context).possible(old.constant, args, old.matched);
                        }
                        Tag::Present(None) | Tag::Absent => {}
                    }
                }
                row.more = map(context, row.more);
                Desc::Variant(Rc::new(row))
            }
        }
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.open_snapshots += 1;
        Snapshot(self.trail.len())
    }

    /// Undoes every change since `snapshot`.
    pub fn backtrack(&mut self, snapshot: Snapshot) {
        for change in self.trail.drain(snapshot.0..).rev() {
            match change {
                Change::Node(ty, node) => self.nodes[ty.0 as usize] = node,
                Change::Tag(cell) => self.tag_cells[cell.0 as usize] = None,
            }
        }
        self.commit(snapshot);
    }

    /// Sets the open snapshots aside, until the result is passed to [`Types::resume_trail`].
    pub fn pause_trail(&mut self) -> PausedTrail {
        PausedTrail(std::mem::take(&mut self.trail), std::mem::take(&mut self.open_snapshots))
    }

    pub fn resume_trail(&mut self, paused: PausedTrail) {
        (self.trail, self.open_snapshots) = (paused.0, paused.1);
    }

    /// Keeps the changes since `snapshot`.
    pub fn commit(&mut self, _snapshot: Snapshot) {
        self.open_snapshots -= 1;
        if self.open_snapshots == 0 {
            self.trail.clear();
        }
    }
}
