//! Declared types. A variant or a record enters Core's tables when it is first mentioned, once for
//! each instance of the functor around it, and is defined when its parts are first needed.
//!
//! Core's types are global, so one that mentions a type of an enclosing function takes that type
//! as a further parameter.

use std::collections::BTreeMap;
use std::rc::Rc;

use mortise_core::{
    CtorId, CtorInfo, CtorKind, Field, Map, Scheme, Set, Substitution, TyVar, Type, TypeDef,
    TypeId, TypeInfo, builtin,
};
use mortise_typing::decl::{ConstructorArgs, ConstructorDecl, FieldDecl, TypeDecl, TypeKind};
use mortise_typing::env::Namespace;
use mortise_typing::{Desc, Ident, Path};

use super::{Argument, Declared, Site, TypeEntry, occurring, variables_of};
use crate::env::{Binding, FrameId, Identity, TypeRef};
use crate::{Elaborator, Inferred};

#[derive(Default)]
pub(crate) struct Nominals {
    ids: Map<(Ident, Identity), TypeId>,
    declarations: Map<TypeId, Ident>,
    /// While recursive modules are read, their frame and the type variables around them.
    pub recursive: Option<(FrameId, Vec<TyVar>)>,
    undefined: BTreeMap<TypeId, TypeRef>,
    /// The variables made for existential types, until a pattern binds them.
    pub unclaimed: Set<TyVar>,
    /// The abbreviations of rows, and those still to be defined with their numbers of parameters.
    pub(super) row_names: Map<(Ident, Identity), TypeId>,
    pub(super) undefined_rows: Vec<(TypeId, TypeRef, usize)>,
    row_aliases: Map<Inferred, u32>,
    aliases: u32,
}

impl Nominals {
    /// Whether two types come from one declaration, in two instances of a functor.
    pub fn are_twins(&self, left: TypeId, right: TypeId) -> bool {
        let declaration = |id| self.declarations.get(&id);
        left != right && declaration(left).is_some() && declaration(left) == declaration(right)
    }

    pub(super) fn new_alias(&mut self) -> u32 {
        self.aliases += 1;
        self.aliases
    }

    pub(super) fn alias_of_row(&mut self, row_variable: Inferred) -> u32 {
        let fresh = self.new_alias();
        *self.row_aliases.entry(row_variable).or_insert(fresh)
    }
}

/// What the parts of a declaration are read with.
pub(crate) struct Owner {
    id: TypeId,
    site: Site,
    /// From the variables of enclosing functions to the parameters that stand for them.
    lifted: Substitution,
}

impl Elaborator<'_> {
    pub(crate) fn bind_builtin_types(&mut self) {
        for (_, ident) in self.checker.builtins.types.clone() {
            let position = builtin::TYPE_NAMES.iter().position(|name| ident.name == *name);
            let entry = position
                .map_or(TypeEntry::Fixed(Type::any()), |at| TypeEntry::Data(TypeId(at as u32)));
            let entry = self.env.add_type(entry);
            self.bind(ident, Binding::Type(entry));
        }
    }

    /// Binds types that may mention each other.
    pub(crate) fn declare_types(&mut self, group: &[(Ident, Rc<TypeDecl>)]) -> Vec<TypeRef> {
        let captured =
            if self.open.type_vars.is_empty() { Vec::new() } else { self.captured_by(group) };
        let declare = |(ident, decl): &(Ident, Rc<TypeDecl>)| {
            let entry = self.env.add_type(TypeEntry::Declared(Box::new(Declared {
                ident: *ident,
                decl: decl.clone(),
                frame: self.at.frame,
                path: self.at.path.clone(),
                origin: self.at.origin,
                captured: captured.clone(),
            })));
            self.bind(*ident, Binding::Type(entry));
            entry
        };
        group.iter().map(declare).collect()
    }

    fn captured_by(&mut self, group: &[(Ident, Rc<TypeDecl>)]) -> Vec<TyVar> {
        let roots: Vec<Inferred> =
            group.iter().flat_map(|(_, decl)| mentioned_types(decl)).collect();
        let mut mentions = Vec::new();
        self.checker.types.walk(&roots, |ty| {
            mentions.push(ty);
            true
        });
        // Recursive modules mention types that have yet to be declared, so they capture everything.
        let (recursive_frame, around) = self.nominals.recursive.clone().unzip();
        let mut captures_all = recursive_frame == Some(self.at.frame);
        let mut captured = Vec::new();
        for mention in mentions {
            match self.checker.types.desc(mention).clone() {
                Desc::Constr(path, _) => match self.type_at(self.at.frame, &path) {
                    Some(entry) => captured.extend(self.captures(entry)),
                    None => captures_all |= !matches!(path, Path::Ident(_)),
                },
                // What a locally abstract type has become, once its scope has been checked.
                Desc::Var(_) => captured.extend(self.env.type_var(self.at.frame, mention).cloned()),
                Desc::Package(_) if around.as_ref() == Some(&self.open.type_vars) => {
                    captures_all = true
                }
                Desc::Package(package) => {
                    let layout = self.package_layout(&package, self.at.frame);
                    captured
                        .extend(layout.iter().flat_map(|it| &it.captured).copied().map(Type::var));
                }
                _ => {}
            }
        }
        captured.extend(around.into_iter().flatten().filter(|_| captures_all).map(Type::var));
        let mut captured = variables_of(&captured);
        captured.sort_unstable();
        captured
    }

    fn captures(&self, entry: TypeRef) -> Vec<Type> {
        match &self.env[entry] {
            TypeEntry::Fixed(ty) => vec![ty.clone()],
            TypeEntry::Data(_) => Vec::new(),
            TypeEntry::Declared(declared) => {
                declared.captured.iter().copied().map(Type::var).collect()
            }
            TypeEntry::Substituted(original, types) => {
                self.captures(*original).iter().map(|ty| ty.substitute(types)).collect()
            }
        }
    }

    /// The parameters that the Core type has for those of `decl`.
    fn parameter_nodes(&self, decl: &TypeDecl) -> Vec<Inferred> {
        let types = &self.checker.types;
        let nodes = decl.params.iter().flat_map(|&param| {
            let is_opaque = matches!(types.desc(param), Desc::Var(_) | Desc::Variant(_));
            is_opaque.then_some(param).into_iter().chain(self.constrained_variables(param))
        });
        nodes.collect()
    }

    pub(super) fn nominal_instance(&mut self, entry: TypeRef, args: &[Argument]) -> Type {
        let TypeEntry::Declared(declared) = &self.env[entry] else { return Type::any() };
        let (decl, frame) = (declared.decl.clone(), declared.frame);
        let key = (declared.ident, self.env[frame].instance);
        let nodes = self.parameter_nodes(&decl);
        let id = match self.nominals.ids.get(&key) {
            Some(&id) => id,
            None => {
                let captured =
                    declared.captured.iter().map(|var| self.tables.type_var_names[var.0 as usize]);
                let names: Vec<_> =
                    captured.chain(nodes.iter().map(|&node| self.source_name(node))).collect();
                let params = names.into_iter().map(|name| self.tables.add_type_var(name)).collect();
                let id = self.tables.add_type(TypeInfo {
                    name: declared.ident.name,
                    path: declared.path.clone(),
                    params,
                    def: TypeDef::Opaque,
                    span: decl.span,
                    origin: declared.origin,
                });
                self.tables.unboxed.extend(decl.unboxed.then_some(id));
                self.nominals.ids.insert(key, id);
                self.nominals.declarations.insert(id, key.0);
                self.nominals.undefined.insert(id, entry);
                id
            }
        };
        let mut all = self.captures(entry);
        let site = self.applied_site(&decl, args, frame);
        all.extend(nodes.into_iter().map(|node| self.type_in(node, &site)));
        Type::data(id, all)
    }

    /// The Core type of `entry`, if one has been made for it.
    pub(crate) fn existing_nominal(&self, entry: TypeRef) -> Option<TypeId> {
        let TypeEntry::Declared(declared) = &self.env[entry] else { return None };
        self.nominals.ids.get(&(declared.ident, self.env[declared.frame].instance)).copied()
    }

    /// The variant, record or extensible type at `path`, with its definition.
    pub(crate) fn nominal_at(&mut self, frame: FrameId, path: &Path) -> Option<TypeId> {
        let mut entry = self.type_at(frame, path)?;
        while let TypeEntry::Substituted(original, _) = self.env[entry] {
            entry = original;
        }
        let id = match (&self.env[entry], self.existing_nominal(entry)) {
            (&TypeEntry::Data(id), _) | (_, Some(id)) => id,
            (TypeEntry::Declared(declared), None) => {
                let args = vec![Type::unit(); declared.decl.params.len()];
                self.apply_type(entry, &args).as_data()?.0
            }
            _ => return None,
        };
        self.define_type(id);
        Some(id)
    }

    pub(crate) fn define_mentioned_types(&mut self) {
        loop {
            if let Some((&id, _)) = self.nominals.undefined.first_key_value() {
                self.define_type(id);
            } else if let Some((id, entry, arity)) = self.nominals.undefined_rows.pop() {
                self.define_row_name(id, entry, arity);
            } else {
                return;
            }
        }
    }

    pub(crate) fn define_type(&mut self, id: TypeId) {
        let Some(entry) = self.nominals.undefined.remove(&id) else { return };
        let TypeEntry::Declared(declared) = &self.env[entry] else { return };
        let params: Vec<Type> = self.tables[id].params.iter().copied().map(Type::var).collect();
        let lifted = mortise_core::substitution(&declared.captured, &params);
        let own = params.into_iter().skip(declared.captured.len()).map(Argument::Ready);
        let decl = declared.decl.clone();
        let nodes =
            self.parameter_nodes(&decl).into_iter().map(|node| self.checker.types.repr(node));
        let owner = Owner { id, site: Site::new(declared.frame).with(nodes.zip(own)), lifted };
        let outer_rows = std::mem::take(&mut self.open.rows);
        self.tables[id].def = match &decl.kind {
            TypeKind::Abstract => TypeDef::Opaque,
            TypeKind::Open => TypeDef::Extensible,
            TypeKind::Record(fields) => {
                TypeDef::Record(self.fields(fields, &owner.site, &owner.lifted))
            }
            TypeKind::Variant(ctors) => TypeDef::Variant(self.variant_ctors(ctors, &owner)),
        };
        self.open.rows = outer_rows;
    }

    fn fields(&mut self, fields: &[FieldDecl], site: &Site, lifted: &Substitution) -> Vec<Field> {
        let translate = |field: &FieldDecl| {
            let univars = match self.checker.types.desc(field.ty) {
                Desc::Poly(_, univars) => univars.to_vec(),
                _ => Vec::new(),
            };
            let (params, site) = self.parameterised(&univars, site);
            let ty = self.type_in(field.ty, &site).substitute(lifted);
            let scheme = Scheme { params: occurring(params, &ty), ty };
            Field { name: field.name, mutable: field.mutable, scheme, doc: field.doc.clone() }
        };
        fields.iter().map(translate).collect()
    }

    fn variant_ctors(&mut self, ctors: &[ConstructorDecl], owner: &Owner) -> Vec<CtorId> {
        let (mut constants, mut blocks) = (0.., 0..);
        let declare = |ctor: &ConstructorDecl| {
            let is_constant = matches!(&ctor.args, ConstructorArgs::Tuple(args) if args.is_empty());
            let tag = if is_constant { constants.next() } else { blocks.next() };
            self.declare_ctor(ctor, owner, CtorKind::Tagged(tag.unwrap_or_default()))
        };
        ctors.iter().map(declare).collect()
    }

    /// The extensible type at `path`, as a constructor with the parameters `params` extends it.
    pub(crate) fn extended_type(&mut self, path: &Path, params: &[Inferred]) -> Option<Owner> {
        let id = self.nominal_at(self.at.frame, path)?;
        let own = self.tables[id].params.iter().rev().map(|&var| Argument::Ready(Type::var(var)));
        let nodes = params.iter().rev().map(|&param| self.checker.types.repr(param));
        Some(Owner {
            id,
            site: Site::new(self.at.frame).with(nodes.zip(own)),
            lifted: Map::default(),
        })
    }

    pub(crate) fn declare_ctor(
        &mut self,
        ctor: &ConstructorDecl,
        owner: &Owner,
        kind: CtorKind,
    ) -> CtorId {
        let (own_vars, site) = match ctor.result {
            Some(result) => {
                let variables = self.plain_variables(&[vec![result], ctor.args.types()].concat());
                self.parameterised(&variables, &Site::new(owner.site.frame))
            }
            None => (Vec::new(), owner.site.clone()),
        };
        let params = self.tables[owner.id].params.clone();
        // A GADT constructor mentions none of its owner's parameters, lifted ones included.
        let mut own_vars = own_vars;
        let mut lifted = owner.lifted.clone();
        if ctor.result.is_some() {
            let mut captured: Vec<TyVar> = lifted.keys().copied().collect();
            captured.sort_unstable();
            for var in captured {
                own_vars.push(self.tables.add_type_var(None));
                lifted.extend(own_vars.last().map(|&own| (var, Type::var(own))));
            }
        }
        let result = match ctor.result {
            Some(result) => self.type_in(result, &site).substitute(&lifted),
            None => Type::data(owner.id, params.into_iter().map(Type::var).collect()),
        };
        let (name, doc) = (ctor.name, ctor.doc.clone());
        let info =
            CtorInfo { name, owner: owner.id, kind, own_vars, args: Vec::new(), result, doc };
        let id = self.tables.add_ctor(info);
        self.tables[id].args = match &ctor.args {
            ConstructorArgs::Tuple(args) => {
                args.iter().map(|&arg| self.type_in(arg, &site).substitute(&lifted)).collect()
            }
            ConstructorArgs::Record(fields) => {
                let fields = self.fields(fields, &site, &lifted);
                vec![self.declare_inline_record(id, fields)]
            }
        };
        let info = &mut self.tables[id];
        let mentioned = variables_of(info.args.iter().chain([&info.result]));
        info.own_vars.retain(|var| mentioned.contains(var));
        id
    }

    /// Declares the record that `ctor` holds, and gives its type there.
    pub(crate) fn declare_inline_record(&mut self, ctor: CtorId, fields: Vec<Field>) -> Type {
        let mut params = variables_of(fields.iter().map(|field| &field.scheme.ty));
        params.retain(|var| !fields.iter().any(|field| field.scheme.params.contains(var)));
        let args = params.iter().copied().map(Type::var).collect();
        let info = &self.tables[ctor];
        let owner = &self.tables[info.owner];
        let (path, origin) = match info.identity() {
            Some(identity) => (self.tables[identity].path.clone(), self.tables[identity].origin),
            None => (owner.path.clone(), owner.origin),
        };
        let def = TypeDef::InlineRecord(ctor, fields);
        let info = TypeInfo { name: info.name, path, params, def, span: owner.span, origin };
        let id = self.tables.add_type(info);
        self.tables
            .unboxed
            .extend(self.tables.unboxed.contains(&self.tables[ctor].owner).then_some(id));
        Type::data(id, args)
    }

    /// The checker orders an inline record's parameters in its own way, so they are found again
    /// from the fields.
    pub(super) fn inline_record(&mut self, path: &Path, args: &[Argument], frame: FrameId) -> Type {
        let found = self.inline_record_id(path, frame).zip(self.checker.type_decl(path));
        let Some((id, decl)) = found else { return Type::any() };
        let site = self.applied_site(&decl, args, frame);
        let mut found = Substitution::default();
        if let TypeKind::Record(fields) = &decl.kind {
            for (index, field) in fields.iter().enumerate() {
                let instance = self.type_in(field.ty, &site);
                self.tables[id].fields()[index].scheme.ty.match_instance(&instance, &mut found);
            }
        }
        let args =
            self.tables[id].params.iter().map(|var| found.remove(var).unwrap_or_else(Type::unit));
        Type::data(id, args.collect())
    }

    fn inline_record_id(&mut self, path: &Path, frame: FrameId) -> Option<TypeId> {
        let ctor = match path {
            Path::InlineRecord(owner, index) => {
                let owner = self.nominal_at(frame, owner)?;
                *self.tables[owner].ctors().get(*index as usize)?
            }
            Path::ExtensionRecord(ctor) => {
                match self.resolve(frame, Namespace::Constructor, ctor)? {
                    Binding::Extension(ctor) => ctor,
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(self.tables[ctor].args.first()?.as_data()?.0)
    }
}

fn mentioned_types(decl: &TypeDecl) -> Vec<Inferred> {
    let mut types: Vec<Inferred> = decl.manifest.into_iter().collect();
    match &decl.kind {
        TypeKind::Record(fields) => types.extend(fields.iter().map(|field| field.ty)),
        TypeKind::Variant(ctors) => {
            types.extend(
                ctors.iter().flat_map(|ctor| ctor.args.types().into_iter().chain(ctor.result)),
            );
        }
        TypeKind::Abstract | TypeKind::Open => {}
    }
    types
}
