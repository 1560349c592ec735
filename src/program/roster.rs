//! Builds the [`People`] from `roles` blocks.

use super::builder::Builder;
use super::cycles::Dependency;
use super::people::{People, Role};
use super::symbols::{Definition, Namespace};
use crate::calendar::Membership;
use crate::diagnostic::Diagnostic;
use crate::ids::{RoleId, UserId};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{self, Name, RoleItem};
use fixedbitset::FixedBitSet;

#[derive(Default)]
pub struct Roster {
    people: People,
    /// A limit was passed, and reported.
    full: bool,
}

impl Builder<'_> {
    pub(super) fn people(&mut self, trees: &[&ast::File]) -> People {
        let items = || trees.iter().flat_map(|tree| &tree.roles);
        let mut roster = Roster::default();
        // A staff list may add members to a role that is written out, so those are declared first.
        for item in items() {
            if let RoleItem::Role { name, span, .. } = item {
                self.declare_role(name, *span, &mut roster);
            }
        }
        for item in items() {
            match item {
                RoleItem::Role { name, members, .. } => {
                    if let Some(Definition::Role(role)) =
                        self.symbols.definition(Namespace::Role, &name.text)
                    {
                        for member in members {
                            self.enrol(role, member, &mut roster);
                        }
                    }
                }
                RoleItem::Exclusive { .. } => {}
                RoleItem::Load(path) => {
                    let errors = self.errors();
                    if let Some(file) = self.read(path) {
                        self.load(file, &mut roster);
                    }
                    self.symbols.people_incomplete |= self.errors() > errors;
                }
            }
        }
        self.symbols.people_incomplete |= roster.full;
        self.warn_similar_names();

        let mut people = roster.people;
        for role in &mut people.roles {
            role.members.grow(people.users.len());
        }
        for Membership { role, user, .. } in &self.memberships {
            people.roles[role.index()].members.insert(user.index());
        }
        self.inherit(items(), &mut people);
        people
    }

    fn inherit<'t>(&mut self, items: impl Iterator<Item = &'t RoleItem>, people: &mut People) {
        let mut dependencies: Vec<Dependency> = Vec::new();
        let mut heirs = vec![Vec::new(); people.roles.len()];
        for item in items {
            let RoleItem::Role { name, parents, .. } = item else { continue };
            for parent in parents {
                let found = (
                    self.symbols.resolve(Namespace::Role, parent, "role"),
                    self.symbols.definition(Namespace::Role, &name.text),
                );
                if let (Some(Definition::Role(role)), Some(Definition::Role(heir))) = found {
                    let label = format!("{} inherits {}", quote(&name.text), quote(&parent.text));
                    let (from, on) = (role.index(), heir.index());
                    dependencies.push(Dependency { from, on, span: parent.span, label });
                    heirs[role.index()].push(heir);
                }
            }
        }
        for role in
            self.dependency_order(people.roles.len(), &dependencies, "roles inherit one another")
        {
            if !heirs[role].is_empty() {
                people.roles[role].heirs.clone_from(&heirs[role]);
                heirs[role].push(RoleId::new(role));
                people.roles[role].members = people.members_of(&heirs[role]);
            }
        }
    }

    fn has_room(
        &mut self,
        used: usize,
        most: usize,
        what: &str,
        span: Span,
        full: &mut bool,
    ) -> bool {
        if used >= most && !std::mem::replace(full, true) {
            self.report(Diagnostic::limit(what, most, span));
        }
        used < most
    }

    pub(super) fn declare_role(
        &mut self,
        name: &Name,
        extent: Span,
        roster: &mut Roster,
    ) -> Option<RoleId> {
        let role = RoleId::new(roster.people.roles.len());
        if !self.has_room(role.index(), limits::ROLES, "roles", name.span, &mut roster.full) {
            return None;
        }
        self.symbols.declare(name, Definition::Role(role), extent)?;
        roster.people.roles.push(Role {
            name: name.text.clone(),
            span: name.span,
            members: FixedBitSet::new(),
            heirs: Vec::new(),
        });
        Some(role)
    }

    /// The new membership, which has no dates yet; nothing if there are too many users.
    pub(super) fn enrol(
        &mut self,
        role: RoleId,
        name: &Name,
        roster: &mut Roster,
    ) -> Option<&mut Membership> {
        let mut user = UserId::new(roster.people.users.len());
        if let Some(Definition::User(known)) = self.symbols.mention(Namespace::User, name) {
            user = known;
        } else if self.has_room(user.index(), limits::USERS, "users", name.span, &mut roster.full) {
            self.symbols.declare(name, Definition::User(user), name.span);
            roster.people.users.push(name.text.clone());
        } else {
            return None;
        }
        self.memberships.push(Membership { user, role, from: None, until: None, span: name.span });
        self.memberships.last_mut()
    }
}
