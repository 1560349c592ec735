//! Roles of which nobody may hold two at once.

use super::builder::Builder;
use super::people::People;
use super::symbols::Namespace;
use crate::calendar::Membership;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::RoleId;
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{self, Name, RoleItem};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

/// One of the exclusive roles, and a membership that gives it.
#[derive(Clone, Copy)]
struct Holding {
    role: RoleId,
    by: Membership,
}

impl Builder<'_> {
    /// Reports each user who breaks an `exclusive` line, once for that line.
    pub(super) fn check_exclusive_roles(&mut self, trees: &[&ast::File], people: &People) {
        let mut room = limits::EXPANSION as usize;
        for item in trees.iter().flat_map(|tree| &tree.roles) {
            if let RoleItem::Role { name, members, .. } = item {
                self.warn_role_named_exclusive(name, members);
            }
            let RoleItem::Exclusive { roles, span } = item else { continue };
            let roles = self.distinct_roles(roles);
            let Some(mut holdings) = self.holdings(&roles, people, &mut room) else {
                let what = "memberships to compare for `exclusive`";
                return self.report(Diagnostic::limit(what, limits::EXPANSION, *span));
            };
            holdings.sort_by_key(|holding| (holding.by.user, holding.by.period().from));
            for of_user in holdings.chunk_by(|a, b| a.by.user == b.by.user) {
                if self.diagnostics.len() <= 2 * limits::DIAGNOSTICS
                    && let Some(pair) = overlap(of_user)
                {
                    self.report(self.both_roles(pair, people, *span));
                }
            }
        }
    }

    /// `exclusive: Admin, Auditor` declares a role, and keeps nobody apart.
    fn warn_role_named_exclusive(&mut self, name: &Name, members: &[Name]) {
        let is_role = |member: &Name| self.symbols.find(Namespace::Role, &member.text).is_some();
        if self.sources.text(name.span) != "exclusive"
            || members.len() < 2
            || !members.iter().all(is_role)
        {
            return;
        }
        let message = "this is a role named `exclusive`, whose members are named like roles";
        let warning = Diagnostic::new(Code::SimilarNames, message, name.span, "keeps nobody apart");
        let colon = Span { start: name.span.end, end: members[0].span.start, ..name.span };
        self.report(warning.fix("remove the `:`", colon, " "));
    }

    fn distinct_roles(&mut self, names: &[Name]) -> Vec<RoleId> {
        let (mut roles, mut seen) = (Vec::new(), FxHashSet::default());
        for name in names {
            let Some(role) = self.role(name) else { continue };
            if seen.insert(role) {
                roles.push(role);
            } else {
                let message = format!("{} is listed twice", quote(&name.text));
                self.report(Diagnostic::new(
                    Code::DuplicateName,
                    message,
                    name.span,
                    "a role does not exclude itself",
                ));
            }
        }
        roles
    }

    /// Those of the users who have two of the roles at some time or other. Nothing if there is no `room`.
    fn holdings(
        &self,
        roles: &[RoleId],
        people: &People,
        room: &mut usize,
    ) -> Option<Vec<Holding>> {
        let mut once = FixedBitSet::with_capacity(people.users.len());
        let mut twice = once.clone();
        for &role in roles {
            twice.union_with(&(&once & &people.role(role).members));
            once.union_with(&people.role(role).members);
        }
        let mut holdings = Vec::new();
        for &role in roles.iter().filter(|&&role| !people.role(role).members.is_disjoint(&twice)) {
            let (sources, before) = (people.with_heirs(role), holdings.len());
            for &by in &self.memberships {
                if twice.contains(by.user.index()) && sources.contains(by.role.index()) {
                    holdings.push(Holding { role, by });
                }
            }
            let steps =
                (self.memberships.len() + people.roles.len()) / 16 + 16 * (holdings.len() - before);
            *room = room.checked_sub(steps)?;
        }
        Some(holdings)
    }

    fn both_roles(&self, [first, second]: [Holding; 2], people: &People, line: Span) -> Diagnostic {
        let (user, name) =
            (quote(people.user_name(first.by.user)), |role| quote(&people.role(role).name));
        let mut message =
            format!("{user} is in both {} and {}", name(first.role), name(second.role));
        if let Some(from) = second.by.from {
            message += &format!(" from {}", self.clock.zone.literal(from));
        }
        let label = |Holding { role, by }: Holding| {
            if by.role == role {
                format!("in {}", name(role))
            } else {
                format!("in {}, which inherits {}", name(by.role), name(role))
            }
        };
        let error = if first.by.span == second.by.span {
            let label = format!("in {}, which gives both", name(first.by.role));
            Diagnostic::new(Code::ExclusiveRoles, message, first.by.span, label)
        } else {
            let [earlier, later] =
                if first.by.span < second.by.span { [first, second] } else { [second, first] };
            Diagnostic::new(Code::ExclusiveRoles, message, later.by.span, label(later))
                .label(earlier.by.span, label(earlier))
        };
        let help = if first.by.span == second.by.span {
            format!("change what {} inherits, or take {user} out of it", name(first.by.role))
        } else if first.by.is_dated() || second.by.is_dated() {
            "end one membership before the other begins".to_owned()
        } else {
            format!("take {user} out of one of them")
        };
        error.label(line, "nobody may hold two of these").help(help)
    }
}

/// Two of one user's holdings, which are sorted by their start, that give different roles at once.
fn overlap(holdings: &[Holding]) -> Option<[Holding; 2]> {
    // Until there is an overlap, only the one that ends last so far can still be open.
    let mut longest = holdings[0];
    for &next in &holdings[1..] {
        if next.role != longest.role && next.by.period().from < longest.by.period().to {
            return Some([longest, next]);
        }
        if next.by.period().to > longest.by.period().to {
            longest = next;
        }
    }
    None
}
