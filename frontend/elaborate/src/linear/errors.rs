//! The wording of linearity errors: what went wrong, why the variable is linear, and what to do.

use mortise_core::{Diagnostic, ErrorKind, Origin, Span, builtin};

use super::{Barrier, Checker, Number, Reason, Use};

pub enum Fault {
    NeverUsed,
    /// With the other use.
    UsedTwice(Span),
    /// One path of `whole` does not make a use that another makes.
    Forgotten {
        branch: Span,
        whole: Span,
    },
    Barred(Barrier),
    /// The value or pattern here, which the use makes linear, goes where it may not.
    Reaches(Span, Sink),
}

/// Code that may use no linear variable from outside it.
#[derive(Clone, Copy)]
pub enum Place {
    Loop,
    Lazy,
    Recursion,
    Guard,
    Try,
}

/// Where only an unrestricted value may go.
#[derive(Clone, Copy)]
pub enum Sink {
    Function(Span),
    /// A function whose type the user cannot change.
    Library(Span),
    Holder(&'static str),
    Projection,
    Discarded,
    Wildcard,
    Alias,
    UnknownDestination,
    /// With the variable of its `alloc`.
    OlderDestination(Span),
}

const STORING_RULE: &str = "a destination takes a linear value only if it comes straight from an \
    enclosing `alloc`, and the value from outside that `alloc`; otherwise a hole could outlive the \
    `alloc` that has to fill it";

fn error(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(ErrorKind::Linear, span, message)
}

impl Checker<'_> {
    pub(super) fn report(&mut self, this: Use, fault: Fault) {
        if std::mem::replace(&mut self.variables[this.variable].reported, true) {
            return;
        }
        let name = self.name(this.variable);
        let is_dest = self.tables[self.variables[this.variable].id].scheme.ty.is(builtin::DEST);
        let diagnostic = match fault {
            Fault::NeverUsed if is_dest => error(this.span, format!("the destination {name} is never filled"))
                .help("fill it with `<|`, or pass it to a function that takes it by `-o`"),
            Fault::NeverUsed => error(this.span, format!("{name} is linear, but is never used"))
                .help("match on it, call it, return it, or pass it to a function that takes it by `-o`"),
            Fault::UsedTwice(other) => used_twice(&name, is_dest, other, this.span),
            Fault::Forgotten { branch, whole } => forgotten(&name, this.span, branch, whole),
            Fault::Barred(barrier) => barred(&name, this.span, barrier),
            Fault::Reaches(span, sink) if span == this.span || self.is_nameless(this.variable) => reaches(&name, span, sink),
            Fault::Reaches(span, sink) => {
                let span = if span == Span::NONE { this.span } else { span };
                let subject = format!("a linear value that comes from {name}");
                reaches(&subject, span, sink)
            }
        };
        self.errors
            .push((self.variables[this.variable].id, self.explain(this.variable, diagnostic)));
    }

    /// Whether it is bound by a pattern that is not a variable.
    fn is_nameless(&self, variable: Number) -> bool {
        let variable = &self.variables[variable];
        self.tables[variable.id].origin == Origin::Generated
            && !matches!(variable.reason, Reason::ComputedFrom(_))
    }

    /// A temporary goes by the name of the variable that its value came from.
    fn name(&self, variable: Number) -> String {
        let variable = &self.variables[variable];
        let info = &self.tables[variable.id];
        match (info.origin, variable.reason) {
            (Origin::Generated, Reason::ComputedFrom(cause)) => self.name(cause.variable),
            (Origin::Generated, Reason::Alloc) => "the destination".to_owned(),
            (Origin::Generated, Reason::Parameter) => "a part of the argument".to_owned(),
            _ => format!("`{}`", info.name),
        }
    }

    /// Adds why the variable is linear.
    fn explain(&self, variable: Number, diagnostic: Diagnostic) -> Diagnostic {
        let info = &self.tables[self.variables[variable].id];
        let name = self.name(variable);
        let reason = match self.variables[variable].reason {
            Reason::ComputedFrom(cause) if info.origin == Origin::Generated => {
                return self.explain(cause.variable, diagnostic);
            }
            Reason::Alloc if info.origin == Origin::Generated => {
                "an `alloc`'s destination has to be filled exactly once".to_owned()
            }
            Reason::Parameter if info.origin == Origin::Generated => {
                "the argument is linear, since its arrow is `-o`".to_owned()
            }
            Reason::Alloc => {
                format!("{name} is this `alloc`'s destination, to be filled exactly once")
            }
            Reason::Parameter => format!("{name} is linear, since its arrow is `-o`"),
            Reason::ComputedFrom(cause) => {
                format!("{name} is linear, since it comes from {}", self.name(cause.variable))
            }
        };
        if info.span == Span::NONE {
            diagnostic.note(reason)
        } else {
            diagnostic.label(info.span, reason)
        }
    }
}

fn used_twice(name: &str, is_dest: bool, one: Span, other: Span) -> Diagnostic {
    let (first, second) = (one.min(other), one.max(other));
    let diagnostic =
        error(second, format!("{name} is used twice, but a linear value can be used only once"));
    let diagnostic = match first == second {
        true => diagnostic.label(second, "this code occurs twice once macros are expanded"),
        false => diagnostic.label(first, "used here").label(second, "and again here"),
    };
    diagnostic.help(match is_dest {
        true => "a fill uses its destination up; to go on, leave a `_` in it and use the destination that it returns",
        false => "take it apart once with a pattern, or have the first use return it",
    })
}

fn forgotten(name: &str, used: Span, branch: Span, whole: Span) -> Diagnostic {
    let written = branch != Span::NONE && !(branch.start <= used.start && used.end <= branch.end);
    let (span, label) = match written {
        true => (branch, "this path does not use it"),
        false => (whole, "another path through this does not use it"),
    };
    error(span, format!("{name} is used on one path but not on another"))
        .label(span, label)
        .label(used, "used here")
        .help("use it exactly once on every path, or end the other path with `raise` or `failwith`")
}

fn barred(name: &str, used: Span, barrier: Barrier) -> Diagnostic {
    let (place, why, help) = match barrier.place {
        Place::Loop => (
            "a loop",
            "this may run any number of times",
            "write a recursive function that takes it by `-o`",
        ),
        Place::Lazy => (
            "`lazy`",
            "this may never be forced",
            "use a function, which has to be called exactly once",
        ),
        Place::Recursion => (
            "a local `let rec`",
            "this may run any number of times",
            "make it a parameter, taken by `-o`",
        ),
        Place::Guard => (
            "a guard",
            "this may fail, and another case be tried",
            "use it in the body of the case",
        ),
        Place::Try => (
            "a `try`, or a `match` with `exception` cases",
            "an exception could cut this short, and the program go on",
            "handle the exception first, and use the variable afterwards",
        ),
    };
    error(used, format!("{name} is linear, and cannot be used inside {place}"))
        .label(used, "used here")
        .label(barrier.span, why)
        .help(help)
}

fn reaches(subject: &str, span: Span, sink: Sink) -> Diagnostic {
    let fail = |what: &str| error(span, format!("{subject} {what}"));
    match sink {
        Sink::Function(callee) => fail(
            "is passed to an ordinary function, which might drop or copy it",
        )
        .label(callee, "this takes its argument by `->`")
        .help("give the function a type with `-o`, as in `let f : t dest -o unit = fun d -> ...`"),
        Sink::Library(callee) => fail("is passed to an ordinary function, which might drop or copy it")
            .label(callee, "this takes its argument by `->`")
            .help("no function of the library takes a linear value, or a closure that holds one: write a recursive function with `-o`"),
        Sink::Holder(holder) => {
            fail(&format!("is put in {holder}, where it could be dropped or copied"))
                .help("a linear value can go in a tuple, or in an immutable constructor or record")
        }
        Sink::Projection => fail("has one field taken from it, which drops the others")
            .help("take the record apart with a pattern that names every field"),
        Sink::Discarded => fail("is discarded").help("bind it with `let`, and use it exactly once"),
        Sink::Wildcard => fail("is dropped by this pattern")
            .help("name every linear part, and use each exactly once"),
        Sink::Alias => fail("is copied by `as`").help("name either the whole or its parts"),
        Sink::UnknownDestination => {
            fail("is stored in a destination whose `alloc` is not in sight")
                .note(STORING_RULE)
                .help("return the linear value instead of storing it")
        }
        Sink::OlderDestination(alloc) => {
            fail("is stored in a structure that is not younger than it")
                .label(alloc, "the destination comes from this `alloc`")
                .note(STORING_RULE)
                .help("store destinations of an outer `alloc` in an inner one, never the reverse")
        }
    }
}
