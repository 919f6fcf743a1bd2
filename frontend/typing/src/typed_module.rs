//! The typed tree of structures and module expressions.

use std::rc::Rc;

use mortise_source::{Span, Symbol};

use crate::decl::{
    ExtensionDecl, ModuleType, ModuleTypeDecl, Signature, Stage, TypeDecl, ValueDecl,
};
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
}
