//! Declarations, signatures and module types: what is known of a name.
//!
//! The types in a declaration are generic, and are instantiated before they are unified.

use std::rc::Rc;

use mortise_source::{Span, Symbol};
use mortise_syntax::ast::Attributes;

use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::typed_module::Axiom;
use crate::types::Type;

/// A level of staging: 0 is run time, and -1 the compile time before it.
pub type Stage = i32;

/// The text of a documentation comment.
pub type Doc = Option<Rc<str>>;

pub fn doc_of(attributes: &Attributes) -> Doc {
    attributes.doc.as_deref().map(Rc::from)
}

#[derive(Clone, Debug)]
pub struct ValueDecl {
    pub ty: Type,
    /// Relative to the enclosing module: -1 for a macro, else 0.
    pub stage: Stage,
    /// The strings of an `external`.
    pub external: Option<Rc<[Symbol]>>,
    /// From `[@@since "5.1"]`.
    pub since: Option<Symbol>,
    pub doc: Doc,
    pub span: Span,
}

impl ValueDecl {
    pub fn plain(ty: Type, span: Span) -> ValueDecl {
        ValueDecl { ty, stage: 0, external: None, since: None, doc: None, span }
    }
}

/// How a type depends on one of its parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variance {
    /// It may occur in a covariant position.
    pub positive: bool,
    /// It may occur in a contravariant position.
    pub negative: bool,
    /// It may occur left of an arrow or in a mutable place, so the relaxed value restriction
    /// does not generalise it.
    pub weak: bool,
    /// Equal types have equal arguments here.
    pub injective: bool,
}

impl Variance {
    pub const UNKNOWN: Variance =
        Variance { positive: true, negative: true, weak: true, injective: false };
    pub const INVARIANT: Variance = Variance { injective: true, ..Variance::UNKNOWN };
    pub const COVARIANT: Variance =
        Variance { positive: true, negative: false, weak: false, injective: true };
}

/// Whether OCaml represents every value of a type by an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Immediacy {
    Unknown,
    On64Bits,
    Always,
}

impl Immediacy {
    pub(crate) fn of(is_immediate: bool) -> Immediacy {
        if is_immediate { Immediacy::Always } else { Immediacy::Unknown }
    }
}

#[derive(Clone, Debug)]
pub struct TypeDecl {
    /// Variables, unless the declaration has constraints.
    pub params: Vec<Type>,
    pub kind: TypeKind,
    pub manifest: Option<Type>,
    pub private: bool,
    pub variance: Vec<Variance>,
    /// A locally abstract or existential type, on which a GADT pattern can put an equation.
    pub is_local: bool,
    pub is_eqtype: bool,
    pub unboxed: bool,
    /// What was known of it where it was declared.
    pub immediacy: Immediacy,
    /// A record whose fields were all known to be floats there.
    pub has_only_floats: bool,
    pub doc: Doc,
    pub span: Span,
}

impl TypeDecl {
    pub fn abstract_type(params: Vec<Type>, span: Span) -> TypeDecl {
        TypeDecl {
            variance: vec![Variance::UNKNOWN; params.len()],
            params,
            kind: TypeKind::Abstract,
            manifest: None,
            private: false,
            is_local: false,
            is_eqtype: false,
            unboxed: false,
            immediacy: Immediacy::Unknown,
            has_only_floats: false,
            doc: None,
            span,
        }
    }

    /// Whether the type can be replaced by its manifest.
    pub fn is_abbreviation(&self) -> bool {
        self.manifest.is_some() && !(self.private && matches!(self.kind, TypeKind::Abstract))
    }

    /// Whether the type is equal to no other.
    pub fn is_generative(&self) -> bool {
        !self.is_abbreviation()
    }
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Abstract,
    Record(Vec<FieldDecl>),
    Variant(Vec<ConstructorDecl>),
    /// `type t = ..`
    Open,
}

#[derive(Clone, Debug)]
pub struct FieldDecl {
    pub name: Symbol,
    pub mutable: bool,
    /// A `Poly` if the field is polymorphic.
    pub ty: Type,
    pub doc: Doc,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ConstructorDecl {
    pub name: Symbol,
    pub args: ConstructorArgs,
    /// For a GADT constructor, whose variables are then its own and not the type's parameters.
    pub result: Option<Type>,
    pub doc: Doc,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConstructorArgs {
    Tuple(Vec<Type>),
    Record(Vec<FieldDecl>),
}

impl ConstructorArgs {
    /// An inline record counts as one argument.
    pub fn arity(&self) -> usize {
        match self {
            ConstructorArgs::Tuple(types) => types.len(),
            ConstructorArgs::Record(_) => 1,
        }
    }

    /// The types of the arguments, or of the fields.
    pub fn types(&self) -> Vec<Type> {
        match self {
            ConstructorArgs::Tuple(types) => types.clone(),
            ConstructorArgs::Record(fields) => fields.iter().map(|field| field.ty).collect(),
        }
    }
}

/// An exception, or a constructor added to an extensible type.
#[derive(Clone, Debug)]
pub struct ExtensionDecl {
    pub type_path: Path,
    pub params: Vec<Type>,
    pub constructor: ConstructorDecl,
    pub private: bool,
}

#[derive(Clone, Debug)]
pub enum ModuleType {
    Named(Path),
    Signature(Signature),
    Functor(Rc<FunctorType>),
    /// The type of `M` in `module M = P`.
    Alias(Path),
    Mixin(Rc<MixinType>),
}

/// What `new` makes of a mixin: a module with these members, some of them still to be supplied.
#[derive(Clone, Debug)]
pub struct MixinType {
    /// Its items can mention each other in any order.
    pub signature: Signature,
    pub imports: Vec<Import>,
}

/// A member that a link has to supply. A structure is not one: its members are.
#[derive(Clone, Debug)]
pub struct Import {
    pub namespace: Namespace,
    /// The submodules that hold it, outermost first, then its own name.
    pub names: Vec<Symbol>,
    pub span: Span,
}

impl Import {
    pub fn is(&self, namespace: Namespace, names: &[Symbol]) -> bool {
        self.namespace == namespace && self.names == names
    }
}

#[derive(Clone, Debug)]
pub struct FunctorType {
    /// `None` for a generative functor, `functor () -> ..`.
    pub param: Option<(Ident, ModuleType)>,
    pub result: ModuleType,
}

#[derive(Clone, Debug)]
pub struct ModuleDecl {
    pub ty: ModuleType,
    /// What is added to the levels of its members: -1 for `module ~T = Term`, else 0.
    pub stage: Stage,
    pub doc: Doc,
    pub span: Span,
}

impl ModuleDecl {
    pub fn plain(ty: ModuleType, span: Span) -> ModuleDecl {
        ModuleDecl { ty, stage: 0, doc: None, span }
    }
}

/// An axiom of a signature.
#[derive(Clone, Debug)]
pub struct AxiomDecl {
    /// As it was written, so it mentions the identifiers of the original signature.
    pub axiom: Rc<Axiom>,
    /// What those identifiers have become in this copy of the signature.
    pub paths: Vec<(Ident, Path)>,
}

#[derive(Clone, Debug)]
pub struct ModuleTypeDecl {
    /// `None` if it is abstract.
    pub ty: Option<ModuleType>,
    pub span: Span,
}

pub type Signature = Rc<[SignatureItem]>;

#[derive(Clone, Debug)]
pub enum SignatureItem {
    Value(Ident, Rc<ValueDecl>),
    Type(Ident, Rc<TypeDecl>),
    Extension(Ident, Rc<ExtensionDecl>),
    Module(Ident, Rc<ModuleDecl>),
    ModuleType(Ident, Rc<ModuleTypeDecl>),
    /// No module has to provide it, and no path names it.
    Axiom(Ident, Rc<AxiomDecl>),
}

impl SignatureItem {
    pub fn ident(&self) -> Ident {
        match self {
            SignatureItem::Value(ident, _)
            | SignatureItem::Type(ident, _)
            | SignatureItem::Extension(ident, _)
            | SignatureItem::Module(ident, _)
            | SignatureItem::ModuleType(ident, _)
            | SignatureItem::Axiom(ident, _) => *ident,
        }
    }

    pub fn with_ident(mut self, new: Ident) -> SignatureItem {
        let (SignatureItem::Value(ident, _)
        | SignatureItem::Type(ident, _)
        | SignatureItem::Extension(ident, _)
        | SignatureItem::Module(ident, _)
        | SignatureItem::ModuleType(ident, _)
        | SignatureItem::Axiom(ident, _)) = &mut self;
        *ident = new;
        self
    }

    /// `None` for an axiom.
    pub fn namespace(&self) -> Option<Namespace> {
        Some(match self {
            SignatureItem::Value(..) => Namespace::Value,
            SignatureItem::Type(..) => Namespace::Type,
            SignatureItem::Extension(..) => Namespace::Constructor,
            SignatureItem::Module(..) => Namespace::Module,
            SignatureItem::ModuleType(..) => Namespace::ModuleType,
            SignatureItem::Axiom(..) => return None,
        })
    }

    pub fn is(&self, namespace: Namespace, name: Symbol) -> bool {
        self.ident().name == name && self.namespace() == Some(namespace)
    }

    pub fn as_type(&self) -> Option<&Rc<TypeDecl>> {
        match self {
            SignatureItem::Type(_, decl) => Some(decl),
            _ => None,
        }
    }

    /// What a message calls it.
    pub fn sort(&self) -> &'static str {
        match self {
            SignatureItem::Value(_, decl) if decl.stage < 0 => "macro",
            SignatureItem::Value(..) => "value",
            SignatureItem::Type(..) => "type",
            SignatureItem::Extension(_, decl) if decl.type_path.name() == "exn" => "exception",
            SignatureItem::Extension(..) => "constructor",
            SignatureItem::Module(_, decl) if matches!(decl.ty, ModuleType::Mixin(_)) => "mixin",
            SignatureItem::Module(..) => "module",
            SignatureItem::ModuleType(..) => "module type",
            SignatureItem::Axiom(..) => "axiom",
        }
    }

    pub fn span(&self) -> Span {
        match self {
            SignatureItem::Value(_, decl) => decl.span,
            SignatureItem::Type(_, decl) => decl.span,
            SignatureItem::Extension(_, decl) => decl.constructor.span,
            SignatureItem::Module(_, decl) => decl.span,
            SignatureItem::ModuleType(_, decl) => decl.span,
            SignatureItem::Axiom(_, decl) => decl.axiom.span,
        }
    }
}

/// A constructor as an expression or a pattern uses it. Its types are generic.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Symbol,
    pub kind: ConstructorKind,
    /// The type that it builds, as the constructor's name was found: it can be an abbreviation
    /// that re-exports the definition.
    pub type_path: Path,
    /// For an inline record, one type whose path is `InlineRecord` or `ExtensionRecord`.
    pub args: Vec<Type>,
    pub result: Type,
    /// The variables of `args` that `result` lacks, in order of first occurrence.
    pub existentials: Vec<Type>,
    pub is_gadt: bool,
    pub has_inline_record: bool,
    pub private: bool,
}

#[derive(Clone, Debug)]
pub enum ConstructorKind {
    /// The position among the constructors of `decl`.
    Ordinary {
        index: u32,
        decl: Rc<TypeDecl>,
    },
    Extension(Path),
}

/// A record field as an expression or a pattern uses it.
#[derive(Clone, Debug)]
pub struct Field {
    pub type_path: Path,
    pub decl: Rc<TypeDecl>,
    /// The position among the fields of `decl`.
    pub index: u32,
}

impl Field {
    /// All the fields of the record.
    pub fn siblings(&self) -> &[FieldDecl] {
        match &self.decl.kind {
            TypeKind::Record(fields) => fields,
            _ => &[],
        }
    }

    pub fn declaration(&self) -> &FieldDecl {
        &self.siblings()[self.index as usize]
    }
}
