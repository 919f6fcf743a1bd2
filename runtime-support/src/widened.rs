//! A small payload stretched to a word. An enum whose payloads are all words is passed in two
//! registers; any other goes through memory, at several times the cost.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Deref;

use super::{Comparison, Dest, Key, Order, Shape, Structure, Value};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Wide<T>(MaybeUninit<u64>, PhantomData<T>);

impl<T: Copy> Wide<T> {
    #[inline(always)]
    pub fn new(value: T) -> Wide<T> {
        const { assert!(size_of::<T>() <= 8 && align_of::<T>() <= align_of::<u64>()) };
        let mut word = MaybeUninit::new(0);
        // SAFETY: it fits, as was just checked.
        unsafe { word.as_mut_ptr().cast::<T>().write(value) };
        Wide(word, PhantomData)
    }

    #[inline(always)]
    pub fn take(self) -> T {
        *self
    }
}

impl<T> Deref for Wide<T> {
    type Target = T;
    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: `new` wrote a `T` at the start of the word.
        unsafe { &*self.0.as_ptr().cast() }
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Wide<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        T::shape(self, key)
    }
    #[inline(always)]
    fn compare(&self, other: &Wide<T>, how: Comparison) -> Order {
        T::compare(self, other, how)
    }
}

impl<T: Value + Copy> Value for Wide<T> {
    #[inline(always)]
    fn same(&self, other: &Wide<T>) -> bool {
        T::same(self, other)
    }
    #[inline(always)]
    fn placeholder(key: Key) -> Wide<T> {
        Wide::new(T::placeholder(key))
    }
}

impl<T: Value + Copy> Dest<Wide<T>> {
    #[inline(always)]
    pub fn boxed(self) -> Dest<T> {
        // SAFETY: the `T` is at the start of the word, and is given a destination.
        unsafe {
            let opened = self.open();
            opened.wrap(Wide::new);
            opened.hole(opened.cell.cast::<T>())
        }
    }
}
