//! Bulk operations on strings and bytes.

use std::cell::Cell;

use super::{Fault, Int, Str};

#[inline]
pub fn string_concat(left: &Str, right: &Str) -> Str {
    Str::joined(&[left.as_bytes(), right.as_bytes()])
}

/// The `count` items from `start`, if they are all there.
#[inline]
pub(crate) fn slice_at<T>(items: &[T], start: Int, count: Int) -> Option<&[T]> {
    items.get(start.as_index()..)?.get(..count.as_index())
}

#[inline]
pub fn string_sub(text: &Str, start: Int, count: Int) -> std::result::Result<Str, Fault> {
    match slice_at(text.as_bytes(), start, count) {
        Some(part) => Ok(Str::new(part)),
        None => Err(Fault::InvalidArgument("String.sub / Bytes.sub")),
    }
}

/// The bytes are zero, where OCaml leaves them unspecified.
#[inline]
pub fn bytes_create(count: Int) -> std::result::Result<Str, Fault> {
    if count.get() as u64 > Str::MAX_LEN {
        return Err(Fault::InvalidArgument("Bytes.create"));
    }
    Ok(Str::filled(count.as_index(), 0))
}

#[inline]
pub fn string_unsafe_get(text: &Str, index: Int) -> u8 {
    text.as_bytes().get(index.as_index()).copied().unwrap_or(0)
}

#[inline]
pub fn bytes_unsafe_get(bytes: &Str, index: Int) -> u8 {
    string_unsafe_get(bytes, index)
}

#[inline]
pub fn bytes_unsafe_set(bytes: &Str, index: Int, byte: u8) {
    if let Some(cell) = bytes.cells().get(index.as_index()) {
        cell.set(byte);
    }
}

#[inline]
pub fn bytes_unsafe_fill(bytes: &Str, start: Int, count: Int, byte: u8) {
    for cell in slice_at(bytes.cells(), start, count).unwrap_or_default() {
        cell.set(byte);
    }
}

/// The two ranges may overlap.
#[inline]
pub fn string_unsafe_blit(source: &Str, start: Int, target: &Str, index: Int, count: Int) {
    let Some(to) = slice_at(target.cells(), index, count) else { return };
    let from = if Str::ptr_eq(source, target) {
        slice_at(target.cells(), start, count).map(|cells| cells.as_ptr().cast::<u8>())
    } else {
        slice_at(source.as_bytes(), start, count).map(<[u8]>::as_ptr)
    };
    if let Some(from) = from {
        // SAFETY: both ranges were checked to hold `count` bytes, and cells may be written.
        unsafe { std::ptr::copy(from, to.as_ptr().cast::<u8>().cast_mut(), to.len()) };
    }
}

pub(crate) fn store_bytes(cells: &[Cell<u8>], bytes: &[u8]) {
    for (cell, &byte) in cells.iter().zip(bytes) {
        cell.set(byte);
    }
}

/// Reads an unsigned integer of `size` bytes, least significant first.
#[inline]
pub fn string_read_le(text: &Str, index: Int, size: Int) -> std::result::Result<i64, Fault> {
    let bytes = slice_at(text.as_bytes(), index, size).ok_or(Fault::OUT_OF_BOUNDS)?;
    Ok(bytes.iter().rev().fold(0, |value, &byte| value << 8 | i64::from(byte)))
}

#[inline]
pub fn string_read_be(text: &Str, index: Int, size: Int) -> std::result::Result<i64, Fault> {
    let bytes = slice_at(text.as_bytes(), index, size).ok_or(Fault::OUT_OF_BOUNDS)?;
    Ok(bytes.iter().fold(0, |value, &byte| value << 8 | i64::from(byte)))
}

/// Writes the low `size` bytes of `value`, least significant first.
#[inline]
pub fn bytes_write_le(
    bytes: &Str,
    index: Int,
    size: Int,
    value: i64,
) -> std::result::Result<(), Fault> {
    let cells = slice_at(bytes.cells(), index, size).ok_or(Fault::OUT_OF_BOUNDS)?;
    store_bytes(cells, &value.to_le_bytes());
    Ok(())
}

#[inline]
pub fn bytes_write_be(
    bytes: &Str,
    index: Int,
    size: Int,
    value: i64,
) -> std::result::Result<(), Fault> {
    let cells = slice_at(bytes.cells(), index, size).ok_or(Fault::OUT_OF_BOUNDS)?;
    store_bytes(cells, &value.to_be_bytes()[8usize.saturating_sub(cells.len())..]);
    Ok(())
}

/// Appends `bytes` as they are written between two `quote`s in OCaml.
pub(crate) fn push_escaped(out: &mut Vec<u8>, bytes: &[u8], quote: u8) {
    for &byte in bytes {
        match byte {
            b'\n' => out.extend_from_slice(b"\\n"),
            b'\t' => out.extend_from_slice(b"\\t"),
            b'\r' => out.extend_from_slice(b"\\r"),
            8 => out.extend_from_slice(b"\\b"),
            _ if byte == quote || byte == b'\\' => out.extend_from_slice(&[b'\\', byte]),
            b' '..=b'~' => out.push(byte),
            _ => out.extend_from_slice(&[
                b'\\',
                b'0' + byte / 100,
                b'0' + byte / 10 % 10,
                b'0' + byte % 10,
            ]),
        }
    }
}

/// Gives `text` itself if nothing needs an escape.
pub fn string_escaped(text: &Str) -> Str {
    let mut escaped = Vec::with_capacity(text.len());
    push_escaped(&mut escaped, text.as_bytes(), b'"');
    if escaped.len() == text.len() { text.clone() } else { Str::new(&escaped) }
}

pub fn char_escaped(char: u8) -> Str {
    let mut escaped = Vec::new();
    push_escaped(&mut escaped, &[char], b'\'');
    Str::new(&escaped)
}
