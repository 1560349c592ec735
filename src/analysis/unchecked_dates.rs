//! The warning for holidays and leave that lie in the window, but after every case that is checked.

use crate::adaptive::GameVerdict;
use crate::calendar::{DAY, Days, Interval, Pattern, Reb, RoleEvent, When, Zone};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{Program, Workflow};
use crate::source::Span;
use crate::source::text::quote;

const MOST_LABELS: usize = 3;

pub fn warning(
    program: &Program,
    workflow: &Workflow,
    verdict: &GameVerdict,
) -> Option<Diagnostic> {
    let (event, end) = (workflow.event(workflow.arrival()?), verdict.worst_end()?);
    let (window, reb, clock) = (program.window?.period, &program.reb, &program.clock);
    let unreached = Interval { from: window.from + end.at, to: window.to };
    if !event.is_any_time() || unreached.from >= unreached.to {
        return None;
    }
    let mut changes: Vec<(i64, Span)> = Vec::new();
    for line in &reb.events {
        let zone = line.zone.as_ref().unwrap_or(&clock.zone);
        let dates = dated_starts(reb, line, zone, (window, unreached));
        changes.extend(first_within(dates, unreached).map(|instant| (instant, line.span)));
    }
    for membership in &reb.memberships {
        let first = first_within(membership.until, unreached);
        changes.extend(first.map(|instant| (instant, membership.span)));
    }
    changes.sort_unstable();
    let &(first, _) = changes.first()?;

    let phrase = |instant: i64| clock.phrase(instant - window.from);
    let message =
        format!("the hours change at {}, which no case that is checked reaches", phrase(first));
    let label = format!("checked only up to {}", clock.phrase(event.high()));
    let mut warning = Diagnostic::new(Code::UncheckedDates, message, event.range.span, label);
    for &(instant, span) in changes.iter().take(MOST_LABELS) {
        warning = warning.label(span, format!("not checked from {}", phrase(instant)));
    }
    let days = (window.to - window.from - end.after_arrival.unwrap_or(0)) / DAY;
    let shorter = format!("end the window on {}", clock.zone.wall(unreached.from).civil().date());
    if days * DAY <= event.high() {
        return Some(warning.help(format!("lengthen the window and this range, or {shorter}")));
    }
    let longer = format!("let {} come up to {days}d into the window", quote(&event.name));
    warning = warning.help(format!("{longer}, or if those dates do not matter, {shorter}"));
    Some(warning.fix(longer, event.range.high_span, format!("{days}d")))
}

/// The first of the instants that is at least on the day after the period begins.
fn first_within(instants: impl IntoIterator<Item = i64>, period: Interval) -> Option<i64> {
    instants
        .into_iter()
        .filter(|&instant| period.from + DAY <= instant && instant < period.to)
        .min()
}

/// When the line begins to take hours away on dates of its own. Added hours can do no harm.
fn dated_starts(
    reb: &Reb,
    line: &RoleEvent,
    zone: &Zone,
    (window, unreached): (Interval, Interval),
) -> Vec<i64> {
    if line.enable {
        return line.until.into_iter().collect();
    }
    let mut starts: Vec<i64> = line.from.into_iter().collect();
    let When::During(parts) = &line.when else { return starts };
    for &part in parts {
        let is_one_off = match &reb.parts[part].pattern {
            Pattern::Daily { days, .. } => days.iter().any(|days| matches!(days, Days::Dates(..))),
            Pattern::Periodic { .. } => false,
            Pattern::Events(_) => true,
        };
        let occurrences = reb.occurrences(&[part], zone, window).unwrap_or_default();
        // What recurs has been checked if it has come once.
        if is_one_off || occurrences.iter().all(|shift| shift.from >= unreached.from) {
            let applies = |&from: &i64| line.until.is_none_or(|until| from < until);
            starts.extend(occurrences.iter().map(|shift| shift.from).filter(applies));
        }
    }
    starts
}
