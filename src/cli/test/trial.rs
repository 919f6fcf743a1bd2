//! Tries one axiom, by answering the calls that its quantifiers and implications were lowered to.
//!
//! A `forall` that finds no counterexample only guesses "true", and an `exists` that finds no
//! witness only guesses "false". So an axiom fails only if it is false however those guesses go.

use std::rc::Rc;

use fastrand::Rng;
use mortise_core::{External, Tables};
use mortise_elaborate::axioms::{Axiom, Hook, Quantifier};
use mortise_elaborate::holes::reached_hole;
use mortise_eval::{Caller, Host, Limit, Stop, Value, describe_exception};

use super::build::{Functions, build};
use super::generate::Generator;
use super::sample::{Sample, Types};
use super::shrink;
use super::witness::likely_witnesses;

/// Steps for one case, for one operation while a sample is made, and for a whole axiom.
const CASE_FUEL: u64 = 10_000_000;
const OPERATION_FUEL: u64 = 1_000_000;
const AXIOM_FUEL: u64 = 200_000_000;
/// How many proposals one counterexample may be shrunk by.
const SHRINKS: usize = 5_000;
const LARGEST_SIZE: usize = 24;
/// How many cases may be made for each one that has to meet the premises.
const ATTEMPTS_PER_CASE: usize = 10;
/// A case that stays undecided has cost a whole search, so only so many are put up with.
const MOST_DOUBTS: usize = 20;
/// The premises "hardly ever hold" in fewer than one case of so many.
const RAREST_PREMISE: usize = 250;

pub enum Verdict {
    Ok,
    /// The counterexample, a line for each variable, and what happened if it was not `false`.
    Failed(Vec<String>),
    Undecided(String),
    Skipped(String),
}

/// What one evaluation of a proposition showed.
enum Finding {
    Holds,
    /// No premise held.
    Vacuous,
    Unsure(String),
    False,
    Stopped(Stop),
}

/// What happened in the evaluation that is under way.
#[derive(Default)]
struct Marks {
    /// The answers to give in place of a `forall`'s and an `exists`'s guesses.
    flipped: [bool; 2],
    guessed: bool,
    premise_held: bool,
    premise_failed: Option<String>,
    doubt: Option<String>,
}

pub struct Trial<'a> {
    tables: &'a Tables,
    axiom: &'a Axiom,
    /// `compare`, `fun result _ -> result`, and the operations of abstract types.
    functions: Rc<[Value]>,
    cases: usize,
    rng: Rng,
    marks: Marks,
    /// The values of the enclosing quantifiers.
    chosen: Vec<Sample>,
    counterexample: Vec<String>,
    /// Whether an inner counterexample is worth shrinking.
    reporting: bool,
    spent: u64,
    /// Whether some quantifier had no value at all to try.
    lacks_values: bool,
}

pub fn try_axiom(
    tables: &Tables,
    axiom: &Axiom,
    args: &[Value],
    cases: usize,
    seed: u64,
    caller: &mut Caller,
) -> Verdict {
    let mut trial = Trial {
        tables,
        axiom,
        functions: args[1..].into(),
        cases,
        rng: Rng::with_seed(
            axiom
                .name
                .bytes()
                .fold(seed, |mixed, byte| Rng::with_seed(mixed ^ u64::from(byte)).u64(..)),
        ),
        marks: Marks::default(),
        chosen: Vec::new(),
        counterexample: Vec::new(),
        reporting: true,
        spent: 0,
        lacks_values: false,
    };
    match trial.judge(AXIOM_FUEL, caller, &|trial, caller| {
        caller.apply(&args[0], vec![Value::ZERO], trial).map(Some)
    }) {
        Finding::Holds => Verdict::Ok,
        Finding::Vacuous => Verdict::Undecided(trial.counterexample.pop().unwrap_or_default()),
        Finding::Unsure(reason) => match axiom.declarations.iter().find(|it| it.is_unwritten) {
            Some(ty) if trial.lacks_values => {
                Verdict::Skipped(format!("the type `{}` is not written yet", ty.name))
            }
            _ => Verdict::Undecided(reason),
        },
        Finding::False => Verdict::Failed(trial.counterexample),
        Finding::Stopped(stop) => match reached_hole(&stop) {
            Some(place) => Verdict::Skipped(place),
            None => Verdict::Failed(
                trial.counterexample.into_iter().chain([what_happened(&stop)]).collect(),
            ),
        },
    }
}

fn what_happened(stop: &Stop) -> String {
    match stop {
        Stop::Raised(exception) => format!("raised {}", describe_exception(exception)),
        Stop::Limit(Limit::Fuel) => "did not finish, and was stopped".to_owned(),
        stop => stop.to_string(),
    }
}

impl Host for Trial<'_> {
    fn tables(&self) -> &Tables {
        self.tables
    }

    fn external(
        &mut self,
        external: &External,
        args: &[Value],
        caller: &mut Caller,
    ) -> Result<Value, Stop> {
        match Hook::of(external) {
            Some(Hook::Quantifier(index)) => {
                let quantifier = &self.axiom.quantifiers[index];
                let truth = match quantifier.universal {
                    true => self.forall(quantifier, &args[0], caller),
                    false => self.exists(quantifier, &args[0], &args[1..], caller),
                };
                return truth.map(Value::from);
            }
            Some(Hook::PremiseHeld) => self.marks.premise_held = true,
            Some(Hook::PremiseFailed) => {
                _ = self
                    .marks
                    .premise_failed
                    .get_or_insert_with(|| "the premise does not hold".into())
            }
            // An axiom in a local module of some function that this axiom calls.
            Some(Hook::Axiom(_)) => return Ok(Value::ZERO),
            None => return Err(caller.cannot_call(external)),
        }
        Ok(Value::from(true))
    }

    /// What an axiom prints, once for each of its many cases, is of no use.
    fn print(&mut self, _: &[u8]) {}
}

/// Lets samples call the axiom's functions.
struct Calls<'a, 'b, 'c> {
    trial: &'a mut Trial<'b>,
    caller: &'a mut Caller<'c>,
}

impl Functions for Calls<'_, '_, '_> {
    fn operation(&self, index: usize) -> Value {
        self.trial.functions[index + 2].clone()
    }

    fn compare(&self) -> Value {
        self.trial.functions[0].clone()
    }

    fn constant(&self) -> Value {
        self.trial.functions[1].clone()
    }

    fn call(&mut self, function: &Value, args: Vec<Value>) -> Result<Value, Stop> {
        self.trial.fuelled(OPERATION_FUEL, self.caller, |trial, caller| {
            caller.apply(function, args, trial)
        })
    }
}

/// Evaluates a proposition; `None` if its arguments could not be built.
type Evaluate<'a, 'b> = &'a dyn Fn(&mut Trial<'b>, &mut Caller) -> Result<Option<Value>, Stop>;

impl<'a> Trial<'a> {
    fn types(&self) -> Types<'a> {
        Types(&self.axiom.declarations)
    }

    fn fuelled<T>(
        &mut self,
        fuel: u64,
        caller: &mut Caller,
        run: impl FnOnce(&mut Self, &mut Caller) -> T,
    ) -> T {
        let outer = caller.replace_fuel(fuel);
        let result = run(self, caller);
        self.spent += fuel - caller.replace_fuel(outer);
        result
    }

    fn judge(&mut self, fuel: u64, caller: &mut Caller, evaluate: Evaluate<'_, 'a>) -> Finding {
        let (outer, rng) = (std::mem::take(&mut self.marks), self.rng.clone());
        let mut run = |trial: &mut Self, flipped| {
            (trial.marks, trial.rng) = (Marks { flipped, ..Marks::default() }, rng.clone());
            let truth = trial.fuelled(fuel, caller, evaluate);
            (
                truth.map(|truth| truth.map(|truth| !truth.is(&Value::ZERO))),
                std::mem::take(&mut trial.marks),
            )
        };
        self.counterexample.clear();
        let finding = match run(self, [false, false]) {
            (Err(stop), _) => Finding::Stopped(stop),
            (Ok(None), _) => Finding::Vacuous,
            (Ok(Some(true)), Marks { doubt: Some(reason), .. }) => Finding::Unsure(reason),
            (Ok(Some(true)), Marks { premise_held: false, premise_failed: Some(reason), .. }) => {
                self.counterexample = vec![reason];
                Finding::Vacuous
            }
            (Ok(Some(true)), _) => Finding::Holds,
            (Ok(Some(false)), Marks { guessed: false, .. }) => Finding::False,
            (Ok(Some(false)), _) => {
                let counterexample = std::mem::take(&mut self.counterexample);
                let mut guesses = [[false, true], [true, false], [true, true]].into_iter();
                let saved = guesses.find(|&flipped| matches!(run(self, flipped).0, Ok(Some(true))));
                self.counterexample = counterexample;
                match saved {
                    Some([_, true]) => Finding::Unsure("no witness was found".to_owned()),
                    Some(_) => Finding::Unsure(
                        "it is false if an inner `forall` is true, which no test can show"
                            .to_owned(),
                    ),
                    None => Finding::False,
                }
            }
        };
        self.marks = outer;
        finding
    }

    /// `values` is a tuple with a part for each variable.
    fn case(&mut self, body: &Value, values: &Sample, caller: &mut Caller) -> Finding {
        self.chosen.push(values.clone());
        let finding = self.judge(CASE_FUEL, caller, &|trial, caller| {
            let types = trial.types();
            let Ok(Some(tuple)) = build(values, types, &mut Calls { trial, caller }) else {
                return Ok(None);
            };
            let arg = if tuple.size() == 1 { tuple.field(0) } else { tuple };
            caller.apply(body, vec![arg], trial).map(Some)
        });
        self.chosen.pop();
        finding
    }

    fn parts_chosen(&self) -> Vec<Sample> {
        let mut parts = Vec::new();
        self.chosen
            .iter()
            .flat_map(|values| &values.parts)
            .for_each(|value| value.walk(&mut |part| parts.push(part.clone())));
        parts
    }

    /// The error is the `?` that stands in the way.
    fn generate(
        &mut self,
        quantifier: &Quantifier,
        size: usize,
        caller: &mut Caller,
    ) -> Result<Option<Sample>, Stop> {
        let (types, earlier, mut rng) = (self.types(), self.parts_chosen(), self.rng.fork());
        let calls = &mut Calls { trial: self, caller };
        let mut generator = Generator::new(types, &mut rng, calls, earlier);
        let parts = quantifier
            .variables
            .iter()
            .map(|(_, ty)| generator.sample(ty, size))
            .collect::<Option<Vec<_>>>();
        match (parts, generator.refusal) {
            (None, Some(stop)) if reached_hole(&stop).is_some() => Err(stop),
            (parts, _) => Ok(parts.map(Sample::tuple)),
        }
    }

    /// Inner quantifiers run once for each outer case, so they get fewer of their own.
    fn cases_here(&self) -> usize {
        [self.cases, 40, 8, 3][self.chosen.len().min(3)]
    }

    fn size_of_case(&mut self, case: usize) -> usize {
        let largest = if self.chosen.is_empty() { (case / 8).min(LARGEST_SIZE) } else { 6 };
        self.rng.usize(largest.min(1)..=largest)
    }

    fn forall(
        &mut self,
        quantifier: &Quantifier,
        body: &Value,
        caller: &mut Caller,
    ) -> Result<bool, Stop> {
        let (wanted, reporting) =
            (self.cases_here(), std::mem::replace(&mut self.reporting, false));
        let (mut attempts, mut made, mut held, mut doubt) = (0, 0, 0, None);
        let mut doubts = 0;
        // As with a witness, what refutes an inner `forall` is most often a part of an outer value.
        let mut likely = likely_witnesses(&self.parts_chosen(), quantifier)
            .take(if self.chosen.is_empty() { 0 } else { wanted });
        let wanted = wanted + likely.size_hint().0;
        while held < wanted
            && doubts < MOST_DOUBTS
            && attempts < wanted * ATTEMPTS_PER_CASE
            && (self.spent < AXIOM_FUEL || attempts == 0)
        {
            let size = self.size_of_case(attempts);
            attempts += 1;
            let values = match likely.next() {
                None => self.generate(quantifier, size, caller)?,
                likely => likely,
            };
            let Some(values) = values else {
                if made == 0 && attempts > 8 * LARGEST_SIZE { break } else { continue }
            };
            made += 1;
            let rng = self.rng.clone();
            match self.case(body, &values, caller) {
                Finding::Holds => held += 1,
                Finding::Vacuous => {}
                Finding::Unsure(reason) => {
                    (held, doubts) = (held + 1, doubts + 1);
                    doubt.get_or_insert_with(|| {
                        format!("{reason} for {}", self.bindings(quantifier, &values).join(", "))
                    });
                }
                Finding::Stopped(stop) if reached_hole(&stop).is_some() => return Err(stop),
                failure if reporting => {
                    return self.report(quantifier, body, (values, failure), &rng, caller);
                }
                Finding::Stopped(stop) => return Err(stop),
                Finding::False => return Ok(false),
            }
        }
        self.reporting = reporting;
        if made == 0 {
            self.lacks_values = true;
            doubt = Some(self.nothing_made(quantifier));
        } else if held * RAREST_PREMISE < made {
            self.marks.premise_failed =
                Some(format!("the premises held in {held} of {made} cases"));
            if self.chosen.is_empty() {
                doubt = doubt.or(self.marks.premise_failed.clone());
            }
        } else {
            self.marks.premise_held = true;
        }
        self.marks.doubt = self.marks.doubt.take().or(doubt);
        self.marks.guessed = true;
        Ok(!self.marks.flipped[0])
    }

    fn nothing_made(&self, quantifier: &Quantifier) -> String {
        let names: Vec<String> =
            quantifier.variables.iter().map(|(name, _)| format!("`{name}`")).collect();
        format!(
            "no values could be made for {}: no constructor or function builds one",
            names.join(", ")
        )
    }

    fn bindings(&self, quantifier: &Quantifier, values: &Sample) -> Vec<String> {
        let pairs = quantifier.variables.iter().zip(&values.parts);
        pairs.map(|((name, _), value)| format!("{name} = {}", self.types().source(value))).collect()
    }

    /// Shrinks a counterexample for as long as it fails in the same way, and records it.
    fn report(
        &mut self,
        quantifier: &Quantifier,
        body: &Value,
        (mut values, mut failure): (Sample, Finding),
        rng: &Rng,
        caller: &mut Caller,
    ) -> Result<bool, Stop> {
        let sort = |finding: &Finding| match finding {
            Finding::False => Some(0),
            Finding::Stopped(Stop::Limit(_)) => Some(1),
            Finding::Stopped(stop) if reached_hole(stop).is_none() => Some(2),
            _ => None,
        };
        let mut proposals = 0;
        self.spent = 0;
        while proposals < SHRINKS && self.spent <= AXIOM_FUEL / 2 {
            let mut better = None;
            shrink::propose(&values, self.types(), &mut |simpler| {
                (proposals, self.rng) = (proposals + 1, rng.clone());
                let finding = self.case(body, &simpler, caller);
                better = (sort(&finding) == sort(&failure)).then_some((simpler, finding));
                better.is_some() || proposals >= SHRINKS || self.spent > AXIOM_FUEL / 2
            });
            let Some(found) = better else { break };
            (values, failure) = found;
        }
        // Once more, for the counterexamples of the quantifiers inside.
        (self.reporting, self.rng, self.spent) = (true, rng.clone(), 0);
        self.case(body, &values, caller);
        self.counterexample.splice(..0, self.bindings(quantifier, &values));
        if let Finding::Stopped(stop) = failure { Err(stop) } else { Ok(false) }
    }

    /// The `given` functions of `()` compute the first witnesses to try.
    fn exists(
        &mut self,
        quantifier: &Quantifier,
        body: &Value,
        given: &[Value],
        caller: &mut Caller,
    ) -> Result<bool, Stop> {
        let wanted = if self.chosen.is_empty() {
            self.cases * ATTEMPTS_PER_CASE
        } else {
            self.cases_here() * 25
        };
        let (reporting, mut likely) = (
            std::mem::replace(&mut self.reporting, false),
            likely_witnesses(&self.parts_chosen(), quantifier),
        );
        let mut found = given.iter().any(|witness| {
            let finding = self.judge(CASE_FUEL, caller, &|trial, caller| {
                let witness = caller.apply(witness, vec![Value::ZERO], trial)?;
                caller.apply(body, vec![witness], trial).map(Some)
            });
            matches!(finding, Finding::Holds | Finding::Vacuous)
        });
        let mut made = found;
        for attempt in 0..if found { 0 } else { wanted + likely.size_hint().0 } {
            let values = match likely.next() {
                Some(values) => Some(values),
                None if self.spent > AXIOM_FUEL => break,
                None => {
                    let size = self.size_of_case(attempt);
                    self.generate(quantifier, size, caller)?
                }
            };
            made |= values.is_some();
            match values.map(|values| self.case(body, &values, caller)) {
                Some(Finding::Stopped(stop)) if reached_hole(&stop).is_some() => return Err(stop),
                Some(Finding::Holds | Finding::Vacuous) => found = true,
                _ => continue,
            }
            break;
        }
        self.counterexample.clear();
        self.lacks_values |= !made;
        (self.reporting, self.marks.guessed) = (reporting, self.marks.guessed || !found);
        Ok(found || self.marks.flipped[1])
    }
}
