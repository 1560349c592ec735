//! Which line, or which row of a staff list, keeps a user from working.

use super::clock::Zone;
use super::interval::Interval;
use super::pattern::{Collector, Days, Pattern};
use super::reb::{Cause, Post, Reb, RoleEvent, When};
use crate::ids::UserId;
use crate::limits;
use crate::source::Span;

/// Why a member cannot work in a role at some time, whatever the role's own hours are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Away {
    /// With the instant at which their membership first begins, or last ended.
    NotYet(i64),
    NoLonger(i64),
    OnLeave,
    OffDuty,
}

impl Reb {
    /// Why the user of a post is away in the second from `instant`, and where that is written.
    pub fn why_away(&self, post: &Post, zone: &Zone, instant: i64) -> (Away, Span) {
        if let Some(tenure) = &post.tenure {
            let begun = tenure.partition_point(|spell| spell.from <= instant);
            let row = |cause: Cause| self.source_of(cause).unwrap_or_default();
            match (tenure[..begun].last(), tenure.first()) {
                (Some(last), _) if last.to <= instant => {
                    return (Away::NoLonger(last.to), row(last.closed));
                }
                (None, Some(first)) => return (Away::NotYet(first.from), row(first.opened)),
                _ => {}
            }
        }
        let line = self.line_against(&post.lines, zone, instant);
        let away = if line.is_some_and(|line| self.is_leave(line)) {
            Away::OnLeave
        } else {
            Away::OffDuty
        };
        (away, line.map_or(Span::default(), |line| line.span))
    }

    /// Nothing for a membership, the window, or a line that only a repair has added.
    pub fn line_of(&self, cause: Cause) -> Option<&RoleEvent> {
        match cause {
            Cause::Part { event, .. } | Cause::Event(event) => self.events.get(event as usize),
            Cause::Window | Cause::Membership(_) => None,
        }
    }

    fn source_of(&self, cause: Cause) -> Option<Span> {
        match cause {
            Cause::Membership(row) => Some(self.memberships[row as usize].span),
            _ => Some(self.line_of(cause)?.span),
        }
    }

    /// The lines and rows that give a post its hours.
    pub fn sources_of(&self, post: &Post) -> impl Iterator<Item = Span> {
        let ends = post.tenure.iter().flatten().flat_map(|spell| [spell.opened, spell.closed]);
        let lines = post.lines.iter().map(|&line| self.events[line as usize].span);
        lines.chain(ends.filter_map(|cause| self.source_of(cause)))
    }

    /// The user whose own hours are the cause.
    pub fn user_of(&self, cause: Cause) -> Option<UserId> {
        match cause {
            Cause::Membership(row) => Some(self.memberships[row as usize].user),
            _ => self.line_of(cause)?.user(),
        }
    }

    /// Whether the line takes dates away from a user, and not some hours of every week or month.
    pub fn is_leave(&self, line: &RoleEvent) -> bool {
        let When::During(parts) = &line.when else { return false };
        let recurs = |&part: &usize| match &self.parts[part].pattern {
            Pattern::Daily { days, .. } => !days.iter().all(|days| matches!(days, Days::Dates(..))),
            pattern => matches!(pattern, Pattern::Periodic { .. }),
        };
        let is_bounded = line.from.is_some() && line.until.is_some();
        !line.enable && line.user().is_some() && (is_bounded || !parts.iter().any(recurs))
    }

    /// The one of these lines by which a user or a role is off in the second from `instant`: the
    /// strongest `disable` that applies then, or else the first that gives hours, or any.
    pub fn line_against(&self, lines: &[u32], zone: &Zone, instant: i64) -> Option<&RoleEvent> {
        let period = Interval { from: instant, to: instant + 1 };
        let lines = || lines.iter().map(|&line| (line, &self.events[line as usize]));
        let mut collector = Collector { zone, left: limits::OCCURRENCES, found: Vec::new() };
        let mut applies = |index: u32, line: &RoleEvent| {
            matches!(line.when, When::During(_))
                && self
                    .settle(&[index], period, &[], &mut collector)
                    .is_ok_and(|left| left.is_empty())
        };
        let disabling = lines().filter(|&(index, line)| !line.enable && applies(index, line));
        let strongest = disabling.max_by_key(|(_, line)| line.priority);
        let found = strongest.or_else(|| lines().min_by_key(|(_, line)| !line.enable));
        found.map(|(_, line)| line)
    }
}
