mod shipping {
    include!(concat!(env!("OUT_DIR"), "/shipping.rs"));
}

/// The library calls this.
fn fuel_percent() -> i64 {
    10
}

fn main() {
    for (country, grams) in [("FR", 1200), ("AQ", 50)] {
        match shipping::quote(shipping::Parcel { country: country.into(), grams }) {
            Ok(cents) => println!("{country}: {cents} cents"),
            Err(_) => println!("{country}: no service"),
        }
    }
}
