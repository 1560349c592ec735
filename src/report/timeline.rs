//! Role shifts and each task's safe window on a common axis. A long workflow gets several charts,
//! each at the scale of its own tasks.

use super::{Page, escape};
use crate::analysis::FixedTiming;
use crate::calendar::{Clock, DAY, Wall, duration};
use crate::configuration::{Reason, Slot};
use crate::program::{RoleId, TaskId};
use std::collections::BTreeSet;

const TASKS_IN_A_CHART: usize = 25;
const MOST_ROLES: usize = 12;
const MOST_SHIFTS: usize = 400;

/// A class of the style sheet, and the times that it covers. A bar without an end runs off the chart.
type Bar = (&'static str, i64, Option<i64>);

struct Row {
    task: TaskId,
    slot: Slot,
    person: String,
    start: (i64, Option<i64>),
    /// The latest end, if there is one.
    end: Option<i64>,
}

struct Axis<'a> {
    clock: &'a Clock,
    from: i64,
    to: i64,
    ticks: Vec<i64>,
}

impl<'a> Axis<'a> {
    fn new(clock: &'a Clock, from: i64, to: i64) -> Self {
        let margin = ((to - from) / 25).max(30);
        let (from, to) = ((from - margin).max(0), to + margin);
        let steps = [10, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY, 2 * DAY]
            .into_iter()
            .chain((0..40).map(|doublings| (7 * DAY) << doublings));
        let step = steps.into_iter().find(|step| (to - from) / step <= 8).unwrap_or(DAY);
        // Ticks fall on round times of the wall clock, and weeks on Mondays.
        let (origin, monday) =
            (clock.origin.unwrap_or(0), if clock.origin.is_some() { 4 * DAY } else { 0 });
        let first = clock.origin.map_or(from, |origin| clock.zone.wall(origin + from).0);
        let walls = (0..12).map(|index| first - (first - monday).rem_euclid(step) + index * step);
        let ticks = walls.map(|wall| {
            if clock.origin.is_some() { clock.zone.instant(Wall(wall)) - origin } else { wall }
        });
        Self { clock, from, to, ticks: ticks.filter(|tick| (from..to).contains(tick)).collect() }
    }

    fn percent(&self, time: i64) -> f64 {
        (time.clamp(self.from, self.to) - self.from) as f64 * 100.0 / (self.to - self.from) as f64
    }

    fn header(&self) -> String {
        let mut last_day = None;
        let label = |&tick: &i64| {
            let text = self.clock.origin.map_or_else(
                || format!("<br>+{}", duration::show(tick)),
                |origin| {
                    let wall = self.clock.zone.wall(origin + tick);
                    let day = (last_day.replace(wall.day()) != Some(wall.day()))
                        .then(|| wall.civil().strftime("%a %-d %b").to_string());
                    format!(
                        "{}<br>{}",
                        day.unwrap_or_default(),
                        Clock::hours_and_minutes(wall.0.rem_euclid(DAY))
                    )
                },
            );
            format!("<u style=\"left:{:.2}%\">{text}</u>", self.percent(tick))
        };
        self.ticks.iter().map(label).collect()
    }

    fn track(&self, bars: impl Iterator<Item = Bar>) -> String {
        let visible =
            bars.filter(|&(_, from, to)| from <= self.to && to.is_none_or(|to| to >= self.from));
        let bar = |(class, from, to): Bar| {
            let (left, right) = (self.percent(from), self.percent(to.unwrap_or(self.to)));
            format!(
                "<i class=\"{class}\" style=\"left:{left:.2}%;width:{:.2}%\" title=\"{}\"></i>",
                right - left,
                self.clock.range(from, to)
            )
        };
        let grid = self
            .ticks
            .iter()
            .map(|&tick| format!("<u style=\"left:{:.2}%\"></u>", self.percent(tick)));
        format!(
            "<td class=\"track\">{}</td>",
            grid.chain(visible.take(MOST_SHIFTS).map(bar)).collect::<String>()
        )
    }
}

/// A range of times for a narrow column: `2 Mar 09:00 – 11:30`.
fn brief(clock: &Clock, from: i64, to: Option<i64>) -> String {
    let Some(origin) = clock.origin else { return clock.range(from, to) };
    let [first, last] = [from, to.unwrap_or(from)].map(|time| {
        (
            clock.zone.wall(origin + time).civil().strftime("%-d %b ").to_string(),
            clock.zone.time_of_day(origin + time),
        )
    });
    format!("{}{} – {}{}", first.0, first.1, if first.0 == last.0 { "" } else { &last.0 }, last.1)
}

impl Page<'_> {
    pub(super) fn timeline(&self) -> String {
        let Some((timing, rows)) =
            self.analysis.timing.fixed().and_then(|timing| Some((timing, self.rows(timing)?)))
        else {
            return "<p class=\"quiet\">There is no timeline: the workflow cannot be placed on the clock at all.</p>\n".to_owned();
        };
        let (keys, remark): (&[_], _) = match self.analysis.timing.controllable() {
            Some(true) if self.analysis.staffing.plan().is_some() => (
                &[("start", "safe start"), ("running", "may still be running")],
                "Times are those of the staffing plan.",
            ),
            Some(true) => (
                &[("start", "safe start"), ("running", "may still be running")],
                "There is no plan, so times leave the policies out.",
            ),
            _ => (
                &[("start", "worst case"), ("overrun", "too late")],
                "Each task up to the conflict starts as early as it can and takes its longest.",
            ),
        };
        let legend: String = [("shift", "role enabled")]
            .iter()
            .chain(keys)
            .map(|(class, text)| format!("<i class=\"{class}\"></i>{text}"))
            .collect();
        let size = rows.len().div_ceil(rows.len().div_ceil(TASKS_IN_A_CHART).max(1)).max(1);
        format!(
            "<p class=\"legend quiet\">{legend}. {remark}</p>\n{}",
            rows.chunks(size).map(|rows| self.chart(timing, rows)).collect::<String>()
        )
    }

    fn rows(&self, timing: &FixedTiming) -> Option<Vec<Row>> {
        let (people, workflow) = (&self.analysis.program.people, self.workflow);
        if let Some(explanation) = timing.explanation() {
            let slots = explanation.slots.as_ref()?;
            let times = timing.skeleton.worst_case(workflow, slots)?;
            let last = workflow
                .numbered()
                .filter(|&(id, _)| self.task_in_conflict(id))
                .last()
                .map_or(workflow.tasks.len(), |(id, _)| id.index() + 1);
            let row = |((id, task), &slot): ((TaskId, &crate::program::Task), &Slot)| {
                let start = times[task.start as usize];
                Row {
                    task: id,
                    slot,
                    person: String::new(),
                    start: (start, Some(start)),
                    end: Some(times[task.end() as usize]),
                }
            };
            return Some(workflow.numbered().zip(slots).take(last).map(row).collect());
        }
        let plan = self.analysis.staffing.plan();
        let (schedule, windows) = match plan {
            Some((plan, windows)) => (&plan.schedule, windows),
            None => timing.schedule()?,
        };
        let rows = workflow.numbered().zip(&schedule.slots).map(|((id, task), &slot)| {
            let user = plan.and_then(|(plan, _)| plan.users[id.index()]);
            let person = user
                .map_or(if task.automatic { "system" } else { "" }, |user| people.user_name(user))
                .to_owned();
            let start = windows[task.start as usize];
            Row {
                task: id,
                slot,
                person,
                start: (start.earliest, start.latest),
                end: windows[task.end() as usize].latest,
            }
        });
        Some(rows.collect())
    }

    fn chart(&self, timing: &FixedTiming, rows: &[Row]) -> String {
        let (program, controllable) = (&self.analysis.program, timing.explanation().is_none());
        let from = rows.iter().map(|row| row.start.0).min().unwrap_or(0);
        let needed = rows
            .iter()
            .map(|row| row.start.0 + self.workflow.task(row.task).high())
            .max()
            .unwrap_or(0);
        // Slack far beyond the work itself would squeeze everything else.
        let latest = rows.iter().map(|row| row.end.unwrap_or(i64::MAX)).max().unwrap_or(0);
        let axis = Axis::new(&program.clock, from, latest.clamp(needed, needed + (needed - from)));

        let roles: BTreeSet<RoleId> = rows
            .iter()
            .flat_map(|row| &program.people.team(self.workflow.task(row.task).team).roles)
            .copied()
            .collect();
        let role_row = |&role: &RoleId| {
            let shifts = &timing.shifts.by_role[role.index()];
            let near = shifts[shifts.partition_point(|shift| shift.to < axis.from)..]
                .iter()
                .take_while(|shift| shift.from <= axis.to);
            let track = axis
                .track(near.map(|&shift| ("shift", shift.from, Slot { role: None, shift }.to())));
            format!(
                "<tr class=\"quiet\"><th colspan=\"3\">{} (role)</th>{track}</tr>\n",
                escape(&program.people.role(role).name)
            )
        };
        let task_row = |row: &Row| {
            let shift = row.slot.role.map(|_| ("shift", row.slot.from(), row.slot.to()));
            let deadline = self.deadline(row).filter(|&deadline| Some(deadline) < row.end);
            let bars = match controllable {
                true => [
                    shift,
                    Some(("running", row.start.0, row.end)),
                    Some(("start", row.start.0, row.start.1)),
                ],
                false => [
                    shift,
                    Some(("start", row.start.0, row.end)),
                    deadline.map(|deadline| ("overrun", deadline, row.end)),
                ],
            };
            let (name, person) = (escape(&self.workflow.task(row.task).name), escape(&row.person));
            let (class, times) = (
                if self.task_in_conflict(row.task) { "conflict" } else { "" },
                program.clock.range(row.start.0, if controllable { row.start.1 } else { row.end }),
            );
            let short = brief(
                &program.clock,
                row.start.0,
                if controllable { row.start.1 } else { row.end },
            );
            let track = axis.track(bars.into_iter().flatten());
            format!(
                "<tr class=\"{class}\"><th title=\"{name}\">{name}</th><td title=\"{person}\">{person}</td><td title=\"{times}\">{short}</td>{track}</tr>\n"
            )
        };
        format!(
            "<table class=\"timeline\">\n<thead><tr><th class=\"name\">task</th><th class=\"person\">person</th><th class=\"safe\">{}</th><th class=\"track\">{}</th></tr></thead>\n<tbody>\n{}{}</tbody>\n</table>\n",
            if controllable { "safe start" } else { "worst case" },
            axis.header(),
            roles.iter().take(MOST_ROLES).map(role_row).collect::<String>(),
            rows.iter().map(task_row).collect::<String>(),
        )
    }

    /// The limit in the conflict that the row's task overruns.
    fn deadline(&self, row: &Row) -> Option<i64> {
        let end = self.workflow.task(row.task).end();
        let clock = self.analysis.timing.fixed()?.skeleton.clock.iter();
        let ceilings = clock
            .filter(|(edge, reason)| edge.to == end && self.conflict.contains(reason))
            .map(|(edge, _)| edge.weight);
        ceilings
            .chain(row.slot.to().filter(|_| self.conflict.contains(&Reason::Closes(row.task))))
            .min()
    }
}
