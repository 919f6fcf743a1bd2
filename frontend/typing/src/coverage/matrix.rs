//! Splits the values of a type into the classes that a match treats alike.
//!
//! This is the matrix method of Maranget's *Warnings for pattern matching*, run once for all the
//! cases together. Each class ends at the first case that takes it, or at none. For
//!
//! ```text
//! | (None, _) -> ..      (None, _)      reaches case 0
//! | (_, 0) -> ..         (Some _, 0)    reaches case 1
//! | (None, 1) -> ..      (Some _, 1)    reaches nothing
//! ```
//!
//! case 2 is unused, and `(Some _, 1)` is the counterexample. The problem is NP-complete, so the
//! search has a budget and says when it ran out.

use mortise_source::Map;

use super::shape::{FamilyKind, Head, Key, Shape};

const BUDGET: usize = 2_000_000;
/// How many examples of one class are tried against the types before it is assumed to be real.
const EXAMPLES: usize = 4_096;

/// A case, as coverage sees it.
pub struct Clause {
    pub shape: Shape,
    pub guarded: bool,
    /// Its body is `.`, which claims that nothing reaches it.
    pub refutes: bool,
}

#[derive(Default)]
pub struct Coverage {
    /// Whether any class reaches each clause.
    pub reached: Vec<bool>,
    /// A value that no clause is sure to take.
    pub missing: Option<Shape>,
    /// A refutation clause, and a value that reaches it.
    pub unrefuted: Option<(usize, Shape)>,
    /// The budget ran out, so only what was found is known.
    pub abandoned: bool,
}

/// A clause's patterns that are still to be tested, the next one last.
#[derive(Clone)]
struct Row<'a> {
    clause: usize,
    columns: Vec<&'a Shape>,
}

/// A matrix divided by its first column.
struct Split<'a> {
    /// For each head in the column, the rows that accept it, with its arguments as new columns.
    branches: Vec<(&'a Head, Vec<Row<'a>>)>,
    /// The rows that accept any other head.
    others: Vec<Row<'a>>,
    index: Map<(Key<'a>, usize), usize>,
}

impl<'a> Split<'a> {
    fn new(rows: Vec<Row<'a>>) -> Split<'a> {
        let mut split = Split { branches: Vec::new(), others: Vec::new(), index: Map::default() };
        for mut row in rows {
            if let Some(shape) = row.columns.pop() {
                split.add(shape, row);
            }
        }
        split
    }

    fn add(&mut self, shape: &'a Shape, mut row: Row<'a>) {
        match shape {
            Shape::Any => {
                for (head, rows) in &mut self.branches {
                    rows.push(row.widened(head.arity()));
                }
                self.others.push(row);
            }
            Shape::Or(choices) => choices.iter().for_each(|choice| self.add(choice, row.clone())),
            Shape::Node(head, parts) => {
                let at = *self.index.entry((head.key(), parts.len())).or_insert_with(|| {
                    let earlier = self.others.iter().map(|row| row.widened(parts.len()));
                    self.branches.push((head, earlier.collect()));
                    self.branches.len() - 1
                });
                row.columns.extend(parts.iter().rev());
                self.branches[at].1.push(row);
            }
        }
    }

    /// The heads that the column lacks; `None` if it holds only wildcards.
    fn absent(&self) -> Option<Vec<Head>> {
        let (head, _) = self.branches.first()?;
        Some(head.absent_kin(|kin| self.index.contains_key(&(kin.key(), kin.arity()))))
    }
}

impl<'a> Row<'a> {
    fn widened(&self, arity: usize) -> Row<'a> {
        let mut row = self.clone();
        row.columns.extend(std::iter::repeat_n(&Shape::Any, arity));
        row
    }

    fn accepts_anything(&self) -> bool {
        self.columns.iter().rev().all(|shape| matches!(shape, Shape::Any))
    }
}

fn rows_of(clauses: &[Clause]) -> impl Iterator<Item = Row<'_>> {
    clauses.iter().enumerate().map(|(clause, it)| Row { clause, columns: vec![&it.shape] })
}

/// What is known of one position of the values in a class.
enum Step<'a> {
    Any,
    /// The steps for its arguments follow.
    Is(&'a Head),
    OneOf(Vec<Head>),
}

struct Search<'a, F> {
    clauses: &'a [Clause],
    /// The class under study, in prefix order.
    steps: Vec<Step<'a>>,
    possible: F,
    budget: usize,
    found: Coverage,
}

/// `possible(example, refuting)` says whether a well-typed value can look like `example`.
pub fn coverage(clauses: &[Clause], possible: impl FnMut(&Shape, bool) -> bool) -> Coverage {
    let found = Coverage { reached: vec![false; clauses.len()], ..Coverage::default() };
    let mut search = Search { clauses, steps: Vec::new(), possible, budget: BUDGET, found };
    search.explore(rows_of(clauses).collect());
    search.found
}

impl<'a, F: FnMut(&Shape, bool) -> bool> Search<'a, F> {
    fn explore(&mut self, mut rows: Vec<Row<'a>>) {
        let Some(left) = self.budget.checked_sub(rows.len() + 1) else {
            self.found.abandoned = true;
            return;
        };
        self.budget = left;
        let settled = rows.iter().take_while(|row| row.accepts_anything()).count();
        for row in rows.drain(..settled) {
            self.reach(row.clause);
            if !self.clauses[row.clause].guarded {
                return;
            }
        }
        if rows.is_empty() {
            if self.found.missing.is_none() {
                self.found.missing = self.example(false);
            }
            return;
        }
        let split = Split::new(rows);
        match split.absent() {
            None => self.descend(Step::Any, split.others),
            Some(heads) if heads.is_empty() => {}
            Some(heads) => self.descend(Step::OneOf(heads), split.others),
        }
        for (head, rows) in split.branches {
            self.descend(Step::Is(head), rows);
        }
    }

    fn descend(&mut self, step: Step<'a>, rows: Vec<Row<'a>>) {
        self.steps.push(step);
        self.explore(rows);
        self.steps.pop();
    }

    fn reach(&mut self, clause: usize) {
        self.found.reached[clause] = true;
        if self.clauses[clause].refutes && self.found.unrefuted.is_none() {
            self.found.unrefuted = self.example(true).map(|shape| (clause, shape));
        }
    }

    /// A well-typed member of the current class.
    fn example(&mut self, refuting: bool) -> Option<Shape> {
        for attempt in 0.. {
            let mut choice: usize = attempt;
            let shape = build(&mut self.steps.iter(), &mut choice);
            if choice > 0 {
                break;
            }
            if attempt == EXAMPLES || (self.possible)(&shape, refuting) {
                return Some(shape);
            }
        }
        None
    }
}

/// Each `OneOf` takes a digit of `choice`; something is left over once all have been tried.
fn build(steps: &mut std::slice::Iter<'_, Step<'_>>, choice: &mut usize) -> Shape {
    match steps.next() {
        None | Some(Step::Any) => Shape::Any,
        Some(Step::Is(head)) => {
            Shape::Node((*head).clone(), (0..head.arity()).map(|_| build(steps, choice)).collect())
        }
        Some(Step::OneOf(heads)) => {
            let head = &heads[*choice % heads.len()];
            *choice /= heads.len();
            Shape::Node(head.clone(), vec![Shape::Any; head.arity()])
        }
    }
}

/// The open rows that the clauses need closed, since nothing would catch a tag they do not name.
pub fn rows_to_close(clauses: &[Clause]) -> Vec<usize> {
    let mut closing = Closing { rows: Vec::new(), budget: BUDGET };
    closing.visit(rows_of(clauses).collect());
    closing.rows
}

struct Closing {
    rows: Vec<usize>,
    budget: usize,
}

impl Closing {
    fn spend(&mut self, rows: &[Row<'_>]) -> bool {
        self.budget = self.budget.saturating_sub(rows.len());
        self.budget > 0
    }

    fn visit(&mut self, rows: Vec<Row<'_>>) {
        if rows.is_empty() || rows.iter().any(Row::accepts_anything) || !self.spend(&rows) {
            return;
        }
        let split = Split::new(rows);
        if split.branches.is_empty() {
            return self.visit(split.others);
        }
        if let (Head::Member(family, _), _) = &split.branches[0]
            && let FamilyKind::Tags { row, open: true } = family.kind
            && !self.total_once_closed(split.others.clone())
        {
            self.rows.push(row);
        }
        if !named_heads_suffice(&split) {
            self.visit(split.others);
        }
        split.branches.into_iter().for_each(|(_, rows)| self.visit(rows));
    }

    /// Whether the rows would take every value if all their variant types were closed.
    fn total_once_closed(&mut self, rows: Vec<Row<'_>>) -> bool {
        if rows.iter().any(Row::accepts_anything) {
            return true;
        }
        if rows.is_empty() || !self.spend(&rows) {
            return false;
        }
        let split = Split::new(rows);
        if named_heads_suffice(&split) {
            split.branches.into_iter().all(|(_, rows)| self.total_once_closed(rows))
        } else {
            self.total_once_closed(split.others)
        }
    }
}

/// Whether the column names every head, but for the unnamed tags of an open row.
fn named_heads_suffice(split: &Split<'_>) -> bool {
    let is_tag = matches!(split.branches.first(), Some((Head::Member(..), _)));
    let is_unnamed_tag = |head: &Head| is_tag && matches!(head, Head::Unnamed);
    split.absent().is_some_and(|heads| heads.iter().all(is_unnamed_tag))
}
