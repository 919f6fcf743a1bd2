//! Structures, signatures, module expressions and module types.

use mortise_source::Span;

use super::{
    Attribute, Attributes, Expr, ExtensionConstructor, LetGroup, Name, Path, Type, TypeDeclaration,
    TypeExtension, TypeGroup,
};

pub type Structure = Vec<Item>;
pub type Signature = Vec<SignatureItem>;

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Expr(Expr),
    Let(LetGroup),
    External(External),
    /// In a mixin or a link, an abstract `type t` is an import.
    Type(TypeGroup),
    TypeExtension(TypeExtension),
    Exception(ExtensionConstructor),
    Module(ModuleBinding),
    RecursiveModules(Vec<ModuleBinding>),
    ModuleType(ModuleTypeDeclaration),
    Open(Open),
    Include(ModuleExpr),
    /// `[@@@name ...]`
    Attribute(Attribute),

    Macro(LetGroup),
    Axioms(Vec<Axiom>),
    /// `mixin U = M`; with parameters or a signature, as for `module`.
    Mixin(ModuleBinding),
    /// `val x : t`. The parser takes imports in any `.mor` structure; the checker limits them.
    ImportValue(ValueDeclaration),
    /// `macro m : t`
    ImportMacro(ValueDeclaration),
    /// `module M : S`
    ImportModule(ModuleDeclaration),
}

#[derive(Clone, Debug)]
pub struct SignatureItem {
    pub kind: SignatureItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SignatureItemKind {
    Value(ValueDeclaration),
    External(External),
    Type(TypeGroup),
    /// `type t := u`
    TypeSubstitution(Vec<TypeDeclaration>),
    TypeExtension(TypeExtension),
    Exception(ExtensionConstructor),
    /// `module M = N` has the type [`ModuleTypeKind::Alias`].
    Module(ModuleDeclaration),
    /// `module M := N`
    ModuleSubstitution(Name, Path),
    RecursiveModules(Vec<ModuleDeclaration>),
    ModuleType(ModuleTypeDeclaration),
    /// `module type S := T`
    ModuleTypeSubstitution(Name, ModuleType),
    Open(Path),
    Include(ModuleType),
    Attribute(Attribute),

    Macro(ValueDeclaration),
    Axioms(Vec<Axiom>),
    /// `mixin U : S`
    Mixin(ModuleDeclaration),
}

#[derive(Clone, Debug)]
pub struct ValueDeclaration {
    pub name: Name,
    pub ty: Type,
    pub attributes: Attributes,
}

/// `external name : ty = "primitive" ...`
#[derive(Clone, Debug)]
pub struct External {
    pub declaration: ValueDeclaration,
    /// At least one.
    pub primitives: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub name: Option<Name>,
    pub body: Expr,
    pub span: Span,
}

/// `module M (X : S) : T = e` has the value `functor (X : S) -> (e : T)`.
#[derive(Clone, Debug)]
pub struct ModuleBinding {
    /// `None` for `_`.
    pub name: Option<Name>,
    /// Written `module ~M = ...`.
    pub shifted: bool,
    pub value: ModuleExpr,
    pub attributes: Attributes,
    pub span: Span,
}

/// `module M (X : S) : T` has the type `functor (X : S) -> T`.
#[derive(Clone, Debug)]
pub struct ModuleDeclaration {
    /// `None` for `_`.
    pub name: Option<Name>,
    pub ty: ModuleType,
    pub attributes: Attributes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ModuleTypeDeclaration {
    pub name: Name,
    /// `None` when it is abstract.
    pub definition: Option<ModuleType>,
    pub attributes: Attributes,
}

/// `open M`. `open ~M` has a path that starts with [`LongIdent::Shifted`](super::LongIdent).
#[derive(Clone, Debug)]
pub struct Open {
    pub module: ModuleExpr,
    /// Written `open!`.
    pub overriding: bool,
}

#[derive(Clone, Debug)]
pub struct ModuleExpr {
    pub kind: ModuleExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleExprKind {
    Path(Path),
    Structure(Structure),
    Functor(FunctorParameter, Box<ModuleExpr>),
    /// `F (X)`, or `F ()` without an argument.
    Apply(Box<ModuleExpr>, Option<Box<ModuleExpr>>),
    Constraint(Box<ModuleExpr>, Box<ModuleType>),
    /// `(val e)`. In `(val e : S)`, `e` is constrained by a package type.
    Unpack(Box<Expr>),

    /// `?`
    Unwritten,
    /// `new U`
    New(Path),
    Link(Box<Link>),
    /// `sig ... end` as a module of imports alone.
    Imports(Box<ModuleType>),
}

/// `link [X =] left with right`, or with `seals`.
#[derive(Clone, Debug)]
pub struct Link {
    pub name: Option<Name>,
    pub left: ModuleExpr,
    pub seals: bool,
    pub right: ModuleExpr,
}

#[derive(Clone, Debug)]
pub enum FunctorParameter {
    /// `()`
    Unit,
    /// `(X : S)`; no name for `(_ : S)` and for `S -> T`.
    Named(Option<Name>, Box<ModuleType>),
}

#[derive(Clone, Debug)]
pub struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleTypeKind {
    Path(Path),
    Signature(Signature),
    Functor(FunctorParameter, Box<ModuleType>),
    With(Box<ModuleType>, Vec<WithConstraint>),
    TypeOf {
        module: Box<ModuleExpr>,
        /// False under `[@remove_aliases]`.
        keeps_aliases: bool,
    },
    /// The type of `M` in the signature item `module M = N`.
    Alias(Path),
}

#[derive(Clone, Debug)]
pub struct WithConstraint {
    pub path: Path,
    /// Written `:=`.
    pub destructive: bool,
    pub kind: WithKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum WithKind {
    /// Named by the last part of the path, and always with a manifest.
    Type(Box<TypeDeclaration>),
    Module(Path),
    ModuleType(ModuleType),
}

/// What the REPL reads up to `;;`.
#[derive(Clone, Debug)]
pub enum Phrase {
    Items(Structure),
    /// `#name`, and the source text of its argument; the file of `#use` is without its quotes.
    Directive(Name, Option<String>),
}
