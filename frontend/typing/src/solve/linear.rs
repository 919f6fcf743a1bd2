//! The one thing that unification ignores: a `-o` function can stand for a `->` one, never the
//! reverse.

use super::Pairs;
use super::rows::common_tags;
use crate::checker::Checker;
use crate::types::{Desc, Tag, Type};

impl Checker {
    /// Whether a value of type `found` can be used at `expected`, with which it has been unified.
    pub(crate) fn keeps_linearity(&mut self, found: Type, expected: Type) -> bool {
        !self.has_linear_arrows || self.flows(found, expected, &mut Pairs::default())
    }

    pub(crate) fn mentions_linear_arrow(&mut self, ty: Type) -> bool {
        self.has_linear_arrows && self.finds_linear_arrow(ty, &mut Pairs::default())
    }

    fn finds_linear_arrow(&mut self, ty: Type, pairs: &mut Pairs) -> bool {
        let ty = pairs.expanded(self, ty, Checker::expand_head);
        matches!(self.types.desc(ty), Desc::Arrow(arrow) if arrow.linear)
            || pairs.is_new(ty, ty)
                && self.types.parts(ty).into_iter().any(|part| self.finds_linear_arrow(part, pairs))
    }

    fn flows(&mut self, found: Type, expected: Type, pairs: &mut Pairs) -> bool {
        if self.coincide(found, expected) {
            return true;
        }
        let found = pairs.expanded(self, found, Checker::expand_head);
        let expected = pairs.expanded(self, expected, Checker::expand_head);
        if !pairs.is_new(found, expected) {
            return true;
        }
        match (self.types.desc(found).clone(), self.types.desc(expected).clone()) {
            (Desc::Arrow(own), Desc::Arrow(wanted)) => {
                (own.linear || !wanted.linear)
                    && self.flows(wanted.param, own.param, pairs)
                    && self.flows(own.result, wanted.result, pairs)
            }
            (Desc::Constr(path, args), Desc::Constr(_, wanted)) => {
                let Some(decl) = self.type_decl(&path) else { return true };
                args.iter().zip(wanted.iter()).zip(&decl.variance).all(
                    |((&own, &wanted), variance)| {
                        (!variance.positive || self.flows(own, wanted, pairs))
                            && (!variance.negative || self.flows(wanted, own, pairs))
                    },
                )
            }
            (Desc::Variant(own), Desc::Variant(wanted)) => {
                let (own, wanted) = (self.types.row(&own), self.types.row(&wanted));
                common_tags(&own, &wanted).all(|tags| match tags {
                    (_, &Tag::Present(Some(own)), &Tag::Present(Some(wanted))) => {
                        self.flows(own, wanted, pairs)
                    }
                    _ => true,
                })
            }
            (desc, _) => self.paired_parts(found, expected).all(|(own, wanted)| {
                self.flows(own, wanted, pairs)
                    && (matches!(desc, Desc::Tuple(_)) || self.flows(wanted, own, pairs))
            }),
        }
    }
}
