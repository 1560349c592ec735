//! The `not-controllable` error of an adaptive workflow.

use super::account::Account;
use super::arrivals;
use super::cause::{Cause, Missed};
use super::narrate::Narrator;
use super::solved::Arrivals;
use super::story::Finale;
use super::terms::Demand;
use crate::calendar::duration::show;
use crate::configuration::{label_absences, who_is_away};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{LimitKind, PointKind, Program, Workflow};
use crate::source::Span;
use crate::source::text::{list, quote};
use crate::syntax::ast::Side;
use std::collections::BTreeSet;

/// How many tasks, roles and repeats get a label.
const MOST_TASKS: usize = 4;
const MOST_ROLES: usize = 2;

pub struct Explainer<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    /// All that fail, for whatever cause.
    pub arrivals: Option<&'a Arrivals>,
    pub grain: i64,
}

impl Explainer<'_> {
    /// For a game whose cause was not found in the time or the steps allowed.
    pub fn bare(&self) -> Diagnostic {
        let message = format!(
            "{} may not finish in time{}",
            quote(&self.workflow.name),
            self.when(self.arrivals)
        );
        Diagnostic::new(
            Code::NotControllable,
            message,
            self.workflow.name_span,
            "no strategy keeps every limit",
        )
        .note("the search for the cause was cut short")
    }

    pub fn explain(&self, cause: &Cause, account: Option<&Account>) -> Diagnostic {
        let (what, span, label) = match cause.missed {
            Missed::Limit { demand, by } => self.missed_limit(demand, by, account),
            Missed::Window { by } => self.missed_window(by),
            Missed::Hours => self.out_of_hours(account),
        };
        let mut message = format!("{what}{}", self.when(cause.arrivals.as_ref()));
        let absences = account.map_or(Vec::new(), |account| account.absences(None));
        if let Some(who) = who_is_away(self.program, &absences) {
            message += &format!("; {who}");
        }
        let mut diagnostic = Diagnostic::new(Code::NotControllable, message, span, label);
        let mut labels: Vec<(Span, String)> = Vec::new();
        for demand in cause.demands.iter().skip(1) {
            let limit = self.workflow.limit(demand.limit);
            labels.extend(self.bound(*demand).map(|bound| (limit.span, bound)));
        }
        if let Some(account) = account {
            self.label_the_time(account, &mut labels);
            let narrator = Narrator {
                program: self.program,
                workflow: self.workflow,
                account,
                cast: &BTreeSet::new(),
            };
            diagnostic = diagnostic.note(narrator.tell(&self.ending(cause, account)));
        }
        labels.sort();
        for (span, label) in labels {
            diagnostic = diagnostic.label(span, label);
        }
        diagnostic = label_absences(diagnostic, self.program, &absences);
        if let (Some(all), Some(these)) = (self.arrivals, &cause.arrivals)
            && all.failing != these.failing
        {
            diagnostic = diagnostic.note(format!(
                "counting other causes too, the workflow fails{}",
                self.when(Some(all))
            ));
        }
        if cause.was_cut_short {
            diagnostic = diagnostic.note(
                "the search for the cause was cut short, so some of these limits may play no part",
            );
        }
        diagnostic
    }

    /// " when `X` comes on …".
    pub fn when(&self, arrivals: Option<&Arrivals>) -> String {
        let Some((event, arrivals)) = self.workflow.arrival().zip(arrivals) else {
            return String::new();
        };
        let name = quote(&self.workflow.event(event).name);
        match arrivals::describe(arrivals, &self.program.clock, self.grain) {
            Some(times) => format!(" when {name} comes {times}"),
            None => format!(" whenever {name} comes"),
        }
    }

    /// What follows "up to" may be rounded up.
    fn rounded(&self, seconds: i64) -> i64 {
        if seconds > self.grain {
            (seconds + self.grain - 1) / self.grain * self.grain
        } else {
            seconds
        }
    }

    /// The bound of a demand, as it is written if that has a unit.
    fn written(&self, demand: Demand) -> Option<String> {
        let limit = self.workflow.limit(demand.limit);
        let range = limit.range;
        let (seconds, span) = if demand.upper {
            (range.high?, range.high_span)
        } else {
            (range.low?, range.low_span)
        };
        let bound = limit.show_bound(seconds, self.program.sources.text(span));
        Some(if limit.of.is_some() { bound + " of working time" } else { bound })
    }

    pub fn bound(&self, demand: Demand) -> Option<String> {
        Some(format!(
            "at {} {}",
            if demand.upper { "most" } else { "least" },
            self.written(demand)?
        ))
    }

    fn missed_limit(
        &self,
        demand: Demand,
        by: i64,
        account: Option<&Account>,
    ) -> (String, Span, String) {
        let (workflow, limit) = (self.workflow, self.workflow.limit(demand.limit));
        let written = self.written(demand).unwrap_or_default();
        let up_to = format!("up to {}", limit.show(self.rounded(by)));
        let label = self.bound(demand).unwrap_or_default();
        let point = |point| quote(&workflow.point_name(point));
        let message = match limit.kind {
            LimitKind::Require { from, to } if demand.upper && workflow.precedes(from, to) => {
                format!("{} may miss its {written} by {up_to}", quote(workflow.owner_name(to)))
            }
            LimitKind::Require { from, to } => {
                let how = if demand.upper { "late" } else { "early" };
                format!("{} may come {up_to} too {how} for {}", point(to), point(from))
            }
            kind => {
                let next =
                    account.map(|account| quote(workflow.owner_name(account.story.last_point())));
                let place = next.map_or(String::new(), |next| {
                    format!(" {} {next}", if kind == LimitKind::Wait { "before" } else { "of" })
                });
                format!("the `{}`{place} may overrun its {written} by {up_to}", kind.word())
            }
        };
        (message, limit.span, label)
    }

    fn missed_window(&self, by: i64) -> (String, Span, String) {
        let message = format!(
            "{} may end up to {} after the window closes",
            quote(&self.workflow.name),
            show(self.rounded(by))
        );
        let Some(window) = self.program.window else {
            return (message, self.workflow.name_span, String::new());
        };
        let closes = self.program.clock.phrase(window.period.to - window.period.from);
        match window.written {
            Some((span, _)) => (message, span, format!("closes at {closes}")),
            None => (
                message,
                self.workflow.name_span,
                format!("must end by {closes}, as `--window` says"),
            ),
        }
    }

    fn out_of_hours(&self, account: Option<&Account>) -> (String, Span, String) {
        let workflow = self.workflow;
        let point = account.map(|account| account.story.last_point());
        match point.map(|point| workflow.point(point).kind) {
            Some(PointKind::Task(id, Side::Start)) => {
                let (task, people) = (workflow.task(id), &self.program.people);
                let team = people.team(task.team);
                let (name, roles) =
                    (quote(&task.name), list(people.role_names(&team.roles).map(quote), "or"));
                if team.members.is_clear() {
                    return (
                        format!("{name} can never run: nobody is in {roles}"),
                        task.span,
                        "has nobody to do it".to_owned(),
                    );
                }
                if task.pausing {
                    let message = format!("{name} may run out of the hours of {roles}");
                    let label = format!("may take {} of one person's", task.show(task.high()));
                    return (message, task.span, label + " working time");
                }
                let message = format!("{name} may find no shift of {roles} that it fits into");
                (
                    message,
                    task.span,
                    format!("may take {}, all inside one shift", show(task.high())),
                )
            }
            Some(PointKind::Await(event, _)) if workflow.event(event).during.is_some() => {
                let event = workflow.event(event);
                let message =
                    format!("{} may be put off past the end of the window", quote(&event.name));
                (message, event.span, "its calendar does not open again in time".to_owned())
            }
            _ => {
                let message = format!("{} may not finish in time", quote(&workflow.name));
                (message, workflow.name_span, "no strategy keeps every limit".to_owned())
            }
        }
    }

    /// The hours, tasks, waits and repeats that fill the time.
    fn label_the_time(&self, account: &Account, labels: &mut Vec<(Span, String)>) {
        let workflow = self.workflow;
        for holdup in account.worst_holdups().iter().take(MOST_ROLES) {
            if !account.absences(Some(holdup)).is_empty() {
                continue;
            }
            let name = quote(&workflow.task(holdup.task).name);
            let label = match holdup.next {
                Some(_) if holdup.paused.is_some() => {
                    format!("{name} pauses {} for these hours", show(holdup.length()))
                }
                Some(_) => format!("{name} waits {} for these hours", show(holdup.length())),
                None if workflow.task(holdup.task).pausing => {
                    format!("too few hours are left for {name}")
                }
                None => format!("no shift is left that {name} fits into"),
            };
            // A task that fits no shift at all is not the fault of the days off.
            let fits_none = holdup.before.or(holdup.next).is_none();
            let lines =
                self.program.reb.lines_of(holdup.role).filter(|line| line.enable || !fits_none);
            labels.extend(lines.take(3).map(|line| (line.span, label.clone())));
        }
        let is_stuck = matches!(account.story.finale, Finale::Stuck { .. });
        for &(end, _, count) in account
            .work
            .iter()
            .filter(|&&(_, sum, _)| sum > 0)
            .take(if is_stuck { 1 } else { MOST_TASKS })
        {
            let (span, longest) = match workflow.point(end).kind {
                PointKind::Task(task, _) => {
                    let task = workflow.task(task);
                    (task.span, task.show(task.high()))
                }
                PointKind::Await(event, _) => {
                    (workflow.event(event).span, show(workflow.event(event).high()))
                }
                _ => continue,
            };
            let rounds = if count > 1 { format!(", {count} times") } else { String::new() };
            labels.push((span, format!("may take {longest}{rounds}")));
        }
        for &(repeat, round) in account.rounds.iter().take(MOST_ROLES) {
            labels.push((workflow.block(repeat).heading, format!("may take {round} rounds")));
        }
    }

    /// How the last line of the story ends.
    fn ending(&self, cause: &Cause, account: &Account) -> String {
        let (story, Finale::Broke { waited }) = (&account.story, account.story.finale) else {
            return String::new();
        };
        let horizon = self.program.window.map_or(0, |window| window.period.to - window.period.from);
        let Missed::Limit { demand, .. } = cause.missed else {
            return format!("{} after the window closes", show(story.last_second() - horizon));
        };
        let limit = self.workflow.limit(demand.limit);
        let LimitKind::Require { from, to } = limit.kind else {
            return format!("after a wait of {}", show(waited));
        };
        let second = |point| story.latest(point).map_or(0, |index| story.beats[index].second);
        let gap = cause.measure(second(from), second(to));
        let excess = if demand.upper {
            gap - limit.range.high.unwrap_or(0)
        } else {
            limit.range.low.unwrap_or(0) - gap
        };
        let is_late = demand.upper == (story.latest(to) >= story.latest(from));
        let kind = if limit.of.is_some() { " of working time" } else { "" };
        format!("{}{kind} {}", limit.show(excess), if is_late { "late" } else { "early" })
    }
}
