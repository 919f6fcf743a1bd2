//! Puts the top level's statements and the types that they use in order, each in a module.
//!
//! Statements keep their order, after those of the library. A type goes where the source has it,
//! or earlier if something needs it earlier, and never between two parts of another module.
//! Adjacent entries with one path share a module; the naming copes if a module comes in pieces.

use mortise_core::graph::Graph;
use mortise_core::{
    Map, Origin, Program, Span, Stmt, Symbol, Tables, Type, TypeDef, TypeId, TypeKind, reach,
};

use crate::Dialect;

/// The module for the parts of Mortise's library that the host lacks.
const LIBRARY_MODULE: &str = "Compat";

pub enum Entry<'a> {
    Stmt(&'a Stmt),
    /// Mutually recursive.
    Types(Vec<TypeId>),
}

pub struct Placed<'a> {
    pub path: Vec<Symbol>,
    pub entry: Entry<'a>,
}

/// Moves the library's definitions, which depend on nothing of the user's, to the front.
pub fn gather_library(program: &mut Program) {
    let tables = &program.tables;
    program.body.sort_by_cached_key(|stmt| {
        let mut library = false;
        stmt.for_each_binder(tables, &mut |var| library |= tables[var].origin.is_library());
        !library
    });
}

pub fn arrange(program: &Program, dialect: Dialect) -> Vec<Placed<'_>> {
    let tables = &program.tables;
    let homes = Homes::new(program);
    let first_uses = reach::first_uses(program, |tables, id| dialect.provides_type(tables, id));
    let declared = |id: TypeId| match &tables[id].def {
        TypeDef::InlineRecord(..) => false,
        TypeDef::Alias(_) => is_row_name(tables, id),
        _ => !dialect.provides_type(tables, id),
    };
    let (types, mut deadlines): (Vec<TypeId>, Vec<usize>) =
        first_uses.into_iter().filter(|&(id, _)| declared(id)).unzip();
    let graph = dependencies(tables, &types);
    let mut groups: Vec<Vec<Placed>> = (0..=program.body.len()).map(|_| Vec::new()).collect();
    for mut nodes in graph.components().members.into_iter().rev() {
        nodes.sort_unstable();
        let group: Vec<TypeId> = nodes.iter().map(|&node| types[node]).collect();
        let paths: Vec<_> =
            group.iter().map(|&id| home(&tables[id].path, tables[id].origin)).collect();
        let path = common_prefix(&paths);
        let wanted = |&node: &usize| {
            deadlines[node].min(homes.natural_place(&path, tables[types[node]].span))
        };
        let position = homes.boundary(nodes.iter().map(wanted).min().unwrap_or(0), &path);
        for &other in nodes.iter().flat_map(|&node| graph.successors(node)) {
            deadlines[other] = deadlines[other].min(position);
        }
        groups[position].push(Placed { path, entry: Entry::Types(group) });
    }
    let mut stmts = program.body.iter().zip(homes.paths);
    let mut placed = Vec::new();
    for types in groups {
        placed.extend(types.into_iter().rev());
        placed.extend(stmts.next().map(|(stmt, path)| Placed { path, entry: Entry::Stmt(stmt) }));
    }
    placed
}

/// Whether `id` is the program's own name for a polymorphic variant, and not an interface's.
pub fn is_row_name(tables: &Tables, id: TypeId) -> bool {
    let TypeDef::Alias(ty) = &tables[id].def else { return false };
    matches!(ty.kind(), TypeKind::Variant(row) if row.name == Some(id))
}

/// Which of `types`, in ascending order, the definition of each mentions.
fn dependencies(tables: &Tables, types: &[TypeId]) -> Graph {
    let mut graph = Graph::with_nodes(types.len());
    for (node, &id) in types.iter().enumerate() {
        for_each_dependency(tables, id, &mut |other| {
            types.binary_search(&other).into_iter().for_each(|other| graph.add_edge(node, other));
        });
    }
    graph
}

/// The declared types in the definition of `id`, looking through inline records.
pub fn for_each_dependency(tables: &Tables, id: TypeId, visit: &mut dyn FnMut(TypeId)) {
    tables.for_each_part(id, |part| for_each_declared(tables, part, visit));
}

pub fn for_each_declared(tables: &Tables, ty: &Type, visit: &mut dyn FnMut(TypeId)) {
    if let TypeKind::Data(id, _) = ty.kind() {
        match tables[*id].def {
            TypeDef::InlineRecord(..) => for_each_dependency(tables, *id, visit),
            _ => visit(*id),
        }
    }
    ty.for_each_child(|child| for_each_declared(tables, child, visit));
}

/// The module in which to print a definition.
pub fn home(path: &[Symbol], origin: Origin) -> Vec<Symbol> {
    match origin.is_library() && !path.is_empty() {
        true => [&[Symbol::new(LIBRARY_MODULE)], without_stdlib(path)].concat(),
        false => path.to_vec(),
    }
}

pub fn without_stdlib(path: &[Symbol]) -> &[Symbol] {
    match path {
        [first, rest @ ..] if *first == "Stdlib" => rest,
        _ => path,
    }
}

pub fn shared_length(left: &[Symbol], right: &[Symbol]) -> usize {
    left.iter().zip(right).take_while(|(ours, theirs)| ours == theirs).count()
}

fn common_prefix(paths: &[Vec<Symbol>]) -> Vec<Symbol> {
    let first = paths.first().map_or(&[][..], Vec::as_slice);
    let length = paths.iter().map(|path| shared_length(first, path)).min().unwrap_or(0);
    first[..length].to_vec()
}

/// Where the statements go.
struct Homes {
    paths: Vec<Vec<Symbol>>,
    /// For each module, the indices and places of the statements directly in it.
    members: Map<Vec<Symbol>, Vec<(usize, Span)>>,
    /// For each module, the index after the last statement anywhere in it.
    ends: Map<Vec<Symbol>, usize>,
}

impl Homes {
    fn new(program: &Program) -> Homes {
        let mut homes =
            Homes { paths: stmt_paths(program), members: Map::default(), ends: Map::default() };
        for (index, (stmt, path)) in program.body.iter().zip(&homes.paths).enumerate() {
            homes
                .members
                .entry(path.clone())
                .or_default()
                .push((index, stmt_span(&program.tables, stmt)));
            homes.ends.extend((0..=path.len()).map(|length| (path[..length].to_vec(), index + 1)));
        }
        homes
    }

    /// The index of the statement that follows a type of this module in the source.
    fn natural_place(&self, path: &[Symbol], span: Span) -> usize {
        let members = self.members.get(path).map_or(&[][..], Vec::as_slice);
        let before = members
            .partition_point(|(_, other)| other.file == span.file && other.start < span.start);
        let enclosing_end =
            || (0..=path.len()).rev().find_map(|length| self.ends.get(&path[..length]));
        members.get(before).map(|(index, _)| index).or_else(enclosing_end).copied().unwrap_or(0)
    }

    /// The last position up to `latest` where an entry of `path` cuts no other module in two.
    fn boundary(&self, latest: usize, path: &[Symbol]) -> usize {
        let cuts = |position: usize| {
            let before = &self.paths[position - 1];
            let open = self.paths.get(position).map_or(0, |after| shared_length(before, after));
            shared_length(before, path) < open
        };
        (1..=latest).rev().find(|&position| !cuts(position)).unwrap_or(0)
    }
}

/// A statement that names nothing goes in the innermost module that its neighbours share.
fn stmt_paths(program: &Program) -> Vec<Vec<Symbol>> {
    let own_path = |stmt: &Stmt| {
        let mut paths = Vec::new();
        stmt.for_each_binder(&program.tables, &mut |var| {
            let info = &program.tables[var];
            if info.origin != Origin::Generated || !info.path.is_empty() {
                paths.push(home(&info.path, info.origin));
            }
        });
        (!paths.is_empty()).then(|| common_prefix(&paths))
    };
    let mut paths: Vec<Vec<Symbol>> = Vec::new();
    for (index, stmt) in program.body.iter().enumerate() {
        if let Some(path) = own_path(stmt) {
            let shared = paths.last().map_or(0, |previous| shared_length(previous, &path));
            paths.resize(index, path[..shared].to_vec());
            paths.push(path);
        }
    }
    paths.resize(program.body.len(), Vec::new());
    paths
}

pub fn stmt_span(tables: &Tables, stmt: &Stmt) -> Span {
    match stmt {
        Stmt::Let(pattern, _) => pattern.span,
        Stmt::Do(value) | Stmt::Declare(_, value) | Stmt::Define(_, value) => value.span,
        Stmt::LetRec(bindings) => bindings.first().map_or(Span::NONE, |(var, _)| tables[*var].span),
        Stmt::Extension(ctor) => {
            tables[*ctor].identity().map_or(Span::NONE, |var| tables[var].span)
        }
    }
}
