//! The reference-counted pointer that constructors and records are made of, and mutable cells.

use std::alloc::Layout;
use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::ptr::NonNull;

use super::{
    Release, allocate_cell, count_of, free_cell, is_last_reference, placeholder_cell, release_as,
    retain,
};

/// Like the standard `Rc` without weak references, over the thread's free lists. Dropping a chain
/// of any length takes bounded stack.
#[repr(transparent)]
pub struct Rc<T: 'static>(NonNull<u8>, PhantomData<NonNull<T>>);

#[repr(C)]
struct RcCell<T> {
    count: usize,
    value: T,
}

impl<T> Rc<T> {
    #[inline(always)]
    pub fn new(value: T) -> Rc<T> {
        let cell = allocate_cell(const { Layout::new::<RcCell<T>>() });
        // SAFETY: the cell is new, and has this layout.
        unsafe { std::ptr::write(cell.as_ptr() as *mut RcCell<T>, RcCell { count: 1, value }) };
        Rc(cell, PhantomData)
    }

    /// The contents: moved out if this is the only reference, so that the cell is the next one
    /// of its size to be used; otherwise cloned.
    #[inline(always)]
    pub fn take(self) -> T
    where
        T: Clone,
    {
        match Rc::try_unwrap(self) {
            Ok(value) => value,
            Err(shared) => {
                let shared = std::mem::ManuallyDrop::new(shared);
                let value = T::clone(&shared);
                // SAFETY: our reference has kept the cell live. It is not the last, so nothing is freed.
                let count = unsafe { count_of(shared.0) };
                count.set(count.get() - 1);
                value
            }
        }
    }

    #[inline(always)]
    pub fn try_unwrap(this: Rc<T>) -> std::result::Result<T, Rc<T>> {
        if !Rc::is_unique(&this) {
            return Err(this);
        }
        let cell = this.0;
        std::mem::forget(this);
        // SAFETY: this was the only reference, and it is gone.
        unsafe {
            let value = std::ptr::read(&(*(cell.as_ptr() as *const RcCell<T>)).value);
            free_cell(cell, const { Layout::new::<RcCell<T>>() });
            Ok(value)
        }
    }

    #[inline(always)]
    pub fn is_unique(this: &Rc<T>) -> bool {
        // SAFETY: `this` keeps the cell live.
        unsafe { count_of(this.0) }.get() == 1
    }

    #[inline(always)]
    pub fn ptr_eq(this: &Rc<T>, other: &Rc<T>) -> bool {
        this.0 == other.0
    }

    /// A new cell, and the place of its contents.
    ///
    /// # Safety
    /// The place is written before the pointer is dereferenced or dropped.
    #[inline(always)]
    pub(crate) unsafe fn uninit() -> (Rc<T>, NonNull<MaybeUninit<T>>) {
        let cell = allocate_cell(Layout::new::<RcCell<T>>()).cast::<RcCell<T>>();
        // SAFETY: the cell is new, and has this layout.
        unsafe {
            cell.cast::<usize>().write(1);
            (
                Rc(cell.cast(), PhantomData),
                NonNull::new_unchecked(&raw mut (*cell.as_ptr()).value).cast(),
            )
        }
    }

    /// # Safety
    /// The pointer is only ever dropped or overwritten.
    #[inline(always)]
    pub(crate) unsafe fn dangling() -> Rc<T> {
        Rc(placeholder_cell(), PhantomData)
    }

    #[inline(always)]
    pub(crate) fn cell(this: &Rc<T>) -> NonNull<u8> {
        this.0
    }

    pub(crate) const RELEASE: Release = release_as::<RcCell<T>>;
}

impl<T> Clone for Rc<T> {
    #[inline(always)]
    fn clone(&self) -> Rc<T> {
        // SAFETY: `self` keeps the cell live.
        unsafe { retain(self.0) };
        Rc(self.0, PhantomData)
    }
}

impl<T> Drop for Rc<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference.
        unsafe {
            if is_last_reference(self.0) {
                release_as::<RcCell<T>>(self.0);
            }
        }
    }
}

impl<T> Deref for Rc<T> {
    type Target = T;
    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: `self` keeps the cell live, and nothing writes to it but through a `Mut`.
        unsafe { &(*(self.0.as_ptr() as *const RcCell<T>)).value }
    }
}

/// A mutable field. Cloning its contents must not write to it, which holds for every ML value.
#[repr(transparent)]
#[derive(Default)]
pub struct Mut<T>(UnsafeCell<T>);

impl<T> Mut<T> {
    #[inline(always)]
    pub const fn new(value: T) -> Mut<T> {
        Mut(UnsafeCell::new(value))
    }

    #[inline(always)]
    pub fn get(&self) -> T
    where
        T: Clone,
    {
        // SAFETY: the borrow ends before anything can write.
        unsafe { self.peek() }.clone()
    }

    #[inline(always)]
    pub fn set(&self, value: T) {
        drop(self.replace(value));
    }

    #[inline(always)]
    pub fn replace(&self, value: T) -> T {
        // SAFETY: no borrow of the contents outlives the method that takes it.
        unsafe { self.0.get().replace(value) }
    }

    /// The place of the contents, for a destination.
    #[inline(always)]
    pub fn raw_contents(cell: *mut Mut<T>) -> *mut T {
        cell.cast()
    }

    /// # Safety
    /// Nothing writes to the cell while the result is in use.
    #[inline(always)]
    pub(crate) unsafe fn peek(&self) -> &T {
        // SAFETY: the caller's promise.
        unsafe { &*self.0.get() }
    }
}

impl<T: Clone> Clone for Mut<T> {
    #[inline(always)]
    fn clone(&self) -> Mut<T> {
        Mut::new(self.get())
    }
}

/// OCaml's `ref`.
pub struct Ref<T: 'static>(pub Rc<Mut<T>>);

impl<T> Ref<T> {
    #[inline(always)]
    pub fn new(value: T) -> Ref<T> {
        Ref(Rc::new(Mut::new(value)))
    }
}

impl<T> Clone for Ref<T> {
    #[inline(always)]
    fn clone(&self) -> Ref<T> {
        Ref(self.0.clone())
    }
}

impl<T> Deref for Ref<T> {
    type Target = Mut<T>;
    #[inline(always)]
    fn deref(&self) -> &Mut<T> {
        &self.0
    }
}
