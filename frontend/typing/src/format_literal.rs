//! Rewrites a string literal at a format type into an expression that is checked as usual.
//!
//! `"%d apples"` becomes `format "%d apples" (convert (int "%d") (text " apples" (finish ())))`,
//! where every name is of the library's `CamlinternalFormatBasics`. The types of those combinators
//! give the format the type that OCaml gives it.

use mortise_source::format::{self, Conversion, Piece, ValueKind};
use mortise_source::{Diagnostic, ErrorKind, Label, Span, Symbol};
use mortise_syntax::ast::{
    Constant, Expr, ExprKind, LongIdent, Parameter, Path, Pattern, PatternKind,
};

/// The expression that the literal `text` stands for. All its nodes have the literal's span.
pub fn format_literal(text: &[u8], span: Span) -> Result<Expr, Diagnostic> {
    let pieces = format::parse(text).map_err(|error| {
        Diagnostic::error(ErrorKind::Type, span, format!("invalid format: {}", error.message))
            .note(format!("the fault is at character {} of the format", error.offset))
    })?;
    let builder = Builder { span };
    Ok(builder.call("format", [builder.string(text), builder.steps(&pieces)]))
}

struct Builder {
    span: Span,
}

impl Builder {
    fn expr(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    fn path(&self, name: &str) -> Path {
        Path { ident: LongIdent::Name(Symbol::new(name)), span: self.span }
    }

    fn string(&self, text: &[u8]) -> Expr {
        self.expr(ExprKind::Constant(Constant::String(text.into())))
    }

    fn call<const N: usize>(&self, combinator: &str, arguments: [Expr; N]) -> Expr {
        let ident = self.path("CamlinternalFormatBasics").ident.dot(Symbol::new(combinator));
        let function = self.expr(ExprKind::Var(Path { ident, span: self.span }));
        let arguments = arguments.map(|argument| (Label::None, argument));
        self.expr(ExprKind::Apply(Box::new(function), arguments.into()))
    }

    fn steps(&self, pieces: &[Piece]) -> Expr {
        let finish = self.call("finish", [self.expr(ExprKind::Construct(self.path("()"), None))]);
        pieces.iter().rfold(finish, |rest, piece| self.step(piece, rest))
    }

    fn step(&self, piece: &Piece, rest: Expr) -> Expr {
        match piece {
            Piece::Text(text) => self.call("text", [self.string(text), rest]),
            Piece::Layout(text) => self.call("layout", [self.string(text), rest]),
            Piece::Value(conversion) => {
                self.value(conversion, conversion.stars, self.string(&conversion.spec), rest)
            }
            Piece::Flush => self.call("flush", [rest]),
            Piece::Custom => self.call("custom", [rest]),
            Piece::Thunk => self.call("thunk", [rest]),
            Piece::Reader { skipped: false } => self.call("reader", [rest]),
            Piece::Reader { skipped: true } => self.call("skip_reader", [rest]),
            Piece::Substitute(inner) => self.call("substitute", [self.steps(inner), rest]),
            Piece::Shape(inner) => {
                let digest = self.string(type_digest(inner).as_bytes());
                self.call("convert", [self.call("shape", [digest, self.steps(inner)]), rest])
            }
        }
    }

    /// Each `*` is a step that passes on `spec` with its argument written in.
    fn value(&self, conversion: &Conversion, stars: usize, spec: Expr, rest: Expr) -> Expr {
        if stars == 0 {
            let step = if conversion.skipped { "skip" } else { "convert" };
            return self.call(step, [self.call(names(conversion.kind).0, [spec]), rest]);
        }
        let pattern = Pattern { kind: PatternKind::Var(Symbol::new("spec")), span: self.span };
        let parameter = Parameter::Value { label: Label::None, default: None, pattern };
        let sized = self.expr(ExprKind::Var(self.path("spec")));
        let body = self.value(conversion, stars - 1, sized, rest);
        self.call("star", [spec, self.expr(ExprKind::Fun(vec![parameter], Box::new(body)))])
    }
}

/// The combinator for a kind of value, and the conversion that stands for it in a digest.
fn names(kind: ValueKind) -> (&'static str, &'static str) {
    match kind {
        ValueKind::Int => ("int", "%i"),
        ValueKind::Int32 => ("int32", "%li"),
        ValueKind::Int64 => ("int64", "%Li"),
        ValueKind::Nativeint => ("nativeint", "%ni"),
        ValueKind::Float => ("float", "%f"),
        ValueKind::String => ("string", "%s"),
        ValueKind::Char => ("char", "%c"),
        ValueKind::Bool => ("bool", "%B"),
        ValueKind::CharSet => ("char_set", "%s"),
    }
}

/// What `%{ ... %}` prints: the shortest format of the same type.
fn type_digest(pieces: &[Piece]) -> String {
    let digest = |piece: &Piece| match piece {
        Piece::Value(Conversion { kind, stars, skipped: false, .. }) => {
            "%i".repeat(*stars) + names(*kind).1
        }
        Piece::Text(_) | Piece::Layout(_) | Piece::Flush | Piece::Value(_) => String::new(),
        Piece::Custom => "%a".into(),
        Piece::Thunk => "%t".into(),
        Piece::Reader { skipped } => if *skipped { "%_r" } else { "%r" }.into(),
        Piece::Shape(inner) => format!("%{{{}%}}", type_digest(inner)),
        Piece::Substitute(inner) => format!("%({}%)", type_digest(inner)),
    };
    pieces.iter().map(digest).collect()
}
