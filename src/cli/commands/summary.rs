//! What `polc check` tells a person about a file.

use super::checked::Checked;
use crate::adaptive::GameVerdict;
use crate::analysis::Analysis;
use crate::analysis::Windows;
use crate::analysis::margins::Least;
use crate::calendar::duration::show;
use crate::calendar::{Clock, Interval};
use crate::cli::status::Status;
use crate::cli::terminal::Terminal;
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{BlockId, Item, LimitKind, Program, Task};
use crate::source::text::{count, list, quote};
use std::io;

pub fn headline(checked: &Checked, status: Status, terminal: &mut Terminal) -> io::Result<()> {
    let word = match status {
        Status::Holds => "ok",
        Status::Undecided => "undecided",
        _ => "failed",
    };
    terminal.verdict(status == Status::Holds, word, &sentence(checked, status))
}

/// The file and its verdicts.
pub fn sentence(checked: &Checked, status: Status) -> String {
    let (sources, diagnostics, subject, mut counts) = match checked {
        Checked::Program(analysis) => {
            let (program, verdicts) = (&analysis.program, analysis.verdicts());
            let (subject, counts) = match &program.workflow {
                Some(workflow) if !verdicts.is_empty() => {
                    let rules =
                        analysis.rules.safe.map(|_| count(analysis.rules.all.len(), "rule"));
                    (
                        format!("{} is {verdicts}", quote(&workflow.name)),
                        [count(workflow.tasks.len(), "task")].into_iter().chain(rules).collect(),
                    )
                }
                None if !analysis.has_errors() => {
                    ("a library, with no workflow to check".to_owned(), Vec::new())
                }
                _ => ("no verdict".to_owned(), Vec::new()),
            };
            (&program.sources, &analysis.diagnostics, subject, counts)
        }
        Checked::Network(analysis) => {
            let subject = match analysis.controllable {
                Some(true) => "the network is controllable",
                Some(false) => "the network is not controllable",
                None => "no verdict",
            };
            let sizes = analysis.located.iter().map(|located| &located.named.network);
            let counts = sizes.flat_map(|network| {
                [
                    count(network.points, "point"),
                    count(network.edges.len(), "edge"),
                    count(network.links.len(), "contingent link"),
                ]
            });
            (&analysis.sources, &analysis.diagnostics, subject.to_owned(), counts.collect())
        }
    };
    let errors = diagnostics.iter().filter(|diagnostic| Diagnostic::is_error(diagnostic)).count();
    for (number, noun) in [(errors, "error"), (diagnostics.len() - errors, "warning")] {
        if number > 0 {
            counts.push(count(number, noun));
        }
    }
    let counts =
        if counts.is_empty() { String::new() } else { format!(" ({})", counts.join(", ")) };
    format!(
        "{}: {subject}{counts}{}",
        sources.get(0).name(),
        if status == Status::Undecided { "; the time ran out before the rest" } else { "" }
    )
}

/// Each task's interval in the earliest configuration, and when it can safely start.
pub fn schedule(analysis: &Analysis, terminal: &mut Terminal) -> io::Result<()> {
    let (Some(workflow), Some(timing)) = (&analysis.program.workflow, analysis.timing.fixed())
    else {
        return Ok(());
    };
    let Some((schedule, windows)) = timing.schedule() else { return Ok(()) };
    let (people, clock) = (&analysis.program.people, &analysis.program.clock);
    let row = |(task, slot): (&Task, &crate::configuration::Slot)| {
        let (roles, window) = (
            timing.shifts.enabled_throughout(people, &people.team(task.team).roles, slot),
            windows[task.start as usize],
        );
        let roles = if task.automatic {
            "system".to_owned()
        } else {
            people.role_names(&roles).collect::<Vec<_>>().join(", ")
        };
        [task.name.clone(), roles, shift(clock, slot), clock.range(window.earliest, window.latest)]
    };
    terminal.table(
        ["task", "by", "enabled", "safe start"],
        workflow.tasks.iter().zip(&schedule.slots).map(row),
    )?;
    match analysis.staffing.plan() {
        Some((_, planned)) if planned != windows => terminal
            .line("  these times leave the policies out; `polc staff` gives times that keep them"),
        _ => Ok(()),
    }
}

/// When the workflow ends at worst, and whose choice its start was.
pub fn outlook(analysis: &Analysis, terminal: &mut Terminal) -> io::Result<()> {
    let (Some(workflow), clock) = (&analysis.program.workflow, &analysis.program.clock) else {
        return Ok(());
    };
    let arrival = workflow.arrival().map(|event| quote(&workflow.event(event).name));
    if let Some(end) = analysis.timing.game().and_then(GameVerdict::worst_end) {
        let aside = if analysis.rules.all.is_empty() { "" } else { " (policies aside)" };
        let by = format!("by {}{aside}", clock.stamp(end.at));
        match arrival.as_ref().zip(end.after_arrival) {
            Some((event, after)) => terminal
                .line(&format!("  at worst it ends {} after {event}, and {by}", show(after)))?,
            None => terminal.line(&format!("  at worst it ends {by}"))?,
        }
    }
    let starts_on_time = match workflow.block(BlockId::WORKFLOW).items.first() {
        Some(&Item::Wait(wait)) => {
            workflow.limit(wait).range.low == workflow.limit(wait).range.high
        }
        _ => false,
    };
    if arrival.is_none() && !starts_on_time && analysis.timing.controllable() == Some(true) {
        terminal.line(
            "  polc chose when it starts; to check any arrival, begin with `await Arrival [0, 7d]`",
        )?;
    }
    Ok(())
}

pub fn margins(analysis: &Analysis, terminal: &mut Terminal) -> io::Result<()> {
    let (Some(workflow), Some(margins)) = (&analysis.program.workflow, &analysis.margins) else {
        return Ok(());
    };
    if margins.is_empty() {
        return terminal.line("  there is no `require` to give a margin for");
    }
    let mut rows = Vec::new();
    for margin in margins {
        let limit = workflow.limit(margin.limit);
        let LimitKind::Require { from, to } = limit.kind else { continue };
        let show = |seconds: i64| limit.show(seconds);
        let (least, spare) = match (margin.least, limit.range.high) {
            (Least::Seconds(least), Some(high)) if least > high => {
                (show(least), format!("{} short", show(least - high)))
            }
            (Least::Seconds(least), Some(high)) => {
                (show(least), format!("{} to spare", show(high - least)))
            }
            (Least::Seconds(least), None) => (show(least), String::new()),
            (Least::NoneHolds, _) => ("none".to_owned(), "it fails for another reason".to_owned()),
            (Least::AnyHolds, _) => ("any".to_owned(), String::new()),
            (Least::Undecided, _) => ("undecided".to_owned(), String::new()),
        };
        let mut points = format!("{} to {}", workflow.point_name(from), workflow.point_name(to));
        if limit.of.is_some() {
            points += ", in working time";
        }
        let written = analysis.program.sources.text(limit.range.high_span);
        let high =
            limit.range.high.map_or("inf".to_owned(), |high| limit.show_bound(high, written));
        rows.push([points, high, least, spare]);
    }
    terminal.table(["require", "limit", "least that holds", "margin"], rows.into_iter())?;
    if analysis.rules.all.is_empty() {
        return Ok(());
    }
    terminal.line("  the policies may need more time; check a tighter limit before you promise it")
}

pub fn shift(clock: &Clock, slot: &crate::configuration::Slot) -> String {
    if slot.to().is_none() { "always".to_owned() } else { clock.range(slot.from(), slot.to()) }
}

/// `Sat 2026-10-24 12:00`.
fn start_name(clock: &Clock, window: Interval) -> String {
    format!(
        "{} {}",
        clock.zone.wall(window.from).civil().strftime("%a"),
        clock.zone.literal(window.from)
    )
}

/// `Sat 2026-10-24 12:00 to 2026-10-25 12:00`.
fn window_name(clock: &Clock, window: Interval) -> String {
    let origin = clock.origin.unwrap_or(0);
    let weekday = clock.zone.wall(window.from).civil().strftime("%a");
    format!("{weekday} {}", clock.range(window.from - origin, Some(window.to - origin)))
}

/// The windows in which the workflow is not controllable, as one error; nothing if there are none.
pub fn failed_windows(program: &Program, windows: &Windows) -> Option<Diagnostic> {
    let workflow = program.workflow.as_ref()?;
    let failed = windows.iter().filter(|(_, verdict)| *verdict == Some(false));
    let names: Vec<String> =
        failed.map(|&(window, _)| window_name(&program.clock, window)).collect();
    if names.is_empty() {
        return None;
    }
    let message = format!(
        "{} is not controllable in {} of {}: {}",
        quote(&workflow.name),
        names.len(),
        count(windows.len(), "window"),
        list(&names, "and")
    );
    let error =
        Diagnostic::new(Code::NotControllable, message, workflow.name_span, "this workflow");
    Some(error.help("to see why not in one, check it alone with `--window`"))
}

pub fn windows(clock: &Clock, windows: &Windows, terminal: &mut Terminal) -> io::Result<()> {
    let rows = windows.chunk_by(|one, next| one.1 == next.1).map(|alike| {
        let ((first, verdict), (last, _)) = (alike[0], alike[alike.len() - 1]);
        let verdict = match verdict {
            Some(true) => "controllable",
            Some(false) => "not controllable",
            None => "undecided",
        };
        let mut starts = start_name(clock, first);
        if alike.len() > 1 {
            starts += &format!(" to {}", start_name(clock, last));
        }
        [starts, alike.len().to_string(), verdict.to_owned()]
    });
    terminal.table(["starting", "windows", "verdict"], rows)?;
    let controllable = windows.iter().filter(|(_, verdict)| *verdict == Some(true)).count();
    let hint = if controllable < windows.len() {
        "; to see why not in one, check it alone with `--window`"
    } else {
        ""
    };
    terminal.line(&format!(
        "controllable in {controllable} of {}{hint}",
        count(windows.len(), "window")
    ))
}
