//! The types and exceptions that exist before any unit. Their identifiers have fixed stamps.

use std::rc::Rc;

use mortise_source::{Span, Symbol};

use crate::checker::Checker;
use crate::decl::{
    ConstructorArgs, ConstructorDecl, ExtensionDecl, FieldDecl, TypeDecl, TypeKind, Variance,
};
use crate::env::Scope;
use crate::path::{Ident, Path};
use crate::types::{Desc, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Int,
    Char,
    String,
    Bytes,
    Float,
    Bool,
    Unit,
    Exn,
    Array,
    List,
    Option,
    Lazy,
    Int32,
    Int64,
    Nativeint,
    Ref,
    Expr,
    Dest,
    Ur,
}

/// In the order of [`Builtin`].
const TYPES: [(Builtin, &str); 19] = [
    (Builtin::Int, "int"),
    (Builtin::Char, "char"),
    (Builtin::String, "string"),
    (Builtin::Bytes, "bytes"),
    (Builtin::Float, "float"),
    (Builtin::Bool, "bool"),
    (Builtin::Unit, "unit"),
    (Builtin::Exn, "exn"),
    (Builtin::Array, "array"),
    (Builtin::List, "list"),
    (Builtin::Option, "option"),
    (Builtin::Lazy, "lazy_t"),
    (Builtin::Int32, "int32"),
    (Builtin::Int64, "int64"),
    (Builtin::Nativeint, "nativeint"),
    (Builtin::Ref, "ref"),
    (Builtin::Expr, "expr"),
    (Builtin::Dest, "dest"),
    (Builtin::Ur, "ur"),
];

const EXCEPTIONS: [&str; 12] = [
    "Out_of_memory",
    "Sys_error",
    "Failure",
    "Invalid_argument",
    "End_of_file",
    "Division_by_zero",
    "Not_found",
    "Match_failure",
    "Stack_overflow",
    "Sys_blocked_io",
    "Assert_failure",
    "Undefined_recursive_module",
];

impl Builtin {
    /// The built-in type that `path` is, without expanding anything.
    pub fn of_path(path: &Path) -> Option<Builtin> {
        let Path::Ident(ident) = path else { return None };
        TYPES.get(ident.stamp as usize).map(|&(builtin, _)| builtin)
    }

    pub fn name(self) -> &'static str {
        TYPES[self as usize].1
    }

    /// Whether plain OCaml files lack the type.
    fn is_mortise_only(self) -> bool {
        matches!(self, Builtin::Expr | Builtin::Dest | Builtin::Ur)
    }
}

#[derive(Debug)]
pub struct Builtins {
    pub types: Vec<(Builtin, Ident)>,
    pub exceptions: Vec<Ident>,
}

impl Default for Builtins {
    fn default() -> Builtins {
        let ident = |stamp, name| Ident { name: Symbol::new(name), stamp, scope: 0 };
        let types = (0..).zip(TYPES).map(|(stamp, (builtin, name))| (builtin, ident(stamp, name)));
        let exceptions = (TYPES.len() as u32..).zip(EXCEPTIONS);
        Builtins {
            types: types.collect(),
            exceptions: exceptions.map(|(stamp, name)| ident(stamp, name)).collect(),
        }
    }
}

impl Builtins {
    pub(crate) const STAMPS: u32 = (TYPES.len() + EXCEPTIONS.len()) as u32;

    pub fn path(&self, builtin: Builtin) -> Path {
        Path::Ident(self.types[builtin as usize].1)
    }
}

fn constructor(name: &str, args: &[Type]) -> ConstructorDecl {
    let args = ConstructorArgs::Tuple(args.to_vec());
    ConstructorDecl { name: name.into(), args, result: None, doc: None, span: Span::NONE }
}

impl Checker {
    /// Replaces the scope by the one in which a unit starts, and returns the old one.
    pub fn enter_initial_scope(&mut self, is_mortise: bool) -> Scope {
        let outer = std::mem::take(&mut self.scope);
        for (builtin, ident) in self.builtins.types.clone() {
            if is_mortise || !builtin.is_mortise_only() {
                self.bind_type(ident, self.declarations.types[&ident].clone());
            }
        }
        for ident in self.builtins.exceptions.clone() {
            self.bind_extension(ident, self.declarations.extensions[&ident].clone());
        }
        outer
    }

    pub(crate) fn declare_builtins(&mut self) {
        for (builtin, ident) in self.builtins.types.clone() {
            let decl = self.builtin_type(builtin);
            self.declarations.types.insert(ident, Rc::new(decl));
        }
        let string = self.generic_builtin(Builtin::String, &[]);
        let int = self.generic_builtin(Builtin::Int, &[]);
        let place = self.generic_type(Desc::Tuple([string, int, int].into()));
        for ident in self.builtins.exceptions.clone() {
            let args: &[Type] = match ident.name.as_str() {
                "Sys_error" | "Failure" | "Invalid_argument" => &[string],
                "Match_failure" | "Assert_failure" | "Undefined_recursive_module" => &[place],
                _ => &[],
            };
            let decl = ExtensionDecl {
                type_path: self.builtins.path(Builtin::Exn),
                params: Vec::new(),
                constructor: constructor(&ident.name, args),
                private: false,
            };
            self.declarations.extensions.insert(ident, Rc::new(decl));
        }
    }

    pub fn generic_builtin(&mut self, builtin: Builtin, args: &[Type]) -> Type {
        self.generic_type(Desc::Constr(self.builtins.path(builtin), args.into()))
    }

    fn builtin_type(&mut self, builtin: Builtin) -> TypeDecl {
        let param = self.generic_type(Desc::Var(None));
        let variance = match builtin {
            Builtin::Array | Builtin::Ref | Builtin::Dest => vec![Variance::INVARIANT],
            Builtin::List | Builtin::Option | Builtin::Lazy | Builtin::Ur => {
                vec![Variance::COVARIANT]
            }
            // Code can allocate a reference, so a macro's result is not generalised.
            Builtin::Expr => vec![Variance { weak: true, ..Variance::COVARIANT }],
            _ => Vec::new(),
        };
        let variant = |constructors: &[(&str, &[Type])]| {
            let declare = |&(name, args)| constructor(name, args);
            TypeKind::Variant(constructors.iter().map(declare).collect())
        };
        let kind = match builtin {
            Builtin::Bool => variant(&[("false", &[]), ("true", &[])]),
            Builtin::Unit => variant(&[("()", &[])]),
            Builtin::Option => variant(&[("None", &[]), ("Some", &[param])]),
            Builtin::Ur => variant(&[("Ur", &[param])]),
            Builtin::List => {
                variant(&[("[]", &[]), ("::", &[param, self.generic_builtin(builtin, &[param])])])
            }
            Builtin::Ref => TypeKind::Record(vec![FieldDecl {
                name: "contents".into(),
                mutable: true,
                ty: param,
                doc: None,
                span: Span::NONE,
            }]),
            Builtin::Exn => TypeKind::Open,
            _ => TypeKind::Abstract,
        };
        let params = vec![param; variance.len()];
        let is_eqtype = !matches!(builtin, Builtin::Lazy | Builtin::Expr | Builtin::Dest);
        TypeDecl { kind, variance, is_eqtype, ..TypeDecl::abstract_type(params, Span::NONE) }
    }
}
