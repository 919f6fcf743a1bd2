//! The parser and the checker of `.mixml` files.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    mortise_fuzz::try_phase(text, |sources, file, _| {
        mortise_mixml::compile(&sources.borrow(), file).err().unwrap_or_default()
    });
});
