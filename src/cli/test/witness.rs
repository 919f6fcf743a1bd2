//! Where a witness is sought first: among the parts of the values already chosen.

use mortise_elaborate::axioms::Quantifier;
use mortise_elaborate::views::{Builtin, Head, View};

use super::sample::{Make, Sample};

const MOST_CANDIDATES: usize = 4_000;

/// Tuples of the `parts` and of their near relations, with a component for each variable.
pub fn likely_witnesses(
    parts: &[Sample],
    quantifier: &Quantifier,
) -> impl Iterator<Item = Sample> + use<> {
    let candidates: Vec<Vec<Sample>> =
        quantifier.variables.iter().map(|(_, ty)| relations(parts, ty)).collect();
    let count = candidates.iter().fold(1usize, |count, some| count.saturating_mul(some.len()));
    (0..count.min(MOST_CANDIDATES)).map(move |mut number| {
        let pick = |some: &Vec<Sample>| {
            let one = some[number % some.len()].clone();
            number /= some.len();
            one
        };
        Sample::tuple(candidates.iter().map(pick).collect())
    })
}

/// The `parts` of type `ty`; then the ends of lists and strings, the characters of strings, and
/// integers a step of arithmetic away.
fn relations(parts: &[Sample], ty: &View) -> Vec<Sample> {
    let alike = parts.iter().filter(|part| part.ty == *ty);
    let mut found: Vec<Sample> = alike.clone().cloned().collect();
    match ty.head {
        Head::Builtin(Builtin::List) => {
            for list in alike {
                let splits = (0..=list.parts.len()).map(|at| list.parts.split_at(at));
                found.extend(
                    splits
                        .flat_map(|(front, back)| [back, front])
                        .map(|end| list.with_parts(end.to_vec())),
                );
                found.push(list.with_parts(list.parts.iter().rev().cloned().collect()));
            }
        }
        Head::Builtin(Builtin::Char) => {
            let bytes = parts.iter().filter_map(text_of).flatten();
            found.extend(bytes.map(|&byte| Sample::leaf(ty, Make::Number(byte.into()))));
        }
        Head::Builtin(Builtin::String) => {
            for text in alike.filter_map(text_of) {
                let ends = (0..=text.len()).flat_map(|at| [&text[at..], &text[..at]]);
                found.extend(ends.map(|end| Sample::leaf(ty, Make::Text(end.to_vec()))));
            }
        }
        Head::Builtin(Builtin::Int) => {
            let numbers: Vec<i64> = alike
                .filter_map(|part| if let Make::Number(n) = part.make { Some(n) } else { None })
                .collect();
            let mut near: Vec<i64> = (0..=parts.len() as i64).collect();
            for &n in &numbers {
                near.extend([n + 1, n - 1, -n, n / 2, n >> 1, n * 2, n.abs().isqrt()]);
                near.extend(numbers.iter().take(3).flat_map(|&m| {
                    [n + m, n - m, n.checked_div(m).unwrap_or(0), n.checked_rem(m).unwrap_or(0)]
                }));
            }
            let wrapped = |n: i64| n << 1 >> 1;
            found.extend(near.into_iter().map(|n| Sample::leaf(ty, Make::Number(wrapped(n)))));
        }
        _ => {}
    }
    let mut distinct: Vec<Sample> = Vec::new();
    for one in found {
        if !distinct.contains(&one) {
            distinct.push(one);
        }
    }
    distinct
}

fn text_of(sample: &Sample) -> Option<&[u8]> {
    if let Make::Text(text) = &sample.make { Some(text) } else { None }
}
