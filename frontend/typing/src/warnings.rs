//! Which warnings are on, as `[@warning "..."]` attributes decide.

use mortise_source::{Diagnostic, Severity};
use mortise_syntax::ast::Attribute;

use crate::checker::Checker;

/// The warnings that can be switched off: Mortise's name, then OCaml's number, letter and name.
const WARNINGS: [(&str, u32, char, &str); 7] = [
    ("partial-application", 5, 'f', "ignored-partial-application"),
    ("partial-match", 8, 'p', "partial-match"),
    ("non-unit-statement", 10, 's', "non-unit-statement"),
    ("unused-case", 11, 'u', "redundant-case"),
    ("unerasable-optional", 16, 'x', "unerasable-optional-argument"),
    ("useless-with", 23, 'x', "useless-record-with"),
    ("tailcall", 51, 'a', "wrong-tailcall-expectation"),
];

#[derive(Clone, Copy, Default)]
pub(crate) struct Warnings {
    off: [bool; WARNINGS.len()],
    /// The library's warnings are of no use to its users.
    silent: bool,
}

impl Warnings {
    pub const SILENT: Warnings = Warnings { off: [true; WARNINGS.len()], silent: true };

    /// Applies a list such as `+a-4-8..11` or `-partial-match`.
    fn apply(&mut self, specification: &str) {
        if let Some(at) = WARNINGS.iter().position(|it| specification.get(1..) == Some(it.3)) {
            self.off[at] = specification.starts_with('-');
            return;
        }
        let signs = specification.matches(['+', '-', '@']);
        for (sign, item) in signs.zip(specification.split(['+', '-', '@']).skip(1)) {
            let (first, last) = item.split_once("..").unwrap_or((item, item));
            let range = first.parse::<u32>().ok().zip(last.parse::<u32>().ok());
            for (off, &(_, number, letter, _)) in self.off.iter_mut().zip(&WARNINGS) {
                let is_named =
                    item.eq_ignore_ascii_case("a") || item.to_lowercase() == letter.to_string();
                if is_named || range.is_some_and(|(first, last)| (first..=last).contains(&number)) {
                    *off = sign == "-";
                }
            }
        }
    }
}

impl Checker {
    /// Records a warning or a note, unless it is switched off.
    pub fn warn(&mut self, warning: Diagnostic) {
        let mut known = WARNINGS.iter().zip(self.warnings.off);
        let is_off = known.any(|(it, off)| off && warning.severity == Severity::Warning(it.0));
        if !is_off && !self.warnings.silent {
            self.diagnostics.push(warning);
        }
    }

    /// Applies a floating attribute to the rest of the enclosing [`Checker::with_warnings`].
    pub fn set_warnings(&mut self, attribute: &Attribute) {
        if let ("warning", Some(text)) = (attribute.name.as_str(), &attribute.text) {
            self.warnings.apply(text.trim());
        }
    }

    pub fn with_warnings<T>(
        &mut self,
        attributes: &[Attribute],
        check: impl FnOnce(&mut Checker) -> T,
    ) -> T {
        let outer = self.warnings;
        attributes.iter().for_each(|attribute| self.set_warnings(attribute));
        let result = check(self);
        self.warnings = outer;
        result
    }
}
