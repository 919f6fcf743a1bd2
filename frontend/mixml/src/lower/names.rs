//! Names for Core. MixML gives case no meaning and has symbolic names, so they are spelled as ML's.

use mortise_core::{ModulePath, Origin, Scheme, VarId, VarInfo};
use mortise_source::{Span, Symbol};

use super::Lowering;
use super::modules::PlaceId;

/// A definition keeps only the innermost labels of its path.
const MAX_PATH: usize = 8;

impl Lowering<'_> {
    /// The variable for what is defined at `place`.
    pub(super) fn named_var(
        &mut self,
        place: PlaceId,
        scheme: Scheme,
        is_global: bool,
        span: Span,
    ) -> VarId {
        let names = std::iter::successors(self[place].name, |&(holder, _)| self[holder?].name);
        let mut labels = names.map(|(_, label)| label);
        let name = labels.next().map_or(Symbol::new("it"), |label| lowercase(&label));
        let mut path: Vec<Symbol> = labels
            .take(if is_global { MAX_PATH } else { 0 })
            .map(|label| capitalised(&label))
            .collect();
        path.reverse();
        let path = ModulePath::from(path);
        self.tables.add_var(VarInfo {
            name,
            path,
            scheme,
            span,
            origin: Origin::User,
            tail_mod_cons: false,
        })
    }
}

pub(super) fn lowercase(name: &str) -> Symbol {
    respell(name, char::to_ascii_lowercase)
}

pub(super) fn capitalised(name: &str) -> Symbol {
    respell(name, char::to_ascii_uppercase)
}

fn respell(name: &str, case: fn(&char) -> char) -> Symbol {
    let word = name.trim_start_matches(|letter: char| !letter.is_ascii_alphabetic());
    let word = &word.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '\'', "_");
    let mut letters = if word.is_empty() { "operator" } else { word }.chars();
    Symbol::new(&letters.next().iter().map(case).chain(letters).collect::<String>())
}
