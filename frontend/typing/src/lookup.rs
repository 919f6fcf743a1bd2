//! From a name in the source to what it stands for, through `open`s and module paths.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span, Symbol};
use mortise_syntax::ast::{self, LongIdent};

use crate::Result;
use crate::checker::Checker;
use crate::decl::TypeDecl;
use crate::env::{Entry, Namespace};
use crate::path::{Path, UnitName};

/// The modules that OCaml has and Mortise leaves out, with what they are for.
const UNSUPPORTED_MODULES: [(&str, &str); 19] = [
    ("Obj", "unsafe access to values"),
    ("Marshal", "marshalling"),
    ("Gc", "control of the garbage collector"),
    ("Weak", "weak pointers"),
    ("Ephemeron", "weak pointers"),
    ("Bigarray", "big arrays"),
    ("Oo", "objects"),
    ("CamlinternalOO", "objects"),
    ("Callback", "calls from C"),
    ("Effect", "effects"),
    ("Domain", "domains"),
    ("Thread", "threads"),
    ("Mutex", "threads"),
    ("Condition", "threads"),
    ("Unix", "system calls"),
    ("Str", "a C library"),
    ("Dynlink", "dynamic linking"),
    ("Parsing", "the ocamlyacc engine"),
    ("Genlex", "stream lexers"),
];

/// The words that only `.mor` files reserve.
const MORTISE_WORDS: [&str; 9] =
    ["macro", "axiom", "eqtype", "mixin", "alloc", "expr", "dest", "Expr", "Ur"];

impl Namespace {
    fn noun(self) -> &'static str {
        match self {
            Namespace::Value => "value",
            Namespace::Type => "type",
            Namespace::Constructor => "constructor",
            Namespace::Field => "field",
            Namespace::Module => "module",
            Namespace::ModuleType => "module type",
        }
    }
}

impl Checker {
    /// The newest meaning of an unqualified name.
    pub fn lookup(&mut self, namespace: Namespace, name: Symbol) -> Option<Entry> {
        self.find_meaning(namespace, name, |_, entry| Some(entry))
    }

    /// Offers each meaning of an unqualified name to `choose`, newest first.
    fn find_meaning<T>(
        &mut self,
        namespace: Namespace,
        name: Symbol,
        mut choose: impl FnMut(&mut Checker, Entry) -> Option<T>,
    ) -> Option<T> {
        let (mut direct, mut opened) =
            (self.scope.bindings(namespace, name).len(), self.scope.opened().len());
        loop {
            let binding = self.scope.bindings(namespace, name)[..direct].last();
            let module = self.scope.opened()[..opened].last();
            let found = match module
                .filter(|it| binding.is_none_or(|(position, _)| it.position > *position))
            {
                Some(module) => {
                    opened -= 1;
                    let (path, shift) = (module.path.clone(), module.shift);
                    let mut members = self.members(&path, namespace, name).into_iter();
                    members.find_map(|entry| choose(self, Entry { shift, ..entry }))
                }
                None => {
                    let entry = binding?.1.clone();
                    direct -= 1;
                    choose(self, entry)
                }
            };
            if found.is_some() {
                return found;
            }
        }
    }

    /// Offers each meaning of a name to `choose`, newest first.
    pub(crate) fn find_path<T>(
        &mut self,
        namespace: Namespace,
        name: &LongIdent,
        span: Span,
        mut choose: impl FnMut(&mut Checker, Entry) -> Option<T>,
    ) -> Result<Option<T>> {
        let LongIdent::Dot(module, last) = name else {
            return Ok(self.find_meaning(namespace, name.last(), choose));
        };
        let (module, shift) = self.lookup_module_path(module, span)?;
        let mut members = self.members(&module, namespace, *last).into_iter();
        Ok(members.find_map(|entry| choose(self, Entry { shift, ..entry })))
    }

    pub(crate) fn lookup_path(&mut self, namespace: Namespace, name: &ast::Path) -> Result<Entry> {
        let found = self.find_path(namespace, &name.ident, name.span, |_, entry| Some(entry))?;
        found.ok_or_else(|| self.unbound_path(namespace, name))
    }

    /// The newest value of this name, where one of OCaml 4.13 or the user's comes before any other.
    pub(crate) fn lookup_value(&mut self, name: &ast::Path) -> Result<Entry> {
        let newest = self.lookup_path(Namespace::Value, name)?;
        if self.modules.file.in_library || !self.is_addition(&newest.path) {
            return Ok(newest);
        }
        let established = |checker: &mut Checker, entry: Entry| {
            (!checker.is_addition(&entry.path)).then_some(entry)
        };
        Ok(self.find_path(Namespace::Value, &name.ident, name.span, established)?.unwrap_or(newest))
    }

    pub fn lookup_type(&mut self, name: &ast::Path) -> Result<(Path, Rc<TypeDecl>)> {
        let path = match self.lookup_path(Namespace::Type, name) {
            // OCaml predefines it; as a member of `Stdlib`, it would have every program load `Float`.
            Err(_) if name.ident == LongIdent::Name("floatarray".into()) => {
                Path::Unit(UnitName { name: "Float".into(), in_library: true })
                    .dot("Array".into())
                    .dot("t".into())
            }
            found => found?.path,
        };
        let decl = self.type_decl(&path).ok_or_else(|| self.unbound_path(Namespace::Type, name))?;
        Ok((path, decl))
    }

    pub(crate) fn unbound_path(&mut self, namespace: Namespace, name: &ast::Path) -> Diagnostic {
        let module = match &name.ident {
            LongIdent::Dot(module, _) => {
                self.lookup_module_path(module, name.span).ok().map(|it| it.0)
            }
            _ => None,
        };
        self.unbound(namespace, module.as_ref(), name.ident.last(), name.span)
    }

    /// The error for a name that is not in scope, or not in `module`.
    pub fn unbound(
        &mut self,
        namespace: Namespace,
        module: Option<&Path>,
        name: Symbol,
        span: Span,
    ) -> Diagnostic {
        let written = module.map_or_else(|| name.to_string(), |module| format!("{module}.{name}"));
        if let Some(feature) = self.missing_feature(namespace, module, name) {
            let message = format!("`{written}` is not supported: Mortise does without {feature}");
            return Diagnostic::error(ErrorKind::Unsupported, span, message);
        }
        let error = Diagnostic::error(
            ErrorKind::Name,
            span,
            format!("unbound {} `{written}`", namespace.noun()),
        );
        if module.is_none()
            && !self.modules.file.is_mortise
            && MORTISE_WORDS.contains(&name.as_str())
        {
            return error
                .help(format!("`{name}` is Mortise's, not OCaml's: rename the file to `.mor`"));
        }
        if module.is_none()
            && namespace == Namespace::Value
            && self.inference.defining.contains(&name)
        {
            return error.help(format!("to use `{name}` in its own definition, add `rec`"));
        }
        let names = match module {
            Some(module) => self.member_names(module, namespace),
            None => self.names_in_scope(namespace),
        };
        error.suggest(&name, names.into_iter().map(Symbol::as_str))
    }

    fn missing_feature(
        &self,
        namespace: Namespace,
        module: Option<&Path>,
        name: Symbol,
    ) -> Option<&'static str> {
        match (namespace, module) {
            (Namespace::Module, _) if module.is_none_or(Path::is_in_library) => UNSUPPORTED_MODULES
                .iter()
                .find(|(module, _)| name == *module)
                .map(|(_, feature)| *feature),
            (_, Some(module)) => self.unsupported_member(module, name),
            (_, None) => {
                self.scope.opened().iter().find_map(|it| self.unsupported_member(&it.path, name))
            }
        }
    }

    /// Every name that can be written without a qualifier.
    pub fn names_in_scope(&mut self, namespace: Namespace) -> Vec<Symbol> {
        let mut names: Vec<Symbol> = self.scope.names(namespace).collect();
        for module in self.scope.opened().to_vec() {
            names.extend(self.member_names(&module.path, namespace));
        }
        if namespace == Namespace::Module {
            names.extend(self.unit_names());
        }
        names
    }
}
