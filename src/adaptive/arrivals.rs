//! Failing arrivals in words: by dates, or as a pattern of the week where they repeat.

use super::solved::Arrivals;
use crate::calendar::{Clock, DAY, Interval, WEEKDAYS, Wall};
use crate::game::Seconds;
use crate::source::text::list;

/// Longer ranges are not searched for a pattern.
const LONGEST: i64 = 3660 * DAY;

/// What follows "when `X` comes": "on Fri 2026-03-06, between 08:30 and 15:30", or "Mon-Fri
/// outside 08:15 to 16:25, and weekends". Nothing if every arrival fails, or none.
pub fn describe(arrivals: &Arrivals, clock: &Clock, grain: i64) -> Option<String> {
    let Arrivals { possible, failing } = arrivals;
    let holding = possible.minus(failing);
    if failing.is_empty() || holding.is_empty() {
        return None;
    }
    let words = Words { clock, grain };
    let (first, last) = (possible.first()?, possible.last()?);
    let by_date =
        |spans: &[Interval]| list(spans.iter().map(|&span| words.span(span, first, last)), "or");
    let Some(origin) = clock.origin.filter(|_| last - first <= LONGEST) else {
        return Some(by_date(failing.periods()));
    };
    let in_week = |spans: &[Interval]| {
        Seconds::new(spans.iter().flat_map(|&span| week_pieces(span, clock, origin)))
    };
    let holds = in_week(holding.periods());
    let always = in_week(failing.periods()).minus(&holds);
    let is_weekly = |span: &Interval| in_week(&[*span]).minus(&always).is_empty();
    let (weekly, others): (Vec<Interval>, Vec<Interval>) =
        failing.periods().iter().partition(|span| is_weekly(span));
    let repeats = weekly.len() > 2 || (weekly.len() == 2 && last - first > 8 * DAY);
    if !repeats {
        return Some(by_date(failing.periods()));
    }
    let pattern = words.week(&always, &holds);
    Some(if others.is_empty() { pattern } else { format!("{pattern}; or {}", by_date(&others)) })
}

/// A span's part of each day, in seconds of the wall clock since the Monday before.
fn week_pieces(span: Interval, clock: &Clock, origin: i64) -> Vec<Interval> {
    let (mut pieces, mut from) = (Vec::new(), origin + span.from);
    while from <= origin + span.to {
        let wall = clock.zone.wall(from);
        let midnight = Wall(wall.day() * DAY);
        let to = (clock.zone.instant(midnight.plus(DAY)) - 1).clamp(from, origin + span.to);
        let in_week = |time: Wall| wall.weekday() * DAY + (time.0 - midnight.0).clamp(0, DAY - 1);
        pieces.push(Interval { from: in_week(wall), to: in_week(clock.zone.wall(to)) });
        from = to + 1;
    }
    pieces
}

struct Words<'a> {
    clock: &'a Clock,
    grain: i64,
}

impl Words<'_> {
    /// A span that lacks just its first and last whole minute's first second is "between" those.
    fn widen(&self, span: Interval) -> Interval {
        if self.grain == 1 {
            return span;
        }
        let from = span.from - i64::from(span.from % 60 == 1);
        Interval { from, to: span.to + i64::from(span.to % 60 == 59) }
    }

    fn span(&self, exact: Interval, first: i64, last: i64) -> String {
        let span = self.widen(exact);
        let Some(origin) = self.clock.origin else {
            let [from, to] = [span.from, span.to].map(|second| self.clock.stamp(second));
            return if from == to {
                format!("at {from}")
            } else {
                format!("between {from} and {to}")
            };
        };
        let day = |second: i64| {
            self.clock.zone.wall(origin + second).civil().strftime("%a %Y-%m-%d").to_string()
        };
        let time = |second: i64| self.clock.zone.time_of_day(origin + second);
        let [from, to] =
            [span.from, span.to].map(|second| format!("{} {}", day(second), time(second)));
        if exact.from == exact.to {
            format!("on {} at {}", day(exact.from), time(exact.from))
        } else if exact.to == last {
            if span.from == exact.from {
                format!("from {from} on")
            } else {
                format!("after {from}")
            }
        } else if exact.from == first {
            format!("{} {to}", if span.to == exact.to { "by" } else { "before" })
        } else if day(span.from) == day(span.to) {
            format!("on {}, between {} and {}", day(span.from), time(span.from), time(span.to))
        } else {
            format!("between {from} and {to}")
        }
    }

    fn week(&self, fails: &Seconds, holds: &Seconds) -> String {
        let days: Vec<(usize, Option<String>)> =
            (0..7).map(|day| (day, self.day(day as i64, fails, holds))).collect();
        let mut groups = Vec::new();
        for alike in days.chunk_by(|one, other| one.1 == other.1) {
            let (first, last) = (alike[0].0, alike[alike.len() - 1].0);
            let Some(hours) = &alike[0].1 else { continue };
            let name = match (first, last) {
                (0, 6) => "daily".to_owned(),
                (5, 6) => "weekends".to_owned(),
                _ if first == last => WEEKDAYS[first].to_owned(),
                _ => format!("{}-{}", WEEKDAYS[first], WEEKDAYS[last]),
            };
            groups.push(format!("{name} {hours}").trim_end().to_owned());
        }
        match groups.split_last() {
            Some((last, rest)) if !rest.is_empty() => format!("{}, and {last}", rest.join(", ")),
            _ => groups.concat(),
        }
    }

    /// The failing hours of one weekday: empty for all of them, and nothing for none.
    fn day(&self, weekday: i64, fails: &Seconds, holds: &Seconds) -> Option<String> {
        let whole = Seconds::between(weekday * DAY, (weekday + 1) * DAY - 1);
        let (fails, holds) = (fails.intersection(&whole), holds.intersection(&whole));
        let time = |second: i64| Clock::hours_and_minutes(second - weekday * DAY);
        let (first_failure, last_failure) = (fails.first()?, fails.last()?);
        let (Some(first_good), Some(last_good)) = (holds.first(), holds.last()) else {
            return Some(String::new());
        };
        if fails.intersection(&Seconds::between(first_good, last_good)).is_empty()
            && first_failure < first_good
            && last_good < last_failure
        {
            return Some(format!("outside {} to {}", time(first_good), time(last_good)));
        }
        let hours = |&exact: &Interval| {
            let span = self.widen(exact);
            if exact.to < first_good && exact.from == first_failure {
                format!("before {}", time(exact.to + 1))
            } else if exact.from > last_good && exact.to == last_failure {
                format!("after {}", time(exact.from - 1))
            } else if exact.from == exact.to {
                format!("at {}", time(exact.from))
            } else {
                format!("between {} and {}", time(span.from), time(span.to))
            }
        };
        Some(list(fails.periods().iter().map(hours), "or"))
    }
}
