//! Interprets a literal format at compile time.
//!
//! ```text
//! printf "%d apples\n" (count ())
//!     ==>  let value = count () in print_string (string_of_int value); print_string " apples\n"
//! ```
//!
//! As in the library, nothing is written before the last argument has been evaluated. A format
//! with a directive that is not handled here is left to the library.

use std::rc::Rc;

use mortise_core::{Expr, ExprKind, Literal, Map, Native, Prim, Span, Stmt, Type, VarId};
use mortise_source::format::{self, Conversion, Piece, ValueKind};

use super::calls::Call;
use super::functions::Function;
use super::{Fact, Simplifier};
use crate::Pass;

/// The library's values that have been defined so far, by module and name.
pub(super) type Library = Map<(&'static str, &'static str), VarId>;

/// A function of `Printf`. Its parameters are a continuation, a target and a format, or fewer.
#[derive(Clone, Copy)]
pub(super) struct Printer {
    sink: Sink,
    has_continuation: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    Stdout,
    Stderr,
    Channel,
    Buffer,
    String,
}

impl Printer {
    fn named(name: &str) -> Option<Printer> {
        let sink = match name {
            "printf" => Sink::Stdout,
            "eprintf" => Sink::Stderr,
            "fprintf" | "kfprintf" => Sink::Channel,
            "bprintf" | "kbprintf" => Sink::Buffer,
            "sprintf" | "ksprintf" => Sink::String,
            _ => return None,
        };
        Some(Printer { sink, has_continuation: name.starts_with('k') })
    }

    fn format_position(self) -> usize {
        usize::from(self.has_continuation)
            + usize::from(matches!(self.sink, Sink::Channel | Sink::Buffer))
    }
}

/// What one piece of a format does, once its arguments are in place.
enum Action {
    Write(Expr),
    /// A printer of `%a` or `%t`, and what it takes after the target.
    Delegate(Expr, Option<Expr>),
    Flush,
}

impl Simplifier<'_> {
    /// Remembers the top-level `var`, if the library defines it.
    pub(super) fn note_library_value(&mut self, var: VarId) {
        let info = &self.tables[var];
        if !info.origin.is_library() || !self.runs(Pass::Formats) {
            return;
        }
        let (module, name) =
            (info.path.last().map_or("Stdlib", |module| module.as_str()), info.name.as_str());
        self.library.insert((module, name), var);
        if let Some(printer) = Printer::named(name).filter(|_| module == "Printf") {
            let arity = printer.format_position() + 1;
            let wanted = (1..=arity).map(|position| position == arity).collect();
            self.record(
                var,
                Function { arity, wanted, printer: Some(printer), ..Function::default() },
            );
        }
    }

    pub(super) fn format_text<'e>(&'e self, format: &'e Expr) -> Option<&'e Rc<[u8]>> {
        match (&format.kind, self.fact(format)) {
            (ExprKind::Format(text, _), _) | (_, Some(Fact::Format(text))) => Some(text),
            _ => None,
        }
    }

    /// The pieces of the call's format and how many arguments they take, if all can be handled.
    fn pieces(&self, printer: Printer, call: &Call) -> Option<(Vec<Piece>, usize)> {
        let pieces =
            format::parse(self.format_text(call.args.get(printer.format_position())?)?).ok()?;
        let count = pieces.iter().map(argument_count).sum::<Option<usize>>()?;
        call.callee.ty.applied(printer.format_position() + 1 + count)?;
        Some((pieces, count))
    }

    /// How many arguments a call with a literal format takes before it does anything.
    pub(super) fn format_arity(&self, function: &Function, call: &Call) -> Option<usize> {
        Some(function.arity + self.pieces(function.printer?, call)?.1)
    }

    pub(super) fn print_directly(&mut self, printer: Printer, mut call: Call) -> Expr {
        let (Some((pieces, count)), Some(writers)) =
            (self.pieces(printer, &call), self.writers(printer.sink, call.span))
        else {
            return call.into_expr();
        };
        let (position, span) = (printer.format_position(), call.span);
        let printed =
            call.callee.ty.applied(position + 1 + count).cloned().unwrap_or_else(Type::unit);
        let mut stmts = Vec::new();
        call.args.remove(position);
        self.name_all(&mut call.args, &mut stmts);
        let mut args = call.args.into_iter();
        let continuation = args.by_ref().take(printer.has_continuation.into()).next();
        let target =
            writers.target.clone().or_else(|| args.next()).unwrap_or_else(|| Expr::unit(span));
        let actions = actions(pieces, &mut args, span);
        let (given, result) = match printer.sink {
            Sink::String => {
                let text = self.concatenation(actions, &mut stmts, span);
                (text.clone(), text)
            }
            _ => {
                for action in actions {
                    let effect = self.perform(action, &writers, &target);
                    stmts.extend(effect.map(Stmt::Do));
                }
                (target, Expr::unit(span))
            }
        };
        let result = match continuation {
            Some(continuation) => self.call(continuation, vec![given], printed, span),
            None => result,
        };
        self.has_expanded = true;
        Expr::block(stmts, self.call(result, args.collect(), call.ty, span))
    }

    fn writers(&self, sink: Sink, span: Span) -> Option<Writers> {
        let value =
            |module, name| Some(Expr::var(self.tables, *self.library.get(&(module, name))?, span));
        let channel =
            |target, write| Some(Writers { target, write, flush: Some(value("Stdlib", "flush")?) });
        match sink {
            Sink::Stdout => channel(Some(value("Stdlib", "stdout")?), None),
            Sink::Stderr => {
                channel(Some(value("Stdlib", "stderr")?), Some(value("Stdlib", "output_string")?))
            }
            Sink::Channel => channel(None, Some(value("Stdlib", "output_string")?)),
            Sink::Buffer => Some(Writers {
                target: None,
                write: Some(value("Buffer", "add_string")?),
                flush: None,
            }),
            Sink::String => {
                Some(Writers { target: Some(Expr::unit(span)), write: None, flush: None })
            }
        }
    }

    fn perform(&mut self, action: Action, writers: &Writers, target: &Expr) -> Option<Expr> {
        let (callee, argument) = match (action, &writers.write) {
            (Action::Write(text), None) => {
                return Some(native(Native::PrintString, vec![text], Type::unit()));
            }
            (Action::Write(text), Some(write)) => (write.clone(), Some(text)),
            (Action::Delegate(printer, argument), _) => (printer, argument),
            (Action::Flush, _) => (writers.flush.clone()?, None),
        };
        let args = [target.clone()].into_iter().chain(argument).collect();
        Some(self.call(callee, args, Type::unit(), target.span))
    }

    /// The text of `actions`. The printers of `%a` and `%t` run first, in order.
    fn concatenation(&mut self, actions: Vec<Action>, stmts: &mut Vec<Stmt>, span: Span) -> Expr {
        let mut parts = Vec::new();
        for action in actions {
            match action {
                Action::Write(text) => parts.push(text),
                Action::Delegate(printer, argument) => {
                    let args = [Expr::unit(span)].into_iter().chain(argument).collect();
                    let mut text = self.call(printer, args, Type::string(), span);
                    self.name(&mut text, "text", stmts);
                    parts.push(text);
                }
                Action::Flush => {}
            }
        }
        // The result is always a new string, which the caller may turn into bytes.
        if parts.iter().all(Expr::is_atom) && parts.len() < 2 {
            parts.resize(2, Expr::string("", span));
        }
        let joined = parts
            .into_iter()
            .rev()
            .reduce(|rest, part| native(Native::StringConcat, vec![part, rest], Type::string()));
        joined.unwrap_or_else(|| Expr::string("", span))
    }
}

/// The library's means of writing to a sink.
struct Writers {
    /// The channel or buffer, unless it is an argument.
    target: Option<Expr>,
    /// Takes the target and a string. Standard output has a primitive instead.
    write: Option<Expr>,
    flush: Option<Expr>,
}

fn argument_count(piece: &Piece) -> Option<usize> {
    match piece {
        Piece::Text(_) | Piece::Layout(_) | Piece::Flush => Some(0),
        Piece::Thunk => Some(1),
        Piece::Custom => Some(2),
        Piece::Value(Conversion { kind, stars, skipped: false, .. })
            if *kind != ValueKind::CharSet =>
        {
            Some(stars + 1)
        }
        _ => None,
    }
}

fn actions(pieces: Vec<Piece>, args: &mut impl Iterator<Item = Expr>, span: Span) -> Vec<Action> {
    let action = |piece| match piece {
        Piece::Text(text) | Piece::Layout(text) => Some(Action::Write(Expr::string(text, span))),
        Piece::Value(conversion) => shown(&conversion, args, span).map(Action::Write),
        Piece::Thunk => Some(Action::Delegate(args.next()?, None)),
        Piece::Custom => Some(Action::Delegate(args.next()?, args.next())),
        _ => Some(Action::Flush),
    };
    pieces.into_iter().filter_map(action).collect()
}

/// The text of one conversion, which takes its sizes and its value from `args`.
fn shown(
    conversion: &Conversion,
    args: &mut impl Iterator<Item = Expr>,
    span: Span,
) -> Option<Expr> {
    let text = |function, args| native(function, args, Type::string());
    let sizes = args.by_ref().take(conversion.stars);
    let spec = sizes.fold(Expr::string(&conversion.spec, span), |spec, size| {
        text(Native::FormatStar, vec![spec, size])
    });
    let mut value = args.next()?;
    let function = match conversion.kind {
        ValueKind::Int => Native::FormatInt,
        ValueKind::Int32 => Native::FormatInt32,
        ValueKind::Int64 => Native::FormatInt64,
        ValueKind::Nativeint => {
            value = native(Native::Int64OfNativeint, vec![value], Type::int64());
            Native::FormatInt64
        }
        ValueKind::Float => Native::FormatFloat,
        ValueKind::Char => Native::FormatChar,
        ValueKind::String | ValueKind::CharSet => Native::FormatString,
        ValueKind::Bool => {
            let [yes, no] = ["true", "false"].map(|word| Box::new(Expr::string(word, span)));
            value = Expr::new(ExprKind::If(Box::new(value), yes, no), Type::string(), span);
            Native::FormatString
        }
    };
    let is_plain = matches!(&spec.kind, ExprKind::Literal(Literal::String(spec)) if matches!(**spec, [b'%', b'd' | b'i' | b's' | b'b' | b'B']));
    Some(match function {
        Native::FormatInt if is_plain => text(Native::StringOfInt, vec![value]),
        Native::FormatString if is_plain => value,
        _ => text(function, vec![spec, value]),
    })
}

fn native(function: Native, args: Vec<Expr>, ty: Type) -> Expr {
    let span = args.last().map_or(Span::NONE, |arg| arg.span);
    Expr::prim(Prim::Native(function), args, ty, span)
}
