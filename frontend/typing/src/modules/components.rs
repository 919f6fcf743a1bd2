//! What a path is declared as.
//!
//! A member's declaration is rewritten, so that it names its siblings by their paths, only when
//! it is first asked for: opening a large module costs one index.

use std::cell::OnceCell;
use std::rc::Rc;

use mortise_source::{Map, Span, Symbol};

use super::Subst;
use crate::checker::Checker;
use crate::decl::{
    ExtensionDecl, FunctorType, ModuleDecl, ModuleType, ModuleTypeDecl, Signature, SignatureItem,
    TypeDecl, TypeKind, ValueDecl,
};
use crate::env::{Entry, Namespace};
use crate::path::Path;

/// The position of an item, and of a constructor or field within it.
type Position = (usize, Option<u32>);

/// The members of a structure.
pub(super) struct Components {
    items: Signature,
    /// From each item's identifier to its path; empty where the identifiers are the paths.
    prefix: Subst,
    /// Oldest first.
    index: Map<(Namespace, Symbol), Vec<Position>>,
    prefixed: Vec<OnceCell<SignatureItem>>,
}

impl Components {
    /// Without a `module`, the identifiers of `items` must have been declared.
    pub fn new(items: Signature, module: Option<&Path>) -> Components {
        let mut index: Map<(Namespace, Symbol), Vec<Position>> = Map::default();
        let mut prefix = Subst::default();
        index.reserve(items.len());
        prefix.idents.reserve(module.map_or(0, |_| items.len()));
        let module: Option<Rc<Path>> = module.cloned().map(Rc::new);
        for (at, item) in items.iter().enumerate() {
            let (ident, Some(namespace)) = (item.ident(), item.namespace()) else { continue };
            prefix.idents.extend(module.clone().map(|path| (ident, Path::Dot(path, ident.name))));
            let mut add = |key, part| index.entry(key).or_default().push((at, part));
            add((namespace, ident.name), None);
            match item.as_type().map(|decl| &decl.kind) {
                Some(TypeKind::Record(fields)) => (0..)
                    .zip(fields)
                    .for_each(|(part, field)| add((Namespace::Field, field.name), Some(part))),
                Some(TypeKind::Variant(all)) => (0..)
                    .zip(all)
                    .for_each(|(part, it)| add((Namespace::Constructor, it.name), Some(part))),
                _ => {}
            }
        }
        Components { prefixed: vec![OnceCell::new(); items.len()], items, prefix, index }
    }

    fn positions(&self, namespace: Namespace, name: Symbol) -> impl Iterator<Item = Position> {
        self.index.get(&(namespace, name)).into_iter().flatten().rev().copied()
    }

    fn item_position(&self, namespace: Namespace, name: Symbol) -> Option<usize> {
        self.positions(namespace, name).find(|(_, part)| part.is_none()).map(|(at, _)| at)
    }

    fn path_at(&self, at: usize) -> Path {
        let ident = self.items[at].ident();
        self.prefix.idents.get(&ident).cloned().unwrap_or(Path::Ident(ident))
    }

    /// The path of the item of that name.
    pub fn path(&self, namespace: Namespace, name: Symbol) -> Option<Path> {
        self.item_position(namespace, name).map(|at| self.path_at(at))
    }

    /// The path of the item that has the name and sort of `item`.
    pub fn counterpart(&self, item: &SignatureItem) -> Option<Path> {
        self.path(item.namespace()?, item.ident().name)
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = Symbol> {
        self.index.keys().filter(move |key| key.0 == namespace).map(|key| key.1)
    }
}

impl Checker {
    pub(super) fn components(&mut self, module: &Path) -> Option<Rc<Components>> {
        if let Some(known) = self.modules.components.get(module) {
            return Some(known.clone());
        }
        let normal = self.normalize_module_path(module);
        let components = if normal == *module {
            let items = match module {
                Path::Unit(unit) if unit.in_library => self.library_outline(unit.name),
                _ if let ModuleType::Signature(items) = self.module_shape(module)? => items,
                _ => return None,
            };
            self.modules
                .file
                .affords(items.len())
                .then(|| Rc::new(Components::new(items, Some(module))))?
        } else {
            self.components(&normal)?
        };
        self.modules.components.insert(module.clone(), components.clone());
        // Substitution can make an application that nobody wrote, and so nobody has checked.
        if matches!(module, Path::Apply(..))
            && let Err(error) = self.check_cycles_in(module)
        {
            self.diagnostics.push(error);
            self.forget_paths(|_| true);
            let empty = Rc::new(Components::new(Signature::default(), None));
            self.modules.components.insert(module.clone(), empty.clone());
            return Some(empty);
        }
        Some(components)
    }

    fn prefixed(&mut self, components: &Components, at: usize) -> SignatureItem {
        if let Some(known) = components.prefixed[at].get() {
            return known.clone();
        }
        let item = self.read_item(&components.items[at]);
        let item = self.copy_with(&components.prefix, |copier| copier.item(&item));
        components.prefixed[at].get_or_init(|| item).clone()
    }

    /// The declaration of a path of the form `M.x`.
    fn member(&mut self, namespace: Namespace, path: &Path) -> Option<SignatureItem> {
        let Path::Dot(module, name) = path else { return None };
        let components = self.components(module)?;
        let at = components.item_position(namespace, *name)?;
        Some(self.prefixed(&components, at))
    }

    /// The members of a structure, whose declarations name each other by their paths.
    pub fn member_signature(&mut self, module: &Path) -> Vec<SignatureItem> {
        let Some(components) = self.components(module) else { return Vec::new() };
        (0..components.items.len()).map(|at| self.prefixed(&components, at)).collect()
    }

    /// What `name` can mean in a module, newest first.
    pub fn members(&mut self, module: &Path, namespace: Namespace, name: Symbol) -> Vec<Entry> {
        let Some(components) = self.components(module) else { return Vec::new() };
        let entry = |(at, index)| Entry { path: components.path_at(at), index, shift: 0 };
        components.positions(namespace, name).map(entry).collect()
    }

    pub fn member_names(&mut self, module: &Path, namespace: Namespace) -> Vec<Symbol> {
        self.components(module).map_or_else(Vec::new, |found| found.names(namespace).collect())
    }

    pub fn value_decl(&mut self, path: &Path) -> Option<Rc<ValueDecl>> {
        match (path, self.member(Namespace::Value, path)) {
            (Path::Ident(ident), _) => self.variable_decl(*ident),
            (_, Some(SignatureItem::Value(_, decl))) => Some(decl),
            _ => None,
        }
    }

    pub fn type_decl(&mut self, path: &Path) -> Option<Rc<TypeDecl>> {
        if let Some(equated) = self.modules.equations.decl(path) {
            return Some(equated);
        }
        match path {
            Path::Ident(ident) => self.declarations.types.get(ident).cloned(),
            _ if path.is_inline_record() => self.inline_record_decl(path),
            _ => self.member(Namespace::Type, path)?.as_type().cloned(),
        }
    }

    pub fn extension_decl(&mut self, path: &Path) -> Option<Rc<ExtensionDecl>> {
        match (path, self.member(Namespace::Constructor, path)) {
            (Path::Ident(ident), _) => self.declarations.extensions.get(ident).cloned(),
            (_, Some(SignatureItem::Extension(_, decl))) => Some(decl),
            _ => None,
        }
    }

    pub fn module_type_decl(&mut self, path: &Path) -> Option<Rc<ModuleTypeDecl>> {
        match (path, self.member(Namespace::ModuleType, path)) {
            (Path::Ident(ident), _) => self.declarations.module_types.get(ident).cloned(),
            (_, Some(SignatureItem::ModuleType(_, decl))) => Some(decl),
            _ => None,
        }
    }

    pub fn module_decl(&mut self, path: &Path) -> Option<Rc<ModuleDecl>> {
        match path {
            Path::Ident(ident) => self.declarations.modules.get(ident).cloned(),
            Path::Unit(unit) => self.unit_decl(*unit),
            Path::Apply(functor, argument) => {
                let functor = self.functor_at(functor)?;
                let subst = Subst::single(functor.param.as_ref()?.0, Path::clone(argument));
                let ty = self.substitute(&subst, &functor.result);
                Some(Rc::new(ModuleDecl::plain(ty, Span::NONE)))
            }
            _ => match self.member(Namespace::Module, path)? {
                SignatureItem::Module(_, decl) => Some(decl),
                _ => None,
            },
        }
    }

    pub(super) fn functor_at(&mut self, path: &Path) -> Option<Rc<FunctorType>> {
        match self.module_shape(path)? {
            ModuleType::Functor(functor) => Some(functor),
            _ => None,
        }
    }

    /// The type of a module, past every alias and every name that has a definition.
    pub(super) fn module_shape(&mut self, path: &Path) -> Option<ModuleType> {
        let path = self.normalize_module_path(path);
        let decl = self.module_decl(&path)?;
        Some(self.expand_module_type(&decl.ty))
    }

    /// Replaces a name by its definition for as long as it has one.
    pub fn expand_module_type(&mut self, ty: &ModuleType) -> ModuleType {
        let mut ty = ty.clone();
        while let ModuleType::Named(path) = &ty {
            match self.module_type_decl(path).and_then(|decl| decl.ty.clone()) {
                Some(definition) => ty = definition,
                None => return ModuleType::Named(self.normalize_type_path(path)),
            }
        }
        ty
    }

    /// The path of the same module that goes through no alias.
    pub fn normalize_module_path(&mut self, path: &Path) -> Path {
        if let Path::Unit(_) = path {
            return path.clone();
        }
        if let Some(known) = self.modules.normal_paths.get(path) {
            return known.clone();
        }
        let direct = match path {
            Path::Dot(module, name) => self.normalize_module_path(module).dot(*name),
            Path::Apply(functor, argument) => Path::Apply(
                Rc::new(self.normalize_module_path(functor)),
                Rc::new(self.normalize_module_path(argument)),
            ),
            _ => path.clone(),
        };
        let Some(decl) = self.module_decl(&direct) else { return direct };
        // Recorded first, so that a cycle of aliases among recursive modules ends here.
        self.modules.normal_paths.insert(path.clone(), direct.clone());
        let ModuleType::Alias(target) = &decl.ty else { return direct };
        let normal = self.normalize_module_path(target);
        self.modules.normal_paths.insert(path.clone(), normal.clone());
        normal
    }

    /// The path of the same member of a module that goes through no module alias.
    pub fn normalize_type_path(&mut self, path: &Path) -> Path {
        match path {
            Path::Dot(module, name) => match self.normalize_module_path(module) {
                normal if normal == **module => path.clone(),
                normal => Path::Dot(Rc::new(normal), *name),
            },
            Path::InlineRecord(owner, at) => {
                Path::InlineRecord(Rc::new(self.normalize_type_path(owner)), *at)
            }
            Path::ExtensionRecord(owner) => {
                Path::ExtensionRecord(Rc::new(self.normalize_type_path(owner)))
            }
            _ => path.clone(),
        }
    }

    /// The first name that a module type was given.
    pub fn normalize_package_path(&mut self, path: &Path) -> Path {
        match self.module_type_decl(path).and_then(|decl| decl.ty.clone()) {
            Some(ModuleType::Named(earlier)) => self.normalize_package_path(&earlier),
            _ => self.normalize_type_path(path),
        }
    }
}
