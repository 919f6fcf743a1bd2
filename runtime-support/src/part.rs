//! The cells of a variant that has many kinds of them.
//!
//! Rust would drop such a variant by a jump on its tag, which is hard to predict. With [`Part`]s
//! and [`variant_drop`], one path lowers the count of any, and only the last reference jumps.

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::NonNull;

use super::{Comparison, Dest, Key, Order, Rc, Shape, Structure, Value, is_last_reference};

/// An [`Rc`] that its variant drops.
#[repr(transparent)]
pub struct Part<T: 'static>(ManuallyDrop<Rc<T>>);

impl<T> Part<T> {
    #[inline(always)]
    pub fn new(value: T) -> Part<T> {
        Part(ManuallyDrop::new(Rc::new(value)))
    }

    #[inline(always)]
    pub fn share(this: &Part<T>) -> Rc<T> {
        Rc::clone(&this.0)
    }

    #[inline(always)]
    pub fn counted_cell(this: &Part<T>) -> NonNull<u8> {
        Rc::cell(&this.0)
    }

    /// # Safety
    /// The count of the cell has reached zero.
    #[inline(always)]
    pub unsafe fn release(this: &Part<T>) {
        // SAFETY: the caller's promise.
        unsafe { Rc::<T>::RELEASE(Rc::cell(&this.0)) }
    }
}

/// # Safety
/// The caller owns a reference to the cell of a [`Part`], and gives it up.
#[inline(always)]
pub unsafe fn is_last_part(cell: NonNull<u8>) -> bool {
    // SAFETY: the caller's promise.
    unsafe { is_last_reference(cell) }
}

/// `variant_drop!(Term<T>: Sum, Let)` lists the constructors that hold a [`Part`].
#[macro_export]
macro_rules! variant_drop {
    ($name:ident $(<$($param:ident),*>)?: $($ctor:ident),*) => {
        impl$(<$($param: $crate::Value),*>)? Drop for $name$(<$($param),*>)? {
            #[inline(always)]
            fn drop(&mut self) {
                #[inline(never)]
                #[allow(improper_ctypes_definitions)]
                extern "C-unwind" fn release$(<$($param: $crate::Value),*>)?(dead: std::mem::ManuallyDrop<$name$(<$($param),*>)?>) {
                    match &*dead {
                        // SAFETY: `drop` gave up the last reference.
                        $($name::$ctor(part) => unsafe { $crate::Part::release(part) },)*
                        _ => {}
                    }
                }
                let cell = match self {
                    $($name::$ctor(part) => $crate::Part::counted_cell(part),)*
                    _ => return,
                };
                // SAFETY: `self` owns one reference, which nothing else drops; its copy is not dropped.
                unsafe {
                    if $crate::is_last_part(cell) {
                        release(std::mem::ManuallyDrop::new(std::ptr::read(self)));
                    }
                }
            }
        }
    };
}

impl<T> Clone for Part<T> {
    #[inline(always)]
    fn clone(&self) -> Part<T> {
        Part(self.0.clone())
    }
}

impl<T> Deref for Part<T> {
    type Target = T;
    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Structure> Structure for Part<T> {
    fn shape(&self, key: Key) -> Shape<'_> {
        T::shape(self, key)
    }
    #[inline]
    fn compare(&self, other: &Part<T>, how: Comparison) -> Order {
        how.enter::<T>(self, other)
    }
}

impl<T: Structure> Value for Part<T> {
    #[inline]
    fn same(&self, other: &Part<T>) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
    #[inline(always)]
    fn placeholder(key: Key) -> Part<T> {
        Part(ManuallyDrop::new(Rc::placeholder(key)))
    }
}

impl<T: Value> Dest<Part<T>> {
    /// The destination of a new cell's contents.
    #[inline(always)]
    pub fn boxed(self) -> Dest<T> {
        // SAFETY: the cell is written, and the contents are given a destination.
        unsafe {
            let opened = self.open();
            let (pointer, contents) = Rc::<T>::uninit();
            opened.cell.write(Part(ManuallyDrop::new(pointer)));
            opened.hole(contents.as_ptr().cast::<T>())
        }
    }
}
