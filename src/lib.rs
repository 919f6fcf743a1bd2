//! The Mortise compiler as a library.
