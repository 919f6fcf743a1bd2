//! Keeps the values of one generated module in those of another.
#![forbid(unsafe_code)]

mod kit;
mod other;

fn repeat(_: String, _: i64) -> Vec<String> {
    Vec::new()
}

fn checked(number: i64) -> i64 {
    number
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let points = other::bag_of(vec![kit::Point { x: 1, y: 2 }])?;
    let stack = kit::stack::create::<i64>()?;
    let stacks = other::bag_of(vec![stack.clone()])?;
    kit::stack::push(5, &other::first(&stacks)?)?;
    assert_eq!(other::take(3, other::from(7)?)?, [7, 8, 9]);
    let nothing = other::first(&other::bag_of(Vec::<i64>::new())?);
    println!("{:?} {:?} {nothing:?}", points.items(), kit::stack::pop(&stack)?);
    Ok(())
}
