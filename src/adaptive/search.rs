//! The least number that works, in few tries when a good guess is at hand.

use crate::budget::Undecided;

/// The least number above `fails` and up to `works` for which `test` holds. It holds for `works`
/// and for every number above one for which it does.
///
/// Tries move away from the guess in growing strides, and then halve what is left. Thresholds lie
/// at or just below a multiple of `grain` as a rule, so the multiples are searched first.
pub fn least(
    (mut fails, mut works): (i64, i64),
    guess: i64,
    grain: i64,
    test: &mut impl FnMut(i64) -> Result<bool, Undecided>,
) -> Result<i64, Undecided> {
    if grain > 1 {
        let up = |number: i64| (number + grain - 1).div_euclid(grain);
        let ends = (fails.div_euclid(grain), up(works));
        let multiple = narrow(ends, up(guess), &mut |multiple| test(multiple * grain))?;
        (fails, works) = (fails.max((multiple - 1) * grain), works.min(multiple * grain));
        return narrow((fails, works), works, test);
    }
    narrow((fails, works), guess, test)
}

/// The same among whole numbers alone.
pub fn narrow(
    (mut fails, mut works): (i64, i64),
    guess: i64,
    test: &mut dyn FnMut(i64) -> Result<bool, Undecided>,
) -> Result<i64, Undecided> {
    let (mut next, mut stride) = (guess, 1i64);
    if guess == works {
        next -= 1;
    }
    while works - fails > 1 {
        if next <= fails || works <= next {
            (next, stride) = (fails + (works - fails) / 2, 0);
        }
        if test(next)? {
            (works, next) = (next, next - stride);
        } else {
            (fails, next) = (next, next + stride);
        }
        stride = stride.saturating_mul(4).min(works - fails);
    }
    Ok(works)
}
