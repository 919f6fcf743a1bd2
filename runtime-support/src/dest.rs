//! Destinations: the right to write one uninitialised cell inside a structure under construction.
//!
//! The interface is safe whatever the caller does. [`alloc`] releases its result only when no
//! hole is open; a destination that is dropped plugs its cell and marks the result abandoned, so
//! that the result is freed and never read. Generic code and closures clone what they use, so
//! cloning a destination moves its right to the clone.

use std::alloc::Layout;
use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use super::{
    Any, Comparison, Key, List, Order, Rc, Ref, Result, Shape, Structure, Value, allocate_cell,
    begin_release, end_release, fatal, free_cell,
};

pub struct Dest<T: Value> {
    cell: Cell<Option<NonNull<MaybeUninit<T>>>>,
    owner: NonNull<Unfinished>,
}

struct Unfinished {
    /// The open holes, and one for the `alloc` while it runs.
    claims: Cell<usize>,
    abandoned: Cell<bool>,
    discard: unsafe fn(NonNull<u8>),
}

#[repr(C)]
struct UnfinishedResult<T> {
    state: Unfinished,
    root: MaybeUninit<T>,
}

unsafe fn discard_result<T>(cell: NonNull<u8>) {
    // SAFETY: no claim is left, so every hole is filled or plugged.
    unsafe {
        (*cell.cast::<UnfinishedResult<T>>().as_ptr()).root.assume_init_drop();
        free_cell(cell, Layout::new::<UnfinishedResult<T>>());
    }
}

unsafe extern "C-unwind" fn release_unfinished(cell: NonNull<u8>) {
    // SAFETY: no claim is left, and `discard` was made for this cell.
    unsafe {
        let Some(depth) = begin_release(cell, release_unfinished) else { return };
        (cell.cast::<Unfinished>().as_ref().discard)(cell);
        end_release(depth);
    }
}

/// # Safety
/// The caller owns a claim on `owner`, and gives it up.
#[inline(always)]
unsafe fn drop_claim(owner: NonNull<Unfinished>) {
    // SAFETY: the claim keeps the owner live.
    unsafe {
        let state = owner.as_ref();
        state.claims.set(state.claims.get() - 1);
        if state.claims.get() == 0 {
            release_unfinished(owner.cast());
        }
    }
}

/// `alloc d -> body`, where the body may raise.
#[inline(always)]
pub fn try_alloc<T: Value>(body: impl FnOnce(Dest<T>) -> Result<()>) -> Result<T> {
    let layout = Layout::new::<UnfinishedResult<T>>();
    let result = allocate_cell(layout).cast::<UnfinishedResult<T>>();
    let state = Unfinished {
        claims: Cell::new(2),
        abandoned: Cell::new(false),
        discard: discard_result::<T>,
    };
    let owner = result.cast::<Unfinished>();
    // SAFETY: the cell is new. Our claim keeps it live, and the root is read only if it is whole.
    unsafe {
        owner.write(state);
        let root = NonNull::new_unchecked(&raw mut (*result.as_ptr()).root);
        if let Err(exn) = body(Dest { cell: Cell::new(Some(root)), owner }) {
            drop_claim(owner);
            return Err(exn);
        }
        if owner.as_ref().claims.get() != 1 || owner.as_ref().abandoned.get() {
            fatal("an alloc ended with a hole open");
        }
        let value = root.read().assume_init();
        free_cell(result.cast(), layout);
        Ok(value)
    }
}

/// `alloc d -> body`.
#[inline(always)]
pub fn alloc<T: Value>(body: impl FnOnce(Dest<T>)) -> T {
    let never_raises = |dest| {
        body(dest);
        Ok(())
    };
    try_alloc(never_raises).unwrap_or_else(|_| fatal("an alloc ended with a hole open"))
}

/// A destination that is being replaced by those of its parts.
pub struct Opened<T> {
    pub cell: *mut T,
    owner: NonNull<Unfinished>,
}

impl<T> Opened<T> {
    /// # Safety
    /// `part` lies in the structure, holds nothing that needs dropping, and has no other destination.
    #[inline(always)]
    pub unsafe fn hole<Inner: Value>(&self, part: *mut Inner) -> Dest<Inner> {
        // SAFETY: the claim of `self` keeps the owner live.
        let claims = unsafe { &self.owner.as_ref().claims };
        claims.set(claims.get() + 1);
        Dest { cell: Cell::new(NonNull::new(part.cast())), owner: self.owner }
    }

    /// Writes a constructor around a placeholder.
    ///
    /// # Safety
    /// `ctor` only wraps its argument, and the argument is then given a destination.
    #[inline(always)]
    pub unsafe fn wrap<Inner: Value>(&self, ctor: impl FnOnce(Inner) -> T) {
        // SAFETY: the cell is ours to write.
        unsafe { self.cell.write(ctor(Inner::placeholder(Key(())))) }
    }
}

impl<T> Opened<Rc<T>> {
    /// Writes a pointer to a new cell, and gives the place of its contents.
    ///
    /// # Safety
    /// Every part of the contents is then written or given a destination.
    #[inline(always)]
    pub unsafe fn allocate(&self) -> *mut T {
        // SAFETY: the cell is ours to write; the rest is the caller's promise.
        unsafe {
            let (pointer, contents) = Rc::uninit();
            self.cell.write(pointer);
            contents.as_ptr().cast()
        }
    }
}

impl<T> Drop for Opened<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns the claim of the destination that was opened.
        unsafe { drop_claim(self.owner) }
    }
}

impl<T: Value> Dest<T> {
    /// `d <| value`.
    #[inline(always)]
    pub fn fill(self, value: T) {
        // SAFETY: the cell is written whole.
        unsafe { self.open().cell.write(value) }
    }

    /// # Safety
    /// The cell is written, or all its parts are given destinations, before the result is dropped.
    #[inline(always)]
    pub unsafe fn open(self) -> Opened<T> {
        let Some(cell) = self.cell.take() else { fatal("a destination was filled twice") };
        Opened { cell: cell.as_ptr().cast(), owner: self.owner }
    }
}

impl<T: Value> Dest<Rc<T>> {
    /// The destination of a new cell's contents.
    #[inline(always)]
    pub fn boxed(self) -> Dest<T> {
        // SAFETY: the contents are given a destination.
        unsafe {
            let opened = self.open();
            opened.hole(opened.allocate())
        }
    }
}

impl<T: Value> Dest<Ref<T>> {
    /// `d <| { contents = _ }`.
    pub fn contents(self) -> Dest<T> {
        // SAFETY: a `Mut<T>` has the layout of a `T`, which is given a destination.
        unsafe {
            let opened = self.open();
            let (pointer, contents) = Rc::uninit();
            opened.cell.write(Ref(pointer));
            opened.hole(contents.as_ptr().cast::<T>())
        }
    }
}

impl Dest<Any> {
    /// The destination of a new box's contents.
    pub fn erased<T: Value>(self) -> Dest<T> {
        // SAFETY: the cell is written, and the contents are given a destination.
        unsafe {
            let opened = self.open();
            let (boxed, contents) = Any::unfilled::<T>();
            opened.cell.write(boxed);
            opened.hole(contents)
        }
    }
}

/// An erased value under construction, and where its contents go when it is whole.
#[repr(C)]
struct UnfinishedBox<T: Value> {
    state: Unfinished,
    root: MaybeUninit<Any>,
    target: Dest<T>,
}

unsafe fn finish_box<T: Value>(cell: NonNull<u8>) {
    // SAFETY: no claim is left, so every hole is filled or plugged, and nothing else sees the cell.
    let (state, root, target) = unsafe {
        let UnfinishedBox { state, root, target } = cell.cast::<UnfinishedBox<T>>().read();
        free_cell(cell, Layout::new::<UnfinishedBox<T>>());
        (state, root.assume_init(), target)
    };
    if !state.abandoned.get() {
        target.fill(root.unbox());
    }
}

impl<T: Value> Dest<T> {
    /// A destination for this one's value in a box.
    pub fn unboxing(self) -> Dest<Any> {
        let cell = allocate_cell(Layout::new::<UnfinishedBox<T>>()).cast::<UnfinishedBox<T>>();
        let state = Unfinished {
            claims: Cell::new(1),
            abandoned: Cell::new(false),
            discard: finish_box::<T>,
        };
        // SAFETY: the cell is new, and its one claim is that of the result.
        unsafe {
            cell.write(UnfinishedBox { state, root: MaybeUninit::uninit(), target: self });
            Dest {
                cell: Cell::new(NonNull::new(&raw mut (*cell.as_ptr()).root)),
                owner: cell.cast(),
            }
        }
    }
}

impl<T: Value> Dest<List<T>> {
    /// `d <| head :: _`.
    #[inline(always)]
    pub fn push(self, head: T) -> Dest<List<T>> {
        // SAFETY: the head is written, and the claim passes to the tail's destination.
        unsafe {
            let opened = std::mem::ManuallyDrop::new(self.open());
            let (pointer, contents) = Rc::<(T, List<T>)>::uninit();
            let contents = contents.as_ptr().cast::<(T, List<T>)>();
            (&raw mut (*contents).0).write(head);
            opened.cell.write(List::Cons(pointer));
            Dest {
                cell: Cell::new(Some(NonNull::new_unchecked(&raw mut (*contents).1).cast())),
                owner: opened.owner,
            }
        }
    }
}

/// `open_variant!(d, Tree::Node)`: the destination of the constructor's payload.
#[macro_export]
macro_rules! open_variant {
    ($dest:expr, $ctor:path) => {{
        let dest = $dest;
        // SAFETY: a path that is also a pattern only wraps its argument.
        unsafe {
            let opened = $crate::Dest::open(dest);
            opened.wrap($ctor);
            match &mut *opened.cell {
                $ctor(payload) => opened.hole(payload),
                _ => $crate::impossible(),
            }
        }
    }};
}

/// `open_tuple!(d, a, b)`: the destination of each component. The names only count them.
#[macro_export]
macro_rules! open_tuple {
    ($dest:expr, $($part:ident),*) => {{
        let dest = $dest;
        // SAFETY: the pattern names every component once.
        unsafe {
            let opened = $crate::Dest::open(dest);
            opened.wrap(|placeholders| placeholders);
            let ($($part),*) = &mut *opened.cell;
            ($(opened.hole($part)),*)
        }
    }};
}

/// `open_record!(d, Point { x, y: mutable })`: the destination of each field.
#[macro_export]
macro_rules! open_record {
    ($dest:expr, $($record:ident)::+ { $($field:ident $(: $mutable:ident)?),* }) => {{
        let dest = $dest;
        // SAFETY: the pattern that is never run proves that every field is named once.
        unsafe {
            let opened = $crate::Dest::open(dest);
            let record = opened.allocate();
            if false {
                let $($record)::+ { $($field: _),* } = *record;
            }
            ($(opened.hole($crate::open_record!(@place &raw mut (*record).$field $(, $mutable)?))),*)
        }
    }};
    (@place $place:expr) => { $place };
    (@place $place:expr, mutable) => { $crate::Mut::raw_contents($place) };
}

impl<T: Value> Clone for Dest<T> {
    #[inline(always)]
    fn clone(&self) -> Dest<T> {
        Dest { cell: Cell::new(self.cell.take()), owner: self.owner }
    }
}

impl<T: Value> Drop for Dest<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(cell) = self.cell.get() {
            // SAFETY: an unspent destination owns a claim, and its cell is ours to write.
            unsafe {
                cell.write(MaybeUninit::new(T::placeholder(Key(()))));
                self.owner.as_ref().abandoned.set(true);
                drop_claim(self.owner);
            }
        }
    }
}

// SAFETY: the key goes only to the parts.
unsafe impl<T: Value> Structure for Dest<T> {
    fn shape(&self, _: Key) -> Shape<'_> {
        Shape::Code(0)
    }
    fn compare(&self, _: &Dest<T>, _: Comparison) -> Order {
        Order::Functional
    }
}

impl<T: Value> Value for Dest<T> {
    fn same(&self, other: &Dest<T>) -> bool {
        self.cell.get() == other.cell.get()
    }
    fn placeholder(_: Key) -> Dest<T> {
        Dest { cell: Cell::new(None), owner: NonNull::dangling() }
    }
}
