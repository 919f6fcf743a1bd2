//! The entry point of the `mortise` command.

mod cli;

use mortise_runtime::arena::Arena;

#[global_allocator]
static ALLOCATOR: Arena = Arena;

fn main() {
    mortise::on_large_stack(|| {
        ALLOCATOR.claim();
        // Exiting from inside spares the time that unmapping a large stack takes.
        std::process::exit(cli::main().0)
    })
}
