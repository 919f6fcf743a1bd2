//! The typed tree of structures and module expressions.

use std::rc::Rc;

use mortise_source::{Map, Span, Symbol};

use crate::decl::{
    ExtensionDecl, Import, ModuleType, ModuleTypeDecl, Signature, SignatureItem, Stage, TypeDecl,
    ValueDecl,
};
use crate::env::Namespace;
use crate::path::{Ident, Path, UnitName};
use crate::typed::{Expr, Let};

#[derive(Clone, Debug)]
pub struct Unit {
    pub name: UnitName,
    pub structure: Structure,
    /// The interface, or without one the signature of the structure.
    pub signature: Signature,
    pub has_interface: bool,
    /// The user's units that it names, each at level 0 or -1, in order of first mention.
    pub imports: Vec<(UnitName, Stage)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Structure {
    pub items: Vec<Item>,
    pub signature: Signature,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Expr(Expr),
    Let(Let),
    /// A `let` of the library, by the variables that it binds. `Checker::deferred_let` checks it.
    Deferred(Vec<Ident>),
    /// Bindings at one level below the structure's.
    Macro(Let),
    External(Ident, Rc<ValueDecl>),
    /// Types that may mention each other.
    Types(Vec<(Ident, Rc<TypeDecl>)>),
    /// A new exception or extension constructor, or with a path another name for an old one.
    Extension(Ident, Rc<ExtensionDecl>, Option<Path>),
    /// `module M = ..`; the stage is -1 for `module ~M = ..`.
    Module(Ident, Stage, ModuleExpr),
    RecursiveModules(Vec<(Ident, ModuleType, ModuleExpr)>),
    ModuleType(Ident, Rc<ModuleTypeDecl>),
    /// `include M`, or `open` of more than a path: each identifier of the signature is bound to
    /// the member of that name. Only an `include` exports them.
    Include {
        module: ModuleExpr,
        bound: Signature,
        exported: bool,
    },
    Axioms(Vec<Axiom>),
    /// `val x : t`, `macro m : t` or `module M : S`. An imported type is in `Types`.
    Import(SignatureItem),
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub name: Option<Symbol>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ModuleExpr {
    pub kind: ModuleExprKind,
    pub ty: ModuleType,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleExprKind {
    Path(Path),
    Structure(Structure),
    /// The parameter is `None` for `functor () -> ..`.
    Functor(Option<(Ident, ModuleType)>, Rc<ModuleExpr>),
    Apply(Box<ModuleExpr>, Option<Box<ModuleExpr>>),
    /// `(M : S)`, where `S` is the type of this expression.
    Constraint(Box<ModuleExpr>),
    /// `(val e)`
    Unpack(Box<Expr>),
    /// `?`
    Placeholder,
    /// The body of `mixin U = ..`.
    Mixin(Rc<Operand>),
    New(Box<ModuleExpr>),
    Link(Box<Link>),
    /// `sig .. end`: the members of this expression's type, as imports.
    Imports,
}

/// A module that may have imports.
#[derive(Clone, Debug)]
pub struct Operand {
    pub module: ModuleExpr,
    pub imports: Vec<Import>,
    pub outline: Outline,
}

/// The names that the type of a structure shows.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// With the outline of each member that is itself a structure.
    pub members: Map<(Namespace, Symbol), Option<Outline>>,
}

impl Outline {
    pub fn submodule(&self, name: Symbol) -> Option<&Outline> {
        self.members.get(&(Namespace::Module, name))?.as_ref()
    }

    pub fn has(&self, namespace: Namespace, names: &[Symbol]) -> bool {
        match names {
            [] => false,
            [name] => self.members.contains_key(&(namespace, *name)),
            [outer, inner @ ..] => {
                self.submodule(*outer).is_some_and(|it| it.has(namespace, inner))
            }
        }
    }
}

/// `link name = left with right`, or with `seals`.
#[derive(Clone, Debug)]
pub struct Link {
    pub name: Ident,
    pub left: Operand,
    pub right: Operand,
    pub seals: bool,
}
