//! Type expressions.
//!
//! An annotation may say less than Core knows, but never more: a variable that is not locally
//! abstract is `_`, and a row that is not exact stays free to grow or shrink.

use mortise_core::{
    Label, Map, Row, Scheme, Set, Span, Symbol, TyVar, Type, TypeId, TypeKind, builtin,
};

use super::Translator;
use super::support::Support;
use crate::annotate::{for_each_part, is_exact, mentions};
use crate::names::{Kind, NameId, Space};
use crate::syntax::{Path, Ty};
use crate::{Dialect, spelling};

/// The parts of an annotation after this many are left to inference.
const ANNOTATION_SIZE: usize = 2_000;

/// The names of the variables and rows of one annotation or declaration.
pub struct TypeScope {
    /// The variables in order of appearance, if they are named rather than inferred.
    named: Option<Vec<TyVar>>,
    rows: Map<u32, String>,
    /// The rows that are mentioned again, and so need a name.
    repeated: Set<u32>,
    size: usize,
}

impl TypeScope {
    pub fn named() -> TypeScope {
        TypeScope { named: Some(Vec::new()), ..TypeScope::inferred() }
    }

    pub fn inferred() -> TypeScope {
        TypeScope { named: None, rows: Map::default(), repeated: Set::default(), size: 0 }
    }
}

impl Translator<'_> {
    pub(super) fn annotation(&mut self, ty: &Type) -> Ty {
        self.ty(ty, &mut TypeScope::inferred())
    }

    pub(super) fn scheme(&mut self, scheme: &Scheme, scope: &mut TypeScope) -> Ty {
        let params: Vec<String> =
            scheme.params.iter().map(|&param| self.type_var(param, scope)).collect();
        let body = self.ty(&scheme.ty, scope);
        if params.is_empty() { body } else { Ty::Forall(params, Box::new(body)) }
    }

    /// The type of a field. Core has no row variables, so those of its open rows are added.
    pub(super) fn field_scheme(
        &mut self,
        scheme: &Scheme,
        span: Span,
        scope: &mut TypeScope,
    ) -> Ty {
        let is_private = |part: &Type| matches!(part.kind(), TypeKind::Variant(row) if !is_exact(row) && row.alias.is_none());
        if self.dialect != Dialect::Core && mentions(&scheme.ty, &is_private) {
            let message =
                "a private row type in a record or a first-class module cannot be printed"
                    .to_owned();
            self.unsupported(span, message, "make the type abstract, or list all its tags");
        }
        let mut open = Vec::new();
        for_each_part(&scheme.ty, &mut |part| match part.kind() {
            TypeKind::Variant(row) if !is_exact(row) => {
                open.extend(row.alias.filter(|it| !open.contains(it)))
            }
            _ => {}
        });
        scope.repeated.extend(&open);
        let (mut params, body) = match self.scheme(scheme, scope) {
            Ty::Forall(params, body) => (params, body),
            body => (Vec::new(), Box::new(body)),
        };
        params.extend(open.iter().filter_map(|alias| scope.rows.remove(alias)));
        if params.is_empty() { *body } else { Ty::Forall(params, body) }
    }

    /// Runs `inside` with a locally abstract type for each of `params`.
    pub(super) fn with_abstract_types<T>(
        &mut self,
        params: &[TyVar],
        inside: impl FnOnce(&mut Self, Vec<NameId>) -> T,
    ) -> T {
        let result = self.scoped(|this| {
            let names = this.declare_abstract_types(params);
            inside(this, names)
        });
        params.iter().for_each(|param| _ = self.abstract_types.remove(param));
        result
    }

    pub(super) fn declare_abstract_types(&mut self, params: &[TyVar]) -> Vec<NameId> {
        let mut letters = (0..).map(|index| Symbol::new(&spelling::letter(index)));
        let mut names = Vec::new();
        for &param in params {
            let free = letters.find(|&letter| self.names.meaning(Space::Type, letter).is_none());
            names.extend(free.map(|letter| self.names.declare(Space::Type, letter, Kind::Local)));
            self.abstract_types.extend(names.last().map(|&name| (param, name)));
        }
        names
    }

    /// `_ t` or `t`: one underscore stands for any number of arguments.
    pub(super) fn with_any_arguments(path: Path, count: usize) -> Ty {
        Ty::Named(path, vec![Ty::Text("_".to_owned()); count.min(1)])
    }

    pub(super) fn type_var(&self, var: TyVar, scope: &mut TypeScope) -> String {
        if self.dialect == Dialect::Core {
            let name = self.tables.type_var_names[var.0 as usize].map_or("t", Symbol::as_str);
            return format!("'{name}/{}", var.0);
        }
        let Some(named) = &mut scope.named else { return "_".to_owned() };
        let index = named.iter().position(|&other| other == var).unwrap_or_else(|| {
            named.push(var);
            named.len() - 1
        });
        format!("'{}", spelling::letter(index))
    }

    pub(super) fn type_path(&mut self, id: TypeId) -> Path {
        let info = &self.tables[id];
        match (self.types.get(&id), self.dialect, id) {
            (Some(&name), ..) => self.names.refer(name),
            _ if let Some(path) = self.later_types.get(&id) => path.clone(),
            (_, Dialect::OCaml, builtin::DEST) => self.support_path(Support::Dest, "t"),
            (_, Dialect::OCaml, builtin::EXPR) => self.support_path(Support::Code, "t"),
            _ => {
                // The predefined types are not members of `Stdlib`, so nothing may hide them.
                if builtin::is_type(id) {
                    self.names.clear(Space::Type, info.name);
                }
                self.outside(Space::Type, &info.path, info.name)
            }
        }
    }

    pub(super) fn tys(&mut self, types: &[Type], scope: &mut TypeScope) -> Vec<Ty> {
        types.iter().map(|ty| self.ty(ty, scope)).collect()
    }

    pub(super) fn ty(&mut self, ty: &Type, scope: &mut TypeScope) -> Ty {
        let mut open = Set::default();
        for_each_part(ty, &mut |part| match part.kind() {
            TypeKind::VariantAlias(alias) => _ = scope.repeated.insert(*alias),
            TypeKind::Variant(row) if !is_exact(row) => {
                scope.repeated.extend(row.alias.filter(|&alias| !open.insert(alias)));
            }
            _ => {}
        });
        self.part(ty, scope)
    }

    fn parts(&mut self, types: &[Type], scope: &mut TypeScope) -> Vec<Ty> {
        types.iter().map(|ty| self.part(ty, scope)).collect()
    }

    fn part(&mut self, ty: &Type, scope: &mut TypeScope) -> Ty {
        let unknown = || Ty::Text("_".to_owned());
        scope.size += 1;
        match ty.kind() {
            _ if scope.size > ANNOTATION_SIZE && scope.named.is_none() => unknown(),
            TypeKind::Var(var) => match self.abstract_types.get(var) {
                Some(&name) => Ty::Named(self.names.refer(name), Vec::new()),
                None => Ty::Text(self.type_var(*var, scope)),
            },
            TypeKind::Data(..) if self.is_inline_record(ty) && self.dialect != Dialect::Core => {
                unknown()
            }
            _ if let Some((module, name, args)) = self.library_abbreviation(ty) => Ty::Named(
                self.outside(Space::Type, module.as_slice(), name.into()),
                self.parts(&args, scope),
            ),
            TypeKind::Data(id, args) => Ty::Named(self.type_path(*id), self.parts(args, scope)),
            TypeKind::Tuple(parts) => Ty::Tuple(self.parts(parts, scope)),
            TypeKind::Arrow(arrow) => {
                let param = match (arrow.label, arrow.param.as_data()) {
                    (Label::Optional(_), Some((builtin::OPTION, [content]))) => content,
                    _ => &arrow.param,
                };
                let sign = if arrow.linear && self.dialect != Dialect::OCaml { "-o" } else { "->" };
                Ty::Arrow(
                    arrow.label,
                    sign,
                    Box::new([self.part(param, scope), self.part(&arrow.result, scope)]),
                )
            }
            TypeKind::Variant(row) => self.row(ty, row, scope),
            TypeKind::VariantAlias(alias) => {
                scope.rows.get(alias).cloned().map_or_else(unknown, Ty::Text)
            }
            TypeKind::Any if self.dialect == Dialect::Core => Ty::Text("%any".to_owned()),
            TypeKind::Any => Ty::Named(self.support_path(Support::Unchecked, "any"), Vec::new()),
        }
    }

    /// The module, name and arguments by which the standard library abbreviates `ty`.
    fn library_abbreviation(&self, ty: &Type) -> Option<(Option<Symbol>, &'static str, Vec<Type>)> {
        let arguments = |ty: &Type, module: &str, name: &str| {
            let (id, args) = ty.as_data().filter(|_| self.dialect != Dialect::Core)?;
            let info = &self.tables[id];
            let is_named = info.origin.is_library()
                && info.name == name
                && info.path.first().is_some_and(|unit| *unit == module);
            is_named.then(|| args.to_vec())
        };
        if let Some(arrow) = ty.as_arrow() {
            let is_thunk =
                arrow.label == Label::None && !arrow.linear && arrow.param.is(builtin::UNIT);
            let args = arguments(&arrow.result, "Seq", "node").filter(|_| is_thunk)?;
            return Some((Some("Seq".into()), "t", args));
        }
        let mut args = arguments(ty, "CamlinternalFormatBasics", "format6")?;
        if args[2] == args[3] && args[3] == args[4] {
            args.drain(3..if args[4] == args[5] { 6 } else { 5 });
        }
        let name = match args.len() {
            3 => "format",
            4 => "format4",
            _ => "format6",
        };
        Some((None, name, args))
    }

    /// A row's name belongs to the whole top-level item, so an annotation gives one only to a row
    /// that could never be generalised.
    fn row(&mut self, ty: &Type, row: &Row, scope: &mut TypeScope) -> Ty {
        if let Some(name) =
            row.alias.and_then(|alias| scope.rows.get(&alias)).filter(|_| !is_exact(row))
        {
            return Ty::Text(name.clone());
        }
        let varies = |part: &Type| match part.kind() {
            TypeKind::Variant(row) => !is_exact(row),
            kind => matches!(kind, TypeKind::Var(_)),
        };
        let alias = row
            .alias
            .filter(|alias| {
                scope.repeated.contains(alias) && (scope.named.is_some() || !mentions(ty, &varies))
            })
            .map(|alias| {
                let name = if let Some(named) =
                    scope.named.as_mut().filter(|_| self.dialect != Dialect::Core)
                {
                    // It takes a letter, as a variable that nothing else mentions.
                    named.push(TyVar(u32::MAX));
                    format!("'{}", spelling::letter(named.len() - 1))
                } else {
                    self.named_rows += 1;
                    format!("'row{}", self.named_rows)
                };
                scope.rows.insert(alias, name.clone());
                name
            });
        let mut tags = Vec::new();
        for tag in &row.tags {
            tags.push((tag.name, tag.payload.as_ref().map(|payload| self.part(payload, scope))));
        }
        let required = || row.tags.iter().filter(|tag| tag.required).map(|tag| tag.name).collect();
        let variant = match (row.open, is_exact(row)) {
            (true, _) => {
                let mut required = row.tags.iter().map(|tag| tag.required);
                tags.retain(|_| required.next() == Some(true));
                Ty::Variant("[>", tags, Vec::new())
            }
            (_, true) => Ty::Variant("[", tags, Vec::new()),
            _ => Ty::Variant("[<", tags, required()),
        };
        match alias {
            Some(name) => Ty::Alias(Box::new(variant), name),
            None => variant,
        }
    }
}
