//! Instantiates modules, runs splices and checks linearity for Mortise.

pub mod linear;
mod link;
pub mod tail_mod_cons;

pub use link::link_cells;
