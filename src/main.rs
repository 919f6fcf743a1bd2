//! The entry point of the `mortise` command.

mod cli;

fn main() {
    // Exiting from inside spares the time that unmapping a large stack takes.
    mortise::on_large_stack(|| std::process::exit(cli::main().0))
}
