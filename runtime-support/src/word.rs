//! The evaluator's values: one tagged word each, behind a safe interface. Emitted Rust never
//! uses this module.
//!
//! An even word is an [`Int`]. An odd one points at a counted cell: a block of words, or a
//! [`Boxed`] datum. No reference to a block's field is ever handed out, so fields can be written
//! through any handle. Asking a word for what it is not panics; well-typed code never does.

use std::alloc::Layout;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::{Int, Str, allocate_cell, fatal, free_cell};

const BLOCK: usize = 1;
const BOXED: usize = 3;

#[repr(transparent)]
pub struct Word(u64, PhantomData<*const ()>);

/// What is neither an integer nor made of words.
pub enum Boxed {
    Float(f64),
    String(Str),
    Int32(i32),
    Int64(i64),
    NativeInt(i64),
    Opaque(Box<std::rc::Rc<dyn std::any::Any>>),
}

/// The fields follow it.
#[repr(C, align(8))]
struct BlockCell {
    count: usize,
    tag: u32,
    len: u32,
}

#[repr(C, align(8))]
struct BoxedCell {
    count: usize,
    datum: Boxed,
}

#[cold]
#[inline(never)]
fn ill_typed() -> ! {
    panic!("the evaluator was given ill-typed code")
}

#[inline(always)]
fn block_layout(len: u32) -> Layout {
    let size = (len as usize).saturating_mul(size_of::<Word>());
    Layout::from_size_align(size.saturating_add(size_of::<BlockCell>()), 8)
        .unwrap_or_else(|_| fatal("exception Out_of_memory"))
}

impl Word {
    pub const ZERO: Word = Word(0, PhantomData);

    /// The most fields that a block can have.
    pub const MAX_LEN: usize = u32::MAX as usize;

    #[inline(always)]
    pub fn block<const N: usize>(tag: u32, fields: [Word; N]) -> Word {
        let (block, start) = Word::uninitialised(tag, N);
        // SAFETY: the block has room for `N` words.
        unsafe { start.cast::<[Word; N]>().write(fields) };
        ManuallyDrop::into_inner(block)
    }

    /// Calls `field` on each index in order.
    #[inline]
    pub fn block_from(tag: u32, len: usize, mut field: impl FnMut(usize) -> Word) -> Word {
        let (block, start) = Word::uninitialised(tag, len);
        for index in 0..len {
            // SAFETY: the block has room for `len` words.
            unsafe { start.add(index).write(field(index)) };
        }
        ManuallyDrop::into_inner(block)
    }

    /// A block that must not be dropped until its fields are written, and the first of those.
    #[inline(always)]
    fn uninitialised(tag: u32, len: usize) -> (ManuallyDrop<Word>, *mut Word) {
        let len = u32::try_from(len).unwrap_or_else(|_| fatal("exception Out_of_memory"));
        let cell = allocate_cell(block_layout(len)).cast::<BlockCell>().as_ptr();
        // SAFETY: the cell is new, and its fields follow its header.
        unsafe {
            cell.write(BlockCell { count: 1, tag, len });
            (ManuallyDrop::new(Word::pointer(cell, BLOCK)), cell.add(1).cast())
        }
    }

    #[inline(always)]
    pub fn boxed(datum: Boxed) -> Word {
        let cell = allocate_cell(Layout::new::<BoxedCell>()).cast::<BoxedCell>().as_ptr();
        // SAFETY: the cell is new, and has this layout.
        unsafe { cell.write(BoxedCell { count: 1, datum }) };
        Word::pointer(cell, BOXED)
    }

    #[inline(always)]
    fn pointer<T>(cell: *mut T, sort: usize) -> Word {
        Word((cell.expose_provenance() + sort) as u64, PhantomData)
    }

    #[inline(always)]
    fn cell<T>(&self, sort: usize) -> Option<*mut T> {
        let address = (self.0 as usize).wrapping_sub(sort);
        (address & 3 == 0).then(|| std::ptr::with_exposed_provenance_mut(address))
    }

    /// Where the count is, if this is not an integer.
    #[inline(always)]
    fn count(&self) -> *mut usize {
        std::ptr::with_exposed_provenance_mut(self.0 as usize & !3)
    }

    #[inline(always)]
    pub fn is_int(&self) -> bool {
        self.0 & 1 == 0
    }

    /// Meaningless if this is not an integer.
    #[inline(always)]
    pub fn to_int(&self) -> Int {
        Int(self.0 as i64 & !1)
    }

    /// Leaks what is not an integer, to save the test.
    #[inline(always)]
    pub fn into_int(self) -> Int {
        ManuallyDrop::new(self).to_int()
    }

    /// Whether both are the same integer or the same cell.
    #[inline(always)]
    pub fn is(&self, other: &Word) -> bool {
        self.0 == other.0
    }

    /// `None` unless this is a block.
    #[inline(always)]
    pub fn tag(&self) -> Option<u32> {
        // SAFETY: `self` keeps the cell live.
        self.cell::<BlockCell>(BLOCK).map(|cell| unsafe { (*cell).tag })
    }

    #[inline(always)]
    pub fn set_tag(&self, tag: u32) {
        let Some(cell) = self.cell::<BlockCell>(BLOCK) else { ill_typed() };
        // SAFETY: `self` keeps the cell live, and nothing refers to its header.
        unsafe { (*cell).tag = tag };
    }

    /// The number of fields, which only a block has.
    #[inline(always)]
    pub fn size(&self) -> usize {
        // SAFETY: `self` keeps the cell live.
        self.cell::<BlockCell>(BLOCK).map_or(0, |cell| unsafe { (*cell).len as usize })
    }

    #[inline(always)]
    fn field_pointer(&self, index: usize) -> *mut Word {
        match self.cell::<BlockCell>(BLOCK) {
            // SAFETY: `self` keeps the cell live, and the field is inside it.
            Some(cell) if index < self.size() => unsafe { cell.add(1).cast::<Word>().add(index) },
            _ => ill_typed(),
        }
    }

    #[inline(always)]
    pub fn field(&self, index: usize) -> Word {
        // SAFETY: the field is live, and nothing writes it while it is borrowed.
        unsafe { (*self.field_pointer(index)).clone() }
    }

    #[inline(always)]
    pub fn int_field(&self, index: usize) -> Int {
        // SAFETY: as in `field`.
        unsafe { (*self.field_pointer(index)).to_int() }
    }

    #[inline(always)]
    pub fn float_field(&self, index: usize) -> f64 {
        // SAFETY: as in `field`.
        unsafe { (*self.field_pointer(index)).to_float() }
    }

    #[inline(always)]
    pub fn replace_field(&self, index: usize, value: Word) -> Word {
        // SAFETY: the field is live, and nothing refers to it.
        unsafe { self.field_pointer(index).replace(value) }
    }

    #[inline(always)]
    pub fn set_field(&self, index: usize, value: Word) {
        drop(self.replace_field(index, value));
    }

    #[inline(always)]
    pub fn set_float_field(&self, index: usize, value: f64) {
        // SAFETY: the field is live, and nothing else runs while it is borrowed.
        if !unsafe { (*self.field_pointer(index)).overwrite_float(value) } {
            self.set_field(index, Word::from(value));
        }
    }

    /// Becomes a float, in the same cell if that is an unshared float.
    #[inline(always)]
    pub fn set_float(&mut self, value: f64) {
        if !self.overwrite_float(value) {
            *self = Word::from(value);
        }
    }

    #[inline(always)]
    fn overwrite_float(&mut self, value: f64) -> bool {
        let Some(cell) = self.cell::<BoxedCell>(BOXED) else { return false };
        // SAFETY: with a count of one, every borrow of the datum would be a borrow of `self`.
        unsafe {
            if (*cell).count == 1
                && let Boxed::Float(old) = &mut (*cell).datum
            {
                *old = value;
                return true;
            }
        }
        false
    }

    #[inline(always)]
    pub fn as_boxed(&self) -> Option<&Boxed> {
        // SAFETY: `self` keeps the cell live, and a shared datum is never written.
        self.cell::<BoxedCell>(BOXED).map(|cell| unsafe { &(*cell).datum })
    }

    #[inline(always)]
    pub fn to_float(&self) -> f64 {
        let Some(&Boxed::Float(value)) = self.as_boxed() else { ill_typed() };
        value
    }

    #[inline(always)]
    pub fn as_str(&self) -> &Str {
        let Some(Boxed::String(text)) = self.as_boxed() else { ill_typed() };
        text
    }

    /// An `int32`, `int64` or `nativeint`.
    #[inline]
    pub fn to_boxed_int(&self) -> i64 {
        match self.as_boxed() {
            Some(&Boxed::Int32(value)) => value.into(),
            Some(&(Boxed::Int64(value) | Boxed::NativeInt(value))) => value,
            _ => ill_typed(),
        }
    }

    /// A value that only the evaluator's host can look into.
    pub fn opaque(datum: std::rc::Rc<dyn std::any::Any>) -> Word {
        Word::boxed(Boxed::Opaque(Box::new(datum)))
    }

    pub fn as_opaque<T: 'static>(&self) -> Option<&T> {
        match self.as_boxed()? {
            Boxed::Opaque(datum) => (***datum).downcast_ref(),
            _ => None,
        }
    }

    /// Gives up a reference to a cell, and tells whether it was the last.
    ///
    /// # Safety
    /// `self` is not dropped afterwards.
    #[inline(always)]
    unsafe fn give_up(&self) -> bool {
        // SAFETY: `self` has kept the cell live until now.
        !self.is_int()
            && unsafe {
                *self.count() -= 1;
                *self.count() == 0
            }
    }
}

/// Frees a cell and all that only it held, in constant stack: the cells that wait their turn are
/// chained through their counts.
///
/// # Safety
/// `bits` is a word whose cell has a count of zero.
#[inline(never)]
unsafe extern "C" fn release_word(mut bits: u64) {
    while bits != 0 {
        let dead = ManuallyDrop::new(Word(bits, PhantomData));
        // SAFETY: nothing refers to a dead cell, so its count is free to hold the next one (zero
        // for none), and its fields are given up once.
        unsafe {
            bits = *dead.count() as u64;
            let memory = NonNull::new_unchecked(dead.count()).cast();
            if let Some(cell) = dead.cell::<BlockCell>(BLOCK) {
                let len = (*cell).len;
                for field in std::slice::from_raw_parts(cell.add(1).cast::<Word>(), len as usize) {
                    if field.give_up() {
                        *field.count() = std::mem::replace(&mut bits, field.0) as usize;
                    }
                }
                free_cell(memory, block_layout(len));
            } else {
                memory.cast::<BoxedCell>().drop_in_place();
                free_cell(memory, Layout::new::<BoxedCell>());
            }
        }
    }
}

impl Clone for Word {
    #[inline(always)]
    fn clone(&self) -> Word {
        if !self.is_int() {
            // SAFETY: a live cell's count is not zero; saying so lets a clone and its drop cancel.
            unsafe {
                std::hint::assert_unchecked(*self.count() != 0);
                *self.count() = (*self.count()).wrapping_add(1);
            }
        }
        Word(self.0, PhantomData)
    }
}

impl Drop for Word {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this is the drop, and the cell is released only by its last reference.
        unsafe {
            if self.give_up() {
                release_word(self.0);
            }
        }
    }
}

impl Default for Word {
    #[inline(always)]
    fn default() -> Word {
        Word::ZERO
    }
}

impl From<Int> for Word {
    #[inline(always)]
    fn from(value: Int) -> Word {
        Word(value.0 as u64, PhantomData)
    }
}

impl From<bool> for Word {
    #[inline(always)]
    fn from(value: bool) -> Word {
        Word(u64::from(value) << 1, PhantomData)
    }
}

impl From<f64> for Word {
    #[inline(always)]
    fn from(value: f64) -> Word {
        Word::boxed(Boxed::Float(value))
    }
}

impl From<Str> for Word {
    #[inline(always)]
    fn from(text: Str) -> Word {
        Word::boxed(Boxed::String(text))
    }
}

impl std::fmt::Debug for Word {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.tag() {
            Some(tag) => write!(formatter, "<block {tag} of {}>", self.size()),
            None if self.is_int() => self.to_int().fmt(formatter),
            None => formatter.write_str("<boxed>"),
        }
    }
}

/// Words that start as zero, and cost no memory until they are touched. Dropping it leaks
/// whatever they still hold.
pub struct WordStack(Box<[ManuallyDrop<Word>]>);

impl WordStack {
    pub fn new(len: usize) -> WordStack {
        // SAFETY: a word of zeros is an integer.
        WordStack(unsafe { Box::new_zeroed_slice(len).assume_init() })
    }

    pub fn words(&mut self) -> &mut [Word] {
        // SAFETY: `ManuallyDrop<Word>` has the layout of `Word`.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len()) }
    }
}

/// An address near the top of the native stack, which grows downwards.
#[inline(always)]
pub fn native_stack_top() -> usize {
    super::stack_address()
}
