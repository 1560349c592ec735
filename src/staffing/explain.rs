//! The `unstaffable` diagnostic: a minimal set of policies, roles and timing lines, and what would help.
//!
//! Each of those can be *waived*: a policy dropped, a role opened to everyone and to as many
//! newcomers as there are tasks, its hours or a limit lifted. What cannot be waived is the cause.

use super::demand::{Demand, demands};
use super::minimal::minimal;
use super::{NoPlan, Problem};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::calendar::duration::show;
use crate::configuration::repair::Repairer;
use crate::configuration::{Reason, Setting, Shifts, Skeleton, bound_labels};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{People, Program, RoleId, TaskId, UserId};
use crate::source::Span;
use crate::source::text::{count, list, quote};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Cause {
    Policy(usize),
    Members(RoleId),
    Hours(RoleId),
    Timing(Reason),
}

impl Cause {
    fn is_timed(&self) -> bool {
        matches!(self, Self::Hours(_) | Self::Timing(_))
    }
}

struct Inquiry<'a> {
    program: &'a Program,
    problem: Problem<'a>,
    /// Those among the tasks at fault.
    demands: Vec<Demand>,
    budget: &'a Budget,
}

/// The steps for a cause in which time plays no part. A cause too large for this is too large to read.
const UNTIMED_STEPS: u64 = 2_000_000;
const MANY_SUSPECTS: usize = 200;
/// Up to this many blocks are narrowed down to those that matter, for the message to name.
const FEW_DEMANDS: usize = 100;

/// Why there is no plan. `searched` is the steps that it took to find that out. A short budget
/// only makes the answer longer.
pub fn explain(
    program: &Program,
    problem: &Problem,
    NoPlan { mut tasks, timed }: NoPlan,
    searched: u64,
    allowed: &Budget,
) -> Result<Diagnostic, InternalFault> {
    tasks.sort_unstable();
    let mut demands = if_decided(demands(problem, &Budget::unlimited()))?.unwrap_or_default();
    demands.retain(|demand| demand.tasks.iter().all(|task| tasks.binary_search(task).is_ok()));
    let mut inquiry = Inquiry { program, problem: *problem, demands, budget: allowed };
    let mut suspects = inquiry.causes();
    let Setting { people, workflow, .. } = problem.setting;
    let roles: BTreeSet<RoleId> = tasks
        .iter()
        .flat_map(|&task| &people.team(workflow.task(task).team).roles)
        .copied()
        .collect();
    let is_plain = |cause: &Cause| {
        matches!(cause, Cause::Policy(_))
            || matches!(cause, Cause::Members(role) if roles.contains(role))
    };
    let untimed: Vec<Cause> = suspects.iter().copied().filter(is_plain).collect();
    let is_untimed = !timed || inquiry.surely_fails(&untimed, &inquiry.demands)?;
    // Each test repeats the search, so after a long one too few would fit to be of use.
    let steps = if searched < UNTIMED_STEPS / 4 { UNTIMED_STEPS } else { 0 };
    let short = [steps, steps / 2].map(|steps| allowed.with_steps(steps));
    if is_untimed {
        (suspects, inquiry.budget) = (untimed, &short[0]);
    }

    let mut exhaustive = !(is_untimed && inquiry.needs_most_of(&suspects)?);
    let causes = if !exhaustive {
        suspects
    } else {
        minimal(&suspects, &mut |causes| {
            let outcome = if_decided(inquiry.has_plan(causes, &inquiry.demands))?;
            exhaustive &= outcome.is_some();
            Ok(outcome == Some(false))
        })?
    };
    let kept: FxHashSet<Cause> = causes.iter().copied().collect();
    let mut needed = std::mem::take(&mut inquiry.demands);
    needed
        .retain(|demand| kept.contains(&Cause::Policy(problem.rules[demand.rule as usize].policy)));
    if needed.len() <= FEW_DEMANDS {
        needed = minimal(&needed, &mut |demands| inquiry.surely_fails(&causes, demands))?;
    }

    let mut diagnostic = inquiry.describe(&causes, &needed);
    if !exhaustive {
        diagnostic = diagnostic.note(
            "the search for the cause was cut short, so some of these lines may play no part",
        );
    }
    inquiry.budget = if is_untimed { &short[1] } else { allowed };
    let mut helps: Vec<String> = inquiry.more_members(&causes)?.into_iter().collect();
    if causes.iter().any(Cause::is_timed) {
        let test = |setting: &Setting, shifts: &Shifts, budget: &Budget| {
            let setting = Setting { people: problem.setting.people, ..*setting };
            Ok(Problem { setting, shifts, ..*problem }.plan(budget)?.is_ok())
        };
        diagnostic.fixes =
            Repairer::new(program, problem.setting.workflow, problem.shifts, &test, allowed)
                .any_single_edits()?;
        helps.extend(diagnostic.fixes.iter().map(|fix| fix.message.clone()));
    }
    if helps.is_empty() {
        helps.push("add people to these roles, or change one of these lines".to_owned());
    }
    let scope =
        "this rules out fixed plans only, and says nothing of choosing people as events unfold";
    Ok(diagnostic.note(scope).help(helps.join(", or ")))
}

impl Inquiry<'_> {
    /// Everything that might be a cause, those that are likelier to help a reader first.
    fn causes(&self) -> Vec<Cause> {
        let Setting { people, workflow, reb, window, .. } = self.problem.setting;
        let policies: BTreeSet<usize> = self
            .demands
            .iter()
            .map(|demand| self.problem.rules[demand.rule as usize].policy)
            .collect();
        let roles: BTreeSet<RoleId> =
            people.teams.iter().flat_map(|team| team.roles.iter().copied()).collect();
        let scheduled: BTreeSet<RoleId> = reb.events.iter().map(|event| event.role).collect();
        let bounds = workflow.bounds.iter().enumerate().flat_map(|(index, bound)| {
            [
                (!bound.parts.is_empty()).then_some(Reason::AtLeast(index)),
                bound.high().map(|_| Reason::AtMost(index)),
            ]
        });
        let timing = workflow
            .numbered()
            .map(|(task, _)| Reason::Duration(task))
            .chain(bounds.flatten())
            .chain(window.map(|_| Reason::Window));
        let people = roles
            .iter()
            .copied()
            .map(Cause::Members)
            .chain(roles.intersection(&scheduled).copied().map(Cause::Hours));
        policies
            .into_iter()
            .map(Cause::Policy)
            .chain(people)
            .chain(timing.map(Cause::Timing))
            .collect()
    }

    /// Whether each of a few thin samples of a long list holds part of the cause, which is then
    /// too large to narrow down.
    fn needs_most_of(&self, suspects: &[Cause]) -> Result<bool, InternalFault> {
        let without = |sample: usize| -> Vec<Cause> {
            let others = suspects.iter().enumerate().filter(|(index, _)| index % 16 != sample);
            others.map(|(_, &cause)| cause).collect()
        };
        if suspects.len() <= MANY_SUSPECTS {
            return Ok(false);
        }
        for sample in 0..8 {
            if self.surely_fails(&without(sample), &self.demands)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether these causes alone were shown, within the budget, to leave no plan.
    fn surely_fails(&self, causes: &[Cause], demands: &[Demand]) -> Result<bool, InternalFault> {
        Ok(if_decided(self.has_plan(causes, demands))? == Some(false))
    }

    /// Whether there is a plan for these demands once all but these causes are waived.
    fn has_plan(&self, causes: &[Cause], demands: &[Demand]) -> Result<bool, Undecided> {
        let Problem { setting, shifts, rules } = self.problem;
        let size = setting.people.users.len() + setting.workflow.tasks.len();
        self.budget.spend(
            demands.len()
                + causes.len()
                + size * (64 + setting.people.roles.len()) / 32
                + shifts.effort,
        )?;
        let kept: FxHashSet<Cause> = causes.iter().copied().collect();
        let people = setting.people.with_newcomers(setting.workflow.tasks.len(), |role| {
            (!kept.contains(&Cause::Members(role))).then_some(UserId::new(0))
        });
        let horizon = setting.horizon().filter(|_| kept.contains(&Cause::Timing(Reason::Window)));
        let mut open = Shifts::unrestricted(&people, horizon);
        (0..people.roles.len())
            .map(RoleId::new)
            .filter(|&role| kept.contains(&Cause::Hours(role)))
            .for_each(|role| open.by_role[role.index()].clone_from(&shifts.by_role[role.index()]));
        let skeleton = Skeleton::relaxed(setting.workflow, horizon, &|reason| {
            kept.contains(&Cause::Timing(reason))
        });
        let demands: Vec<Demand> = demands
            .iter()
            .copied()
            .filter(|demand| kept.contains(&Cause::Policy(rules[demand.rule as usize].policy)))
            .collect();
        Ok(Problem { setting: Setting { people: &people, ..setting }, shifts: &open, rules }
            .solve(&skeleton, &demands, self.budget)?
            .is_ok())
    }

    /// The fewest newcomers, up to three, in one of the roles at fault or in all, that give a plan.
    fn more_members(&self, causes: &[Cause]) -> Result<Option<String>, InternalFault> {
        let people = self.problem.setting.people;
        let roles: Vec<RoleId> = causes
            .iter()
            .filter_map(|&cause| if let Cause::Members(role) = cause { Some(role) } else { None })
            .collect();
        let works = |number: usize, roles: &[RoleId]| -> Result<bool, InternalFault> {
            Ok(if_decided(self.has_plan_with_newcomers(number, roles))? == Some(true))
        };
        for number in 1..=3 {
            let mut alone = Vec::new();
            for &role in &roles {
                if alone.len() < 3 && works(number, &[role])? {
                    alone.push(role);
                }
            }
            if !alone.is_empty() {
                let names = list(people.role_names(&alone).map(quote), "or");
                let members = if number == 1 {
                    "another member".to_owned()
                } else {
                    format!("{number} more members")
                };
                return Ok(Some(format!("give {names} {members}")));
            }
            if roles.len() > 1 && works(number, &roles)? {
                let names = list(people.role_names(&roles).map(quote), "and");
                let members =
                    if number == 1 { "member".to_owned() } else { format!("{number} members") };
                return Ok(Some(format!("give {names} the same new {members}")));
            }
        }
        Ok(None)
    }

    fn has_plan_with_newcomers(&self, number: usize, roles: &[RoleId]) -> Result<bool, Undecided> {
        let people = self.problem.setting.people;
        self.budget.spend(people.users.len() + people.roles.len())?;
        let more: People = people.with_newcomers(number, |role| {
            roles.contains(&role).then_some(UserId::new(people.users.len()))
        });
        let setting = Setting { people: &more, ..self.problem.setting };
        Ok(Problem { setting, ..self.problem }.plan(self.budget)?.is_ok())
    }

    fn describe(&self, causes: &[Cause], needed: &[Demand]) -> Diagnostic {
        let Setting { people, workflow, reb, .. } = self.problem.setting;
        let (clock, rules) = (&self.program.clock, self.problem.rules);
        let mut labels: Vec<(Span, String)> = Vec::new();
        let (mut policies, mut short_roles) = (Vec::new(), Vec::new());
        for &cause in causes {
            match cause {
                Cause::Policy(policy) => {
                    let policy_of = |demand: &Demand| rules[demand.rule as usize].policy;
                    let own = &needed[needed.partition_point(|demand| policy_of(demand) < policy)
                        ..needed.partition_point(|demand| policy_of(demand) <= policy)];
                    let Some(first) = own.first() else { continue };
                    let rule = &rules[first.rule as usize];
                    let more = if own.len() > 1 {
                        format!(", and {} like it", count(own.len() - 1, "more block"))
                    } else {
                        String::new()
                    };
                    labels.push((
                        rule.source,
                        format!("{}{more}", rule.sentence(&[first.target], workflow, clock)),
                    ));
                    policies.push(quote(&self.program.policies[policy].name));
                }
                Cause::Members(role) => {
                    let members = &people.role(role).members;
                    labels.push((
                        people.role(role).span,
                        match members.count_ones(..) {
                            0 => "has nobody present".to_owned(),
                            _ => format!(
                                "can draw only on {}",
                                list(people.names(members).map(quote), "and")
                            ),
                        },
                    ));
                    short_roles.push(role);
                }
                Cause::Hours(role) => {
                    let shifts = &self.problem.shifts.by_role[role.index()];
                    let longest =
                        shifts.iter().map(|shift| shift.to - shift.from).max().unwrap_or(0);
                    let label = format!(
                        "{} in the window, of at most {}",
                        count(shifts.len(), "shift"),
                        show(longest)
                    );
                    labels.extend(
                        reb.events
                            .iter()
                            .filter(|event| event.role == role)
                            .map(|event| (event.span, label.clone())),
                    );
                }
                Cause::Timing(Reason::Duration(task)) => {
                    let task = workflow.task(task);
                    let shortest = if task.low() == task.high() {
                        String::new()
                    } else {
                        format!("{} to ", show(task.low()))
                    };
                    labels.push((task.span, format!("takes {shortest}{}", show(task.high()))));
                }
                Cause::Timing(Reason::AtLeast(bound)) => {
                    labels.extend(bound_labels(workflow, bound, false))
                }
                Cause::Timing(Reason::AtMost(bound)) => {
                    labels.extend(bound_labels(workflow, bound, true))
                }
                Cause::Timing(_) => {
                    let written = self
                        .program
                        .window
                        .and_then(|window| window.written)
                        .zip(self.problem.setting.horizon());
                    labels.extend(written.map(|((span, _), end)| {
                        (span, format!("closes at {}", clock.phrase(end)))
                    }));
                }
            }
        }
        policies.sort();
        policies.dedup();

        let mut tasks: BTreeSet<TaskId> = needed.iter().flat_map(|demand| demand.tasks).collect();
        if tasks.is_empty() {
            tasks.extend(
                workflow
                    .numbered()
                    .filter(|(_, task)| {
                        people.team(task.team).roles.iter().any(|role| short_roles.contains(role))
                    })
                    .map(|(id, _)| id),
            );
        }
        let tasks = if tasks.is_empty() {
            quote(&workflow.name)
        } else {
            list(tasks.into_iter().map(|task| quote(&workflow.task(task).name)), "and")
        };
        let within = if policies.is_empty() {
            "with the people present".to_owned()
        } else {
            format!("within {}", list(policies, "and"))
        };
        let mut labels = labels.into_iter();
        let (span, label) = labels.next().unwrap_or((workflow.name_span, String::new()));
        let diagnostic = Diagnostic::new(
            Code::Unstaffable,
            format!("no fixed plan staffs {tasks} {within}"),
            span,
            label,
        );
        labels.fold(diagnostic, |diagnostic, (span, label)| diagnostic.label(span, label))
    }
}
