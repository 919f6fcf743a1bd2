//! The state of the checker, and the small operations that every part of it uses.

use std::rc::Rc;

use mortise_source::{Diagnostic, Label, Span, Symbol};

use crate::builtin::{Builtin, Builtins};
use crate::constructors::Constructors;
use crate::decl::{ExtensionDecl, Stage, TypeDecl, TypeKind, ValueDecl};
use crate::env::{Declarations, Entry, Namespace, Scope};
use crate::infer::Inference;
use crate::modules::Modules;
use crate::path::{Ident, Path};
use crate::types::{Arrow, Desc, GENERIC, Level, Type, Types};
use crate::warnings::Warnings;

/// Checks the units of one program. Their typed trees refer to its [`Types`].
pub struct Checker {
    pub types: Types,
    pub declarations: Declarations,
    pub builtins: Builtins,
    /// Warnings, notes, and the errors from which checking went on.
    pub diagnostics: Vec<Diagnostic>,
    pub scope: Scope,
    /// The level of new type variables.
    pub level: Level,
    /// The level of staging of the code being checked.
    pub stage: Stage,
    /// How many definitions enclose the code being checked.
    pub(crate) expr_depth: u32,
    /// Whether `?` has been written for a value or a module.
    pub has_placeholders: bool,
    /// Each `open` of a path in a structure so far, and its place.
    pub opened_modules: Vec<(Span, Path)>,
    /// Whether `-o` has been written anywhere.
    pub(crate) has_linear_arrows: bool,
    /// Whether `alloc` has.
    pub(crate) has_allocs: bool,
    /// Whether the unit that is checked next is a top level, whose types need not all be settled.
    pub allows_weak_exports: bool,
    pub(crate) inference: Inference,
    pub(crate) constructors: Constructors,
    pub(crate) modules: Modules,
    pub(crate) warnings: Warnings,
    no_arguments: Rc<[Type]>,
    next_stamp: u32,
}

impl Default for Checker {
    fn default() -> Checker {
        let mut checker = Checker {
            types: Types::default(),
            declarations: Declarations::default(),
            builtins: Builtins::default(),
            diagnostics: Vec::new(),
            scope: Scope::default(),
            level: 1,
            stage: 0,
            expr_depth: 0,
            has_placeholders: false,
            opened_modules: Vec::new(),
            has_linear_arrows: false,
            has_allocs: false,
            allows_weak_exports: false,
            inference: Inference::default(),
            constructors: Constructors::default(),
            modules: Modules::default(),
            warnings: Warnings::default(),
            no_arguments: Rc::default(),
            next_stamp: Builtins::STAMPS,
        };
        checker.declare_builtins();
        checker
    }
}

impl Checker {
    /// An identifier that types of the current level, and deeper ones, may mention.
    pub fn fresh_ident(&mut self, name: Symbol) -> Ident {
        self.ident_with_scope(name, self.level)
    }

    pub fn ident_with_scope(&mut self, name: Symbol, scope: Level) -> Ident {
        self.next_stamp += 1;
        Ident { name, stamp: self.next_stamp, scope }
    }

    /// Runs `check`, then forgets the names that it bound.
    pub fn in_scope<T>(&mut self, check: impl FnOnce(&mut Checker) -> T) -> T {
        let mark = self.scope.mark();
        let result = check(self);
        self.scope.restore(mark);
        result
    }

    /// Runs `check` one level deeper, so that the variables it creates can be generalised.
    pub fn deeper<T>(&mut self, check: impl FnOnce(&mut Checker) -> T) -> T {
        let level = self.level;
        self.level += 1;
        let result = check(self);
        self.level = level;
        result
    }

    pub fn new_type(&mut self, desc: Desc) -> Type {
        self.types.add(desc, self.level)
    }

    pub fn generic_type(&mut self, desc: Desc) -> Type {
        self.types.add(desc, GENERIC)
    }

    pub fn new_var(&mut self) -> Type {
        self.new_type(Desc::Var(None))
    }

    pub fn new_arrow(&mut self, label: Label, param: Type, result: Type) -> Type {
        self.new_type(Desc::Arrow(Arrow { label, param, result, linear: false, guessed: false }))
    }

    pub fn new_builtin(&mut self, builtin: Builtin, args: &[Type]) -> Type {
        self.new_constr(self.builtins.path(builtin), args)
    }

    pub fn new_constr(&mut self, path: Path, args: &[Type]) -> Type {
        let args = if args.is_empty() { self.no_arguments.clone() } else { args.into() };
        self.new_type(Desc::Constr(path, args))
    }

    /// Brings `ident` into scope under its own name, at the current stage.
    pub fn bind_name(&mut self, namespace: Namespace, ident: Ident) {
        let entry = Entry { path: Path::Ident(ident), index: None, shift: self.stage };
        self.scope.bind(namespace, ident.name, entry);
    }

    pub fn bind_value(&mut self, ident: Ident, decl: Rc<ValueDecl>) {
        self.declarations.values.insert(ident, decl);
        self.bind_name(Namespace::Value, ident);
    }

    /// Declares a type, and brings it into scope with its constructors or fields.
    pub fn bind_type(&mut self, ident: Ident, decl: Rc<TypeDecl>) {
        self.bind_name(Namespace::Type, ident);
        let (namespace, names): (_, Vec<Symbol>) = match &decl.kind {
            TypeKind::Record(fields) => (Namespace::Field, fields.iter().map(|f| f.name).collect()),
            TypeKind::Variant(all) => {
                (Namespace::Constructor, all.iter().map(|c| c.name).collect())
            }
            TypeKind::Abstract | TypeKind::Open => (Namespace::Type, Vec::new()),
        };
        for (index, name) in (0..).zip(names) {
            let entry = Entry { path: Path::Ident(ident), index: Some(index), shift: 0 };
            self.scope.bind(namespace, name, entry);
        }
        self.declarations.types.insert(ident, decl);
    }

    pub fn bind_extension(&mut self, ident: Ident, decl: Rc<ExtensionDecl>) {
        self.declarations.extensions.insert(ident, decl);
        self.bind_name(Namespace::Constructor, ident);
    }
}
