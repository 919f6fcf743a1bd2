//! The Core types of first-class modules.
//!
//! A package is a record of its values, with those of its submodules flattened in, a function for
//! each functor, and two for each exception. The types that it constrains are the record's parameters. If it hides others,
//! the record is the argument of a constructor in which they are existential. A hidden type that
//! takes parameters is beyond Core, and is `Any`.
//!
//! OCaml identifies packages whose signatures are equivalent, so equal records are one type. A
//! *loose* package is also used at types that show more or less of the module, so its record has no
//! parameters, and each field is `Any`.

use std::rc::Rc;

use mortise_core::{
    CtorId, CtorInfo, CtorKind, Field, Map, Origin, Row, Scheme, Substitution, Symbol, TyVar, Type,
    TypeDef, TypeId, TypeInfo, TypeKind,
};
use mortise_typing::decl::{
    self, ExtensionDecl, FunctorType, ModuleType, Signature, TypeDecl, ValueDecl,
};
use mortise_typing::types::Package;

use super::Supplier;
use super::views::Half;
use crate::Elaborator;
use crate::context::Place;
use crate::env::{Binding, FrameId, Identity, Module, SignatureClosure, TypeRef, Value};
use crate::types::{Site, TypeEntry, variables_of};

type Names = Rc<[Symbol]>;

/// The names of the two packages of a packed functor.
const ARGUMENT: &str = "argument";
const RESULT: &str = "result";

pub(crate) struct Layout {
    pub id: TypeId,
    /// The constructor, if some type is hidden.
    pub ctor: Option<CtorId>,
    /// The first parameters of the type: what the package constrains, or a functor abstracts.
    pub given: Vec<(Names, TyVar)>,
    /// The other parameters: the types of enclosing functions that the signature mentions.
    pub captured: Vec<TyVar>,
    pub hidden: Vec<(Names, TyVar)>,
    /// The variants and records that the signature declares, with their numbers of parameters.
    pub declared: Vec<(Names, usize)>,
    pub members: Vec<Member>,
    pub is_loose: bool,
    /// A module of this signature, over the variables above, whose values are field numbers.
    pub prototype: Module,
}

pub(crate) struct Member {
    pub names: Names,
    pub scheme: Scheme,
    pub role: Role,
    /// Whether its field is `Any`, and holds the instance in which each variable is `Any` too.
    pub is_erased: bool,
}

impl Member {
    fn new(names: &[Symbol], scheme: Scheme, role: Role) -> Member {
        // No declaration can mention a private row without its name.
        let is_erased = has_private_row(&scheme.ty);
        Member { names: names.into(), scheme, role, is_erased }
    }

    pub fn field_scheme(&self) -> Scheme {
        if self.is_erased { Scheme::mono(Type::any()) } else { self.scheme.clone() }
    }
}

fn has_private_row(ty: &Type) -> bool {
    let is_private =
        |row: &Row| row.alias.is_none() && (row.open || row.tags.iter().any(|tag| !tag.required));
    let mut found = matches!(ty.kind(), TypeKind::Variant(row) if is_private(row));
    ty.for_each_child(|child| found = found || has_private_row(child));
    found
}

pub(crate) enum Role {
    Value,
    Functor(Rc<FunctorLayout>),
    Extension(Half),
    /// A submodule of the abstract module type at these names: its own package, as an `Any`.
    Opaque(Names),
}

pub(crate) struct FunctorLayout {
    pub param: Rc<Layout>,
    pub result: Rc<Layout>,
}

impl FunctorLayout {
    pub fn scheme(&self) -> Scheme {
        let params = self.param.given.iter().map(|given| given.1).collect();
        Scheme { params, ty: Type::arrow(self.param.ty(), self.result.ty()) }
    }
}

pub(crate) struct PackedFunctor {
    pub identity: Identity,
    pub layout: Rc<FunctorLayout>,
    /// What the variables of the enclosing layouts stand for.
    pub types: Rc<Substitution>,
    pub function: Value,
}

/// The fields of a package's record, with their variables numbered in a standard way.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    params: usize,
    hidden: usize,
    fields: Vec<(Names, Type)>,
}

type LayoutKey = (usize, FrameId, Vec<Names>);

#[derive(Default)]
pub(crate) struct Layouts {
    /// By the address of the module type, which is kept alive here, its frame, and the names that
    /// are constrained. `None` while it is being made.
    known: Map<LayoutKey, (ModuleType, Option<Rc<Layout>>)>,
    shapes: Map<Shape, (TypeId, Option<CtorId>)>,
    pub(super) loose: Vec<Rc<Layout>>,
    /// Whether some package hides a module type, or a type that takes parameters.
    pub hides_constructor: bool,
}

/// Which of a signature's abstract types are parameters of its record.
#[derive(Clone, Copy)]
enum Given<'a> {
    These(&'a [Names]),
    /// All are, but not of its record. These are known where it is used, and the others are `Any`.
    Loosely(&'a [Names]),
    All,
}

struct Builder<'a> {
    wanted: Given<'a>,
    given: Vec<(Names, TyVar)>,
    hidden: Vec<(Names, TyVar)>,
    declared: Vec<(Names, usize)>,
    members: Vec<Member>,
    abstract_types: Vec<(Rc<SignatureClosure>, Names)>,
}

impl Layouts {
    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty() && self.known.is_empty()
    }
}

impl Layout {
    /// The type of a package, over the layout's own variables.
    pub fn ty(&self) -> Type {
        Type::data(self.id, self.params().map(Type::var).collect())
    }

    /// What the types of a loose package stand for, where it does not constrain them.
    pub fn unknown_types(&self) -> Substitution {
        self.given.iter().filter(|_| self.is_loose).map(|given| (given.1, Type::any())).collect()
    }

    pub fn params(&self) -> impl Iterator<Item = TyVar> {
        self.given
            .iter()
            .filter(|_| !self.is_loose)
            .map(|given| given.1)
            .chain(self.captured.iter().copied())
    }
}

impl Elaborator<'_> {
    pub(crate) fn package_type(&mut self, package: &Package, frame: FrameId, site: &Site) -> Type {
        let Some(layout) = self.package_layout(package, frame) else { return Type::any() };
        let mut types = Substitution::default();
        for (names, var) in &layout.given {
            let constraint =
                package.constraints.iter().find(|(constrained, _)| constrained == names);
            types.extend(constraint.map(|&(_, ty)| (*var, self.type_in(ty, site))));
        }
        layout.ty().substitute(&types)
    }

    /// `None`, and so `Any`, if the signature is abstract, and where it mentions its own package.
    pub(crate) fn package_layout(
        &mut self,
        package: &Package,
        frame: FrameId,
    ) -> Option<Rc<Layout>> {
        let (ty, frame) = self.definition_of(&ModuleType::Named(package.path.clone()), frame);
        let constrained = package.constraints.iter().map(|(names, _)| names.clone()).collect();
        self.defined_layout(package.path.name(), (ty, frame), constrained)
    }

    /// The same for the definition of the module type `name`, and its frame.
    pub(super) fn defined_layout(
        &mut self,
        name: Symbol,
        (ty, frame): (ModuleType, FrameId),
        constrained: Vec<Names>,
    ) -> Option<Rc<Layout>> {
        let address = match &ty {
            ModuleType::Signature(items) => Signature::as_ptr(items).addr(),
            ModuleType::Functor(functor) => Rc::as_ptr(functor).addr(),
            ModuleType::Named(_) => {
                self.layouts.hides_constructor = true;
                return None;
            }
            _ => 0,
        };

        let key = (address, frame, constrained.clone());
        if let Some((_, known)) = self.layouts.known.get(&key) {
            return known.clone();
        }
        self.layouts.known.insert(key.clone(), (ty.clone(), None));
        let place = Place { frame, types_only: false, ..self.at.clone() };
        let name = Symbol::new(&name.to_lowercase());
        let wanted = if self.checker.is_loose(&ty) {
            Given::Loosely(&constrained)
        } else {
            Given::These(&constrained)
        };
        let layout = self.elsewhere(place, |this| {
            // Types declared in the signature must look for the variables that they capture.
            this.new_type_var(None);
            this.layout(name, &ty, wanted)
        });
        self.layouts.known.insert(key, (ty, Some(layout.clone())));
        if layout.is_loose {
            self.layouts.hides_constructor = true;
            self.share_loose_types(&layout);
        }
        Some(layout)
    }

    /// Binds the parameter in the current frame. A loose result has `Any` for its abstract types.
    pub(super) fn functor_layout(&mut self, ty: &FunctorType, is_loose: bool) -> Rc<FunctorLayout> {
        let empty = ModuleType::Signature(Signature::default());
        let param_type = ty.param.as_ref().map_or(&empty, |param| &param.1);
        let param = self.layout(Symbol::new(ARGUMENT), param_type, Given::All);
        if let Some((ident, _)) = &ty.param {
            self.bind(*ident, Binding::Module(param.prototype.clone()));
        }
        let wanted = if is_loose { Given::Loosely(&[]) } else { Given::These(&[]) };
        self.layouts.hides_constructor |= is_loose;
        let result = self.layout(Symbol::new(RESULT), &ty.result, wanted);
        Rc::new(FunctorLayout { param, result })
    }

    fn layout(&mut self, name: Symbol, ty: &ModuleType, wanted: Given) -> Rc<Layout> {
        let (given, hidden, declared, members, abstract_types) = Default::default();
        let mut builder = Builder { wanted, given, hidden, declared, members, abstract_types };
        let identity = self.env.member_identity(self.env[self.at.frame].instance, name);
        let prototype = self.realise(ty, identity, &mut builder);
        let Builder { given, hidden, declared, mut members, .. } = builder;
        if members.is_empty() {
            members.push(Member::new(&[], Scheme::mono(Type::unit()), Role::Value));
        }
        let is_loose = matches!(wanted, Given::Loosely(_));
        members.iter_mut().for_each(|member| member.is_erased |= is_loose);
        let typed = members.iter().filter(|member| !member.is_erased);
        let mut captured = variables_of(typed.map(|member| &member.scheme.ty));
        captured.retain(|var| {
            !given.iter().chain(&hidden).any(|own| own.1 == *var)
                && !members.iter().any(|member| member.scheme.params.contains(var))
        });
        let mut layout = Layout {
            id: TypeId(0),
            ctor: None,
            given,
            captured,
            hidden,
            declared,
            members,
            is_loose,
            prototype,
        };
        let shape = shape_of(&layout);
        (layout.id, layout.ctor) = match self.layouts.shapes.get(&shape) {
            Some(&known) => {
                self.prefer_name(known, name);
                known
            }
            None => self.declare_package(name, &layout),
        };
        self.layouts.shapes.insert(shape, (layout.id, layout.ctor));
        Rc::new(layout)
    }

    /// A package that was first met as a functor's argument or result takes its signature's name.
    fn prefer_name(&mut self, (id, ctor): (TypeId, Option<CtorId>), name: Symbol) {
        if [ARGUMENT, RESULT].contains(&self.tables[id].name.as_str()) {
            self.tables[id].name = name;
            ctor.inspect(|&ctor| self.tables[ctor].name = capitalised(name));
        }
    }

    fn declare_package(&mut self, name: Symbol, layout: &Layout) -> (TypeId, Option<CtorId>) {
        let field = |(position, member): (usize, &Member)| Field {
            name: field_name(&member.names, position),
            mutable: false,
            scheme: member.field_scheme(),
            doc: None,
        };
        let fields: Vec<Field> = layout.members.iter().enumerate().map(field).collect();
        let params: Vec<TyVar> = layout.params().collect();
        let (path, span, origin) = (self.no_path.clone(), self.item_span, Origin::Generated);
        let info =
            TypeInfo { name, path, params: params.clone(), def: TypeDef::Opaque, span, origin };
        let id = self.tables.add_type(info);
        if layout.hidden.is_empty() {
            self.tables[id].def = TypeDef::Record(fields);
            return (id, None);
        }
        // The layout's variables become the constructor's own, so the type needs others.
        self.tables[id].params = params.iter().map(|_| self.tables.add_type_var(None)).collect();
        let ctor = self.tables.add_ctor(CtorInfo {
            name: capitalised(name),
            owner: id,
            kind: CtorKind::Tagged(0),
            own_vars: params
                .iter()
                .copied()
                .chain(layout.hidden.iter().map(|hidden| hidden.1))
                .collect(),
            args: Vec::new(),
            result: Type::data(id, params.into_iter().map(Type::var).collect()),
            doc: None,
        });
        self.tables[ctor].args = vec![self.declare_inline_record(ctor, fields)];
        self.tables[id].def = TypeDef::Variant(vec![ctor]);
        (id, Some(ctor))
    }
}

fn capitalised(name: Symbol) -> Symbol {
    let mut text = name.to_string();
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    Symbol::new(&text)
}

pub(super) fn field_name(names: &[Symbol], position: usize) -> Symbol {
    let is_word = |name: &Symbol| {
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte))
    };
    match names {
        [] => Symbol::new("body"),
        _ if !names.iter().all(is_word) => Symbol::new(&format!("operator_{position}")),
        [name] if !name.starts_with(char::is_uppercase) => *name,
        _ => {
            let words: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
            Symbol::new(&format!("{}_{position}", words.join("_")))
        }
    }
}

fn shape_of(layout: &Layout) -> Shape {
    let own = layout.params().chain(layout.hidden.iter().map(|hidden| hidden.1));
    let mut vars: Vec<TyVar> = own.collect();
    layout.members.iter().for_each(|member| member.field_scheme().ty.collect_vars(&mut vars));
    let numbering: Substitution =
        (0..).zip(vars).map(|(number, var)| (var, Type::var(TyVar(number)))).collect();
    let field = |member: &Member| {
        (member.names.clone(), without_rows(&member.field_scheme().ty.substitute(&numbering)))
    };
    Shape {
        params: layout.params().count(),
        hidden: layout.hidden.len(),
        fields: layout.members.iter().map(field).collect(),
    }
}

/// Keeps of each row only the names of its tags, which do not depend on how it was unrolled.
fn without_rows(ty: &Type) -> Type {
    match ty.kind() {
        TypeKind::Variant(row) => {
            let tags = row.tags.iter().map(|tag| mortise_core::RowTag { payload: None, ..*tag });
            Type::new(TypeKind::Variant(mortise_core::Row {
                alias: None,
                name: None,
                tags: tags.collect(),
                ..*row
            }))
        }
        _ => ty.map_children(without_rows),
    }
}

impl Supplier for Builder<'_> {
    fn abstract_module_type(&mut self, names: &[Symbol], ty: &Rc<SignatureClosure>) {
        self.abstract_types.push((ty.clone(), names.into()));
    }

    fn opaque_module(&mut self, names: &[Symbol], ty: &Rc<SignatureClosure>) -> Option<Value> {
        let (_, own) = self.abstract_types.iter().find(|(known, _)| Rc::ptr_eq(known, ty))?;
        self.members.push(Member::new(names, Scheme::mono(Type::any()), Role::Opaque(own.clone())));
        Some(Value::Field(self.members.len() - 1))
    }

    fn ty(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &TypeDecl,
    ) -> Option<TypeRef> {
        let is_constrained = matches!(self.wanted, Given::These(all) | Given::Loosely(all) if all.iter().any(|it| **it == *names));
        let is_abstract = matches!(decl.kind, decl::TypeKind::Abstract) && decl.manifest.is_none();
        if !is_abstract && !is_constrained {
            let is_new = decl.manifest.is_none();
            self.declared.extend(is_new.then(|| (names.into(), decl.params.len())));
            return None;
        }
        let ty = if decl.params.is_empty() {
            let var = elaborator.new_type_var(names.last().copied());
            let is_given = is_constrained || !matches!(self.wanted, Given::These(_));
            if is_given { &mut self.given } else { &mut self.hidden }.push((names.into(), var));
            Type::var(var)
        } else {
            elaborator.layouts.hides_constructor = true;
            Type::any()
        };
        Some(elaborator.env.add_type(TypeEntry::Fixed(ty)))
    }

    fn value(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ValueDecl,
    ) -> Option<Value> {
        if decl.stage != 0 {
            elaborator.unsupported(decl.span, "a macro in a first-class module");
        }
        let scheme = elaborator.declared_scheme(decl.ty);
        self.members.push(Member::new(names, scheme, Role::Value));
        Some(Value::Field(self.members.len() - 1))
    }

    fn extension(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        decl: &ExtensionDecl,
    ) -> Option<CtorId> {
        let (ctor, schemes) = elaborator.stand_in(decl, self.members.len())?;
        for (half, scheme) in [Half::Build, Half::Inspect].into_iter().zip(schemes) {
            self.members.push(Member::new(names, scheme, Role::Extension(half)));
        }
        Some(ctor)
    }

    fn functor(
        &mut self,
        elaborator: &mut Elaborator,
        names: &[Symbol],
        ty: &FunctorType,
    ) -> Option<Module> {
        let layout = elaborator.functor_layout(ty, false);
        self.members.push(Member::new(names, layout.scheme(), Role::Functor(layout.clone())));
        let identity = elaborator.env[elaborator.at.frame].instance;
        let function = Value::Field(self.members.len() - 1);
        Some(Module::Packed(Rc::new(PackedFunctor {
            identity,
            layout,
            types: Rc::default(),
            function,
        })))
    }
}
