//! Cuts very deep types with `Any`, since Rust spells a type out wherever it names one.
//!
//! Heights fall in bands, and a part is cut off if it is in a lower band than its whole, unless that
//! is the lowest. So a type is cut at the same places wherever it occurs, and few casts are needed.

use mortise_core::retype::retype_program;
use mortise_core::{Diagnostic, Expr, Map, Program, Type, casts};

/// A program whose types are no higher is left alone.
const HIGHEST: usize = 400;
const BAND: usize = 16;

/// By address. Each entry holds its type, so that the address is not used again.
type ByType<T> = Map<usize, (Type, T)>;

pub fn cut(program: &mut Program) -> Result<(), Diagnostic> {
    let (mut heights, mut highest) = (ByType::default(), 0);
    let mut visit = |expr: &Expr| highest = highest.max(height(&expr.ty, &mut heights));
    program.body.iter().for_each(|stmt| stmt.for_each_expr(|expr| expr.walk(&mut visit)));
    if highest <= HIGHEST {
        return Ok(());
    }
    let mut known = ByType::default();
    retype_program(program, &mut |ty| cut_type(ty, &mut heights, &mut known));
    casts::insert(program)
}

fn cut_type(ty: &Type, heights: &mut ByType<usize>, known: &mut ByType<Type>) -> Type {
    let band = height(ty, heights) / BAND;
    if band == 0 {
        return ty.clone();
    }
    if let Some((_, cut)) = known.get(&ty.address()) {
        return cut.clone();
    }
    let cut = ty.map_children(|part| match height(part, heights) / BAND {
        lower if (1..band).contains(&lower) => Type::any(),
        _ => cut_type(part, heights, known),
    });
    known.insert(ty.address(), (ty.clone(), cut.clone()));
    cut
}

fn height(ty: &Type, known: &mut ByType<usize>) -> usize {
    let mut has_parts = false;
    ty.for_each_child(|_| has_parts = true);
    if !has_parts {
        return 0;
    }
    if let Some(&(_, height)) = known.get(&ty.address()) {
        return height;
    }
    let mut highest = 0;
    ty.for_each_child(|part| highest = highest.max(1 + height(part, known)));
    known.insert(ty.address(), (ty.clone(), highest));
    highest
}
