//! Expressions, statements and patterns.
//!
//! Operands, arguments, components and fields are evaluated from the last to the first. A callee
//! is evaluated before its arguments. Any other order is written with a [`ExprKind::Block`].

use std::rc::Rc;

use crate::{CtorId, Prim, Span, Symbol, TyVar, Type, VarId};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// With one type for each parameter of the variable's scheme, in recursive uses too.
    Var(VarId, Vec<Type>),
    Literal(Literal),
    /// One or more parameters; the node's type has an arrow for each. Nothing runs until all
    /// have arrived.
    Lambda(Vec<VarId>, Box<Expr>),
    /// One or more arguments, which may be fewer or more than the callee names.
    Apply(Box<Expr>, Vec<Expr>),
    /// With exactly the primitive's arity.
    Prim(Prim, Vec<Expr>),
    /// A call of a host function, with all its arguments.
    External(Rc<External>, Vec<Expr>),
    Block(Vec<Stmt>, Box<Expr>),
    /// Also `a && b` and `a || b`, with a literal for one branch.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Some case always applies: the front end ends a partial match with one that raises.
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Try>),
    While(Box<Expr>, Box<Expr>),
    For(Box<For>),
    Tuple(Vec<Expr>),
    /// With one expression for each of the constructor's arguments.
    Construct(CtorId, Vec<Expr>),
    /// `a :: b :: tail`, kept flat; no tail means `[]`.
    List(Vec<Expr>, Option<Box<Expr>>),
    /// A polymorphic variant.
    Tag(Symbol, Option<Box<Expr>>),
    /// Every field of the node's type, in the order of declaration.
    Record(Vec<Expr>),
    /// For a polymorphic field, the node's type is an instance of the field's.
    Field(Box<Expr>, usize),
    /// The value is evaluated before the record.
    SetField(Box<Expr>, usize, Box<Expr>),
    Array(Vec<Expr>),
    Lazy(Box<Expr>),
    /// A format string: its text, and the library combinators that mean the same.
    Format(Rc<[u8]>, Box<Expr>),
    /// `e :> t`. The two types differ only in the rows of polymorphic variants.
    Coerce(Box<Expr>),
    /// The same value at the node's type. The two types differ only where one says `Any`, or
    /// where the front end knows that they are equal at run time.
    Cast(Box<Expr>),
    /// `alloc d -> body`.
    Alloc(VarId, Box<Expr>),
    /// `destination <| value`, evaluated in that order. The value may be a nest of `Construct`,
    /// `List`, `Tuple` and `Record` with a [`ExprKind::Gap`] at some leaves. The result is the
    /// gaps' destinations in the order of the tree: `()`, one, or a tuple.
    Fill(Box<Expr>, Box<Expr>),
    /// `_` in a fill, with the type of the value that is to go there.
    Gap,
    Staged(Staged),
}

/// Forms that elaboration removes.
#[derive(Clone, Debug)]
pub enum Staged {
    Quote(Box<Expr>),
    Splice(Box<Expr>),
    /// `?`.
    Hole,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    /// Within 63 bits.
    Int(i64),
    Char(u8),
    Float(f64),
    String(Rc<[u8]>),
    Int32(i32),
    Int64(i64),
    NativeInt(i64),
}

/// What an `external` declaration names in each host.
#[derive(Debug)]
pub struct External {
    pub name: Symbol,
    pub rust: Option<String>,
    pub ocaml: Option<String>,
}

/// `try body with handlers`, or, if there are `cases`, a `match` with exception cases. Only
/// `body` is guarded. An exception that no handler matches goes on.
#[derive(Clone, Debug)]
pub struct Try {
    pub body: Expr,
    pub cases: Vec<Case>,
    pub handlers: Vec<Case>,
}

/// `first` is evaluated before `last`.
#[derive(Clone, Debug)]
pub struct For {
    pub index: VarId,
    pub first: Expr,
    pub last: Expr,
    pub downward: bool,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    /// The pattern cannot fail. The value may mention the parameters of its variables' schemes.
    Let(Pattern, Expr),
    /// Functions, or values that OCaml's `let rec` allows.
    LetRec(Vec<(VarId, Expr)>),
    /// Evaluates an expression of any type for its effect.
    Do(Expr),
    /// Gives an exception or extension constructor a new identity, which it binds to the
    /// constructor's [`crate::CtorKind::Extension`] variable.
    Extension(CtorId),
    /// A write-once cell, which linking removes. It is read as a variable; a read before
    /// its [`Stmt::Define`] evaluates the expression, which never returns.
    Declare(VarId, Expr),
    Define(VarId, Expr),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wild,
    /// The variable's scheme has the pattern's type as its body.
    Var(VarId),
    /// `p as x`, where `x` has `p`'s type. Where OCaml gives `x` another type (`None as x`), the
    /// front end builds the value again instead.
    Alias(Box<Pattern>, VarId),
    Literal(Literal),
    /// Inclusive.
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    /// `types` binds one variable for each of the constructor's [`crate::CtorInfo::own_vars`].
    /// Within the case, the constructor's result type equals the matched type.
    Construct {
        ctor: CtorId,
        types: Vec<TyVar>,
        args: Vec<Pattern>,
    },
    Tag(Symbol, Option<Box<Pattern>>),
    /// Every field, in the order of declaration.
    Record(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// Each alternative binds the same variables.
    Or(Vec<Pattern>),
    Lazy(Box<Pattern>),
}
