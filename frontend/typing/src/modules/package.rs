//! First-class modules: the module type that a package type stands for, and packing.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span, Symbol};
use mortise_syntax::ast;

use super::inclusion::View;
use super::{Place, dotted, type_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, Signature, SignatureItem, TypeKind};
use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::typed_module::ModuleExpr;
use crate::types::{Desc, Package, Type};

impl Checker {
    /// The signature, with the package's constraints as manifests.
    pub(super) fn package_type(&mut self, package: &Package, span: Span) -> Result<ModuleType> {
        self.note_expansion();
        let mut ty = ModuleType::Named(package.path.clone());
        for (names, manifest) in &package.constraints {
            ty = self.with_manifest(&ty, names, *manifest).ok_or_else(|| {
                let (signature, name) = (&package.path, dotted(names));
                let message = format!("`{signature}` has no type `{name}` without parameters");
                Diagnostic::error(ErrorKind::Name, span, message)
            })?;
        }
        Ok(ty)
    }

    /// The same for a module that is taken out of its package, whose types must be known.
    pub(super) fn unpacked_type(&mut self, package: &Package, span: Span) -> Result<ModuleType> {
        if let Some((names, _)) =
            package.constraints.iter().find(|(_, ty)| self.has_weak_variable(*ty))
        {
            let message = format!("the type `{}` of this module contains variables", dotted(names));
            return Err(type_error(span, message).help("name each with `(type a)`"));
        }
        self.package_type(package, span)
    }

    pub fn package_signature(&mut self, package: &Package) -> Option<Signature> {
        let ty = self.package_type(package, Span::NONE).ok()?;
        self.signature_of(&ty)
    }

    fn with_manifest(
        &mut self,
        ty: &ModuleType,
        names: &[Symbol],
        manifest: Type,
    ) -> Option<ModuleType> {
        let (name, inner) = names.split_first()?;
        let signature = self.signature_of(ty)?;
        let mut items = self.declare_copy_if_nested(&signature).to_vec();
        let namespace = if inner.is_empty() { Namespace::Type } else { Namespace::Module };
        match items.iter_mut().find(|item| item.is(namespace, *name))? {
            SignatureItem::Type(_, decl) if decl.params.is_empty() => {
                let decl = Rc::make_mut(decl);
                decl.manifest = Some(manifest);
                decl.private &= !matches!(decl.kind, TypeKind::Abstract);
            }
            SignatureItem::Module(_, decl) => {
                Rc::make_mut(decl).ty = self.with_manifest(&decl.ty, inner, manifest)?;
            }
            _ => return None,
        }
        Some(ModuleType::Signature(items.into()))
    }

    /// Checks that each constraint is on a type that the signature leaves open.
    pub fn check_package(&mut self, package: &Package, span: Span) -> Result<()> {
        if package.constraints.is_empty() || self.modules.file.signatures_incomplete {
            return Ok(());
        }
        self.deeper(|checker| {
            checker.package_type(package, span)?;
let view = View::Path(checker.anonymous(&ModuleType::Named(package.path.clone())));
for (names, _) in &package.constraints {
let decl = checker.type_in_view(&view, names).and_then(|it| checker.type_decl(&it));
if decl.is_some_and(|decl| decl.manifest.is_some()) {
let (signature, name) = (&package.path, dotted(names));
return Err(type_error(span, format!("`{signature}` already says what `{name}` is, so a package cannot constrain it"))); } }
Ok(()) })
    }

    /// Binds the module of a pattern `(module M)`.
    pub fn bind_unpacked(&mut self, ident: Ident, package: &Package, span: Span) -> Result<()> {
        let level = self.level;
        let ty = self.unpacked_type(package, span);
        self.level = level;
        self.bind_module(ident, Rc::new(ModuleDecl::plain(ty?, span)));
        Ok(())
    }

    fn type_in_view(&mut self, view: &View, names: &[Symbol]) -> Option<Path> {
        let (name, inner) = names.split_first()?;
        let namespace = if inner.is_empty() { Namespace::Type } else { Namespace::Module };
        let member = match view {
            View::Structure(components) => components.path(namespace, *name)?,
            View::Path(module) => self.components(module)?.path(namespace, *name)?,
        };
        if inner.is_empty() { Some(member) } else { self.type_in_view(&View::Path(member), inner) }
    }

    /// `(module M)` at a package type, whose constraints are unified with the types of `M`.
    pub fn pack_module(
        &mut self,
        syntax: &ast::ModuleExpr,
        package: &Package,
        span: Span,
    ) -> Result<ModuleExpr> {
        let outer_level = self.level;
        self.deeper(|checker| {
            let module = checker.module_expr(syntax, &Place::default())?;
            let view = checker.view(&module);
            for (names, expected) in &package.constraints {
                let path = checker.type_in_view(&view, names);
                let path =
                    path.filter(|it| checker.type_decl(it).is_some_and(|it| it.params.is_empty()));
                // If there is none, the comparison with the signature says so.
                let Some(path) = path else { continue };
                let own = checker.new_type(Desc::Constr(path, Rc::default()));
                let outside = checker.types.add(Desc::Var(None), outer_level);
                if checker.unify(own, outside).is_err() {
                    let name = dotted(names);
                    let message =
                        format!("the type `{name}` of this module cannot be named outside it");
                    return Err(type_error(span, message));
                }
                checker.unify_at(span, outside, *expected)?;
            }
            let ty = checker.package_type(package, span)?;
            checker.constrain_module(module, ty, span)
        })
    }

    /// Whether two packages of different forms are one type. If so, each constraint has been unified
    /// with what the other package says of that type.
    pub(crate) fn unify_packages(&mut self, left: &Package, right: &Package) -> bool {
        let (snapshot, level) = (self.types.snapshot(), self.level);
        for (own, other) in [(left, right), (right, left)] {
            for (names, ty) in
                own.constraints.iter().filter(|it| self.has_weak_variable(it.1)).collect::<Vec<_>>()
            {
                if let Some((_, theirs)) =
                    other.constraints.iter().find(|(constrained, _)| constrained == names)
                {
                    self.unify(*ty, *theirs).ok();
                    continue;
                }
                let view = View::Path(self.anonymous(&ModuleType::Named(other.path.clone())));
                let Some(path) = self
                    .type_in_view(&view, names)
                    .filter(|it| self.type_decl(it).is_some_and(|it| it.params.is_empty()))
                else {
                    continue;
                };
                let theirs = self.new_type(Desc::Constr(path, Rc::default()));
                // A clash shows when the signatures are compared.
                self.unify(*ty, theirs).ok();
            }
        }
        self.level = level;
        let are_equal = self.equal_packages(left, right);
        if are_equal {
            self.types.commit(snapshot)
        } else {
            self.types.backtrack(snapshot)
        }
        are_equal
    }

    pub(crate) fn equal_packages(&mut self, left: &Package, right: &Package) -> bool {
        let are_equal = self.package_includes(left, right) && self.package_includes(right, left);
        let constrained = |package: &Package| -> Vec<Rc<[Symbol]>> {
            package.constraints.iter().map(|(names, _)| names.clone()).collect()
        };
        if are_equal {
            let [ours, theirs] = [left, right].map(|package| {
                let module = self
                    .deeper(|checker| checker.anonymous(&ModuleType::Named(package.path.clone())));
                self.own_types(&module)
            });
            if constrained(left) != constrained(right) || ours != theirs {
                self.loosen(left);
            }
        }
        are_equal
    }

    /// The names of the types that `module` does not abbreviate, in order, with the place of each
    /// variant and record.
    fn own_types(&mut self, module: &Path) -> Vec<(Symbol, Option<Span>)> {
        let mut found = Vec::new();
        for item in self.member_signature(module) {
            match item {
                SignatureItem::Type(ident, decl) if decl.manifest.is_none() => found.push((
                    ident.name,
                    (!matches!(decl.kind, TypeKind::Abstract)).then_some(decl.span),
                )),
                SignatureItem::Module(ident, decl) if !matches!(decl.ty, ModuleType::Alias(_)) => {
                    found.push((ident.name, None));
                    found.extend(self.own_types(&module.dot(ident.name)));
                }
                _ => {}
            }
        }
        found
    }

    pub(crate) fn loosen(&mut self, package: &Package) {
        let names = self.layout(&ModuleType::Named(package.path.clone()));
        self.modules.loose_packages.insert(names);
    }

    /// Whether a package with these members may be used, without being packed again, at a type that
    /// shows other types of the module.
    pub fn is_loose(&mut self, signature: &ModuleType) -> bool {
        !self.modules.loose_packages.is_empty() && {
            let names = self.layout(signature);
            self.modules.loose_packages.contains(&names)
        }
    }

    /// Whether a package can be used as another, which it must match member for member.
    pub fn package_includes(&mut self, own: &Package, wanted: &Package) -> bool {
        self.deeper(|checker| {
            let (Ok(own), Ok(wanted)) =
                (checker.package_type(own, Span::NONE), checker.package_type(wanted, Span::NONE))
            else {
                return false;
            };
            checker.layout(&own) == checker.layout(&wanted)
                && checker.module_type_includes(&own, &wanted).is_ok()
        })
    }

    /// The names of the members that exist at run time, in order.
    fn layout(&mut self, ty: &ModuleType) -> Vec<Symbol> {
        let signature = self.signature_of(ty).unwrap_or_default();
        let is_static = |item: &&SignatureItem| {
            matches!(item, SignatureItem::Type(..) | SignatureItem::ModuleType(..))
        };
        signature.iter().filter(|item| !is_static(item)).map(|item| item.ident().name).collect()
    }
}
