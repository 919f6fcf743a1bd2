//! Many small checks as one test.

use std::fmt::Display;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::thread;

/// Checks every item, on all cores, and then fails with the names of those that panicked.
#[track_caller]
pub fn check_all<T: Display + Sync>(items: &[T], check: impl Fn(&T) + Sync) {
    assert!(!items.is_empty(), "there is nothing to check");
    let (pending, failed) = (Mutex::new(items.iter()), Mutex::new(Vec::new()));
    let next = || pending.lock().expect("a lock").next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get) {
            scope.spawn(|| {
                while let Some(item) = next() {
                    if catch_unwind(AssertUnwindSafe(|| check(item))).is_err() {
                        eprintln!("^^^ in {item}");
                        failed.lock().expect("a lock").push(item.to_string());
                    }
                }
            });
        }
    });
    let failed = failed.into_inner().expect("a lock");
    assert!(failed.is_empty(), "{} of {} failed: {}", failed.len(), items.len(), failed.join(", "));
}
