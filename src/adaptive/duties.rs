//! The rules that a staffing game must keep, and the people that it has.
//!
//! Users with the same roles and hours are one class. Tasks that can always get somebody who has done none
//! of the tasks that they clash with are set aside, and their rules with them.

use super::hours::{fewest_on_duty, fewest_with_the_same_hours, starts_in};
use crate::budget::{Budget, Undecided};
use crate::configuration::{Setting, Shifts};
use crate::game::Seconds;
use crate::limits;
use crate::policy::{Rule, RuleConstraint, Users};
use crate::program::{
    BlockId, BlockKind, ORIGIN, Order, PointId, RoleId, StepId, Steps, TaskId, UserId, Workflow,
};
use crate::staffing::alike_users;
use crate::syntax::ast::Op;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// One rule on one of its targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Duty {
    /// An index into the rules.
    pub rule: usize,
    pub trigger: PointId,
    pub target: PointId,
    /// The tasks of the trigger and of the target.
    pub tasks: [TaskId; 2],
}

/// What a trigger leaves on a person. Duties that block alike share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ban {
    pub target: PointId,
    pub users: Users,
    /// Nothing for good.
    pub clause: Option<RuleConstraint>,
    /// An index into the anchors, unless the clause counts from the origin.
    pub anchor: Option<usize>,
    /// It is over once its target has happened.
    pub is_for_once: bool,
    /// The last step at which its target can happen.
    pub until: StepId,
    /// It is still left on people, but blocks nobody. That keeps a game's states as they are.
    pub is_waived: bool,
}

/// A point that clauses count from, within one round of `scope`.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub point: PointId,
    pub scope: BlockId,
    /// The last step at which a trigger may look it up.
    pub until: StepId,
}

/// Which blocked moves stay in a game, as moves that lose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    None,
    Of(Duty),
    All,
}

/// A class that may do a task, and when its members can start it.
pub type Candidate = (usize, Arc<Seconds>);

#[derive(Clone, Debug, Default)]
pub struct Duties {
    pub classes: Vec<Vec<UserId>>,
    /// For each task whose person the game picks.
    pub castings: Vec<Option<Arc<[Candidate]>>>,
    /// Those that are not set aside, each with its ban.
    pub kept: Vec<(Duty, usize)>,
    pub bans: Vec<Ban>,
    /// For each ban, whether a move that it blocks stays in the game.
    pub is_shown: Vec<bool>,
    pub anchors: Vec<Anchor>,
    /// The bans that each point leaves, and the anchors that it sets.
    pub left_by: FxHashMap<PointId, Vec<usize>>,
    pub set_by: FxHashMap<PointId, Vec<usize>>,
    /// The ends at which it matters who started the task.
    pub personal_ends: BTreeSet<PointId>,
    /// For each task that is set aside, the tasks whose people it must avoid.
    pub rivals: FxHashMap<TaskId, BTreeSet<TaskId>>,
}

/// Every duty that could block somebody, given that whoever starts a task ends it.
pub fn all_duties(
    setting: &Setting,
    rules: &[Rule],
    budget: &Budget,
) -> Result<Vec<Duty>, Undecided> {
    let (workflow, mut duties) = (setting.workflow, Vec::new());
    let members = |task: TaskId| &setting.people.team(workflow.task(task).team).members;
    for (index, rule) in rules.iter().enumerate() {
        budget.spend(4 * rule.targets.len())?;
        for &target in &rule.targets {
            let (Some(first), Some(second)) =
                (workflow.task_at(rule.trigger), workflow.task_at(target))
            else {
                continue;
            };
            let duty = Duty { rule: index, trigger: rule.trigger, target, tasks: [first, second] };
            let blocks_nobody = match rule.users {
                Users::Others => duty.is_within_one_execution(),
                Users::Same => members(first).is_disjoint(members(second)),
            };
            if !blocks_nobody {
                duties.push(duty);
            }
        }
    }
    Ok(duties)
}

impl Duty {
    fn is_within_one_execution(self) -> bool {
        self.tasks[0] == self.tasks[1] && self.trigger < self.target
    }
}

/// How often a run may do a task.
pub fn most_executions(workflow: &Workflow, task: TaskId) -> usize {
    let rounds = |repeat: BlockId| match workflow.block(repeat).kind {
        BlockKind::Repeat { rounds, .. } => rounds.count as usize,
        _ => 1,
    };
    workflow.repeats_around(workflow.task(task).start).map(rounds).fold(1, usize::saturating_mul)
}

/// The tasks that can be set aside, each with its rivals.
///
/// Such a task is blocked only by `same` rules, and whenever one of its roles can start it, more
/// members can than its rivals can use up. Whoever does it must not matter to a task that stays in
/// the game, so every task that it blocks, or whose trigger could block it while it runs, is set
/// aside too.
fn spare_tasks(brief: &Brief) -> FxHashMap<TaskId, BTreeSet<TaskId>> {
    let Brief { setting, shifts, rules, duties, .. } = *brief;
    let workflow = setting.workflow;
    let mut rivals: FxHashMap<TaskId, BTreeSet<TaskId>> = FxHashMap::default();
    let (mut staying, mut dependents) = (Vec::new(), FxHashMap::<TaskId, Vec<TaskId>>::default());
    for duty in duties {
        let [first, second] = duty.tasks;
        rivals.entry(second).or_default().insert(first);
        let avoided = rivals.entry(first).or_default();
        dependents.entry(second).or_default().push(first);
        if workflow.order_as_written(duty.trigger, duty.target) == Order::Concurrent {
            avoided.insert(second);
            dependents.entry(first).or_default().push(second);
        }
        if rules[duty.rule].users == Users::Others || duty.is_within_one_execution() {
            staying.push(second);
        }
    }
    let mut fewest = FxHashMap::default();
    for (&task, others) in &rivals {
        let used_up = others
            .iter()
            .map(|&other| most_executions(workflow, other) - usize::from(other == task));
        let last_person = usize::from(brief.detail == Detail::LastPerson);
        let used_up = used_up.fold(last_person, usize::saturating_add);
        let (written, people) = (workflow.task(task), setting.people);
        let length = (!written.pausing).then_some(written.high());
        let mut sizes = people.team(written.team).roles.iter().map(|&role| {
            *fewest.entry((role, length)).or_insert_with(|| match length {
                Some(length) => fewest_on_duty(people, shifts, role, length),
                None => fewest_with_the_same_hours(people, shifts, role),
            })
        });
        if sizes.any(|size| 0 < size && size <= used_up) {
            staying.push(task);
        }
    }
    while let Some(task) = staying.pop() {
        if rivals.remove(&task).is_some() {
            staying.extend(dependents.get(&task).into_iter().flatten());
        }
    }
    rivals
}

/// The roles of the tasks whose people bear on the verdict.
pub fn roles_in_play(brief: &Brief) -> BTreeSet<RoleId> {
    let (people, workflow) = (brief.setting.people, brief.setting.workflow);
    let spare = spare_tasks(brief);
    let kept = brief.duties.iter().filter(|duty| !spare.contains_key(&duty.tasks[1]));
    let teams: BTreeSet<_> =
        kept.flat_map(|duty| duty.tasks).map(|task| workflow.task(task).team).collect();
    teams.into_iter().flat_map(|team| people.team(team).roles.iter().copied()).collect()
}

/// What [`Duties::new`] works from.
pub struct Brief<'a> {
    pub setting: &'a Setting<'a>,
    pub shifts: &'a Shifts,
    pub rules: &'a [Rule],
    pub duties: &'a [Duty],
    pub shown: Shown,
    pub detail: Detail,
}

/// For which tasks the game picks people. Each adds to the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Those that bear on the verdict.
    Verdict,
    /// Those with several roles, whose hours may rule some people out. Where members have hours of
    /// their own, that would be too many picks, and the seconds that win tell as much.
    Roles,
    /// Those for which a single person may be left.
    LastPerson,
}

impl Duties {
    pub fn new(brief: &Brief, steps: &Steps, budget: &Budget) -> Result<Self, Undecided> {
        let Brief { setting, rules, .. } = *brief;
        let (people, workflow) = (setting.people, setting.workflow);
        budget.spend(16 * brief.duties.len() + people.users.len())?;
        let mut duties = Self { rivals: spare_tasks(brief), ..Self::default() };
        let mut is_cast = vec![false; workflow.tasks.len()];
        let mut known = FxHashMap::default();
        for &duty in brief.duties {
            if duties.rivals.contains_key(&duty.tasks[1]) {
                continue;
            }
            let (ban, is_shown) =
                (duties.ban(duty, &rules[duty.rule], workflow, steps), brief.shown.covers(duty));
            let index = *known.entry((ban, is_shown)).or_insert(duties.bans.len());
            if index == duties.bans.len() {
                duties.bans.push(ban);
                duties.is_shown.push(is_shown);
            }
            duties.kept.push((duty, index));
            duties.left_by.entry(duty.trigger).or_default().push(index);
            for (task, point) in duty.tasks.into_iter().zip([duty.trigger, duty.target]) {
                is_cast[task.index()] = true;
                if point == workflow.task(task).end() {
                    duties.personal_ends.insert(point);
                }
            }
        }
        for (id, task) in workflow.numbered() {
            let roles = &people.team(task.team).roles;
            is_cast[id.index()] |= brief.detail != Detail::Verdict
                && roles.len() > 1
                && brief.shifts.own.count_in(roles) == 0;
        }
        duties.add_castings(brief, &is_cast, budget)?;
        Ok(duties)
    }

    fn ban(&mut self, duty: Duty, rule: &Rule, workflow: &Workflow, steps: &Steps) -> Ban {
        let (target, clause) = (duty.target, rule.constraint);
        let is_for_once = duty.is_within_one_execution() || !workflow.may_follow(target, target);
        let is_always =
            clause == RuleConstraint { point: ORIGIN, seconds: 0, op: Op::GreaterOrEqual };
        let is_for_good = is_always || (is_for_once && clause.waits() && clause.point == target);
        let last_use = |point: PointId, within: BlockId| {
            steps.last_use(
                workflow,
                (workflow.point(point).block, steps.last_of_point[point as usize]),
                within,
            )
        };
        let mut anchor = None;
        if !is_for_good && clause.point != ORIGIN {
            let scope =
                workflow.common_repeat(duty.trigger, clause.point).unwrap_or(BlockId::WORKFLOW);
            let of_point = self.set_by.entry(clause.point).or_default();
            let index = of_point.iter().copied().find(|&index| self.anchors[index].scope == scope);
            let index = index.unwrap_or_else(|| {
                of_point.push(self.anchors.len());
                self.anchors.push(Anchor { point: clause.point, scope, until: 0 });
                self.anchors.len() - 1
            });
            self.anchors[index].until =
                self.anchors[index].until.max(last_use(duty.trigger, scope));
            anchor = Some(index);
        }
        let within = if duty.is_within_one_execution() {
            workflow.point(target).block
        } else {
            BlockId::WORKFLOW
        };
        let (clause, until) = ((!is_for_good).then_some(clause), last_use(target, within));
        Ban { target, users: rule.users, clause, anchor, is_for_once, until, is_waived: false }
    }

    fn add_castings(
        &mut self,
        brief: &Brief,
        is_cast: &[bool],
        budget: &Budget,
    ) -> Result<(), Undecided> {
        let (people, workflow) = (brief.setting.people, brief.setting.workflow);
        let cast = || workflow.numbered().filter(|(id, _)| is_cast[id.index()]);
        let roles: BTreeSet<RoleId> =
            cast().flat_map(|(_, task)| people.team(task.team).roles.clone()).collect();
        self.classes = alike_users(people, brief.shifts, &roles);
        self.castings = vec![None; workflow.tasks.len()];
        let (mut by_team, mut by_ways) = (FxHashMap::default(), FxHashMap::default());
        let mut total = 0;
        for (id, task) in cast() {
            budget.spend(self.classes.len())?;
            let mut size = 0;
            let casting = by_team.entry((task.team, task.high())).or_insert_with(|| {
                let mut casting = Vec::new();
                for (class, members) in self.classes.iter().enumerate() {
                    let own =
                        brief.shifts.ways_of(people, &people.team(task.team).roles, members[0]);
                    if !own.is_empty() {
                        let starts = by_ways.entry((own, task.high())).or_insert_with_key(
                            |(own, length)| {
                                let slots = brief.shifts.candidates(own);
                                size += slots.len();
                                Arc::new(starts_in(&slots, *length))
                            },
                        );
                        casting.push((class, starts.clone()));
                    }
                }
                Arc::<[_]>::from(casting)
            });
            self.castings[id.index()] = Some(casting.clone());
            total += size;
            if total > 2 * limits::OCCURRENCES as usize {
                return Err(Undecided::TooLarge);
            }
        }
        Ok(())
    }

    /// The same, with the bans that are shown blocking nobody.
    pub fn waiving_those_shown(&self) -> Self {
        let mut lax = self.clone();
        for (ban, &is_shown) in lax.bans.iter_mut().zip(&self.is_shown) {
            ban.is_waived = is_shown;
        }
        lax
    }

    pub fn casting(&self, task: TaskId) -> Option<&[Candidate]> {
        self.castings.get(task.index())?.as_deref()
    }
}

impl Shown {
    fn covers(self, duty: Duty) -> bool {
        self == Self::All || self == Self::Of(duty)
    }
}
