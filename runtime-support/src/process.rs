//! The start and end of a program: its large stack, its exit hooks, and uncaught exceptions.

use std::cell::Cell;
use std::io::Write;
use std::mem::ManuallyDrop;

use super::{
    Exn, Func, Int, Result, STACK_OVERFLOW, flush_all_channels, spell_exn, stack_address,
    with_tail_room, write_plainly,
};

/// Runaway recursion should end here, before what it allocates fills 2 GB. Unoptimised frames are larger.
const STACK_SIZE: usize = if cfg!(debug_assertions) { 1 << 30 } else { 512 << 20 };
/// What is left for the runtime when [`check_stack`] fails.
const STACK_RESERVE: usize = 1 << 20;

thread_local! {
    static AT_EXIT: ManuallyDrop<Cell<Option<Func<(), ()>>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

thread_local! {
    static ON_UNCAUGHT: ManuallyDrop<Cell<Option<Func<Exn, ()>>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

thread_local! {
    static STACK_FLOOR: Cell<usize> = const { Cell::new(0) };
}

/// Runs a program's top level, and ends the process with OCaml's status.
pub fn run_program(program: fn() -> Result<()>) -> ! {
    // A leak checker counts a thread that is still running at exit, and its signal stack, as lost.
    if cfg!(mortise_system_allocator) {
        finish_program(with_tail_room(program));
    }
    let mut size = STACK_SIZE;
    while size > STACK_RESERVE {
        let body = move || {
            STACK_FLOOR.set(stack_address().saturating_sub(size - STACK_RESERVE));
            report_stack_overflow();
            finish_program(with_tail_room(program))
        };
        match std::thread::Builder::new().stack_size(size).spawn::<_, ()>(body) {
            Ok(thread) => drop(thread.join()),
            Err(_) => size /= 2,
        }
    }
    fatal("exception Out_of_memory")
}

fn finish_program(outcome: Result<()>) -> ! {
    let run_at_exit = || match AT_EXIT.with(|hook| hook.take()) {
        Some(hook) => {
            let outcome = hook.call(());
            set_at_exit(hook);
            outcome
        }
        None => Ok(()),
    };
    let Err(exn) = outcome.and_then(|()| run_at_exit()) else { end_process(0) };
    drop(run_at_exit());
    match ON_UNCAUGHT.with(|handler| handler.take()) {
        Some(handler) if handler.call(exn.clone()).is_ok() => end_process(2),
        _ => report_fatal(b"exception ", &spell_exn(&exn, write_plainly)),
    }
}

pub fn set_at_exit(hook: Func<(), ()>) {
    AT_EXIT.with(|slot| slot.set(Some(hook)));
}

pub fn set_uncaught_handler(handler: Func<Exn, ()>) {
    ON_UNCAUGHT.with(|slot| slot.set(Some(handler)));
}

pub fn exit_with(status: Int) -> ! {
    end_process(status.get() as i32)
}

fn end_process(status: i32) -> ! {
    flush_all_channels();
    std::process::exit(status)
}

/// Ends the program as OCaml's runtime does when it cannot go on.
#[cold]
#[inline(never)]
#[allow(improper_ctypes_definitions)]
pub extern "C-unwind" fn fatal(reason: &str) -> ! {
    report_fatal(reason.as_bytes(), b"")
}

fn report_fatal(reason: &[u8], detail: &[u8]) -> ! {
    flush_all_channels();
    for part in [b"Fatal error: ", reason, detail, b"\n"] {
        drop(std::io::stderr().write_all(part));
    }
    std::process::exit(2)
}

/// Where a `match` has no case, because the types allow no such value.
#[cold]
pub extern "C-unwind" fn impossible() -> ! {
    fatal("a value matched no case")
}

/// Emitted in recursive functions only if the program handles `Stack_overflow`.
#[inline(always)]
pub fn check_stack() -> Result<()> {
    if stack_address() < STACK_FLOOR.get() { Err(STACK_OVERFLOW.exn()) } else { Ok(()) }
}

/// Makes a hit on the stack's guard page end the program as an uncaught `Stack_overflow` does.
/// Safe code can fault in no other way.
fn report_stack_overflow() {
    #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        const SIGSEGV: i32 = 11;
        const SA_ONSTACK: i32 = 0x0800_0000;
        #[repr(C)]
        struct SignalStack(*mut u8, i32, usize);
        #[repr(C)]
        struct SignalAction(extern "C" fn(i32), [u64; 16], i32, usize);
        unsafe extern "C" {
            fn sigaltstack(new: *const SignalStack, old: *mut SignalStack) -> i32;
            fn sigaction(signal: i32, new: *const SignalAction, old: *mut SignalAction) -> i32;
        }
        extern "C" fn on_fault(_: i32) {
            STACK_FLOOR.set(0);
            finish_program(Err(STACK_OVERFLOW.exn()))
        }
        let mut stack = ManuallyDrop::new(Vec::<u8>::with_capacity(STACK_RESERVE));
        // SAFETY: the structures are the C library's on these targets, and the stack is never freed.
        unsafe {
            sigaltstack(&SignalStack(stack.as_mut_ptr(), 0, STACK_RESERVE), std::ptr::null_mut());
            sigaction(
                SIGSEGV,
                &SignalAction(on_fault, [0; 16], SA_ONSTACK, 0),
                std::ptr::null_mut(),
            );
        }
    }
}
