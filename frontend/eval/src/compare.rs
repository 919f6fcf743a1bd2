//! Polymorphic comparison, with OCaml's results, in bounded stack.

use std::cmp::Ordering;

use mortise_runtime::Fault;
use mortise_runtime::word::Boxed;

use crate::Value;
use crate::context::{Context, Outcome};
use crate::value::{tag, unboxed};

/// Deeper than this, the fields that wait are kept on the heap.
const NATIVE_DEPTH: usize = 32;
/// As in OCaml, which gives up on cyclic values this way.
const MOST_PENDING: usize = 1 << 20;

/// `None` if a NaN decides, which in a `total` order it never does.
#[inline(always)]
pub fn compare(
    left: &Value,
    right: &Value,
    total: bool,
    context: &Context,
) -> Outcome<Option<Ordering>> {
    if left.is_int() && right.is_int() {
        return Ok(Some(left.to_int().cmp(&right.to_int())));
    }
    let comparison = Comparison { total, context };
    match (left.as_boxed(), right.as_boxed()) {
        (ours @ Some(_), theirs @ Some(_)) if !(total && left.is(right)) => {
            comparison.boxed(ours, theirs)
        }
        _ => comparison.values(left.clone(), right.clone(), 0),
    }
}

/// `==`.
#[inline(always)]
pub fn same(left: &Value, right: &Value) -> bool {
    let is_empty_array = |value: &Value| value.tag() == Some(tag::ARRAY) && value.size() == 0;
    left.is(right)
        || is_empty_array(left) && is_empty_array(right)
        || left.tag() == Some(tag::UNBOXED) && unboxed(left).is(&unboxed(right))
}

struct Comparison<'a, 'b> {
    total: bool,
    context: &'a Context<'b>,
}

enum Step {
    Decided(Option<Ordering>),
    /// Both are blocks of this size, and their fields decide.
    Fields(usize),
}

impl Comparison<'_, '_> {
    fn values(&self, mut left: Value, mut right: Value, depth: usize) -> Outcome<Option<Ordering>> {
        if depth == NATIVE_DEPTH {
            return self.deep_values(left, right);
        }
        loop {
            let last = match self.heads(&left, &right)? {
                Step::Decided(order) => return Ok(order),
                Step::Fields(size) => size - 1,
            };
            for index in 0..last {
                let order = self.values(left.field(index), right.field(index), depth + 1)?;
                if order != Some(Ordering::Equal) {
                    return Ok(order);
                }
            }
            (left, right) = (left.field(last), right.field(last));
        }
    }

    #[cold]
    fn deep_values(&self, mut left: Value, mut right: Value) -> Outcome<Option<Ordering>> {
        let mut pending: Vec<(Value, Value, usize)> = Vec::new();
        loop {
            match self.heads(&left, &right)? {
                Step::Decided(Some(Ordering::Equal)) => {}
                Step::Decided(order) => return Ok(order),
                Step::Fields(_) if pending.len() == MOST_PENDING => {
                    return Err(self.context.fault(Fault::OutOfMemory));
                }
                Step::Fields(_) => pending.push((left, right, 0)),
            }
            let Some((ours, theirs, index)) = pending.pop() else {
                return Ok(Some(Ordering::Equal));
            };
            (left, right) = (ours.field(index), theirs.field(index));
            if index + 1 < ours.size() {
                pending.push((ours, theirs, index + 1));
            }
        }
    }

    #[inline(always)]
    fn heads(&self, left: &Value, right: &Value) -> Outcome<Step> {
        let order = match (left.tag(), right.tag()) {
            _ if left.is_int() && right.is_int() => left.to_int().cmp(&right.to_int()),
            _ if self.total && left.is(right) => Ordering::Equal,
            _ if left.is_int() || right.is_int() => right.is_int().cmp(&left.is_int()),
            (Some(ours), Some(theirs)) if ours.max(theirs) > tag::FORCED => {
                let fault = Fault::InvalidArgument("compare: functional value");
                return Err(self.context.fault(fault));
            }
            (Some(tag::IDENTITY), Some(tag::IDENTITY)) => {
                left.int_field(1).cmp(&right.int_field(1))
            }
            (Some(ours), Some(theirs)) => {
                let order = (ours, left.size()).cmp(&(theirs, right.size()));
                if order.is_eq() && left.size() > 0 {
                    self.context.charge(left.size() + 8)?;
                    return Ok(Step::Fields(left.size()));
                }
                order
            }
            _ => return self.boxed(left.as_boxed(), right.as_boxed()).map(Step::Decided),
        };
        Ok(Step::Decided(Some(order)))
    }

    fn boxed(&self, left: Option<&Boxed>, right: Option<&Boxed>) -> Outcome<Option<Ordering>> {
        use Boxed::{Float, Int32, Int64, NativeInt, Opaque, String};
        Ok(Some(match (left, right) {
            (Some(String(ours)), Some(String(theirs))) => {
                self.context.charge(ours.len().min(theirs.len()) / 8)?;
                ours.cmp(theirs)
            }
            (Some(Float(ours)), Some(Float(theirs))) => match ours.partial_cmp(theirs) {
                None if self.total => theirs.is_nan().cmp(&ours.is_nan()),
                order => return Ok(order),
            },
            (Some(Int32(ours)), Some(Int32(theirs))) => ours.cmp(theirs),
            (Some(Int64(ours) | NativeInt(ours)), Some(Int64(theirs) | NativeInt(theirs))) => {
                ours.cmp(theirs)
            }
            (Some(Opaque(_)), _) | (_, Some(Opaque(_))) => {
                return Err(self.context.fault(Fault::InvalidArgument("compare: abstract value")));
            }
            // Values of two types meet only under an existential.
            _ => rank(left).cmp(&rank(right)),
        }))
    }
}

/// The order of OCaml's tags. `None` is a block.
fn rank(datum: Option<&Boxed>) -> u8 {
    match datum {
        None => 0,
        Some(Boxed::String(_)) => 1,
        Some(Boxed::Float(_)) => 2,
        Some(Boxed::Int64(_) | Boxed::NativeInt(_)) => 3,
        Some(Boxed::Int32(_) | Boxed::Opaque(_)) => 4,
    }
}
