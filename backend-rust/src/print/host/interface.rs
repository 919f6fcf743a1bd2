//! The types that a library shows its host, and how each ML type is written there.

use std::collections::BTreeMap;

use mortise_core::graph::Graph;
use mortise_core::{
    CtorId, Export, ExportKind, Map, Set, Span, Tables, TyVar, Type, TypeDef, TypeId, TypeKind,
    builtin, substitution,
};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::analysis::layout::Layout;
use crate::analysis::parameters::contents;
use crate::print::Context;
use crate::print::code::{angled, ident};
use crate::print::names::{Item, Names};
use crate::print::spelling::snake_case;
use crate::unit::Unit;

/// The widest tuple that the runtime converts.
pub const WIDEST_TUPLE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A struct or an enum of the host's, converted whole.
    Data,
    /// A handle on the ML value. If it `shows_fields`, it has a method for each.
    Handle { shows_fields: bool },
    /// Another name for a type.
    Alias,
    /// The standard library's `result`.
    Result,
}

pub struct Interface<'a> {
    /// As the source has them, with `bytes` and rows.
    pub tables: &'a Tables,
    layout: &'a Layout,
    tags_type: TypeId,
    pub names: Names,
    pub forms: BTreeMap<TypeId, Form>,
    pub exports: Map<TypeId, &'a Export>,
    /// For each type, a number that it shares with those that it holds and is held by.
    cycles: Vec<usize>,
}

/// A place in the interface.
#[derive(Clone, Copy)]
pub struct HostSite<'a> {
    pub module: usize,
    pub generics: &'a [(TyVar, Ident)],
    /// The type being declared, whose recursive parts need a `Box`.
    pub owner: Option<TypeId>,
    pub span: Span,
}

impl<'a> Interface<'a> {
    pub fn new(unit: &'a Unit, tables: &'a Tables, layout: &'a Layout) -> Interface<'a> {
        let is_reserved = |name: &str| matches!(name, "Exception" | "Element" | "Foreign");
        let mut interface = Interface {
            tables,
            layout,
            tags_type: unit.tags_type,
            names: Names::new(is_reserved),
            forms: BTreeMap::new(),
            exports: Map::default(),
            cycles: Vec::new(),
        };
        let mut pending: Vec<Type> = Vec::new();
        for export in &unit.exports {
            match &export.kind {
                ExportKind::Type { id, hidden }
                    if !interface.exports.contains_key(id) && !builtin::is_type(*id) =>
                {
                    interface.exports.insert(*id, export);
                    interface.add(unit, *id, Some((export, *hidden)), &mut pending);
                }
                ExportKind::Type { .. } => {}
                ExportKind::Value { var, scheme } => {
                    interface.names.add(Item::Var(*var), &export.path, snake_case(&export.name));
                    pending.push(scheme.ty.clone());
                }
                ExportKind::Extension(ctor) => pending.extend(interface.arguments(*ctor).cloned()),
            }
        }
        while let Some(ty) = pending.pop() {
            if let Some(id) = interface.head(&ty).filter(|id| !interface.forms.contains_key(id)) {
                interface.add(unit, id, None, &mut pending);
            }
            interface.for_each_part(&ty, |part| pending.push(part.clone()));
        }
        let mut holds = Graph::with_nodes(tables.types.len());
        for (&id, _) in
            interface.forms.iter().filter(|(_, form)| matches!(form, Form::Data | Form::Alias))
        {
            interface.members(id).for_each(|ty| interface.add_held(ty, id, &mut holds));
        }
        interface.cycles = holds.components().of;
        interface
    }

    /// The type of the interface that stands for `ty`, unless Rust has one.
    fn head(&self, ty: &Type) -> Option<TypeId> {
        match ty.kind() {
            TypeKind::Data(
                id @ (builtin::REF | builtin::LAZY | builtin::DEST | builtin::UR),
                _,
            ) => Some(*id),
            TypeKind::Data(id, _) if !builtin::is_type(*id) => Some(*id),
            TypeKind::Variant(_) | TypeKind::VariantAlias(_) => Some(self.tags_type),
            _ => None,
        }
    }

    fn for_each_part(&self, ty: &Type, visit: impl FnMut(&Type)) {
        if !matches!(ty.kind(), TypeKind::Variant(_)) {
            self.layout.parameters.for_each_part(ty, visit);
        }
    }

    fn add(
        &mut self,
        unit: &Unit,
        id: TypeId,
        export: Option<(&Export, bool)>,
        pending: &mut Vec<Type>,
    ) {
        let info = &self.tables[id];
        let is_public =
            export.is_some_and(|(_, hidden)| !hidden) || matches!(id, builtin::REF | builtin::UR);
        let is_regular = |id: TypeId| {
            let is_plain = |&ctor: &CtorId| !self.tables[ctor].is_generalised(self.tables);
            self.tables[id].ctors().iter().all(is_plain)
                && !contents(&unit.tables, id).any(|ty| is_erased(self.layout, ty))
        };
        let records = || info.ctors().iter().filter_map(|&ctor| self.inline_record(ctor));
        let is_fixed = |id: TypeId| !self.tables[id].fields().iter().any(|field| field.mutable);
        let form = match info.def {
            TypeDef::Variant(_) if info.origin.is_library() && info.name == "result" => {
                Form::Result
            }
            TypeDef::Alias(_) if is_public => Form::Alias,
            TypeDef::Variant(_)
                if is_public
                    && is_regular(id)
                    && records().all(|id| is_regular(id) && is_fixed(id)) =>
            {
                Form::Data
            }
            TypeDef::Record(_) if is_public && is_regular(id) => {
                if is_fixed(id) {
                    Form::Data
                } else {
                    Form::Handle { shows_fields: true }
                }
            }
            _ => Form::Handle { shows_fields: false },
        };
        self.forms.insert(id, form);
        if !matches!(form, Form::Handle { shows_fields: false }) {
            pending.extend(self.members(id).cloned());
        }
        if form != Form::Result {
            let (path, name) =
                export.map_or((&info.path, info.name), |(export, _)| (&export.path, export.name));
            self.names.add_type(self.tables, id, path, name);
        }
        for ctor in info.ctors().iter().filter(|_| form == Form::Data) {
            self.inline_record(*ctor)
                .into_iter()
                .for_each(|record| self.names.add_members(self.tables, record));
        }
    }

    pub fn inline_record(&self, ctor: CtorId) -> Option<TypeId> {
        let (id, _) = self.tables[ctor].args.first()?.as_data()?;
        matches!(self.tables[id].def, TypeDef::InlineRecord(..)).then_some(id)
    }

    /// A constructor's arguments, or the fields of its inline record.
    pub fn arguments(&self, ctor: CtorId) -> impl Iterator<Item = &'a Type> + use<'a> {
        let (tables, record) = (self.tables, self.inline_record(ctor));
        let fields = record.into_iter().flat_map(|id| contents(tables, id));
        fields.chain(tables[ctor].args.iter().filter(move |_| record.is_none()))
    }

    fn members(&self, id: TypeId) -> impl Iterator<Item = &'a Type> + use<'a> {
        let ctors = self.tables[id].ctors();
        let mut members: Vec<&Type> = ctors.iter().flat_map(|&ctor| self.arguments(ctor)).collect();
        members.extend(contents(self.tables, id).filter(|_| ctors.is_empty()));
        members.into_iter()
    }

    fn add_held(&self, ty: &Type, holder: TypeId, holds: &mut Graph) {
        if ty.as_arrow().is_none() && !ty.is(builtin::LIST) && !ty.is(builtin::ARRAY) {
            self.head(ty)
                .into_iter()
                .for_each(|id| holds.add_edge(holder.0 as usize, id.0 as usize));
            self.for_each_part(ty, |part| self.add_held(part, holder, holds));
        }
    }

    /// `ty` without the aliases that the host can see through.
    pub fn unaliased(&self, ty: &Type) -> Type {
        match ty.as_data() {
            Some((id, args))
                if let (Some(Form::Alias), TypeDef::Alias(other)) =
                    (self.forms.get(&id), &self.tables[id].def) =>
            {
                self.unaliased(&other.substitute(&substitution(&self.tables[id].params, args)))
            }
            _ => ty.clone(),
        }
    }

    /// The type that the compiled code has for `ty`.
    pub fn compiled(&self, ty: &Type) -> Type {
        match ty.kind() {
            TypeKind::Data(id, args) if let TypeDef::Alias(other) = &self.tables[*id].def => {
                self.compiled(&other.substitute(&substitution(&self.tables[*id].params, args)))
            }
            TypeKind::Variant(_) | TypeKind::VariantAlias(_) => {
                Type::data(self.tags_type, Vec::new())
            }
            _ => ty.map_children(|child| self.compiled(child)),
        }
    }

    /// Whether values of `ty` hold no closure and no handle, so that they can be shown and compared.
    pub fn is_plain(&self, ty: &Type, seen: &mut Set<TypeId>) -> bool {
        let mut plain = match self.head(ty) {
            Some(id) if !seen.insert(id) => true,
            Some(id) => {
                !matches!(self.forms[&id], Form::Handle { .. })
                    && self.members(id).all(|ty| self.is_plain(ty, seen))
            }
            None => ty.as_arrow().is_none() && !ty.is(builtin::EXN),
        };
        self.for_each_part(ty, |part| plain = plain && self.is_plain(part, seen));
        plain
    }

    /// Whether `Element` chooses this ML type for its Rust type.
    fn is_element(&self, ty: &Type) -> bool {
        let ty = self.unaliased(ty);
        let mut fine = match ty.as_data() {
            Some((
                builtin::ARRAY
                | builtin::BYTES
                | builtin::INT64
                | builtin::NATIVEINT
                | builtin::EXN,
                _,
            )) => false,
            Some((id, _)) => self.forms.get(&id) != Some(&Form::Result),
            None => ty.as_arrow().is_none(),
        };
        self.for_each_part(&ty, |part| fine = fine && self.is_element(part));
        fine
    }

    /// A type of Rust's prelude, by its full path if the interface has another of that name.
    pub fn standard(&self, module: &str, name: &str) -> TokenStream {
        let (is_hidden, module, name) = (self.names.is_type_name(name), ident(module), ident(name));
        if is_hidden { quote!(std::#module::#name) } else { quote!(#name) }
    }

    /// The Rust type that the host uses for `ty`.
    pub fn ty(&self, cx: &Context, site: HostSite, ty: &Type) -> TokenStream {
        let apart = HostSite { owner: None, ..site };
        let refuse = |what: &str| {
            cx.refuse(
                site.span,
                format!("a Rust interface cannot hold {what}"),
                "hide it behind an abstract type, or leave it out of the interface",
            );
            quote!(())
        };
        let (id, args) = match ty.kind() {
            TypeKind::Var(var) => {
                return site
                    .generics
                    .iter()
                    .find(|(other, _)| other == var)
                    .map_or(quote!(()), |(_, name)| quote!(#name));
            }
            TypeKind::Tuple(parts) if parts.len() > WIDEST_TUPLE => {
                return refuse("a tuple of more than six components");
            }
            TypeKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.ty(cx, site, part));
                return quote!((#(#parts),*));
            }
            TypeKind::Arrow(arrow) => {
                let (param, result) = (
                    self.ty(cx, apart, &arrow.param),
                    self.outcome(self.ty(cx, apart, &arrow.result)),
                );
                return quote!(std::rc::Rc<dyn Fn(#param) -> #result>);
            }
            TypeKind::Any => return refuse("a type that Core cannot name"),
            TypeKind::Data(id, args) => (*id, &args[..]),
            TypeKind::Variant(_) | TypeKind::VariantAlias(_) => (self.tags_type, &[][..]),
        };
        let args: Vec<&Type> = self.layout.parameters.kept(id, args).collect();
        let is_recursive = site
            .owner
            .is_some_and(|owner| self.cycles[owner.0 as usize] == self.cycles[id.0 as usize]);
        let (name, site_of_args) = match id {
            builtin::UNIT | builtin::EXPR => return quote!(()),
            builtin::BOOL => return quote!(bool),
            builtin::CHAR => return quote!(u8),
            builtin::FLOAT => return quote!(f64),
            builtin::INT32 => return quote!(i32),
            builtin::INT | builtin::INT64 | builtin::NATIVEINT => return quote!(i64),
            builtin::EXN => return quote!(Exception),
            builtin::STRING => return self.standard("string", "String"),
            builtin::BYTES => return self.ty(cx, apart, &Type::list(Type::char())),
            builtin::LIST | builtin::ARRAY => (self.standard("vec", "Vec"), apart),
            builtin::OPTION => (self.standard("option", "Option"), site),
            _ if self.forms[&id] == Form::Result => (self.standard("result", "Result"), site),
            _ if self.forms[&id] != Form::Alias && !args.iter().all(|arg| self.is_element(arg)) => {
                return refuse(
                    "a generic type at an array, `bytes`, `int64`, `result`, exception or function",
                );
            }
            _ => (
                self.names.path(Item::Type(id), site.module),
                if is_recursive { apart } else { site },
            ),
        };
        let args =
            angled(&args.iter().map(|arg| self.ty(cx, site_of_args, arg)).collect::<Vec<_>>());
        let boxed = self.standard("boxed", "Box");
        if is_recursive { quote!(#boxed<#name #args>) } else { quote!(#name #args) }
    }

    /// `Result<ty, Exception>`.
    pub fn outcome(&self, ty: TokenStream) -> TokenStream {
        let result = self.standard("result", "Result");
        quote!(#result<#ty, Exception>)
    }

    /// Names for type parameters, which hide no type of the interface.
    pub fn generics(&self, vars: impl IntoIterator<Item = TyVar>) -> Vec<(TyVar, Ident)> {
        let is_barred = |name: &str| {
            self.names.is_type_name(name)
                || matches!(
                    name,
                    "Exception"
                        | "Element"
                        | "Foreign"
                        | "Result"
                        | "Option"
                        | "Vec"
                        | "String"
                        | "Box"
                        | "Fn"
                )
        };
        crate::print::types::name_generics(self.tables, vars, is_barred)
    }
}

/// Whether erasure has left an `Any` in `ty`.
pub fn is_erased(layout: &Layout, ty: &Type) -> bool {
    let mut found = matches!(ty.kind(), TypeKind::Any);
    layout.parameters.for_each_part(ty, |part| found = found || is_erased(layout, part));
    found
}
