//! What the conditions around one prohibition say about users, and whether a rule can say it too.

use super::meaning::Scope;
use super::refusal::Refusal;
use super::rule::Users;
use crate::program::policies::{Slot, Term};
use crate::program::{People, TaskId, UserId, Workflow};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::Has;
use fixedbitset::FixedBitSet;

/// A condition that only an execution can settle.
#[derive(Clone, Copy, Debug)]
pub enum Atom {
    Has { has: Has, user: Term, task: TaskId, span: Span },
    Same(Term, Term),
    Authorized { user: Term, task: TaskId, span: Span },
}

/// Atoms that all hold, or all fail where marked `false`.
pub type Conjunction = Vec<(Atom, bool)>;

/// The trigger of a prohibition, and whom it binds.
pub struct Trigger {
    pub has: Has,
    pub task: TaskId,
    pub same: bool,
    pub others: bool,
    pub actors: Scope,
    pub subjects: Scope,
}

impl Trigger {
    pub fn users(&self) -> impl Iterator<Item = Users> + use<> {
        [self.same.then_some(Users::Same), self.others.then_some(Users::Others)]
            .into_iter()
            .flatten()
    }
}

/// Reads one conjunction.
pub struct TriggerFinder<'a> {
    pub people: &'a People,
    pub workflow: &'a Workflow,
    pub atoms: &'a [(Atom, bool)],
}

impl TriggerFinder<'_> {
    /// The trigger for forbidding `target` to `subject`; nothing if the atoms contradict one another.
    pub fn find(&self, subject: Term, target: TaskId) -> Result<Option<Trigger>, Refusal> {
        let terms = self.atoms.iter().flat_map(|&(atom, _)| match atom {
            Atom::Has { user, .. } | Atom::Authorized { user, .. } => [user, user],
            Atom::Same(first, second) => [first, second],
        });
        if let Some(Term::User(span)) =
            terms.chain([subject]).find(|term| matches!(term, Term::User(_)))
        {
            let help = "a rule knows only the user who triggered it and the others; to single someone out, give them a role of their own";
            return Err(Refusal::new(
                "it names a particular user",
                vec![(span, "named here")],
                help,
            ));
        }
        let differences = || {
            self.atoms.iter().filter_map(|&(atom, holds)| match atom {
                Atom::Same(first, second) if !holds => {
                    Some((self.class(first), self.class(second)))
                }
                _ => None,
            })
        };
        if differences().any(|(first, second)| first == second) {
            return Ok(None);
        }
        let Some((has, actor, task)) = self.trigger()? else { return Ok(None) };
        let subject = self.class(subject);
        if differences().any(|(first, second)| {
            [first, second].iter().any(|&class| class != actor && class != subject)
        }) {
            return Err(Refusal::new(
                "it compares with a third user",
                Vec::new(),
                "compare the forbidden user only with the one in `hasStarted`, `hasEnded` or `hasExecuted`",
            ));
        }
        let trigger = Trigger {
            has,
            task,
            same: differences().next().is_none(),
            others: actor != subject,
            actors: self.scope(actor),
            subjects: self.scope(subject),
        };
        Ok(self.check_memberships(&trigger, actor, subject, target)?.then_some(trigger))
    }

    /// The lowest variable that must be the same user as `term`.
    fn class(&self, term: Term) -> Slot {
        let slot = |term: Term| if let Term::Slot(slot) = term { slot } else { Slot::MAX };
        let equalities = || {
            self.atoms.iter().filter_map(|&(atom, holds)| match atom {
                Atom::Same(first, second) if holds => Some((slot(first), slot(second))),
                _ => None,
            })
        };
        if equalities().next().is_none() {
            return slot(term);
        }
        let mut class = vec![slot(term)];
        while let Some((first, second)) =
            equalities().find(|(first, second)| class.contains(first) != class.contains(second))
        {
            class.extend([first, second]);
        }
        class.into_iter().min().unwrap_or(Slot::MAX)
    }

    fn trigger(&self) -> Result<Option<(Has, Slot, TaskId)>, Refusal> {
        let triggers = |wanted: bool| {
            self.atoms.iter().filter_map(move |&(atom, holds)| match atom {
                Atom::Has { has, user, task, span } if holds == wanted => {
                    Some(((has, self.class(user), task), span))
                }
                _ => None,
            })
        };
        if triggers(false).any(|(negated, _)| triggers(true).any(|(trigger, _)| trigger == negated))
        {
            return Ok(None);
        }
        if let Some((_, span)) = triggers(false).next() {
            return Err(Refusal::negated(span));
        }
        let Some((trigger, span)) = triggers(true).next() else {
            return Err(Refusal::untriggered());
        };
        match triggers(true).find(|&(other, _)| other != trigger) {
            Some((_, second)) => {
                let places = vec![(span, "one trigger"), (second, "and another")];
                Err(Refusal::new(
                    "it needs two triggers at once",
                    places,
                    "a rule has one trigger; if either is enough, join them with `or`",
                ))
            }
            None => Ok(Some(trigger)),
        }
    }

    /// What the atoms say of the teams of one class of variables.
    fn scope(&self, class: Slot) -> Scope {
        let mut teams = Vec::new();
        for &(atom, holds) in self.atoms {
            if let Atom::Authorized { user, task, .. } = atom
                && self.class(user) == class
            {
                teams.push((self.workflow.task(task).team, holds));
            }
        }
        Scope(teams)
    }

    fn members(&self, task: TaskId) -> &FixedBitSet {
        &self.people.team(self.workflow.task(task).team).members
    }

    /// Refuses an `A(T)` that leaves out a user whom the rule would reach. Returns whether the
    /// memberships of any further variable can be met at all.
    fn check_memberships(
        &self,
        trigger: &Trigger,
        actor: Slot,
        subject: Slot,
        target: TaskId,
    ) -> Result<bool, Refusal> {
        let mut bystanders: Vec<(Slot, FixedBitSet)> = Vec::new();
        let mut left_out = None;
        for &(atom, holds) in self.atoms {
            let Atom::Authorized { user, task, span } = atom else { continue };
            let class = self.class(user);
            let (own, partner) =
                if class == actor { (trigger.task, target) } else { (target, trigger.task) };
            let keep = |users: &mut FixedBitSet, inside: bool| {
                if inside {
                    users.intersect_with(self.members(task))
                } else {
                    users.difference_with(self.members(task))
                }
            };
            if class != actor && class != subject {
                if bystanders.iter().all(|&(other, _)| other != class) {
                    let mut everyone = FixedBitSet::with_capacity(self.people.users.len());
                    everyone.insert_range(..);
                    bystanders.push((class, everyone));
                }
                for (other, users) in &mut bystanders {
                    if *other == class {
                        keep(users, holds);
                    }
                }
            } else if !holds || self.workflow.task(task).team != self.workflow.task(own).team {
                let mut excluded = self.members(own).clone();
                keep(&mut excluded, !holds);
                let partners = self.members(partner);
                let concerned = |&user: &usize| {
                    (trigger.same && partners.contains(user))
                        || (trigger.others && partners.ones().any(|other| other != user))
                };
                left_out = left_out.or(excluded.ones().find(concerned).map(|user| (user, span)));
            }
        }
        if bystanders.iter().any(|(_, users)| users.is_clear()) {
            return Ok(false);
        }
        match left_out {
            Some((user, span)) => {
                let reason = format!(
                    "it leaves out {}, whom the rule would also reach",
                    quote(self.people.user_name(UserId::new(user)))
                );
                Err(Refusal::new(
                    reason,
                    vec![(span, "only some of the users concerned")],
                    "a rule applies to everyone who may do its tasks; drop this set, or change the tasks' roles",
                ))
            }
            None => Ok(true),
        }
    }
}
