//! The causes in words, each on its line of the source.

use super::cause::Cause;
use super::narrow::Blame;
use super::summary::{shortage_of_time, sum_up};
use crate::calendar::duration::show;
use crate::configuration::{End, Reason, bound_labels, label_absences, who_is_away};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{People, Program, RoleId, Task, TaskId};
use crate::source::Span;
use crate::source::text::{count, list, quote};
use crate::staffing::demand::Demand;
use crate::staffing::problem::Problem;
use std::collections::BTreeSet;

/// A longer cause is summed up.
const MOST_CAUSES: usize = 12;

type Label = (Span, String);

pub fn describe(program: &Program, problem: &Problem, blame: &Blame) -> Diagnostic {
    let (people, workflow) = (problem.setting.people, problem.setting.workflow);
    let mut notes = Vec::from_iter(blame.overload.as_ref().map(shortage_of_time));
    let is_long = blame.causes.len() > MOST_CAUSES;
    let mut labelled = blame.causes.clone();
    if is_long {
        let summary = sum_up(program, people, &blame.causes);
        labelled = summary.labelled;
        notes.push(summary.note);
    }
    let mut labels: Vec<Label> = Vec::new();
    for cause in labelled {
        let before = labels.len();
        match cause {
            Cause::Policy(policy) => {
                labels.extend(policy_label(program, problem, &blame.demands, policy));
            }
            Cause::Members(role) => labels.push(members_label(people, role)),
            Cause::Hours(role) => labels.extend(hours_labels(problem, role)),
            Cause::OwnHours(_) => {}
            Cause::Timing(Reason::Duration(task)) => labels.push(task_label(workflow.task(task))),
            Cause::Timing(Reason::AtLeast(bound)) => {
                labels.extend(bound_labels(workflow, bound, End::Lower));
            }
            Cause::Timing(Reason::AtMost(bound)) => {
                labels.extend(bound_labels(workflow, bound, End::Upper));
            }
            Cause::Timing(_) => labels.extend(window_label(program, problem)),
        }
        if is_long {
            labels.truncate(before + 1);
        }
    }
    let mut labels = labels.into_iter();
    let (span, label) = labels.next().unwrap_or((workflow.name_span, String::new()));
    let (mut message, absences) = (headline(program, problem, blame), blame.absences(problem));
    if let Some(who) = who_is_away(program, &absences) {
        message += &format!("; {who}");
    }
    let mut diagnostic = Diagnostic::new(Code::Unstaffable, message, span, label);
    for (span, label) in labels {
        diagnostic = diagnostic.label(span, label);
    }
    for note in notes {
        diagnostic = diagnostic.note(note);
    }
    label_absences(diagnostic, program, &absences)
}

fn headline(program: &Program, problem: &Problem, blame: &Blame) -> String {
    let workflow = problem.setting.workflow;
    let tasks = blamed_tasks(problem, blame);
    let tasks = if tasks.is_empty() {
        quote(&workflow.name)
    } else {
        list(tasks.into_iter().map(|task| quote(&workflow.task(task).name)), "and")
    };
    let policies: BTreeSet<usize> =
        blame.demands.iter().map(|demand| demand.policy(problem.rules)).collect();
    let names: BTreeSet<String> =
        policies.into_iter().map(|policy| quote(&program.policies[policy].name)).collect();
    if names.is_empty() {
        return format!("no fixed plan staffs {tasks} with the people present");
    }
    format!("no fixed plan staffs {tasks} within {}", list(names, "and"))
}

/// Those that the policies at fault concern, or else those of the roles that are short.
fn blamed_tasks(problem: &Problem, blame: &Blame) -> BTreeSet<TaskId> {
    if !blame.demands.is_empty() {
        return blame.demands.iter().flat_map(|demand| demand.tasks).collect();
    }
    let mut short_roles = BTreeSet::new();
    for &cause in &blame.causes {
        if let Cause::Members(role) = cause {
            short_roles.insert(role);
        }
    }
    let mut tasks = BTreeSet::new();
    for (id, task) in problem.setting.workflow.numbered() {
        if problem
            .setting
            .people
            .team(task.team)
            .roles
            .iter()
            .any(|role| short_roles.contains(role))
        {
            tasks.insert(id);
        }
    }
    tasks
}

/// `demands` are in the order of their policies.
fn policy_label(
    program: &Program,
    problem: &Problem,
    demands: &[Demand],
    policy: usize,
) -> Option<Label> {
    let from = demands.partition_point(|demand| demand.policy(problem.rules) < policy);
    let to = demands.partition_point(|demand| demand.policy(problem.rules) <= policy);
    let (first, others) = demands[from..to].split_first()?;
    let rule = &problem.rules[first.rule as usize];
    let mut label = rule.sentence(&[first.target], problem.setting.workflow, &program.clock);
    if !others.is_empty() {
        label += &format!(", and {} like it", count(others.len(), "more block"));
    }
    Some((rule.source, label))
}

fn members_label(people: &People, role: RoleId) -> Label {
    let role = people.role(role);
    if role.members.is_clear() {
        return (role.span, "has nobody present".to_owned());
    }
    (role.span, format!("can draw only on {}", list(people.names(&role.members).map(quote), "and")))
}

fn hours_labels(problem: &Problem, role: RoleId) -> Vec<Label> {
    let shifts = &problem.shifts.by_role[role.index()];
    let longest = shifts.iter().map(|shift| shift.to - shift.from).max().unwrap_or(0);
    let label =
        format!("{} in the window, of at most {}", count(shifts.len(), "shift"), show(longest));
    let lines = problem.setting.reb.lines_of(role);
    lines.map(|line| (line.span, label.clone())).collect()
}

fn task_label(task: &Task) -> Label {
    if task.low() == task.high() {
        return (task.span, format!("takes {}", show(task.high())));
    }
    (task.span, format!("takes {} to {}", show(task.low()), show(task.high())))
}

fn window_label(program: &Program, problem: &Problem) -> Option<Label> {
    let (span, _) = program.window?.written?;
    Some((span, format!("closes at {}", program.clock.phrase(problem.setting.horizon()?))))
}
