//! The error for a task that nobody is ever there to do.

use crate::configuration::{Absence, label_absences, who_is_away};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{Program, TaskId, Workflow};
use crate::source::text::{list, quote};

pub fn no_interval(
    program: &Program,
    workflow: &Workflow,
    id: TaskId,
    absences: &[Absence],
) -> Diagnostic {
    let (task, people) = (workflow.task(id), &program.people);
    let team = people.team(task.team);
    let roles = list(people.role_names(&team.roles).map(quote), "or");
    let why = if team.members.is_clear() {
        format!("nobody is in {roles}")
    } else if let Some(who) = who_is_away(program, absences) {
        who
    } else {
        format!("no member of {roles} is enabled within the window")
    };
    let message = format!("{} can never run: {why}", quote(&task.name));
    let mut error =
        Diagnostic::new(Code::NotControllable, message, task.span, "has no shift to run in");
    for &role in &team.roles {
        if people.role(role).members.is_clear() {
            error = error.label(people.role(role).span, "has no members");
            error = error.help("give the role a member");
            continue;
        }
        if absences.iter().any(|absence| absence.role == role) {
            continue;
        }
        for line in program.reb.lines_of(role) {
            let label =
                if line.enable { "enables it at no time in the window" } else { "disables it" };
            error = error.label(line.span, label);
        }
    }
    if team.members.is_clear() {
        return error;
    }
    let error = label_absences(error, program, absences);
    let other_way = if absences.is_empty() {
        "change the role's hours"
    } else {
        "give the role another member"
    };
    if let Some(window) = program.window
        && let Some((span, _)) = window.written
    {
        let period = program.clock.range(0, Some(window.period.to - window.period.from));
        return error.label(span, period).help(format!("move the window, or {other_way}"));
    }
    error.note("the window is the one given with `--window`")
}
