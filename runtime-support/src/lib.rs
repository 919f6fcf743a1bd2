//! The run-time support for code that Mortise emits.
