mod shipping {
    include!(concat!(env!("OUT_DIR"), "/shipping.rs"));
}

use shipping::{Exception, Parcel};

/// The library calls this.
fn fuel_percent() -> i64 {
    10
}

fn main() -> Result<(), Exception> {
    for (country, grams) in [("FR", 1200), ("AQ", 50)] {
        match shipping::quote(Parcel { country: country.into(), grams }) {
            Ok(cents) => println!("{country}: {cents} cents"),
            Err(Exception::NoService(country)) => println!("{country}: no service"),
            Err(other) => return Err(other),
        }
    }
    Ok(())
}
