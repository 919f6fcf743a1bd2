//! Ambiguity within the patterns of a match.
//!
//! A pattern can decide an unknown part of the type that is matched. If that pattern or a later one
//! then relies on one of its own GADT equations there, the decision was one guess among several,
//! which the code outside the case could tell apart.

use mortise_source::{Set, Span};

use super::mismatch::Subject;
use crate::Result;
use crate::checker::Checker;
use crate::solve::Mismatch;
use crate::types::{Desc, Level, Type};

/// What is recorded while the patterns of one match are checked, if they have annotations.
pub(crate) struct Guesses {
    /// The unknowns that the matched type had before the patterns.
    unknowns: Vec<Type>,
    /// The position of the first node that the patterns made.
    first_new: usize,
    /// Each node that was equal to another only by an equation, with the scope of that.
    pub equated: Vec<(Type, Level)>,
}

impl Checker {
    pub(super) fn watch_guesses(&mut self, matched: Type) {
        let (unknowns, first_new) = (self.types.variables(&[matched]), self.types.size());
        self.inference.guesses =
            (!unknowns.is_empty()).then(|| Guesses { unknowns, first_new, equated: Vec::new() });
    }

    /// The annotation `ty` as the matched type is to see it: apart from what the pattern inside
    /// the annotation sees.
    pub(super) fn guessed(&mut self, ty: Type) -> Type {
        if self.inference.guesses.is_some() { self.instantiation().unshared().copy(ty) } else { ty }
    }

    /// Fails if the last pattern has used a guess under an equation of level `scope` or deeper.
    pub(super) fn reject_ambiguous_guess(&mut self, scope: Level, span: Span) -> Result<()> {
        let Some(guesses) = self.inference.guesses.as_mut().filter(|it| !it.equated.is_empty())
        else {
            return Ok(());
        };
        let equated = std::mem::take(&mut guesses.equated).into_iter();
        let is_suspect =
            |&(ty, own): &(Type, Level)| own >= scope && ty.index() >= guesses.first_new;
        let suspects: Set<Type> = equated.filter(is_suspect).map(|(ty, _)| ty).collect();
        let mut ambiguous = None;
        self.types.walk(&guesses.unknowns, |part| {
            ambiguous = ambiguous.or(suspects.get(&part).copied());
            // A row can take the place of one that was partly known.
            !matches!(self.types.desc(part), Desc::Variant(_))
        });
        ambiguous.map_or(Ok(()), |ty| {
            Err(self.mismatch(Subject::Pattern, span, ty, ty, &Mismatch::Ambiguous(ty)))
        })
    }
}
