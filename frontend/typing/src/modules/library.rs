//! The standard library, checked only as far as a program needs it.
//!
//! An interface is read as its members are asked for. An implementation is read
//! only for elaboration, and even then each top-level `let` waits until its type or its code is
//! needed. It is trusted to match its interface: a test checks that, with
//! [`Checker::verify_library_unit`].

use std::cell::RefCell;
use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, FileId, Map, SourceMap, Span, Symbol};
use mortise_stdlib::Source;
use mortise_syntax::{Dialect, ast};

use super::Place;
use super::unit::File;
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, Signature, SignatureItem, ValueDecl};
use crate::env::{Mark, Namespace, Scope};
use crate::path::{Ident, Path, UnitName};
use crate::typed::Let;
use crate::typed_module::{ItemKind, Unit};
use crate::types::Level;

#[derive(Default)]
pub(super) struct Library {
    sources: Rc<RefCell<SourceMap>>,
    implementations: Map<Symbol, Rc<Unit>>,
    /// The implementation whose scope is the checker's, and whose `let`s are deferred.
    current: Option<(Symbol, Rc<ast::Structure>)>,
    /// The scopes of the others.
    scopes: Map<Symbol, Scope>,
    deferred: Map<Ident, Rc<Deferred>>,
    /// The identifiers that deferred patterns have been promised, by their places.
    reserved: Map<Span, Ident>,
}

/// A top-level `let`, and where it stands in its unit.
struct Deferred {
    unit: Symbol,
    items: Rc<ast::Structure>,
    position: usize,
    mark: Mark,
    level: Level,
    is_mortise: bool,
    checked: RefCell<Option<Rc<Let>>>,
}

fn library_name(name: Symbol) -> UnitName {
    UnitName { name, in_library: true }
}

pub(super) fn dialect_of(source: Source) -> Dialect {
    Dialect::of_path(std::path::Path::new(source.path))
}

pub(super) fn find_unit(name: Symbol) -> Result<&'static mortise_stdlib::Unit> {
    mortise_stdlib::unit(&name).ok_or_else(|| {
        Diagnostic::error(ErrorKind::Name, Span::NONE, format!("the library has no unit `{name}`"))
    })
}

impl Checker {
    /// A checker that adds each file of the library to `sources` when it first reads it.
    pub fn with_library(sources: Rc<RefCell<SourceMap>>) -> Checker {
        let mut checker = Checker::default();
        checker.modules.library.sources = sources;
        checker
    }

    pub(super) fn open_stdlib(&mut self) {
        self.scope.open(Path::Unit(library_name(Symbol::new("Stdlib"))), 0);
    }

    pub(super) fn library_path(&self, name: Symbol) -> Option<Path> {
        let name = if name == "Pervasives" { Symbol::new("Stdlib") } else { name };
        let unit = mortise_stdlib::unit(&name)?;
        let is_visible =
            self.modules.file.is_mortise || dialect_of(unit.interface) == Dialect::OCaml;
        is_visible.then_some(Path::Unit(library_name(name)))
    }

    /// `Stdlib.List` is the unit `List`.
    pub(super) fn library_unit_under(&self, module: &Path, name: Symbol) -> Option<Path> {
        let is_stdlib =
            matches!(module, Path::Unit(unit) if unit.in_library && unit.name == "Stdlib");
        self.library_path(name).filter(|_| is_stdlib)
    }

    /// For a value that OCaml's library has and this one lacks, the feature that it needs.
    pub fn unsupported_member(&self, module: &Path, name: Symbol) -> Option<&'static str> {
        mortise_stdlib::unsupported(&module.name(), &name).filter(|_| module.is_in_library())
    }

    pub(super) fn unit_decl(&mut self, unit: UnitName) -> Option<Rc<ModuleDecl>> {
        let known = self.modules.units.decls.get(&unit).cloned();
        if known.is_some() || !unit.in_library {
            return known;
        }
        let outline = self.library_outline(unit.name);
        let signature = outline.iter().map(|item| self.read_item(item)).collect();
        Some(self.declare_unit(unit, signature, Span::NONE))
    }

    pub(super) fn library_file(&mut self, source: Source) -> FileId {
        self.modules.library.sources.borrow_mut().add(source.path, source.text.as_bytes())
    }

    pub(super) fn in_library_file<T>(
        &mut self,
        unit: &mortise_stdlib::Unit,
        source: Source,
        check: impl FnOnce(&mut Checker) -> T,
    ) -> T {
        let file = File::of_library(dialect_of(source) == Dialect::Mortise);
        let outer = self.modules.library.current.take();
        let result = self.untracked(|checker| {
            checker.in_file(file, None, |checker| {
                if unit.opens_stdlib() {
                    checker.open_stdlib();
                }
                check(checker)
            })
        });
        self.modules.library.current = outer;
        result
    }

    /// The implementation of a unit of the library. Each `let` in it is `Deferred`, and is missing
    /// from the signature of its structure. The values of the unit's own signature may be stand-ins.
    pub fn library_unit(&mut self, name: Symbol) -> Result<Rc<Unit>> {
        if let Some(known) = self.modules.library.implementations.get(&name) {
            return Ok(known.clone());
        }
        let unit = find_unit(name)?;
        let (source, file) = (unit.implementation, self.library_file(unit.implementation));
        let items =
            mortise_syntax::parse_structure(source.text.as_bytes(), file, dialect_of(source));
        let items = Rc::new(items.map_err(|mut errors| errors.remove(0))?);
        let structure = self.in_library_file(unit, unit.implementation, |checker| {
            checker.modules.library.current = Some((name, items.clone()));
            let structure = checker.structure(&items, &Place { defers: true, ..Place::default() });
            checker.modules.library.scopes.insert(name, std::mem::take(&mut checker.scope));
            structure
        })?;
        let name = library_name(name);
        let (signature, imports) = (self.library_outline(name.name), Vec::new());
        let span = Span { file, start: 0, end: 0 };
        let unit = Rc::new(Unit { name, structure, signature, has_interface: true, imports, span });
        self.modules.library.implementations.insert(name.name, unit.clone());
        Ok(unit)
    }

    fn signature_of_unit(&mut self, name: UnitName) -> Signature {
        match self.unit_decl(name).map(|decl| decl.ty.clone()) {
            Some(ModuleType::Signature(signature)) => signature,
            _ => Signature::default(),
        }
    }

    /// Checks all of a unit of the library: each `let` must have a type that later ones cannot
    /// change, and the whole must match the interface.
    pub fn verify_library_unit(&mut self, name: Symbol) -> Result<()> {
        let unit = self.library_unit(name)?;
        let mut members = unit.structure.signature.to_vec();
        for item in &unit.structure.items {
            let ItemKind::Deferred(idents) = &item.kind else { continue };
            for &ident in idents {
                self.deferred_let(ident)?;
                let value = SignatureItem::Value(ident, self.declarations.values[&ident].clone());
                self.reject_weak_variables(&ModuleType::Signature(Rc::new([value.clone()])))?;
                members.push(value);
            }
        }
        members.sort_by_key(|member| member.ident().stamp);
        let interface = self.signature_of_unit(unit.name);
        self.check_exports(&members.into(), Some(&interface), unit.span)
    }

    /// Binds the variables of the `let` at `position` without checking it, if they are plain.
    pub(super) fn defer(&mut self, group: &ast::LetGroup, position: usize) -> Option<ItemKind> {
        let (unit, items) = self.modules.library.current.clone()?;
        let names: Vec<ast::Name> =
            group.bindings.iter().map(|it| variable(&it.pattern)).collect::<Option<_>>()?;
        let (mark, level, is_mortise) =
            (self.scope.mark(), self.level, self.modules.file.is_mortise);
        let deferred = Rc::new(Deferred {
            unit,
            items,
            position,
            mark,
            level,
            is_mortise,
            checked: RefCell::default(),
        });
        let reserve = |name: ast::Name| {
            let ident = self.fresh_ident(name.symbol);
            self.modules.library.reserved.insert(name.span, ident);
            self.modules.library.deferred.insert(ident, deferred.clone());
            self.bind_name(Namespace::Value, ident);
            ident
        };
        Some(ItemKind::Deferred(names.into_iter().map(reserve).collect()))
    }

    /// The identifier for a variable of a pattern.
    pub fn binder_ident(&mut self, name: Symbol, span: Span) -> Ident {
        let reserved =
            self.modules.file.in_library.then(|| self.modules.library.reserved.get(&span));
        reserved.flatten().copied().unwrap_or_else(|| self.fresh_ident(name))
    }

    /// The declaration of a variable, which may have been deferred until now.
    pub(super) fn variable_decl(&mut self, ident: Ident) -> Option<Rc<ValueDecl>> {
        if !self.declarations.values.contains_key(&ident)
            && self.modules.library.deferred.contains_key(&ident)
            && let Err(error) = self.deferred_let(ident)
        {
            self.diagnostics.push(error);
        }
        self.declarations.values.get(&ident).cloned()
    }

    /// The checked `let` that binds `ident`, one of those in an `ItemKind::Deferred`.
    pub fn deferred_let(&mut self, ident: Ident) -> Result<Rc<Let>> {
        let unknown = || {
            let message = format!("the library does not define `{}`", ident.name);
            Diagnostic::error(ErrorKind::Name, Span::NONE, message)
        };
        let deferred = self.modules.library.deferred.get(&ident).cloned().ok_or_else(unknown)?;
        if let Some(checked) = deferred.checked.borrow().clone() {
            return Ok(checked);
        }
        let ast::ItemKind::Let(group) = &deferred.items[deferred.position].kind else {
            return Err(unknown());
        };
        // The unit's scope is the current one if another of its definitions needs this one.
        let stored = self.modules.library.scopes.remove(&deferred.unit);
        let was_stored = stored.is_some();
        let mut scope = stored.unwrap_or_else(|| std::mem::take(&mut self.scope));
        let later = scope.suspend(deferred.mark);
        let file = File::of_library(deferred.is_mortise);
        let (checked, mut scope) = self.untracked(|checker| {
            checker.in_file(file, Some((scope, deferred.level)), |checker| {
                (checker.toplevel_let(group), std::mem::take(&mut checker.scope))
            })
        });
        scope.resume(later);
        if was_stored {
            self.modules.library.scopes.insert(deferred.unit, scope);
        } else {
            self.scope = scope;
        }
        let checked = Rc::new(checked?);
        deferred.checked.replace(Some(checked.clone()));
        Ok(checked)
    }
}

fn variable(pattern: &ast::Pattern) -> Option<ast::Name> {
    match &pattern.kind {
        ast::PatternKind::Var(symbol) => Some(ast::Name { symbol: *symbol, span: pattern.span }),
        ast::PatternKind::Constraint(inner, _) => variable(inner),
        _ => None,
    }
}
