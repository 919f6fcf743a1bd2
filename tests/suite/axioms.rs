//! `mortise test`: what it finds, how it reports it, and its options.

use std::fs;

use crate::support::{Project, check_all, repository};

/// A fault to plant in one of `examples/axioms`, and the report that it must lead to.
struct Bug {
    file: &'static str,
    right: &'static str,
    wrong: &'static str,
    report: &'static str,
}

impl std::fmt::Display for Bug {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "`{}` in {}", self.wrong, self.file)
    }
}

const BUGS: [Bug; 10] = [
    Bug {
        file: "search_tree",
        right: "when x > y -> Node (left, y, add",
        wrong: "when x >= y -> Node (left, y, add",
        report: "FAILED Tree.ordered\n  s = add 0 (add 0 empty)",
    },
    Bug {
        file: "search_tree",
        right: "Node (left, y, add x right)",
        wrong: "Node (Leaf, y, add x right)",
        report: "FAILED Tree.added\n  x = 2\n  y = 0\n  s = add 0 (add 1 empty)",
    },
    Bug {
        file: "search_tree",
        right: "(left, _, Leaf) -> left",
        wrong: "(_, _, Leaf) -> Leaf",
        report: "FAILED Tree.removed\n  x = 1\n  y = 0\n  s = add 0 (add 1 empty)",
    },
    Bug {
        file: "search_tree",
        right: "next, remove next right",
        wrong: "next, right",
        report: "FAILED Tree.ordered\n  s = remove 0 (add 1 (add 0 empty))",
    },
    Bug {
        file: "search_tree",
        right: "(if x < y then left",
        wrong: "(if x - y < 0 then left",
        report: "FAILED Tree.listed\n  x = min_int\n  s = add min_int (add 1 empty)",
    },
    Bug {
        file: "two_lists",
        right: "front = List.rev back",
        wrong: "front = back",
        report: "FAILED Fifo.popped\n  q = push 1 (push 0 empty)",
    },
    Bug {
        file: "two_lists",
        right: "front; length = q.length - 1",
        wrong: "front",
        report: "FAILED Fifo.counted\n  q = snd (Option.get (pop (push 0 empty)))",
    },
    Bug {
        file: "two_lists",
        right: "List.rev back; back = []",
        wrong: "List.rev back",
        report: "FAILED Fifo.popped\n  q = push 0 empty",
    },
    Bug {
        file: "merge_sort",
        right: "when fst x <= fst y",
        wrong: "when fst x < fst y",
        report: "FAILED stable\n  key = 0\n  entries = [(0, true); (0, false)]",
    },
    Bug {
        file: "merge_sort",
        right: "([] | [ _ ])",
        wrong: "([] | [ _ ] | [ _; _ ])",
        report: "FAILED sorts\n  entries = [(1, false); (0, false)]",
    },
];

fn example(name: &str) -> String {
    fs::read_to_string(repository(&format!("examples/axioms/{name}.mor"))).unwrap()
}

fn test(text: &str, flags: &[&str]) -> crate::support::Ran {
    Project::new(&[("main.mor", text)]).mortise(&[&["test", "main.mor"], flags].concat())
}

#[test]
fn planted_bugs_are_found_with_minimal_counterexamples() {
    check_all(&BUGS, |bug| {
        let sound = example(bug.file);
        assert_eq!(sound.matches(bug.right).count(), 1);
        let axiom = bug.report.split_whitespace().nth(1).unwrap();
        let report = test(&sound.replace(bug.right, bug.wrong), &[axiom]).exits(1).stdout;
        assert_eq!(report.split("\n  at main.mor").next(), Some(bug.report));
    });
}

#[test]
fn the_sound_examples_pass() {
    check_all(&["search_tree", "two_lists", "merge_sort"], |name| {
        let report = test(&example(name), &["--cases", "200"]).output();
        assert!(report.ends_with(" ok, 0 failed, 0 undecided, 0 skipped\n"), "{report}");
    });
}

#[test]
fn verdicts_do_not_depend_on_the_seed() {
    let case = repository("tests/cases/axioms/true_and_false.mor");
    let text = fs::read_to_string(&case).unwrap();
    let expected = fs::read_to_string(case.with_extension("verdicts")).unwrap();
    check_all(&Vec::from_iter(1..=20), |seed| {
        let report = test(&text, &["--seed", &seed.to_string()]).exits(1).stdout;
        let verdicts = report.lines().filter(|line| line.starts_with(char::is_alphabetic));
        assert_eq!(verdicts.collect::<Vec<_>>(), expected.lines().collect::<Vec<_>>());
    });
}

#[test]
fn a_seed_replays_an_axiom_whatever_the_filter() {
    let text = "let seen = ref 0
        let note n = seen := (!seen * 31 + n) land 0xffff; true
        axiom other : forall n -> n + 0 = n
        axiom noted : forall n -> note n
        let () = print_int !seen";
    let checksum =
        |flags: &[&str]| test(text, flags).output().lines().rev().nth(1).unwrap().to_owned();
    assert_eq!(checksum(&["--seed", "7"]), checksum(&["noted", "--seed", "7"]));
    assert_ne!(checksum(&["--seed", "7"]), checksum(&["--seed", "8"]));
}

#[test]
fn cases_are_counted_and_a_filter_must_match() {
    let text = "let runs = ref 0
        let count () = incr runs; print_string \"noise\"; true
        axiom counted : forall (_ : int) -> count ()
        let () = print_int !runs";
    let report = test(text, &["--cases", "17"]).output();
    assert_eq!(report, "ok counted\n17\n1 axiom: 1 ok, 0 failed, 0 undecided, 0 skipped\n");
    assert!(test(text, &["absent"]).exits(1).stderr.contains("no axiom has `absent` in its name"));
}

#[test]
fn an_axiom_that_loops_recurses_or_exits_is_stopped() {
    let text = "let rec spin n : bool = if n > 1 then spin n else true
        let rec dive n : bool = n < 1 || not (dive n)
        axiom loops : forall n -> spin n
        axiom dives : forall b -> b => dive 1
        axiom exits : exit 0
        axiom after : true";
    let report = test(text, &[]).exits(1).stdout;
    let lines: Vec<&str> = report.lines().filter(|line| !line.starts_with("  at ")).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn axioms_after_the_program_ends_are_skipped() {
    let ran = test("axiom first : true\nlet () = failwith \"early\"\naxiom true", &[]).exits(2);
    assert!(
        ran.stdout.starts_with("ok first\nskipped line_3\n  the program ended before"),
        "{}",
        ran.stdout
    );
    assert_eq!(ran.stderr, "Fatal error: exception Failure(\"early\")\n");
}

#[test]
fn an_interface_gives_its_axioms_to_its_unit() {
    let project = Project::new(&[
        (
            "tally.mori",
            "type t\nval zero : t\nval bump : t -> t\nval read : t -> int\naxiom low : forall t -> read t < 2",
        ),
        ("tally.mor", "type t = int\nlet zero = 0\nlet bump = succ\nlet read n = n"),
        ("main.mor", "let _ = Tally.zero"),
    ]);
    let report = project.mortise(&["test", "main.mor"]).exits(1).stdout;
    assert!(
        report.starts_with("FAILED Tally.low\n  t = bump (bump zero)\n  at tally.mori:5"),
        "{report}"
    );
}

#[test]
fn an_unfinished_unit_serves_macros_until_they_need_the_rest() {
    let project = Project::new(&[
        ("sizes.mor", "let ready = 4\nlet later : int = ?"),
        ("works.mor", "let () = print_int $(Expr.of_int ~Sizes.ready)"),
        ("stops.mor", "let () = print_int $(Expr.of_int ~Sizes.later)"),
    ]);
    assert_eq!(project.mortise(&["run", "works.mor"]).output(), "4");
    assert!(project.mortise(&["run", "stops.mor"]).errors().contains("reached a `?`"));
}
