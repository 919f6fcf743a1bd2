fn main() -> Result<(), mortise::BuildError> {
    mortise::Build::new("../library/shipping.mor").compile()?;
    Ok(())
}
