//! The losing run of an adaptive workflow, step by step against the roles' shifts.

use super::chart::{Bar, Chart, Charts, Kind, Row, brief, in_parts};
use super::markup::name;
use super::page::Page;
use crate::adaptive::{Cause, Finale, Missed, Story};
use crate::calendar::duration::show;
use crate::calendar::{FAR, Interval};
use crate::configuration::Setting;
use crate::program::{BlockKind, Happening, LimitKind, PointId, PointKind};
use crate::source::text::count;
use crate::syntax::ast::Side;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Of a longer run, the middle is left out.
const MOST_ROWS: usize = 600;

/// How the run passes the limit that it is lost by.
struct Miss {
    what: String,
    /// When the limit begins to count, when it falls due, and when the point comes that it binds.
    since: i64,
    due: i64,
    comes: i64,
}

/// Without a cause in the timing, the run is lost to a policy.
pub fn losing_run<'a>(page: &Page<'a>, cause: Option<&Cause>, story: &Story) -> Charts<'a> {
    let clock = page.clock();
    let mut remark = "One run that is lost, however well it is steered.".to_owned();
    if cause.is_none() {
        remark += " Its last step breaks a policy.";
    }
    let mut rows = rows(page, story);
    if rows.len() > MOST_ROWS {
        let left_out = rows.drain(MOST_ROWS / 4..rows.len() - 3 * MOST_ROWS / 4).len();
        remark += &format!(
            " After the first {}, it leaves out {}.",
            MOST_ROWS / 4,
            count(left_out, "step")
        );
    }
    let miss = cause.and_then(|cause| miss(page, cause, story));
    let mut parts = in_parts(rows);
    if let Some(miss) = &miss {
        // The limit spans the whole run, so it would set the scale of any one part.
        match &mut parts[..] {
            [only] => only.push(miss.row(page)),
            _ => parts.insert(0, vec![miss.row(page)]),
        }
    }
    let mut charts = Vec::new();
    let last_part = parts.len().saturating_sub(1);
    for (index, rows) in parts.into_iter().enumerate() {
        let busy_until = if index == last_part { stuck_until(page, story) } else { None };
        let deadline = miss.as_ref().map(|miss| miss.due);
        charts.push(Chart { deadline, ..Chart::new(clock, rows, busy_until) });
    }
    let last = charts.iter().map(|chart| chart.axis.to).max().unwrap_or(0);
    let mut charts = page.charts(remark, ["step", "", "when"], charts);

    // A run that ends after the window closes has worked in the shifts that come after it.
    let setting = Setting::new(&page.analysis.program, page.workflow);
    if let Some((Cause { missed: Missed::Window { .. }, .. }, window)) = cause.zip(setting.window) {
        let window = Interval { to: window.to.max(window.from + last), ..window };
        if let Ok(shifts) = (Setting { window: Some(window), ..setting }).shifts() {
            charts.shifts = Some(Cow::Owned(shifts));
        }
    }
    charts
}

/// When the task at which a run is stuck would have ended. It waits far beyond that.
fn stuck_until(page: &Page, story: &Story) -> Option<i64> {
    let Finale::Stuck { point, ready } = story.finale else { return None };
    Some(ready + page.workflow.task(page.workflow.task_at(point)?).high())
}

/// A row for each task, event, decision and round, in the order in which they begin.
fn rows(page: &Page, story: &Story) -> Vec<Row> {
    let (workflow, clock) = (page.workflow, page.clock());
    let mut rows: Vec<Row> = Vec::new();
    // For the start of each task and event that has not ended, its row and its second.
    let mut running: FxHashMap<PointId, (usize, i64)> = FxHashMap::default();
    let moment = |name: String, detail: String, second: i64| Row {
        name,
        detail,
        times: brief(clock, second, Some(second)),
        bars: vec![Bar::new(Kind::Moment, second, second)],
        ..Row::default()
    };
    for beat in &story.beats {
        let second = beat.second;
        let point = match beat.happening {
            Happening::Point(point) => point,
            Happening::Round { repeat, round } => {
                let repeat = workflow.block(repeat);
                let row = moment(name(&repeat.name), format!("round {round}"), second);
                rows.push(Row { is_blamed: page.blame.falls_on(repeat.heading), ..row });
                continue;
            }
            Happening::Outcome { choice, outcome } => {
                let choice = workflow.block(choice);
                let detail = match (choice.kind, choice.children().nth(outcome)) {
                    (BlockKind::Choice, Some(case)) => name(&workflow.block(case).name),
                    _ if outcome == 0 => "taken".to_owned(),
                    _ => "left out".to_owned(),
                };
                rows.push(moment(name(&choice.name), detail, second));
                continue;
            }
        };
        match workflow.point(point).kind {
            PointKind::Task(_, Side::Start) | PointKind::Await(_, Side::Start) => {
                let mut row = row_of(page, point);
                if beat.ready < second {
                    row.bars.push(Bar::new(Kind::Waits, beat.ready, second));
                }
                running.insert(point, (rows.len(), second));
                rows.push(row);
            }
            PointKind::Task(..) | PointKind::Await(..) => {
                let Some((index, start)) = running.remove(&(point - 1)) else { continue };
                let row = &mut rows[index];
                if workflow.arrival().is_some_and(|event| workflow.event(event).end() == point) {
                    let comes = moment(row.name.clone(), "comes".to_owned(), second);
                    *row = Row { is_blamed: row.is_blamed, ..comes };
                    continue;
                }
                let worked = add_work(row, page, story, point, (start, second));
                row.detail = match workflow.task_at(point) {
                    Some(task) => workflow.task(task).show(worked),
                    None => show(worked),
                };
                row.times = brief(clock, start, Some(second));
            }
            PointKind::Block(_, side) if point == story.last_point() => {
                rows.push(moment(
                    name(workflow.owner_name(point)),
                    format!("{}s", side.word()),
                    second,
                ));
            }
            PointKind::Origin | PointKind::Block(..) => {}
        }
    }
    for (&point, &(index, start)) in &running {
        let row = &mut rows[index];
        (row.detail, row.times) = ("starts".to_owned(), brief(clock, start, Some(start)));
        add_work(row, page, story, point, (start, story.last_second().max(start)));
    }
    if let Finale::Stuck { point, ready } = story.finale {
        let is_start = matches!(workflow.point(point).kind, PointKind::Task(_, Side::Start));
        rows.push(Row {
            detail: if is_start { "cannot start" } else { "cannot come" }.to_owned(),
            times: format!("from {}", brief(clock, ready, Some(ready))),
            is_blamed: true,
            bars: vec![Bar {
                kind: Kind::Waits,
                from: ready,
                to: page.horizon().filter(|&end| end > ready),
            }],
            ..row_of(page, point)
        });
    }
    rows
}

/// Adds the bars of a task or an event between two seconds, and gives the time without its pauses.
fn add_work(
    row: &mut Row,
    page: &Page,
    story: &Story,
    point: PointId,
    (from, to): (i64, i64),
) -> i64 {
    let (kind, mut resumed, mut paused) = (kind_of(page, point), from, 0);
    let pauses = page.workflow.task_at(point).map(|task| story.pauses_of(task, from, to));
    for pause in pauses.unwrap_or_default() {
        row.bars.push(Bar::new(kind, resumed, pause.before.to));
        row.bars.push(Bar::new(Kind::Pauses, pause.before.to, pause.after.from));
        (resumed, paused) = (pause.after.from, paused + pause.length());
    }
    row.bars.push(Bar::new(kind, resumed, to));
    to - from - paused
}

/// The row of a point's task, event or block, as yet without times.
fn row_of(page: &Page, point: PointId) -> Row {
    let is_blamed = match page.workflow.point(point).kind {
        PointKind::Task(task, _) => return page.row(task),
        PointKind::Await(event, _) => page.blame.falls_on(page.workflow.event(event).span),
        PointKind::Origin | PointKind::Block(..) => false,
    };
    Row { name: name(page.workflow.owner_name(point)), is_blamed, ..Row::default() }
}

fn kind_of(page: &Page, point: PointId) -> Kind {
    if page.workflow.task_at(point).is_some() { Kind::Runs } else { Kind::Outside }
}

/// Nothing if the run is lost by getting stuck.
fn miss(page: &Page, cause: &Cause, story: &Story) -> Option<Miss> {
    let Finale::Broke { waited } = story.finale else { return None };
    let comes = story.last_second();
    let Missed::Limit { demand, by } = cause.missed else {
        let due = page.horizon().filter(|&horizon| horizon < comes)?;
        return Some(Miss { what: "window".to_owned(), since: due, due, comes });
    };
    let limit = page.workflow.limit(demand.limit);
    let bound = if demand.upper { limit.range.high? } else { limit.range.low? };
    let LimitKind::Require { from, to } = limit.kind else {
        let what = limit.kind.word().to_owned();
        // Waits in a row add up, so the bound of one says less than the amount that is missed.
        let since = comes - waited;
        return Some(Miss { what, since, due: (since + bound).max(comes - by), comes });
    };
    let number = 1 + page.workflow.requires().position(|(other, ..)| other == demand.limit)?;
    let what = format!("<a href=\"#limit{number}\">limit L{number}</a>");
    let [from, to] = [from, to].map(|point| story.latest(point));
    let second = |beat: Option<usize>| beat.map_or(0, |index| story.beats[index].second);
    let (since, comes, bound) = if from <= to {
        (second(from), second(to), bound)
    } else {
        (second(to), second(from), -bound)
    };
    let allowed = cause.after(since, bound);
    // Working time stands still between openings, and may never come to the bound.
    let due = if comes < allowed.from { allowed.from } else { allowed.to };
    Some(Miss { what, since, due: Some(due).filter(|due| due.abs() < FAR)?, comes })
}

impl Miss {
    fn row(&self, page: &Page) -> Row {
        let Self { since, due, comes, .. } = *self;
        let mut bars = Vec::new();
        let detail = if due <= comes {
            bars.extend((since < due).then_some(Bar::new(Kind::Allowed, since, due)));
            bars.push(Bar::new(Kind::Overrun, due.max(0), comes));
            format!("{} late", show(comes - due))
        } else {
            bars.push(Bar::new(Kind::Early, comes, due));
            format!("{} early", show(due - comes))
        };
        let word = if due <= comes { "due" } else { "not before" };
        let times = format!("{word} {}", brief(page.clock(), due, Some(due)));
        Row { name: self.what.clone(), detail, times, is_blamed: true, bars, ..Row::default() }
    }
}
