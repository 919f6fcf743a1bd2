//! Optional rewrites of Mortise Core.
