//! Expressions and patterns.

use mortise_source::{Label, Span, Symbol};

use super::{
    Attribute, Attributes, Constant, ExtensionConstructor, ModuleBinding, ModuleExpr, Name, Open,
    Path, Type,
};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Also `__LINE__` and its kin, which are ordinary names to the parser.
    Var(Path),
    Constant(Constant),
    /// `let ... in let ... in body`: one group for each `let`, never none.
    Let(Vec<LetGroup>, Box<Expr>),
    /// `fun p1 .. pn -> body`, and the parameters of a `let`. `: t` before the body constrains it.
    Fun(Vec<Parameter>, Box<Expr>),
    Function(Vec<Case>),
    /// Also operators, `&&` and `||` among them. `a.(i)` applies `Array.get`, `s.[i] <- c`
    /// applies `String.set`, and `a.%(i) <- x` applies the name `.%()<-` (`.%(;..)` with an array
    /// literal for several indices).
    Apply(Box<Expr>, Vec<(Label, Expr)>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    /// Also `()`, `true`, `false`, `[]` and `::`, whose argument is a pair.
    Construct(Path, Option<Box<Expr>>),
    /// `` `Tag e ``
    Variant(Symbol, Option<Box<Expr>>),
    /// `[a; b]`, never empty.
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The fields, and the `e` of `{ e with ... }`.
    Record(Vec<(Path, Expr)>, Option<Box<Expr>>),
    Field(Box<Expr>, Path),
    SetField(Box<Expr>, Path, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    /// `a; b; c`: at least two.
    Sequence(Vec<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<ForLoop>),
    Constraint(Box<Expr>, Box<Type>),
    /// `(e : from :> to)`
    Coerce(Box<Expr>, Option<Box<Type>>, Box<Type>),
    LetModule(Box<ModuleBinding>, Box<Expr>),
    LetException(Box<ExtensionConstructor>, Box<Expr>),
    /// `let open M in e` and `M.(e)`.
    LetOpen(Box<Open>, Box<Expr>),
    /// `let* p = a and* q = b in body`: the `let` first.
    LetOperator(Vec<OperatorBinding>, Box<Expr>),
    Assert(Box<Expr>),
    Lazy(Box<Expr>),
    /// `(module M)`. `(module M : S)` is a constraint by a package type.
    Pack(Box<ModuleExpr>),
    /// The `.` of a refutation case.
    Unreachable,
    /// `e [@warning "..."]` or `e [@tailcall]`. The parser drops every other attribute of an expression.
    Attributed(Box<Expr>, Vec<Attribute>),

    /// `<< e >>`
    Quote(Box<Expr>),
    /// `$e`
    Splice(Box<Expr>),
    /// `alloc d -> e`. The pattern is a variable or `_`, perhaps constrained.
    Alloc(Box<Pattern>, Box<Expr>),
    /// `d <| e`
    Fill(Box<Expr>, Box<Expr>),
    /// `_`. The parser takes it anywhere in a `.mor` file; the checker limits it to fills.
    Hole,
    /// `?`
    Unwritten,
    /// `forall p1 .. pn -> e` or `exists p1 .. pn -> e`, in an axiom.
    Quantified(Quantifier, Vec<Pattern>, Box<Expr>),
    /// `a => b`, in an axiom.
    Implies(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

/// `let [rec] a and b`, or the same with `macro`.
#[derive(Clone, Debug)]
pub struct LetGroup {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
    pub span: Span,
}

/// `let f x : t = e` has the pattern `f`, no annotation, and the value `fun x -> (e : t)`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    /// Only when the pattern is a variable; any other is wrapped in a constraint instead.
    pub annotation: Option<Box<Annotation>>,
    pub value: Expr,
    pub attributes: Attributes,
    pub span: Span,
}

/// `let x : t`, `let x : 'a. t` (where `ty` is a `Poly`), or `let x : type a b. t`.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub locally_abstract: Vec<Name>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct OperatorBinding {
    /// Such as `let*` or `and+`.
    pub operator: Name,
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum Parameter {
    Value {
        label: Label,
        default: Option<Box<Expr>>,
        pattern: Pattern,
    },
    /// `(type a)`; `(type a b)` makes two.
    Type(Name),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Box<Expr>>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct ForLoop {
    /// A variable or `_`.
    pub index: Pattern,
    pub first: Expr,
    pub last: Expr,
    pub upward: bool,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Var(Symbol),
    Alias(Box<Pattern>, Name),
    Constant(Constant),
    /// `'a' .. 'z'`, in the order written.
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    /// `C (type a b) p`. Also `()`, `true`, `false`, `[]` and `::`, whose argument is a pair.
    Construct(Path, Vec<Name>, Option<Box<Pattern>>),
    Variant(Symbol, Option<Box<Pattern>>),
    /// `#t`
    VariantType(Path),
    /// `[a; b]`, never empty.
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// `open` says that it ends in `; _`.
    Record {
        fields: Vec<(Path, Pattern)>,
        open: bool,
    },
    /// `a | b | c`: at least two.
    Or(Vec<Pattern>),
    Constraint(Box<Pattern>, Box<Type>),
    Lazy(Box<Pattern>),
    /// `(module M)`, or `(module _)`. `(module M : S)` is a constraint by a package type.
    Unpack(Option<Name>),
    Exception(Box<Pattern>),
    /// `M.(p)`
    Open(Path, Box<Pattern>),
}
