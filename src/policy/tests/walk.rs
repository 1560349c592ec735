//! Random executions that keep the flow, and what rules and policies say along them.

use super::reading::{Ban, Clause, Deed, Reading};
use crate::analysis::Analysis;
use crate::policy::{Rule, Users};
use crate::program::{ORIGIN, PointId, Workflow};
use crate::testing::runs::Rounds;
use fastrand::Rng;

/// One moment of a run.
#[derive(Clone, Debug)]
pub struct Moment {
    pub point: PointId,
    pub rounds: Rounds,
    /// The moments straight before it, each with the least time between.
    pub after: Vec<(usize, i64)>,
    /// The points of blocks that happen with it.
    pub marks: Vec<(PointId, Rounds)>,
}

/// The one run of a straight workflow.
pub fn straight_run(workflow: &Workflow) -> Vec<Moment> {
    let moment = |(point, before): (PointId, Vec<PointId>)| {
        let gap = |before: PointId| (before as usize, workflow.least_gap(before, point).unwrap());
        let after = before.into_iter().map(gap).collect();
        Moment { point, rounds: Vec::new(), after, marks: Vec::new() }
    };
    (0..).zip(workflow.predecessors()).map(moment).collect()
}

#[derive(Clone, Debug)]
pub struct Happened {
    pub point: PointId,
    pub rounds: Rounds,
    pub time: i64,
    pub user: Option<usize>,
}

/// Whether a user may do a moment now.
#[derive(Debug)]
pub struct Asked<'a> {
    pub past: &'a [Happened],
    pub moment: &'a Moment,
    pub user: usize,
    pub now: i64,
}

fn in_one_round(first: &Rounds, second: &Rounds) -> bool {
    first.iter().all(|(repeat, round)| second.iter().all(|it| it.0 != *repeat || it.1 == *round))
}

impl Asked<'_> {
    /// Whether this ends a task, and the deed at that place in the past started it another time.
    fn is_of_another_execution(&self, index: usize, workflow: &Workflow) -> bool {
        let (task, happened) =
            (workflow.task(workflow.task_at(self.moment.point).unwrap()), &self.past[index]);
        (happened.point, self.moment.point) == (task.start, task.end())
            && happened.rounds != self.moment.rounds
    }

    /// The deeds so far, each with its place in the past.
    fn triggers(&self) -> Vec<(usize, Deed)> {
        let mut triggers = Vec::new();
        for (index, happened) in self.past.iter().enumerate() {
            if let Some(user) = happened.user {
                triggers.push((index, (user, happened.point)));
            }
        }
        triggers
    }

    fn holds(&self, clause: Clause, trigger: usize) -> bool {
        let is_anchor = |happened: &&Happened| happened.point == clause.anchor;
        let rounds = &self.past[trigger].rounds;
        let latest =
            self.past.iter().filter(is_anchor).rfind(|it| in_one_round(&it.rounds, rounds));
        let anchor = latest.or(self.past[trigger..].iter().find(is_anchor));
        clause.holds(self.now, anchor.map(|happened| happened.time))
    }

    /// Each rule that has set a constraint here, in the order in which they did, and whether it blocks.
    pub fn by_rules<'r>(&self, analysis: &'r Analysis) -> Vec<(&'r Rule, bool)> {
        let mut set = Vec::new();
        let workflow = analysis.program.workflow.as_ref().unwrap();
        for (index, (firer, trigger)) in self.triggers() {
            for rule in &analysis.rules.all {
                if rule.trigger == trigger
                    && rule.targets.contains(&self.moment.point)
                    && (firer == self.user) == (rule.users == Users::Same)
                {
                    let constraint = rule.constraint;
                    let clause = Clause {
                        op: constraint.op,
                        seconds: constraint.seconds,
                        anchor: constraint.point,
                    };
                    let is_in_force = !self.is_of_another_execution(index, workflow);
                    set.push((rule, is_in_force && self.holds(clause, index)));
                }
            }
        }
        set
    }

    /// Whether the policies surely forbid it, and whether they may. Between the two lies a policy
    /// that is overridden on a held task, where either point may stand for the other.
    pub fn by_policies(&self, analysis: &Analysis, reading: &Reading) -> (bool, bool) {
        let (mut surely, mut maybe) = (false, false);
        let workflow = analysis.program.workflow.as_ref().unwrap();
        for (index, done) in self.triggers() {
            if self.is_of_another_execution(index, workflow) {
                continue;
            }
            let asked = (self.user, self.moment.point);
            let standing = reading.bans(done, asked);
            for ban @ Ban { policy, clause } in reading.bans_as_written(done, asked) {
                if clause.is_none_or(|clause| self.holds(clause, index)) {
                    let is_unsure = reading.is_ever_overridden(policy) && is_held(analysis, done.1);
                    surely |= !is_unsure && standing.contains(&ban);
                    maybe |= is_unsure || standing.contains(&ban);
                }
            }
        }
        (surely, maybe)
    }
}

/// Whether a rule keeps others from ending the task of this point.
pub fn is_held(analysis: &Analysis, point: PointId) -> bool {
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let task = workflow.task(workflow.task_at(point).unwrap());
    analysis.rules.all.iter().any(|rule| {
        (rule.trigger, rule.users, rule.constraint.point) == (task.start, Users::Others, task.end())
            && rule.targets.contains(&task.end())
    })
}

/// Executes a run in a random order, and at each step asks `is_blocked` of every user who might
/// go next.
pub fn walk(
    analysis: &Analysis,
    run: &[Moment],
    rng: &mut Rng,
    mut is_blocked: impl FnMut(&Asked) -> bool,
) {
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let mut past = vec![Happened { point: ORIGIN, rounds: Vec::new(), time: 0, user: None }];
    let (mut times, mut now) = (vec![None; run.len()], 0);
    times[0] = Some(0);
    for _ in 0..4 * run.len() {
        now += rng.i64(-1..3).max(0);
        let mut free = Vec::new();
        for (index, moment) in run.iter().enumerate() {
            let has_waited =
                |&(before, gap): &(usize, i64)| times[before].is_some_and(|time| time + gap <= now);
            if times[index].is_some() || !moment.after.iter().all(has_waited) {
                continue;
            }
            let members = analysis.program.members_at(workflow, moment.point);
            if members.is_clear() {
                free.push((index, None));
            }
            for user in members.ones() {
                if !is_blocked(&Asked { past: &past, moment, user, now }) {
                    free.push((index, Some(user)));
                }
            }
        }
        if let Some((index, user)) = rng.choice(free) {
            let Moment { point, rounds, marks, .. } = run[index].clone();
            times[index] = Some(now);
            past.push(Happened { point, rounds, time: now, user });
            for (point, rounds) in marks {
                past.push(Happened { point, rounds, time: now, user: None });
            }
        }
    }
}
