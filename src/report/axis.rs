//! A chart's axis of time, and the bars that are drawn along it.

use crate::calendar::{Clock, DAY, Wall, duration};

const MOST_BARS: usize = 400;

/// A class of the style sheet, and the times that it covers. A bar without an end runs off the chart.
pub type Bar = (&'static str, i64, Option<i64>);

pub struct Axis<'a> {
    clock: &'a Clock,
    pub from: i64,
    pub to: i64,
    ticks: Vec<i64>,
}

impl<'a> Axis<'a> {
    pub fn new(clock: &'a Clock, from: i64, to: i64) -> Self {
        let margin = ((to - from) / 25).max(30);
        let (from, to) = ((from - margin).max(0), to + margin);
        let steps = [10, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY, 2 * DAY]
            .into_iter()
            .chain((0..40).map(|doublings| (7 * DAY) << doublings));
        let step = steps.into_iter().find(|step| (to - from) / step <= 8).unwrap_or(DAY);
        // Ticks fall on round times of the wall clock, and weeks on Mondays.
        let (origin, monday) =
            (clock.origin.unwrap_or(0), if clock.origin.is_some() { 4 * DAY } else { 0 });
        let first = clock.origin.map_or(from, |origin| clock.zone.wall(origin + from).0);
        let walls = (0..12).map(|index| first - (first - monday).rem_euclid(step) + index * step);
        let ticks = walls.map(|wall| {
            if clock.origin.is_some() { clock.zone.instant(Wall(wall)) - origin } else { wall }
        });
        Self { clock, from, to, ticks: ticks.filter(|tick| (from..to).contains(tick)).collect() }
    }

    fn percent(&self, time: i64) -> f64 {
        (time.clamp(self.from, self.to) - self.from) as f64 * 100.0 / (self.to - self.from) as f64
    }

    pub fn header(&self) -> String {
        let (mut html, mut last_day) = (String::new(), None);
        for &tick in &self.ticks {
            let text = match self.clock.origin {
                None => format!("<br>+{}", duration::show(tick)),
                Some(origin) => {
                    let wall = self.clock.zone.wall(origin + tick);
                    let time = Clock::hours_and_minutes(wall.0.rem_euclid(DAY));
                    if last_day.replace(wall.day()) == Some(wall.day()) {
                        format!("<br>{time}")
                    } else {
                        format!("{}<br>{time}", wall.civil().strftime("%a %-d %b"))
                    }
                }
            };
            html += &format!("<u style=\"left:{:.2}%\">{text}</u>", self.percent(tick));
        }
        html
    }

    pub fn track(&self, bars: impl Iterator<Item = Bar>) -> String {
        let visible =
            bars.filter(|&(_, from, to)| from <= self.to && to.is_none_or(|to| to >= self.from));
        let bar = |(class, from, to): Bar| {
            let (left, right) = (self.percent(from), self.percent(to.unwrap_or(self.to)));
            format!(
                "<i class=\"{class}\" style=\"left:{left:.2}%;width:{:.2}%\" title=\"{}\"></i>",
                right - left,
                self.clock.range(from, to)
            )
        };
        let grid = self
            .ticks
            .iter()
            .map(|&tick| format!("<u style=\"left:{:.2}%\"></u>", self.percent(tick)));
        format!(
            "<td class=\"track\">{}</td>",
            grid.chain(visible.take(MOST_BARS).map(bar)).collect::<String>()
        )
    }
}
