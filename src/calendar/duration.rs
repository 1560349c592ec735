//! Durations as text: `45s`, `1.5h`, `1h30min`, or a bare number in some unit.

use crate::limits;

const UNITS: [(&str, i64); 5] =
    [("w", 604_800), ("d", 86_400), ("h", 3_600), ("min", 60), ("s", 1)];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    Malformed,
    UnknownUnit(String),
    /// Not a whole number of seconds.
    Fraction,
    TooLong,
}

/// A decimal number of `unit`s in seconds: the whole part, and whether that is all of it.
pub fn scale(number: &str, unit: i64) -> Result<(i64, bool), Problem> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if whole.is_empty() || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return Err(Problem::Malformed);
    }
    let fraction = fraction.trim_end_matches('0');
    let kept = &fraction[..fraction.len().min(18)];
    let whole: i64 = whole.parse().map_err(|_| Problem::TooLong)?;
    let (part, divisor) =
        (kept.parse::<i128>().unwrap_or(0) * i128::from(unit), 10i128.pow(kept.len() as u32));
    let seconds = i64::try_from(i128::from(whole) * i128::from(unit) + part / divisor).ok();
    let seconds = seconds.filter(|&seconds| seconds <= limits::DURATION).ok_or(Problem::TooLong)?;
    Ok((seconds, part % divisor == 0 && kept.len() == fraction.len()))
}

/// The seconds in `text`, where a bare number counts `unit` seconds.
pub fn parse(text: &str, unit: i64) -> Result<i64, Problem> {
    let (sign, whole) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (mut rest, mut total) = (whole, 0);
    loop {
        let (number, tail) =
            rest.split_at(rest.find(|c: char| c.is_alphabetic()).unwrap_or(rest.len()));
        let (suffix, tail) =
            tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
        let size = match UNITS.iter().find(|(name, _)| *name == suffix) {
            Some(&(_, size)) => size,
            None if number.len() == whole.len() => unit,
            None if suffix.is_empty() => return Err(Problem::Malformed),
            None => return Err(Problem::UnknownUnit(suffix.to_owned())),
        };
        let (seconds, true) = scale(number, size)? else { return Err(Problem::Fraction) };
        total += seconds;
        if total > limits::DURATION {
            return Err(Problem::TooLong);
        }
        if tail.is_empty() {
            return Ok(sign * total);
        }
        rest = tail;
    }
}

/// The unit that a common spelling, such as `hrs` or `m`, stands for.
pub fn unit_meant(spelling: &str) -> Option<&'static str> {
    match spelling.to_ascii_lowercase().as_str() {
        "s" | "sec" | "secs" | "second" | "seconds" => Some("s"),
        "m" | "min" | "mins" | "minute" | "minutes" => Some("min"),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some("h"),
        "d" | "day" | "days" => Some("d"),
        "w" | "wk" | "week" | "weeks" => Some("w"),
        _ => None,
    }
}

/// The text that [`parse`] reads as `seconds`. Days appear from two on, so `27h` stays `27h`.
pub fn show(seconds: i64) -> String {
    spell(seconds, seconds.unsigned_abs() >= 172_800)
}

/// The same without days, which in working time would be taken for working days.
pub fn in_hours(seconds: i64) -> String {
    spell(seconds, false)
}

fn spell(seconds: i64, has_days: bool) -> String {
    let mut text = String::from(if seconds < 0 { "-" } else { "" });
    let mut rest = seconds.unsigned_abs();
    for &(name, size) in &UNITS[if has_days { 1 } else { 2 }..] {
        if let count @ 1.. = rest / size as u64 {
            text += &format!("{count}{name}");
        }
        rest %= size as u64;
    }
    if seconds == 0 { "0s".to_owned() } else { text }
}

/// `seconds` as a number of `unit`s, with enough decimals to round back to the same second.
pub fn in_unit(seconds: i64, unit: i64) -> String {
    let millionths = (i128::from(seconds) * 1_000_000 + i128::from(unit) / 2) / i128::from(unit);
    let text = format!("{}.{:06}", millionths / 1_000_000, millionths % 1_000_000);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
