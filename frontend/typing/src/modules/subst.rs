//! Copies declarations, replacing some paths and expanding others away.
//!
//! Every identifier that a copied module type binds is renamed, so nothing is captured. Unknowns
//! that are not generic stay shared with the original.

use std::rc::Rc;

use mortise_source::{Map, Set};

use crate::checker::Checker;
use crate::decl::{
    AxiomDecl, ConstructorArgs, ConstructorDecl, ExtensionDecl, FieldDecl, FunctorType, MixinType,
    ModuleDecl, ModuleType, ModuleTypeDecl, Signature, SignatureItem, TypeDecl, TypeKind,
    ValueDecl,
};
use crate::declare::ROW_SUFFIX;
use crate::env::Namespace;
use crate::path::{Ident, Path};
use crate::types::{Desc, GENERIC, Package, Type, Types};

#[derive(Default)]
pub(crate) struct Subst {
    pub idents: Map<Ident, Path>,
    pub modules: Map<Path, Path>,
    /// Members of modules that become items of the signature being copied.
    pub members: Map<(Namespace, Path), Ident>,
    /// Each is replaced by the manifest of its declaration.
    pub types: Map<Path, Rc<TypeDecl>>,
    pub module_types: Map<Path, ModuleType>,
    /// Identifiers that are going out of scope: a path through one gives way to its definition.
    pub eliminated: Set<Ident>,
}

impl Subst {
    pub fn single(ident: Ident, path: Path) -> Subst {
        Subst { idents: [(ident, path)].into_iter().collect(), ..Subst::default() }
    }
}

pub(crate) struct Copier<'a> {
    checker: &'a mut Checker,
    subst: &'a Subst,
    renamed: Map<Ident, Ident>,
    copies: Map<Type, Type>,
    /// The abbreviations being expanded, with their arguments and their copies.
    expanding: Vec<(Path, Rc<[Type]>, Type)>,
    /// Inside a functor's parameter or a module type's definition, nothing may be forgotten.
    exact: bool,
    /// A private abbreviation that has to go may give way to its definition.
    revealing: bool,
    /// The first path that had to go but has no definition.
    pub stuck: Option<Path>,
}

impl Checker {
    /// What `copy` builds may be cached, so backtracking leaves it alone.
    pub(crate) fn copy_with<T>(&mut self, subst: &Subst, copy: impl FnOnce(&mut Copier) -> T) -> T {
        self.untracked(|checker| {
            copy(&mut Copier {
                checker,
                subst,
                renamed: Map::default(),
                copies: Map::default(),
                expanding: Vec::new(),
                exact: false,
                revealing: false,
                stuck: None,
            })
        })
    }

    /// Runs `work` out of the reach of the snapshots that are open.
    pub(super) fn untracked<T>(&mut self, work: impl FnOnce(&mut Checker) -> T) -> T {
        let trail = self.types.pause_trail();
        let result = work(self);
        self.types.resume_trail(trail);
        result
    }

    pub(super) fn substitute(&mut self, subst: &Subst, ty: &ModuleType) -> ModuleType {
        self.copy_with(subst, |copier| copier.module_type(ty))
    }

    /// The same signature with new identifiers, all declared.
    pub(super) fn declare_copy(&mut self, signature: &[SignatureItem]) -> Signature {
        self.level += 1;
        let copy = self.copy_with(&Subst::default(), |copier| copier.signature(signature));
        copy.iter().for_each(|item| self.declare_item(item));
        copy
    }
}

impl Copier<'_> {
    /// Decides the copy of a type in advance.
    pub fn replace(&mut self, original: Type, copy: Type) {
        self.copies.insert(self.checker.types.repr(original), copy);
    }

    pub fn path(&self, path: &Path) -> Path {
        let module = |path: &Path| Rc::new(self.module_path(path));
        match path {
            Path::Ident(ident) => match self.renamed.get(ident) {
                Some(renamed) => Path::Ident(*renamed),
                None => self.subst.idents.get(ident).unwrap_or(path).clone(),
            },
            Path::Unit(_) => path.clone(),
            Path::Dot(inner, name) => Path::Dot(module(inner), *name),
            Path::Apply(functor, argument) => Path::Apply(module(functor), module(argument)),
            Path::InlineRecord(owner, at) => Path::InlineRecord(Rc::new(self.path(owner)), *at),
            Path::ExtensionRecord(owner) => Path::ExtensionRecord(Rc::new(self.path(owner))),
        }
    }

    fn module_path(&self, path: &Path) -> Path {
        let replacement = self.subst.modules.get(path).cloned();
        replacement.unwrap_or_else(|| self.path_in(Namespace::Module, path))
    }

    fn path_in(&self, namespace: Namespace, path: &Path) -> Path {
        let members = Some(&self.subst.members).filter(|members| !members.is_empty());
        match members.and_then(|members| members.get(&(namespace, path.clone()))) {
            Some(&ident) => self.path(&Path::Ident(ident)),
            None => self.path(path),
        }
    }

    fn must_go(&self, path: &Path) -> bool {
        let eliminated = &self.subst.eliminated;
        !eliminated.is_empty() && path.mentions(&|ident| eliminated.contains(&ident))
    }

    fn give_up(&mut self, path: &Path) {
        self.stuck.get_or_insert_with(|| path.clone());
    }

    pub fn ty(&mut self, ty: Type) -> Type {
        let types = &mut self.checker.types;
        let ty = types.repr(ty);
        if let Some(&copy) = self.copies.get(&ty) {
            return copy;
        }
        if types.is_unknown(ty) {
            return ty;
        }
        let (desc, scope) = (types.desc(ty).clone(), types.scope(ty));
        let copy = types.add(Desc::Var(None), GENERIC);
        if scope > 0 {
            types.set_scope(copy, scope);
        }
        let desc = self.named_private_row(ty).unwrap_or(desc);
        self.copies.insert(ty, copy);
        match self.definition(&desc, copy) {
            Some(defined) if self.checker.types.same(defined, copy) => {}
            Some(defined) => self.checker.types.link(copy, defined),
            None => {
                let desc = self.desc(&desc);
                self.checker.types.set_desc(copy, desc);
                self.checker.share_if_ground(copy);
            }
        }
        copy
    }

    /// `X.t` for its expansion, if that is a private row and `X` is being replaced by a module that
    /// may know more tags.
    fn named_private_row(&self, ty: Type) -> Option<Desc> {
        let types = &self.checker.types;
        let Desc::Constr(Path::Dot(module, rest), args) = types.desc(types.row_of(ty)?.more) else {
            return None;
        };
        let name = rest.strip_suffix(ROW_SUFFIX)?;
        module
            .mentions(&|ident| self.subst.idents.contains_key(&ident))
            .then(|| Desc::Constr(module.dot(name.into()), args.clone()))
    }

    fn desc(&mut self, desc: &Desc) -> Desc {
        match Types::map_parts(self, |copier| &mut copier.checker.types, desc, Copier::ty) {
            Desc::Constr(path, args) => Desc::Constr(self.path_in(Namespace::Type, &path), args),
            Desc::Package(package) => {
                let path = self.package_path(&package.path);
                Desc::Package(Rc::new(Package { path, constraints: package.constraints.clone() }))
            }
            other => other,
        }
    }

    fn package_path(&mut self, path: &Path) -> Path {
        match self.module_type(&ModuleType::Named(path.clone())) {
            ModuleType::Named(path) => path,
            _ => {
                self.give_up(path);
                path.clone()
            }
        }
    }

    /// What replaces a type whose constructor is substituted or eliminated.
    fn definition(&mut self, desc: &Desc, copy: Type) -> Option<Type> {
        let Desc::Constr(path, args) = desc else { return None };
        if let Some(decl) = self.subst.types.get(path) {
            let args: Vec<Type> = args.iter().map(|&arg| self.ty(arg)).collect();
            return self.checker.apply_generic(decl, &args);
        }
        if !self.must_go(path) {
            return None;
        }
        let types = &self.checker.types;
        let again = self.expanding.iter().find(|(other, others, _)| {
            other == path && others.iter().zip(args.iter()).all(|(&a, &b)| types.same(a, b))
        });
        if let Some(&(_, _, earlier)) = again {
            return Some(earlier);
        }
        let normal = self.checker.normalize_type_path(path);
        let expansion = if normal == *path {
            let decl = self
                .checker
                .type_decl(path)
                .filter(|decl| decl.is_abbreviation() || self.revealing);
            decl.and_then(|decl| self.checker.apply_generic(&decl, args))
        } else {
            Some(self.checker.generic_type(Desc::Constr(normal, args.clone())))
        };
        let Some(expansion) = expansion else {
            self.give_up(path);
            return None;
        };
        self.expanding.push((path.clone(), args.clone(), copy));
        let defined = self.ty(expansion);
        self.expanding.pop();
        Some(defined)
    }

    fn types(&mut self, types: &[Type]) -> Vec<Type> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    fn fields(&mut self, fields: &[FieldDecl]) -> Vec<FieldDecl> {
        fields.iter().map(|field| FieldDecl { ty: self.ty(field.ty), ..field.clone() }).collect()
    }

    fn constructor(&mut self, decl: &ConstructorDecl) -> ConstructorDecl {
        let args = match &decl.args {
            ConstructorArgs::Tuple(types) => ConstructorArgs::Tuple(self.types(types)),
            ConstructorArgs::Record(fields) => ConstructorArgs::Record(self.fields(fields)),
        };
        let result = decl.result.map(|ty| self.ty(ty));
        ConstructorDecl { args, result, doc: decl.doc.clone(), ..*decl }
    }

    pub fn type_kind(&mut self, kind: &TypeKind) -> TypeKind {
        match kind {
            TypeKind::Record(fields) => TypeKind::Record(self.fields(fields)),
            TypeKind::Variant(all) => {
                TypeKind::Variant(all.iter().map(|decl| self.constructor(decl)).collect())
            }
            TypeKind::Abstract | TypeKind::Open => kind.clone(),
        }
    }

    /// `None` if the copy got stuck in a part that can be left out.
    fn unless_stuck<T>(&mut self, copy: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.exact || self.stuck.is_some() {
            return Some(copy(self));
        }
        let result = copy(self);
        if self.stuck.take().is_none() {
            return Some(result);
        }
        // Copies that hold the stuck path must not be reused; variables must.
        let types = &self.checker.types;
        self.copies.retain(|&original, _| types.is_var(original));
        None
    }

    fn type_decl(&mut self, decl: &TypeDecl) -> TypeDecl {
        let params = self.types(&decl.params);
        let kind = self.unless_stuck(|copier| copier.type_kind(&decl.kind));
        let kind = kind.unwrap_or(TypeKind::Abstract);
        let is_abstract = matches!(kind, TypeKind::Abstract);
        let mut manifest = decl.manifest.and_then(|ty| self.unless_stuck(|copier| copier.ty(ty)));
        let mut private = decl.private && (manifest.is_some() || !is_abstract);
        if is_abstract && manifest.is_none() {
            self.revealing = true;
            manifest = decl.manifest.and_then(|ty| self.unless_stuck(|copier| copier.ty(ty)));
            (self.revealing, private) = (false, manifest.is_some());
        }
        let (variance, doc) = (decl.variance.clone(), decl.doc.clone());
        TypeDecl { params, kind, manifest, private, variance, doc, ..*decl }
    }

    fn extension(&mut self, decl: &ExtensionDecl) -> ExtensionDecl {
        let params: Rc<[Type]> = decl.params.as_slice().into();
        let extended = self.checker.generic_type(Desc::Constr(decl.type_path.clone(), params));
        let extended = self.ty(extended);
        let type_path = match self.checker.types.desc(extended) {
            Desc::Constr(path, _) => path.clone(),
            _ => self.path(&decl.type_path),
        };
        let (params, constructor) = (self.types(&decl.params), self.constructor(&decl.constructor));
        ExtensionDecl { type_path, params, constructor, private: decl.private }
    }

    fn exactly<T>(&mut self, copy: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.exact, true);
        let result = copy(self);
        self.exact = outer;
        result
    }

    fn rename(&mut self, ident: Ident) -> Ident {
        let fresh = self.checker.fresh_ident(ident.name);
        self.renamed.insert(ident, fresh);
        fresh
    }

    /// Copies the declaration. The identifier stays, unless its whole signature is being copied.
    pub fn item(&mut self, item: &SignatureItem) -> SignatureItem {
        self.copies = Map::default();
        let ident = self.renamed.get(&item.ident()).copied().unwrap_or(item.ident());
        match item {
            SignatureItem::Value(_, decl) => {
                let ty = self.ty(decl.ty);
                SignatureItem::Value(ident, Rc::new(ValueDecl { ty, ..ValueDecl::clone(decl) }))
            }
            SignatureItem::Type(_, decl) => SignatureItem::Type(ident, self.type_decl(decl).into()),
            SignatureItem::Extension(_, decl) => {
                SignatureItem::Extension(ident, self.extension(decl).into())
            }
            SignatureItem::Module(_, decl) => {
                let ty = self.module_type(&decl.ty);
                SignatureItem::Module(ident, Rc::new(ModuleDecl { ty, ..ModuleDecl::clone(decl) }))
            }
            SignatureItem::ModuleType(_, decl) => {
                let ty = decl.ty.as_ref().and_then(|ty| {
                    self.unless_stuck(|copier| copier.exactly(|copier| copier.module_type(ty)))
                });
                SignatureItem::ModuleType(ident, Rc::new(ModuleTypeDecl { ty, span: decl.span }))
            }
            SignatureItem::Axiom(_, decl) => SignatureItem::Axiom(ident, self.axiom(decl).into()),
        }
    }

    /// The body is not copied: this substitution is composed with those that it has had.
    fn axiom(&self, decl: &AxiomDecl) -> AxiomDecl {
        let replaced = self.renamed.keys().chain(self.subst.idents.keys());
        let mut paths: Map<Ident, Path> =
            replaced.map(|&it| (it, self.path(&Path::Ident(it)))).collect();
        paths.extend(decl.paths.iter().map(|(ident, path)| (*ident, self.module_path(path))));
        AxiomDecl { axiom: decl.axiom.clone(), paths: paths.into_iter().collect() }
    }

    pub fn signature(&mut self, signature: &[SignatureItem]) -> Signature {
        if !self.checker.modules.file.affords(signature.len()) {
            return Signature::default();
        }
        for item in signature {
            self.rename(item.ident());
        }
        signature.iter().map(|item| self.item(item)).collect()
    }

    pub fn module_type(&mut self, ty: &ModuleType) -> ModuleType {
        match ty {
            ModuleType::Named(path) if self.must_go(path) => {
                let definition = self.checker.module_type_decl(path).and_then(|it| it.ty.clone());
                self.in_place_of(path, definition, ty)
            }
            ModuleType::Named(path) => match self.subst.module_types.get(path) {
                Some(replacement) => replacement.clone(),
                None => ModuleType::Named(self.path_in(Namespace::ModuleType, path)),
            },
            ModuleType::Alias(path) if self.must_go(path) => {
                let definition = self.checker.module_decl(path).map(|decl| decl.ty.clone());
                self.in_place_of(path, definition, ty)
            }
            ModuleType::Alias(path) => ModuleType::Alias(self.module_path(path)),
            ModuleType::Signature(signature) => ModuleType::Signature(self.signature(signature)),
            ModuleType::Mixin(mixin) => {
                let signature = self.signature(&mixin.signature);
                ModuleType::Mixin(Rc::new(MixinType { signature, imports: mixin.imports.clone() }))
            }
            ModuleType::Functor(functor) => {
                let param = functor.param.as_ref().map(|(ident, ty)| {
                    let ty = self.exactly(|copier| copier.module_type(ty));
                    (self.rename(*ident), ty)
                });
                let result = self.module_type(&functor.result);
                ModuleType::Functor(Rc::new(FunctorType { param, result }))
            }
        }
    }

    fn in_place_of(
        &mut self,
        path: &Path,
        definition: Option<ModuleType>,
        original: &ModuleType,
    ) -> ModuleType {
        match definition {
            Some(definition) => self.module_type(&definition),
            None => {
                self.give_up(path);
                original.clone()
            }
        }
    }
}

impl Checker {
    /// The manifest of `decl` at `args`, still generic.
    pub(crate) fn apply_generic(&mut self, decl: &TypeDecl, args: &[Type]) -> Option<Type> {
        let manifest = decl.manifest?;
        let bound = self.matched_parameters(&decl.params, args);
        Some(self.copy_with(&Subst::default(), |copier| {
            bound.into_iter().for_each(|(param, arg)| copier.replace(param, arg));
            copier.ty(manifest)
        }))
    }

    /// Pairs each parameter with its argument, and the parts of a constrained one with theirs.
    pub(crate) fn matched_parameters(
        &mut self,
        params: &[Type],
        args: &[Type],
    ) -> Vec<(Type, Type)> {
        let mut bound: Vec<(Type, Type)> = Vec::new();
        let mut pending: Vec<(Type, Type)> = params.iter().copied().zip(args.to_vec()).collect();
        while let Some((param, arg)) = pending.pop() {
            if bound.iter().any(|&(seen, _)| self.types.same(seen, param)) {
                continue;
            }
            bound.push((param, arg));
            if !self.types.is_var(param) {
                let (param, arg) = (self.expand_head(param), self.expand_head(arg));
                pending.extend(self.types.parts(param).into_iter().zip(self.types.parts(arg)));
            }
        }
        bound
    }
}
