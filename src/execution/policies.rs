//! Whom the policies block, given the history of a case. The flow plays no part.
//!
//! Constraints are not stored. A person is blocked when a prohibition has been triggered for them
//! and its constraint holds, which the actors and times of past events settle.

use super::event::{Act, Actor, TaskEvent};
use super::history::{History, Occurrence};
use crate::policy::{
    Meaning, Prohibition, ProhibitionId, Rule, RuleConstraint, Rules, Users, When,
};
use crate::program::{ORIGIN, PointId, Program, TaskId, UserId, Workflow};
use fixedbitset::FixedBitSet;

#[derive(Debug)]
pub struct Policies<'a> {
    program: &'a Program,
    workflow: &'a Workflow,
    pub meaning: &'a Meaning,
    rules: &'a [Rule],
    /// For each point, the prohibitions that have it as a target, in order.
    targeting: Vec<Vec<ProhibitionId>>,
    /// For each point, the SCPRs that it triggers, in order.
    triggered: Vec<Vec<usize>>,
    concerned: FixedBitSet,
}

/// Whether one person may do one point of a task now.
#[derive(Clone, Copy)]
pub struct Question<'q> {
    policies: &'q Policies<'q>,
    history: &'q History,
    actor: Actor,
    pub target: PointId,
    now: i64,
    /// For an end, who started the execution and when.
    start: Option<(Actor, i64)>,
    occurrence: Option<&'q Occurrence>,
}

/// A prohibition that has been triggered for the person in question.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub id: ProhibitionId,
    pub trigger: PointId,
    pub target: PointId,
    /// As Type-1, if the point that it counts from has happened.
    pub when: When,
}

impl Binding {
    pub fn blocks(self, now: i64) -> bool {
        match self.when {
            When::ForGood => true,
            When::While(constraint) => {
                constraint.blocks(now, (constraint.point == ORIGIN).then_some(0))
            }
        }
    }
}

/// A constraint that an SCPR sets on one user and one point.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub rule: usize,
    pub target: PointId,
    pub user: UserId,
}

impl<'a> Policies<'a> {
    pub fn new(program: &'a Program, workflow: &'a Workflow, rules: &'a Rules) -> Self {
        let mut targeting = vec![Vec::new(); workflow.points.len()];
        let mut concerned = FixedBitSet::with_capacity(workflow.tasks.len());
        for (id, prohibition) in (0..).zip(&rules.meaning.prohibitions) {
            concerned.insert(prohibition.task.index());
            for &target in &prohibition.targets {
                concerned.extend(workflow.task_at(target).map(TaskId::index));
                targeting[target as usize].push(id);
            }
        }
        let mut triggered = vec![Vec::new(); workflow.points.len()];
        for (index, rule) in rules.all.iter().enumerate() {
            triggered[rule.trigger as usize].push(index);
        }
        Self {
            program,
            workflow,
            meaning: &rules.meaning,
            rules: &rules.all,
            targeting,
            triggered,
            concerned,
        }
    }

    pub fn targeting(&self, point: PointId) -> impl Iterator<Item = &Prohibition> {
        self.targeting[point as usize].iter().map(|&id| self.meaning.prohibition(id))
    }

    /// A quick test, which fails only if no prohibition binds anyone at the event.
    #[inline]
    pub fn may_block(&self, history: &History, event: &TaskEvent) -> bool {
        let task = self.workflow.task(event.task);
        let is_triggered = |prohibition: &Prohibition| {
            let start = self.workflow.task(prohibition.task).start;
            (start..=start + 1).any(|point| match prohibition.users {
                Users::Same => {
                    prohibition.task == event.task || history.has_done(event.actor, point)
                }
                Users::Others => history.any_actor(point, |actor| actor != event.actor),
            })
        };
        (task.start..=task.point(event.act.side()))
            .any(|point| self.targeting(point).any(is_triggered))
    }

    /// Whether the task triggers a prohibition, or is a target of one.
    pub fn concerns(&self, task: TaskId) -> bool {
        self.concerned.contains(task.index())
    }

    /// Whether some prohibition holds only for a time.
    pub fn has_clauses(&self) -> bool {
        self.meaning.prohibitions.iter().any(|prohibition| prohibition.when != When::ForGood)
    }

    /// What an event asks: one thing, or two if it is an end that also stands for its start.
    pub fn questions<'q>(
        &'q self,
        history: &'q History,
        event: &TaskEvent,
    ) -> impl Iterator<Item = Question<'q>> + use<'q> {
        let task = self.workflow.task(event.task);
        let (actor, now, is_end) = (event.actor, event.seconds, event.act == Act::End);
        let occurrence = if is_end { history.occurrence_of(event) } else { None };
        let start = occurrence.and_then(|running| running.start);
        let to_start =
            Question { policies: self, history, actor, target: task.start, now, start, occurrence };
        let to_end =
            Question { target: task.end(), start: start.or(Some((actor, now))), ..to_start };
        let asked = [start.is_none().then_some(to_start), is_end.then_some(to_end)];
        asked.into_iter().flatten()
    }

    /// What the SCPRs of a trigger set, for each user who may do the target's task.
    pub fn settings(&self, trigger: PointId, actor: Actor) -> Vec<Setting> {
        let mut settings = Vec::new();
        for &index in &self.triggered[trigger as usize] {
            let rule = &self.rules[index];
            for &target in &rule.targets {
                let members = self.program.members_at(self.workflow, target);
                let setting = |user: UserId| Setting { rule: index, target, user };
                if rule.users == Users::Others {
                    let users = members.ones().map(UserId::new);
                    settings.extend(users.filter(|&user| Actor::User(user) != actor).map(setting));
                } else if let Actor::User(user) = actor
                    && members.contains(user.index())
                {
                    settings.push(setting(user));
                }
            }
        }
        settings
    }
}

impl<'q> Question<'q> {
    fn prohibition(&self, id: ProhibitionId) -> &'q Prohibition {
        self.policies.meaning.prohibition(id)
    }

    /// The prohibitions that bind the person here, in the order of their policies. One with two
    /// triggers may come twice.
    pub fn bindings(self) -> impl Iterator<Item = Binding> + use<'q> {
        self.policies.targeting[self.target as usize].iter().flat_map(move |&id| {
            let triggers = self.prohibition(id).triggers(self.policies.workflow);
            triggers.filter(move |&trigger| self.binds(id, trigger)).map(move |trigger| Binding {
                id,
                trigger,
                target: self.target,
                when: self.when(self.prohibition(id), trigger),
            })
        })
    }

    fn binds(&self, id: ProhibitionId, trigger: PointId) -> bool {
        let is_overridden = || {
            let overriders = self.policies.meaning.overriders((id, trigger), self.target);
            overriders.iter().any(|&(id, trigger)| self.is_triggered(self.prohibition(id), trigger))
        };
        self.is_triggered(self.prohibition(id), trigger) && !is_overridden()
    }

    /// A prohibition from a task's start to its own end concerns that one execution.
    pub fn is_within_occurrence(&self, prohibition: &Prohibition, trigger: PointId) -> bool {
        let task = self.policies.workflow.task(prohibition.task);
        trigger == task.start && self.target == task.end()
    }

    /// Whether `firer`, by doing the trigger, would bind the person in question.
    pub fn fires(&self, prohibition: &Prohibition, firer: Actor) -> bool {
        (firer == self.actor) == (prohibition.users == Users::Same)
            && prohibition.actors.admits(firer.user(), &self.policies.program.people)
    }

    fn is_triggered(&self, prohibition: &Prohibition, trigger: PointId) -> bool {
        let fires = |firer: Actor| self.fires(prohibition, firer);
        let has_fired = match (self.is_within_occurrence(prohibition, trigger), prohibition.users) {
            (false, Users::Same) => self.history.has_done(self.actor, trigger) && fires(self.actor),
            (false, Users::Others) => self.history.any_actor(trigger, fires),
            (true, users) => {
                // To resume a task does not take it from its starter.
                let has_resumed = users == Users::Same
                    && self.occurrence.is_some_and(|running| running.involves(self.actor));
                self.start.is_some_and(|(starter, _)| fires(starter))
                    || (has_resumed && fires(self.actor))
            }
        };
        has_fired && prohibition.subjects.admits(self.actor.user(), &self.policies.program.people)
    }

    fn when(&self, prohibition: &Prohibition, trigger: PointId) -> When {
        match prohibition.when {
            When::ForGood => When::ForGood,
            When::While(constraint) => {
                When::While(constraint.reduced(self.time(prohibition, trigger, constraint)))
            }
        }
    }

    /// The time that a constraint counts from: the latest of its point, unless that is the end of
    /// the very execution which triggered it, and is still to come.
    fn time(
        &self,
        prohibition: &Prohibition,
        trigger: PointId,
        constraint: RuleConstraint,
    ) -> Option<i64> {
        let task = self.policies.workflow.task(prohibition.task);
        let is_within = self.is_within_occurrence(prohibition, trigger);
        if trigger == task.start && constraint.point == task.end() {
            let has_fired =
                |running: &Occurrence| running.participants().any(|it| self.fires(prohibition, it));
            if is_within
                || (constraint.waits() && self.history.running(prohibition.task).any(has_fired))
            {
                return None;
            }
        }
        let asked = self.policies.workflow.task_at(self.target)?;
        match self.start {
            Some((_, started)) if constraint.point == self.policies.workflow.task(asked).start => {
                Some(started)
            }
            _ => self.history.time(constraint.point),
        }
    }

    /// A binding that blocks the person now.
    pub fn first_block(self) -> Option<Binding> {
        self.bindings().find(|binding| binding.blocks(self.now))
    }

    /// The first SCPR that says what the binding does, to this person after these events.
    pub fn rule(&self, binding: Binding) -> Option<usize> {
        let prohibition = self.prohibition(binding.id);
        let start = self.policies.workflow.task(prohibition.task).start as usize;
        self.policies.triggered[start..=start + 1].iter().flatten().copied().find(|&index| {
            let rule = &self.policies.rules[index];
            (rule.policy, rule.users) == (prohibition.policy, prohibition.users)
                && rule.constraint == prohibition.constraint(rule.trigger, self.policies.workflow)
                && rule.has_target(self.target)
                && self.is_triggered(prohibition, rule.trigger)
        })
    }
}
