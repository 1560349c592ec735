//! The `not-controllable` error, in tasks, shifts and clock times.

use super::obstacle::Obstacle;
use super::{Configuration, End, Failure, Reason, Slot};
use crate::budget::{Budget, InternalFault, Undecided};
use crate::calendar::Cause;
use crate::calendar::duration::show;
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{BoundKind, ORIGIN, PointId, Program, TaskId, Workflow};
use crate::source::Span;
use crate::source::text::{count, list, quote};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug)]
pub struct Explanation {
    pub diagnostic: Diagnostic,
    /// The parts of the program that are in the conflict.
    pub reasons: Vec<Reason>,
    /// The configuration that was explained; nothing if some task has no interval.
    pub slots: Option<Vec<Slot>>,
}

pub fn explain(
    program: &Program,
    workflow: &Workflow,
    configuration: &Configuration,
    failure: &Failure,
    budget: &Budget,
) -> Result<Explanation, Undecided> {
    if let Failure::NoInterval(task) = *failure {
        return Ok(Explanation {
            diagnostic: no_interval(program, workflow, task),
            reasons: vec![Reason::Duration(task)],
            slots: None,
        });
    }
    let obstacle = configuration
        .obstacle(workflow, failure, budget)?
        .ok_or(InternalFault("no conflict was found in a workflow that is not controllable"))?;
    let writer = Writer { program, workflow, configuration, obstacle: &obstacle };
    let (message, focus) = writer.headline();
    let mut labels = writer.labels();
    let primary = labels.iter().position(|(span, _)| Some(*span) == focus).unwrap_or(0);
    let (span, label) = if labels.is_empty() {
        (workflow.name_span, String::new())
    } else {
        labels.remove(primary)
    };
    let mut diagnostic = labels.into_iter().fold(
        Diagnostic::new(Code::NotControllable, message, span, label),
        |diagnostic, (span, label)| diagnostic.label(span, label),
    );
    diagnostic.notes = writer.notes();
    diagnostic
        .notes
        .extend(writer.reasons().filter_map(|reason| writer.likely_slip(reason)).take(2));
    let first_slots = || {
        workflow
            .tasks
            .iter()
            .map(|task| configuration.candidates[task.team.index()].first().copied())
            .collect()
    };
    let slots =
        if obstacle.slots.is_empty() { first_slots() } else { Some(obstacle.slots.clone()) };
    Ok(Explanation { diagnostic, reasons: writer.reasons().collect(), slots })
}

fn no_interval(program: &Program, workflow: &Workflow, id: TaskId) -> Diagnostic {
    let (task, people) = (workflow.task(id), &program.people);
    let team = people.team(task.team);
    let roles = list(people.role_names(&team.roles).map(quote), "or");
    let why = if team.members.is_clear() {
        format!("nobody is in {roles}")
    } else {
        format!("no member of {roles} is enabled within the window")
    };
    let mut diagnostic = Diagnostic::new(
        Code::NotControllable,
        format!("{} can never run: {why}", quote(&task.name)),
        task.span,
        "has no interval to run in",
    );
    for &role in &team.roles {
        if people.role(role).members.is_clear() {
            diagnostic = diagnostic
                .label(people.role(role).span, "has no members")
                .help("give the role a member");
            continue;
        }
        for event in program.reb.events.iter().filter(|event| event.role == role) {
            diagnostic = diagnostic.label(
                event.span,
                if event.enable { "enables it at no time in the window" } else { "disables it" },
            );
        }
    }
    match program
        .window
        .zip(program.window.and_then(|window| window.written))
        .filter(|_| !team.members.is_clear())
    {
        Some((window, (span, _))) => diagnostic
            .label(span, program.clock.range(0, Some(window.period.to - window.period.from)))
            .help("move the window, or change the role's hours"),
        None if team.members.is_clear() => diagnostic,
        None => diagnostic.note("the window is the one given with `--window`"),
    }
}

/// Labels for the lines that give a bound its upper limit, or its lower one.
pub fn bound_labels(workflow: &Workflow, bound: usize, end: End) -> Vec<(Span, String)> {
    let upper = end == End::Upper;
    let bound = &workflow.bounds[bound];
    if upper && bound.parts.is_empty() {
        let word = if bound.kind == BoundKind::Split { "split" } else { "join" };
        return vec![(workflow.point_span(bound.from), format!("its `{word}` takes no time"))];
    }
    let label = |&(range, span): &(crate::syntax::ast::Range, Span)| match (
        upper,
        if upper { range.high } else { range.low },
    ) {
        (true, Some(high)) => Some((span, format!("at most {}", show(high)))),
        (false, Some(low)) if low != 0 || bound.kind == BoundKind::Require => {
            Some((span, format!("at least {}", show(low))))
        }
        _ => None,
    };
    bound.parts.iter().filter_map(label).collect()
}

struct Writer<'a> {
    program: &'a Program,
    workflow: &'a Workflow,
    configuration: &'a Configuration,
    obstacle: &'a Obstacle<'a>,
}

impl Writer<'_> {
    fn reasons(&self) -> impl Iterator<Item = Reason> {
        self.obstacle.members.iter().map(|&(reason, _)| reason)
    }

    fn name(&self, task: TaskId) -> String {
        quote(&self.workflow.task(task).name)
    }

    fn role(&self, slot: &Slot) -> String {
        slot.role.map_or_else(String::new, |role| quote(&self.program.people.role(role).name))
    }

    /// "`A` may end", or "`join(B)` may come".
    fn may_happen(&self, point: PointId) -> String {
        match self.workflow.task_at(point) {
            Some(task) if self.workflow.task(task).start == point => {
                format!("{} may have to start", self.name(task))
            }
            Some(task) => format!("{} may end", self.name(task)),
            None => format!("{} may come", quote(&self.workflow.point_name(point))),
        }
    }

    fn bound_span(&self, bound: usize) -> Option<Span> {
        self.workflow.bounds[bound].parts.first().map(|&(_, span)| span)
    }

    /// The message, and the place that it is about.
    fn headline(&self) -> (String, Option<Span>) {
        let (excess, clock) = (self.obstacle.excess, &self.program.clock);
        let ceiling = self.obstacle.members.iter().find_map(|&(reason, edge)| {
            Some((reason, edge.filter(|edge| edge.from == ORIGIN && edge.to != ORIGIN)?))
        });
        if let Some((reason, edge)) = ceiling {
            let task_span =
                self.workflow.task_at(edge.to).map(|task| self.workflow.task(task).span);
            let (limit, focus) = match reason {
                Reason::Closes(task)
                    if self.obstacle.slots[task.index()].shift.closed != Cause::Window =>
                {
                    (
                        format!(
                            "after {} is disabled",
                            self.role(&self.obstacle.slots[task.index()])
                        ),
                        task_span,
                    )
                }
                Reason::AtMost(bound) | Reason::AtLeast(bound) => {
                    ("too late".to_owned(), self.bound_span(bound))
                }
                _ => ("after the window closes".to_owned(), task_span),
            };
            return (
                format!(
                    "{} at {}, {} {limit}",
                    self.may_happen(edge.to),
                    clock.phrase(edge.weight + excess),
                    show(excess)
                ),
                focus,
            );
        }

        let bounds = &self.workflow.bounds;
        let limits: Vec<usize> = self
            .reasons()
            .filter_map(
                |reason| if let Reason::AtMost(bound) = reason { Some(bound) } else { None },
            )
            .collect();
        let demands: Vec<usize> = self
            .reasons()
            .filter_map(
                |reason| if let Reason::AtLeast(bound) = reason { Some(bound) } else { None },
            )
            .collect();
        let required = limits
            .iter()
            .chain(&demands)
            .copied()
            .find(|&bound| bounds[bound].kind == BoundKind::Require);
        let focus = required.or(limits.first().copied()).and_then(|bound| self.bound_span(bound));
        let point = |point: PointId| quote(&self.workflow.point_name(point));
        let message = match limits[..] {
            [only] if demands.contains(&only) => {
                let (from, to) = (point(bounds[only].from), point(bounds[only].to));
                format!(
                    "the time from {from} to {to} may vary by {} more than its range allows",
                    show(excess)
                )
            }
            [only]
                if demands.iter().all(|&bound| bounds[bound].kind != BoundKind::Require)
                    && bounds[only].high() >= Some(0) =>
            {
                let (bound, reached) = (&bounds[only], bounds[only].high().unwrap_or(0) + excess);
                format!(
                    "{} {} after {}, {} more than is allowed",
                    self.may_happen(bound.to),
                    show(reached),
                    point(bound.from),
                    show(excess)
                )
            }
            _ => format!(
                "these times cannot all be kept: in the worst case they are missed by {}",
                show(excess)
            ),
        };
        (message, focus)
    }

    /// A label for each line in the conflict, in source order.
    fn labels(&self) -> Vec<(Span, String)> {
        let edges = || self.obstacle.members.iter().filter_map(|&(_, edge)| edge);
        let (entered, left): (FxHashSet<PointId>, FxHashSet<PointId>) =
            edges().map(|edge| (edge.to, edge.from)).unzip();
        let mut labels = Vec::new();
        let window = self.program.window.and_then(|window| window.written).map(|(span, _)| span);
        for (reason, edge) in self.obstacle.members.iter().copied() {
            match reason {
                Reason::Duration(id) => {
                    let task = self.workflow.task(id);
                    labels.push((
                        task.span,
                        match (entered.contains(&task.end()), left.contains(&task.end())) {
                            _ if task.low() == task.high() => {
                                format!("takes {}", show(task.high()))
                            }
                            (true, true) => format!(
                                "takes {} to {}, and nobody knows which in advance",
                                show(task.low()),
                                show(task.high())
                            ),
                            (false, true) => format!("may take only {}", show(task.low())),
                            _ => format!("may take {}", show(task.high())),
                        },
                    ));
                }
                Reason::AtLeast(bound) => {
                    labels.extend(bound_labels(self.workflow, bound, End::Lower))
                }
                Reason::AtMost(bound) => {
                    labels.extend(bound_labels(self.workflow, bound, End::Upper))
                }
                Reason::Closes(task)
                    if self.obstacle.slots[task.index()].shift.closed != Cause::Window => {}
                Reason::Closes(_) | Reason::Window => {
                    labels.extend(window.zip(edge).map(|(span, edge)| {
                        (span, format!("closes at {}", self.program.clock.phrase(edge.weight)))
                    }));
                }
                Reason::Opens(_) | Reason::Plan => {}
            }
        }
        labels.extend(self.shift_labels());
        labels.sort();
        labels
    }

    fn shift_labels(&self) -> Vec<(Span, String)> {
        let side = |reason: Reason| match reason {
            Reason::Opens(task) => Some((self.obstacle.slots[task.index()], true)),
            Reason::Closes(task) => Some((self.obstacle.slots[task.index()], false)),
            _ => None,
        };
        let sides: Vec<(Slot, bool)> = self.reasons().filter_map(side).collect();
        let event = |cause: Cause| match cause {
            Cause::Part { event, .. } | Cause::Event(event) => {
                Some(&self.program.reb.events[event as usize])
            }
            Cause::Window => None,
        };
        let label = |&(slot, opens): &(Slot, bool)| {
            let (shift, clock) = (slot.shift, &self.program.clock);
            let line = event(if opens { shift.opened } else { shift.closed })?;
            let both = sides.contains(&(slot, !opens))
                && event(shift.opened).map(|event| event.span)
                    == event(shift.closed).map(|event| event.span);
            let time = clock.phrase(if opens { shift.from } else { shift.to });
            Some((
                line.span,
                match (both, line.enable, opens) {
                    (true, ..) => format!(
                        "enabled for {}, from {} to {}",
                        show(shift.to - shift.from),
                        clock.phrase(shift.from),
                        clock.phrase(shift.to)
                    ),
                    (_, true, true) => format!("enabled from {time}"),
                    (_, true, false) => format!("enabled until {time}"),
                    (_, false, true) => format!("disabled until {time}"),
                    (_, false, false) => format!("disabled from {time}"),
                },
            ))
        };
        sides.iter().filter_map(label).collect()
    }

    /// A misunderstanding of the language that would explain this part of the conflict.
    fn likely_slip(&self, reason: Reason) -> Option<String> {
        let (workflow, sources) = (self.workflow, &self.program.sources);
        match reason {
            Reason::Closes(id) => {
                let task = workflow.task(id);
                let longest = self.configuration.candidates[task.team.index()]
                    .iter()
                    .map(|slot| slot.shift.to - slot.shift.from)
                    .max()?;
                let bare = !sources.text(task.range.high_span).contains(char::is_alphabetic);
                let unit = if bare {
                    format!(
                        "; a bare number here counts {}",
                        show(self.program.units[task.span.file as usize])
                    )
                } else {
                    String::new()
                };
                (longest < task.high() && !task.automatic).then(|| format!("a task must fit inside one shift, and the longest lasts {}, so split a longer one{unit}", show(longest)))
            }
            Reason::AtLeast(bound) | Reason::AtMost(bound) => {
                let bound = Some(&workflow.bounds[bound])
                    .filter(|bound| bound.kind == BoundKind::Require)?;
                let (range, _) = bound.parts[0];
                match reason {
                    Reason::AtLeast(_)
                        if workflow.precedes(bound.to, bound.from) && bound.low() >= Some(0) =>
                    {
                        let [first, second] =
                            [bound.to, bound.from].map(|point| quote(&workflow.point_name(point)));
                        Some(format!(
                            "{first} comes before {second} in the flow; are the two points the wrong way round?"
                        ))
                    }
                    Reason::AtLeast(_) if range.span == range.low_span => Some(format!(
                        "one duration means exactly that long; a deadline is `[0, {}]`",
                        sources.text(range.span)
                    )),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Why no other interval helps.
    fn notes(&self) -> Vec<String> {
        let candidates =
            |task: TaskId| &self.configuration.candidates[self.workflow.task(task).team.index()];
        let interval = |task: TaskId, index: usize| {
            self.program.clock.range(candidates(task)[index].from(), candidates(task)[index].to())
        };
        let closes = self
            .reasons()
            .find_map(|reason| if let Reason::Closes(task) = reason { Some(task) } else { None });
        let mut notes = Vec::new();
        match (closes, self.obstacle.later.last()) {
            (Some(task), Some(last)) => {
                let chosen = candidates(task)
                    .iter()
                    .position(|slot| *slot == self.obstacle.slots[task.index()])
                    .unwrap_or(0);
                let later = count(last.missed - chosen, "later interval");
                notes.push(format!("no later interval helps: {} has {later} in the window, and may end {} late even in the last, {}", self.name(task), show(last.late), interval(task, last.missed)));
            }
            (Some(task), None)
                if self.obstacle.slots[task.index()].shift.closed != Cause::Window =>
            {
                let which = if candidates(task).len() == 1 { "only" } else { "last" };
                notes.push(format!(
                    "no later interval helps: this is the {which} one that {} has in the window",
                    self.name(task)
                ));
            }
            _ if self.program.reb.events.is_empty() => {}
            _ if self.obstacle.slots.is_empty() => {
                notes.push("no later interval helps: these lines conflict at any hour".to_owned())
            }
            _ => notes.push("no later interval helps: it would only make this later".to_owned()),
        }
        let last_miss: FxHashMap<TaskId, _> =
            self.obstacle.earlier.iter().map(|miss| (miss.task, miss)).collect();
        for reason in self.reasons() {
            if let Reason::Opens(task) = reason
                && Some(task) != closes
                && let Some(miss) = last_miss.get(&task)
            {
                notes.push(format!(
                    "{} cannot run any earlier: it may overrun {} by {}",
                    self.name(task),
                    interval(task, miss.missed),
                    show(miss.late)
                ));
            }
        }
        notes
    }
}
