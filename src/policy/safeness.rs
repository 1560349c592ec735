//! Conflicts between rules, each with the `overrides` that would settle it.

use super::clashes::for_each_clash;
use super::overrides;
use super::rule::Rule;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::{PointId, Program, Workflow};
use crate::source::text::quote;
use crate::syntax::spell_name;
use rustc_hash::FxHashSet;

/// One error for each pair of policies whose rules conflict.
pub fn conflicts(program: &Program, workflow: &Workflow, rules: &[Rule]) -> Vec<Diagnostic> {
    let (mut errors, mut reported) = (Vec::new(), FxHashSet::default());
    for_each_clash(rules, |target, rivals| {
        // Each is compared with the first few. If any two differ, one of them differs from the first.
        for (position, &second) in rivals.iter().enumerate() {
            for (first, second) in
                rivals[..position.min(8)].iter().map(|&first| (&rules[first], &rules[second]))
            {
                if first.constraint != second.constraint
                    && errors.len() <= limits::DIAGNOSTICS
                    && reported.insert((first.policy, second.policy))
                {
                    errors.push(conflict(program, workflow, [first, second], target));
                }
            }
        }
    });
    errors
}

fn conflict(
    program: &Program,
    workflow: &Workflow,
    [first, second]: [&Rule; 2],
    target: PointId,
) -> Diagnostic {
    let name = |rule: &Rule| quote(&program.policies[rule.policy].name);
    let blocked =
        |rule: &Rule| format!("blocked {}", rule.phrase(target, workflow, &program.clock));
    let who = if first.policy == second.policy {
        format!("{} disagrees with itself", name(first))
    } else {
        format!("{} and {} disagree", name(first), name(second))
    };
    let message =
        format!("{who} on when {} may {}", first.subject(workflow), workflow.action(target, ""));
    let mut diagnostic =
        Diagnostic::new(Code::ConflictingRules, message, second.source, blocked(second))
            .label(first.source, blocked(first));
    if first.policy == second.policy {
        return diagnostic.help(
            "one event can set only one constraint on a point; keep the stricter prohibition",
        );
    }

    if overrides::names(program, first, second) || overrides::names(program, second, first) {
        return diagnostic.help(
            "they override one another in a circle, so neither stands; remove one `overrides`",
        );
    }
    let covers = |strict: &Rule, lax: &Rule| {
        strict.constraint.is_for_good(target, workflow)
            || strict.bars_its_round(target, workflow)
            || lax.constraint.implies(strict.constraint, workflow)
    };
    let mut choices = vec![(first, second), (second, first)];
    match choices.iter().copied().find(|&(strict, lax)| covers(strict, lax)) {
        Some((strict, lax)) => {
            let mut which = name(strict);
            if which == name(lax) {
                which += &format!(" on line {}", program.sources.line_number(strict.source));
            }
            let help = format!(
                "{which} is the stricter, so nothing is lost if it overrides {}",
                name(lax)
            );
            diagnostic = diagnostic.help(help);
            choices = vec![(strict, lax)];
        }
        None => {
            let help = "say with `overrides` which one stands; neither is sure to be the stricter, so the other's block is lost";
            diagnostic = diagnostic.help(help);
        }
    }
    for (winner, loser) in choices {
        let (span, has_list) = program.policies[winner.policy].overrides_at;
        let text = format!(
            "{} {}",
            if has_list { "," } else { " overrides" },
            spell_name(&program.policies[loser.policy].name)
        );
        diagnostic =
            diagnostic.fix(format!("let {} override {}", name(winner), name(loser)), span, text);
    }
    diagnostic
}
