//! Merges the signatures of the two sides of a link.
//!
//! Shapes, polarities and kinds are settled at once, and each type import is defined as what it
//! meets. That types are equal is checked by the main pass, when all definitions are known.

use std::rc::Rc;

use mortise_source::{Diagnostic, ErrorKind, Span, Symbol};

use super::{Checker, Task};
use crate::Fallible;
use crate::signature::{Component, Leaf, Polarity, Signature, Structure, dotted};
use crate::types::Type;

/// Two leaves that a link brings to one path.
pub(super) struct Meeting {
    pub left: Rc<Leaf>,
    pub right: Rc<Leaf>,
    labels: Vec<Symbol>,
    pub span: Span,
}

impl Meeting {
    /// An error that names the component, and shows what each side says about it.
    pub fn error(&self, problem: &str, left: &str, right: &str) -> Diagnostic {
        let message = format!("{} {problem}", component_name(&self.labels));
        let error = Diagnostic::error(ErrorKind::Link, self.span, message);
        if self.left.origin == self.right.origin {
            return error;
        }
        error.label(self.left.origin, left).label(self.right.origin, right)
    }
}

pub(super) fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn component_name(labels: &[Symbol]) -> String {
    match dotted(labels) {
        path if path.is_empty() => "this component".to_owned(),
        path => format!("`{path}`"),
    }
}

/// Fails if `signature` has an import; `reason` says why it may not.
pub(super) fn require_complete(signature: &Signature, reason: &str) -> Fallible<()> {
    let is_import = |_: &[Symbol], leaf: &Leaf| leaf.polarity == Polarity::Import;
    let first = (signature.imports() > 0).then(|| signature.first_leaf(is_import));
    let Some((labels, leaf)) = first.flatten() else { return Ok(()) };
    let message = format!("{} is imported but never defined", component_name(&labels));
    let label = format!("imported here as {}", leaf.component.noun());
    Err(Diagnostic::error(ErrorKind::Link, leaf.site, message)
        .label(leaf.origin, label)
        .note(reason)
        .into())
}

impl Checker<'_> {
    /// Errors are placed within `right_span`, the text of the right side.
    pub(super) fn merge(
        &mut self,
        left: Signature,
        right: Signature,
        right_span: Span,
        labels: &mut Vec<Symbol>,
    ) -> Fallible<Signature> {
        match (left, right) {
            (Signature::Structure(left), Signature::Structure(right)) => {
                self.merge_structures(left, right, right_span, labels)
            }
            (Signature::Leaf(left), Signature::Leaf(right)) => {
                let span = if contains(right_span, right.site) { right.site } else { right_span };
                self.merge_leaves(Meeting { left, right, labels: labels.clone(), span })
                    .map(Signature::Leaf)
            }
            (Signature::Structure(empty), other) | (other, Signature::Structure(empty))
                if empty.fields().len() == 0 =>
            {
                Ok(other)
            }
            (left, right) => {
                let (name, left, right) = (component_name(labels), left.noun(), right.noun());
                let message =
                    format!("{name} is {left} on one side of the link and {right} on the other");
                Err(Diagnostic::error(ErrorKind::Link, right_span, message).into())
            }
        }
    }

    /// Adds the smaller side to the larger, so that a long chain of links takes linear time.
    fn merge_structures(
        &mut self,
        left: Rc<Structure>,
        right: Rc<Structure>,
        right_span: Span,
        labels: &mut Vec<Symbol>,
    ) -> Fallible<Signature> {
        let is_left_smaller = left.fields().len() <= right.fields().len();
        let (smaller, mut larger) = if is_left_smaller { (left, right) } else { (right, left) };
        for (label, field) in smaller.fields() {
            let merged = Rc::make_mut(&mut larger);
            let mut field = field.clone();
            if let Some(other) = merged.remove(label) {
                let (left, right) = if is_left_smaller { (field, other) } else { (other, field) };
                labels.push(label);
                field = self.merge(left, right, right_span, labels)?;
                labels.pop();
            }
            merged.insert(label, field);
        }
        Ok(Signature::Structure(larger))
    }

    fn merge_leaves(&mut self, meeting: Meeting) -> Fallible<Rc<Leaf>> {
        let (left, right) = (meeting.left.clone(), meeting.right.clone());
        let (left_noun, right_noun) = (left.component.noun(), right.component.noun());
        if left_noun != right_noun {
            let problem =
                format!("is {left_noun} on one side of the link and {right_noun} on the other");
            return Err(meeting.error(&problem, left_noun, right_noun).into());
        }
        let (weaker, stronger) = match (left.polarity, right.polarity) {
            (Polarity::Export, Polarity::Export) => {
                return Err(meeting.error("is defined twice", "defined here", "and here").into());
            }
            (Polarity::Import, _) | (Polarity::Transparent, Polarity::Export) => (left, right),
            _ => (right, left),
        };
        if let (&Component::Type(import), &Component::Type(other)) =
            (&weaker.component, &stronger.component)
        {
            self.require_equal_kinds(&meeting)?;
            if weaker.polarity == Polarity::Import {
                self.define(import, other, meeting.span)?;
                return Ok(stronger);
            }
        }
        self.defer(Task::Agreement(meeting));
        Ok(stronger)
    }

    fn require_equal_kinds(&self, meeting: &Meeting) -> Fallible<()> {
        let [left, right] = [&meeting.left, &meeting.right].map(|leaf| match leaf.component {
            Component::Type(ty) | Component::Coercions { data: ty, .. } => {
                self.found.types.arity(ty)
            }
            _ => 0,
        });
        if left == right {
            return Ok(());
        }
        let [left, right] = [left, right].map(super::describe::kind);
        let problem =
            format!("has kind `{left}` on one side of the link and `{right}` on the other");
        Err(meeting
            .error(&problem, &format!("of kind `{left}`"), &format!("of kind `{right}`"))
            .into())
    }

    fn define(&mut self, import: Type, definition: Type, span: Span) -> Fallible<()> {
        let types = &mut self.found.types;
        let Some(variable) = types.as_variable(import) else { return Ok(()) };
        self.linked_at.insert(variable, span);
        // Applying a type function follows its aliases, and cannot wait for the search for cycles.
        if types[variable].arity > 0 && types.expose(definition) == import {
            return Err(self.cycle_error(variable).into());
        }
        types[variable].definition = Some(definition);
        self.equations.push(variable);
        Ok(())
    }

    pub(super) fn check_agreement(&mut self, meeting: &Meeting) -> Fallible<()> {
        let (left, right, verb) = match (&meeting.left.component, &meeting.right.component) {
            (Component::Value(left), Component::Value(right)) => {
                (self.value_type(left), self.value_type(right), "has type")
            }
            (Component::Type(left), Component::Type(right)) => (*left, *right, "is"),
            (
                Component::Coercions { content: left, .. },
                Component::Coercions { content: right, .. },
            ) => (*left, *right, "holds"),
            (Component::Unit(left), Component::Unit(right)) => {
                return self.check_units_agree(meeting, left, right);
            }
            _ => return Ok(()),
        };
        if self.found.types.are_equal(left, right) {
            return Ok(());
        }
        let [left, right] = [left, right].map(|ty| self.describe(ty));
        let problem = format!("{verb} `{left}` on one side of the link and `{right}` on the other");
        let error = meeting.error(
            &problem,
            &format!("here it {verb} `{left}`"),
            &format!("here it {verb} `{right}`"),
        );
        Err(super::describe::explain_namesakes(error, &left, &right).into())
    }
}
