//! The type checker, on whatever parses as a `.mor` file.
#![no_main]

use mortise_source::{Span, Symbol};
use mortise_syntax::{Dialect, parse_structure};
use mortise_typing::{Checker, UnitSource};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    mortise_fuzz::try_phase(text, |sources, file, text| {
        let Ok(items) = parse_structure(text, file, Dialect::Mortise) else { return Vec::new() };
        let mut checker = Checker::with_library(sources.clone());
        let checked = checker.check_unit(&UnitSource {
            name: Symbol::new("Input"),
            dialect: Dialect::Mortise,
            interface: None,
            implementation: Some(&items),
            out_of_reach: &[],
            span: Span::start_of(file),
        });
        checker.diagnostics.drain(..).chain(checked.err()).collect()
    });
});
