//! The numbers in a program that a repair may change, and a copy of its timing with some changed.

use super::Setting;
use crate::calendar::{DAY, Days, Interval, Part, Pattern, Period, Reb, RoleEvent, Subject, When};
use crate::ids::{BlockId, LimitId, RoleId, TaskId};
use crate::limits;
use crate::program::{BlockKind, LimitKind, Program, Workflow};
use crate::source::Span;
use std::borrow::Cow;

/// The most by which a fix lengthens one person's day.
const LONGEST_OVERTIME: i64 = 4 * 3600;

/// One end of a range or of a span of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Lower,
    Upper,
}

/// A number that a repair may change, always towards more freedom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Adjustable {
    /// One end of a calendar's part, which moves outwards if it enables, and inwards if it disables.
    CalendarPart { part: usize, end: End, enables: bool },
    /// The same for a part that is written in a user's line. A leave of whole days loses days.
    OwnPart { line: usize, part: usize, end: End },
    /// A new `enable` line for one occasion, which extends a shift that has this end at the instant `at`.
    Overtime { role: RoleId, at: i64, end: End },
    /// A new `enable` line for some weekdays (bit 0 is Monday), from a second of the day on.
    WeeklyHours { role: RoleId, days: u8, from: i64 },
    /// The rounds of a repeat, which are lowered.
    Rounds(BlockId),
    /// The end of the window.
    Window,
    /// One end of the range of a `wait`, a `split`, a `join` or a `require`.
    Limit { limit: LimitId, end: End },
    /// A task's longest duration, which is lowered.
    TaskDuration(TaskId),
}

/// Fixes are offered in this order, at most one of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Hours,
    Limit,
    OwnHours,
    Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub what: Adjustable,
    /// In seconds or rounds, and never negative.
    pub by: i64,
}

/// The changes that can be written: multiples of `step`, up to `most`.
#[derive(Clone, Copy, Debug)]
pub struct Leeway {
    pub step: i64,
    pub most: i64,
}

impl Leeway {
    pub const NONE: Self = Self::seconds(0);

    const fn seconds(most: i64) -> Self {
        Self { step: 1, most }
    }

    /// The least multiple of the step that is at least `seconds`.
    pub fn round_up(self, seconds: i64) -> i64 {
        (seconds + self.step - 1) / self.step * self.step
    }
}

impl Adjustable {
    pub fn kind(self) -> ChangeKind {
        match self {
            Self::CalendarPart { .. }
            | Self::Overtime { .. }
            | Self::WeeklyHours { .. }
            | Self::Window => ChangeKind::Hours,
            Self::Limit { .. } => ChangeKind::Limit,
            Self::OwnPart { .. } => ChangeKind::OwnHours,
            Self::TaskDuration(_) | Self::Rounds(_) => ChangeKind::Duration,
        }
    }

    pub fn is_of_a_role(self) -> bool {
        self.kind() == ChangeKind::Hours && self != Self::Window
    }

    /// How far the number can change; `far` stands for "no limit".
    pub fn leeway(self, program: &Program, workflow: &Workflow, far: i64) -> Leeway {
        match self {
            Self::CalendarPart { part, end, enables } => {
                let part = &program.reb.parts[part];
                if program.sources.get(part.span.file).built_in {
                    return Leeway::NONE;
                }
                part_leeway(part, end, enables)
            }
            Self::OwnPart { line, part, end } => {
                let (enables, part) = (program.reb.events[line].enable, &program.reb.parts[part]);
                match whole_days(part) {
                    Some((first, last)) if !enables => {
                        let mut days = last - first;
                        if end == End::Lower {
                            // A leave that is put off past the last arrival is only out of sight.
                            days =
                                days.min(last_day_of_arrival(program, workflow) - first - 1).max(0);
                        }
                        Leeway { step: DAY, most: days * DAY }
                    }
                    _ => {
                        let leeway = part_leeway(part, end, enables);
                        Leeway { most: leeway.most.min(LONGEST_OVERTIME), ..leeway }
                    }
                }
            }
            Self::Overtime { .. } => Leeway::seconds(DAY - 3600),
            Self::WeeklyHours { .. } => Leeway::seconds(DAY),
            Self::Rounds(repeat) => match workflow.block(repeat).kind {
                BlockKind::Repeat { rounds, .. } => Leeway::seconds(i64::from(rounds.count) - 1),
                _ => Leeway::NONE,
            },
            Self::Window => match program.window.and_then(|window| window.written) {
                Some(_) => Leeway::seconds(far),
                None => Leeway::NONE,
            },
            Self::Limit { limit, end } => {
                let limit = workflow.limit(limit);
                let written = match end {
                    End::Lower => limit.range.low,
                    End::Upper => limit.range.high,
                };
                let Some(seconds) = written else { return Leeway::NONE };
                // Only a `require` may go below zero.
                if end == End::Lower && !matches!(limit.kind, LimitKind::Require { .. }) {
                    return Leeway::seconds(seconds);
                }
                Leeway::seconds(far.min(limits::DURATION - seconds.abs()))
            }
            Self::TaskDuration(task) => Leeway::seconds(workflow.task(task).high() - 1),
        }
    }
}

/// For a case that may come at any time of a week or more; otherwise far ahead.
fn last_day_of_arrival(program: &Program, workflow: &Workflow) -> i64 {
    match (workflow.arrival().map(|event| workflow.event(event)), program.clock.origin) {
        (Some(event), Some(origin)) if event.is_any_time() => {
            program.clock.zone.wall(origin + event.high()).day()
        }
        _ => i64::MAX / 2,
    }
}

/// The first and the last day of a part that is one run of dates, with no clock times.
pub fn whole_days(part: &Part) -> Option<(i64, i64)> {
    match (&part.pattern, part.to_span) {
        (Pattern::Daily { days, .. }, None) => match days[..] {
            [Days::Dates(first, last)] => Some((first, last)),
            _ => None,
        },
        _ => None,
    }
}

fn part_leeway(part: &Part, end: End, enables: bool) -> Leeway {
    if let Pattern::Daily { from, to, .. } = part.pattern
        && part.to_span.is_some()
    {
        return Leeway::seconds(match (enables, end) {
            (true, End::Upper) => DAY - (to - from),
            (true, End::Lower) => from.min(DAY - (to - from)),
            (false, End::Upper) => to - from - 1,
            (false, End::Lower) => to.min(DAY) - from - 1,
        });
    }
    match (elapsed_length(&part.pattern), end) {
        (Some(length), End::Upper) => {
            Leeway { step: 60, most: if enables { 7 * DAY } else { length - 60 } }
        }
        _ => Leeway::NONE,
    }
}

/// The length of a periodic expression's occurrences, if that is elapsed time.
fn elapsed_length(pattern: &Pattern) -> Option<i64> {
    let Pattern::Periodic { every, levels, length } = pattern else { return None };
    let (count, period) = length.unwrap_or((1, levels.last().map_or(*every, |level| level.period)));
    (period >= Period::Hours).then(|| count * period.longest())
}

/// A length as a periodic expression writes it.
fn in_periods(seconds: i64) -> (i64, Period) {
    if seconds % 3600 == 0 {
        (seconds / 3600, Period::Hours)
    } else {
        (seconds / 60, Period::Minutes)
    }
}

/// The program's timing after some changes. What they do not touch is not copied.
pub struct ChangedModel<'a> {
    pub program: &'a Program,
    pub original: &'a Workflow,
    pub workflow: Cow<'a, Workflow>,
    /// Each new line adds one event and one part at the end, in the order of the changes.
    pub reb: Cow<'a, Reb>,
    pub window: Option<Interval>,
}

impl<'a> ChangedModel<'a> {
    pub fn new(program: &'a Program, original: &'a Workflow, changes: &[Change]) -> Self {
        let mut model = Self {
            program,
            original,
            workflow: Cow::Borrowed(original),
            reb: Cow::Borrowed(&program.reb),
            window: program.window.map(|window| window.period),
        };
        for &change in changes {
            model.apply(change);
        }
        if let Cow::Owned(workflow) = &mut model.workflow {
            workflow.derive_bounds();
        }
        model
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting {
            reb: &self.reb,
            window: self.window,
            ..Setting::new(self.program, &self.workflow)
        }
    }

    fn apply(&mut self, Change { what, by }: Change) {
        match what {
            Adjustable::CalendarPart { part, end, enables } => {
                self.widen_part(part, end, if enables { by } else { -by });
            }
            Adjustable::OwnPart { line, part, end } => match whole_days(&self.reb.parts[part]) {
                Some((first, last)) => {
                    let days = match end {
                        End::Lower => Days::Dates(first + by / DAY, last),
                        End::Upper => Days::Dates(first, last - by / DAY),
                    };
                    self.reb.to_mut().parts[part].pattern =
                        Pattern::Daily { days: [days].into(), from: 0, to: DAY };
                }
                None => {
                    self.widen_part(part, end, if self.reb.events[line].enable { by } else { -by })
                }
            },
            Adjustable::Overtime { role, at, end: End::Lower } => self.enable(role, at - by, by),
            Adjustable::Overtime { role, at, end: End::Upper } => self.enable(role, at, by),
            Adjustable::WeeklyHours { role, days, from } => {
                let days = [Days::Weekdays(days)].into();
                self.add_line(role, Pattern::Daily { days, from, to: from + by }, 0);
            }
            Adjustable::Rounds(repeat) => {
                let block = &mut self.workflow.to_mut().blocks[repeat.index()];
                if let BlockKind::Repeat { rounds, .. } = &mut block.kind {
                    rounds.count -= by as u32;
                }
            }
            Adjustable::Window => {
                if let Some(window) = &mut self.window {
                    window.to += by;
                }
            }
            Adjustable::Limit { limit, end } => {
                let range = &mut self.workflow.to_mut().limits[limit.index()].range;
                match end {
                    End::Lower => range.low = range.low.map(|low| low - by),
                    End::Upper => range.high = range.high.map(|high| high + by),
                }
            }
            Adjustable::TaskDuration(task) => {
                let range = &mut self.workflow.to_mut().tasks[task.index()].range;
                range.high = range.high.map(|high| high - by);
                range.low = range.low.min(range.high);
            }
        }
    }

    fn widen_part(&mut self, part: usize, end: End, by: i64) {
        let pattern = &mut self.reb.to_mut().parts[part].pattern;
        let longer = elapsed_length(pattern).map(|length| in_periods(length + by));
        match (pattern, end) {
            (Pattern::Daily { from, .. }, End::Lower) => *from -= by,
            (Pattern::Daily { to, .. }, End::Upper) => *to += by,
            (Pattern::Periodic { length, .. }, _) => *length = longer,
            (Pattern::Events(_), _) => {}
        }
    }

    /// Adds a line that enables the role once, and outranks every line that disables it.
    fn enable(&mut self, role: RoleId, instant: i64, length: i64) {
        let start = self.program.clock.zone.wall(instant);
        let from = start.0.rem_euclid(DAY);
        let days = [Days::Dates(start.day(), start.day())].into();
        let pattern = Pattern::Daily { days, from, to: from + length };

        let disabling = self.program.reb.lines_of(role).filter(|line| !line.enable);
        let priority = disabling.map(|event| event.priority + 1).max().unwrap_or(0);
        self.add_line(role, pattern, priority);
    }

    /// The new line has the span of the role's first.
    fn add_line(&mut self, role: RoleId, pattern: Pattern, priority: i64) {
        let first = self.program.reb.lines_of(role).next();
        let span = first.map_or(Span::default(), |line| line.span);
        let reb = self.reb.to_mut();
        reb.events.push(RoleEvent {
            subject: Subject::Role(role),
            enable: true,
            when: When::During(vec![reb.parts.len()]),
            from: None,
            until: None,
            priority,
            zone: None,
            span,
        });
        reb.parts.push(Part { pattern, span, from_span: None, to_span: None });
    }
}
