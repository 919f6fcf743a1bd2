//! The MD5 digest (RFC 1321), which `Digest` exposes and `Random` seeds itself with.

use super::Str;

const MD5_ROTATIONS: [[u32; 4]; 4] =
    [[7, 12, 17, 22], [5, 9, 14, 20], [4, 11, 16, 23], [6, 10, 15, 21]];

/// Sixteen steps. The round is a constant so that they unroll.
#[inline(always)]
fn md5_round<const ROUND: usize>(
    state: [u32; 4],
    words: &[u32; 16],
    sines: &[u32; 64],
) -> [u32; 4] {
    let [mut a, mut b, mut c, mut d] = state;
    for step in 0..16 {
        let (mixed, index) = match ROUND {
            0 => (b & c | !b & d, step),
            1 => (d & b | !d & c, 5 * step + 1),
            2 => (b ^ c ^ d, 3 * step + 5),
            _ => (c ^ (b | !d), 7 * step),
        };
        let sum = a
            .wrapping_add(sines[16 * ROUND + step])
            .wrapping_add(words[index % 16])
            .wrapping_add(mixed);
        (a, b, c, d) = (d, b.wrapping_add(sum.rotate_left(MD5_ROTATIONS[ROUND][step % 4])), b, c);
    }
    [a, b, c, d]
}

fn md5_block(state: &mut [u32; 4], block: &[u8], sines: &[u32; 64]) {
    let block = &block[..64];
    let words = std::array::from_fn(|word| {
        u32::from_le_bytes(std::array::from_fn(|byte| block[4 * word + byte]))
    });
    let half = md5_round::<1>(md5_round::<0>(*state, &words, sines), &words, sines);
    let changes = md5_round::<3>(md5_round::<2>(half, &words, sines), &words, sines);
    for (word, change) in state.iter_mut().zip(changes) {
        *word = word.wrapping_add(change);
    }
}

thread_local! {
    static MD5_SINES: [u32; 64] =
        std::array::from_fn(|step| ((step as f64 + 1.0).sin().abs() * 4_294_967_296.0) as u32);
}

pub fn md5(message: &Str) -> Str {
    let (whole, rest) = message.as_bytes().split_at(message.len() / 64 * 64);
    let mut tail = rest.to_vec();
    tail.push(0x80);
    tail.resize((tail.len() + 8).next_multiple_of(64) - 8, 0);
    tail.extend_from_slice(&(message.len() as u64 * 8).to_le_bytes());
    let mut state = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];
    MD5_SINES.with(|sines| {
        for block in whole.chunks(64).chain(tail.chunks(64)) {
            md5_block(&mut state, block, sines);
        }
    });
    Str::new(state.map(u32::to_le_bytes).as_flattened())
}
