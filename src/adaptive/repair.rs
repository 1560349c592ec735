//! Edits that make an adaptive workflow controllable. The losing run says which are worth a try:
//! its rounds, the hours that it waited for, the limit that it missed and its longest tasks.

use super::account::Account;
use super::cause::{self, Cause, Missed};
use super::search::{least, narrow};
use super::terms::Terms;
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::calendar::DAY;
use crate::configuration::{Adjustable, Change, ChangedModel, End, Setting, Shifts, fix_for};
use crate::diagnostic::Fix;
use crate::program::{BlockKind, Program, Workflow};

pub const MOST_FIXES: usize = 3;
/// The most causes that one fix of several edits settles.
const MOST_CAUSES: usize = 12;

pub struct Repairer<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    pub shifts: &'a Shifts,
    pub cause: &'a Cause,
    /// Limits and durations move by multiples of it.
    pub grain: i64,
    /// Each kind of fix has this many steps.
    pub steps: u64,
    /// Whether it is controllable with everybody there. The roles' hours are then left alone.
    pub blames_people: bool,
}

type Search<'a> = fn(&Repairer<'a>, Option<&Account>, &Budget) -> Result<Vec<Change>, Undecided>;

impl<'a> Repairer<'a> {
    /// Up to three fixes, each found to work on a changed copy of the model.
    pub fn fixes(&self, budget: &Budget) -> Result<Vec<Fix>, InternalFault> {
        let account =
            Account::new(self.cause, &Setting::new(self.program, self.workflow), self.shifts);
        let account = account.as_ref();
        let find =
            |search: Search<'a>| self.fix(search(self, account, &budget.with_steps(self.steps)));
        let mut searches: Vec<Search> = vec![Self::wider_limits, Self::shorter_task];
        // The window of a case that may come at any time is only how far polc looks.
        if matches!(self.cause.missed, Missed::Window { .. }) && self.workflow.arrival().is_some() {
            if let Some(fix) = find(Self::wider_limits)? {
                return Ok(vec![fix]);
            }
            searches = vec![Self::shorter_task];
        }
        let (rounds, hours) = (find(Self::fewer_rounds)?, find(Self::longer_hours)?);
        if hours.is_none() {
            searches.push(Self::round_the_clock);
        }
        let mut fixes: Vec<Fix> = rounds.into_iter().chain(hours).collect();
        for search in searches {
            if fixes.len() < MOST_FIXES {
                fixes.extend(find(search)?);
            }
        }
        if fixes.is_empty() {
            fixes.extend(find(Self::overtime)?);
        }
        Ok(fixes)
    }

    fn fix(&self, found: Result<Vec<Change>, Undecided>) -> Result<Option<Fix>, InternalFault> {
        let changes = if_decided(found)?.unwrap_or_default();
        Ok((!changes.is_empty()).then(|| fix_for(self.program, self.workflow, &changes)))
    }

    pub(super) fn works(&self, changes: &[Change], budget: &Budget) -> Result<bool, Undecided> {
        let model = ChangedModel::new(self.program, self.workflow, changes);
        let setting = model.setting();
        let Ok(shifts) = setting.shifts() else { return Ok(false) };
        budget.spend(8 * shifts.effort)?;
        Terms::new(&setting, &shifts, budget)?.are_won(budget)
    }

    /// The least multiple of `step` up to `most` that is enough, if any is.
    pub(super) fn least_change(
        &self,
        what: Adjustable,
        most: i64,
        step: i64,
        budget: &Budget,
    ) -> Result<Option<Change>, Undecided> {
        let change = |steps: i64| Change { what, by: steps * step };
        let mut works = |steps: i64| self.works(&[change(steps)], budget);
        if most < step || !works(most / step)? {
            return Ok(None);
        }
        Ok(Some(change(narrow((0, most / step), 0, &mut works)?)))
    }

    pub(super) fn leeway(&self, what: Adjustable) -> i64 {
        what.leeway(self.program, self.workflow, 100 * 366 * DAY).most
    }

    fn fewer_rounds(
        &self,
        account: Option<&Account>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        for &(repeat, _) in account.map_or(&[][..], |account| &account.rounds).iter().take(4) {
            let what = Adjustable::Rounds(repeat);
            if matches!(self.workflow.block(repeat).kind, BlockKind::Repeat { .. })
                && let Some(change) = self.least_change(what, self.leeway(what), 1, budget)?
            {
                return Ok(vec![change]);
            }
        }
        Ok(Vec::new())
    }

    fn shorter_task(
        &self,
        account: Option<&Account>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        let Some(account) = account else { return Ok(Vec::new()) };
        let stuck =
            account.holdups.iter().filter(|holdup| holdup.next.is_none()).map(|holdup| holdup.task);
        let longest = account.work.iter().filter_map(|&(end, ..)| self.workflow.task_at(end));
        for task in stuck.chain(longest).take(3) {
            let what = Adjustable::TaskDuration(task);
            // Nobody can do most of a task's work in no time.
            let written = self.workflow.task(task);
            let most = written.high() - written.low().min(written.high() / 2).max(1);
            let is_long = self.grain > 1 && written.high() >= 4 * 3600;
            let step = if is_long { 15 * 60 } else { self.grain };
            if let Some(change) = self.least_change(what, most, step, budget)? {
                return Ok(vec![change]);
            }
        }
        Ok(Vec::new())
    }

    /// Eases what is missed, and then whatever is missed next.
    fn wider_limits(&self, _: Option<&Account>, budget: &Budget) -> Result<Vec<Change>, Undecided> {
        let (mut changes, mut missed) = (Vec::<Change>::new(), self.cause.missed);
        for _ in 0..MOST_CAUSES {
            let (what, by) = match missed {
                Missed::Limit { demand, by } => {
                    let end = if demand.upper { End::Upper } else { End::Lower };
                    (Adjustable::Limit { limit: demand.limit, end }, by)
                }
                Missed::Window { by } => (Adjustable::Window, by),
                Missed::Hours => break,
            };
            let by = (by + self.grain - 1) / self.grain * self.grain;
            match changes.iter_mut().find(|change| change.what == what) {
                Some(change) => change.by += by,
                None => changes.push(Change { what, by }),
            }
            if changes.iter().any(|change| change.by > self.leeway(change.what)) {
                break;
            }
            if self.works(&changes, budget)? {
                return self.without_the_needless(changes, budget);
            }
            let model = ChangedModel::new(self.program, self.workflow, &changes);
            let setting = model.setting();
            let Ok(shifts) = setting.shifts() else { break };
            missed = cause::find(&setting, &Terms::new(&setting, &shifts, budget)?, budget)?.missed;
        }
        Ok(Vec::new())
    }

    /// A later change may have made an earlier one needless, or too large.
    fn without_the_needless(
        &self,
        mut changes: Vec<Change>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        for index in 0..changes.len().saturating_sub(1) {
            let mut tried = changes.clone();
            let mut works = |steps: i64| {
                tried[index].by = steps * self.grain;
                self.works(&tried, budget)
            };
            let steps = changes[index].by / self.grain;
            let Some(enough) = if_decided(least((-1, steps), steps, 1, &mut works))? else { break };
            changes[index].by = enough * self.grain;
        }
        changes.retain(|change| change.by > 0);
        Ok(changes)
    }
}
