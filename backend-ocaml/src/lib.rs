//! Prints Mortise Core as OCaml.
