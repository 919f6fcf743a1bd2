//! The interface of a library: the root unit's signature, over the Core that implements it.
//!
//! The signature is read twice at once. Its own reading keeps the names of abbreviations and
//! abstract types, for the host to see; the implementation's gives the types of the definitions.

use mortise_core::check::Equations;
use mortise_core::{
    CtorId, Export, ExportKind, ModulePath, Origin, Scheme, Span, Stmt, Substitution, Symbol,
    TyVar, Type, TypeDef, TypeId, TypeInfo, TypeKind, Written, substitution,
};
use mortise_typing::decl::{
    self, Doc, ExtensionDecl, FunctorType, ModuleType, TypeDecl, ValueDecl,
};
use mortise_typing::env::Namespace;
use mortise_typing::typed_module::Unit;
use mortise_typing::{Desc, Path, is_row_name};

use crate::context::Place;
use crate::env::{Binding, Identity, Module, StructureId, TypeRef, Value};
use crate::modules::Supplier;
use crate::types::{TypeEntry, variables_of};
use crate::{Elaborator, Inferred};

struct Exporter {
    root: Module,
    exports: Vec<Export>,
    /// The components of declarations, which can be read once every type has its name.
    written: Vec<Components>,
}

struct Components {
    export: usize,
    place: Place,
    /// The parameters of the declaration.
    params: Vec<Inferred>,
    types: Vec<Option<Inferred>>,
}

impl Elaborator<'_> {
    pub(crate) fn exports(&mut self, unit: &Unit, root: StructureId) -> Vec<Export> {
        let mut exporter =
            Exporter { root: Module::Structure(root), exports: Vec::new(), written: Vec::new() };
        self.realise(
            &ModuleType::Signature(unit.signature.clone()),
            self.env[root].identity,
            &mut exporter,
        );
        for Components { export, place, params, types } in exporter.written {
            // What was translated before the types had their names is of no use.
            self.env[place.frame].translated.clear();
            let export = &mut exporter.exports[export];
            let owner = match export.kind {
                ExportKind::Type { id, .. } => id,
                ExportKind::Extension(ctor) => self.tables[ctor].owner,
                ExportKind::Value { .. } => continue,
            };
            let ctors = match &export.kind {
                ExportKind::Extension(ctor) => std::slice::from_ref(ctor),
                _ => self.tables[owner].ctors(),
            };
            let is_gadt = ctors.iter().any(|&ctor| self.tables[ctor].is_generalised(&self.tables));
            let args: Vec<Type> =
                self.tables[owner].params.iter().copied().map(Type::var).collect();
            self.tables
                .components(&export.kind, &mut |ty| export.written.components.push(ty.clone()));
            for (component, written) in export.written.components.iter_mut().zip(types) {
                let Some(written) = written else { continue };
                self.within(place.clone(), |this| {
                    this.restore_aliases(component, written, (&params, &args), is_gadt)
                });
            }
        }
        exporter.exports
    }

    /// Replaces `actual` by the type that the interface writes for it, over the same variables.
    fn restore_aliases(
        &mut self,
        actual: &mut Type,
        source: Inferred,
        (params, args): (&[Inferred], &[Type]),
        is_gadt: bool,
    ) {
        let written = self.declared_scheme(source).ty;
        let mut variables = Substitution::default();
        self.without_aliases(&written).match_instance(actual, &mut variables);
        let mut written = written.substitute(&variables);
        let variables = self.checker.types.variables(&[source]);
        let may_be_existential = is_gadt
            && !variables
                .iter()
                .any(|&it| params.iter().any(|&param| self.checker.types.same(it, param)));
        if !may_be_existential
            && variables_of([&written]).iter().any(|var| !variables_of([&*actual]).contains(var))
        {
            // The implementation ignores a phantom argument, so only the parameters can tell what it is.
            let decl = TypeDecl {
                manifest: Some(source),
                ..TypeDecl::abstract_type(params.to_vec(), Span::NONE)
            };
            let Some(over_parameters) = self.manifest_of(&decl, args) else { return };
            written = over_parameters;
        }
        if Equations::default().equal(&self.without_aliases(&written), actual) {
            *actual = written;
        }
    }

    fn without_aliases(&self, ty: &Type) -> Type {
        let ty = ty.map_children(|child| self.without_aliases(child));
        match ty.kind() {
            TypeKind::Data(id, args) => match &self.tables[*id].def {
                TypeDef::Alias(named) => self.without_aliases(
                    &named.substitute(&substitution(&self.tables[*id].params, args)),
                ),
                _ => ty,
            },
            _ => ty,
        }
    }
}

impl Exporter {
    fn add(&mut self, names: &[Symbol], doc: &Doc, kind: ExportKind) {
        if let [path @ .., name] = names {
            self.exports.push(Export {
                path: path.into(),
                name: *name,
                doc: doc.clone(),
                kind,
                written: Written::default(),
            });
        }
    }

    /// Notes how the interface writes the components of the last export.
    fn note_written(
        &mut self,
        elaborator: &Elaborator,
        params: &[Inferred],
        types: Vec<Option<Inferred>>,
    ) {
        let (export, place) = (self.exports.len() - 1, elaborator.at.clone());
        self.written.push(Components { export, place, params: params.to_vec(), types });
    }

    /// Whether `ty` is a declared type that can go by this name and these parameters.
    fn is_own_name(&self, elaborator: &Elaborator, ty: &Type, params: &[Type]) -> Option<TypeId> {
        let (id, args) = ty.as_data()?;
        let is_exported = |export: &Export| matches!(export.kind, ExportKind::Type { id: other, .. } if other == id);
        let is_own = elaborator.tables[id].origin == Origin::User && args == params;
        (is_own && !self.exports.iter().any(is_exported)).then_some(id)
    }
}

impl Supplier for Exporter {
    fn ty(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &TypeDecl,
    ) -> Option<TypeRef> {
        let entry = elaborator.type_member(&self.root, names)?;
        let [path @ .., name] = names else { return None };
        if is_row_name(*name) {
            return Some(entry);
        }
        let is_private_row = elaborator.checker.is_private_row(decl);
        let params: Vec<TyVar> =
            decl.params.iter().map(|&param| elaborator.named_type_var(param)).collect();
        let args: Vec<Type> = params.iter().copied().map(Type::var).collect();
        let actual = elaborator.apply_type(entry, &args);
        let is_abstract = matches!(decl.kind, decl::TypeKind::Abstract);
        // `Set.Make(String).t` has no name but the one in the module that the application made.
        let is_made_here =
            actual.as_data().is_some_and(|(id, _)| {
                let info = &elaborator.tables[id];
                (&info.path[..], info.name) == (path, *name)
                    && self.is_own_name(elaborator, &actual, &args).is_some()
            }) && decl.manifest.is_some_and(|manifest| is_applied(elaborator, manifest));
        let is_abbreviation = is_abstract && decl.manifest.is_some() && !is_made_here;
        let id = self
            .is_own_name(elaborator, &actual, &args)
            .filter(|_| !is_abbreviation)
            .unwrap_or_else(|| {
                let named = elaborator
                    .manifest_of(decl, &args)
                    .filter(|_| is_abbreviation && !is_private_row);
                let (path, def) = (ModulePath::from(path), TypeDef::Alias(named.unwrap_or(actual)));
                let info = TypeInfo {
                    name: *name,
                    path,
                    params,
                    def,
                    span: decl.span,
                    origin: Origin::User,
                };
                elaborator.tables.add_type(info)
            });
        elaborator.define_type(id);
        let hidden = decl.private || is_abstract && !is_abbreviation;
        self.add(names, &decl.doc, ExportKind::Type { id, hidden });
        if let Some(export) = self.exports.last_mut() {
            export.written.private = decl.private || is_private_row;
            export.written.variances = decl.variance.iter().map(variance_mark).collect();
        }
        let is_alias = matches!(elaborator.tables[id].def, TypeDef::Alias(_));
        let written = match &decl.kind {
            _ if is_alias && !is_abstract => Vec::new(),
            decl::TypeKind::Record(fields) => {
                if let TypeDef::Record(own) = &mut elaborator.tables[id].def {
                    own.iter_mut()
                        .zip(fields)
                        .for_each(|(own, field)| own.doc.clone_from(&field.doc));
                }
                fields.iter().map(|field| Some(field.ty)).collect()
            }
            decl::TypeKind::Variant(ctors) => {
                for (own, ctor) in elaborator.tables[id].ctors().to_vec().into_iter().zip(ctors) {
                    elaborator.tables[own].doc.clone_from(&ctor.doc);
                }
                ctors.iter().flat_map(components).collect()
            }
            decl::TypeKind::Abstract if is_abbreviation => vec![decl.manifest],
            decl::TypeKind::Abstract | decl::TypeKind::Open => Vec::new(),
        };
        self.note_written(elaborator, &decl.params, written);
        Some(elaborator.env.add_type(TypeEntry::Data(id)))
    }

    fn value(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ValueDecl,
    ) -> Option<Value> {
        let value = elaborator.value_member(&self.root, names).filter(|_| decl.stage == 0)?;
        let scheme = elaborator.declared_scheme(decl.ty);
        let ty = elaborator.without_aliases(&scheme.ty);
        let used = elaborator.use_value(&value, ty.clone(), decl.span);
        let (var, scheme) = match used
            .as_var()
            .and_then(|var| Some((var, renaming(elaborator, &scheme, &used)?)))
        {
            Some(direct) => direct,
            None => {
                let own = Scheme { params: scheme.params.clone(), ty };
                let var = elaborator.new_var(*names.last()?, own, decl.span);
                elaborator.emit(Stmt::bind(&elaborator.tables, var, used));
                (var, scheme)
            }
        };
        self.add(names, &decl.doc, ExportKind::Value { var, scheme });
        None
    }

    fn extension(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ExtensionDecl,
    ) -> Option<CtorId> {
        let Binding::Extension(ctor) =
            elaborator.nested_member(&self.root, Namespace::Constructor, names)?
        else {
            return None;
        };
        self.add(names, &decl.constructor.doc, ExportKind::Extension(ctor));
        self.note_written(elaborator, &decl.params, components(&decl.constructor));
        Some(ctor)
    }

    /// Functors are gone after elaboration, so a host cannot apply one.
    fn functor(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        _: &FunctorType,
    ) -> Option<Module> {
        elaborator.module_member(&self.root, names)
    }

    fn identity(&mut self, elaborator: &mut Elaborator, names: &[Symbol]) -> Option<Identity> {
        elaborator
            .module_member(&self.root, names)
            .map(|module| elaborator.env.identity_of(&module))
    }
}

/// Whether `ty` is a member of a functor's application, as `F(X).t` is.
fn is_applied(elaborator: &Elaborator, ty: Inferred) -> bool {
    let Desc::Constr(path, _) = elaborator.checker.types.desc(ty) else { return false };
    let mut path = path;
    while let Path::Dot(module, _) = path {
        path = module;
    }
    matches!(path, Path::Apply(..))
}

fn variance_mark(variance: &decl::Variance) -> String {
    let sign = match (variance.positive, variance.negative) {
        (true, false) => "+",
        (false, true) => "-",
        _ => "",
    };
    format!("{sign}{}", if variance.injective { "!" } else { "" })
}

/// The types of a constructor's arguments, and then that of its result if it is written.
fn components(ctor: &decl::ConstructorDecl) -> Vec<Option<Inferred>> {
    ctor.args.types().into_iter().map(Some).chain([ctor.result]).collect()
}

/// `scheme` over the parameters of the user's variable that `used` names, if the interface makes
/// that variable no less general.
fn renaming(elaborator: &Elaborator, scheme: &Scheme, used: &mortise_core::Expr) -> Option<Scheme> {
    let mortise_core::ExprKind::Var(var, args) = &used.kind else { return None };
    let info = &elaborator.tables[*var];
    let position = |param: &TyVar| args.iter().position(|arg| *arg == Type::var(*param));
    let own = |param| position(param).map(|at| Type::var(info.scheme.params[at]));
    let renamed: Vec<Type> = scheme.params.iter().map(own).collect::<Option<_>>()?;
    // A type that contains itself may be cut off elsewhere in the interface, which takes a cast.
    let needs_cast = elaborator.cycles.has_cut && info.scheme.instantiate(args) != used.ty;
    let is_same = args.len() == renamed.len() && info.origin == Origin::User && !needs_cast;
    is_same.then(|| Scheme { params: info.scheme.params.clone(), ty: scheme.instantiate(&renamed) })
}
