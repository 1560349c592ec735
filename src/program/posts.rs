//! Users' own hours: whom a `reb` line names, and which lines and dates bear on each member of a role.

use super::builder::Builder;
use super::people::People;
use super::symbols::{Definition, Namespace};
use super::unknown_names::ROLE_OR_USER;
use crate::calendar::{Cause, Membership, Post, Reb, Shift, Subject};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{RoleId, UserId};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{Name, RebLine};
use fixedbitset::FixedBitSet;

/// What is written of one user.
#[derive(Clone, Default)]
struct Record {
    lines: Vec<u32>,
    /// Indices into [`Reb::memberships`].
    dated: Vec<u32>,
    /// The roles that they hold for good.
    undated: Vec<RoleId>,
}

impl Builder<'_> {
    /// A name that is both a role and a user means the role, unless `in` follows.
    pub(super) fn subject(&mut self, line: &RebLine, people: &People) -> Option<Subject> {
        let name = &line.role;
        if let Some(role) = &line.in_role {
            return self.user_in_role(name, role, people);
        }
        if self.symbols.find(Namespace::Role, &name.text).is_none()
            && let Some(Definition::User(user)) = self.symbols.mention(Namespace::User, name)
        {
            return Some(Subject::User(user, None));
        }
        match self.symbols.resolve(Namespace::Role, name, ROLE_OR_USER)? {
            Definition::Role(role) => Some(Subject::Role(role)),
            _ => None,
        }
    }

    fn user_in_role(&mut self, name: &Name, written: &Name, people: &People) -> Option<Subject> {
        let has = |namespace, name: &Name| self.symbols.find(namespace, &name.text).is_some();
        if !has(Namespace::User, name)
            && has(Namespace::Role, name)
            && has(Namespace::User, written)
        {
            let span = name.span.to(written.span);
            let text = [written, name].map(|name| self.sources.text(name.span)).join(" in ");
            let error = Diagnostic::new(
                Code::UnknownName,
                "the user comes first, and the role after `in`",
                span,
                "the wrong way round",
            );
            self.report(error.fix(format!("write `{text}`"), span, text));
            return None;
        }
        let (user, role) =
            (self.symbols.resolve(Namespace::User, name, "user"), self.role(written));
        let (Some(Definition::User(user)), Some(role)) = (user, role) else { return None };
        if people.role(role).members.contains(user.index()) {
            return Some(Subject::User(user, Some(role)));
        }
        if !self.symbols.people_incomplete {
            let (user, role) = (quote(&name.text), quote(&written.text));
            let message = format!("{user} is not in {role}, so this line does nothing");
            let help = format!("a line sets hours and gives no role: also list {user} in {role}");
            self.report(
                Diagnostic::new(Code::NoEffect, message, name.span, "not a member").help(help),
            );
        }
        None
    }

    /// Gives the `reb` its dated memberships and its posts. The teams must be complete.
    pub(super) fn posts(&mut self, people: &People, reb: &mut Reb) {
        reb.memberships = self.memberships.iter().copied().filter(Membership::is_dated).collect();
        let first_line = reb.events.iter().find(|line| line.user().is_some());
        let first = first_line.map(|line| line.span);
        let Some(first) = first.or(reb.memberships.first().map(|row| row.span)) else { return };
        let records = self.records(people, reb);
        let working = people.working_roles();
        let mut room = limits::OCCURRENCES as usize;
        for role in working {
            let (members, sources) = (&people.role(role).members, people.with_heirs(role));
            let mut size = sources.count_ones(..) / 64;
            for user in members.ones() {
                let record = &records[user];
                if !record.lines.is_empty() || !record.dated.is_empty() {
                    size += record.lines.len() + record.dated.len() + record.undated.len();
                    reb.posts.extend(record.post(reb, (role, UserId::new(user)), &sources));
                }
            }
            let Some(left) = room.checked_sub(size) else {
                return self.report(Diagnostic::limit(
                    "calendar occurrences",
                    limits::OCCURRENCES,
                    first,
                ));
            };
            room = left;
        }
    }

    fn records(&self, people: &People, reb: &Reb) -> Vec<Record> {
        let mut records = vec![Record::default(); people.users.len()];
        for (index, line) in (0..).zip(&reb.events) {
            if let Some(user) = line.user() {
                records[user.index()].lines.push(index);
            }
        }
        for (index, membership) in (0..).zip(&reb.memberships) {
            records[membership.user.index()].dated.push(index);
        }
        for membership in self.memberships.iter().filter(|membership| !membership.is_dated()) {
            records[membership.user.index()].undated.push(membership.role);
        }
        records
    }

    /// For a program without a window. `workflow` is where its name stands.
    pub(super) fn warn_dates_passed_over(&mut self, reb: &Reb, workflow: Span) {
        let first = reb.posts.iter().find_map(|post| post.tenure.as_ref()?.first());
        let Some(Shift { opened: Cause::Membership(row), .. }) = first else { return };
        let warning = Diagnostic::new(
            Code::NoEffect,
            "the verdicts pass over the dates in this staff list, as the program has no window",
            reb.memberships[*row as usize].span,
            "counts as a membership at all times",
        );
        let warning = warning
            .label(workflow, "may run on any date")
            .note("a log with dates is still judged by them")
            .help("say when the workflow runs, such as `window [2026-03-02, 2026-03-06]`");
        self.report(warning);
    }
}

impl Record {
    /// `sources` are the role and all that inherit it.
    fn post(
        &self,
        reb: &Reb,
        (role, user): (RoleId, UserId),
        sources: &FixedBitSet,
    ) -> Option<Post> {
        let mut lines = self.lines.clone();
        lines.retain(|&line| match reb.events[line as usize].subject {
            Subject::User(_, Some(scope)) => sources.contains(scope.index()),
            _ => true,
        });
        let is_for_good = self.undated.iter().any(|held| sources.contains(held.index()));
        let tenure = (!is_for_good).then(|| self.tenure(reb, sources));
        (!lines.is_empty() || tenure.is_some()).then_some(Post { role, user, lines, tenure })
    }

    /// Memberships that overlap, or follow one another without a break, are one.
    fn tenure(&self, reb: &Reb, sources: &FixedBitSet) -> Vec<Shift> {
        let mut spells = Vec::new();
        for &index in &self.dated {
            let (row, cause) = (reb.memberships[index as usize], Cause::Membership(index));
            if sources.contains(row.role.index()) {
                let period = row.period();
                spells.push(Shift {
                    from: period.from,
                    to: period.to,
                    opened: cause,
                    closed: cause,
                });
            }
        }
        spells.sort_by_key(|spell| spell.from);
        spells.dedup_by(|next, kept| {
            let is_joined = next.from <= kept.to;
            if is_joined && next.to > kept.to {
                (kept.to, kept.closed) = (next.to, next.closed);
            }
            is_joined
        });
        spells.shrink_to_fit();
        spells
    }
}
