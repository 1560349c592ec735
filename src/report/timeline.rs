//! Which timeline a verdict gets.

use super::chart::{Bar, Chart, Charts, Kind, Row, brief};
use super::markup::name;
use super::page::Page;
use super::{blame, losing_run, schedule};
use crate::adaptive::{GameOutcome, GameVerdict};
use crate::calendar::duration::show;
use crate::configuration::Explanation;
use std::collections::BTreeSet;

pub fn timeline<'a>(page: &Page<'a>) -> Charts<'a> {
    let timing = &page.analysis.timing;
    if let Some(verdict) = timing.game() {
        if let Some(cause) = blame::cause(page.analysis)
            && let Some(story) = &cause.story
        {
            return losing_run::losing_run(page, Some(cause), story);
        }
        if let Some(story) = page.analysis.staffing.losing_run() {
            return losing_run::losing_run(page, None, story);
        }
        return overview(page, verdict);
    }
    let Some(fixed) = timing.fixed() else { return page.no_charts("the timing is not decided") };
    if let Some(earliest) = fixed.schedule() {
        return schedule::safe_starts(page, earliest);
    }
    match fixed.explanation() {
        Some(Explanation { worst_case: Some(worst), slots: Some(slots), .. }) => {
            schedule::worst_case(page, worst, slots)
        }
        _ => page.no_charts("the workflow cannot be placed on the clock at all"),
    }
}

/// An adaptive workflow has no one schedule. This shows the shifts, and how long a run may last.
fn overview<'a>(page: &Page<'a>, verdict: &GameVerdict) -> Charts<'a> {
    let (workflow, clock) = (page.workflow, page.clock());
    let row = |name: String, detail: &str, bar: Bar| Row {
        name,
        detail: detail.to_owned(),
        times: brief(clock, bar.from, bar.to),
        bars: vec![bar],
        ..Row::default()
    };
    let mut rows = Vec::new();
    let mut remark = match verdict.outcome {
        GameOutcome::Won(_) => {
            "Shifts are chosen as the run unfolds, so no task has a time in advance."
        }
        GameOutcome::Lost(_) => "No losing run was found in the time allowed.",
    }
    .to_owned();
    let arrival = workflow.arrival().map(|event| name(&workflow.event(event).name));
    let mut first = 0;
    if let Some((event, arrivals)) = arrival.as_ref().zip(verdict.arrivals.as_ref())
        && let Some((from, to)) = arrivals.possible.first().zip(arrivals.possible.last())
    {
        rows.push(row(event.clone(), "may come", Bar::new(Kind::Outside, from, to)));
        first = from;
    }
    if let Some(end) = verdict.worst_end() {
        remark += &format!(
            " Policies aside, every run can be made to end by <b>{}</b>",
            clock.phrase(end.at)
        );
        if let Some((event, after)) = arrival.zip(end.after_arrival) {
            remark += &format!(", or within <b>{}</b> of {event}", show(after));
        }
        remark += ".";
        let mut worst = row("worst end".to_owned(), "", Bar::new(Kind::Moment, end.at, end.at));
        worst.bars.insert(0, Bar::new(Kind::MayRun, first.min(end.at), end.at));
        rows.push(worst);
    }
    let busy_until = verdict.worst_end().map(|end| end.at);
    if let Some(horizon) = page.horizon() {
        rows.push(row("window".to_owned(), "", Bar::new(Kind::Allowed, 0, horizon)));
    }
    if rows.is_empty() {
        return page.charts(remark, [""; 3], Vec::new());
    }
    let roles: BTreeSet<_> =
        workflow.numbered().flat_map(|(task, _)| page.row(task).roles).collect();
    let mut chart = Chart::new(clock, rows, busy_until);
    chart.roles.extend(roles);
    page.charts(remark, ["", "", "when"], vec![chart])
}
