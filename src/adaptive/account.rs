//! Where the time goes in a losing run.

use super::cause::{Cause, Missed};
use super::hours::starts_in;
use super::story::{Finale, Pause, Story};
use super::terms::Demand;
use crate::calendar::Interval;
use crate::configuration::{Absence, Setting, Shifts, Slot, Way};
use crate::program::{
    BlockId, Happening, LimitKind, Order, PointId, PointKind, RoleId, Task, TaskId, Workflow,
};
use crate::syntax::ast::Side;
use std::collections::BTreeMap;

/// The most holdups of one story whose absences are looked for.
const MOST_EXPLAINED: usize = 16;

/// A task that was ready and could not start, as it would not have fitted into a shift; or one that
/// had to pause.
#[derive(Clone, Copy, Debug)]
pub struct Holdup {
    pub task: TaskId,
    pub ready: i64,
    /// The shift that was open then, or the last one before.
    pub before: Option<Slot>,
    /// The next one that it fits into.
    pub next: Option<Slot>,
    pub role: RoleId,
    /// The index of the beat in which it starts, if it ever does; or for a pause, in which it ends.
    pub beat: Option<usize>,
    /// Whose shifts a task goes by that has started, and pauses.
    pub paused: Option<Way>,
}

impl Holdup {
    fn of_pause(&Pause { task, way, before, after }: &Pause, beat: usize) -> Self {
        let [before_slot, next] =
            [before, after].map(|shift| Some(Slot { role: Some(way.role), shift }));
        let (role, beat, paused) = (way.role, Some(beat), Some(way));
        Self { task, ready: before.to, before: before_slot, next, role, beat, paused }
    }

    pub fn length(&self) -> i64 {
        self.next.map_or(i64::MAX / 1024, |next| next.from() - self.ready)
    }

    /// Whether the role was enabled, but not for long enough.
    pub fn is_cut_off(&self) -> bool {
        self.before.is_some_and(|shift| shift.shift.to > self.ready)
    }
}

/// The part of a story that matters, and its sums.
pub struct Account {
    pub story: Story,
    /// The first beat that counts against the limit that is missed.
    pub first: usize,
    pub holdups: Vec<Holdup>,
    /// Those behind the longest holdups, each with the second at which its task was ready.
    pub absences: Vec<(TaskId, i64, Absence)>,
    /// The end of each task and event, with its time in all and how often it ran; the longest first.
    pub work: Vec<(PointId, i64, usize)>,
    /// Each repeat that goes round, with its last round.
    pub rounds: Vec<(BlockId, u32)>,
}

impl Account {
    pub fn new(cause: &Cause, setting: &Setting, shifts: &Shifts) -> Option<Self> {
        let (mut story, workflow) = (cause.story.clone()?, setting.workflow);
        let mut short = story.clone();
        short.keep_the_longest_branches(workflow);
        let is_still_told = |demand: &Demand| {
            let LimitKind::Require { from, to } = workflow.limit(demand.limit).kind else {
                return false;
            };
            let second = |story: &Story| Some(story.beats[story.latest(from)?].second);
            let is_a_deadline =
                demand.upper && workflow.order_as_written(from, to) == Order::Before;
            is_a_deadline && second(&short) == second(&story)
        };
        if cause.demands.iter().all(is_still_told) {
            story = short;
        }
        let first = first_that_counts(cause, &story, workflow);
        Some(Self::of(story, first, setting, shifts))
    }

    /// The account of a story from its beat `first` on.
    pub fn of(story: Story, first: usize, setting: &Setting, shifts: &Shifts) -> Self {
        let workflow = setting.workflow;
        let (mut holdups, mut work, mut rounds) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
        for (index, beat) in story.beats.iter().enumerate().skip(first) {
            match beat.happening {
                Happening::Round { repeat, round } => _ = rounds.insert(repeat, round),
                Happening::Point(point) if index > first => {
                    if let Some(seconds) = story.duration(index, workflow) {
                        let (sum, count) = work.entry(point).or_insert((0, 0));
                        (*sum, *count) = (*sum + seconds, *count + 1);
                        let pauses = story.pauses_until(index, workflow).iter().rev();
                        let longest = pauses.max_by_key(|pause| pause.length());
                        holdups.extend(longest.map(|pause| Holdup::of_pause(pause, index)));
                    } else if beat.ready < beat.second {
                        holdups.extend(holdup(point, beat.ready, Some(index), setting, shifts));
                    }
                }
                _ => {}
            }
        }
        if let Finale::Stuck { point, ready } = story.finale {
            holdups.extend(holdup(point, ready, None, setting, shifts));
        }
        let mut work: Vec<_> =
            work.into_iter().map(|(point, (sum, count))| (point, sum, count)).collect();
        work.sort_by_key(|&(_, sum, _)| -sum);
        let absences = absences_behind(&holdups, setting, shifts);
        Self { story, first, holdups, absences, work, rounds: rounds.into_iter().collect() }
    }

    /// Those behind one holdup, or behind any.
    pub fn absences(&self, holdup: Option<&Holdup>) -> Vec<Absence> {
        let is_wanted =
            |task: TaskId, ready: i64| holdup.is_none_or(|it| (it.task, it.ready) == (task, ready));
        let wanted = self.absences.iter().filter(|&&(task, ready, _)| is_wanted(task, ready));
        wanted.map(|&(.., absence)| absence).collect()
    }

    /// For each role that holds the run up, its longest holdup; the role that costs the most first.
    pub fn worst_holdups(&self) -> Vec<Holdup> {
        let mut by_role: BTreeMap<RoleId, (i64, Holdup)> = BTreeMap::new();
        for &holdup in &self.holdups {
            let (sum, longest) = by_role.entry(holdup.role).or_insert((0, holdup));
            *sum = sum.saturating_add(holdup.length());
            if holdup.length() > longest.length() {
                *longest = holdup;
            }
        }
        let mut sums: Vec<(i64, Holdup)> = by_role.into_values().collect();
        sums.sort_by_key(|&(sum, _)| -sum);
        sums.into_iter().map(|(_, holdup)| holdup).collect()
    }
}

fn first_that_counts(cause: &Cause, story: &Story, workflow: &Workflow) -> usize {
    let mut first = usize::MAX;
    for demand in &cause.demands {
        let LimitKind::Require { from, to } = workflow.limit(demand.limit).kind else { return 0 };
        first =
            [from, to].into_iter().filter_map(|point| story.latest(point)).fold(first, usize::min);
    }
    if first == usize::MAX || !matches!(cause.missed, Missed::Limit { .. }) { 0 } else { first }
}

fn holdup(
    start: PointId,
    ready: i64,
    beat: Option<usize>,
    setting: &Setting,
    shifts: &Shifts,
) -> Option<Holdup> {
    let PointKind::Task(id, Side::Start) = setting.workflow.point(start).kind else { return None };
    let task = setting.workflow.task(id);
    let roles = &setting.people.team(task.team).roles;
    let has_members = |role: &RoleId| !setting.people.role(*role).members.is_clear();
    let staffed: Vec<RoleId> = roles.iter().copied().filter(has_members).collect();
    let slots = shifts.slots(setting.people, roles);
    let starts = starts_in(&slots, unbroken_time(task));
    // A pausing task is stuck for want of hours in all, which no single shift shows.
    let lacks_hours = task.pausing && beat.is_none();
    if starts.contains(ready) && !lacks_hours {
        return None;
    }
    let opening = starts.next_from(ready).filter(|_| !lacks_hours);
    let next = slots.iter().copied().find(|slot| Some(slot.from()) == opening);
    let before = slots.iter().copied().rfind(|slot| slot.from() <= ready);
    let role = next
        .or(before)
        .and_then(|slot| slot.role)
        .or(staffed.first().or(roles.first()).copied())?;
    Some(Holdup { task: id, ready, before, next, role, beat, paused: None })
}

/// How much of a shift must be left for a task to start.
fn unbroken_time(task: &Task) -> i64 {
    if task.pausing { 1 } else { task.high() }
}

/// For each holdup, the absences at the first time at which the role's hours would have let it start.
fn absences_behind(
    holdups: &[Holdup],
    setting: &Setting,
    shifts: &Shifts,
) -> Vec<(TaskId, i64, Absence)> {
    let roles_of =
        |holdup: &Holdup| &setting.people.team(setting.workflow.task(holdup.task).team).roles;
    let mut longest: Vec<&Holdup> =
        holdups.iter().filter(|it| shifts.own.count_in(roles_of(it)) > 0).collect();
    longest.sort_by_key(|holdup| -holdup.length());
    let mut absences = Vec::new();
    for holdup in longest.into_iter().take(MOST_EXPLAINED) {
        let length = unbroken_time(setting.workflow.task(holdup.task));
        for &role in roles_of(holdup) {
            if holdup.paused.is_some_and(|way| way.role != role || way.own.is_none()) {
                continue;
            }
            let starts = starts_in(&shifts.candidates(&[Way { role, own: None }]), length);
            let Some(from) = starts.next_from(holdup.ready) else { continue };
            if holdup.next.is_none_or(|next| from < next.from()) {
                let missed = Interval { from, to: from + length.max(1) };
                let found = match holdup.paused {
                    Some(way) => {
                        let alike =
                            shifts.own.in_role(role).filter(|&(_, own)| Some(own) == way.own);
                        let users: Vec<_> = alike.map(|(user, _)| Some(user)).collect();
                        shifts.absences_among(setting.people, &[role].into(), &users, missed)
                    }
                    None => shifts.absences(setting.people, &[role], &[], missed),
                };
                absences
                    .extend(found.into_iter().map(|absence| (holdup.task, holdup.ready, absence)));
            }
        }
    }
    absences
}
