//! How long each task and event takes: by its timer, by a simulator's data, or else by assumption.

use super::diagram::{Diagram, Kind, Trigger};
use super::xml::{Element, Space, unprefixed};
use crate::calendar::{DAY, duration};
use crate::limits;
use crate::source::text::shorten;
use rustc_hash::FxHashMap;

const MINUTE: i64 = 60;
const HOUR: i64 = 3600;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Length {
    pub low: i64,
    pub high: i64,
    /// What of it the diagram does not say.
    pub assumed: Option<String>,
}

impl Length {
    fn assumed(low: i64, high: i64, what: &str) -> Self {
        Self { low, high, assumed: Some(what.to_owned()) }
    }

    /// Nothing if these are no seconds that a program can have.
    fn between(low: f64, high: f64, assumed: Option<&str>) -> Option<Self> {
        let is_range = low <= high && (0.0..=limits::DURATION as f64).contains(&high);
        let (low, high) = (low.max(0.0).round() as i64, high.round() as i64);
        is_range.then(|| Self { low, high, assumed: assumed.map(str::to_owned) })
    }

    fn normal(mean: f64, deviation: f64) -> Option<Self> {
        let assumed = (deviation > 0.0).then_some("within three standard deviations of its mean");
        Self::between(mean - 3.0 * deviation, mean + 3.0 * deviation, assumed)
    }

    fn exponential(mean: f64) -> Option<Self> {
        Self::between(0.0, 3.0 * mean, Some("at most three times its mean"))
    }

    pub fn range(&self) -> String {
        let show = |seconds| if seconds == 0 { "0".to_owned() } else { duration::show(seconds) };
        if self.low == self.high {
            show(self.low)
        } else {
            format!("[{}, {}]", show(self.low), show(self.high))
        }
    }
}

/// What simulators were told, by the element's id.
pub struct Durations<'x>(FxHashMap<&'x str, Length>);

impl<'x> Durations<'x> {
    pub fn of(root: &'x Element) -> Self {
        let mut known = FxHashMap::default();
        for scenario in root.find(Space::Bpsim, "Scenario") {
            let unit = scenario.first("ScenarioParameters").map_or("", |it| it.get("baseTimeUnit"));
            for element in scenario.all("ElementParameters") {
                // Tools fill in zero where the modeller said nothing.
                if let Some(length) = bpsim(element, unit).filter(|length| length.high > 0) {
                    known.entry(unprefixed(element.get("elementRef"))).or_insert(length);
                }
            }
        }
        for element in root.find(Space::Bimp, "element") {
            if let Some(length) = element.first("durationDistribution").and_then(bimp) {
                known.insert(unprefixed(element.get("elementId")), length);
            }
        }
        Self(known)
    }

    pub fn length(&self, diagram: &Diagram, index: usize) -> Length {
        let node = &diagram.nodes[index];
        if let Some(length) = timer(&node.trigger) {
            return length;
        } else if let Some(length) = self.0.get(unprefixed(node.id())) {
            return length.clone();
        }
        match (node.kind, &node.trigger) {
            (Kind::Task, _) if node.is_automatic() => Length::assumed(0, MINUTE, "its duration"),
            (Kind::Task, _) => Length::assumed(5 * MINUTE, HOUR, "its duration"),
            (Kind::EventBased, _) => {
                let timers =
                    diagram.targets(index).filter_map(|it| timer(&diagram.nodes[it].trigger));
                match timers.min_by_key(|length| length.high) {
                    Some(first) => Length { low: 0, ..first },
                    None => Length::assumed(0, DAY, "how long it takes to come"),
                }
            }
            (_, Trigger::Timer(text)) if !text.is_empty() => {
                Length::assumed(0, DAY, &format!("its length, for the timer {}", shorten(text, 80)))
            }
            (_, Trigger::Timer(_)) => Length::assumed(0, DAY, "the timer's length"),
            _ => Length::assumed(0, DAY, "how long it takes to come"),
        }
    }
}

/// A cycle, such as `R3/PT10M`, first comes after its period.
fn timer(trigger: &Trigger) -> Option<Length> {
    let Trigger::Timer(text) = trigger else { return None };
    let text = text.trim_matches(['=', '"', '\'', ' ']);
    let period =
        text.strip_prefix('R').and_then(|rest| rest.split_once('/')).map_or(text, |it| it.1);
    iso_8601(period)
}

/// A month or a year is as long as any may be.
fn iso_8601(text: &str) -> Option<Length> {
    let span: jiff::Span = text.starts_with(['P', 'p']).then_some(text)?.parse().ok()?;
    let (years, months) = (f64::from(span.get_years()), f64::from(span.get_months()));
    let rest = span
        .years(0)
        .months(0)
        .total(jiff::SpanTotal::from(jiff::Unit::Second).days_are_24_hours())
        .ok()?;
    let with = |year: f64, month: f64| rest + (years * year + months * month) * DAY as f64;
    Length::between(with(365.0, 28.0), with(366.0, 31.0), None)
}

/// Its numbers are seconds, whatever its `timeUnit` says.
fn bimp(distribution: &Element) -> Option<Length> {
    let [mean, first, second] =
        ["mean", "arg1", "arg2"].map(|it| distribution.get(it).parse::<f64>().ok());
    match distribution.get("type") {
        "FIXED" => Length::between(mean?, mean?, None),
        "UNIFORM" | "TRIANGULAR" => Length::between(first?, second?, None),
        "NORMAL" => Length::normal(mean?, first?),
        "GAMMA" | "LOGNORMAL" => Length::normal(mean?, first?.sqrt()),
        "EXPONENTIAL" => Length::exponential(first.filter(|&it| it > 0.0).or(mean)?),
        _ => None,
    }
}

fn bpsim(element: &Element, base_unit: &str) -> Option<Length> {
    let time = element.first("TimeParameters")?.first("ProcessingTime")?;
    let value = time.children.iter().find(|it| it.name != "ResultRequest")?;
    let unit =
        match if value.get("timeUnit").is_empty() { base_unit } else { value.get("timeUnit") } {
            "ms" => 0.001,
            "s" => 1.0,
            "min" | "" => MINUTE as f64,
            "hour" => HOUR as f64,
            "day" => DAY as f64,
            "year" => 365.0 * DAY as f64,
            _ => return None,
        };
    let seconds = |name| value.get(name).parse::<f64>().ok().map(|number| number * unit);
    match value.name.as_str() {
        "DurationParameter" => iso_8601(value.get("value")),
        "FloatingParameter" | "NumericParameter" => {
            Length::between(seconds("value")?, seconds("value")?, None)
        }
        "UniformDistribution" | "TriangularDistribution" | "TruncatedNormalDistribution" => {
            Length::between(seconds("min")?, seconds("max")?, None)
        }
        "NormalDistribution" | "LogNormalDistribution" => {
            Length::normal(seconds("mean")?, seconds("standardDeviation")?)
        }
        _ => Length::exponential(seconds("mean")?),
    }
}
