//! What a hover says of calendars, and of the hours of roles and users.

use crate::calendar::{Clock, DAY, Interval, Pattern, Period, Shift, WEEKDAYS, When, common_time};
use crate::program::{Program, RoleId, UserId};
use crate::source::text::quote;

const MOST_INTERVALS: usize = 5;
const MOST_ROLES: usize = 5;

/// The part of a calendar that is written at this offset of the main file, with those that share its text.
pub fn parts_at(program: &Program, offset: usize) -> Vec<usize> {
    let parts = &program.reb.parts;
    (0..parts.len()).filter(|&part| parts[part].span.touches(0, offset)).collect()
}

/// `offset` is where they are named, which may be in a line with a zone of its own.
pub fn calendar(program: &Program, parts: &[usize], offset: usize) -> Vec<String> {
    let mut lines = program.reb.events.iter();
    let line =
        lines.find(|line| matches!(line.when, When::During(_)) && line.span.touches(0, offset));
    let own_zone = line.and_then(|line| line.zone.as_ref());
    let zone = own_zone.unwrap_or(&program.clock.zone);
    let mut facts =
        vec![intervals(program, |period| program.reb.occurrences(parts, zone, period).ok())];
    if own_zone.is_some() {
        facts.push(format!(
            "It keeps the clock of {}, and is shown in {}.",
            zone.name(),
            program.clock.zone.name()
        ));
    }
    facts.extend(parts.iter().find_map(|&part| weeks_in_a_month(&program.reb.parts[part].pattern)));
    facts
}

/// The warning that `all.Months + {2}.Weeks + {2}.Days` is not the second Tuesday.
fn weeks_in_a_month(pattern: &Pattern) -> Option<String> {
    let Pattern::Periodic { every, levels, .. } = pattern else { return None };
    let at = levels.iter().position(|level| level.period == Period::Weeks)?;
    let outer = levels[..at].last().map_or(*every, |level| level.period);
    let days = levels.get(at + 1).filter(|level| level.period == Period::Days)?;
    let (&(week, _), &(_, day)) =
        (levels[at].indices.first()?, days.indices.iter().find(|range| range.1 > 1)?);
    if outer != Period::Months || levels[at].indices == [(1, 5)] {
        return None;
    }
    let place = ["first", "second", "third", "fourth", "last"].get(week as usize - 1)?;
    let day = WEEKDAYS.get(day as usize - 1)?;
    Some(format!(
        "A month's first week starts on its first Monday, so this is not always the {place} {day} of the month. \
         For that, write `{place} {day} of month`."
    ))
}

/// When the user may work in each role in which they have hours of their own.
pub fn user_hours(program: &Program, user: UserId) -> Vec<String> {
    let reb = &program.reb;
    let mut facts = Vec::new();
    for post in reb.posts.iter().filter(|post| post.user == user).take(MOST_ROLES) {
        let hours = intervals(program, |period| {
            let times =
                reb.timetable(std::slice::from_ref(post), &program.clock.zone, period).ok()?;
            Some(common_time(&times.by_role[post.role.index()], &times.by_post[0]))
        });
        facts.push(format!("In {}. {hours}", quote(&program.people.role(post.role).name)));
    }
    facts
}

pub fn role_hours(program: &Program, role: RoleId) -> String {
    if program.reb.lines_of(role).next().is_none() {
        return "Always enabled.".to_owned();
    }
    intervals(program, |period| {
        Some(program.reb.shifts(&program.clock.zone, period).ok()?.0.swap_remove(role.index()))
    })
}

/// The first intervals in the window, or those of the coming year if there is no window.
fn intervals(program: &Program, within: impl Fn(Interval) -> Option<Vec<Shift>>) -> String {
    let period = match program.window {
        Some(window) => window.period,
        None => {
            let today = jiff::Timestamp::now().as_second() / DAY * DAY;
            Interval { from: today, to: today + 366 * DAY }
        }
    };
    let (clock, shifts) =
        (Clock { origin: Some(0), ..program.clock.clone() }, within(period).unwrap_or_default());
    let shown: Vec<String> = shifts
        .iter()
        .take(MOST_INTERVALS)
        .map(|shift| clock.range(shift.from, Some(shift.to)))
        .collect();
    match shifts.len().saturating_sub(MOST_INTERVALS) {
        _ if shifts.is_empty() => "No hours in the window.".to_owned(),
        0 => format!("Next hours: {}.", shown.join("; ")),
        more => format!("Next hours: {}; and {more} more.", shown.join("; ")),
    }
}
