//! The boundary with Rust code that people write.

use mortise_core::{Expr, External};

use super::code::{Code, code};
use super::function::Writer;

impl<'a> Writer<'a> {
    pub fn external(&mut self, external: &External, _args: &'a [Expr], whole: &Expr) -> Code {
        self.cx.refuse(
            whole.span,
            format!("Rust output cannot call the external `{}`", external.name),
        );
        code!(())
    }
}
