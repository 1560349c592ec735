//! The warning for a limit or a pausing task in days that counts only some hours of each.

use super::builder::Builder;
use super::people::People;
use super::workflow::Workflow;
use crate::calendar::duration::in_hours;
use crate::calendar::{DAY, Interval, Reb};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::ids::RoleId;
use crate::limits;
use crate::source::text::quote;
use crate::syntax::ast::Range;
use std::collections::BTreeMap;

/// How much of the window is looked at for the length of a day.
const SAMPLE: i64 = 28 * DAY;

/// A range that counts only the hours of these parts of calendars, or else of this role.
struct Counted<'a> {
    range: Range,
    parts: &'a [usize],
    role: Option<RoleId>,
}

impl Builder<'_> {
    pub(super) fn warn_of_days_in_working_time(
        &mut self,
        (workflow, people): (&Workflow, &People),
        reb: &Reb,
        window: Interval,
    ) {
        let mut ranges = Vec::new();
        for limit in &workflow.limits {
            if let Some(of) = &limit.of {
                ranges.push(Counted { range: limit.range, parts: &of.parts, role: of.role });
            }
        }
        for task in workflow.tasks.iter().filter(|task| task.pausing) {
            if let Some(&role) = people.team(task.team).roles.first() {
                ranges.push(Counted { range: task.range, parts: &[], role: Some(role) });
            }
        }
        ranges.retain(|counted| self.sources.text(counted.range.span).contains('d'));
        for counted in ranges.iter().take(limits::DIAGNOSTICS) {
            let range = counted.range;
            let mut bounds = vec![(range.low, range.low_span), (range.high, range.high_span)];
            bounds.dedup();
            bounds.retain(|&(_, span)| self.sources.text(span).contains('d'));
            let Some(&(Some(seconds), span)) = bounds.last() else { continue };
            let Some(day) = self.working_day(counted, reb, window) else { continue };
            let meant = |seconds: i64| in_hours(seconds / DAY * day + seconds % DAY);
            let mut edits = Vec::new();
            for (seconds, span) in bounds {
                edits.extend(seconds.map(|seconds| Edit { span, text: meant(seconds) }));
            }
            let message = format!(
                "{} is {} of working time, and a working day has {}",
                quote(self.sources.text(span)),
                in_hours(seconds),
                in_hours(day)
            );
            let fix = format!("write `{}` for working days", meant(seconds));
            let help = format!("{fix}, or `{}` if that is meant", in_hours(seconds));
            let label = "a `d` is always 24 hours";
            let mut warning = Diagnostic::new(Code::WorkingDays, message, span, label).help(help);
            warning.fixes.push(Fix { message: fix, edits });
            self.report(warning);
        }
    }

    /// The time that most days of those hours have, unless that is all day.
    fn working_day(&self, of: &Counted, reb: &Reb, window: Interval) -> Option<i64> {
        let zone = &self.clock.zone;
        let period = Interval { to: window.to.min(window.from + SAMPLE), ..window };
        let shifts = match of.role {
            Some(role) => reb.shifts(zone, period).ok()?.0.swap_remove(role.index()),
            None => reb.occurrences(of.parts, zone, period).ok()?,
        };
        let (mut days, mut lengths) = (BTreeMap::new(), BTreeMap::new());
        for shift in shifts.iter().filter(|shift| period.from < shift.from && shift.to < period.to)
        {
            *days.entry(zone.wall(shift.from).day()).or_insert(0) += shift.to - shift.from;
        }
        for length in days.into_values() {
            *lengths.entry(length).or_insert(0) += 1;
        }
        let (usual, _) = lengths.into_iter().max_by_key(|&(_, count)| count)?;
        // A day on which the clocks go forward has 23 hours.
        (usual < DAY - 3600).then_some(usual)
    }
}
