//! One run, as what happened and when.

use super::label::Label;
use super::names::name_people;
use super::terms::Terms;
use crate::budget::{Budget, Undecided};
use crate::game::{Hostile, Loss, Move, Play, Players, Strategy};
use crate::program::{Happening, ORIGIN, Order, PointId, PointKind, UserId, Workflow};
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

#[derive(Clone, Debug)]
pub struct Story {
    pub beats: Vec<Beat>,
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

impl Story {
    /// `users` has the person of each move, or is empty.
    pub fn new(play: &Play<Label>, workflow: &Workflow, users: &[Option<UserId>]) -> Self {
        let mut beats = Vec::new();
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
        Self { beats, finale }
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
        Ok(Self::new(&play, terms.workflow, &users))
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

    /// How long the task or event took that ends in the beat at `index`.
    pub fn duration(&self, index: usize, workflow: &Workflow) -> Option<i64> {
        let Happening::Point(end) = self.beats[index].happening else { return None };
        let (PointKind::Task(_, Side::End) | PointKind::Await(_, Side::End)) =
            workflow.point(end).kind
        else {
            return None;
        };
        let start =
            self.beats[..index].iter().rfind(|beat| beat.happening == Happening::Point(end - 1))?;
        Some(self.beats[index].second - start.second)
    }
}
