//! The columns of a staff list that bound its memberships.

use super::builder::Builder;
use super::staff_dates::{Cell, Orders};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use jiff::civil::Date;

const FORMAT_AS_DATES: &str = "format the column as dates, and save the list again";

/// A column whose heading says that it may hold dates.
pub struct Bound {
    pub place: usize,
    heading: String,
    /// Whether it ends memberships, or begins them.
    closes: bool,
    /// One for each membership of the list, in order.
    pub cells: Vec<(Cell, Span)>,
}

impl Bound {
    /// `header` is in lower case.
    pub fn all_in(header: &[String]) -> Vec<Self> {
        let mut bounds = Vec::new();
        for (place, heading) in header.iter().enumerate() {
            let closes = match heading.replace([' ', '_', '-'], "").as_str() {
                "from" | "validfrom" => false,
                "until" | "validuntil" | "validto" | "to" => true,
                _ => continue,
            };
            bounds.push(Self { place, heading: heading.clone(), closes, cells: Vec::new() });
        }
        bounds
    }

    fn holds_dates(&self) -> bool {
        self.cells.iter().any(|(cell, _)| cell.looks_like_a_date())
    }
}

impl Builder<'_> {
    /// Dates the memberships from `first` on, which are those of one list.
    pub(super) fn date_memberships(&mut self, first: usize, bounds: Vec<Bound>) {
        let (mut dated, others): (Vec<Bound>, Vec<Bound>) =
            bounds.into_iter().partition(Bound::holds_dates);
        // A column `to` may mean anything, unless it goes with one that begins memberships.
        if dated.iter().all(|bound| bound.closes) {
            dated.retain(|bound| bound.heading != "to");
        }
        for bound in &others {
            self.warn_of_day_numbers(bound);
        }
        let orders = Orders::of(dated.iter().flat_map(|bound| &bound.cells).map(|(cell, _)| cell));
        let mut is_ambiguous = false;
        for index in first..self.memberships.len() {
            if self.diagnostics.len() > 2 * limits::DIAGNOSTICS {
                return;
            }
            for bound in &dated {
                let (cell, span) = bound.cells[index - first];
                let moment = match cell {
                    Cell::Empty => continue,
                    Cell::Date(written) => written.moment(orders, span),
                    _ => {
                        self.report(self.unreadable_date(cell, span, bound));
                        continue;
                    }
                };
                match moment {
                    Ok(moment) => {
                        let instant = self.instant(moment, bound.closes);
                        self.narrow(index, instant, bound.closes);
                    }
                    // One remedy settles them all.
                    Err(_) if is_ambiguous => {}
                    Err(days) => {
                        is_ambiguous = true;
                        self.report(self.ambiguous_date(days, span));
                    }
                }
            }
            let row = self.memberships[index];
            if row.period().from >= row.period().to {
                let (message, label) =
                    ("this membership ends before it begins", "it would never hold");
                self.report(Diagnostic::new(Code::InvalidRange, message, row.span, label));
            }
        }
    }

    fn narrow(&mut self, membership: usize, instant: Option<i64>, closes: bool) {
        let row = &mut self.memberships[membership];
        if closes {
            row.until = row.until.into_iter().chain(instant).min();
        } else {
            row.from = row.from.max(instant);
        }
    }

    fn unreadable_date(&self, cell: Cell, span: Span, bound: &Bound) -> Diagnostic {
        let text = quote(self.sources.text(span));
        let usual = "write a date such as `2026-03-02`, or leave the cell empty for no bound";
        let (message, help) = match cell {
            Cell::Impossible => (format!("there is no such date as {text}"), usual),
            Cell::DayNumber => {
                (format!("{text} looks like a spreadsheet's number for a date"), FORMAT_AS_DATES)
            }
            _ => (format!("{text} is not a date"), usual),
        };
        let label = format!("the column {} holds dates", quote(&bound.heading));
        Diagnostic::new(Code::InvalidDate, message, span, label).help(help)
    }

    fn ambiguous_date(&self, days: [Date; 2], span: Span) -> Diagnostic {
        let [one, other] = days.map(|day| day.strftime("%-d %B %Y"));
        let message = format!("{} may be {one} or {other}", quote(self.sources.text(span)));
        Diagnostic::new(Code::AmbiguousDate, message, span, "the other rows do not settle which")
            .help(format!("export the list with dates such as `{}`", days[0]))
    }

    fn warn_of_day_numbers(&mut self, bound: &Bound) {
        let mut filled =
            bound.cells.iter().filter(|(cell, _)| !matches!(cell, Cell::Empty)).peekable();
        let Some(&&(_, span)) = filled.peek() else { return };
        if filled.all(|(cell, _)| matches!(cell, Cell::DayNumber)) {
            let message =
                format!("the column {} holds no dates, so it is ignored", quote(&bound.heading));
            let label = "this looks like a spreadsheet's number for a date";
            self.report(
                Diagnostic::new(Code::NoEffect, message, span, label).help(FORMAT_AS_DATES),
            );
        }
    }
}
