//! Cuts the choice of users down before any search.
//!
//! Tasks that must share a user become one *group*. A group with more users than rivals can always
//! be staffed last, so it is set aside, which may free others in turn. What remains falls into
//! parts that share no rule, and those are solved apart unless time ties them together.

use super::demand::{Demand, gaps};
use super::timing::{Choice, Timing};
use super::{NoPlan, Problem, TimeGap, encode};
use crate::budget::{Budget, Undecided};
use crate::configuration::{Schedule, Slot};
use crate::policy::Users;
use crate::program::{BlockId, RoleId, TaskId, UserId};
use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Gaps are tried one by one beforehand while their number times the number of points is below this.
const PROBES: usize = 400_000;

/// How many of a group's users are taken in turn.
const NEAR: usize = 32;

/// The users who may do a task, and those of them whose hours can never be in the way.
#[derive(Clone)]
pub struct Domain {
    pub allowed: Rc<FixedBitSet>,
    pub easy: Rc<FixedBitSet>,
}

/// If the users of the two are related as `users`, one of the gaps must hold; there may be none.
pub struct Tie {
    pub ends: [usize; 2],
    pub users: Users,
    pub gaps: Vec<TimeGap>,
}

pub struct Group {
    pub tasks: Vec<TaskId>,
    pub domain: Domain,
}

impl Domain {
    pub fn has_hours(&self) -> bool {
        !Rc::ptr_eq(&self.allowed, &self.easy) && self.allowed != self.easy
    }
}

pub struct Puzzle {
    /// For each task that people do.
    domains: Vec<Option<Domain>>,
    /// Between tasks.
    ties: Vec<Tie>,
}

/// Users, and the gaps that they need.
pub type Assignment<U> = (Vec<U>, Vec<TimeGap>);

/// Groups, and the ties between them.
type Part<G> = (Vec<G>, Vec<Tie>);

impl Puzzle {
    /// The puzzle whose solutions are all the plans.
    pub fn exact(timing: &Timing, demands: &[Demand]) -> Result<Self, Undecided> {
        let Problem { setting, shifts, rules } = timing.problem;
        let mut teams = Vec::new();
        for (team, timetable) in setting.people.teams.iter().zip(&timing.timetables) {
            timing
                .budget
                .spend(team.roles.len() * (timetable.len() + setting.people.users.len() / 256))?;
            let whole = |&role: &RoleId| {
                shifts.by_role[role.index()]
                    .iter()
                    .map(|shift| (shift.from, shift.to))
                    .eq(timetable.iter().map(|slot| (slot.shift.from, slot.shift.to)))
            };
            let easy = setting
                .people
                .members_of(&team.roles.iter().copied().filter(whole).collect::<Vec<_>>());
            let allowed = Rc::new(team.members.clone());
            teams.push(Domain {
                easy: if easy == *allowed { allowed.clone() } else { Rc::new(easy) },
                allowed,
            });
        }
        let domains = setting
            .workflow
            .tasks
            .iter()
            .map(|task| (!task.automatic).then(|| teams[task.team.index()].clone()))
            .collect();
        timing.budget.spend(4 * demands.len())?;
        let tie = |demand: &Demand| Tie {
            gaps: gaps(&rules[demand.rule as usize], demand.target, setting.workflow).collect(),
            ..Self::hard(demand)
        };
        Ok(Self { domains, ties: demands.iter().map(tie).collect() })
    }

    /// A stricter puzzle that needs no timing: tasks keep their earliest slots, and no rule may apply.
    pub fn untimed(
        timing: &Timing,
        earliest: &Schedule,
        demands: &[Demand],
    ) -> Result<Self, Undecided> {
        let Problem { setting, shifts, .. } = timing.problem;
        timing.budget.spend(demands.len() + setting.workflow.tasks.len())?;
        let mut known: FxHashMap<Vec<RoleId>, Rc<FixedBitSet>> = FxHashMap::default();
        let domain = |(task, slot): (&crate::program::Task, &Slot)| {
            let roles = shifts.enabled_throughout(&setting.people.team(task.team).roles, slot);
            let users = known
                .entry(roles)
                .or_insert_with_key(|roles| Rc::new(setting.people.members_of(roles)));
            (!task.automatic).then(|| Domain { allowed: users.clone(), easy: users.clone() })
        };
        Ok(Self {
            domains: setting.workflow.tasks.iter().zip(&earliest.slots).map(domain).collect(),
            ties: demands.iter().map(Self::hard).collect(),
        })
    }

    /// A laxer puzzle that needs no timing: hours are ignored, and so is each rule that timing might satisfy.
    pub fn timeless(&self) -> Self {
        let anytime = |domain: &Domain| Domain {
            allowed: domain.allowed.clone(),
            easy: domain.allowed.clone(),
        };
        let ties = self
            .ties
            .iter()
            .filter(|tie| tie.gaps.is_empty())
            .map(|tie| Tie { gaps: Vec::new(), ..*tie });
        Self {
            domains: self.domains.iter().map(|domain| domain.as_ref().map(anytime)).collect(),
            ties: ties.collect(),
        }
    }

    fn hard(demand: &Demand) -> Tie {
        Tie { ends: demand.tasks.map(|task| task.index()), users: demand.users, gaps: Vec::new() }
    }

    pub fn needs_timing(&self) -> bool {
        self.ties.iter().any(|tie| !tie.gaps.is_empty())
            || self.domains.iter().flatten().any(Domain::has_hours)
    }

    pub fn solve(
        mut self,
        timing: &mut Timing,
        budget: &Budget,
    ) -> Result<Result<Assignment<Option<UserId>>, NoPlan>, Undecided> {
        let timed = self.needs_timing();
        self.probe(timing)?;
        let mut users = vec![None; self.domains.len()];
        let (groups, ties) = self.merge(budget)?;
        let no_plan = |members: &[usize]| {
            let tasks =
                members.iter().flat_map(|&group| groups[group].tasks.iter().copied()).collect();
            Ok(Err(NoPlan { tasks, timed }))
        };
        let against_itself = ties
            .iter()
            .find(|tie| tie.ends[0] == tie.ends[1] && tie.gaps.is_empty())
            .map(|tie| tie.ends[0]);
        if let Some(group) = against_itself
            .or_else(|| groups.iter().position(|group| group.domain.allowed.is_clear()))
        {
            return no_plan(&[group]);
        }
        let rivals = rivals(groups.len(), &ties);
        let set_aside = peel(&groups, &ties, &rivals);
        let mut chosen: Vec<Option<UserId>> = vec![None; groups.len()];
        let mut all_gaps = Vec::new();
        for (members, ties) in parts(&groups, ties, &set_aside) {
            let part: Vec<&Group> = members.iter().map(|&group| &groups[group]).collect();
            let (picks, gaps) = match encode::solve(&part, &ties, timing, budget)? {
                Ok(assignment) => assignment,
                Err(stuck) => {
                    return no_plan(
                        &stuck.into_iter().map(|index| members[index]).collect::<Vec<_>>(),
                    );
                }
            };
            members.iter().zip(picks).for_each(|(&group, user)| chosen[group] = Some(user));
            all_gaps.extend(gaps);
        }
        let (workflow, mut last) = (timing.problem.setting.workflow, None);
        for &group in set_aside.iter().rev() {
            let mut taken: Vec<UserId> =
                rivals[group].iter().filter_map(|&rival| chosen[rival]).collect();
            taken.sort_unstable();
            let free = || {
                groups[group]
                    .domain
                    .easy
                    .ones()
                    .map(UserId::new)
                    .filter(|user| taken.binary_search(user).is_err())
            };
            // Tasks that may overlap go to different people where that costs nothing.
            let in_branch = workflow.points[workflow.task(groups[group].tasks[0]).start as usize]
                .lane
                != BlockId::WORKFLOW;
            chosen[group] = free()
                .take(NEAR)
                .find(|&user| !in_branch || Some(user) > last)
                .or_else(|| free().next());
            last = chosen[group];
        }
        for (group, user) in groups.iter().zip(chosen) {
            group.tasks.iter().for_each(|&task| users[task.index()] = user);
        }
        Ok(Ok((users, all_gaps)))
    }

    /// Drops the gaps that fail even alone, which turns many a timed rule into a plain one.
    fn probe(&mut self, timing: &Timing) -> Result<(), Undecided> {
        let gaps: usize = self.ties.iter().map(|tie| tie.gaps.len()).sum();
        if gaps * timing.problem.setting.workflow.points.len() > PROBES {
            return Ok(());
        }
        let mut possible: FxHashMap<TimeGap, bool> = FxHashMap::default();
        for &gap in self.ties.iter().flat_map(|tie| &tie.gaps) {
            if let std::collections::hash_map::Entry::Vacant(entry) = possible.entry(gap) {
                entry.insert(timing.schedule(&[Choice::Gap(gap)])?.is_some());
            }
        }
        self.ties.iter_mut().for_each(|tie| tie.gaps.retain(|gap| possible[gap]));
        Ok(())
    }

    /// The groups and the ties between them.
    fn merge(self, budget: &Budget) -> Result<Part<Group>, Undecided> {
        let mut bound = UnionFind::new(self.domains.len());
        self.ties
            .iter()
            .filter(|tie| tie.users == Users::Others && tie.gaps.is_empty())
            .for_each(|tie| _ = bound.union(tie.ends[0], tie.ends[1]));
        let (mut groups, mut group_of): (Vec<Group>, Vec<usize>) =
            (Vec::new(), vec![usize::MAX; self.domains.len()]);
        for (task, domain) in self.domains.into_iter().enumerate() {
            let (Some(domain), root) = (domain, bound.find_mut(task)) else { continue };
            budget.spend(1 + domain.allowed.len() / 1024)?;
            if let Some(group) = groups.get_mut(group_of[root]) {
                let both = |own: &Rc<FixedBitSet>, other: &Rc<FixedBitSet>| {
                    if Rc::ptr_eq(own, other) { own.clone() } else { Rc::new(&**own & &**other) }
                };
                group.domain = Domain {
                    allowed: both(&group.domain.allowed, &domain.allowed),
                    easy: both(&group.domain.easy, &domain.easy),
                };
                group.tasks.push(TaskId::new(task));
            } else {
                group_of[root] = groups.len();
                groups.push(Group { tasks: vec![TaskId::new(task)], domain });
            }
        }
        let mut ties = self.ties;
        for tie in &mut ties {
            tie.ends = tie.ends.map(|task| group_of[bound.find_mut(task)]);
            tie.ends.sort_unstable();
        }
        // A tie with no way out makes the others of its kind between the same groups needless.
        ties.retain(|tie| tie.users == Users::Same || tie.ends[0] != tie.ends[1]);
        ties.sort_by_key(|tie| (tie.ends, tie.users, tie.gaps.len()));
        ties.dedup_by(|next, kept| {
            (next.ends, next.users) == (kept.ends, kept.users)
                && (kept.gaps.is_empty() || kept.gaps == next.gaps)
        });
        Ok((groups, ties))
    }
}

/// For each group, the others that it is tied to.
pub fn rivals(groups: usize, ties: &[Tie]) -> Vec<Vec<usize>> {
    let mut rivals = vec![Vec::new(); groups];
    for pair in ties.chunk_by(|a, b| a.ends == b.ends) {
        if let [first, second] = pair[0].ends
            && first != second
        {
            rivals[first].push(second);
            rivals[second].push(first);
        }
    }
    rivals
}

/// The groups that can be staffed by simply differing from their rivals, in reverse order.
fn peel(groups: &[Group], ties: &[Tie], rivals: &[Vec<usize>]) -> Vec<usize> {
    let mut room: Vec<isize> = groups
        .iter()
        .zip(rivals)
        .map(|(group, rivals)| group.domain.easy.count_ones(..) as isize - rivals.len() as isize)
        .collect();
    for tie in ties.iter().filter(|tie| tie.users == Users::Others || tie.ends[0] == tie.ends[1]) {
        tie.ends.iter().for_each(|&group| room[group] = isize::MIN);
    }
    // Last first, so that in the end the first tasks get the first users.
    let mut peeled: Vec<usize> = (0..groups.len()).rev().filter(|&group| room[group] > 0).collect();
    let mut next = 0;
    while let Some(&group) = peeled.get(next) {
        for &rival in &rivals[group] {
            room[rival] += 1;
            peeled.extend((room[rival] == 1).then_some(rival));
        }
        next += 1;
    }
    peeled
}

/// The remaining groups in independent parts, small ones first, each with its ties renumbered.
fn parts(groups: &[Group], mut ties: Vec<Tie>, set_aside: &[usize]) -> Vec<Part<usize>> {
    let mut remains = vec![true; groups.len()];
    set_aside.iter().for_each(|&group| remains[group] = false);
    ties.retain(|tie| tie.ends.iter().all(|&group| remains[group]));
    let (mut joined, time) = (UnionFind::new(groups.len() + 1), groups.len());
    for tie in &ties {
        joined.union(tie.ends[0], tie.ends[1]);
        joined.union(tie.ends[0], if tie.gaps.is_empty() { tie.ends[0] } else { time });
    }
    let remaining = || (0..groups.len()).filter(|&group| remains[group]);
    remaining()
        .filter(|&group| groups[group].domain.has_hours())
        .for_each(|group| _ = joined.union(group, time));

    let mut parts: std::collections::BTreeMap<usize, Part<usize>> = Default::default();
    let mut position = vec![0; groups.len()];
    for group in remaining() {
        let (members, _) = parts.entry(joined.find_mut(group)).or_default();
        position[group] = members.len();
        members.push(group);
    }
    for tie in ties {
        parts
            .entry(joined.find_mut(tie.ends[0]))
            .or_default()
            .1
            .push(Tie { ends: tie.ends.map(|group| position[group]), ..tie });
    }
    let mut parts: Vec<_> = parts.into_values().collect();
    parts.sort_by_key(|(members, _)| members.len());
    parts
}
