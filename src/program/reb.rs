//! Named calendars and `reb` blocks, with their names looked up.

use super::builder::Builder;
use super::cycles::Dependency;
use super::people::People;
use super::symbols::{Definition, Namespace};
use super::workflow::Workflow;
use crate::calendar::{Reb, RoleEvent, When};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::RoleId;
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::{ast, spell_name};

/// A schedule's own parts, and the calendars that it names.
type Union = (Vec<usize>, Vec<usize>);

impl Builder<'_> {
    /// The role enabling base, and the parts of each named calendar.
    pub(super) fn reb(&mut self, trees: &[&ast::File], people: &People) -> (Reb, Vec<Vec<usize>>) {
        let mut reb = Reb::default();
        let calendars = self.calendars(trees, &mut reb);
        let mut dependencies: Vec<Dependency> = Vec::new();
        for event in trees.iter().flat_map(|tree| &tree.rebs).flat_map(|reb| &reb.events) {
            let (role, with) =
                (self.role(&event.role), event.with.as_ref().map(|other| self.role(other)));
            let parts = self.schedule(&event.during, &mut reb, &calendars, event.span);
            let from = event.from.and_then(|from| self.instant(from, false));
            let until = event.until.and_then(|until| self.instant(until, true));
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
            let (Some(role), Some(when)) =
                (role, with.map_or(Some(When::During(parts)), |other| other.map(When::With)))
            else {
                continue;
            };
            if let When::With(other) = when {
                dependencies.push((
                    role.index(),
                    other.index(),
                    event.span,
                    format!(
                        "{} follows {}",
                        quote(&event.role.text),
                        quote(&people.role(other).name)
                    ),
                ));
            }
            reb.events.push(RoleEvent {
                role,
                enable: event.enable,
                when,
                from,
                until,
                priority: event.priority,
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
        let mut unions: Vec<Union> =
            declared.iter().map(|calendar| self.union(&calendar.schedule, reb)).collect();
        let mut dependencies: Vec<Dependency> = Vec::new();
        for (index, (_, named)) in unions.iter().enumerate() {
            let label = |other: usize| format!("uses {}", quote(&declared[other].name.text));
            dependencies.extend(
                named.iter().map(|&other| (index, other, declared[index].name.span, label(other))),
            );
        }
        let mut calendars = vec![Vec::new(); declared.len()];
        for index in
            self.dependency_order(declared.len(), &dependencies, "calendars use one another")
        {
            calendars[index] = self.flatten(
                std::mem::take(&mut unions[index]),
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
        let union = self.union(schedule, reb);
        self.flatten(union, calendars, span)
    }

    fn union(&mut self, schedule: &ast::Schedule, reb: &mut Reb) -> Union {
        let first = reb.parts.len();
        reb.parts.extend(schedule.parts.iter().cloned());
        let named = schedule.names.iter().filter_map(|name| {
            match self.symbols.resolve(Namespace::Calendar, name, "calendar")? {
                Definition::Calendar(index) => Some(index),
                _ => None,
            }
        });
        ((first..reb.parts.len()).collect(), named.collect())
    }

    fn flatten(
        &mut self,
        (mut parts, named): Union,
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
            mentioned[event.role.index()] = true;
            if let When::With(other) = event.when {
                mentioned[other.index()] = true;
            }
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
                self.report(diagnostic.fix(
                    "enable it at all times",
                    close,
                    format!("  {line}{newline}"),
                ));
            }
        }
    }
}
