//! A network as the writers take it.

use crate::stnu::{Edge, Network, Point};
use std::collections::BTreeMap;

/// A network with a name for each point.
#[derive(Clone, Debug, Default)]
pub struct Named {
    pub network: Network,
    pub names: Vec<String>,
    /// The weights count units of 10 to the minus this.
    pub decimals: u32,
}

impl Named {
    /// A weight as the file would write it.
    pub fn number(&self, weight: i64) -> String {
        let unit = 10u64.pow(self.decimals);
        let (sign, size) = (if weight < 0 { "-" } else { "" }, weight.unsigned_abs());
        let fraction = format!(".{:01$}", size % unit, self.decimals as usize);
        format!("{sign}{}{}", size / unit, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// How much later one point may come than another.
#[derive(Clone, Copy, Default)]
pub struct Distance {
    pub low: Option<i64>,
    pub high: Option<i64>,
}

/// The edges as one range for each pair of points, from the lower-numbered to the higher.
pub fn distances(edges: impl Iterator<Item = Edge>) -> BTreeMap<(Point, Point), Distance> {
    let mut distances: BTreeMap<_, Distance> = BTreeMap::new();
    for Edge { from, to, weight } in edges {
        let distance = distances.entry((from.min(to), from.max(to))).or_default();
        if from <= to {
            distance.high = Some(distance.high.map_or(weight, |high| high.min(weight)));
        } else {
            distance.low = distance.low.max(Some(-weight));
        }
    }
    distances
}
