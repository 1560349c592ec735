//! Users, their roles, and who may do each task.

use crate::ids::{RoleId, TeamId, UserId};
use crate::source::Span;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Role {
    pub name: String,
    pub span: Span,
    /// Its own members, and those of the roles that inherit it.
    pub members: FixedBitSet,
    /// The roles that inherit it directly.
    pub heirs: Vec<RoleId>,
}

/// The roles that may do a task, and all their members: the paper's `A(T)`. Tasks share them.
#[derive(Clone, Debug)]
pub struct Team {
    pub roles: Vec<RoleId>,
    pub members: FixedBitSet,
}

#[derive(Clone, Debug, Default)]
pub struct People {
    pub users: Vec<String>,
    pub roles: Vec<Role>,
    pub teams: Vec<Team>,
    team_of: FxHashMap<Vec<RoleId>, TeamId>,
}

impl People {
    pub fn user_name(&self, user: UserId) -> &str {
        &self.users[user.index()]
    }

    pub fn role(&self, role: RoleId) -> &Role {
        &self.roles[role.index()]
    }

    pub fn team(&self, team: TeamId) -> &Team {
        &self.teams[team.index()]
    }

    /// Those of the roles that the user is in.
    pub fn held_by<'r>(
        &self,
        user: UserId,
        roles: impl IntoIterator<Item = &'r RoleId>,
    ) -> impl Iterator<Item = RoleId> {
        roles
            .into_iter()
            .copied()
            .filter(move |&role| self.role(role).members.contains(user.index()))
    }

    /// Those that do some task.
    pub fn working_roles(&self) -> BTreeSet<RoleId> {
        self.teams.iter().flat_map(|team| team.roles.iter().copied()).collect()
    }

    /// The role and all that inherit it: those whose members it has.
    pub(super) fn with_heirs(&self, role: RoleId) -> FixedBitSet {
        let (mut found, mut waiting) = (FixedBitSet::with_capacity(self.roles.len()), vec![role]);
        while let Some(role) = waiting.pop() {
            if !found.put(role.index()) {
                waiting.extend(&self.role(role).heirs);
            }
        }
        found
    }

    /// The team of these roles, which is added if it is new.
    pub(super) fn team_for(&mut self, roles: Vec<RoleId>) -> TeamId {
        if let Some(&team) = self.team_of.get(&roles) {
            return team;
        }
        let team = TeamId::new(self.teams.len());
        self.teams.push(Team { members: self.members_of(&roles), roles: roles.clone() });
        self.team_of.insert(roles, team);
        team
    }

    /// The same people, with some of them in no role.
    pub fn without(&self, absent: &[UserId]) -> Self {
        self.changed(self.users.len(), |_, members| {
            for user in absent {
                members.remove(user.index());
            }
        })
    }

    /// These people and `number` nameless ones after them. A role for which `from` gives a user
    /// gains that user and all who follow.
    pub fn with_newcomers(&self, number: usize, from: impl Fn(RoleId) -> Option<UserId>) -> Self {
        let size = self.users.len() + number;
        self.changed(size, |role, members| {
            members.grow(size);
            if let Some(first) = from(role) {
                members.insert_range(first.index()..);
            }
        })
    }

    fn changed(&self, users: usize, change: impl Fn(RoleId, &mut FixedBitSet)) -> Self {
        let mut people =
            Self { users: self.users.clone(), roles: self.roles.clone(), ..Self::default() };
        people.users.resize(users, String::new());
        for (index, role) in people.roles.iter_mut().enumerate() {
            change(RoleId::new(index), &mut role.members);
        }
        people.teams = self
            .teams
            .iter()
            .map(|team| Team { roles: team.roles.clone(), members: people.members_of(&team.roles) })
            .collect();
        people
    }

    /// Whether the same roles have nobody in them as in `other`, which has the same roles.
    pub fn fills_the_same_roles(&self, other: &Self) -> bool {
        let mut pairs = self.roles.iter().zip(&other.roles);
        pairs.all(|(own, theirs)| own.members.is_clear() == theirs.members.is_clear())
    }

    pub fn members_of(&self, roles: &[RoleId]) -> FixedBitSet {
        let mut members = FixedBitSet::with_capacity(self.users.len());
        for &role in roles {
            members.union_with(&self.role(role).members);
        }
        members
    }

    pub fn names<'a>(&'a self, users: &'a FixedBitSet) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.users.len())
            .filter(|&user| users.contains(user))
            .map(|user| self.users[user].as_str())
    }

    pub fn role_names<'a>(&'a self, roles: &'a [RoleId]) -> impl Iterator<Item = &'a str> {
        roles.iter().map(|&role| self.role(role).name.as_str())
    }
}
