//! Rows of bars along an axis of time. The axis is made from the bars, so it holds them all.

use super::away::{Away, Person};
use super::axis::Axis;
use super::markup::{legend, name, remark};
use crate::calendar::{Clock, Interval, Shift};
use crate::configuration::Shifts;
use crate::program::{People, RoleId};
use crate::source::text::count;
use std::borrow::Cow;
use std::collections::BTreeSet;

const MOST_ROLES: usize = 12;
/// Periods that begin closer together than this many per cent of a track are drawn as one.
const FINEST: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Shift,
    Away,
    SafeStart,
    MayRun,
    Runs,
    Waits,
    Pauses,
    Outside,
    Moment,
    Allowed,
    Overrun,
    Early,
    Deadline,
    Holds,
    Fails,
}

impl Kind {
    pub fn class(self) -> &'static str {
        match self {
            Self::Shift => "shift",
            Self::Away => "away",
            Self::SafeStart | Self::Runs => "start",
            Self::MayRun => "running",
            Self::Waits => "waiting",
            Self::Pauses => "running",
            Self::Outside => "outside",
            Self::Moment => "moment",
            Self::Allowed => "allowed",
            Self::Overrun | Self::Early => "overrun",
            Self::Deadline => "deadline",
            Self::Holds => "holds",
            Self::Fails => "fails",
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Shift => "role enabled",
            Self::Away => "person away",
            Self::SafeStart => "safe start",
            Self::MayRun => "may still be running",
            Self::Runs => "runs",
            Self::Waits => "ready, but not started",
            Self::Pauses => "paused between shifts",
            Self::Outside => "outside event",
            Self::Moment => "happens",
            Self::Allowed => "time allowed",
            Self::Overrun => "too late",
            Self::Early => "too early",
            Self::Deadline => "limit",
            Self::Holds => "can be handled",
            Self::Fails => "fails",
        }
    }

    pub fn key(self) -> (String, &'static str) {
        (format!("<span class=\"key\"><i class=\"{}\"></i></span>", self.class()), self.meaning())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bar {
    pub kind: Kind,
    pub from: i64,
    /// A bar without an end runs off the chart.
    pub to: Option<i64>,
}

impl Bar {
    pub fn new(kind: Kind, from: i64, to: i64) -> Self {
        Self { kind, from, to: Some(to) }
    }
}

#[derive(Default)]
pub struct Row {
    /// The three columns of text, as HTML.
    pub name: String,
    pub detail: String,
    pub times: String,
    pub is_blamed: bool,
    /// The roles that the row's task is open to.
    pub roles: Vec<RoleId>,
    /// The one interval that the task has. Without it, the shifts that its bars touch are shown.
    pub slot: Option<Shift>,
    pub bars: Vec<Bar>,
}

impl Row {
    /// From its first bar to its last. An endless bar counts by its beginning.
    fn extent(&self) -> Interval {
        let from = self.bars.iter().map(|bar| bar.from).min().unwrap_or(0);
        let to = self.bars.iter().map(|bar| bar.to.unwrap_or(bar.from)).max().unwrap_or(0);
        Interval { from, to }
    }
}

pub struct Chart {
    pub axis: Axis,
    /// Each has a row of its shifts above the others.
    pub roles: BTreeSet<RoleId>,
    /// Their members' absences follow those rows.
    pub away: Away,
    pub rows: Vec<Row>,
    /// A limit, as a line through every row if it lies on the axis.
    pub deadline: Option<i64>,
}

impl Chart {
    /// The bars that reach far beyond `busy_until` get less room.
    pub fn new(clock: &Clock, rows: Vec<Row>, busy_until: Option<i64>) -> Self {
        Self::reaching_back(clock, rows, busy_until, None)
    }

    /// The same, with an axis that begins no later than `since`.
    pub fn reaching_back(
        clock: &Clock,
        rows: Vec<Row>,
        busy_until: Option<i64>,
        since: Option<i64>,
    ) -> Self {
        let from = rows.iter().map(|row| row.extent().from).chain(since).min().unwrap_or(0);
        let last = rows.iter().map(|row| row.extent().to).max().unwrap_or(0);
        let mut to = last.max(busy_until.unwrap_or(last));
        if rows.iter().flat_map(|row| &row.bars).any(|bar| bar.to.is_none()) {
            to += (to - from) / 4;
        }
        let axis = Axis::new(clock, Interval { from, to }, busy_until.unwrap_or(to));
        let roles = rows.iter().flat_map(|row| &row.roles).copied().collect();
        Self { axis, roles, away: Away::default(), rows, deadline: None }
    }
}

/// Charts with the same columns, and what a reader needs to know of them.
pub struct Charts<'a> {
    pub clock: &'a Clock,
    pub people: &'a People,
    pub shifts: Option<Cow<'a, Shifts>>,
    /// As HTML.
    pub remark: String,
    pub columns: [&'static str; 3],
    pub charts: Vec<Chart>,
}

impl Charts<'_> {
    pub fn html(&self) -> String {
        let mut kinds = BTreeSet::new();
        let mut tables = String::new();
        for chart in &self.charts {
            for row in &chart.rows {
                kinds.extend(row.bars.iter().map(|bar| bar.kind));
            }
            kinds.extend(chart.roles.first().map(|_| Kind::Shift));
            kinds.extend(chart.away.people.first().map(|_| Kind::Away));
            kinds.extend(chart.deadline.map(|_| Kind::Deadline));
            tables += &self.table(chart);
        }
        if tables.is_empty() {
            return remark(&self.remark);
        }
        let keys: Vec<_> = kinds.into_iter().map(Kind::key).collect();
        format!("<p>{}</p>\n{}{tables}", self.remark, legend(&keys))
    }

    fn table(&self, chart: &Chart) -> String {
        let axis = &chart.axis;
        let mut line = String::new();
        if let Some(time) = chart.deadline.filter(|time| (axis.from..=axis.to).contains(time)) {
            line = self.bar(axis, Bar::new(Kind::Deadline, time, time));
        }
        let (grid, whole) = (axis.grid(), Interval { from: axis.from, to: axis.to });
        let track = |bars: &str| format!("<td class=\"track\">{grid}{bars}{line}</td>");

        let mut body = String::new();
        let roles = &chart.roles;
        for &role in roles.iter().take(MOST_ROLES) {
            body += &format!(
                "<tr class=\"quiet\"><th colspan=\"3\">{} (role)</th>{}</tr>\n",
                name(&self.people.role(role).name),
                track(&self.shifts_of(role, axis, whole))
            );
        }
        if roles.len() > MOST_ROLES {
            let more = count(roles.len() - MOST_ROLES, "more role");
            body += &format!(
                "<tr class=\"quiet\"><th colspan=\"3\">and {more}</th>{}</tr>\n",
                track("")
            );
        }
        for person in &chart.away.people {
            body += &format!(
                "<tr class=\"{}\"><th colspan=\"3\">{}{} ({})</th>{}</tr>\n",
                if person.is_blamed { "conflict" } else { "quiet" },
                name(self.people.user_name(person.user)),
                person.role.map_or(String::new(), |role| format!(
                    " as {}",
                    name(&self.people.role(role).name)
                )),
                name(&person.state),
                track(&self.absences(person, axis))
            );
        }
        if chart.away.others > 0 {
            let more = count(
                chart.away.others,
                if chart.away.people.is_empty() { "member" } else { "more member" },
            );
            body += &format!(
                "<tr class=\"quiet\"><th colspan=\"3\">{more} away at some time</th>{}</tr>\n",
                track("")
            );
        }
        for row in &chart.rows {
            let mut bars = String::new();
            if let Some(slot) = row.slot {
                bars += &self.shifts(&[slot], axis, whole);
            } else {
                for &role in row.roles.iter().take(MOST_ROLES) {
                    bars += &self.staffed_shifts_of(role, axis, row.extent());
                }
            }
            bars.extend(row.bars.iter().map(|&bar| self.bar(axis, bar)));
            body += &format!(
                "<tr{}><th>{}</th><td>{}</td><td>{}</td>{}</tr>\n",
                if row.is_blamed { " class=\"conflict\"" } else { "" },
                row.name,
                row.detail,
                row.times,
                track(&bars)
            );
        }
        let [name, detail, times] = self.columns;
        format!(
            "<table class=\"timeline\">\n<thead><tr><th class=\"name\">{name}</th><th class=\"detail\">{detail}</th><th class=\"times\">{times}</th><th class=\"track\">{}</th></tr></thead>\n<tbody>\n{body}</tbody>\n</table>\n",
            axis.header(self.clock)
        )
    }

    fn bar(&self, axis: &Axis, bar: Bar) -> String {
        let (left, right) = (axis.percent(bar.from), axis.percent(bar.to.unwrap_or(axis.to)));
        let class = format!("{}{}", bar.kind.class(), if bar.to.is_none() { " open" } else { "" });
        mark(&class, (left, right), &self.clock.range(bar.from, bar.to))
    }

    fn shifts_of(&self, role: RoleId, axis: &Axis, during: Interval) -> String {
        match &self.shifts {
            Some(shifts) => self.shifts(&shifts.by_role[role.index()], axis, during),
            None => String::new(),
        }
    }

    /// The same, as its members can work them.
    fn staffed_shifts_of(&self, role: RoleId, axis: &Axis, during: Interval) -> String {
        let Some(shifts) = self.shifts.as_ref().filter(|shifts| shifts.own.count_in(&[role]) > 0)
        else {
            return self.shifts_of(role, axis, during);
        };
        let slots = shifts.slots(self.people, &[role]);
        self.shifts(&Vec::from_iter(slots.iter().map(|slot| slot.shift)), axis, during)
    }

    fn absences(&self, person: &Person, axis: &Axis) -> String {
        let place = |period: &Interval| (axis.percent(period.from), axis.percent(period.to));
        let title = |first: &Interval, last: &Interval| self.clock.range(first.from, Some(last.to));
        periods(Kind::Away, &person.periods, place, title)
    }

    /// Those of the shifts that touch a period.
    fn shifts(&self, all: &[Shift], axis: &Axis, during: Interval) -> String {
        let all = &all[all.partition_point(|shift| shift.to < during.from)..];
        let near = &all[..all.partition_point(|shift| shift.from <= during.to)];
        let place = |shift: &Shift| (axis.percent(shift.from), axis.percent(shift.to));
        let title = |first: &Shift, last: &Shift| {
            let is_endless = self.clock.origin.is_none();
            self.clock.range(first.from, (!is_endless).then_some(last.to))
        };
        periods(Kind::Shift, near, place, title)
    }
}

pub fn mark(class: &str, (left, right): (f64, f64), title: &str) -> String {
    let width = (right - left).max(0.0);
    format!(
        "<i class=\"{class}\" style=\"left:{left:.2}%;width:{width:.2}%\" title=\"{title}\"></i>"
    )
}

/// A mark for each of some periods, which are in order. Those too close to be told apart share one,
/// so a track has a bounded number of marks and still reaches the last period.
pub fn periods<T>(
    kind: Kind,
    mut rest: &[T],
    place: impl Fn(&T) -> (f64, f64),
    title: impl Fn(&T, &T) -> String,
) -> String {
    let mut html = String::new();
    while let Some(first) = rest.first() {
        let left = place(first).0;
        let mut close = rest.partition_point(|period| place(period).0 < left + FINEST).max(1);
        if close > 1 && place(&rest[close - 1]).1 > left + 2.0 * FINEST {
            close -= 1;
        }
        let last = &rest[close - 1];
        let class = format!("{}{}", kind.class(), if close > 1 { " several" } else { "" });
        let what = if close > 1 { format!("{close} times within ") } else { String::new() };
        html += &mark(&class, (left, place(last).1), &(what + &title(first, last)));
        rest = &rest[close..];
    }
    html
}

/// A range of times for a narrow column: `Mon 2 Mar 09:00 – 11:30`.
pub fn brief(clock: &Clock, from: i64, to: Option<i64>) -> String {
    let Some(origin) = clock.origin else { return clock.range(from, to) };
    let wall = |time: i64| clock.zone.wall(origin + time);
    let hour = |time: i64| clock.zone.time_of_day(origin + time);
    let first = format!("{} {}", wall(from).civil().strftime("%a %-d %b"), hour(from));
    match to {
        None => format!("{first} or later"),
        Some(to) if to == from => first,
        Some(to) if wall(to).day() == wall(from).day() => format!("{first} – {}", hour(to)),
        Some(to) => format!("{first} – {} {}", wall(to).civil().strftime("%-d %b"), hour(to)),
    }
}

/// Splits the rows of a long workflow evenly, so that each chart has the scale of its own.
pub fn in_parts<T>(rows: Vec<T>) -> Vec<Vec<T>> {
    const MOST_ROWS: usize = 25;
    let size = rows.len().div_ceil(rows.len().div_ceil(MOST_ROWS).max(1));
    let mut parts: Vec<Vec<T>> = Vec::new();
    for row in rows {
        match parts.last_mut() {
            Some(part) if part.len() < size => part.push(row),
            _ => parts.push(vec![row]),
        }
    }
    parts
}
