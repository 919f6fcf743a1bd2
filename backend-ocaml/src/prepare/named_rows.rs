//! Gives polymorphic variants the names that the source has for them.
//!
//! Core writes every row out. A row that came from an abbreviation becomes a use of that
//! abbreviation again, which is then declared like any other type. Core's equality does not look
//! through it, so nothing after this pass may compare types for more than identity.

use mortise_core::retype::retype_program;
use mortise_core::{Map, Program, Row, Set, Substitution, Type, TypeDef, TypeId, TypeKind};

use crate::annotate::for_each_part;
use crate::arrange::is_row_name;

pub fn restore_names(program: &mut Program) {
    let mut definitions = Map::default();
    for (id, info) in (0..).map(TypeId).zip(&program.tables.types) {
        if let TypeDef::Alias(ty) = &info.def
            && is_row_name(&program.tables, id)
        {
            let params = info.params.iter().copied().map(Type::var).collect();
            definitions.insert(id, Definition { params, row: ty.clone() });
        }
    }
    if definitions.is_empty() {
        return;
    }
    // The keys stay alive beside the results, so that no address is used twice.
    let mut done: Map<usize, (Type, Type)> = Map::default();
    retype_program(program, &mut |ty| {
        let restore = || (ty.clone(), Restorer::new(&definitions, ty).ty(ty));
        done.entry(ty.address()).or_insert_with(restore).1.clone()
    });
    for (&id, Definition { row, .. }) in &definitions {
        let mut restorer = Restorer::new(&definitions, row);
        program.tables[id].def = TypeDef::Alias(row.map_children(|payload| restorer.ty(payload)));
    }
}

struct Definition {
    params: Vec<Type>,
    row: Type,
}

/// Rewrites one type.
struct Restorer<'a> {
    definitions: &'a Map<TypeId, Definition>,
    /// The rows that the type's aliases stand for.
    rows: Map<u32, Type>,
    /// The aliases of the rows that have been written out.
    written: Set<u32>,
    /// The rows whose arguments are being rewritten. One that is its own argument is written out.
    open: Vec<usize>,
    has_names: bool,
}

impl<'a> Restorer<'a> {
    fn new(definitions: &'a Map<TypeId, Definition>, whole: &Type) -> Restorer<'a> {
        let (mut rows, mut has_names) = (Map::default(), false);
        for_each_part(whole, &mut |part| {
            if let TypeKind::Variant(row) = part.kind() {
                has_names |= row.name.is_some();
                row.alias.inspect(|&alias| _ = rows.entry(alias).or_insert_with(|| part.clone()));
            }
        });
        Restorer { definitions, rows, written: Set::default(), open: Vec::new(), has_names }
    }

    fn ty(&mut self, ty: &Type) -> Type {
        match ty.kind() {
            _ if !self.has_names => ty.clone(),
            TypeKind::VariantAlias(alias) if !self.written.contains(alias) => {
                self.rows.get(alias).cloned().map_or_else(|| ty.clone(), |row| self.ty(&row))
            }
            TypeKind::Variant(row) => self.named(ty, row).unwrap_or_else(|| {
                self.written.extend(row.alias);
                ty.map_children(|payload| self.ty(payload))
            }),
            _ => ty.map_children(|child| self.ty(child)),
        }
    }

    fn named(&mut self, ty: &Type, row: &Row) -> Option<Type> {
        let id = row.name.filter(|_| !self.open.contains(&ty.address()))?;
        let Definition { params, row: general } = self.definitions.get(&id)?;
        let mut found = Substitution::default();
        self.find_arguments(general, ty, params.len(), &mut found);
        if found.len() < params.len() {
            return None;
        }
        self.open.push(ty.address());
        let args = params.iter().map(|param| self.ty(&param.substitute(&found))).collect();
        self.open.pop();
        Some(Type::data(id, args))
    }

    /// As [`Type::match_instance`], but through the aliases of `instance`, and for `count` variables.
    fn find_arguments(
        &self,
        general: &Type,
        instance: &Type,
        count: usize,
        found: &mut Substitution,
    ) {
        match (general.kind(), instance.kind()) {
            _ if found.len() == count => {}
            (TypeKind::Var(var), _) => _ = found.entry(*var).or_insert_with(|| instance.clone()),
            (_, TypeKind::VariantAlias(alias)) => {
                self.rows.get(alias).inspect(|row| self.find_arguments(general, row, count, found));
            }
            _ => {
                let mut parts = Vec::new();
                instance.for_each_child(|part| parts.push(part.clone()));
                let mut parts = parts.iter();
                general.for_each_child(|own| {
                    parts.next().inspect(|part| self.find_arguments(own, part, count, found));
                });
            }
        }
    }
}
