//! Constructors and fields as expressions and patterns use them, derived from their declarations.

use std::rc::Rc;

use mortise_source::{Map, Span};
use mortise_syntax::ast;

use crate::Result;
use crate::checker::Checker;
use crate::decl::{
    Constructor, ConstructorArgs, ConstructorDecl, ConstructorKind, Field, TypeDecl, TypeKind,
    Variance,
};
use crate::env::{Entry, Namespace};
use crate::path::Path;
use crate::types::{Desc, Type};

/// What has been derived so far.
#[derive(Default)]
pub(crate) struct Constructors {
    ordinary: Map<(Path, u32), Rc<Constructor>>,
    extensions: Map<Path, Rc<Constructor>>,
    inline_records: Map<Path, Rc<TypeDecl>>,
}

/// The type that a constructor belongs to.
struct Owner<'a> {
    path: &'a Path,
    params: &'a [Type],
    private: bool,
}

impl Checker {
    /// Forgets what was derived from declarations, some of which have been replaced.
    pub fn clear_expansions(&mut self) {
        self.constructors = Constructors::default();
    }

    pub fn lookup_constructor(&mut self, name: &ast::Path) -> Result<Rc<Constructor>> {
        let found = self.find_path(
            Namespace::Constructor,
            &name.ident,
            name.span,
            Checker::constructor_of,
        )?;
        found.ok_or_else(|| self.unbound_path(Namespace::Constructor, name))
    }

    pub(crate) fn constructor_of(&mut self, entry: Entry) -> Option<Rc<Constructor>> {
        match entry.index {
            Some(index) => self.constructor_at(entry.path, index),
            None => self.extension_constructor(entry.path),
        }
    }

    pub(crate) fn field_of(&mut self, entry: Entry) -> Option<Field> {
        Some(Field {
            decl: self.type_decl(&entry.path)?,
            type_path: entry.path,
            index: entry.index?,
        })
    }

    /// All the constructors of a variant type, in order.
    pub fn constructors_of(&mut self, path: &Path) -> Vec<Rc<Constructor>> {
        (0..).map_while(|index| self.constructor_at(path.clone(), index)).collect()
    }

    pub fn constructor_at(&mut self, path: Path, index: u32) -> Option<Rc<Constructor>> {
        let key = (path, index);
        if let Some(known) = self.constructors.ordinary.get(&key) {
            return Some(known.clone());
        }
        let decl = self.type_decl(&key.0)?;
        let TypeKind::Variant(all) = &decl.kind else { return None };
        let owner = Owner { path: &key.0, params: &decl.params, private: decl.private };
        let kind = ConstructorKind::Ordinary { index, decl: decl.clone() };
        let constructor = self.describe(all.get(index as usize)?, &owner, kind);
        self.constructors.ordinary.insert(key, constructor.clone());
        Some(constructor)
    }

    pub fn extension_constructor(&mut self, path: Path) -> Option<Rc<Constructor>> {
        if let Some(known) = self.constructors.extensions.get(&path) {
            return Some(known.clone());
        }
        let decl = self.extension_decl(&path)?;
        let owner = Owner { path: &decl.type_path, params: &decl.params, private: decl.private };
        let constructor =
            self.describe(&decl.constructor, &owner, ConstructorKind::Extension(path.clone()));
        self.constructors.extensions.insert(path, constructor.clone());
        Some(constructor)
    }

    fn describe(
        &mut self,
        decl: &ConstructorDecl,
        owner: &Owner,
        kind: ConstructorKind,
    ) -> Rc<Constructor> {
        let plain = Desc::Constr(owner.path.clone(), owner.params.into());
        let result = decl.result.unwrap_or_else(|| self.generic_type(plain));
        let mut args = decl.args.types();
        let has_inline_record = matches!(decl.args, ConstructorArgs::Record(_));
        if has_inline_record {
            let path = match &kind {
                ConstructorKind::Ordinary { index, .. } => {
                    Path::InlineRecord(owner.path.clone().into(), *index)
                }
                ConstructorKind::Extension(path) => Path::ExtensionRecord(path.clone().into()),
            };
            let variables = self.types.variables(&args);
            args = vec![self.generic_type(Desc::Constr(path, variables.into()))];
        }
        let existentials = match decl.result {
            None => Vec::new(),
            Some(_) => {
                let universal = self.types.variables(&[result]);
                self.types
                    .variables(&args)
                    .into_iter()
                    .filter(|it| !universal.contains(it))
                    .collect()
            }
        };
        Rc::new(Constructor {
            name: decl.name,
            kind,
            type_path: owner.path.clone(),
            args,
            result,
            existentials,
            is_gadt: decl.result.is_some(),
            has_inline_record,
            private: owner.private,
        })
    }

    /// The record type in `C of { .. }`. Its parameters are the variables of its fields.
    pub fn inline_record_decl(&mut self, path: &Path) -> Option<Rc<TypeDecl>> {
        if let Some(known) = self.constructors.inline_records.get(path) {
            return Some(known.clone());
        }
        let (args, private) = match path {
            Path::InlineRecord(owner, index) => {
                let decl = self.type_decl(owner)?;
                let TypeKind::Variant(all) = &decl.kind else { return None };
                (all.get(*index as usize)?.args.clone(), decl.private)
            }
            Path::ExtensionRecord(owner) => self
                .extension_decl(owner)
                .map(|decl| (decl.constructor.args.clone(), decl.private))?,
            _ => return None,
        };
        let params = self.types.variables(&args.types());
        let ConstructorArgs::Record(fields) = args else { return None };
        let (kind, variance) = (TypeKind::Record(fields), vec![Variance::INVARIANT; params.len()]);
        let decl = Rc::new(TypeDecl {
            kind,
            variance,
            private,
            ..TypeDecl::abstract_type(params, Span::NONE)
        });
        self.constructors.inline_records.insert(path.clone(), decl.clone());
        Some(decl)
    }

    /// The types of the arguments of `constructor` at the type `expected`, unless its index rules
    /// that out. For use in [`Checker::tentatively`].
    pub fn assume_constructor(
        &mut self,
        constructor: &Constructor,
        expected: Type,
    ) -> Option<Vec<Type>> {
        let mut instantiation = self.instantiation();
        let (result, args) =
            (instantiation.copy(constructor.result), instantiation.copy_all(&constructor.args));
        self.assume_equal(result, expected).then_some(args)
    }

    /// The types of `field` and all its siblings, in a record of type `record`.
    pub fn field_types(&mut self, field: &Field, record: Type) -> Vec<Type> {
        let mut instantiation = self.instantiation();
        let params = instantiation.copy_all(&field.decl.params);
        let types = field.siblings().iter().map(|field| instantiation.open(field.ty).0).collect();
        let own = self.new_constr(field.type_path.clone(), &params);
        self.assume_equal(own, record);
        types
    }
}
