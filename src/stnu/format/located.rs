//! A network as the readers give it, which can point into its file.

use super::named::Named;
use super::reading::{Points, Read, invalid, too_heavy};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::source::text::{count, quote};
use crate::stnu::{Conflict, Constraint, Edge, Link, Point};
use rustc_hash::FxHashMap;

/// A network, and where in its file each constraint stands.
#[derive(Debug, Default)]
pub struct Located {
    pub named: Named,
    edges: Vec<Span>,
    links: Vec<[Span; 2]>,
}

/// `from` comes at least `-weight` after `to`, the start of a link, unless that link's `end` comes first.
#[derive(Clone, Copy)]
pub struct Wait {
    pub from: Point,
    pub to: Point,
    pub end: Point,
    pub weight: i64,
    pub span: Span,
}

impl Located {
    pub(super) fn edge(&mut self, from: Point, to: Point, weight: i64, span: Span) {
        self.named.network.edges.push(Edge { from, to, weight });
        self.edges.push(span);
    }

    pub(super) fn link(&mut self, link: Link, spans: [Span; 2]) {
        self.named.network.links.push(link);
        self.links.push(spans);
    }

    /// Adds each wait as the edge that means the same. All links must be there.
    pub(super) fn add_waits(&mut self, waits: &[Wait]) -> Read<()> {
        let links: FxHashMap<Point, Link> =
            self.named.network.links.iter().map(|&link| (link.end, link)).collect();
        for &Wait { from, to, end, weight, span } in waits {
            let Some(link) = links.get(&end).filter(|link| link.start == to) else {
                return invalid("a wait must lead to the start of the link that it names", span);
            };
            if weight >= -link.low {
                // The end cannot come first.
                self.edge(from, to, weight, span);
            } else {
                // Waiting w after the start, unless the end comes first, is coming at most
                // high - w before the end.
                self.edge(from, end, link.high.saturating_add(weight).max(0), span);
            }
        }
        Ok(())
    }

    pub(super) fn with_points(mut self, points: Points) -> Self {
        (self.named.network.points, self.named.network.origin) =
            (points.names.len(), points.origin());
        self.named.names = points.names;
        self
    }

    fn name(&self, point: Point) -> String {
        quote(&self.named.names[point as usize])
    }

    pub(super) fn validated(self) -> Read<Self> {
        let mut ends = vec![false; self.named.network.points];
        for (link, &[span, _]) in self.named.network.links.iter().zip(&self.links) {
            let (low, high) = (|| self.named.number(link.low), || self.named.number(link.high));
            let problem = match *link {
                Link { low: ..0, .. } => format!("has the negative lower bound {}", low()),
                _ if link.low > link.high => {
                    format!("has its lower bound {} above its upper bound {}", low(), high())
                }
                _ if link.start == link.end => "starts where it ends".to_owned(),
                _ if std::mem::replace(&mut ends[link.end as usize], true) => {
                    "is the second that ends there".to_owned()
                }
                _ => continue,
            };
            return invalid(
                format!("the contingent link to {} {problem}", self.name(link.end)),
                span,
            );
        }
        match self.named.network.too_heavy() {
            Some(Constraint::Edge(index)) => Err(too_heavy(self.edges[index])),
            Some(Constraint::Link(id)) => Err(too_heavy(self.links[id.index()][0])),
            None => Ok(self),
        }
    }

    /// The error for a conflict, with a label on each of its constraints.
    pub fn explain(&self, conflict: &Conflict) -> Diagnostic {
        let Named { network, .. } = &self.named;
        let mut labels: Vec<(Span, String)> = Vec::new();
        for &constraint in &conflict.constraints {
            match constraint {
                Constraint::Edge(index) => {
                    let Edge { from, to, weight } = network.edges[index];
                    let (first, limit, second) =
                        if weight > 0 { (to, "at most", from) } else { (from, "at least", to) };
                    labels.push((
                        self.edges[index],
                        format!(
                            "{} comes {limit} {} after {}",
                            self.name(first),
                            self.named.number(weight.abs()),
                            self.name(second)
                        ),
                    ));
                }
                Constraint::Link(id) => {
                    let Link { start, end, low, high } = network.links[id.index()];
                    let text = format!(
                        "{} may come {} to {} after {}",
                        self.name(end),
                        self.named.number(low),
                        self.named.number(high),
                        self.name(start)
                    );
                    labels.extend(self.links[id.index()].map(|span| (span, text.clone())));
                }
            }
        }
        labels.sort();
        let size = count(conflict.constraints.len(), "constraint");
        let message = format!(
            "the network is not controllable: a conflict of {size} overshoots by {}",
            self.named.number(conflict.excess)
        );
        let mut labels = labels.into_iter();
        let (span, label) = labels.next().unwrap_or_default();
        let diagnostic = labels.fold(
            Diagnostic::new(Code::NotControllable, message, span, label),
            |diagnostic, (span, label)| diagnostic.label(span, label),
        );
        let leaves_origin = |&constraint: &Constraint| match constraint {
            Constraint::Edge(index) => Some(network.edges[index].from) == network.origin,
            Constraint::Link(id) => {
                [network.links[id.index()].start, network.links[id.index()].end]
                    .map(Some)
                    .contains(&network.origin)
            }
        };
        if conflict.constraints.iter().any(leaves_origin) {
            diagnostic.note("`Z` is the origin, so no point comes before it")
        } else {
            diagnostic
        }
    }
}
