//! A chart's axis of time.

use crate::calendar::{Clock, DAY, Interval, Wall, duration};

const MOST_TICKS: i64 = 8;
/// The part of a broken axis that comes before its break, in per cent.
const BEFORE_THE_BREAK: f64 = 75.0;

pub struct Axis {
    pub from: i64,
    pub to: i64,
    /// From here on time is squeezed, so that far-off marks leave room for the near ones.
    pub squeezed_from: Option<i64>,
    /// The time of the last mark.
    last: i64,
    ticks: Vec<Tick>,
}

struct Tick {
    time: i64,
    /// Two lines of HTML.
    label: String,
}

impl Axis {
    /// An axis that holds all of `whole`, and gives most of its room to the time up to `busy_until`.
    pub fn new(clock: &Clock, whole: Interval, busy_until: i64) -> Self {
        let busy = (busy_until - whole.from).max(1);
        let is_broken = (whole.to - whole.from) / busy > 20;
        let even_until = if is_broken { whole.from + 3 * busy } else { whole.to };
        let margin = |length: i64| (length / 30).max(1);
        let from = (whole.from - margin(even_until - whole.from)).max(whole.from.min(0));
        let to = whole.to + margin(whole.to - whole.from) * if is_broken { 3 } else { 1 };
        let squeezed_from = is_broken.then_some(even_until);
        let most = if is_broken { MOST_TICKS - 3 } else { MOST_TICKS };
        let ticks = ticks(clock, from, squeezed_from.unwrap_or(to), most);
        Self { from, to, squeezed_from, last: whole.to, ticks }
    }

    /// A time outside the axis is at its edge.
    pub fn percent(&self, time: i64) -> f64 {
        let time = time.clamp(self.from, self.to);
        let part = |from: i64, to: i64| (time - from) as f64 / (to - from) as f64;
        match self.squeezed_from {
            None => 100.0 * part(self.from, self.to),
            Some(at) if time <= at => BEFORE_THE_BREAK * part(self.from, at),
            Some(at) => BEFORE_THE_BREAK + (100.0 - BEFORE_THE_BREAK) * part(at, self.to),
        }
    }

    pub fn header(&self, clock: &Clock) -> String {
        let mut html = String::new();
        let edge = self.percent(self.squeezed_from.unwrap_or(self.to));
        for Tick { time, label } in &self.ticks {
            let left = self.percent(*time);
            let label = if left + 7.0 < edge { label } else { "" };
            html += &format!("<u style=\"left:{left:.2}%\">{label}</u>");
        }
        if self.squeezed_from.is_some() {
            let until = match clock.origin {
                Some(origin) if self.last - self.from < 2 * DAY => {
                    clock.zone.time_of_day(origin + self.last)
                }
                Some(origin) => {
                    clock.zone.wall(origin + self.last).civil().strftime("%-d %b %Y").to_string()
                }
                None => format!("+{}", duration::show(self.last)),
            };
            html += &format!(
                "<u class=\"squeezed\" style=\"left:{edge:.2}%\">squeezed, to<br/>{until}</u>"
            );
        }
        html
    }

    /// The lines behind a row's bars.
    pub fn grid(&self) -> String {
        let mut html = String::new();
        for tick in &self.ticks {
            html += &format!("<u style=\"left:{:.2}%\"></u>", self.percent(tick.time));
        }
        if self.squeezed_from.is_some() {
            html += &format!("<u class=\"squeezed\" style=\"left:{BEFORE_THE_BREAK:.2}%\"></u>");
        }
        html
    }
}

/// They fall on round times of the wall clock, and weeks on Mondays.
fn ticks(clock: &Clock, from: i64, to: i64, most: i64) -> Vec<Tick> {
    let short = [1, 2, 5, 10, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
    let weeks = (0..40).map(|doublings| (7 * DAY) << doublings);
    let mut steps = short.into_iter().chain([DAY, 2 * DAY]).chain(weeks);
    let step = steps.find(|step| (to - from) / step < most).unwrap_or(to - from);
    let (first, monday) = match clock.origin {
        Some(origin) => (clock.zone.wall(origin + from).0, 4 * DAY),
        None => (from, 0),
    };
    let (mut ticks, mut last_day) = (Vec::<Tick>::new(), None);
    for index in 0..most + 2 {
        let wall = first - (first - monday).rem_euclid(step) + index * step;
        let time = clock.origin.map_or(wall, |origin| clock.zone.instant(Wall(wall)) - origin);
        if !(from..to).contains(&time) || ticks.last().is_some_and(|last| last.time >= time) {
            continue;
        }
        let Some(origin) = clock.origin else {
            ticks.push(Tick { time, label: format!("<br/>+{}", duration::show(time)) });
            continue;
        };
        let wall = clock.zone.wall(origin + time);
        let hour = Clock::hours_and_minutes(wall.0.rem_euclid(DAY));
        let date = |format: &str| wall.civil().strftime(format).to_string();
        let label = if step > 14 * DAY {
            date("%Y<br/>%-d %b")
        } else if step >= DAY {
            date("%a<br/>%-d %b")
        } else if last_day.replace(wall.day()) == Some(wall.day()) {
            format!("<br/>{hour}")
        } else {
            date("<span>%a </span>%-d %b<br/>") + &hour
        };
        ticks.push(Tick { time, label });
    }
    ticks
}
