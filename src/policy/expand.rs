//! Evaluates quantifiers and conditions on tasks, leaving prohibitions with their triggers.

use super::conditions::{Evaluator, Halt};
use super::constraint::RuleConstraint;
use super::meaning::{Prohibition, Scope, When};
use super::narrow::Bindings;
use super::refusal::Refusal;
use super::rule::Users;
use super::trigger::{Trigger, TriggerFinder};
use crate::budget::{Budget, Undecided};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::program::policies::{Anchor, Clause, Condition, Policy, Statement, Term, Value};
use crate::program::{PointId, Program, TaskId, TaskSet, Workflow};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{Has, Side};
use rustc_hash::FxHashMap;
use std::mem::{Discriminant, discriminant};

/// Prohibitions of one policy that agree in all this are one, with several targets.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    has: Discriminant<Has>,
    task: TaskId,
    users: Users,
    scopes: [Scope; 2],
    when: When,
    /// The target, where there is no clause.
    target: Option<PointId>,
}

struct Expander<'a> {
    program: &'a Program,
    /// The tasks that people do.
    manual: TaskSet,
    prohibitions: Vec<Prohibition>,
    targets: usize,
    // The rest belongs to the policy at hand.
    policy: usize,
    evaluator: Evaluator<'a>,
    /// The conditions around the statement at hand that depend on users, and which way each went.
    path: Vec<(&'a Condition, bool)>,
    known: FxHashMap<Likeness, usize>,
    /// At most one for each prohibition.
    errors: FxHashMap<Span, Diagnostic>,
}

/// The prohibitions of all policies, and for each policy whether it had an error.
pub fn expand(
    program: &Program,
    workflow: &Workflow,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Vec<Prohibition>, Vec<bool>), Undecided> {
    let mut expander = Expander {
        program,
        manual: TaskSet::of(
            workflow.numbered().filter(|(_, task)| !task.automatic).map(|(id, _)| id),
        ),
        prohibitions: Vec::new(),
        targets: 0,
        policy: 0,
        evaluator: Evaluator {
            bindings: Bindings { workflow, values: Vec::new() },
            budget: budget.with_steps(limits::EXPANSION),
        },
        path: Vec::new(),
        known: FxHashMap::default(),
        errors: FxHashMap::default(),
    };
    let mut failed = Vec::new();
    for (index, policy) in program.policies.iter().enumerate() {
        (expander.policy, expander.known) = (index, FxHashMap::default());
        expander.evaluator.bindings.values = policy.arguments.iter().cloned().map(Some).collect();
        expander.evaluator.bindings.values.resize(policy.body.is_task.len(), None);
        match expander.statement(&policy.body.statement) {
            Ok(()) => {}
            Err(Halt::Undecided(why)) => return Err(why),
            Err(Halt::Limit(what, most)) => {
                let help = "narrow the policy with `in` or a condition on its tasks, or split the workflow";
                diagnostics.push(Diagnostic::limit(what, most, policy.span).help(help));
                return Ok((Vec::new(), vec![true; program.policies.len()]));
            }
        }
        failed.push(!expander.errors.is_empty());
        let mut errors: Vec<_> = expander.errors.drain().collect();
        errors.sort_by_key(|&(span, _)| span);
        // Those of a template all point at the one `apply`.
        errors.dedup_by(|(_, next), (_, kept)| policy.applied && next.message == kept.message);
        diagnostics.extend(errors.into_iter().map(|(_, error)| error));
    }
    for prohibition in &mut expander.prohibitions {
        prohibition.targets.sort_unstable();
        prohibition.targets.dedup();
    }
    Ok((expander.prohibitions, failed))
}

impl<'a> Expander<'a> {
    fn policy(&self) -> &'a Policy {
        &self.program.policies[self.policy]
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Halt> {
        match statement {
            Statement::Block(statements) => {
                self.evaluator.spend(statements.len().saturating_sub(1))?;
                for inner in statements {
                    self.statement(inner)?;
                }
            }
            Statement::ForAll(slot, body) if self.policy().body.is_task[*slot] => {
                let mut work = 0;
                let domain = self
                    .evaluator
                    .bindings
                    .domain(*slot, body, &mut work)
                    .intersection(&self.manual);
                self.evaluator.spend(work)?;
                for task in domain.iter() {
                    self.evaluator.spend(1)?;
                    self.evaluator.bindings.values[*slot] = Some(Value::Task(task));
                    self.statement(body)?;
                }
                self.evaluator.bindings.values[*slot] = None;
            }
            Statement::ForAll(_, body) => self.statement(body)?,
            Statement::If { condition, then, otherwise } => {
                let mut work = 0;
                let known = self.evaluator.truth(condition, &mut work);
                self.evaluator.spend(work / 4)?;
                for (holds, branch) in [(true, Some(then)), (false, otherwise.as_ref())] {
                    if let Some(branch) = branch
                        && known != Some(!holds)
                    {
                        let depth = self.path.len();
                        if known.is_none() {
                            self.path.push((condition, holds));
                        }
                        self.statement(branch)?;
                        self.path.truncate(depth);
                    }
                }
            }
            Statement::Cannot { side, user, task, clause, span } => {
                if let Some(task) = self.evaluator.bindings.task(*task) {
                    self.forbid(*user, task, *side, *clause, *span)?;
                }
            }
        }
        Ok(())
    }

    fn forbid(
        &mut self,
        user: Term,
        task: TaskId,
        side: Side,
        clause: Option<Clause>,
        span: Span,
    ) -> Result<(), Halt> {
        let workflow = self.evaluator.bindings.workflow;
        let target = workflow.task(task).point(side);
        let when = match clause {
            Some(clause) => When::While(self.constraint(clause)?),
            None => When::ForGood,
        };
        let mut alternatives = vec![Vec::new()];
        for &(condition, holds) in &self.path {
            alternatives = self.evaluator.conjoin(alternatives, condition, holds)?;
        }
        for atoms in alternatives {
            self.evaluator.spend(1 + atoms.len().saturating_pow(3) / 64)?;
            let finder = TriggerFinder { people: &self.program.people, workflow, atoms: &atoms };
            match finder.find(user, task) {
                Ok(Some(trigger)) => match automatic_task(workflow, [trigger.task, task]) {
                    Some(refusal) => self.refuse(span, refusal),
                    None => self.add(&trigger, when, target, span)?,
                },
                Ok(None) => {}
                Err(refusal) => self.refuse(span, refusal),
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        trigger: &Trigger,
        when: When,
        target: PointId,
        span: Span,
    ) -> Result<(), Halt> {
        let source = if self.policy().applied { self.policy().span } else { span };
        for users in trigger.users() {
            let likeness = Likeness {
                has: discriminant(&trigger.has),
                task: trigger.task,
                users,
                scopes: [trigger.actors.clone(), trigger.subjects.clone()],
                when,
                target: (when == When::ForGood).then_some(target),
            };
            let index = *self.known.entry(likeness).or_insert(self.prohibitions.len());
            if index == self.prohibitions.len() {
                self.prohibitions.push(Prohibition {
                    policy: self.policy,
                    has: trigger.has,
                    task: trigger.task,
                    users,
                    actors: trigger.actors.clone(),
                    subjects: trigger.subjects.clone(),
                    when,
                    targets: Vec::new(),
                    source,
                });
            }
            self.prohibitions[index].targets.push(target);
            self.targets += 1;
        }
        if self.prohibitions.len() > limits::RULES {
            return Err(Halt::Limit("rules", limits::RULES as u64));
        }
        if self.targets > limits::RULE_TARGETS {
            return Err(Halt::Limit("targets of rules", limits::RULE_TARGETS as u64));
        }
        Ok(())
    }

    fn constraint(&self, clause: Clause) -> Result<RuleConstraint, Halt> {
        let point = match clause.anchor {
            Anchor::Point(point) => point,
            Anchor::Task(slot, side) => self
                .evaluator
                .bindings
                .workflow
                .task(self.evaluator.bound_task(Term::Slot(slot))?)
                .point(side),
        };
        let seconds =
            match clause.parameter.and_then(|slot| self.evaluator.bindings.values[slot].as_ref()) {
                Some(&Value::Seconds(seconds)) => seconds,
                _ => clause.seconds,
            };
        Ok(RuleConstraint { point, seconds, op: clause.op })
    }

    fn refuse(&mut self, span: Span, refusal: Refusal) {
        let policy = self.policy();
        self.errors.entry(span).or_insert_with(|| refusal.error(policy, span));
    }
}

/// The refusal for the first of the tasks that nobody does.
fn automatic_task(workflow: &Workflow, tasks: [TaskId; 2]) -> Option<Refusal> {
    let task = tasks.into_iter().map(|task| workflow.task(task)).find(|task| task.automatic)?;
    Some(Refusal::new(
        format!("no user starts or ends {}", quote(&task.name)),
        vec![(task.span, "an automatic task")],
        "policies speak of the tasks that people do",
    ))
}
