//! Instantiates modules, runs splices and checks linearity for Mortise.

mod link;

pub use link::link_cells;
