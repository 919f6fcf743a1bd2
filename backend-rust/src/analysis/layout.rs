//! How the values of each declared type are held: in a counted cell, or in place.
//!
//! A constructor's arguments stay in the enum if that keeps the enum small. A record stays in
//! place if it is immutable, and is one field or a few plain numbers. Anything that would contain
//! itself, or whose address the program can observe, gets a cell.

use mortise_core::reach::TypeSearch;
use mortise_core::{
    CtorId, ExportKind, ExprKind, Map, Set, Tables, Type, TypeDef, TypeId, TypeKind, builtin,
    substitution,
};

use super::parameters::{Parameters, contents};
use crate::unit::Unit;

/// The size of a type that is still being laid out, and so cannot be held in place.
const UNBOUNDED: usize = 1 << 20;
const MAX_COPIED_WORDS: usize = 4;

pub struct Layout {
    pub parameters: Parameters,
    /// The declared types in use, in order of declaration.
    pub types: Vec<TypeId>,
    boxed_ctors: Set<CtorId>,
    widened_ctors: Set<CtorId>,
    with_parts: Set<TypeId>,
    unboxed_records: Set<TypeId>,
    copied: Set<TypeId>,
}

impl Layout {
    pub fn decide(unit: &Unit) -> Layout {
        let tables = &unit.tables;
        let mut search = TypeSearch::new(tables);
        let mut in_cells = unit.with_identity.clone();
        for function in &unit.functions {
            search.ty(&tables[function.var].scheme.ty);
            search.expr(&function.body);
            function.body.walk(&mut |expr| {
                if let ExprKind::Fill(_, value) = &expr.kind {
                    value.walk(&mut |part| {
                        let is_record = matches!(part.kind, ExprKind::Record(_));
                        in_cells.extend(part.ty.as_data().filter(|_| is_record).map(|(id, _)| id));
                    });
                }
            });
        }
        unit.extensions.iter().for_each(|&ctor| search.ctor(ctor));
        let declarations =
            unit.exports.iter().filter(|export| !matches!(export.kind, ExportKind::Value { .. }));
        declarations.for_each(|export| search.export(export));
        let types = search.finish();
        let (boxed_ctors, widened_ctors, with_parts, unboxed_records) = Default::default();
        let copied = Set::from_iter([unit.identity_type]);
        let parameters = Parameters::find(tables);
        let layout = Layout {
            parameters,
            types: Vec::new(),
            boxed_ctors,
            widened_ctors,
            with_parts,
            unboxed_records,
            copied,
        };
        let mut decider =
            Decider { tables, in_cells, finished: Map::default(), sizes: Map::default(), layout };
        types.iter().for_each(|&id| _ = decider.decide(id));
        Layout { types, ..decider.layout }
    }

    /// Whether the constructor's arguments are in a cell of their own.
    pub fn is_boxed(&self, ctor: CtorId) -> bool {
        ctor == builtin::CONS || self.boxed_ctors.contains(&ctor)
    }

    /// Whether the constructor's argument is behind a `Deref`: boxed, or stretched to a word.
    pub fn is_wrapped(&self, ctor: CtorId) -> bool {
        self.is_boxed(ctor) || self.widened_ctors.contains(&ctor)
    }

    /// Whether the variant has so many kinds of cell that it drops them itself.
    pub fn has_parts(&self, id: TypeId) -> bool {
        self.with_parts.contains(&id)
    }

    pub fn is_unboxed_record(&self, id: TypeId) -> bool {
        self.unboxed_records.contains(&id)
    }

    pub fn is_copied(&self, id: TypeId) -> bool {
        self.copied.contains(&id)
    }

    /// Whether the Rust type is `Copy`.
    pub fn is_copy(&self, ty: &Type) -> bool {
        match ty.kind() {
            TypeKind::Tuple(parts) | TypeKind::Data(builtin::OPTION, parts) => {
                parts.iter().all(|part| self.is_copy(part))
            }
            TypeKind::Data(builtin::STRING | builtin::BYTES, _) => false,
            TypeKind::Data(id, _) => *id <= builtin::NATIVEINT || self.is_copied(*id),
            _ => false,
        }
    }
}

struct Decider<'a> {
    tables: &'a Tables,
    in_cells: Set<TypeId>,
    /// False while the type is being decided.
    finished: Map<TypeId, bool>,
    /// The words of the finished types that have no parameters.
    sizes: Map<TypeId, usize>,
    layout: Layout,
}

impl Decider<'_> {
    /// Gives false if `id` is already being decided.
    fn decide(&mut self, id: TypeId) -> bool {
        if let Some(&finished) = self.finished.get(&id) {
            return finished;
        }
        self.finished.insert(id, false);
        match &self.tables[id].def {
            _ if builtin::is_type(id) && id != builtin::UR => {}
            TypeDef::Variant(ctors) => self.variant(id, ctors),
            TypeDef::Record(_) => self.record(id, false),
            TypeDef::InlineRecord(ctor, _) => {
                self.record(id, self.in_cells.contains(&self.tables[*ctor].owner))
            }
            _ => {}
        }
        self.finished.insert(id, true);
        true
    }

    fn variant(&mut self, id: TypeId, ctors: &[CtorId]) {
        let tables = self.tables;
        let carrying = ctors.iter().copied().filter(|&ctor| !tables[ctor].args.is_empty());
        let sizes: Vec<(CtorId, usize)> =
            carrying.map(|ctor| (ctor, self.sum(&tables[ctor].args))).collect();
        let is_plain =
            |ctor: &CtorId| tables[*ctor].args.iter().all(|arg| self.layout.is_copy(arg));
        let widest = sizes.iter().map(|(_, size)| *size).max().unwrap_or(0);
        let wide = sizes.iter().filter(|(_, size)| *size > 1).count();
        let limit = match ctors.iter().all(is_plain) {
            _ if self.in_cells.contains(&id) => 0,
            true if widest < MAX_COPIED_WORDS => widest,
            // With one wide constructor, the others' tags fit in its first pointer.
            false if widest == 2 && wide == 1 && ctors.len() <= 2 => 2,
            _ => 1,
        };
        if widest <= limit && ctors.iter().all(is_plain) {
            self.layout.copied.insert(id);
        }
        let has_own_cell = |ctor: CtorId| match tables[ctor].args.as_slice() {
            [arg] => arg.as_data().is_some_and(|(id, _)| {
                matches!(tables[id].def, TypeDef::InlineRecord(..))
                    && !self.layout.is_unboxed_record(id)
            }),
            _ => false,
        };
        let boxed = sizes.iter().filter(|(ctor, size)| *size > limit && !has_own_cell(*ctor));
        let boxed: Vec<CtorId> = boxed.map(|(ctor, _)| *ctor).collect();
        let differ = boxed.iter().any(|&ctor| tables[ctor].args != tables[boxed[0]].args);
        if boxed.len() > 2 && differ && !self.in_cells.contains(&id) {
            self.layout.with_parts.insert(id);
        }
        self.layout.boxed_ctors.extend(boxed);
        if sizes.len() > 1 && limit.min(widest) == 1 {
            let is_narrow = |ty: &Type| {
                let is_enumeration = ty.as_data().is_some_and(|(id, _)| {
                    tables.is_enumeration(id) && tables[id].ctors().len() > 1
                });
                self.layout.is_copy(ty)
                    && (ty.is(builtin::BOOL) || !is_enumeration)
                    && ![builtin::UNIT, builtin::INT, builtin::INT64, builtin::NATIVEINT]
                        .into_iter()
                        .any(|id| ty.is(id))
            };
            let narrow =
                sizes.iter().filter(|(ctor, size)| *size == 1 && is_narrow(&tables[*ctor].args[0]));
            let narrow: Vec<CtorId> = narrow.map(|(ctor, _)| *ctor).collect();
            self.layout.widened_ctors.extend(narrow);
        }
    }

    fn record(&mut self, id: TypeId, in_cell: bool) {
        let fields = self.tables[id].fields();
        if in_cell || self.in_cells.contains(&id) || fields.iter().any(|field| field.mutable) {
            return;
        }
        let size = self.sum(fields.iter().map(|field| &field.scheme.ty));
        let is_plain = fields.iter().all(|field| self.layout.is_copy(&field.scheme.ty));
        if size <= if is_plain { MAX_COPIED_WORDS } else { 1 } {
            self.layout.unboxed_records.insert(id);
            self.layout.copied.extend(is_plain.then_some(id));
        }
    }

    fn sum<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> usize {
        types.into_iter().map(|ty| self.words(ty)).sum::<usize>().min(UNBOUNDED)
    }

    /// Roughly the words that a value takes in place. A type variable counts as one.
    fn words(&mut self, ty: &Type) -> usize {
        let (id, args) = match ty.kind() {
            TypeKind::Tuple(parts) => return self.sum(parts),
            TypeKind::Data(id, args)
                if !builtin::is_type(*id) || matches!(*id, builtin::OPTION | builtin::UR) =>
            {
                (*id, args)
            }
            _ => return 1,
        };
        if let Some(&known) = self.sizes.get(&id) {
            return known;
        }
        let words = self.declared_words(ty, id, args);
        self.sizes.extend((args.is_empty() && words < UNBOUNDED).then_some((id, words)));
        words
    }

    fn declared_words(&mut self, ty: &Type, id: TypeId, args: &[Type]) -> usize {
        let tables = self.tables;
        let is_record = !tables[id].fields().is_empty();
        let finished = self.decide(id);
        // A record that waits for this answer will see a size that gives it a cell.
        if is_record && finished && !self.layout.is_unboxed_record(id) {
            return 1;
        }
        if !finished {
            return UNBOUNDED;
        }
        let types = substitution(&tables[id].params, args);
        let instance = |ty: &Type| ty.substitute(&types);
        if is_record {
            return self.sum(&contents(tables, id).map(instance).collect::<Vec<_>>());
        }
        let ctors = tables[id].ctors();
        let carrying: Vec<CtorId> =
            ctors.iter().copied().filter(|&ctor| !tables[ctor].args.is_empty()).collect();
        let size = |&ctor: &CtorId| {
            if self.layout.is_boxed(ctor) {
                1
            } else {
                self.sum(&tables[ctor].args.iter().map(instance).collect::<Vec<_>>())
            }
        };
        let widest = carrying.iter().map(size).max().unwrap_or(0);
        let has_niche =
            ctors.len() == 1 || ctors.len() == 2 && carrying.len() == 1 && !self.layout.is_copy(ty);
        widest + usize::from(!has_niche || widest == 0)
    }
}
