//! Users and roles, from `roles` blocks and staff lists.

use super::cycles::Dependency;
use super::{Builder, Meaning, Namespace};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::lines::Lines;
use crate::source::table::{Column, Fault, Table};
use crate::source::text::quote;
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, Name, RoleItem};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub type UserId = usize;
pub type RoleId = usize;

#[derive(Clone, Debug)]
pub struct Role {
    pub name: String,
    pub span: Span,
    /// Its own members, and those of the roles that inherit it.
    pub members: FixedBitSet,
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
    team_of: FxHashMap<Vec<RoleId>, usize>,
}

impl People {
    pub(super) fn team(&mut self, roles: Vec<RoleId>) -> usize {
        if let Some(&team) = self.team_of.get(&roles) {
            return team;
        }
        self.teams.push(Team { members: self.members_of(&roles), roles: roles.clone() });
        self.team_of.insert(roles, self.teams.len() - 1);
        self.teams.len() - 1
    }

    /// The same people, with some of them in no role.
    pub fn without(&self, absent: &[UserId]) -> Self {
        self.changed(self.users.len(), |_, members| {
            absent.iter().for_each(|&user| members.remove(user))
        })
    }

    /// These people and `number` nameless ones after them. A role for which `from` gives a user
    /// gains that user and all who follow.
    pub fn with_newcomers(&self, number: usize, from: impl Fn(RoleId) -> Option<UserId>) -> Self {
        let size = self.users.len() + number;
        self.changed(size, |role, members| {
            members.grow(size);
            from(role).into_iter().for_each(|first| members.insert_range(first..));
        })
    }

    fn changed(&self, users: usize, change: impl Fn(RoleId, &mut FixedBitSet)) -> Self {
        let mut people =
            Self { users: self.users.clone(), roles: self.roles.clone(), ..Self::default() };
        people.users.resize(users, String::new());
        people
            .roles
            .iter_mut()
            .enumerate()
            .for_each(|(index, role)| change(index, &mut role.members));
        people.teams = self
            .teams
            .iter()
            .map(|team| Team { roles: team.roles.clone(), members: people.members_of(&team.roles) })
            .collect();
        people
    }

    pub fn members_of(&self, roles: &[RoleId]) -> FixedBitSet {
        let mut members = FixedBitSet::with_capacity(self.users.len());
        roles.iter().for_each(|&role| members.union_with(&self.roles[role].members));
        members
    }

    pub fn names<'a>(&'a self, users: &'a FixedBitSet) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.users.len())
            .filter(|&user| users.contains(user))
            .map(|user| self.users[user].as_str())
    }

    pub fn role_names<'a>(&'a self, roles: &'a [RoleId]) -> impl Iterator<Item = &'a str> {
        roles.iter().map(|&role| self.roles[role].name.as_str())
    }
}

const COLUMNS: [Column; 2] = [
    Column { names: &["user", "users", "username", "user name", "user_name"], required: true },
    Column { names: &["role", "roles", "rolename", "role name", "role_name"], required: true },
];

/// Where `cell` stands in a row as a whole cell, and not as part of another.
fn find_cell(row: &str, cell: &str) -> Option<usize> {
    let is_edge = |side: Option<char>| side.is_none_or(|c| ",;\t|\"".contains(c));
    let padding = [' ', '\u{A0}'];
    let whole = |&at: &usize| {
        is_edge(row[..at].trim_end_matches(padding).chars().next_back())
            && is_edge(row[at + cell.len()..].trim_start_matches(padding).chars().next())
    };
    row.match_indices(cell).map(|(at, _)| at).find(whole)
}

#[derive(Default)]
struct Roster {
    people: People,
    memberships: Vec<(RoleId, UserId)>,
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
                    if let Some(Meaning::Role(role)) =
                        self.symbols.meaning(Namespace::Role, &name.text)
                    {
                        members.iter().for_each(|member| self.enrol(role, member, &mut roster));
                    }
                }
                RoleItem::Load(path) => {
                    let errors = self.diagnostics.len();
                    self.read(path).into_iter().for_each(|file| self.load(file, &mut roster));
                    self.symbols.people_incomplete |= self.diagnostics.len() > errors;
                }
            }
        }
        self.symbols.people_incomplete |= roster.full;

        let Roster { mut people, memberships, .. } = roster;
        people.roles.iter_mut().for_each(|role| role.members.grow(people.users.len()));
        memberships.into_iter().for_each(|(role, user)| people.roles[role].members.insert(user));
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
                    self.symbols.meaning(Namespace::Role, &name.text),
                );
                if let (Some(Meaning::Role(role)), Some(Meaning::Role(heir))) = found {
                    dependencies.push((
                        role,
                        heir,
                        parent.span,
                        format!("{} inherits {}", quote(&name.text), quote(&parent.text)),
                    ));
                    heirs[role].push(heir);
                }
            }
        }
        for role in
            self.dependency_order(people.roles.len(), &dependencies, "roles inherit one another")
        {
            if !heirs[role].is_empty() {
                heirs[role].push(role);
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

    fn declare_role(&mut self, name: &Name, extent: Span, roster: &mut Roster) -> Option<RoleId> {
        let role = roster.people.roles.len();
        self.has_room(role, limits::ROLES, "roles", name.span, &mut roster.full).then_some(())?;
        self.symbols.declare(name, Meaning::Role(role), extent)?;
        roster.people.roles.push(Role {
            name: name.text.clone(),
            span: name.span,
            members: FixedBitSet::new(),
        });
        Some(role)
    }

    fn enrol(&mut self, role: RoleId, name: &Name, roster: &mut Roster) {
        let new = roster.people.users.len();
        if let Some(Meaning::User(user)) = self.symbols.mention(Namespace::User, name) {
            roster.memberships.push((role, user));
        } else if self.has_room(new, limits::USERS, "users", name.span, &mut roster.full) {
            self.symbols.declare(name, Meaning::User(new), name.span);
            roster.people.users.push(name.text.clone());
            roster.memberships.push((role, new));
        }
    }

    fn load(&mut self, file: FileId, roster: &mut Roster) {
        self.staff_lists.push(file);
        let source = self.sources.get(file).clone();
        let line_span = |line: usize| {
            Span::new(file, source.line_range(line - 1).start, source.line_range(line - 1).end)
        };
        let invalid = |Fault { line, message }: Fault| {
            Diagnostic::new(Code::InvalidTable, message, line_span(line), "in this row").help(
                "a staff list has a row for each membership, under the columns `user` and `role`",
            )
        };
        let mut table = match Table::open(Lines::new(Box::new(source.text.as_bytes())), &COLUMNS) {
            Ok(Ok(table)) => table,
            Ok(Err(fault)) => return self.report(invalid(fault)),
            Err(_) => return,
        };
        while let (Ok(Some(row)), true) =
            (table.advance(), self.diagnostics.len() <= 2 * limits::DIAGNOSTICS)
        {
            let line = match row {
                Ok(line) => line,
                Err(fault) => {
                    self.report(invalid(fault));
                    continue;
                }
            };
            let row = line_span(line);
            let [user, role] = [0, 1].map(|column| {
                let text = table.cell(column).into_owned();
                let start =
                    find_cell(&source.text[row.range()], &text).map(|at| row.start as usize + at);
                Name {
                    span: start.map_or(row, |start| Span::new(file, start, start + text.len())),
                    text,
                }
            });
            if let Some(long) = [&user, &role]
                .into_iter()
                .find(|name| name.text.chars().count() > limits::NAME_CHARS)
            {
                self.report(Diagnostic::limit(
                    "characters in a name",
                    limits::NAME_CHARS,
                    long.span,
                ));
            } else if user.text.is_empty() || role.text.is_empty() {
                let missing = if user.text.is_empty() { "user" } else { "role" };
                self.report(invalid(Fault { line, message: format!("this row has no {missing}") }));
            } else if let Some(Meaning::Role(known)) = self.symbols.mention(Namespace::Role, &role)
            {
                self.enrol(known, &user, roster);
            } else if let Some(new) = self.declare_role(&role, role.span, roster) {
                self.enrol(new, &user, roster);
            }
        }
    }
}
