//! The time zone, the window, and dates as instants.

use super::builder::Builder;
use super::workflow::Workflow;
use crate::calendar::{DAY, Interval, Readings, Zone};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::source::text::{closest, quote};
use crate::syntax::ast::{self, Moment};

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub period: Interval,
    /// Its declaration and the text of its end; nothing if the command line gave it.
    pub written: Option<(Span, Span)>,
}

/// The instant of a date. A bare date is the start of its day, or the end if it `closes` a period.
pub fn instant(moment: Moment, zone: &Zone, closes: bool) -> Result<i64, Box<Diagnostic>> {
    match moment.offset {
        Some(offset) => return Ok(moment.wall.0 - offset),
        None if !moment.has_time => {
            return Ok(zone.instant(moment.wall.plus(if closes { DAY } else { 0 })));
        }
        None => {}
    }
    let time = moment.wall.civil().strftime("%H:%M on %Y-%m-%d");
    let (problem, early, late) = match zone.readings(moment.wall) {
        Readings::Once(instant) => return Ok(instant),
        Readings::Twice { first, second } => {
            let (early, late) = (zone.literal(first), zone.literal(second));
            let message = format!("{time} happens twice in {}", zone.name());
            let help =
                format!("add the offset: `{early}` is the first time, and `{late}` the second");
            let problem =
                Diagnostic::new(Code::AmbiguousDate, message, moment.span, "the clocks go back");
            (problem.help(help), early, late)
        }
        Readings::Skipped { early, late } => {
            let (early, late) = (zone.literal(early), zone.literal(late));
            let message = format!("{time} does not exist in {}", zone.name());
            let help =
                format!("choose a time before or after the change, such as `{early}` or `{late}`");
            let problem =
                Diagnostic::new(Code::InvalidDate, message, moment.span, "the clocks go forward");
            (problem.help(help), early, late)
        }
    };
    let problem = problem.fix(format!("write `{early}`"), moment.span, early);
    Err(Box::new(problem.fix(format!("write `{late}`"), moment.span, late)))
}

impl Builder<'_> {
    /// Sets the clock, and returns the window.
    pub(super) fn window(
        &mut self,
        trees: &[&ast::File],
        replacement: Option<ast::Window>,
    ) -> Option<Window> {
        let mut zones = trees.iter().flat_map(|tree| &tree.zones);
        if let Some(first) = zones.next() {
            self.clock.zone = self.zone(first).unwrap_or_default();
            for other in zones {
                if other.text != first.text {
                    self.only_one("time zone", first.span, other.span);
                }
            }
        }
        let mut windows = trees.iter().flat_map(|tree| &tree.windows);
        let own = windows.next().copied();
        if let Some(first) = own
            && let Some(other) = windows.next()
        {
            self.only_one("window", first.span, other.span);
        }

        let window = replacement.or(own)?;
        let errors = self.diagnostics.len();
        let (from, to) = (self.instant(window.from, false), self.instant(window.to, true));
        if from.zip(to).is_some_and(|(from, to)| from > to) {
            self.report(Diagnostic::new(
                Code::InvalidRange,
                "the window ends before it begins",
                window.span,
                "the earlier date comes first",
            ));
        }
        if replacement.is_some() {
            for diagnostic in &mut self.diagnostics[errors..] {
                diagnostic.message.insert_str(0, "in `--window`: ");
                diagnostic.fixes.clear();
            }
        }
        let from = from.unwrap_or(window.from.wall.0);
        self.clock.origin = Some(from);
        let written = replacement.is_none().then_some((window.span, window.to.span));
        Some(Window { period: Interval { from, to: to.unwrap_or(from).max(from) }, written })
    }

    pub(super) fn zone(&mut self, name: &ast::Name) -> Option<Zone> {
        if let Some(zone) = Zone::named(&name.text) {
            return Some(zone);
        }
        let of_windows = Zone::of_windows(&name.text);
        let names = Zone::all_names();
        let city = |zone: &&str| {
            zone.rsplit('/')
                .next()
                .is_some_and(|city| city.eq_ignore_ascii_case(&name.text.replace(' ', "_")))
        };
        let meant = names
            .iter()
            .map(String::as_str)
            .filter(city)
            .min()
            .or(of_windows.as_ref().map(Zone::name))
            .or_else(|| closest(&name.text, names.iter().map(String::as_str)));
        let diagnostic = Diagnostic::new(
            Code::UnknownName,
            format!("there is no time zone named {}", quote(&name.text)),
            name.span,
            "not an IANA zone",
        );
        self.report(match meant {
            Some(meant) => diagnostic.fix(
                format!("did you mean `{meant}`?"),
                name.span,
                format!("\"{meant}\""),
            ),
            None => diagnostic.help("zones are named like `Europe/London` or `America/New_York`"),
        });
        None
    }

    pub(super) fn instant(&mut self, moment: Moment, closes: bool) -> Option<i64> {
        self.instant_in(None, moment, closes)
    }

    /// The same, in a zone that takes the place of the program's.
    pub(super) fn instant_in(
        &mut self,
        zone: Option<&Zone>,
        moment: Moment,
        closes: bool,
    ) -> Option<i64> {
        match instant(moment, zone.unwrap_or(&self.clock.zone), closes) {
            Ok(instant) => Some(instant),
            Err(diagnostic) => {
                self.report(*diagnostic);
                None
            }
        }
    }

    /// A date as seconds from the origin.
    pub(super) fn seconds(&mut self, moment: Moment) -> Option<i64> {
        self.first_date.get_or_insert(moment.span);
        Some(self.instant(moment, false)? - self.clock.origin?)
    }

    /// Reports a missing window, and says whether the timing can do without one.
    pub(super) fn demand_window(
        &mut self,
        trees: &[&ast::File],
        workflow: &Workflow,
        has_window: bool,
        damaged: bool,
    ) -> bool {
        let reb = trees
            .iter()
            .flat_map(|tree| &tree.rebs)
            .next()
            .map(|reb| Span { end: reb.span.start + 3, ..reb.span });
        let during = workflow.awaits.iter().find(|event| event.during.is_some());
        let of = workflow.limits.iter().find_map(|limit| limit.of.as_ref());
        let hours = reb
            .map(|span| (span, "a `reb`"))
            .or(during.map(|event| (event.span, "a `during`")))
            .or(of.map(|of| (of.span, "an `of`")));
        let need = hours.or(self.first_date.map(|span| (span, "a date")));
        if let Some((span, what)) = need
            && !has_window
            && !damaged
        {
            let diagnostic = Diagnostic::new(
                Code::MissingWindow,
                format!("a program with {what} needs a window"),
                span,
                "this needs the real calendar",
            );
            let help = format!(
                "say in which period {} is to run, such as `window [2026-03-02, 2026-03-06]`",
                quote(&workflow.name)
            );
            self.report(diagnostic.help(help));
        }
        has_window || hours.is_none()
    }
}
