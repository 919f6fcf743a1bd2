//! Merges the signatures of the two operands of a link.
//!
//! Each operand is seen through a path, so that its members can be compared with the other's
//! once their types are identified. Those two paths then give way to the merged members.

use std::rc::Rc;

use mortise_source::{Diagnostic, Map, Set, Span, Symbol};

use super::link_error;
use crate::Result;
use crate::checker::Checker;
use crate::decl::{Import, MixinType, ModuleDecl, ModuleType, SignatureItem};
use crate::env::Namespace;
use crate::modules::{Subst, dotted};
use crate::path::{Ident, Path};

/// An operand, or a submodule of one.
#[derive(Clone)]
struct Side<'a> {
    path: Path,
    /// Those of the whole operand.
    imports: &'a Set<(Namespace, &'a [Symbol])>,
}

/// One operand's declaration of a member.
struct Member<'a> {
    item: &'a SignatureItem,
    path: Path,
    is_import: bool,
}

struct Merger<'a> {
    checker: &'a mut Checker,
    span: Span,
    /// The path of the member being merged.
    names: Vec<Symbol>,
    /// The imports that the other side defines.
    supplied: Vec<(Namespace, Vec<Symbol>)>,
}

impl Checker {
    /// The type of the link of `left` and a module of type `right`, which may mention `left`.
    pub(super) fn merge(
        &mut self,
        left: &Path,
        left_imports: &[Import],
        right: &MixinType,
        peers: &[Path],
        span: Span,
    ) -> Result<MixinType> {
        let right_path = self.anonymous(&ModuleType::Signature(right.signature.clone()));
        let keys = [left_imports, &right.imports].map(|all| all.iter().map(Import::key).collect());
        let sides = [(left, &keys[0]), (&right_path, &keys[1])];
        let sides = sides.map(|(path, imports)| Side { path: path.clone(), imports });
        let (items, supplied) = self.with_equations(|checker| {
            checker.identify_module(left, left_imports, &[], span)?;
            let peers = [std::slice::from_ref(left), peers].concat();
            checker.identify_module(&right_path, &right.imports, &peers, span)?;
            let mut merger = Merger { checker, span, names: Vec::new(), supplied: Vec::new() };
            merger.structures(&sides).map(|items| (items, merger.supplied))
        })?;
        let mut seen: Set<_> =
            supplied.iter().map(|(namespace, names)| (*namespace, &names[..])).collect();
        let imports = left_imports.iter().chain(&right.imports).filter(|it| seen.insert(it.key()));
        let imports: Vec<Import> = imports.cloned().collect();
        let subst = self.onto_members(&items, [left, &right_path]);
        let signature = self.copy_with(&subst, |copier| copier.signature(&items));
        Ok(MixinType { signature, imports })
    }

    /// Replaces each member of `modules` by the item of its name.
    fn onto_members(&mut self, items: &[SignatureItem], modules: [&Path; 2]) -> Subst {
        let mut subst = Subst::default();
        for (item, module) in items.iter().flat_map(|item| modules.map(|module| (item, module))) {
            let key = item.namespace().map(|namespace| (namespace, module.dot(item.ident().name)));
            subst.members.extend(key.map(|key| (key, item.ident())));
        }
        subst
    }
}

impl Merger<'_> {
    /// The members of both sides, under new identifiers.
    fn structures(&mut self, sides: &[Side; 2]) -> Result<Vec<SignatureItem>> {
        let mut items = self.checker.member_signature(&sides[0].path);
        let key = |item: &SignatureItem| Some((item.namespace()?, item.ident().name));
        let on_left: Map<_, usize> =
            items.iter().zip(0..).filter_map(|(it, at)| Some((key(it)?, at))).collect();
        for item in self.checker.member_signature(&sides[1].path) {
            let Some((&(namespace, name), &at)) =
                key(&item).and_then(|key| on_left.get_key_value(&key))
            else {
                items.push(item);
                continue;
            };
            self.names.push(name);
            items[at] = self.members(namespace, [&items[at], &item], sides)?;
            self.names.pop();
        }
        let renamed = |item: SignatureItem| {
            let ident: Ident = self.checker.fresh_ident(item.ident().name);
            item.with_ident(ident)
        };
        Ok(items.into_iter().map(renamed).collect())
    }

    fn members(
        &mut self,
        namespace: Namespace,
        items: [&SignatureItem; 2],
        sides: &[Side; 2],
    ) -> Result<SignatureItem> {
        let [left, right] = [0, 1].map(|at| Member {
            item: items[at],
            path: sides[at].path.dot(items[at].ident().name),
            is_import: sides[at].imports.contains(&(namespace, &self.names[..])),
        });
        if let SignatureItem::Module(ident, decl) = left.item
            && [&left, &right].iter().all(|it| self.checker.components(&it.path).is_some())
        {
            let sides = [(left.path, &sides[0]), (right.path, &sides[1])];
            let items = self.structures(&sides.map(|(path, side)| Side { path, ..*side }))?;
            let decl =
                ModuleDecl { ty: ModuleType::Signature(items.into()), ..ModuleDecl::clone(decl) };
            return Ok(SignatureItem::Module(*ident, Rc::new(decl)));
        }
        let kept = match (left.is_import, right.is_import) {
            (true, true) => self.both_imports(&left, &right)?,
            (true, false) => self.supply(&left, &right, namespace)?,
            (false, true) => self.supply(&right, &left, namespace)?,
            (false, false) => self.both_definitions(&left, &right)?,
        };
        Ok(kept.clone())
    }

    fn supply<'m>(
        &mut self,
        import: &Member,
        definition: &Member<'m>,
        namespace: Namespace,
    ) -> Result<&'m SignatureItem> {
        if let Some(problem) = self.shortfall(definition, import) {
            let problem = format!("does not fit its import: it {problem}");
            return Err(
                self.error(&problem, [(definition, "defined here"), (import, "imported here")])
            );
        }
        self.supplied.push((namespace, self.names.clone()));
        Ok(definition.item)
    }

    /// The import that asks for more stands for both.
    fn both_imports<'m>(
        &mut self,
        left: &Member<'m>,
        right: &Member<'m>,
    ) -> Result<&'m SignatureItem> {
        let Some(problem) = self.shortfall(left, right) else { return Ok(left.item) };
        if self.shortfall(right, left).is_none() {
            return Ok(right.item);
        }
        let problem = format!("is imported in two ways: on the left it {problem} on the right");
        Err(self.error(&problem, [(left, "imported here"), (right, "and here")]))
    }

    /// Only a type or a module type can be defined twice, and then as the same thing.
    fn both_definitions<'m>(
        &mut self,
        left: &Member<'m>,
        right: &Member<'m>,
    ) -> Result<&'m SignatureItem> {
        let problem = match (left.item, right.item) {
            (SignatureItem::Type(_, own), SignatureItem::Type(_, other)) => {
                let own_type =
                    [&own.params[..], &[self.checker.applied_to(&left.path, &own.params)]].concat();
                let other_type =
                    [&other.params[..], &[self.checker.applied_to(&right.path, &other.params)]]
                        .concat();
                if own_type.len() == other_type.len()
                    && self.checker.equal_types(true, &own_type, &other_type)
                {
                    return Ok(if other.is_generative() { right.item } else { left.item });
                }
                "is defined differently on the two sides"
            }
            (SignatureItem::ModuleType(..), _) if self.shortfall(left, right).is_none() => {
                return Ok(left.item);
            }
            _ => "is defined on both sides",
        };
        Err(self.error(problem, [(left, "defined here"), (right, "and here")]))
    }

    /// Why `own` cannot be what `wanted` specifies.
    fn shortfall(&mut self, own: &Member, wanted: &Member) -> Option<String> {
        let outcome = match (own.item, wanted.item) {
            // The declaration at the path may be overridden by an equation.
            (SignatureItem::Type(_, decl), SignatureItem::Type(_, wanted)) => {
                self.checker.type_includes(&own.path, decl, wanted)
            }
            _ => self.checker.member_includes(&own.path, wanted.item),
        };
        outcome.err().map(|shortfall| shortfall.problem)
    }

    fn error(&self, problem: &str, places: [(&Member, &str); 2]) -> Diagnostic {
        let (sort, name) = (places[0].0.item.sort(), dotted(&self.names));
        let error = link_error(self.span, format!("the {sort} `{name}` {problem}"));
        places.iter().fold(error, |error, (member, text)| error.label(member.item.span(), *text))
    }
}
