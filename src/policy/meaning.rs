//! What the policies say, with everything about tasks worked out.
//!
//! Nothing here assumes that a run keeps the flow or the other policies, so any sequence of events
//! can be judged by it. The SCPRs do assume that, and are derived from it.

use super::constraint::RuleConstraint;
use super::rule::Users;
use crate::ids::{TaskId, TeamId, UserId};
use crate::program::{People, PointId, Workflow};
use crate::source::Span;
use crate::syntax::ast::Has;
use rustc_hash::FxHashMap;

/// An index into [`Meaning::prohibitions`].
pub type ProhibitionId = u32;

#[derive(Debug, Default)]
pub struct Meaning {
    /// In the order of their policies.
    pub prohibitions: Vec<Prohibition>,
    /// What `overrides` puts in the place of a prohibition, for one trigger and one target.
    pub(super) overridden: FxHashMap<(Triggered, PointId), Vec<Triggered>>,
}

/// A prohibition, and one of the points that trigger it.
pub type Triggered = (ProhibitionId, PointId);

/// Once an actor `has` started or ended `task`, `users` may not do `targets`.
#[derive(Debug)]
pub struct Prohibition {
    /// An index into the program's policies.
    pub policy: usize,
    pub has: Has,
    pub task: TaskId,
    pub users: Users,
    /// Which actors trigger it, and which users it can bind.
    pub actors: Scope,
    pub subjects: Scope,
    pub when: When,
    /// Sorted; each is a task's start or end. One without a clause has a single target.
    pub targets: Vec<PointId>,
    /// The prohibition, or the `apply`.
    pub source: Span,
}

/// When a prohibition that was triggered blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum When {
    /// It has no clause.
    ForGood,
    While(RuleConstraint),
}

/// The users who are in each of some teams, or outside it where that is marked `false`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope(pub(super) Vec<(TeamId, bool)>);

impl Scope {
    /// Someone who is no user of the program is in no team.
    pub fn admits(&self, user: Option<UserId>, people: &People) -> bool {
        self.0.iter().all(|&(team, inside)| {
            user.is_some_and(|user| people.team(team).members.contains(user.index())) == inside
        })
    }
}

impl Prohibition {
    pub fn triggers(&self, workflow: &Workflow) -> std::ops::RangeInclusive<PointId> {
        let task = workflow.task(self.task);
        match self.has {
            Has::Started => task.start..=task.start,
            Has::Ended => task.end()..=task.end(),
            Has::Executed => task.start..=task.end(),
        }
    }
}

impl Meaning {
    pub fn prohibition(&self, id: ProhibitionId) -> &Prohibition {
        &self.prohibitions[id as usize]
    }

    /// A prohibition does not bind a user on a target if one of these has been triggered for them.
    pub fn overriders(&self, triggered: Triggered, target: PointId) -> &[Triggered] {
        self.overridden.get(&(triggered, target)).map_or(&[], Vec::as_slice)
    }
}
