//! Coercions, `(e : from :> to)` and `(e :> to)`.

use std::rc::Rc;

use super::rows::{common_tags, tags_only_in};
use super::{Mismatch, Outcome, Pairs};
use crate::builtin::Builtin;
use crate::checker::Checker;
use crate::types::{Arrow, Desc, Row, Tag, Type, Types};

/// How many nested abbreviations `(e :> t)` looks through, as in OCaml.
const ENLARGED_ABBREVIATIONS: u32 = 2;

impl Checker {
    /// Checks that `from` is a subtype of `to`. Parts with no subtyping of their own are unified.
    pub(crate) fn subtype(&mut self, from: Type, to: Type) -> Outcome {
        let mut subtyping =
            Subtyping { checker: self, pairs: Pairs::default(), equal: Vec::new(), in_data: false };
        subtyping.relate(from, to)?;
        subtyping.equal.into_iter().try_for_each(|(left, right)| self.unify(left, right))
    }

    /// `(e :> to)`, where `e` has the type `from`.
    pub(crate) fn coerce(&mut self, from: Type, to: Type) -> Outcome {
        let general = self.enlarged(
            to,
            Enlarging { covariant: true, abbreviations: ENLARGED_ABBREVIATIONS },
            &mut Vec::new(),
        );
        if !self.is_ground(from) || !self.is_ground(to) {
            return self.unify(from, general);
        }
        self.atomically(|checker| checker.unify(from, general)).or_else(|_| self.subtype(from, to))
    }

    fn is_ground(&self, ty: Type) -> bool {
        let (mut ground, mut unused) = (true, Vec::new());
        self.types.walk(&[ty], |ty| {
            unused.extend(self.types.row_of(ty).filter(Row::is_static).map(|row| row.more));
            ground &= !self.types.is_var(ty) || unused.contains(&ty);
            ground
        });
        ground
    }

    /// A type whose instances are all subtypes of `ty`, or supertypes in a contravariant place.
    fn enlarged(&mut self, ty: Type, at: Enlarging, around: &mut Vec<Type>) -> Type {
        let ty = self.types.repr(ty);
        if around.contains(&ty) {
            return ty;
        }
        around.push(ty);
        let enlarged = self.enlarged_head(ty, at, around);
        around.pop();
        enlarged
    }

    fn enlarged_head(&mut self, ty: Type, at: Enlarging, around: &mut Vec<Type>) -> Type {
        let opposite = Enlarging { covariant: !at.covariant, ..at };
        let desc = match self.types.desc(ty).clone() {
            Desc::Arrow(arrow) => {
                let param = self.enlarged(arrow.param, opposite, around);
                Desc::Arrow(Arrow {
                    param,
                    result: self.enlarged(arrow.result, at, around),
                    ..arrow
                })
            }
            desc @ Desc::Tuple(_) => {
                Types::map_parts(self, super::types_of, &desc, |checker, part| {
                    checker.enlarged(part, at, around)
                })
            }
            Desc::Constr(path, args) => {
                let expansion = self.expand_head(ty);
                if at.abbreviations > 0 && expansion != ty {
                    let is_variant = matches!(self.types.desc(expansion), Desc::Variant(_));
                    let abbreviations = at.abbreviations - u32::from(is_variant);
                    return self.enlarged(expansion, Enlarging { abbreviations, ..at }, around);
                }
                let Some(decl) = self.type_decl(&path) else { return ty };
                let argument = |(&arg, variance): (&Type, &crate::decl::Variance)| match (
                    variance.positive,
                    variance.negative,
                ) {
                    (true, true) => arg,
                    (true, false) => self.enlarged(arg, at, around),
                    (false, true) => self.enlarged(arg, opposite, around),
                    (false, false) => self.new_var(),
                };
                Desc::Constr(path, args.iter().zip(&decl.variance).map(argument).collect())
            }
            Desc::Variant(row) if self.types.row(&row).is_static() => {
                let mut tags = Vec::new();
                for (name, tag) in self.types.row(&row).tags {
                    let Tag::Present(arg) = tag else { continue };
                    let arg = arg.map(|arg| self.enlarged(arg, at, around));
                    let tag = match at.covariant {
                        true => self.types.possible(arg.is_none(), arg.as_slice().into(), false),
                        false => Tag::Present(arg),
                    };
                    tags.push((name, tag));
                }
                Desc::Variant(Rc::new(Row {
                    tags,
                    more: self.new_var(),
                    closed: at.covariant,
                    fixed: false,
                }))
            }
            _ => return ty,
        };
        self.new_type(desc)
    }
}

#[derive(Clone, Copy)]
struct Enlarging {
    covariant: bool,
    abbreviations: u32,
}

struct Subtyping<'a> {
    checker: &'a mut Checker,
    pairs: Pairs,
    /// Unified at the end, so that the order of traversal does not matter.
    equal: Vec<(Type, Type)>,
    /// Set inside a type other than a tuple, a function, a list or an option: only those are rebuilt
    /// around a package that is coerced.
    in_data: bool,
}

impl Subtyping<'_> {
    fn relate(&mut self, from: Type, to: Type) -> Outcome {
        let outer = self.in_data;
        let outcome = self.relate_heads(from, to);
        self.in_data = outer;
        outcome
    }

    fn relate_heads(&mut self, from: Type, to: Type) -> Outcome {
        if self.checker.coincide(from, to) {
            return Ok(());
        }
        let from = self.pairs.expanded(self.checker, from, Checker::expand_head);
        let to = self.pairs.expanded(self.checker, to, Checker::expand_head);
        if !self.pairs.is_new(from, to) {
            return Ok(());
        }
        let types = &self.checker.types;
        let (desc, other) = (types.desc(from).clone(), types.desc(to).clone());
        let same_head = self.checker.same_head(&desc, &other);
        match (&desc, &other) {
            (Desc::Var(_), _) | (_, Desc::Var(_)) => self.equal.push((from, to)),
            (Desc::Arrow(own), Desc::Arrow(wanted))
                if same_head && (own.linear || !wanted.linear) =>
            {
                self.relate(wanted.param, own.param)?;
                self.relate(own.result, wanted.result)?;
            }
            (Desc::Arrow(_), Desc::Arrow(_)) => return Err(Mismatch::Clash(from, to)),
            (Desc::Tuple(_), Desc::Tuple(_)) if same_head => {
                self.checker
                    .paired_parts(from, to)
                    .try_for_each(|(from, to)| self.relate(from, to))?;
            }
            (Desc::Constr(path, args), Desc::Constr(_, wanted)) if same_head => {
                self.in_data |=
                    !matches!(Builtin::of_path(path), Some(Builtin::List | Builtin::Option));
                let variances = self.checker.type_decl(path).map(|decl| decl.variance.clone());
                for ((&from, &to), variance) in
                    args.iter().zip(wanted.iter()).zip(variances.unwrap_or_default())
                {
                    match (variance.positive, variance.negative) {
                        (true, true) => self.equal.push((from, to)),
                        (true, false) => self.relate(from, to)?,
                        (false, true) => self.relate(to, from)?,
                        (false, false) => {}
                    }
                }
            }
            (Desc::Variant(row), Desc::Variant(wanted)) => {
                self.in_data = true;
                let (row, wanted) = (self.checker.types.row(row), self.checker.types.row(wanted));
                match included_arguments(&row, &wanted) {
                    Some(args) => {
                        args.into_iter().try_for_each(|(from, to)| self.relate(from, to))?
                    }
                    None => self.equal.push((from, to)),
                }
            }
            (Desc::Package(own), Desc::Package(wanted))
                if !same_head && self.checker.package_includes(own, wanted) =>
            {
                if self.in_data {
                    self.checker.loosen(own);
                }
            }
            _ => match self.checker.unfold_private(from) {
                Some(revealed) => self.relate(revealed, to)?,
                None => self.equal.push((from, to)),
            },
        }
        Ok(())
    }
}

/// If `wanted` surely has every tag that `row` may have, the arguments of those tags in pairs.
fn included_arguments(row: &Row, wanted: &Row) -> Option<Vec<(Type, Type)>> {
    if !row.closed || tags_only_in(row, wanted).iter().any(|(_, tag)| !matches!(tag, Tag::Absent)) {
        return None;
    }
    let mut args = Vec::new();
    for (_, own, wanted) in common_tags(row, wanted) {
        match (own, wanted) {
            (Tag::Absent, _) | (Tag::Present(None), Tag::Present(None)) => {}
            (Tag::Possible(own), Tag::Present(None)) if own.constant => {}
            (Tag::Present(Some(own)), Tag::Present(Some(wanted))) => args.push((*own, *wanted)),
            (Tag::Possible(own), Tag::Present(Some(wanted))) if !own.constant => {
                args.push((*own.args.first()?, *wanted))
            }
            _ => return None,
        }
    }
    Some(args)
}
