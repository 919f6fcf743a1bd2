//! The declarations of types, exceptions and extension constructors.

use mortise_core::{
    CtorId, Origin, Scheme, Set, Span, Symbol, Type, TypeDef, TypeId, TypeKind, builtin,
};

use super::Translator;
use super::types::TypeScope;
use crate::annotate::{is_exact, mentions};
use crate::arrange::is_row_name;
use crate::names::{Kind, NameId, Space};
use crate::spelling;
use crate::syntax::{Constructor, Definition, Field, Payload, Shape, Ty, TypeDeclaration};

impl Translator<'_> {
    /// Declares mutually recursive types in the current module.
    pub(super) fn type_group(&mut self, group: &[TypeId]) -> Vec<TypeDeclaration> {
        for &id in group {
            let name = self.names.declare(Space::Type, self.tables[id].name, Kind::Unique);
            self.types.insert(id, name);
        }
        let declarations = group.iter().map(|&id| self.type_declaration(id)).collect();
        self.hide_repeated_labels(group);
        declarations
    }

    /// Which of two constructors or fields of one group a name means depends on where it is looked
    /// up. A third declaration hides both, so that every use says which type it means.
    fn hide_repeated_labels(&mut self, group: &[TypeId]) {
        let (tables, mut seen) = (self.tables, Set::default());
        for info in group.iter().map(|&id| &tables[id]) {
            let ctors = info.ctors().iter().map(|&ctor| (Space::Constructor, tables[ctor].name));
            for (space, text) in
                ctors.chain(info.fields().iter().map(|field| (Space::Field, field.name)))
            {
                if !seen.insert((space, text)) {
                    self.names.declare(space, text, Kind::Member);
                }
            }
        }
    }

    /// Assumes that the type's own name is declared, and declares its constructors and fields.
    pub(super) fn type_declaration(&mut self, id: TypeId) -> TypeDeclaration {
        let info = &self.tables[id];
        let scope = &mut TypeScope::named();
        let marks = self
            .declared_variances
            .get(&id)
            .into_iter()
            .flatten()
            .map(String::as_str)
            .chain(std::iter::repeat(""));
        let params = info
            .params
            .iter()
            .zip(marks)
            .map(|(&param, mark)| format!("{mark}{}", self.type_var(param, scope)))
            .collect();
        let shape = match &info.def {
            TypeDef::Variant(ctors) => Shape::Variant(
                ctors
                    .iter()
                    .map(|&ctor| self.constructor(ctor, self.tables[ctor].name, Kind::Member))
                    .collect(),
            ),
            TypeDef::Record(_) => {
                let own = Type::data(id, info.params.iter().copied().map(Type::var).collect());
                Shape::Record(self.record_fields(&own, true, scope))
            }
            TypeDef::Extensible => Shape::Extensible,
            TypeDef::Opaque | TypeDef::InlineRecord(..) | TypeDef::Alias(_) => Shape::Abstract,
        };
        let manifest = match &info.def {
            TypeDef::Alias(row) if is_row_name(self.tables, id) => Some(self.ty(row, scope)),
            _ => None,
        };
        TypeDeclaration {
            name: self.types[&id],
            params,
            manifest,
            private: false,
            unboxed: self.tables.unboxed.contains(&id),
            shape,
            doc: None,
        }
    }

    /// With `owns_rows`, each field quantifies its rows that are not exact.
    fn record_fields(
        &mut self,
        record: &Type,
        owns_rows: bool,
        scope: &mut TypeScope,
    ) -> Vec<Field> {
        let mut fields = Vec::new();
        for (index, field) in self.tables.fields(record).iter().enumerate() {
            let name = match record.as_data() {
                Some((id, _)) if !self.is_inline_record(record) => {
                    let name = self.names.declare(Space::Field, field.name, Kind::Member);
                    self.fields.insert((id, index), name);
                    name
                }
                _ => self.inline_field(field.name),
            };
            let ty = self.tables.field_type(record, index).unwrap_or_else(Type::any);
            let scheme = Scheme { params: field.scheme.params.clone(), ty };
            let ty = if owns_rows {
                self.field_scheme(
                    &scheme,
                    record.as_data().map_or(Span::NONE, |(id, _)| self.tables[id].span),
                    scope,
                )
            } else {
                self.scheme(&scheme, scope)
            };
            fields.push(Field { name, mutable: field.mutable, ty, doc: field.doc.clone() });
        }
        fields
    }

    /// The fields of an inline record are found by its type, and hide no others.
    pub(super) fn inline_field(&mut self, text: Symbol) -> NameId {
        self.names.fixed(spelling::identifier(Space::Field, text, self.dialect))
    }

    pub(super) fn constructor(&mut self, ctor: CtorId, text: Symbol, kind: Kind) -> Constructor {
        let info = &self.tables[ctor];
        // A row that is not exact has a variable, which only a result type can bind.
        let is_inexact = |ty: &Type| matches!(ty.kind(), TypeKind::Variant(row) if !is_exact(row));
        let generalised = info.is_generalised(self.tables)
            || info.args.iter().any(|arg| mentions(arg, &is_inexact));
        let scope = &mut TypeScope::named();
        if !generalised {
            self.tables[info.owner]
                .params
                .iter()
                .for_each(|&param| _ = self.type_var(param, scope));
        }
        let payload = match &info.args[..] {
            [record] if self.is_inline_record(record) => {
                let is_package = self.tables[info.owner].origin == Origin::Generated;
                Payload::Record(self.record_fields(record, is_package || !generalised, scope))
            }
            args => Payload::Tuple(self.tys(args, scope)),
        };
        let result = generalised.then(|| self.ty(&info.result, scope));
        let name = self.names.declare(Space::Constructor, text, kind);
        self.ctors.insert(ctor, name);
        Constructor { name, payload, result, doc: info.doc.clone() }
    }

    pub(super) fn extension(&mut self, ctor: CtorId, kind: Kind) -> Definition {
        let kind = if kind == Kind::Member { Kind::Unique } else { kind };
        Definition::Extension(
            self.extended_type(ctor),
            Box::new(self.constructor(ctor, self.tables[ctor].name, kind)),
        )
    }

    /// The type that `ctor` extends, at its parameters, unless it is `exn`.
    pub(super) fn extended_type(&mut self, ctor: CtorId) -> Option<Ty> {
        let owner = self.tables[ctor].owner;
        let params = self.tables[owner].params.iter().copied().map(Type::var).collect();
        (owner != builtin::EXN)
            .then(|| self.ty(&Type::data(owner, params), &mut TypeScope::named()))
    }
}
