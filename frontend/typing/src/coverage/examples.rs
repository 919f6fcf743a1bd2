//! Whether some value of a type has a given shape.
//!
//! The shape is checked like a pattern, and fails where a GADT constructor cannot have the type
//! that is expected of it. As in OCaml, a wildcard is looked into only on request, and not deeply.

use std::rc::Rc;

use super::shape::{FamilyKind, Head, Shape};
use crate::checker::Checker;
use crate::decl::{Constructor, Field, TypeKind};
use crate::types::{Desc, Tag, Type};

/// How many levels below a wildcard are searched.
const SPLITS: u32 = 5;

/// A part of the example, its type, and the splits that are left for it.
type Goal<'a> = (&'a Shape, Type, u32);

impl Checker {
    pub(super) fn is_inhabited(
        &mut self,
        example: &Shape,
        ty: Type,
        split_wildcards: bool,
    ) -> bool {
        let splits = if split_wildcards { SPLITS } else { 0 };
        self.tentatively(|checker| {
            let ty = checker.instance(ty);
            checker.satisfies(vec![(example, ty, splits)])
        })
    }

    fn satisfies(&mut self, mut goals: Vec<Goal>) -> bool {
        while let Some((shape, ty, splits)) = goals.pop() {
            let ty = self.expand_head(ty);
            if let Shape::Node(head, parts) = shape {
                let Some(types) = self.part_types(head, ty) else { return false };
                // A lazy value of an empty type exists: it never finishes.
                let splits = if matches!(head, Head::Lazy) { 0 } else { splits };
                goals.extend(parts.iter().zip(types).rev().map(|(part, ty)| (part, ty, splits)));
                continue;
            }
            let wildcards =
                |types: Vec<Type>| types.into_iter().rev().map(|ty| (&Shape::Any, ty, splits - 1));
            if splits == 0 {
                continue;
            }
            let Some(choices) = self.worth_splitting(ty) else {
                goals.extend(wildcards(self.product_parts(ty)));
                continue;
            };
            return choices.iter().any(|constructor| {
                self.tentatively(|checker| {
                    checker.assume_constructor(constructor, ty).is_some_and(|types| {
                        // Below a choice the search would branch again at every level.
                        let parts = wildcards(if choices.len() == 1 { types } else { Vec::new() });
                        checker.satisfies(goals.iter().copied().chain(parts).collect())
                    })
                })
            });
        }
        true
    }

    /// The constructors of a variant type that may turn out to be empty.
    fn worth_splitting(&mut self, ty: Type) -> Option<Vec<Rc<Constructor>>> {
        let Desc::Constr(path, _) = self.types.desc(ty).clone() else { return None };
        let TypeKind::Variant(all) = &self.type_decl(&path)?.kind else { return None };
        let may_be_empty = all.len() == 1 || all.iter().all(|it| it.result.is_some());
        may_be_empty.then(|| self.constructors_of(&path))
    }

    /// The types in a tuple or record, and none for any other type.
    fn product_parts(&mut self, ty: Type) -> Vec<Type> {
        match self.types.desc(ty).clone() {
            Desc::Tuple(parts) => parts.to_vec(),
            Desc::Constr(type_path, _) => match self.type_decl(&type_path) {
                Some(decl) if matches!(decl.kind, TypeKind::Record(_)) => {
                    self.field_types(&Field { type_path, decl, index: 0 }, ty)
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// The types below `head` as far as they are known, or `None` if it cannot have type `ty`.
    fn part_types(&mut self, head: &Head, ty: Type) -> Option<Vec<Type>> {
        Some(match (head, self.types.desc(ty).clone()) {
            (Head::Tuple(_) | Head::Record(_), _) => self.product_parts(ty),
            (Head::Lazy | Head::Array(_), Desc::Constr(_, args)) => args.repeat(head.arity()),
            (Head::Member(family, at), Desc::Constr(path, _))
                if family.kind == FamilyKind::Constructors =>
            {
                let all = self.constructors_of(&path);
                match all.get(*at).filter(|it| it.name == family.members[*at].0) {
                    Some(constructor) => self.assume_constructor(constructor, ty)?,
                    None => Vec::new(),
                }
            }
            (Head::Member(family, at), Desc::Variant(row)) => {
                match self.types.row(&row).tag(family.members[*at].0) {
                    Some(Tag::Present(arg)) => arg.iter().copied().collect(),
                    Some(Tag::Possible(possible)) => possible.args.to_vec(),
                    Some(Tag::Absent) => return None,
                    None => Vec::new(),
                }
            }
            _ => Vec::new(),
        })
    }
}
