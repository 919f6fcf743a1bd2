//! Infers how a type depends on its parameters, and checks that against `+`, `-` and `!`.
//!
//! A group starts from "does not occur" and is recomputed until nothing changes. Where the
//! definition does not tell all (an abstract, private, extensible or indexed type), the variance
//! is the stated one.

use std::rc::Rc;

use mortise_source::{Map, Set, Span};
use mortise_syntax::ast;

use crate::Result;
use crate::checker::Checker;
use crate::decl::{ConstructorArgs, ConstructorDecl, FieldDecl, TypeDecl, TypeKind, Variance};
use crate::modules::type_error;
use crate::path::Ident;
use crate::types::{Desc, Type};

const CONTRAVARIANT: Variance =
    Variance { positive: false, negative: true, weak: true, injective: true };

/// How each node occurs in some types.
type Occurrences = Map<Type, Variance>;

impl Variance {
    pub(crate) fn occurs(self) -> bool {
        self.positive || self.negative
    }

    fn union(self, other: Variance) -> Variance {
        Variance {
            positive: self.positive || other.positive,
            negative: self.negative || other.negative,
            weak: self.weak || other.weak,
            injective: self.injective || other.injective,
        }
    }

    /// The variance of an `inner` position that stands in this one.
    fn compose(self, inner: Variance) -> Variance {
        // Equal types have equal arguments, even for a parameter that is not used.
        if self == Variance::INVARIANT && inner.injective {
            return self;
        }
        Variance {
            positive: (self.positive && inner.positive) || (self.negative && inner.negative),
            negative: (self.positive && inner.negative) || (self.negative && inner.positive),
            weak: (self.weak && inner.occurs()) || (self.occurs() && inner.weak),
            injective: self.injective && inner.injective,
        }
    }

    /// Whether a type with this variance can be given the `promised` one.
    pub(super) fn is_within(self, promised: Variance) -> bool {
        (promised.positive || !self.positive) && (promised.negative || !self.negative)
    }

    pub(super) fn name(self) -> &'static str {
        match (self.positive, self.negative) {
            (true, true) => "invariant",
            (true, false) => "covariant",
            (false, true) => "contravariant",
            (false, false) => "unused",
        }
    }
}

pub(super) fn stated_variance(parameter: &ast::TypeParameter) -> Variance {
    let variance = match parameter.variance {
        ast::Variance::Unstated => Variance::UNKNOWN,
        ast::Variance::Covariant => Variance::COVARIANT,
        ast::Variance::Contravariant => CONTRAVARIANT,
    };
    Variance { injective: parameter.injective, ..variance }
}

fn field_positions(fields: &[FieldDecl]) -> Vec<(Type, Variance)> {
    let variance =
        |it: &FieldDecl| if it.mutable { Variance::INVARIANT } else { Variance::COVARIANT };
    fields.iter().map(|field| (field.ty, variance(field))).collect()
}

fn argument_positions(constructor: &ConstructorDecl) -> Vec<(Type, Variance)> {
    match &constructor.args {
        ConstructorArgs::Record(fields) => field_positions(fields),
        ConstructorArgs::Tuple(types) => covariant(types),
    }
}

fn covariant(types: &[Type]) -> Vec<(Type, Variance)> {
    types.iter().map(|&ty| (ty, Variance::COVARIANT)).collect()
}

/// The parts of a definition in which its parameters are in scope.
fn body_positions(decl: &TypeDecl) -> Vec<(Type, Variance)> {
    let mut positions = covariant(decl.manifest.as_slice());
    if let TypeKind::Record(fields) = &decl.kind {
        positions.extend(field_positions(fields));
    }
    let ordinary = decl.constructors().iter().filter(|it| it.result.is_none());
    positions.extend(ordinary.flat_map(argument_positions));
    positions
}

impl Checker {
    fn occurrences(&mut self, mut pending: Vec<(Type, Variance)>) -> Occurrences {
        let mut found = Occurrences::default();
        while let Some((ty, variance)) = pending.pop() {
            let known = found.entry(self.types.repr(ty)).or_default();
            if known.union(variance) == *known {
                continue;
            }
            *known = known.union(variance);
            let positions: Vec<Variance> = match self.types.desc(ty).clone() {
                Desc::Arrow(_) => vec![CONTRAVARIANT],
                Desc::Package(package) => vec![Variance::INVARIANT; package.constraints.len()],
                Desc::Constr(path, args) if !args.is_empty() => (self.type_decl(&path))
                    .map_or_else(|| vec![Variance::UNKNOWN; args.len()], |it| it.variance.clone()),
                // A tag that may be absent does not fix the type of its argument.
                Desc::Variant(_)
                    if self.types.row_of(ty).is_some_and(|row| row.closed && !row.is_static()) =>
                {
                    let argument = Variance { injective: false, ..Variance::COVARIANT };
                    vec![argument; self.types.parts(ty).len() - 1]
                }
                _ => Vec::new(),
            };
            let positions = positions.into_iter().chain(std::iter::repeat(Variance::COVARIANT));
            let parts = self.types.parts(ty).into_iter().zip(positions);
            pending.extend(parts.map(|(part, position)| (part, variance.compose(position))));
        }
        found
    }

    fn variance_in(&self, found: &Occurrences, ty: Type) -> Variance {
        found.get(&self.types.repr(ty)).copied().unwrap_or_default()
    }

    /// Sets the variance of each of `decls`, and declares them as `idents`.
    pub(super) fn infer_variance(
        &mut self,
        all: &[ast::TypeDeclaration],
        idents: &[Ident],
        decls: &mut [TypeDecl],
    ) {
        decls.iter_mut().for_each(|decl| decl.variance.fill(Variance::default()));
        self.redeclare_types(idents, decls);
        let mut group: Vec<_> = all.iter().zip(idents).zip(decls.iter_mut()).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            // Going back and forth settles a chain of types in either direction at once.
            group.reverse();
            for ((syntax, ident), decl) in &mut group {
                let variance = self.next_variance(&syntax.parameters, decl);
                if variance != decl.variance {
                    decl.variance = variance;
                    self.declarations.types.insert(**ident, Rc::new(decl.clone()));
                    changed = true;
                }
            }
        }
    }

    fn next_variance(
        &mut self,
        parameters: &[ast::TypeParameter],
        decl: &TypeDecl,
    ) -> Vec<Variance> {
        if parameters.is_empty() {
            return Vec::new();
        }
        let found = self.occurrences(body_positions(decl));
        let is_nominal = !matches!(decl.kind, TypeKind::Abstract);
        let is_indexed = decl.constructors().iter().any(|it| it.result.is_some());
        let is_undefined =
            decl.manifest.is_none() && matches!(decl.kind, TypeKind::Abstract | TypeKind::Open);
        let is_stated =
            is_undefined || is_indexed || decl.private || !self.has_plain_parameters(decl);
        let next = |((parameter, &param), &known): ((&ast::TypeParameter, &Type), &Variance)| {
            let mut variance = known;
            if self.types.is_var(param) {
                variance = variance.union(self.variance_in(&found, param));
            } else {
                variance.injective = self.variance_in(&found, param).injective;
            }
            if is_stated {
                variance = variance.union(stated_variance(parameter));
            }
            Variance { injective: variance.injective || is_nominal, ..variance }
        };
        parameters.iter().zip(&decl.params).zip(&decl.variance).map(next).collect()
    }

    pub(super) fn check_variance(
        &mut self,
        parameters: &[ast::TypeParameter],
        decl: &TypeDecl,
    ) -> Result<()> {
        for (parameter, &actual) in parameters.iter().zip(&decl.variance) {
            let stated = stated_variance(parameter);
            if !actual.is_within(stated) {
                let (stated, actual) = (stated.name(), actual.name());
                let message = format!("this parameter is declared {stated}, but it is {actual}");
                return Err(type_error(parameter.span, message));
            }
            if stated.injective && !actual.injective {
                let message = "this parameter is declared injective, but the type does not fix it";
                return Err(type_error(parameter.span, message));
            }
        }
        let stated: Vec<Variance> = parameters.iter().map(stated_variance).collect();

        if !self.has_plain_parameters(decl) {
            self.check_indices(&decl.params, &stated, body_positions(decl), decl.span)?;
        }
        decl.constructors().iter().try_for_each(|it| self.check_constructor_variance(it, &stated))
    }

    /// Checks a GADT constructor against the variance that is stated for its type.
    pub(super) fn check_constructor_variance(
        &mut self,
        constructor: &ConstructorDecl,
        stated: &[Variance],
    ) -> Result<()> {
        let Some(result) = constructor.result else { return Ok(()) };
        let indices = self.types.parts(result);
        for (at, (&index, variance)) in indices.iter().zip(stated).enumerate() {
            let others = [&indices[..at], &indices[at + 1..]].concat();
            let is_free = self.types.is_var(index)
                && !self.types.variables(&others).contains(&self.types.repr(index));
            if !is_free && !Variance::UNKNOWN.is_within(*variance) {
                let (name, variance) = (constructor.name, variance.name());
                let message =
                    format!("`{name}` constrains a parameter, so that cannot be {variance}");
                return Err(type_error(constructor.span, message));
            }
        }
        self.check_indices(&indices, stated, argument_positions(constructor), constructor.span)
    }

    /// The variables under `roots`, except in parts that the indices fix as a whole.
    fn exposed_variables(
        &mut self,
        mut roots: Vec<Type>,
        inside: &Occurrences,
        outside: &Occurrences,
    ) -> Set<Type> {
        let mut seen = Set::default();
        while let Some(ty) = roots.pop() {
            let (ty, actual) = (self.types.repr(ty), self.variance_in(inside, ty));
            let mut fixed = outside
                .iter()
                .filter(|(_, promised)| promised.injective && actual.is_within(**promised));
            if seen.insert(ty) && !fixed.any(|(&index, _)| self.equal_types(false, &[ty], &[index]))
            {
                self.types.push_parts(ty, &mut roots);
            }
        }
        seen.retain(|&ty| self.types.is_var(ty));
        seen
    }

    /// Each variable that `body` shares with `indices` must follow from them, at its variance.
    fn check_indices(
        &mut self,
        indices: &[Type],
        stated: &[Variance],
        body: Vec<(Type, Variance)>,
        span: Span,
    ) -> Result<()> {
        let stated = stated.iter().map(|&it| Variance { injective: true, ..it });
        let outside = self.occurrences(indices.iter().copied().zip(stated).collect());
        let roots: Vec<Type> = body.iter().map(|&(ty, _)| ty).collect();
        let inside = self.occurrences(body);
        let exposed = self.exposed_variables(roots, &inside, &outside);
        for variable in self.types.variables(indices).into_iter().filter(|it| exposed.contains(it))
        {
            let promised = self.variance_in(&outside, variable);
            let actual = self.variance_in(&inside, variable);
            let problem = if actual.occurs() && !promised.injective {
                "cannot be deduced from the type's parameters".to_owned()
            } else if !actual.is_within(promised) {
                format!("is {} here, but {} as a parameter", actual.name(), promised.name())
            } else {
                continue;
            };
            let variable = self.show(variable);
            return Err(type_error(span, format!("the type variable `{variable}` {problem}")));
        }
        Ok(())
    }
}
