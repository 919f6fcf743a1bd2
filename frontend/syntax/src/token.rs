//! Tokens, their spellings, and the precedence of operators.

use mortise_source::Symbol;

/// How tightly an infix form binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Implication,
    Assignment,
    Tuple,
    Disjunction,
    Conjunction,
    Comparison,
    Concatenation,
    Attribute,
    Cons,
    Sum,
    Product,
    Power,
    Unary,
}

impl Level {
    /// The loosest level allowed in the right operand: its own for those that group to the right.
    pub fn of_right_operand(self) -> Level {
        match self {
            Level::Tuple => Level::Disjunction,
            Level::Comparison => Level::Concatenation,
            Level::Sum => Level::Product,
            Level::Product => Level::Power,
            _ => self,
        }
    }
}

macro_rules! tokens {
    ($($group:ident { $($name:ident = $text:literal),* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Token {
            Lowercase(Symbol),
            Capitalised(Symbol),
            /// `~M`
            Shifted(Symbol),
            /// `~name:`
            Label(Symbol),
            /// `?name:`
            OptionalLabel(Symbol),
            /// An index into the lexer's table of constants.
            Literal(u32),
            Infix(Level),
            PrefixOperator,
            HashOperator,
            DotOperator,
            LetOperator,
            AndOperator,
            /// Text about which the lexer has already complained.
            Invalid,
            EndOfFile,
            $($($name,)*)*
        }

        impl Token {
            $(pub fn $group(text: &str) -> Option<Token> {
                match text {
                    $($text => Some(Token::$name),)*
                    _ => None,
                }
            })*

            /// Empty for a token with more than one spelling.
            pub fn spelling(self) -> &'static str {
                match self {
                    $($(Token::$name => $text,)*)*
                    _ => "",
                }
            }
        }
    };
}

tokens! {
    keyword {
        And = "and", As = "as", Assert = "assert", Begin = "begin", Class = "class",
        Constraint = "constraint", Do = "do", Done = "done", Downto = "downto", Else = "else",
        End = "end", Exception = "exception", External = "external", False = "false", For = "for",
        Fun = "fun", Function = "function", Functor = "functor", If = "if", In = "in",
        Include = "include", Inherit = "inherit", Initializer = "initializer", Lazy = "lazy",
        Let = "let", Match = "match", Method = "method", Module = "module", Mutable = "mutable",
        New = "new", Nonrec = "nonrec", Object = "object", Of = "of", Open = "open",
        Private = "private", Rec = "rec", Sig = "sig", Struct = "struct", Then = "then", To = "to",
        True = "true", Try = "try", Type = "type", Val = "val", Virtual = "virtual", When = "when",
        While = "while", With = "with", Underscore = "_"
    }
    mortise_keyword {
        Macro = "macro", Axiom = "axiom", Eqtype = "eqtype", Mixin = "mixin", Alloc = "alloc"
    }
    mortise_symbol { OpenQuote = "<<", CloseQuote = ">>", Dollar = "$", Fill = "<|" }
    symbol {
        Equal = "=", Less = "<", Greater = ">", Plus = "+", PlusDot = "+.", PlusEqual = "+=",
        Minus = "-", MinusDot = "-.", Star = "*", Percent = "%", Bang = "!", Bar = "|",
        Arrow = "->", LeftArrow = "<-", Tilde = "~", Question = "?", Hash = "#", Dot = "."
    }
    punctuation {
        OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", OpenBrace = "{",
        CloseBrace = "}", OpenArray = "[|", CloseArray = "|]", OpenAtMost = "[<",
        OpenAtLeast = "[>", OpenAttribute = "[@", OpenItemAttribute = "[@@",
        OpenFloatingAttribute = "[@@@", OpenExtension = "[%", OpenObjectCopy = "{<", Comma = ",",
        Semi = ";", SemiSemi = ";;", Colon = ":", Cons = "::", ColonEqual = ":=", Coerce = ":>",
        DotDot = "..", Backquote = "`", Quote = "'"
    }
}

impl Token {
    /// The level of an operator that can be bound and applied like any other name.
    pub fn infix_level(self) -> Option<Level> {
        Some(match self {
            Token::Infix(level) => level,
            Token::ColonEqual => Level::Assignment,
            Token::Equal | Token::Less | Token::Greater => Level::Comparison,
            Token::Plus | Token::PlusDot | Token::PlusEqual | Token::Minus | Token::MinusDot => {
                Level::Sum
            }
            Token::Star | Token::Percent => Level::Product,
            _ => return None,
        })
    }

    pub fn is_mortise_only(self) -> bool {
        matches!(self, Token::OpenQuote | Token::Dollar | Token::Shifted(_))
            || Token::mortise_keyword(self.spelling()).is_some()
    }

    pub fn opens_square_bracket(self) -> bool {
        self.spelling().starts_with('[')
    }
}

/// A token and the bytes that it covers.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub start: u32,
    pub end: u32,
}
