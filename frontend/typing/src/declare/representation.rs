//! What OCaml requires of the run-time form of a type: `[@@immediate]`, `[@@unboxed]`, and records
//! of floats. None of it changes what Mortise generates.
//!
//! Assumes that the abbreviations in scope are known to end.

use mortise_source::{Map, Set};
use mortise_syntax::ast;

use crate::Result;
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::decl::{Immediacy, TypeDecl, TypeKind};
use crate::modules::type_error;
use crate::path::Path;
use crate::types::{Desc, Tag, Type};

/// What it takes of a type for the values of another to be all floats, or none, as OCaml's arrays
/// need. After Colin, Lepigre and Scherer, *Unboxing mutually recursive type definitions in OCaml*.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    #[default]
    Nothing,
    /// Its own values are all floats, or none.
    Uniform,
    /// So are those of each type in it.
    UniformParts,
}

/// The demands of each type on its parameters, as far as they have been worked out.
type Demands = Map<Path, Vec<Demand>>;

pub(super) fn stated_immediacy(attributes: &ast::Attributes) -> Immediacy {
    match (attributes.find("immediate"), attributes.find("immediate64")) {
        (Some(_), _) => Immediacy::Always,
        (None, Some(_)) => Immediacy::On64Bits,
        (None, None) => Immediacy::Unknown,
    }
}

impl TypeDecl {
    /// The type that an `[@@unboxed]` one holds, and the result type of a GADT constructor.
    fn unboxed_content(&self) -> Option<(Type, Option<Type>)> {
        match &self.kind {
            _ if !self.unboxed => None,
            TypeKind::Record(fields) => Some((fields.first()?.ty, None)),
            _ => self
                .constructors()
                .first()
                .and_then(|it| Some((*it.args.types().first()?, it.result))),
        }
    }
}

impl Checker {
    /// The head of the type that represents `ty`, past abbreviations and unboxed types.
    fn representation(&mut self, mut ty: Type) -> Type {
        // An unboxed type can hold itself.
        const MAX_UNBOXINGS: usize = 100;
        for _ in 0..MAX_UNBOXINGS {
            ty = self.expand_head_private(ty);
            let inner = match self.types.desc(ty).clone() {
                Desc::Poly(body, _) => Some(body),
                Desc::Constr(path, args) => self.type_decl(&path).and_then(|decl| {
                    let (content, result) = decl.unboxed_content()?;
                    let params =
                        result.map_or_else(|| decl.params.clone(), |it| self.types.parts(it));
                    let decl =
                        TypeDecl { params, manifest: Some(content), ..TypeDecl::clone(&decl) };
                    self.apply_generic(&decl, &args)
                }),
                _ => None,
            };
            let Some(inner) = inner else { break };
            ty = inner;
        }
        ty
    }

    /// Whether a record with this definition holds its floats directly.
    pub(super) fn has_only_floats(&mut self, kind: &TypeKind) -> bool {
        let TypeKind::Record(fields) = kind else { return false };
        fields.iter().all(|field| {
            let ty = self.representation(field.ty);
            matches!(self.types.desc(ty), Desc::Constr(path, _) if Builtin::of_path(path) == Some(Builtin::Float))
        })
    }

    /// What the definition of a type shows, or else what was stated of it.
    pub(super) fn immediacy(&mut self, decl: &TypeDecl) -> Immediacy {
        let content = decl.unboxed_content().map(|(content, _)| content);
        let shown = match (&decl.kind, content.or(decl.manifest)) {
            (TypeKind::Variant(all), _) if content.is_none() => {
                Immediacy::of(!all.is_empty() && all.iter().all(|it| it.args.arity() == 0))
            }
            (_, Some(ty)) => self.immediacy_of_type(ty),
            (_, None) => Immediacy::Unknown,
        };
        shown.max(decl.immediacy)
    }

    fn immediacy_of_type(&mut self, ty: Type) -> Immediacy {
        let ty = self.representation(ty);
        if let Some(row) = self.types.row_of(ty) {
            let is_constant = |(_, tag): &(_, Tag)| match tag {
                Tag::Present(arg) => arg.is_none(),
                Tag::Possible(possible) => possible.constant,
                Tag::Absent => true,
            };
            return Immediacy::of(row.closed && row.tags.iter().all(is_constant));
        }
        let Desc::Constr(path, _) = self.types.desc(ty).clone() else { return Immediacy::Unknown };
        match self.type_decl(&path) {
            _ if matches!(Builtin::of_path(&path), Some(Builtin::Int | Builtin::Char)) => {
                Immediacy::Always
            }
            Some(decl) if !decl.unboxed && decl.manifest.is_none() => self.immediacy(&decl),
            _ => Immediacy::Unknown,
        }
    }

    pub(super) fn check_representation(
        &mut self,
        syntax: &ast::TypeDeclaration,
        decl: &TypeDecl,
    ) -> Result<()> {
        let stated = stated_immediacy(&syntax.attributes);
        if stated != Immediacy::Unknown && self.immediacy(decl) < stated {
            return Err(type_error(decl.span, "this type is not immediate").note(
                "the values of an immediate type are all integers or constant constructors",
            ));
        }
        if decl.unboxed && self.demands_of(decl, &mut Demands::default()).1 {
            return Err(type_error(decl.span, "an existential type cannot be unboxed")
                .note("some values of this type could be floats, and others not"));
        }
        Ok(())
    }

    /// The demands of `decl` on its parameters, and whether it has one on an existential type.
    fn demands_of(&mut self, decl: &TypeDecl, known: &mut Demands) -> (Vec<Demand>, bool) {
        let is_abstract = matches!(decl.kind, TypeKind::Abstract);
        let manifest = decl.manifest.filter(|_| is_abstract).map(|ty| (ty, None));
        let Some((content, result)) = decl.unboxed_content().or(manifest) else {
            let is_unknown = is_abstract && decl.immediacy != Immediacy::Always;
            let demand = if is_unknown { Demand::UniformParts } else { Demand::Nothing };
            return (vec![demand; decl.params.len()], false);
        };
        let mut demanded = self.demanded_variables(content, known);
        let on_parameter = |param: Type| {
            let variables = self.types.variables(&[param]);
            let most = variables.iter().filter_map(|it| demanded.remove(it)).max();
            most.map_or(Demand::Nothing, |most| {
                if self.types.is_var(param) { most } else { Demand::UniformParts }
            })
        };
        let params = result.map_or_else(|| decl.params.clone(), |it| self.types.parts(it));
        (params.into_iter().map(on_parameter).collect(), !demanded.is_empty())
    }

    /// The variables on which it depends whether the values of `root` are uniform.
    fn demanded_variables(&mut self, root: Type, known: &mut Demands) -> Map<Type, Demand> {
        let mut demanded: Map<Type, Demand> = Map::default();
        let (mut pending, mut seen) = (vec![root], Set::default());
        while let Some(ty) = pending.pop() {
            match self.types.desc(ty).clone() {
                _ if !seen.insert(self.types.repr(ty)) => {}
                Desc::Var(_) => _ = demanded.entry(self.types.repr(ty)).or_insert(Demand::Uniform),
                Desc::Poly(body, _) => pending.push(body),
                Desc::Constr(path, args)
                    if !args.is_empty() && Builtin::of_path(&path).is_none() =>
                {
                    for (&arg, demand) in args.iter().zip(self.demands_at(&path, known)) {
                        match demand {
                            Demand::Nothing => {}
                            Demand::Uniform => pending.push(arg),
                            Demand::UniformParts => {
                                demanded.extend(
                                    self.types.variables(&[arg]).into_iter().map(|it| (it, demand)),
                                );
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        demanded
    }

    /// A type demands nothing where it mentions itself.
    fn demands_at(&mut self, path: &Path, known: &mut Demands) -> Vec<Demand> {
        if let Some(demands) = known.get(path) {
            return demands.clone();
        }
        known.insert(path.clone(), Vec::new());
        let demands =
            self.type_decl(path).map(|decl| self.demands_of(&decl, known).0).unwrap_or_default();
        known.insert(path.clone(), demands.clone());
        demands
    }
}
