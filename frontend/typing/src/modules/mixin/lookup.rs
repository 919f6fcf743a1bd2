//! Type lookup: an imported type is the type at the same path on the other side of a link.
//!
//! An import is given its definition by an equation, which overrides its declaration until the
//! operand or link that found it has been checked. So inside a seal an outer `X.A.t` shows its
//! representation, and outside it does not.

use std::rc::Rc;

use mortise_source::{Map, Span};

use super::{Wiring, link_error};
use crate::Result;
use crate::checker::Checker;
use crate::decl::{Import, SignatureItem, TypeDecl};
use crate::env::Namespace;
use crate::path::Path;

#[derive(Default)]
pub(crate) struct Equations {
    /// Each imported type, and the type that it has been found to be with its declaration as such.
    imports: Map<Path, Option<(Path, Rc<TypeDecl>)>>,
    /// The imports that have an equation, oldest first.
    solved: Vec<Path>,
}

impl Equations {
    pub fn decl(&self, path: &Path) -> Option<Rc<TypeDecl>> {
        let equation = if self.solved.is_empty() { None } else { self.imports.get(path)?.as_ref() };
        equation.map(|(_, decl)| decl.clone())
    }

    /// The last type in the chain of equations from `path`.
    fn root<'a>(&'a self, mut path: &'a Path) -> &'a Path {
        while let Some(Some((next, _))) = self.imports.get(path) {
            path = next;
        }
        path
    }
}

impl Checker {
    /// Runs `check`, then forgets the equations that it found.
    pub(super) fn with_equations<T>(&mut self, check: impl FnOnce(&mut Checker) -> T) -> T {
        let known = self.modules.equations.solved.len();
        let result = check(self);
        let equations = &mut self.modules.equations;
        equations.imports.extend(equations.solved.drain(known..).map(|path| (path, None)));
        self.clear_expansions();
        result
    }

    /// Identifies the types in a member of an operand, just declared, with their counterparts.
    /// `first` is the number of imports before its definition.
    pub(in crate::modules) fn identify_member(
        &mut self,
        item: &SignatureItem,
        wiring: &Wiring,
        first: usize,
    ) -> Result<()> {
        let (SignatureItem::Type(ident, _) | SignatureItem::Module(ident, _)) = item else {
            return Ok(());
        };
        let (own, imports) = (Path::Ident(*ident), wiring.imports_under(ident.name, first));
        let peers = wiring.member(ident.name).peers;
        if let SignatureItem::Module(..) = item {
            let inner = imports.iter().map(|it| Import { names: it.names[1..].to_vec(), ..*it });
            return self.identify_module(
                &own,
                &inner.collect::<Vec<Import>>(),
                &peers,
                item.span(),
            );
        }
        if imports.iter().any(|it| it.is(Namespace::Type, &[ident.name])) {
            self.modules.equations.imports.insert(own.clone(), None);
        }
        peers.iter().try_for_each(|peer| self.identify(&own, peer, item.span()))
    }

    /// Identifies the types of `module`, which has these `imports`, with those of `peers`.
    pub(super) fn identify_module(
        &mut self,
        module: &Path,
        imports: &[Import],
        peers: &[Path],
        span: Span,
    ) -> Result<()> {
        for import in imports.iter().filter(|it| it.namespace == Namespace::Type) {
            let path = import.names.iter().fold(module.clone(), |path, &name| path.dot(name));
            self.modules.equations.imports.entry(path).or_default();
        }
        peers.iter().try_for_each(|peer| self.identify_members(module, peer, span))
    }

    fn identify_members(&mut self, module: &Path, peer: &Path, span: Span) -> Result<()> {
        if self.components(peer).is_none() {
            return Ok(());
        }
        self.member_signature(module).iter().try_for_each(|item| {
            let name = item.ident().name;
            match item {
                SignatureItem::Type(..) => self.identify(&module.dot(name), &peer.dot(name), span),
                SignatureItem::Module(..) => {
                    self.identify_members(&module.dot(name), &peer.dot(name), span)
                }
                _ => Ok(()),
            }
        })
    }

    /// If either type is an import that is still open, makes it the other.
    fn identify(&mut self, own: &Path, other: &Path, span: Span) -> Result<()> {
        let equations = &self.modules.equations;
        let (own, other) = (equations.root(own).clone(), equations.root(other).clone());
        let (import, definition) = match [&own, &other].map(|it| equations.imports.contains_key(it))
        {
            _ if own == other => return Ok(()),
            [true, _] => (own, other),
            [false, true] => (other, own),
            [false, false] => return Ok(()),
        };
        let (Some(decl), Some(defined)) = (self.type_decl(&import), self.type_decl(&definition))
        else {
            return Ok(());
        };
        // Merging reports a difference in arity.
        if decl.params.len() != defined.params.len() {
            return Ok(());
        }
        let equated = self.equated(&decl, definition.clone());
        let equations = &mut self.modules.equations;
        equations.imports.insert(import.clone(), Some((definition, equated)));
        equations.solved.push(import.clone());
        self.clear_expansions();
        if self.check_abbreviations(std::slice::from_ref(&import), &|_| true).is_ok() {
            return Ok(());
        }
        self.modules.equations.imports.insert(import.clone(), None);
        let message = format!(
            "linking makes the type `{}` an abbreviation that contains itself",
            import.name()
        );
        Err(link_error(span, message)
            .label(decl.span, "imported here")
            .label(defined.span, "defined here")
            .note("a type can be recursive across a link only through a variant or a record"))
    }
}
