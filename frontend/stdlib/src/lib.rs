//! The standard library of Mortise, as Mortise source.
