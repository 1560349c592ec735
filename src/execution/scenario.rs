//! Runs a `test` block.

use super::case::Case;
use super::engine::Engine;
use super::event::{Act, Actor, TaskEvent};
use super::violation::{Violation, ViolationKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::policy::{When, id};
use crate::program::{Deed, ORIGIN, Scenario};
use crate::source::Span;
use crate::source::text::quote;

/// The first step that does not go as the test says, with what decided it. A refusal that owes
/// nothing to a policy is described in `doubts`.
pub fn run(engine: &Engine, scenario: &Scenario, doubts: &mut Vec<String>) -> Option<Diagnostic> {
    let failure = |message: String, span: Span, label: &str| {
        let message = format!("in {}, {message}", quote(&scenario.name));
        Diagnostic::new(Code::TestFailed, message, span, label)
    };
    if scenario.steps.is_empty() {
        return Some(failure(
            "nothing is tested".to_owned(),
            scenario.span,
            "this test has no steps",
        ));
    }
    let mut case = Case::new(engine, None);
    for step in &scenario.steps {
        let (user, task, side) = match step.deed {
            Deed::Task { user, task, side } => (user, task, side),
            Deed::Await(event) => {
                let violations = case.submit_await(engine, event, step.seconds);
                if violations.is_empty() {
                    continue;
                }
                if let Some(error) = past_a_limit(&violations, step.span) {
                    return Some(error);
                }
                let name = quote(&engine.workflow.event(event).name);
                let time = engine.program.clock.phrase(step.seconds);
                let message = format!("{name} may not happen at {time}");
                let failure = failure(message, step.span, "expected to be allowed");
                return Some(explain_refusal(violations, failure));
            }
        };
        let (actor, user) = match user {
            Some(user) => (Actor::User(user), engine.program.people.user_name(user)),
            None => (Actor::undeclared("system"), "system"),
        };
        let event = TaskEvent { seconds: step.seconds, actor, user, task, act: Act::at(side) };
        let sentence = |verb: &str| {
            let action = engine.workflow.action(engine.workflow.task(task).point(side), "");
            format!(
                "{} {verb} {action} at {}",
                quote(user),
                engine.program.clock.phrase(step.seconds)
            )
        };
        let violations = case.judge(engine, &event);
        if violations.is_empty() && step.allowed {
            case.submit(engine, &event);
        } else if violations.is_empty() {
            let failure = failure(sentence("may"), step.span, "expected to be refused");
            return Some(explain_permission(engine, &case, &event, failure));
        } else if let Some(error) = past_a_limit(&violations, step.span) {
            return Some(error);
        } else if step.allowed {
            let failure = failure(sentence("may not"), step.span, "expected to be allowed");
            return Some(explain_refusal(violations, failure));
        } else if violations.iter().all(|found| found.kind != ViolationKind::Blocked) {
            let line = engine.program.sources.line_number(step.span);
            doubts.push(format!(
                "line {line} is refused by no policy, but because {}",
                violations[0].message
            ));
        }
    }
    None
}

/// The error for a step against which nothing is known, but which could not be judged in full.
fn past_a_limit(violations: &[Violation], step: Span) -> Option<Diagnostic> {
    if violations.iter().any(|violation| violation.kind != ViolationKind::Limit) {
        return None;
    }
    let Violation { message, source, .. } = violations.first()?;
    let error = Diagnostic::new(Code::Limit, message, step, "this step");
    Some(error.label(source.unwrap_or(step), "the limit is passed here"))
}

fn explain_refusal(violations: Vec<Violation>, mut failure: Diagnostic) -> Diagnostic {
    for Violation { mut message, rule, source, .. } in violations {
        if let Some(rule) = rule {
            message += &format!(" (rule {})", id(rule));
        }
        failure = match source {
            Some(span) => failure.label(span, message),
            None => failure.note(message),
        };
    }
    failure
}

/// Shows the constraints on the user that do not block them now.
fn explain_permission(
    engine: &Engine,
    case: &Case,
    event: &TaskEvent,
    mut failure: Diagnostic,
) -> Diagnostic {
    for question in engine.policies.questions(case.history(), event) {
        for binding in question.bindings().take(8) {
            let When::While(constraint) = binding.when else { continue };
            let prohibition = engine.policies.meaning.prohibition(binding.id);
            let subject = match question.rule(binding) {
                Some(rule) => format!("rule {}", id(rule)),
                None => quote(engine.policy_name(prohibition.policy)),
            };
            let when = constraint.words(engine.workflow, &engine.program.clock);
            failure =
                failure.label(prohibition.source, format!("{subject} blocks them only {when}"));
            if matches!(prohibition.when, When::While(written) if written.point == ORIGIN) {
                failure = failure.help("a duration alone counts from the origin; to count from a task, write as in `before 30min after end(Task)`");
            }
        }
    }
    if failure.labels.len() == 1 {
        return failure.note("no earlier step set a constraint on this user here");
    }
    failure
}
