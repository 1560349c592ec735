//! An equivalent network that keeps to what CSTNU Tool reads rightly.
//!
//! That tool wants one edge for each ordered pair and no self-loop, an activation point of its own
//! for each link, plain names, and weights that add up within 32 bits. A *twin*, a new point tied to
//! an old one at distance 0, meets the first three without changing the verdict.

use super::named::Named;
use crate::stnu::{Edge, Link, Network, Point};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

pub struct Portable {
    pub network: Network,
    /// Letters, digits and `_` only; the origin is `Z`.
    pub names: Vec<String>,
    taken: FxHashSet<String>,
    /// What one unit of weight is in the original, if it is not 1.
    unit: Option<String>,
}

fn greatest_common_divisor(first: i64, second: i64) -> i64 {
    if second == 0 { first.abs() } else { greatest_common_divisor(second, first % second) }
}

impl Portable {
    /// Without `fixed_links`, a link whose bounds are equal becomes two ordinary edges.
    pub fn new(named: &Named, fixed_links: bool) -> Self {
        let source = &named.network;
        let network = Network { origin: source.origin, ..Network::default() };
        let mut portable = Self {
            network,
            names: Vec::new(),
            taken: ["Z".to_owned()].into_iter().collect(),
            unit: None,
        };
        for (point, name) in (0..).zip(&named.names) {
            portable.add_point(name);
            if Some(point) == source.origin {
                portable.names[point as usize] = "Z".to_owned();
            }
        }
        let mut edges = source.edges.clone();
        let twin = |portable: &mut Self, point: Point, edges: &mut Vec<Edge>| {
            let twin = portable.add_point(&portable.names[point as usize].clone());
            edges.extend([
                Edge { from: point, to: twin, weight: 0 },
                Edge { from: twin, to: point, weight: 0 },
            ]);
            twin
        };
        let mut busy: FxHashSet<Point> = source.links.iter().map(|link| link.end).collect();
        for &(mut link) in &source.links {
            if link.low == link.high && !fixed_links {
                edges.extend([
                    Edge { from: link.start, to: link.end, weight: link.high },
                    Edge { from: link.end, to: link.start, weight: -link.low },
                ]);
                continue;
            }
            if !busy.insert(link.start) {
                link.start = twin(&mut portable, link.start, &mut edges);
            }
            if Some(link.end) == source.origin {
                link.end = twin(&mut portable, link.end, &mut edges);
            }
            portable.network.links.push(link);
        }

        let linked: FxHashSet<(Point, Point)> = portable
            .network
            .links
            .iter()
            .flat_map(|&Link { start, end, .. }| [(start, end), (end, start)])
            .collect();
        let mut lightest: BTreeMap<(Point, Point), i64> = BTreeMap::new();
        while let Some(Edge { from, mut to, weight }) = edges.pop() {
            if from == to || linked.contains(&(from, to)) {
                to = twin(&mut portable, to, &mut edges);
            }
            lightest
                .entry((from, to))
                .and_modify(|known| *known = weight.min(*known))
                .or_insert(weight);
        }
        portable.network.edges =
            lightest.into_iter().map(|((from, to), weight)| Edge { from, to, weight }).collect();
        portable.rescale(named);
        portable
    }

    fn add_point(&mut self, name: &str) -> Point {
        let plain: String = name
            .trim_end_matches(')')
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
            .collect();
        let numbered = (self.names.len()..).map(|number| format!("{plain}_{number}"));
        let name = [plain.clone()]
            .into_iter()
            .chain(numbered)
            .find(|name| !name.is_empty() && self.taken.insert(name.clone()));
        self.names.extend(name);
        self.network.points = self.names.len();
        self.names.len() as Point - 1
    }

    fn weights(&mut self) -> impl Iterator<Item = &mut i64> {
        let links = self.network.links.iter_mut().flat_map(|link| [&mut link.low, &mut link.high]);
        self.network.edges.iter_mut().map(|edge| &mut edge.weight).chain(links)
    }

    fn fits(&mut self) -> bool {
        let points = self.names.len() as i64 + 1;
        self.weights().all(|weight| weight.abs() < i64::from(i32::MAX) / points)
    }

    /// Divides the weights by their common divisor if they would not fit otherwise.
    fn rescale(&mut self, named: &Named) {
        let divisor = if self.fits() {
            1
        } else {
            self.weights().fold(0, |divisor, weight| greatest_common_divisor(divisor, *weight))
        };
        for weight in self.weights() {
            *weight /= divisor;
        }
        self.unit = Some(named.number(divisor)).filter(|unit| unit != "1");
    }

    pub fn remark(&self) -> Option<String> {
        self.unit.as_ref().map(|unit| format!("weights are in units of {unit}"))
    }

    pub fn write(
        mut self,
        writer: fn(&Self) -> String,
        caveat: Option<&'static str>,
    ) -> (String, Option<&'static str>) {
        let too_large = (!self.fits()).then_some("the weights are too large for CSTNU Tool's 32-bit arithmetic; a shorter window or rounder times would help");
        (writer(&self), caveat.or(too_large))
    }
}
