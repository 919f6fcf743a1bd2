//! Optional rewrites of residual Core, for the Rust back end and the evaluator.
//!
//! Every pass keeps the program's types and behaviour, and takes time in proportion to its size.
//! The result may use the library's private definitions, so it is not for the OCaml back end.

mod census;
mod constants;
mod dead_code;
mod forward;
mod list_loops;
mod shape;
mod simplify;
mod tables;

use mortise_core::Program;

/// A rewrite that can be switched off by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Removes the definitions and the pure bindings that nothing uses.
    DeadCode,
    /// Turns a long list, array or run of statements into a loop over tables.
    Tables,
    /// Turns `Printf` calls with a literal format into direct output.
    Formats,
    /// Computes with constants, and selects the case for a known constructor.
    Fold,
    /// Merges nested functions, and makes partial applications into functions.
    Arity,
    /// Replaces calls by the bodies of small functions.
    Inline,
    /// Copies a higher-order function for the functions that it is given.
    Specialise,
    /// Moves a made-up variable's value to its only use.
    Forward,
    /// Builds constant data once.
    Constants,
    /// Marks more functions `tail_mod_cons`, for the caller to lower.
    ListLoops,
}

/// Every pass. The passes help each other, so a prefix of this list shows what its last one adds.
pub const PASSES: &[Pass] = &[
    Pass::DeadCode,
    Pass::Tables,
    Pass::Formats,
    Pass::Fold,
    Pass::Arity,
    Pass::Inline,
    Pass::Specialise,
    Pass::Forward,
    Pass::Constants,
    Pass::ListLoops,
];

impl Pass {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Pass::DeadCode => "dead-code",
            Pass::Tables => "tables",
            Pass::Formats => "formats",
            Pass::Fold => "fold",
            Pass::Arity => "arity",
            Pass::Inline => "inline",
            Pass::Specialise => "specialise",
            Pass::Forward => "forward",
            Pass::Constants => "constants",
            Pass::ListLoops => "list-loops",
        }
    }

    /// The pass with this [`Pass::name`].
    pub fn from_name(name: &str) -> Option<Pass> {
        PASSES.iter().copied().find(|pass| pass.name() == name)
    }
}

/// What will run the program, which decides what is worth inlining.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// `rustc` inlines direct calls itself, so they stay as the source has them.
    Rust,
    /// Every call costs time, and nobody reads the code.
    Evaluator,
}

/// A round uncovers work for the next: a function argument is inlined once its use is known.
const MAX_ROUNDS: usize = 4;

/// Rewrites `program` by `passes`, whose order does not matter.
pub fn optimise(program: &mut Program, target: Target, passes: &[Pass]) {
    if passes.is_empty() {
        return;
    }
    let tidy = |program: &mut Program| {
        if passes.contains(&Pass::DeadCode) {
            dead_code::remove(program);
        }
    };
    tidy(program);
    let tabulate = |program: &mut Program, reach| {
        if target == Target::Rust && passes.contains(&Pass::Tables) {
            tables::tabulate(program, reach);
        }
    };
    tabulate(program, tables::Reach::BeforeConstants);
    let mut budget = simplify::Budget::for_program(program);
    for _ in 0..MAX_ROUNDS {
        let has_expanded = simplify::round(program, target, passes, &mut budget);
        tidy(program);
        if passes.contains(&Pass::Forward) {
            forward::forward_temporaries(program);
        }
        if !has_expanded {
            break;
        }
    }
    // The evaluator shares constants by itself.
    if target == Target::Rust && passes.contains(&Pass::Constants) {
        constants::hoist(program);
    }
    tabulate(program, tables::Reach::Everything);
    if target == Target::Rust && passes.contains(&Pass::ListLoops) {
        list_loops::mark(program);
    }
}
