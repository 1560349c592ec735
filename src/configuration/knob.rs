//! The numbers in a program that a repair may turn: in a copy of the model, and as edits to the source.

use super::Setting;
use crate::calendar::duration::show;
use crate::calendar::{Clock, DAY, Days, Interval, Part, Pattern, Period, Reb, RoleEvent, When};
use crate::diagnostic::Edit;
use crate::program::{BoundKind, Program, RoleId, TaskId, Workflow};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::Range;
use crate::syntax::spell_name;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Knob {
    /// Moves one end of a calendar's part: outwards if it enables, inwards if it disables.
    Part {
        part: usize,
        end: bool,
        enables: bool,
    },
    /// A new `enable` line for one occasion, from the instant `at` on, or up to it.
    Overtime {
        role: RoleId,
        at: i64,
        later: bool,
    },
    Window,
    /// Widens one side of one range of a bound.
    Bound {
        bound: usize,
        part: usize,
        upper: bool,
    },
    /// Lowers a task's longest duration.
    Task(TaskId),
}

/// A knob, turned by so many seconds.
pub type Turn = (Knob, i64);

/// The program's timing with some knobs turned.
pub struct Model<'a> {
    pub program: &'a Program,
    pub original: &'a Workflow,
    pub workflow: Cow<'a, Workflow>,
    pub reb: Cow<'a, Reb>,
    pub window: Option<Interval>,
}

impl Knob {
    /// Fixes are offered in this order, at most one of each kind.
    pub fn kind(self) -> usize {
        match self {
            Self::Part { .. } | Self::Overtime { .. } | Self::Window => 0,
            Self::Bound { .. } => 1,
            Self::Task(_) => 2,
        }
    }
}

/// The length of a periodic expression's occurrences, if that is elapsed time.
fn elapsed(pattern: &Pattern) -> Option<i64> {
    let Pattern::Periodic { every, levels, length } = pattern else { return None };
    let (count, period) = length.unwrap_or((1, levels.last().map_or(*every, |level| level.period)));
    (period >= Period::Hours).then(|| count * period.longest())
}

/// A length as a periodic expression writes it.
fn periods(seconds: i64) -> (i64, Period) {
    if seconds % 3600 == 0 {
        (seconds / 3600, Period::Hours)
    } else {
        (seconds / 60, Period::Minutes)
    }
}

impl<'a> Model<'a> {
    pub fn new(program: &'a Program, original: &'a Workflow, turns: &[Turn]) -> Self {
        let window = program.window.map(|window| window.period);
        let mut model = Self {
            program,
            original,
            workflow: Cow::Borrowed(original),
            reb: Cow::Borrowed(&program.reb),
            window,
        };
        turns.iter().for_each(|&(knob, by)| model.turn(knob, by));
        if let Cow::Owned(workflow) = &mut model.workflow {
            workflow.measure();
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

    /// The finest step of a knob, and the furthest that it turns; `far` stands for "no limit".
    pub fn travel(&self, knob: Knob, far: i64) -> (i64, i64) {
        match knob {
            Knob::Part { part, end, enables } => {
                let part = &self.program.reb.parts[part];
                match part.pattern {
                    _ if self.program.sources.get(part.span.file).built_in => (1, 0),
                    Pattern::Daily { from, to, .. } if part.to_span.is_some() => {
                        match (enables, end) {
                            (true, true) => (1, DAY - (to - from)),
                            (true, false) => (1, from.min(DAY - (to - from))),
                            (false, true) => (1, to - from - 1),
                            (false, false) => (1, to.min(DAY) - from - 1),
                        }
                    }
                    ref pattern => (
                        60,
                        elapsed(pattern)
                            .filter(|_| end)
                            .map_or(0, |length| if enables { 7 * DAY } else { length - 60 }),
                    ),
                }
            }
            Knob::Overtime { .. } => (1, DAY - 3600),
            Knob::Window => (
                1,
                if self.program.window.is_some_and(|window| window.written.is_some()) {
                    far
                } else {
                    0
                },
            ),
            Knob::Bound { bound, part, upper } => {
                let bound = &self.original.bounds[bound];
                let range = bound.parts[part].0;
                let limit = if upper { range.high } else { range.low };
                (
                    1,
                    limit.map_or(0, |limit| {
                        if upper || bound.kind == BoundKind::Require {
                            far.min(crate::limits::DURATION - limit.abs())
                        } else {
                            limit
                        }
                    }),
                )
            }
            Knob::Task(task) => (1, self.original.task(task).high() - 1),
        }
    }

    fn turn(&mut self, knob: Knob, by: i64) {
        match knob {
            Knob::Part { part, end, enables } => {
                let (pattern, outwards) =
                    (&mut self.reb.to_mut().parts[part].pattern, if enables { by } else { -by });
                let longer = elapsed(pattern).map(|length| periods(length + outwards));
                match pattern {
                    Pattern::Daily { to, .. } if end => *to += outwards,
                    Pattern::Daily { from, .. } => *from -= outwards,
                    Pattern::Periodic { length, .. } => *length = longer,
                }
            }
            Knob::Overtime { role, at, later } => {
                let start = self.program.clock.zone.wall(if later { at } else { at - by });
                let from = start.0.rem_euclid(DAY);
                let pattern = Pattern::Daily {
                    days: [Days::Dates(start.day(), start.day())].into(),
                    from,
                    to: from + by,
                };
                let lines = || self.program.reb.events.iter().filter(|event| event.role == role);
                let priority = lines()
                    .filter(|event| !event.enable)
                    .map(|event| event.priority + 1)
                    .max()
                    .unwrap_or(0);
                let span = lines().next().map_or(Span::default(), |event| event.span);
                let reb = self.reb.to_mut();
                reb.events.push(RoleEvent {
                    role,
                    enable: true,
                    when: When::During(vec![reb.parts.len()]),
                    from: None,
                    until: None,
                    priority,
                    span,
                });
                reb.parts.push(Part { pattern, span, from_span: None, to_span: None });
            }
            Knob::Window => self.window.iter_mut().for_each(|window| window.to += by),
            Knob::Bound { bound, part, upper } => {
                let range = &mut self.workflow.to_mut().bounds[bound].parts[part].0;
                *range = if upper {
                    Range { high: range.high.map(|high| high + by), ..*range }
                } else {
                    Range { low: range.low.map(|low| low - by), ..*range }
                };
            }
            Knob::Task(task) => {
                let range = &mut self.workflow.to_mut().tasks[task.index()].range;
                range.high = range.high.map(|high| high - by);
                range.low = range.low.min(range.high);
            }
        }
    }

    /// For each turn that made this model, its description and its edit.
    pub fn edits(&self, turns: &[Turn]) -> Vec<(String, Edit)> {
        let mut added = self.reb.events[self.program.reb.events.len()..]
            .iter()
            .zip(&self.reb.parts[self.program.reb.parts.len()..]);
        let edit = |&(knob, by): &Turn| match knob {
            Knob::Part { part, end, enables } => Some(self.part_edit(part, end, enables, by)),
            Knob::Overtime { .. } => {
                added.next().and_then(|(event, part)| self.overtime_edit(event, part))
            }
            Knob::Window => {
                let text = self.program.clock.zone.literal(self.window?.to);
                Some((
                    format!("extend the window to {text}"),
                    Edit { span: self.program.window?.written?.1, text },
                ))
            }
            Knob::Bound { bound, part, upper } => {
                let ((old, span), (new, _)) = (
                    self.original.bounds[bound].parts[part],
                    self.workflow.bounds[bound].parts[part],
                );
                let word =
                    ["wait", "split", "join", "require"][self.original.bounds[bound].kind as usize];
                let (side, limit) =
                    if upper { ("up to", new.high?) } else { ("as little as", new.low?) };
                let line = self.program.sources.line_number(span);
                Some((
                    format!("let the `{word}` on line {line} allow {side} {}", show(limit)),
                    self.range_edit(old, new),
                ))
            }
            Knob::Task(task) => {
                let (old, new) = (self.original.task(task), self.workflow.task(task));
                Some((
                    format!("let {} take at most {}", quote(&old.name), show(new.high())),
                    self.range_edit(old.range, new.range),
                ))
            }
        };
        turns.iter().filter_map(edit).collect()
    }

    fn part_edit(&self, index: usize, end: bool, enables: bool, by: i64) -> (String, Edit) {
        let part = &self.reb.parts[index];
        let what = format!(
            "the {} on line {}",
            if enables { "shift" } else { "break" },
            self.program.sources.line_number(part.span)
        );
        match part.pattern {
            Pattern::Daily { from, to, .. } => {
                let text = Clock::hours_and_minutes(if !end {
                    from
                } else if to > DAY {
                    to - DAY
                } else {
                    to
                });
                let message = match (end, enables) {
                    (true, true) => format!("extend {what} to {text}"),
                    (true, false) => format!("end {what} at {text}"),
                    (false, _) => format!("start {what} at {text}"),
                };
                (
                    message,
                    Edit {
                        span: if end { part.to_span } else { part.from_span }.unwrap_or(part.span),
                        text,
                    },
                )
            }
            Pattern::Periodic { length, .. } => {
                let (count, period) = length.unwrap_or((1, Period::Hours));
                let (span, arrow) =
                    part.to_span.map_or((part.span.after(), " |> "), |span| (span, ""));
                let message = format!(
                    "{} {what} by {}",
                    if enables { "extend" } else { "shorten" },
                    show(by)
                );
                (message, Edit { span, text: format!("{arrow}{count}.{period:?}") })
            }
        }
    }

    fn overtime_edit(&self, event: &RoleEvent, part: &Part) -> Option<(String, Edit)> {
        let Pattern::Daily { ref days, from, to } = part.pattern else { return None };
        let Days::Dates(day, _) = *days.first()? else { return None };
        let (date, role) = (
            crate::calendar::Wall(day * DAY).civil().date(),
            &self.program.people.role(event.role).name,
        );
        let [from, to] = [from, to % DAY].map(Clock::hours_and_minutes);
        let priority = if event.priority == 0 {
            String::new()
        } else {
            format!(" priority {}", event.priority)
        };
        let source = self.program.sources.get(event.span.file);
        let before = &source.text[source.line_range(source.line_of(event.span.start as usize)).start
            ..event.span.start as usize];
        let separator = if before.trim().is_empty() {
            format!("{}{before}", source.newline())
        } else {
            " ".to_owned()
        };
        let text =
            format!("enable {} during {date} {from}-{to}{priority}{separator}", spell_name(role));
        Some((
            format!("also enable {} from {from} to {to} on {date}", quote(role)),
            Edit { span: event.span.before(), text },
        ))
    }

    /// Rewrites a range, keeping the text of a bound that stays, and bare numbers where they fit.
    fn range_edit(&self, old: Range, new: Range) -> Edit {
        let unit = self.program.units[old.span.file as usize];
        let bare =
            !self.program.sources.text(old.span).replace("inf", "").contains(char::is_alphabetic);
        let bound = |span: Span, old: Option<i64>, new: Option<i64>| match new {
            Some(seconds) if new != old && (seconds == 0 || (bare && seconds % unit == 0)) => {
                (seconds / unit).to_string()
            }
            Some(seconds) if new != old => show(seconds),
            _ => self.program.sources.text(span).to_owned(),
        };
        let (low, high) =
            (bound(old.low_span, old.low, new.low), bound(old.high_span, old.high, new.high));
        let single = old.low_span == old.span && new.low == new.high;
        Edit { span: old.span, text: if single { high } else { format!("[{low}, {high}]") } }
    }
}
