//! What each identifier stands for, and the evaluation of paths.
//!
//! Identifiers are unique, so one frame serves a whole program and nothing is ever unbound. Only
//! the body of a functor or a signature, which is read many times, gets a frame for each reading.

use std::rc::Rc;

use mortise_core::{CtorId, Map, Span, Symbol, Type, VarId};
use mortise_typing::decl::ModuleType;
use mortise_typing::env::Namespace;
use mortise_typing::{Ident, Path};

use crate::expr::Primitive;
use crate::modules::{Awaited, Functor, Mixin, PackedFunctor, Unfinished};
use crate::types::TypeEntry;
use crate::{Elaborator, Inferred};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FrameId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StructureId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TypeRef(usize);

/// Which module this is, as far as types can tell: two applications of a functor to one argument
/// have the same identity, and so the same types, though each has its own values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity(usize);

#[derive(PartialEq, Eq, Hash)]
enum Birth {
    /// The module written at this place, in this instance of the enclosing functor.
    Written(Span, Identity),
    Applied(Identity, Identity),
    Member(Identity, Symbol),
}

#[derive(Clone)]
pub(crate) enum Binding {
    Value(Value),
    Type(TypeRef),
    Extension(CtorId),
    Module(Module),
    ModuleType(Rc<SignatureClosure>),
}

#[derive(Clone)]
pub(crate) enum Value {
    Var(VarId),
    Primitive(Rc<Primitive>),
    /// A definition of the library, which is elaborated when it is first used.
    Deferred(Ident),
    /// The cell of a recursive module's function or lazy value: it can be named before its
    /// definition, but not called or forced.
    Forward(VarId),
    /// The field at this position, in the prototype of a first-class module.
    Field(usize),
}

#[derive(Clone)]
pub(crate) enum Module {
    Structure(StructureId),
    Functor(Rc<Functor>),
    /// A functor that came out of a first-class module, and so is a function at run time.
    Packed(Rc<PackedFunctor>),
    /// An imported functor, which may not have its definition yet.
    Awaited(Rc<Awaited>),
    Mixin(Rc<Mixin>),
}

pub(crate) struct SignatureClosure {
    /// `None` if the module type is abstract.
    pub ty: Option<ModuleType>,
    pub frame: FrameId,
}

pub(crate) struct Frame {
    parent: Option<FrameId>,
    /// The functor application that this frame belongs to.
    pub instance: Identity,
    names: Map<Ident, Binding>,
    pub type_vars: Map<Inferred, Type>,
    /// The types translated so far in this frame, each with its number of parts.
    pub translated: Map<Inferred, (Type, usize)>,
}

pub(crate) struct Structure {
    pub identity: Identity,
    pub members: Map<(Namespace, Symbol), Binding>,
    /// Set for a recursive module whose types nobody has asked for yet.
    pub unfinished: Option<Unfinished>,
}

pub(crate) struct Env {
    frames: Vec<Frame>,
    structures: Vec<Structure>,
    types: Vec<TypeEntry>,
    identities: Map<Birth, Identity>,
}

macro_rules! arena {
    ($field:ident: $id:ty => $entry:ty) => {
        impl std::ops::Index<$id> for Env {
            type Output = $entry;
            fn index(&self, id: $id) -> &$entry {
                &self.$field[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Env {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$field[id.0]
            }
        }
    };
}

arena!(frames: FrameId => Frame);
arena!(structures: StructureId => Structure);
arena!(types: TypeRef => TypeEntry);

impl Binding {
    pub fn into_value(self) -> Option<Value> {
        if let Binding::Value(value) = self { Some(value) } else { None }
    }

    pub fn into_type(self) -> Option<TypeRef> {
        if let Binding::Type(entry) = self { Some(entry) } else { None }
    }

    pub fn into_module(self) -> Option<Module> {
        if let Binding::Module(module) = self { Some(module) } else { None }
    }

    pub fn namespace(&self) -> Namespace {
        match self {
            Binding::Value(_) => Namespace::Value,
            Binding::Type(_) => Namespace::Type,
            Binding::Extension(_) => Namespace::Constructor,
            Binding::Module(_) => Namespace::Module,
            Binding::ModuleType(_) => Namespace::ModuleType,
        }
    }
}

impl Frame {
    fn new(parent: Option<FrameId>, instance: Identity) -> Frame {
        let (names, type_vars, translated) = Default::default();
        Frame { parent, instance, names, type_vars, translated }
    }
}

impl Env {
    /// The frame of everything outside functors.
    pub const ROOT: FrameId = FrameId(0);

    pub fn new() -> Env {
        let frames = vec![Frame::new(None, Identity(0))];
        Env { frames, structures: Vec::new(), types: Vec::new(), identities: Map::default() }
    }

    pub fn add_frame(&mut self, parent: FrameId, instance: Identity) -> FrameId {
        self.frames.push(Frame::new(Some(parent), instance));
        FrameId(self.frames.len() - 1)
    }

    pub fn add_structure(&mut self, identity: Identity) -> StructureId {
        self.structures.push(Structure { identity, members: Map::default(), unfinished: None });
        StructureId(self.structures.len() - 1)
    }

    pub fn add_type(&mut self, entry: TypeEntry) -> TypeRef {
        self.types.push(entry);
        TypeRef(self.types.len() - 1)
    }

    pub fn add_member(&mut self, structure: StructureId, name: Symbol, binding: Binding) {
        self[structure].members.insert((binding.namespace(), name), binding);
    }

    pub fn bind(&mut self, frame: FrameId, ident: Ident, binding: Binding) {
        self[frame].names.insert(ident, binding);
    }

    pub fn lookup(&self, frame: FrameId, ident: Ident) -> Option<&Binding> {
        self.chain(frame).find_map(|frame| frame.names.get(&ident))
    }

    pub fn type_var(&self, frame: FrameId, var: Inferred) -> Option<&Type> {
        self.chain(frame).find_map(|frame| frame.type_vars.get(&var))
    }

    fn chain(&self, frame: FrameId) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(&self[frame]), |frame| Some(&self[frame.parent?]))
    }

    pub fn identity_of(&self, module: &Module) -> Identity {
        match module {
            Module::Structure(id) => self[*id].identity,
            Module::Functor(functor) => functor.identity,
            Module::Packed(functor) => functor.identity,
            Module::Awaited(functor) => functor.identity,
            Module::Mixin(mixin) => mixin.identity,
        }
    }

    pub fn written_identity(&mut self, span: Span, frame: FrameId) -> Identity {
        self.identity(Birth::Written(span, self[frame].instance))
    }

    pub fn applied_identity(&mut self, functor: Identity, argument: Identity) -> Identity {
        self.identity(Birth::Applied(functor, argument))
    }

    pub fn member_identity(&mut self, parent: Identity, name: Symbol) -> Identity {
        self.identity(Birth::Member(parent, name))
    }

    fn identity(&mut self, birth: Birth) -> Identity {
        let fresh = Identity(self.identities.len() + 1);
        *self.identities.entry(birth).or_insert(fresh)
    }
}

impl Elaborator<'_> {
    pub(crate) fn resolve(
        &mut self,
        frame: FrameId,
        sort: Namespace,
        path: &Path,
    ) -> Option<Binding> {
        match path {
            Path::Ident(ident) => self.env.lookup(frame, *ident).cloned(),
            Path::Unit(unit) => self.unit_module(*unit).map(Binding::Module),
            Path::Dot(module, name) => {
                let module = self.module_at(frame, module)?;
                self.member(&module, sort, *name)
            }
            Path::Apply(functor, argument) => {
                let functor = self.module_at(frame, functor)?;
                let argument = self.module_at(frame, argument)?;
                Some(Binding::Module(self.types_of_application(&functor, argument)))
            }
            Path::InlineRecord(..) | Path::ExtensionRecord(_) => None,
        }
    }

    pub(crate) fn module_at(&mut self, frame: FrameId, path: &Path) -> Option<Module> {
        self.resolve(frame, Namespace::Module, path)?.into_module()
    }

    pub(crate) fn type_at(&mut self, frame: FrameId, path: &Path) -> Option<TypeRef> {
        self.resolve(frame, Namespace::Type, path)?.into_type()
    }

    pub(crate) fn member(
        &mut self,
        module: &Module,
        sort: Namespace,
        name: Symbol,
    ) -> Option<Binding> {
        let Module::Structure(structure) = *module else { return None };
        self.find_recursive_types(structure);
        self.env[structure].members.get(&(sort, name)).cloned()
    }

    /// The member at `names` below `module`, which is `module` itself if there is no name.
    pub(crate) fn nested_member(
        &mut self,
        module: &Module,
        sort: Namespace,
        names: &[Symbol],
    ) -> Option<Binding> {
        match names {
            [] => Some(Binding::Module(module.clone())),
            [name] => self.member(module, sort, *name),
            [outer, inner @ ..] => {
                let module = self.member(module, Namespace::Module, *outer)?.into_module()?;
                self.nested_member(&module, sort, inner)
            }
        }
    }

    pub(crate) fn type_member(&mut self, module: &Module, names: &[Symbol]) -> Option<TypeRef> {
        self.nested_member(module, Namespace::Type, names)?.into_type()
    }

    pub(crate) fn module_member(&mut self, module: &Module, names: &[Symbol]) -> Option<Module> {
        self.nested_member(module, Namespace::Module, names)?.into_module()
    }

    pub(crate) fn value_member(&mut self, module: &Module, names: &[Symbol]) -> Option<Value> {
        self.nested_member(module, Namespace::Value, names)?.into_value()
    }

    pub(crate) fn bind(&mut self, ident: Ident, binding: Binding) {
        self.env.bind(self.at.frame, ident, binding);
    }
}
