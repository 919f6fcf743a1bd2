//! `S with type t = u`, and the same for modules and module types.
//!
//! The new declaration must include the old one. With `:=` it is then removed, and each path
//! that named it is replaced by its definition.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span, Symbol};
use mortise_syntax::ast::{self, LongIdent, WithKind};

use super::signature::type_items;
use super::strengthen::Submodules;
use super::{Subst, type_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, ModuleTypeDecl, Signature, SignatureItem};
use crate::declare::row_name;
use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::types::Desc;

/// A signature with one member changed.
struct Constrained {
    items: Vec<SignatureItem>,
    /// The member's new declaration.
    replacement: SignatureItem,
    /// Its paths, as seen from each enclosing signature, innermost first.
    paths: Vec<Path>,
}

pub(super) fn names_of(ident: &LongIdent) -> Vec<Symbol> {
    let mut names = match ident {
        LongIdent::Dot(module, _) => names_of(module),
        _ => Vec::new(),
    };
    names.push(ident.last());
    names
}

/// Whether the definition is another type at the same parameters.
fn is_renaming(syntax: &ast::TypeDeclaration) -> bool {
    let Some(ast::TypeKind::Constructor(_, args)) = syntax.manifest.as_ref().map(|it| &it.kind)
    else {
        return false;
    };
    let name =
        |arg: &ast::Type| if let ast::TypeKind::Var(name) = arg.kind { Some(name) } else { None };
    args.iter().map(name).eq(syntax.parameters.iter().map(|it| it.name))
}

impl Checker {
    pub(super) fn with_constraint(
        &mut self,
        signature: &[SignatureItem],
        constraint: &ast::WithConstraint,
    ) -> Result<Signature> {
        let names = names_of(&constraint.path.ident);
        let Constrained { items, replacement, paths } =
            self.constrain(signature, &names, constraint)?;
        if !constraint.destructive {
            return Ok(items.into());
        }
        if let (SignatureItem::Type(_, decl), WithKind::Type(syntax)) =
            (&replacement, &constraint.kind)
            && !is_renaming(syntax)
        {
            self.check_substitutable(decl)?;
        }
        let mut subst = Subst::default();
        for path in paths {
            match (&replacement, &constraint.kind) {
                (SignatureItem::Type(_, decl), _) => drop(subst.types.insert(path, decl.clone())),
                (_, WithKind::Module(target)) => {
                    subst.modules.insert(path, self.lookup_module(&target.ident, target.span)?.0);
                }
                (SignatureItem::ModuleType(_, decl), _) => {
                    subst.module_types.extend(decl.ty.clone().map(|ty| (path, ty)));
                }
                _ => {}
            }
        }
        match self.copy_with(&subst, |copier| (copier.signature(&items), copier.stuck.take())) {
            (signature, None) if names.len() == 1 || self.modules.file.signatures_incomplete => {
                Ok(signature)
            }
            (signature, None) => {
                let module = self.anonymous(&ModuleType::Signature(signature.clone()));
                self.check_applications_in(&module, constraint.span).map(|()| signature)
            }
            (_, Some(name)) => {
                let message = format!("`(module {name})` needs a named module type");
                Err(type_error(constraint.span, message).help("use `=` in place of `:=`"))
            }
        }
    }

    /// Fails if `constraint` names one of the recursive modules whose signatures are being read.
    pub(super) fn reject_recursive_target(
        &mut self,
        constraint: &ast::WithConstraint,
    ) -> Result<()> {
        let WithKind::Module(target) = &constraint.kind else { return Ok(()) };
        let root =
            self.lookup(Namespace::Module, names_of(&target.ident)[0]).map(|entry| entry.path);
        if !self.modules.file.is_mortise
            && root.is_some_and(|root| self.module_decl(&root).is_none())
            && !matches!(target.ident, LongIdent::Apply(..))
        {
            return Err(type_error(
                target.span,
                format!("`{target}` is being defined recursively, so a constraint cannot name it"),
            ));
        }
        Ok(())
    }

    /// A module that has lost a member must still fit the functors that types apply to it.
    fn check_applications_in(&mut self, module: &Path, span: Span) -> Result<()> {
        let items = self.member_signature(module);
        for (functor, argument) in self.applications_in(&items) {
            if let Some((_, needed)) = self.functor_at(&functor).and_then(|it| it.param.clone()) {
                let headline = format!(
                    "after this, `{}` is not an argument for `{}`",
                    argument.name(),
                    functor.name()
                );
                self.path_includes(&argument, &needed).map_err(|it| it.at(span, &headline))?;
            }
        }
        items.iter().try_for_each(|item| match item {
            SignatureItem::Module(ident, decl) if matches!(decl.ty, ModuleType::Signature(_)) => {
                self.check_applications_in(&module.dot(ident.name), span)
            }
            _ => Ok(()),
        })
    }

    /// The functor and the argument of each `F(X)` in the types and values among `items`.
    pub(super) fn applications_in(&self, items: &[SignatureItem]) -> Vec<(Path, Path)> {
        let types = |item: &SignatureItem| match item {
            SignatureItem::Value(_, decl) => vec![decl.ty],
            SignatureItem::Type(_, decl) => decl.all_types(),
            _ => Vec::new(),
        };
        let (mut paths, mut found) = (Vec::new(), Vec::new());
        self.types.walk(&items.iter().flat_map(types).collect::<Vec<_>>(), |ty| {
            if let Desc::Constr(path, _) = self.types.desc(ty) {
                paths.push(path);
            }
            true
        });
        while let Some(path) = paths.pop() {
            match path {
                Path::Dot(inner, _) => paths.push(inner),
                Path::Apply(functor, argument) => {
                    found.push((Path::clone(functor), Path::clone(argument)));
                    paths.extend([&**functor, &**argument]);
                }
                _ => {}
            }
        }
        found
    }

    fn constrain(
        &mut self,
        signature: &[SignatureItem],
        names: &[Symbol],
        constraint: &ast::WithConstraint,
    ) -> Result<Constrained> {
        let mut items = self.declare_copy(signature).to_vec();
        let namespace = match constraint.kind {
            WithKind::Type(_) if names.len() == 1 => Namespace::Type,
            WithKind::ModuleType(_) if names.len() == 1 => Namespace::ModuleType,
            _ => Namespace::Module,
        };
        let is_wanted = |item: &SignatureItem| item.is(namespace, names[0]);
        let Some(at) = items.iter().position(is_wanted) else {
            let message = format!("the signature has no member `{}` of this sort", constraint.path);
            let others = items.iter().filter(|item| item.namespace() == Some(namespace));
            return Err(Diagnostic::error(ErrorKind::Name, constraint.path.span, message)
                .suggest(&names[0], others.map(|item| item.ident().name.as_str())));
        };
        if let (SignatureItem::Module(ident, decl), [_, _, ..]) = (items[at].clone(), names) {
            let members = self.expect_signature(&decl.ty, constraint.path.span)?;
            let inner = self.constrain(&members, &names[1..], constraint)?;
            if constraint.destructive {
                self.reject_other_views(&items, ident, constraint)?;
            }
            if constraint.destructive || !matches!(decl.ty, ModuleType::Alias(_)) {
                let ty = ModuleType::Signature(inner.items.into());
                let decl = ModuleDecl { ty, ..ModuleDecl::clone(&decl) };
                items[at] = SignatureItem::Module(ident, Rc::new(decl));
            }
            let path = names[1..].iter().fold(Path::Ident(ident), |path, name| path.dot(*name));
            return Ok(Constrained { items, paths: [inner.paths, vec![path]].concat(), ..inner });
        }
        let mut rows: Vec<SignatureItem> = Vec::new();
        let replacement = self.refine(&items[at], constraint, &mut rows)?;
        if constraint.destructive {
            items.remove(at);
        } else {
            items[at] = replacement.clone();
        }
        if namespace == Namespace::Type {
            items.splice(at..at, rows.iter().cloned());
            let is_new = |item: &SignatureItem| rows.iter().any(|row| row.ident() == item.ident());
            let row = row_name(names[0]);
            items.retain(|item| !item.is(namespace, row) || is_new(item));
        }
        Ok(Constrained { items, paths: vec![Path::Ident(replacement.ident())], replacement })
    }

    /// An alias of a module would still show the member that `:=` removes from it.
    fn reject_other_views(
        &self,
        items: &[SignatureItem],
        module: Ident,
        constraint: &ast::WithConstraint,
    ) -> Result<()> {
        for item in items {
            if let SignatureItem::Module(alias, decl) = item
                && matches!(decl.ty, ModuleType::Alias(Path::Ident(target)) if target == module)
            {
                let (name, alias) = (module.name, alias.name);
                let message = format!("this changes `{name}`, of which `{alias}` is an alias");
                return Err(type_error(constraint.span, message));
            }
        }
        Ok(())
    }

    /// The declaration that `constraint` gives in place of `old`. It can add to `rows`.
    fn refine(
        &mut self,
        old: &SignatureItem,
        constraint: &ast::WithConstraint,
        rows: &mut Vec<SignatureItem>,
    ) -> Result<SignatureItem> {
        let ident = old.ident();
        let own_path = Path::Ident(ident);
        let (new, checked_path) = match (&constraint.kind, old) {
            (WithKind::Type(syntax), SignatureItem::Type(_, old)) => {
                let (needed, decl) = self.constrained_decl(ident, syntax, old)?;
                *rows = type_items(&needed);
                (SignatureItem::Type(ident, decl), own_path)
            }
            (WithKind::Module(target), SignatureItem::Module(_, old)) => {
                let (path, _) = self.lookup_module(&target.ident, target.span)?;
                let ty = match &old.ty {
                    ModuleType::Alias(_) => old.ty.clone(),
                    _ => self.strengthened_at(&path, Submodules::Strengthened),
                };
                let decl = ModuleDecl { ty, ..ModuleDecl::clone(old) };
                (SignatureItem::Module(ident, Rc::new(decl)), path)
            }
            (WithKind::ModuleType(syntax), _) => {
                let decl =
                    ModuleTypeDecl { ty: Some(self.module_type(syntax)?), span: syntax.span };
                (SignatureItem::ModuleType(ident, Rc::new(decl)), own_path)
            }
            _ => return Ok(old.clone()),
        };
        self.declare_item(&new);
        if self.modules.file.signatures_incomplete {
            return Ok(new);
        }
        self.member_includes(&checked_path, old).map_err(|shortfall| {
            shortfall.at(constraint.span, "this constraint contradicts the signature")
        })?;
        Ok(new)
    }
}
