//! The decisions that the printer needs about the whole program.

pub mod chains;
pub mod effects;
pub mod layout;
pub mod ownership;
pub mod parameters;
mod sequence;

use crate::unit::Unit;
use effects::Summaries;
use layout::Layout;
use ownership::Ownership;

pub struct Facts {
    pub layout: Layout,
    pub effects: Summaries,
    pub ownership: Ownership,
    pub anchors: Vec<chains::Anchor>,
}

/// Also rewrites `unit` so that Rust's order of evaluation gives the effects of Core's.
pub fn analyse(unit: &mut Unit) -> Facts {
    let layout = Layout::decide(unit);
    let effects = Summaries::find(unit, &layout);
    sequence::run(unit, &effects);
    let ownership = Ownership::infer(unit, &layout, &effects);
    Facts { layout, effects, ownership, anchors: chains::anchors(unit) }
}
