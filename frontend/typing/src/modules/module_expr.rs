//! Checks module expressions: paths, functors and their applications, and constraints.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span};
use mortise_syntax::ast;

use super::{Place, Subst, type_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{FunctorType, ModuleType, Signature, SignatureItem, Stage};
use crate::path::{Ident, Path};
use crate::typed_module::{Item, ItemKind, ModuleExpr, ModuleExprKind};

impl ModuleExpr {
    /// The path that names the module, if it is built from names alone.
    fn path(&self) -> Option<Path> {
        match &self.kind {
            ModuleExprKind::Path(path) => Some(path.clone()),
            ModuleExprKind::Apply(functor, Some(argument)) => {
                Some(Path::Apply(Rc::new(functor.path()?), Rc::new(argument.path()?)))
            }
            ModuleExprKind::Constraint(inner) => inner.path(),
            _ => None,
        }
    }
}

impl Checker {
    pub(super) fn module_expr(
        &mut self,
        module: &ast::ModuleExpr,
        place: &Place,
    ) -> Result<ModuleExpr> {
        use ast::ModuleExprKind as Kind;
        let span = module.span;
        let (kind, ty) = match &module.kind {
            Kind::Path(name) => return self.module_at_this_level(name),
            Kind::Structure(items) => {
                let structure = self.in_scope(|checker| {
                    checker.with_warnings(&[], |checker| checker.structure(items, place))
                })?;
                let ty = ModuleType::Signature(structure.signature.clone());
                (ModuleExprKind::Structure(structure), ty)
            }
            Kind::Functor(param, body) => self.in_scope(|checker| checker.functor(param, body))?,
            Kind::Apply(functor, argument) => {
                self.application(functor, argument.as_deref(), span, &place.detached())?
            }
            Kind::Constraint(inner, syntax) => {
                if let Kind::Unwritten = inner.kind {
                    self.has_placeholders = true;
                    (ModuleExprKind::Placeholder, self.module_type(syntax)?)
                } else if place.wiring.is_some() {
                    return self.constraint_in_link(inner, syntax, place, span);
                } else {
                    let inner = self.module_expr(inner, place)?;
                    let ty = self.module_type(syntax)?;
                    return self.constrain_module(inner, ty, span);
                }
            }
            Kind::Unpack(expr) => {
                let (expr, package) = self.package_expr(expr)?;
                let ty = self.unpacked_type(&package, span)?;
                self.reject_fresh_types(&ty, place, span)?;
                (ModuleExprKind::Unpack(Box::new(expr)), ty)
            }
            Kind::Unwritten => {
                return Err(type_error(span, "`?` stands for a module only under a signature")
                    .help("write `module M : S = ?`"));
            }
            Kind::New(_) | Kind::Link(_) | Kind::Imports(_) => {
                return self.mixin_expr(module, place);
            }
        };
        Ok(ModuleExpr { kind, ty, span })
    }

    /// A module given by its name, and the level of its values.
    pub(super) fn named_module(&mut self, name: &ast::Path) -> Result<(ModuleExpr, Stage)> {
        let (path, shift) = self.lookup_module(&name.ident, name.span)?;
        let level = if path.is_in_library() { self.stage } else { shift };
        let ty = ModuleType::Alias(path.clone());
        Ok((ModuleExpr { kind: ModuleExprKind::Path(path), ty, span: name.span }, level))
    }

    pub(super) fn module_at_this_level(&mut self, name: &ast::Path) -> Result<ModuleExpr> {
        let (module, level) = self.named_module(name)?;
        if level == self.stage {
            return Ok(module);
        }
        let here = self.stage;
        let message =
            format!("the module `{name}` is at level {level}, but is used at level {here}");
        Err(Diagnostic::error(ErrorKind::Stage, name.span, message)
            .note("level 0 is run time and level -1 compile time; `~M` imports a unit at -1"))
    }

    fn functor(
        &mut self,
        param: &ast::FunctorParameter,
        body: &ast::ModuleExpr,
    ) -> Result<(ModuleExprKind, ModuleType)> {
        self.note_expansion();
        let param = self.functor_parameter(param)?;
        let place = Place { in_applicative_functor: param.is_some(), ..Place::default() };
        let body = self.module_expr(body, &place)?;
        let ty = FunctorType { param: param.clone(), result: self.unaliased(&body.ty) };
        Ok((ModuleExprKind::Functor(param, Rc::new(body)), ModuleType::Functor(Rc::new(ty))))
    }

    /// `(inner : ty)`
    pub(super) fn constrain_module(
        &mut self,
        inner: ModuleExpr,
        ty: ModuleType,
        span: Span,
    ) -> Result<ModuleExpr> {
        let view = self.view(&inner);
        self.view_includes(&view, &ty).map_err(|shortfall| {
            shortfall.at(inner.span, "this module does not match its signature")
        })?;
        Ok(ModuleExpr { kind: ModuleExprKind::Constraint(Box::new(inner)), ty, span })
    }

    fn application(
        &mut self,
        functor: &ast::ModuleExpr,
        argument: Option<&ast::ModuleExpr>,
        span: Span,
        place: &Place,
    ) -> Result<(ModuleExprKind, ModuleType)> {
        let functor = Box::new(self.module_expr(functor, place)?);
        let functor_type = self.unaliased(&functor.ty);
        let ty = match self.expand_module_type(&functor_type) {
            ModuleType::Functor(ty) => ty,
            other => {
                let message =
                    format!("this module {}, so it cannot be applied", other.description());
                return Err(type_error(functor.span, message));
            }
        };
        let Some((param, required)) = &ty.param else {
            if let Some(argument) = argument.filter(|it| !is_empty_structure(it)) {
                let message = "this functor is generative, so it can only be applied to `()`";
                return Err(type_error(argument.span, message));
            }
            self.reject_fresh_types(&ty.result, place, span)?;
            return Ok((ModuleExprKind::Apply(functor, None), ty.result.clone()));
        };
        // `F ()` is also `F (struct end)`.
        let empty = ast::ModuleExpr { kind: ast::ModuleExprKind::Structure(Vec::new()), span };
        let argument = self.module_expr(argument.unwrap_or(&empty), place)?;
        let view = self.view(&argument);
        self.view_includes(&view, required).map_err(|shortfall| {
            shortfall.at(argument.span, "this module is not an argument for the functor")
        })?;
        let result = self.applied(*param, &ty.result, &argument)?;
        self.reject_new_cycles(&result, span)?;
        Ok((ModuleExprKind::Apply(functor, Some(Box::new(argument))), result))
    }

    /// The type `result` with `argument` for `param`.
    fn applied(
        &mut self,
        param: Ident,
        result: &ModuleType,
        argument: &ModuleExpr,
    ) -> Result<ModuleType> {
        if let Some(path) = argument.path() {
            return Ok(self.substitute(&Subst::single(param, path), result));
        }
        let unnamed = self.declare_module(param.name, argument.ty.clone());
        let result = self.substitute(&Subst::single(param, Path::Ident(unnamed)), result);
        let subst = Subst { eliminated: [unnamed].into_iter().collect(), ..Subst::default() };
        match self.copy_with(&subst, |copier| (copier.module_type(&result), copier.stuck.take())) {
            (result, None) => Ok(result),
            (_, Some(path)) => {
                let message = format!(
                    "the functor's result mentions `{path}`, but this argument has no name"
                );
                Err(type_error(argument.span, message).help("bind the argument to a module first"))
            }
        }
    }

    /// Two applications of a functor to one path have the same types, so they cannot be new.
    pub(super) fn reject_fresh_types(
        &mut self,
        ty: &ModuleType,
        place: &Place,
        span: Span,
    ) -> Result<()> {
        if place.in_applicative_functor && self.has_own_types(ty) {
            let message = "this creates new types, which an applicative functor cannot do";
            return Err(type_error(span, message).help("add a parameter `()` to the functor"));
        }
        Ok(())
    }

    fn has_own_types(&mut self, ty: &ModuleType) -> bool {
        match self.expand_module_type(ty) {
            ModuleType::Named(_) => true,
            ModuleType::Alias(_) | ModuleType::Mixin(_) => false,
            ModuleType::Functor(functor) => self.has_own_types(&functor.result),
            ModuleType::Signature(signature) => {
                let signature: Signature = self.declare_copy_if_nested(&signature);
                signature.iter().any(|item| match item {
                    SignatureItem::Type(_, decl) => decl.is_generative(),
                    SignatureItem::Module(_, decl) => self.has_own_types(&decl.ty),
                    SignatureItem::ModuleType(..) => true,
                    _ => false,
                })
            }
        }
    }

    /// Whether evaluating the module allocates nothing mutable, so that it does not stand in the
    /// way of generalisation.
    pub fn module_is_value(&mut self, module: &ModuleExpr) -> bool {
        match &module.kind {
            ModuleExprKind::Path(_) | ModuleExprKind::Functor(..) | ModuleExprKind::Placeholder => {
                true
            }
            ModuleExprKind::Structure(body) => {
                body.items.iter().all(|item| self.item_is_value(item))
            }
            ModuleExprKind::Constraint(inner) => self.module_is_value(inner),
            ModuleExprKind::Unpack(expr) => self.is_value(expr),
            ModuleExprKind::Mixin(_) | ModuleExprKind::Imports => true,
            ModuleExprKind::Apply(..) | ModuleExprKind::New(_) | ModuleExprKind::Link(_) => false,
        }
    }

    pub fn item_is_value(&mut self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Let(group) => group.bindings.iter().all(|it| self.is_value(&it.expr)),
            ItemKind::Module(_, _, module) | ItemKind::Include { module, .. } => {
                self.module_is_value(module)
            }
            ItemKind::RecursiveModules(all) => all.iter().all(|it| self.module_is_value(&it.2)),
            ItemKind::Extension(_, _, rebound) => rebound.is_some(),
            _ => true,
        }
    }
}

fn is_empty_structure(module: &ast::ModuleExpr) -> bool {
    matches!(&module.kind, ast::ModuleExprKind::Structure(items) if items.is_empty())
}
