//! The mixing steps of `Hashtbl.hash`: 32-bit MurmurHash3, fed as OCaml 4.13 feeds it.

use super::{Int, Str, int};

#[derive(Clone, Copy)]
pub struct Mixer(u32);

impl Mixer {
    #[inline]
    pub fn new(seed: Int) -> Mixer {
        Mixer(seed.get() as u32)
    }

    #[inline]
    pub fn word(&mut self, word: u32) {
        let scrambled = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.0 = (self.0 ^ scrambled).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    /// An `int`, a character or a constant constructor.
    #[inline]
    pub fn immediate(&mut self, value: i64) {
        self.machine_word(value << 1 | 1);
    }

    /// A `nativeint`, or the identity of an exception.
    #[inline]
    pub fn machine_word(&mut self, value: i64) {
        self.word((value >> 32 ^ value >> 63 ^ value) as u32);
    }

    #[inline]
    pub fn int64(&mut self, value: i64) {
        self.word((value >> 32 ^ value) as u32);
    }

    /// The tag and number of fields of a block. It does not count as meaningful.
    #[inline]
    pub fn header(&mut self, tag: u32, len: usize) {
        self.word((len as u32) << 10 | tag);
    }

    #[inline]
    pub fn float(&mut self, value: f64) {
        let bits = if value.is_nan() { 0x7ff0_0000_0000_0001 } else { (value + 0.0).to_bits() };
        self.word(bits as u32);
        self.word((bits >> 32) as u32);
    }

    #[inline]
    pub fn string(&mut self, text: &Str) {
        let mut remaining = text.len();
        for &word in text.words() {
            let word = u64::from_le(word);
            self.word(word as u32);
            if remaining > 4 {
                self.word((word >> 32) as u32);
            }
            remaining = remaining.saturating_sub(8);
        }
        self.0 ^= text.len() as u32;
    }

    #[inline]
    pub fn finish(self) -> Int {
        let hash = (self.0 ^ self.0 >> 16).wrapping_mul(0x85eb_ca6b);
        let hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
        int(i64::from((hash ^ hash >> 16) & 0x3fff_ffff))
    }
}
