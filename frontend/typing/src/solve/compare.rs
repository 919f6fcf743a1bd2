//! Comparing type schemes: whether one is more general than another, and whether two are equal.

use mortise_source::Map;

use super::Pairs;
use super::rows::common_tags;
use crate::checker::Checker;
use crate::types::{Desc, GENERIC, Level, Row, Tag, Type};

/// Deeper than any definition.
const INNERMOST: Level = GENERIC - 1;

impl Checker {
    /// Whether a value of the scheme `own` has the scheme `wanted`. Weak variables may be decided.
    pub fn more_general(&mut self, own: Type, wanted: Type) -> bool {
        let variables = self.generics(wanted);
        let mut rigid = self.instantiation_at(INNERMOST).rigid();
        let (variables, wanted) = (rigid.copy_all(&variables), rigid.copy(wanted));
        let own = self.instantiation_at(INNERMOST).copy(own);
        self.unify(own, wanted).is_ok()
            && self.stayed_general(&variables, INNERMOST - 1)
            && self.keeps_linearity(own, wanted)
    }

    /// Whether the types are equal in pairs; with `rename`, up to one renaming of variables.
    pub fn equal_types(&mut self, rename: bool, left: &[Type], right: &[Type]) -> bool {
        self.equal_assuming(None, rename, left, right)
    }

    /// The same, where the two nodes of `assumed` count as equal.
    pub(crate) fn equal_assuming(
        &mut self,
        assumed: Option<(Type, Type)>,
        rename: bool,
        left: &[Type],
        right: &[Type],
    ) -> bool {
        let (pairs, forward, backward) = Default::default();
        Equality { checker: self, assumed, rename, pairs, forward, backward }.all(left, right)
    }
}

struct Equality<'a> {
    checker: &'a mut Checker,
    assumed: Option<(Type, Type)>,
    rename: bool,
    pairs: Pairs,
    forward: Map<Type, Type>,
    backward: Map<Type, Type>,
}

impl Equality<'_> {
    fn all(&mut self, left: &[Type], right: &[Type]) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(&a, &b)| self.equal(a, b))
    }

    fn correspond(&mut self, left: Type, right: Type) -> bool {
        *self.forward.entry(left).or_insert(right) == right
            && *self.backward.entry(right).or_insert(left) == left
    }

    fn equal(&mut self, left: Type, right: Type) -> bool {
        let is_ground =
            self.checker.types.level(left) != GENERIC && !self.checker.types.is_var(left);
        if (is_ground || !self.rename) && self.checker.coincide(left, right) {
            return true;
        }
        let left = self.pairs.expanded(self.checker, left, Checker::expand_head);
        let right = self.pairs.expanded(self.checker, right, Checker::expand_head);
        if self.assumed == Some((left, right)) || !self.pairs.is_new(left, right) {
            return true;
        }
        let types = &self.checker.types;
        let (desc, other) = (types.desc(left).clone(), types.desc(right).clone());
        match (&desc, &other) {
            (Desc::Var(_), Desc::Var(_)) if !self.rename => left == right,
            (Desc::Var(_), Desc::Var(_)) | (Desc::Univar(_), Desc::Univar(_)) => {
                self.correspond(left, right)
            }
            (&Desc::Poly(body, _), &Desc::Poly(other, _)) => self.equal(body, other),
            (Desc::Variant(row), Desc::Variant(other)) => {
                self.equal_rows(&types.row(row), &types.row(other))
            }
            (Desc::Arrow(arrow), Desc::Arrow(other)) if arrow.linear != other.linear => false,
            _ if self.checker.same_head(&desc, &other) => {
                self.checker.paired_parts(left, right).all(|(a, b)| self.equal(a, b))
            }
            (Desc::Package(package), Desc::Package(other)) => {
                self.checker.equal_packages(package, other)
            }
            _ => false,
        }
    }

    /// `t & t` is `t`.
    fn equal_conjunctions(&mut self, left: &[Type], right: &[Type]) -> bool {
        match (left.first(), right.first()) {
            (Some(&first), Some(&other)) if left.len() != right.len() => {
                left.iter().all(|&ty| self.equal(ty, other))
                    && right.iter().all(|&ty| self.equal(first, ty))
            }
            _ => self.all(left, right),
        }
    }

    fn equal_rows(&mut self, left: &Row, right: &Row) -> bool {
        // The rest of a private row can be an abbreviation, for a row with further tags.
        let (left, right) = (&self.checker.completed_row(left), &self.checker.completed_row(right));
        let names = |row: &Row| -> Vec<_> {
            row.tags
                .iter()
                .filter(|(_, tag)| !matches!(tag, Tag::Absent))
                .map(|(name, _)| *name)
                .collect()
        };
        left.closed == right.closed
            && names(left) == names(right)
            && (left.is_static() && right.is_static() || self.equal(left.more, right.more))
            && common_tags(left, right).all(|(_, left, right)| match (left, right) {
                (Tag::Present(a), Tag::Present(b)) => self.all(a.as_slice(), b.as_slice()),
                (Tag::Possible(a), Tag::Possible(b)) => {
                    a.constant == b.constant && self.equal_conjunctions(&a.args, &b.args)
                }
                (Tag::Absent, Tag::Absent) => true,
                _ => false,
            })
    }
}

impl Checker {
    /// `row`, or the row that has been substituted for its private rest.
    pub(crate) fn completed_row(&mut self, row: &Row) -> Row {
        let rest = self.expand_head(row.more);
        match self.types.row_of(rest) {
            Some(whole) => self.completed_row(&whole),
            None => Row { more: rest, ..row.clone() },
        }
    }
}
