//! The type checker of Mortise.
