//! Small random changes to the text of a program, most of which make it ill-typed.

use fastrand::Rng;

const REPLACEMENTS: [&str; 24] = [
    "0",
    "1.5",
    "\"s\"",
    "()",
    "[]",
    "None",
    "Some",
    "ref",
    "!",
    "_",
    "`Red",
    "`Other",
    "rec",
    "lazy",
    "fst",
    "Fun.id",
    "(assert false)",
    "(ref [])",
    "(fun x -> x)",
    "~left:0",
    "int",
    "'a",
    "mutable",
    ",",
];

#[derive(PartialEq, Eq)]
enum Class {
    Word,
    Operator,
    Other,
}

fn class(letter: char) -> Class {
    match letter {
        _ if letter.is_alphanumeric() || "_'`.\"\\".contains(letter) => Class::Word,
        _ if "+-*/<>=:|&@^".contains(letter) => Class::Operator,
        _ => Class::Other,
    }
}

/// Words and operators, and the text between them.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let (token, rest) =
            text.split_at(text.find(|letter| class(letter) != class(first)).unwrap_or(text.len()));
        tokens.push(token);
        text = rest;
    }
    tokens
}

/// `source` with one word or operator replaced, dropped, doubled or exchanged with another.
pub fn mutant(source: &str, seed: u64) -> String {
    let (mut rng, mut tokens) = (Rng::with_seed(seed), tokens(source));
    let class_at = |at: usize| tokens[at].chars().next().map_or(Class::Other, class);
    let places: Vec<usize> = (0..tokens.len()).filter(|&at| class_at(at) != Class::Other).collect();
    let Some(&at) = rng.choice(&places) else { return source.to_owned() };
    // A token from nearby is likely to be in scope.
    let near = places
        .iter()
        .copied()
        .filter(|&other| other.abs_diff(at) < 60 && class_at(other) == class_at(at));
    let other = rng.choice(near.collect::<Vec<usize>>()).unwrap_or(at);
    let doubled = format!("{0} {0}", tokens[at]);
    match rng.u8(..10) {
        0 => tokens[at] = "",
        1 => tokens[at] = &doubled,
        2 => tokens.swap(at, other),
        3..6 => tokens[at] = tokens[other],
        _ => tokens[at] = REPLACEMENTS[rng.usize(..REPLACEMENTS.len())],
    }
    tokens.concat()
}

/// `source` without each of its lines in turn, from the last.
pub fn shorter(source: &str) -> Vec<String> {
    let lines: Vec<&str> = source.split_inclusive('\n').collect();
    (0..lines.len()).rev().map(|at| [&lines[..at], &lines[at + 1..]].concat().concat()).collect()
}
