//! Runs a `test` block.

use super::{Actor, Case, Engine, TaskEvent, ViolationKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::policy::id;
use crate::program::Scenario;
use crate::source::text::quote;

/// The first step that does not go as the test says, with what decided it. A refusal that owes
/// nothing to policy, roles or time, but only to a step left out, is described in `doubts`.
pub fn run(engine: &Engine, scenario: &Scenario, doubts: &mut Vec<String>) -> Option<Diagnostic> {
    let mut case = Case::new(engine, None);
    let failure = |message: String, span, label: &str| {
        Diagnostic::new(
            Code::TestFailed,
            format!("in {}, {message}", quote(&scenario.name)),
            span,
            label,
        )
    };
    if scenario.steps.is_empty() {
        return Some(failure(
            "nothing is tested".to_owned(),
            scenario.span,
            "this test has no steps",
        ));
    }
    for step in &scenario.steps {
        let (actor, user) = step.user.map_or((Actor::stranger("system"), "system"), |user| {
            (Actor::User(user), engine.program.people.user_name(user))
        });
        let event =
            TaskEvent { seconds: step.seconds, actor, user, task: step.task, side: step.side };
        let point = engine.workflow.task(step.task).point(step.side);
        let action = format!(
            "{} at {}",
            engine.workflow.action(point, ""),
            engine.program.clock.phrase(step.seconds)
        );
        let violations = case.judge(engine, &event);
        match (step.allowed, violations.is_empty()) {
            (true, true) => _ = case.submit(engine, &event),
            (false, false)
                if violations.iter().all(|violation| violation.kind == ViolationKind::Order) =>
            {
                doubts.push(format!(
                    "line {} is refused only because {}",
                    engine.program.sources.line_number(step.span),
                    violations[0].message
                ));
            }
            (false, false) => {}
            (true, false) => {
                let diagnostic = failure(
                    format!("{} may not {action}", quote(user)),
                    step.span,
                    "expected to be allowed",
                );
                return Some(violations.into_iter().fold(diagnostic, |diagnostic, violation| {
                    let rule = violation
                        .rule
                        .map_or_else(String::new, |rule| format!(" (rule {})", id(rule)));
                    match violation.source {
                        Some(span) => {
                            diagnostic.label(span, format!("{}{rule}", violation.message))
                        }
                        None => diagnostic.note(violation.message),
                    }
                }));
            }
            (false, true) => {
                let mut diagnostic = failure(
                    format!("{} may {action}", quote(user)),
                    step.span,
                    "expected to be refused",
                );
                for index in case.rules_on(engine, point, actor).take(8) {
                    let rule = &engine.rules[index];
                    let when =
                        case.reduced(rule.constraint).words(engine.workflow, &engine.program.clock);
                    diagnostic = diagnostic
                        .label(rule.source, format!("rule {} blocks them only {when}", id(index)));
                    if rule.constraint.point == crate::program::ORIGIN {
                        diagnostic = diagnostic.help("a duration alone counts from the origin; to count from a task, write as in `before 30min after end(Task)`");
                    }
                }
                return Some(if diagnostic.labels.len() > 1 {
                    diagnostic
                } else {
                    diagnostic.note("no earlier step set a constraint on this user here")
                });
            }
        }
    }
    None
}
