//! The policies that block one event, each once, with the help of what is known of splits and joins.

use super::engine::Engine;
use super::event::{Act, Actor, TaskEvent};
use super::flow::Progress;
use super::history::History;
use super::policies::{Binding, Question};
use super::timing::Trial;
use super::unlogged::{Assumption, Fitting};
use super::violation::{Violation, ViolationKind};
use crate::calendar::Clock;
use crate::policy::When;
use crate::program::{PointId, TaskId};
use crate::source::text::quote;

/// One breach of one policy by one person in one task.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub binding: Binding,
    pub actor: Actor,
    /// The first SCPR that says it.
    pub rule: Option<usize>,
    /// The breach is that of an earlier event, and only this one shows it.
    is_earlier: bool,
}

impl Block {
    pub fn new(binding: Binding, actor: Actor, rule: Option<usize>) -> Self {
        Self { binding, actor, rule, is_earlier: false }
    }

    /// The same breach, as one that only a later event shows.
    pub fn earlier(self) -> Self {
        Self { is_earlier: true, ..self }
    }

    fn of(assumption: &Assumption, is_earlier: bool) -> Self {
        let Assumption { binding, actor, rule, .. } = *assumption;
        Self { binding, actor, rule, is_earlier }
    }

    /// Its policy, person and task.
    pub fn breach(&self, engine: &Engine) -> Breach {
        breach(engine, self.binding, self.actor)
    }

    /// `event` is the one that shows it, unless that is the end of an `await`.
    pub fn violation(
        &self,
        engine: &Engine,
        event: Option<&TaskEvent>,
        clock: &Clock,
    ) -> Violation {
        let (workflow, target) = (engine.workflow, self.binding.target);
        let prohibition = engine.policies.meaning.prohibition(self.binding.id);
        let user = match (self.actor, event) {
            (_, Some(event)) if self.actor == event.actor => quote(event.user),
            (Actor::User(user), _) => quote(engine.program.people.user_name(user)),
            (Actor::Nobody | Actor::Stranger(_), _) => "an unknown user".to_owned(),
        };
        let action = if let Some(event) = event
            && event.act == Act::Resume
            && !self.is_earlier
        {
            format!("resuming {}", quote(&workflow.task(event.task).name))
        } else {
            workflow.action(target, "ing")
        };
        let when = match self.binding.when {
            When::While(constraint) if !constraint.is_for_good(target, workflow) => {
                constraint.words(workflow, clock)
            }
            _ => "for good".to_owned(),
        };
        let policy = quote(engine.policy_name(prohibition.policy));
        let mut message = format!("{policy} blocks {user} from {action} {when}");
        if self.is_earlier {
            message +=
                ", and this event leaves no time for that point at which they were allowed to";
        }
        Violation {
            kind: ViolationKind::Blocked,
            message,
            policy: Some(prohibition.policy),
            rule: self.rule,
            source: Some(self.rule.map_or(prohibition.source, |rule| engine.rules[rule].source)),
        }
    }
}

pub type Breach = (usize, Actor, Option<TaskId>);

pub fn breach(engine: &Engine, binding: Binding, actor: Actor) -> Breach {
    let policy = engine.policies.meaning.prohibition(binding.id).policy;
    (policy, actor, engine.workflow.task_at(binding.target))
}

#[derive(Debug, Default)]
pub struct Blocks {
    /// In the order of their policies.
    pub found: Vec<Block>,
    /// What must be so for the other policies to allow the event.
    pub assumptions: Vec<Assumption>,
}

impl Blocks {
    /// What the history of the case settles, and what it leaves to the splits and joins.
    pub fn new(engine: &Engine, history: &History, progress: &Progress, event: &TaskEvent) -> Self {
        let mut blocks = Self::default();
        if event.actor != Actor::Nobody && engine.policies.may_block(history, event) {
            for question in engine.policies.questions(history, event) {
                for binding in question.bindings() {
                    blocks.weigh(engine, progress, event, &question, binding);
                }
            }
        }
        blocks
    }

    fn weigh(
        &mut self,
        engine: &Engine,
        progress: &Progress,
        event: &TaskEvent,
        question: &Question,
        binding: Binding,
    ) {
        let is_past = |point: PointId| {
            !progress.is_expected(point) || engine.workflow.precedes(point, question.target)
        };
        if let When::While(constraint) = binding.when
            && engine.limits.is_unlogged(constraint.point)
            && (is_past(constraint.point) || progress.is_next(&engine.flow, constraint.point))
        {
            let may_be_next = !is_past(constraint.point);
            let mut assumption =
                Assumption::new(binding, event.actor, constraint, event.seconds, may_be_next);
            assumption.rule = question.rule(binding);
            self.assumptions.push(assumption);
        } else if binding.blocks(event.seconds) {
            let rule = question.rule(binding);
            self.add(engine, Block::new(binding, event.actor, rule));
        }
    }

    /// Of several ways to say one breach, that of the first SCPR is kept.
    pub fn add(&mut self, engine: &Engine, block: Block) {
        let rank = |block: &Block| block.rule.unwrap_or(usize::MAX);
        match self.found.binary_search_by_key(&block.breach(engine), |known| known.breach(engine)) {
            Ok(index) if rank(&block) < rank(&self.found[index]) => self.found[index] = block,
            Ok(_) => {}
            Err(index) => self.found.insert(index, block),
        }
    }

    pub fn has(&self, engine: &Engine, breach: Breach) -> bool {
        self.found.binary_search_by_key(&breach, |known| known.breach(engine)).is_ok()
    }

    /// Turns into a block each assumption that cannot hold together with those before it: first
    /// the `earlier` ones of the case, and then the event's own, policy by policy.
    pub fn test_assumptions(&mut self, engine: &Engine, trial: Trial, earlier: &[Assumption]) {
        if self.assumptions.is_empty() && !trial.has_changed() {
            return;
        }
        let key = |it: &Assumption| breach(engine, it.binding, it.actor);
        let mut fitting = Fitting::new(trial);
        if !fitting.assume(earlier) {
            for assumption in earlier {
                if !fitting.assume(std::slice::from_ref(assumption)) {
                    self.add(engine, Block::of(assumption, true));
                }
            }
        }
        let mut own = std::mem::take(&mut self.assumptions);
        own.sort_by_key(key);
        for of_policy in own.chunk_by(|a, b| key(a) == key(b)) {
            if !self.has(engine, key(&of_policy[0])) && fitting.assume(of_policy) {
                self.assumptions.extend(of_policy);
                continue;
            }
            let is_hopeless = |it: &&Assumption| !fitting.allows(std::slice::from_ref(it));
            match of_policy.iter().find(is_hopeless) {
                Some(hopeless) => self.add(engine, Block::of(hopeless, false)),
                None if self.has(engine, key(&of_policy[0])) => {}
                None => self.add(engine, Block::of(&of_policy[0], false)),
            }
        }
    }
}
