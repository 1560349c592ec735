//! An optional stage after the second: edits that would make the workflow controllable.

use super::compile::Compiled;
use super::control::{AdaptiveTiming, FixedTiming, FixedVerdict, Timing, is_controllable};
use super::{pausing_fix, wrong_points};
use crate::adaptive::{self, Account, GameOutcome, MOST_FIXES};
use crate::budget::{Budget, InternalFault, if_decided};
use crate::configuration::repair::{Repairer, fixes};
use crate::configuration::{Reason, Setting, Shifts, roles_left_short};
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::program::{self, BlockId, Workflow};
use crate::source::Files;
use crate::staffing::{Problem, more_members};

/// The steps for finding out whether a fixed workflow would do as an adaptive one.
pub(super) const TRYING_ADAPTIVE: u64 = 12_000_000;

/// How many games as large as the one that was lost may be played to shorten an absence.
const GAMES: u64 = 30;

/// The same timing, with fixes on its `not-controllable` error if it has one.
pub fn repair(
    compiled: &Compiled,
    mut timing: Timing,
    files: &dyn Files,
    budget: &Budget,
) -> Timing {
    let Some(workflow) = &compiled.program.workflow else { return timing };
    let repairer = Stage { compiled, workflow, files, budget };
    let repaired = match &mut timing {
        Timing::Fixed(fixed) => repairer.fixed(fixed),
        Timing::Adaptive(adaptive) => repairer.adaptive(adaptive),
        _ => Ok(()),
    };
    match repaired {
        Ok(()) => timing,
        Err(fault) => Timing::Failed(Box::new(Diagnostic::internal(fault, workflow.name_span))),
    }
}

struct Stage<'a> {
    compiled: &'a Compiled,
    workflow: &'a Workflow,
    files: &'a dyn Files,
    budget: &'a Budget,
}

/// The edit that makes a fixed workflow adaptive, so that it can choose `what` late.
pub(super) fn adding_adaptive(workflow: &Workflow, what: &str) -> Fix {
    let span = workflow.block(BlockId::WORKFLOW).heading.before();
    Fix {
        message: format!("write `adaptive workflow`, to choose {what} as the run unfolds"),
        edits: vec![Edit { span, text: "adaptive ".to_owned() }],
    }
}

impl Stage<'_> {
    fn fixed(&self, timing: &mut FixedTiming) -> Result<(), InternalFault> {
        let FixedVerdict::Uncontrollable(explanation) = &mut timing.verdict else { return Ok(()) };
        let (program, workflow) = (&self.compiled.program, self.workflow);
        let mut found = fixes(
            program,
            workflow,
            &timing.shifts,
            (self.files, self.compiled.window),
            self.budget,
        )?;
        let is_about_shifts = |reason: &Reason| {
            matches!(reason, Reason::Opens(_) | Reason::Closes(_) | Reason::Window)
        };
        if !program.reb.is_empty() && explanation.reasons.iter().any(is_about_shifts) {
            let fix = adding_adaptive(workflow, "the shifts");
            let budget = self.budget.with_steps(TRYING_ADAPTIVE);
            let game = adaptive::is_controllable(
                &Setting::new(program, workflow),
                &timing.shifts,
                &budget,
            );
            if if_decided(game)? == Some(true) && self.works(&fix)? {
                let note = "this fails only because a fixed workflow has each task's shift picked in advance";
                explanation.diagnostic.notes.insert(0, note.to_owned());
                found.insert(0, fix);
            }
        }
        let people = self.people_at_fault(&timing.shifts, TRYING_ADAPTIVE)?;
        self.offer(&mut explanation.diagnostic, found, (people, &timing.shifts), None)
    }

    fn adaptive(&self, timing: &mut AdaptiveTiming) -> Result<(), InternalFault> {
        let GameOutcome::Lost(loss) = &mut timing.verdict.outcome else { return Ok(()) };
        let model = (&self.compiled.program, self.workflow);
        let mut checked = Vec::new();
        let people =
            self.people_at_fault(&timing.shifts, TRYING_ADAPTIVE + GAMES * timing.verdict.effort)?;
        for fix in loss.fixes(
            model,
            (&timing.shifts, people.is_some()),
            timing.verdict.effort,
            self.budget,
        )? {
            if self.works(&fix)? {
                checked.push(fix);
            }
        }
        let (setting, shifts) = (&Setting::new(model.0, model.1), &timing.shifts);
        let account = loss.cause.as_ref().and_then(|cause| Account::new(cause, setting, shifts));
        self.offer(&mut loss.diagnostic, checked, (people, shifts), account.as_ref())
    }

    /// A repairer of users' lines, if the workflow would be controllable with everybody there.
    fn people_at_fault<'b>(
        &'b self,
        shifts: &'b Shifts,
        steps: u64,
    ) -> Result<Option<Repairer<'b>>, InternalFault> {
        let (program, budget) = (&self.compiled.program, self.budget.with_steps(steps));
        let repairer =
            Repairer::with_steps(program, self.workflow, shifts, &is_controllable, budget)?;
        Ok(repairer.blames_people.then_some(repairer))
    }

    fn offer(
        &self,
        error: &mut Diagnostic,
        mut fixes: Vec<Fix>,
        (people, shifts): (Option<Repairer>, &Shifts),
        account: Option<&Account>,
    ) -> Result<(), InternalFault> {
        let (program, mut helps) = (&self.compiled.program, Vec::new());
        let setting = Setting::new(program, self.workflow);
        if let Some(repairer) = people {
            let problem = Problem { setting, shifts, rules: &[] };
            let works = |problem: Problem, budget: &Budget| {
                is_controllable(&problem.setting, problem.shifts, budget)
            };
            let (roles, budget) =
                (roles_left_short(program, error), self.budget.with_steps(TRYING_ADAPTIVE));
            helps.extend(more_members(&problem, &roles, works, &budget)?);
            if fixes.len() < MOST_FIXES {
                fixes.extend(repairer.own_edit(error, &|fix| Ok(self.works(fix)?))?);
            }
        }
        let account = account.filter(|_| fixes.len() < MOST_FIXES);
        let works = |fix: &Fix| self.works(fix);
        pausing_fix::offer((&mut fixes, &mut error.notes), (&setting, shifts), account, works)?;
        if let Some(slip) = wrong_points::find(program, self.workflow, error) {
            error.notes.insert(0, slip.note);
            let works = self.works(&slip.fix)?;
            if works || slip.is_sure {
                fixes.retain(|fix| fix.edits.iter().all(|edit| edit.span != slip.range));
            }
            if works {
                fixes.insert(0, slip.fix);
            }
        }
        helps.extend(fixes.iter().map(|fix| fix.message.clone()));
        if !helps.is_empty() {
            error.help = Some(helps.join(", or "));
        }
        error.fixes = fixes;
        Ok(())
    }

    /// Whether the text is controllable once the fix is made in it.
    fn works(&self, fix: &Fix) -> Result<bool, InternalFault> {
        let again = program::rebuild(&self.compiled.program, fix, self.files, self.compiled.window);
        let Some(workflow) = &again.workflow else { return Ok(false) };
        let setting = Setting::new(&again, workflow);
        let (true, Ok(shifts)) = (again.timing_is_sound, setting.shifts()) else {
            return Ok(false);
        };
        Ok(if_decided(is_controllable(&setting, &shifts, self.budget))? == Some(true))
    }
}
