//! Cuts out of the runtime crate's source the items that a program reaches.
//!
//! The source is read as `rustfmt` lays it out: an item starts in the first column, and a member
//! of an `impl` in the fifth. Names are unique across the crate, so they decide what is needed: an
//! item if its name is mentioned, a method if its type is needed too, and the `impl` of a trait if
//! everything in its heading is.

use std::borrow::Cow;
use std::collections::BTreeSet;

use mortise_core::Set;

/// The widest tuple that the runtime's source makes a value.
const WIDEST_TUPLE: usize = 12;

#[derive(Clone, Default)]
pub struct Mentions<'a> {
    /// Names that may be the runtime's items.
    items: Set<&'a str>,
    /// Names after a `.` or `::`.
    members: Set<&'a str>,
}

impl<'a> Mentions<'a> {
    /// For emitted code, which writes `rt::` before every item but the `imported` ones.
    pub fn scan(&mut self, code: &'a str, imported: &[&str]) {
        let imported: Set<&str> = imported.iter().copied().collect();
        for_each_name(code, |before, name| {
            let is_runtime =
                |path: &str| !path.ends_with(|char: char| char.is_alphanumeric() || char == '_');
            if before.strip_suffix("rt::").is_some_and(is_runtime) || imported.contains(name) {
                self.items.insert(name);
            } else if before.ends_with(['.', ':']) {
                self.members.insert(name);
            }
        });
    }

    pub fn has_item(&self, name: &str) -> bool {
        self.items.contains(name)
    }

    fn scan_runtime(&mut self, source: &'a str) {
        for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for_each_name(line, |before, name| {
                let is_member = before.ends_with('.') && !before.ends_with("..")
                    || before.ends_with("::") && !before.ends_with("crate::");
                if is_member {
                    self.members.insert(name)
                } else {
                    self.items.insert(name)
                };
            });
        }
    }
}

/// Visits each identifier with the text before it.
fn for_each_name<'a>(text: &'a str, mut visit: impl FnMut(&'a str, &'a str)) {
    static IS_LETTER: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    let is_letter = |&byte: &u8| IS_LETTER[usize::from(byte)];
    let (bytes, mut end) = (text.as_bytes(), 0);
    while let Some(gap) = bytes[end..].iter().position(is_letter) {
        let start = end + gap;
        end = start + bytes[start..].iter().take_while(|byte| is_letter(byte)).count();
        visit(&text[..start], &text[start..end]);
    }
}

fn names(text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for_each_name(text, |_, name| found.push(name));
    found
}

/// Splits at the ends of items that are indented by `indent`. Each keeps its comments.
fn split(source: &str, indent: usize) -> Vec<&str> {
    let (mut pieces, mut start, mut end) = (Vec::new(), 0, 0);
    for line in source.split_inclusive('\n') {
        end += line.len();
        let text = line.get(indent..).unwrap_or("").trim_end();
        if start + line.len() == end && (line.trim().is_empty() || text.starts_with("//!")) {
            start = end;
        } else if !text.starts_with([' ', '/']) && text.ends_with([';', '}'])
            || indent == 0 && text.ends_with(';') && is_closed_by(&source[start..end])
        {
            pieces.push(&source[std::mem::replace(&mut start, end)..end]);
        }
    }
    pieces
}

/// For a constant whose value is on a line of its own.
fn is_closed_by(piece: &str) -> bool {
    let mut lines = piece.lines().rev();
    lines.next().is_some_and(|last| last.ends_with(';'))
        && lines.next().is_some_and(|first| first.ends_with('=') && !first.starts_with(' '))
}

/// The item without its comments and attributes.
fn code_of(piece: &str) -> &str {
    let is_preamble = |line: &&str| line.trim_start().starts_with(['/', '#']);
    piece[piece.split_inclusive('\n').take_while(is_preamble).map(str::len).sum()..].trim_start()
}

/// The names that follow a word which declares one.
fn declared(heading: &str) -> Vec<&str> {
    let is_declaring = |word: &str| {
        matches!(
            word,
            "fn" | "struct" | "enum" | "trait" | "type" | "const" | "static" | "macro_rules"
        )
    };
    let words = names(heading);
    words
        .windows(2)
        .filter(|pair| is_declaring(pair[0]) && !is_declaring(pair[1]))
        .map(|pair| pair[1])
        .collect()
}

enum Need<'a> {
    /// One of these items is mentioned.
    Item(Vec<&'a str>),
    /// All of these that the runtime declares are mentioned.
    All(Vec<&'a str>),
    /// The item of this number is kept, and one of these members is mentioned.
    Member(usize, Vec<&'a str>),
    Tuple(usize),
}

struct Piece<'a> {
    text: &'a str,
    need: Need<'a>,
    is_kept: bool,
}

/// Where the runtime's macros are named from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Macros {
    /// The crate's root, which works in every edition, so that a bare `rustc` builds a program.
    Exported,
    /// `mod rt` alone, since several libraries can be in one crate.
    Private,
}

/// The text of `mod rt`.
pub fn slice(mentions: &Mentions, tuple_widths: &BTreeSet<usize>, macros: Macros) -> String {
    let mut imports = BTreeSet::new();
    let mut pieces = Vec::new();
    for text in mortise_runtime::SOURCES.iter().flat_map(|source| split(source, 0)) {
        match code_of(text).strip_prefix("use ") {
            Some(path) if path.starts_with("std::") => imports.extend(imported_paths(path)),
            Some(_) => {}
            None => add_pieces(text, &mut pieces),
        }
    }
    let mut mentions = mentions.clone();
    keep_needed(&mut pieces, &mut mentions, tuple_widths);
    let mut text = String::from("use super::rt;\n");
    let is_used = |path: &String| {
        path.starts_with("std::io::")
            || names(path).last().is_some_and(|name| mentions.has_item(name))
    };
    text.extend(imports.into_iter().filter(is_used).map(|path| format!("use {path};\n")));
    write_pieces(&pieces, macros, &mut text);
    if mentions.has_item("Value") || mentions.has_item("Structure") {
        for width in tuple_widths.range(WIDEST_TUPLE + 1..) {
            let parts: Vec<String> = (0..*width).map(|index| format!("T{index} {index}")).collect();
            text += &format!("\ntuple_value!({width}: {});\n", parts.join(", "));
        }
    }
    text
}

fn imported_paths(path: &str) -> Vec<String> {
    match path.trim_end().trim_end_matches(';').split_once('{') {
        Some((prefix, list)) => {
            names(list).into_iter().map(|name| format!("{prefix}{name}")).collect()
        }
        None => vec![path.trim_end().trim_end_matches(';').to_owned()],
    }
}

fn add_pieces<'a>(text: &'a str, pieces: &mut Vec<Piece<'a>>) {
    let code = code_of(text);
    let heading = &code[..code.find(['{', '=']).unwrap_or(code.len())];
    let mut add = |text, need| {
        pieces.push(Piece { text, need, is_kept: false });
        pieces.len() - 1
    };
    let words = names(heading);
    match words[..] {
        ["impl", ..] | ["unsafe", "impl", ..] if words.contains(&"for") => {
            add(text, Need::All(words))
        }
        ["impl", ..] => {
            let (opening, members) =
                text.split_at(text.len() - code.len() + heading.len() + "{\n".len());
            let owner = add(opening, Need::All(words));
            for member in split(members, 4) {
                let heading = code_of(member).lines().next().unwrap_or_default();
                add(member, Need::Member(owner, declared(heading).into_iter().take(1).collect()));
            }
            add("}\n", Need::Member(owner, Vec::new()))
        }
        ["thread_local", ..] | ["unsafe", "extern", _] => add(text, Need::Item(declared(code))),
        ["tuple_value", width, ..] => add(text, Need::Tuple(width.parse().unwrap_or(0))),
        ["curried_arity", ..] => {
            let owner = add("", Need::All(vec!["Func"]));
            add(text, Need::Member(owner, words[1..9].to_vec()))
        }
        ["scalar_value", ..] => add(text, Need::All(vec!["Structure", words[1]])),
        ["const", "_"] => add(text, Need::All(vec!["Convert"])),
        ["int_operator", ..] => add(text, Need::All(vec!["Int"])),
        _ => add(text, Need::Item(declared(heading).into_iter().take(1).collect())),
    };
}

fn keep_needed<'a>(
    pieces: &mut [Piece<'a>],
    mentions: &mut Mentions<'a>,
    tuple_widths: &BTreeSet<usize>,
) {
    let items = pieces
        .iter()
        .filter_map(|piece| if let Need::Item(names) = &piece.need { Some(names) } else { None });
    let items: Set<&str> = items.flatten().copied().collect();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for at in 0..pieces.len() {
            let is_needed = |need: &Need| match need {
                Need::Item(names) => names.iter().any(|name| mentions.has_item(name)),
                Need::All(names) => {
                    names.iter().all(|name| mentions.has_item(name) || !items.contains(name))
                }
                Need::Member(owner, names) => {
                    pieces[*owner].is_kept
                        && (names.is_empty()
                            || names.iter().any(|name| mentions.members.contains(name)))
                }
                Need::Tuple(width) => {
                    // The runtime's own code uses the narrow ones.
                    let narrow = if mentions.has_item("Convert") { 6 } else { 3 };
                    mentions.has_item("Structure")
                        && (*width <= narrow || tuple_widths.contains(width))
                }
            };
            if !pieces[at].is_kept && is_needed(&pieces[at].need) {
                (pieces[at].is_kept, grew) = (true, true);
                mentions.scan_runtime(pieces[at].text);
                if code_of(pieces[at].text).starts_with("curried_arity") {
                    mentions.members.extend(names(pieces[at].text));
                }
            }
        }
    }
}

fn write_pieces(pieces: &[Piece], macros: Macros, text: &mut String) {
    let (export, root, abi) = match macros {
        Macros::Exported => ("#[macro_export]\n", "crate::", "extern \"C\" "),
        Macros::Private => ("", "", "extern \"C-unwind\" "),
    };
    for piece in pieces.iter().filter(|piece| piece.is_kept && !piece.text.is_empty()) {
        if !text.ends_with("{\n") && piece.text != "}\n" {
            text.push('\n');
        }
        let mut code = Cow::Borrowed(piece.text);
        for (old, new) in [
            ("#[macro_export]\n", export),
            ("$crate::", "rt::"),
            ("pub(crate) ", ""),
            ("extern \"C-unwind\" ", abi),
            ("SERVES_ANY_CODE: bool = true", "SERVES_ANY_CODE: bool = false"),
            // Inlining takes a third of the time of an unoptimised build.
            ("#[inline(always)]", "#[cfg_attr(not(debug_assertions), inline(always))]"),
        ] {
            if code.contains(old) {
                code = code.replace(old, new).into();
            }
        }
        *text += &code;
        if let (true, Need::Item(names)) = (piece.text.contains("#[macro_export]"), &piece.need) {
            *text += &format!("pub(crate) use {root}{};\n", names[0]);
        }
    }
}
