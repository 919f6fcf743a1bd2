//! MixML's static pass, for what needs no checking of code: with it, the left operand of
//! `link struct type t .. end with struct type t = int end` knows that `t` is `int`.
//!
//! Errors are ignored here, and reported when the right operand is checked in its turn.

use std::rc::Rc;

use mortise_source::Symbol;
use mortise_syntax::ast;

use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, Signature, SignatureItem, TypeKind};
use crate::env::Namespace;
use crate::modules::signature::type_items;
use crate::modules::{Subst, name_or_blank};
use crate::path::{Ident, Path};

impl Checker {
    /// A module of the abbreviations that the right operand of a link is going to define, as far
    /// as they depend on nothing in the link. The code before them can then rely on them.
    pub(super) fn foreseen_types(
        &mut self,
        left: Option<ast::Name>,
        right: &ast::ModuleExpr,
    ) -> Path {
        let ty = self.types_after(left, right);
        let own = self.declare_module(Symbol::new("_"), ty);
        let foreseen = self.closed_abbreviations(&Path::Ident(own), own);
        self.anonymous(&foreseen)
    }

    /// The leading types of a right operand, of whose `left` nothing is known yet.
    fn types_after(&mut self, left: Option<ast::Name>, right: &ast::ModuleExpr) -> ModuleType {
        self.in_scope(|checker| {
            let unknown = ModuleType::Signature(Signature::default());
            let left = checker.declare_module(name_or_blank(left), unknown);
            checker.bind_name(Namespace::Module, left);
            checker.leading_types(right)
        })
    }

    /// The types of a module, up to the first item whose names are not known without checking it.
    fn leading_types(&mut self, module: &ast::ModuleExpr) -> ModuleType {
        let mut found: Vec<SignatureItem> = Vec::new();
        match &module.kind {
            ast::ModuleExprKind::New(name) => {
                found.extend(
                    self.instance_of(name).iter().flat_map(|(_, ty)| ty.signature.to_vec()),
                );
            }
            ast::ModuleExprKind::Structure(items) => self.in_scope(|checker| {
                let each = items.iter().map_while(|item| checker.types_of_item(item));
                found.extend(each.flatten());
            }),
            ast::ModuleExprKind::Link(link) if !link.seals => {
                let sides =
                    [self.leading_types(&link.left), self.types_after(link.name, &link.right)];
                for side in sides {
                    found.extend(self.signature_of(&side).iter().flat_map(|items| items.to_vec()));
                }
            }
            _ => {}
        }
        ModuleType::Signature(found.into())
    }

    fn types_of_item(&mut self, item: &ast::Item) -> Option<Vec<SignatureItem>> {
        use ast::ItemKind as Kind;
        match &item.kind {
            Kind::Type(group) => Some(type_items(&self.type_group(group).ok()?)),
            Kind::Module(binding) => {
                let decl =
                    Rc::new(ModuleDecl::plain(self.leading_types(&binding.value), item.span));
                let module =
                    SignatureItem::Module(self.scoped_ident(name_or_blank(binding.name)), decl);
                self.bind_item(&module);
                Some(vec![module])
            }
            Kind::Let(_)
            | Kind::Expr(_)
            | Kind::Macro(_)
            | Kind::ImportValue(_)
            | Kind::ImportMacro(_)
            | Kind::External(_)
            | Kind::Axioms(_)
            | Kind::Attribute(_)
            | Kind::Exception(_) => Some(Vec::new()),
            _ => None,
        }
    }

    /// The abbreviations in `module` that can be written without `root`.
    fn closed_abbreviations(&mut self, module: &Path, root: Ident) -> ModuleType {
        let subst = Subst { eliminated: [root].into_iter().collect(), ..Subst::default() };
        let members = self.member_signature(module);
        let closed = members.iter().filter_map(|item| match item {
            SignatureItem::Type(_, decl) if matches!(decl.kind, TypeKind::Abstract) => {
                let copy = self.copy_with(&subst, |copier| copier.item(item));
                copy.as_type().is_some_and(|decl| decl.is_abbreviation()).then_some(copy)
            }
            SignatureItem::Module(ident, decl) => {
                let ty = self.closed_abbreviations(&module.dot(ident.name), root);
                Some(SignatureItem::Module(*ident, Rc::new(ModuleDecl::plain(ty, decl.span))))
            }
            _ => None,
        });
        ModuleType::Signature(closed.collect())
    }
}
