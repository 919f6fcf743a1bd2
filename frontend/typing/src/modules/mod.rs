//! The module language: structures, signatures, functors, and the units that hold them.
//!
//! The rules are Leroy's, with manifest types and applicative functors. A module type binds the
//! identifiers of its members; seen from outside, through the path of a module, each becomes a
//! longer path (`components`). A module is compared with a signature through such a path
//! (`inclusion`), so no environment has to be extended for it.

mod additions;
mod components;
mod exports;
mod inclusion;
mod library;
mod library_interface;
mod mixin;
mod module_expr;
mod order;
mod package;
mod recursive;
mod resolve;
mod signature;
mod strengthen;
mod structure;
mod subst;
mod unit;
mod with;

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Map, Set, Span, Symbol};

pub(crate) use inclusion::{Inclusion, Shortfall};
pub(crate) use subst::Subst;
pub use unit::UnitSource;

use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, SignatureItem};
use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::types::Type;
use components::Components;
use exports::Redefinition;

/// What the checker knows of modules, besides their declarations.
#[derive(Default)]
pub(crate) struct Modules {
    pub file: unit::File,
    units: unit::Units,
    library: library::Library,
    interfaces: library_interface::Interfaces,
    additions: additions::Additions,
    equations: mixin::Equations,
    /// By the module's path, without aliases.
    components: Map<Path, Rc<Components>>,
    normal_paths: Map<Path, Path>,
    /// Functor parameters and recursive modules, of which there can be no alias.
    unaliasable: Set<Ident>,
    /// Whether the program has any recursive module.
    has_recursion: bool,
    /// The [`Checker::is_loose`] packages, by the names of their run-time members.
    loose_packages: Set<Vec<Symbol>>,
    /// The types of the values of the modules being checked, which may have weak variables.
    member_types: Vec<Type>,
}

/// Where a module expression stands.
#[derive(Clone, Default)]
struct Place {
    /// The path by which a recursive definition refers to this very module.
    anchor: Option<Path>,
    in_applicative_functor: bool,
    /// It is a whole unit of the library, whose `let`s are checked on demand.
    defers: bool,
    /// It is, or is a submodule of, a mixin or an operand of a link.
    wiring: Option<mixin::Wiring>,
}

impl Place {
    fn member(&self, name: Symbol) -> Place {
        Place {
            anchor: self.anchor.as_ref().map(|anchor| anchor.dot(name)),
            wiring: self.wiring.as_ref().map(|wiring| wiring.member(name)),
            ..self.detached()
        }
    }

    /// The place of a part that is not itself the module here, such as a functor's argument.
    fn detached(&self) -> Place {
        Place { in_applicative_functor: self.in_applicative_functor, ..Place::default() }
    }
}

pub(crate) fn type_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(ErrorKind::Type, span, message)
}

fn dotted(names: &[Symbol]) -> String {
    names.iter().map(|name| name.as_str()).collect::<Vec<&str>>().join(".")
}

fn name_or_blank(name: Option<mortise_syntax::ast::Name>) -> Symbol {
    name.map_or_else(|| Symbol::new("_"), |name| name.symbol)
}

impl Checker {
    /// An identifier for a type or a module, which no existing type variable can come to mention.
    pub(crate) fn scoped_ident(&mut self, name: Symbol) -> Ident {
        self.level += 1;
        self.fresh_ident(name)
    }

    /// Gives a module a path, but no name in the scope.
    fn declare_module(&mut self, name: Symbol, ty: ModuleType) -> Ident {
        let ident = self.scoped_ident(name);
        self.declarations.modules.insert(ident, Rc::new(ModuleDecl::plain(ty, Span::NONE)));
        ident
    }

    fn bind_module(&mut self, ident: Ident, decl: Rc<ModuleDecl>) {
        self.declarations.modules.insert(ident, decl);
        self.bind_name(Namespace::Module, ident);
    }

    /// Replaces the declaration of a recursive module by a better one.
    fn redeclare_module(&mut self, ident: Ident, decl: Rc<ModuleDecl>) {
        self.declarations.modules.insert(ident, decl);
        self.forget_paths(|path| path.mentions(&|other| other.stamp >= ident.stamp));
    }

    /// Drops what was worked out about paths whose meaning has changed.
    fn forget_paths(&mut self, is_stale: impl Fn(&Path) -> bool) {
        self.modules.components.retain(|path, _| !is_stale(path));
        self.modules.normal_paths.retain(|path, _| !is_stale(path));
        self.clear_expansions();
    }

    /// Makes the identifier of `item` a valid path.
    fn declare_item(&mut self, item: &SignatureItem) {
        let tables = &mut self.declarations;
        match item.clone() {
            SignatureItem::Value(ident, decl) => drop(tables.values.insert(ident, decl)),
            SignatureItem::Type(ident, decl) => drop(tables.types.insert(ident, decl)),
            SignatureItem::Extension(ident, decl) => drop(tables.extensions.insert(ident, decl)),
            SignatureItem::Module(ident, decl) => drop(tables.modules.insert(ident, decl)),
            SignatureItem::ModuleType(ident, decl) => drop(tables.module_types.insert(ident, decl)),
            SignatureItem::Axiom(..) => {}
        }
    }

    /// Declares `item` and brings it into scope.
    fn bind_item(&mut self, item: &SignatureItem) {
        match item {
            SignatureItem::Type(ident, decl) => self.bind_type(*ident, decl.clone()),
            _ => {
                self.declare_item(item);
                item.namespace().inspect(|&namespace| self.bind_name(namespace, item.ident()));
            }
        }
    }
}
