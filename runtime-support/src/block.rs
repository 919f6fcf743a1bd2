//! A counted head and slice in one allocation, behind a pointer of one word.

use std::alloc::Layout;
use std::ops::Deref;
use std::ptr::NonNull;

use super::{
    allocate_cell, begin_release, count_of, end_release, fatal, free_dead_cell, is_last_reference,
    placeholder_cell, retain,
};

pub struct Block<Head: 'static, T: 'static>(NonNull<BlockCell<Head, T>>);

#[repr(C)]
struct BlockCell<Head, T> {
    count: usize,
    len: usize,
    head: Head,
    items: [T; 0],
}

impl<Head, T> Block<Head, T> {
    /// Takes the items from `item`, in order of index.
    #[inline(always)]
    pub fn from_fn(head: Head, len: usize, mut item: impl FnMut(usize) -> T) -> Block<Head, T> {
        let cell = allocate_cell(Self::layout(len)).cast::<BlockCell<Head, T>>();
        // SAFETY: the cell is new and has room for `len` items. A panic in `item` only leaks it.
        unsafe {
            cell.write(BlockCell { count: 1, len, head, items: [] });
            let mut index = 0;
            while index < len {
                Self::items(cell).add(index).write(item(index));
                index += 1;
            }
        }
        Block(cell)
    }

    #[inline(always)]
    pub fn from_array<const N: usize>(head: Head, items: [T; N]) -> Block<Head, T> {
        let cell = allocate_cell(Self::layout(N)).cast::<BlockCell<Head, T>>();
        // SAFETY: the cell is new and has room for `N` items.
        unsafe {
            cell.write(BlockCell { count: 1, len: N, head, items: [] });
            Self::items(cell).cast::<[T; N]>().write(items);
        }
        Block(cell)
    }

    pub fn from_vec(head: Head, items: Vec<T>) -> Block<Head, T> {
        let mut items = items.into_iter();
        Block::from_fn(head, items.len(), |_| {
            items.next().unwrap_or_else(|| fatal("a vector lost an item"))
        })
    }

    #[inline(always)]
    pub fn head(&self) -> &Head {
        // SAFETY: `self` keeps the cell live.
        unsafe { &(*self.0.as_ptr()).head }
    }

    #[inline(always)]
    pub fn is_unique(this: &Self) -> bool {
        // SAFETY: `this` keeps the cell live.
        unsafe { count_of(this.0.cast()) }.get() == 1
    }

    #[inline(always)]
    pub fn ptr_eq(this: &Self, other: &Self) -> bool {
        this.0 == other.0
    }

    /// # Safety
    /// The pointer is only ever dropped or overwritten.
    pub(crate) unsafe fn dangling() -> Self {
        Block(placeholder_cell().cast())
    }

    #[inline(always)]
    fn layout(len: usize) -> Layout {
        let size =
            len.saturating_mul(size_of::<T>()).saturating_add(size_of::<BlockCell<Head, T>>());
        match Layout::from_size_align(size, align_of::<BlockCell<Head, T>>()) {
            Ok(layout) => layout,
            Err(_) => fatal("exception Out_of_memory"),
        }
    }

    #[inline(always)]
    unsafe fn items(cell: NonNull<BlockCell<Head, T>>) -> *mut T {
        // SAFETY: the caller has an allocated cell.
        unsafe { (&raw mut (*cell.as_ptr()).items).cast() }
    }

    #[inline(never)]
    unsafe extern "C-unwind" fn release(memory: NonNull<u8>) {
        let cell = memory.cast::<BlockCell<Head, T>>();
        // SAFETY: the count reached zero, so nothing else sees the cell.
        unsafe {
            let Some(depth) = begin_release(memory, Self::release) else { return };
            let len = (*cell.as_ptr()).len;
            cell.drop_in_place();
            std::ptr::slice_from_raw_parts_mut(Self::items(cell), len).drop_in_place();
            free_dead_cell(memory, Self::layout(len));
            end_release(depth);
        }
    }
}

impl<Head, T> Clone for Block<Head, T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps the cell live.
        unsafe { retain(self.0.cast()) };
        Block(self.0)
    }
}

impl<Head, T> Drop for Block<Head, T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference.
        unsafe {
            if is_last_reference(self.0.cast()) {
                Self::release(self.0.cast());
            }
        }
    }
}

impl<Head, T> Deref for Block<Head, T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `self` keeps the cell live, and its items are initialised.
        unsafe { std::slice::from_raw_parts(Self::items(self.0), (*self.0.as_ptr()).len) }
    }
}
