//! The evaluator of Mortise Core.
