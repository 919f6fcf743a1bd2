//! Lays out ML syntax with a Wadler-style printer, adding the parentheses that the grammar needs.

mod declarations;
mod operators;
mod terms;

use pretty::{Arena, DocAllocator, DocBuilder};

use crate::names::{NameId, Spellings};
use crate::syntax::{Definition, Item, Path, Term};
use crate::{Dialect, spelling};

const WIDTH: usize = 100;
/// Deeper modules and terms are not indented further, so that the text stays linear in size.
const INDENTED_DEPTH: usize = 60;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Writes the items of a file.
pub fn file(items: &[Item], spellings: &Spellings, dialect: Dialect) -> String {
    let mut writer = Writer { spellings, dialect, text: String::new(), depth: 0 };
    writer.items(items);
    writer.text
}

/// Writes one term, with no final newline.
pub fn term(term: &Term, spellings: &Spellings, dialect: Dialect) -> String {
    let writer = Writer { spellings, dialect, text: String::new(), depth: 0 };
    writer.render(|layout| layout.enclosed(term))
}

/// Writes structures line by line, so that only one definition's document exists at a time.
struct Writer<'s> {
    spellings: &'s Spellings,
    dialect: Dialect,
    text: String,
    depth: usize,
}

impl Writer<'_> {
    fn items(&mut self, items: &[Item]) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 && !matches!(items[index - 1], Item::Directive(..)) {
                self.text.push('\n');
            }
            self.item(item);
        }
    }

    fn item(&mut self, item: &Item) {
        let name = |name: &NameId| self.spellings.of(*name);
        match item {
            Item::Definition(definition) => self.write(|layout| layout.top_level(definition)),
            Item::Types(opening, group) => {
                self.write(|layout| layout.type_declarations(opening, group))
            }
            Item::Value(name, ty) => self.write(|layout| layout.value("val", *name, ty, &[])),
            Item::External(name, ty, hosts) => {
                self.write(|layout| layout.value("external", *name, ty, hosts));
            }
            Item::Module(module, items) => {
                self.nested(&format!("module {} = struct", name(module)), items, "end");
            }
            Item::Signature(opening, module, items) => {
                self.nested(&format!("{opening} {} : sig", name(module)), items, "end");
            }
            Item::Concealed(items) => self.nested("open struct", items, "end"),
            Item::Unpack(binding, rest) => {
                self.write(|layout| layout.unpack(binding));
                self.nested("let open struct", rest, "end in ()");
            }
            Item::Documented(doc, item) => {
                self.lines(&comment(doc));
                self.item(item);
            }
            Item::Directive(line, file) => self.text += &format!("# {line} \"{file}\"\n"),
            Item::Verbatim(text) => self.lines(text),
        }
    }

    fn nested(&mut self, opening: &str, items: &[Item], closing: &str) {
        self.lines(opening);
        self.depth += 1;
        self.items(items);
        self.depth -= 1;
        self.lines(closing);
    }

    fn write(&mut self, build: impl for<'a> FnOnce(&Layout<'a>) -> Doc<'a>) {
        let text = self.render(build);
        self.lines(&text);
    }

    fn render(&self, build: impl for<'a> FnOnce(&Layout<'a>) -> Doc<'a>) -> String {
        let arena = Arena::new();
        let (spellings, dialect) = (self.spellings, self.dialect);
        let doc = build(&Layout { arena: &arena, spellings, dialect, depth: 0.into() });
        let width = WIDTH.saturating_sub(2 * self.depth).max(WIDTH / 2);
        doc.into_doc().pretty(width).to_string()
    }

    fn lines(&mut self, text: &str) {
        for line in text.lines().map(str::trim_end) {
            if !line.is_empty() {
                self.text.extend(std::iter::repeat_n("  ", self.depth.min(INDENTED_DEPTH)));
            }
            self.text.extend([line, "\n"]);
        }
    }
}

/// Assumes that `doc` is the inside of a comment that OCaml's lexer accepts.
fn comment(doc: &str) -> String {
    let lines: Vec<&str> = doc.trim().lines().map(str::trim).collect();
    format!("(** {} *)", lines.join("\n    "))
}

struct Layout<'a> {
    arena: &'a Arena<'a>,
    spellings: &'a Spellings,
    dialect: Dialect,
    /// The number of terms around the one that is being laid out.
    depth: std::cell::Cell<usize>,
}

impl<'a> Layout<'a> {
    fn text(&self, text: &'static str) -> Doc<'a> {
        self.arena.text(text)
    }

    fn owned(&self, text: impl Into<String>) -> Doc<'a> {
        self.arena.text(text.into())
    }

    /// `doc` after a space, or indented on the next line if the enclosing group is broken.
    fn hanging(&self, doc: Doc<'a>) -> Doc<'a> {
        self.indented(self.arena.line() + doc)
    }

    fn indented(&self, doc: Doc<'a>) -> Doc<'a> {
        self.shifted(2, doc)
    }

    fn shifted(&self, columns: isize, doc: Doc<'a>) -> Doc<'a> {
        if self.depth.get() > INDENTED_DEPTH { doc } else { doc.nest(columns) }
    }

    fn parenthesised(&self, doc: Doc<'a>) -> Doc<'a> {
        self.text("(") + self.shifted(1, doc) + ")"
    }

    /// `parts` with `separator` after each but the last, on one line or on one line each.
    fn separated(&self, parts: impl Iterator<Item = Doc<'a>>, separator: &'static str) -> Doc<'a> {
        self.arena.intersperse(parts, self.text(separator) + self.arena.line())
    }

    fn name(&self, name: NameId) -> Doc<'a> {
        match self.spellings.of(name) {
            text if spelling::is_operator(text) => self.text("( ") + text + " )",
            text => self.text(text),
        }
    }

    fn path(&self, path: &Path) -> Doc<'a> {
        let modules = path.modules.iter().map(|&module| self.name(module) + ".");
        self.arena.concat(modules) + self.name(path.name)
    }

    fn top_level(&self, definition: &Definition) -> Doc<'a> {
        match definition {
            Definition::Let(keyword, bindings) => {
                self.bindings(keyword, bindings, self.arena.hardline() + self.arena.hardline())
            }
            Definition::Do(term) => {
                (self.text("let () =") + self.hanging(self.enclosed(term))).group()
            }
            Definition::Extension(owner, constructor) => self.extension(owner, constructor),
        }
    }
}
