//! Pieces of Rust that know how tightly they bind, so that only needed parentheses are written.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// `return`, an assignment, a closure or a struct literal.
    Loose,
    /// Ends in a brace, and so needs no `;` as a statement.
    Braced,
    Or,
    And,
    Compare,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    Postfix,
}

#[derive(Clone)]
pub struct Code {
    pub tokens: TokenStream,
    pub level: Level,
}

/// `quote!`, for an expression of the given [`Level`]; by default the tightest.
macro_rules! code {
    (@$level:ident $($tokens:tt)*) => {
        $crate::print::code::Code { tokens: quote::quote!($($tokens)*), level: $crate::print::code::Level::$level }
    };
    ($($tokens:tt)*) => { code!(@Postfix $($tokens)*) };
}
pub(crate) use code;

impl Code {
    /// In parentheses, if it binds less tightly than `level`.
    pub fn at(self, level: Level) -> Code {
        if self.level < level { code!((#self)) } else { self }
    }

    /// Associates to the left, except that comparisons do not chain.
    pub fn binary(self, operator: TokenStream, level: Level, right: Code) -> Code {
        let left = if level == Level::Compare { self.at(Level::BitOr) } else { self.at(level) };
        let is_flat = right.level > level || right.level == level && level <= Level::And;
        let right = if is_flat { right } else { code!((#right)) };
        Code { tokens: quote!(#left #operator #right), level }
    }

    /// Whether it is a name or a literal.
    pub fn is_one_word(&self) -> bool {
        let mut trees = self.tokens.clone().into_iter();
        !matches!(trees.next(), Some(TokenTree::Group(_))) && trees.next().is_none()
    }

    pub fn prefixed(self, operator: TokenStream) -> Code {
        // `--x` would read as a decrement.
        let starts_with_minus = |tokens: &TokenStream| matches!(tokens.clone().into_iter().next(), Some(TokenTree::Punct(first)) if first.as_char() == '-');
        let is_doubled = starts_with_minus(&operator) && starts_with_minus(&self.tokens);
        let operand = self.at(if is_doubled { Level::Postfix } else { Level::Prefix });
        code!(@Prefix #operator #operand)
    }
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

/// Where a value is, for code that only looks at it.
#[derive(Clone)]
pub enum Place {
    Value(Code),
    Reference(Code),
    /// Behind the pointer that this variable refers to.
    InCell(Ident),
}

impl Place {
    pub fn reference(self) -> Code {
        match self {
            Place::Value(code) => code.prefixed(quote!(&)),
            Place::Reference(code) => code,
            Place::InCell(cell) => code!(@Prefix &**#cell),
        }
    }

    pub fn value(self) -> Code {
        match self {
            Place::Value(code) => code,
            Place::Reference(code) => code.prefixed(quote!(*)),
            Place::InCell(cell) => code!(@Prefix **#cell),
        }
    }

    /// For the left of a `.`.
    pub fn receiver(self) -> Code {
        match self {
            Place::Value(code) | Place::Reference(code) => code.at(Level::Postfix),
            in_cell => in_cell.value().at(Level::Postfix),
        }
    }

    /// For the left of a field's name, which no pointer has itself.
    pub fn holder(self) -> Code {
        if let Place::InCell(cell) = self { code!(#cell) } else { self.receiver() }
    }

    pub fn copied(self, is_copy: bool) -> Code {
        if is_copy {
            return self.value();
        }
        let receiver = self.receiver();
        code!(#receiver.clone())
    }
}

/// The inside of a block. No result means `()`.
#[derive(Default)]
pub struct Body {
    pub stmts: TokenStream,
    pub result: Option<Code>,
}

impl Body {
    pub fn push(&mut self, stmt: TokenStream) {
        self.stmts.extend([stmt]);
    }

    /// Adds an expression of type `()` as a statement.
    pub fn run(&mut self, code: Code) {
        self.push(if code.level == Level::Braced { code.tokens } else { quote!(#code;) });
    }

    pub fn braced(self) -> Code {
        let Body { stmts, result } = self;
        code!(@Braced { #stmts #result })
    }

    pub fn into_code(self) -> Code {
        match self.stmts.is_empty() {
            true => self.result.unwrap_or_else(|| code!(())),
            false => self.braced(),
        }
    }
}

pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// `()`, the one item, or a tuple.
pub fn tupled<T: ToTokens>(items: &[T]) -> TokenStream {
    match items {
        [item] => item.to_token_stream(),
        _ => quote!((#(#items),*)),
    }
}

/// `<A, B>`, or nothing.
pub fn angled<T: ToTokens>(items: &[T]) -> TokenStream {
    if items.is_empty() { TokenStream::new() } else { quote!(<#(#items),*>) }
}

pub fn number(value: i64) -> Code {
    let digits = proc_macro2::Literal::u64_unsuffixed(value.unsigned_abs());
    if value < 0 { code!(@Prefix -#digits) } else { code!(#digits) }
}
