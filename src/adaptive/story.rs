//! One run, as what happened and when.

use super::label::Label;
use super::names::name_people;
use super::terms::Terms;
use crate::budget::{Budget, Undecided};
use crate::calendar::{Shift, duration};
use crate::configuration::Way;
use crate::game::{Hostile, Loss, Move, Play, Players, Strategy};
use crate::program::{Happening, ORIGIN, Order, PointId, PointKind, TaskId, UserId, Workflow};
use crate::syntax::ast::Side;

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub happening: Happening,
    pub second: i64,
    /// For a start, when nothing but the hours and our own plan held it up any more.
    pub ready: i64,
    /// Who does it, if it is a task's point and people have been named.
    pub user: Option<UserId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finale {
    Finished,
    /// The last move broke a limit, after this long a wait if it was a `wait`.
    Broke {
        waited: i64,
    },
    /// This point can never come, though it was ready at that second.
    Stuck {
        point: PointId,
        ready: i64,
    },
}

/// The time between two shifts, in which a pausing task was under way.
#[derive(Clone, Copy, Debug)]
pub struct Pause {
    pub task: TaskId,
    pub way: Way,
    pub before: Shift,
    pub after: Shift,
}

impl Pause {
    pub fn length(&self) -> i64 {
        self.after.from - self.before.to
    }
}

#[derive(Clone, Debug)]
pub struct Story {
    pub beats: Vec<Beat>,
    /// By task, and then by time.
    pub pauses: Vec<Pause>,
    pub finale: Finale,
}

fn first_point(label: &Label, workflow: &Workflow) -> Option<PointId> {
    let points = label.happenings.iter().filter_map(|happening| match *happening {
        Happening::Point(point) => Some(point),
        _ => None,
    });
    // The starts of blocks come first, and say less.
    points.min_by_key(|&point| matches!(workflow.point(point).kind, PointKind::Block(..)))
}

/// Those of each pausing task, up to its end or to the play's.
fn pauses(play: &Play<Label>, terms: &Terms) -> Vec<Pause> {
    let (order, mut pauses) = (play.in_order(), Vec::new());
    for (place, &index) in order.iter().enumerate() {
        let Move { label, second: start, .. } = play.moves[index];
        let task = first_point(label, terms.workflow).and_then(|it| terms.workflow.task_at(it));
        let Some((task, way)) = task.zip(label.way) else { continue };
        let (end, mut until) = (Happening::Point(terms.workflow.task(task).end()), start);
        for later in order[place..].iter().map(|&later| &play.moves[later]) {
            until = later.second;
            if later.label.happenings.contains(&end) {
                break;
            }
        }
        for pair in terms.shifts.of_way(way).windows(2) {
            if start < pair[0].to && pair[1].from <= until {
                pauses.push(Pause { task, way, before: pair[0], after: pair[1] });
            }
        }
    }
    pauses.sort_by_key(|pause| (pause.task, pause.before.to));
    pauses
}

impl Story {
    /// `users` has the person of each move, or is empty.
    pub fn new(play: &Play<Label>, terms: &Terms, users: &[Option<UserId>]) -> Self {
        let (workflow, mut beats) = (terms.workflow, Vec::new());
        for index in play.in_order() {
            let Move { label, second, ready, .. } = play.moves[index];
            for &happening in &label.happenings {
                let is_of_a_task = matches!(happening, Happening::Point(point) if workflow.task_at(point).is_some());
                let user = if is_of_a_task { users.get(index).copied().flatten() } else { None };
                beats.push(Beat { happening, second, ready, user });
            }
        }
        let finale = match play.loss {
            None => Finale::Finished,
            Some((Loss::Broke { since }, index)) => {
                Finale::Broke { waited: play.moves[index].second - since }
            }
            Some((Loss::Late, _)) => Finale::Broke { waited: 0 },
            Some((Loss::Stuck(label, ready), _)) => {
                Finale::Stuck { point: first_point(label, workflow).unwrap_or(ORIGIN), ready }
            }
        };
        Self { beats, pauses: pauses(play, terms), finale }
    }

    /// A play in which the world does its worst against us. `lax` is the strategy that we follow.
    pub fn of_loss<'a>(
        lax: Option<&'a Strategy<'a, Label>>,
        strict: &'a Strategy<'a, Label>,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let world = &mut Hostile { strategy: strict, round: terms.grain() };
        let play = Players { lax, strict, world, budget }.play()?;
        let mut first = |_| 0;
        let users = name_people(&play, terms, &mut first);
        Ok(Self::new(&play, terms, &users))
    }

    pub fn last_second(&self) -> i64 {
        match self.finale {
            Finale::Stuck { ready, .. } => ready,
            _ => self.beats.last().map_or(0, |beat| beat.second),
        }
    }

    /// The index of the latest beat in which a point happens.
    pub fn latest(&self, point: PointId) -> Option<usize> {
        self.beats.iter().rposition(|beat| beat.happening == Happening::Point(point))
    }

    /// The point at which the run was lost.
    pub fn last_point(&self) -> PointId {
        if let Finale::Stuck { point, .. } = self.finale {
            return point;
        }
        let point = |beat: &Beat| match beat.happening {
            Happening::Point(point) => Some(point),
            _ => None,
        };
        self.beats.iter().rev().find_map(point).unwrap_or(ORIGIN)
    }

    /// Takes off the move that lost a run which kept the times: one by somebody who was blocked.
    pub fn take_blocked_move(&mut self, workflow: &Workflow) -> Option<PointId> {
        match self.finale {
            Finale::Finished => None,
            Finale::Stuck { point, .. } => Some(point),
            Finale::Broke { .. } => {
                let task_point = |beat: &Beat| match beat.happening {
                    Happening::Point(point) => workflow.task_at(point).map(|_| point),
                    _ => None,
                };
                let index = self.beats.iter().rposition(|beat| task_point(beat).is_some())?;
                let point = task_point(&self.beats[index]);
                self.beats.truncate(index);
                point
            }
        }
    }

    /// Keeps, of each parallel block, only the branch that the end of the story waited for.
    pub fn keep_the_longest_branches(&mut self, workflow: &Workflow) {
        let (mut head, mut kept) = (self.last_point(), Vec::new());
        for beat in self.beats.iter().rev() {
            let point = match beat.happening {
                Happening::Point(point) => point,
                Happening::Outcome { choice: block, .. }
                | Happening::Round { repeat: block, .. } => {
                    workflow.block(block).start.unwrap_or(ORIGIN)
                }
            };
            if workflow.order_as_written(point, head) != Order::Concurrent {
                head = point;
                kept.push(*beat);
            }
        }
        kept.reverse();
        self.beats = kept;
    }

    /// The pauses of a task between two seconds.
    pub fn pauses_of(&self, task: TaskId, from: i64, to: i64) -> &[Pause] {
        let place =
            |second| self.pauses.partition_point(|it| (it.task, it.before.to) < (task, second));
        &self.pauses[place(from)..place(to)]
    }

    /// The pauses of the task that ends in the beat at `index`.
    pub fn pauses_until(&self, index: usize, workflow: &Workflow) -> &[Pause] {
        let Happening::Point(end) = self.beats[index].happening else { return &[] };
        let found = workflow.task_at(end).zip(self.start_of(index, workflow));
        found.map_or(&[], |(task, start)| self.pauses_of(task, start, self.beats[index].second))
    }

    /// How long the task or event took that ends in the beat at `index`, pauses aside.
    pub fn duration(&self, index: usize, workflow: &Workflow) -> Option<i64> {
        let paused: i64 = self.pauses_until(index, workflow).iter().map(Pause::length).sum();
        Some(self.beats[index].second - self.start_of(index, workflow)? - paused)
    }

    /// "after 2h", or "after 12h of work" for a task that paused.
    pub fn duration_in_words(&self, index: usize, workflow: &Workflow) -> Option<String> {
        let seconds = self.duration(index, workflow)?;
        if self.pauses_until(index, workflow).is_empty() {
            return Some(format!("after {}", duration::show(seconds)));
        }
        Some(format!("after {} of work", duration::in_hours(seconds)))
    }

    fn start_of(&self, index: usize, workflow: &Workflow) -> Option<i64> {
        let Happening::Point(end) = self.beats[index].happening else { return None };
        let (PointKind::Task(_, Side::End) | PointKind::Await(_, Side::End)) =
            workflow.point(end).kind
        else {
            return None;
        };
        let start =
            self.beats[..index].iter().rfind(|beat| beat.happening == Happening::Point(end - 1))?;
        Some(start.second)
    }
}
