//! Refuses types that nest too deeply for Rust, which spells a type out wherever it names one.

use mortise_core::{Expr, Map, Program, Type};
use mortise_source::{Diagnostic, ErrorKind};

const DEEPEST: usize = 400;

pub(crate) fn reject(program: &Program) -> Result<(), Diagnostic> {
    let (mut known, mut culprit) = (Map::default(), None);
    let mut visit = |expr: &Expr| {
        if culprit.is_none() && depth(&expr.ty, &mut known) > DEEPEST {
            culprit = Some(expr.span);
        }
    };
    program.body.iter().for_each(|stmt| stmt.for_each_expr(|expr| expr.walk(&mut visit)));
    let message = format!("the type of this is nested more than {DEEPEST} deep, too deep for Rust");
    culprit.map_or(Ok(()), |span| {
        Err(Diagnostic::error(ErrorKind::Limit, span, message)
            .help("a recursive type, such as `type t = Leaf | Node of t`, has no such bound"))
    })
}

/// `known` has the depth of the types with parts, by address.
fn depth(ty: &Type, known: &mut Map<usize, usize>) -> usize {
    let mut has_parts = false;
    ty.for_each_child(|_| has_parts = true);
    if !has_parts {
        return 0;
    }
    if let Some(&depth) = known.get(&ty.address()) {
        return depth;
    }
    let mut deepest = 0;
    ty.for_each_child(|part| deepest = deepest.max(1 + depth(part, known)));
    known.insert(ty.address(), deepest);
    deepest
}
