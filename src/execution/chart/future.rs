//! What may still come in a run, whatever the times.
//!
//! Branches are followed one after another, which loses nothing: none can read what another
//! decides. Answers are kept for all cases, as they pass through the same places.

use super::layout::{Layout, Past};
use super::readers::Readers;
use crate::program::{Happening, Step, StepId, Steps};
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// Answers kept at once, so that memory does not follow the length of a log.
const KEPT: usize = 1 << 16;

/// Where one branch of a run stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub step: StepId,
    /// The first point of the step has happened. At the end of a branch, it waits for the others.
    pub is_within: bool,
}

impl Place {
    pub fn before(step: StepId) -> Self {
        Self { step, is_within: false }
    }
}

/// A way to complete the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wanted {
    Any,
    WithTask,
    WithTaskOrAwait,
    /// One in which this check is not made against the time that its watch has now.
    Without(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Question {
    /// The last is followed first.
    places: Vec<Place>,
    past: Past,
    wanted: Wanted,
}

#[derive(Debug, Default)]
pub struct Future {
    known: Mutex<FxHashMap<Question, bool>>,
}

impl Future {
    /// Whether the run can be completed in such a way. `effort` counts the steps taken to tell.
    pub fn has(
        &self,
        (layout, readers): (&Layout, &Readers),
        (places, past): (&[Place], &Past),
        wanted: Wanted,
        effort: &mut usize,
    ) -> bool {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() * places.len() > KEPT {
            known.clear();
        }
        let places = places.iter().rev().copied().collect();
        // The questions that lead to the one in hand, each with those that it has yet to ask.
        let mut path: Vec<(Question, Vec<Question>)> = Vec::new();
        let mut question = Question { places, past: past.clone(), wanted };
        loop {
            let answer = known.get(&question).copied().or_else(|| question.answer(layout));
            if answer == Some(true) {
                known.extend(path.into_iter().map(|(question, _)| (question, true)));
                return true;
            }
            if answer.is_none() {
                *effort += 1;
                let next = question.next(layout, readers);
                path.push((question, next));
            }
            question = loop {
                let Some((last, mut others)) = path.pop() else { return false };
                if let Some(other) = others.pop() {
                    path.push((last, others));
                    break other;
                }
                known.insert(last, false);
            };
        }
    }
}

impl Question {
    /// The answer, if it needs no search.
    fn answer(&self, layout: &Layout) -> Option<bool> {
        if self.wanted == Wanted::Any && !layout.has_again {
            return Some(true);
        }
        let is_over = matches!(layout.steps.list[self.places.last()?.step], Step::Finish);
        is_over.then_some(matches!(self.wanted, Wanted::Any | Wanted::Without(_)))
    }

    /// The same question one step on, for each way, with the first way last.
    fn next(&self, layout: &Layout, readers: &Readers) -> Vec<Self> {
        let Some(&Place { step, is_within }) = self.places.last() else { return Vec::new() };
        let mut all = Vec::new();
        for way in (0..layout.ways(step, &self.past)).rev() {
            let (mut next, mut happenings) = (self.clone(), Vec::new());
            next.places.pop();
            if let Some(first) = layout.first_point(step) {
                if !is_within {
                    Steps::begin(layout.workflow, first, &mut next.past.memory, &mut happenings);
                }
                happenings.push(Happening::Point(first + 1));
            }
            let Some(to) = layout.take((step, way), &mut next.past, &mut happenings) else {
                continue;
            };
            match (&layout.steps.list[step], self.wanted) {
                (Step::Task(_), Wanted::WithTask | Wanted::WithTaskOrAwait)
                | (Step::Await(_), Wanted::WithTaskOrAwait) => next.wanted = Wanted::Any,
                _ => {}
            }
            let has_begun_next_branch = match layout.steps.list[step] {
                Step::BranchEnd { join } => next.places.last().is_some_and(|it| it.step < join),
                _ => false,
            };
            if !has_begun_next_branch {
                next.places.push(Place::before(to));
            }
            layout.steps.forget(to, &mut next.past.memory);
            if next.escapes(layout, readers, &happenings) {
                all.push(next);
            }
        }
        all
    }

    /// Returns whether these happenings leave out the check that is to be left out.
    fn escapes(&mut self, layout: &Layout, readers: &Readers, happenings: &[Happening]) -> bool {
        let Wanted::Without(check) = self.wanted else { return true };
        let check = readers.checks[check];
        let watch = &readers.watches[check.watch];
        for &happening in happenings {
            let is_replaced = match happening {
                Happening::Point(point) if point == check.point => return false,
                Happening::Point(point) => point == watch.point,
                Happening::Round { repeat, .. } => layout.workflow.encloses(repeat, watch.scope),
                Happening::Outcome { .. } => false,
            };
            if is_replaced {
                self.wanted = Wanted::Any;
                break;
            }
        }
        true
    }
}
