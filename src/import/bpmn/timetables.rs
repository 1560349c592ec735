//! BIMP's timetables as calendars, and the roles that keep them.

use super::names::{Names, clean, spell};
use super::roles::Role;
use super::xml::{Element, Space};
use crate::diagnostic::{Code, Diagnostic};
use crate::import::draft::Draft;
use crate::source::text::quote;
use jiff::ToSpan;
use jiff::civil::{Date, date};

const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

pub struct Timetables {
    calendars: Vec<String>,
    events: Vec<String>,
    /// The roles without one, if any has one.
    always: Vec<String>,
    first_day: Date,
}

impl Timetables {
    pub fn of(root: &Element, roles: &[Role], warnings: &mut Vec<Diagnostic>) -> Self {
        let simulation = root.find(Space::Bimp, "processSimulationInfo");
        let start =
            simulation.first().and_then(|it| it.get("startDateTime").get(..10)?.parse().ok());
        let first_day = start
            .filter(|day: &Date| (1900..3000).contains(&day.year()))
            .unwrap_or(date(2026, 1, 5));
        let (mut own, mut names) = (
            Self { calendars: Vec::new(), events: Vec::new(), always: Vec::new(), first_day },
            Names::default(),
        );
        let mut kept = Vec::new();
        for timetable in root.find(Space::Bimp, "timetable") {
            let id = timetable.get("id");
            let keepers: Vec<&Role> = roles.iter().filter(|role| role.timetable == id).collect();
            if id.is_empty() || keepers.is_empty() || kept.contains(&id) {
                continue;
            }
            let label = Some(clean(timetable.get("name")))
                .filter(|it| !it.is_empty())
                .unwrap_or("Timetable".to_owned());
            let rules: Option<Vec<String>> =
                timetable.find(Space::Bimp, "rule").into_iter().map(rule).collect();
            let Some(rules) = rules.filter(|rules| !rules.is_empty()) else {
                let message = format!("the timetable {} is left out", quote(&label));
                let why = "its days and hours cannot be read, so its roles are always enabled";
                warnings.push(Diagnostic::new(Code::LeftOut, message, timetable.span, why));
                continue;
            };
            kept.push(id);
            let name = spell(&names.fresh(&label));
            own.calendars.push(format!("calendar {name} = {}", rules.join(", ")));
            own.events.extend(
                keepers.iter().map(|role| format!("enable {} during {name}", spell(&role.name))),
            );
        }
        if !own.events.is_empty() {
            let is_kept = |role: &&Role| kept.contains(&role.timetable.as_str());
            own.always
                .extend(roles.iter().filter(|role| !is_kept(role)).map(|role| spell(&role.name)));
        }
        own
    }

    pub fn write_window(&self, draft: &mut Draft) {
        if !self.events.is_empty() {
            let last_day = self.first_day.saturating_add(27.days());
            let window = format!("window [{}, {last_day}]", self.first_day);
            draft.line_assuming(&window, "these four weeks, and that the timetables are in UTC");
        }
    }

    pub fn write(&self, draft: &mut Draft) {
        if self.events.is_empty() {
            return;
        }
        draft.line(&format!("\n{}\n\nreb {{", self.calendars.join("\n")));
        draft.line(&self.events.join("\n"));
        for role in &self.always {
            draft.line_assuming(&format!("enable {role} during daily"), "its hours");
        }
        draft.line("}");
    }
}

/// As in `Mon-Fri 09:00-17:00`. BIMP ends a whole day at 23:59.
fn rule(rule: &Element) -> Option<String> {
    let day = |name| DAYS.into_iter().find(|day| rule.get(name).starts_with(&day.to_uppercase()));
    let time = |name| {
        let time: jiff::civil::Time = rule.get(name).get(..5)?.parse().ok()?;
        Some(format!("{:02}:{:02}", time.hour(), time.minute()))
    };
    let (first, last) = (day("fromWeekDay")?, day("toWeekDay")?);
    let days = if first == last { first.to_owned() } else { format!("{first}-{last}") };
    Some(format!("{days} {}-{}", time("fromTime")?, time("toTime")?.replace("23:59", "24:00")))
}
