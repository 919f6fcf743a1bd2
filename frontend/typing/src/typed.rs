//! The typed tree of expressions and patterns.
//!
//! Types are read through [`crate::Types`], once the unit is checked. A type variable is bound by
//! the nearest enclosing `generics` list that holds it; one that no list holds is unconstrained,
//! and any type will do for it. The instance at which a variable, constructor or field is used is
//! found by matching its scheme against the types at the use. Under a GADT pattern, types that
//! should agree may do so only up to its equations.

use std::rc::Rc;

use mortise_source::{Label, Span, Symbol};

use crate::decl::{Constructor, Doc, Field, Stage};
use crate::path::{Ident, Path};
use crate::typed_module::{Item, ModuleExpr};
use crate::types::Type;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(i64),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Char(u8),
    Float(f64),
    String(Rc<[u8]>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// `shift` is the level at which the value's module was imported: -1 for `~Term.f`. A value
    /// of the library is usable at every level, whatever its shift.
    Var {
        path: Path,
        shift: Stage,
    },
    Constant(Constant),
    /// A string literal at a format type, and the combinators that it stands for. A value.
    Format {
        text: Rc<[u8]>,
        body: Box<Expr>,
    },
    /// Local definitions and statements, in order, then the result.
    Block(Vec<Statement>, Box<Expr>),
    Function(Box<Function>),
    /// One argument for each parameter of the callee's type, in that type's order.
    Apply {
        callee: Box<Expr>,
        args: Vec<Argument>,
        tailcall: bool,
    },
    Match(Box<Match>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    /// `[a; b; c]`, with the built-in constructors.
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// With an inline record, the one argument is a `Record` or a `Var` of the record's type.
    Construct(Rc<Constructor>, Vec<Expr>),
    Variant(Symbol, Option<Box<Expr>>),
    /// Every field, in the order of declaration.
    Record {
        fields: Vec<(Field, FieldValue)>,
        base: Option<Box<Expr>>,
    },
    Field(Box<Expr>, Field),
    SetField(Box<Expr>, Field, Box<Generalised>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    While(Box<Expr>, Box<Expr>),
    For(Box<For>),
    Assert(Box<Expr>),
    /// `assert false`, which has any type.
    AssertFalse,
    Lazy(Box<Expr>),
    /// `(e :> t)`, from the inner type to the outer.
    Coerce(Box<Expr>),
    /// `(e : t)` and the like, where the two types are equal but can differ in `-o` or by a
    /// GADT equation.
    Constraint(Box<Expr>),
    /// `fun (type a) -> e`. The type `ident` in the body is the type `outside` around it.
    NewType {
        ident: Ident,
        outside: Type,
        body: Box<Expr>,
    },
    /// `(module M)`, whose type gives the package.
    Pack(Box<ModuleExpr>),
    /// The body `.` of a case that cannot be reached.
    Unreachable,
    Quote(Box<Expr>),
    Splice(Box<Expr>),
    /// `alloc d -> e`
    Alloc(Box<Pattern>, Box<Expr>),
    /// `d <| e`, where `e` may hold `Hole`s under constructors, tuples and records.
    Fill(Box<Expr>, Box<Expr>),
    /// `_` in a fill, with the type of what is missing.
    Hole,
    /// `?`
    Placeholder,
    Quantifier {
        universal: bool,
        patterns: Vec<Pattern>,
        body: Box<Expr>,
    },
    /// `a => b`
    Implies(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Let),
    /// The left of `;`, of any type.
    Expr(Expr),
    /// `let module`, `let open` or `let exception`.
    Item(Box<Item>),
}

#[derive(Clone, Debug)]
pub struct Let {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    /// A `Var` if the `let` is recursive.
    pub pattern: Pattern,
    pub expr: Expr,
    /// The generalised variables of the pattern's type. Recursive bindings can share some.
    pub generics: Vec<Type>,
    /// Whether the pattern can fail.
    pub partial: bool,
    pub tail_mod_cons: bool,
    pub doc: Doc,
    pub span: Span,
}

/// A function of one parameter, whose label and linearity are in the expression's type.
#[derive(Clone, Debug)]
pub struct Function {
    pub label: Label,
    /// For `?(p = default)`. The cases then match the content of the option.
    pub default: Option<Expr>,
    pub cases: Vec<Case>,
    pub partial: bool,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Label,
    /// `None` if it is left out, and so becomes a parameter of the result. For an optional
    /// parameter the value is an option: `Some` is added, and `None` supplied, by the checker.
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub scrutinee: Expr,
    /// As for a `let`: the variables of the scrutinee's type in which some binder is
    /// polymorphic. Nearly always empty.
    pub generics: Vec<Type>,
    pub cases: Vec<Case>,
    /// The `exception` cases. A case with patterns of both kinds is in both lists.
    pub handlers: Vec<Case>,
    pub partial: bool,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum FieldValue {
    /// Copied from the base, with the field's type.
    Kept(Type),
    Given(Generalised),
}

/// The value of a field, with a variable for each `Univar` of the field's type, in order.
#[derive(Clone, Debug)]
pub struct Generalised {
    pub generics: Vec<Type>,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub struct For {
    pub index: Ident,
    pub first: Expr,
    pub last: Expr,
    pub upward: bool,
    pub body: Expr,
}

/// A variable that a pattern binds. Both sides of an or-pattern bind the same identifiers.
#[derive(Clone, Debug)]
pub struct Binder {
    pub ident: Ident,
    pub ty: Type,
    /// The variables of `ty` in which it is polymorphic: those of the enclosing `let` or
    /// `match`, and those that stand for the `Univar`s of a polymorphic field.
    pub generics: Vec<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Var(Binder),
    /// The binder's type can be more general than the pattern's, as in `None as x`.
    Alias(Box<Pattern>, Binder),
    Constant(Constant),
    /// From the lower character to the higher.
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    /// `[a; b; c]`, with the built-in constructors.
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// `existentials` names a new abstract type for each of the constructor's own.
    Construct {
        constructor: Rc<Constructor>,
        args: Vec<Pattern>,
        existentials: Vec<Ident>,
    },
    Variant(Symbol, Option<Box<Pattern>>),
    /// The fields that are written, in the order of declaration.
    Record(Vec<(Field, Pattern)>),
    Or(Vec<Pattern>),
    Lazy(Box<Pattern>),
    /// `(module M)`, or `(module _)`.
    Unpack(Option<Ident>),
}

impl Pattern {
    /// The direct parts, from left to right.
    pub fn parts(&self) -> Vec<&Pattern> {
        match &self.kind {
            PatternKind::Tuple(parts)
            | PatternKind::List(parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts)
            | PatternKind::Construct { args: parts, .. } => parts.iter().collect(),
            PatternKind::Alias(part, _)
            | PatternKind::Lazy(part)
            | PatternKind::Variant(_, Some(part)) => vec![part],
            PatternKind::Record(fields) => fields.iter().map(|(_, part)| part).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn parts_mut(&mut self) -> Vec<&mut Pattern> {
        match &mut self.kind {
            PatternKind::Tuple(parts)
            | PatternKind::List(parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts)
            | PatternKind::Construct { args: parts, .. } => parts.iter_mut().collect(),
            PatternKind::Alias(part, _)
            | PatternKind::Lazy(part)
            | PatternKind::Variant(_, Some(part)) => vec![part],
            PatternKind::Record(fields) => fields.iter_mut().map(|(_, part)| part).collect(),
            _ => Vec::new(),
        }
    }

    /// The variables that the pattern binds, in the order of the source.
    pub fn binders(&self) -> Vec<&Binder> {
        let mut binders = Vec::new();
        self.push_binders(&mut binders);
        binders.sort_by_key(|binder| binder.span.start);
        binders
    }

    fn push_binders<'a>(&'a self, binders: &mut Vec<&'a Binder>) {
        let count = if matches!(self.kind, PatternKind::Or(_)) { 1 } else { usize::MAX };
        self.parts().into_iter().take(count).for_each(|part| part.push_binders(binders));
        if let PatternKind::Var(binder) | PatternKind::Alias(_, binder) = &self.kind {
            binders.push(binder);
        }
    }
}
