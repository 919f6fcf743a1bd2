//! Prints Mortise Core as Rust.
