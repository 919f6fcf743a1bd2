//! The errors of compile-time code. Each stands at the top-level splice that ran it.

use mortise_core::{Diagnostic, ErrorKind, Span, Tables, VarId};
use mortise_eval::{Call, Limit, Stop, describe_exception};

use super::build::Fault;
use super::code::{MAX_DEPTH, MAX_SIZE};
use super::{Splice, Staging};

/// How many calls are shown from each end of a longer chain.
const CALLS_SHOWN: usize = 4;

/// `calls` were under way, outermost first.
pub(super) fn stopped(tables: &Tables, stop: Stop, calls: &[Call], splice: Span) -> Diagnostic {
    let error = |kind, message: &str| Diagnostic::error(kind, splice, message);
    let splice_error = |message: String| error(ErrorKind::Splice, &message);
    let diagnostic = match stop {
        Stop::Raised(exception) => splice_error(format!("this splice raised `{}`", describe_exception(&exception))),
        Stop::Limit(Limit::Fuel) => error(ErrorKind::Limit, "this splice takes too many steps")
            .help("if it does end, raise the bound with `--fuel`"),
        Stop::Limit(Limit::Depth) => error(ErrorKind::Limit, "this splice recurses too deeply"),
        Stop::Limit(Limit::Memory) => error(ErrorKind::Limit, "this splice uses too much memory"),
        Stop::Forbidden(primitive) => {
            splice_error(format!("this splice calls `{primitive}`, which compile-time code may not do"))
                .note("compile-time code can print, and read files with `Expr.read_file`, but do no other I/O")
        }
        Stop::Exit(status) => splice_error(format!("this splice calls `exit {status}`")),
        Stop::NoCode(hole) => splice_error("this splice reached a `?`".into()).label(hole, "this is not written yet"),
        Stop::Unbound(var) => {
            let (name, span) = (tables[var].name, tables[var].span);
            splice_error(format!("this splice needs `{name}`, which has no value yet")).label(span, "defined here")
        }
        Stop::Host(refusal) => Diagnostic { span: splice, ..*refusal },
        Stop::Interrupted | Stop::Broken(_) => splice_error(format!("this splice was stopped: {stop}")),
    };
    with_chain(diagnostic, tables, calls)
}

fn with_chain(mut diagnostic: Diagnostic, tables: &Tables, calls: &[Call]) -> Diagnostic {
    let runs: Vec<&[Call]> = calls.chunk_by(|left, right| left.callee == right.callee).collect();
    let mut steps: Vec<String> = Vec::new();
    for (position, run) in runs.iter().enumerate() {
        let Call { callee, span } = run[0];
        if position < CALLS_SHOWN || position + CALLS_SHOWN >= runs.len() {
            let name = tables[callee].name;
            steps.push(if run.len() > 1 {
                format!("`{name}` (recursively)")
            } else {
                format!("`{name}`")
            });
            if !diagnostic.labels.iter().any(|label| label.0 == span) {
                diagnostic = diagnostic.label(span, format!("`{name}` is called here"));
            }
        } else if position == CALLS_SHOWN {
            steps.push("...".into());
        }
    }
    if steps.is_empty() {
        diagnostic
    } else {
        diagnostic.note(format!("the chain of calls: {}", steps.join(" -> ")))
    }
}

pub(super) fn unbuildable(tables: &Tables, fault: &Fault, splice: Span) -> Diagnostic {
    match *fault {
        Fault::TooLarge => Diagnostic::error(
            ErrorKind::Limit,
            splice,
            format!("this splice takes the generated code past {MAX_SIZE} expressions"),
        )
        .help("code that is spliced twice is copied: share it with `let` or `Expr.genlet`"),
        Fault::Extrusion { var, quote } => {
            let (name, binder) = (tables[var].name, tables[var].span);
            let message = format!("the code of this splice uses `{name}` outside its scope");
            Diagnostic::error(ErrorKind::Splice, splice, message)
                .label(binder, format!("`{name}` is bound here"))
                .label(quote, "this code mentions it, and ended up elsewhere")
                .help("code that mentions a variable must be spliced inside the construct that binds it")
        }
    }
}

pub(super) fn too_deep(splice: Span) -> Diagnostic {
    Diagnostic::error(
        ErrorKind::Limit,
        splice,
        format!("the code of this splice nests more than {MAX_DEPTH} deep"),
    )
}

impl Staging {
    /// Moves an `error` about `var` from the text of a macro to the splice whose code has the fault.
    pub fn at_its_splice(&self, var: VarId, mut error: Diagnostic) -> Diagnostic {
        let holds = |outer: Span, inner: Span| {
            outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
        };
        let is_quoted = self.templates.iter().any(|template| holds(template.body.span, error.span));
        let suspects = || {
            let knows = |it: &&Splice| {
                it.own_vars.contains(&(var.0 as usize)) || it.free_vars.contains(&var)
            };
            self.splices.iter().filter(knows)
        };
        let is_labelled = |it: &&Splice| error.labels.iter().any(|label| holds(it.span, label.0));
        let culprit = suspects().find(is_labelled).or_else(|| suspects().next());
        let Some(splice) = culprit.filter(|it| is_quoted && !holds(it.span, error.span)) else {
            return error;
        };
        let quoted = std::mem::replace(&mut error.span, splice.span);
        if error.labels.iter().all(|label| label.0 != quoted) {
            error = error.label(quoted, "here, in a macro's code");
        }
        error.label(splice.span, "in the code of this splice")
    }
}
