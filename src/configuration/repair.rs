//! The smallest edits that make a program work, found by turning knobs and checking again.

use super::knob::{Knob, Model, Turn};
use super::obstacle::Obstacle;
use super::{Configuration, Failure, Reason, Setting, Shifts};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::calendar::{Cause, DAY, When};
use crate::diagnostic::Fix;
use crate::program::{self, Program, RoleId, Workflow};
use crate::source::Files;
use crate::source::text::list;
use crate::syntax::ast;
use std::borrow::Cow;

/// The steps that the repairs of one program may take, so that a large one still answers soon.
const STEPS: u64 = 12_000_000;
/// The most conflicts that one fix of several edits settles.
const ROUNDS: usize = 40;

/// Whether the program works in a changed setting.
pub type Test<'a> = dyn Fn(&Setting, &Shifts, &Budget) -> Result<bool, Undecided> + 'a;

pub struct Repairer<'a> {
    program: &'a Program,
    workflow: &'a Workflow,
    shifts: &'a Shifts,
    test: &'a Test<'a>,
    budget: Budget,
    /// More seconds than any limit needs to move.
    far: i64,
}

fn is_controllable(setting: &Setting, shifts: &Shifts, budget: &Budget) -> Result<bool, Undecided> {
    Ok(setting.configure(shifts, budget)?.outcome.is_ok())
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
    let repairer = Repairer::new(program, workflow, shifts, &is_controllable, budget);
    let Some(Some((suspects, excess))) = if_decided(repairer.suspects(&[]))? else {
        return Ok(Vec::new());
    };
    let mut candidates = repairer.single_edits(suspects, excess)?;
    if candidates.is_empty() {
        let repairer = Repairer::new(program, workflow, shifts, &is_controllable, budget);
        candidates.extend(if_decided(repairer.several_edits())?.flatten());
    }
    let mut fixes = Vec::new();
    for fix in candidates {
        let again = program::rebuild(program, &fix, files, window);
        let Some(workflow) = &again.workflow else { continue };
        if !again.timing_is_sound {
            continue;
        }
        let setting = Setting::new(&again, workflow);
        let Ok(shifts) = setting.shifts() else { continue };
        if if_decided(is_controllable(&setting, &shifts, budget))? == Some(true) {
            fixes.push(fix);
        }
    }
    Ok(fixes)
}

impl<'a> Repairer<'a> {
    pub fn new(
        program: &'a Program,
        workflow: &'a Workflow,
        shifts: &'a Shifts,
        test: &'a Test<'a>,
        budget: &Budget,
    ) -> Self {
        let limits = workflow.bounds.iter().flat_map(|bound| [bound.low(), bound.high()]).flatten();
        let work: i64 =
            workflow.tasks.iter().map(|task| task.high()).chain(limits).map(i64::abs).sum();
        let far = (Setting::new(program, workflow).horizon().unwrap_or(0) + work)
            .min(100 * 366 * DAY)
            * 4
            + 14 * DAY;
        Self { program, workflow, shifts, test, budget: budget.with_steps(STEPS), far }
    }

    /// The model with these turns, and its shifts unless they pass the limit.
    fn model(&self, turns: &[Turn]) -> Result<(Model<'a>, Option<Cow<'a, Shifts>>), Undecided> {
        let model = Model::new(self.program, self.workflow, turns);
        self.budget.spend(8 * self.workflow.points.len())?;
        if turns.iter().all(|(knob, _)| knob.kind() != 0) {
            return Ok((model, Some(Cow::Borrowed(self.shifts))));
        }
        let shifts = model.setting().shifts().ok();
        self.budget
            .spend(shifts.as_ref().map_or(STEPS as usize / 2, |shifts| 8 * shifts.effort))?;
        Ok((model, shifts.map(Cow::Owned)))
    }

    fn works(&self, turns: &[Turn]) -> Result<bool, Undecided> {
        let (model, shifts) = self.model(turns)?;
        shifts.map_or(Ok(false), |shifts| (self.test)(&model.setting(), &shifts, &self.budget))
    }

    fn travel(&self, knob: Knob) -> (i64, i64) {
        Model::new(self.program, self.workflow, &[]).travel(knob, self.far)
    }

    /// Turns the knob at `index` back as far as it will go, starting from turns that work.
    fn tighten(&self, turns: &mut [Turn], index: usize, guess: i64) -> Result<(), Undecided> {
        let (step, _) = self.travel(turns[index].0);
        let (mut fails, mut works) = (0, turns[index].1 / step);
        let guess = (guess + step - 1) / step;
        let mut guesses = [guess, guess - 1].into_iter();
        while works - fails > 1 {
            let next = guesses
                .find(|&guess| fails < guess && guess < works)
                .unwrap_or(fails + (works - fails) / 2);
            turns[index].1 = next * step;
            *(if self.works(turns)? { &mut works } else { &mut fails }) = next;
        }
        turns[index].1 = works * step;
        Ok(())
    }

    /// For each kind of edit, the smallest that is enough, where no conflict says which to try first.
    pub fn any_single_edits(&self) -> Result<Vec<Fix>, InternalFault> {
        self.single_edits(Vec::new(), 1)
    }

    /// For each kind of knob, the least turn of one that is enough. The suspects are tried first,
    /// then every other knob while the steps last; `guess` is the likeliest amount.
    fn single_edits(&self, mut knobs: Vec<Knob>, guess: i64) -> Result<Vec<Fix>, InternalFault> {
        knobs.sort_by_key(|knob| matches!(knob, Knob::Overtime { .. }));
        // One of each kind comes first, so that a program too large to try them all still gets its three.
        let mut turn_in_kind = [0; 3];
        let mut ranked: Vec<(usize, Knob)> = knobs
            .into_iter()
            .map(|knob| {
                turn_in_kind[knob.kind()] += 1;
                (turn_in_kind[knob.kind()], knob)
            })
            .collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut best: [Option<Turn>; 3] = [None; 3];
        for knob in ranked.into_iter().map(|(_, knob)| knob).chain(self.every_knob()) {
            if !seen.insert(knob) {
                continue;
            }
            let to_beat = best[knob.kind()].map(|(_, by)| by);
            match if_decided(self.least_turn(knob, to_beat, guess))? {
                Some(Some(turn)) => best[knob.kind()] = Some(turn),
                Some(None) => {}
                None => break,
            }
        }
        Ok(best.into_iter().flatten().map(|turn| self.fix(&[turn])).collect())
    }

    /// The least turn of this knob alone that is enough, if there is one below `to_beat`.
    fn least_turn(
        &self,
        knob: Knob,
        to_beat: Option<i64>,
        guess: i64,
    ) -> Result<Option<Turn>, Undecided> {
        let (step, most) = self.travel(knob);
        let most = to_beat.map_or(most, |by| most.min(by - 1)) / step * step;
        // Turning too far can do harm, as when a shift then starts before its line's `from`.
        let near = ((guess + step - 1) / step * step).min(most);
        for by in if near < most { vec![near, most] } else { vec![most] } {
            let mut turns = [(knob, by)];
            if by > 0 && self.works(&turns)? {
                self.tighten(&mut turns, 0, guess)?;
                return Ok(Some(turns[0]));
            }
        }
        Ok(None)
    }

    fn every_knob(&self) -> impl Iterator<Item = Knob> {
        let parts = self.program.reb.events.iter().flat_map(|event| {
            let parts = if let When::During(parts) = &event.when { &parts[..] } else { &[] };
            parts.iter().flat_map(|&part| {
                [true, false].map(|end| Knob::Part { part, end, enables: event.enable })
            })
        });
        let bounds = (0..self.workflow.bounds.len()).flat_map(move |bound| {
            [true, false].into_iter().flat_map(move |upper| self.bound_knobs(bound, upper))
        });
        parts
            .chain([Knob::Window])
            .chain(bounds)
            .chain(self.workflow.numbered().map(|(task, _)| Knob::Task(task)))
    }

    fn bound_knobs(&self, bound: usize, upper: bool) -> impl Iterator<Item = Knob> + use<> {
        (0..self.workflow.bounds[bound].parts.len()).map(move |part| Knob::Bound {
            bound,
            part,
            upper,
        })
    }

    /// Settles one conflict after another, then takes back whatever was not needed.
    fn several_edits(&self) -> Result<Option<Fix>, Undecided> {
        let mut turns: Vec<Turn> = Vec::new();
        for round in 0..=ROUNDS {
            let Some((suspects, excess)) = self.suspects(&turns)? else { break };
            let so_far =
                |knob: Knob| turns.iter().find(|turn| turn.0 == knob).map_or(0, |turn| turn.1);
            let Some(knob) = suspects
                .into_iter()
                .find(|&knob| self.travel(knob).1 > so_far(knob))
                .filter(|_| round < ROUNDS)
            else {
                return Ok(None);
            };
            // A knob that comes up again is turned further each time, so that it does not creep.
            let (step, most) = self.travel(knob);
            let by = ((2 * so_far(knob) + excess + step - 1) / step * step).min(most);
            turns.retain(|turn| turn.0 != knob);
            turns.push((knob, by));
        }
        for index in (0..turns.len()).rev() {
            let turn = turns.remove(index);
            if !self.works(&turns)? {
                turns.insert(index, turn);
                self.tighten(&mut turns, index, turn.1)?;
            }
        }
        Ok((!turns.is_empty()).then(|| self.fix(&turns)))
    }

    /// The knobs of the conflict that remains after `turns`, the most natural first, and its excess.
    fn suspects(&self, turns: &[Turn]) -> Result<Option<(Vec<Knob>, i64)>, Undecided> {
        let (model, shifts) = self.model(turns)?;
        let setting = model.setting();
        let shifts = shifts.ok_or(Undecided::TooLarge)?;
        let configuration: Configuration = setting.configure(&shifts, &self.budget)?;
        let Err(failure) = &configuration.outcome else { return Ok(None) };
        if let Failure::NoInterval(task) = *failure {
            let task = setting.workflow.task(task);
            let staffed = setting
                .people
                .team(task.team)
                .roles
                .iter()
                .filter(|&&role| !setting.people.role(role).members.is_clear());
            let knobs = staffed.filter_map(|&role| self.overtime(role, setting.window?.from, true));
            let is_enabled_later = self.travel(Knob::Window).1 > 0 && turns.is_empty();
            let window = (is_enabled_later && self.works(&[(Knob::Window, self.far)])?)
                .then_some(Knob::Window);
            return Ok(Some((
                window.map_or_else(|| knobs.collect(), |window| vec![window]),
                task.high().max(1),
            )));
        }
        let obstacle = configuration
            .obstacle(setting.workflow, failure, &self.budget)?
            .ok_or(InternalFault("no conflict was found in a workflow that is not controllable"))?;
        let mut reasons: Vec<Reason> = obstacle.members.iter().map(|&(reason, _)| reason).collect();
        reasons.sort_by_key(|reason| match reason {
            Reason::AtMost(_) => 0,
            Reason::Closes(_) | Reason::Window => 1,
            Reason::AtLeast(_) => 2,
            Reason::Opens(_) => 3,
            Reason::Duration(_) | Reason::Plan => 4,
        });
        Ok(Some((
            reasons.into_iter().flat_map(|reason| self.knobs_of(reason, &obstacle)).collect(),
            obstacle.excess,
        )))
    }

    fn knobs_of(&self, reason: Reason, obstacle: &Obstacle) -> Vec<Knob> {
        let (task, later) = match reason {
            Reason::AtLeast(bound) => return self.bound_knobs(bound, false).collect(),
            Reason::AtMost(bound) => return self.bound_knobs(bound, true).collect(),
            Reason::Duration(task) => return vec![Knob::Task(task)],
            Reason::Window | Reason::Plan => return vec![Knob::Window],
            Reason::Opens(task) => (task, false),
            Reason::Closes(task) => (task, true),
        };
        let slot = obstacle.slots[task.index()];
        let (cause, seconds) = if later {
            (slot.shift.closed, slot.shift.to)
        } else {
            (slot.shift.opened, slot.shift.from)
        };
        let own = match cause {
            Cause::Window => return vec![Knob::Window],
            Cause::Part { event, part } => {
                self.program.reb.events.get(event as usize).map(|event| Knob::Part {
                    part: part as usize,
                    end: later == event.enable,
                    enables: event.enable,
                })
            }
            Cause::Event(_) => None,
        };
        let own = own.filter(
            |knob| matches!(knob, Knob::Part { part, .. } if *part < self.program.reb.parts.len()),
        );
        let overtime = slot
            .role
            .zip(self.program.clock.origin)
            .and_then(|(role, origin)| self.overtime(role, origin + seconds, later));
        own.into_iter().chain(overtime).collect()
    }

    /// A role with no `enable` line is enabled by default, which a first one would end.
    fn overtime(&self, role: RoleId, at: i64, later: bool) -> Option<Knob> {
        self.program
            .reb
            .events
            .iter()
            .any(|event| event.role == role && event.enable)
            .then_some(Knob::Overtime { role, at, later })
    }

    fn fix(&self, turns: &[Turn]) -> Fix {
        let (messages, mut edits): (Vec<String>, Vec<_>) =
            Model::new(self.program, self.workflow, turns).edits(turns).into_iter().unzip();
        // Both sides of one range make the same edit, and two new lines may go in at one place.
        edits.sort_by_key(|edit| edit.span);
        edits.dedup();
        edits.dedup_by(|next, kept| {
            let together = next.span == kept.span;
            kept.text.extend(together.then_some(next.text.as_str()));
            together
        });
        Fix { message: list(messages, "and"), edits }
    }
}
