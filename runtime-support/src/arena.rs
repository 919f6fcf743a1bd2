//! The global allocator of the `mortise` command. Emitted code never uses it.
//!
//! The compiler makes and drops millions of small nodes on one thread, in a run that often lasts
//! milliseconds. That thread cuts its blocks from one region, which touches few pages, and keeps
//! those it frees in a list for each size. Large blocks, other threads and a full region go to
//! the system. A block of the region that another thread frees joins that thread's lists.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

/// Only the pages that are touched cost memory.
const REGION: usize = 128 << 20;
const HUGE_PAGE: usize = 2 << 20;
const ALIGNMENT: usize = 16;
/// Up to here the sizes are [`ALIGNMENT`] apart. Past it there are four to each doubling.
const SMALL: usize = 512;
const LARGEST: usize = 64 << 10;
const CLASSES: usize = class_of(LARGEST).0 + 1;

/// The start of the region, once a thread has claimed it.
static START: AtomicPtr<u8> = AtomicPtr::new(null_mut());

struct Blocks {
    /// By class. A free block starts with the address of the next one.
    free: [Cell<*mut u8>; CLASSES],
    /// What has never been used, and its length.
    fresh: Cell<(*mut u8, usize)>,
}

thread_local! {
    static BLOCKS: Blocks = const {
        Blocks { free: [const { Cell::new(null_mut()) }; CLASSES], fresh: Cell::new((null_mut(), 0)) }
    };
}

#[inline(always)]
fn blocks() -> &'static Blocks {
    // SAFETY: they have no destructor, so they last as long as their thread, and are not `Sync`.
    unsafe { &*BLOCKS.with(std::ptr::from_ref) }
}

/// The class for a size that is not zero, and the size of its blocks.
#[inline(always)]
const fn class_of(size: usize) -> (usize, usize) {
    if size <= SMALL {
        return (size.div_ceil(ALIGNMENT), size.next_multiple_of(ALIGNMENT));
    }
    let power = (size - 1).ilog2();
    let quarters = ((size - 1) >> (power - 2)) + 1;
    let below = SMALL / ALIGNMENT + 4 * (power - SMALL.ilog2()) as usize;
    (below + quarters - 4, quarters << (power - 2))
}

#[inline(always)]
fn is_in_region(block: *mut u8) -> bool {
    let start = START.load(Ordering::Relaxed);
    !start.is_null() && block.addr().wrapping_sub(start.addr()) < REGION
}

/// A global allocator. It is the system's until a thread calls [`Arena::claim`].
pub struct Arena;

impl Arena {
    /// Gives the region to this thread, unless one has it already.
    pub fn claim(&self) {
        let layout = Layout::new::<[u8; REGION + HUGE_PAGE]>();
        // SAFETY: the layout is not empty.
        let reserved = unsafe { System.alloc(layout) };
        if reserved.is_null() {
            return;
        }
        let start = reserved.wrapping_add(reserved.addr().wrapping_neg() % HUGE_PAGE);
        if START.compare_exchange(null_mut(), start, Ordering::Relaxed, Ordering::Relaxed).is_err()
        {
            // SAFETY: nothing else has seen it.
            return unsafe { System.dealloc(reserved, layout) };
        }
        ask_for_huge_pages(start);
        blocks().fresh.set((start, REGION));
    }
}

/// One fault then does the work of 512.
#[cfg(all(target_os = "linux", not(miri)))]
fn ask_for_huge_pages(start: *mut u8) {
    const MADV_HUGEPAGE: i32 = 14;
    unsafe extern "C" {
        fn madvise(start: *mut u8, length: usize, advice: i32) -> i32;
    }
    // SAFETY: the region is ours, and this advice changes none of its contents.
    unsafe { madvise(start, REGION, MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn ask_for_huge_pages(_: *mut u8) {}

// SAFETY: the region is never returned, and each block of it is either in use or in one list of its
// class. Its start and every size are multiples of `ALIGNMENT`.
unsafe impl GlobalAlloc for Arena {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST || layout.align() > ALIGNMENT {
            // SAFETY: the caller's promise.
            return unsafe { System.alloc(layout) };
        }
        let (class, size) = class_of(layout.size());
        let blocks = blocks();
        let block = blocks.free[class].get();
        if !block.is_null() {
            // SAFETY: a free block starts with the address of the next one.
            blocks.free[class].set(unsafe { block.cast::<*mut u8>().read() });
            return block;
        }
        let (block, length) = blocks.fresh.get();
        if length < size {
            // SAFETY: the caller's promise.
            return unsafe { System.alloc(layout) };
        }
        blocks.fresh.set((block.wrapping_add(size), length - size));
        block
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives the block up, and its address says where it came from.
        unsafe {
            if !is_in_region(block) {
                return System.dealloc(block, layout);
            }
            let next = blocks().free[class_of(layout.size()).0].replace(block);
            block.cast::<*mut u8>().write(next);
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise. A block that is not null has that many bytes.
        unsafe {
            if layout.size() > LARGEST {
                return System.alloc_zeroed(layout);
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise. Both blocks hold the bytes that are copied.
        unsafe {
            if !is_in_region(block) {
                return System.realloc(block, layout, size);
            }
            if class_of(size).0 == class_of(layout.size()).0 {
                return block;
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_has_one_size_that_holds_all_its_requests() {
        for size in 1..=LARGEST {
            let (class, held) = class_of(size);
            assert!(class < CLASSES && held >= size && held.is_multiple_of(ALIGNMENT));
            assert_eq!(class_of(held), (class, held));
            assert_eq!(class_of(held + 1).0, class + 1);
        }
    }

    #[test]
    fn a_block_keeps_its_bytes_as_it_grows_out_of_the_region() {
        Arena.claim();
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        // SAFETY: each block is used within its size, and freed once.
        unsafe {
            let first = Arena.alloc(layout(24));
            first.write_bytes(7, 24);
            let mut block = first;
            for (old, new) in [(24, 32), (32, 600), (600, 2 * LARGEST)] {
                assert!(is_in_region(block));
                block = Arena.realloc(block, layout(old), new);
                assert_eq!(block.cast::<[u8; 24]>().read(), [7; 24]);
            }
            assert!(!is_in_region(block));
            Arena.dealloc(block, layout(2 * LARGEST));
            assert_eq!(Arena.alloc_zeroed(layout(30)), first);
            assert_eq!(first.cast::<[u8; 30]>().read(), [0; 30]);
        }
    }
}
