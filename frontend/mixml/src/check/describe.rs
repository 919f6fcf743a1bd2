//! Types and kinds as messages show them.

use mortise_source::Diagnostic;

use super::Checker;
use crate::syntax::ast::Arity;
use crate::types::{Former, Type, Types};

/// Abbreviations can make a type exponentially large, so the text is cut about here.
const MAX_LENGTH: usize = 200;

pub(super) fn kind(arity: Arity) -> String {
    if arity == 0 { "#".to_owned() } else { format!("#{arity} -> #") }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Says why two types that read the same are different.
pub(super) fn explain_namesakes(error: Diagnostic, left: &str, right: &str) -> Diagnostic {
    if left != right {
        return error;
    }
    error.note("these are different types of one name: each `new`, `data` and seal creates its own")
}

impl Checker<'_> {
    pub(super) fn describe(&mut self, ty: Type) -> String {
        let mut writer = Writer { types: &mut self.found.types, text: String::new() };
        writer.ty(ty, 0, Place::Alone);
        writer.text
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    Range,
    Domain,
}

struct Writer<'a> {
    types: &'a mut Types,
    text: String,
}

impl Writer<'_> {
    /// `depth` counts the binders around `ty`.
    fn ty(&mut self, ty: Type, depth: usize, place: Place) {
        if self.text.len() > MAX_LENGTH {
            return self.text.push_str("..");
        }
        let ty = self.types.expose(ty);
        let (former, parts) = self.types.view(ty);
        let is_enclosed = match former {
            Former::Arrow => place == Place::Domain,
            Former::Forall(_) | Former::Function(_) => place != Place::Alone,
            _ => false,
        };
        self.text.push_str(if is_enclosed { "(" } else { "" });
        match former {
            _ if ty == self.types.bool() => self.text.push_str("bool"),
            Former::Int => self.text.push_str("int"),
            Former::String => self.text.push_str("string"),
            Former::Tuple => self.list(["(", ", ", ")"], &parts, depth),
            Former::Variant => self.list(["(", " | ", ")"], &parts, depth),
            Former::Arrow => {
                self.ty(parts[0], depth, Place::Domain);
                self.text.push_str(" -> ");
                self.ty(parts[1], depth, Place::Range);
            }
            Former::Forall(binders) | Former::Function(binders) => {
                let keyword = if former == Former::Forall(binders) { "forall" } else { "fn" };
                let names: Vec<String> = (depth..depth + binders).map(bound_name).collect();
                self.text.push_str(&format!("{keyword} [{}] -> ", names.join(", ")));
                self.ty(parts[0], depth + binders, Place::Alone);
            }
            Former::Bound(index) => {
                self.text.push_str(&bound_name(depth.saturating_sub(index + 1)))
            }
            Former::Variable(variable) => {
                self.text.push_str(&self.types[variable].name);
                if !parts.is_empty() {
                    self.list(["[", ", ", "]"], &parts, depth);
                }
            }
        }
        self.text.push_str(if is_enclosed { ")" } else { "" });
    }

    fn list(&mut self, [open, separator, close]: [&str; 3], parts: &[Type], depth: usize) {
        self.text.push_str(open);
        for (index, &part) in parts.iter().enumerate() {
            self.text.push_str(if index == 0 { "" } else { separator });
            let is_cut = self.text.len() > MAX_LENGTH;
            self.ty(part, depth, Place::Alone);
            if is_cut {
                break;
            }
        }
        self.text.push_str(close);
    }
}

/// The quote keeps these apart from the names of free variables, which rarely have one.
fn bound_name(level: usize) -> String {
    let letter = char::from(b'a' + (level % 26) as u8);
    format!("'{letter}{}", "'".repeat(level / 26))
}
