//! The typed Core language of Mortise, and its checker.
