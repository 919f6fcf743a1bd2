//! `match`, and `let` with a pattern.

use mortise_core::{Case, Expr, Literal, Pattern, PatternKind, Set, VarId, builtin};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Body, code, number, tupled};
use super::function::{Position, Writer};
use super::pattern::{Purpose, Reading, Step, guard, take_steps};
use crate::unit::{columns, row};

/// One inspected variable.
struct Column {
    var: VarId,
    /// It is an `int`, and Rust can switch on all its patterns.
    is_number: bool,
}

impl<'a> Writer<'a> {
    pub fn matching(
        &mut self,
        subject: &'a Expr,
        cases: &'a [Case],
        position: Position,
        body: &mut Body,
    ) {
        self.scope.count(subject, -1);
        if let [case @ Case { guard: None, .. }] = cases {
            let vars: Vec<VarId> = columns(subject).iter().filter_map(Expr::as_var).collect();
            self.scope.pinned.extend(&vars);
            for (var, pattern) in row(subject, &case.pattern) {
                // Later columns may still need the same variable.
                let at = self.scope.pinned.iter().rposition(|other| *other == var);
                self.scope.pinned.drain(at.map_or(0..0, |at| at..at + 1));
                self.destructure(var, pattern, body);
            }
            let unmatched = vars.len() - row(subject, &case.pattern).count();
            self.scope.pinned.truncate(self.scope.pinned.len() - unmatched);
            return self.block(&case.body, position, body);
        }
        let column = |(at, column): (usize, &Expr)| {
            let is_plain = |case: &Case| {
                row(subject, &case.pattern)
                    .nth(at)
                    .is_none_or(|(_, pattern)| numbers(pattern).is_some())
            };
            Some(Column {
                var: column.as_var()?,
                is_number: column.ty.is(builtin::INT) && cases.iter().all(is_plain),
            })
        };
        let inspected: Vec<Column> =
            columns(subject).iter().enumerate().filter_map(column).collect();
        for case in cases {
            case.guard.iter().chain([&case.body]).for_each(|expr| self.scope.count(expr, -1));
        }
        let (mut arms, mut moved) = (Vec::new(), Vec::new());
        let mut coverage = Coverage::default();
        for case in cases {
            let (arm, is_guarded) = self
                .alternative(&mut moved, |writer| writer.arm(subject, &inspected, case, position));
            arms.push(arm);
            if !is_guarded {
                coverage.add(self, &case.pattern);
            }
        }
        self.scope.moved.append(&mut moved);
        let fallback = (!coverage.is_complete).then(|| quote!(_ => rt::impossible()));
        let subject = |column: &Column| match self.variable(column.var) {
            place if column.is_number => {
                let number = place.receiver();
                code!(#number.get())
            }
            place if self.is_copy(column.var) => place.value(),
            place => place.reference(),
        };
        let subjects = tupled(&inspected.iter().map(subject).collect::<Vec<_>>());
        body.result = Some(code!(@Braced match #subjects { #(#arms,)* #fallback }));
    }

    /// Also tells whether the arm has a Rust guard.
    fn arm(
        &mut self,
        subject: &'a Expr,
        inspected: &[Column],
        case: &'a Case,
        position: Position,
    ) -> (TokenStream, bool) {
        case.guard.iter().chain([&case.body]).for_each(|expr| self.scope.count(expr, 1));
        let (mut patterns, mut steps, mut claims) = (Vec::new(), Vec::new(), Vec::new());
        for ((var, pattern), column) in row(subject, &case.pattern).zip(inspected) {
            let is_alone = inspected.iter().filter(|other| other.var == var).count() == 1;
            let reading =
                if case.guard.is_none() && is_alone && self.can_claim_at_once(var, pattern) {
                    claims.push((var, pattern));
                    Reading { purpose: Purpose::Test, view: None }
                } else {
                    self.add_view(var, pattern, Purpose::Match)
                };
            patterns.push(match numbers(pattern).filter(|_| column.is_number) {
                Some(numbers) => numbers,
                None => self.outermost(pattern, self.variable(var), reading, &mut steps),
            });
        }
        if let Some(condition) = &case.guard {
            steps.push(Step::Test(self.repeated(|writer| writer.value(condition))));
        }
        let mut body = Body::default();
        let tested = steps.iter().rposition(Step::can_fail).map_or(0, |last| last + 1);
        take_steps(steps.split_off(tested), &mut body);
        claims
            .into_iter()
            .for_each(|(var, pattern)| self.claim(var, pattern, Purpose::Bind, &mut body));
        self.block(&case.body, position, &mut body);
        let pattern = if patterns.len() == inspected.len() {
            without_parentheses(tupled(&patterns), &case.pattern)
        } else {
            quote!(_)
        };
        let (guard, body) = (guard(steps), body.into_code());
        (quote!(#pattern #guard => #body), guard.is_some())
    }

    /// Binds the variables of a pattern that cannot fail.
    pub fn destructure(&mut self, subject: VarId, pattern: &'a Pattern, body: &mut Body) {
        let forces = mortise_core::effects::pattern_purity(self.cx.tables, pattern)
            == mortise_core::effects::Purity::Acts;
        if !forces && self.can_claim_at_once(subject, pattern) {
            return self.claim(subject, pattern, Purpose::Bind, body);
        }
        let (reading, mut steps) = (self.add_view(subject, pattern, Purpose::Match), Vec::new());
        self.read(std::slice::from_ref(pattern), self.variable(subject), reading, &mut steps);
        take_steps(steps, body);
    }
}

/// An or-pattern that is a whole arm needs no parentheses.
fn without_parentheses(tokens: TokenStream, pattern: &Pattern) -> TokenStream {
    let mut trees = tokens.clone().into_iter();
    match (&pattern.kind, trees.next(), trees.next()) {
        (PatternKind::Or(_), Some(proc_macro2::TokenTree::Group(group)), None) => group.stream(),
        _ => tokens,
    }
}

/// The Rust pattern for an `i64`, if `pattern` has only integers and wildcards.
fn numbers(pattern: &Pattern) -> Option<TokenStream> {
    match &pattern.kind {
        PatternKind::Wild => Some(quote!(_)),
        PatternKind::Literal(Literal::Int(value)) => Some(number(*value).tokens),
        PatternKind::Or(alternatives) => {
            let alternatives: Vec<TokenStream> =
                alternatives.iter().map(numbers).collect::<Option<_>>()?;
            Some(quote!(#(#alternatives)|*))
        }
        _ => None,
    }
}

/// Whether Rust will see that the arms so far cover everything. Saying no is safe.
#[derive(Default)]
struct Coverage {
    ctors: Set<mortise_core::CtorId>,
    is_complete: bool,
}

impl Coverage {
    fn add(&mut self, writer: &Writer, pattern: &Pattern) {
        let tables = writer.cx.tables;
        match &pattern.kind {
            _ if writer.is_idle(pattern, Purpose::Test) => self.is_complete = true,
            PatternKind::Or(alternatives) => {
                alternatives.iter().for_each(|one| self.add(writer, one))
            }
            PatternKind::Construct { ctor, args, .. }
                if args.iter().all(|arg| writer.is_idle(arg, Purpose::Test)) =>
            {
                self.ctors.insert(*ctor);
                self.is_complete |= self.ctors.len() == tables[tables[*ctor].owner].ctors().len();
            }
            _ => {}
        }
    }
}
