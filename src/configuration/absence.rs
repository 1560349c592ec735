//! The times at which members are away while their role is enabled, and words for them.

use super::shifts::{Shifts, Slot};
use crate::calendar::{Away, Interval, Shift};
use crate::diagnostic::Diagnostic;
use crate::program::{People, Program, RoleId, UserId};
use crate::source::Span;
use crate::source::text::{list, quote};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The most absences that get a label.
const MOST_LABELS: usize = 4;
/// The most users whose hours are cleared of blame one by one.
const MOST_SUSPECTS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Absence {
    pub user: UserId,
    pub role: RoleId,
    /// The whole break in their own hours.
    pub period: Interval,
    /// A second of it in which the role is enabled.
    pub at: i64,
}

impl Shifts {
    /// The breaks in a user's own hours that take some of the role's time within a period.
    pub fn absences_of(
        &self,
        role: RoleId,
        user: UserId,
        within: Interval,
    ) -> impl Iterator<Item = Absence> {
        let own = self.own.of(role, user).map(|own| self.own.hours(own));
        let hours = own.unwrap_or_default();
        let first = hours.partition_point(|shift| shift.from <= within.from);
        let breaks = (first..hours.len() + usize::from(own.is_some())).map(move |next| Interval {
            from: next.checked_sub(1).map_or(0, |last| hours[last].to),
            to: hours.get(next).map_or(self.anytime().shift.to, |shift| shift.from),
        });
        breaks.take_while(move |period| period.from < within.to).filter_map(move |period| {
            let inside =
                Interval { from: period.from.max(within.from), to: period.to.min(within.to) };
            let at = pieces(&self.by_role[role.index()], inside).next()?.from;
            Some(Absence { user, role, period, at })
        })
    }

    /// Whose own hours may be to blame for a shortage in these roles: each user's, or, if those are
    /// many, everybody's as one.
    pub fn suspects(&self, people: &People, roles: &BTreeSet<RoleId>) -> Vec<Option<UserId>> {
        let users: BTreeSet<UserId> =
            self.members_with_own_hours(people, roles).map(|(_, user)| user).collect();
        if users.len() > MOST_SUSPECTS { vec![None] } else { users.into_iter().map(Some).collect() }
    }

    /// The first few absences of some of those suspects within a period, each user's first before any second.
    pub fn absences_among(
        &self,
        people: &People,
        roles: &BTreeSet<RoleId>,
        suspects: &[Option<UserId>],
        within: Interval,
    ) -> Vec<Absence> {
        let mut ranked = Vec::new();
        for (role, user) in self.members_with_own_hours(people, roles) {
            if suspects.contains(&None) || suspects.contains(&Some(user)) {
                ranked.extend(self.absences_of(role, user, within).take(MOST_LABELS).enumerate());
            }
        }
        ranked.sort_by_key(|&(rank, absence)| (rank, absence.at));
        ranked.into_iter().map(|(_, absence)| absence).collect()
    }

    fn members_with_own_hours(
        &self,
        people: &People,
        roles: &BTreeSet<RoleId>,
    ) -> impl Iterator<Item = (RoleId, UserId)> {
        let all = roles
            .iter()
            .flat_map(|&role| self.own.in_role(role).map(move |(user, _)| (role, user)));
        all.filter(|&(role, user)| people.role(role).members.contains(user.index()))
    }

    /// The absences that take time within a period from a task of these roles, which has these slots:
    /// for each role, those in its first shift that no member works throughout.
    pub fn absences(
        &self,
        people: &People,
        roles: &[RoleId],
        slots: &[Slot],
        within: Interval,
    ) -> Vec<Absence> {
        let is_covered = |piece: &Interval| {
            let slot = slots.get(slots.partition_point(|slot| slot.shift.to < piece.to));
            slot.is_some_and(|slot| slot.from() <= piece.from)
        };
        let mut absences = Vec::new();
        for &role in roles.iter().filter(|&&role| self.own.in_role(role).len() > 0) {
            let mut lost =
                pieces(&self.by_role[role.index()], within).filter(|piece| !is_covered(piece));
            let Some(first) = lost.next() else { continue };
            for (user, _) in self.own.in_role(role) {
                if people.role(role).members.contains(user.index()) {
                    absences.extend(self.absences_of(role, user, first).next());
                }
            }
        }
        absences
    }
}

/// The parts of the shifts that lie within a period, and have some length.
fn pieces(shifts: &[Shift], within: Interval) -> impl Iterator<Item = Interval> {
    let later = shifts[shifts.partition_point(|shift| shift.to <= within.from)..].iter();
    let cut = move |shift: &Shift| Interval {
        from: shift.from.max(within.from),
        to: shift.to.min(within.to),
    };
    later.map(cut).take_while(|piece| piece.from < piece.to)
}

impl Absence {
    /// And the line, or the row of a staff list, that says so.
    pub fn why(&self, program: &Program) -> (Away, Span) {
        let (reb, clock) = (&program.reb, &program.clock);
        match reb.post(self.role, self.user).zip(clock.origin) {
            Some((post, origin)) => reb.why_away(&reb.posts[post], &clock.zone, origin + self.at),
            None => (Away::OffDuty, program.people.role(self.role).span),
        }
    }

    /// "on leave", or "no longer in `Admin`".
    pub fn state(&self, program: &Program) -> String {
        let role = quote(&program.people.role(self.role).name);
        match self.why(program).0 {
            Away::NotYet(_) => format!("not yet in {role}"),
            Away::NoLonger(_) => format!("no longer in {role}"),
            Away::OnLeave => "on leave".to_owned(),
            Away::OffDuty => "off duty".to_owned(),
        }
    }

    fn label(&self, program: &Program) -> (Span, String) {
        let (clock, (away, span)) = (&program.clock, self.why(program));
        let (user, role) = (
            quote(program.people.user_name(self.user)),
            quote(&program.people.role(self.role).name),
        );
        let date = |instant: i64| clock.phrase(instant - clock.origin.unwrap_or(0));
        let horizon = program.window.map_or(0, |window| window.period.to - window.period.from);
        let (Interval { from, to }, state) = (self.period, self.state(program));
        let text = match away {
            Away::NotYet(begins) => format!("{user} joins {role} at {}", date(begins)),
            Away::NoLonger(ended) => format!("{user} leaves {role} at {}", date(ended)),
            _ if from == 0 && to >= horizon => format!("{user} is {state} throughout the window"),
            _ if from == 0 => format!("{user} is {state} until {}", clock.phrase(to)),
            _ if to >= horizon => format!("{user} is {state} from {}", clock.phrase(from)),
            _ => {
                format!("{user} is {state} from {} until {}", clock.phrase(from), clock.phrase(to))
            }
        };
        (span, text)
    }
}

/// "`Mira` is on leave", or "`Mira` and `Otto` are away"; nothing if nobody is.
pub fn who_is_away(program: &Program, absences: &[Absence]) -> Option<String> {
    let (mut seen, mut people) = (FxHashSet::default(), absences.to_vec());
    people.retain(|absence| seen.insert(absence.user));
    let mut state = people.first()?.state(program);
    if people.len() > MOST_LABELS || people.iter().any(|absence| absence.state(program) != state) {
        "away".clone_into(&mut state);
    }
    let name = |absence: &Absence| quote(program.people.user_name(absence.user));
    Some(match &people[..] {
        [only] => format!("{} is {state}", name(only)),
        [first, ..] if people.len() > MOST_LABELS => {
            format!("{} and {} others are {state}", name(first), people.len() - 1)
        }
        _ => format!("{} are {state}", list(people.iter().map(name), "and")),
    })
}

/// The roles in which users have the absences that a diagnostic labels.
pub fn roles_left_short(program: &Program, diagnostic: &Diagnostic) -> Vec<RoleId> {
    let is_labelled = |span: Span| diagnostic.labels.iter().any(|label| label.span == span);
    let mut roles = Vec::new();
    for post in &program.reb.posts {
        if roles.last() != Some(&post.role) && program.reb.sources_of(post).any(is_labelled) {
            roles.push(post.role);
        }
    }
    roles
}

/// Labels the first few lines that give these absences, unless they have a label already.
pub fn label_absences(
    mut diagnostic: Diagnostic,
    program: &Program,
    absences: &[Absence],
) -> Diagnostic {
    let mut labels: Vec<(Span, String)> = Vec::new();
    for absence in absences.iter().take(16 * MOST_LABELS) {
        let (span, text) = absence.label(program);
        if labels.len() < MOST_LABELS && labels.iter().all(|(other, _)| *other != span) {
            labels.push((span, text));
        }
    }
    labels.retain(|(span, _)| diagnostic.labels.iter().all(|label| label.span != *span));
    labels.sort();
    for (span, text) in labels {
        diagnostic = diagnostic.label(span, text);
    }
    diagnostic
}
