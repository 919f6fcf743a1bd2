//! `module rec`, after Leroy's *A proposal for recursive modules in Objective Caml*.
//!
//! The signatures are read for their shapes, then translated twice, each time under the previous
//! result. The bodies are checked under the signatures, and compared with them after unrolling
//! the recursion, so that a type which a body defines is known wherever the others use it.

use std::rc::Rc;

use mortise_source::{Diagnostic, Span, Symbol};
use mortise_syntax::ast;

use super::strengthen::Submodules;
use super::{Place, Subst, name_or_blank, type_error};
use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::{ModuleDecl, ModuleType, SignatureItem, TypeDecl};
use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::typed_module::{ItemKind, ModuleExpr, ModuleExprKind};
use crate::types::Desc;

/// A chain of definitions through more modules than this is not followed to its end.
const MAX_UNROLLING: usize = 12;

struct Header<'a> {
    name: Symbol,
    ty: &'a ast::ModuleType,
    span: Span,
}

impl Checker {
    pub(super) fn recursive_specifications(
        &mut self,
        all: &[ast::ModuleDeclaration],
    ) -> Result<Vec<SignatureItem>> {
        let headers: Vec<Header> = (all.iter())
            .map(|it| Header { name: name_or_blank(it.name), ty: &it.ty, span: it.span })
            .collect();
        let named = self.recursive_headers(&headers)?.into_iter().filter(|it| it.0.name != "_");
        Ok(named.map(|(ident, decl)| SignatureItem::Module(ident, decl)).collect())
    }

    /// Binds the modules to their signatures.
    fn recursive_headers(&mut self, headers: &[Header]) -> Result<Vec<(Ident, Rc<ModuleDecl>)>> {
        self.level += 1;
        self.modules.has_recursion = true;
        let idents: Vec<Ident> = headers.iter().map(|it| self.fresh_ident(it.name)).collect();
        for &ident in &idents {
            self.modules.unaliasable.insert(ident);
            self.bind_name(Namespace::Module, ident);
        }
        let file = &self.modules.file;
        let outer = (file.approximating, file.signatures_incomplete);
        let mut decls = Ok(Vec::new());
        for (approximating, incomplete) in [(true, true), (outer.0, true), outer] {
            let file = &mut self.modules.file;
            (file.approximating, file.signatures_incomplete) = (approximating, incomplete);
            decls = decls.and_then(|_| self.translate_headers(headers, &idents));
        }
        Ok(idents.into_iter().zip(decls?).collect())
    }

    fn translate_headers(
        &mut self,
        headers: &[Header],
        idents: &[Ident],
    ) -> Result<Vec<Rc<ModuleDecl>>> {
        let translate =
            |it: &Header| Ok(Rc::new(ModuleDecl::plain(self.module_type(it.ty)?, it.span)));
        let decls: Vec<Rc<ModuleDecl>> = headers.iter().map(translate).collect::<Result<_>>()?;
        self.declarations.modules.extend(idents.iter().copied().zip(decls.iter().cloned()));
        if let (Some(&first), Some(decl)) = (idents.first(), decls.first()) {
            self.redeclare_module(first, decl.clone());
        }
        let mut types: Vec<Path> = Vec::new();
        idents.iter().for_each(|&ident| self.collect_types(&Path::Ident(ident), &mut types));
        self.check_abbreviations(&types, &|path| path.mentions(&|ident| idents.contains(&ident)))?;
        // A constraint can have made a re-export differ from its original.
        for path in
            types.iter().filter(|_| !self.modules.file.signatures_incomplete).collect::<Vec<_>>()
        {
            self.type_decl(path).map_or(Ok(()), |decl| self.check_reexport(path, &decl))?;
        }
        Ok(decls)
    }

    /// Substituting into the signature of a recursive module can make an abbreviation cyclic.
    pub(super) fn reject_new_cycles(&mut self, ty: &ModuleType, span: Span) -> Result<()> {
        if !self.modules.has_recursion {
            return Ok(());
        }
        let module = self.anonymous(ty);
        self.check_cycles_in(&module).map_err(|error| Diagnostic { span, ..error })
    }

    pub(super) fn check_cycles_in(&mut self, module: &Path) -> Result<()> {
        let mut types: Vec<Path> = Vec::new();
        if self.modules.has_recursion && !self.modules.file.signatures_incomplete {
            self.collect_types(module, &mut types);
        }
        self.check_abbreviations(&types, &|path| !path.is_in_library())
    }

    /// The paths of the types in a module and its submodules.
    fn collect_types(&mut self, module: &Path, found: &mut Vec<Path>) {
        let Some(ModuleType::Signature(items)) = self.module_shape(module) else { return };
        for item in items.iter() {
            match item {
                SignatureItem::Type(ident, _) => found.push(module.dot(ident.name)),
                SignatureItem::Module(ident, decl) if !matches!(decl.ty, ModuleType::Alias(_)) => {
                    self.collect_types(&module.dot(ident.name), found);
                }
                _ => {}
            }
        }
    }

    pub(super) fn recursive_modules(
        &mut self,
        bindings: &[ast::ModuleBinding],
        place: &Place,
    ) -> Result<ItemKind> {
        self.note_expansion();
        let (mut headers, mut sources) = (Vec::new(), Vec::new());
        for binding in bindings {
            let ast::ModuleExprKind::Constraint(body, ty) = &binding.value.kind else {
                return Err(type_error(binding.span, "a recursive module needs a signature")
                    .help("write `module rec M : S = ..`"));
            };
            headers.push(Header { name: name_or_blank(binding.name), ty, span: binding.span });
            sources.push(&**body);
        }
        let declared = self.recursive_headers(&headers)?;
        let mut bodies: Vec<ModuleExpr> = Vec::new();
        for ((ident, decl), source) in declared.iter().zip(sources) {
            let place = Place { anchor: Some(Path::Ident(*ident)), ..place.detached() };
            bodies.push(match source.kind {
                ast::ModuleExprKind::Unwritten => {
                    let (ty, span) = (decl.ty.clone(), source.span);
                    ModuleExpr { kind: ModuleExprKind::Placeholder, ty, span }
                }
                _ => self.module_expr(source, &place)?,
            });
        }
        self.check_recursive_bodies(&declared, &bodies)?;
        self.check_initialisation(&declared, &bodies)?;
        for (ident, _) in &declared {
            self.modules.unaliasable.remove(ident);
        }
        let typed = declared.into_iter().zip(bodies);
        let typed = typed.map(|((ident, decl), body)| (ident, decl.ty.clone(), body));
        Ok(ItemKind::RecursiveModules(typed.collect()))
    }

    fn check_recursive_bodies(
        &mut self,
        declared: &[(Ident, Rc<ModuleDecl>)],
        bodies: &[ModuleExpr],
    ) -> Result<()> {
        let mut actual: Vec<(Ident, ModuleType)> = Vec::new();
        for ((ident, _), body) in declared.iter().zip(bodies) {
            let ty = self.unaliased(&body.ty);
            actual.push((*ident, self.anchored(&ty, &Path::Ident(*ident))));
        }
        let mut subst = Subst::default();
        for _ in 0..declared.len().min(MAX_UNROLLING) {
            let mut next = Subst::default();
            for (ident, ty) in &actual {
                let ty = self.unrolled(&subst, *ident, ty);
                next.idents.insert(*ident, Path::Ident(self.declare_module(ident.name, ty)));
            }
            subst = next;
        }
        for (((ident, ty), (_, decl)), body) in actual.iter().zip(declared).zip(bodies) {
            let own = self.unrolled(&subst, *ident, ty);
            let wanted = self.substitute(&subst, &decl.ty);
            self.module_type_includes(&own, &wanted)
                .map_err(|it| it.at(body.span, "this module does not match its signature"))?;
        }
        Ok(())
    }

    /// The type of a body in which the modules stand for their previous unrolling.
    fn unrolled(&mut self, previous: &Subst, ident: Ident, ty: &ModuleType) -> ModuleType {
        let Some(path) = previous.idents.get(&ident) else { return ty.clone() };
        let ty = self.substitute(previous, ty);
        self.strengthen(&ty, path, Submodules::Strengthened)
    }

    /// `decl` equated with the specification at `path`, if it is new and can be that type.
    pub(super) fn anchored_type(&mut self, decl: &TypeDecl, path: Path) -> Option<Rc<TypeDecl>> {
        let specified = self.type_decl(&path)?;
        let fits = decl.manifest.is_none() && specified.params.len() == decl.params.len();
        // An abbreviation for something else is a mismatch, which this must not paper over.
        let is_nominal = specified.manifest.is_none();
        (fits && is_nominal).then(|| self.equated(decl, path))
    }

    fn anchored(&mut self, ty: &ModuleType, anchor: &Path) -> ModuleType {
        let ModuleType::Signature(items) = ty else { return ty.clone() };
        let mut items = items.to_vec();
        for item in &mut items {
            let path = anchor.dot(item.ident().name);
            match item {
                SignatureItem::Type(_, decl) => {
                    *decl = self.anchored_type(decl, path).unwrap_or_else(|| decl.clone());
                }
                SignatureItem::Module(_, decl) => {
                    Rc::make_mut(decl).ty = self.anchored(&decl.ty, &path)
                }
                _ => {}
            }
        }
        ModuleType::Signature(items.into())
    }

    /// Every cycle must pass through a module that can be made before it is defined.
    fn check_initialisation(
        &mut self,
        declared: &[(Ident, Rc<ModuleDecl>)],
        bodies: &[ModuleExpr],
    ) -> Result<()> {
        let idents: Vec<Ident> = declared.iter().map(|(ident, _)| *ident).collect();
        let mut waiting: Vec<(Ident, Vec<Ident>, Span)> = Vec::new();
        for ((ident, _), body) in declared.iter().zip(bodies) {
            if !self.is_safe_module(&Path::Ident(*ident)) {
                waiting.push((*ident, self.mentioned_by(body, &idents), body.span));
            }
        }
        let is_ready = |waiting: &[(Ident, Vec<Ident>, Span)], needs: &[Ident]| {
            !waiting.iter().any(|(other, ..)| needs.contains(other))
        };
        while let Some(at) = waiting.iter().position(|(_, needs, _)| is_ready(&waiting, needs)) {
            waiting.remove(at);
        }
        let Some((_, _, span)) = waiting.first() else { return Ok(()) };
        let names: Vec<String> = waiting.iter().map(|it| format!("`{}`", it.0.name)).collect();
        let message = format!("no order of evaluation is safe for {}", names.join(", "));
        Err(type_error(*span, message).note(
            "each cycle of recursive modules needs one whose values are all functions or lazy",
        ))
    }

    /// Whether all the values of a module are functions or lazy, and it has no functor or exception.
    pub fn is_safe_module(&mut self, module: &Path) -> bool {
        self.components(module).is_some()
            && self.member_signature(module).iter().all(|item| match item {
                SignatureItem::Value(_, decl) => {
                    let ty = self.expand_head(decl.ty);
                    match self.types.desc(ty) {
                        Desc::Constr(path, _) => Builtin::of_path(path) == Some(Builtin::Lazy),
                        other => matches!(other, Desc::Arrow(_)),
                    }
                }
                SignatureItem::Module(ident, decl) => {
                    matches!(decl.ty, ModuleType::Alias(_))
                        || self.is_safe_module(&module.dot(ident.name))
                }
                other => !matches!(other, SignatureItem::Extension(..)),
            })
    }
}
