//! Translates module types and the items of signatures.

use std::rc::Rc;

use mortise_source::{Span, Symbol};
use mortise_syntax::ast::{self, ModuleTypeKind, SignatureItemKind};

use super::exports::{Exports, Origin};
use super::strengthen::Submodules;
use super::{Place, name_or_blank, type_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{
    AxiomDecl, FunctorType, ModuleDecl, ModuleType, ModuleTypeDecl, Signature, SignatureItem,
    Stage, TypeDecl, ValueDecl, doc_of,
};
use crate::env::{Entry, Namespace};
use crate::path::Ident;
use crate::types::Desc;

impl Checker {
    pub(super) fn module_type(&mut self, ty: &ast::ModuleType) -> Result<ModuleType> {
        match &ty.kind {
            ModuleTypeKind::Path(name) => {
                Ok(ModuleType::Named(self.lookup_module_type_path(name)?))
            }
            ModuleTypeKind::Signature(items) => {
                Ok(ModuleType::Signature(self.in_scope(|checker| checker.signature(items))?))
            }
            ModuleTypeKind::Functor(param, result) => self.in_scope(|checker| {
                let param = checker.functor_parameter(param)?;
                let result = checker.module_type(result)?;
                Ok(ModuleType::Functor(Rc::new(FunctorType { param, result })))
            }),
            ModuleTypeKind::With(base, constraints) if self.modules.file.approximating => {
                constraints.iter().try_for_each(|it| self.reject_recursive_target(it))?;
                self.module_type(base)
            }
            ModuleTypeKind::With(base, constraints) => {
                let base_type = self.module_type(base)?;
                let mut signature = self.expect_signature(&base_type, base.span)?;
                for constraint in constraints {
                    signature = self.with_constraint(&signature, constraint)?;
                }
                let constrained = ModuleType::Signature(signature);
                self.reject_new_cycles(&constrained, ty.span)?;
                Ok(constrained)
            }
            ModuleTypeKind::TypeOf { module, keeps_aliases } => {
                let ty = self.module_type_of(module)?;
                Ok(if *keeps_aliases { ty } else { self.without_module_aliases(&ty) })
            }
            ModuleTypeKind::Alias(name) => {
                let (path, _) = self.lookup_module_as_written(&name.ident, name.span)?;
                if self.is_aliasable(&path) {
                    return Ok(ModuleType::Alias(path));
                }
                let message = format!(
                    "`{name}` cannot be aliased: it is a functor's parameter or a recursive module"
                );
                Err(type_error(name.span, message))
            }
        }
    }

    pub(super) fn expect_signature(&mut self, ty: &ModuleType, span: Span) -> Result<Signature> {
        self.signature_of(ty).ok_or_else(|| {
            let ty = self.unaliased(ty);
            let what = self.expand_module_type(&ty).description();
            type_error(span, format!("a module with members is needed here, but this one {what}"))
        })
    }

    /// Binds the parameter in the current scope.
    pub(super) fn functor_parameter(
        &mut self,
        param: &ast::FunctorParameter,
    ) -> Result<Option<(Ident, ModuleType)>> {
        let ast::FunctorParameter::Named(name, syntax) = param else { return Ok(None) };
        let ty = self.module_type(syntax)?;
        let ident = self.scoped_ident(name_or_blank(*name));
        self.modules.unaliasable.insert(ident);
        self.bind_module(ident, Rc::new(ModuleDecl::plain(ty.clone(), syntax.span)));
        Ok(Some((ident, ty)))
    }

    fn module_type_of(&mut self, module: &ast::ModuleExpr) -> Result<ModuleType> {
        let ty = if let ast::ModuleExprKind::Path(name) = &module.kind {
            let (path, _) = self.lookup_module_as_written(&name.ident, name.span)?;
            // To OCaml, each unit of the library is an alias in `Stdlib`.
            let is_aliased = path.is_in_library() || self.passes_an_alias(&name.ident, name.span);
            match self.module_decl(&path).filter(|_| !is_aliased) {
                Some(decl) => decl.ty.clone(),
                None => self.strengthened_at(&path, Submodules::Strengthened),
            }
        } else {
            let ty = self.module_expr(module, &Place::default())?.ty;
            self.unaliased(&ty)
        };
        self.reject_weak_variables(&ty)?;
        Ok(ty)
    }

    fn passes_an_alias(&mut self, name: &ast::LongIdent, span: Span) -> bool {
        let found = self.lookup_module_as_written(name, span);
        found.is_ok_and(|(path, _)| self.normalize_module_path(&path) != path)
            || matches!(name, ast::LongIdent::Dot(module, _) if self.passes_an_alias(module, span))
    }

    /// Leaves the items in scope.
    pub(super) fn signature(&mut self, items: &[ast::SignatureItem]) -> Result<Signature> {
        let outer = std::mem::replace(&mut self.modules.file.in_signature, true);
        let signature = self.signature_items(items);
        self.modules.file.in_signature = outer;
        signature
    }

    fn signature_items(&mut self, items: &[ast::SignatureItem]) -> Result<Signature> {
        let mut exports = Exports::default();
        for item in items {
            let origin = match item.kind {
                SignatureItemKind::Include(_) => Origin::Included,
                SignatureItemKind::TypeSubstitution(_)
                | SignatureItemKind::ModuleTypeSubstitution(..) => Origin::Local,
                _ => Origin::Defined,
            };
            let declared = self.signature_item(item);
            for declared in self.modules.file.within_limit(declared, item.span)? {
                // A shape ignores `:=`, which may remove an included member that is already there.
                let is_approximate = self.modules.file.approximating && origin == Origin::Included;
                if !(is_approximate && exports.has_namesake(&declared)) {
                    exports.add(declared, origin, item.span)?;
                }
            }
        }
        self.finish_exports(exports)
    }

    /// Binds and returns what `item` specifies.
    fn signature_item(&mut self, item: &ast::SignatureItem) -> Result<Vec<SignatureItem>> {
        use SignatureItemKind as Kind;
        let declared: Vec<SignatureItem> = match &item.kind {
            Kind::Type(group) if self.modules.file.approximating => {
                self.approximate_types(&group.declarations)
            }
            Kind::TypeSubstitution(all) if self.modules.file.approximating => {
                self.approximate_types(all)
            }
            Kind::Type(group) => return Ok(type_items(&self.type_group(group)?)),
            Kind::TypeSubstitution(all) => return Ok(type_items(&self.type_substitutions(all)?)),
            Kind::Module(decl) => self.module_specification(decl)?.into_iter().collect(),
            Kind::RecursiveModules(all) => return self.recursive_specifications(all),
            Kind::ModuleType(decl) => {
                vec![self.module_type_definition(decl.name, decl.definition.as_ref())?]
            }
            Kind::ModuleTypeSubstitution(name, ty) => {
                vec![self.module_type_definition(*name, Some(ty))?]
            }
            Kind::ModuleSubstitution(name, target) => {
                let (path, shift) = self.lookup_module(&target.ident, target.span)?;
                self.scope.bind(Namespace::Module, name.symbol, Entry { path, index: None, shift });
                Vec::new()
            }
            Kind::Open(name) => self.open_path(name).map(|()| Vec::new())?,
            Kind::Include(syntax) => {
                let ty = self.module_type(syntax)?;
                let signature = self.expect_signature(&ty, syntax.span)?;
                self.declare_copy(&signature).to_vec()
            }
            Kind::Attribute(_) => Vec::new(),
            _ if self.modules.file.approximating => Vec::new(),
            Kind::Value(decl) => vec![self.value_specification(decl, 0, item.span)?],
            Kind::Macro(decl) => vec![self.value_specification(decl, -1, item.span)?],
            Kind::External(external) => {
                let (ident, decl) = self.external(external, item.span)?;
                vec![SignatureItem::Value(ident, decl)]
            }
            Kind::TypeExtension(extension) => {
                self.type_extension(extension)?.iter().map(|it| it.specification()).collect()
            }
            Kind::Exception(constructor) => vec![self.exception(constructor)?.specification()],
            Kind::Axioms(all) => {
                all.iter().map(|it| self.axiom_specification(it)).collect::<Result<_>>()?
            }
            Kind::Mixin(decl) => vec![self.mixin_specification(decl)?],
        };
        declared.iter().for_each(|item| self.bind_item(item));
        Ok(declared)
    }

    fn axiom_specification(&mut self, syntax: &ast::Axiom) -> Result<SignatureItem> {
        let decl = AxiomDecl { axiom: Rc::new(self.axiom(syntax)?), paths: Vec::new() };
        Ok(SignatureItem::Axiom(self.fresh_ident(name_or_blank(syntax.name)), Rc::new(decl)))
    }

    fn value_declaration(&mut self, decl: &ast::ValueDeclaration, span: Span) -> Result<ValueDecl> {
        let ty = self.translate_scheme(&decl.ty)?;
        let since = decl.attributes.find("since").and_then(|it| it.text.as_deref());
        let since = since.filter(|_| self.modules.file.in_library).map(Symbol::new);
        Ok(ValueDecl { since, doc: doc_of(&decl.attributes), ..ValueDecl::plain(ty, span) })
    }

    pub(super) fn value_specification(
        &mut self,
        syntax: &ast::ValueDeclaration,
        stage: Stage,
        span: Span,
    ) -> Result<SignatureItem> {
        let decl = ValueDecl { stage, ..self.value_declaration(syntax, span)? };
        Ok(SignatureItem::Value(self.fresh_ident(syntax.name.symbol), Rc::new(decl)))
    }

    pub(super) fn external(
        &mut self,
        external: &ast::External,
        span: Span,
    ) -> Result<(Ident, Rc<ValueDecl>)> {
        self.note_expansion();
        let decl = self.value_declaration(&external.declaration, span)?;
        let is_built_in = external.primitives.iter().any(|name| name.starts_with('%'));
        if !is_built_in && !matches!(self.types.desc(decl.ty), Desc::Arrow(_)) {
            return Err(type_error(span, "an `external` must be a function"));
        }
        let names = external.primitives.iter().map(|name| Symbol::new(name)).collect();
        let decl = Rc::new(ValueDecl { external: Some(names), ..decl });
        Ok((self.fresh_ident(external.declaration.name.symbol), decl))
    }

    pub(super) fn module_specification(
        &mut self,
        syntax: &ast::ModuleDeclaration,
    ) -> Result<Option<SignatureItem>> {
        let ty = self.module_type(&syntax.ty)?;
        let stage = match &syntax.ty.kind {
            ModuleTypeKind::Alias(name) => self.lookup_module(&name.ident, name.span)?.1,
            _ => self.stage,
        } - self.stage;
        let decl = ModuleDecl { ty, stage, doc: doc_of(&syntax.attributes), span: syntax.span };
        Ok(syntax
            .name
            .map(|name| SignatureItem::Module(self.scoped_ident(name.symbol), decl.into())))
    }

    pub(super) fn module_type_definition(
        &mut self,
        name: ast::Name,
        definition: Option<&ast::ModuleType>,
    ) -> Result<SignatureItem> {
        let ty = definition.map(|ty| self.module_type(ty)).transpose()?;
        let decl = Rc::new(ModuleTypeDecl { ty, span: name.span });
        Ok(SignatureItem::ModuleType(self.scoped_ident(name.symbol), decl))
    }

    fn approximate_types(&mut self, all: &[ast::TypeDeclaration]) -> Vec<SignatureItem> {
        let approximate = |syntax: &ast::TypeDeclaration| {
            let mut decl = self.placeholder_decl(syntax);
            let is_nominal = !matches!(syntax.definition, ast::TypeDefinition::Abstract);
            Rc::make_mut(&mut decl)
                .variance
                .iter_mut()
                .for_each(|it| it.injective &= is_nominal || syntax.manifest.is_none());
            SignatureItem::Type(self.scoped_ident(syntax.name.symbol), decl)
        };
        all.iter().map(approximate).collect()
    }
}

pub(super) fn type_items(group: &[(Ident, Rc<TypeDecl>)]) -> Vec<SignatureItem> {
    group.iter().map(|(ident, decl)| SignatureItem::Type(*ident, decl.clone())).collect()
}
