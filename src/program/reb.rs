//! Named calendars and `reb` blocks, with their names looked up.

use super::builder::Builder;
use super::cycles::Dependency;
use super::people::People;
use super::symbols::{Definition, Namespace};
use super::workflow::Workflow;
use crate::calendar::{Reb, RoleEvent, Subject, When};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::RoleId;
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::{ast, spell_name};

/// A schedule with its names looked up.
#[derive(Default)]
struct Schedule {
    own_parts: Vec<usize>,
    calendars: Vec<usize>,
}

impl Builder<'_> {
    /// The role enabling base, and the parts of each named calendar.
    pub(super) fn reb(&mut self, trees: &[&ast::File], people: &People) -> (Reb, Vec<Vec<usize>>) {
        let mut reb = Reb::default();
        let calendars = self.calendars(trees, &mut reb);
        let mut dependencies: Vec<Dependency> = Vec::new();
        for event in trees.iter().flat_map(|tree| &tree.rebs).flat_map(|reb| &reb.events) {
            let subject = self.subject(event, people);
            let with = event.with.as_ref().map(|other| self.role(other));
            let parts = self.schedule(&event.during, &mut reb, &calendars, event.span);
            let zone = event.zone.as_ref().and_then(|name| self.zone(name));
            let from = event.from.and_then(|from| self.instant_in(zone.as_ref(), from, false));
            let until = event.until.and_then(|until| self.instant_in(zone.as_ref(), until, true));
            if let Some((last, (from, until))) = event.until.zip(from.zip(until))
                && from > until
            {
                self.report(Diagnostic::new(
                    Code::InvalidRange,
                    "`until` is before `from`",
                    last.span,
                    "this line would never apply",
                ));
            }
            let Some(subject) = subject else { continue };
            let when = match with {
                None => When::During(parts),
                Some(Some(other)) => When::With(other),
                Some(None) => continue,
            };
            if let (Subject::Role(role), &When::With(other)) = (subject, &when) {
                let leader = quote(&people.role(other).name);
                let label = format!("{} follows {leader}", quote(&event.role.text));
                let (from, on) = (role.index(), other.index());
                dependencies.push(Dependency { from, on, span: event.span, label });
            }
            reb.events.push(RoleEvent {
                subject,
                enable: event.enable,
                when,
                from,
                until,
                priority: event.priority,
                zone,
                span: event.span,
            });
        }
        let order = self.dependency_order(
            people.roles.len(),
            &dependencies,
            "roles are enabled with one another",
        );
        reb.order = order.into_iter().map(RoleId::new).collect();
        (reb, calendars)
    }

    pub(super) fn role(&mut self, name: &ast::Name) -> Option<RoleId> {
        match self.symbols.resolve(Namespace::Role, name, "role")? {
            Definition::Role(role) => Some(role),
            _ => None,
        }
    }

    fn calendars(&mut self, trees: &[&ast::File], reb: &mut Reb) -> Vec<Vec<usize>> {
        let declared: Vec<&ast::Calendar> = trees.iter().flat_map(|tree| &tree.calendars).collect();
        for (index, calendar) in declared.iter().enumerate() {
            let word = self.sources.text(calendar.name.span);
            if matches!(word, "daily" | "Mon" | "Tue" | "Wed" | "Thu" | "Fri" | "Sat" | "Sun") {
                let message = format!(
                    "`{word}` already means some days, so this calendar would never be used"
                );
                self.report(Diagnostic::new(
                    Code::DuplicateName,
                    message,
                    calendar.name.span,
                    "choose another name",
                ));
            }
            self.symbols.declare(&calendar.name, Definition::Calendar(index), calendar.span);
        }
        let mut schedules: Vec<Schedule> =
            declared.iter().map(|calendar| self.look_up(&calendar.schedule, reb)).collect();
        let mut dependencies = Vec::new();
        for (from, schedule) in schedules.iter().enumerate() {
            for &on in &schedule.calendars {
                let label = format!("uses {}", quote(&declared[on].name.text));
                dependencies.push(Dependency { from, on, span: declared[from].name.span, label });
            }
        }
        let mut calendars = vec![Vec::new(); declared.len()];
        for index in
            self.dependency_order(declared.len(), &dependencies, "calendars use one another")
        {
            calendars[index] = self.flatten(
                std::mem::take(&mut schedules[index]),
                &calendars,
                declared[index].name.span,
            );
        }
        calendars
    }

    /// The parts of a schedule that is written at `span`.
    pub(super) fn schedule(
        &mut self,
        schedule: &ast::Schedule,
        reb: &mut Reb,
        calendars: &[Vec<usize>],
        span: Span,
    ) -> Vec<usize> {
        let schedule = self.look_up(schedule, reb);
        self.flatten(schedule, calendars, span)
    }

    fn look_up(&mut self, schedule: &ast::Schedule, reb: &mut Reb) -> Schedule {
        let first = reb.parts.len();
        reb.parts.extend(schedule.parts.iter().cloned());
        reb.parts.extend(schedule.files.iter().filter_map(|path| self.calendar_file(path)));
        let named = schedule.names.iter().filter_map(|name| {
            match self.symbols.resolve(Namespace::Calendar, name, "calendar")? {
                Definition::Calendar(index) => Some(index),
                _ => None,
            }
        });
        Schedule { own_parts: (first..reb.parts.len()).collect(), calendars: named.collect() }
    }

    fn flatten(
        &mut self,
        Schedule { own_parts: mut parts, calendars: named }: Schedule,
        calendars: &[Vec<usize>],
        span: Span,
    ) -> Vec<usize> {
        let size: usize = named.iter().map(|&index| calendars[index].len()).sum();
        if size >= self.calendar_room {
            if std::mem::take(&mut self.calendar_room) > 0 {
                self.report(Diagnostic::limit("calendar occurrences", limits::OCCURRENCES, span));
            }
            return parts;
        }
        self.calendar_room -= size;
        parts.extend(named.iter().flat_map(|&index| &calendars[index]));
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// Warns of each role that does a task but that the `reb` leaves out.
    pub(super) fn warn_always_enabled(
        &mut self,
        trees: &[&ast::File],
        reb: &Reb,
        people: &People,
        workflow: &Workflow,
    ) {
        let Some(block) = trees.iter().flat_map(|tree| &tree.rebs).last() else { return };
        let mut mentioned = vec![false; people.roles.len()];
        for event in &reb.events {
            if let Some(role) = event.role() {
                mentioned[role.index()] = true;
            }
            if let When::With(other) = event.when {
                mentioned[other.index()] = true;
            }
        }
        // Where people bring their own hours, the role needs none.
        for post in reb.posts.iter().filter(|post| !post.lines.is_empty()) {
            mentioned[post.role.index()] = true;
        }
        for task in &workflow.tasks {
            for &role in &people.team(task.team).roles {
                if std::mem::replace(&mut mentioned[role.index()], true) {
                    continue;
                }
                let (name, newline) =
                    (&people.role(role).name, self.sources.get(block.span.file).newline());
                let message = format!(
                    "{} is enabled at all times, as the `reb` never mentions it",
                    quote(name)
                );
                let line = format!("enable {} during daily", spell_name(name));
                let close = Span { start: block.span.end - 1, ..block.span }.before();
                let diagnostic = Diagnostic::new(
                    Code::AlwaysEnabled,
                    message,
                    people.role(role).span,
                    "has no calendar",
                )
                .label(task.span, "so this task may run at any hour")
                .help(format!("give it hours, or write `{line}` if it is meant"));
                let source = self.sources.get(close.file);
                let at = close.start as usize;
                let margin = &source.text[source.line_range(source.line_of(at)).start..at];
                let text = if margin.trim().is_empty() {
                    format!("  {line}{newline}")
                } else if margin.ends_with([' ', '{']) {
                    format!("{line} ")
                } else {
                    format!(" {line} ")
                };
                self.report(diagnostic.fix("enable it at all times", close, text));
            }
        }
    }
}
