//! From the name of a module or module type to its path, and the level at which it is imported.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span, Symbol};
use mortise_syntax::ast::{self, LongIdent};

use super::type_error;
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ModuleType, Stage};
use crate::env::{Entry, Namespace};
use crate::path::Path;

impl Checker {
    /// The path of a structure, without aliases, and what to add to the stages of its members.
    pub fn lookup_module_path(&mut self, name: &LongIdent, span: Span) -> Result<(Path, Stage)> {
        let (path, shift) = self.lookup_module(name, span)?;
        if self.components(&path).is_some() {
            return Ok((path, shift));
        }
        let what = self.module_shape(&path).map_or("is not defined yet", |ty| ty.description());
        Err(type_error(span, format!("the module `{name}` {what}, so it has no members")))
    }

    /// The same for a module of any kind.
    pub(super) fn lookup_module(&mut self, name: &LongIdent, span: Span) -> Result<(Path, Stage)> {
        let (path, shift) = self.lookup_module_as_written(name, span)?;
        Ok((self.normalize_module_path(&path), shift))
    }

    pub(super) fn lookup_module_as_written(
        &mut self,
        name: &LongIdent,
        span: Span,
    ) -> Result<(Path, Stage)> {
        match name {
            LongIdent::Name(name) => match self.lookup(Namespace::Module, *name) {
                Some(entry) => Ok(self.with_own_stage(entry)),
                None => self.import(*name, self.modules.file.import_stage, span),
            },
            LongIdent::Shifted(name) => self.lookup_shifted(*name, span),
            LongIdent::Dot(module, name) => {
                let (module, shift) = self.lookup_module_path(module, span)?;
                if let Some(entry) = self.members(&module, Namespace::Module, *name).pop() {
                    return Ok(self.with_own_stage(Entry { shift, ..entry }));
                }
                match self.library_unit_under(&module, *name) {
                    Some(unit) => Ok((unit, shift)),
                    None => Err(self.unbound(Namespace::Module, Some(&module), *name, span)),
                }
            }
            LongIdent::Apply(functor, argument) => self.lookup_application(functor, argument, span),
        }
    }

    fn with_own_stage(&mut self, entry: Entry) -> (Path, Stage) {
        let own = self.module_decl(&entry.path).map_or(0, |decl| decl.stage);
        (entry.path, entry.shift + own)
    }

    /// `~M`: a module that is bound at compile time, or a unit, which this imports there.
    fn lookup_shifted(&mut self, name: Symbol, span: Span) -> Result<(Path, Stage)> {
        let Some(entry) = self.lookup(Namespace::Module, name) else {
            return self.import(name, -1, span);
        };
        let (path, shift) = self.with_own_stage(entry);
        if shift < 0 {
            return Ok((path, shift));
        }
        match self.normalize_module_path(&path) {
            Path::Unit(unit) => Ok(self.record_import(unit, -1)),
            normal if normal.is_in_library() => Ok((normal, -1)),
            _ => {
                let message = format!("`~{name}` needs a unit, but `{name}` is a run-time module");
                Err(Diagnostic::error(ErrorKind::Stage, span, message)
                    .help("move the module to a file of its own, to use it at compile time"))
            }
        }
    }

    fn lookup_application(
        &mut self,
        functor: &LongIdent,
        argument: &LongIdent,
        span: Span,
    ) -> Result<(Path, Stage)> {
        let (functor_path, shift) = self.lookup_module(functor, span)?;
        let (argument_path, _) = self.lookup_module(argument, span)?;
        let Some(ty) = self.functor_at(&functor_path) else {
            return Err(type_error(span, format!("the module `{functor}` is not a functor")));
        };
        let Some((_, parameter)) = &ty.param else {
            let message = format!("`{functor}` is generative, so it cannot be applied in a path");
            return Err(type_error(span, message));
        };
        if !self.modules.file.signatures_incomplete {
            self.path_includes(&argument_path, parameter).map_err(|shortfall| {
                shortfall.at(span, &format!("`{argument}` is not an argument for `{functor}`"))
            })?;
        }
        Ok((Path::Apply(Rc::new(functor_path), Rc::new(argument_path)), shift))
    }

    pub fn lookup_module_type_path(&mut self, name: &ast::Path) -> Result<Path> {
        let last = name.ident.last();
        let (module, entry) = match &name.ident {
            LongIdent::Dot(module, _) => {
                let (module, _) = self.lookup_module_path(module, name.span)?;
                let entry = self.members(&module, Namespace::ModuleType, last).pop();
                (Some(module), entry)
            }
            _ => (None, self.lookup(Namespace::ModuleType, last)),
        };
        match entry {
            Some(entry) => Ok(entry.path),
            None => Err(self.unbound(Namespace::ModuleType, module.as_ref(), last, name.span)),
        }
    }

    /// Brings the members of a named module into scope.
    pub fn open_path(&mut self, name: &ast::Path) -> Result<()> {
        let (path, shift) = self.lookup_module_path(&name.ident, name.span)?;
        self.scope.open(path, shift);
        Ok(())
    }
}

impl ModuleType {
    /// Completes "the module ..", for an expanded type.
    pub(super) fn description(&self) -> &'static str {
        match self {
            ModuleType::Signature(_) => "is a structure",
            ModuleType::Functor(_) => "is a functor",
            ModuleType::Named(_) => "has an abstract module type",
            ModuleType::Alias(_) => "is an alias",
            ModuleType::Mixin(_) => "is a mixin",
        }
    }
}
