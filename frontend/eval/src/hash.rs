//! `Hashtbl.seeded_hash_param`: a bounded breadth-first walk, in OCaml's order.

use mortise_runtime::word::Boxed;
use mortise_runtime::{Int, Mixer};

use crate::Value;
use crate::value::tag;

const LONGEST_QUEUE: usize = 256;

pub fn hash(meaningful: Int, total: Int, seed: Int, root: Value) -> Int {
    let mut walk = Walk {
        mixer: Mixer::new(seed),
        meaningful: meaningful.get(),
        room: total.as_index().min(LONGEST_QUEUE).saturating_sub(1),
        queue: Vec::new(),
    };
    let (mut value, mut visited) = (root, 0);
    while walk.meaningful > 0 {
        walk.visit(value);
        let Some(next) = walk.queue.get_mut(visited) else { break };
        (value, visited) = (std::mem::take(next), visited + 1);
    }
    walk.mixer.finish()
}

struct Walk {
    mixer: Mixer,
    meaningful: i64,
    /// How long the queue may grow.
    room: usize,
    queue: Vec<Value>,
}

impl Walk {
    fn visit(&mut self, mut value: Value) {
        // A forced lazy value hashes as its result, which may lead back to it.
        for _ in 0..LONGEST_QUEUE {
            if !matches!(value.tag(), Some(tag::FORCED | tag::UNBOXED)) {
                break;
            }
            value = value.field(0);
        }
        match (value.tag(), value.as_boxed()) {
            (Some(tag::IDENTITY), _) => self.mixer.machine_word(value.int_field(1).get()),
            (Some(tag::FORCED..), _) | (_, Some(Boxed::Opaque(_))) => {}
            (Some(tag), _) => return self.block(tag, &value),
            (_, Some(Boxed::Float(number))) => self.mixer.float(*number),
            (_, Some(Boxed::String(text))) => self.mixer.string(text),
            (_, Some(Boxed::Int32(number))) => self.mixer.word(*number as u32),
            (_, Some(Boxed::Int64(number))) => self.mixer.int64(*number),
            (_, Some(Boxed::NativeInt(number))) => self.mixer.machine_word(*number),
            (None, None) => self.mixer.immediate(value.to_int().get()),
        }
        self.meaningful -= 1;
    }

    fn block(&mut self, tag: u32, block: &Value) {
        let size = block.size();
        let starts_with_float =
            || size > 0 && matches!(block.field(0).as_boxed(), Some(Boxed::Float(_)));
        if tag == tag::FLOAT_RECORD || tag == tag::ARRAY && starts_with_float() {
            let count = size.min(self.meaningful as usize + 1);
            (0..count).for_each(|index| self.mixer.float(block.float_field(index)));
            self.meaningful -= count as i64;
        } else {
            self.mixer.header(if tag == tag::ARRAY { 0 } else { tag }, size);
            let count = size.min(self.room - self.queue.len());
            self.queue.extend((0..count).map(|index| block.field(index)));
        }
    }
}
