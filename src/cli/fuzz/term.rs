//! A generated program as a tree, its text, and the smaller programs that it can shrink to.

use std::rc::Rc;

use super::generate::simplest;
use super::ty::Ty;

/// How a term is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Mortise,
    /// With the same behaviour, but no macro, destination or mixin.
    Plain,
}

#[derive(Clone)]
pub enum Fragment {
    Text(String),
    Part(usize),
}

#[derive(Clone)]
pub struct Term {
    /// Ends the names that the term binds.
    pub number: u32,
    pub ty: Ty,
    pub text: Rc<[Fragment]>,
    pub plain_text: Option<Rc<[Fragment]>>,
    pub parts: Vec<Term>,
    /// For a variable or a call of one, the number of the term that binds it.
    pub binder: Option<u32>,
}

impl Term {
    pub fn atom(ty: Ty, text: String) -> Term {
        Term {
            number: 0,
            ty,
            text: [Fragment::Text(text)].into(),
            plain_text: None,
            parts: Vec::new(),
            binder: None,
        }
    }

    pub fn source(&self, spelling: Spelling) -> String {
        let mut source = String::new();
        self.write(spelling, &mut source);
        source
    }

    fn write(&self, spelling: Spelling, source: &mut String) {
        if self.ty == Ty::ITEM && !source.is_empty() {
            source.truncate(source.trim_end().len());
            source.push('\n');
        }
        for fragment in self
            .plain_text
            .as_ref()
            .filter(|_| spelling == Spelling::Plain)
            .unwrap_or(&self.text)
            .iter()
        {
            match fragment {
                Fragment::Text(text) => source.push_str(text),
                Fragment::Part(index) => self.parts[*index].write(spelling, source),
            }
        }
    }

    pub fn is_plain(&self) -> bool {
        self.plain_text.is_none() && self.parts.iter().all(Term::is_plain)
    }

    fn uses(&self, binders: &[u32]) -> bool {
        self.binder.is_some_and(|binder| binders.contains(&binder))
            || self.parts.iter().any(|part| part.uses(binders))
    }

    /// The terms inside this one that could stand in its place.
    fn substitutes<'a>(&'a self, ty: &Ty, between: &mut Vec<u32>, found: &mut Vec<&'a Term>) {
        between.push(self.number);
        for part in &self.parts {
            if part.ty == *ty && !part.uses(between) {
                found.push(part);
            } else {
                part.substitutes(ty, between, found);
            }
        }
        between.pop();
    }

    /// Well-typed terms that differ from this one by one simplification.
    pub fn simplifications(&self) -> Vec<Term> {
        let mut inner = Vec::new();
        self.substitutes(&self.ty, &mut Vec::new(), &mut inner);
        let mut found: Vec<Term> = inner.into_iter().cloned().collect();
        found.extend(simplest(&self.ty).map(|text| Term::atom(self.ty.clone(), text)));
        for (index, part) in self.parts.iter().enumerate() {
            for simpler in part.simplifications() {
                let mut whole = self.clone();
                whole.parts[index] = simpler;
                found.push(whole);
            }
        }
        found
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !(letter.is_alphanumeric() || "_*".contains(letter)))
        .filter(|word| !word.is_empty())
}

/// The names that a line of the prelude defines.
fn defined_by(line: &str) -> Vec<&str> {
    let is_keyword = |word: &&str| {
        matches!(*word, "let" | "rec" | "tail_mod_cons" | "macro" | "module" | "type" | "exception")
    };
    let mut names = words(line).skip_while(is_keyword).filter(|word| word.len() > 1);
    match line.starts_with("type") {
        // Its constructors and fields, but not what they hold.
        true => names
            .filter(|word| {
                !matches!(*word, "of" | "mutable" | "int" | "float" | "string" | "bool" | "list")
            })
            .collect(),
        false => names.next().into_iter().collect(),
    }
}

/// `source`, after the definitions of `prelude.txt` that it needs.
pub fn with_prelude(source: &str) -> String {
    let mut needed: std::collections::BTreeSet<&str> = words(source).collect();
    let mut lines = vec![source.trim_end(), ""];
    for line in include_str!("prelude.txt").lines().rev() {
        if defined_by(line).iter().any(|name| needed.contains(name)) {
            needed.extend(words(line));
            lines.insert(0, line);
        }
    }
    lines.join("\n")
}
