//! How a closure, or a function that may end in a tail call, gives its result.
//!
//! It returns one word, and leaves the value in a slot of its thread. LLVM makes a jump of a tail
//! call only if the result is one register. Nothing but drops runs between [`done`] and the
//! [`settle`] that empties the slot, so there is one answer at a time.

use std::alloc::Layout;
use std::any::TypeId;
use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use super::{Result, allocate_cell, fatal, free_cell, resume};

/// What a call in tail position gives: an answer, an exception, or a call that is still to make.
pub type Tail<R> = Result<Done<R>>;

/// Says that the slot holds an `R`.
pub struct Done<R>(PhantomData<*mut R>);

/// Emitted code never holds two answers. The copy in an output file serves no other, and so
/// does not check.
const SERVES_ANY_CODE: bool = true;

/// A larger answer is in a cell, and this holds its address.
type AnswerSlot = MaybeUninit<[usize; 8]>;

thread_local! {
    static ANSWER: Cell<AnswerSlot> = const { Cell::new(MaybeUninit::uninit()) };
}

thread_local! {
    static ANSWER_TYPE: Cell<Option<TypeId>> = const { Cell::new(None) };
}

#[inline(always)]
fn answer_slot() -> *mut AnswerSlot {
    ANSWER.with(Cell::as_ptr)
}

const fn fits_slot<R>() -> bool {
    size_of::<R>() <= size_of::<AnswerSlot>() && align_of::<R>() <= align_of::<AnswerSlot>()
}

/// The result of a function that gives a [`Tail`].
#[inline(always)]
pub fn done<R: 'static>(answer: R) -> Tail<R> {
    if SERVES_ANY_CODE {
        ANSWER_TYPE.set(Some(TypeId::of::<R>()));
    }
    // SAFETY: the place has room for an `R`. Overwriting an earlier answer only leaks it.
    unsafe {
        if const { fits_slot::<R>() } {
            std::ptr::write(answer_slot() as *mut R, answer);
        } else {
            let cell = allocate_cell(Layout::new::<(usize, R)>());
            cell.cast::<R>().write(answer);
            answer_slot().cast::<NonNull<u8>>().write(cell);
        }
    }
    Ok(Done(PhantomData))
}

/// The real outcome of a function that may have ended in a tail call.
#[inline(always)]
pub fn settle<R: 'static>(outcome: Tail<R>) -> Result<R> {
    if let Err(exn) = outcome {
        resume(exn)?;
    }
    if SERVES_ANY_CODE && ANSWER_TYPE.take() != Some(TypeId::of::<R>()) {
        fatal("a tail call was lost");
    }
    // SAFETY: the latest answer is an `R`, and it is taken once.
    unsafe {
        if const { fits_slot::<R>() } {
            return Ok(std::ptr::read(answer_slot() as *const R));
        }
        let cell = answer_slot().cast::<NonNull<u8>>().read();
        let answer = cell.cast::<R>().read();
        free_cell(cell, Layout::new::<(usize, R)>());
        Ok(answer)
    }
}

/// As [`settle`], for a function that cannot raise.
#[inline(always)]
pub fn settled<R: 'static>(outcome: Tail<R>) -> R {
    match settle(outcome) {
        Ok(answer) => answer,
        Err(_) => fatal("a tail call was lost"),
    }
}

/// For a call from the host, which the drop of a host's value may make while an answer waits.
pub(crate) fn keeping_answer<T>(body: impl FnOnce() -> T) -> T {
    struct Waiting(AnswerSlot, Option<TypeId>);
    impl Drop for Waiting {
        fn drop(&mut self) {
            ANSWER.set(self.0);
            ANSWER_TYPE.set(self.1);
        }
    }
    let _waiting = Waiting(ANSWER.get(), ANSWER_TYPE.take());
    body()
}
