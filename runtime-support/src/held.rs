//! Arrays and strings that a mutable place holds, reached without counting a reference to them.
//!
//! No method runs other code while it looks into the place.

use super::{Array, Int, Mut, Result, Str, Value};

impl<T: Value> Mut<Array<T>> {
    #[inline(always)]
    pub fn length(&self) -> Int {
        // SAFETY: nothing writes to the place meanwhile.
        unsafe { self.peek() }.length()
    }

    #[inline(always)]
    pub fn item(&self, index: Int) -> Result<T> {
        // SAFETY: nothing writes to the place meanwhile.
        unsafe { self.peek() }.get(index)
    }

    #[inline(always)]
    pub fn set_item(&self, index: Int, item: T) -> Result<()> {
        // SAFETY: the write is to an element, which is never this place: their types differ.
        let old = unsafe { self.peek() }.place(index)?.replace(item);
        drop(old);
        Ok(())
    }
}

impl Mut<Str> {
    #[inline(always)]
    pub fn length(&self) -> Int {
        // SAFETY: nothing writes to the place meanwhile.
        unsafe { self.peek() }.length()
    }

    #[inline(always)]
    pub fn item(&self, index: Int) -> Result<u8> {
        // SAFETY: nothing writes to the place meanwhile.
        unsafe { self.peek() }.get(index)
    }

    #[inline(always)]
    pub fn set_item(&self, index: Int, byte: u8) -> Result<()> {
        // SAFETY: the write is to a byte, and not to the place.
        unsafe { self.peek() }.set(index, byte)
    }
}
