//! A bound on the work that calendars may cause.

/// The allowance of steps is used up.
#[derive(Debug)]
pub struct Exhausted;

/// Takes `steps` from what is `left`.
pub fn spend(left: &mut u64, steps: usize) -> Result<(), Exhausted> {
    *left = left.checked_sub(steps as u64).ok_or(Exhausted)?;
    Ok(())
}
