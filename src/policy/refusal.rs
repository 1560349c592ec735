//! The error for a prohibition that no rule can express.

use crate::diagnostic::{Code, Diagnostic};
use crate::program::policies::{Condition, Policy, Statement};
use crate::source::Span;
use crate::source::text::quote;

/// Why no rule can express a prohibition.
pub struct Refusal {
    reason: String,
    places: Vec<(Span, &'static str)>,
    help: &'static str,
}

impl Refusal {
    pub fn new(
        reason: impl Into<String>,
        places: Vec<(Span, &'static str)>,
        help: &'static str,
    ) -> Self {
        Self { reason: reason.into(), places, help }
    }

    /// The `has…` at `span` must be false for the prohibition to apply.
    pub fn negated(span: Span) -> Self {
        Self::new(
            "it applies while a trigger has not happened",
            vec![(span, "under `not`, or followed by `else`")],
            "a rule fires when someone acts, never because nobody did; to bind everyone else, write `for all v if v != u`",
        )
    }

    pub fn untriggered() -> Self {
        Self::new(
            "nothing triggers it",
            Vec::new(),
            "put it under `if hasStarted(u, Task) then`, or `hasEnded` or `hasExecuted`; fixed hours belong in the `reb`",
        )
    }

    /// The error for the prohibition at `span`.
    pub fn error(self, policy: &Policy, span: Span) -> Diagnostic {
        let message =
            format!("no rule can express this part of {}: {}", quote(&policy.name), self.reason);
        let mut diagnostic = if policy.applied {
            Diagnostic::new(Code::NotExpressible, message, policy.span, "applied here")
                .label(span, "this prohibition")
        } else {
            Diagnostic::new(Code::NotExpressible, message, span, "this prohibition")
        };
        for (span, label) in self.places {
            diagnostic = diagnostic.label(span, label);
        }
        diagnostic.help(self.help)
    }
}

/// The prohibitions of a library's policy that have no trigger, whatever workflow imports it.
pub fn never_triggered(policy: &Policy) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    // Each statement under which no trigger holds yet, and a negated one around it.
    let mut statements: Vec<(&Statement, Option<Span>)> = vec![(&policy.body.statement, None)];
    while let Some((statement, denied)) = statements.pop() {
        match statement {
            Statement::ForAll(_, body) => statements.push((body, denied)),
            Statement::Block(inner) => {
                statements.extend(inner.iter().map(|statement| (statement, denied)))
            }
            Statement::If { condition, then, otherwise } => {
                for (holds, branch) in [(true, Some(then)), (false, otherwise.as_ref())] {
                    if let Some(branch) = branch
                        && first_has(condition, holds).is_none()
                    {
                        statements.push((branch, denied.or(first_has(condition, !holds))));
                    }
                }
            }
            Statement::Cannot { span, .. } => {
                let refusal = denied.map_or_else(Refusal::untriggered, Refusal::negated);
                errors.push(refusal.error(policy, *span));
            }
        }
    }
    errors
}

/// A `has…` that helps the condition to be `holds` by being true.
fn first_has(condition: &Condition, holds: bool) -> Option<Span> {
    match condition {
        Condition::Has { span, .. } => holds.then_some(*span),
        Condition::Not(inner) => first_has(inner, !holds),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().find_map(|part| first_has(part, holds))
        }
        _ => None,
    }
}
