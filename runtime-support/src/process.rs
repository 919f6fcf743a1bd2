//! The start and end of a program.

/// Ends the program as OCaml's runtime does when it cannot go on.
#[cold]
pub fn fatal(reason: &str) -> ! {
    eprintln!("Fatal error: {reason}");
    std::process::exit(2)
}
