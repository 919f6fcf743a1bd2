//! Memory for ML values: per-thread free lists of small cells, and freeing in bounded stack.
//!
//! A cell is freed on the thread that allocated it, since no pointer to one is `Send`. A cell that
//! dies alone goes to the front of its list, and is the next one used. Those of a large structure
//! are marked in their pages instead, and come back in order of address; otherwise the lists would
//! become shuffled, and new structures scattered. Pages are never returned to the system.
//!
//! Under `--cfg mortise_system_allocator` every cell is the system allocator's, for valgrind.

use std::alloc::Layout;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::fatal;

const WORD: usize = 8;
const LARGEST_CELL: usize = 256;
const PAGE: usize = 32 * 1024;
const CHUNK: usize = 32 * PAGE;
/// A cell that is freed this deep in a release is part of a large structure.
const BULK_DEPTH: usize = 8;
/// Deeper than this, what is to be freed waits in a list.
const RELEASE_DEPTH: usize = 40;

/// Drops the contents of a dead cell, and frees it. In a program, where no host's value can panic,
/// `"C-unwind"` becomes `"C"`, which spares `rustc` the paths that would unwind.
pub(crate) type Release = unsafe extern "C-unwind" fn(NonNull<u8>);
/// A dead cell that was too deep to free at once.
type DeadCell = (NonNull<u8>, Release);

/// The start of a page, whose cells all have one size.
struct Page {
    /// The next page of that size with marked cells.
    next: *mut Page,
    /// A bit for each element of `marks` that is not zero.
    marked: u64,
    /// A bit for each word at which a free cell starts that is in no list.
    marks: [u64; PAGE / WORD / 64],
}

struct Heap {
    /// By size in words, as is `marked_pages`.
    free: [Cell<*mut u8>; LARGEST_CELL / WORD + 1],
    marked_pages: [Cell<*mut Page>; LARGEST_CELL / WORD + 1],
    /// The next unused page, and how many there are.
    spare_pages: Cell<(*mut u8, usize)>,
    release_depth: Cell<usize>,
    has_postponed: Cell<bool>,
    postponed: Cell<ManuallyDrop<Vec<DeadCell>>>,
    system_bytes: Cell<usize>,
    /// The count of every placeholder pointer: too large to reach zero.
    placeholder: Cell<usize>,
}

thread_local! {
    static HEAP: Heap = const {
        Heap {
            free: [const { Cell::new(std::ptr::null_mut()) }; LARGEST_CELL / WORD + 1],
            marked_pages: [const { Cell::new(std::ptr::null_mut()) }; LARGEST_CELL / WORD + 1],
            spare_pages: Cell::new((std::ptr::null_mut(), 0)),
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
        None => refill(words),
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

/// As [`free_cell`], for a cell whose last reference was dropped.
///
/// # Safety
/// As for `free_cell`.
#[inline(always)]
pub(crate) unsafe fn free_dead_cell(cell: NonNull<u8>, layout: Layout) {
    // SAFETY: the caller gives the cell up. A small one lies in a page, which is aligned to its size.
    unsafe {
        if !is_small(layout) || heap().release_depth.get() < BULK_DEPTH {
            return free_cell(cell, layout);
        }
        let offset = cell.addr().get() % PAGE;
        let (page, word) = (cell.as_ptr().sub(offset).cast::<Page>(), offset / WORD);
        if (*page).marked == 0 {
            (*page).next = heap().marked_pages[layout.size().div_ceil(WORD)].replace(page);
        }
        (*page).marked |= 1 << (word / 64);
        (*page).marks[word / 64] |= 1 << (word % 64);
    }
}

/// What this thread's values hold from the system allocator, free cells included.
pub fn heap_bytes() -> usize {
    heap().system_bytes.get()
}

#[allow(improper_ctypes_definitions)]
extern "C-unwind" fn allocate_from_system(layout: Layout) -> NonNull<u8> {
    heap().system_bytes.set(heap_bytes().wrapping_add(layout.size()));
    // SAFETY: no cell or page is empty.
    NonNull::new(unsafe { std::alloc::alloc(layout) })
        .unwrap_or_else(|| fatal("exception Out_of_memory"))
}

/// A list of free cells in order of address: a page's marked ones, or all of a new page.
#[cold]
#[inline(never)]
extern "C-unwind" fn refill(words: usize) -> NonNull<u8> {
    let page = heap().marked_pages[words].get();
    if page.is_null() {
        return carve_page(words * WORD);
    }
    let mut first = std::ptr::null_mut::<u8>();
    let mut link = &raw mut first;
    // SAFETY: a page is in this list only while it has a mark, and a mark is on a free cell.
    unsafe {
        heap().marked_pages[words].set((*page).next);
        let mut marked = std::mem::take(&mut (*page).marked);
        while marked != 0 {
            let index = marked.trailing_zeros() as usize;
            let mut marks = std::mem::take(&mut (*page).marks[index]);
            while marks != 0 {
                let cell =
                    page.cast::<u8>().add((index * 64 + marks.trailing_zeros() as usize) * WORD);
                link.write(cell);
                link = cell.cast();
                marks &= marks - 1;
            }
            marked &= marked - 1;
        }
        link.write(std::ptr::null_mut());
        NonNull::new_unchecked(first)
    }
}

fn carve_page(size: usize) -> NonNull<u8> {
    let (mut page, mut spare) = heap().spare_pages.get();
    if spare == 0 {
        let chunk = allocate_from_system(Layout::new::<[u64; CHUNK / WORD]>()).as_ptr();
        (page, spare) = (chunk.wrapping_add(chunk.addr().wrapping_neg() % PAGE), CHUNK / PAGE - 1);
    }
    heap().spare_pages.set((page.wrapping_add(PAGE), spare - 1));
    let mut offset = size_of::<Page>() + (PAGE - size_of::<Page>()) / size * size;
    let mut next = std::ptr::null_mut();
    // SAFETY: the page is unused and inside its chunk. A cell is aligned, since its size is in words.
    unsafe {
        page.cast::<Page>().write_bytes(0, 1);
        while offset > size_of::<Page>() {
            offset -= size;
            page.add(offset).cast::<*mut u8>().write(next);
            next = page.add(offset);
        }
        NonNull::new_unchecked(next)
    }
}

/// For the end of a program, when freeing would only take time.
pub fn stop_freeing() {
    if !cfg!(mortise_system_allocator) {
        heap().release_depth.set(RELEASE_DEPTH);
    }
}

/// Starts the release of a cell that holds others, and gives the depth for [`end_release`].
/// `None` if that is too deep: `release(cell)` then runs before the outermost release returns.
///
/// # Safety
/// `release` may be called on `cell`, once.
#[inline(always)]
pub(crate) unsafe fn begin_release(cell: NonNull<u8>, release: Release) -> Option<usize> {
    let depth = heap().release_depth.get();
    if depth >= RELEASE_DEPTH {
        postpone_release(cell, release);
        return None;
    }
    heap().release_depth.set(depth + 1);
    Some(depth)
}

#[inline(always)]
pub(crate) fn end_release(depth: usize) {
    if heap().has_postponed.get() && depth == 0 {
        release_postponed();
    }
    heap().release_depth.set(depth);
}

/// The [`Release`] of a cell that is a `T`.
///
/// # Safety
/// The count of `cell` has reached zero.
#[inline(never)]
pub(crate) unsafe extern "C-unwind" fn release_as<T>(cell: NonNull<u8>) {
    // SAFETY: nothing else sees the cell.
    unsafe {
        if const { !std::mem::needs_drop::<T>() } {
            return free_dead_cell(cell, const { Layout::new::<T>() });
        }
        let Some(depth) = begin_release(cell, release_as::<T>) else { return };
        std::ptr::drop_in_place(cell.as_ptr() as *mut T);
        free_dead_cell(cell, const { Layout::new::<T>() });
        end_release(depth);
    }
}

#[inline(never)]
extern "C-unwind" fn postpone_release(cell: NonNull<u8>, release: Release) {
    heap().has_postponed.set(true);
    // SAFETY: nothing else runs while the list is borrowed.
    unsafe { (*heap().postponed.as_ptr()).push((cell, release)) };
}

#[inline(never)]
extern "C-unwind" fn release_postponed() {
    // SAFETY: the borrow ends before a release runs, and each was promised to `begin_release`.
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
pub(crate) fn placeholder_cell() -> NonNull<u8> {
    NonNull::from(&heap().placeholder).cast()
}

/// The count that every cell starts with.
///
/// # Safety
/// `cell` is live, for as long as the result is used.
#[inline(always)]
pub(crate) unsafe fn count_of<'a>(cell: NonNull<u8>) -> &'a Cell<usize> {
    // SAFETY: the caller's promise.
    unsafe { cell.cast::<Cell<usize>>().as_ref() }
}

/// Adds a reference. A count cannot overflow: that would take centuries of leaking.
///
/// # Safety
/// `cell` is live.
#[inline(always)]
pub(crate) unsafe fn retain(cell: NonNull<u8>) {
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
pub(crate) unsafe fn is_last_reference(cell: NonNull<u8>) -> bool {
    // SAFETY: the caller's promise.
    let count = unsafe { count_of(cell) };
    count.set(count.get().wrapping_sub(1));
    count.get() == 0
}
