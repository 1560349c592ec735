//! Reads the tokens that the grammar matches loosely: names, durations, dates and clock times.

use super::ast::Moment;
use super::tree::{Grammar, Rule};
use crate::calendar::duration::{self, Problem};
use crate::calendar::{DAY, Wall};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::{normalize, quote};
use jiff::civil::Date;
use pest::Parser;

pub type Literal<T> = Result<T, Box<Diagnostic>>;

fn is_whole(rule: Rule, text: &str) -> bool {
    Grammar::parse(rule, text).is_ok_and(|pairs| pairs.as_str().len() == text.len())
}

pub fn is_reserved(word: &str) -> bool {
    is_whole(Rule::reserved, word)
}

/// Whether the name can be written without quotes wherever a name may stand.
fn is_plain_name(name: &str) -> bool {
    is_whole(Rule::identifier, name)
        && !is_reserved(name)
        && !matches!(name, "system" | "origin" | "daily")
        && !is_whole(Rule::weekday, name)
}

/// The name as a program writes it.
pub fn spell_name(name: &str) -> String {
    if is_plain_name(name) {
        name.to_owned()
    } else {
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}

/// The content of a string. A backslash escapes only `"` and itself.
pub fn unquote(token: &str) -> String {
    let Some(inner) = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return token.to_owned();
    };
    let (mut text, mut characters) = (String::new(), inner.chars().peekable());
    while let Some(c) = characters.next() {
        text.push(characters.next_if(|next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
    }
    text
}

pub fn name(token: &str, span: Span) -> Literal<String> {
    let name = normalize(&unquote(token)).into_owned();
    match name.chars().count() {
        0 => Err(Box::new(Diagnostic::new(
            Code::Syntax,
            "a name cannot be empty",
            span,
            "nothing between the quotes",
        ))),
        length if length > limits::NAME_CHARS => {
            Err(Box::new(Diagnostic::limit("characters in a name", limits::NAME_CHARS, span)))
        }
        _ => Ok(name),
    }
}

pub fn number(token: &str, span: Span) -> Literal<i64> {
    const MOST: i64 = 999_999_999;
    let value = token.parse().ok().filter(|&value| value <= MOST);
    value.ok_or_else(|| {
        Box::new(Diagnostic::new(
            Code::Limit,
            format!("this number is above {MOST}"),
            span,
            "too large",
        ))
    })
}

pub fn duration(token: &str, unit: i64, span: Span) -> Literal<i64> {
    const UNITS: &str = "the units are `s`, `min`, `h`, `d` and `w`, as in `1h30min`";
    duration::parse(token, unit).map_err(|problem| {
        let shown = quote(token);
        Box::new(match problem {
            Problem::TooLong => Diagnostic::limit("seconds in a duration", limits::DURATION, span),
            Problem::Fraction => Diagnostic::new(
                Code::InvalidRange,
                format!("{shown} is not a whole number of seconds"),
                span,
                "time is counted in seconds",
            ),
            Problem::Malformed => Diagnostic::new(
                Code::Syntax,
                format!("{shown} is not a duration"),
                span,
                "each number needs its unit",
            )
            .help(UNITS),
            Problem::UnknownUnit(unit) => {
                let diagnostic = Diagnostic::new(
                    Code::Syntax,
                    format!("{} is not a unit of time", quote(&unit)),
                    span,
                    "in this duration",
                );
                let mended = duration::unit_meant(&unit)
                    .and_then(|meant| Some(format!("{}{meant}", token.strip_suffix(&unit)?)));
                match mended {
                    Some(text) => {
                        diagnostic.note(UNITS).fix(format!("write {}", quote(&text)), span, text)
                    }
                    None => diagnostic.help(UNITS),
                }
            }
        })
    })
}

/// Seconds after midnight, up to `24:00`.
pub fn clock(token: &str, span: Span) -> Literal<i64> {
    let field = |(index, field): (usize, &str)| {
        field.parse::<i64>().ok().filter(|&value| value < 60 && (field.len() == 2 || index == 0))
    };
    let fields: Option<Vec<i64>> = token.split(':').enumerate().map(field).collect();
    let seconds = fields
        .map(|fields| fields.iter().zip([3600, 60, 1]).map(|(field, size)| field * size).sum());
    seconds.filter(|&seconds| seconds <= DAY).ok_or_else(|| {
        Box::new(Diagnostic::new(
            Code::InvalidDate,
            format!("{} is not a time of day", quote(token)),
            span,
            "times run from `00:00` to `24:00`",
        ))
    })
}

pub fn date(token: &str, span: Span) -> Literal<Date> {
    let fields: Vec<&str> = token.split(['-', '/', '.']).collect();
    let make = |year: &str, month: &str, day: &str| {
        let year: i16 = match year.len() {
            2 => 2000 + year.parse::<i16>().ok()?,
            4 => year.parse().ok()?,
            _ => return None,
        };
        if year < 1 {
            return None;
        }
        Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()
    };
    let mut readings: Vec<Date> = match fields[..] {
        [year, month, day] if year.len() == 4 => make(year, month, day).into_iter().collect(),
        [first, second, year] => {
            make(year, second, first).into_iter().chain(make(year, first, second)).collect()
        }
        _ => Vec::new(),
    };
    readings.dedup();
    let shown = quote(token);
    let mut diagnostic = match readings[..] {
        [date] if date.to_string() == token => return Ok(date),
        [] => Diagnostic::new(
            Code::InvalidDate,
            format!("{shown} is not a date"),
            span,
            "no such day",
        )
        .help("write dates as year-month-day, such as `2026-03-02`"),
        [_] => Diagnostic::new(
            Code::InvalidDate,
            format!("{shown} is not written as year-month-day"),
            span,
            "dates are ISO",
        ),
        _ => Diagnostic::new(
            Code::AmbiguousDate,
            format!("{shown} is ambiguous"),
            span,
            "the day or the month may come first",
        )
        .help(format!(
            "write `{}` for {}, or `{}` for {}",
            readings[0],
            readings[0].strftime("%-d %B"),
            readings[1],
            readings[1].strftime("%-d %B")
        )),
    };
    for reading in readings {
        diagnostic = diagnostic.fix(format!("write `{reading}`"), span, reading.to_string());
    }
    Err(Box::new(diagnostic))
}

/// A date, perhaps with a time, and that perhaps with an offset.
pub fn moment(token: &str, span: Span) -> Literal<Moment> {
    if !is_whole(Rule::moment, token) {
        return Err(Box::new(Diagnostic::new(
            Code::InvalidDate,
            format!("{} is not a date such as `2026-03-02` or `2026-03-02 08:30`", quote(token)),
            span,
            "",
        )));
    }
    let length =
        token.find(|c: char| !c.is_ascii_digit() && !"-/.".contains(c)).unwrap_or(token.len());
    let midnight =
        Wall::midnight(date(&token[..length], Span { end: span.start + length as u32, ..span })?);
    let rest = token[length..].trim_start_matches(|c: char| !c.is_ascii_digit());
    let (time, offset) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
    let offset = match offset.split_at_checked(1) {
        None => None,
        Some(("Z", _)) => Some(0),
        Some((sign, size)) => Some(clock(size, span)? * if sign == "-" { -1 } else { 1 }),
    };
    let seconds = if time.is_empty() { 0 } else { clock(time, span)? };
    Ok(Moment { wall: midnight.plus(seconds), has_time: !time.is_empty(), offset, span })
}
