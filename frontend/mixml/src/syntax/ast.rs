//! The kernel of MixML: what is left when the derived forms are expanded.
//!
//! Every mention of a name points at its binder, so later passes need no scopes. Sequences of
//! declarations and of `let`s stay flat, and the parser bounds the depth of everything else.

use mortise_source::{Span, Symbol};

/// How the names that derived forms make up begin.
pub const FRESH_PREFIX: &str = "x''";

/// Identifies a node or a binder. The derived forms copy types, and the copies share their ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

#[derive(Clone, Debug)]
pub struct Node<Kind> {
    pub id: NodeId,
    pub span: Span,
    pub kind: Kind,
}

pub type Module = Node<ModuleKind>;
pub type Type = Node<TypeKind>;
pub type Expr = Node<ExprKind>;

#[derive(Debug)]
pub struct Program {
    pub body: Module,
    /// Written as one module expression, which may keep imports, and not as declarations.
    pub is_bare_module: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub id: NodeId,
    pub name: Symbol,
}

/// A variable and the fields selected from it.
#[derive(Clone, Debug)]
pub struct Path {
    pub root: Binder,
    pub labels: Vec<Symbol>,
}

/// How many arguments a type takes: kind `#` is 0, and `#n -> #` is `n`.
pub type Arity = usize;

#[derive(Clone, Debug)]
pub enum ModuleKind {
    Path(Path),
    /// The chain of links that `{d1 .. dn}` stands for.
    Structure(Vec<Declaration>),
    Value(Box<Expr>),
    ValueImport(Box<Type>),
    Type(Box<Type>),
    TypeImport(Arity),
    Data(Box<Type>),
    DataImport(Box<Type>),
    Unit(Box<Module>),
    UnitImport(Box<Signature>),
    New(Box<Module>),
    Project(Box<Module>, Symbol),
    Link(Box<Link>),
    Seal(Box<Module>, Box<Signature>),
}

/// `link binder = left with right`, or `seals`.
#[derive(Clone, Debug)]
pub struct Link {
    pub binder: Binder,
    pub left: Module,
    pub right: Module,
    pub seals: bool,
}

/// `module binder = module`.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub binder: Binder,
    pub module: Module,
    /// False for `do`, whose name is fresh in every instance and so is no field.
    pub is_field: bool,
}

/// `body import (paths)` or `body export (paths)`.
#[derive(Clone, Debug)]
pub struct Signature {
    pub body: Module,
    pub lists_imports: bool,
    pub paths: Vec<(Vec<Symbol>, Span)>,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Of(Box<Module>),
    Int,
    String,
    Tuple(Vec<Type>),
    Variant(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    Forall(Vec<Binder>, Box<Type>),
    Function(Vec<Binder>, Box<Type>),
    Apply(Box<Type>, Vec<Type>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Equal,
    Less,
    Concatenate,
}

/// Which way a data type's isomorphism is crossed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Clone, Debug)]
pub struct Coercion {
    pub direction: Direction,
    pub data: Module,
    pub arguments: Vec<Type>,
    pub operand: Expr,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Of(Box<Module>),
    Int(i64),
    String(Vec<u8>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Tuple(Vec<Expr>),
    /// `e#n`, where `n` counts from 1.
    Select(Box<Expr>, usize),
    /// `e@n[t]`, where `n` counts from 1.
    Inject(Box<Expr>, usize, Box<Type>),
    Case(Box<Expr>, Vec<(Binder, Expr)>),
    Function(Binder, Box<Type>, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    TypeFunction(Vec<Binder>, Box<Expr>),
    Instantiate(Box<Expr>, Vec<Type>),
    Coerce(Box<Coercion>),
    /// Nested `let module`s, outermost first.
    Let(Vec<Declaration>, Box<Expr>),
    Print(Box<Expr>),
}
