//! Turns any ML name into a Rust identifier, in Rust's conventions.

use mortise_core::{Map, Set};

const KEYWORDS: &[&str] = &[
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// The runtime's items that emitted code names without `rt::`.
pub const IMPORTED: &[&str] = &[
    "Any",
    "Array",
    "Dest",
    "Exn",
    "Func",
    "Int",
    "Lazy",
    "List",
    "Mut",
    "NativeInt",
    "Part",
    "Rc",
    "Ref",
    "Result",
    "Str",
    "Tail",
    "Value",
    "Wide",
    "attempt",
    "done",
    "int",
    "settle",
    "text",
];

/// Rust's own names that emitted code, or a macro in it, relies on.
const RELIED_ON: &[&str] = &[
    "Clone",
    "Copy",
    "Drop",
    "Err",
    "None",
    "Ok",
    "Option",
    "PartialEq",
    "Some",
    "drop",
    "main",
    "rt",
    "std",
];

/// Whether an item or a variable may not have this name. A macro's name is no obstacle, and the
/// trait `Value` gives way to a type of that name.
pub fn is_reserved(name: &str) -> bool {
    !matches!(name, "text" | "Value") && IMPORTED.contains(&name) || RELIED_ON.contains(&name)
}

/// Letters, digits and underscores, starting with a letter or an underscore.
fn words(name: &str) -> String {
    let mut text = String::new();
    for char in name.chars() {
        let word = match char {
            '+' => "plus",
            '-' => "minus",
            '*' => "times",
            '/' => "slash",
            '=' => "eq",
            '<' => "lt",
            '>' => "gt",
            '@' => "at",
            '^' => "hat",
            '|' => "bar",
            '&' => "and",
            '!' => "bang",
            '?' => "query",
            '%' => "percent",
            '$' => "dollar",
            '~' => "tilde",
            ':' => "colon",
            '.' => "dot",
            '#' => "hash",
            '[' => "bracket",
            _ => {
                text.push(if char.is_ascii_alphanumeric() { char } else { '_' });
                continue;
            }
        };
        text += if text.is_empty() { "op_" } else { "_" };
        text += word;
    }
    if !text.trim_start_matches('_').starts_with(|char: char| char.is_ascii_alphabetic()) {
        text.insert(0, 'v');
    }
    text
}

fn escaped(mut name: String) -> String {
    if KEYWORDS.contains(&name.as_str()) {
        name.push('_');
    }
    name
}

pub fn snake_case(name: &str) -> String {
    let mut text = String::new();
    let mut after_lower = false;
    for char in words(name).chars() {
        text.extend((char.is_ascii_uppercase() && after_lower).then_some('_'));
        text.push(char.to_ascii_lowercase());
        after_lower = char.is_ascii_lowercase();
    }
    escaped(text)
}

pub fn upper_case(name: &str) -> String {
    snake_case(name).trim_matches('_').to_ascii_uppercase()
}

pub fn camel_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at(word.len().min(1));
        first.to_ascii_uppercase() + rest
    };
    escaped(words(name).split('_').map(capitalised).collect())
}

/// Names that are in use together.
#[derive(Default)]
pub struct Namespace {
    taken: Set<String>,
    /// The last number that was added to each name.
    numbers: Map<String, usize>,
}

impl Namespace {
    pub fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `base`, with a number if it is taken or `is_barred`.
    pub fn add(&mut self, base: String, is_barred: impl Fn(&str) -> bool) -> String {
        let mut name = base.clone();
        while is_barred(&name) || self.contains(&name) {
            let number = self.numbers.entry(base.clone()).or_insert(1);
            *number += 1;
            let gap = if base.ends_with(|char: char| char.is_ascii_digit())
                && !base.starts_with(char::is_uppercase)
            {
                "_"
            } else {
                ""
            };
            name = format!("{base}{gap}{number}");
        }
        self.taken.insert(name.clone());
        name
    }

    pub fn remove(&mut self, name: &str) {
        self.taken.remove(name);
        self.numbers.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_an_identifier() {
        assert_eq!(
            ["toList", "xs'", "type", ">>=", "_", "é"].map(snake_case),
            ["to_list", "xs_", "type_", "op_gt_gt_eq", "v_", "v_"]
        );
        assert_eq!(
            ["int_set", "self", "::", "_1"].map(camel_case),
            ["IntSet", "Self_", "OpColonColon", "V1"]
        );
        assert_eq!(["No_match", "_limit", "fn"].map(upper_case), ["NO_MATCH", "LIMIT", "FN"]);
    }
}
