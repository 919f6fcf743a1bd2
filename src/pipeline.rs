//! The passes between residual Core and an engine, and the watch that is kept on every pass.

use std::path::Path;

use mortise_core::Program;
use mortise_core::check::{Phase, check};
use mortise_elaborate::axioms::Axiom;
use mortise_elaborate::{holes, tail_mod_cons};
use mortise_optimise::{PASSES, Pass, optimise};
use mortise_source::{Diagnostic, SourceMap};

use crate::front_end::{Goal, Residual};
use crate::{Rejected, Session, Target, long_arrays};

/// The one stage that is not Core: a `.mixml` program with its derived forms expanded.
pub(crate) const DERIVED_FORMS: &str = "derived";

/// What the front end reports, in order.
const FRONT_END_STAGES: &[&str] = &["elaborate", "link"];

/// A pass that every engine needs.
type Lowering = (&'static str, fn(&mut Program, &SourceMap));

/// `expand` shows the program before these, since they lose what the source said.
const LOWERINGS: &[Lowering] = &[
    ("holes", holes::lower_holes),
    ("ready-lazy", |program, _| mortise_elaborate::ready_lazy::lower(program)),
    ("tail-mod-cons", |program, _| tail_mod_cons::lower(program)),
];

/// The stage after all the optional passes.
const OPTIMISED: &str = "optimise";

/// The names of the optimisation passes, each of which can be left out.
pub fn optional_passes() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|pass| pass.name())
}

/// The names that [`Session::expand_stage`] takes, in the order of the passes.
pub fn stages() -> impl Iterator<Item = &'static str> {
    let required = FRONT_END_STAGES.iter().copied().chain(LOWERINGS.iter().map(|(name, _)| *name));
    [DERIVED_FORMS].into_iter().chain(required).chain(optional_passes()).chain([OPTIMISED])
}

/// What will take the Core.
#[derive(Clone, Copy)]
pub(crate) enum Consumer {
    Evaluator,
    Compiler(Target),
}

impl Session {
    /// The program as `consumer` wants it.
    pub(crate) fn prepare(
        &mut self,
        root: &Path,
        goal: Goal,
        consumer: Consumer,
    ) -> Result<Program, Rejected> {
        let mut program = self.residual(root, goal)?.program;
        self.lower(&mut program);
        if !matches!(consumer, Consumer::Compiler(Target::OCaml)) {
            long_arrays::order_from_the_left(&mut program);
        }
        match consumer {
            Consumer::Evaluator => self.optimise(&mut program, mortise_optimise::Target::Evaluator),
            Consumer::Compiler(Target::Rust) => {
                self.optimise(&mut program, mortise_optimise::Target::Rust)
            }
            // The host's library and compiler do better with the program as it was written.
            Consumer::Compiler(Target::OCaml) => {}
        }
        self.watch.verify("the last pass", &program, Phase::Residual);
        self.watch.verdict().map_err(|fault| self.reject([fault]))?;
        Ok(program)
    }

    /// The program for the evaluator with its axioms left in, as calls of a tester.
    pub fn compile_with_axioms(&mut self, root: &Path) -> Result<(Program, Vec<Axiom>), Rejected> {
        let Residual { mut program, axioms, .. } =
            self.residual(root, Goal { axioms: true, ..Goal::default() })?;
        self.lower(&mut program);
        self.watch.verdict().map_err(|fault| self.reject([fault]))?;
        Ok((program, axioms))
    }

    fn lower(&mut self, program: &mut Program) {
        for (name, lower) in LOWERINGS {
            lower(program, &self.sources());
            self.watch.after(name, program);
        }
    }

    /// The typed Core after `stage`, on the way to Rust. `None` if there is no such stage.
    pub(crate) fn core_after(
        &mut self,
        root: &Path,
        stage: &str,
    ) -> Result<Option<String>, Rejected> {
        self.watch.wanted = Some(stage.to_owned());
        let prepared = self.prepare(root, Goal::default(), Consumer::Compiler(Target::Rust));
        self.watch.wanted = None;
        // A stage is most useful when a later one fails.
        self.watch.shown.take().map_or(prepared.map(|_| None), |text| Ok(Some(text)))
    }

    /// The passes run interleaved, so the stage of one of them is what those up to it make.
    fn optimise(&mut self, program: &mut Program, target: mortise_optimise::Target) {
        let last = PASSES.iter().position(|pass| self.watch.wanted.as_deref() == Some(pass.name()));
        let is_kept =
            |pass: &Pass| !self.options.skipped_passes.iter().any(|name| name == pass.name());
        let passes = &PASSES[..last.map_or(PASSES.len(), |last| last + 1)];
        optimise(program, target, &passes.iter().copied().filter(is_kept).collect::<Vec<_>>());
        // For the functions that the optimiser has marked.
        tail_mod_cons::lower(program);
        self.watch.after(last.map_or(OPTIMISED, |last| PASSES[last].name()), program);
    }
}

/// Sees the program after each pass. It runs the Core checker in debug builds of the command, which
/// leaves out build scripts, and in any build if `MORTISE_VERIFY` is set; `MORTISE_VERIFY=0` turns it off.
pub(crate) struct Watch {
    verifies: bool,
    fault: Option<Diagnostic>,
    wanted: Option<String>,
    shown: Option<String>,
}

impl Default for Watch {
    fn default() -> Watch {
        let setting = std::env::var_os("MORTISE_VERIFY");
        let verifies =
            setting.map_or(cfg!(all(debug_assertions, feature = "cli")), |value| value != "0");
        Watch { verifies, fault: None, wanted: None, shown: None }
    }
}

impl Watch {
    pub fn after(&mut self, pass: &str, program: &Program) {
        if self.wanted.as_deref() == Some(pass) {
            self.shown = Some(mortise_backend_ocaml::typed_core(program));
        }
        self.verify(&format!("the pass `{pass}`"), program, Phase::Staged);
    }

    /// The first fault that a pass has made since the last call.
    pub fn verdict(&mut self) -> Result<(), Diagnostic> {
        self.fault.take().map_or(Ok(()), Err)
    }

    fn verify(&mut self, culprit: &str, program: &Program, phase: Phase) {
        if self.verifies && self.fault.is_none() {
            let blame = |fault: Diagnostic| {
                fault.note(format!("this is a fault of Mortise, found after {culprit}"))
            };
            self.fault = check(program, phase).err().map(blame);
        }
    }
}
