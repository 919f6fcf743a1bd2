//! The support definitions that emitted OCaml carries when it needs them. Each is the body of a
//! module. Those that `mortise expand` prints too are also valid Mortise.

pub const DEST: &str = include_str!("../ocaml/dest.ml");
pub const CODE: &str = include_str!("../ocaml/code.ml");
pub const UNCHECKED: &str = include_str!("../ocaml/unchecked.ml");
pub const EXCEPTION_NAMES: &str = include_str!("../ocaml/exception_names.ml");
