//! Cyclic data from `let rec`: a cell is pointed to first, and given its contents afterwards.

use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr::NonNull;

use super::Rc;

/// Its cell is never freed, as no cycle is.
pub struct Knot<T: 'static> {
    pointer: ManuallyDrop<Rc<T>>,
    contents: NonNull<MaybeUninit<T>>,
}

/// A new [`Knot`], for code that has passed the check on the right-hand sides of `let rec`.
#[macro_export]
macro_rules! knot {
    () => {
        // SAFETY: that check lets a recursive value be stored, but not read, before it is complete.
        unsafe { $crate::Knot::untied() }
    };
}

impl<T> Knot<T> {
    /// # Safety
    /// No pointer to the cell is dereferenced before [`Knot::tie`].
    pub unsafe fn untied() -> Knot<T> {
        // SAFETY: the caller's promise; the reference that is never given up prevents a drop.
        let (pointer, contents) = unsafe { Rc::uninit() };
        Knot { pointer: ManuallyDrop::new(pointer), contents }
    }

    pub fn pointer(&self) -> Rc<T> {
        Rc::clone(&self.pointer)
    }

    /// Gives the cell the contents of `value`, which are moved if nothing else has them.
    pub fn tie(self, value: Rc<T>)
    where
        T: Clone,
    {
        // SAFETY: nothing has read the cell yet.
        unsafe { self.contents.write(MaybeUninit::new(value.take())) }
    }
}
