//! Mixins and links, after Rossberg and Dreyer, *Mixin' up the ML module system*.
//!
//! An operand is checked as an ordinary module, with a list of its members that are imports. Its
//! types are identified with those of the operands to its left as they are declared (`lookup`),
//! and the two signatures are then merged (`merge`).

mod foresight;
mod lookup;
mod merge;

use std::cell::RefCell;
use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Map, Span, Symbol};
use mortise_syntax::ast;

pub(super) use lookup::Equations;

use super::{Inclusion, Place, Shortfall, name_or_blank};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{
    Import, MixinType, ModuleDecl, ModuleType, Signature, SignatureItem, TypeKind, doc_of,
};
use crate::declare::Group;
use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::typed_module::{Item, ItemKind, Link, ModuleExpr, ModuleExprKind, Operand, Outline};

/// The context of a module that may have imports.
#[derive(Clone, Default)]
pub(super) struct Wiring {
    /// Those of the whole operand, so far.
    imports: Rc<RefCell<Vec<Import>>>,
    /// Where this module is in the operand.
    prefix: Vec<Symbol>,
    /// The modules that it will be merged with, as far as they are known.
    peers: Vec<Path>,
    /// Set under a signature constraint, where a module has peers but no imports.
    is_complete: bool,
}

impl Place {
    /// Its wiring, if the module here may have imports.
    pub(super) fn importing(&self) -> Option<&Wiring> {
        self.wiring.as_ref().filter(|wiring| !wiring.is_complete)
    }
}

impl Wiring {
    pub fn member(&self, name: Symbol) -> Wiring {
        Wiring {
            imports: self.imports.clone(),
            prefix: [&self.prefix[..], &[name]].concat(),
            peers: self.peers.iter().map(|peer| peer.dot(name)).collect(),
            is_complete: self.is_complete,
        }
    }

    fn import(&self, import: &Import) {
        let names = [&self.prefix[..], &import.names].concat();
        self.imports.borrow_mut().push(Import { names, ..*import });
    }

    /// How many imports the operand has so far.
    pub fn count(&self) -> usize {
        self.imports.borrow().len()
    }

    /// The imports from the `first` on that are in the member `name`, relative to this module.
    fn imports_under(&self, name: Symbol, first: usize) -> Vec<Import> {
        let relative = |import: &Import| {
            let names = import.names.strip_prefix(&self.prefix[..])?;
            (names.first() == Some(&name)).then(|| Import { names: names.to_vec(), ..*import })
        };
        self.imports.borrow().iter().skip(first).filter_map(relative).collect()
    }
}

impl Import {
    fn of(item: &SignatureItem) -> Option<Import> {
        Some(Import {
            namespace: item.namespace()?,
            names: vec![item.ident().name],
            span: item.span(),
        })
    }

    fn key(&self) -> (Namespace, &[Symbol]) {
        (self.namespace, &self.names)
    }

    fn dotted(&self) -> String {
        super::dotted(&self.names)
    }
}

fn link_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(ErrorKind::Link, span, message)
}

fn reject_imports(imports: &[Import], span: Span, module: &str) -> Result<()> {
    let Some(first) = imports.first() else { return Ok(()) };
    let names: Vec<String> =
        imports.iter().take(5).map(|it| format!("`{}`", it.dotted())).collect();
    let more = if imports.len() > names.len() { " and more" } else { "" };
    Err(link_error(span, format!("{module} still imports {}{more}", names.join(", ")))
        .label(first.span, "imported here")
        .help(format!("link it with a module that defines `{}`", first.dotted())))
}

impl Checker {
    /// `mixin U = M`
    pub(super) fn mixin_binding(&mut self, binding: &ast::ModuleBinding) -> Result<ItemKind> {
        let ident = self.scoped_ident(name_or_blank(binding.name));
        let (body, signature) = self.operand(&as_links(&binding.value), Vec::new())?;
        let ty = ModuleType::Mixin(Rc::new(MixinType { signature, imports: body.imports.clone() }));
        let doc = doc_of(&binding.attributes);
        self.bind_module(
            ident,
            Rc::new(ModuleDecl { ty: ty.clone(), stage: 0, doc, span: binding.span }),
        );
        let kind = ModuleExprKind::Mixin(Rc::new(body));
        Ok(ItemKind::Module(ident, 0, ModuleExpr { kind, ty, span: binding.value.span }))
    }

    /// `mixin U : S`, which exports all of `S`; `mixin U (X : I) : S` also imports `I`.
    pub(super) fn mixin_specification(
        &mut self,
        syntax: &ast::ModuleDeclaration,
    ) -> Result<SignatureItem> {
        let ty = self.module_type(&syntax.ty)?;
        let ty = ModuleType::Mixin(Rc::new(self.mixin_type(&ty, syntax.ty.span)?));
        let decl = ModuleDecl { ty, stage: 0, doc: doc_of(&syntax.attributes), span: syntax.span };
        Ok(SignatureItem::Module(self.scoped_ident(name_or_blank(syntax.name)), Rc::new(decl)))
    }

    fn mixin_type(&mut self, ty: &ModuleType, span: Span) -> Result<MixinType> {
        if let ModuleType::Functor(functor) = self.expand_module_type(ty)
            && let Some((param, imported)) = &functor.param
        {
            let left = Path::Ident(self.declare_module(param.name, imported.clone()));
            self.expect_signature(imported, span)?;
            let imports = self.specified_members(&left);
            let result =
                self.substitute(&super::Subst::single(*param, left.clone()), &functor.result);
            let right = self.mixin_type(&result, span)?;
            return self.merge(&left, &imports, &right, &[], span);
        }
        Ok(MixinType { signature: self.expect_signature(ty, span)?, imports: Vec::new() })
    }

    /// Each member of `module` that has to be defined somewhere, as an import.
    fn specified_members(&mut self, module: &Path) -> Vec<Import> {
        let mut imports: Vec<Import> = Vec::new();
        for item in self.member_signature(module) {
            let name = item.ident().name;
            match &item {
                SignatureItem::Type(_, decl) if decl.is_abbreviation() => {}
                SignatureItem::Module(_, decl) if matches!(decl.ty, ModuleType::Alias(_)) => {}
                SignatureItem::Module(..) if self.components(&module.dot(name)).is_some() => {
                    let inner = self.specified_members(&module.dot(name)).into_iter();
                    imports.extend(
                        inner.map(|it| Import { names: [vec![name], it.names].concat(), ..it }),
                    );
                }
                SignatureItem::ModuleType(..) => {}
                _ => imports.extend(Import::of(&item)),
            }
        }
        imports
    }

    /// Checks a module that may have imports, and will be merged with `peers`.
    fn operand(
        &mut self,
        syntax: &ast::ModuleExpr,
        peers: Vec<Path>,
    ) -> Result<(Operand, Signature)> {
        if let ast::ModuleExprKind::Path(name) = &syntax.kind
            && self.lookup_module(&name.ident, name.span).is_err()
            && self.lookup_module_type_path(name).is_ok()
        {
            let ty =
                ast::ModuleType { kind: ast::ModuleTypeKind::Path(name.clone()), span: name.span };
            let kind = ast::ModuleExprKind::Imports(Box::new(ty));
            return self.operand(&ast::ModuleExpr { kind, span: name.span }, peers);
        }
        let wiring = Wiring { peers, ..Wiring::default() };
        let place = Place { wiring: Some(wiring.clone()), ..Place::default() };
        let module = self.with_equations(|checker| checker.module_expr(syntax, &place))?;
        let Some(signature) = self.signature_of(&module.ty) else {
            let ty = self.unaliased(&module.ty);
            let ty = self.expand_module_type(&ty);
            let error = link_error(
                syntax.span,
                format!("only structures can be linked, but this {}", ty.description()),
            );
            return Err(match ty {
                ModuleType::Mixin(_) => error.help("write `new` before it, to make an instance"),
                _ => error,
            });
        };
        let path = self.anonymous(&ModuleType::Signature(signature.clone()));
        let outline = self.outline(&path).unwrap_or_default();
        Ok((Operand { module, imports: wiring.imports.take(), outline }, signature))
    }

    fn outline(&mut self, module: &Path) -> Option<Outline> {
        let ModuleType::Signature(items) = self.module_shape(module)? else { return None };
        let member = |item: &SignatureItem| {
            let (namespace, name) = (item.namespace()?, item.ident().name);
            let inner = (namespace == Namespace::Module).then(|| self.outline(&module.dot(name)));
            Some(((namespace, name), inner.flatten()))
        };
        Some(Outline { members: items.iter().filter_map(member).collect() })
    }

    /// `new U`, `link ..` or `sig .. end`.
    pub(super) fn mixin_expr(
        &mut self,
        syntax: &ast::ModuleExpr,
        place: &Place,
    ) -> Result<ModuleExpr> {
        let (kind, MixinType { signature, imports }) = match &syntax.kind {
            ast::ModuleExprKind::New(name) => self.instance_of(name)?,
            ast::ModuleExprKind::Imports(ty) => self.imports_alone(ty)?,
            ast::ModuleExprKind::Link(link) => {
                let peers = place.wiring.as_ref().map_or(&[][..], |wiring| &wiring.peers);
                self.with_equations(|checker| checker.link(link, peers, syntax.span))?
            }
            _ => return self.module_expr(syntax, place),
        };
        match place.importing() {
            Some(wiring) => imports.iter().for_each(|import| wiring.import(import)),
            None => reject_imports(&imports, syntax.span, "this module cannot run, as it")?,
        }
        Ok(ModuleExpr { kind, ty: ModuleType::Signature(signature), span: syntax.span })
    }

    fn instance_of(&mut self, name: &ast::Path) -> Result<(ModuleExprKind, MixinType)> {
        let mixin = self.module_at_this_level(name)?;
        let ty = self.unaliased(&mixin.ty);
        match self.expand_module_type(&ty) {
            ModuleType::Mixin(ty) => {
                Ok((ModuleExprKind::New(Box::new(mixin)), MixinType::clone(&ty)))
            }
            other => {
                let message = format!("`new` needs a mixin, but `{name}` {}", other.description());
                Err(super::type_error(name.span, message))
            }
        }
    }

    fn imports_alone(&mut self, syntax: &ast::ModuleType) -> Result<(ModuleExprKind, MixinType)> {
        let ty = self.module_type(syntax)?;
        let signature = self.expect_signature(&ty, syntax.span)?;
        let module = self.anonymous(&ty);
        Ok((
            ModuleExprKind::Imports,
            MixinType { signature, imports: self.specified_members(&module) },
        ))
    }

    fn link(
        &mut self,
        syntax: &ast::Link,
        peers: &[Path],
        span: Span,
    ) -> Result<(ModuleExprKind, MixinType)> {
        let known = [peers, &[self.foreseen_types(syntax.name, &syntax.right)]].concat();
        // The left of a seal does not see what the right defines.
        let seen_on_left = if syntax.seals { peers } else { &known };
        let (left, left_signature) = self.operand(&syntax.left, seen_on_left.to_vec())?;
        let name = self.declare_module(
            name_or_blank(syntax.name),
            ModuleType::Signature(left_signature.clone()),
        );
        self.modules.unaliasable.insert(name);
        let path = Path::Ident(name);
        self.identify_module(&path, &left.imports, &known, span)?;
        // What a seal hides is merged with nothing outside it.
        let outer = if syntax.seals { &[] } else { peers };
        let (right, signature) = self.in_scope(|checker| {
            checker.bind_name(Namespace::Module, name);
            checker.operand(&syntax.right, [std::slice::from_ref(&path), outer].concat())
        })?;
        let right_type = MixinType { signature, imports: right.imports.clone() };
        let mut merged = self.merge(&path, &left.imports, &right_type, outer, span)?;
        if syntax.seals {
            reject_imports(
                &merged.imports,
                span,
                "a sealed module must be complete, but this one",
            )?;
            merged.signature = left_signature;
        }
        Ok((
            ModuleExprKind::Link(Box::new(Link { name, left, right, seals: syntax.seals })),
            merged,
        ))
    }

    /// `(inner : ty)` as a part of an operand. As under a seal, the types that `ty` hides are their
    /// definitions while `inner` is checked, by whatever name a link around it has for them.
    pub(super) fn constraint_in_link(
        &mut self,
        inner: &ast::ModuleExpr,
        ty: &ast::ModuleType,
        place: &Place,
        span: Span,
    ) -> Result<ModuleExpr> {
        let ty = self.module_type(ty)?;
        let outside = self.anonymous(&ty);
        let peers = place.wiring.as_ref().map_or(&[][..], |wiring| &wiring.peers);
        self.with_equations(|checker| {
            if checker.components(&outside).is_some() {
                let hidden = checker.specified_members(&outside);
                let known = [peers, &[checker.foreseen_types(None, inner)]].concat();
                checker.identify_module(&outside, &hidden, &known, span)?;
            }
            let wiring = Wiring { peers: vec![outside], is_complete: true, ..Wiring::default() };
            let inner =
                checker.module_expr(inner, &Place { wiring: Some(wiring), ..place.clone() })?;
            checker.constrain_module(inner, ty, span)
        })
    }

    /// `val x : t`, `macro m : t` or `module M : S`, in a structure.
    pub(super) fn import_item(
        &mut self,
        syntax: &ast::ItemKind,
        span: Span,
        place: &Place,
    ) -> Result<ItemKind> {
        let Some(wiring) = place.importing() else {
            return Err(link_error(span, "nothing could supply this import")
                .note("an import belongs in a `mixin`, or in an operand of `link`"));
        };
        let item = match syntax {
            ast::ItemKind::ImportValue(decl) => Some(self.value_specification(decl, 0, span)?),
            ast::ItemKind::ImportMacro(decl) => Some(self.value_specification(decl, -1, span)?),
            ast::ItemKind::ImportModule(decl) => self.module_specification(decl)?,
            _ => None,
        };
        let item = item.ok_or_else(|| link_error(span, "an import needs a name"))?;
        self.bind_item(&item);
        let module = Path::Ident(item.ident());
        match &item {
            SignatureItem::Module(ident, _) if self.components(&module).is_some() => {
                let wiring = wiring.member(ident.name);
                self.specified_members(&module).iter().for_each(|import| wiring.import(import));
            }
            _ => Import::of(&item).iter().for_each(|import| wiring.import(import)),
        }
        Ok(ItemKind::Import(item))
    }

    /// Records each `type t` of a group as an import.
    pub(super) fn import_types(&mut self, syntax: &ast::TypeGroup, group: &Group, wiring: &Wiring) {
        for (ident, decl) in group {
            let is_bare = |it: &ast::TypeDeclaration| {
                it.name.symbol == ident.name
                    && matches!(it.definition, ast::TypeDefinition::Abstract)
            };
            let is_undefined = decl.manifest.is_none() && matches!(decl.kind, TypeKind::Abstract);
            if is_undefined && syntax.declarations.iter().any(is_bare) {
                wiring.import(&Import {
                    namespace: Namespace::Type,
                    names: vec![ident.name],
                    span: decl.span,
                });
            }
        }
    }

    /// An import that a later definition of its structure hides is supplied by that definition.
    pub(super) fn supply_own_imports(
        &mut self,
        items: &[Item],
        exports: &Signature,
        wiring: &Wiring,
    ) -> Result<()> {
        let values = exports.iter().filter(|it| matches!(it, SignatureItem::Value(..)));
        let values: Map<Symbol, Ident> = values.map(|it| (it.ident().name, it.ident())).collect();
        let is_import = |ident: Ident| {
            items
                .iter()
                .any(|item| matches!(&item.kind, ItemKind::Import(it) if it.ident() == ident))
        };
        for item in items {
            let ItemKind::Import(import @ SignatureItem::Value(ident, _)) = &item.kind else {
                continue;
            };
            let Some(&last) = values.get(&ident.name).filter(|&last| last != ident) else {
                continue;
            };
            let headline = "this definition does not fit the import before it";
            self.member_includes(&Path::Ident(last), import)
                .map_err(|it| as_link_error(it, item.span, headline))?;
            if !is_import(last) {
                let names = [&wiring.prefix[..], &[ident.name]].concat();
                wiring
                    .imports
                    .borrow_mut()
                    .retain(|it| it.namespace != Namespace::Value || it.names != names);
            }
        }
        Ok(())
    }

    /// A mixin can stand for one that exports less and imports more. It does if it can be linked
    /// with the mirror image of that one, and leaves nothing to import.
    pub(super) fn mixin_includes(&mut self, own: &MixinType, wanted: &MixinType) -> Inclusion {
        let mirror = self.anonymous(&ModuleType::Signature(wanted.signature.clone()));
        let mut imports = self.specified_members(&mirror);
        imports.retain(|it| !wanted.imports.iter().any(|other| other.is(it.namespace, &it.names)));
        let merged = self.merge(&mirror, &imports, own, &[], Span::NONE);
        let merged =
            merged.map_err(|error| Shortfall::new(format!("does not fit: {}", error.message)))?;
        match merged.imports.first() {
            None => Ok(()),
            Some(it) if own.imports.iter().any(|own| own.is(it.namespace, &it.names)) => {
                Err(Shortfall::new(format!(
                    "imports `{}`, which its signature does not allow",
                    it.dotted()
                )))
            }
            Some(it) => Err(Shortfall::new(format!("does not define `{}`", it.dotted()))),
        }
    }
}

fn as_link_error(shortfall: Shortfall, span: Span, headline: &str) -> Diagnostic {
    let severity = mortise_source::Severity::Error(ErrorKind::Link);
    Diagnostic { severity, ..shortfall.at(span, headline) }
}

/// `mixin U (X : S) = M` means `mixin U = link X = S with M`.
fn as_links(body: &ast::ModuleExpr) -> std::borrow::Cow<'_, ast::ModuleExpr> {
    let ast::ModuleExprKind::Functor(ast::FunctorParameter::Named(name, ty), inner) = &body.kind
    else {
        return std::borrow::Cow::Borrowed(body);
    };
    let left = ast::ModuleExpr { kind: ast::ModuleExprKind::Imports(ty.clone()), span: ty.span };
    let link = ast::Link { name: *name, left, seals: false, right: as_links(inner).into_owned() };
    std::borrow::Cow::Owned(ast::ModuleExpr {
        kind: ast::ModuleExprKind::Link(Box::new(link)),
        span: body.span,
    })
}
