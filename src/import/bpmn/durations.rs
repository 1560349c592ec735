//! How long each task and event takes: by its timer, by a simulator's data, or else by assumption.

use super::diagram::{Diagram, Kind, Trigger};
use super::length::Length;
use super::timers::{iso_8601, timer};
use super::xml::{Element, Space, unprefixed};
use crate::calendar::DAY;
use crate::source::text::shorten;
use rustc_hash::FxHashMap;

const MINUTE: i64 = 60;
const HOUR: i64 = 3600;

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
        let boundaries = node.boundaries.iter().map(|&it| &diagram.nodes[it]);
        let timeouts = boundaries.filter(|it| it.interrupts()).filter_map(timer);
        if let Some(length) = timer(node) {
            return length;
        } else if let Some(length) = self.0.get(unprefixed(node.id())) {
            return length.clone();
        } else if let Some(high) = timeouts.map(|it| it.high).min() {
            return Length::assumed(0, high, "any time up to its timer");
        }
        match (node.kind, &node.trigger) {
            (Kind::Task, _) if node.is_automatic() => Length::assumed(0, MINUTE, "its duration"),
            (Kind::Task, _) => Length::assumed(5 * MINUTE, HOUR, "its duration"),
            (Kind::EventBased, _) => {
                let timers = diagram.targets(index).filter_map(|it| timer(&diagram.nodes[it]));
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
