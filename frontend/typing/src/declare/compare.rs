//! Whether the declaration of a type or an extension constructor meets a specification.
//!
//! Both sides must already name their siblings by the same paths. Each problem is worded to
//! follow "the type `t`".

use super::is_row_name;
use crate::checker::Checker;
use crate::decl::{
    ConstructorArgs, ConstructorDecl, ExtensionDecl, FieldDecl, Immediacy, TypeDecl, TypeKind,
};
use crate::modules::{Inclusion, Shortfall};
use crate::path::Path;
use crate::types::{Desc, Row, Tag, Type};

/// The parameters of the two sides, in which their parts are compared.
type Params<'a> = (&'a [Type], &'a [Type]);

fn require(holds: bool, problem: impl FnOnce() -> String) -> Inclusion {
    if holds { Ok(()) } else { Err(Shortfall::new(problem())) }
}

fn kind_name(kind: &TypeKind) -> &'static str {
    match kind {
        TypeKind::Abstract => "abstract",
        TypeKind::Record(_) => "a record",
        TypeKind::Variant(_) => "a variant",
        TypeKind::Open => "extensible",
    }
}

/// The two lists must hold the same names in the same order.
fn same_names<T>(sort: &str, own: &[T], wanted: &[T], name: fn(&T) -> &str) -> Inclusion {
    let differs = |&at: &usize| own.get(at).map(name) != wanted.get(at).map(name);
    let Some(at) = (0..own.len().max(wanted.len())).find(differs) else { return Ok(()) };
    Err(Shortfall::new(match (own.get(at).map(name), wanted.get(at).map(name)) {
        (Some(own), Some(wanted)) => format!("has the {sort} `{own}` where `{wanted}` is required"),
        (Some(own), None) => format!("has an extra {sort}, `{own}`"),
        (None, wanted) => format!("lacks the {sort} `{}`", wanted.unwrap_or_default()),
    }))
}

impl Checker {
    /// `own` is the declaration of `path`.
    pub(crate) fn type_includes(
        &mut self,
        path: &Path,
        own: &TypeDecl,
        wanted: &TypeDecl,
    ) -> Inclusion {
        require(own.params.len() == wanted.params.len(), || {
            format!("has {} parameters, but must have {}", own.params.len(), wanted.params.len())
        })?;
        require(self.equal_types(true, &own.params, &wanted.params), || {
            "has other constraints on its parameters".to_owned()
        })?;
        self.definition_includes(own, wanted)?;
        if let Some(manifest) = wanted.manifest {
            self.manifest_includes(path, own, wanted, manifest)?;
        }
        if wanted.is_eqtype
            && let Some(obstacle) = self.obstacle_to_equality(path, own)
        {
            return Err(Shortfall::new(format!("must be an `eqtype`, but it {obstacle}")));
        }
        let is_abstract = matches!(wanted.kind, TypeKind::Abstract) && wanted.manifest.is_none();
        require(
            !is_abstract
                || wanted.immediacy == Immediacy::Unknown
                || self.immediacy(own) >= wanted.immediacy,
            || "is not immediate".to_owned(),
        )?;
        let is_extensible =
            matches!(wanted.kind, TypeKind::Open) && wanted.manifest.is_none() && !wanted.private;
        if is_abstract || wanted.private || is_extensible {
            for (own, wanted) in own.variance.iter().zip(&wanted.variance) {
                // Whoever extends a type relies on its variance in both directions.
                require(
                    own.is_within(*wanted) && (!is_extensible || wanted.is_within(*own)),
                    || {
                        format!(
                            "has a parameter that is {}, but must be {}",
                            own.name(),
                            wanted.name()
                        )
                    },
                )?;
                require(own.injective || !wanted.injective || !is_abstract, || {
                    "has a parameter that is not injective".to_owned()
                })?;
            }
        }
        Ok(())
    }

    fn equal_under(&mut self, params: Params, own: &[Type], wanted: &[Type]) -> bool {
        own.len() == wanted.len()
            && self.equal_types(true, &[params.0, own].concat(), &[params.1, wanted].concat())
    }

    fn manifest_includes(
        &mut self,
        path: &Path,
        own: &TypeDecl,
        wanted: &TypeDecl,
        manifest: Type,
    ) -> Inclusion {
        let params: Params = (&own.params, &wanted.params);
        let itself = self.applied_to(path, &own.params);
        let mut candidate = Some(itself);
        while let Some(ty) = candidate {
            if self.equal_under(params, &[ty], &[manifest])
                || self.fits_private_row(params, ty, manifest)
            {
                return Ok(());
            }
            candidate = if wanted.is_abbreviation() { None } else { self.revealed(ty) };
        }
        let required = self.show(manifest);
        Err(Shortfall::new(match own.manifest.map(|ty| self.show(ty)) {
            Some(_) if !own.is_abbreviation() => format!("is private, but must be `{required}`"),
            Some(own) => format!("is `{own}`, but must be `{required}`"),
            None => format!("is a new type, but must be `{required}`"),
        }))
    }

    /// What an abbreviation stands for, even a private one.
    fn revealed(&mut self, ty: Type) -> Option<Type> {
        let Desc::Constr(path, args) = self.types.desc(ty).clone() else { return None };
        let decl = self.type_decl(&path)?;
        self.apply_generic(&decl, &args)
    }

    fn is_public_abbreviation(&mut self, ty: Type) -> bool {
        let Desc::Constr(path, _) = self.types.desc(ty).clone() else { return false };
        self.type_decl(&path).is_some_and(|decl| decl.is_abbreviation())
    }

    fn row_of(&self, ty: Type) -> Option<Row> {
        match self.types.desc(ty) {
            Desc::Variant(row) => Some(self.types.row(row)),
            _ => None,
        }
    }

    /// Whether `wanted` is a private row, and `own` lies between its bounds.
    fn fits_private_row(&mut self, params: Params, mut own: Type, wanted: Type) -> bool {
        let Some(bounds) = self.row_of(wanted).filter(|row| {
            matches!(self.types.desc(row.more), Desc::Constr(rest, _) if is_row_name(rest.name()))
        }) else {
            return false;
        };
        while self.is_public_abbreviation(own)
            && let Some(next) = self.revealed(own)
        {
            own = next;
        }
        let Some(row) = self.row_of(own) else { return false };
        let is_allowed =
            |(name, tag): &(_, Tag)| matches!(tag, Tag::Absent) || bounds.tag(*name).is_some();
        if bounds.closed && !(row.closed && row.tags.iter().all(is_allowed)) {
            return false;
        }
        // Where the bounds mention themselves, they mean the type that meets them.
        let knot = Some((self.types.repr(own), self.types.repr(wanted)));
        let mut equal = |own: &[Type], wanted: &[Type]| {
            self.equal_assuming(knot, true, &[params.0, own].concat(), &[params.1, wanted].concat())
        };
        bounds.tags.iter().all(|(name, bound)| {
            match (row.tag(*name).unwrap_or(&Tag::Absent), bound) {
                (Tag::Present(own), Tag::Present(wanted)) => {
                    equal(own.as_slice(), wanted.as_slice())
                }
                (Tag::Present(own), Tag::Possible(wanted)) => equal(own.as_slice(), &wanted.args),
                (Tag::Possible(own), Tag::Possible(wanted)) => {
                    own.constant == wanted.constant && equal(&own.args, &wanted.args)
                }
                (own, wanted) => matches!(own, Tag::Absent) && !matches!(wanted, Tag::Present(_)),
            }
        })
    }

    /// Compares the constructors or fields.
    pub(super) fn definition_includes(&mut self, own: &TypeDecl, wanted: &TypeDecl) -> Inclusion {
        let params: Params = (&own.params, &wanted.params);
        match (&own.kind, &wanted.kind) {
            (_, TypeKind::Abstract) => return Ok(()),
            (TypeKind::Open, TypeKind::Open) => {}
            (TypeKind::Record(own), TypeKind::Record(wanted)) => {
                self.same_fields(params, own, wanted)?
            }
            (TypeKind::Variant(own), TypeKind::Variant(wanted)) => {
                same_names("constructor", own, wanted, |it| &it.name)?;
                for (own, wanted) in own.iter().zip(wanted) {
                    self.same_constructor(params, own, wanted).map_err(|it| {
                        Shortfall::new(format!(
                            "has a constructor `{}` that {}",
                            own.name, it.problem
                        ))
                    })?;
                }
            }
            (TypeKind::Abstract, wanted) if own.manifest.is_some() => {
                return Err(Shortfall::new(format!(
                    "is an abbreviation, but must be {}",
                    kind_name(wanted)
                )));
            }
            (own, wanted) => {
                let (own, wanted) = (kind_name(own), kind_name(wanted));
                return Err(Shortfall::new(format!("is {own}, but must be {wanted}")));
            }
        }
        require(wanted.private || !own.private, || "is private".to_owned())?;
        // A link may give a mixin's record a type that its signature did not know to be `float`.
        require(
            own.has_only_floats == wanted.has_only_floats || self.modules.file.is_mortise,
            || {
                "is known to hold only floats on one side only, which OCaml stores differently"
                    .to_owned()
            },
        )?;
        require(own.unboxed == wanted.unboxed, || "is `[@@unboxed]` on one side only".to_owned())
    }

    fn same_fields(
        &mut self,
        params: Params,
        own: &[FieldDecl],
        wanted: &[FieldDecl],
    ) -> Inclusion {
        same_names("field", own, wanted, |it| &it.name)?;
        for (own, wanted) in own.iter().zip(wanted) {
            let name = own.name;
            require(own.mutable == wanted.mutable, || {
                format!("has a field `{name}` that is mutable on one side only")
            })?;
            if !self.equal_under(params, &[own.ty], &[wanted.ty]) {
                let [own, wanted] = self.show_all([own.ty, wanted.ty]);
                let problem =
                    format!("has a field `{name}` of type `{own}`, where `{wanted}` is required");
                return Err(Shortfall::new(problem));
            }
        }
        Ok(())
    }

    fn same_constructor(
        &mut self,
        params: Params,
        own: &ConstructorDecl,
        wanted: &ConstructorDecl,
    ) -> Inclusion {
        require(own.result.is_some() == wanted.result.is_some(), || {
            "states its result type on one side only".to_owned()
        })?;
        let params: Params = match own.result {
            Some(_) => (own.result.as_slice(), wanted.result.as_slice()),
            None => params,
        };
        require(self.equal_under(params, &[], &[]), || "has another result type".to_owned())?;
        match (&own.args, &wanted.args) {
            (ConstructorArgs::Record(own), ConstructorArgs::Record(wanted)) => {
                self.same_fields(params, own, wanted)?;
            }
            (ConstructorArgs::Tuple(_), ConstructorArgs::Tuple(_)) => {}
            _ => return Err(Shortfall::new("takes an inline record on one side only")),
        }
        let (own, wanted) = (own.args.types(), wanted.args.types());
        if self.equal_under(params, &own, &wanted) {
            return Ok(());
        }
        let (own, wanted) = (self.show_arguments(&own), self.show_arguments(&wanted));
        Err(Shortfall::new(format!("takes {own}, but must take {wanted}")))
    }

    fn show_arguments(&mut self, types: &[Type]) -> String {
        let shown: Vec<String> = types.iter().map(|&ty| format!("`{}`", self.show(ty))).collect();
        if shown.is_empty() { "no argument".to_owned() } else { shown.join(" and ") }
    }

    pub(crate) fn extension_includes(
        &mut self,
        own: &ExtensionDecl,
        wanted: &ExtensionDecl,
    ) -> Inclusion {
        let own_type = [self.applied_to(&own.type_path, &own.params)];
        let wanted_type = [self.applied_to(&wanted.type_path, &wanted.params)];
        require(self.equal_types(true, &own_type, &wanted_type), || {
            format!("extends `{}`, but must extend `{}`", own.type_path, wanted.type_path)
        })?;
        require(wanted.private || !own.private, || "is private".to_owned())?;
        self.same_constructor((&own.params, &wanted.params), &own.constructor, &wanted.constructor)
    }
}
