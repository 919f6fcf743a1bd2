//! Polymorphic variants, whose cycles become aliases.

use mortise_core::{Row, RowTag, Type, TypeKind};
use mortise_typing::Desc;
use mortise_typing::types::{self, Tag};

use super::Site;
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
        Type::new(TypeKind::Variant(Row { alias, tags, open: !row.closed }))
    }
}
