//! Which constructor or field a name means, when several types have one of that name.
//!
//! If the type is already known, it decides, even if the name is not in scope. Otherwise the
//! newest definition wins; for fields, the newest that has all those written together.

use std::rc::Rc;

use mortise_source::{Diagnostic, Span, Symbol};
use mortise_syntax::ast::{self, LongIdent};

use crate::Result;
use crate::checker::Checker;
use crate::decl::{Constructor, Field, TypeDecl, TypeKind};
use crate::env::Namespace;
use crate::modules::type_error;
use crate::path::Path;
use crate::types::{Desc, Type};

/// Whether the fields written together are all of the record's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Completeness {
    All,
    Some,
}

impl Field {
    /// This field and its siblings, in order.
    pub(super) fn all(&self) -> impl Iterator<Item = Field> {
        (0..self.siblings().len() as u32).map(|index| Field { index, ..self.clone() })
    }
}

impl Checker {
    /// The type that `path` re-exports, or itself.
    fn original_type(&mut self, path: &Path) -> Path {
        let manifest = self.type_decl(path).and_then(|decl| decl.manifest);
        match manifest.map(|ty| self.types.desc(ty).clone()) {
            Some(Desc::Constr(earlier, _)) => self.original_type(&earlier),
            _ => self.normalize_type_path(path),
        }
    }

    pub(super) fn same_declaration(&mut self, left: &Path, right: &Path) -> bool {
        left == right || self.original_type(left) == self.original_type(right)
    }

    pub(super) fn choose_constructor(
        &mut self,
        name: &ast::Path,
        expected: Type,
    ) -> Result<Rc<Constructor>> {
        let is_variant = |(_, decl): &(Path, Rc<TypeDecl>)| {
            matches!(decl.kind, TypeKind::Variant(_) | TypeKind::Open)
        };
        let Some((path, decl)) = self.concrete_declaration(expected).filter(is_variant) else {
            return self.lookup_constructor(name);
        };
        let in_scope =
            self.find_path(Namespace::Constructor, &name.ident, name.span, |checker, entry| {
                checker
                    .constructor_of(entry)
                    .filter(|found| checker.same_declaration(&found.type_path, &path))
            })?;
        if let Some(found) = in_scope {
            return Ok(found);
        }
        let (TypeKind::Variant(all), LongIdent::Name(wanted)) = (&decl.kind, &name.ident) else {
            return self.lookup_constructor(name);
        };
        let index = all.iter().position(|constructor| constructor.name == *wanted);
        if let Some(found) = index.and_then(|index| self.constructor_at(path, index as u32)) {
            return Ok(found);
        }
        // A constructor of another type is reported as a clash between the two types.
        self.lookup_constructor(name).map_err(|error| {
            self.not_in_type(error, *wanted, expected, all.iter().map(|it| it.name))
        })
    }

    fn not_in_type(
        &self,
        error: Diagnostic,
        wanted: Symbol,
        ty: Type,
        members: impl Iterator<Item = Symbol>,
    ) -> Diagnostic {
        error
            .note(format!("the type here is `{}`, which has no `{wanted}`", self.show(ty)))
            .suggest(&wanted, members.map(Symbol::as_str))
    }

    /// The fields that are written together, in the order of their declaration. The first of
    /// `hints` that is a record type decides.
    pub(super) fn choose_fields<'a, T>(
        &mut self,
        written: &'a [(ast::Path, T)],
        hints: &[Type],
        completeness: Completeness,
    ) -> Result<Vec<(Field, &'a T)>> {
        let names: Vec<Symbol> = written.iter().map(|(name, _)| name.ident.last()).collect();
        // One qualified field says where to find them all.
        let module = written.iter().find_map(|(name, _)| match &name.ident {
            LongIdent::Dot(module, _) => Some(module),
            _ => None,
        });
        let mut chosen: Vec<(Field, &T, Span)> = Vec::with_capacity(written.len());
        for (name, content) in written {
            let field = match (module, &name.ident) {
                (Some(module), LongIdent::Name(last)) => {
                    let qualified = ast::Path { ident: module.clone().dot(*last), span: name.span };
                    self.choose_field(&qualified, hints, &names, completeness)?
                }
                _ => self.choose_field(name, hints, &names, completeness)?,
            };
            if let Some((first, ..)) = chosen
                .first()
                .filter(|(first, ..)| !self.same_declaration(&first.type_path, &field.type_path))
            {
                let (own, other, others) =
                    (&field.type_path, first.declaration().name, &first.type_path);
                return Err(type_error(
                    name.span,
                    format!(
                        "the field `{name}` belongs to `{own}`, but `{other}` belongs to `{others}`"
                    ),
                ));
            }
            chosen.push((field, content, name.span));
        }
        chosen.sort_by_key(|(field, ..)| field.index);
        if let Some(pair) = chosen.windows(2).find(|pair| pair[0].0.index == pair[1].0.index) {
            return Err(type_error(
                pair[1].2,
                format!("the field `{}` is written twice", pair[1].0.declaration().name),
            ));
        }
        Ok(chosen.into_iter().map(|(field, content, _)| (field, content)).collect())
    }

    pub(super) fn choose_field(
        &mut self,
        name: &ast::Path,
        hints: &[Type],
        together: &[Symbol],
        completeness: Completeness,
    ) -> Result<Field> {
        let find = |checker: &mut Checker, accept: &mut dyn FnMut(&mut Checker, &Field) -> bool| {
            checker.find_path(Namespace::Field, &name.ident, name.span, |checker, entry| {
                checker.field_of(entry).filter(|field| accept(checker, field))
            })
        };
        let known = hints.iter().find_map(|&ty| {
            let (path, decl) = self.concrete_declaration(ty)?;
            matches!(decl.kind, TypeKind::Record(_))
                .then_some((ty, Field { type_path: path, decl, index: 0 }))
        });
        if let Some((_, first)) = &known {
            if let Some(field) = find(self, &mut |checker, it| {
                checker.same_declaration(&it.type_path, &first.type_path)
            })? {
                return Ok(field);
            }
            let index =
                first.siblings().iter().position(|field| name.ident == LongIdent::Name(field.name));
            if let Some(index) = index {
                return Ok(Field { index: index as u32, ..first.clone() });
            }
        }
        let mut candidates = Vec::new();
        find(self, &mut |_, field| {
            candidates.push(field.clone());
            together.len() == 1 && completeness == Completeness::Some
        })?;
        let has_all = |field: &Field| {
            together.iter().all(|name| field.siblings().iter().any(|it| it.name == *name))
        };
        let is_whole = |field: &Field| {
            completeness == Completeness::Some || field.siblings().len() == together.len()
        };
        let best = match candidates.len() {
            0 | 1 => None,
            _ => (candidates.iter().position(|it| is_whole(it) && has_all(it)))
                .or_else(|| candidates.iter().position(has_all)),
        };
        candidates.into_iter().nth(best.unwrap_or(0)).ok_or_else(|| {
            let error = self.unbound_path(Namespace::Field, name);
            match &known {
                Some((ty, first)) => self.not_in_type(
                    error,
                    name.ident.last(),
                    *ty,
                    first.siblings().iter().map(|it| it.name),
                ),
                None => error,
            }
        })
    }
}
