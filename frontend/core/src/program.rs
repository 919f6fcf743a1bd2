//! A whole program, and the tables that describe its variables, types and constructors.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use crate::{Scheme, Set, Span, Stmt, Symbol, TyVar, Type, TypeId, substitution};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CtorId(pub u32);

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub tables: Tables,
    /// The top level of every unit, in the order of initialisation.
    pub body: Vec<Stmt>,
    /// The root unit's interface when a library is asked for; otherwise empty.
    pub exports: Vec<Export>,
}

/// May hold entries that no code uses. The default holds the [`crate::builtin`] ones.
#[derive(Clone, Debug)]
pub struct Tables {
    pub vars: Vec<VarInfo>,
    pub types: Vec<TypeInfo>,
    pub ctors: Vec<CtorInfo>,
    /// The name of each type variable, without its quote, if the source gave it one.
    pub type_var_names: Vec<Option<Symbol>>,
    /// The places of the calls that are marked `[@tailcall]`.
    pub tail_calls: Set<Span>,
    /// The `[@@unboxed]` types and their inline records. Hashing and printing see only what they hold.
    pub unboxed: Set<TypeId>,
}

/// The modules around a definition, outermost first. The root unit is not named, and local
/// variables have an empty path.
pub type ModulePath = Rc<[Symbol]>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The user wrote it, or applied the functor that defines it.
    #[default]
    User,
    /// The compiler made it up, so its name is only a hint.
    Generated,
    /// The standard library defines it, and its path and name cannot be written by a user.
    LibraryPrivate,
    /// The standard library exports it under its path and name, but OCaml 4.13's does not.
    LibraryNewer,
    /// OCaml 4.13's standard library has it under the same path and name.
    Host,
}

#[derive(Clone, Debug)]
pub struct VarInfo {
    pub name: Symbol,
    pub path: ModulePath,
    pub scheme: Scheme,
    pub span: Span,
    pub origin: Origin,
    pub tail_mod_cons: bool,
}

#[derive(Clone, Debug)]
pub struct TypeInfo {
    pub name: Symbol,
    pub path: ModulePath,
    pub params: Vec<TyVar>,
    pub def: TypeDef,
    pub span: Span,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum TypeDef {
    /// Built in, or left undefined by `?`.
    Opaque,
    Variant(Vec<CtorId>),
    Record(Vec<Field>),
    /// The one argument of this constructor, written `C of { ... }`. Its parameters are the
    /// variables that its fields mention.
    InlineRecord(CtorId, Vec<Field>),
    Extensible,
    /// A name for another type. Only [`Program::exports`] and [`crate::Row::name`] mention one.
    Alias(Type),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Symbol,
    pub mutable: bool,
    /// Over the record's parameters and its own, which make it a polymorphic field.
    pub scheme: Scheme,
    pub doc: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub struct CtorInfo {
    pub name: Symbol,
    pub owner: TypeId,
    pub kind: CtorKind,
    /// Empty, unless it is declared with a result type: then all the variables of `args` and
    /// `result` that no enclosing function binds, and none of the owner's parameters occur.
    pub own_vars: Vec<TyVar>,
    pub args: Vec<Type>,
    /// The owner, applied to its parameters unless this is a GADT constructor.
    pub result: Type,
    pub doc: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub enum CtorKind {
    /// OCaml's tag: constructors with and without arguments are numbered apart, from 0.
    Tagged(u32),
    /// `identity` stands for this constructor in scoping, as a variable of type `unit` that every
    /// use mentions; its path and origin are the constructor's. No statement binds a built-in one.
    Extension { identity: VarId, printed_name: Symbol },
}

/// One item of a library's interface.
#[derive(Clone, Debug)]
pub struct Export {
    pub path: ModulePath,
    pub name: Symbol,
    pub doc: Option<Rc<str>>,
    pub kind: ExportKind,
    pub written: Written,
}

/// What the interface says of a type or an extension, beyond its definition.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Its [`Tables::components`], over the exported aliases.
    pub components: Vec<Type>,
    pub private: bool,
    /// For each parameter of an abstract type, a mark such as `+` or `!`, or nothing.
    pub variances: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum ExportKind {
    /// The scheme is the interface's, over exported types and aliases. With the aliases
    /// expanded it is the scheme of `var`, a top-level variable.
    Value {
        var: VarId,
        scheme: Scheme,
    },
    /// `hidden` if the interface leaves the definition out, or makes it private.
    Type {
        id: TypeId,
        hidden: bool,
    },
    Extension(CtorId),
}

macro_rules! table {
    ($field:ident: $id:ty => $info:ty) => {
        impl Index<$id> for Tables {
            type Output = $info;
            fn index(&self, id: $id) -> &$info {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Tables {
            fn index_mut(&mut self, id: $id) -> &mut $info {
                &mut self.$field[id.0 as usize]
            }
        }
    };
}

table!(vars: VarId => VarInfo);
table!(types: TypeId => TypeInfo);
table!(ctors: CtorId => CtorInfo);

impl Tables {
    pub fn add_var(&mut self, info: VarInfo) -> VarId {
        self.vars.push(info);
        VarId(self.vars.len() as u32 - 1)
    }

    pub fn add_type(&mut self, info: TypeInfo) -> TypeId {
        self.types.push(info);
        TypeId(self.types.len() as u32 - 1)
    }

    pub fn add_ctor(&mut self, info: CtorInfo) -> CtorId {
        self.ctors.push(info);
        CtorId(self.ctors.len() as u32 - 1)
    }

    pub fn add_type_var(&mut self, name: Option<Symbol>) -> TyVar {
        self.type_var_names.push(name);
        TyVar(self.type_var_names.len() as u32 - 1)
    }

    /// A monomorphic local variable that the source does not have.
    pub fn temporary(&mut self, hint: &str, ty: Type) -> VarId {
        self.add_var(VarInfo {
            name: Symbol::new(hint),
            path: ModulePath::default(),
            scheme: Scheme::mono(ty),
            span: Span::NONE,
            origin: Origin::Generated,
            tail_mod_cons: false,
        })
    }

    /// The fields of a record type; none for any other.
    pub fn fields(&self, ty: &Type) -> &[Field] {
        ty.as_data().map_or(&[], |(id, _)| self[id].fields())
    }

    /// A field's type at `record`'s arguments. A polymorphic field's own variables stay.
    pub fn field_type(&self, record: &Type, index: usize) -> Option<Type> {
        let (id, args) = record.as_data()?;
        let field = self[id].fields().get(index)?;
        Some(field.scheme.ty.substitute(&substitution(&self[id].params, args)))
    }

    /// The types that are written in the definition of `id`.
    pub fn for_each_part<'a>(&'a self, id: TypeId, mut visit: impl FnMut(&'a Type)) {
        self[id].fields().iter().for_each(|field| visit(&field.scheme.ty));
        for &ctor in self[id].ctors() {
            self[ctor].args.iter().chain([&self[ctor].result]).for_each(&mut visit);
        }
        if let TypeDef::Alias(ty) = &self[id].def {
            visit(ty);
        }
    }

    /// The types of the fields, and the arguments and result of each constructor, that an export declares, in order; or the
    /// type that it abbreviates.
    pub fn components(&mut self, export: &ExportKind, visit: &mut dyn FnMut(&mut Type)) {
        let ctors = match *export {
            ExportKind::Value { .. } => return,
            ExportKind::Extension(ctor) => vec![ctor],
            ExportKind::Type { id, .. } => match &mut self[id].def {
                TypeDef::Record(fields) | TypeDef::InlineRecord(_, fields) => {
                    return fields.iter_mut().for_each(|field| visit(&mut field.scheme.ty));
                }
                TypeDef::Alias(ty) => return visit(ty),
                _ => self[id].ctors().to_vec(),
            },
        };
        for ctor in ctors {
            match self[ctor].args.first().and_then(Type::as_data) {
                Some((id, _)) if matches!(self[id].def, TypeDef::InlineRecord(..)) => {
                    self.components(&ExportKind::Type { id, hidden: false }, visit);
                }
                _ => self[ctor].args.iter_mut().for_each(&mut *visit),
            }
            visit(&mut self[ctor].result);
        }
    }

    /// Whether `id` is a variant whose constructors have no arguments.
    pub fn is_enumeration(&self, id: TypeId) -> bool {
        matches!(&self[id].def, TypeDef::Variant(all) if all.iter().all(|&ctor| self[ctor].args.is_empty()))
    }

    /// Whether `ctor` is the only way to build its type.
    pub fn is_sole_ctor(&self, ctor: CtorId) -> bool {
        self[self[ctor].owner].ctors().len() == 1
    }
}

impl TypeInfo {
    pub fn fields(&self) -> &[Field] {
        match &self.def {
            TypeDef::Record(fields) | TypeDef::InlineRecord(_, fields) => fields,
            _ => &[],
        }
    }

    pub fn ctors(&self) -> &[CtorId] {
        match &self.def {
            TypeDef::Variant(ctors) => ctors,
            _ => &[],
        }
    }
}

impl CtorInfo {
    /// The variable that holds an exception's or extension's identity.
    pub fn identity(&self) -> Option<VarId> {
        match self.kind {
            CtorKind::Tagged(_) => None,
            CtorKind::Extension { identity, .. } => Some(identity),
        }
    }
}

impl Origin {
    pub fn is_library(self) -> bool {
        !matches!(self, Origin::User | Origin::Generated)
    }
}
