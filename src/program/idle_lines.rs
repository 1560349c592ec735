//! Warnings for `reb` lines that do less than they seem to.

use super::builder::Builder;
use super::people::People;
use crate::calendar::{Clock, DAY, Days, Interval, Pattern, Reb, RoleEvent, Wall, When, Zone};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::ids::RoleId;
use crate::limits;
use crate::source::Span;
use crate::source::text::{list, quote};
use crate::syntax::{ast, spell_name};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most lines that a fix writes.
const MOST_LINES: usize = 50;
/// The most pairs of a role with unused hours and a role that it inherits which are looked at.
const MOST_PAIRS: usize = 1_000;

fn written_lines<'t>(trees: &[&'t ast::File]) -> FxHashMap<Span, &'t ast::RebLine> {
    let lines = trees.iter().flat_map(|tree| &tree.rebs).flat_map(|reb| &reb.events);
    lines.map(|line| (line.span, line)).collect()
}

/// A calendar for just this period, unless one of its ends is a time that the clock shows again.
fn as_calendar(period: Interval, zone: &Zone) -> Option<String> {
    let (from, to) = (zone.wall(period.from), zone.wall(period.to));
    if zone.instant(from) != period.from
        || zone.instant(to) != period.to
        || to.civil().year() > 9998
    {
        return None;
    }
    let date = |day: i64| Wall(day * DAY).civil().date();
    let clock = |wall: Wall, day: i64| Clock::hours_and_minutes((wall.0 - day * DAY).clamp(0, DAY));
    let hours = |day: i64| format!("{}-{}", clock(from, day), clock(to, day));
    let (first, last) = (from.day(), to.plus(-1).day());
    let mut parts = vec![format!("{} {}", date(first), hours(first))];
    if last - first > 1 {
        parts.push(format!("{}..{} 00:00-24:00", date(first + 1), date(last - 1)));
    }
    if last > first {
        parts.push(format!("{} {}", date(last), hours(last)));
    }
    Some(parts.join(", "))
}

/// Whether the line is `enable … during daily`.
fn is_always(line: &RoleEvent, reb: &Reb) -> bool {
    let is_all_week = |&part: &usize| {
        matches!(&reb.parts[part].pattern, Pattern::Daily { days, from, to }
            if to - from == DAY && days.contains(&Days::Weekdays(0x7F)))
    };
    line.enable
        && line.from.or(line.until).is_none()
        && matches!(&line.when, When::During(parts) if parts.iter().any(is_all_week))
}

impl Builder<'_> {
    pub(super) fn warn_dropped_occurrences(
        &mut self,
        trees: &[&ast::File],
        reb: &Reb,
        window: Interval,
    ) {
        if reb.events.iter().all(|line| line.from.is_none()) {
            return;
        }
        let written = written_lines(trees);
        let mut asked: Vec<usize> = (0..reb.events.len()).collect();
        asked.retain(|&index| {
            let line = written[&reb.events[index].span];
            line.from.is_some_and(|from| from.has_time || !line.enable)
        });
        for dropped in
            reb.dropped(&asked, &self.clock.zone, window).iter().take(limits::DIAGNOSTICS)
        {
            let event = &reb.events[dropped.line];
            let (line, zone) =
                (written[&event.span], event.zone.as_ref().unwrap_or(&self.clock.zone));
            let clock = Clock { zone: zone.clone(), origin: Some(0) };
            let message = format!(
                "{} {} enabled from {}, as `from` drops an occurrence that is under way",
                quote(&line.role.text),
                if line.enable { "is not" } else { "stays" },
                clock.range(dropped.lost.from, Some(dropped.lost.to))
            );
            let from = line.from.map_or(line.span, |from| from.span);
            let warning = Diagnostic::new(
                Code::DroppedOccurrence,
                message,
                from,
                "only what starts from here on counts",
            )
            .label(line.during.span, "one of these began earlier");
            self.report(match as_calendar(dropped.rest, zone) {
                Some(rest) => warning.fix(
                    format!("add the rest of it, `{rest}`"),
                    line.during.span.before(),
                    format!("{rest}, "),
                ),
                None => warning.help("add the rest of it to the line's calendar"),
            });
        }
    }

    /// Warns of `during DATE until LATER`, which is that one day.
    pub(super) fn warn_of_until_after_one_day(&mut self, trees: &[&ast::File]) {
        for line in trees.iter().flat_map(|tree| &tree.rebs).flat_map(|reb| &reb.events) {
            let (Some(until), None, [part]) = (line.until, line.from, &line.during.parts[..])
            else {
                continue;
            };
            let Pattern::Daily { days, .. } = &part.pattern else { continue };
            let is_one_day = matches!(days[..], [Days::Dates(first, last)] if first == last && last < until.wall.day());
            if !is_one_day || part.span != line.during.span || part.to_span.is_some() {
                continue;
            }
            let message = "this line holds for one day only, as `until` adds none";
            let warning =
                Diagnostic::new(Code::NoEffect, message, until.span, "only cuts a calendar short");
            let between = Span { start: part.span.end, end: until.span.start, ..part.span };
            let is_next = self.sources.text(between).trim() == "until" && !until.has_time;
            let help = "write the run of days with `..`";
            self.report(if is_next {
                warning.fix(help, between, "..")
            } else {
                warning.help(help)
            });
        }
    }

    /// Warns of each role with hours that does no task, but inherits one that does.
    pub(super) fn warn_unused_hours(&mut self, trees: &[&ast::File], reb: &Reb, people: &People) {
        let (working, mut lines) = (people.working_roles(), vec![Vec::new(); people.roles.len()]);
        for line in &reb.events {
            if let Some(role) = line.role().filter(|role| !working.contains(role)) {
                lines[role.index()].push(line);
            }
        }
        for line in &reb.events {
            if let When::With(leader) = line.when {
                lines[leader.index()].clear();
            }
        }
        for lines in &mut lines {
            if lines.iter().all(|line| is_always(line, reb)) {
                lines.clear();
            }
        }
        if lines.iter().all(Vec::is_empty) {
            return;
        }
        // For each such role, those that it inherits and that do a task.
        let mut parents: BTreeMap<RoleId, Vec<RoleId>> = BTreeMap::new();
        let mut room = MOST_PAIRS;
        for &parent in working.iter().filter(|&&role| !people.role(role).heirs.is_empty()) {
            for heir in people.with_heirs(parent).ones().filter(|&heir| !lines[heir].is_empty()) {
                parents.entry(RoleId::new(heir)).or_default().push(parent);
                room = room.saturating_sub(1);
            }
            if room == 0 {
                break;
            }
        }
        let written = written_lines(trees);
        for (heir, parents) in parents.into_iter().take(MOST_PAIRS) {
            let members: Vec<FixedBitSet> =
                parents.iter().map(|&parent| self.members_only_by(heir, parent, people)).collect();
            let Some(first) = members.iter().position(|users| !users.is_clear()) else { continue };
            let (users, own) = (&members[first], &lines[heir.index()]);
            let own: Vec<&ast::RebLine> = own.iter().map(|line| written[&line.span]).collect();
            let names: Vec<&str> = people.names(users).collect();
            let mut warning = unused_hours(own[0], &names, &people.role(parents[first]).name)
                .label(people.role(heir).span, "does no task itself");
            // A user's line bears on all the inherited roles, and beside another `enable` it adds hours.
            let has_hours = |line: &RoleEvent| {
                line.enable && line.user().is_some_and(|user| users.contains(user.index()))
            };
            if members.iter().all(|others| others == users)
                && names.len() * own.len() <= MOST_LINES
                && !reb.events.iter().any(has_hours)
            {
                warning.fixes.push(self.for_each_member(&own, &names));
            }
            self.report(warning);
        }
    }

    /// The members of `heir` who are in `parent` by no other way.
    fn members_only_by(&self, heir: RoleId, parent: RoleId, people: &People) -> FixedBitSet {
        let (mut users, mut others) =
            (people.role(heir).members.clone(), people.with_heirs(parent));
        others.difference_with(&people.with_heirs(heir));
        for membership in &self.memberships {
            if others.contains(membership.role.index()) {
                users.remove(membership.user.index());
            }
        }
        users
    }

    fn for_each_member(&self, lines: &[&ast::RebLine], users: &[&str]) -> Fix {
        let mut edits = Vec::new();
        for line in lines {
            let source = self.sources.get(line.span.file);
            let margin = &source.text[source.line_range(source.line_of(line.span.start as usize))];
            let margin = &margin[..margin.len() - margin.trim_start().len()];
            let head = self.sources.text(Span { end: line.role.span.start, ..line.span });
            let tail = self.sources.text(Span { start: line.role.span.start, ..line.span });
            let each: Vec<String> =
                users.iter().map(|user| format!("{head}{} in {tail}", spell_name(user))).collect();
            edits.push(Edit {
                span: line.span,
                text: each.join(&format!("{}{margin}", source.newline())),
            });
        }
        Fix { message: "give the hours to each member".to_owned(), edits }
    }
}

fn unused_hours(line: &ast::RebLine, users: &[&str], parent: &str) -> Diagnostic {
    let message = format!(
        "{} {} in {} at all times, as no task uses the hours of {}",
        list(users.iter().map(|name| quote(name)), "and"),
        if users.len() == 1 { "is" } else { "are" },
        quote(parent),
        quote(&line.role.text)
    );
    let help = format!(
        "give the hours to each member, as in `{} {} in {}`",
        if line.enable { "enable" } else { "disable" },
        spell_name(users[0]),
        spell_name(&line.role.text)
    );
    Diagnostic::new(
        Code::UnusedHours,
        message,
        line.span,
        "these hours do not pass to an inherited role",
    )
    .help(help)
}
