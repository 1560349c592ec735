//! The timeline of a fixed workflow: its safe starts, or the worst case that its error tells of.

use super::chart::{Bar, Chart, Charts, Kind, Row, brief, in_parts};
use super::markup::{name, point};
use super::page::Page;
use crate::calendar::duration::show;
use crate::configuration::{Schedule, Slot, WorstCase};
use crate::stnu::Window;

pub fn safe_starts<'a>(page: &Page<'a>, earliest: (&Schedule, &[Window])) -> Charts<'a> {
    let (plan, people) = (page.analysis.staffing.plan(), &page.analysis.program.people);
    let (schedule, windows) = plan.map_or(earliest, |(plan, windows)| (&plan.schedule, windows));
    let mut rows = Vec::new();
    for ((id, task), slot) in page.workflow.numbered().zip(&schedule.slots) {
        let (start, end) = (windows[task.start as usize], windows[task.end() as usize]);
        let detail = match plan.and_then(|(plan, _)| plan.users[id.index()]) {
            Some(user) => name(people.user_name(user)),
            None if task.automatic => "system".to_owned(),
            None => String::new(),
        };
        let row = Row {
            detail,
            times: brief(page.clock(), start.earliest, start.latest),
            slot: slot.role.map(|_| slot.shift),
            bars: vec![
                Bar { kind: Kind::MayRun, from: start.earliest, to: end.latest },
                Bar { kind: Kind::SafeStart, from: start.earliest, to: start.latest },
            ],
            ..page.row(id)
        };
        rows.push((row, start.earliest + task.high()));
    }
    let mut charts = Vec::new();
    for part in in_parts(rows) {
        let (rows, early_ends): (Vec<Row>, Vec<i64>) = part.into_iter().unzip();
        charts.push(Chart::new(page.clock(), rows, early_ends.into_iter().max()));
    }
    let remark = match plan {
        Some(_) => "Times are those of the staffing plan.",
        None => "There is no plan, so times leave the policies out.",
    };
    page.charts(remark.to_owned(), ["task", "person", "safe start"], charts)
}

pub fn worst_case<'a>(page: &Page<'a>, worst: &WorstCase, slots: &[Slot]) -> Charts<'a> {
    let (workflow, clock) = (page.workflow, page.clock());
    let overrun = Bar::new(Kind::Overrun, worst.due, worst.comes);
    let late = format!("{} late", show(worst.comes - worst.due));
    let mut rows = Vec::new();
    for &(id, time) in &worst.tasks {
        let slot = slots[id.index()];
        let mut row = Row {
            times: brief(clock, time.from, Some(time.to)),
            slot: slot.role.map(|_| slot.shift),
            bars: vec![Bar::new(Kind::Runs, time.from, time.to)],
            ..page.row(id)
        };
        if workflow.task_at(worst.point) == Some(id) {
            (row.detail, row.is_blamed) = (late.clone(), true);
            row.bars.push(overrun);
        }
        rows.push(row);
    }
    if workflow.task_at(worst.point).is_none() {
        rows.push(Row {
            name: point(workflow, worst.point),
            detail: late,
            times: brief(clock, worst.comes, Some(worst.comes)),
            is_blamed: true,
            bars: vec![overrun, Bar::new(Kind::Moment, worst.comes, worst.comes)],
            ..Row::default()
        });
    }
    let mut charts = Vec::new();
    let explanation = page.analysis.timing.fixed().and_then(|fixed| fixed.explanation());
    let absences = explanation.map_or(&[][..], |explanation| &explanation.absences);
    for rows in in_parts(rows) {
        // An absence that made a task wait is over by the time of its bar.
        let of_these = absences
            .iter()
            .filter(|absence| rows.iter().any(|row| row.roles.contains(&absence.role)));
        let since = of_these.map(|absence| absence.at).min();
        charts.push(Chart {
            deadline: Some(worst.due),
            ..Chart::reaching_back(clock, rows, None, since)
        });
    }
    let remark = "The case that the error tells of: each task starts as early as the conflict lets it, and takes its longest.";
    page.charts(remark.to_owned(), ["task", "", "worst case"], charts)
}
