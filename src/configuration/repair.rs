//! The smallest edits that make a program work, found by changing its numbers and checking again.

use super::{
    Adjustable, Change, ChangeKind, ChangedModel, End, Failure, Leeway, Outcome, Setting, Shifts,
    fix_for, suspects,
};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::calendar::DAY;
use crate::diagnostic::{Diagnostic, Fix};
use crate::program::{self, Program, TaskId, Workflow};
use crate::source::Files;
use crate::syntax::ast;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The steps that the repairs of one program may take, so that a large one still answers soon.
const STEPS: u64 = 12_000_000;
/// The most conflicts that one fix of several edits settles.
const ROUNDS: usize = 40;
/// How many fixes of one kind may fail their recheck before no other is looked for.
const ATTEMPTS: usize = 4;

/// Whether the program works in a changed setting.
pub type Test<'a> = dyn Fn(&Setting, &Shifts, &Budget) -> Result<bool, Undecided> + 'a;

/// Whether the program works once a fix is applied to its text, and that is compiled again.
pub type Recheck<'a> = dyn Fn(&Fix) -> Result<bool, Undecided> + 'a;

pub struct Repairer<'a> {
    program: &'a Program,
    workflow: &'a Workflow,
    shifts: &'a Shifts,
    test: &'a Test<'a>,
    budget: Budget,
    /// More seconds than any limit needs to move.
    far: i64,
    /// Whether it works with everybody there. The roles' hours are then not the thing to change.
    pub blames_people: bool,
}

/// What might settle one conflict.
struct Suspects {
    /// The most natural to change comes first.
    adjustables: Vec<Adjustable>,
    /// By how many seconds the conflict overshoots.
    excess: i64,
}

fn is_controllable(setting: &Setting, shifts: &Shifts, budget: &Budget) -> Result<bool, Undecided> {
    Ok(setting.configure(shifts, budget)?.outcome.is_found())
}

/// Up to three fixes for an uncontrollable program. Each was applied to the text, which was then
/// compiled again with `files` and `window` and found controllable.
pub fn fixes(
    program: &Program,
    workflow: &Workflow,
    shifts: &Shifts,
    (files, window): (&dyn Files, Option<ast::Window>),
    budget: &Budget,
) -> Result<Vec<Fix>, InternalFault> {
    let recheck = |fix: &Fix| {
        let again = program::rebuild(program, fix, files, window);
        let (Some(workflow), true) = (&again.workflow, again.timing_is_sound) else {
            return Ok(false);
        };
        let setting = Setting::new(&again, workflow);
        let Ok(shifts) = setting.shifts() else { return Ok(false) };
        is_controllable(&setting, &shifts, budget)
    };
    let repairer = Repairer::new(program, workflow, shifts, &is_controllable, budget)?;
    let Some(suspects) = if_decided(repairer.suspects(&[]))?.flatten() else {
        return Ok(Vec::new());
    };
    let mut fixes = repairer.single_edits(suspects, &recheck)?;
    if fixes.is_empty() {
        let repairer = Repairer::new(program, workflow, shifts, &is_controllable, budget)?;
        if let Some(fix) = if_decided(repairer.several_edits())?.flatten()
            && if_decided(recheck(&fix))? == Some(true)
        {
            fixes.push(fix);
        }
    }
    Ok(fixes)
}

/// Takes one of each kind in turn, so that a program too large to try them all still gets its three.
fn interleave_kinds(mut adjustables: Vec<Adjustable>) -> Vec<Adjustable> {
    adjustables.sort_by_key(|what| matches!(what, Adjustable::Overtime { .. }));
    let mut counts: BTreeMap<ChangeKind, usize> = BTreeMap::new();
    let mut ranked = Vec::new();
    for what in adjustables {
        let count = counts.entry(what.kind()).or_default();
        *count += 1;
        ranked.push((*count, what));
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, what)| what).collect()
}

impl<'a> Repairer<'a> {
    pub fn new(
        program: &'a Program,
        workflow: &'a Workflow,
        shifts: &'a Shifts,
        test: &'a Test<'a>,
        budget: &Budget,
    ) -> Result<Self, InternalFault> {
        Self::with_steps(program, workflow, shifts, test, budget.with_steps(STEPS))
    }

    /// One whose tests may take all of a budget.
    pub fn with_steps(
        program: &'a Program,
        workflow: &'a Workflow,
        shifts: &'a Shifts,
        test: &'a Test<'a>,
        budget: Budget,
    ) -> Result<Self, InternalFault> {
        let limits = workflow.bounds.iter().flat_map(|bound| [bound.low(), bound.high()]).flatten();
        let work: i64 =
            workflow.tasks.iter().map(|task| task.high()).chain(limits).map(i64::abs).sum();
        let horizon = Setting::new(program, workflow).horizon().unwrap_or(0);
        let far = 4 * (horizon + work).min(100 * 366 * DAY) + 14 * DAY;
        let mut blames_people = false;
        if !shifts.own.is_empty() {
            let works = test(
                &Setting::new(program, workflow),
                &shifts.with_own_hours(|_, _, _| None),
                &budget,
            );
            blames_people = if_decided(works)? == Some(true);
        }
        Ok(Self { program, workflow, shifts, test, budget, far, blames_people })
    }

    /// The model with these changes, and its shifts unless they pass the limit.
    fn model(
        &self,
        changes: &[Change],
    ) -> Result<(ChangedModel<'a>, Option<Cow<'a, Shifts>>), Undecided> {
        let model = ChangedModel::new(self.program, self.workflow, changes);
        self.budget.spend(8 * self.workflow.points.len())?;
        if changes
            .iter()
            .all(|change| !matches!(change.what.kind(), ChangeKind::Hours | ChangeKind::OwnHours))
        {
            return Ok((model, Some(Cow::Borrowed(self.shifts))));
        }
        let Ok(shifts) = model.setting().shifts() else {
            self.budget.spend(STEPS as usize / 2)?;
            return Ok((model, None));
        };
        self.budget.spend(8 * shifts.effort)?;
        Ok((model, Some(Cow::Owned(shifts))))
    }

    fn works(&self, changes: &[Change]) -> Result<bool, Undecided> {
        let (model, Some(shifts)) = self.model(changes)? else { return Ok(false) };
        (self.test)(&model.setting(), &shifts, &self.budget)
    }

    fn leeway(&self, what: Adjustable) -> Leeway {
        if self.blames_people && what.is_of_a_role() {
            return Leeway::NONE;
        }
        what.leeway(self.program, self.workflow, self.far)
    }

    /// Makes the change at `index` as small as it can be, starting from changes that work.
    fn shrink(&self, changes: &mut [Change], index: usize, guess: i64) -> Result<(), Undecided> {
        let leeway = self.leeway(changes[index].what);
        let (mut fails, mut works) = (0, changes[index].by / leeway.step);
        let guess = leeway.round_up(guess) / leeway.step;
        let mut guesses = [guess, guess - 1].into_iter();
        while works - fails > 1 {
            let next = guesses
                .find(|&guess| fails < guess && guess < works)
                .unwrap_or(fails + (works - fails) / 2);
            changes[index].by = next * leeway.step;
            if self.works(changes)? {
                works = next;
            } else {
                fails = next;
            }
        }
        changes[index].by = works * leeway.step;
        Ok(())
    }

    /// For each kind of edit, the smallest that is enough, where no conflict says which to try first.
    pub fn any_single_edits(&self, recheck: &Recheck) -> Result<Vec<Fix>, InternalFault> {
        self.single_edits(Suspects { adjustables: Vec::new(), excess: 1 }, recheck)
    }

    /// The least change that is enough in one of the users' lines that a diagnostic labels.
    pub fn own_edit(
        &self,
        diagnostic: &Diagnostic,
        recheck: &Recheck,
    ) -> Result<Option<Fix>, InternalFault> {
        let suspects = suspects::in_own_lines(self.program, diagnostic);
        let Some((_, change)) = self.least_of_each_kind(&suspects, 1)?.pop_first() else {
            return Ok(None);
        };
        let fix = fix_for(self.program, self.workflow, &[change]);
        Ok((if_decided(recheck(&fix))? == Some(true)).then_some(fix))
    }

    /// For each kind of change, the least one that is enough and passes its recheck. The suspects
    /// are tried first, then every other number.
    fn single_edits(
        &self,
        suspects: Suspects,
        recheck: &Recheck,
    ) -> Result<Vec<Fix>, InternalFault> {
        let mut open = interleave_kinds(suspects.adjustables);
        open.extend(suspects::every_adjustable(self.program, self.workflow));
        let mut seen = FxHashSet::default();
        open.retain(|&what| seen.insert(what));

        let mut fixes: BTreeMap<ChangeKind, Fix> = BTreeMap::new();
        for _ in 0..ATTEMPTS {
            let mut refused = Vec::new();
            for (kind, change) in self.least_of_each_kind(&open, suspects.excess)? {
                let fix = fix_for(self.program, self.workflow, &[change]);
                match if_decided(recheck(&fix))? {
                    Some(true) => _ = fixes.insert(kind, fix),
                    Some(false) => refused.push(change.what),
                    None => {}
                }
            }
            open.retain(|&what| {
                refused.iter().any(|&other| other.kind() == what.kind() && other != what)
            });
        }
        Ok(fixes.into_values().collect())
    }

    /// Tries the numbers in turn while the steps last.
    fn least_of_each_kind(
        &self,
        adjustables: &[Adjustable],
        guess: i64,
    ) -> Result<BTreeMap<ChangeKind, Change>, InternalFault> {
        let mut best: BTreeMap<ChangeKind, Change> = BTreeMap::new();
        for &what in adjustables {
            let to_beat = best.get(&what.kind()).map(|change| change.by);
            let Some(found) = if_decided(self.least_change(what, to_beat, guess))? else { break };
            if let Some(change) = found {
                best.insert(what.kind(), change);
            }
        }
        Ok(best)
    }

    /// The least change of this number alone that is enough, if there is one below `to_beat`.
    /// `guess` is the likeliest amount.
    fn least_change(
        &self,
        what: Adjustable,
        to_beat: Option<i64>,
        guess: i64,
    ) -> Result<Option<Change>, Undecided> {
        let leeway = self.leeway(what);
        let most = to_beat.map_or(leeway.most, |by| leeway.most.min(by - 1));
        let most = most / leeway.step * leeway.step;
        // Going too far can do harm, as when a shift then starts before its line's `from`.
        let near = leeway.round_up(guess);
        for by in if near < most { vec![near, most] } else { vec![most] } {
            let mut changes = [Change { what, by }];
            if by > 0 && self.works(&changes)? {
                self.shrink(&mut changes, 0, guess)?;
                return Ok(Some(changes[0]));
            }
        }
        Ok(None)
    }

    /// Settles one conflict after another, then takes back whatever was not needed.
    fn several_edits(&self) -> Result<Option<Fix>, Undecided> {
        let mut changes: Vec<Change> = Vec::new();
        let mut rounds = 0;
        while let Some(Suspects { adjustables, excess }) = self.suspects(&changes)? {
            if rounds == ROUNDS {
                return Ok(None);
            }
            rounds += 1;
            let so_far = |what: Adjustable| {
                changes.iter().find(|change| change.what == what).map_or(0, |change| change.by)
            };
            let has_room = |&what: &Adjustable| self.leeway(what).most > so_far(what);
            let Some(what) = adjustables.into_iter().find(has_room) else { return Ok(None) };
            // A number that comes up again moves further each time, so that it does not creep.
            let leeway = self.leeway(what);
            let by = leeway.round_up(2 * so_far(what) + excess).min(leeway.most);
            changes.retain(|change| change.what != what);
            changes.push(Change { what, by });
        }
        for index in (0..changes.len()).rev() {
            let change = changes.remove(index);
            if !self.works(&changes)? {
                changes.insert(index, change);
                self.shrink(&mut changes, index, change.by)?;
            }
        }
        Ok((!changes.is_empty()).then(|| fix_for(self.program, self.workflow, &changes)))
    }

    /// Those of the conflict that remains after `changes`, if one does.
    fn suspects(&self, changes: &[Change]) -> Result<Option<Suspects>, Undecided> {
        let (model, Some(shifts)) = self.model(changes)? else { return Err(Undecided::TooLarge) };
        let setting = model.setting();
        let configuration = setting.configure(&shifts, &self.budget)?;
        let Outcome::Failed(failure) = &configuration.outcome else { return Ok(None) };
        if let Failure::NoInterval(task) = *failure {
            return Ok(Some(Suspects {
                adjustables: self.ways_to_an_interval(&setting, task, changes)?,
                excess: setting.workflow.task(task).high().max(1),
            }));
        }
        let obstacle = configuration
            .obstacle(setting.workflow, failure, &self.budget)?
            .ok_or(InternalFault("no conflict was found in a workflow that is not controllable"))?;
        let adjustables = suspects::in_conflict(self.program, self.workflow, &obstacle);
        Ok(Some(Suspects { adjustables, excess: obstacle.excess }))
    }

    /// For a task with no interval at all: a longer window if that alone is enough, or else overtime.
    fn ways_to_an_interval(
        &self,
        setting: &Setting,
        task: TaskId,
        changes: &[Change],
    ) -> Result<Vec<Adjustable>, Undecided> {
        if changes.is_empty()
            && self.leeway(Adjustable::Window).most > 0
            && self.works(&[Change { what: Adjustable::Window, by: self.far }])?
        {
            return Ok(vec![Adjustable::Window]);
        }
        let Some(window) = setting.window else { return Ok(Vec::new()) };
        let mut ways = Vec::new();
        for &role in &setting.people.team(setting.workflow.task(task).team).roles {
            if !setting.people.role(role).members.is_clear() {
                ways.extend(suspects::overtime(self.program, role, window.from, End::Upper));
            }
        }
        Ok(ways)
    }
}
