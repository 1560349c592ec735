//! Evaluates quantifiers and conditions on tasks, leaving prohibitions with their triggers.

use super::meaning::{Atom, Conjunction, Reader, Refusal};
use super::narrow::Bindings;
use super::{Rule, RuleConstraint, Users};
use crate::budget::{Budget, InternalFault, Undecided};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::program::policies::{Anchor, Clause, Condition, Policy, Statement, Term, Value};
use crate::program::{PointId, Program, TaskId, TaskSet, Workflow};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{Has, Op, Side};
use rustc_hash::FxHashMap;

/// A rule whose trigger is still a `has…`.
#[derive(Debug)]
pub struct Draft {
    pub policy: usize,
    pub has: Has,
    pub task: TaskId,
    pub constraint: RuleConstraint,
    pub users: Users,
    pub targets: Vec<PointId>,
    pub source: Span,
}

impl Draft {
    /// Its rule on `trigger`, with no targets yet.
    pub fn rule(&self, trigger: PointId) -> Rule {
        Rule {
            policy: self.policy,
            trigger,
            constraint: self.constraint,
            targets: Vec::new(),
            users: self.users,
            source: self.source,
        }
    }
}

enum Halt {
    Limit(&'static str, u64),
    Undecided(Undecided),
}

struct Expander<'a> {
    program: &'a Program,
    /// The tasks that people do.
    manual: TaskSet,
    budget: Budget,
    drafts: Vec<Draft>,
    targets: usize,
    // The rest belongs to the policy at hand.
    policy: usize,
    bindings: Bindings<'a>,
    /// The conditions around the statement at hand that depend on users, and which way each went.
    path: Vec<(&'a Condition, bool)>,
    index: FxHashMap<(u8, TaskId, RuleConstraint, Users), usize>,
    /// At most one for each prohibition.
    errors: FxHashMap<Span, Diagnostic>,
}

/// The drafts of all policies, and for each policy whether it had an error.
pub fn expand(
    program: &Program,
    workflow: &Workflow,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Vec<Draft>, Vec<bool>), Undecided> {
    let mut expander = Expander {
        program,
        manual: TaskSet::of(
            workflow.numbered().filter(|(_, task)| !task.automatic).map(|(id, _)| id),
        ),
        budget: budget.with_steps(limits::EXPANSION),
        drafts: Vec::new(),
        targets: 0,
        policy: 0,
        bindings: Bindings { workflow, values: Vec::new() },
        path: Vec::new(),
        index: FxHashMap::default(),
        errors: FxHashMap::default(),
    };
    let mut failed = Vec::new();
    for (index, policy) in program.policies.iter().enumerate() {
        (expander.policy, expander.index) = (index, FxHashMap::default());
        expander.bindings.values = policy.arguments.iter().cloned().map(Some).collect();
        expander.bindings.values.resize(policy.body.is_task.len(), None);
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
    Ok((expander.drafts, failed))
}

impl<'a> Expander<'a> {
    fn policy(&self) -> &'a Policy {
        &self.program.policies[self.policy]
    }

    fn spend(&self, steps: usize) -> Result<(), Halt> {
        self.budget.spend(steps).map_err(|why| match why {
            Undecided::Spent => Halt::Limit("steps to expand the policies", limits::EXPANSION),
            _ => Halt::Undecided(why),
        })
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Halt> {
        match statement {
            Statement::Block(statements) => {
                self.spend(statements.len().saturating_sub(1))?;
                statements.iter().try_for_each(|inner| self.statement(inner))?;
            }
            Statement::ForAll(slot, body) if self.policy().body.is_task[*slot] => {
                let mut work = 0;
                let domain =
                    self.bindings.domain(*slot, body, &mut work).intersection(&self.manual);
                self.spend(work)?;
                for task in domain.iter() {
                    self.spend(1)?;
                    self.bindings.values[*slot] = Some(Value::Task(task));
                    self.statement(body)?;
                }
                self.bindings.values[*slot] = None;
            }
            Statement::ForAll(_, body) => self.statement(body)?,
            Statement::If { condition, then, otherwise } => {
                let mut work = 0;
                let known = self.truth(condition, &mut work);
                self.spend(work / 4)?;
                for (holds, branch) in [(true, Some(then)), (false, otherwise.as_ref())] {
                    if let Some(branch) = branch.filter(|_| known != Some(!holds)) {
                        let depth = self.path.len();
                        self.path.extend(known.is_none().then_some((condition, holds)));
                        self.statement(branch)?;
                        self.path.truncate(depth);
                    }
                }
            }
            Statement::Cannot { side, user, task, clause, span } => {
                if let Some(task) = self.bindings.task(*task) {
                    self.forbid(*user, task, *side, *clause, *span)?;
                }
            }
        }
        Ok(())
    }

    /// The condition's value, where the tasks alone settle it.
    fn truth(&self, condition: &Condition, work: &mut usize) -> Option<bool> {
        let Bindings { workflow, .. } = self.bindings;
        let tasks =
            |first: Term, second: Term| self.bindings.task(first).zip(self.bindings.task(second));
        let precedes = |first: TaskId, second: TaskId| {
            workflow.precedes(workflow.task(first).end(), workflow.task(second).start)
        };
        *work += 1;
        match *condition {
            Condition::Equal(first, second) => {
                tasks(first, second).map(|(first, second)| first == second)
            }
            Condition::Precedes(first, second) => {
                tasks(first, second).map(|(first, second)| precedes(first, second))
            }
            Condition::Concurrent(first, second) => {
                tasks(first, second).map(|(a, b)| a != b && !precedes(a, b) && !precedes(b, a))
            }
            Condition::In(task, ref set) => {
                Some(self.bindings.set(set)?.contains(self.bindings.task(task)?))
            }
            Condition::Not(ref inner) => self.truth(inner, work).map(|holds| !holds),
            Condition::And(ref parts) | Condition::Or(ref parts) => {
                let (decisive, mut settled) = (matches!(condition, Condition::Or(_)), true);
                for part in parts {
                    match self.truth(part, work) {
                        Some(value) if value == decisive => return Some(decisive),
                        value => settled &= value.is_some(),
                    }
                }
                settled.then_some(!decisive)
            }
            Condition::Has { .. } | Condition::Authorized { .. } => None,
        }
    }

    /// Joins each of `ways` with each way in which the condition can be `holds`.
    fn conjoin(
        &self,
        mut ways: Vec<Conjunction>,
        condition: &Condition,
        holds: bool,
    ) -> Result<Vec<Conjunction>, Halt> {
        let atom = match *condition {
            Condition::Not(ref inner) => return self.conjoin(ways, inner, !holds),
            Condition::And(ref parts) | Condition::Or(ref parts)
                if matches!(condition, Condition::And(_)) == holds =>
            {
                self.spend(parts.len() / 4)?;
                return parts.iter().try_fold(ways, |ways, part| self.conjoin(ways, part, holds));
            }
            _ if self.truth(condition, &mut 0) == Some(holds) => return Ok(ways),
            Condition::And(ref parts) | Condition::Or(ref parts) => {
                let mut all = Vec::new();
                for part in parts {
                    self.spend(ways.iter().map(|way| 1 + way.len()).sum())?;
                    all.extend(self.conjoin(ways.clone(), part, holds)?);
                    if all.len() > limits::ALTERNATIVES {
                        return Err(Halt::Limit(
                            "alternatives around one prohibition",
                            limits::ALTERNATIVES as u64,
                        ));
                    }
                }
                return Ok(all);
            }
            Condition::Has { has, user, task: term, span } => {
                Atom::Has { has, user, task: self.bound_task(term)?, span }
            }
            Condition::Authorized { user, task: term, span } => {
                Atom::Authorized { user, task: self.bound_task(term)?, span }
            }
            Condition::Equal(first, second) if self.bindings.task(first).is_none() => {
                Atom::Same(first, second)
            }
            _ => return Ok(Vec::new()),
        };
        self.spend(ways.len())?;
        ways.iter_mut().for_each(|way| way.push((atom, holds)));
        Ok(ways)
    }

    fn forbid(
        &mut self,
        user: Term,
        task: TaskId,
        side: Side,
        clause: Option<Clause>,
        span: Span,
    ) -> Result<(), Halt> {
        let workflow = self.bindings.workflow;
        let target = workflow.task(task).point(side);
        let constraint = match clause {
            Some(clause) => self.constraint(clause)?,
            None => RuleConstraint { point: target, seconds: 0, op: Op::LessOrEqual },
        };
        let ways = self.path.iter().try_fold(vec![Vec::new()], |ways, &(condition, holds)| {
            self.conjoin(ways, condition, holds)
        })?;
        for atoms in ways {
            self.spend(1 + atoms.len().saturating_pow(3) / 64)?;
            let trigger = match (Reader { people: &self.program.people, workflow, atoms: &atoms })
                .read(user, task)
            {
                Ok(Some(trigger)) => trigger,
                Ok(None) => continue,
                Err(refusal) => {
                    self.refuse(span, refusal);
                    continue;
                }
            };
            if let Some(automatic) = [trigger.task, task]
                .into_iter()
                .map(|task| workflow.task(task))
                .find(|task| task.automatic)
            {
                let reason = format!("no user starts or ends {}", quote(&automatic.name));
                self.refuse(
                    span,
                    Refusal {
                        reason,
                        places: vec![(automatic.span, "an automatic task")],
                        help: "policies speak of the tasks that people do",
                    },
                );
                continue;
            }
            for users in trigger.users() {
                let at = *self
                    .index
                    .entry((trigger.has as u8, trigger.task, constraint, users))
                    .or_insert(self.drafts.len());
                if at == self.drafts.len() {
                    let source = if self.policy().applied { self.policy().span } else { span };
                    self.drafts.push(Draft {
                        policy: self.policy,
                        has: trigger.has,
                        task: trigger.task,
                        constraint,
                        users,
                        targets: Vec::new(),
                        source,
                    });
                }
                self.drafts[at].targets.push(target);
                self.targets += 1;
            }
            if self.drafts.len() > limits::RULES {
                return Err(Halt::Limit("rules", limits::RULES as u64));
            } else if self.targets > limits::RULE_TARGETS {
                return Err(Halt::Limit("targets of rules", limits::RULE_TARGETS as u64));
            }
        }
        Ok(())
    }

    /// The task of a term that the types say is one. Every quantifier around it has given it a value.
    fn bound_task(&self, term: Term) -> Result<TaskId, Halt> {
        let fault = InternalFault("a policy's variable stands for no task");
        self.bindings.task(term).ok_or(Halt::Undecided(fault.into()))
    }

    fn constraint(&self, clause: Clause) -> Result<RuleConstraint, Halt> {
        let point = match clause.anchor {
            Anchor::Point(point) => point,
            Anchor::Task(slot, side) => {
                self.bindings.workflow.task(self.bound_task(Term::Slot(slot))?).point(side)
            }
        };
        let seconds = match clause.parameter.and_then(|slot| self.bindings.values[slot].as_ref()) {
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
