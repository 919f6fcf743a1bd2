//! Runs the map that the argument names on a stack of 1 MB.

mod maps {
    include!("maps.rs");
}

fn main() {
    let map = match std::env::args().nth(1).as_deref() {
        Some("destinations") => maps::through_destinations,
        _ => maps::then_reverse,
    };
    let small = std::thread::Builder::new().stack_size(1 << 20);
    let thread = small.spawn(move || print!("{}", map(10_000_000).expect("a mapped list")));
    thread.expect("a thread").join().expect("no panic");
}
