//! The two ways in which an export can mention a type that a plain signature could not name there:
//! one that is declared further on, and one that a submodule's own type of that name hides.

use mortise_core::{Export, ExportKind, Map, Symbol, Tables, TypeId};

use super::library::for_each_mention;
use crate::arrange::shared_length;

fn positions(exports: &[Export]) -> Map<TypeId, usize> {
    let position = |(at, export): (usize, &Export)| match export.kind {
        ExportKind::Type { id, .. } => Some((id, at)),
        _ => None,
    };
    exports.iter().enumerate().filter_map(position).collect()
}

/// The words that open each module of the interface, in the order of the text. Modules are
/// recursive from one that mentions a later one's type to that later one.
pub fn module_keywords(tables: &Tables, exports: &[Export]) -> Vec<&'static str> {
    let positions = positions(exports);
    // The range of exports of each recursive group, with the depth of its modules.
    let mut groups = Vec::new();
    for (at, export) in exports.iter().enumerate() {
        for_each_mention(tables, export, &mut |id| {
            if let Some(&later) = positions.get(&id).filter(|&&later| later > at) {
                let depth = shared_length(&export.path, &exports[later].path);
                groups.extend((depth < export.path.len()).then_some((at, later, depth)));
            }
        });
    }
    let mut keywords = Vec::new();
    for (start, export) in exports.iter().enumerate() {
        let before = start.checked_sub(1).map_or(&[][..], |before| &exports[before].path);
        for depth in shared_length(before, &export.path)..export.path.len() {
            let is_inside = |other: &&Export| shared_length(&other.path, &export.path) > depth;
            let end = start + exports[start..].iter().take_while(is_inside).count();
            let mut own = groups.iter().filter(|group| group.2 == depth);
            keywords.push(if own.clone().any(|&(first, last, _)| first < start && start <= last) {
                "and"
            } else if own.any(|group| (start..end).contains(&group.0)) {
                "module rec"
            } else {
                "module"
            });
        }
    }
    keywords
}

/// For each export, the types that it mentions although a nearer type has their name.
pub fn hidden_mentions(tables: &Tables, exports: &[Export]) -> Vec<Vec<TypeId>> {
    let positions = positions(exports);
    let by_name: Map<(&[Symbol], Symbol), usize> =
        positions.values().map(|&at| ((&exports[at].path[..], exports[at].name), at)).collect();
    let hidden_at = |(at, export): (usize, &Export)| {
        let mut hidden = Vec::new();
        let mut is_recursive = false;
        for_each_mention(tables, export, &mut |id| {
            is_recursive |= positions.get(&id).is_some_and(|&other| other >= at)
        });
        for_each_mention(tables, export, &mut |id| {
            let Some(outer) = positions.get(&id).map(|&outer| &exports[outer]) else { return };
            let hides = |depth| {
                let nearer = by_name.get(&(&export.path[..depth], outer.name));
                nearer.is_some_and(|&nearer| nearer < at || is_recursive)
            };
            if export.path.starts_with(&outer.path)
                && (outer.path.len() + 1..=export.path.len()).any(hides)
            {
                hidden.push(id);
            }
        });
        hidden
    };
    exports.iter().enumerate().map(hidden_at).collect()
}
