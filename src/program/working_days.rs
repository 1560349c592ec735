//! The warning for a limit in days that counts only some hours of each.

use super::builder::Builder;
use super::workflow::{Limit, Workflow};
use crate::calendar::duration::in_hours;
use crate::calendar::{DAY, Interval, Reb};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::limits;
use crate::source::text::quote;
use std::collections::BTreeMap;

/// How much of the window is looked at for the length of a day.
const SAMPLE: i64 = 28 * DAY;

impl Builder<'_> {
    pub(super) fn warn_of_days_in_working_time(
        &mut self,
        workflow: &Workflow,
        reb: &Reb,
        window: Interval,
    ) {
        let counted = workflow.limits.iter().filter(|limit| limit.of.is_some());
        for limit in counted.take(limits::DIAGNOSTICS) {
            let range = limit.range;
            let mut bounds = vec![(range.low, range.low_span), (range.high, range.high_span)];
            bounds.dedup();
            bounds.retain(|&(_, span)| self.sources.text(span).contains('d'));
            let Some(&(Some(seconds), span)) = bounds.last() else { continue };
            let Some(day) = self.working_day(limit, reb, window) else { continue };
            let meant = |seconds: i64| in_hours(seconds / DAY * day + seconds % DAY);
            let mut edits = Vec::new();
            for (seconds, span) in bounds {
                edits.extend(seconds.map(|seconds| Edit { span, text: meant(seconds) }));
            }
            let message = format!(
                "{} is {} of this schedule, which has {} in a day",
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

    /// The time that most days of the limit's schedule have, unless that is all day.
    fn working_day(&self, limit: &Limit, reb: &Reb, window: Interval) -> Option<i64> {
        let (zone, of) = (&self.clock.zone, limit.of.as_ref()?);
        let period = Interval { to: window.to.min(window.from + SAMPLE), ..window };
        let shifts = match of.role {
            Some(role) => reb.shifts(zone, period).ok()?.0.swap_remove(role.index()),
            None => reb.occurrences(&of.parts, zone, period).ok()?,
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
