//! Role shifts and each task's safe window on a common axis. A long workflow gets several charts,
//! each at the scale of its own tasks.

use super::axis::Axis;
use super::page::Page;
use crate::analysis::FixedTiming;
use crate::calendar::Clock;
use crate::configuration::{Reason, Slot};
use crate::program::{RoleId, TaskId};
use crate::source::text::escape_markup as escape;
use std::collections::BTreeSet;

const TASKS_IN_A_CHART: usize = 25;
const MOST_ROLES: usize = 12;

struct Row {
    task: TaskId,
    slot: Slot,
    person: String,
    start: (i64, Option<i64>),
    /// The latest end, if there is one.
    end: Option<i64>,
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
            let budget = crate::budget::Budget::unlimited();
            let times = timing.skeleton.worst_times(workflow, slots, &budget).ok()??;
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
            let (from, to) = (row.start.0, if controllable { row.start.1 } else { row.end });
            let bars = if controllable {
                [shift, Some(("running", from, row.end)), Some(("start", from, to))]
            } else {
                [
                    shift,
                    Some(("start", from, to)),
                    deadline.map(|deadline| ("overrun", deadline, to)),
                ]
            };
            let (name, person) = (escape(&self.workflow.task(row.task).name), escape(&row.person));
            let class = if self.task_in_conflict(row.task) { "conflict" } else { "" };
            let (times, short) = (program.clock.range(from, to), brief(&program.clock, from, to));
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
        let closes =
            if self.conflict.contains(&Reason::Closes(row.task)) { row.slot.to() } else { None };
        ceilings.chain(closes).min()
    }
}
