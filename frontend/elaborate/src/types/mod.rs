//! From the checker's types to Core's.
//!
//! A path is evaluated, so sealing and functor parameters vanish, and abbreviations are expanded.
//! Their arguments are passed by name: a cycle such as `type t = t expr` then reaches the
//! polymorphic variant that guards it before it reaches itself again.

mod cycles;
mod declare;
mod rows;

use std::rc::Rc;

use mortise_core::{
    Arrow, Diagnostic, ErrorKind, ModulePath, Origin, Scheme, Substitution, TyVar, Type, TypeId,
    TypeKind,
};
use mortise_typing::decl::TypeDecl;
use mortise_typing::{Desc, Ident, Path};

pub(crate) use cycles::Cycles;
pub(crate) use declare::Nominals;
pub(crate) use rows::OpenRows;

use crate::env::{Binding, FrameId, TypeRef};
use crate::{Elaborator, Inferred};

/// How deeply a type may nest once its abbreviations are expanded.
const MAX_DEPTH: usize = 100_000;

/// How many parts it may have, written out.
const MAX_PARTS: usize = 1_000_000;

pub(crate) enum TypeEntry {
    /// The same type whatever the arguments.
    Fixed(Type),
    Data(TypeId),
    Declared(Box<Declared>),
    /// A type of a first-class module's prototype, as one unpacking sees it.
    Substituted(TypeRef, Rc<Substitution>),
}

pub(crate) struct Declared {
    ident: Ident,
    decl: Rc<TypeDecl>,
    frame: FrameId,
    pub path: ModulePath,
    pub origin: Origin,
    /// The variables of enclosing functions that the declaration mentions.
    captured: Vec<TyVar>,
}

/// Where a type is read: what its identifiers and its declaration's parameters stand for.
#[derive(Clone, PartialEq)]
pub(crate) struct Site {
    frame: FrameId,
    params: Option<Rc<[(Inferred, Argument)]>>,
}

#[derive(Clone, PartialEq)]
enum Argument {
    Ready(Type),
    Later(Inferred, Site),
}

impl Site {
    pub fn new(frame: FrameId) -> Site {
        Site { frame, params: None }
    }

    fn with(&self, more: impl IntoIterator<Item = (Inferred, Argument)>) -> Site {
        let params: Vec<_> = more.into_iter().chain(self.params().iter().cloned()).collect();
        Site { frame: self.frame, params: (!params.is_empty()).then(|| params.into()) }
    }

    fn params(&self) -> &[(Inferred, Argument)] {
        self.params.as_deref().unwrap_or_default()
    }

    fn argument(&self, ty: Inferred) -> Option<&Argument> {
        self.params().iter().find(|(param, _)| *param == ty).map(|(_, argument)| argument)
    }
}

impl Elaborator<'_> {
    pub(crate) fn ty(&mut self, ty: Inferred) -> Type {
        self.type_in(ty, &Site::new(self.at.frame))
    }

    /// The type of a declaration, over all its variables.
    pub(crate) fn declared_scheme(&mut self, ty: Inferred) -> Scheme {
        let variables = self.checker.types.variables(&[ty]);
        let (params, site) = self.parameterised(&variables, &Site::new(self.at.frame));
        let ty = self.type_in(ty, &site);
        Scheme { params: occurring(params, &ty), ty }
    }

    /// `types`, where each of `variables` is the abstract type at its position in `idents`.
    pub(crate) fn types_hiding(
        &mut self,
        types: &[Inferred],
        variables: &[Inferred],
        idents: &[Ident],
    ) -> Vec<Type> {
        let site = Site::new(self.at.frame);
        let hidden = variables.iter().zip(idents).map(|(&variable, &ident)| {
            let ty = self.constructed(&Path::Ident(ident), &[], site.frame);
            (self.checker.types.repr(variable), Argument::Ready(ty))
        });
        let site = site.with(hidden);
        types.iter().map(|&ty| self.type_in(ty, &site)).collect()
    }

    /// A new Core variable for each of `nodes`, and the site at which they stand for those.
    fn parameterised(&mut self, nodes: &[Inferred], outer: &Site) -> (Vec<TyVar>, Site) {
        let mut vars = Vec::new();
        let site = outer.with(nodes.iter().map(|&node| {
            let var = self.named_type_var(node);
            vars.push(var);
            (self.checker.types.repr(node), Argument::Ready(Type::var(var)))
        }));
        (vars, site)
    }

    pub(crate) fn named_type_var(&mut self, var: Inferred) -> TyVar {
        self.tables.add_type_var(self.source_name(var))
    }

    /// What `decl` abbreviates at `args`, if it is an abbreviation that does not name itself.
    pub(crate) fn manifest_of(&mut self, decl: &TypeDecl, args: &[Type]) -> Option<Type> {
        let args: Vec<Argument> = args.iter().cloned().map(Argument::Ready).collect();
        let ty = self.expand(decl, &args, self.at.frame);
        (!mentions_any(&ty)).then_some(ty)
    }

    fn source_name(&self, var: Inferred) -> Option<mortise_core::Symbol> {
        match self.checker.types.desc(var) {
            Desc::Var(name) | Desc::Univar(name) => *name,
            _ => None,
        }
    }

    pub(crate) fn type_in(&mut self, ty: Inferred, site: &Site) -> Type {
        let ty = self.checker.types.repr(ty);
        if let Some(argument) = site.argument(ty) {
            return self.force(argument);
        }
        let cacheable = site.params.is_none() && self.open.rows.cycles.is_none();
        let before = if self.open.rows.depth == 0 { 0 } else { self.open.rows.parts };
        self.open.rows.parts = before;
        if cacheable && let Some((known, parts)) = self.env[site.frame].translated.get(&ty).cloned()
        {
            return if self.count_parts(parts) { known } else { Type::any() };
        }
        if matches!(self.checker.types.desc(ty), Desc::Var(_) | Desc::Univar(_)) {
            return self.variable(ty, site.frame);
        }
        if !self.count_parts(1) {
            return Type::any();
        }
        self.open.rows.depth += 1;
        let translated = self.compound(ty, site);
        self.open.rows.depth -= 1;
        // Inside an abbreviation, a type may have been cut off at its very head.
        let may_be_cut = self.cycles.has_cut && !self.open.rows.expanding.is_empty();
        if cacheable && self.open.rows.is_empty() && !may_be_cut {
            self.env[site.frame]
                .translated
                .insert(ty, (translated.clone(), self.open.rows.parts - before));
        }
        translated
    }

    /// False once the type has outgrown the limits.
    fn count_parts(&mut self, parts: usize) -> bool {
        let rows = &mut self.open.rows;
        rows.parts += parts;
        if rows.depth >= MAX_DEPTH || rows.parts >= MAX_PARTS {
            rows.parts = rows.parts.max(MAX_PARTS);
            let message = "a type here is too large once its abbreviations are expanded";
            self.fail(Diagnostic::error(ErrorKind::Limit, self.item_span, message));
            return false;
        }
        true
    }

    fn force(&mut self, argument: &Argument) -> Type {
        match argument {
            Argument::Ready(ty) => ty.clone(),
            Argument::Later(ty, site) => self.type_in(*ty, site),
        }
    }

    /// A variable that nothing generalises is unconstrained, so `unit` will do for it.
    fn variable(&mut self, var: Inferred, frame: FrameId) -> Type {
        if self.open.generics.remove(&var) {
            let fresh = Type::var(self.new_type_var(self.source_name(var)));
            self.env[self.at.frame].type_vars.insert(var, fresh.clone());
            return fresh;
        }
        self.env.type_var(frame, var).cloned().unwrap_or_else(Type::unit)
    }

    fn compound(&mut self, ty: Inferred, site: &Site) -> Type {
        match self.checker.types.desc(ty).clone() {
            Desc::Var(_) | Desc::Univar(_) | Desc::Nil => Type::unit(),
            Desc::Poly(body, _) => self.type_in(body, site),
            Desc::Tuple(parts) => {
                Type::tuple(parts.iter().map(|&part| self.type_in(part, site)).collect())
            }
            Desc::Arrow(arrow) => Type::new(TypeKind::Arrow(Arrow {
                label: arrow.label,
                linear: arrow.linear,
                param: self.type_in(arrow.param, site),
                result: self.type_in(arrow.result, site),
            })),
            Desc::Variant(row) => self.variant(ty, &row, site),
            Desc::Package(package) => self.package_type(&package, site.frame, site),
            Desc::Constr(path, args) => {
                let delay = |&arg: &Inferred| {
                    let arg = self.checker.types.repr(arg);
                    site.argument(arg)
                        .cloned()
                        .unwrap_or_else(|| Argument::Later(arg, site.clone()))
                };
                let args: Vec<Argument> = args.iter().map(delay).collect();
                self.constructed(&path, &args, site.frame)
            }
        }
    }

    fn constructed(&mut self, path: &Path, args: &[Argument], frame: FrameId) -> Type {
        if path.is_inline_record() {
            return self.inline_record(path, args, frame);
        }
        if let Some(entry) = self.type_at(frame, path) {
            return self.apply_entry(entry, args);
        }
        // What no item defines is a type that the checker made up.
        let decl = self.checker.type_decl(path);
        match (decl, path) {
            (Some(decl), Path::Ident(ident)) if decl.is_local => {
                let name = Some(ident.name).filter(|name| !name.starts_with('$'));
                let var = self.new_type_var(name);
                self.nominals.unclaimed.insert(var);
                self.bind_fixed_type(*ident, Type::var(var));
                Type::var(var)
            }
            (Some(decl), _) if decl.manifest.is_some() => self.expand(&decl, args, frame),
            _ => Type::any(),
        }
    }

    pub(crate) fn bind_fixed_type(&mut self, ident: Ident, ty: Type) {
        let entry = self.env.add_type(TypeEntry::Fixed(ty));
        self.bind(ident, Binding::Type(entry));
    }

    pub(crate) fn apply_type(&mut self, entry: TypeRef, args: &[Type]) -> Type {
        self.apply_entry(entry, &args.iter().cloned().map(Argument::Ready).collect::<Vec<_>>())
    }

    fn apply_entry(&mut self, entry: TypeRef, args: &[Argument]) -> Type {
        let open_rows = self.open.rows.len();
        match &self.env[entry] {
            TypeEntry::Fixed(ty) => ty.clone(),
            &TypeEntry::Data(id) => {
                Type::data(id, args.iter().map(|arg| self.force(arg)).collect())
            }
            TypeEntry::Substituted(original, types) => {
                let (original, types) = (*original, types.clone());
                self.apply_entry(original, args).substitute(&types)
            }
            TypeEntry::Declared(declared) => {
                let (decl, frame) = (declared.decl.clone(), declared.frame);
                if decl.manifest.is_none() {
                    return self.nominal_instance(entry, args);
                }
                let outer = self.open.rows.expanding.insert(entry, open_rows);
                let cut = (outer == Some(open_rows)).then(|| self.met_again(entry, &decl, args));
                let ty = cut.flatten().unwrap_or_else(|| {
                    let expansion = self.expand(&decl, args, frame);
                    self.named_row(entry, expansion)
                });
                match outer {
                    Some(outer) => self.open.rows.expanding.insert(entry, outer),
                    None => self.open.rows.expanding.remove(&entry),
                };
                ty
            }
        }
    }

    fn expand(&mut self, decl: &TypeDecl, args: &[Argument], frame: FrameId) -> Type {
        let site = self.applied_site(decl, args, frame);
        decl.manifest.map_or_else(Type::any, |manifest| self.type_in(manifest, &site))
    }

    /// The site at which the parameters of `decl`, and the variables that its constraints put
    /// inside them, stand for `args`.
    fn applied_site(&mut self, decl: &TypeDecl, args: &[Argument], frame: FrameId) -> Site {
        let mut params = Vec::with_capacity(args.len());
        for (&param, arg) in decl.params.iter().zip(args) {
            params.push((self.checker.types.repr(param), arg.clone()));
            let inner = self.constrained_variables(param);
            if !inner.is_empty() {
                let (vars, site) = self.parameterised(&inner, &Site::new(frame));
                let found = instantiate(&vars, &self.type_in(param, &site), &self.force(arg));
                params.extend(inner.into_iter().zip(found.into_iter().map(Argument::Ready)));
            }
        }
        Site::new(frame).with(params)
    }

    /// The variables, other than row variables, strictly inside a parameter.
    fn constrained_variables(&self, param: Inferred) -> Vec<Inferred> {
        if self.checker.types.is_var(param) { Vec::new() } else { self.plain_variables(&[param]) }
    }

    fn plain_variables(&self, roots: &[Inferred]) -> Vec<Inferred> {
        let types = &self.checker.types;
        let (mut found, mut row_variables) = (Vec::new(), Vec::new());
        types.walk(roots, |ty| {
            match types.desc(ty) {
                Desc::Variant(row) => row_variables.push(types.row(row).more),
                Desc::Var(_) if !row_variables.contains(&ty) => found.push(ty),
                _ => {}
            }
            true
        });
        found
    }
}

/// What each of `params` stands for where `general` becomes `instance`; `unit` if it is unused.
pub(crate) fn instantiate(params: &[TyVar], general: &Type, instance: &Type) -> Vec<Type> {
    let mut found = Substitution::default();
    general.match_instance(instance, &mut found);
    params.iter().map(|param| found.get(param).cloned().unwrap_or_else(Type::unit)).collect()
}

/// Those of `vars` that `ty` mentions.
pub(crate) fn occurring(mut vars: Vec<TyVar>, ty: &Type) -> Vec<TyVar> {
    if !vars.is_empty() {
        let mentioned = variables_of([ty]);
        vars.retain(|var| mentioned.contains(var));
    }
    vars
}

pub(crate) fn variables_of<'t>(types: impl IntoIterator<Item = &'t Type>) -> Vec<TyVar> {
    let mut found = Vec::new();
    types.into_iter().for_each(|ty| ty.collect_vars(&mut found));
    found
}

fn mentions_any(ty: &Type) -> bool {
    let mut found = *ty.kind() == TypeKind::Any;
    ty.for_each_child(|child| found |= mentions_any(child));
    found
}
