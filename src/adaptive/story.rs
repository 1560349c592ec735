//! One losing run, as what happened and when.

use super::build::Label;
use crate::game::{Loss, Play};
use crate::program::{Happening, ORIGIN, Order, PointId, PointKind, Workflow};
use crate::syntax::ast::Side;

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub happening: Happening,
    pub second: i64,
    /// For a start, when nothing but the hours and our own plan held it up any more.
    pub ready: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finale {
    /// The last move broke a limit, after this long a wait if it was a `wait`.
    Broke { waited: i64 },
    /// This point can never come, though it was ready at that second.
    Stuck { point: PointId, ready: i64 },
}

#[derive(Clone, Debug)]
pub struct Story {
    pub beats: Vec<Beat>,
    pub finale: Finale,
}

fn first_point(label: &Label, workflow: &Workflow) -> Option<PointId> {
    let points = label.iter().filter_map(|happening| match *happening {
        Happening::Point(point) => Some(point),
        _ => None,
    });
    // The starts of blocks come first, and say less.
    points.min_by_key(|&point| matches!(workflow.point(point).kind, PointKind::Block(..)))
}

impl Story {
    /// Nothing if the play was not lost.
    pub fn new(play: &Play<Label>, workflow: &Workflow) -> Option<Self> {
        let mut beats = Vec::new();
        for each in &play.moves {
            let beat = |&happening| Beat { happening, second: each.second, ready: each.ready };
            beats.extend(each.label.iter().map(beat));
        }
        let last = play.moves.last()?.second;
        let finale = match *play.loss.as_ref()? {
            Loss::Broke { since } => Finale::Broke { waited: last - since },
            Loss::Late => Finale::Broke { waited: 0 },
            Loss::Stuck(label, ready) => {
                Finale::Stuck { point: first_point(label, workflow)?, ready }
            }
        };
        Some(Self { beats, finale })
    }

    pub fn last_second(&self) -> i64 {
        match self.finale {
            Finale::Stuck { ready, .. } => ready,
            Finale::Broke { .. } => self.beats.last().map_or(0, |beat| beat.second),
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
