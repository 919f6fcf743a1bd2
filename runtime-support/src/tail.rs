//! Tail calls in bounded stack, without help from the optimiser.
//!
//! A tail call is an ordinary call while the stack is above a floor. Below it, the call is
//! postponed, and every frame returns a special `Err` up to the nearest caller that is not in tail
//! position. That caller, in [`settle`], makes the call, with a floor just below its own frame.

use std::alloc::Layout;
use std::any::TypeId;
use std::cell::Cell;
use std::ptr::NonNull;

use super::{Exn, Result, allocate_cell, fatal, free_cell};

/// How much stack a chain of tail calls may take before it bounces.
const TAIL_ROOM: usize = 16 * 1024;
/// The room for a chain that has proved long. The processor predicts the returns from this few frames.
const SHORT_TAIL_ROOM: usize = 640;

#[derive(Clone, Copy)]
struct Postponed {
    call: NonNull<u8>,
    /// An `unsafe fn(NonNull<u8>) -> Result<R>`, for the `R` of `result`.
    run: *const (),
    result: TypeId,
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
pub fn postponed<R: 'static>(call: impl FnOnce() -> Result<R> + 'static) -> Result<R> {
    Err(postpone(move || {
        JUST_RESUMED.set(true);
        call()
    }))
}

#[cold]
#[inline(never)]
pub(crate) fn postpone<R: 'static, F: FnOnce() -> Result<R> + 'static>(call: F) -> Exn {
    unsafe fn run<R, F: FnOnce() -> Result<R>>(cell: NonNull<u8>) -> Result<R> {
        // SAFETY: `postpone` wrote the call there, and it is taken once.
        let (_, call) = unsafe { cell.cast::<(usize, F)>().read() };
        // SAFETY: the cell's contents have been moved out.
        unsafe { free_cell(cell, Layout::new::<(usize, F)>()) };
        call()
    }
    let cell = allocate_cell(Layout::new::<(usize, F)>());
    // SAFETY: the cell is new, and has this layout.
    unsafe { cell.cast::<(usize, F)>().write((0, call)) };
    POSTPONED.set(Some(Postponed {
        call: cell,
        run: run::<R, F> as *const (),
        result: TypeId::of::<R>(),
    }));
    Exn::bounce()
}

/// The real outcome of a function that may have ended in a tail call.
#[inline(always)]
pub fn settle<R: 'static>(mut outcome: Result<R>) -> Result<R> {
    // A large outcome is in memory, where copying it just after it was written would stall.
    if is_bounce(&outcome) {
        if size_of::<R>() <= size_of::<usize>() {
            std::mem::forget(outcome);
            return run_postponed();
        }
        replace_bounce(&mut outcome);
    }
    outcome
}

#[inline(always)]
fn is_bounce<R>(outcome: &Result<R>) -> bool {
    matches!(outcome, Err(exn) if exn.is_bounce())
}

#[cold]
#[inline(never)]
fn replace_bounce<R: 'static>(outcome: &mut Result<R>) {
    *outcome = run_postponed();
}

#[cold]
#[inline(never)]
fn run_postponed<R: 'static>() -> Result<R> {
    with_tail_room(|| {
        let short_floor = stack_address().saturating_sub(SHORT_TAIL_ROOM);
        loop {
            let outcome = match POSTPONED.take() {
                // SAFETY: `run` was made for this cell, and its result type is checked.
                Some(Postponed { call, run, result }) if result == TypeId::of::<R>() => unsafe {
                    std::mem::transmute::<*const (), unsafe fn(NonNull<u8>) -> Result<R>>(run)(call)
                },
                _ => fatal("a tail call was lost"),
            };
            if !is_bounce(&outcome) {
                return outcome;
            }
            TAIL_FLOOR.set(short_floor);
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

/// As [`settle`], for a function that cannot raise.
#[inline(always)]
pub fn settled<R: 'static>(outcome: Result<R>) -> R {
    settle(outcome).unwrap_or_else(|_| fatal("a tail call was lost"))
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
