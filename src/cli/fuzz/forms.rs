//! Reads `forms.txt`, which explains its own notation.

use std::sync::LazyLock;

use super::ty::Ty;

pub struct Form {
    pub ty: Ty,
    pub pieces: Vec<Piece>,
    /// For a form that OCaml lacks, the same in plain OCaml.
    pub twin: Option<Vec<Piece>>,
}

pub enum Piece {
    Text(&'static str),
    /// An expression, and the variables that it can use besides those around the form.
    Hole(Ty, Vec<(&'static str, Ty)>),
    /// In a twin, the expression of the form's hole with this number.
    Same(usize),
    Type(Ty),
    Show(Ty),
    Simplest(Ty),
}

pub struct Forms {
    pub leaves: Vec<Form>,
    pub particular: Vec<Form>,
    pub general: Vec<Form>,
    pub items: Vec<Form>,
}

pub static FORMS: LazyLock<Forms> = LazyLock::new(|| Forms {
    leaves: section("[leaves]"),
    particular: section("[particular]"),
    general: section("[general]"),
    items: section("[items]"),
});

fn section(heading: &str) -> Vec<Form> {
    let lines = include_str!("forms.txt").lines().skip_while(|line| *line != heading).skip(1);
    let mut forms: Vec<Form> = Vec::new();
    for line in lines.take_while(|line| !line.is_empty()) {
        if let (Some(twin), Some(form)) = (line.trim_start().strip_prefix("== "), forms.last_mut())
        {
            form.twin = Some(pieces(twin));
        } else if let Some((ty, text)) = line.split_once(" :: ") {
            forms.push(Form { ty: Ty::parse(ty), pieces: pieces(text), twin: None });
        }
    }
    forms
}

fn pieces(mut text: &'static str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    // A brace before a space is a record's.
    while let Some((start, _)) =
        text.match_indices('{').find(|(at, _)| !text[at + 1..].starts_with(' '))
        && let Some((inside, rest)) = text[start + 1..].split_once('}')
    {
        pieces.extend([Piece::Text(&text[..start]), braced(inside)]);
        text = rest;
    }
    pieces.push(Piece::Text(text));
    pieces
}

fn braced(text: &'static str) -> Piece {
    match (text.parse(), text.split_once(' ')) {
        (Ok(number), _) => Piece::Same(number),
        (_, Some(("type", ty))) => Piece::Type(Ty::parse(ty)),
        (_, Some(("show", ty))) => Piece::Show(Ty::parse(ty)),
        (_, Some(("simplest", ty))) => Piece::Simplest(Ty::parse(ty)),
        _ => {
            let (ty, variables) = text.split_once(" | ").unwrap_or((text, ""));
            let variables = variables.split(", ").filter_map(|variable| variable.split_once(" : "));
            Piece::Hole(Ty::parse(ty), variables.map(|(name, ty)| (name, Ty::parse(ty))).collect())
        }
    }
}
