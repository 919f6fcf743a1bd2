//! The two functions that write integers and quoted strings, defined where a program needs them.

use mortise_core::{
    Case, Expr, ExprKind, For, Literal, Native, Pattern, PatternKind, Prim, Span, Stmt, Tables,
    Type, VarId,
};

use super::print::choose;
use crate::syntax::NAMED_ESCAPES;

#[derive(Default)]
pub(super) struct Helpers {
    int_writer: Option<VarId>,
    quoted_writer: Option<VarId>,
    pub definitions: Vec<Stmt>,
}

impl Helpers {
    pub fn int_writer(&mut self, tables: &mut Tables) -> Expr {
        let function = self
            .int_writer
            .unwrap_or_else(|| self.define(tables, "print_integer", Type::int(), write_int));
        Expr::var(tables, *self.int_writer.insert(function), Span::NONE)
    }

    pub fn quoted_writer(&mut self, tables: &mut Tables) -> Expr {
        let function = self
            .quoted_writer
            .unwrap_or_else(|| self.define(tables, "print_quoted", Type::string(), write_quoted));
        Expr::var(tables, *self.quoted_writer.insert(function), Span::NONE)
    }

    fn define(
        &mut self,
        tables: &mut Tables,
        name: &str,
        ty: Type,
        body: fn(&mut Tables, Expr) -> Expr,
    ) -> VarId {
        let param = tables.temporary("value", ty);
        let body = body(tables, Expr::var(tables, param, Span::NONE));
        let lambda = Expr::lambda(tables, vec![param], body);
        let function = tables.temporary(name, lambda.ty.clone());
        self.definitions.push(Stmt::bind(tables, function, lambda));
        function
    }
}

pub(super) fn output(text: Expr) -> Expr {
    let span = text.span;
    Expr::prim(Prim::Native(Native::PrintString), vec![text], Type::unit(), span)
}

fn prim<const ARITY: usize>(prim: Prim, args: [Expr; ARITY], ty: Type) -> Expr {
    Expr::prim(prim, args.into(), ty, Span::NONE)
}

fn int(value: i64) -> Expr {
    Expr::literal(Literal::Int(value), Span::NONE)
}

fn after(prefix: impl AsRef<[u8]>, rest: Expr) -> Expr {
    Expr::block(vec![Stmt::Do(output(Expr::string(prefix, Span::NONE)))], rest)
}

fn output_digits(number: Expr) -> Expr {
    output(prim(Prim::Native(Native::StringOfInt), [number], Type::string()))
}

fn write_int(_: &mut Tables, number: Expr) -> Expr {
    let is_negative = prim(Prim::Less, [number.clone(), int(0)], Type::bool());
    let negative = after("~", output_digits(prim(Prim::IntNeg, [number.clone()], Type::int())));
    choose(is_negative, negative, output_digits(number))
}

fn write_quoted(tables: &mut Tables, text: Expr) -> Expr {
    let (index, byte) =
        (tables.temporary("index", Type::int()), tables.temporary("byte", Type::char()));
    let fetch =
        prim(Prim::StringGet, [text.clone(), Expr::var(tables, index, Span::NONE)], Type::char());
    let body = Expr::block(
        vec![Stmt::bind(tables, byte, fetch)],
        write_byte(Expr::var(tables, byte, Span::NONE)),
    );
    let last =
        prim(Prim::IntSub, [prim(Prim::StringLength, [text], Type::int()), int(1)], Type::int());
    let each = For { index, first: int(0), last, downward: false, body };
    let each = Expr::new(ExprKind::For(Box::new(each)), Type::unit(), Span::NONE);
    after("\"", Expr::block(vec![Stmt::Do(each)], output(Expr::string("\"", Span::NONE))))
}

fn write_byte(byte: Expr) -> Expr {
    let case = |kind, body| Case::new(Pattern::new(kind, Type::char(), Span::NONE), body);
    let output_byte = |byte| prim(Prim::Native(Native::PrintChar), [byte], Type::unit());
    let code = prim(Prim::CharCode, [byte.clone()], Type::int());
    let control = prim(
        Prim::CharOfCode,
        [prim(Prim::IntAdd, [code.clone(), int(b'@'.into())], Type::int())],
        Type::char(),
    );
    let named = NAMED_ESCAPES.map(|(letter, code)| {
        case(
            PatternKind::Literal(Literal::Char(code)),
            output(Expr::string([b'\\', letter], Span::NONE)),
        )
    });
    let others = [
        case(PatternKind::CharRange(0, 31), after("\\^", output_byte(control))),
        case(PatternKind::CharRange(127, 255), after("\\", output_digits(code))),
        case(PatternKind::Wild, output_byte(byte.clone())),
    ];
    Expr::new(
        ExprKind::Match(Box::new(byte), named.into_iter().chain(others).collect()),
        Type::unit(),
        Span::NONE,
    )
}
