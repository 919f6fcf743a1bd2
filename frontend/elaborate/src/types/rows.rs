//! Polymorphic variants, whose cycles become aliases, and which remember their abbreviations.

use mortise_core::{Map, Row, RowTag, Type, TypeDef, TypeId, TypeInfo, TypeKind};
use mortise_typing::Desc;
use mortise_typing::types::{self, Tag};

use super::{Site, TypeEntry, variables_of};
use crate::env::TypeRef;
use crate::{Elaborator, Inferred};

/// The state of the translation of one type.
#[derive(Default)]
pub(crate) struct OpenRows {
    /// The rows met since the outermost one began, so that each is written out once.
    seen: Vec<SeenRow>,
    open: usize,
    pub(super) depth: usize,
    pub(super) parts: usize,
    /// The abbreviations being expanded, with the number of rows that were open when each began.
    pub(super) expanding: Map<TypeRef, usize>,
    /// While cycles are sought, the abbreviations that have met themselves.
    pub(super) cycles: Option<Vec<TypeRef>>,
}

struct SeenRow {
    node: Inferred,
    site: Site,
    alias: Option<u32>,
}

impl OpenRows {
    pub(super) fn len(&self) -> usize {
        self.open
    }

    pub(super) fn is_empty(&self) -> bool {
        self.open == 0
    }
}

impl Elaborator<'_> {
    /// `expansion` under the name of the abbreviation `entry`, if it is a row that has no better one.
    pub(super) fn named_row(&mut self, entry: TypeRef, expansion: Type) -> Type {
        let (TypeKind::Variant(row), TypeEntry::Declared(declared)) =
            (expansion.kind(), &self.env[entry])
        else {
            return expansion;
        };
        let types = &self.checker.types;
        let is_exact = !row.open && row.tags.iter().all(|tag| tag.required);
        let is_plain = declared.decl.params.iter().all(|&param| types.is_var(param));
        // `type t = t expr` ties the knot, which the name `expr` alone could not show.
        let is_better = row.name.is_none()
            || row.alias.is_some() && declared.decl.manifest.is_some_and(|manifest| {
                matches!(types.desc(manifest), Desc::Constr(_, args) if !args.is_empty())
            });
        if !(is_exact && is_plain && is_better) {
            return expansion;
        }
        let key = (declared.ident, self.env[declared.frame].instance);
        let id = *self.nominals.row_names.entry(key).or_insert_with(|| {
            let id = self.tables.add_type(TypeInfo {
                name: declared.ident.name,
                path: declared.path.clone(),
                params: Vec::new(),
                def: TypeDef::Opaque,
                span: declared.decl.span,
                origin: declared.origin,
            });
            self.nominals.undefined_rows.push((id, entry, declared.decl.params.len()));
            id
        });
        Type::new(TypeKind::Variant(Row { name: Some(id), ..row.clone() }))
    }

    /// Defines a row's name, over the variables that the row mentions. One that leaves a row
    /// open has a parameter that Core lacks, and stays undefined.
    pub(super) fn define_row_name(&mut self, id: TypeId, entry: TypeRef, arity: usize) {
        let args: Vec<Type> =
            (0..arity).map(|_| Type::var(self.tables.add_type_var(None))).collect();
        let row = self.apply_type(entry, &args);
        if !mentions_open_row(&row) {
            let mut params = variables_of([&row]);
            params.sort_unstable();
            (self.tables[id].params, self.tables[id].def) = (params, TypeDef::Alias(row));
        }
    }

    pub(super) fn variant(&mut self, node: Inferred, row: &types::Row, site: &Site) -> Type {
        let seen = &mut self.open.rows.seen;
        if let Some(earlier) = seen.iter_mut().find(|seen| seen.node == node && seen.site == *site)
        {
            let alias = *earlier.alias.get_or_insert_with(|| self.nominals.new_alias());
            return Type::new(TypeKind::VariantAlias(alias));
        }
        let row = self.checker.types.row(row);
        let has_variable =
            matches!(self.checker.types.desc(row.more), Desc::Var(_) | Desc::Univar(_));
        let alias =
            (has_variable && !row.is_static()).then(|| self.nominals.alias_of_row(row.more));
        let position = seen.len();
        seen.push(SeenRow { node, site: site.clone(), alias });
        self.open.rows.open += 1;
        let tags = row.tags.iter().filter_map(|(name, tag)| {
            let (payload, required) = match tag {
                Tag::Present(payload) => (*payload, true),
                Tag::Possible(possible) => (possible.args.first().copied(), false),
                Tag::Absent => return None,
            };
            Some(RowTag {
                name: *name,
                payload: payload.map(|ty| self.type_in(ty, site)),
                required,
            })
        });
        let tags = tags.collect();
        let rows = &mut self.open.rows;
        rows.open -= 1;
        let alias = rows.seen[position].alias;
        if rows.open == 0 {
            rows.seen.clear();
        } else if alias.is_none() {
            rows.seen.remove(position);
        }
        Type::new(TypeKind::Variant(Row { alias, name: None, tags, open: !row.closed }))
    }
}

fn mentions_open_row(ty: &Type) -> bool {
    let is_open = |row: &Row| row.open || row.tags.iter().any(|tag| !tag.required);
    let mut found = matches!(ty.kind(), TypeKind::Variant(row) if is_open(row));
    ty.for_each_child(|child| found = found || mentions_open_row(child));
    found
}
