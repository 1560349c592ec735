//! Judges each row of a case, and each case at its end, and keeps the count.

use super::occasion::{Occasion, Outcome, Subject, seconds_in};
use super::scope::{AsOf, Scope};
use super::summary::{Summary, Unfinished};
use crate::calendar::duration;
use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::event::{Act, Actor, TaskEvent};
use crate::execution::history::{History, Recorded};
use crate::execution::log::{Latest, Remark, Time};
use crate::execution::violation::{Deadline, Violation, ViolationKind};
use crate::source::table::Fault;
use crate::source::text::quote;
use std::io;

const MIXED: &str =
    "this case mixes dates and numbers, and the program has no window to relate them";

/// The verdict on one row.
pub struct Judged<'a> {
    pub line: usize,
    /// Cases are numbered as they first appear.
    pub case: usize,
    pub case_name: &'a str,
    pub user: &'a str,
    pub task: &'a str,
    pub act: Act,
    pub seconds: i64,
    /// The instant of the case's origin, if it has one.
    pub origin: Option<i64>,
    /// Those that were asked for.
    pub violations: Vec<Violation>,
    /// That of the case after the event, unless the case has gone on since.
    pub history: Option<&'a History>,
    /// Nothing for an `await`, or a task that is unknown.
    pub happened: Option<(TaskEvent<'a>, Recorded)>,
}

pub type Sink<'s> = dyn FnMut(Result<&Judged, Remark>) -> io::Result<()> + 's;

/// A case of the log.
pub struct OpenCase {
    pub case: Case,
    pub number: usize,
    /// The line and the seconds of its last event, once it has one.
    last: Option<(usize, i64)>,
}

impl OpenCase {
    pub fn new(case: Case, number: usize) -> Self {
        Self { case, number, last: None }
    }
}

/// A row's verdict, or why it has none. A row that is passed over has neither.
pub type Ruling<'a> = Option<Result<Judged<'a>, Fault>>;

/// Passes on a ruling that was just made on the case.
#[inline]
pub fn announce(ruling: Ruling, open: &OpenCase, sink: &mut Sink) -> io::Result<()> {
    match ruling {
        Some(Ok(judged)) => sink(Ok(&Judged { history: Some(open.case.history()), ..judged })),
        Some(Err(fault)) => sink(Err(Remark::Fault(fault))),
        None => Ok(()),
    }
}

pub struct Judge<'a> {
    pub engine: &'a Engine<'a>,
    scope: &'a Scope,
    pub summary: Summary,
    pub latest: Latest,
}

impl<'a> Judge<'a> {
    pub fn new(engine: &'a Engine<'a>, scope: &'a Scope, latest: Latest) -> Self {
        Self { engine, scope, summary: Summary::default(), latest }
    }

    #[inline]
    pub fn judge<'r>(
        &mut self,
        open: &mut OpenCase,
        name: &'r str,
        row: &Occasion<'r>,
    ) -> Ruling<'r> {
        let engine = self.engine;
        let Some(seconds) = seconds_in(engine, &open.case, row.time) else {
            self.summary.bad_rows += 1;
            return Some(Err(Fault { line: row.line, message: MIXED.to_owned() }));
        };
        let Some(Outcome { act, mut violations, happened }) =
            row.happen(engine, &mut open.case, seconds)
        else {
            self.summary.pass_over(row.subject);
            return None;
        };
        self.summary.events += 1;
        self.summary.cases += usize::from(open.last.replace((row.line, seconds)).is_none());
        if row.subject == Subject::Unknown && self.scope.has(ViolationKind::Unknown) {
            violations.push(engine.unknown_task(row.task));
        }
        if self.scope.only.is_some() {
            self.keep_what_is_asked(row, &mut violations);
        }
        for violation in &violations {
            self.summary.count(violation);
        }
        Some(Ok(Judged {
            line: row.line,
            case: open.number,
            case_name: name,
            user: row.user,
            task: row.task,
            act,
            seconds,
            origin: engine.program.clock.origin.or(open.case.adopted_origin()),
            violations,
            history: None,
            happened,
        }))
    }

    /// Counts a case that has no finding, given who did each of its events.
    pub fn pass_case(&mut self, actors: impl ExactSizeIterator<Item = Actor>) {
        self.summary.cases += 1;
        self.summary.events += actors.len();
        if self.scope.is_only_blocked() {
            self.summary.by_nobody += actors.filter(|&actor| actor == Actor::Nobody).count();
        }
    }

    /// What could hide a finding of the kinds asked for is counted, even where it is not reported.
    fn keep_what_is_asked(&mut self, row: &Occasion, violations: &mut Vec<Violation>) {
        let scope = self.scope;
        if !scope.has(ViolationKind::Unknown) {
            self.summary.of_unknown_tasks += usize::from(row.subject == Subject::Unknown);
            let is_manual = matches!(row.subject, Subject::Task(task) if !self.engine.workflow.task(task).automatic);
            self.summary.by_strangers +=
                usize::from(is_manual && matches!(row.actor, Actor::Stranger(_)));
        }
        if scope.is_only_blocked() && row.subject != Subject::Unknown {
            self.summary.by_nobody += usize::from(row.actor == Actor::Nobody);
        }
        if !scope.has(ViolationKind::Limit) {
            let is_limited = violations.iter().any(|it| it.kind == ViolationKind::Limit);
            self.summary.undecided += usize::from(is_limited);
        }
        violations.retain(|violation| scope.has(violation.kind));
    }

    /// Looks at a case after its last row.
    pub fn close(&mut self, open: &OpenCase, name: &str) {
        let (engine, case, scope) = (self.engine, &open.case, self.scope);
        if !scope.with_unfinished && !scope.has(ViolationKind::Overdue) {
            return;
        }
        let (Some((line, seconds)), Some(lacks)) = (open.last, case.first_missing(engine)) else {
            return;
        };
        let mut overdue = None;
        match (case.deadline(engine), self.present(case)) {
            (Ok(Some(deadline)), Some(now)) if deadline.seconds < now => {
                if scope.as_of.is_none() {
                    self.summary.past_deadline += 1;
                } else if scope.has(ViolationKind::Overdue) {
                    let violation = self.overdue(case, deadline, now);
                    self.summary.count(&violation);
                    overdue = Some((violation, deadline.point, deadline.seconds));
                }
            }
            (Err(_), _) | (Ok(Some(_)), None) => {
                let is_asked = scope.as_of.is_some() && scope.has(ViolationKind::Overdue);
                self.summary.perhaps_overdue += usize::from(is_asked);
            }
            (Ok(_), _) => {}
        }
        let origin = engine.program.clock.origin.or(case.adopted_origin());
        let (number, name) = (open.number, name.to_owned());
        let unfinished = Unfinished { number, name, lacks, line, seconds, origin, overdue };
        self.summary.unfinished.push(unfinished);
    }

    /// The time at which deadlines are looked at, in seconds from the case's origin.
    fn present(&self, case: &Case) -> Option<i64> {
        let seconds = |time: Time| seconds_in(self.engine, case, time);
        if let Some(AsOf::At(time)) = self.scope.as_of {
            return seconds(time);
        }
        let latest =
            |latest: Option<i64>, dated| seconds(Time { seconds: latest?, nanoseconds: 0, dated });
        latest(self.latest.date, true).max(latest(self.latest.number, false))
    }

    fn overdue(&self, case: &Case, deadline: Deadline, now: i64) -> Violation {
        let clock = self.engine.clock(case.adopted_origin());
        let message = format!(
            "{} was due by {}, and is {} late",
            quote(&self.engine.workflow.point_name(deadline.point)),
            clock.phrase(deadline.seconds),
            duration::show(now - deadline.seconds)
        );
        Violation::new(ViolationKind::Overdue, message, deadline.source)
    }

    pub fn finish(mut self) -> Summary {
        self.summary.unfinished.sort_by_key(|case| case.number);
        self.summary
    }
}
