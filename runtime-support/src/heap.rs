//! Memory for ML values: per-thread free lists of small cells, and freeing in bounded stack.
//!
//! A cell is freed on the thread that allocated it, since no pointer to one is `Send`. Pages are
//! kept for reuse. Under `--cfg mortise_system_allocator` every cell is the system allocator's,
//! so that valgrind can see it.

use std::alloc::Layout;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::fatal;

const WORD: usize = 8;
const LARGEST_CELL: usize = 256;
const PAGE: usize = 32 * 1024;
/// Deeper than this, what is to be freed waits in a list.
const RELEASE_DEPTH: usize = 40;

/// Drops the contents of a dead cell, and frees it.
pub(crate) type Release = unsafe fn(NonNull<u8>);

struct Heap {
    free: [Cell<*mut u8>; LARGEST_CELL / WORD + 1],
    release_depth: Cell<usize>,
    has_postponed: Cell<bool>,
    postponed: Cell<ManuallyDrop<Vec<(NonNull<u8>, Release)>>>,
    system_bytes: Cell<usize>,
    /// The count of every placeholder pointer: too large to reach zero.
    placeholder: Cell<usize>,
}

thread_local! {
    static HEAP: Heap = const {
        Heap {
            free: [const { Cell::new(std::ptr::null_mut()) }; LARGEST_CELL / WORD + 1],
            release_depth: Cell::new(0),
            has_postponed: Cell::new(false),
            postponed: Cell::new(ManuallyDrop::new(Vec::new())),
            system_bytes: Cell::new(0),
            placeholder: Cell::new(usize::MAX / 2),
        }
    };
}

#[inline(always)]
fn heap() -> &'static Heap {
    // SAFETY: the heap has no destructor, so it lasts as long as its thread, and it is not `Sync`.
    unsafe { &*HEAP.with(std::ptr::from_ref) }
}

#[inline(always)]
fn is_small(layout: Layout) -> bool {
    !cfg!(mortise_system_allocator) && layout.size() <= LARGEST_CELL && layout.align() <= WORD
}

/// Uninitialised memory for a cell. Every cell starts with a count, so none is empty.
#[inline(always)]
pub(crate) fn allocate_cell(layout: Layout) -> NonNull<u8> {
    if !is_small(layout) {
        return allocate_from_system(layout);
    }
    let words = layout.size().div_ceil(WORD);
    let list = &heap().free[words];
    let cell = match NonNull::new(list.get()) {
        Some(cell) => cell,
        None => carve_page(words * WORD),
    };
    // SAFETY: a free cell starts with the address of the next one.
    list.set(unsafe { cell.cast::<*mut u8>().read() });
    cell
}

/// # Safety
/// `cell` came from [`allocate_cell`] with this layout, and is not used again.
#[inline(always)]
pub(crate) unsafe fn free_cell(cell: NonNull<u8>, layout: Layout) {
    // SAFETY: the caller gives the cell up, and the layout says where it came from.
    unsafe {
        if is_small(layout) {
            let list = &heap().free[layout.size().div_ceil(WORD)];
            cell.cast::<*mut u8>().write(list.replace(cell.as_ptr()));
        } else {
            heap().system_bytes.set(heap_bytes() - layout.size());
            std::alloc::dealloc(cell.as_ptr(), layout);
        }
    }
}

/// What this thread's values hold from the system allocator, free cells included.
pub fn heap_bytes() -> usize {
    heap().system_bytes.get()
}

fn allocate_from_system(layout: Layout) -> NonNull<u8> {
    heap().system_bytes.set(heap_bytes().wrapping_add(layout.size()));
    // SAFETY: no cell or page is empty.
    NonNull::new(unsafe { std::alloc::alloc(layout) })
        .unwrap_or_else(|| fatal("exception Out_of_memory"))
}

/// A new page, as a list of free cells in order of address.
#[cold]
#[inline(never)]
fn carve_page(size: usize) -> NonNull<u8> {
    let page = allocate_from_system(Layout::new::<[u64; PAGE / WORD]>());
    let mut offset = PAGE / size * size;
    let mut next = std::ptr::null_mut();
    while offset > 0 {
        offset -= size;
        // SAFETY: the cell is inside the page, and aligned since its size is in words.
        unsafe {
            let cell = page.as_ptr().add(offset);
            cell.cast::<*mut u8>().write(next);
            next = cell;
        }
    }
    page
}

/// Calls `release(cell)` before the outermost release under way returns.
///
/// # Safety
/// `release` may be called on `cell`, once.
#[inline(always)]
pub(crate) unsafe fn release_cell(cell: NonNull<u8>, release: Release) {
    let heap = heap();
    let depth = heap.release_depth.get();
    if depth >= RELEASE_DEPTH {
        return postpone_release(cell, release);
    }
    heap.release_depth.set(depth + 1);
    // SAFETY: the caller's promise.
    unsafe { release(cell) };
    if heap.has_postponed.get() && depth == 0 {
        release_postponed();
    }
    heap.release_depth.set(depth);
}

#[inline(never)]
fn postpone_release(cell: NonNull<u8>, release: Release) {
    heap().has_postponed.set(true);
    // SAFETY: nothing else runs while the list is borrowed.
    unsafe { (*heap().postponed.as_ptr()).push((cell, release)) };
}

#[inline(never)]
fn release_postponed() {
    // SAFETY: the borrow ends before a release runs, and each was promised to `release_cell`.
    unsafe {
        while let Some((cell, release)) = (*heap().postponed.as_ptr()).pop() {
            release(cell);
        }
    }
    heap().has_postponed.set(false);
    if cfg!(mortise_system_allocator) {
        drop(ManuallyDrop::into_inner(heap().postponed.take()));
    }
}

/// A cell with a count and nothing else, which can be dropped but not read.
#[inline(always)]
pub(crate) fn placeholder_cell<T>() -> NonNull<T> {
    NonNull::from(&heap().placeholder).cast()
}

/// The count that every cell starts with.
///
/// # Safety
/// `cell` is live, for as long as the result is used.
#[inline(always)]
pub(crate) unsafe fn count_of<'a, T>(cell: NonNull<T>) -> &'a Cell<usize> {
    // SAFETY: the caller's promise.
    unsafe { cell.cast::<Cell<usize>>().as_ref() }
}

/// Adds a reference. A count cannot overflow: that would take centuries of leaking.
///
/// # Safety
/// `cell` is live.
#[inline(always)]
pub(crate) unsafe fn retain<T>(cell: NonNull<T>) {
    // SAFETY: a live cell's count is not zero; saying so lets a clone and its drop cancel.
    unsafe {
        let count = count_of(cell);
        std::hint::assert_unchecked(count.get() != 0);
        count.set(count.get().wrapping_add(1));
    }
}

/// Gives up a reference, and tells whether it was the last.
///
/// # Safety
/// `cell` is live, and the caller owns a reference to it.
#[inline(always)]
pub(crate) unsafe fn is_last_reference<T>(cell: NonNull<T>) -> bool {
    // SAFETY: the caller's promise.
    let count = unsafe { count_of(cell) };
    count.set(count.get().wrapping_sub(1));
    count.get() == 0
}
