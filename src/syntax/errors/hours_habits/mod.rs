//! What people write for working time, people's hours and calendars before they know the forms.

mod dates;
mod days;
mod deadlines;
mod line;
mod people;
mod working_time;

#[cfg(test)]
mod tests;

use super::mistake::Mistake;
use crate::diagnostic::Diagnostic;
use crate::syntax::tree::Rule;

impl Mistake<'_> {
    pub fn hours_habit(&self) -> Option<Diagnostic> {
        let line = line::Line::of(self)?;
        match (self.rule, line.text(0)) {
            (Rule::retry_flow, _) => working_time::business_time(&line)
                .or_else(|| deadlines::deadline(&line))
                .or_else(|| working_time::misplaced_calendar(&line))
                .or_else(|| working_time::misplaced_pausing(&line))
                .or_else(|| people::several_people(&line))
                .or_else(|| dates::exception(&line))
                .or_else(|| days::habit(&line)),
            (Rule::retry_event, "enable" | "disable") => people::role_for_user(&line)
                .or_else(|| people::several_subjects(&line))
                .or_else(|| dates::range_of_dates(&line))
                .or_else(|| dates::exception(&line))
                .or_else(|| days::habit(&line)),
            (Rule::retry_item, "calendar") => dates::range_of_dates(&line)
                .or_else(|| dates::exception(&line))
                .or_else(|| days::habit(&line)),
            (Rule::retry_item | Rule::retry_event, _) => dates::leave(&line),
            (Rule::retry_role, _) => people::exclusive(&line),
            _ => None,
        }
    }
}
