//! The library's values that are newer than OCaml 4.13, which must not change what a 4.13 program
//! means.
//!
//! Such an *addition* hides no other value, and a signature does not insist on it. A name that some
//! module has been excused from providing cannot also be used as an addition, anywhere in the program.

use mortise_source::{Map, Set, Span, Symbol};

use super::type_error;
use crate::Result;
use crate::checker::Checker;
use crate::decl::{SignatureItem, ValueDecl};
use crate::path::Path;

#[derive(Default)]
pub(super) struct Additions {
    used: Set<Symbol>,
    /// Each with the value that stands in its place, if there is one.
    waived: Map<Symbol, Span>,
}

impl SignatureItem {
    pub(super) fn is_addition(&self) -> bool {
        matches!(self, SignatureItem::Value(_, decl) if decl.since.is_some())
    }
}

impl Checker {
    pub(crate) fn is_addition(&mut self, path: &Path) -> bool {
        self.value_decl(path).is_some_and(|decl| decl.since.is_some())
    }

    /// Whether some module may lack the addition `name`, or have it at another type.
    pub fn is_waived(&self, name: Symbol) -> bool {
        self.modules.additions.waived.contains_key(&name)
    }

    /// Excuses a module from providing `item`, if it is an addition that the program does without.
    pub(super) fn waive(&mut self, item: &SignatureItem, instead: Span) -> bool {
        let (additions, name) = (&mut self.modules.additions, item.ident().name);
        let can_waive = item.is_addition() && !additions.used.contains(&name);
        if can_waive {
            additions.waived.entry(name).or_insert(instead);
        }
        can_waive
    }

    /// Notes a use of the value at `path`.
    pub(crate) fn use_value(&mut self, path: &Path, decl: &ValueDecl, span: Span) -> Result<()> {
        let Some(version) = decl.since else { return Ok(()) };
        if self.modules.file.in_library || path.is_in_library() {
            return Ok(());
        }
        let name = path.name();
        let Some(&instead) = self.modules.additions.waived.get(&name) else {
            self.modules.additions.used.insert(name);
            return Ok(());
        };
        let message = format!(
            "`{name}` is from OCaml {version}, but a module of this program has 4.13's signature, without it"
        );
        let error = type_error(span, message);
        Err(if instead == Span::NONE {
            error
        } else {
            error.label(instead, "this has another type")
        })
    }
}
