//! OCaml's `string` and `bytes`: shared, mutable bytes behind a pointer of one word.

use std::alloc::Layout;
use std::cell::Cell;
use std::cmp::Ordering;
use std::ptr::NonNull;

use super::{Int, Result, allocate_cell, fatal, free_dead_cell, int, out_of_bounds};

pub struct Str(NonNull<StrLiteral<0>>);

/// The layout of every string. A count of zero marks one in static memory, which is never
/// written. The bytes are padded with zeros to whole words.
#[repr(C, align(8))]
pub struct StrLiteral<const N: usize> {
    count: usize,
    len: usize,
    bytes: [u8; N],
}

impl<const N: usize> StrLiteral<N> {
    pub const fn new(text: &[u8]) -> StrLiteral<N> {
        assert!(N == text.len().next_multiple_of(8));
        let mut bytes = [0; N];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text);
        StrLiteral { count: 0, len: text.len(), bytes }
    }
}

/// A [`Str`] in static memory, from a byte string.
#[macro_export]
macro_rules! text {
    ($bytes:literal) => {
        $crate::Str::from_static(
            &const { $crate::StrLiteral::<{ $bytes.len().next_multiple_of(8) }>::new($bytes) },
        )
    };
}

impl Str {
    /// `Sys.max_string_length`.
    pub const MAX_LEN: u64 = (1 << 57) - 9;

    #[inline]
    pub fn new(bytes: &[u8]) -> Str {
        Str::joined(&[bytes])
    }

    #[inline]
    pub fn joined(parts: &[&[u8]]) -> Str {
        let result = Str::allocate(parts.iter().map(|part| part.len()).sum());
        let mut end = result.data();
        for part in parts {
            // SAFETY: the new string has room for all the parts, and overlaps none.
            unsafe {
                end.copy_from_nonoverlapping(part.as_ptr(), part.len());
                end = end.add(part.len());
            }
        }
        result
    }

    pub fn of(text: &str) -> Str {
        Str::new(text.as_bytes())
    }

    /// `a ^ b ^ c`.
    #[inline]
    pub fn concat<const N: usize>(parts: [&Str; N]) -> Str {
        Str::joined(&parts.map(Str::as_bytes))
    }

    #[inline]
    pub fn filled(len: usize, byte: u8) -> Str {
        let result = Str::allocate(len);
        // SAFETY: the new string has room for `len` bytes.
        unsafe { result.data().write_bytes(byte, len) };
        result
    }

    #[inline(always)]
    pub fn from_static<const N: usize>(literal: &'static StrLiteral<N>) -> Str {
        Str(NonNull::from(literal).cast())
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        // SAFETY: `self` keeps the cell live.
        unsafe { (*self.0.as_ptr()).len }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn length(&self) -> Int {
        int(self.len() as i64)
    }

    #[inline(always)]
    pub fn get(&self, index: Int) -> Result<u8> {
        match self.as_bytes().get(index.as_index()) {
            Some(&byte) => Ok(byte),
            None => Err(out_of_bounds()),
        }
    }

    #[inline(always)]
    pub fn set(&self, index: Int, byte: u8) -> Result<()> {
        match self.cells().get(index.as_index()) {
            Some(cell) => cell.set(byte),
            None => return Err(out_of_bounds()),
        }
        Ok(())
    }

    /// The bytes, for writing: none, if this is a literal.
    #[inline(always)]
    pub fn cells(&self) -> &[Cell<u8>] {
        let len = if self.count() == 0 { 0 } else { self.len() };
        // SAFETY: the bytes are live and writable, and `Cell<u8>` has the layout of `u8`.
        unsafe { std::slice::from_raw_parts(self.data().cast(), len) }
    }

    /// `Bytes.unsafe_of_string`: the same bytes, unless they are a literal's.
    #[inline]
    pub fn to_bytes(&self) -> Str {
        if self.count() == 0 { Str::new(self.as_bytes()) } else { self.clone() }
    }

    pub fn to_vec(&self) -> Vec<u8> {
        self.as_bytes().to_vec()
    }

    #[inline(always)]
    pub fn is(&self, bytes: &[u8]) -> bool {
        self.as_bytes() == bytes
    }

    #[inline(always)]
    pub fn ptr_eq(this: &Str, other: &Str) -> bool {
        this.0 == other.0
    }

    /// The runtime never writes to a string while it holds this slice.
    #[inline(always)]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        // SAFETY: `self` keeps the bytes live, and they are initialised.
        unsafe { std::slice::from_raw_parts(self.data(), self.len()) }
    }

    /// The bytes with their padding.
    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        // SAFETY: the bytes are aligned, and padded to whole words.
        unsafe { std::slice::from_raw_parts(self.data().cast(), self.len().div_ceil(8)) }
    }

    #[inline(always)]
    fn data(&self) -> *mut u8 {
        // SAFETY: the bytes follow the header in one allocation.
        unsafe { self.0.as_ptr().add(1).cast() }
    }

    #[inline(always)]
    fn count(&self) -> usize {
        // SAFETY: `self` keeps the cell live.
        unsafe { (*self.0.as_ptr()).count }
    }

    #[inline(always)]
    fn layout(len: usize) -> Layout {
        match Layout::from_size_align(len.saturating_add(size_of::<StrLiteral<0>>() + 7) & !7, 8) {
            Ok(layout) => layout,
            Err(_) => fatal("exception Out_of_memory"),
        }
    }

    /// A string whose padding is written, and whose bytes the caller writes.
    #[inline(always)]
    fn allocate(len: usize) -> Str {
        let layout = Str::layout(len);
        let cell = allocate_cell(layout);
        // SAFETY: the cell is new. Its last word is padding or, if it is empty, part of the header.
        unsafe {
            cell.add(layout.size() - 8).cast::<u64>().write(0);
            cell.cast().write(StrLiteral { count: 1, len, bytes: [] });
        }
        Str(cell.cast())
    }

    #[inline(never)]
    unsafe extern "C-unwind" fn release(cell: NonNull<StrLiteral<0>>) {
        // SAFETY: the caller held the last reference.
        unsafe { free_dead_cell(cell.cast(), Str::layout((*cell.as_ptr()).len)) }
    }
}

impl Clone for Str {
    #[inline(always)]
    fn clone(&self) -> Str {
        if self.count() != 0 {
            // SAFETY: the string is live and not static.
            unsafe { (*self.0.as_ptr()).count += 1 };
        }
        Str(self.0)
    }
}

impl Drop for Str {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference, and a static string is left alone.
        unsafe {
            match self.count() {
                0 => {}
                1 => Str::release(self.0),
                count => (*self.0.as_ptr()).count = count - 1,
            }
        }
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Str) -> bool {
        self.0 == other.0
            || self.len() == other.len()
                && self.words().iter().zip(other.words()).all(|(ours, theirs)| ours == theirs)
    }
}

impl Eq for Str {}

impl Ord for Str {
    #[inline]
    fn cmp(&self, other: &Str) -> Ordering {
        match self.words().iter().zip(other.words()).find(|(ours, theirs)| ours != theirs) {
            Some((&ours, &theirs)) => u64::from_be(ours).cmp(&u64::from_be(theirs)),
            None => self.len().cmp(&other.len()),
        }
    }
}

impl PartialOrd for Str {
    #[inline]
    fn partial_cmp(&self, other: &Str) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Str {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "\"{}\"", self.as_bytes().escape_ascii())
    }
}
