//! Unification of polymorphic variant types, after Garrigue's *Programming with polymorphic variants*.
//!
//! A row's variable belongs to one `Variant` node, so two rows that have been unified become one
//! node. A static or rigid row is never changed: the other is made to agree with it.

use std::rc::Rc;

use mortise_source::{Map, Set, Symbol, tag_hash};

use super::unify::Unifier;
use super::{Mismatch, Outcome};
use crate::checker::Checker;
use crate::types::{Desc, Level, Possible, Row, Tag, Type};

/// The tags of `row` that `other` does not mention.
pub(super) fn tags_only_in(row: &Row, other: &Row) -> Vec<(Symbol, Tag)> {
    row.tags.iter().filter(|(name, _)| other.tag(*name).is_none()).cloned().collect()
}

pub(super) fn common_tags<'a>(
    row: &'a Row,
    other: &'a Row,
) -> impl Iterator<Item = (Symbol, &'a Tag, &'a Tag)> {
    row.tags.iter().filter_map(|(name, tag)| Some((*name, tag, other.tag(*name)?)))
}

/// Which of the two rows are rigid, and the level of the row that they become.
#[derive(Clone, Copy)]
struct Sides {
    rigid: (bool, bool),
    level: Level,
}

/// The tags met so far by their hashes, and the pairs that share one.
#[derive(Default)]
pub(crate) struct TagHashes {
    first: Map<i32, Symbol>,
    colliding: Set<(Symbol, Symbol)>,
}

impl Checker {
    pub(crate) fn note_tag(&mut self, name: Symbol) {
        let hashes = &mut self.inference.tag_hashes;
        let first = *hashes.first.entry(tag_hash(&name)).or_insert(name);
        hashes.colliding.extend((first != name).then_some((first, name)));
    }

    /// Checks that the tags of one type, which have been noted, differ at run time.
    pub(crate) fn distinct_tags(&self, tags: impl Iterator<Item = Symbol> + Clone) -> Outcome {
        let has = |name| tags.clone().any(|tag| tag == name);
        let pair =
            self.inference.tag_hashes.colliding.iter().find(|pair| has(pair.0) && has(pair.1));
        pair.map_or(Ok(()), |pair| Err(Mismatch::SameHash(pair.0, pair.1)))
    }
}

impl Unifier<'_> {
    pub fn unify_rows(&mut self, left: Type, right: Type) -> Outcome {
        let types = &self.checker.types;
        let (Some(row), Some(other)) = (types.row_of(left), types.row_of(right)) else {
            return Err(Mismatch::Clash(left, right));
        };
        let rigid = (types.is_rigid(&row), types.is_rigid(&other));
        let flexible = (!rigid.0 && !row.is_static(), !rigid.1 && !other.is_static());
        let level = match flexible {
            (true, false) => types.level(left),
            (false, true) => types.level(right),
            _ => types.level(left).min(types.level(right)),
        };
        let sides = Sides { rigid, level };
        self.exclude_foreign_tags(&row, rigid.0, &other, rigid.1)?;
        self.exclude_foreign_tags(&other, rigid.1, &row, rigid.0)?;
        let is_absent = |tag: &Tag| matches!(tag, Tag::Absent);
        let is_disjoint = common_tags(&row, &other).all(|(_, a, b)| is_absent(a) || is_absent(b));
        let would_close =
            (rigid.0 && other.closed && !row.closed) || (rigid.1 && row.closed && !other.closed);
        if would_close
            || (row.closed
                && other.closed
                && is_disjoint
                && !row.tags.is_empty()
                && !other.tags.is_empty())
        {
            return Err(Mismatch::Clash(left, right));
        }
        let saved = (self.checker.types.desc(left).clone(), self.checker.types.desc(right).clone());
        match flexible {
            (true, true) => self.merge(left, right, (&row, &other), level)?,
            (true, false) => self.absorb(left, right, level)?,
            (false, true) => self.absorb(right, left, level)?,
            (false, false) if rigid.0 && rigid.1 => self.unify(row.more, other.more)?,
            (false, false) if row.is_static() && other.is_static() => {}
            (false, false) => return Err(Mismatch::Clash(left, right)),
        }
        let outcome = common_tags(&row, &other)
            .try_for_each(|(name, a, b)| self.unify_tags(name, a, b, sides));
        if outcome.is_err() {
            // The error should show the two types as they were.
            self.checker.types.unlink(left, saved.0);
            self.checker.types.unlink(right, saved.1);
        }
        outcome
    }

    /// Rules out the tags of `row` that `other` lacks and cannot gain.
    fn exclude_foreign_tags(
        &mut self,
        row: &Row,
        is_rigid: bool,
        other: &Row,
        other_is_rigid: bool,
    ) -> Outcome {
        if !other.closed && !other_is_rigid {
            return Ok(());
        }
        for (name, tag) in tags_only_in(row, other) {
            match tag {
                Tag::Absent => {}
                Tag::Possible(possible) if other.closed && !possible.matched && !is_rigid => {
                    self.checker.types.set_tag(possible.cell, Tag::Absent);
                }
                _ => return Err(Mismatch::ForbiddenTag(name)),
            }
        }
        Ok(())
    }

    /// Makes a flexible row stand for one that cannot change.
    fn absorb(&mut self, flexible: Type, settled: Type, level: Level) -> Outcome {
        self.checker.lower(settled, level)?;
        self.checker.types.link(flexible, settled);
        Ok(())
    }

    /// Makes both nodes one row with the tags of each. The common tags are still the right one's.
    fn merge(
        &mut self,
        left: Type,
        right: Type,
        (row, other): (&Row, &Row),
        level: Level,
    ) -> Outcome {
        self.checker.lower(left, level)?;
        self.checker.lower(right, level)?;
        let mut tags = tags_only_in(row, other);
        tags.extend(other.tags.iter().cloned());
        tags.sort_by_key(|(name, _)| *name);
        self.checker.distinct_tags(tags.iter().map(|tag| tag.0))?;
        let merged =
            Row { tags, more: other.more, closed: row.closed || other.closed, fixed: false };
        let types = &mut self.checker.types;
        types.set_desc(right, Desc::Variant(Rc::new(merged)));
        types.link(left, right);
        Ok(())
    }

    fn unify_tags(&mut self, name: Symbol, left: &Tag, right: &Tag, sides: Sides) -> Outcome {
        let types = &self.checker.types;
        match (types.tag(left).clone(), types.tag(right).clone()) {
            (Tag::Present(None), Tag::Present(None)) | (Tag::Absent, Tag::Absent) => Ok(()),
            (Tag::Present(Some(left)), Tag::Present(Some(right))) => self.unify(left, right),
            (Tag::Present(_), Tag::Present(_)) => Err(Mismatch::TagArity(name)),
            (Tag::Possible(left), Tag::Possible(right)) => {
                self.unify_possible(name, &left, &right, sides)
            }
            (Tag::Possible(possible), decided) if !sides.rigid.0 => {
                self.decide(name, &possible, decided)
            }
            (decided, Tag::Possible(possible)) if !sides.rigid.1 => {
                self.decide(name, &possible, decided)
            }
            _ => Err(Mismatch::ForbiddenTag(name)),
        }
    }

    fn decide(&mut self, name: Symbol, possible: &Possible, decided: Tag) -> Outcome {
        let arg = match decided {
            Tag::Absent if possible.matched => return Err(Mismatch::ForbiddenTag(name)),
            Tag::Present(None) if !possible.args.is_empty() => {
                return Err(Mismatch::TagArity(name));
            }
            Tag::Present(Some(_)) if possible.constant => return Err(Mismatch::TagArity(name)),
            Tag::Present(arg) => arg,
            _ => None,
        };
        self.checker.types.set_tag(possible.cell, decided);
        arg.map_or(Ok(()), |arg| possible.args.iter().try_for_each(|&own| self.unify(own, arg)))
    }

    fn unify_possible(
        &mut self,
        name: Symbol,
        left: &Possible,
        right: &Possible,
        sides: Sides,
    ) -> Outcome {
        if left.cell == right.cell {
            return Ok(());
        }
        let mut args: Vec<Type> = left.args.to_vec();
        let types = &self.checker.types;
        args.extend(
            right.args.iter().filter(|&&arg| !left.args.iter().any(|&own| types.same(own, arg))),
        );
        let (constant, matched) = (left.constant || right.constant, left.matched || right.matched);
        let is_rigid = sides.rigid.0 || sides.rigid.1;
        if (matched || is_rigid)
            && constant
            && !args.is_empty()
            && (matched || left.constant != right.constant)
        {
            return Err(Mismatch::TagArity(name));
        }
        let kept = if matched { args.len().min(1) } else { args.len() };
        let types = &mut self.checker.types;
        let merged = match sides.rigid {
            (true, _) => Tag::Possible(left.clone()),
            (_, true) => Tag::Possible(right.clone()),
            _ => types.possible(constant, args[..kept].into(), matched),
        };
        for (possible, is_rigid) in [(left, sides.rigid.0), (right, sides.rigid.1)] {
            if !is_rigid {
                types.set_tag(possible.cell, merged.clone());
            }
        }
        if is_rigid && left.args.len() == right.args.len() {
            self.unify_all(&left.args, &right.args)
        } else if matched || is_rigid {
            args.iter().skip(1).try_for_each(|&arg| self.unify(args[0], arg))
        } else {
            args.iter().try_for_each(|&arg| self.checker.lower(arg, sides.level))
        }
    }
}
