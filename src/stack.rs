//! The compiler recurses over its input, so it runs on a thread with room for the deepest program
//! that the limits let through.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

/// Only the pages that are touched cost memory. Unoptimised frames are several times larger.
const STACK_SIZE: usize = if cfg!(debug_assertions) { 1 << 30 } else { 512 << 20 };
const SMALLEST_STACK: usize = 16 << 20;

/// Runs `work` on a large stack, or on the largest that the system grants, and waits for it.
///
/// Create and use every [`Session`](crate::Session) inside it.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    // A thread that fails to start drops its closure, so the work waits outside it.
    let pending = Mutex::new(Some(work));
    let run = || {
        let work = pending.lock().ok().and_then(|mut slot| slot.take());
        work.expect("the work runs once")()
    };
    thread::scope(|scope| {
        let mut size = STACK_SIZE;
        while size >= SMALLEST_STACK {
            match thread::Builder::new().stack_size(size).spawn_scoped(scope, move || {
                mortise_eval::declare_stack(size);
                run()
            }) {
                Ok(thread) => return thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
                Err(_) => size /= 2,
            }
        }
        run()
    })
}
