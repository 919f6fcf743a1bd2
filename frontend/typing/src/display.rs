//! Writes types as OCaml does, on one line. A huge type is cut short with `...`.

use mortise_source::{Label, Map, Set};

use crate::checker::Checker;
use crate::types::{Arrow, Desc, GENERIC, Package, Row, Tag, Type, Types};

/// The most nodes that one type shows.
const BUDGET: usize = 200;

/// How tightly the context binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Alias,
    Arrow,
    Tuple,
    Argument,
}

impl Checker {
    /// A scheme, in which an unknown that is not quantified is `'_weak1`.
    pub fn show(&self, ty: Type) -> String {
        Printer { marks_weak: self.expr_depth == 0, ..Printer::new(&self.types, &[ty]) }.whole(ty)
    }

    /// Types that give one name to each variable.
    pub fn show_all<const N: usize>(&self, all: [Type; N]) -> [String; N] {
        let mut printer = Printer::new(&self.types, &all);
        all.map(|ty| printer.whole(ty))
    }
}

struct Printer<'a> {
    types: &'a Types,
    marks_weak: bool,
    names: Map<Type, String>,
    /// The names in use, and those that the source gave.
    taken: Set<String>,
    /// The variant types that need `as 'a`, and whether they have been written yet.
    aliased: Map<Type, bool>,
    budget: usize,
}

impl<'a> Printer<'a> {
    fn new(types: &'a Types, roots: &[Type]) -> Printer<'a> {
        let (mut names, mut taken) = (Map::default(), Set::default());
        types.walk(roots, |ty| {
            if let Desc::Var(Some(name)) | Desc::Univar(Some(name)) = types.desc(ty)
                && taken.insert(format!("'{name}"))
            {
                names.insert(ty, format!("'{name}"));
            }
            true
        });
        Printer { types, marks_weak: false, names, taken, aliased: Map::default(), budget: 0 }
    }

    fn whole(&mut self, ty: Type) -> String {
        self.aliased.clear();
        self.budget = BUDGET;
        self.find_aliases(ty, &mut Vec::new(), &mut Set::default());
        self.budget = BUDGET;
        self.write(ty, Precedence::Alias)
    }

    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    /// A variant type needs a name if it contains itself, or is open and occurs twice.
    fn find_aliases(&mut self, ty: Type, around: &mut Vec<Type>, seen: &mut Set<Type>) {
        let ty = self.types.repr(ty);
        if let Some(row) = self.types.row_of(ty) {
            let is_repeated = !seen.insert(ty) && !row.is_static();
            if is_repeated
                || around.contains(&ty)
                || matches!(self.types.desc(row.more), Desc::Univar(_))
            {
                self.aliased.insert(ty, false);
                return;
            }
        }
        around.push(ty);
        for part in self.types.parts(ty) {
            if self.spend() {
                self.find_aliases(part, around, seen);
            }
        }
        around.pop();
    }

    fn name(&mut self, variable: Type) -> String {
        let is_weak =
            self.marks_weak && self.types.is_var(variable) && self.types.level(variable) != GENERIC;
        if let Some(name) =
            self.names.get(&variable).filter(|name| !is_weak || name.starts_with("'_"))
        {
            return name.clone();
        }
        let candidate = |number: usize| match (char::from(b'a' + (number % 26) as u8), number / 26)
        {
            _ if is_weak => format!("'_weak{}", number + 1),
            (letter, 0) => format!("'{letter}"),
            (letter, round) => format!("'{letter}{round}"),
        };
        let name = (0..).map(candidate).find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.taken.insert(name.clone());
        self.names.insert(variable, name.clone());
        name
    }

    fn joined(&mut self, all: &[Type], context: Precedence, separator: &str) -> String {
        let shown = all.iter().take(self.budget + 1).map(|&ty| self.write(ty, context));
        shown.collect::<Vec<String>>().join(separator)
    }

    fn write(&mut self, ty: Type, context: Precedence) -> String {
        if !self.spend() {
            return "...".to_owned();
        }
        let (types, ty) = (self.types, self.types.repr(ty));
        let (text, precedence) = match types.desc(ty) {
            Desc::Var(_) | Desc::Univar(_) => return self.name(ty),
            Desc::Nil => return "..".to_owned(),
            Desc::Arrow(arrow) => (self.arrow(arrow), Precedence::Arrow),
            Desc::Tuple(parts) => {
                (self.joined(parts, Precedence::Argument, " * "), Precedence::Tuple)
            }
            Desc::Constr(path, args) => {
                // Programs know this type by the name that `Stdlib` gives it.
                let is_format = path.is_in_library() && path.name() == "format6";
                let path = if is_format { path.name().to_string() } else { path.to_string() };
                return match &args[..] {
                    [] => path,
                    &[arg] => format!("{} {path}", self.write(arg, Precedence::Argument)),
                    _ => format!("({}) {path}", self.joined(args, Precedence::Alias, ", ")),
                };
            }
            Desc::Poly(body, univars) => {
                let univars = self.joined(univars, Precedence::Argument, " ");
                (format!("{univars}. {}", self.write(*body, Precedence::Alias)), Precedence::Alias)
            }
            Desc::Package(package) => return self.package(package),
            Desc::Variant(row) => {
                let row = types.row(row);
                let owner = if row.is_static() { ty } else { row.more };
                match self.aliased.get_mut(&ty).map(|written| std::mem::replace(written, true)) {
                    None => return self.row(&row),
                    Some(true) => return self.name(owner),
                    Some(false) => {
                        let name = self.name(owner);
                        (format!("{} as {name}", self.row(&row)), Precedence::Alias)
                    }
                }
            }
        };
        if precedence < context { format!("({text})") } else { text }
    }

    fn arrow(&mut self, arrow: &Arrow) -> String {
        let (label, param) = match (arrow.label, self.types.desc(arrow.param)) {
            (Label::None, _) => (String::new(), arrow.param),
            (Label::Named(name), _) => (format!("{name}:"), arrow.param),
            (Label::Optional(name), Desc::Constr(_, args)) if args.len() == 1 => {
                (format!("?{name}:"), args[0])
            }
            (Label::Optional(name), _) => (format!("?{name}:"), arrow.param),
        };
        let param = self.write(param, Precedence::Tuple);
        let sign = if arrow.linear { "-o" } else { "->" };
        format!("{label}{param} {sign} {}", self.write(arrow.result, Precedence::Arrow))
    }

    fn package(&mut self, package: &Package) -> String {
        let mut text = format!("(module {}", package.path);
        for (at, (names, ty)) in package.constraints.iter().enumerate() {
            let names: Vec<&str> = names.iter().map(|name| name.as_str()).collect();
            let keyword = if at == 0 { "with" } else { "and" };
            text += &format!(
                " {keyword} type {} = {}",
                names.join("."),
                self.write(*ty, Precedence::Arrow)
            );
        }
        text + ")"
    }

    fn row(&mut self, row: &Row) -> String {
        let (mut tags, mut present) = (Vec::new(), String::new());
        for (name, tag) in &row.tags {
            let (args, also_constant) = match tag {
                Tag::Absent => continue,
                Tag::Present(arg) => {
                    present += &format!(" `{name}");
                    (arg.as_slice(), false)
                }
                Tag::Possible(possible) => (&possible.args[..], possible.constant),
            };
            let of = if args.is_empty() {
                ""
            } else if also_constant {
                " of & "
            } else {
                " of "
            };
            tags.push(format!("`{name}{of}{}", self.joined(args, Precedence::Arrow, " & ")));
        }
        let tags = tags.join(" | ");
        match (row.closed, row.is_static()) {
            (_, true) => format!("[ {tags} ]"),
            (false, _) => format!("[> {tags} ]"),
            _ if present.is_empty() => format!("[< {tags} ]"),
            _ => format!("[< {tags} >{present} ]"),
        }
    }
}
