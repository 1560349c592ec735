//! One move of the game, with all that follows from it in the same instant and leaves no choice.

use super::cast::AnchorTime;
use super::label::Pick;
use super::situation::{Phase, Situation, Token, Waits};
use super::terms::{PROMISED, Promise, Terms, lane_time};
use super::watches::{NEVER, Watches};
use crate::configuration::Way;
use crate::game::{FAR, Gap, Variable};
use crate::program::{BlockId, Happening, LimitId, PointId, Step, StepId, Steps};
use crate::syntax::ast::Op;

/// Sums of waits stop here, which is past any time that a game may reach.
const LONGEST: i64 = 1 << 57;

#[derive(Clone)]
pub struct Transition<'a> {
    terms: &'a Terms<'a>,
    watches: &'a Watches,
    pub situation: Situation,
    pub checks: Vec<Gap>,
    pub avoids: Vec<Gap>,
    pub records: Vec<Variable>,
    pub pick: Option<Pick>,
    pub way: Option<Way>,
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
            avoids: Vec::new(),
            pick: None,
            way: None,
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
                Happening::Point(point) => {
                    self.keep_limits(point);
                    self.set_anchors(point);
                }
                Happening::Round { repeat, .. } => {
                    let (workflow, watches) = (self.terms.workflow, &self.watches.all);
                    self.situation
                        .seen
                        .retain(|&watch| !workflow.encloses(repeat, watches[watch].scope));
                    self.situation.cast.go_round(&self.terms.duties, workflow, repeat);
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

    fn set_anchors(&mut self, point: PointId) {
        let Terms { workflow, duties, .. } = self.terms;
        for &anchor in duties.set_by.get(&point).into_iter().flatten() {
            let variable = |block: BlockId| {
                let repeats =
                    workflow.outwards(block).filter(|&outer| workflow.block(outer).is_repeat());
                let rounds =
                    repeats.map(|repeat| Steps::rounds_done(repeat, &self.situation.memory));
                self.watches.of_anchor(workflow, anchor, rounds.collect())
            };
            let (of_round, of_now) =
                (variable(duties.anchors[anchor].scope), variable(workflow.point(point).block));
            self.record(of_round);
            if self.situation.cast.set_anchor(duties, anchor, of_round, of_now) {
                self.record(of_now);
            }
        }
    }

    /// Asks of this move that no ban blocks a person from doing a point. Returns `false` if one
    /// does whatever the time, and the move need not be shown.
    pub fn judge(&mut self, place: usize, point: PointId) -> bool {
        let (duties, mut is_worth_keeping) = (&self.terms.duties, true);
        for (mark, ban) in self.situation.cast.marks_on(duties, place, point) {
            let (clause, since) = match (ban.clause, mark.time) {
                _ if ban.is_waived => continue,
                (Some(clause), AnchorTime::At(since)) => (clause, since),
                (Some(clause), _) if !clause.waits() => continue,
                _ => {
                    self.checks.push(NEVER);
                    is_worth_keeping &= duties.is_shown[mark.ban];
                    continue;
                }
            };
            let exactly = Gap::between(since, clause.seconds, clause.seconds);
            match clause.op {
                Op::Less => self.checks.push(Gap::at_least(since, clause.seconds)),
                Op::LessOrEqual => self.checks.push(Gap::at_least(since, clause.seconds + 1)),
                Op::Greater => self.checks.push(Gap::at_most(since, clause.seconds)),
                Op::GreaterOrEqual => self.checks.push(Gap::at_most(since, clause.seconds - 1)),
                Op::NotEqual => self.checks.push(exactly),
                Op::Equal => self.avoids.push(exactly),
            }
        }
        is_worth_keeping
    }

    /// A person has done a point.
    pub fn fire(&mut self, place: usize, point: PointId) {
        self.situation.cast.lift(&self.terms.duties, point);
        self.situation.cast.fire(&self.terms.duties, place, point);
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
            self.check(Gap::between(since, low, high));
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

    /// No token comes to a step before this one, short of a new round.
    pub fn earliest_step(&self) -> StepId {
        let place = |token: &Token| match self.terms.steps.list[token.step] {
            Step::BranchEnd { join, .. } => join,
            _ => token.step,
        };
        self.situation.tokens.iter().map(place).min().unwrap_or(0)
    }

    /// Drops what no token can come to read, so that situations merge.
    fn forget(&mut self) {
        let earliest = self.earliest_step();
        self.terms.steps.forget(earliest, &mut self.situation.memory);
        self.situation.seen.retain(|&watch| earliest <= self.watches.all[watch].until);
    }
}
