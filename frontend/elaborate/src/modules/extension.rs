//! Exceptions and the constructors of extensible types. Each reading of a declaration makes a new one.

use mortise_core::{CtorId, CtorKind, Scheme, Span, Stmt, Symbol, Type, builtin};
use mortise_typing::Path;
use mortise_typing::decl::ExtensionDecl;
use mortise_typing::env::Namespace;

use crate::Elaborator;
use crate::env::Binding;

impl Elaborator<'_> {
    pub(crate) fn bind_builtin_exceptions(&mut self) {
        for ident in self.checker.builtins.exceptions.clone() {
            let position = self.tables.ctors.iter().position(|ctor| ctor.name == ident.name);
            if let Some(position) = position {
                self.bind(ident, Binding::Extension(CtorId(position as u32)));
            }
        }
    }

    pub(crate) fn extension_at(&mut self, path: &Path, span: Span) -> CtorId {
        if let Some(Binding::Extension(ctor)) =
            self.resolve(self.at.frame, Namespace::Constructor, path)
        {
            return ctor;
        }
        self.undefined(path, span);
        builtin::NOT_FOUND
    }

    /// For a signature that has no structure to declare it.
    pub(super) fn specified_extension(&mut self, decl: &ExtensionDecl) -> CtorId {
        let ctor = self.new_extension(decl);
        if self.options.display {
            self.display_declared_extension(ctor, &decl.constructor);
        }
        ctor
    }

    pub(crate) fn new_extension(&mut self, decl: &ExtensionDecl) -> CtorId {
        let (name, span) = (decl.constructor.name, decl.constructor.span);
        let printed_name = match &self.at.printed_path {
            Some(outer) => Symbol::new(&format!("{outer}.{name}")),
            None => name,
        };
        if self.at.origin.is_library() && printed_name == "Stdlib.Lazy.Undefined" {
            return builtin::LAZY_UNDEFINED;
        }
        let Some(owner) = self.extended_type(&decl.type_path, &decl.params) else {
            self.undefined(&decl.type_path, span);
            return builtin::NOT_FOUND;
        };
        let identity = self.new_var(name, Scheme::mono(Type::unit()), span);
        let ctor = self.declare_ctor(
            &decl.constructor,
            &owner,
            CtorKind::Extension { identity, printed_name },
        );
        self.staging.extensions.insert(identity, ctor);
        self.emit(Stmt::Extension(ctor));
        ctor
    }
}
