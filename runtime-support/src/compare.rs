//! Polymorphic comparison and hashing, with OCaml's results, in bounded stack.

use super::{Comparison, FLOAT_BLOCK, Fault, Int, Key, Mixer, Order, Shape, Structure, int};

/// The outcome of a comparison, to be [`Compared::checked`] if the type may hold a function.
#[derive(Clone, Copy)]
pub struct Compared(Order);

/// For `compare`.
#[inline]
pub fn total_order<T: Structure>(left: &T, right: &T) -> Compared {
    Compared(left.compare(right, Comparison { total: true, equality_only: false, depth: 0 }))
}

/// For `<`, `<=`, `>` and `>=`.
#[inline]
pub fn partial_order<T: Structure>(left: &T, right: &T) -> Compared {
    Compared(left.compare(right, Comparison { total: false, equality_only: false, depth: 0 }))
}

/// For `=` and `<>`.
#[inline]
pub fn equality<T: Structure>(left: &T, right: &T) -> Compared {
    Compared(left.compare(right, Comparison { total: false, equality_only: true, depth: 0 }))
}

/// For `compare a b = 0`.
#[inline]
pub fn total_equality<T: Structure>(left: &T, right: &T) -> Compared {
    Compared(left.compare(right, Comparison { total: true, equality_only: true, depth: 0 }))
}

impl Compared {
    /// Fails if a function was met.
    #[inline(always)]
    pub fn checked(self) -> std::result::Result<Compared, Fault> {
        match self.0 {
            Order::Functional => Err(Fault::InvalidArgument("compare: functional value")),
            _ => Ok(self),
        }
    }

    #[inline(always)]
    pub fn sign(self) -> Int {
        int(self.0 as i64)
    }

    #[inline(always)]
    pub fn is_eq(self) -> bool {
        matches!(self.0, Order::Equal)
    }

    #[inline(always)]
    pub fn is_ne(self) -> bool {
        !self.is_eq()
    }

    #[inline(always)]
    pub fn is_lt(self) -> bool {
        matches!(self.0, Order::Less)
    }

    #[inline(always)]
    pub fn is_le(self) -> bool {
        matches!(self.0, Order::Less | Order::Equal)
    }

    #[inline(always)]
    pub fn is_gt(self) -> bool {
        matches!(self.0, Order::Greater)
    }

    #[inline(always)]
    pub fn is_ge(self) -> bool {
        matches!(self.0, Order::Greater | Order::Equal)
    }
}

/// Where a shape stands among those of other sorts: by OCaml's tags, immediates first.
fn shape_rank(shape: &Shape) -> i64 {
    match shape {
        Shape::Immediate(_) => -1,
        Shape::Block(FLOAT_BLOCK, ..) | Shape::Tagged(..) => 0,
        Shape::Block(tag, ..) | Shape::Single(tag, _) => i64::from(*tag),
        Shape::Code(_) => 1 << 32,
        Shape::Identity(_) => 2 << 32,
        Shape::String(_) => 3 << 32,
        Shape::Float(_) => 4 << 32,
        Shape::Int32(_) | Shape::Int64(_) | Shape::NativeInt(_) => 5 << 32,
    }
}

/// Compares values of any depth, and of any two types.
#[inline(never)]
pub(crate) fn compare_shapes(
    left: &dyn Structure,
    right: &dyn Structure,
    how: Comparison,
) -> Order {
    let key = Key(());
    let mut pending: Vec<(&dyn Structure, &dyn Structure, usize, usize)> = Vec::new();
    let (mut left, mut right) = (left, right);
    loop {
        let (ours, theirs) = (left.shape(key), right.shape(key));
        let ranks = Order::of_ranks(shape_rank(&ours), shape_rank(&theirs));
        let order = match (ours, theirs) {
            (Shape::Code(ours), Shape::Code(theirs)) => how.code(ours == theirs),
            _ if !matches!(ranks, Order::Equal) => ranks,
            (Shape::Immediate(ours), Shape::Immediate(theirs))
            | (Shape::Identity(ours), Shape::Identity(theirs))
            | (Shape::NativeInt(ours), Shape::NativeInt(theirs))
            | (Shape::Int64(ours), Shape::Int64(theirs)) => Order::of_ranks(ours, theirs),
            (Shape::Int32(ours), Shape::Int32(theirs)) => {
                Order::of_ranks(ours.into(), theirs.into())
            }
            (Shape::Float(ours), Shape::Float(theirs)) => ours.compare(&theirs, how),
            (Shape::String(ours), Shape::String(theirs)) => ours.compare(theirs, how),
            (Shape::Tagged(ours, _), Shape::Tagged(theirs, _)) if ours != theirs => {
                Order::of_ranks(ours, theirs)
            }
            (Shape::Tagged(_, ours), Shape::Tagged(_, theirs))
            | (Shape::Single(_, ours), Shape::Single(_, theirs)) => {
                (left, right) = (ours, theirs);
                continue;
            }
            (Shape::Block(_, len, ours), Shape::Block(_, their_len, theirs)) => {
                if len == their_len && len > 0 && !(how.total && std::ptr::eq(ours, theirs)) {
                    pending.push((ours, theirs, 0, len));
                }
                Order::of_ranks(len as i64, their_len as i64)
            }
            _ => Order::Less,
        };
        let (Order::Equal, Some((ours, theirs, index, len))) = (order, pending.pop()) else {
            return order;
        };
        (left, right) = (ours.field(index, key), theirs.field(index, key));
        if index + 1 < len {
            pending.push((ours, theirs, index + 1, len));
        }
    }
}

/// `Hashtbl.seeded_hash_param`.
#[inline]
pub fn hash<T: Structure>(meaningful: Int, total: Int, seed: Int, value: &T) -> Int {
    let mut mixer = Mixer::new(seed);
    match value.shape(Key(())) {
        Shape::Immediate(value) if meaningful > int(0) => mixer.immediate(value),
        Shape::String(text) if meaningful > int(0) => mixer.string(text),
        _ => hash_breadth_first(&mut mixer, meaningful.get(), total.as_index().min(256), value),
    }
    mixer.finish()
}

fn hash_breadth_first(mixer: &mut Mixer, mut meaningful: i64, total: usize, root: &dyn Structure) {
    let key = Key(());
    let mut queue = [const { std::mem::MaybeUninit::<Shape>::uninit() }; 257];
    queue[0].write(root.shape(key));
    let (mut read, mut written) = (0, 1);
    while read < written && meaningful > 0 {
        // SAFETY: the slots below `written` are initialised, and each is read once.
        let shape = unsafe { queue[read].assume_init_read() };
        read += 1;
        meaningful -= 1;
        let room = total.saturating_sub(written);
        match shape {
            Shape::Immediate(value) => mixer.immediate(value),
            Shape::Float(value) => mixer.float(value),
            Shape::String(text) => mixer.string(text),
            Shape::Int32(value) => mixer.word(value as u32),
            Shape::Int64(value) => mixer.int64(value),
            Shape::NativeInt(value) | Shape::Identity(value) => mixer.machine_word(value),
            Shape::Code(_) => {}
            Shape::Block(FLOAT_BLOCK, len, fields) => {
                let count = len.min(meaningful as usize + 1);
                for index in 0..count {
                    if let Shape::Float(value) = fields.field(index, key).shape(key) {
                        mixer.float(value);
                    }
                }
                meaningful -= count as i64 - 1;
            }
            Shape::Block(tag, len, fields) => {
                meaningful += 1;
                mixer.header(tag, len);
                for index in 0..len.min(room) {
                    queue[written].write(fields.field(index, key).shape(key));
                    written += 1;
                }
            }
            Shape::Single(tag, field) => {
                meaningful += 1;
                mixer.header(tag, 1);
                queue[written].write(field.shape(key));
                written += room.min(1);
            }
            Shape::Tagged(tag, payload) => {
                meaningful += 1;
                mixer.header(0, 2);
                for field in
                    IntoIterator::into_iter([Shape::Immediate(tag), payload.shape(key)]).take(room)
                {
                    queue[written].write(field);
                    written += 1;
                }
            }
        }
    }
}
