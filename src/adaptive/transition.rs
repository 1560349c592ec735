//! One move of the game, with all that follows from it in the same instant and leaves no choice.

use super::situation::{Phase, Situation, Token, Waits};
use super::terms::{PROMISED, Promise, Terms, lane_time};
use super::watches::{NEVER, Watches};
use crate::game::{FAR, Gap, Variable};
use crate::program::{BlockId, Happening, LimitId, PointId, Step, StepId, Steps};

/// Sums of waits stop here, which is past any time that a game may reach.
const LONGEST: i64 = 1 << 57;

pub struct Transition<'a> {
    terms: &'a Terms<'a>,
    watches: &'a Watches,
    pub situation: Situation,
    pub checks: Vec<Gap>,
    pub records: Vec<Variable>,
    pub happenings: Vec<Happening>,
    /// The steps taken, for the budget.
    pub effort: usize,
    /// It came to an `again` in a last round.
    pub is_dead_end: bool,
}

impl<'a> Transition<'a> {
    pub fn new(terms: &'a Terms<'a>, watches: &'a Watches, situation: Situation) -> Self {
        let (checks, records, happenings) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            terms,
            watches,
            situation,
            checks,
            records,
            happenings,
            effort: 0,
            is_dead_end: false,
        }
    }

    pub fn check(&mut self, gap: Gap) {
        if self.records.contains(&gap.since) {
            // Both points happen in this one instant.
            if gap.low > 0 || gap.high < 0 {
                self.checks.push(NEVER);
            }
        } else if gap.low > 0 || gap.high != FAR {
            self.checks.push(gap);
        }
    }

    pub fn record(&mut self, variable: Variable) {
        if !self.records.contains(&variable) {
            self.records.push(variable);
        }
    }

    /// Lets `add` say what happens, and keeps the limits on that.
    fn happen(&mut self, add: impl FnOnce(&mut Situation, &mut Vec<Happening>)) {
        let first = self.happenings.len();
        add(&mut self.situation, &mut self.happenings);
        for index in first..self.happenings.len() {
            match self.happenings[index] {
                Happening::Point(point) => self.keep_limits(point),
                Happening::Round { repeat, .. } => {
                    self.situation.seen.retain(|&watch| self.watches.all[watch].scope != repeat)
                }
                Happening::Outcome { .. } => {}
            }
        }
    }

    fn keep_limits(&mut self, point: PointId) {
        for check in self.watches.checks_at(point) {
            if check.watch.is_none_or(|watch| self.situation.seen.binary_search(&watch).is_ok()) {
                self.check(check.gap);
            }
        }
        for &watch in self.watches.noted_at(point) {
            self.record(self.watches.all[watch].variable);
            if let Err(at) = self.situation.seen.binary_search(&watch) {
                self.situation.seen.insert(at, watch);
            }
        }
    }

    /// A point happens in a token's lane.
    pub fn reach(&mut self, token: usize, point: PointId) {
        self.record(lane_time(self.situation.tokens[token].lane));
        self.happen(|_, happenings| happenings.push(Happening::Point(point)));
    }

    /// The waits before a token's step are over.
    pub fn end_waits(&mut self, token: usize) {
        let token = &mut self.situation.tokens[token];
        if let Some(Waits { low, high, .. }) = token.waits.take() {
            let since = lane_time(token.lane);
            self.check(Gap { since, low, high });
        }
    }

    /// A task, an event or a parallel block starts.
    pub fn begin(&mut self, token: usize, start: PointId) {
        self.end_waits(token);
        self.situation.tokens[token].phase = Phase::Within;
        self.record(lane_time(self.situation.tokens[token].lane));
        let workflow = self.terms.workflow;
        self.happen(|situation, happenings| {
            Steps::begin(workflow, start, &mut situation.memory, happenings)
        });
    }

    /// A task, an event or a parallel block ends.
    pub fn end(&mut self, token: usize, end: PointId) {
        self.reach(token, end);
        let token = &mut self.situation.tokens[token];
        *token = Token::at(token.step + 1, token.lane);
    }

    /// The time since a token's last point lies in the range of a `split` or a `join`.
    pub fn keep_range(&mut self, token: usize, limit: LimitId) {
        let (low, high) = self.terms.range(limit);
        self.check(Gap { since: lane_time(self.situation.tokens[token].lane), low, high });
    }

    /// Puts a token in each of the branches, in place of the one that split.
    pub fn spawn(&mut self, token: usize, branches: &[(BlockId, StepId)]) {
        self.records.extend(branches.iter().map(|&(branch, _)| lane_time(branch)));
        let tokens = branches.iter().map(|&(branch, first)| Token::at(first, branch));
        self.situation.tokens.splice(token..=token, tokens);
    }

    /// Takes one way at a step that needs no time.
    pub fn take_step(&mut self, token: usize, way: usize) {
        let (terms, at, mut next) = (self.terms, self.situation.tokens[token].step, None);
        self.happen(|situation, happenings| {
            next = terms.steps.take(terms.workflow, (at, way), &mut situation.memory, happenings);
        });
        match next {
            Some(next) => self.situation.tokens[token].step = next,
            None => self.is_dead_end = true,
        }
    }

    fn add_wait(&mut self, token: usize, limit: LimitId) {
        let (low, high) = self.terms.range(limit);
        let token = &mut self.situation.tokens[token];
        let waits = token.waits.get_or_insert(Waits { low: 0, high: 0, varied: 0 });
        waits.low = (waits.low + low).min(LONGEST);
        waits.high =
            if waits.high == FAR || high == FAR { FAR } else { (waits.high + high).min(LONGEST) };
        waits.varied += u32::from(self.terms.varied == Some(limit));
        token.step += 1;
    }

    /// Moves every token on until it needs time or the world's decision.
    pub fn settle(&mut self) {
        for token in 0..self.situation.tokens.len() {
            while !self.is_dead_end && self.move_on(token) {
                self.effort += 1;
            }
        }
        self.forget();
    }

    /// Takes a token's next step if nothing stands in the way, and says whether it did.
    fn move_on(&mut self, index: usize) -> bool {
        let (terms, token) = (self.terms, self.situation.tokens[index]);
        match terms.steps.list[token.step] {
            Step::Await(event) if token.phase == Phase::Before && token.waits.is_none() => {
                self.begin(index, terms.workflow.event(event).start);
                return false;
            }
            Step::Finish => {
                if terms.promise == Some(Promise::End) {
                    self.check(Gap::at_most(PROMISED, 0));
                }
                self.situation.tokens[index].waits = None;
                return false;
            }
            Step::Task(_)
            | Step::Await(_)
            | Step::Split { .. }
            | Step::BranchEnd { .. }
            | Step::Join(_) => {
                return false;
            }
            Step::Wait(limit) => self.add_wait(index, limit),
            _ if terms.steps.ways(terms.workflow, token.step, &self.situation.memory) > 1 => {
                return false;
            }
            Step::NextRound { .. } => {
                self.forget();
                self.take_step(index, 0);
            }
            _ => self.take_step(index, 0),
        }
        true
    }

    /// Drops what no token can come to read, so that situations merge.
    fn forget(&mut self) {
        let place = |token: &Token| match self.terms.steps.list[token.step] {
            Step::BranchEnd { join, .. } => join,
            _ => token.step,
        };
        let Some(earliest) = self.situation.tokens.iter().map(place).min() else { return };
        self.terms.steps.forget(earliest, &mut self.situation.memory);
        self.situation.seen.retain(|&watch| earliest <= self.watches.all[watch].until);
    }
}
