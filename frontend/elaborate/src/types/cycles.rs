//! Abbreviations that contain themselves, which sealing can hide from the checker.
//!
//! Core has no such type. Where an abbreviation meets itself it is cut off with `Any`, so the head
//! of a type always shows, and casts are inserted afterwards wherever two cuts differ.

use mortise_core::Type;
use mortise_typing::decl::{TypeDecl, TypeKind};

use super::Argument;
use crate::Elaborator;
use crate::env::TypeRef;

#[derive(Default)]
pub(crate) struct Cycles {
    /// Whether the program has a link that imports types, or a recursive module.
    pub are_possible: bool,
    pub has_cut: bool,
}

impl Elaborator<'_> {
    /// For an abbreviation that is met while it is being expanded: its type, unless it is only
    /// nested in its own argument, as in `int t t`.
    pub(super) fn met_again(
        &mut self,
        entry: TypeRef,
        decl: &TypeDecl,
        args: &[Argument],
    ) -> Option<Type> {
        // A recursive module can define a type as itself; only its own definition then says more.
        if !matches!(decl.kind, TypeKind::Abstract) {
            return args.is_empty().then(|| self.nominal_instance(entry, &[]));
        }
        if let Some(met) = &mut self.open.rows.cycles {
            met.push(entry);
            args.iter().for_each(|arg| _ = self.force(arg));
            return Some(Type::any());
        }
        let is_cyclic =
            args.is_empty() || self.cycles.are_possible && self.contains_itself(entry, args.len());
        self.cycles.has_cut |= is_cyclic;
        is_cyclic.then(Type::any)
    }

    fn contains_itself(&mut self, entry: TypeRef, arity: usize) -> bool {
        let outer = std::mem::take(&mut self.open.rows);
        self.open.rows.cycles = Some(Vec::new());
        self.apply_type(entry, &vec![Type::unit(); arity]);
        let met = std::mem::replace(&mut self.open.rows, outer).cycles;
        met.is_some_and(|met| met.contains(&entry))
    }
}
