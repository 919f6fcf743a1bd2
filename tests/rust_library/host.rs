//! Calls `kit.mor` through `include!`, beside a second copy that is a module file.

mod kit {
    include!("kit.rs");
}
mod twin;

use std::cell::Cell;
use std::error::Error;
use std::rc::Rc;

use kit::{Account, Exception, Foreign, Point, Shape, Tree};

type Outcome = Result<(), Box<dyn Error>>;

fn repeat(text: &str, times: i64) -> Vec<String> {
    (0..times).map(|at| format!("{text}{at}")).collect()
}

fn checked(number: i64) -> Result<i64, String> {
    if number < 0 { Err(format!("{number} is negative")) } else { Ok(number * 2) }
}

fn data() -> Outcome {
    let parts = vec![Shape::Dot, Shape::Circle(1.0), Shape::Box { width: 2.0, height: 3.0 }];
    let group = Shape::Group("all".into(), parts);
    assert_eq!(kit::area(group.clone())?, 9.0);
    let grown = vec![Shape::Dot, Shape::Circle(2.0), Shape::Box { width: 4.0, height: 6.0 }];
    assert_eq!(kit::grow(2.0, group)?, Shape::Group("all+".into(), grown));
    assert_eq!(kit::shift(None, 3, kit::origin()?)?, Point { x: 3, y: 0 });
    assert_eq!(kit::shift(Some(2), 3, Point { x: 1, y: 5 })?, Point { x: 7, y: 5 });
    assert_eq!(kit::scalars(true, b'a', 1.5, i32::MAX, 0)?, (false, b'A', -1.5, i32::MIN, -1));
    assert_eq!(kit::succ((1 << 62) - 1)?, -(1 << 62));
    assert_eq!(kit::greet("Zoë")?, "Hello, Zoë");
    assert_eq!(kit::reverse_bytes(vec![0, 255, 7])?, [7, 255, 0]);
    assert_eq!(kit::words("a b")?, ["a", "b"]);
    assert_eq!(kit::squares(4)?, [0, 1, 4, 9]);
    let mut numbers = [3, 1, 2];
    kit::sort_in_place(&mut numbers)?;
    assert_eq!(numbers, [1, 2, 3]);
    assert_eq!(kit::lookup("b", vec![("a".into(), 1), ("b".into(), 2)])?, Some(2));
    assert_eq!((kit::parse("12")?, kit::parse("x")?), (Ok(12), Err("not a number: x".into())));
    assert_eq!((kit::type_()?, kit::fn_(2)?), (7, 14));
    Ok(())
}

/// Calls the library from its `drop`.
struct Reentrant;

impl Drop for Reentrant {
    fn drop(&mut self) {
        assert_eq!(kit::adders(vec![1]).and_then(|adders| adders[0](5)), Ok(6));
    }
}

fn generics_and_closures() -> Outcome {
    let tree = ["pear", "fig"].into_iter().try_fold(Tree::Leaf, |tree, word| kit::insert(word.to_owned(), tree))?;
    assert_eq!(kit::elements(tree)?, ["fig", "pear"]);
    assert_eq!(kit::map(|point: Point| (point.x, point.y > 0), vec![Point { x: 1, y: 2 }])?, [(1, true)]);
    assert_eq!(kit::map(|n: i64| n + 1, (0..1_000_000).collect())?.len(), 1_000_000);
    assert_eq!(kit::fold(|sum, word| sum + word.len() as i64, 1, vec!["ab".into()])?, 3);
    assert_eq!(kit::adders(vec![1, 10])?[1](5)?, 15);
    assert_eq!(kit::guard(|| kit::fn_(1).expect("a call from inside a call"))?, 7);

    let witness = Rc::new(Cell::new(4));
    let stack = kit::stack::create()?;
    kit::stack::push(Foreign::new(witness.clone()), &stack)?;
    kit::stack::push(Foreign::new(witness.clone()), &stack)?;
    assert_eq!(kit::stack::pop(&stack)?.map(|cell| cell.get()), Some(4));
    drop(stack);
    assert_eq!(Rc::strong_count(&witness), 1, "the library kept a value of the host");
    assert_eq!(kit::discard(Foreign::new(Reentrant))?, 42);
    Ok(())
}

fn exceptions() -> Outcome {
    let account = Account::new("Ada".into(), 10);
    kit::withdraw(&account, 4)?;
    assert_eq!(account.balance(), 6);
    account.set_balance(1);
    let refused = kit::withdraw(&account, 4).unwrap_err();
    assert_eq!(refused, Exception::Overdrawn("Ada".into(), 3));
    assert_eq!(refused.to_string(), "Kit.Overdrawn(\"Ada\", 3)");
    assert_eq!(kit::close(), Err(Exception::Closed));
    assert_eq!(kit::divide(1, 0), Err(Exception::DivisionByZero));
    assert_eq!(kit::secret(), Err(Exception::Other("Kit.Hidden(3)".into())));
    Ok(())
}

fn state() -> Outcome {
    assert_eq!((kit::next()?, kit::next()?, twin::next()?), (101, 102, 101));
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let elsewhere = small_stack.spawn(|| (kit::next(), kit::count_down(1_000_000)))?;
    assert_eq!(elsewhere.join().expect("no panic"), (Ok(101), Ok(true)));

    std::panic::set_hook(Box::new(|_| {}));
    let panicked = std::panic::catch_unwind(|| kit::map(|n: i64| if n == 2 { panic!() } else { n }, vec![0, 1, 2]));
    drop(std::panic::take_hook());
    assert!(panicked.is_err());
    assert_eq!((kit::next()?, kit::count_down(100_001)?), (103, false));
    Ok(())
}

fn main() -> Outcome {
    data()?;
    generics_and_closures()?;
    exceptions()?;
    state()?;
    assert_eq!(kit::ask_host("a")?, ["A0", "A1"]);
    assert_eq!([kit::ask_failing_host(2)?, kit::ask_failing_host(-1)?], ["4", "-1 is negative"]);
    println!("before");
    kit::shout("within\n")?;
    println!("after");
    Ok(())
}
