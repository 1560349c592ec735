//! The policies that block an event in some readings only.
//!
//! Who is bound follows from the history of the case. So does the time that a clause counts from,
//! unless its point is not logged or lies in a repeat with the trigger. Then each reading has its own.

use super::effort::Overflow;
use super::finding::Finding;
use super::moves::Mover;
use super::reading::{Anchor, Reading, Slot};
use super::walk::{Goal, walk};
use super::zone::{FAR, Gap, Time};
use crate::execution::blocks::{Block, Blocks};
use crate::execution::chart::Chart;
use crate::execution::completion::may_escape;
use crate::execution::engine::Engine;
use crate::execution::event::{Actor, TaskEvent};
use crate::execution::history::History;
use crate::execution::policies::{Binding, Question};
use crate::policy::{RuleConstraint, When};
use crate::program::{ORIGIN, Order};
use crate::syntax::ast::Op;

/// A prohibition that binds the person, and whose time each reading must look up.
#[derive(Clone, Copy)]
pub struct Open<'q> {
    question: Question<'q>,
    pub binding: Binding,
    actor: Actor,
    /// Nothing if the history has the time, and only that of the event is unknown.
    clause: Option<usize>,
    /// As it is written.
    constraint: RuleConstraint,
}

/// What blocks the event in every reading, and what is left to each. `is_whole` says that the event
/// stands for its own start.
pub fn sort_bindings<'q>(
    engine: &'q Engine,
    chart: &Chart,
    history: &'q History,
    (event, is_whole): (&TaskEvent, bool),
) -> (Blocks, Vec<Open<'q>>) {
    let (mut blocks, mut open, actor) = (Blocks::default(), Vec::new(), event.actor);
    if actor == Actor::Nobody {
        return (blocks, open);
    }
    for question in engine.policies.questions(history, event) {
        for binding in question.bindings() {
            if chart.layout.has_unknown_starts
                && may_escape(engine, history, (event, is_whole), binding)
            {
                continue;
            }
            if let When::While(constraint) = engine.policies.meaning.prohibition(binding.id).when {
                let differs = chart.layout.is_unlogged(constraint.point) || !is_to_come(binding);
                let clause = chart.readers.clause(binding.trigger, constraint).filter(|_| differs);
                if clause.is_some() || (is_whole && chart.layout.may_be_unseen(binding.target)) {
                    open.push(Open { question, binding, actor, clause, constraint });
                    continue;
                }
            }
            if binding.blocks(event.seconds) {
                blocks.add(engine, Block::new(binding, actor, question.rule(binding)));
            }
        }
    }
    (blocks, open)
}

/// Whether the history has it wait for a point, which is then to come in every reading.
fn is_to_come(binding: Binding) -> bool {
    matches!(binding.when, When::While(constraint) if constraint.point != ORIGIN && constraint.waits())
}

/// The gaps from a clause's point to an event at which it does not block.
fn allowed_gaps(RuleConstraint { op, seconds, .. }: RuleConstraint) -> Vec<Gap> {
    match op {
        Op::Less => vec![(seconds, FAR)],
        Op::LessOrEqual => vec![(seconds + 1, FAR)],
        Op::Greater => vec![(-FAR, seconds)],
        Op::GreaterOrEqual => vec![(-FAR, seconds - 1)],
        Op::Equal => vec![(-FAR, seconds - 1), (seconds + 1, FAR)],
        Op::NotEqual => vec![(seconds, seconds)],
    }
}

impl Open<'_> {
    /// Narrows each reading to the times at which the person is not blocked, or finds that they are.
    pub fn judge(
        &self,
        mover: &Mover,
        mut readings: Vec<Reading>,
    ) -> Result<Vec<Reading>, Overflow> {
        let point = self.constraint.point;
        if mover.chart.layout.is_unlogged(point)
            && mover.engine.workflow.order_as_written(point, self.binding.target)
                == Order::Concurrent
        {
            readings = walk(mover, readings, Goal::Present(point))?.arrived;
        }
        let mut judged = Vec::new();
        for reading in readings {
            let times = self.times(mover, &reading);
            let mut parts = vec![reading];
            for time in times {
                for part in std::mem::take(&mut parts) {
                    mover.effort.spend(part.weight())?;
                    self.judge_from(mover, part, time, &mut parts);
                }
            }
            judged.append(&mut parts);
        }
        Ok(judged)
    }

    /// For each time that the prohibition was triggered, when its point happened, if it has.
    fn times(&self, mover: &Mover, reading: &Reading) -> Vec<Option<Time>> {
        let (engine, readers) = (mover.engine, &mover.chart.readers);
        let Some(index) = self.clause else { return vec![self.time_in_history()] };
        let (clause, prohibition) =
            (&readers.clauses[index], engine.policies.meaning.prohibition(self.binding.id));
        let of_this_round = reading.time(Slot::Watch(clause.watch));
        let is_kept = reading.has_ahead(mover.chart, &clause.uses);
        if is_kept && self.question.is_within_occurrence(prohibition, self.binding.trigger) {
            return vec![of_this_round];
        }
        let mut times = Vec::new();
        for mark in &reading.state.marks {
            if mark.clause == index && self.question.fires(prohibition, mark.actor) {
                times.push(match mark.anchor {
                    Anchor::OfThisRound => of_this_round,
                    Anchor::Coming => None,
                    Anchor::At(time) => Some(time),
                });
            }
        }
        if !is_kept {
            // The event is out of turn, and only the history remembers so far back.
            if !mover.chart.layout.may_be_unseen(self.constraint.point) {
                times.extend(self.time_in_history().map(Some));
            }
        } else if times.is_empty() {
            times.push(of_this_round);
        }
        times
    }

    fn time_in_history(&self) -> Option<Time> {
        let When::While(reduced) = self.binding.when else { return None };
        (reduced.point == ORIGIN).then_some(Time::Known(reduced.seconds - self.constraint.seconds))
    }

    fn judge_from(
        &self,
        mover: &Mover,
        mut reading: Reading,
        time: Option<Time>,
        parts: &mut Vec<Reading>,
    ) {
        let mut constraint = self.constraint;
        let Some(time) = time else {
            if constraint.waits() {
                self.find(mover.engine, &mut reading, constraint);
            }
            return parts.push(reading);
        };
        let before = parts.len();
        for gap in allowed_gaps(constraint) {
            let mut part = reading.clone();
            if part.zone.narrow(time, mover.time_in(&reading), gap) {
                parts.push(part);
            }
        }
        if parts.len() == before {
            let (earliest, latest) = reading.zone.gap(Time::ORIGIN, time);
            constraint = constraint.reduced((earliest == latest).then_some(earliest));
            self.find(mover.engine, &mut reading, constraint);
            parts.push(reading);
        }
    }

    fn find(&self, engine: &Engine, reading: &mut Reading, constraint: RuleConstraint) {
        let binding = Binding { when: When::While(constraint), ..self.binding };
        let block = Block::new(binding, self.actor, self.question.rule(binding));
        let is_same = |finding: &Finding| finding.breach(engine) == Some(block.breach(engine));
        if !reading.findings.iter().any(is_same) {
            reading.unreported.retain(|finding| !is_same(finding));
            reading.findings.push(Finding::Blocked(block));
        }
    }
}
