//! What the fuzz targets share.

use std::cell::RefCell;
use std::rc::Rc;

use mortise::render::{self, Colour};
use mortise_source::{Diagnostic, FileId, SourceMap};

pub type Sources = Rc<RefCell<SourceMap>>;

/// Runs a `phase` of the compiler on `text` as the command would, and draws what it reports.
pub fn try_phase(text: &[u8], phase: fn(&Sources, FileId, &[u8]) -> Vec<Diagnostic>) {
    mortise::on_large_stack(|| {
        let sources = Sources::default();
        let file = sources.borrow_mut().add("input", text.to_vec());
        for diagnostic in phase(&sources, file, text) {
            let sources = sources.borrow();
            assert!(sources.get(diagnostic.span.file).is_some(), "no place: {diagnostic:?}");
            render::human(&diagnostic, &sources, Colour::Off);
            render::short(&diagnostic, &sources);
        }
    });
}
