//! The calendar of a leading `await`: when it can come, and when that leaves no way to succeed.
//!
//! Some weeks get a row for each day, and some months a small calendar each. Anything shorter,
//! longer or without dates gets one plain axis.

use super::axis::Axis;
use super::blame;
use super::chart::{Kind, mark, periods};
use super::markup::{legend, name, remark};
use super::page::Page;
use crate::calendar::duration::show;
use crate::calendar::{Clock, DAY, Interval, WEEKDAYS, Wall};
use crate::game::Seconds;
use crate::source::text::{count, list};

const SHORTEST_CALENDAR: i64 = 6 * 3600;
const MOST_ROWS: i64 = 32;
const MOST_DAYS: i64 = 2 * 366;
/// Failing spans listed at once, and in all.
const OPEN: usize = 6;
const MOST: usize = 500;

struct Calendar<'a> {
    clock: &'a Clock,
    holding: Seconds,
    failing: &'a Seconds,
    /// When the event comes in the losing run.
    example: Option<i64>,
}

/// Nothing unless the workflow begins with an `await`, and its game was played.
pub fn arrivals(page: &Page) -> Option<String> {
    let (event, clock) = (page.workflow.event(page.workflow.arrival()?), page.clock());
    let with_policies = page.analysis.staffing.arrivals();
    let arrivals = with_policies.or(page.analysis.timing.game()?.arrivals.as_ref())?;
    let Some((first, last)) = arrivals.possible.first().zip(arrivals.possible.last()) else {
        return Some(remark(&format!("{} can come at no time.", name(&event.name))));
    };
    let story = blame::cause(page.analysis).and_then(|cause| cause.story.as_ref());
    let story = story.or(page.analysis.staffing.losing_run());
    let calendar = Calendar {
        clock,
        holding: arrivals.possible.minus(&arrivals.failing),
        failing: &arrivals.failing,
        example: story.and_then(|story| Some(story.beats[story.latest(event.end())?].second)),
    };
    let drawing = match clock.origin {
        Some(origin) if (SHORTEST_CALENDAR..MOST_DAYS * DAY).contains(&(last - first)) => {
            // A range of whole days ends on a midnight, which needs no day of its own unless it differs.
            let is_alike = |seconds: &Seconds| seconds.contains(last) == seconds.contains(last - 1);
            let is_plain = is_alike(&calendar.holding)
                && is_alike(calendar.failing)
                && calendar.example != Some(last);
            let [first, last] = [first, last - i64::from(is_plain)]
                .map(|time| clock.zone.wall(origin + time).day());
            if last - first < MOST_ROWS {
                calendar.days(origin, first, last)
            } else {
                calendar.months(origin, first, last)
            }
        }
        _ => calendar.line(Interval { from: first, to: last + 1 }),
    };
    Some(format!(
        "<p>{} can come from {} to {}. {}</p>\n{}{drawing}{}",
        name(&event.name),
        clock.stamp(first),
        clock.stamp(last),
        calendar.summary(with_policies.is_some()),
        calendar.legend(),
        calendar.failing_spans()
    ))
}

fn length(seconds: &Seconds) -> i64 {
    seconds.periods().iter().map(|period| period.to - period.from + 1).sum()
}

/// The periods that have a second in `within`, cut to it.
fn inside(seconds: &Seconds, within: Interval) -> Seconds {
    Seconds::between(within.from, within.to).intersection(seconds)
}

impl Calendar<'_> {
    fn summary(&self, with_policies: bool) -> String {
        if self.failing.is_empty() && with_policies {
            return "Every limit and every policy can be kept whenever it does.".to_owned();
        }
        if self.failing.is_empty() {
            return "Policies aside, every limit can be kept whenever it does.".to_owned();
        }
        if self.holding.is_empty() {
            return "<b>Whenever it does, the run may fail.</b>".to_owned();
        }
        let (failing, holding) = (length(self.failing), length(&self.holding));
        let share = match (200 * failing / (failing + holding) + 1) / 2 {
            0 => "under 1".to_owned(),
            100 => "over 99".to_owned(),
            share => share.to_string(),
        };
        format!("For <b>{share}%</b> of those times, {} in all, the run may fail.", show(failing))
    }

    fn legend(&self) -> String {
        let mut keys = Vec::new();
        for (kind, seconds) in [(Kind::Holds, &self.holding), (Kind::Fails, self.failing)] {
            if !seconds.is_empty() {
                keys.push(kind.key());
            }
        }
        if self.example.is_some() {
            keys.push((Kind::Moment.key().0, "the losing run's arrival"));
        }
        legend(&keys)
    }

    /// The marks within some seconds. `place` says where the beginning of each of them is.
    fn marks(&self, within: Interval, place: impl Fn(i64) -> f64) -> String {
        let mut html = String::new();
        let ends = |period: &Interval| {
            let [from, to] = [period.from, period.to + 1].map(&place);
            (from.min(to), from.max(to))
        };
        let title = |first: &Interval, last: &Interval| self.clock.range(first.from, Some(last.to));
        for (kind, seconds) in [(Kind::Holds, &self.holding), (Kind::Fails, self.failing)] {
            html += &periods(kind, inside(seconds, within).periods(), ends, title);
        }
        if let Some(second) =
            self.example.filter(|second| (within.from..=within.to).contains(second))
        {
            html += &mark(
                Kind::Moment.class(),
                (place(second), place(second)),
                &self.clock.stamp(second),
            );
        }
        html
    }

    fn line(&self, whole: Interval) -> String {
        let axis = Axis::new(self.clock, whole, whole.to);
        format!(
            "<table class=\"timeline line\">\n<thead><tr><th class=\"track\">{}</th></tr></thead>\n<tbody><tr><td class=\"track\">{}{}</td></tr></tbody>\n</table>\n",
            axis.header(self.clock),
            axis.grid(),
            self.marks(whole, |second| axis.percent(second))
        )
    }

    /// A day's marks by the wall clock, and its failing seconds.
    fn day(&self, origin: i64, day: i64) -> (String, Seconds) {
        let zone = &self.clock.zone;
        let [from, next] = [day, day + 1].map(|day| zone.instant(Wall(day * DAY)) - origin);
        let within = Interval { from, to: next - 1 };
        let place = |second: i64| {
            (zone.wall(origin + second).0 - day * DAY).clamp(0, DAY) as f64 * 100.0 / DAY as f64
        };
        (self.marks(within, place), inside(self.failing, within))
    }

    fn days(&self, origin: i64, first: i64, last: i64) -> String {
        let (mut hours, mut grid, mut rows) = (String::new(), String::new(), String::new());
        for hour in (0..24).step_by(3) {
            let left = f64::from(hour) * 100.0 / 24.0;
            hours += &format!("<u style=\"left:{left:.2}%\">{hour:02}:00</u>");
            grid += &format!("<u style=\"left:{left:.2}%\"></u>");
        }
        let time = |second: i64| self.clock.zone.time_of_day(origin + second);
        let words = |span: &Interval| match (time(span.from), time(span.to)) {
            (from, to) if from == to => from,
            (from, to) if from == "00:00" && to == "23:59:59" => "all day".to_owned(),
            (from, to) if from == "00:00" => format!("until {to}"),
            (from, to) if to == "23:59:59" => format!("from {from}"),
            (from, to) => format!("{from} – {to}"),
        };
        for day in first..=last {
            let ((marks, failing), date) = (self.day(origin, day), Wall(day * DAY));
            let verdict = match failing.periods() {
                [] => String::new(),
                spans => format!("✗ {}", list(spans.iter().map(words), "and")),
            };
            rows += &format!(
                "<tr{}><th>{}</th><td class=\"no\">{verdict}</td><td class=\"track\">{grid}{marks}</td></tr>\n",
                if date.weekday() == 0 && day > first { " class=\"monday\"" } else { "" },
                date.civil().strftime("%a %-d %b")
            );
        }
        format!(
            "<table class=\"timeline days\">\n<thead><tr><th class=\"name\">day</th><th class=\"times\">{}</th><th class=\"track\">{hours}</th></tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n",
            if self.failing.is_empty() { "" } else { "fails" }
        )
    }

    fn months(&self, origin: i64, first: i64, last: i64) -> String {
        let mut html = remark("Each day's strip runs from midnight to midnight.");
        html += "<div class=\"months\">\n";
        let mut start = first - i64::from(Wall(first * DAY).civil().day()) + 1;
        while start <= last {
            let date = Wall(start * DAY);
            html += &format!("<div class=\"month\"><h3>{}</h3>", date.civil().strftime("%B %Y"));
            html.extend(WEEKDAYS.map(|weekday| format!("<small>{weekday}</small>")));
            html += &"<span></span>".repeat(date.weekday() as usize);
            let days = i64::from(date.civil().days_in_month());
            for number in 1..=days {
                let (marks, failing) = self.day(origin, start + number - 1);
                let (class, sign) = if failing.is_empty() { ("", "") } else { (" no", " ✗") };
                html += &format!(
                    "<div class=\"day{class}\">{number}{sign}<div class=\"track\">{marks}</div></div>\n"
                );
            }
            html += "</div>\n";
            start += days;
        }
        html + "</div>\n"
    }

    /// To the second, which no drawing is.
    fn failing_spans(&self) -> String {
        let spans = self.failing.periods();
        if spans.is_empty() {
            return String::new();
        }
        let mut items = String::new();
        for span in spans.iter().take(MOST) {
            items += &format!("<li>{}</li>\n", self.clock.range(span.from, Some(span.to)));
        }
        if spans.len() > MOST {
            items += "<li><code>polc check --format json</code> lists them all.</li>\n";
        }
        format!(
            "<details{}><summary>{}</summary><ul class=\"spans\">\n{items}</ul></details>\n",
            if spans.len() <= OPEN { " open=\"\"" } else { "" },
            count(spans.len(), "failing span")
        )
    }
}
