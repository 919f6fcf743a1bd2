//! Compilation units, their interfaces and imports, and the phrases of a top level.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Map, Set, Span, Symbol};
use mortise_syntax::{Dialect, ast};

use super::components::Components;
use super::{Place, Redefinition, type_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, Signature, SignatureItem, Stage};
use crate::env::{Namespace, Scope};
use crate::path::{Path, UnitName};
use crate::typed_module::{Item, ItemKind, ModuleExpr, ModuleExprKind, Structure, Unit};
use crate::types::{Desc, Level, Type};
use crate::warnings::Warnings;

/// A parsed unit. It has an interface, an implementation, or both.
pub struct UnitSource<'a> {
    pub name: Symbol,
    pub dialect: Dialect,
    pub interface: Option<(&'a ast::Signature, Dialect)>,
    pub implementation: Option<&'a ast::Structure>,
    /// Names that mean no unit of the user's here, even if one is checked already.
    pub out_of_reach: &'a [Symbol],
    /// Where to report what is wrong with the unit as a whole.
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Units {
    pub decls: Map<UnitName, Rc<ModuleDecl>>,
    need_expansion: bool,
    /// Where the phrases checked so far have left off.
    top_level: Option<(Scope, Level)>,
}

/// What holds for the file being checked.
#[derive(Default)]
pub(crate) struct File {
    pub is_mortise: bool,
    pub in_library: bool,
    imports: Vec<(UnitName, Stage)>,
    out_of_reach: Vec<Symbol>,
    /// The level at which a unit is imported by naming it: -1 inside `module ~M = ..`.
    pub(super) import_stage: Stage,
    /// Recursive signatures are being read for their shapes alone.
    pub(super) approximating: bool,
    /// Some recursive signature is known only by its shape, so it cannot be compared yet.
    pub signatures_incomplete: bool,
    pub in_signature: bool,
    /// While a structure can go on after the faulty values of its submodules, their errors.
    pub(super) survived: Option<Vec<Diagnostic>>,
    /// How many members of signatures have been copied or indexed.
    members_seen: usize,
}

/// Module types can double in size at each definition, so the work on them is bounded.
const MAX_MEMBERS: usize = 1_000_000;

impl File {
    /// Counts work on `count` members. Once it says no, [`File::within_limit`] fails.
    pub(super) fn affords(&mut self, count: usize) -> bool {
        self.members_seen += count;
        self.members_seen <= MAX_MEMBERS
    }

    /// The outcome of checking the item at `span`, which means nothing if work was left undone.
    pub(super) fn within_limit<T>(&self, outcome: Result<T>, span: Span) -> Result<T> {
        if self.members_seen <= MAX_MEMBERS {
            return outcome;
        }
        let message =
            format!("the module types of this file expand to more than {MAX_MEMBERS} members");
        Err(Diagnostic::error(ErrorKind::Limit, span, message))
    }

    pub(super) fn new(dialect: Dialect) -> File {
        File { is_mortise: dialect == Dialect::Mortise, ..File::default() }
    }

    pub(super) fn of_library(is_mortise: bool) -> File {
        File { is_mortise, in_library: true, ..File::default() }
    }
}

impl Checker {
    /// Checks a unit after those that it names. Of several errors the last is returned, and the
    /// others are in `diagnostics`.
    pub fn check_unit(&mut self, source: &UnitSource) -> Result<Rc<Unit>> {
        let name = UnitName { name: source.name, in_library: false };
        self.modules.units.need_expansion |= source.dialect == Dialect::Mortise;
        let mut imports = Vec::new();
        let file =
            |dialect| File { out_of_reach: source.out_of_reach.into(), ..File::new(dialect) };
        let interface = source.interface.map(|(items, dialect)| {
            self.in_file(file(dialect), None, |checker| {
                checker.open_stdlib();
                let signature = checker.signature(items);
                imports.append(&mut checker.modules.file.imports);
                signature
            })
        });
        let interface = interface.transpose()?;
        let structure = self.in_file(file(source.dialect), None, |checker| {
            checker.open_stdlib();
            let structure = match (source.implementation, &interface) {
                (Some(items), _) => checker.structure(items, &Place::default())?,
                (None, interface) => static_structure(interface.clone().unwrap_or_default())?,
            };
            checker.check_exports(&structure.signature, interface.as_ref(), source.span)?;
            Ok((structure, std::mem::take(&mut checker.modules.file.imports)))
        });
        let (structure, mut own_imports) = structure?;
        // An interface may name the types of a unit that is there only at compile time.
        imports.retain(|&(unit, stage)| !own_imports.contains(&(unit, stage - 1)));
        own_imports.retain(|import| !imports.contains(import));
        imports.append(&mut own_imports);
        let has_interface = interface.is_some();
        let signature = interface.unwrap_or_else(|| structure.signature.clone());
        self.declare_unit(name, signature.clone(), source.span);
        Ok(Rc::new(Unit { name, structure, signature, has_interface, imports, span: source.span }))
    }

    /// Whether elaboration can still find a fault in the units checked so far. It cannot if they are
    /// plain OCaml that defines no functor, `external`, or first-class or recursive module.
    pub fn needs_expansion(&self) -> bool {
        self.modules.units.need_expansion
    }

    pub(super) fn note_expansion(&mut self) {
        self.modules.units.need_expansion |= !self.modules.file.in_library;
    }

    /// Checks a phrase of the top level, in the scope of the earlier ones that were accepted.
    /// The unit's name is not declared.
    pub fn check_phrase(&mut self, items: &[ast::Item], dialect: Dialect) -> Result<Unit> {
        self.at_top_level(dialect, |checker| {
            let (mark, snapshot) = (checker.scope.mark(), checker.types.snapshot());
            let structure = checker.structure_of(items, &Place::default(), Redefinition::Hides);
            if structure.is_ok() {
                checker.types.commit(snapshot);
            } else {
                checker.types.backtrack(snapshot);
                checker.scope.restore(mark);
            }
            structure.map(|structure| Unit {
                name: UnitName { name: Symbol::new("Toplevel"), in_library: false },
                signature: structure.signature.clone(),
                structure,
                has_interface: false,
                imports: std::mem::take(&mut checker.modules.file.imports),
                span: items.first().map_or(Span::NONE, |item| item.span),
            })
        })
    }

    /// Runs `check` in the scope of the top level, which keeps what `check` binds.
    pub fn at_top_level<T>(
        &mut self,
        dialect: Dialect,
        check: impl FnOnce(&mut Checker) -> T,
    ) -> T {
        let resumed = self.modules.units.top_level.take();
        let is_first = resumed.is_none();
        self.in_file(File::new(dialect), resumed, |checker| {
            if is_first {
                checker.open_stdlib();
            }
            let result = check(checker);
            checker.modules.units.top_level =
                Some((std::mem::take(&mut checker.scope), checker.level));
            result
        })
    }

    /// Runs `check` as if nothing else were being checked: from the start of a file, or in a
    /// `resumed` scope.
    pub(super) fn in_file<T>(
        &mut self,
        file: File,
        resumed: Option<(Scope, Level)>,
        check: impl FnOnce(&mut Checker) -> T,
    ) -> T {
        let (scope, level) = match resumed {
            Some((scope, level)) => (std::mem::replace(&mut self.scope, scope), level),
            None => (self.enter_initial_scope(file.is_mortise), 1),
        };
        let warnings = if file.in_library { Warnings::SILENT } else { Warnings::default() };
        let warnings = std::mem::replace(&mut self.warnings, warnings);
        let file = std::mem::replace(&mut self.modules.file, file);
        let level = std::mem::replace(&mut self.level, level);
        let stage = std::mem::take(&mut self.stage);
        let result = self.isolated(check);
        (self.scope, self.level, self.stage) = (scope, level, stage);
        (self.warnings, self.modules.file) = (warnings, file);
        result
    }

    pub(super) fn declare_unit(
        &mut self,
        name: UnitName,
        signature: Signature,
        span: Span,
    ) -> Rc<ModuleDecl> {
        let decl = Rc::new(ModuleDecl::plain(ModuleType::Signature(signature), span));
        if self.modules.units.decls.insert(name, decl.clone()).is_some() {
            self.forget_paths(|path| !path.is_in_library());
        }
        decl
    }

    pub(super) fn check_exports(
        &mut self,
        own: &Signature,
        interface: Option<&Signature>,
        span: Span,
    ) -> Result<()> {
        let Some(interface) = interface else {
            if self.allows_weak_exports {
                return Ok(());
            }
            return self.reject_weak_variables(&ModuleType::Signature(own.clone()));
        };
        let members = Components::new(own.clone(), None);
        self.signature_includes(&members, interface).map_err(|shortfall| {
            let span = if shortfall.provided == Span::NONE { span } else { shortfall.provided };
            shortfall.at(span, "the implementation does not match its interface")
        })
    }

    /// A type that is still unknown must not be seen by other units.
    pub(super) fn reject_weak_variables(&mut self, ty: &ModuleType) -> Result<()> {
        match ty {
            ModuleType::Functor(functor) => self.reject_weak_variables(&functor.result),
            ModuleType::Mixin(mixin) => {
                self.reject_weak_variables(&ModuleType::Signature(mixin.signature.clone()))
            }
            ModuleType::Named(_) | ModuleType::Alias(_) => Ok(()),
            ModuleType::Signature(items) if !self.modules.file.affords(items.len()) => self
                .modules
                .file
                .within_limit(Ok(()), items.first().map_or(Span::NONE, |it| it.span())),
            ModuleType::Signature(items) => items.iter().try_for_each(|item| match item {
                SignatureItem::Module(_, decl) => self.reject_weak_variables(&decl.ty),
                SignatureItem::Value(ident, decl) if self.has_weak_variable(decl.ty) => {
                    let (name, ty) = (ident.name, self.show(decl.ty));
                    let message = format!("the type of `{name}` cannot be generalised: `{ty}`");
                    Err(type_error(decl.span, message).help(
                        "annotate it with the type at which it is used, or make it a function",
                    ))
                }
                _ => Ok(()),
            }),
        }
    }

    pub(super) fn has_weak_variable(&mut self, root: Type) -> bool {
        let (mut pending, mut seen) = (vec![root], Set::default());
        while let Some(ty) = pending.pop() {
            if !seen.insert(self.types.repr(ty)) {
                continue;
            }
            if self.types.is_unknown(ty) {
                return true;
            }
            let mut parts = self.types.parts(ty);
            match self.types.desc(ty).clone() {
                // The row variable of a variant that cannot change does not matter.
                Desc::Variant(_) => drop(parts.pop()),
                // Nor does an argument that an abbreviation ignores.
                Desc::Constr(path, args) if !args.is_empty() => {
                    if let Some(decl) = self.type_decl(&path).filter(|decl| decl.is_abbreviation())
                    {
                        let mut used = decl.variance.iter().map(|it| it.occurs());
                        parts.retain(|_| used.next().unwrap_or(true));
                    }
                }
                _ => {}
            }
            pending.append(&mut parts);
        }
        false
    }

    /// The unit that `name` means where no module of that name is in scope.
    pub(super) fn import(
        &mut self,
        name: Symbol,
        stage: Stage,
        span: Span,
    ) -> Result<(Path, Stage)> {
        let own = UnitName { name, in_library: false };
        let File { in_library, out_of_reach, .. } = &self.modules.file;
        if !in_library
            && self.modules.units.decls.contains_key(&own)
            && !out_of_reach.contains(&name)
        {
            return Ok(self.record_import(own, stage));
        }
        match self.library_path(name) {
            Some(path) => Ok((path, stage)),
            None => Err(self.unbound(Namespace::Module, None, name, span)),
        }
    }

    pub(super) fn record_import(&mut self, unit: UnitName, stage: Stage) -> (Path, Stage) {
        let imports = &mut self.modules.file.imports;
        if !unit.in_library && !imports.contains(&(unit, stage)) {
            imports.push((unit, stage));
        }
        (Path::Unit(unit), stage)
    }

    /// The names of the units that the current file can import.
    pub fn unit_names(&self) -> Vec<Symbol> {
        let own =
            self.modules.units.decls.keys().filter(|unit| !unit.in_library).map(|unit| unit.name);
        own.chain(mortise_stdlib::UNITS.iter().map(|unit| Symbol::new(unit.name))).collect()
    }
}

/// The implementation of an interface that needs none.
fn static_structure(signature: Signature) -> Result<Structure> {
    let mut items: Vec<Item> = Vec::new();
    for item in signature.iter() {
        let span = item.span();
        let kind = match item {
            SignatureItem::Type(ident, decl) => {
                // Neighbours may be mutually recursive.
                if let Some(Item { kind: ItemKind::Types(group), .. }) = items.last_mut() {
                    group.push((*ident, decl.clone()));
                    continue;
                }
                ItemKind::Types(vec![(*ident, decl.clone())])
            }
            SignatureItem::ModuleType(ident, decl) => ItemKind::ModuleType(*ident, decl.clone()),
            SignatureItem::Value(ident, decl) if decl.external.is_some() => {
                ItemKind::External(*ident, decl.clone())
            }
            SignatureItem::Module(ident, decl) => {
                let kind = match &decl.ty {
                    ModuleType::Alias(path) => ModuleExprKind::Path(path.clone()),
                    ModuleType::Signature(inner) => {
                        ModuleExprKind::Structure(static_structure(inner.clone())?)
                    }
                    _ => return Err(needs_implementation(item)),
                };
                ItemKind::Module(*ident, decl.stage, ModuleExpr { kind, ty: decl.ty.clone(), span })
            }
            _ => return Err(needs_implementation(item)),
        };
        items.push(Item { kind, span });
    }
    Ok(Structure { items, signature })
}

fn needs_implementation(item: &SignatureItem) -> Diagnostic {
    let (sort, name) = (item.sort(), item.ident().name);
    let message = format!("the {sort} `{name}` needs an implementation, but this unit has none");
    Diagnostic::error(ErrorKind::Name, item.span(), message)
}
