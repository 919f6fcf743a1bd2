//! Tail calls in bounded stack, whether or not the optimiser makes jumps of them.
//!
//! A tail call is an ordinary call while the stack is above a floor. Below it, the call is
//! postponed, and every frame returns a special `Err` up to the nearest caller that is not in tail
//! position. That caller, in [`settle`](super::settle), makes the call, with a floor just below its own frame.

use std::alloc::Layout;
use std::cell::Cell;
use std::ptr::NonNull;

use super::{Exn, Result, Tail, allocate_cell, fatal, free_cell};

/// How much stack a chain of tail calls may take before it bounces.
const TAIL_ROOM: usize = 16 * 1024;
/// The room for a chain that has proved long. The processor predicts the returns from this few frames.
const SHORT_TAIL_ROOM: usize = 640;

#[derive(Clone, Copy)]
struct Postponed {
    call: NonNull<u8>,
    run: unsafe fn(NonNull<u8>) -> Result<()>,
}

thread_local! {
    static TAIL_FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
}

thread_local! {
    /// The floor that the innermost chain would have with its full room.
    static LOWEST_FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
}

thread_local! {
    static POSTPONED: Cell<Option<Postponed>> = const { Cell::new(None) };
}

thread_local! {
    /// Lets a function go on whose own frame is larger than the room.
    static JUST_RESUMED: Cell<bool> = const { Cell::new(false) };
}

/// Near the top of the stack, which grows downwards.
#[inline(always)]
pub(crate) fn stack_address() -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        let address: usize;
        // SAFETY: it only reads a register. Taking a local's address would forbid sibling calls.
        unsafe {
            std::arch::asm!("mov {}, rsp", out(reg) address, options(nomem, nostack, preserves_flags))
        };
        address
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        let marker = 0u8;
        std::ptr::from_ref(&marker).addr()
    }
}

#[inline(always)]
pub(crate) fn has_tail_room() -> bool {
    stack_address() > TAIL_FLOOR.get()
}

/// Asked on entry by a function that closes a cycle of tail calls.
#[inline(always)]
pub fn must_postpone() -> bool {
    !has_tail_room() && !JUST_RESUMED.replace(false)
}

/// The outcome of a function that [`must_postpone`]; `call` calls it again.
#[cold]
#[inline(never)]
pub fn postponed<R>(call: impl FnOnce() -> Tail<R> + 'static) -> Tail<R> {
    Err(postpone(move || {
        JUST_RESUMED.set(true);
        call()
    }))
}

#[cold]
#[inline(never)]
pub(crate) fn postpone<R, F: FnOnce() -> Tail<R> + 'static>(call: F) -> Exn {
    unsafe fn run<R, F: FnOnce() -> Tail<R>>(cell: NonNull<u8>) -> Result<()> {
        // SAFETY: `postpone` wrote the call there, and it is taken once.
        let (_, call) = unsafe { std::ptr::read(cell.as_ptr() as *const (usize, F)) };
        // SAFETY: the cell's contents have been moved out.
        unsafe { free_cell(cell, const { Layout::new::<(usize, F)>() }) };
        match call() {
            Ok(_) => Ok(()),
            Err(exn) => Err(exn),
        }
    }
    let cell = allocate_cell(const { Layout::new::<(usize, F)>() });
    // SAFETY: the cell is new, and has this layout.
    unsafe { std::ptr::write(cell.as_ptr() as *mut (usize, F), (0, call)) };
    POSTPONED.set(Some(Postponed { call: cell, run: run::<R, F> }));
    Exn::bounce()
}

/// Makes the call that `exn` may stand for, and those that follow it, until one gives an answer.
#[cold]
#[inline(never)]
pub(crate) fn resume(exn: Exn) -> Result<()> {
    if exn.is_bounce() { run_postponed() } else { Err(exn) }
}

#[inline(never)]
fn run_postponed() -> Result<()> {
    with_tail_room(|| {
        let short_floor = stack_address().saturating_sub(SHORT_TAIL_ROOM);
        loop {
            let Some(Postponed { call, run }) = POSTPONED.take() else {
                fatal("a tail call was lost")
            };
            // SAFETY: `run` was made for this cell.
            match unsafe { run(call) } {
                Err(exn) if exn.is_bounce() => TAIL_FLOOR.set(short_floor),
                outcome => return outcome,
            }
        }
    })
}

/// Runs `body` with the floor just below the current frame. The enclosing chain then has its full
/// room until it next bounces, since its steps turn out to make tail calls of their own.
#[inline(always)]
pub fn with_tail_room<R>(body: impl FnOnce() -> R) -> R {
    TAIL_FLOOR.set(stack_address().saturating_sub(TAIL_ROOM));
    let outer = LOWEST_FLOOR.replace(TAIL_FLOOR.get());
    let result = body();
    LOWEST_FLOOR.set(outer);
    TAIL_FLOOR.set(outer);
    result
}

/// The result of a recursive call. It keeps the optimiser from making a loop of the recursion,
/// so that one without an end overflows the stack as it does in OCaml.
#[inline(always)]
pub fn deeper<R>(result: R) -> R {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: it is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags))
    };
    result
}
