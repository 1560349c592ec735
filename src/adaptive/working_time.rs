//! The stopwatches of a game: those of its pausing tasks, and those of its limits on working time.

use crate::budget::{Budget, Undecided};
use crate::calendar::{Interval, Shift, Stopwatch};
use crate::configuration::{Setting, Shifts, Way};
use crate::game::{FAR, Seconds, StopwatchId};
use crate::limits;
use crate::program::{LimitId, Task, TaskId};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How a pausing task goes for all who have the same shifts.
#[derive(Debug)]
pub struct Pace {
    /// The first way with those shifts.
    pub way: Way,
    /// Nothing if there is one shift, so that the task never pauses.
    pub stopwatch: Option<StopwatchId>,
    /// The seconds inside a shift from which the longest duration can still be done.
    pub starts: Arc<Seconds>,
}

/// None is better than another, since a task can also end too soon.
#[derive(Debug, Default)]
pub struct Paces {
    pub all: Vec<Pace>,
    by_way: FxHashMap<Way, usize>,
}

impl Paces {
    pub fn of(&self, way: Way) -> Option<&Pace> {
        Some(&self.all[*self.by_way.get(&way)?])
    }
}

#[derive(Debug)]
pub struct WorkingTime {
    pub stopwatches: Arc<[Stopwatch]>,
    of_tasks: Vec<Option<Arc<Paces>>>,
    of_limits: Vec<Option<StopwatchId>>,
}

/// Gives each stopwatch one number.
struct Collection<'a> {
    stopwatches: Vec<Stopwatch>,
    numbers: FxHashMap<Stopwatch, StopwatchId>,
    size: usize,
    budget: &'a Budget,
}

impl WorkingTime {
    pub fn new(setting: &Setting, shifts: &Shifts, budget: &Budget) -> Result<Self, Undecided> {
        let mut collection =
            Collection { stopwatches: Vec::new(), numbers: FxHashMap::default(), size: 0, budget };
        let (mut of_tasks, mut known) = (Vec::new(), FxHashMap::default());
        for task in &setting.workflow.tasks {
            let key = (task.team, task.high());
            if task.pausing && !known.contains_key(&key) {
                known.insert(key, Arc::new(collection.paces(task, setting, shifts)?));
            }
            of_tasks.push(known.get(&key).filter(|_| task.pausing).cloned());
        }
        let (mut of_limits, mut known) = (Vec::new(), FxHashMap::default());
        for limit in &setting.workflow.limits {
            let (Some(of), Some(window)) = (&limit.of, setting.window) else {
                of_limits.push(None);
                continue;
            };
            let id = match (known.get(&(of.role, &of.parts)), of.role) {
                (Some(&id), _) => id,
                (None, Some(role)) => collection.add(&shifts.by_role[role.index()], 0)?,
                (None, None) => {
                    budget.spend(setting.reb.parts.len())?;
                    let open = setting.reb.occurrences(&of.parts, setting.zone, window);
                    collection.add(&open.map_err(|_| Undecided::TooLarge)?, window.from)?
                }
            };
            known.insert((of.role, &of.parts), id);
            of_limits.push(Some(id));
        }
        Ok(Self { stopwatches: collection.stopwatches.into(), of_tasks, of_limits })
    }

    /// Nothing unless the task pauses.
    pub fn paces(&self, task: TaskId) -> Option<&Paces> {
        self.of_tasks[task.index()].as_deref()
    }

    pub fn of_limit(&self, limit: LimitId) -> Option<StopwatchId> {
        self.of_limits[limit.index()]
    }

    pub fn stopwatch(&self, id: StopwatchId) -> &Stopwatch {
        &self.stopwatches[id.0 as usize]
    }

    pub fn stopwatch_of(&self, limit: LimitId) -> Option<&Stopwatch> {
        Some(self.stopwatch(self.of_limit(limit)?))
    }
}

impl Collection<'_> {
    fn count(&mut self, periods: usize) -> Result<(), Undecided> {
        self.size += periods;
        if self.size > 4 * limits::OCCURRENCES as usize {
            return Err(Undecided::TooLarge);
        }
        self.budget.spend(4 * periods)
    }

    fn add(&mut self, shifts: &[Shift], origin: i64) -> Result<StopwatchId, Undecided> {
        self.count(1 + shifts.len())?;
        let period = |shift: &Shift| Interval { from: shift.from - origin, to: shift.to - origin };
        let next = StopwatchId(self.stopwatches.len() as u32);
        let entry = self.numbers.entry(Stopwatch::new(shifts.iter().map(period)));
        Ok(*entry.or_insert_with_key(|stopwatch| {
            self.stopwatches.push(stopwatch.clone());
            next
        }))
    }

    fn paces(
        &mut self,
        task: &Task,
        setting: &Setting,
        shifts: &Shifts,
    ) -> Result<Paces, Undecided> {
        let (mut paces, mut known) = (Paces::default(), FxHashMap::default());
        for way in shifts.ways(setting.people, &setting.people.team(task.team).roles) {
            let own = shifts.of_way(way);
            let (stopwatch, starts) = if own.len() > 1 && task.high() > 0 {
                let id = self.add(&own, 0)?;
                (Some(id), Seconds::new(self.stopwatches[id.0 as usize].starts_for(task.high())))
            } else {
                self.count(1 + own.len())?;
                (None, Seconds::new(own.iter().map(|shift| unbroken_starts(shift, task.high()))))
            };
            let next = paces.all.len();
            let index = *known.entry((stopwatch, starts.periods().to_vec())).or_insert(next);
            if index == next {
                paces.all.push(Pace { way, stopwatch, starts: Arc::new(starts) });
            }
            let own = way.own.map(|own| shifts.own.first_alike(own));
            paces.by_way.insert(Way { own, ..way }, index);
            paces.by_way.insert(way, index);
        }
        Ok(paces)
    }
}

/// The seconds before a shift closes from which `length` fits into it. The window closes none.
fn unbroken_starts(shift: &Shift, length: i64) -> Interval {
    let least = i64::from(shift.closed != crate::calendar::Cause::Window);
    Interval { from: shift.from, to: (shift.to - length.max(least)).min(FAR) }
}
