//! Checks the items of a structure, and those that `let module`, `let open` and
//! `let exception` put in an expression.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Severity, Span};
use mortise_syntax::ast;

use super::exports::{Exports, Origin, Redefinition};
use super::mixin::Wiring;
use super::signature::type_items;
use super::{Place, name_or_blank};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, SignatureItem, doc_of};
use crate::path::{Ident, Path};
use crate::typed_module::{Item, ItemKind, Structure};
use crate::types::{GENERIC, Level, Type};

/// How many faulty definitions of one structure are reported.
const MAX_ERRORS: usize = 20;

impl Checker {
    pub(super) fn structure(&mut self, items: &[ast::Item], place: &Place) -> Result<Structure> {
        self.structure_of(items, place, Redefinition::IsAnError)
    }

    /// Leaves the items in scope. Checking goes on after a faulty value, which other items can
    /// do without, even in a submodule; the last error is returned, and the earlier ones are recorded.
    pub(super) fn structure_of(
        &mut self,
        items: &[ast::Item],
        place: &Place,
        redefinition: Redefinition,
    ) -> Result<Structure> {
        let is_plain = self.expr_depth == 0
            && place.wiring.is_none()
            && place.anchor.is_none()
            && !self.modules.file.in_signature;
        let mut outer = std::mem::replace(&mut self.modules.file.survived, is_plain.then(Vec::new));
        let (structure, mut errors) = self.items_and_errors(items, place, redefinition);
        let outcome = match (structure, outer.as_mut().filter(|_| is_plain), errors.pop()) {
            (Some(structure), Some(survived), last) => {
                survived.extend(errors.into_iter().chain(last));
                Ok(structure)
            }
            (_, _, Some(last)) => {
                outer.as_mut().unwrap_or(&mut self.diagnostics).append(&mut errors);
                Err(last)
            }
            (Some(structure), None, None) => Ok(structure),
            (None, _, None) => unreachable!("checking stops only at an error"),
        };
        self.modules.file.survived = outer;
        outcome
    }

    /// Gives no structure if an error has left its signature unknown.
    fn items_and_errors(
        &mut self,
        items: &[ast::Item],
        place: &Place,
        redefinition: Redefinition,
    ) -> (Option<Structure>, Vec<Diagnostic>) {
        let mut exports = Exports::new(redefinition);
        let mut typed: Vec<Item> = Vec::with_capacity(items.len());
        let mut errors: Vec<Diagnostic> = Vec::new();
        for (position, item) in items.iter().enumerate() {
            if let (ast::ItemKind::Let(group), true) = (&item.kind, place.defers)
                && let Some(kind) = self.defer(group, position)
            {
                typed.push(Item { kind, span: item.span });
                continue;
            }
            let imports = place.wiring.as_ref().map_or(0, Wiring::count);
            let outcome = self.item(&item.kind, item.span, place).and_then(|kinds| {
                kinds.into_iter().try_for_each(|mut kind| {
                    if let ItemKind::Include { bound, .. } = &mut kind
                        && bound.iter().any(|item| exports.outranks(item))
                    {
                        *bound = bound.iter().filter(|it| !exports.outranks(it)).cloned().collect();
                    }
                    self.export(&kind, item.span, place, imports, &mut exports)?;
                    typed.push(Item { kind, span: item.span });
                    Ok(())
                })
            });
            errors.extend(
                self.modules.file.survived.iter_mut().flat_map(|survived| survived.drain(..)),
            );
            if let Err(error) = self.modules.file.within_limit(outcome, item.span) {
                let is_fatal = error.severity == Severity::Error(ErrorKind::Limit);
                errors.push(error);
                if is_fatal
                    || !defines_only_values(item)
                    || self.expr_depth > 0
                    || errors.len() >= MAX_ERRORS
                {
                    return (None, errors);
                }
                for ident in std::mem::take(&mut self.inference.faulty) {
                    let value =
                        SignatureItem::Value(ident, self.declarations.values[&ident].clone());
                    errors.extend(exports.add(value, Origin::Defined, item.span).err());
                }
            }
        }
        let signature = self.finish_exports(exports).and_then(|signature| {
            let wiring = place.wiring.as_ref().filter(|_| errors.is_empty());
            wiring.map_or(Ok(()), |wiring| self.supply_own_imports(&typed, &signature, wiring))?;
            Ok(signature)
        });
        let structure = signature.map_err(|error| errors.push(error)).ok();
        (structure.map(|signature| Structure { items: typed, signature }), errors)
    }

    /// Checks an item and binds what it defines.
    fn item(&mut self, item: &ast::ItemKind, span: Span, place: &Place) -> Result<Vec<ItemKind>> {
        use ast::ItemKind as Kind;
        Ok(vec![match item {
            Kind::Expr(expr) => ItemKind::Expr(self.toplevel_expr(expr)?),
            Kind::Let(group) => ItemKind::Let(self.toplevel_let(group)?),
            Kind::Macro(group) => ItemKind::Macro(self.toplevel_macro(group)?),
            Kind::External(external) => {
                let (ident, decl) = self.external(external, span)?;
                self.bind_value(ident, decl.clone());
                ItemKind::External(ident, decl)
            }
            Kind::Type(syntax) => {
                let group = self.type_group(syntax)?;
                place.importing().inspect(|wiring| self.import_types(syntax, &group, wiring));
                ItemKind::Types(group)
            }
            Kind::TypeExtension(extension) => {
                return Ok(self.type_extension(extension)?.into_iter().map(Into::into).collect());
            }
            Kind::Exception(constructor) => self.exception(constructor)?.into(),
            Kind::Module(binding) => self.module_binding(binding, place)?,
            Kind::RecursiveModules(bindings) => self.recursive_modules(bindings, place)?,
            Kind::ModuleType(syntax) => {
                let item = self.module_type_definition(syntax.name, syntax.definition.as_ref())?;
                self.bind_item(&item);
                let SignatureItem::ModuleType(ident, decl) = item else { return Ok(Vec::new()) };
                ItemKind::ModuleType(ident, decl)
            }
            Kind::Open(open) => return Ok(self.open(open, place)?.into_iter().collect()),
            Kind::Include(module) => self.include(module, true, place)?,
            Kind::Attribute(attribute) => {
                self.set_warnings(attribute);
                return Ok(Vec::new());
            }
            Kind::Axioms(axioms) => {
                ItemKind::Axioms(axioms.iter().map(|it| self.axiom(it)).collect::<Result<_>>()?)
            }
            Kind::Mixin(binding) => self.mixin_binding(binding)?,
            Kind::ImportValue(_) | Kind::ImportMacro(_) | Kind::ImportModule(_) => {
                self.import_item(item, span, place)?
            }
        }])
    }

    fn export(
        &mut self,
        item: &ItemKind,
        span: Span,
        place: &Place,
        earlier_imports: usize,
        to: &mut Exports,
    ) -> Result<()> {
        let origin = match item {
            ItemKind::Include { exported: true, .. } => Origin::Included,
            ItemKind::Include { exported: false, .. } => Origin::Local,
            _ => Origin::Defined,
        };
        for declared in self.declared_by(item) {
            if let (Some(anchor), Origin::Defined) = (&place.anchor, origin) {
                self.identify_with_anchor(&declared, anchor);
            }
            if let Some(wiring) = place.wiring.as_ref().filter(|_| origin != Origin::Local) {
                self.identify_member(&declared, wiring, earlier_imports)?;
            }
            to.add(declared, origin, span)?;
        }
        Ok(())
    }

    /// The members that a checked item defines or imports.
    pub fn declared_by(&self, item: &ItemKind) -> Vec<SignatureItem> {
        let tables = &self.declarations;
        let module = |ident: &Ident| {
            let decl = tables.modules.get(ident).filter(|_| ident.name != "_")?;
            Some(SignatureItem::Module(*ident, decl.clone()))
        };
        match item {
            ItemKind::Expr(_) | ItemKind::Axioms(_) | ItemKind::Deferred(_) => Vec::new(),
            ItemKind::Let(group) | ItemKind::Macro(group) => (group.bindings.iter())
                .flat_map(|binding| binding.pattern.binders())
                .filter_map(|it| {
                    Some(SignatureItem::Value(it.ident, tables.values.get(&it.ident)?.clone()))
                })
                .collect(),
            ItemKind::External(ident, decl) => vec![SignatureItem::Value(*ident, decl.clone())],
            ItemKind::Types(group) => type_items(group),
            ItemKind::Extension(ident, decl, _) => {
                vec![SignatureItem::Extension(*ident, decl.clone())]
            }
            ItemKind::Module(ident, ..) => module(ident).into_iter().collect(),
            ItemKind::RecursiveModules(all) => all.iter().filter_map(|it| module(&it.0)).collect(),
            ItemKind::ModuleType(ident, decl) => {
                vec![SignatureItem::ModuleType(*ident, decl.clone())]
            }
            ItemKind::Include { bound, .. } => bound.to_vec(),
            ItemKind::Import(item) => vec![item.clone()],
        }
    }

    fn module_binding(&mut self, binding: &ast::ModuleBinding, place: &Place) -> Result<ItemKind> {
        let name = name_or_blank(binding.name);
        let (level, earlier) = (self.level, self.modules.member_types.len());
        let ident = self.scoped_ident(name);
        let outer = (self.stage, self.modules.file.import_stage);
        if binding.shifted {
            (self.stage, self.modules.file.import_stage) = (outer.0 - 1, -1);
        }
        let checked = match &binding.value.kind {
            // Another name for a module keeps its level.
            ast::ModuleExprKind::Path(path) if !binding.shifted => self.named_module(path),
            _ => self.module_expr(&binding.value, &place.member(name)).map(|it| (it, self.stage)),
        };
        (self.stage, self.modules.file.import_stage) = outer;
        let members = self.modules.member_types.split_off(earlier);
        if place.wiring.is_none() {
            self.confine_weak_variables(&members, level);
        }
        let (module, level) = checked?;
        let ty = match &module.ty {
            ModuleType::Alias(path) if self.is_aliasable(path) => module.ty.clone(),
            other => self.unaliased(other),
        };
        let (stage, doc) = (level - self.stage, doc_of(&binding.attributes));
        self.bind_module(ident, Rc::new(ModuleDecl { ty, stage, doc, span: binding.span }));
        Ok(ItemKind::Module(ident, stage, module))
    }

    pub(crate) fn note_member_type(&mut self, ty: Type) {
        self.modules.member_types.extend((self.types.level(ty) != GENERIC).then_some(ty));
    }

    /// Once a module has ended, its weak variables can become only types that are older than it.
    fn confine_weak_variables(&mut self, members: &[Type], level: Level) {
        let mut weak = Vec::new();
        self.types.walk(members, |ty| {
            let is_newer = self.types.level(ty) > level;
            weak.extend(
                (is_newer && self.types.is_var(ty) && self.types.is_unknown(ty)).then_some(ty),
            );
            is_newer
        });
        weak.iter().for_each(|&variable| self.types.set_level(variable, level));
        self.modules.member_types.extend(weak);
    }

    fn open(&mut self, open: &ast::Open, place: &Place) -> Result<Option<ItemKind>> {
        match &open.module.kind {
            ast::ModuleExprKind::Path(path) => {
                self.open_path(path)?;
                let opened = self
                    .scope
                    .opened()
                    .last()
                    .map(|opened| (open.module.span, opened.path.clone()));
                self.opened_modules.extend(opened);
                Ok(None)
            }
            _ => self.include(&open.module, false, &place.detached()).map(Some),
        }
    }

    fn include(
        &mut self,
        syntax: &ast::ModuleExpr,
        exported: bool,
        place: &Place,
    ) -> Result<ItemKind> {
        let wiring = place.wiring.clone().filter(|_| exported);
        let module = self.module_expr(syntax, &Place { wiring, ..place.detached() })?;
        let signature = self.expect_signature(&module.ty, syntax.span)?;
        let members: Vec<SignatureItem> =
            signature.iter().filter(|it| it.namespace().is_some()).cloned().collect();
        let bound = self.declare_copy(&members);
        bound.iter().for_each(|item| self.bind_item(item));
        Ok(ItemKind::Include { module, bound, exported })
    }

    /// In `module rec A : S = struct type t = .. end`, the rest of the body knows `t` as `A.t`.
    fn identify_with_anchor(&mut self, item: &SignatureItem, anchor: &Path) {
        if let SignatureItem::Type(ident, decl) = item
            && let Some(decl) = self.anchored_type(decl, anchor.dot(ident.name))
        {
            self.declarations.types.insert(*ident, decl);
            self.clear_expansions();
        }
    }

    pub fn local_module(&mut self, binding: &ast::ModuleBinding) -> Result<Item> {
        Ok(Item { kind: self.module_binding(binding, &Place::default())?, span: binding.span })
    }

    /// `None` if the module is only a path, which needs no evaluation.
    pub fn local_open(&mut self, open: &ast::Open) -> Result<Option<Item>> {
        Ok(self.open(open, &Place::default())?.map(|kind| Item { kind, span: open.module.span }))
    }

    pub fn local_exception(&mut self, constructor: &ast::ExtensionConstructor) -> Result<Item> {
        Ok(Item { kind: self.exception(constructor)?.into(), span: constructor.name().span })
    }
}

fn defines_only_values(item: &ast::Item) -> bool {
    use ast::ItemKind::{Axioms, Expr, Let, Macro};
    matches!(item.kind, Expr(_) | Let(_) | Macro(_) | Axioms(_))
}
