//! Proposes simpler samples, the boldest first. Every proposal is smaller in a well-founded
//! order, so shrinking ends.

use mortise_elaborate::views::{Builtin, Head};

use super::generate::choices;
use super::sample::{Make, Sample, Types, bounds};

/// Tells whether to stop proposing.
type Judge<'a> = &'a mut dyn FnMut(Sample) -> bool;

/// Offers `judge` simpler forms of `sample` until it stops; false if it never did.
pub fn propose(sample: &Sample, types: Types, judge: Judge) -> bool {
    structurally(sample, types, judge)
        || leaves_together(sample, judge)
        || leaves_singly(sample, judge)
}

/// Applies `local` to the sample, then to each of its parts in turn.
fn anywhere(sample: &Sample, local: &dyn Fn(&Sample, Judge) -> bool, judge: Judge) -> bool {
    local(sample, judge)
        || sample.parts.iter().enumerate().any(|(index, part)| {
            anywhere(part, local, &mut |simpler| {
                let mut whole = sample.clone();
                whole.parts[index] = simpler;
                judge(whole)
            })
        })
}

fn structurally(sample: &Sample, types: Types, judge: Judge) -> bool {
    anywhere(sample, &|sample, judge| smaller_shapes(sample, types).into_iter().any(judge), judge)
}

fn smaller_shapes(sample: &Sample, types: Types) -> Vec<Sample> {
    if let Head::Builtin(Builtin::List | Builtin::Array) = sample.ty.head {
        return with_less(&sample.parts).map(|parts| sample.with_parts(parts)).collect();
    }
    let mut found = Vec::new();
    if let Make::Case(_) | Make::Call(..) = sample.make {
        let ways = choices(types, &sample.ty);
        let is_earlier = ways.iter().position(|way| way.make == sample.make).unwrap_or(0);
        for (index, way) in ways.into_iter().enumerate() {
            // Another way to make the value, from some of the same parts.
            let mut unused = sample.parts.iter();
            let parts: Option<Vec<Sample>> =
                way.parts.iter().map(|ty| unused.find(|part| part.ty == *ty).cloned()).collect();
            if let Some(parts) =
                parts.filter(|parts| parts.len() < sample.parts.len() || index < is_earlier)
            {
                found.push(Sample { ty: sample.ty.clone(), make: way.make, parts });
            }
        }
        found.sort_by_key(|other| other.parts.len());
        for part in &sample.parts {
            part.walk(&mut |inner| found.extend((inner.ty == sample.ty).then(|| inner.clone())));
        }
    }
    found
}

/// `items` without all of them, then without each half, each quarter, and so on.
fn with_less<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let widths = std::iter::successors(Some(items.len()), |width| Some(width / 2))
        .take_while(|&width| width > 0);
    widths.flat_map(move |width| {
        let starts = (0..=items.len() - width).step_by(width);
        starts.map(move |start| [&items[..start], &items[start + width..]].concat())
    })
}

fn leaves_singly(sample: &Sample, judge: Judge) -> bool {
    anywhere(sample, &|leaf, judge| simpler_leaves(leaf).into_iter().any(judge), judge)
}

/// A failure often needs two values to be equal, or to be in some order. So this changes every
/// copy of a value at once, and then replaces all the integers by their ranks.
fn leaves_together(sample: &Sample, judge: Judge) -> bool {
    let (mut leaves, mut numbers): (Vec<&Sample>, Vec<i64>) = Default::default();
    sample.walk(&mut |part| {
        if part.parts.is_empty() && !leaves.contains(&part) {
            leaves.push(part);
            numbers.extend(as_int(part));
        }
    });
    numbers.sort_unstable();
    let cost = |number: &i64| (u128::from(number.unsigned_abs()) << 1) + u128::from(*number < 0);
    let ranks: Vec<i64> = (0..numbers.len() as i64).collect();
    let by_rank = |leaf: &Sample| {
        let rank = numbers.binary_search(&as_int(leaf)?).ok()?;
        Some(Sample::leaf(&leaf.ty, Make::Number(rank as i64)))
    };
    let is_simpler = ranks.iter().map(cost).sum::<u128>() < numbers.iter().map(cost).sum();
    is_simpler && judge(replaced(sample, &by_rank))
        || leaves.iter().any(|&old| {
            simpler_leaves(old)
                .iter()
                .any(|new| judge(replaced(sample, &|leaf| (leaf == old).then(|| new.clone()))))
        })
}

fn as_int(sample: &Sample) -> Option<i64> {
    match (&sample.make, &sample.ty.head) {
        (Make::Number(number), Head::Builtin(Builtin::Int)) => Some(*number),
        _ => None,
    }
}

fn replaced(sample: &Sample, change: &dyn Fn(&Sample) -> Option<Sample>) -> Sample {
    change(sample).unwrap_or_else(|| {
        sample.with_parts(sample.parts.iter().map(|part| replaced(part, change)).collect())
    })
}

fn simpler_leaves(leaf: &Sample) -> Vec<Sample> {
    let makes: Vec<Make> = match leaf.make {
        Make::Number(code) if leaf.ty.head == Head::Builtin(Builtin::Char) => {
            simpler_chars(code as u8).map(|byte| Make::Number(byte.into())).collect()
        }
        Make::Number(number) => {
            simpler_numbers(number, bounds(&leaf.ty.head)).map(Make::Number).collect()
        }
        Make::Float(bits) => {
            let number = f64::from_bits(bits);
            let plain =
                [0.0, 1.0, -1.0, 0.5].into_iter().take_while(|other: &f64| other.to_bits() != bits);
            let closer = [number.trunc(), (number / 2.0).trunc()]
                .into_iter()
                .filter(|other| other.abs() < number.abs());
            plain.chain(closer).map(|other| Make::Float(other.to_bits())).collect()
        }
        Make::Text(ref text) => {
            let plainer = (0..text.len()).flat_map(|index| {
                simpler_chars(text[index])
                    .map(move |byte| [&text[..index], &[byte], &text[index + 1..]].concat())
            });
            with_less(text).chain(plainer).map(Make::Text).collect()
        }
        _ => Vec::new(),
    };
    makes.into_iter().map(|make| Sample::leaf(&leaf.ty, make)).collect()
}

fn simpler_chars(byte: u8) -> impl Iterator<Item = u8> {
    b"abcA0 ".iter().copied().take_while(move |&other| other != byte)
}

/// The smallest few, the positive twin, and then ever closer to `number` from zero's side. A huge
/// number is most often there for an overflow, which the ends of its type show best.
fn simpler_numbers(number: i64, (least, greatest): (i64, i64)) -> impl Iterator<Item = i64> {
    let order = move |value: i64| {
        let is_huge = value.unsigned_abs() > 1 << 30;
        let is_end = value == least || value == greatest;
        (is_huge, is_huge && !is_end, value.unsigned_abs(), value < 0)
    };
    let steps = std::iter::successors(Some(number / 2), |step| Some(step / 2))
        .take_while(|&step| step != 0);
    let twin = number.checked_neg().filter(|twin| (0..1 << 30).contains(twin));
    let landmarks = [number.signum() << 10, number.signum() << 30, greatest, least];
    let bold = [0, 1, -1, 2].into_iter().chain(twin).chain(landmarks);
    let candidates = bold.chain(steps.map(move |step| number - step));
    candidates.filter(move |&other| order(other) < order(number))
}
