//! Type expressions and type declarations.

use mortise_source::{Label, Span, Symbol};

use super::{Attributes, Name, Path};

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Any,
    /// `'a`, without its quote.
    Var(Symbol),
    /// For `?x:t -> u` the parameter is `t`, not `t option`. `linear` says that it is `-o`.
    Arrow {
        label: Label,
        parameter: Box<Type>,
        result: Box<Type>,
        linear: bool,
    },
    Tuple(Vec<Type>),
    Constructor(Path, Vec<Type>),
    /// `t as 'a`
    Alias(Box<Type>, Name),
    Variant(Vec<RowField>, RowBound),
    /// `'a 'b. t`, in a record field or a `let`'s annotation, with at least one variable.
    Poly(Vec<Name>, Box<Type>),
    /// `(module S with type t = u and ...)`
    Package(Path, Vec<(Path, Type)>),
}

#[derive(Clone, Debug)]
pub enum RowField {
    /// `` `A of t & u ``. `constant` holds for `` `A `` and for `` `A of & t ``.
    Tag {
        name: Name,
        constant: bool,
        arguments: Vec<Type>,
    },
    Inherit(Type),
}

#[derive(Clone, Debug)]
pub enum RowBound {
    /// `[ ... ]`
    Exact,
    /// `[> ... ]`
    AtLeast,
    /// `[< ... > tags ]`
    AtMost(Vec<Name>),
}

/// `type [nonrec] a and b`, or the same with `eqtype`.
#[derive(Clone, Debug)]
pub struct TypeGroup {
    pub recursive: bool,
    /// Written `eqtype`.
    pub equality: bool,
    pub declarations: Vec<TypeDeclaration>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<TypeParameter>,
    /// The `u` of `type t = u` and of `type t = u = A | B`.
    pub manifest: Option<Type>,
    pub definition: TypeDefinition,
    pub private: bool,
    /// `constraint a = b`
    pub constraints: Vec<(Type, Type)>,
    pub attributes: Attributes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeParameter {
    /// `None` for `_`.
    pub name: Option<Symbol>,
    pub variance: Variance,
    pub injective: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Unstated,
    Covariant,
    Contravariant,
}

#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Abstract,
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<FieldDeclaration>),
    /// `..`
    Extensible,
    /// `?`
    Unwritten,
}

#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub name: Name,
    pub arguments: ConstructorArguments,
    /// Present in GADT syntax.
    pub result: Option<Type>,
    pub attributes: Attributes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConstructorArguments {
    Tuple(Vec<Type>),
    Record(Vec<FieldDeclaration>),
}

#[derive(Clone, Debug)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub ty: Type,
    pub attributes: Attributes,
    pub span: Span,
}

/// `type ('a, 'b) M.t += A | B`
#[derive(Clone, Debug)]
pub struct TypeExtension {
    pub path: Path,
    pub parameters: Vec<TypeParameter>,
    pub private: bool,
    pub constructors: Vec<ExtensionConstructor>,
    pub attributes: Attributes,
}

/// An exception, or a constructor added to an extensible type.
#[derive(Clone, Debug)]
pub enum ExtensionConstructor {
    Declare(Box<ConstructorDeclaration>),
    /// `A = M.B`
    Rebind(Name, Path),
}

impl ExtensionConstructor {
    pub fn name(&self) -> Name {
        match self {
            ExtensionConstructor::Declare(declaration) => declaration.name,
            ExtensionConstructor::Rebind(name, _) => *name,
        }
    }
}
