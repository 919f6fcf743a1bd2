//! The parser of `.ml` and `.mor` files and their interfaces, and the scan for dependencies.
#![no_main]

use mortise_syntax::{Dialect, Outline};
use mortise_syntax::{parse_signature, parse_structure, scan_signature, scan_structure};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    mortise_fuzz::try_phase(text, |_, file, text| {
        let unknown = &mut |_| Outline::default();
        let dialect = if text.len().is_multiple_of(4) { Dialect::OCaml } else { Dialect::Mortise };
        let structure = parse_structure(text, file, dialect).map(|s| scan_structure(&s, unknown));
        let signature = parse_signature(text, file, dialect).map(|s| scan_signature(&s, unknown));
        // The first errors are enough, and drawing is slow.
        [structure, signature].into_iter().filter_map(|parsed| parsed.err()?.into_iter().next()).collect()
    });
});
